"""Cumulative-shock data in which the shocks that failed nothing went unrecorded.

EM climbs from several placements of the zeros. Newton's method on the observed likelihood then
finishes, since EM crawls where most shocks are missing and would stop short of the maximum.

The paper's estimator maximises Q(θ|θ), in which the weights of the placements move with θ. That
is the observed log-likelihood less the entropy of the placements, so it favours a steeper g.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cofail.estimation.fit import NO_ESTIMATE
from cofail.estimation.shock_batch import Regression, ShockEstimates, classify, estimate, solve
from cofail.models.shocks import binomial_kernel
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.logspace import logsumexp
from cofail.numerics.newton import Maxima, maximize

ESTIMATORS = ("likelihood", "paper")
_EM_STEPS = 4
# Where the recorded shocks are first placed, from the end of the history (0) to its start (3).
_PLACEMENTS = ((1.0, 1.0), (0.5, 1.0), (0.0, 1.0), (0.0, 0.0))
_MOST_VALUES_AT_ONCE = 4_000_000
# The gradient at g = 0 is 0 × inf, so the search stops just short of that boundary.
_NEAR_ZERO = 1e-13
_LOG_CERTAIN = -1e4
_TEMPERING = 1e-4


def e_step(
    recorded: Array, units: int, shocks: Array, log_g: Array, log_rest: Array
) -> tuple[Array, Array]:
    """The log-likelihood less its constant, and the expected failures at each shock.

    Each row of ``log_g`` and ``log_rest`` is a candidate, with its own number of ``shocks``. A
    forward and a backward pass over the number of zeros so far replace the list of placements.
    """
    zeros, width = shocks - len(recorded), log_g.shape[1]
    log_rest = np.maximum(log_rest, _LOG_CERTAIN)
    all_zero = units * np.where(np.arange(width) < shocks[:, None], log_rest, 0.0).sum(axis=1)
    expected = np.zeros_like(log_g)
    if not len(recorded):
        return all_zero, expected
    span, log_odds = int(zeros.max()) + 1, log_g - log_rest
    forward = np.empty((len(recorded), len(shocks), span))
    reach = allowed = np.where(np.arange(span) <= zeros[:, None], 0.0, -np.inf)
    for i, failures in enumerate(recorded):
        forward[i] = failures * log_odds[:, i : i + span] + reach
        reach = np.logaddexp.accumulate(forward[i], axis=1)
    total = logsumexp(forward[-1] + allowed, axis=1)
    backward = allowed - total[:, None]
    for i in reversed(range(len(recorded))):
        expected[:, i : i + span] += recorded[i] * np.exp(forward[i] + backward)
        backward = (backward + recorded[i] * log_odds[:, i : i + span])[:, ::-1]
        backward = np.logaddexp.accumulate(backward, axis=1)[:, ::-1]
    return all_zero + total, expected


@dataclass(frozen=True, eq=False)
class Histories:
    """The non-zero counts of one or more systems. ``shocks`` has a row for each candidate."""

    records: Sequence[Array]
    units: int

    def expect(self, shocks: Array, log_g: Array, log_rest: Array) -> tuple[Array, Array, Array]:
        """Log-likelihood, and expected failed and spared units at each shock, over all systems."""
        loglik, failed = np.zeros(len(shocks)), np.zeros_like(log_g)
        for recorded, totals in zip(self.records, shocks.T, strict=True):
            size = _MOST_VALUES_AT_ONCE // (
                (len(recorded) + 1) * (totals.max() - len(recorded) + 1)
            )
            for part in blocks(len(shocks), size):
                value, expected = e_step(
                    recorded, self.units, totals[part], log_g[part], log_rest[part]
                )
                loglik[part] += value
                failed[part] += expected
        return loglik, failed, np.maximum(self.trials(shocks, log_g.shape[1]) - failed, 0.0)

    def moving_q(self, shocks: Array, log_g: Array, log_rest: Array) -> tuple[Array, Array, Array]:
        """Q(θ|θ), and the failed and spared units of complete data that have its gradient.

        Moving weights add each count's covariance with the complete log-likelihood, which is the
        slope of its expectation as the weights are raised to a power near 1.
        """
        sharp, flat = (
            np.array(self.expect(shocks, power * log_g, power * log_rest)[1:])
            for power in (1 + _TEMPERING, 1 - _TEMPERING)
        )
        expected = (sharp + flat) / 2
        failed, spared = expected + (sharp - flat) / (2 * _TEMPERING)
        return (
            binomial_kernel(expected[0], expected[1], log_g, log_rest).sum(axis=1),
            failed,
            spared,
        )

    def trials(self, shocks: Array, width: int) -> Array:
        return self.units * (np.arange(width) < shocks[:, :, None]).sum(axis=1)

    def placed(self, shocks: Array, first: float, last: float) -> tuple[Array, Array]:
        """Complete data, with these shares of the zeros before the first and the last record."""
        failed = np.zeros((len(shocks), shocks.max()))
        for recorded, totals in zip(self.records, shocks.T, strict=True):
            zeros = np.outer(totals - len(recorded), np.linspace(first, last, len(recorded)))
            position = zeros.astype(int) + np.arange(len(recorded))
            failed[np.arange(len(shocks))[:, None], position] += recorded
        return failed, self.trials(shocks, shocks.max()) - failed


def fit_histories(
    histories: Histories, shocks: Array, model: str, estimator: str, **held: float | None
) -> tuple[ShockEstimates, Array]:
    """The estimate for each row of ``shocks``, and EM's function Q there. Both lack constants."""
    regression = Regression.over(int(shocks.max()), model, **held)
    lower = np.where(
        [[regression.held != 0], [False]], regression.lower + _NEAR_ZERO, regression.lower
    )
    repeated = np.tile(shocks, (len(_PLACEMENTS), 1))
    criterion = histories.moving_q if estimator == "paper" else histories.expect

    def chances(theta: Array) -> tuple[Array, Array]:
        return regression.log_chances(theta.T @ regression.design)

    def objective(theta: Array, rows: Array) -> Array:
        """The gradient is that of complete data (Fisher's identity); the Hessian, its change."""
        steps = 1e-6 * (np.abs(theta) + 1e-2 / np.array([[1], [max(regression.clock[-1], 1)]]))
        points = np.hstack([theta, theta + steps * [[1], [0]], theta + steps * [[0], [1]]])
        value, failed, spared = criterion(np.tile(repeated[rows], (3, 1)), *chances(points))
        slope, first, second = np.hsplit(regression.local(points, failed, spared)[1:3], 3)
        by_first, by_second = (slope - first) / steps[0], (slope - second) / steps[1]
        return np.array([value[: len(rows)], *slope, by_first[0], by_second[0], by_second[1]])

    placements = [histories.placed(shocks, *shares) for shares in _PLACEMENTS]
    failed, spared = (np.vstack(side) for side in zip(*placements, strict=True))
    # A little of both outcomes at every shock gives a start that is finite and off the boundary.
    padding = 0.1 * (failed + spared > 0) / repeated.max(axis=1, keepdims=True)
    theta = np.maximum(solve(regression, failed + padding, spared + padding).point, lower)
    for _ in range(_EM_STEPS if estimator == "likelihood" else 0):
        _, failed, spared = histories.expect(repeated, *chances(theta))
        step = solve(regression, failed + 1e-3 * padding, spared + 1e-3 * padding, theta)
        theta = np.maximum(step.point, lower)
    point, value, converged = maximize(objective, theta, lower, regression.held, tolerance=1e-10)

    score = np.nan_to_num(value + 1e-7 * converged, nan=-np.inf).reshape(len(_PLACEMENTS), -1)
    best = score.argmax(axis=0) * len(shocks) + np.arange(len(shocks))
    point, value, converged = point[:, best], value[best], converged[best]
    loglik, failed, spared = histories.expect(shocks, *chances(point))
    q = binomial_kernel(failed, spared, *chances(point)).sum(axis=1)
    point = np.where(point <= lower, regression.lower, point)
    # With all zeros first the data may be fitted by a step in g, which no finite estimate gives.
    limit = estimate(regression, *placements[0])
    exists = ~((limit.status == NO_ESTIMATE) & (limit.loglik > value - 1e-6))
    maxima = Maxima(point, np.where(exists, loglik, limit.loglik), converged)
    return classify(regression, maxima, exists), np.where(exists, q, limit.loglik)
