"""Frozen SciPy distributions as lifetimes."""

import reprlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cofail.models.basic import Exponential, Weibull
from cofail.models.lifetime import LANDMARK_LEVELS, Lifetime
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.density_tail import upper_tail
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integral_to

_MOST_MASS_BELOW_ZERO = 1e-9
# Many of SciPy's survival functions are 1 - cdf, which has lost five digits at this depth.
_LOG_UNTRUSTED_SF = -12.0
_LOG_UNDERFLOW = -650.0


def as_lifetime(block: Any, name: str = "block") -> Lifetime:
    """``block`` itself if it is a lifetime, or the lifetime of a frozen SciPy distribution."""
    if isinstance(block, Lifetime):
        return block
    if not (hasattr(block, "dist") and hasattr(block.dist, "pdf")):
        raise TypeError(
            f"{name} must be a lifetime or a frozen continuous SciPy distribution, "
            f"got {reprlib.repr(block)}"
        )
    wrapped = SciPyLifetime(block)
    given = wrapped.arguments
    if given.get("loc", 0) == 0 and block.dist.name == "expon":
        return Exponential(rate=1 / given.get("scale", 1))
    if given.get("loc", 0) == 0 and block.dist.name == "weibull_min":
        return Weibull(shape=given["c"], scale=given.get("scale", 1))
    return wrapped


@dataclass(frozen=True, repr=False)
class SciPyLifetime(Lifetime):
    """A frozen SciPy distribution, with its far tails recomputed from its density.

    A distribution that reaches below zero, such as the normal, is accepted if at most 1e-9 of it
    lies there, and is then conditioned on a positive time.
    """

    distribution: Any

    @quiet
    def __post_init__(self) -> None:
        start = self.distribution.support()[0]
        if np.ndim(start) or np.isnan(start):
            raise ValueError(f"{self!r} needs one valid number for each of its parameters")
        if (mass := self._below_zero) > _MOST_MASS_BELOW_ZERO:
            raise ValueError(
                f"a lifetime cannot be negative, but {self!r} is with probability {mass:.3g}; "
                "use a truncated distribution such as truncnorm"
            )

    @property
    def arguments(self) -> dict[str, Any]:
        shapes = (self.distribution.dist.shapes or "").replace(",", " ").split()
        positional = zip([*shapes, "loc", "scale"], self.distribution.args, strict=False)
        return dict(positional) | self.distribution.kwds

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self.arguments.items())
        return f"{self.distribution.dist.name}({arguments})"

    def support(self) -> tuple[float, float]:
        start, end = self.distribution.support()
        return max(float(start), 0.0), float(end)

    def _logpdf(self, t: Array) -> Array:
        density = self.distribution.logpdf(t)
        # SciPy's formulas can give inf - inf hundreds of decades from the bulk.
        far_out = (t < 1e-20 * self._knots[0]) | (t > 1e3 * self._knots[-1])
        density = np.where(far_out & ~(density < np.inf), -np.inf, density)
        start, height, slope = self._power_tail
        density = np.where(np.log(t) > start, height + slope * (np.log(t) - start), density)
        return density - np.log1p(-self._below_zero)

    @cached_property
    def _below_zero(self) -> float:
        return self.distribution.cdf(0)

    @cached_property
    def _power_tail(self) -> tuple[float, float, float]:
        """log t, log pdf and slope just before a power-law density underflows, to continue it."""
        x = np.arange(np.log(self._knots[-1]), 700, 2.0)
        heights = self.distribution.logpdf(np.exp(x))
        usable = int(np.argmin(np.append(heights > _LOG_UNDERFLOW, False)))
        if usable >= 3:
            inner, outer = np.diff(heights[usable - 3 : usable]) / 2
            if abs(outer - inner) < 1e-10:
                return x[usable - 1], heights[usable - 1], outer
        return np.inf, 0.0, 0.0

    def _state(self, t: Array) -> State:
        start, end = self.support()
        below_zero = self._below_zero
        logsf = np.log(self.distribution.sf(t)) - np.log1p(-below_zero)
        logcdf = np.log(self.distribution.cdf(t) - below_zero) - np.log1p(-below_zero)
        loghazard = np.where(t < end, self._logpdf(t) - logsf, np.inf)
        early = t < self._knots[len(self._knots) // 2]
        late = ~early & ~(logsf > _LOG_UNTRUSTED_SF) & (end == np.inf)
        if late.any():
            logsf[late], loghazard[late] = upper_tail(self._logpdf, t[late], self._knots)
            logcdf[late] = 0.0
        early &= ~(logcdf > max(_LOG_UNDERFLOW, np.log(1e3 * below_zero))) & (start == 0)
        if early.any():
            logcdf[early] = log_integral_to(self._logpdf, t[early], self._knots)
        return State.from_both_tails(logsf, logcdf, loghazard)

    def _landmarks(self) -> Array:
        low, high = LANDMARK_LEVELS[LANDMARK_LEVELS < 1], LANDMARK_LEVELS[LANDMARK_LEVELS >= 1]
        quantiles = self.distribution.ppf(-np.expm1(-low)), self.distribution.isf(np.exp(-high))
        times = np.concatenate([*quantiles, self.support()])
        return times[(times > 0) & (times < np.inf)]

    def _mean(self) -> float:
        stated = self.distribution.mean()
        return stated if stated > 0 and not self._below_zero else super()._mean()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        times = self.distribution.rvs(size=count, random_state=rng)
        if (negative := times < 0).any():
            times[negative] = self._sample(int(negative.sum()), rng)
        return times
