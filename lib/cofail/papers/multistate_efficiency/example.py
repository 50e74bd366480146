"""The paper's figures and tables, for any systems and units."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cofail.inputs.systems import Block
from cofail.models.efficiency import Efficiency, total_efficiency
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.multistate_efficiency.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.diagrams import time_line
from cofail.reporting.formats import plain, series
from cofail.reporting.report import Report
from cofail.reporting.style import Picture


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

    @property
    def best_repair(self) -> int:
        """The earliest of the best, as repairs can tie."""
        return 1 + int(np.argmax(self.totals[1:] >= self.totals[1:].max() * (1 - 1e-9)))


class Example:
    """The notebook's ``systems`` with their ``outputs``, or else those of the parameters."""

    def __init__(
        self,
        params: Schema,
        systems: Sequence[KOutOfN] | None = None,
        outputs: Sequence[Efficiency] | None = None,
    ) -> None:
        self.params, blocks = params, params.unit_blocks
        stated = [KOutOfN(k=k, n=n, unit=b.lifetime) for k, n in params.sizes for b in blocks]
        systems = systems or stated
        laws = [params.efficiency.function(system.k, system.n) for system in systems]
        self.cases = []
        for i, (system, output) in enumerate(zip(systems, outputs or laws, strict=True), start=1):
            life = system.units[0]
            unit = next((b for b in blocks if b.lifetime is life), Block(repr(life), life))
            self.cases.append(Case(f"4.{i}", unit, system, output))
        t = np.geomspace(1e-3, 10, 9)
        self.is_edited = list(systems) != stated or any(
            np.any(case.efficiency(m, t) != law(m, t))
            for case, law in zip(self.cases, laws, strict=True)
            for m in case.states
        )
        # The sketches and the map show the last system, with the first kind of unit.
        self.shown = next(case for case in self.cases if case.size == self.cases[-1].size)

    def use_totals(self, unrepaired: Sequence[float], repaired: Sequence[Sequence[float]]) -> None:
        """Show and judge the notebook's own results."""
        for case, plain_total, others in zip(self.cases, unrepaired, repaired, strict=True):
            vars(case)["totals"] = np.array([plain_total, *others])

    def efficiency_functions(self, as_in_paper: bool) -> Picture:
        """The paper draws a 3-out-of-5 system, which is none of its examples."""
        case, t = self.shown, time_grid(self.shown.system)
        states = case.states[:3] if as_in_paper else case.states[:: -(-len(case.states) // 7)]
        lines = [Line(f"{m} working", t, case.efficiency(m, t) + 0 * t) for m in states]
        lines.append(Line("failed", t, 0 * t, "guide"))
        unit, title = self.params.time_unit, "3-out-of-5" if as_in_paper else case.size
        return chart(Panel(f"Time t ({unit})", f"Efficiency φ (output per {unit})", lines, title))

    def time_line(self, with_repair: bool) -> Picture:
        states = self.shown.states
        if not with_repair:
            return time_line(states)
        failure = min(2, len(states))
        return time_line(states[:failure] + states[failure - 1 :], failure)

    def show_tables(self, report: Report) -> None:
        for case in self.cases:
            table = pd.DataFrame({"plan": list(case.plans), "total efficiency": case.totals})
            if report.is_paper:
                table["printed"] = published("multistate_efficiency")[case.number]
            table["gain over no repair (%)"] = (100 * (case.totals / case.totals[0] - 1)).round(2)
            caption = (
                f"Total efficiency of the {case.size} system, with units of "
                f"{plain(case.unit.name)}."
            )
            report.table(f"table-{case.number}", table, caption, digits=7)

    def best_text(self) -> str:
        tables: dict[int, list[str]] = {}
        for case in self.cases:
            tables.setdefault(case.best_repair, []).append(case.number)
        parts = (
            f"at **failure {i}** in Table{'s' * (len(t) > 1)} {series(t)}"
            for i, t in tables.items()
        )
        return f"The one repair is best spent {'; '.join(parts)}."
