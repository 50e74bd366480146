"""The lognormal lifetime."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from cofail.blocks.basic import log_ratio
from cofail.blocks.composite import Smooth
from cofail.blocks.element import Single
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import State


@dataclass(frozen=True, kw_only=True)
class Lognormal(Single, Smooth):
    """The lifetime whose logarithm has a normal distribution.

    It is often used for fatigue. Its hazard rises from 0 to a peak, and then falls. The parameters
    are named as in SciPy. With Φ the standard normal distribution function,

        cdf(t) = Φ(log(t / scale) / shape)

    Parameters
    ----------
    shape : float
        The standard deviation of the natural logarithm of the life, often written σ. It is positive
        and has no unit.
    scale : float
        The median life, which is exp(μ) if μ is the mean of the logarithm. It is a positive time,
        and its unit, such as hours, is the unit of time of the model.

    See Also
    --------
    Lifetime : The methods that every lifetime has.

    Examples
    --------
    >>> import cofail as cf
    >>> spring = cf.Lognormal(shape=0.5, scale=1000)
    >>> print(f"{spring.median():.1f} {spring.mean():.1f} {spring.sf(500):.4f}")
    1000.0 1133.1 0.9172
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
        z = log_ratio(t, self.scale) / self.shape
        loghazard = normal_loghazard(z) - math.log(self.shape) - np.log(t)
        return State(log_ndtr(-z), log_ndtr(z), loghazard)

    def _landmarks(self) -> Array:
        return self._time_at(LANDMARK_LEVELS)

    def _time_at(self, level: Array) -> Array:
        return self.scale * np.exp(-self.shape * ndtri_exp(-level))

    def _mean(self) -> float:
        return self._raw_moment(1)

    def _raw_moment(self, order: int) -> float:
        return np.exp(order * math.log(self.scale) + (order * self.shape) ** 2 / 2)

    def _variance(self) -> float:
        return np.square(self._mean()) * np.expm1(self.shape**2)

    def _limit_at_zero(self) -> Onset:
        return Onset(math.inf)

    def _limit_at_infinity(self) -> Tail:
        return Tail.exactly(0.0)


def normal_loghazard(z: Array) -> Array:
    early = -(z**2 + math.log(2 * math.pi)) / 2
    return np.where(z < -30, early, np.log(math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))))
