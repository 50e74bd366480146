"""The interface shared by everything that fails."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cofail.numerics import checks
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import LARGEST_TIME, SMALLEST_TIME, log_integral
from cofail.numerics.roots import invert_increasing

Size = int | tuple[int, ...] | None
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

# Cumulative hazards at which a lifetime is sampled to guide integration and root finding.
LANDMARK_LEVELS = np.array([1e-9, 1e-5, 1e-2, 0.1, 0.4, 1.0, 2.5, 6.0, 15.0, 40.0])
_MOST_LANDMARKS = 400


class Lifetime(ABC):
    """An immutable distribution of a time to failure, vectorised as in SciPy.

    A subclass gives `_state` and `_landmarks`. It may replace `_mean`, `_time_at` and `_sample`
    where it has a closed form or a physical process.
    """

    @abstractmethod
    def _state(self, t: Array) -> State:
        """log sf, log cdf and log hazard at a flat, non-empty array of positive, finite times."""

    @abstractmethod
    def _landmarks(self) -> Array:
        """Sorted times that span the distribution and its features."""

    def sf(self, t: ArrayLike) -> Any:
        """Reliability: the probability of surviving past ``t``."""
        return self._evaluate(t, self._sf, before=1.0, at_infinity=0.0)

    def cdf(self, t: ArrayLike) -> Any:
        """The probability of failing by ``t``; accurate however small it is."""
        return self._evaluate(t, lambda t: np.exp(self._state(t).logcdf), 0.0, 1.0)

    def logsf(self, t: ArrayLike) -> Any:
        return self._evaluate(t, lambda t: self._state(t).logsf, 0.0, -np.inf)

    def logcdf(self, t: ArrayLike) -> Any:
        return self._evaluate(t, lambda t: self._state(t).logcdf, -np.inf, 0.0)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """-log sf."""
        return 0.0 - self.logsf(t)

    def pdf(self, t: ArrayLike) -> Any:
        """The density. At t = 0 it is the limit from above."""
        return self._rate(t, lambda t: self._state(t).logpdf, at_infinity=0.0)

    def hazard(self, t: ArrayLike) -> Any:
        """pdf / sf, also where both underflow. At 0 and at infinity it is the limit."""
        return self._rate(t, lambda t: self._state(t).loghazard)

    @quiet
    def ppf(self, q: ArrayLike) -> Any:
        """The time by which the share ``q`` has failed."""
        return self._quantile(-np.log1p(-checks.floats("q", q)))

    @quiet
    def isf(self, q: ArrayLike) -> Any:
        """The time that the share ``q`` survives."""
        return self._quantile(-np.log(checks.floats("q", q)))

    def median(self) -> float:
        return float(self.ppf(0.5))

    @quiet
    def mean(self) -> float:
        """Mean time to failure; ``inf`` where the tail is too heavy to have one."""
        return float(self._mean())

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> Any:
        """Random lifetimes."""
        return draw(self._sample, size, random_state)

    def support(self) -> tuple[float, float]:
        """The earliest and the latest possible time of failure."""
        return 0.0, np.inf

    def _sf(self, t: Array) -> Array:
        return np.exp(self._state(t).logsf)

    def _mean(self) -> float:
        return np.exp(log_integral(lambda t: self._state(t).logsf, self._knots))

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._quantile(rng.standard_exponential(count))

    @cached_property
    def _knots(self) -> Array:
        return np.unique(np.clip(self._landmarks(), SMALLEST_TIME, LARGEST_TIME))

    def _quantile(self, level: Array) -> Any:
        """The time at which the cumulative hazard reaches ``level``."""
        times = np.full(level.shape, np.nan)
        times[level == 0], times[level == np.inf] = self.support()
        inside = (level > 0) & (level < np.inf)
        if inside.any():
            times[inside] = self._time_at(level[inside])
        return times[()]

    def _time_at(self, level: Array) -> Array:
        def log_level_and_slope(x: Array) -> tuple[Array, Array]:
            state = self._state(np.exp(x))
            log_level = state.log_cumulative_hazard
            return log_level, np.exp(x + state.loghazard - log_level)

        target, grid = np.log(level), np.log(self._knots)
        lowest, highest = np.log([SMALLEST_TIME, LARGEST_TIME])
        table = log_level_and_slope(grid)[0]
        for reach in 4.0 ** np.arange(7):
            below = [max(grid[0] - reach, lowest)] if table[0] >= target.min() else []
            above = [min(grid[-1] + reach, highest)] if table[-1] < target.max() else []
            if not below and not above:
                break
            grid = np.union1d(grid, below + above)
            table = log_level_and_slope(grid)[0]
        times = np.where(target <= table[0], 0.0, np.inf)
        inside = np.flatnonzero((target > table[0]) & (target <= table[-1]))
        for part in blocks(len(inside), 16384):
            roots = invert_increasing(log_level_and_slope, target[inside[part]], grid, table)
            times[inside[part]] = np.exp(roots)
        return times

    @quiet
    def _evaluate(
        self, t: ArrayLike, inner: Callable[[Array], Array], before: float, at_infinity: float
    ) -> Any:
        """Apply ``inner`` to the positive, finite times, and SciPy's conventions to the rest."""
        times = checks.floats("t", t)
        flat = times.ravel()
        inside = (flat > 0) & (flat < np.inf)
        if 0 < len(flat) <= 16384 and inside.all():
            return inner(flat).reshape(times.shape)[()]
        values = np.select([flat <= 0, flat == np.inf], [before, at_infinity], np.nan)
        index = np.flatnonzero(inside)
        for part in blocks(len(index), 16384):
            values[index[part]] = inner(flat[index[part]])
        return values.reshape(times.shape)[()]

    @quiet
    def _rate(
        self, t: ArrayLike, log_rate: Callable[[Array], Array], at_infinity: float | None = None
    ) -> Any:
        times = checks.floats("t", t)
        rates = np.array(self._evaluate(times, lambda t: np.exp(log_rate(t)), 0, at_infinity or 0))
        if (times == 0).any():
            rates[times == 0] = _limit(log_rate(np.array([1e-200, 1e-250])))
        if at_infinity is None and (times == np.inf).any():
            far = np.minimum(self._knots[-1] * np.array([1e14, 1e20]), LARGEST_TIME)
            rates[times == np.inf] = _limit(log_rate(far))
        return rates[()]

    def _repr_html_(self) -> str:
        figures = {"B10 life": self.ppf(0.1), "median": self.median(), "mean": self.mean()}
        cells = "".join(f"<tr><th>{k}</th><td>{v:.6g}</td></tr>" for k, v in figures.items())
        return f"<p><code>{html.escape(repr(self))}</code></p><table>{cells}</table>"


