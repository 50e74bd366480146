"""The interface shared by everything that fails."""

import html
import inspect
import math
import textwrap
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cofail.drawing.display import diagram_html
from cofail.drawing.lifetimes import plot_lifetime
from cofail.drawing.outline import Inner, Node, outline
from cofail.numerics import checks, moments
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.errors import AccuracyWarning
from cofail.numerics.limits import Onset, Tail, probe_far_hazard, probe_onset
from cofail.numerics.logspace import State
from cofail.numerics.open_ends import LARGEST_TIME, SMALLEST_TIME
from cofail.numerics.roots import invert_increasing
from cofail.numerics.thinning import thinned_union

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Size = int | tuple[int, ...] | None
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

# Cumulative hazards at which a lifetime is sampled to guide integration and root finding.
LANDMARK_LEVELS = np.array([1e-9, 1e-5, 1e-2, 0.1, 0.4, 1.0, 2.5, 6.0, 15.0, 40.0])


class Accuracy(NamedTuple):
    """What a lifetime that is computed on a grid passes on to whatever contains it."""

    error: float = 0.0
    resolved_until: float = math.inf


class Lifetime(ABC):
    """An immutable distribution of a time to failure, vectorised as in SciPy.

    A subclass gives `_state` and `_landmarks`. It may replace `_mean`, `_raw_moment`, `_variance`,
    `_time_at` and `_sample` where it has a closed form or a physical process. Unless it states
    `_limit_at_zero` and `_limit_at_infinity`, they are estimated from extreme times.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A dataclass would take an inherited method as the default of a field of the same name.
        for name in {"interval", "moment", "std", "var"} & set(inspect.get_annotations(cls)):
            if name not in vars(cls):
                setattr(cls, name, field())

    @abstractmethod
    def _state(self, t: Array) -> State:
        """log sf, log cdf and log hazard at a flat, non-empty array of positive, finite times."""

    @abstractmethod
    def _landmarks(self) -> Array:
        """Sorted times that span the distribution and its features."""

    def sf(self, t: ArrayLike, given: ArrayLike | None = None) -> Any:
        """Reliability: the probability of surviving past ``t``.

        With ``given``, it is P(T > t | T > given). Both are ages from new, so the chance that a
        unit of age 500 lasts 100 more is ``sf(600, given=500)``.

        >>> from cofail import Weibull
        >>> print(f"{Weibull(shape=2, scale=1000).sf(600, given=500):.6f}")
        0.895834
        """
        if given is not None:
            return np.exp(-self._hazard_since(given, t))
        return self._evaluate(t, self._sf, before=1.0, at_infinity=0.0)

    def cdf(self, t: ArrayLike, given: ArrayLike | None = None) -> Any:
        """The probability of failing by ``t``; accurate however small it is.

        With ``given``, it is P(T ≤ t | T > given). Both are ages from new.
        """
        if given is not None:
            return -np.expm1(-self._hazard_since(given, t))
        return self._evaluate(t, lambda t: np.exp(self._state(t).logcdf), 0.0, 1.0)

    def logsf(self, t: ArrayLike) -> Any:
        return self._evaluate(self._warn_if_unresolved(t), self._logsf, 0.0, -np.inf)

    def logcdf(self, t: ArrayLike) -> Any:
        return self._evaluate(t, lambda t: self._state(t).logcdf, -np.inf, 0.0)

    def cumulative_hazard(self, t: ArrayLike) -> Any:
        """-log sf."""
        return 0.0 - self.logsf(t)

    def pdf(self, t: ArrayLike) -> Any:
        """The density. At t = 0 it is the limit from above."""
        return self._rate(t, lambda t: self._state(t).logpdf, self._limit_at_zero, _no_rate)

    @quiet
    def logpdf(self, t: ArrayLike) -> Any:
        """log pdf, also where the density underflows."""
        times = self._warn_if_unresolved(t)
        logs = np.array(self._evaluate(times, lambda t: self._state(t).logpdf, -np.inf, -np.inf))
        if (times == 0).any():
            logs[times == 0] = np.log(self.pdf(0.0))
        return logs[()]

    def hazard(self, t: ArrayLike) -> Any:
        """pdf / sf, also where both underflow. At 0 and at infinity it is the limit.

        A limit that cannot be known, as for a user's function at infinity, comes with an
        `AccuracyWarning`. It is then an estimate, or nan if the values show no trend.
        """
        return self._rate(
            self._warn_if_unresolved(t),
            lambda t: self._state(t).loghazard,
            self._limit_at_zero,
            self._limit_at_infinity,
        )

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
    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The times that hold the share ``confidence`` between them, with equal tails outside."""
        share = checks.floats("confidence", confidence)
        checks.every("confidence", share, ~((share < 0) | (share > 1)), "from 0 to 1")
        return self.ppf((1 - share) / 2), self.isf((1 - share) / 2)

    @quiet
    def mean(self, given: ArrayLike | None = None) -> Any:
        """Mean time to failure; ``inf`` where the tail is too heavy to have one.

        With ``given``, it is E[T | T > given]: the mean age at failure, from new, of the units
        that reach that age. The life that they have left is `mean_residual_life`.
        """
        if given is not None:
            return self._ages("given", given)[()] + self.mean_residual_life(given)
        return float(self._mean())

    @quiet
    def mean_residual_life(self, age: ArrayLike) -> Any:
        """E[T - age | T > age]: the mean life left to a unit that has reached ``age``."""
        ages = self._warn_if_unresolved(self._ages("age", age))
        if self._lacks_moment(1):
            return np.full(ages.shape, np.inf)[()]
        return self._evaluate(
            ages,
            lambda ages: moments.mean_residual(self._state, self._knots, ages),
            before=self._mean() if (ages == 0).any() else np.nan,
            at_infinity=np.nan,
        )

    @quiet
    def moment(self, order: int) -> float:
        """E[T^order], for a whole ``order``; ``inf`` where the tail is too heavy."""
        order = checks.whole("order", order, 0, 1000)
        if order <= 1:
            return self.mean() if order else 1.0
        return float(self._raw_moment(order))

    @quiet
    def var(self) -> float:
        """The variance; ``inf`` where the tail is too heavy to have one."""
        return float(self._variance())

    @quiet
    def std(self) -> float:
        return math.sqrt(self._variance())

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> Any:
        """Random lifetimes."""
        return draw(self._sample, size, random_state)

    def support(self) -> tuple[float, float]:
        """The earliest and the latest possible time of failure."""
        return 0.0, np.inf

    def plot(
        self, what: str = "sf", t: ArrayLike | None = None, ax: "Axes | None" = None, **style: Any
    ) -> "Axes":
        """Draw ``sf``, ``cdf``, ``pdf``, ``hazard`` or ``cumulative_hazard`` in a line's style."""
        if not isinstance(what, str) and ax is None and hasattr(what, "plot"):
            what, ax = "sf", what  # as a fit's plot is called
        return plot_lifetime(self, what, t, ax, style)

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
        if self.support()[1] < math.inf:
            return Tail.exactly(math.inf)
        return Tail.estimated(probe_far_hazard(lambda t: self._state(t).loghazard, self._knots[-1]))

    def _kink_times(self) -> Array:
        """Where the density may jump or bend. Any landmark might be such a time."""
        return np.append(self._hints, self.support())

    def _grid_accuracy(self) -> Accuracy:
        return Accuracy()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._quantile(rng.standard_exponential(count))

    @cached_property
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
        ages = self._warn_if_unresolved(self._ages("given", checks.aligned(given, like=t)))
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
    def _warn_if_unresolved(self, t: ArrayLike) -> Array:
        times, end = checks.floats("t", t), self._grid_accuracy().resolved_until
        if ((times > end) & (times < np.inf)).any():
            warnings.warn(
                f"past t = {end:.4g}, where a Weibull load-sharing group has all but surely "
                "failed, its hazard is extrapolated",
                AccuracyWarning,
                stacklevel=4,
            )
        return times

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
            rates[times == 0] = first = onset().hazard
            if math.isnan(first):
                _warn_of_unknown_limit("0", first)
        if (times == np.inf).any():
            rates[times == np.inf] = (last := tail()).hazard
            if not last.is_known:
                _warn_of_unknown_limit("infinity", last.hazard)
        return rates[()]

    def _outline(self, inner: Inner) -> Node:
        """How it is drawn. ``inner`` gives the node of a block within it."""
        return Node(stand_in=type(self).__name__.lstrip("_"), like=repr(self))

    def _repr_html_(self) -> str:
        figures = {"B10 life": self.ppf(0.1), "median": self.median(), "mean": self.mean()}
        cells = "".join(f"<tr><th>{k}</th><td>{v:.6g}</td></tr>" for k, v in figures.items())
        top, code = outline(self), html.escape(textwrap.shorten(repr(self), 400, placeholder=" …"))
        diagram = diagram_html(top) if top.parts else ""
        return f"<p><code>{code}</code></p>{diagram}<table>{cells}</table>"


