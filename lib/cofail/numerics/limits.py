"""How a lifetime behaves at 0 and at infinity, and how structures combine that."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, Curve
from cofail.numerics.open_ends import LARGEST_TIME

# Powers this close are equal: three shapes of 1/3 must add up to 1.
SAME_POWER = 1e-13
_NEAR_ZERO = 10.0 ** np.arange(-130, -251, -30)
_FAR_OUT = 10.0 ** np.arange(4, 21, 4)


class Onset(NamedTuple):
    """cdf(t) ~ exp(log_coefficient) t^power as t → 0.

    ``power`` is inf where the cdf is flatter than any power, and nan where it is not known.
    """

    power: float
    log_coefficient: float = 0.0

    @property
    def hazard(self) -> float:
        if abs(self.power - 1) <= SAME_POWER:
            return float(np.exp(self.log_coefficient))
        return math.nan if math.isnan(self.power) else math.inf if self.power < 1 else 0.0

    def times(self, log_factor: float) -> "Onset":
        return Onset(self.power, self.log_coefficient + log_factor)


class Tail(NamedTuple):
    """The limit of the hazard at infinity, which surely lies from ``low`` to ``high``."""

    low: float = 0.0
    high: float = math.inf

    @classmethod
    def exactly(cls, hazard: float) -> "Tail":
        return cls(hazard, hazard)

    @classmethod
    def of_weibull(cls, shape: float, rate: float) -> "Tail":
        """Of a cumulative hazard that grows as t^shape, with slope ``rate`` if it is straight."""
        return cls.exactly(rate if shape == 1 else math.inf if shape > 1 else 0.0)

    @property
    def is_known(self) -> bool:
        return self.low == self.high

    @property
    def hazard(self) -> float:
        return self.low if self.is_known else math.nan


def onset_of_failures(needed: int, parts: Sequence[Onset], copies: int = 1) -> Onset:
    """Of the time until ``needed`` independent parts have failed, with ``copies`` of each."""
    powers, logs = np.array(parts).T
    if np.isnan(powers).any():
        return Onset(math.nan)
    if len(parts) == 1:
        return Onset(needed * powers[0], math.log(math.comb(copies, needed)) + needed * logs[0])
    last = np.sort(powers)[needed - 1]
    if last == np.inf:
        return Onset(math.inf)
    sure = powers < last - SAME_POWER
    # The elementary symmetric polynomial of the parts that tie for the last places.
    ways = np.append(0.0, np.full(needed - sure.sum(), -np.inf))
    for log_coefficient in logs[np.abs(powers - last) <= SAME_POWER]:
        ways[1:] = np.logaddexp(ways[1:], ways[:-1] + log_coefficient)
    return Onset(math.fsum(np.sort(powers)[:needed]), logs[sure].sum() + ways[-1])


def combine_tails(parts: Sequence[Tail], combine: Callable[[Array], Array]) -> Tail:
    """``combine`` reduces the first axis of an array, and does not fall if any entry rises."""
    return Tail(*map(float, combine(np.array(parts))))


def sum_of_least(table: Array, needed: int, copies: int = 1) -> Array:
    """A system that has grown old runs on the ``needed`` parts that last longest."""
    return needed * table[0] if copies > 1 else np.sort(table, axis=0)[:needed].sum(axis=0)


def probe_onset(log_hazard: Curve) -> Onset:
    """From the values of a hazard at the smallest times that a double can safely hold."""
    slope, log_rate = _trend(log_hazard, _NEAR_ZERO)
    power = 1 + slope
    if not 0 < power < math.inf:
        return Onset(max(power, 0.0))
    return Onset(power, log_rate - math.log(power) - slope * math.log(_NEAR_ZERO[-1]))


def probe_far_hazard(log_hazard: Curve, last_landmark: float) -> float:
    """What a hazard seems to tend to, from far beyond a lifetime's end; nan if it is unclear."""
    slope, log_rate = _trend(log_hazard, min(last_landmark, LARGEST_TIME / _FAR_OUT[-1]) * _FAR_OUT)
    if slope == 0:
        return float(np.exp(log_rate))
    return math.nan if math.isnan(slope) else math.inf if slope > 0 else 0.0


def _trend(log_rate: Curve, times: Array) -> tuple[float, float]:
    """The power of t that a rate follows along evenly spaced log times, and its last log value."""
    try:
        logs = log_rate(times)
    except (ArithmeticError, ValueError):  # a user's function need not be defined so far out
        return math.nan, math.nan
    step = math.log(times[1] / times[0])
    if not np.isfinite(logs[-1]):
        return float(logs[-1] / step), 0.0
    changes = np.diff(logs)
    if abs(changes[-1]) < 1e-9:
        return 0.0, float(logs[-1])
    slope = round(float(changes[-1] / step), 13)
    if np.ptp(changes) <= 1e-9 * abs(changes[-1]) + 1e-12:
        return slope, float(logs[-1])
    # A constant plus a fading power: Aitken's extrapolation is exact, and so repeats itself.
    rates = np.exp(logs - logs[-1])
    gaps = np.diff(rates)
    constants = rates[2:] - gaps[1:] ** 2 / np.diff(gaps)
    is_fading = (np.abs(gaps[1:]) < np.abs(gaps[:-1])).all()
    if is_fading and constants[-1] > 1e-9 and abs(constants[-2] / constants[-1] - 1) < 1e-6:
        return 0.0, float(logs[-1] + np.log(constants[-1]))
    is_steady = (changes[1:] / changes[:-1] > 0.9).all() and abs(slope) > 0.05
    return (slope, float(logs[-1])) if is_steady else (math.nan, math.nan)
