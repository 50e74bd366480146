"""Cumulative-shock data in which the shocks that failed nothing went unrecorded.

EM climbs from several placements of the zeros. Newton's method on the observed likelihood then
finishes, since EM crawls where most shocks are missing and would stop short of the maximum.

The estimator ``"paper"`` maximises Q(θ|θ), in which the weights of the placements move with θ. That
is the observed log-likelihood less the entropy of the placements, so it favours a steeper g. It
matches the values that Lim prints, though the method that he states is EM.
"""

import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cofail.estimation.choices import Estimator
from cofail.estimation.fit import NO_ESTIMATE
from cofail.estimation.shocks.band import MOST_VALUES_AT_ONCE, banded_e_step
from cofail.estimation.shocks.batch import Regression, ShockEstimates, classify, estimate, solve
from cofail.models.shocks import binomial_kernel
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.logspace import logsumexp
from cofail.numerics.newton import Maxima, maximize
from cofail.numerics.roots import bisect

ESTIMATORS = get_args(Estimator)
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
_MANY_CANDIDATES, _LOG_NEGLIGIBLE = 400, -50.0


@quiet
def e_step(
    recorded: Array,
    units: Any,
    shocks: Array,
    log_g: Array,
    log_rest: Array,
    lengths: Array | None = None,
) -> tuple[Array, Array]:
    """The log-likelihood less its constant, and the expected failures at each shock.

    Each row of ``log_g`` and ``log_rest`` is a candidate, with its own number of ``shocks``.
    ``recorded`` is one history, or a row for each candidate. Rows may differ in their ``units``,
    and in their ``lengths`` if they are filled out with zeros. A forward and a backward pass over
    the number of zeros so far replace the list of placements.
    """
    records, log_rest = recorded.shape[-1], np.maximum(log_rest, _LOG_CERTAIN)
    is_shock = np.arange(log_g.shape[1]) < shocks[:, None]
    all_zero = units * np.where(is_shock, log_rest, 0.0).sum(axis=1)
    total, expected = np.zeros(len(shocks)), np.zeros_like(log_g)
    if not records:
        return all_zero, expected
    lengths = np.full_like(shocks, records) if lengths is None else lengths
    zeros, is_left = shocks - lengths, np.ones(len(shocks), dtype=bool)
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
            recorded[rows], lengths[rows], zeros[rows], log_g[rows] - log_rest[rows]
        )
    return all_zero + total, expected


def _full_passes(
    recorded: Array, lengths: Array, zeros: Array, log_odds: Array
) -> tuple[Array, Array]:
    """In logarithms, and over every place, which serves for any g.

    Candidates lie along the last axis, the only long one in a batch of short records.
    """
    records, span, width = int(lengths.max()), int(zeros.max()) + 1, log_odds.shape[1]
    before, columns = np.arange(span)[:, None], np.ascontiguousarray(recorded.T[:records, None])
    odds, expected = np.zeros((2, max(width, records + span - 1), len(zeros)))
    odds[:width] = log_odds.T
    weights = columns * sliding_window_view(odds, span, axis=0)[:records].transpose(0, 2, 1)
    if (shortest := lengths.min()) < records:
        # What fills out a short row has one place, after every zero, and so changes no sum.
        is_filler = np.arange(shortest, records)[:, None, None] >= lengths
        np.copyto(weights[shortest:], np.where(before == zeros, 0.0, -np.inf), where=is_filler)
    forward = np.empty_like(weights)
    reach = allowed = np.where(before <= zeros, 0.0, -np.inf)
    for i in range(records):
        reach = _running_sums(np.add(weights[i], reach, out=forward[i]))
    total = logsumexp(forward[-1] + allowed)
    backward = allowed - total
    for i in reversed(range(records)):
        expected[i : i + span] += columns[i] * np.exp(forward[i] + backward)
        backward = _running_sums((backward + weights[i])[::-1])[::-1]
    return total, expected[:width].T


def _running_sums(logs: Array) -> Array:
    """Down the rows, in logarithms. NumPy's own takes each column by itself, which is slow."""
    if logs.shape[1] < _MANY_CANDIDATES:
        return np.logaddexp.accumulate(logs)
    sums = logs.copy()
    for last, row in itertools.pairwise(sums):
        high = np.maximum(last, row)
        # The floor spares exp its slow underflow, and replaces the nan that two zero terms leave.
        gap = np.fmax(np.minimum(last, row) - high, _LOG_NEGLIGIBLE)
        np.add(high, np.log1p(np.exp(gap)), out=row)
    return sums


