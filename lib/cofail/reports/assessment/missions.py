"""A figure through every mission that could be meant: its worst, its best, and where it crosses."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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
WORST, BEST = "worst", "best"
# Figures this close differ only by the error of their integrals.
SAME = 1e-6


class Outcome(NamedTuple):
    """A figure, and the mission that it is for. That is inf for the long run."""

    mission: float
    value: float


@dataclass(frozen=True, eq=False)
class ByMission:
    measure: Measure
    regime: Regime

    def length_if_plain(self, mission: float | str) -> float | str:
        """The length of the best or the worst mission, where that needs no search."""
        if not isinstance(mission, str):
            return mission
        if not self.regime.is_mission_open(self.measure):
            return self.regime.usual
        if self.measure.name == PROBABILITY:  # A longer mission holds every moment of a shorter.
            return self.regime.horizon if mission == WORST else self.regime.shortest
        if mission == BEST and self.regime.has_long_run:  # A good start earns no credit.
            return math.inf
        return mission

    def outcome(self, mission: float | str) -> Outcome:
        if not isinstance(mission, str):
            return Outcome(mission, self.measure(self.regime.system, mission))
        return self._worst if mission == WORST else self._extreme(-1)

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
    def _worst(self) -> Outcome:
        finite = self._extreme(1)
        if not (self.measure.is_mean and self.regime.has_long_run):
            return finite
        long_run = self.outcome(math.inf)
        return finite if finite.value > long_run.value * (1 + SAME) else long_run

    def _extreme(self, sign: int) -> Outcome:
        missions, values = self._curve
        if np.isnan(values).any():
            return Outcome(self.regime.horizon, math.nan)
        shortest = self.regime.shortest
        i = int(np.argmax(np.where(missions >= shortest, sign * values, -np.inf)))
        low, high = max(missions[max(i - 1, 0)], shortest), missions[min(i + 1, len(missions) - 1)]
        found = [Outcome(x, self._at(x)) for x in (float(missions[i]), shortest)]
        if low < high and i < len(missions) - 1:
            turn = minimize_scalar(
                lambda mission: -sign * self._at(mission),
                bounds=(low, high),
                options={"xatol": 1e-3 * (high - low)},
            )
            found.append(Outcome(float(turn.x), -sign * float(turn.fun)))
        return max(found, key=lambda outcome: sign * outcome.value)

    def holds_until(self, limit: float) -> float:
        """The mission at which it first passes ``limit``: 0 if at once, inf if not on the curve."""
        missions, values = self._curve
        worst = self.outcome(self.length_if_plain(WORST))
        if worst.value <= limit:
            return math.inf
        if not self.measure.needs_mission:
            return 0.0
        over = np.append(missions[values > limit], min(worst.mission, missions[-1]))
        first = int(np.searchsorted(missions, high := float(over.min())))
        low = float(missions[first - 1]) if first else 1e-9 * high
        if self._at(low) > limit:
            return low if first else 0.0
        if self._at(high) <= limit:
            return high
        return brentq(lambda x: self._at(x) - limit, low, high, xtol=1e-7 * low, rtol=1e-7)
