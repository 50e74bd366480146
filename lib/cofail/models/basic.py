"""Lifetimes of single units."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln

from cofail.models.lifetime import LANDMARK_LEVELS, Lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, call_on_array
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integral_to


@dataclass(frozen=True, kw_only=True)
class Exponential(Lifetime):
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


@dataclass(frozen=True, kw_only=True)
class Weibull(Lifetime):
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


@dataclass(frozen=True)
class FromHazard(Lifetime):
    """The lifetime with a given hazard function: sf(t) = exp(-integral of hazard from 0 to t).

    Jumps are found without help. List in ``breakpoints`` the ends of any pulse narrower than
    about 5% of the age at which it comes, since sampling can miss one.

    >>> print(f"{FromHazard(lambda t: t + 1).cumulative_hazard(2):.10f}")
    4.0000000000
    """

    function: Callable[[Any], Any]
    breakpoints: tuple[float, ...] = ()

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

    def _state(self, t: Array) -> State:
        log_cumulative = log_integral_to(self._log_hazard, t, self._knots)
        return State.from_cumulative_hazard(log_cumulative, self._log_hazard(t))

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
        if levels[0] > 0 and log_integral_to(self._log_hazard, times[:1], times)[0] == np.inf:
            raise ValueError("the hazard must be integrable at t = 0, but its integral diverges")
        return np.append(times[max(first, 0) :], self.breakpoints)


def log_ratio(t: Array, scale: float) -> Array:
    """log(t / scale): the quotient is more exact, but can leave the range of a double."""
    logs = np.log(t / scale)
    if logs.min() > -700 and logs.max() < 700:
        return logs
    return np.where(np.abs(logs) < 700, logs, np.log(t) - math.log(scale))
