"""A system under one set of readings."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.descriptions.block import Block
from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.measures import Measure
from cofail.reports.assessment.missions import BEST, WORST, ByMission, Outcome
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.regime import Regime

# The ends of a confidence interval, as `Uncertainty.limit` numbers them.
LOW, HIGH = 0, 1


@dataclass(eq=False)
class Case:
    """The system under some readings, with what has been worked out for it."""

    block: Block
    params: Schema

    def __post_init__(self) -> None:
        self.system, self.regime = self.block.lifetime, Regime(self.block.lifetime, self.params)
        self._curves: dict[Measure, ByMission] = {}
        self._outcomes: dict[tuple[Measure, float | str, int | None], Outcome] = {}
        self._searches: dict[tuple[Measure, float | str], _Search] = {}

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return self.block.uncertainty(self.params.level)

    def by_mission(self, measure: Measure) -> ByMission:
        return self._curves.setdefault(measure, ByMission(measure, self.regime))

    def outcome(self, measure: Measure, mission: float | str, limit: int | None = None) -> Outcome:
        """``mission`` is a time, `BEST` or `WORST`. A ``limit`` that is not established is nan."""
        mission = self.by_mission(measure).length_if_plain(mission)
        if (key := (measure, mission, limit)) not in self._outcomes:
            found = self._outcomes[key] = self._worked_out(measure, mission, limit)
            if (mission, limit) not in ((WORST, LOW), (BEST, HIGH)):
                # It is also the figure of that one mission, which the report will ask for.
                self._outcomes[measure, found.mission, limit] = found
        return self._outcomes[key]

    def _worked_out(self, measure: Measure, mission: float | str, limit: int | None) -> Outcome:
        if limit is None:
            return self.by_mission(measure).outcome(mission)

        def outcome_of(system: Any) -> Outcome:
            return ByMission(measure, Regime(system, self.params)).outcome(mission)

        search = self._searches.setdefault((measure, mission), _Search(outcome_of))
        try:
            value = self.uncertainty.limit(search, limit)
        except ConvergenceError:
            value = math.nan
        if math.isnan(value):
            return self.outcome(measure, mission)._replace(value=value)
        return search.nearest(value)._replace(value=value)


class _Search:
    """A figure of a system. It keeps its outcomes, since each system has its own worst mission."""

    def __init__(self, outcome_of: Callable[[Any], Outcome]) -> None:
        self._outcome_of = outcome_of
        self._seen: list[Outcome] = []

    def __call__(self, system: Any) -> float:
        self._seen.append(self._outcome_of(system))
        return self._seen[-1].value

    def nearest(self, value: float) -> Outcome:
        return min(self._seen, key=lambda seen: abs(seen.value - value))
