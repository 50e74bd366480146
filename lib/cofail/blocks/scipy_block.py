"""SciPy distributions as lifetimes."""

from __future__ import annotations

import math
import reprlib
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.element import Single
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.blocks.scipy_adapter import RandomVariable, SciPyDistribution, is_random_variable
from cofail.blocks.sharing import Assembly, no_lifetime
from cofail.blocks.unavailable import Unavailable
from cofail.numerics.arrays import Array, Curve, quiet
from cofail.numerics.density_tail import upper_tail
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.limits import Onset, Tail, probe_far_hazard, probe_onset
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integral_to, log_integrals

_MOST_MASS_BELOW_ZERO = 1e-9
# Many of SciPy's survival functions are 1 - cdf, which has lost five digits at this depth.
_LOG_UNTRUSTED_SF = -12.0
_LOG_UNTRUSTED_CDF, _LOG_UNDERFLOW = -7.0, -650.0
_LOG_DENORMAL, _LOG_UNREPRESENTABLE = -680.0, -900.0


class Described(ABC):
    """What a description becomes. ``lifetime`` is its model, and ``named`` has its names too."""

    lifetime: Any

    @property
    @abstractmethod
    def named(self) -> Any: ...


# What an argument may be, where it needs a lifetime and where an unavailability will do.
LifetimeLike = Lifetime | SciPyDistribution | Described
BlockLike = LifetimeLike | Unavailable


def model_of(block: Any) -> Any:
    return block.lifetime if isinstance(block, Described) else block


def as_system(system: Any) -> Any:
    """A whole system. Within a larger one its names would make two copies of it one part."""
    return system.named if isinstance(system, Described) else as_block(system, "system")


def as_block(block: Any, name: str = "block") -> Any:
    """Whatever can stand in a structure: a lifetime, or a block with only an unavailability."""
    block = model_of(block)
    return block if isinstance(block, Lifetime | Unavailable) else as_lifetime(block, name)


