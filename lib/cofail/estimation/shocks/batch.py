"""Maximum likelihood for many complete samples of a cumulative-shock model at once.

Each model is a binomial regression on the shock's clock c, with a predictor θ0 + θ1 c:

=========  ======================  ==================  ============
models     predictor               θ0                  θ1
=========  ======================  ==================  ============
1-1, 1-2   -log(-log g)            -log(-log p)        alpha
1-3        -1 / log g              -1 / log p          alpha θ0
2-1, 2-2   -log(1 - g)             -log(1 - p)         alpha
2-3        g / (1 - g)             p / (1 - p)         alpha (1 + θ0)
=========  ======================  ==================  ============
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from cofail.estimation.fit import BOUNDARY, CONVERGED, NO_ESTIMATE, NOT_CONVERGED
from cofail.models.shocks import log_choose, shock_clock
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.logspace import State, log1mexp
from cofail.numerics.newton import Maxima, maximize

_LINKS = {"1-1": "loglog", "1-2": "loglog", "1-3": "inverse", "2-3": "odds"}
_CACHE_VALUES = 12_000
_START_BINS = 10
_TINY = 1e-50


class ShockEstimates(NamedTuple):
    """Where no estimate exists the parameters are nan, and ``loglik`` is the supremum."""

    log_p: Array
    alpha: Array
    loglik: Array
    status: Array


@dataclass(frozen=True, eq=False)
class Regression:
    """A model at given clock values, perhaps with ``log_p`` or ``alpha`` held."""

    model: str
    clock: Array
    log_p: float | None = None
    alpha: float | None = None

    @classmethod
    def over(cls, shocks: int, model: str, **held: float | None) -> "Regression":
        return cls(model, shock_clock(model, np.arange(1.0, shocks + 1)), **held)

    @property
    def link(self) -> str:
        return _LINKS.get(self.model, "log")

    @property
    def held(self) -> int | None:
        return 0 if self.log_p is not None else 1 if self.alpha is not None else None

    @property
    def lower(self) -> Array:
        return np.array([[-np.inf if self.link == "loglog" else 0.0], [0.0]])

    @cached_property
    def design(self) -> Array:
        """In function 3 a held alpha ties θ1 to θ0, so the columns change and θ1 stays alpha."""
        columns = np.array([np.ones_like(self.clock), self.clock])
        if self.alpha is not None and self.model[2] == "3":
            columns[0] += self.alpha * self.clock
            columns[1] *= self.link == "odds"
        return columns

    def predictor(self, log_g: Array) -> Array:
        match self.link:
            case "loglog":
                return -np.log(-log_g)
            case "inverse":
                return -1 / log_g
            case "log":
                return -log1mexp(log_g)
        return 1 / np.expm1(-log_g)

    def log_chances(self, predictor: Array) -> tuple[Array, Array]:
        """log g and log(1 - g)."""
        if self.link in ("log", "odds"):
            log_rest = -predictor if self.link == "log" else -np.log1p(predictor)
            return log1mexp(log_rest), log_rest
        log_level = -predictor if self.link == "loglog" else -np.log(predictor)
        return State.from_cumulative_hazard(log_level, log_level)[:2]

    def parameters(self, theta: Array) -> tuple[Array, Array]:
        """log p and alpha."""
        divisor = {"inverse": theta[0], "odds": 1 + theta[0]}.get(self.link, 1.0)
        return self.log_chances(theta[0])[0], theta[1] / (divisor if self.alpha is None else 1.0)

    def local(self, theta: Array, failed: Array, spared: Array) -> Array:
        """The log-likelihood less its constant, with derivatives, laid out for `maximize`."""
        value, score, weight = _terms(self.link, theta.T @ self.design, failed, spared)
        squares = self.design[[0, 0, 1]] * self.design[[0, 1, 1]]
        return np.vstack([value, self.design @ score.T, squares @ weight.T])


def _terms(link: str, eta: Array, failed: Array, spared: Array) -> tuple[Array, Array, Array]:
    """Each row's log-likelihood; each shock's first derivative in eta, and minus its second."""
    if link == "odds":
        odds = np.maximum(eta, _TINY, out=eta)
        value = np.vecdot(failed, np.log(odds)) - np.vecdot(
            trials := failed + spared, np.log1p(odds)
        )
        up, down = failed / odds, trials / (1 + odds)
        return value, up - down, up / odds - down / (1 + odds)
    if link == "log":
        g = -np.expm1(-np.maximum(eta, _TINY))
        score = failed / g - failed
        return np.vecdot(failed, np.log(g)) - np.vecdot(spared, eta), score - spared, score / g
    z = np.exp(-np.clip(eta, -300, 700)) if link == "loglog" else 1 / np.maximum(eta, _TINY)
    rest = -np.expm1(-z)
    value = np.vecdot(spared, np.log(rest)) - np.vecdot(failed, z)
    per_rest = z / rest
    up, down = failed * z, spared * (per_rest - z)
    if link == "loglog":
        return value, up - down, up + down * (per_rest - 1)
    return value, z * (up - down), z * z * (2 * up + down * (per_rest - 2))


@quiet
def fit_shock_batch(counts: Array, units: int, model: str) -> ShockEstimates:
    """Fit each row of ``counts``: the failures among ``units`` units at shocks 1, 2, ..."""
    regression = Regression.over(counts.shape[1], model)
    failed = counts.astype(float)
    estimates = estimate(regression, failed, units - failed)
    constant = log_choose(units, np.arange(units + 1))[counts].sum(axis=1)
    return estimates._replace(loglik=estimates.loglik + constant)


def estimate(regression: Regression, failed: Array, spared: Array) -> ShockEstimates:
    """Estimates with their status. The log-likelihood lacks the binomial coefficients."""
    exists = ~lacks_maximum(regression, failed, spared)
    theta, converged = np.full((2, len(failed)), np.nan), np.zeros(len(failed), dtype=bool)
    value, rows = np.empty(len(failed)), slice(None) if exists.all() else exists
    theta[:, rows], value[rows], converged[rows] = solve(regression, failed[rows], spared[rows])
    value[~exists] = _supremum(regression, failed[~exists], spared[~exists])
    return classify(regression, Maxima(theta, value, converged), exists)


def classify(regression: Regression, maxima: Maxima, exists: Array) -> ShockEstimates:
    theta = maxima.point.copy()
    if regression.alpha is None:  # Flat counts reach alpha = 0 with no slope, so only to rounding.
        size = 1.0 if regression.link == "loglog" else theta[0]
        theta[1, theta[1] * regression.clock[-1] < 1e-7 * size] = 0.0
    log_p, alpha = regression.parameters(theta)
    on_edge = theta == regression.lower
    if regression.held is not None:
        on_edge[regression.held] = False
    if regression.model[0] == "1":  # with p = 0 these models have no failures at all
        exists = exists & ~(log_p == -np.inf)
    status = np.select(
        [~exists, ~maxima.converged, on_edge.any(axis=0)],
        [NO_ESTIMATE, NOT_CONVERGED, BOUNDARY],
        CONVERGED,
    )
    log_p, alpha = np.where(status <= BOUNDARY, [log_p, alpha], np.nan)
    return ShockEstimates(log_p, alpha, maxima.value, status)


def lacks_maximum(regression: Regression, failed: Array, spared: Array) -> Array:
    """No unit fails, every unit does, or a step in g from none to all fits the data exactly."""
    has_failed, has_spared = failed > 0, spared > 0
    uniform: Any = ~(has_failed.any(axis=1) & has_spared.any(axis=1))
    if regression.alpha is not None:
        return uniform
    last_spared = failed.shape[1] - 1 - has_spared[:, ::-1].argmax(axis=1)
    can_step_late = regression.link == "loglog" and regression.log_p is None
    return uniform | (last_spared <= (has_failed.argmax(axis=1) if can_step_late else 0))


def _supremum(regression: Regression, failed: Array, spared: Array) -> Array:
    g = failed / np.maximum(failed + spared, _TINY)
    if regression.log_p is not None:
        g[:, 0] = np.exp(regression.log_p)
        g[~failed.any(axis=1)] = np.exp(regression.log_p)
    return (xlogy(failed, g) + xlogy(spared, 1 - g)).sum(axis=1)


def solve(
    regression: Regression, failed: Array, spared: Array, start: Array | None = None
) -> Maxima:
    """Newton's method from ``start``, or else from a cheap fit to the shocks pooled in bins."""
    shocks = failed.shape[1]
    lower = np.repeat(regression.lower, len(failed), axis=1)
    if regression.held is None and regression.link != "loglog":
        # A failure at the first shock keeps θ0 this far from 0, where the likelihood vanishes.
        share = failed[:, 0] / (failed.sum(axis=1) + spared.sum(axis=1))
        lower[0] = np.sqrt(share) if regression.link == "inverse" else 0.99 * share
    if start is None:
        start = _line_through_halves(regression, failed, spared)
        if shocks > 3 * _START_BINS and regression.held is None:
            edges = np.ceil(shocks * np.linspace(0, 1, _START_BINS + 1)[:-1] ** 2)
            member = np.searchsorted(edges, np.arange(shocks), side="right") - 1
            pool = np.eye(_START_BINS)[member]
            sizes = np.maximum(pool.sum(axis=0), 1)
            binned = Regression(regression.model, regression.clock @ pool / sizes)
            # A twentieth of a unit of each kind in each bin keeps this maximum finite and inside.
            padding = 0.05 * (np.arange(_START_BINS) == _START_BINS // 2)
            rough = _newton(
                binned, failed @ pool + padding, spared @ pool + padding, start, lower, 0.02
            )
            start = np.where(rough.converged, rough.point, start)
    return _newton(regression, failed, spared, start, lower, 1e-8)


def _newton(
    regression: Regression,
    failed: Array,
    spared: Array,
    start: Array,
    lower: Array,
    tolerance: float,
) -> Maxima:
    def objective(theta: Array, rows: Array) -> Array:
        local = np.empty((6, len(rows)))
        for part in blocks(len(rows), _CACHE_VALUES // failed.shape[1]):
            chosen = part if len(rows) == len(failed) else rows[part]
            local[:, part] = regression.local(theta[:, part], failed[chosen], spared[chosen])
        return local

    return maximize(objective, start, lower, regression.held, tolerance=tolerance)


def _line_through_halves(regression: Regression, failed: Array, spared: Array) -> Array:
    clock = regression.clock
    is_early = np.arange(len(clock)) < max(len(clock) // 3, 1)
    pool = np.column_stack([is_early, ~is_early]) * 1.0
    failures, trials = failed @ pool, failed @ pool + spared @ pool
    early, late = regression.predictor(np.log((failures + 0.3) / (trials + 0.6))).T
    early_clock, late_clock = clock @ pool / np.maximum(pool.sum(axis=0), 1)
    slope = np.maximum((late - early) / max(late_clock - early_clock, 1e-3), 0)
    theta = np.array([early - slope * early_clock, slope])
    if regression.link != "loglog":
        theta[0] = np.maximum(theta[0], early / 4)
    if regression.log_p is not None:
        theta[0] = regression.predictor(np.array(regression.log_p))
        theta[1] = np.maximum((late - theta[0]) / max(late_clock, 1e-3), 1e-3 / max(late_clock, 1))
    if regression.alpha is not None:
        theta[1] = regression.alpha
        if regression.link == "loglog":
            theta[0] = early - regression.alpha * early_clock
        if regression.link == "inverse":  # Newton's method would crawl down to a tiny θ0.
            theta[0] = late / (1 + regression.alpha * late_clock)
    return theta
