"""A figure through every mission that could be meant: its worst, its best, and where it crosses."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from cofail.numerics.arrays import Array
from cofail.numerics.piecewise import running_areas
from cofail.reports.assessment.measures import (
    FREQUENCY,
    HIDDEN,
    MEAN,
    PROBABILITY,
    UP_TIME,
    Measure,
)
from cofail.reports.assessment.regime import Regime
from cofail.systems.long_run import Span
from cofail.systems.mission import mean_over, panels_over

# Missions that are known by what they are, and not by their length.
WORST, BEST, BEYOND = "worst", "best", "beyond"


@dataclass(frozen=True, eq=False)
class ByMission:
    measure: Measure
    regime: Regime

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        """Missions up to the horizon, close enough to show every turn, and the figure for each."""
        measure, system, horizon = self.measure, self.regime.system, self.regime.horizon
        if self.regime.is_lifetime:
            missions = np.append(np.geomspace(1e-7 * horizon, horizon, 400), system._knots)
            missions = np.unique(missions[(missions > 0) & (missions <= horizon)])
            if measure.name == PROBABILITY:
                return missions, measure.probability(system, missions)
            if measure.name == "hazard":
                return missions, system.hazard(missions)
            return missions, system.cumulative_hazard(missions) / missions
        compiled, span = measure.counted(self.regime.compiled), Span(0.0, horizon)
        missions, areas = running_areas(panels_over(compiled, span, measure.is_frequency))
        if measure.name == UP_TIME:
            ends, down = running_areas(panels_over(compiled, span))
            up = np.interp(missions, np.append(0, ends), np.append(0, ends - down))
            return missions, areas / np.maximum(up, 1e-12 * missions)
        return missions, areas / missions if measure.is_mean else compiled.unavailability(missions)

    def _at(self, mission: float) -> float:
        """A mean goes on from the curve, so that a long mission costs no more than a short one."""
        missions, values = self._curve
        known = np.searchsorted(missions, mission * (1 - 1e-9)) - 1
        # The curve's error is a share of its whole area.
        is_rough = known < 0 or values[known] * mission < 1e-3 * values[-1] * missions[-1]
        if is_rough or self.measure.name not in (MEAN, FREQUENCY, HIDDEN):
            return self.measure(self.regime.system, mission)
        rest = Span(float(missions[known]), mission)
        mean = mean_over(
            self.measure.counted(self.regime.compiled), rest, self.measure.is_frequency
        )
        return float(values[known] * rest.start + mean * rest.length) / mission

    @cached_property
    def worst(self) -> tuple[float, float]:
        """The mission, and the figure."""
        return self._extreme(1)

    @cached_property
    def best(self) -> tuple[float, float]:
        return self._extreme(-1)

    def _extreme(self, sign: int) -> tuple[float, float]:
        missions, values = self._curve
        shortest = self.regime.shortest
        i = int(np.argmax(np.where(missions >= shortest, sign * values, -np.inf)))
        low, high = max(missions[max(i - 1, 0)], shortest), missions[min(i + 1, len(missions) - 1)]
        found = [(x, self._at(x)) for x in {shortest, float(missions[i])}]
        if low < high and i < len(missions) - 1:
            turn = minimize_scalar(
                lambda mission: -sign * self._at(mission),
                bounds=(low, high),
                options={"xatol": 1e-3 * (high - low)},
            )
            found.append((float(turn.x), -sign * float(turn.fun)))
        return max(found, key=lambda pair: sign * pair[1])

    def holds_until(self, limit: float) -> float:
        """The mission at which it first passes ``limit``: 0 if at once, inf if not on the curve."""
        missions, values = self._curve
        over = np.append(missions[values > limit], self.worst[0] if self.worst[1] > limit else [])
        if not len(over):
            return math.inf
        first = int(np.searchsorted(missions, high := float(over.min())))
        low = float(missions[first - 1]) if first else 1e-9 * high
        if self._at(low) > limit:
            return low if first else 0.0
        if self._at(high) <= limit:
            return high
        return brentq(lambda x: self._at(x) - limit, low, high, xtol=1e-7 * low, rtol=1e-7)
