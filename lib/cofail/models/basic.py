"""Lifetimes of single units."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln

from cofail.models.composite import Smooth
from cofail.models.lifetime_core import LANDMARK_LEVELS
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Numbers, call_on_array
from cofail.numerics.errors import AccuracyWarning, ConvergenceError
from cofail.numerics.limits import Onset, Tail, probe_far_hazard, probe_onset
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integral_to

# Below this a user's formula is near underflow, and its digits are noise.
_LOG_LEAST_HAZARD = math.log(1e-290)
_ROUGH_HAZARD_ERROR = 1e-14


@dataclass(frozen=True, kw_only=True)
class Exponential(Smooth):
    """A constant hazard: sf(t) = exp(-rate t).

    >>> Exponential(rate=0.25).mean()
    4.0
    """

    rate: float

    def __post_init__(self) -> None:
        checks.store(self, rate=checks.positive("rate", self.rate))

    def _state(self, t: Array) -> State:
        log_rate = np.full_like(t, math.log(self.rate))
        state = State.from_cumulative_hazard(log_ratio(t, 1 / self.rate), log_rate)
        return state._replace(logsf=-self.rate * t)

    def _landmarks(self) -> Array:
        return self._time_at(LANDMARK_LEVELS)

    def _time_at(self, level: Array) -> Array:
        return level / self.rate

    def _mean(self) -> float:
        return 1 / self.rate

    def _raw_moment(self, order: int) -> float:
        return np.exp(gammaln(1 + order) - order * math.log(self.rate))

    def _variance(self) -> float:
        return np.square(1 / self.rate)

    def _limit_at_zero(self) -> Onset:
        return Onset(1.0, math.log(self.rate))

    def _limit_at_infinity(self) -> Tail:
        return Tail.exactly(self.rate)


@dataclass(frozen=True, kw_only=True)
class Weibull(Smooth):
    """sf(t) = exp(-(t / scale)^shape). The unit wears out if shape > 1.

    >>> print(f"{Weibull(shape=2, scale=1000).cdf(1e-3):.6g}")
    1e-12
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        checks.store(
            self,
            shape=checks.positive("shape", self.shape),
            scale=checks.positive("scale", self.scale),
        )

    @classmethod
    def with_mean(cls, mean: float, *, shape: float) -> Weibull:
        """The Weibull of this shape whose mean life is ``mean``."""
        factor = math.exp(gammaln(1 + 1 / checks.positive("shape", shape)))
        return cls(shape=shape, scale=checks.positive("mean", mean) / factor)

    def _state(self, t: Array) -> State:
        log_age = log_ratio(t, self.scale)
        loghazard = math.log(self.shape / self.scale) + (self.shape - 1) * log_age
        return State.from_cumulative_hazard(self.shape * log_age, loghazard)

    def _sf(self, t: Array) -> Array:
        return np.exp(-np.exp(self.shape * log_ratio(t, self.scale)))

    def _landmarks(self) -> Array:
        return self._time_at(LANDMARK_LEVELS)

    def _time_at(self, level: Array) -> Array:
        return self.scale * level ** (1 / self.shape)

    def _mean(self) -> float:
        return self.scale * np.exp(gammaln(1 + 1 / self.shape))

    def _raw_moment(self, order: int) -> float:
        return np.exp(order * math.log(self.scale) + gammaln(1 + order / self.shape))

    def _variance(self) -> float:
        if self.shape > 30:  # the two gamma functions then cancel
            return super()._variance()
        excess = gammaln(1 + 2 / self.shape) - 2 * gammaln(1 + 1 / self.shape)
        return np.square(self._mean()) * np.expm1(excess)

    def _limit_at_zero(self) -> Onset:
        return Onset(self.shape, -self.shape * math.log(self.scale))

    def _limit_at_infinity(self) -> Tail:
        return Tail.of_weibull(self.shape, 1 / self.scale)


@dataclass(frozen=True)
class FromHazard(Smooth):
    """The lifetime with a given hazard function: sf(t) = exp(-integral of hazard from 0 to t).

    Jumps are found without help. List in ``breakpoints`` the ends of any pulse narrower than
    about 5% of the age at which it comes, since sampling can miss one.

    >>> print(f"{FromHazard(lambda t: t + 1).cumulative_hazard(2):.10f}")
    4.0000000000
    """

    function: Callable[[Any], Any]
    breakpoints: Numbers = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be a callable hazard of time, got {self.function!r}")
        points = checks.sequence("breakpoints", self.breakpoints)
        checks.store(self, breakpoints=tuple(checks.positive("breakpoints", t) for t in points))

    def _log_hazard(self, t: Array) -> Array:
        rates = call_on_array(self.function, t)
        if not (rates >= 0).all():
            bad = int(np.argmin(rates >= 0))
            raise ValueError(f"a hazard must be 0 or more, got {rates[bad]} at t = {t[bad]:.6g}")
        return np.log(rates)

    def _log_sound_hazard(self, t: Array) -> Array:
        logs = self._log_hazard(t)
        return np.where(logs < _LOG_LEAST_HAZARD, -np.inf, logs)

    def _state(self, t: Array) -> State:
        try:
            log_level = log_integral_to(self._log_sound_hazard, t, self._knots)
        except ConvergenceError:
            # A formula such as 1 - exp(-t) is all rounding where it is small.
            floor = math.log(_ROUGH_HAZARD_ERROR)
            log_level = log_integral_to(self._log_sound_hazard, t, self._knots, floor)
            warnings.warn(
                "the hazard function is rough where it is small, so its integral has an absolute "
                f"error of about {_ROUGH_HAZARD_ERROR:g}",
                AccuracyWarning,
                stacklevel=1,
            )
        return State.from_cumulative_hazard(log_level, self._log_hazard(t))

    def _limit_at_zero(self) -> Onset:
        return probe_onset(self._log_sound_hazard)

    def _limit_at_infinity(self) -> Tail:
        return Tail.estimated(probe_far_hazard(self._log_sound_hazard, self._knots[-1]))

    def _kink_times(self) -> Array:
        return np.array(self.breakpoints)

    def _landmarks(self) -> Array:
        # Scan upward and stop early: the function may overflow long after the unit has failed.
        times, levels = np.empty(0), np.empty(0)
        for step in np.exp(np.arange(-80.0, 120.0))[:, None]:
            times = np.append(times, step)
            levels = np.append(levels, np.exp(self._log_hazard(step)) * step)
            if levels.sum() > 60:
                break
        first = min(
            int(np.argmax(np.cumsum(levels) > 1e-10 * min(levels.sum(), 1))), len(times) - 4
        )
        if levels[0] > 0 and self._diverges_by(times[:1]):
            raise ValueError("the hazard must be integrable at t = 0, but its integral diverges")
        return times[max(first, 0) :]

    def _diverges_by(self, t: Array) -> bool:
        return log_integral_to(self._log_sound_hazard, t, t, log_floor=0.0)[0] == np.inf


def log_ratio(t: Array, scale: float) -> Array:
    """log(t / scale): the quotient is more exact, but can leave the range of a double."""
    logs = np.log(t / scale)
    if logs.min() > -700 and logs.max() < 700:
        return logs
    return np.where(np.abs(logs) < 700, logs, np.log(t) - math.log(scale))
