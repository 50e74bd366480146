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

from cofail.blocks.element import Element
from cofail.blocks.lifetime_core import LifetimeCore
from cofail.blocks.sampling import Seed, Size, draw
from cofail.drawing.display import diagram_html
from cofail.drawing.lifetimes import plot_lifetime
from cofail.drawing.outline import outline
from cofail.numerics import checks, moments
from cofail.numerics.arrays import Array, FloatOrArray, quiet
from cofail.numerics.limits import Tail

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LifetimeCurve = Literal["sf", "cdf", "pdf", "hazard", "cumulative_hazard"]


class Lifetime(LifetimeCore, Element):
    """The distribution of the time to failure of a unit or of a whole system.

    This is the base of every model that has a life: single units such as `Weibull`, structures such
    as `Series`, dependent pairs and competing causes. A lifetime is immutable, and can itself be a
    block of a larger structure. Below, T stands for the time of failure. Every lifetime has these
    methods:

    - `sf` and `cdf` give the reliability and the probability of failure at a time. `logsf` and
      `logcdf` give their logarithms.
    - `hazard`, `cumulative_hazard`, `pdf` and `logpdf` say how fast failures come at a time.
    - `ppf`, `isf`, `median`, `interval` and `support` give the times by which a share of the units
      has failed.
    - `mean` gives the mean time to failure (MTTF). `mean_residual_life`, `var`, `std` and `moment`
      give other averages.
    - `rvs` draws random lives, and `plot` draws a curve.

    The methods are vectorised as in SciPy: a number gives a float, and an array gives an array of
    the same shape. In Jupyter a lifetime displays its main figures, and a system its block diagram
    too.

    A model has no unit of time of its own. Choose one, such as hours, and give every time in that
    unit and every rate per that unit. Cycles or kilometres serve as well.

    See Also
    --------
    as_lifetime : Turn a SciPy distribution into a lifetime.
    FromHazard : Make a lifetime from a hazard function, with no subclass.
    Unavailable : The base of the blocks that have no lifetime.

    Notes
    -----
    To write a lifetime of your own, subclass this class and define two methods. ``_state(t)`` takes
    a flat array of positive, finite times, and returns a ``State`` that holds log sf, log cdf and
    log hazard at each. ``_landmarks()`` returns sorted times that span the distribution, including
    any at which its density jumps or bends. All else is computed from those two.

    A subclass may replace ``_mean``, ``_raw_moment``, ``_variance``, ``_time_at`` and ``_sample``
    where it has a closed form or a physical process. Unless it states ``_limit_at_zero``, that is
    read from extreme times. Unless it states ``_limit_at_infinity``, ``hazard(inf)`` is nan.

    `independent` cannot see whether your class holds a dependence, and asks unless you say. Define
    ``_independent(self, apart)`` to return a pair: the block without its dependence, and a sentence
    on what that changed. For one unit that is ``self, ""``. Calling ``apart`` on a block within
    yours gives that block's own counterpart. The same holds for a subclass of `Unavailable`.

    Examples
    --------
    A unit and a system answer the same questions. The times here are in hours.

    >>> import cofail as cf
    >>> pump = cf.Weibull(shape=2, scale=1000)
    >>> for life in (pump, cf.Parallel(pump, pump)):
    ...     print(f"reliability {life.sf(500):.3f}, MTTF {life.mean():.0f}")
    reliability 0.779, MTTF 886
    reliability 0.951, MTTF 1146

    This is a lifetime of one's own, with the survival function 1 / (1 + t / 1000)³.

    >>> import numpy as np
    >>> from cofail.numerics.logspace import State
    >>> class Lomax(cf.Lifetime):
    ...     def _state(self, t):
    ...         cumulative_hazard, hazard = 3 * np.log1p(t / 1000), 3 / (1000 + t)
    ...         return State.from_cumulative_hazard(np.log(cumulative_hazard), np.log(hazard))
    ...     def _landmarks(self):
    ...         return np.geomspace(1, 1e6, 7)
    ...     def _independent(self, apart):
    ...         return self, ""
    >>> print(f"{Lomax().sf(1000):.3f} {Lomax().mean():.1f}")
    0.125 500.0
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
        """The reliability, or survival function: the probability of surviving past a time.

        This is P(T > t). With ``given`` it is P(T > t | T > given), the reliability of a unit that
        has already reached that age. Both are ages from new, so the chance that a unit of age 500
        lasts 100 more is ``sf(600, given=500)``.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.
        given : float or array_like, optional
            An age that the unit is known to have survived, in the same unit of time. It is
            broadcast against ``t``.

        Returns
        -------
        float or ndarray
            The probability of surviving past each time. It is 1 at times up to 0, or up to
            ``given``.

        Raises
        ------
        ValueError
            If ``given`` is negative, or is an age that no unit can survive.

        See Also
        --------
        cdf : The complement, which stays accurate when failure is very unlikely.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> pump.sf([100, 600, 2000]).round(4)
        array([0.99  , 0.6977, 0.0183])
        >>> print(f"{pump.sf(600, given=500):.6f}")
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
        """The probability of failing by a time, also called the unreliability.

        This is P(T ≤ t), the cumulative distribution function. It is accurate however small it is,
        whereas ``1 - sf(t)`` loses its digits to rounding. With ``given`` it is P(T ≤ t | T >
        given). Both are ages from new.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.
        given : float or array_like, optional
            An age that the unit is known to have survived, in the same unit of time. It is
            broadcast against ``t``.

        Returns
        -------
        float or ndarray
            The probability of having failed by each time. It is 0 at times up to 0, or up to
            ``given``.

        Raises
        ------
        ValueError
            If ``given`` is negative, or is an age that no unit can survive.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.cdf(600):.4f} {pump.cdf(600, given=500):.4f}")
        0.3023 0.1042
        >>> print(f"{cf.KOutOfN(k=1, n=4, unit=pump).cdf(1):.3g}")
        1e-24
        """
        if given is not None:
            return -np.expm1(-self._hazard_since(given, t))
        return self._evaluate(t, lambda t: np.exp(self._state(t).logcdf), 0.0, 1.0)

    @overload
    def logsf(self, t: float) -> float: ...
    @overload
    def logsf(self, t: ArrayLike) -> Array: ...
    def logsf(self, t: ArrayLike) -> FloatOrArray:
        """The natural logarithm of the reliability `sf`.

        It stays accurate where the reliability itself is too small for a float.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            log P(T > t) at each time.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.sf(50_000)} {pump.logsf(50_000):.1f}")
        0.0 -2500.0
        """
        return self._evaluate(self._resolved(t), self._logsf, 0.0, -np.inf)

    @overload
    def logcdf(self, t: float) -> float: ...
    @overload
    def logcdf(self, t: ArrayLike) -> Array: ...
    def logcdf(self, t: ArrayLike) -> FloatOrArray:
        """The natural logarithm of the probability of failure `cdf`.

        It stays accurate where the probability itself is too small for a float.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            log P(T ≤ t) at each time.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.logcdf(1):.3f}")
        -13.816
        """
        return self._evaluate(t, lambda t: self._state(t).logcdf, -np.inf, 0.0)

    @overload
    def cumulative_hazard(self, t: float) -> float: ...
    @overload
    def cumulative_hazard(self, t: ArrayLike) -> Array: ...
    def cumulative_hazard(self, t: ArrayLike) -> FloatOrArray:
        """The integral of the `hazard` from 0 to a time, which equals -log sf(t).

        It is the mean number of failures by then of a unit that each repair leaves as old as it
        was.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The cumulative hazard at each time. It has no unit.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> pump.cumulative_hazard([500, 1000, 2000]).round(2)
        array([0.25, 1.  , 4.  ])
        """
        return 0.0 - self.logsf(t)

    @overload
    def pdf(self, t: float) -> float: ...
    @overload
    def pdf(self, t: ArrayLike) -> Array: ...
    def pdf(self, t: ArrayLike) -> FloatOrArray:
        """The probability density of the time of failure, which is the slope of `cdf`.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The density at each time, per unit of time. At t = 0 it is the limit from above.

        See Also
        --------
        hazard : The rate of failure among the survivors, and not among all units.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.pdf(500):.3e}")
        7.788e-04
        """
        return self._rate(t, lambda t: self._state(t).logpdf, self._limit_at_zero, _no_rate)

    @overload
    def logpdf(self, t: float) -> float: ...
    @overload
    def logpdf(self, t: ArrayLike) -> Array: ...
    @quiet
    def logpdf(self, t: ArrayLike) -> FloatOrArray:
        """The natural logarithm of the density `pdf`.

        It stays accurate where the density itself is too small for a float.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The logarithm of the density at each time.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.logpdf(500):.3f}")
        -7.158
        """
        times = self._resolved(t)
        logs = np.array(self._evaluate(times, lambda t: self._state(t).logpdf, -np.inf, -np.inf))
        if (times == 0).any():
            logs[times == 0] = np.log(self.pdf(0.0))
        return logs[()]

    @overload
    def hazard(self, t: float) -> float: ...
    @overload
    def hazard(self, t: ArrayLike) -> Array: ...
    def hazard(self, t: ArrayLike) -> FloatOrArray:
        """The hazard: the rate of failure among the units that have survived to a time.

        This is pdf(t) / sf(t), and it stays accurate where both are too small for a float. A hazard
        that rises with age means wear, and one that falls means early failures.

        Parameters
        ----------
        t : float or array_like
            The time, counted from new, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The hazard at each time, in failures per unit of time. At 0 and at infinity it is the
            limit.

        Warns
        -----
        AccuracyWarning
            Where the hazard cannot be known, and is therefore nan: for a user's function at
            infinity, and past the ``resolved_until`` of a Weibull `LoadSharing` group.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> pump.hazard([0, 500, 1000]).round(6)
        array([0.   , 0.001, 0.002])
        """
        return self._rate(
            self._resolved(t),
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
        """The time by which a given share of the units has failed: the inverse of `cdf`.

        So ``ppf(0.1)`` is the B10 life, by which 10% have failed.

        Parameters
        ----------
        q : float or array_like
            The share that has failed, from 0 to 1.

        Returns
        -------
        float or ndarray
            The time for each share, in the unit of time of the model. It is nan for a share outside
            0 to 1.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.ppf(0.1):.1f}")
        324.6
        """
        return self._quantile(-np.log1p(-checks.floats("q", q)))

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Array: ...
    @quiet
    def isf(self, q: ArrayLike) -> FloatOrArray:
        """The time that a given share of the units survives: the inverse of `sf`.

        Parameters
        ----------
        q : float or array_like
            The share that survives, which is the reliability, from 0 to 1.

        Returns
        -------
        float or ndarray
            The time for each share, in the unit of time of the model. It is nan for a share outside
            0 to 1.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.isf(0.99):.1f}")
        100.3
        """
        return self._quantile(-np.log(checks.floats("q", q)))

    def median(self) -> float:
        """The median life: the time by which half of the units have failed.

        Returns
        -------
        float
            The median, in the unit of time of the model.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.median():.1f}")
        832.6
        """
        return float(self.ppf(0.5))

    @overload
    def interval(self, confidence: float) -> tuple[float, float]: ...
    @overload
    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]: ...
    @quiet
    def interval(self, confidence: ArrayLike) -> tuple[FloatOrArray, FloatOrArray]:
        """The two times between which a given share of the units fails.

        Equal shares fail before the first and after the second. This describes the scatter of
        lives. It is not a confidence interval of a fitted parameter.

        Parameters
        ----------
        confidence : float or array_like
            The share that fails between the two times, from 0 to 1.

        Returns
        -------
        low, high : float or ndarray
            The two times, in the unit of time of the model.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> low, high = pump.interval(0.9)
        >>> print(f"{low:.0f} to {high:.0f}")
        226 to 1731
        """
        share = checks.floats("confidence", confidence)
        checks.every("confidence", share, ~((share < 0) | (share > 1)), "from 0 to 1")
        return self.ppf((1 - share) / 2), self.isf((1 - share) / 2)

    @overload
    def mean(self, given: float | None = None) -> float: ...
    @overload
    def mean(self, given: ArrayLike) -> Array: ...
    @quiet
    def mean(self, given: ArrayLike | None = None) -> FloatOrArray:
        """The mean time to failure (MTTF), which is the area under the reliability curve.

        With ``given`` it is E[T | T > given]: the mean age at failure, from new, of the units that
        reach that age. The life that they have left is `mean_residual_life`.

        Parameters
        ----------
        given : float or array_like, optional
            An age that the unit is known to have survived, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The mean, in the same unit of time, with one value for each ``given``. It is inf where
            the tail of the distribution is too heavy to have a mean.

        Raises
        ------
        ValueError
            If ``given`` is negative, or is an age that no unit can survive.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.mean():.1f} {pump.mean(given=500):.1f}")
        886.2 1045.6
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
        """The mean life left to a unit that has reached an age: E[T - age | T > age].

        Parameters
        ----------
        age : float or array_like
            The age that the unit has survived, in the unit of time of the model.

        Returns
        -------
        float or ndarray
            The mean time from each age to the failure, in the same unit of time.

        Raises
        ------
        ValueError
            If ``age`` is negative, or is an age that no unit can survive.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> pump.mean_residual_life([0, 500, 1000]).round(1)
        array([886.2, 545.6, 378.9])
        """
        ages = self._resolved(self._ages("age", age))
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
        """The mean of a power of the life: E[T^order].

        Parameters
        ----------
        order : int
            The power, a whole number from 0 to 1000.

        Returns
        -------
        float
            The moment, in the unit of time raised to ``order``. It is inf where the tail of the
            distribution is too heavy to have one.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.moment(2):.0f}")
        1000000
        """
        order = checks.whole("order", order, 0, 1000)
        if order <= 1:
            return self.mean() if order else 1.0
        return float(self._raw_moment(order))

    @quiet
    def var(self) -> float:
        """The variance of the life.

        Returns
        -------
        float
            The variance, in the square of the unit of time. It is inf where the tail of the
            distribution is too heavy to have one.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.var():.0f}")
        214602
        """
        return float(self._variance())

    @quiet
    def std(self) -> float:
        """The standard deviation of the life, which is the square root of `var`.

        Returns
        -------
        float
            The standard deviation, in the unit of time of the model. It is inf if the variance is.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> print(f"{pump.std():.1f}")
        463.3
        """
        return math.sqrt(self._variance())

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> float: ...
    @overload
    def rvs(self, size: int | tuple[int, ...], random_state: Seed = None) -> Array: ...
    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> FloatOrArray:
        """Draw random lives.

        Parameters
        ----------
        size : int or tuple of int, optional
            How many lives to draw, or the shape of the array of them. The default is a single life.
        random_state : int, Generator, RandomState or SeedSequence, optional
            A seed or a NumPy generator, which makes the draws repeatable. By default they differ at
            each call.

        Returns
        -------
        float or ndarray
            The times of failure, in the unit of time of the model. It is a float if no ``size`` is
            given.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> lives = pump.rvs(100_000, random_state=1)
        >>> print(lives.shape, f"{(lives > 500).mean():.1f} {pump.sf(500):.1f}")
        (100000,) 0.8 0.8
        """
        return draw(self._sample, size, random_state)

    def support(self) -> tuple[float, float]:
        """The earliest and the latest possible time of failure.

        Returns
        -------
        start, end : float
            The two times, in the unit of time of the model. For most lifetimes they are 0 and inf.

        Examples
        --------
        >>> import cofail as cf
        >>> from scipy import stats
        >>> cf.as_lifetime(stats.uniform(loc=200, scale=300)).support()
        (200.0, 500.0)
        """
        return 0.0, np.inf

    def plot(
        self,
        what: LifetimeCurve = "sf",
        t: ArrayLike | None = None,
        ax: Axes | None = None,
        **style: Any,
    ) -> Axes:
        """Draw one function of the lifetime against time, with Matplotlib.

        Parameters
        ----------
        what : {"sf", "cdf", "pdf", "hazard", "cumulative_hazard"}, default "sf"
            The method whose values are drawn.
        t : array_like, optional
            The times to draw at, in the unit of time of the model. By default they run until 99% of
            the units have failed, or to 30 times the median life if that is sooner.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is the current axes.
        **style : Any
            Properties of a Matplotlib line, such as ``color``. A ``label`` goes in the legend.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import cofail as cf
        >>> pump = cf.Weibull(shape=2, scale=1000)
        >>> from matplotlib.figure import Figure
        >>> ax = pump.plot("hazard", ax=Figure().subplots(), label="one pump")
        >>> ax = cf.Parallel(pump, pump).plot("hazard", ax=ax, label="two pumps")
        >>> ax.get_ylabel(), len(ax.lines)
        ('Hazard', 2)
        """
        if not isinstance(what, str) and ax is None and hasattr(what, "plot"):
            what, ax = "sf", what  # as a fit's plot is called
        return plot_lifetime(self, what, t, ax, style)

    def _repr_html_(self) -> str:
        figures = {"B10 life": self.ppf(0.1), "median": self.median(), "mean": self.mean()}
        cells = "".join(f"<tr><th>{k}</th><td>{v:.6g}</td></tr>" for k, v in figures.items())
        top, code = outline(self), html.escape(textwrap.shorten(repr(self), 400, placeholder=" …"))
        diagram = diagram_html(top) if top.parts else ""
        return f"<p><code>{code}</code></p>{diagram}<table>{cells}</table>"


def _no_rate() -> Tail:
    return Tail.exactly(0.0)