class Smooth(Lifetime):
    """A lifetime that has no kinks, and no error of a grid, but those of its `_parts`."""

    def _parts(self) -> Sequence[Lifetime]:
        return ()

    def _kink_times(self) -> Array:
        return self._inherited[0]

    def _grid_accuracy(self) -> Accuracy:
        return self._inherited[1]

    @cached_property
    def _inherited(self) -> tuple[Array, Accuracy]:
        if not (parts := self._parts()):
            return np.empty(0), Accuracy()
        if len(parts) == 1:
            return parts[0]._kink_times(), parts[0]._grid_accuracy()
        errors, ends = zip(*(part._grid_accuracy() for part in parts), strict=True)
        kinks = np.unique(np.concatenate([part._kink_times() for part in parts]))
        return kinks, Accuracy(sum(errors), min(ends))


class Composed(Smooth):
    """A lifetime that equals another, built from simpler ones."""

    @abstractmethod
    def _compose(self) -> Lifetime: ...

    @cached_property
    def _equivalent(self) -> Lifetime:
        return self._compose()

    def _state(self, t: Array) -> State:
        return self._equivalent._state(t)

    def _landmarks(self) -> Array:
        return self._equivalent._hints

    def _parts(self) -> Sequence[Lifetime]:
        return (self._equivalent,)

    def _mean(self) -> float:
        return self._equivalent._mean()

    def _raw_moment(self, order: int) -> float:
        return self._equivalent._raw_moment(order)

    def _variance(self) -> float:
        return self._equivalent._variance()

    def _moment_limit(self) -> float:
        return self._equivalent._moment_limit()

    def _limit_at_zero(self) -> Onset:
        return self._equivalent._limit_at_zero()

    def _limit_at_infinity(self) -> Tail:
        return self._equivalent._limit_at_infinity()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._equivalent._sample(count, rng)

    def support(self) -> tuple[float, float]:
        return self._equivalent.support()


def shared_landmarks(parts: Iterable[Lifetime]) -> Array:
    """The hints of several lifetimes together, thinned where they crowd each other."""
    return thinned_union([part._hints for part in parts])


def draw(sample: Callable[[int, np.random.Generator], Array], size: Size, seed: Seed) -> Any:
    """Give a sampler of flat arrays SciPy's ``size`` and ``random_state``."""
    lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
    shape = tuple(checks.whole("size", length, 0, 10**10) for length in lengths)
    if isinstance(seed, np.random.RandomState):
        seed = int(seed.randint(2**31))
    values = sample(int(np.prod(shape)), np.random.default_rng(seed))
    return values.reshape(shape + values.shape[1:])[()]


def _no_rate() -> Tail:
    return Tail.exactly(0.0)


def _warn_of_unknown_limit(where: str, estimate: float) -> None:
    outcome = "show no clear trend" if math.isnan(estimate) else f"suggest {estimate:.6g}"
    warnings.warn(
        f"the limit of this rate at {where} cannot be known; its values at extreme times {outcome}",
        AccuracyWarning,
        stacklevel=5,
    )
