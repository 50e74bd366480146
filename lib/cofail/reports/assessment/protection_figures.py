"""A system that has an unavailability but no lifetime: its figures."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array
from cofail.numerics.errors import ConvergenceError
from cofail.reporting.sawtooth import sawtooth_chart
from cofail.reporting.style import Picture
from cofail.reports.assessment.advice import TestAdvice, longest_or_why
from cofail.reports.assessment.figures import Figures
from cofail.reports.assessment.measures import FREQUENCY, HIDDEN, MEAN, PROBABILITY, Measure
from cofail.reports.assessment.subsystems import top_level_blocks
from cofail.solver.compiled import compile_system, unavailability
from cofail.systems.long_run import span_of
from cofail.systems.mean_cut_sets import mean_cut_sets
from cofail.systems.mission import common_share, mean_rule, sawtooth
from cofail.systems.proof_tests.proof_interval import ProofInterval, mean_by_kind
from cofail.systems.proof_tests.staggering import Staggering

_ROWS = {
    PROBABILITY: "failure_probability",
    MEAN: "average_unavailability",
    FREQUENCY: "failure_frequency",
    HIDDEN: "hidden_failure_frequency",
}
_MOST_CYCLES_DRAWN = 8


class ProtectionFigures(Figures):
    @property
    def is_tested(self) -> bool:
        return bool(self.regime.tested)

    @cached_property
    def measure(self) -> Measure:
        p = self.params
        if p.target:
            return Measure(HIDDEN if p.target_measure == HIDDEN else FREQUENCY)
        is_mean = p.target_unavailability or (self.regime.has_band and not p.target_probability)
        return Measure(MEAN if is_mean and not self.is_static else PROBABILITY)

    @property
    def judged(self) -> str:
        return _ROWS[self.measure.name]

    def _measures(self) -> dict[str, Measure]:
        return {row: Measure(name) for name, row in _ROWS.items() if row in self.quantities}

    @property
    def mean_mission(self) -> float:
        """Of the means; inf for the long run."""
        return self.regime.mission_for(Measure(MEAN))

    @property
    def over(self) -> str:
        """The time that the means are for, as plain text."""
        mission = self.mean_mission
        return f"over {self.regime.time(mission)}" if mission < math.inf else "in the long run"

    @property
    def judged_words(self) -> str:
        if self.is_static:
            return "the chance of being down on a demand"
        if self.measure.name == PROBABILITY:
            return f"the chance of being down at {self.regime.time(self.mission)}"
        kinds = {MEAN: "unavailability", HIDDEN: "frequency of hidden failures"}
        kind = kinds.get(self.measure.name, "failure frequency")
        return f"the mean {kind} {self.over}"

    @cached_property
    def frequency(self) -> float | str:
        """Or why there is none."""
        try:
            return Measure(FREQUENCY)(self.system, self.mean_mission)
        except (ValueError, ConvergenceError) as error:
            return str(error)

    @cached_property
    def quantities(self) -> dict[str, Callable[[Any], float]]:
        def frequency(system: Any) -> float:
            known = self.frequency if system is self.system else None
            return (
                known if isinstance(known, float) else Measure(FREQUENCY)(system, self.mean_mission)
            )

        found: dict[str, Callable[[Any], float]] = {
            "failure_probability": lambda s: unavailability(s, self.regime.usual)
        }
        if self.is_static:
            return found | {"average_unavailability": found["failure_probability"]}
        found["average_unavailability"] = partial(Measure(MEAN), mission=self.mean_mission)
        if isinstance(self.frequency, str):
            return found
        found["failure_frequency"] = frequency
        if self.regime.has_hidden_and_detected or self.measure.name == HIDDEN:
            found[_ROWS[HIDDEN]] = partial(Measure(HIDDEN), mission=self.mean_mission)
        return found

    def _longest_or_why(self, system: Any) -> ProofInterval | str | None:
        if not (self.params.target_unavailability and self.is_tested):
            return None
        target = self.params.target_unavailability
        return longest_or_why(compile_system(system), self.mean_mission, target)

    @cached_property
    def longest_or_why(self) -> ProofInterval | str | None:
        """One interval for all tests; None if that is not asked."""
        return self._longest_or_why(self.system)

    def _longest(self, system: Any) -> Any:
        found = self.longest_or_why if system is self.system else self._longest_or_why(system)
        return None if isinstance(found, str) else found

    def _longest_limits(self) -> tuple[float, float]:
        def longest(system: Any) -> float:
            if (found := self._longest(system)) is None:
                raise ConvergenceError("the search for the longest interval gave up")
            return np.nan_to_num(found.interval, posinf=np.inf)

        assert self.uncertainty
        if self.longest.status != "found":
            return math.nan, math.nan

        def mean_at(interval: float) -> Callable[[Any], float]:
            return lambda s: mean_by_kind(compile_system(s), self.mean_mission, None, interval)

        return self.uncertainty.crossing(longest, mean_at)

    @cached_property
    def common_share(self) -> float | str:
        """Or why there is none."""
        try:
            return common_share(self.regime.compiled, self.mean_mission)
        except ValueError as error:
            return str(error)

    @cached_property
    def advice(self) -> TestAdvice:
        return TestAdvice(self.judgement, compile_system(self.labelled))

    @property
    def staggering(self) -> Staggering | str | None:
        """Or why the gain is not known."""
        return self.advice.staggering if self.is_tested else None

    def summary(self) -> pd.DataFrame:
        more = {"common_cause_share": self.common_share}
        if isinstance(self.staggering, Staggering):
            more["average_unavailability_if_staggered"] = self.staggering.staggered
        rows = [
            {"quantity": k, "value": v, "unit": ""}
            for k, v in more.items()
            if not isinstance(v, str)
        ]
        # Rows that a release did not have come after those that it had.
        table = super().summary()
        is_later = table.quantity.str.startswith(_ROWS[HIDDEN])
        return pd.concat([table[~is_later], pd.DataFrame(rows), table[is_later]], ignore_index=True)

    @cached_property
    def subsystems(self) -> pd.DataFrame:
        """The mean of each block in series at the top level, and its share of their sum."""
        mean = partial(Measure(MEAN), mission=self.mean_mission)
        rows = [(name, mean(system)) for name, system in top_level_blocks(self.params.block)]
        table = pd.DataFrame(rows, columns=["block", "mean"])
        table["share"] = table["mean"] / table["mean"].sum()
        return table.sort_values("mean", ascending=False, kind="stable")

    @cached_property
    def _rule(self) -> tuple[Array, Array] | None:
        if not self.measure.is_mean:
            return None
        return mean_rule(
            self.measure.counted(self.regime.compiled), self.mission, self.measure.is_frequency
        )

    def cut_sets(self) -> pd.DataFrame:
        if self._rule is None:
            return super().cut_sets()
        system = self.measure.counted(compile_system(self.labelled, "cut sets"))
        return mean_cut_sets(system, *self._rule, of_frequency=self.measure.is_frequency)

    @cached_property
    def teeth(self) -> pd.DataFrame:
        """Through the mission, or through the first cycles of the long run."""
        regime, until = self.regime, self.regime.usual
        if math.isinf(self.mean_mission) and regime.intervals:
            cycle = regime.intervals[-1]
            settled = min(span_of(regime.compiled, math.inf).end, _MOST_CYCLES_DRAWN * cycle)
            until = max(until, settled, 2 * cycle)
        return sawtooth(self.system, until)

    @cached_property
    def worst_time(self) -> float:
        if not self.measure.is_mean:
            return self.regime.usual
        down = self.teeth.unavailability
        return float(self.teeth.time[down >= down.max() * (1 - 1e-9)].max())

    def sawtooth(self) -> Picture:
        p, mean = self.params, self.table.value.average_unavailability
        target = p.target_unavailability or p.target_probability
        cautious, worst = self.judgement.case(self.judgement.cautious), None
        if cautious is not self.case:
            worst = sawtooth(cautious.system, self.teeth.time.max())
        return sawtooth_chart(self.teeth, mean, p.time_unit, target, worst)
