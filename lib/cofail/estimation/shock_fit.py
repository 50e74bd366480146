"""The result of a fit to failures per shock."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.drawing.axes import axes_or_current, draw_band, draw_points
from cofail.estimation.failure_data import observed_lives
from cofail.estimation.fit import Fit
from cofail.estimation.shock_count import is_open
from cofail.models.shocks import ShockModel
from cofail.numerics import checks
from cofail.numerics.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False)
class ShockFit(Fit[ShockModel]):
    """``shocks`` is the number of shocks (of the longest history), as given or as estimated.

    If it was estimated, ``shocks_profile`` has the best fit at each candidate number. Times in
    `reliability_band` count shocks, and the group there needs one unit to survive each. ``q`` is
    Q(θ|θ), the expected log-likelihood of the complete data; with zeros recorded it is ``loglik``.
    Where no estimate exists, ``limiting_aic`` is the AIC that ever better fits tend to.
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
    def shocks_by_number(self) -> tuple[Array, Array]:
        """Shock numbers, and how many systems had each. A histogram's all count as the first."""
        if self.data.is_histogram:
            return np.ones(1), self.totals.sum(keepdims=True)
        systems = np.cumsum(np.bincount(self.totals)[::-1])[::-1][1:]
        return np.arange(1.0, len(systems) + 1), systems

    def observed(self) -> pd.Series:
        """The share of systems in which no shock so far failed every unit."""
        if self.data is None or self.data.is_histogram or not self.data.zeros_recorded:
            raise ValueError("only records of every shock, in order, show a reliability")
        lost = [np.flatnonzero(record == self.data.units) for record in self.data.records.values()]
        failed = np.array([len(shocks) > 0 for shocks in lost])
        ends = [s[0] + 1 if len(s) else n for s, n in zip(lost, self.data.lengths, strict=True)]
        return observed_lives(np.array(ends, dtype=float), failed, np.ones(len(ends)))

    def plot(self, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
        """The fitted g and its band, over the fractions of units that failed if they are known."""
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
        estimated_shocks = self.model is not None and self.shocks_profile is not None
        return super().free_parameters + estimated_shocks

    def failure_probability_band(self, k: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """The fitted g at each shock, with pointwise limits ``low`` and ``high``."""
        numbers = checks.floats("k", k).ravel()
        band = self._band("probability", lambda m: -np.log(m.failure_probability(numbers)), level)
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

    def _band(
        self, name: str, cumulative_hazard: Callable[[Any], Array], level: float
    ) -> pd.DataFrame:
        raise ValueError(
            "the maximum of Q(θ|θ) is not maximum likelihood, and has no band: take the curve from "
            "the fit's model, or fit with estimator='likelihood'"
        )
