"""The numerical methods behind every lifetime: landmarks, quantiles, moments and limits."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cofail.numerics import checks, moments
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.errors import AccuracyWarning
from cofail.numerics.limits import Onset, Tail, probe_onset
from cofail.numerics.logspace import State
from cofail.numerics.open_ends import LARGEST_TIME, SMALLEST_TIME
from cofail.numerics.roots import invert_increasing

# Cumulative hazards at which a lifetime is sampled to guide integration and root finding.
LANDMARK_LEVELS = np.array([1e-9, 1e-5, 1e-2, 0.1, 0.4, 1.0, 2.5, 6.0, 15.0, 40.0])
# A survival this many times the chance that a grid leaves unresolved hardly depends on that.
_WELL_ABOVE = 1e3


class Accuracy(NamedTuple):
    """What a lifetime that is computed on a grid passes on to whatever contains it.

    ``unresolved`` is the chance of outliving ``resolved_until``.
    """

    error: float = 0.0
    resolved_until: float = math.inf
    unresolved: float = 0.0


class LifetimeCore(ABC):
    """What `Lifetime` computes with. All of it follows from `_state` and `_landmarks`.

    A subclass may replace `_mean`, `_raw_moment`, `_variance`, `_time_at` and `_sample` where it
    has a closed form or a physical process. Unless it states `_limit_at_zero`, that is read
    from extreme times. Unless it states `_limit_at_infinity`, that is not known.
    """

    @abstractmethod
    def _state(self, t: Array) -> State:
        """log sf, log cdf and log hazard at a flat, non-empty array of positive, finite times."""

    @abstractmethod
    def _landmarks(self) -> Array:
        """Sorted times that span the distribution and its features."""

    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    def _sf(self, t: Array) -> Array:
        return np.exp(self._state(t).logsf)

    def _logsf(self, t: Array) -> Array:
        return self._state(t).logsf

    def _mean(self) -> float:
        return self._raw_moment(1)

    def _raw_moment(self, order: int) -> float:
        if self._lacks_moment(order):
            return math.inf
        return moments.raw_moment(self._state, self._knots, order)

    def _variance(self) -> float:
        if self._lacks_moment(2) or (mean := self._mean()) == math.inf:
            return math.inf
        return moments.variance(self._state, self._knots, mean)

    def _lacks_moment(self, order: int) -> bool:
        return self._moment_limit() <= order * (1 + 1e-12)

    def _moment_limit(self) -> float:
        """An order from which the moments are surely infinite. Integration may find a lower one."""
        return math.inf

    def _limit_at_zero(self) -> Onset:
        return probe_onset(lambda t: self._state(t).loghazard)

    def _limit_at_infinity(self) -> Tail:
        return Tail.exactly(math.inf) if self.support()[1] < math.inf else Tail()

    def _kink_times(self) -> Array:
        """Where the density may jump or bend. Any landmark might be such a time."""
        return np.append(self._hints, self.support())

    def _grid_accuracy(self) -> Accuracy:
        return Accuracy()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._quantile(rng.standard_exponential(count))

    @cached_property
    @quiet
    def _hints(self) -> Array:
        return np.unique(np.clip(self._landmarks(), SMALLEST_TIME, LARGEST_TIME))

    @cached_property
    def _knots(self) -> Array:
        """The hints, which a larger system may thin, and the kinks, which it may not."""
        if not len(kinks := self._kink_times()):
            return self._hints
        return np.union1d(self._hints, kinks[(kinks > SMALLEST_TIME) & (kinks < LARGEST_TIME)])

    def _ages(self, name: str, ages: ArrayLike) -> Array:
        values, end = checks.floats(name, ages), self.support()[1]
        allowed = f"an age that can be survived: 0 or more, and below {end:g}"
        checks.every(name, values, (values >= 0) & (values < end), allowed)
        return values

    @quiet
    def _hazard_since(self, given: ArrayLike, t: ArrayLike) -> Any:
        """The integral of the hazard from each age to its time, or 0 if that is no later."""
        ages = self._resolved(self._ages("given", checks.aligned(given, like=t)))
        ages, times = np.broadcast_arrays(ages, checks.floats("t", t))
        end = self.support()[1]
        levels = np.select([times <= ages, times >= end], [0.0, np.inf], np.nan)
        inside = (times > ages) & (times < end)
        for age in np.unique(ages[inside]):
            later = inside & (ages == age)
            if age == 0:
                levels[later] = -self._logsf(times[later])
            else:
                gained = moments.log_hazard_gained(self._state, self._knots, age, times[later])
                levels[later] = np.exp(gained)
        return levels[()]

    @quiet
    def _resolved(self, t: ArrayLike) -> Array:
        """The times, with nan where the few units that are left depend on the end of a grid."""
        times, accuracy = checks.floats("t", t), self._grid_accuracy()
        is_late = (times > accuracy.resolved_until) & (times < np.inf)
        if not is_late.any():
            return times
        survival = self._evaluate(times, self._sf, before=1.0, at_infinity=0.0)
        is_lost = is_late & (survival < _WELL_ABOVE * accuracy.unresolved)
        if is_lost.any():
            warnings.warn(
                f"at t = {times[is_lost].min():.4g} a Weibull load-sharing group has all but "
                "surely failed, and its far tail is not resolved, so the result is nan",
                AccuracyWarning,
                stacklevel=4,
            )
        return np.where(is_lost, np.nan, times)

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
        self,
        t: ArrayLike,
        log_rate: Callable[[Array], Array],
        onset: Callable[[], Onset],
        tail: Callable[[], Tail],
    ) -> Any:
        times = checks.floats("t", t)
        rates = np.array(self._evaluate(times, lambda t: np.exp(log_rate(t)), 0, 0))
        if (times == 0).any():
            rates[times == 0] = onset().hazard
        if (times == np.inf).any():
            rates[times == np.inf] = tail().hazard
        if np.isnan(rates[(times == 0) | (times == np.inf)]).any():
            warnings.warn(
                "the limit of this rate at 0 or at infinity cannot be known, so it is nan",
                AccuracyWarning,
                stacklevel=4,
            )
        return rates[()]
