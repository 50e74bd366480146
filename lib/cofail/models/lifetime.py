"""The interface shared by everything that fails."""

from __future__ import annotations

import html
import inspect
import math
import textwrap
from dataclasses import field
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from cofail.drawing.display import diagram_html
from cofail.drawing.lifetimes import plot_lifetime
from cofail.drawing.outline import Inner, Node, outline
from cofail.models.lifetime_core import LifetimeCore
from cofail.models.sampling import Seed, Size, draw
from cofail.numerics import checks, moments
from cofail.numerics.arrays import Array, FloatOrArray, quiet
from cofail.numerics.limits import Tail

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LifetimeCurve = Literal["sf", "cdf", "pdf", "hazard", "cumulative_hazard"]


class Lifetime(LifetimeCore):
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

    @overload
    def sf(self, t: float, given: float | None = None) -> float: ...
    @overload
    def sf(self, t: ArrayLike, given: ArrayLike | None = None) -> Array: ...
    def sf(self, t: ArrayLike, given: ArrayLike | None = None) -> FloatOrArray:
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

    @overload
    def cdf(self, t: float, given: float | None = None) -> float: ...
    @overload
    def cdf(self, t: ArrayLike, given: ArrayLike | None = None) -> Array: ...
    def cdf(self, t: ArrayLike, given: ArrayLike | None = None) -> FloatOrArray:
        """The probability of failing by ``t``; accurate however small it is.

        With ``given``, it is P(T ≤ t | T > given). Both are ages from new.
        """
        if given is not None:
            return -np.expm1(-self._hazard_since(given, t))
        return self._evaluate(t, lambda t: np.exp(self._state(t).logcdf), 0.0, 1.0)

    @overload
    def logsf(self, t: float) -> float: ...
    @overload
    def logsf(self, t: ArrayLike) -> Array: ...
    def logsf(self, t: ArrayLike) -> FloatOrArray:
        return self._evaluate(self._warn_if_unresolved(t), self._logsf, 0.0, -np.inf)

    @overload
    def logcdf(self, t: float) -> float: ...
    @overload
    def logcdf(self, t: ArrayLike) -> Array: ...
    def logcdf(self, t: ArrayLike) -> FloatOrArray:
        return self._evaluate(t, lambda t: self._state(t).logcdf, -np.inf, 0.0)

    @overload
    def cumulative_hazard(self, t: float) -> float: ...
    @overload
    def cumulative_hazard(self, t: ArrayLike) -> Array: ...
    def cumulative_hazard(self, t: ArrayLike) -> FloatOrArray:
        """-log sf."""
        return 0.0 - self.logsf(t)

    @overload
    def pdf(self, t: float) -> float: ...
    @overload
    def pdf(self, t: ArrayLike) -> Array: ...
    def pdf(self, t: ArrayLike) -> FloatOrArray:
        """The density. At t = 0 it is the limit from above."""
        return self._rate(t, lambda t: self._state(t).logpdf, self._limit_at_zero, _no_rate)

    @overload
    def logpdf(self, t: float) -> float: ...
    @overload
    def logpdf(self, t: ArrayLike) -> Array: ...
    @quiet
    def logpdf(self, t: ArrayLike) -> FloatOrArray:
        """log pdf, also where the density underflows."""
        times = self._warn_if_unresolved(t)
        logs = np.array(self._evaluate(times, lambda t: self._state(t).logpdf, -np.inf, -np.inf))
        if (times == 0).any():
            logs[times == 0] = np.log(self.pdf(0.0))
        return logs[()]

    @overload
    def hazard(self, t: float) -> float: ...
    @overload
    def hazard(self, t: ArrayLike) -> Array: ...
    def hazard(self, t: ArrayLike) -> FloatOrArray:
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

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Array: ...
    @quiet
    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The time by which the share ``q`` has failed."""
        return self._quantile(-np.log1p(-checks.floats("q", q)))

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Array: ...
    @quiet
    def isf(self, q: ArrayLike) -> FloatOrArray:
        """The time that the share ``q`` survives."""
        return self._quantile(-np.log(checks.floats("q", q)))

    def median(self) -> float:
        return float(self.ppf(0.5))

    @overload
    def interval(self, confidence: float) -> tuple[float, float]: ...
    @overload
    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]: ...
    @quiet
    def interval(self, confidence: ArrayLike) -> tuple[FloatOrArray, FloatOrArray]:
        """The times that hold the share ``confidence`` between them, with equal tails outside."""
        share = checks.floats("confidence", confidence)
        checks.every("confidence", share, ~((share < 0) | (share > 1)), "from 0 to 1")
        return self.ppf((1 - share) / 2), self.isf((1 - share) / 2)

    @overload
    def mean(self, given: float | None = None) -> float: ...
    @overload
    def mean(self, given: ArrayLike) -> Array: ...
    @quiet
    def mean(self, given: ArrayLike | None = None) -> FloatOrArray:
        """Mean time to failure; ``inf`` where the tail is too heavy to have one.

        With ``given``, it is E[T | T > given]: the mean age at failure, from new, of the units
        that reach that age. The life that they have left is `mean_residual_life`.
        """
        if given is not None:
            return self._ages("given", given)[()] + self.mean_residual_life(given)
        return float(self._mean())

    @overload
    def mean_residual_life(self, age: float) -> float: ...
    @overload
    def mean_residual_life(self, age: ArrayLike) -> Array: ...
    @quiet
    def mean_residual_life(self, age: ArrayLike) -> FloatOrArray:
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

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> float: ...
    @overload
    def rvs(self, size: int | tuple[int, ...], random_state: Seed = None) -> Array: ...
    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> FloatOrArray:
        """Random lifetimes."""
        return draw(self._sample, size, random_state)

    def support(self) -> tuple[float, float]:
        """The earliest and the latest possible time of failure."""
        return 0.0, np.inf

    def plot(
        self,
        what: LifetimeCurve = "sf",
        t: ArrayLike | None = None,
        ax: Axes | None = None,
        **style: Any,
    ) -> Axes:
        """Draw ``sf``, ``cdf``, ``pdf``, ``hazard`` or ``cumulative_hazard`` in a line's style."""
        if not isinstance(what, str) and ax is None and hasattr(what, "plot"):
            what, ax = "sf", what  # as a fit's plot is called
        return plot_lifetime(self, what, t, ax, style)

    def _outline(self, inner: Inner) -> Node:
        """How it is drawn. ``inner`` gives the node of a block within it."""
        return Node(stand_in=type(self).__name__.lstrip("_"), like=repr(self))

    def _repr_html_(self) -> str:
        figures = {"B10 life": self.ppf(0.1), "median": self.median(), "mean": self.mean()}
        cells = "".join(f"<tr><th>{k}</th><td>{v:.6g}</td></tr>" for k, v in figures.items())
        top, code = outline(self), html.escape(textwrap.shorten(repr(self), 400, placeholder=" …"))
        diagram = diagram_html(top) if top.parts else ""
        return f"<p><code>{code}</code></p>{diagram}<table>{cells}</table>"


def _no_rate() -> Tail:
    return Tail.exactly(0.0)
