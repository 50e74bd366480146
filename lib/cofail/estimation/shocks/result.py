"""The result of a fit to failures per shock."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.drawing.axes import axes_or_current, draw_band, draw_points
from cofail.estimation.causes.data import observed_lives
from cofail.estimation.derived import Curve
from cofail.estimation.fit import Fit
from cofail.estimation.shocks.count import is_open
from cofail.models.shocks import ShockModel
from cofail.numerics import checks
from cofail.numerics.arrays import Array, blocks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VALUES_AT_ONCE = 100_000


@dataclass(frozen=True, kw_only=True, eq=False)
class ShockFit(Fit[ShockModel]):
    """The fit of failures per shock, as `fit_cumulative_shock` returns it.

    It has all the methods of a `Fit`. Times in ``reliability_band`` count shocks, and the group
    there needs one unit to survive each. To give the model a life in time, pass it to
    `ShockLifetime` with a rate of shocks.

    Attributes
    ----------
    model : CumulativeShock, BinomialFailureRate or None
        The fitted model, whose g(k) is the probability that shock k fails a given unit.
    params : mapping of str to float
        ``p``, which is g(1), and ``alpha``, the pace at which g rises. The constant model has only
        ``p``. The lethal model has ``lethal``, the share of shocks that fail every unit, and ``p``
        for the other shocks.
    shocks : int or None
        The number of shocks of the longest history, as given or as estimated.
    shocks_profile : pandas.DataFrame or None
        If the number of shocks was estimated, the best fit at each candidate, indexed by
        ``shocks``. Its columns are ``log_p``, ``alpha``, ``loglik``, ``q`` and ``status``, which is
        a position from 0 to 3 among the members of `Status`. The lethal model has ``lethal`` in
        place of ``alpha``.
    q : float
        Q(θ|θ), the expected log-likelihood of the complete data. With zeros recorded it is
        ``loglik``.
    limiting_aic : float
        Where no estimate exists because ever more extreme parameters fit ever better, the AIC that
        those fits tend to. Otherwise it is nan.
    totals : numpy.ndarray
        Each system's number of shocks.
    loglik : float
        The log-likelihood of the observed data at the estimate, with all its constants. It is nan
        without an estimate.
    status : Status
        Whether there is an estimate.
    message : str
        What ``status`` means for these data, in a sentence or two.
    likelihood : object or None
        The likelihood as a function of the free parameters, from which the intervals are computed.
    data : object or None
        The checked records. A fit that has no estimate may keep none.
    refit : callable or None
        Fits the same model to other records in the form of ``data``. `goodness_of_fit` uses it.

    Examples
    --------
    >>> import cofail as cf
    >>> fit = cf.fit_cumulative_shock([0, 1, 2, 3, 4, 5, 6, 6, 6, 6], units=8, model="1-1")
    >>> print(fit.shocks, f"{fit.model.failure_probability(12):.3f}")
    10 0.833
    >>> fit.failure_probability_band(12).loc[12].round(3).to_dict()
    {'probability': 0.833, 'low': 0.688, 'high': 0.925}
    """

    shocks: int | None = None
    shocks_profile: pd.DataFrame | None = field(default=None, repr=False)
    q: float = math.nan
    limiting_aic: float = field(default=math.nan, repr=False)
    totals: Array = field(default_factory=lambda: np.zeros(0, dtype=int), repr=False)

    @property
    def is_count_open(self) -> bool:
        """Whether the number of shocks was estimated, and the data cannot tell it."""
        return self.shocks_profile is not None and is_open(self.shocks_profile)

    @property
    def is_set_by_search(self) -> bool:
        """Whether the number of shocks ran to the end of the search, and no lethal one was found.

        That end then sets p, and so any life. This happens if no shock failed two units.
        """
        if self.model is None or self.shocks_profile is None:
            return False
        return self.shocks == self.shocks_profile.index[-1] and not self.model.lethal

    @property
    def shocks_by_number(self) -> tuple[Array, Array]:
        """Two arrays: the shock numbers 1, 2, ..., and how many systems had each.

        The shocks of a histogram all count as the first.
        """
        if self.data.is_histogram:
            return np.ones(1), self.totals.sum(keepdims=True)
        systems = np.cumsum(np.bincount(self.totals)[::-1])[::-1][1:]
        return np.arange(1.0, len(systems) + 1), systems

    def counts_by_size(self) -> pd.DataFrame:
        """Give the numbers of shocks that failed 0, 1, 2, ... units, as seen and as expected.

        Returns
        -------
        pandas.DataFrame
            A row for each number ``failed``, with the columns ``seen`` and ``expected``. There is
            no row for 0 if the number of shocks was estimated. Without an estimate, ``expected`` is
            nan.

        Examples
        --------
        >>> import cofail as cf
        >>> fit = cf.fit_cumulative_shock([0, 1, 2], count=[85, 10, 5], units=2, model="constant")
        >>> fit.counts_by_size().loc[2].round(2).to_dict()
        {'seen': 5.0, 'expected': 1.0}
        """
        seen, expected = self._seen_and_expected()
        table = pd.DataFrame({"seen": seen.astype(np.int64), "expected": expected})
        is_counted = self.data.zeros_recorded or (self.shocks and self.shocks_profile is None)
        return table.rename_axis("failed").iloc[0 if is_counted else 1 :]

    def _seen_and_expected(self) -> tuple[Array, Array]:
        """The shocks that went unrecorded count as seen to fail nothing."""
        seen = self.data.by_size.copy()
        if self.model is None:
            expected = np.full_like(seen, np.nan)
        elif self.model.is_constant:
            expected = self.totals.sum() * self.model.pmf(np.arange(len(seen)))
        else:
            k, systems = self.shocks_by_number
            sizes = np.arange(len(seen))[:, None]
            parts = blocks(len(k), max(_VALUES_AT_ONCE // len(seen), 1))
            expected = np.sum([self.model.pmf(sizes, k[i]) @ systems[i] for i in parts], axis=0)
        seen[0] += max(self.totals.sum() - seen.sum(), 0)
        return seen, expected

    def observed(self) -> pd.Series:
        """Give the share of systems in which no shock so far failed every unit.

        Returns
        -------
        pandas.Series
            The Kaplan-Meier estimate of that share, indexed by the number of shocks.

        Raises
        ------
        ValueError
            If the records are a histogram, or lack the shocks that failed nothing.
        """
        if self.data is None or self.data.is_histogram or not self.data.zeros_recorded:
            raise ValueError("only records of every shock, in order, show a reliability")
        lost = [np.flatnonzero(record == self.data.units) for record in self.data.records.values()]
        failed = np.array([len(shocks) > 0 for shocks in lost])
        ends = [s[0] + 1 if len(s) else n for s, n in zip(lost, self.data.lengths, strict=True)]
        return observed_lives(np.array(ends, dtype=float), failed, np.ones(len(ends)))

    def plot(self, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
        """Draw the fitted failure probability g and its confidence band, by shock number.

        Points show the fractions of units that failed, if every shock was recorded in order.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default they are the current ones.
        level : float, default 0.95
            The confidence level of the band.
        **style : dict
            Properties of the fitted line, such as ``color`` or ``label``, as Matplotlib's ``plot``
            takes them.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        ValueError
            If the fit has no estimate, or is by the paper's estimator.
        """
        band = self.failure_probability_band(
            np.arange(1, max(len(self.shocks_by_number[0]), 2) + 1), level
        )
        colour = draw_band(ax := axes_or_current(ax), band.index, *band.to_numpy().T, **style)
        if self.data.zeros_recorded and not self.data.is_histogram:
            failed, spared = self.data.totals
            draw_points(ax, pd.Series(failed / (failed + spared), band.index), color=colour)
        ax.set(xlabel="Shock number", ylabel="Fraction of units failed")
        return ax

    @property
    def free_parameters(self) -> int:
        """The number of parameters that were estimated, with the number of shocks if that was."""
        estimated_shocks = self.model is not None and self.shocks_profile is not None
        return super().free_parameters + estimated_shocks

    def failure_probability_band(self, k: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """Give the fitted probability g(k) that shock k fails a unit, with pointwise limits.

        Parameters
        ----------
        k : array_like of int
            The shock numbers, counted from 1.
        level : float, default 0.95
            The confidence level, strictly between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            A row for each shock, indexed by ``k``. The columns are the fitted ``probability`` and
            its confidence limits ``low`` and ``high``.

        Raises
        ------
        ValueError
            If the fit has no estimate, or is by the paper's estimator.
        """
        numbers = checks.floats("k", k).ravel()
        band = self._band(
            "probability", lambda m, k: -np.log(m.failure_probability(k)), numbers, level
        )
        return band.set_axis(pd.Index(numbers, name="k"))


@dataclass(frozen=True, kw_only=True, eq=False)
class PaperShockFit(ShockFit):
    """The maximum of Q(θ|θ). It is not the peak of ``loglik``, whose intervals do not apply."""

    estimated: tuple[str, ...]

    @property
    def free_parameters(self) -> int:
        return super().free_parameters + len(self.estimated)

    @property
    def aic(self) -> float:
        return math.nan

    def _band(self, name: str, cumulative_hazard: Curve, at: Array, level: float) -> pd.DataFrame:
        raise ValueError(
            "the maximum of Q(θ|θ) is not maximum likelihood, and has no band: take the curve from "
            "the fit's model, or fit with estimator='likelihood'"
        )
