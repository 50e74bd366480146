"""Where a hazard that is known only as a function has its jumps, bends and pulses."""

import math

import numpy as np

from cofail.numerics import knots
from cofail.numerics.arrays import Array, Curve

AGES = np.exp(np.arange(-80.0, 120.0))
# A change that adds less than this share to a cumulative hazard may be rounding too.
_ROUNDING_SHARE = 1e-9


class HazardScan:
    """Goes up `AGES` no further than it is asked, since a function may overflow at a great age.

    ``levels`` are rough cumulative hazards at those ages. The hazard changes most sharply at
    ``kinks``, and ``samples`` lie around them. It cannot be followed past the age ``lost_at``.
    """

    def __init__(self, hazard: Curve, breakpoints: tuple[float, ...]) -> None:
        self._hazard, self._breakpoints = hazard, breakpoints
        self.levels: list[float] = []
        self.kinks, self.samples, self.lost_at = np.empty(0), np.empty(0), math.inf

    def extend(self, age: float = math.inf, level: float = math.inf) -> None:
        """Go on until that age, or until that cumulative hazard."""
        for end in AGES[len(self.levels) :]:
            start, reached = end / math.e, self.levels[-1] if self.levels else 0.0
            if start >= min(age, self.lost_at) or not reached < level:
                return
            least = (knots.ROUNDING + _ROUNDING_SHARE * reached) / end
            times = knots.scan_times(start, end)
            rates = self._sample(times, least)
            self.levels.append(reached + knots.FINEST_FEATURE * float(rates @ times))
            if (self.kinks > knots.CLOSE * start).any():
                times = knots.scan_times(start, end, knots.CLOSE)
                rates = self._sample(times, least)
                lone = knots.first_lone_pulse(times, rates, self._breakpoints, least)
                self.lost_at = min(self.lost_at, lone)

    def _sample(self, times: Array, least: float) -> Array:
        rates = self._hazard(times)
        if len(around := knots.feature_times(times, rates, least)):
            kinks = self._sharpest(around[:, 0], around[:, -1])
            self.kinks = np.union1d(self.kinks, kinks)
            self.samples = np.union1d(self.samples, around)
            self.lost_at = min(self.lost_at, self._first_pole(kinks))
        return rates

    def _sharpest(self, low: Array, high: Array) -> Array:
        """Each round narrows the stretches by 4, which ends at the last digit of a jump."""
        rows = np.arange(len(low))
        for _ in range(24):
            times = np.linspace(low, high, 9, axis=1)
            rates = self._hazard(times.ravel()).reshape(times.shape)
            sharpest = np.abs(np.diff(rates, 2)).argmax(axis=1)
            low, high = times[rows, sharpest], times[rows, sharpest + 2]
        return high

    def _first_pole(self, kinks: Array) -> float:
        """Next to a pole a hazard still climbs. One that stays infinite just ends every life."""
        offsets = (-1e-10, -1e-13, 1e-13, 1e-10)
        before, left, right, after = (self._hazard(kinks * (1 + offset)) for offset in offsets)
        is_pole = (np.maximum(left, right) > 1.01 * np.maximum(before, after)) & (after < np.inf)
        return float(kinks[is_pole].min(initial=np.inf))