def as_lifetime(block: LifetimeLike, name: str = "block") -> Lifetime:
    """Turn a continuous SciPy distribution into a `Lifetime`.

    Structures and analyses do this for you. Call it yourself to get the methods that SciPy lacks,
    such as ``hazard``. The values are SciPy's, but the far tails and the moments are recomputed
    from the density.

    Parameters
    ----------
    block : Lifetime, SciPy distribution or Block
        A frozen distribution such as ``stats.gamma(2, scale=500)``, or one of SciPy's newer kind
        such as ``stats.Normal(mu=1000, sigma=50)``. Its unit is the unit of time of the result. A
        lifetime is returned as it is, and a `Block` gives its lifetime.
    name : str, default "block"
        What to call the argument in an error message.

    Returns
    -------
    Lifetime
        The same distribution. A frozen ``expon`` or ``weibull_min`` with no shift becomes an
        `Exponential` or a `Weibull`.

    Raises
    ------
    TypeError
        If ``block`` is not a continuous distribution with its parameters given, or if it has only
        an unavailability.
    ValueError
        If more than 1e-9 of the distribution lies below zero. With less, it is conditioned on a
        positive time.

    Examples
    --------
    >>> import cofail as cf
    >>> from scipy import stats
    >>> seal = cf.as_lifetime(stats.gamma(2, scale=500))
    >>> print(f"{seal.hazard(500):.4f} {seal.mean():.0f}")
    0.0010 1000
    >>> cf.as_lifetime(stats.weibull_min(2, scale=1000))
    Weibull(shape=2.0, scale=1000.0)
    """
    block = model_of(block)
    if isinstance(block, Unavailable):
        raise TypeError(no_lifetime(name, repr(block)))
    if isinstance(block, Assembly) and block._contents.lifeless:
        raise TypeError(no_lifetime(name, block._contents.lifeless))
    if isinstance(block, Lifetime):
        return block
    if is_random_variable(block):
        return SciPyLifetime(block)
    if isinstance(block, type):
        raise TypeError(
            f"{name} must be a lifetime or a distribution with its parameters given, "
            f"got the class {block.__name__} itself"
        )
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
class SciPyLifetime(Single, Lifetime):
    """A SciPy distribution, with its far tails recomputed from its density.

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

    @cached_property
    def _law(self) -> Any:
        is_frozen = hasattr(self.distribution, "dist")
        return self.distribution if is_frozen else RandomVariable(self.distribution)

    @property
    def arguments(self) -> dict[str, Any]:
        if isinstance(self._law, RandomVariable):
            return {}
        shapes = (self.distribution.dist.shapes or "").replace(",", " ").split()
        positional = zip([*shapes, "loc", "scale"], self.distribution.args, strict=False)
        return dict(positional) | self.distribution.kwds

    def __repr__(self) -> str:
        if isinstance(self._law, RandomVariable):
            return " ".join(str(self.distribution).split())
        arguments = ", ".join(f"{name}={value}" for name, value in self.arguments.items())
        return f"{self.distribution.dist.name}({arguments})"

    def support(self) -> tuple[float, float]:
        return self._ends

    @cached_property
    def _ends(self) -> tuple[float, float]:
        start, end = self._law.support()
        return max(float(start), 0.0), float(end)

    @cached_property
    def _after_delay(self) -> Weibull | None:
        """What follows the start of a three-parameter Weibull, whose tails we have exactly."""
        given = self.arguments
        if given.get("loc", 0) > 0 and self.distribution.dist.name in ("weibull_min", "expon"):
            return Weibull(shape=given.get("c", 1), scale=given.get("scale", 1))
        return None

    def _logpdf(self, t: Array) -> Array:
        density = self._law.logpdf(t)
        # SciPy's formulas can give inf - inf hundreds of decades from the bulk.
        far_out = (t < 1e-20 * self._hints[0]) | (t > 1e3 * self._hints[-1])
        is_void = (far_out & ~(density < np.inf)) | (density < self._least_log_density)
        density = np.where(is_void, -np.inf, density)
        start, height, slope = self._power_tail
        density = np.where(np.log(t) > start, height + slope * (np.log(t) - start), density)
        return density - np.log1p(-self._below_zero)

    @cached_property
    def _least_log_density(self) -> float:
        """Many families take the log of their pdf, which is noise just before it underflows."""
        probes = np.append(self._hints[0] * 0.1 ** (2.0 ** np.arange(9)), self._hints[-1] * 1e4)
        heights = self._law.logpdf(probes) + np.log(self._middle)
        works_in_logs = ((heights < _LOG_UNREPRESENTABLE) & (heights > -np.inf)).any()
        return -np.inf if works_in_logs else _LOG_DENORMAL - np.log(self._middle)

    @cached_property
    def _middle(self) -> float:
        return float(self._law.ppf(0.5))

    @cached_property
    def _below_zero(self) -> float:
        return self._law.cdf(0.0) if self._law.support()[0] < 0 else 0.0

    @cached_property
    def _cdf_cancels(self) -> bool:
        """A law cut off near 0 may have a difference for its cdf, which early on is noise."""
        probe = 1e-20 * self._middle + self._ends[0] * (1 + 1e-9)
        if self._below_zero > 1e-15 or probe > 1e-9 * self._middle:
            return False
        near, far = np.exp(self._law.logpdf(probe + np.array([1e-13, 1e-12]) * self._middle))
        expected = far * (probe - self._ends[0])
        is_flat = 0 < far < np.inf and abs(near / far - 1) < 1e-6
        return bool(is_flat and not abs(self._law.cdf(probe) / expected - 1) < 1e-3)

    @cached_property
    def _power_tail(self) -> tuple[float, float, float]:
        """log t, log pdf and slope just before a power-law density underflows, to continue it."""
        x = np.arange(np.log(self._hints[-1]), 700, 2.0)
        heights = self._law.logpdf(np.exp(x))
        is_usable = (heights > _LOG_UNDERFLOW - min(np.log(self._middle), 0)) & (heights < np.inf)
        usable = int(np.argmin(np.append(is_usable, False)))
        if usable >= 3:
            inner, outer = np.diff(heights[usable - 3 : usable]) / 2
            if abs(outer - inner) < 1e-10:
                return x[usable - 1], heights[usable - 1], outer
        return np.inf, 0.0, 0.0

    def _state(self, t: Array) -> State:
        start, end = self._ends
        if self._after_delay:
            state = self._after_delay._state(np.where(t > start, t - start, 1.0))
            before = State(*np.array([0.0, -np.inf, -np.inf]))
            state = State(*(np.where(t > start, *pair) for pair in zip(state, before, strict=True)))
            state.loghazard[t == start] = np.log(self._after_delay._limit_at_zero().hazard)
            return state
        below_zero, density = self._below_zero, self._logpdf(t)
        logsf = np.log(np.maximum(self._law.sf(t), 0)) - np.log1p(-below_zero)
        logcdf = np.log(np.maximum(self._law.cdf(t) - below_zero, 0)) - np.log1p(-below_zero)
        # Rounding in loc + scale can leave mass outside the ends, much of it if they are singular.
        logsf[t >= end] = logcdf[t <= start] = -np.inf
        loghazard = np.where(t < end, density - logsf, np.inf)
        early = t < self._middle
        # At a finite end, 1 - cdf is as good as the time's own digits unless the density fades.
        is_fading = ~(density + np.log(t) > -5)
        late = ~early & ~(logsf > _LOG_UNTRUSTED_SF) & (t < end) & (is_fading | (end == np.inf))
        if late.any():
            logsf[late], loghazard[late] = upper_tail(self._logpdf, t[late], self._knots)
            logcdf[late] = 0.0
        early &= ~(logcdf > _LOG_UNTRUSTED_CDF) & (t > start)
        if early.any() and not self._cdf_cancels:
            early &= ~(logcdf > max(_LOG_UNDERFLOW, np.log(1e3 * below_zero))) & (start == 0)
        if early.any():
            logcdf[early] = log_integral_to(self._logpdf, t[early], self._knots)
        return State.from_both_tails(logsf, logcdf, loghazard)

    @property
    def _laws(self) -> list[Any]:
        return [self._law, *getattr(self._law, "components", ())]

    def _landmarks(self) -> Array:
        low, high = LANDMARK_LEVELS[LANDMARK_LEVELS < 1], LANDMARK_LEVELS[LANDMARK_LEVELS >= 1]
        quantiles = [[*law.ppf(-np.expm1(-low)), *law.isf(np.exp(-high))] for law in self._laws]
        times = np.append(quantiles, self._ends)
        return times[(times > 0) & (times < np.inf)]

    def _kink_times(self) -> Array:
        return np.ravel([law.support() for law in self._laws]).astype(float)

    def _limit_at_zero(self) -> Onset:
        return Onset(math.inf) if self._ends[0] > 0 else probe_onset(self._logpdf)

    def _limit_at_infinity(self) -> Tail:
        if self._after_delay:
            return self._after_delay._limit_at_infinity()
        if self._ends[1] < math.inf:
            return Tail.exactly(math.inf)
        if self._power_tail[0] < math.inf:
            return Tail.exactly(0.0)
        # A family's formula holds no surprises, so a clear trend is its limit.
        limit = probe_far_hazard(self._log_hazard_if_seen, self._knots[-1])
        return Tail() if math.isnan(limit) else Tail.exactly(limit)

    def _log_hazard_if_seen(self, t: Array) -> Array:
        return np.where(self._logpdf(t) > -np.inf, self._state(t).loghazard, np.nan)

    def _moment_limit(self) -> float:
        start, _, slope = self._power_tail
        return round(-1 - slope, 9) if start < math.inf else math.inf

    def _raw_moment(self, order: int) -> float:
        """Not SciPy's own, as it applies some formulas where the moment does not exist."""
        if self._lacks_moment(order):
            return math.inf
        try:
            return self._expect(lambda t: order * np.log(t)) or super()._raw_moment(order)
        except ConvergenceError:
            is_light = self._power_tail[0] == math.inf and not self._below_zero
            if is_light and 0 < (stated := self._law.moment(order)) < math.inf:
                return stated
            raise

    def _variance(self) -> float:
        if self._lacks_moment(2) or (mean := self._mean()) == math.inf:
            return math.inf
        return self._expect(lambda t: 2 * np.log(np.abs(t - mean))) or super()._variance()

    def _expect(self, log_factor: Curve) -> float | None:
        """From the density, which is quick; None if that does not integrate to 1."""

        def rows(t: Array) -> Array:
            return self._logpdf(t) + np.array([np.zeros_like(t), log_factor(t)])

        with suppress(ConvergenceError):
            log_mass, log_total = log_integrals(rows, self._knots)
            if abs(log_mass) < 1e-11:
                return np.exp(log_total)
        return None

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        times = self._law.rvs(size=count, random_state=rng)
        if (negative := times < 0).any():
            times[negative] = self._sample(int(negative.sum()), rng)
        return times
