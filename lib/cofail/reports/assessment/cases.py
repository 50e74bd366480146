"""A system under one set of readings."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.descriptions.block import Block
from cofail.reports.assessment.measures import (
    Measure,
)
from cofail.reports.assessment.missions import BEST, BEYOND, WORST, ByMission
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.regime import Regime


@dataclass(eq=False)
class Case:
    """The system under some readings, with what has been worked out for it."""

    block: Block
    params: Schema

    def __post_init__(self) -> None:
        self.system, self.regime = self.block.lifetime, Regime(self.block.lifetime, self.params)
        self._curves: dict[Measure, ByMission] = {}
        self._figures: dict[tuple[Measure, float, int | None], float] = {}

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return self.block.uncertainty(self.params.level)

    def by_mission(self, measure: Measure) -> ByMission:
        return self._curves.setdefault(measure, ByMission(measure, self.regime))

    def mission(self, measure: Measure, asked: float | str) -> float:
        """Its length. A system with a long run is judged by that, or by a worse start."""
        if self.regime.mission_for(measure) == math.inf:
            if self.regime.drifts and not isinstance(asked, str):
                return asked
            if asked != WORST or not self.regime.starts_badly:
                return math.inf
        elif asked == BEYOND and self.regime.horizon < self.regime.plant_life:
            raise ValueError("it has too many tests to be worked out")
        elif not isinstance(asked, str) and asked < math.inf:
            return asked
        curve = self.by_mission(measure)
        mission, self._figures[measure, mission, None] = (
            curve.best if asked == BEST else curve.worst
        )
        return mission

    def figure(self, measure: Measure, mission: float, limit: int | None = None) -> float:
        if (key := (measure, mission, limit)) not in self._figures:
            of_system = partial(measure, mission=mission)
            if limit is None:
                self._figures[key] = of_system(self.system)
            else:
                self._figures[key] = self.uncertainty.limit(of_system, limit)
        if math.isnan(value := self._figures[key]) and limit is not None:
            raise ValueError("no limit of it could be established")
        return value

    def remember(self, measure: Measure, mission: float, value: float, *limits: float) -> None:
        for limit, known in zip((None, 0, 1), (value, *limits), strict=False):
            self._figures[measure, mission, limit] = known
