"""The paper's figures and tables, for any systems and units."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from cofail.inputs.descriptions.block import Block
from cofail.models.analyses.efficiency import Efficiency, total_efficiency
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.multistate_efficiency.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.diagrams import time_line
from cofail.reporting.formats import figure, plain, series, singular
from cofail.reporting.ledger import DIFFERS, Claim, digits
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

_MOST_CURVES, _MOST_FORMULAS = 7, 4


@dataclass(frozen=True)
class Case:
    """One system with one kind of unit: one table of the paper."""

    number: str
    unit: Block
    system: KOutOfN
    efficiency: Efficiency

    @property
    def size(self) -> str:
        return f"{self.system.k}-out-of-{self.system.n}"

    @property
    def states(self) -> list[int]:
        return list(range(self.system.n, self.system.k - 1, -1))

    @property
    def plans(self) -> dict[str, list[int]]:
        return {"no repair": []} | {
            f"repair at failure {i + 1}": [i + 1] for i in range(len(self.states))
        }

    @cached_property
    def totals(self) -> np.ndarray:
        return np.array(
            [total_efficiency(self.system, self.efficiency, plan) for plan in self.plans.values()]
        )

    def against_printed(self) -> list[Claim]:
        """The ledger's row for each plan, if this is the paper's case."""
        printed = published("multistate_efficiency")[self.number]
        return [
            digits(f"Table {self.number}: {plan}", value, total, iterated=True)
            for plan, value, total in zip(self.plans, printed, self.totals, strict=True)
        ]

    @property
    def best_repairs(self) -> tuple[int, ...]:
        """Every failure whose repair gives the most, as repairs can tie."""
        is_best = self.totals[1:] >= self.totals[1:].max() * (1 - 1e-9)
        return tuple((1 + np.flatnonzero(is_best)).tolist())

    @property
    def best_repair(self) -> int:
        return self.best_repairs[0]


class Example:
    """A case for each size of system and each kind of unit."""

    def __init__(self, params: Schema) -> None:
        self.params = params
        self.cases = []
        for number, ((k, n), unit) in enumerate(product(params.sizes, params.unit_blocks), start=1):
            system = KOutOfN(k=k, n=n, unit=unit.lifetime)
            self.cases.append(Case(f"4.{number}", unit, system, params.efficiency.function(k, n)))
        # The sketches and the map show the last system, with the first kind of unit.
        self.shown = next(case for case in self.cases if case.size == self.cases[-1].size)

    def _formulas(self, case: Case, states: Sequence[int]) -> str:
        terms = self.params.efficiency.terms(case.system.k, case.system.n)
        return series(f"{_decaying(*terms[m])} in state {m}" for m in states)

    def _drawn_states(self, as_in_paper: bool) -> list[int]:
        states = self.shown.states
        return states[:3] if as_in_paper else states[:: -(-len(states) // _MOST_CURVES)]

    def efficiency_caption(self, as_in_paper: bool) -> str:
        case, states = self.shown, self._drawn_states(as_in_paper)
        size, remark = case.size, " The other states are left out." * (states != case.states)
        if as_in_paper:
            size = "3-out-of-5"
            remark = " The paper's text gives no values, so these are from its 2-out-of-5 system."
        return (
            f"The efficiency of the {size} system, drawn with {self._formulas(case, states)}."
            f"{remark} A life starts on the curve for {case.system.n} working, moves to the next "
            "state's at each failure, and ends on the line at 0."
        )

    def efficiency_functions(self, as_in_paper: bool) -> Picture:
        """The paper draws a 3-out-of-5 system, which is none of its examples."""
        case, t = self.shown, time_grid(self.shown.system)
        states = self._drawn_states(as_in_paper)
        lines = [Line(f"{m} working", t, case.efficiency(m, t) + 0 * t) for m in states]
        lines.append(Line("failed", t, 0 * t, "guide"))
        unit, title = self.params.time_unit, "3-out-of-5" if as_in_paper else case.size
        return chart(
            Panel(f"Time t ({unit})", f"Efficiency φ (output per {singular(unit)})", lines, title)
        )

    @property
    def _sketched_repair(self) -> int:
        return min(2, len(self.shown.states))

    def time_line_caption(self, with_repair: bool) -> str:
        case, failure = self.shown, self._sketched_repair
        if not with_repair:
            return (
                f"A sketch of one life of the {case.size} system, with no repair. Each box is a "
                f"stay in one state, and failure {len(case.states)} stops the system. The stays "
                "are drawn alike, though their lengths are random."
            )
        return (
            f"The {case.size} system with a minimal repair at failure {failure}. State "
            f"{case.states[failure - 1]} comes twice, so the system lasts until failure "
            f"{len(case.states) + 1}."
        )

    def time_line(self, with_repair: bool) -> Picture:
        states, failure = self.shown.states, self._sketched_repair
        if not with_repair:
            return time_line(states)
        return time_line(states[:failure] + states[failure - 1 :], failure)

    def show_tables(self, report: Report) -> None:
        for case in self.cases:
            table = pd.DataFrame({"plan": list(case.plans), "total efficiency": case.totals})
            disputed = {}
            if report.is_paper:
                rows = case.against_printed()
                table["printed"] = [row.published for row in rows]
                disputed["printed"] = [row.verdict == DIFFERS for row in rows]
            table["gain over no repair (%)"] = (100 * (case.totals / case.totals[0] - 1)).round(2)
            caption = (
                f"Total efficiency of the {case.size} system, with units of "
                f"{plain(case.unit.name)}. The efficiency {self._law(case)}."
            )
            report.table(f"table-{case.number}", table, caption, digits=6, disputed=disputed)

    def _law(self, case: Case) -> str:
        if len(case.states) <= _MOST_FORMULAS:
            return f"is {self._formulas(case, case.states)}"
        first, last = (self._formulas(case, [case.states[i]]) for i in (0, -1))
        return f"starts as {first}, and ends as {last}"

    def best_text(self) -> str:
        tables: dict[tuple[int, ...], list[str]] = {}
        for case in self.cases:
            tables.setdefault(case.best_repairs, []).append(case.number)
        parts = (
            f"at {_either(best)} in Table{'s' * (len(numbers) > 1)} {series(numbers)}"
            for best, numbers in tables.items()
        )
        return f"The one repair is best spent {'; '.join(parts)}."


def _either(failures: tuple[int, ...]) -> str:
    if len(failures) == 1:
        return f"**failure {failures[0]}**"
    return f"any of **failures {series(failures)}**, which tie,"


def _decaying(level: float, rate: float) -> str:
    """level × exp(−rate t), without the factors that are 1."""
    if not (level and rate):
        return figure(level)
    factor, speed = (f"{figure(value)} " * (value != 1) for value in (level, rate))
    return f"{factor}exp(−{speed}t)"
