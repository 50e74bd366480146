"""A system that has an unavailability but no lifetime: its figures, and its answer."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.models.unavailable import OnDemand, Unavailable
from cofail.numerics.errors import ConvergenceError
from cofail.reporting.formats import figure, percent, plain, series
from cofail.reporting.sawtooth import sawtooth_chart
from cofail.reporting.style import Picture
from cofail.reports.assessment.answer import Answer
from cofail.reports.assessment.figures import Figures
from cofail.systems.compiled import break_times, compile_system, unavailability
from cofail.systems.mission import (
    average_failure_frequency,
    average_unavailability,
    common_cause_share,
    sawtooth,
    sil_band,
)
from cofail.systems.proof_interval import ProofInterval, longest_test_interval
from cofail.systems.staggering import Staggering, staggering_gain


class ProtectionFigures(Figures):
    @cached_property
    def _leaves(self) -> list[Any]:
        return compile_system(self.system).blocks

    @property
    def is_static(self) -> bool:
        return all(isinstance(block, OnDemand) for block in self._leaves)

    @property
    def is_tested(self) -> bool:
        return any(
            len(break_times(b, self.params.mission_time * 10))
            for b in self._leaves
            if isinstance(b, Unavailable)
        )

    @cached_property
    def _frequency(self) -> float | str:
        """Or why there is none."""
        try:
            return average_failure_frequency(self.system, self.params.mission_time)
        except (ValueError, ConvergenceError) as error:
            return str(error)

    @cached_property
    def quantities(self) -> dict[str, Callable[[Any], float]]:
        mission = self.params.mission_time

        def frequency(system: Any) -> float:
            known = self._frequency if system is self.system else None
            return known if isinstance(known, float) else average_failure_frequency(system, mission)

        found: dict[str, Callable[[Any], float]] = {
            "failure_probability": lambda s: unavailability(s, mission)
        }
        if self.is_static:
            return found | {"average_unavailability": found["failure_probability"]}
        found["average_unavailability"] = lambda system: average_unavailability(system, mission)
        return found | (
            {} if isinstance(self._frequency, str) else {"failure_frequency": frequency}
        )

    def _longest(self, system: Any) -> Any:
        p = self.params
        if not (p.target_unavailability and self.is_tested):
            return None
        return longest_test_interval(system, p.mission_time, p.target_unavailability)

    def _longest_limits(self) -> tuple[float, float]:
        assert self.uncertainty
        if self.longest.status != "found":
            return math.nan, math.nan
        return self.uncertainty.interval(
            lambda s: np.nan_to_num(self._longest(s).interval, posinf=np.inf)
        )

    @property
    def judged(self) -> str:
        return "failure_frequency" if self.params.target else "average_unavailability"

    @property
    def limit(self) -> float | None:
        return self.params.target or self.params.target_unavailability

    @cached_property
    def common_share(self) -> float | str:
        """Or why there is none."""
        try:
            return common_cause_share(self.system, self.params.mission_time)
        except ValueError as error:
            return str(error)

    @cached_property
    def staggering(self) -> Staggering | str | None:
        """Or why the gain is not known."""
        if not self.is_tested:
            return None
        try:
            return staggering_gain(self.labelled, self.params.mission_time)
        except ValueError as error:
            return str(error)

    def summary(self) -> pd.DataFrame:
        more = {"common_cause_share": self.common_share}
        if isinstance(self.staggering, Staggering):
            more["average_unavailability_if_staggered"] = self.staggering.staggered
        rows = [
            {"quantity": k, "value": v, "unit": ""}
            for k, v in more.items()
            if not isinstance(v, str)
        ]
        return pd.concat([super().summary(), pd.DataFrame(rows)], ignore_index=True)

    @cached_property
    def _teeth(self) -> pd.DataFrame:
        return sawtooth(self.system, self.params.mission_time)

    @cached_property
    def worst_time(self) -> float:
        if self.is_static:
            return self.params.mission_time
        down = self._teeth.unavailability
        return float(self._teeth.time[down >= down.max() * (1 - 1e-9)].max())

    def sawtooth(self) -> Picture:
        p, mean = self.params, self.table.value.average_unavailability
        return sawtooth_chart(self._teeth, mean, p.time_unit, p.target_unavailability)


class ProtectionAnswer(Answer):
    figures: ProtectionFigures

    def _points(self) -> list[str]:
        points = [*self._unavailability(), *self._tests(), self._dependence()]
        return [*points, *self._weakest(), *self._data()]

    def _goal(self) -> tuple[str, str]:
        p, unit = self.params, plain(self.params.time_unit)
        if p.target:
            return "", f"a failure frequency of at most {figure(p.target)} per {unit}"
        return "", f"a mean unavailability of at most {figure(p.target_unavailability or math.nan)}"

    def _unavailability(self) -> list[str]:
        figures, mean = self.figures, self.table.value.average_unavailability
        if figures.is_static:
            return [
                f"It is down on a demand with probability {self._shown('failure_probability')}."
            ]
        band = f"in the band of **SIL {sil}**" if (sil := sil_band(mean)) else "**in no SIL band**"
        frequency = figures._frequency
        return [
            f"Its mean unavailability (PFDavg) over {self.time(self.params.mission_time)} is "
            f"{self._shown('average_unavailability')}. That falls {band} for low demand. This "
            "figure alone does not establish a SIL.",
            "At the end of the mission it is down with probability "
            f"{self._shown('failure_probability')}. "
            + (
                f"No failure frequency can be given: {plain(frequency)}."
                if isinstance(frequency, str)
                else f"Its mean failure frequency is {self._shown('failure_frequency')}."
            ),
        ]

    def _tests(self) -> list[str]:
        points, found, plan = [], self.figures.longest, self.figures.staggering
        if isinstance(found, ProofInterval):
            points.append(
                {
                    "found": (
                        "The longest interval for all tests that meets the target is "
                        f"{self._shown('longest_interval')}."
                    ),
                    "unlimited": "The target is met **with no tests at all**.",
                    "unreachable": (
                        "**No test interval meets the target:** the mean never falls below "
                        f"{figure(found.average, 3)}."
                    ),
                }[found.status]
            )
        if isinstance(plan, str):
            return [*points, f"No gain from staggered tests can be given: {plain(plan)}."]
        if plan and plan.gain > 0.005:
            points.append(
                "Testing redundant parts in turn would bring the mean to "
                f"**{figure(plan.staggered, 3)}**, {percent(plan.gain)} less."
            )
        elif plan:
            points.append("Staggering the tests any further would gain nothing.")
        share = self.figures.common_share
        if plan and plan.staggered < 0.995 * plan.together and (isinstance(share, str) or share):
            points[-1] += (
                " Credit for staggered tests holds **only if a failure found in one unit leads "
                "to a check of its whole group**."
            )
            if plan.as_given < 0.995 * plan.together:
                points[-1] += (
                    " The figures above take that credit. With tests together the mean is "
                    f"{figure(plan.together, 3)}."
                )
        return points

    def _dependence(self) -> str:
        share = self.figures.common_share
        text = super()._dependence()
        if isinstance(share, str) or not share > 0:
            return text
        return f"{text} Common cause accounts for **{percent(share)}** of the unavailability."

    def _compared(self) -> tuple[str, str]:
        return (
            "average_unavailability",
            "be down with probability"
            if self.figures.is_static
            else "have a mean unavailability of",
        )

    def _weakest(self) -> list[str]:
        if isinstance(table := self.figures.importance, str) or len(table) < 2:
            return []
        first = table.criticality.head(3)
        listed = (
            series(f"**{plain(k)}** ({percent(v)})" for k, v in first.items() if v > 0)
            if (first > 0).any()
            else ""
        )
        return [f"The parts to improve first, by criticality, are {listed}."] * bool(listed)
