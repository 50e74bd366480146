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
                if self.surface.names[i] == "p"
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
    def limits(self, figure: Callable[[Any], float], search: bool = True) -> tuple[float, float]:
        """Without ``search``, or with many parameters, each limit is sought only in the direction
        in which the figure changes fastest at the peak. That is right to first order."""
        origin = np.zeros(len(self.inside))
        centre = float(figure(self.surface.build(self.surface.best)))
        if not (self.is_known and 0 < centre < np.inf):
            return np.nan, np.nan

        def height(x: Array) -> float:
            try:
                value = figure(self.surface.build(self.point(x)))
            except (ValueError, ConvergenceError):  # beyond the range of a double: an open limit
                return np.nan
            return float(np.clip(np.log(value), -_LOG_HUGE - 1, _LOG_HUGE + 1))

        slope = np.array([height(step) - np.log(centre) for step in _STEP * np.eye(len(origin))])
        if np.isnan(slope).any():
            return np.nan, np.nan
        is_searched = search and len(origin) <= _MOST_SEARCHED
        low, high = (self._extreme(height, slope / _STEP, sign, is_searched) for sign in (-1, 1))
        return min(low, centre), max(high, centre)

    def _extreme(
        self, height: Callable[[Array], float], slope: Array, sign: int, is_searched: bool
    ) -> float:
        direction = np.where(self.inside, sign * slope, np.maximum(sign * slope, 0))
        if not direction.any():
            return float(np.exp(height(direction)))
        ends = [self.edge(direction)]
        if is_searched and ends[0] is not None and len(slope) > 1:
            scale = sign / np.linalg.norm(direction)
            found = minimize(
                lambda x: -scale * np.nan_to_num(height(x)),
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
        heights = [_LOG_HUGE + 1 if x is None else sign * height(x) for x in ends]
        most = np.max(np.nan_to_num(heights, nan=_LOG_HUGE + 1))
        return float(np.exp(sign * (np.inf if most > _LOG_HUGE else most)))