class Composed(Lifetime):
    """A lifetime that equals another, built from simpler ones."""

    @abstractmethod
    def _compose(self) -> Lifetime: ...

    @cached_property
    def _equivalent(self) -> Lifetime:
        return self._compose()

    def _state(self, t: Array) -> State:
        return self._equivalent._state(t)

    def _landmarks(self) -> Array:
        return self._equivalent._knots

    def _mean(self) -> float:
        return self._equivalent._mean()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._equivalent._sample(count, rng)

    def support(self) -> tuple[float, float]:
        return self._equivalent.support()


def shared_landmarks(parts: Iterable[Lifetime]) -> Array:
    """The landmarks of several lifetimes together, thinned where there are very many."""
    times = np.unique(np.concatenate([part._knots for part in parts]))
    if len(times) <= _MOST_LANDMARKS:
        return times
    return times[np.linspace(0, len(times) - 1, _MOST_LANDMARKS // 8).astype(int)]


def draw(sample: Callable[[int, np.random.Generator], Array], size: Size, seed: Seed) -> Any:
    """Give a sampler of flat arrays SciPy's ``size`` and ``random_state``."""
    lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(checks.whole("size", length, 0, 10**10) for length in lengths)
    if isinstance(seed, np.random.RandomState):
        seed = int(seed.randint(2**31))
    values = sample(int(np.prod(shape)), np.random.default_rng(seed))
    return values.reshape(shape + values.shape[1:])[()]


def _limit(log_rates: Array) -> float:
    """The limit of a rate, from two extreme times: a power of t is constant, 0 or infinite."""
    near, far = log_rates
    if np.isfinite(far) and abs(far - near) > 1e-9:
        return np.inf if far > near else 0.0
    return float(np.exp(far))
