"""Cumulative-shock data in which the shocks that failed nothing went unrecorded.

EM climbs from several placements of the zeros. Newton's method on the observed likelihood then
finishes, since EM crawls where most shocks are missing and would stop short of the maximum.

The paper's estimator maximises Q(θ|θ), in which the weights of the placements move with θ. That
is the observed log-likelihood less the entropy of the placements, so it favours a steeper g.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cofail.estimation.fit import NO_ESTIMATE
from cofail.estimation.shock_band import MOST_VALUES_AT_ONCE, banded_e_step
from cofail.estimation.shock_batch import Regression, ShockEstimates, classify, estimate, solve
from cofail.models.shocks import binomial_kernel
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.logspace import logsumexp
from cofail.numerics.newton import Maxima, maximize
from cofail.numerics.roots import bisect

ESTIMATORS = ("likelihood", "paper")
_EM_STEPS = 4
# Where the recorded shocks are first placed, from the end of the history (0) to its start (3).
_PLACEMENTS = ((1.0, 1.0), (0.5, 1.0), (0.0, 1.0), (0.0, 0.0))
# A band pays from this many records and zeros on. If it proves too narrow, a wider one is tried.
_LONG, _FEW_ZEROS, _REACHES = 40, 4, (9.0, 25.0)
# The gradient at g = 0 is 0 × inf, so the search stops just short of that boundary.
_NEAR_ZERO = 1e-13
_LOG_CERTAIN = -1e4
_TEMPERING = 1e-4
_CACHE_VALUES = 30_000


@quiet
def e_step(
    recorded: Array, units: int, shocks: Array, log_g: Array, log_rest: Array
) -> tuple[Array, Array]:
    """The log-likelihood less its constant, and the expected failures at each shock.

    Each row of ``log_g`` and ``log_rest`` is a candidate, with its own number of ``shocks``.
    ``recorded`` is one history, or a row for each candidate. A forward and a backward pass over the
    number of zeros so far replace the list of placements.
    """
    records, log_rest = recorded.shape[-1], np.maximum(log_rest, _LOG_CERTAIN)
    is_shock = np.arange(log_g.shape[1]) < shocks[:, None]
    all_zero = units * np.where(is_shock, log_rest, 0.0).sum(axis=1)
    total, expected = np.zeros(len(shocks)), np.zeros_like(log_g)
    if not records:
        return all_zero, expected
    zeros, is_left = shocks - records, np.ones(len(shocks), dtype=bool)
    for reach in _REACHES if recorded.ndim == 1 and records >= _LONG else ():
        if len(rows := np.flatnonzero(is_left & (zeros >= _FEW_ZEROS))):
            total[rows], expected[rows], is_sound = banded_e_step(
                recorded, units, shocks[rows], log_g[rows], log_rest[rows], reach
            )
            is_left[rows] = ~is_sound
    left, recorded = np.flatnonzero(is_left), np.broadcast_to(recorded, (len(shocks), records))
    size = MOST_VALUES_AT_ONCE // ((records + 1) * (zeros[left].max(initial=0) + 1))
    for rows in (left[part] for part in blocks(len(left), size)):
        total[rows], expected[rows] = _full_passes(
            recorded[rows], zeros[rows], log_g[rows] - log_rest[rows]
        )
    return all_zero + total, expected


def _full_passes(recorded: Array, zeros: Array, log_odds: Array) -> tuple[Array, Array]:
    """In logarithms, and over every place, which serves for any g."""
    span, expected, columns = int(zeros.max()) + 1, np.zeros_like(log_odds), recorded.T[:, :, None]
    forward = np.empty((len(columns), len(zeros), span))
    reach = allowed = np.where(np.arange(span) <= zeros[:, None], 0.0, -np.inf)
    for i, failures in enumerate(columns):
        forward[i] = failures * log_odds[:, i : i + span] + reach
        reach = np.logaddexp.accumulate(forward[i], axis=1)
    total = logsumexp(forward[-1] + allowed, axis=1)
    backward = allowed - total[:, None]
    for i in reversed(range(len(columns))):
        expected[:, i : i + span] += columns[i] * np.exp(forward[i] + backward)
        backward = (backward + columns[i] * log_odds[:, i : i + span])[:, ::-1]
        backward = np.logaddexp.accumulate(backward, axis=1)[:, ::-1]
    return total, expected


@dataclass(frozen=True, eq=False)
class Histories:
    """The non-zero counts of one or more systems. ``shocks`` has a row for each candidate."""

    records: Sequence[Array]
    units: int

    @property
    def is_long(self) -> bool:
        return sum(map(len, self.records)) >= _LONG

    @cached_property
    def _alike(self) -> list[list[int]]:
        """Systems that can share a pass: the short ones with equally many records."""
        sets = defaultdict(list)
        for system, recorded in enumerate(self.records):
            sets[len(recorded), system if len(recorded) >= _LONG else None].append(system)
        return list(sets.values())

    def expect(self, shocks: Array, log_g: Array, log_rest: Array) -> tuple[Array, Array, Array]:
        """Log-likelihood, and expected failed and spared units at each shock, over all systems."""
        loglik, failed = np.zeros(len(shocks)), np.zeros_like(log_g)
        for alike in self._alike:
            for part in blocks(len(alike), _CACHE_VALUES // log_g.size):
                systems = alike[part]
                recorded = np.array([self.records[i] for i in systems])
                value, expected = e_step(
                    recorded[0] if len(systems) == 1 else recorded.repeat(len(shocks), axis=0),
                    self.units,
                    shocks[:, systems].T.ravel(),
                    np.tile(log_g, (len(systems), 1)),
                    np.tile(log_rest, (len(systems), 1)),
                )
                loglik += value.reshape(len(systems), -1).sum(axis=0)
                failed += expected.reshape(len(systems), *log_g.shape).sum(axis=0)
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

    def placed(self, shocks: Array, width: int, first: float, last: float) -> tuple[Array, Array]:
        """Complete data, with these shares of the zeros before the first and the last record."""
        failed = np.zeros((len(shocks), width))
        for recorded, totals in zip(self.records, shocks.T, strict=True):
            zeros = np.outer(totals - len(recorded), np.linspace(first, last, len(recorded)))
            position = zeros.astype(int) + np.arange(len(recorded))
            failed[np.arange(len(shocks))[:, None], position] += recorded
        return failed, self.trials(shocks, width) - failed


def fit_histories(
    histories: Histories, shocks: Array, model: str, estimator: str, **held: float | None
) -> tuple[ShockEstimates, Array]:
    """The estimate for each row of ``shocks``, and EM's function Q there. Both lack constants."""
    regression = Regression.over(int(shocks.max()), model, **held)
    search = _Search(histories, regression, estimator)
    # With a parameter held, the number of records in a long history leaves the other one peak.
    if histories.is_long and regression.held is not None and estimator == "likelihood":
        point, value, converged = search.climb(shocks, search.held_start(shocks))
        if len(rows := np.flatnonzero(~converged)):
            point[:, rows], value[rows], converged[rows] = search.best(shocks[rows])
    else:
        point, value, converged = search.best(shocks)
    chances = search.chances(point)
    loglik, failed, spared = histories.expect(shocks, *chances)
    q = binomial_kernel(failed, spared, *chances).sum(axis=1)
    point = np.where(point <= search.lower, regression.lower, point)
    # With all zeros first the data may be fitted by a step in g, which no finite estimate gives.
    limit = estimate(regression, *histories.placed(shocks, len(regression.clock), *_PLACEMENTS[0]))
    exists = ~((limit.status == NO_ESTIMATE) & (limit.loglik > value - 1e-6))
    maxima = Maxima(point, np.where(exists, loglik, limit.loglik), converged)
    return classify(regression, maxima, exists), np.where(exists, q, limit.loglik)


