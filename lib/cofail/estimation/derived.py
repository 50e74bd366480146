"""Profile-likelihood limits of any positive figure computed from a fitted model.

They are the figure's least and greatest values over the parameters that a likelihood-ratio test
with one degree of freedom does not reject.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize

from cofail.estimation.likelihood import Likelihood
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError

# The region is taken to be endless where it reaches this many standard errors.
_FARTHEST = 300.0
_MOST_SEARCHED = 12
_STEP = 1e-4
_LOG_HUGE = 690.0
Figure = Callable[[Any], float]


class Region:
    """The parameters not rejected, in coordinates x that count standard errors from the peak."""

    def __init__(self, surface: Likelihood, quantile: float) -> None:
        self.surface, self.quantile = surface, quantile
        self.inside = np.isfinite(surface.best)
        covariance = surface.covariance[np.ix_(self.inside, self.inside)]
        self.is_known = bool(np.isfinite(covariance).all())
        self.axes = np.linalg.cholesky(covariance) if self.is_known else covariance
        # A parameter at 0 moves up from there, in its own scale, by parts of its profile limit.
        self.edges = {
            i: surface.natural(i, np.clip(surface.profile_limit(i, 1, quantile), -30, 30))
            for i in np.flatnonzero(~self.inside).tolist()
        }

    def point(self, x: Array) -> Array:
        z = self.surface.best.copy()
        z[self.inside] += self.axes @ x[self.inside]
        for i, limit in self.edges.items():
            value = max(x[i], 0) * limit / self.quantile
            z[i] = (
                -np.log(-np.log(min(value, 1 - 1e-12)))
                if self.surface.is_probability(i)
                else np.log(value)
            )
        return z

    def room(self, x: Array) -> float:
        """Positive inside the region, and nearly linear in x."""
        try:
            fall = self.surface.peak - self.surface.at(self.point(x))
        except (ValueError, ArithmeticError):  # No model has such parameters.
            fall = np.inf
        return self.quantile - np.sqrt(2 * np.clip(np.nan_to_num(fall, nan=np.inf), 0, 1e6))

    def edge(self, direction: Array) -> Array | None:
        """Where a ray from the peak leaves the region; None if it never does."""
        unit, near, far = direction / np.linalg.norm(direction), 0.0, self.quantile
        while self.room(far * unit) > 0:
            if far > _FARTHEST:
                return None
            near, far = far, 2 * far
        return unit * brentq(lambda reach: self.room(reach * unit), near, far, xtol=1e-7)

    @quiet
    def limits(
        self, figure: Figure, search: bool = True, sides: tuple[int, ...] = (0, 1)
    ) -> tuple[float, float]:
        """Without ``search``, or with many parameters, each limit is sought only in the direction
        in which the figure changes fastest at the peak. That is right to first order."""
        if (points := self._points(figure, search, sides)) is None:
            return np.nan, np.nan
        centre = self._height(figure, np.zeros(len(self.inside)))
        ends = [np.nan, np.nan]
        for side, x in zip(sides, points, strict=True):
            ends[side] = (2 * side - 1) * np.inf if x is None else self._height(figure, x)
        low, high = ends
        return float(np.exp(min(low, centre))), float(np.exp(max(high, centre)))

    @quiet
    def extremes(self, figure: Figure, search: bool, sides: tuple[int, ...]) -> list[Any] | None:
        """The models at the low (0) or high (1) limit; None for a limit that is open."""
        if (points := self._points(figure, search, sides)) is None:
            return None
        return [None if x is None else self.surface.build(self.point(x)) for x in points]

    @quiet
    def slope(self, figure: Figure) -> Array:
        """Of the figure's logarithm at the peak; nan where there is none."""
        origin = np.zeros(len(self.inside))
        centre = self._height(figure, origin) if self.is_known else np.nan
        if not abs(centre) < _LOG_HUGE:
            return origin * np.nan
        steps = _STEP * np.eye(len(origin))
        return np.array([self._height(figure, step) - centre for step in steps]) / _STEP

    def _height(self, figure: Figure, x: Array) -> float:
        try:
            value = figure(self.surface.build(self.point(x)))
        except (ValueError, ConvergenceError):
            if not x.any():
                raise
            return np.nan  # beyond the range of a double: an open limit
        return float(np.clip(np.log(value), -_LOG_HUGE - 1, _LOG_HUGE + 1))

    def _points(
        self, figure: Figure, search: bool, sides: tuple[int, ...]
    ) -> list[Array | None] | None:
        if np.isnan(slope := self.slope(figure)).any():
            return None
        is_searched = search and 1 < len(slope) <= _MOST_SEARCHED
        return [self._extreme(figure, slope, 2 * side - 1, is_searched) for side in sides]

    def _extreme(self, figure: Figure, slope: Array, sign: int, is_searched: bool) -> Array | None:
        direction = np.where(self.inside, sign * slope, np.maximum(sign * slope, 0))
        if not direction.any():
            return direction
        ends = [self.edge(direction)]
        if is_searched and ends[0] is not None:
            scale = sign / np.linalg.norm(direction)
            found = minimize(
                lambda x: -scale * np.nan_to_num(self._height(figure, x)),
                ends[0],
                method="SLSQP",
                bounds=[(-_FARTHEST * inside, _FARTHEST) for inside in self.inside],
                constraints={"type": "ineq", "fun": self.room},
                options={"ftol": 3e-4, "eps": 1e-5, "maxiter": 60},
            )
            if np.abs(found.x).max() > 0.99 * _FARTHEST and self.room(found.x) > -1e-3:
                ends.append(None)
            elif found.x.any():
                ends.append(found.x if abs(self.room(found.x)) < 5e-4 else self.edge(found.x))
        heights = np.array([np.nan if x is None else sign * self._height(figure, x) for x in ends])
        return ends[int(np.argmax(heights))] if (heights < _LOG_HUGE).all() else None
