"""Lifetimes of single units."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import gammaln

from cofail.blocks.composite import Smooth
from cofail.blocks.element import Single
from cofail.blocks.hazard_scan import AGES, HazardScan
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Numbers, call_on_array, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.knots import ROUNDING
from cofail.numerics.limits import Onset, Tail, probe_onset
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integral_to

# A standby pairs every kink with every other, so the later ones found are only landmarks.
_MOST_KINKS = 64


@dataclass(frozen=True, kw_only=True)
class Exponential(Single, Smooth):
    """The lifetime of a unit that fails at a constant rate, and so does not age.

    A used unit is as good as a new one. The mean time to failure is 1 / rate, and the reliability
    is

        sf(t) = exp(-rate t)

    Parameters
    ----------
    rate : float
        The hazard, in failures per unit of time, such as per hour. It must be positive.

    See Also
    --------
    Lifetime : The methods that every lifetime has.
    Weibull : A unit whose hazard changes with age.

    Examples
    --------
    A sensor fails 25 times in a million hours. These are its reliability over a year, and its mean
    life in hours.

    >>> import cofail as cf
    >>> sensor = cf.Exponential(rate=25e-6)
    >>> print(f"{sensor.sf(8760):.4f} {sensor.mean():.0f}")
    0.8033 40000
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
class Weibull(Single, Smooth):
    """The Weibull lifetime, whose hazard rises or falls as a power of age.

    It is the usual model of a unit that wears out or that has early failures. The reliability is

        sf(t) = exp(-(t / scale)^shape)

    Parameters
    ----------
    shape : float
        The shape, often written β. It is positive and has no unit. The unit wears out if it is
        above 1, has a constant hazard if it is 1, and has early failures if it is below 1.
    scale : float
        The characteristic life, often written η, by which 63.2% of the units have failed. It is a
        positive time, and its unit, such as hours, is the unit of time of the model.

    See Also
    --------
    Lifetime : The methods that every lifetime has.
    fit_failures : Estimate the shape and the scale from records.

    Examples
    --------
    These are a bearing's reliability at 5,000 hours, its B10 life and its mean life.

    >>> import cofail as cf
    >>> bearing = cf.Weibull(shape=2, scale=20_000)
    >>> print(f"{bearing.sf(5000):.4f} {bearing.ppf(0.1):.0f} {bearing.mean():.0f}")
    0.9394 6492 17725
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
        """Make the Weibull lifetime of a given shape that has a given mean life.

        Parameters
        ----------
        mean : float
            The mean time to failure, in any unit of time. It must be positive.
        shape : float
            The Weibull shape, which is positive and has no unit.

        Returns
        -------
        Weibull
            The lifetime whose scale is mean / Γ(1 + 1 / shape).

        Examples
        --------
        >>> import cofail as cf
        >>> print(f"{cf.Weibull.with_mean(1000, shape=2).scale:.1f}")
        1128.4
        """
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
class FromHazard(Single, Smooth):
    """The lifetime that has a hazard function of your own, such as a bathtub curve.

    The hazard is the rate of failure among the units that have survived to an age. It is integrated
    numerically, to a relative 1e-11 or an absolute 1e-14, whichever is more. That gives

        sf(t) = exp(-integral of the hazard from 0 to t)

    Parameters
    ----------
    function : callable
        ``function(t)`` gives the hazard at age ``t``, in failures per unit of time. It must be 0 or
        more, with a finite integral near t = 0. It may take arrays, which is quicker, or only
        single numbers.
    breakpoints : sequence of float, optional
        Ages at which the hazard changes suddenly, in the same unit of time. Jumps are found without
        help, and so is every pulse that lasts at least 0.1% of the age at which it comes, such as 5
        hours at 5,000. From each of them to 100,000 times its age that share is 0.002%, so that a
        duty cycle is followed. List the start and the end of a narrower pulse, which can be missed.

    Raises
    ------
    ValueError
        When the lifetime is used, if the function gives a negative hazard or nan, or if its
        integral diverges at 0.
    ConvergenceError
        When the lifetime is used past a pulse that is met but is too narrow to follow: list such
        pulses in ``breakpoints``. Also past a pole, which is an age after 0 at which the hazard is
        infinite: use a shifted SciPy distribution for such a life.

    Examples
    --------
    This hazard per hour adds up early failures, random failures and wear.

    >>> import cofail as cf
    >>> bathtub = cf.FromHazard(lambda t: 1e-3 / (1 + t / 50) ** 2 + 2e-5 + 1e-12 * t**2)
    >>> print(f"{bathtub.sf(5000):.4f} {bathtub.mean():.0f}")
    0.8260 10652
    """

    function: Callable[[Any], Any]
    breakpoints: Numbers = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be a callable hazard of time, got {self.function!r}")
        checks.store(self, breakpoints=checks.positives("breakpoints", self.breakpoints))

    def _log_hazard(self, t: Array) -> Array:
        rates = call_on_array(self.function, t)
        if not (rates >= 0).all():
            bad = int(np.argmin(rates >= 0))
            raise ValueError(f"a hazard must be 0 or more, got {rates[bad]} at t = {t[bad]:.6g}")
        return np.log(rates)

    def _state(self, t: Array) -> State:
        knots, scan = self._knots, self._scan
        scan.extend(age=t.max())
        if t.max() > scan.lost_at:
            raise ConvergenceError(
                f"the hazard has a pole or too narrow a pulse at t = {scan.lost_at:.6g}. List the "
                f"start and the end of each pulse up to {t.max():.6g} in breakpoints. For a pole, "
                "use a shifted SciPy distribution"
            )
        later = AGES[np.searchsorted(AGES, knots[-1]) :]
        knots = np.unique(np.concatenate([knots, later, scan.kinks, scan.samples]))
        log_level = log_integral_to(self._log_hazard, t, knots, math.log(ROUNDING))
        return State.from_cumulative_hazard(log_level, self._log_hazard(t))

    def _limit_at_zero(self) -> Onset:
        return probe_onset(self._log_hazard)

    def _kink_times(self) -> Array:
        return np.union1d(self.breakpoints, self._life[1][:_MOST_KINKS])

    def _landmarks(self) -> Array:
        levels, kinks = self._life
        first = min(int(np.argmax(levels > 1e-10 * min(levels[-1], 1))), len(levels) - 4)
        if levels[0] > 0 and log_integral_to(self._log_hazard, AGES[:1], AGES, 0.0) == np.inf:
            raise ValueError("the hazard must be integrable at t = 0, but its integral diverges")
        ages = np.minimum(AGES[max(first, 0) : len(levels)], self._scan.lost_at)
        return np.union1d(ages, kinks)

    @cached_property
    def _scan(self) -> HazardScan:
        return HazardScan(partial(call_on_array, self.function), tuple(self.breakpoints))

    @cached_property
    @quiet
    def _life(self) -> tuple[Array, Array]:
        """The scan's levels and kinks, up to an age that next to no unit reaches."""
        scan = self._scan
        scan.extend(level=60)
        return np.array(scan.levels), scan.kinks[scan.kinks < scan.lost_at]


def log_ratio(t: Array, scale: float) -> Array:
    """log(t / scale): the quotient is more exact, but can leave the range of a double."""
    logs = np.log(t / scale)
    if logs.min() > -700 and logs.max() < 700:
        return logs
    return np.where(np.abs(logs) < 700, logs, np.log(t) - math.log(scale))
