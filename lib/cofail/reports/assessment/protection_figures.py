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
from cofail.reports.assessment.advice import TestAdvice
from cofail.reports.assessment.figures import Figures, Quantity
from cofail.reports.assessment.improvements import gains
from cofail.reports.assessment.measures import (
    AT_END,
    FREQUENCY,
    HIDDEN,
    MEAN,
    PROBABILITY,
    UP_TIME,
    Measure,
)
from cofail.reports.assessment.missions import WORST
from cofail.reports.assessment.subsystems import top_level_blocks
from cofail.solver.compiled import compile_system
from cofail.systems.mean_cut_sets import mean_cut_sets
from cofail.systems.mission import common_share, mean_down, mean_rule, sawtooth
from cofail.systems.peak import peak
from cofail.systems.proof_tests.proof_interval import ProofInterval, longest_by_kind, with_interval
from cofail.systems.proof_tests.staggering import Staggering

_ROWS = {
    AT_END: "failure_probability",
    PROBABILITY: "peak_unavailability",
    MEAN: "average_unavailability",
    FREQUENCY: "failure_frequency",
    HIDDEN: "hidden_failure_frequency",
    UP_TIME: "failure_rate",
}
_MOST_CYCLES_DRAWN = 8


class ProtectionFigures(Figures):
    @property
    def judged(self) -> str:
        return "failure_probability" if self.is_static else _ROWS[self.measure.name]

    def mission_of(self, measure: Measure) -> float:
        """With no mission, each figure of tests and repairs is for its own worst one."""
        if measure == self.measure or not self.regime.has_band:
            return self.mission
        return self.case.outcome(measure, WORST).mission

    @property
    def mean_mission(self) -> float:
        """Of the mean unavailability; inf for the long run."""
        return self.mission_of(Measure(MEAN))

    def when(self, measure: Measure, mission: float) -> str:
        """The moment that a chance of being down is for, as plain text."""
        if measure.name == AT_END:
            return f"at {self.regime.time(mission)}"
        if self.regime.has_long_run and not self.params.mission:
            return "at its worst moment"
        return f"at the worst moment of {self.regime.time(mission)}"

    @property
    def judged_words(self) -> str:
        if self.is_static:
            return "the chance of being down on a demand"
        if not self.measure.is_mean:
            return f"the chance of being down {self.when(self.measure, self.mission)}"
        kinds = {
            MEAN: "unavailability",
            HIDDEN: "frequency of hidden failures",
            UP_TIME: "rate of failure while up",
        }
        kind = kinds.get(self.measure.name, "failure frequency")
        return f"the mean {kind} {self.regime.over(self.mission)}"

    @cached_property
    def why_no_frequency(self) -> str:
        """Empty if there is one."""
        try:
            self.case.outcome(Measure(FREQUENCY), self.mission_of(Measure(FREQUENCY)))
        except (ValueError, ConvergenceError) as error:
            return str(error)
        return ""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        if self.is_static:
            on_demand = Quantity(self.measure, self.mission)
            return {"failure_probability": on_demand, _ROWS[MEAN]: on_demand}
        names = [PROBABILITY, MEAN]
        if not self.why_no_frequency:
            names.append(FREQUENCY)
            if self.regime.has_hidden_and_detected:
                names.append(HIDDEN)
        measures = map(Measure, [*names, self.measure.name])
        found = {_ROWS[x.name]: Quantity(x, self.mission_of(x)) for x in measures}
        # The end of the mission is of no use to a target for every moment, or with no mission.
        has_end = self.params.mission and self.measure.name != PROBABILITY
        at_end = Quantity(Measure(AT_END), self.mission) if has_end else found[_ROWS[PROBABILITY]]
        return {"failure_probability": at_end} | found

    @cached_property
    def longest_or_why(self) -> ProofInterval | str | None:
        """One interval for all tests, under every reading; None if that is not asked."""
        is_asked = self.params.target_unavailability and self.regime.tested
        return self.advice.longest(None) if is_asked else None

    @property
    def longest(self) -> Any:
        return None if isinstance(self.longest_or_why, str) else self.longest_or_why

    def _longest(self, system: Any, measure: Measure) -> Any:
        target = self.params.target_unavailability or math.nan
        try:
            return longest_by_kind(compile_system(system), self.mean_mission, target, None)
        except (ValueError, ConvergenceError):
            return None

    def _longest_limits(self) -> tuple[float, float]:
        def longest(system: Any) -> float:
            if (found := self._longest(system, self.measure)) is None:
                raise ConvergenceError("the search for the longest interval gave up")
            return np.nan_to_num(found.interval, posinf=np.inf)

        assert self.uncertainty
        if self.longest.status != "found":
            return math.nan, math.nan

        def mean_at(interval: float) -> Callable[[Any], float]:
            mission = self.mean_mission
            return lambda s: mean_down(
                with_interval(compile_system(s), mission, None, interval), mission
            )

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
        return TestAdvice(self.judgement, self.block.named, self.mean_mission)

    def summary(self) -> pd.DataFrame:
        more = {"common_cause_share": self.common_share}
        if isinstance(plan := self.advice.staggering, Staggering):
            more["average_unavailability_if_staggered"] = plan.staggered
        rows = [
            {"quantity": k, "value": v, "unit": ""}
            for k, v in more.items()
            if not isinstance(v, str)
        ]
        return pd.concat([super().summary(), pd.DataFrame(rows)], ignore_index=True)

    @cached_property
    def subsystems(self) -> pd.DataFrame:
        """The mean of each block in series at the top level, and its share of their sum."""
        mean = partial(Measure(MEAN), mission=self.mean_mission)
        rows = [(name, mean(system)) for name, system in top_level_blocks(self.block)]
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

    def _gains(self) -> pd.Series:
        measure = self.measure if self.measure.is_mean else Measure(PROBABILITY)
        return gains(self.block.named, measure, self.worst_time, self._rule)

    def cut_sets(self) -> pd.DataFrame:
        if self._rule is None:
            return super().cut_sets()
        system = self.measure.counted(compile_system(self.block.named, "cut sets"))
        return mean_cut_sets(system, *self._rule, of_frequency=self.measure.is_frequency)

    @cached_property
    def worst_time(self) -> float:
        if self.measure.name == AT_END:
            return self.mission
        return peak(self.regime.compiled, self._drawn_until).time

    @property
    def _drawn_until(self) -> float:
        """The mission, or the first cycles of the long run."""
        if self.mission < math.inf:
            return self.mission
        cycle = max(self.regime.intervals, default=0.0)
        settled = min(self.regime.horizon, _MOST_CYCLES_DRAWN * cycle)
        return max(self.regime.usual, settled, 2 * cycle)

    def sawtooth(self) -> Picture:
        p, teeth = self.params, sawtooth(self.system, self._drawn_until)
        mean = self.case.outcome(Measure(MEAN), self.mission).value
        target = p.target_unavailability or p.target_probability
        return sawtooth_chart(teeth, mean, p.time_unit, target)
