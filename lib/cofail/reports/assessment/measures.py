"""The figures that a target can apply to. Each is higher where the system is worse."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from cofail.models.maintenance import MEASURES, one_rate
from cofail.models.sharing import contents
from cofail.numerics.arrays import Array
from cofail.systems.compiled import compile_system, unavailability
from cofail.systems.long_run import Span
from cofail.systems.mission import mean_down, mean_frequency, panels_over

MEAN, FREQUENCY, PROBABILITY, LONG_RUN_RATE = "mean", "frequency", "probability", MEASURES[0]


@dataclass(frozen=True)
class Measure:
    """``name`` is one of those above, or a rate of `failure_rates` under overhauls."""

    name: str
    interval: float | None = None

    @property
    def is_mean(self) -> bool:
        return self.name in (MEAN, FREQUENCY)

    @property
    def needs_mission(self) -> bool:
        return self.name not in MEASURES or not (self.name == LONG_RUN_RATE or self.interval)

    def __call__(self, system: Any, mission: float) -> float:
        if self.is_mean:
            mean = mean_down if self.name == MEAN else mean_frequency
            return mean(compile_system(system), mission)
        if self.name == PROBABILITY:
            return float(self._probability(system, np.array(mission)))
        if self.name == LONG_RUN_RATE and not self.interval:
            return 1 / system.mean()
        return one_rate(system, self.interval or mission, self.name)

    def _probability(self, system: Any, mission: Array) -> Any:
        if contents(system).lifeless:
            return unavailability(system, mission)
        if not self.interval:
            return system.cdf(mission)
        whole, rest = np.divmod(mission, self.interval)
        per_interval = max(system.logsf(self.interval), -1e300)
        return -np.expm1(whole * per_interval + system.logsf(rest))

    def by_mission(self, system: Any, horizon: float) -> tuple[Array, Array]:
        """Missions up to ``horizon``, among them each at which it peaks, and its value for each."""
        if not contents(system).lifeless:
            missions = np.geomspace(1e-7 * horizon, horizon, 400)
            if self.name == PROBABILITY:
                return missions, self._probability(system, missions)
            if self.name == "hazard":
                return missions, system.hazard(missions)
            return missions, system.cumulative_hazard(missions) / missions
        panels = panels_over(compile_system(system), Span(0.0, horizon), self.name == FREQUENCY)
        ends = np.concatenate([part.times.max(axis=1, initial=0) for part in panels])
        order = np.argsort(ends)
        if not self.is_mean:
            return ends[order], unavailability(system, ends[order])
        areas = np.concatenate([part.areas for part in panels])[order]
        return ends[order], np.cumsum(areas) / ends[order]

    def holds_until(self, system: Any, curve: tuple[Array, Array], limit: float) -> float:
        """The mission at which it first passes ``limit``: 0 if at once, inf if not on the curve."""
        missions, values = curve
        if not (is_over := values > limit).any():
            return math.inf
        first = int(is_over.argmax())
        low, high = missions[first - 1] if first else 1e-9 * missions[0], missions[first]

        def excess(mission: float) -> float:
            return self(system, mission) - limit

        if excess(low) > 0 or excess(high) <= 0:
            return float(low if first else 0.0) if excess(low) > 0 else float(high)
        return brentq(excess, low, high, xtol=1e-6 * low, rtol=1e-6)