@dataclass(frozen=True, eq=False)
class _Search:
    histories: Histories
    regression: Regression
    estimator: str

    @property
    def lower(self) -> Array:
        lower = self.regression.lower
        return np.where([[self.regression.held != 0], [False]], lower + _NEAR_ZERO, lower)

    def chances(self, theta: Array) -> tuple[Array, Array]:
        return self.regression.log_chances(theta.T @ self.regression.design)

    def climb(self, shocks: Array, start: Array) -> Maxima:
        def objective(theta: Array, rows: Array) -> Array:
            return self._local(theta, shocks[rows])

        return maximize(objective, start, self.lower, self.regression.held, tolerance=1e-10)

    def held_start(self, shocks: Array) -> Array:
        """One of two starts: one is close if the model suits the data, and one is never far."""
        close, safe = self._matching_failures(shocks), self._placed(shocks, _PLACEMENTS[:1])[0]
        at_close = self.histories.expect(shocks, *self.chances(close))[0]
        # One placement's likelihood is a lower bound that costs no E-step.
        placed = self.histories.placed(shocks, len(self.regression.clock), *_PLACEMENTS[0])
        at_safe = binomial_kernel(*placed, *self.chances(safe)).sum(axis=1)
        return np.where(at_close > at_safe, close, safe)

    def _matching_failures(self, shocks: Array) -> Array:
        """Where the parameter that is not held gives as many failures as were recorded."""
        regression, failures = self.regression, sum(x.sum() for x in self.histories.records)
        trials = self.histories.trials(shocks, len(regression.clock))

        def theta(u: Array) -> Array:
            if regression.log_p is not None:
                first = regression.predictor(np.full_like(u, regression.log_p))
                return np.array([first, np.exp(u)])
            first = np.sinh(u) if regression.link == "loglog" else np.exp(u)
            return np.array([first, np.full_like(u, regression.alpha)])

        def is_past(u: Array) -> Array:
            return np.vecdot(trials, np.exp(self.chances(theta(u))[0])) > failures

        reach = np.full(len(shocks), 30.0)
        return theta(bisect(is_past, -reach, reach, steps=18))

    def best(self, shocks: Array) -> Maxima:
        """For each row of ``shocks``, the highest of the climbs from all the placements."""
        point, value, converged = self.climb(
            np.tile(shocks, (len(_PLACEMENTS), 1)), self._starts(shocks)
        )
        score = np.nan_to_num(value + 1e-7 * converged, nan=-np.inf).reshape(len(_PLACEMENTS), -1)
        best = score.argmax(axis=0) * len(shocks) + np.arange(len(shocks))
        return Maxima(point[:, best], value[best], converged[best])

    def _placed(
        self, shocks: Array, placements: Sequence[tuple[float, float]]
    ) -> tuple[Array, Array]:
        """The fit of the complete data of each placement, and the padding that those were given."""
        placed = [self.histories.placed(shocks, len(self.regression.clock), *x) for x in placements]
        failed, spared = (np.vstack(side) for side in zip(*placed, strict=True))
        # A little of both outcomes at every shock gives a finite start, off the boundary.
        padding = 0.1 * (failed + spared > 0) / np.tile(shocks.max(axis=1), len(placed))[:, None]
        theta = solve(self.regression, failed + padding, spared + padding).point
        return np.maximum(theta, self.lower), padding

    def _starts(self, shocks: Array) -> Array:
        regression, repeated = self.regression, np.tile(shocks, (len(_PLACEMENTS), 1))
        theta, padding = self._placed(shocks, _PLACEMENTS)
        # EM steps would draw the paper's starts together, towards another estimator's maximum.
        for _ in range(_EM_STEPS if self.estimator == "likelihood" else 0):
            _, failed, spared = self.histories.expect(repeated, *self.chances(theta))
            step = solve(regression, failed + 1e-3 * padding, spared + 1e-3 * padding, theta)
            theta = np.maximum(step.point, self.lower)
        return theta

    def _local(self, theta: Array, shocks: Array) -> Array:
        """The gradient is that of complete data (Fisher's identity); the Hessian, its change."""
        regression, histories = self.regression, self.histories
        criterion = histories.moving_q if self.estimator == "paper" else histories.expect
        free = [i for i in range(2) if i != regression.held]
        steps = 1e-6 * (np.abs(theta) + 1e-2 / np.array([[1], [max(regression.clock[-1], 1)]]))
        points = np.hstack([theta, *(theta + steps * np.eye(2)[:, [i]] for i in free)])
        value, failed, spared = criterion(
            np.tile(shocks, (len(free) + 1, 1)), *self.chances(points)
        )
        slope, *moved = np.hsplit(regression.local(points, failed, spared)[1:3], len(free) + 1)
        bend = np.zeros((2, *theta.shape))
        bend[free] = (slope - np.array(moved)) / steps[free, None]
        return np.array([value[: len(shocks)], *slope, bend[0, 0], bend[1, 0], bend[1, 1]])