class Records(ABC):
    """Non-zero counts to be fitted. ``shocks`` has a row for each candidate."""

    units: Any

    @abstractmethod
    def of(self, rows: Array) -> "Records":
        """The records of these candidates."""

    @abstractmethod
    def expect(self, shocks: Array, log_g: Array, log_rest: Array) -> tuple[Array, Array, Array]:
        """Log-likelihood, and expected failed and spared units at each shock, over all systems."""

    @abstractmethod
    def placed(self, shocks: Array, width: int, first: float, last: float) -> tuple[Array, Array]:
        """Complete data, with these shares of the zeros before the first and the last record."""

    def trials(self, shocks: Array, width: int) -> Array:
        return self.units * (np.arange(width) < shocks[:, :, None]).sum(axis=1)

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


@dataclass(frozen=True, eq=False)
class Histories(Records):
    """One or more systems, which all candidates share. ``shocks`` has a column for each system."""

    records: Sequence[Array]
    units: int

    def of(self, rows: Array) -> "Histories":
        return self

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

    def placed(self, shocks: Array, width: int, first: float, last: float) -> tuple[Array, Array]:
        failed = np.zeros((len(shocks), width))
        for recorded, totals in zip(self.records, shocks.T, strict=True):
            zeros = np.outer(totals - len(recorded), np.linspace(first, last, len(recorded)))
            position = zeros.astype(int) + np.arange(len(recorded))
            failed[np.arange(len(shocks))[:, None], position] += recorded
        return failed, self.trials(shocks, width) - failed


@dataclass(frozen=True, eq=False)
class Samples(Records):
    """A system for each candidate: a row of counts, filled out with zeros, and a row of units."""

    counts: Array
    units: Array

    def of(self, rows: Array) -> "Samples":
        return Samples(self.counts[rows], self.units[rows])

    @cached_property
    def lengths(self) -> Array:
        return np.count_nonzero(self.counts, axis=1)

    def expect(self, shocks: Array, log_g: Array, log_rest: Array) -> tuple[Array, Array, Array]:
        loglik, failed = e_step(
            self.counts, self.units[:, 0], shocks[:, 0], log_g, log_rest, self.lengths
        )
        return loglik, failed, np.maximum(self.trials(shocks, log_g.shape[1]) - failed, 0.0)

    def placed(self, shocks: Array, width: int, first: float, last: float) -> tuple[Array, Array]:
        (row, record), failed = np.nonzero(self.counts), np.zeros((len(shocks), width))
        length = self.lengths[row]
        # Rounded as linspace rounds, so that a sample starts where its single fit does.
        step = (last - first) / np.maximum(length - 1, 1)
        share = np.where(record == length - 1, last, first + record * step)
        zeros = ((shocks[row, 0] - length) * share).astype(int)
        failed[row, zeros + record] = self.counts[row, record]
        return failed, self.trials(shocks, width) - failed


def fit_histories(
    histories: Records, shocks: Array, model: str, estimator: str, **held: float | None
) -> tuple[ShockEstimates, Array]:
    """The estimate for each row of ``shocks``, and EM's function Q there. Both lack constants."""
    regression = Regression.over(int(shocks.max()), model, **held)
    search = _Search(histories, shocks, regression, estimator)
    is_long = isinstance(histories, Histories) and histories.is_long
    # With a parameter held, the number of records in a long history leaves the other one peak.
    if is_long and regression.held is not None and estimator == "likelihood":
        point, value, converged = search.climb(search.held_start())
        if len(rows := np.flatnonzero(~converged)):
            point[:, rows], value[rows], converged[rows] = search.of(rows).best()
    else:
        point, value, converged = search.best()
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
    histories: Records
    shocks: Array
    regression: Regression
    estimator: str

    def of(self, rows: Array) -> "_Search":
        return _Search(self.histories.of(rows), self.shocks[rows], self.regression, self.estimator)

    def tiled(self, times: int) -> "_Search":
        return self.of(np.tile(np.arange(len(self.shocks)), times))

    @property
    def lower(self) -> Array:
        lower = self.regression.lower
        return np.where([[self.regression.held != 0], [False]], lower + _NEAR_ZERO, lower)

    def chances(self, theta: Array) -> tuple[Array, Array]:
        return self.regression.log_chances(theta.T @ self.regression.design)

    def climb(self, start: Array) -> Maxima:
        # Histories keep themselves in cache by their systems, and share bands between candidates.
        is_batch = isinstance(self.histories, Samples)
        size = _CACHE_VALUES // len(self.regression.clock) if is_batch else len(self.shocks)

        def objective(theta: Array, rows: Array) -> Array:
            parts = blocks(len(rows), size)
            return np.hstack([self.of(rows[part])._local(theta[:, part]) for part in parts])

        return maximize(objective, start, self.lower, self.regression.held, tolerance=1e-10)

    def held_start(self) -> Array:
        """One of two starts: one is close if the model suits the data, and one is never far."""
        close, safe = self._matching_failures(), self._placed(_PLACEMENTS[:1])[0]
        at_close = self.histories.expect(self.shocks, *self.chances(close))[0]
        # One placement's likelihood is a lower bound that costs no E-step.
        placed = self.histories.placed(self.shocks, len(self.regression.clock), *_PLACEMENTS[0])
        at_safe = binomial_kernel(*placed, *self.chances(safe)).sum(axis=1)
        return np.where(at_close > at_safe, close, safe)

    def _matching_failures(self) -> Array:
        """Where the parameter that is not held gives as many failures as were recorded."""
        regression = self.regression
        failed, spared = self.histories.placed(self.shocks, len(regression.clock), *_PLACEMENTS[0])
        failures, trials = failed.sum(axis=1), failed + spared

        def theta(u: Array) -> Array:
            if regression.log_p is not None:
                first = regression.predictor(np.full_like(u, regression.log_p))
                return np.array([first, np.exp(u)])
            first = np.sinh(u) if regression.link == "loglog" else np.exp(u)
            return np.array([first, np.full_like(u, regression.alpha)])

        def is_past(u: Array) -> Array:
            return np.vecdot(trials, np.exp(self.chances(theta(u))[0])) > failures

        reach = np.full(len(self.shocks), 30.0)
        return theta(bisect(is_past, -reach, reach, steps=18))

    def best(self) -> Maxima:
        """For each candidate, the highest of the climbs from all the placements."""
        point, value, converged = self.tiled(len(_PLACEMENTS)).climb(self._starts())
        score = np.nan_to_num(value + 1e-7 * converged, nan=-np.inf).reshape(len(_PLACEMENTS), -1)
        best = score.argmax(axis=0) * len(self.shocks) + np.arange(len(self.shocks))
        return Maxima(point[:, best], value[best], converged[best])

    def _placed(self, placements: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
        """The fit of the complete data of each placement, and the padding that those were given."""
        shocks = self.shocks
        placed = [self.histories.placed(shocks, len(self.regression.clock), *x) for x in placements]
        failed, spared = (np.vstack(side) for side in zip(*placed, strict=True))
        # A little of both outcomes at every shock gives a finite start, off the boundary.
        padding = 0.1 * (failed + spared > 0) / np.tile(shocks.max(axis=1), len(placed))[:, None]
        theta = solve(self.regression, failed + padding, spared + padding).point
        return np.maximum(theta, self.lower), padding

    def _starts(self) -> Array:
        regression, repeated = self.regression, self.tiled(len(_PLACEMENTS))
        theta, padding = self._placed(_PLACEMENTS)
        # EM steps would draw the paper's starts together, towards another estimator's maximum.
        for _ in range(_EM_STEPS if self.estimator == "likelihood" else 0):
            _, failed, spared = repeated.histories.expect(repeated.shocks, *self.chances(theta))
            step = solve(regression, failed + 1e-3 * padding, spared + 1e-3 * padding, theta)
            theta = np.maximum(step.point, self.lower)
        return theta

    def _local(self, theta: Array) -> Array:
        """The gradient is that of complete data (Fisher's identity); the Hessian, its change."""
        regression = self.regression
        free = [i for i in range(2) if i != regression.held]
        repeated = self.tiled(len(free) + 1)
        histories = repeated.histories
        criterion = histories.moving_q if self.estimator == "paper" else histories.expect
        steps = 1e-6 * (np.abs(theta) + 1e-2 / np.array([[1], [max(regression.clock[-1], 1)]]))
        points = np.hstack([theta, *(theta + steps * np.eye(2)[:, [i]] for i in free)])
        value, failed, spared = criterion(repeated.shocks, *self.chances(points))
        slope, *moved = np.hsplit(regression.local(points, failed, spared)[1:3], len(free) + 1)
        bend = np.zeros((2, *theta.shape))
        bend[free] = (slope - np.array(moved)) / steps[free, None]
        return np.array([value[: len(self.shocks)], *slope, bend[0, 0], bend[1, 0], bend[1, 1]])
