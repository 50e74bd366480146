"""Maximum likelihood for many samples of load-sharing pairs at once.

A sample is a row of first-failure times u and a row of further times w. The survivor's age is
u + load w, the rate profiles out, and Newton's method finds log shape and log load.
"""

from typing import Any, NamedTuple

import numpy as np

from cofail.estimation.fit import CONVERGED, NO_ESTIMATE, NOT_CONVERGED
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.logspace import logsumexp
from cofail.numerics.newton import maximize
from cofail.numerics.tanh_sinh import tanh_sinh

# A search that gets this far is following a likelihood that grows without bound.
_LOG_RUNAWAY_SHAPE, _LOG_RUNAWAY_LOAD = np.log(1e5), 100.0
_CACHE_VALUES = 12_000


class PairEstimates(NamedTuple):
    rate: Array
    shape: Array
    load: Array
    loglik: Array
    status: Array


@quiet
def fit_pair_batch(
    first: Array,
    further: Array,
    failed: tuple[Array, Array] | None = None,
    shape: float | None = None,
    load: float | None = None,
    count: Array | None = None,
) -> PairEstimates:
    """``failed`` marks which first and second failures were seen; all of them by default.

    ``count`` is the number of pairs that each entry stands for.
    """
    profile = _Profile(first, further, failed, count)
    start = profile.start()
    held = [i for i, value in enumerate((shape, load)) if value is not None]
    start[held] = np.log([[value] for value in (shape, load) if value is not None]).reshape(-1, 1)
    if shape == 1 and load is None:  # the paper's equation 9
        exposure = 2 * profile.counted(first).sum(axis=1) / profile.counted(further).sum(axis=1)
        start[1] = np.log(exposure * profile.seconds / (profile.failures - profile.seconds))
        held = [0, 1]
    rows = np.arange(len(first))
    if len(held) == 2:
        point, value = start, profile(start, rows)[0]
        converged = np.isfinite(value)
    else:
        point, value, converged = maximize(
            profile, start, held=held[0] if held else None, longest_step=1.5
        )
    ran_away = ~((np.abs(point[0]) < _LOG_RUNAWAY_SHAPE) & (np.abs(point[1]) < _LOG_RUNAWAY_LOAD))
    status = np.select([ran_away, converged], [NO_ESTIMATE, CONVERGED], NOT_CONVERGED)
    estimates = [
        profile.rate(point),
        *np.exp(point),
        value - profile.failures * np.log(profile.unit),
    ]
    return PairEstimates._make([*np.where(status == CONVERGED, estimates, np.nan), status])


class _Profile:
    """The log-likelihood at the best rate, in times scaled so that no unit of time is special."""

    def __init__(
        self, first: Array, further: Array, failed: tuple[Array, Array] | None, count: Array | None
    ) -> None:
        self.count = count
        self.unit = first.max(axis=1)
        self.first, self.further = first / self.unit[:, None], further / self.unit[:, None]
        self.log_first = np.log(self.first)
        first_seen, self.second_seen = map(self.counted, failed or [np.ones_like(first)] * 2)
        self.seconds = self.second_seen.sum(axis=1)
        self.failures = first_seen.sum(axis=1) + self.seconds
        self.first_logs = np.vecdot(first_seen, self.log_first)

    def counted(self, values: Array, part: Any = slice(None)) -> Array:
        """Studies have no counts, and are spared the product."""
        return values if self.count is None else values * self.count[part]

    def start(self) -> Array:
        """Moment estimates: the shape from the spread of log u, the load from the mean gap."""
        shape = np.clip(1.28 / self.log_first.std(axis=1), 0.05, 50)
        expected_gap = 2 * (2 ** (1 / shape) - 1) * self.first.mean(axis=1)
        return np.log([shape, np.clip(expected_gap / self.further.mean(axis=1), 1e-8, 1e8)])

    def rate(self, point: Array) -> Array:
        shape, load = np.exp(point)[:, :, None]
        log_age = np.log(self.first + load * self.further)
        top = log_age.max(axis=1, keepdims=True)
        levels = np.exp(shape * (self.log_first - top)) + np.exp(shape * (log_age - top))
        exposure = self.counted(levels).sum(axis=1)
        return np.exp(np.log(self.failures / exposure) / shape[:, 0] - top[:, 0]) / self.unit

    def __call__(self, point: Array, rows: Array) -> Array:
        shape, load = np.exp(point)
        parts = blocks(len(rows), _CACHE_VALUES // self.first.shape[1])
        sums = np.hstack([self._merged_sums(shape[p, None], load[p, None], rows[p]) for p in parts])
        log_exposure, age_logs, share, share2, log1, log2, pull, pull2, pull_log = sums
        count, logs = self.failures[rows], self.first_logs[rows] + age_logs
        value = count * (point[0] + np.log(count) - 1 - log_exposure) + (shape - 1) * logs
        by_shape = count + shape * (logs - count * log1)
        by_load = self.seconds[rows] + (shape - 1) * share - count * shape * pull
        return np.array(
            [
                value + self.seconds[rows] * point[1],
                by_shape,
                by_load,
                count * (1 + shape**2 * (log2 - log1**2)) - by_shape,
                shape * (count * (pull + shape * (pull_log - pull * log1)) - share),
                count * shape * (pull + (shape - 1) * pull2 - shape * pull**2)
                - (shape - 1) * (share - share2),
            ]
        )

    def _merged_sums(self, shape: Array, load: Array, rows: Array) -> Array:
        """A long sample is taken in pieces that stay in cache."""
        spans = blocks(self.first.shape[1], _CACHE_VALUES)
        pieces = np.array([self._sums(shape, load, (rows, span)) for span in spans])
        log_exposure = logsumexp(pieces[:, 0])
        means = np.exp(pieces[:, :1] - log_exposure) * pieces[:, 4:]
        return np.vstack([log_exposure, pieces[:, 1:4].sum(axis=0), means.sum(axis=0)])

    def _sums(self, shape: Array, load: Array, part: tuple[Array, slice]) -> Array:
        """The log exposure, three sums over seen failures, and means weighted by exposure."""
        log_first, seen = self.log_first[part], self.second_seen[part]
        added = load * self.further[part]
        age = self.first[part] + added
        share, log_age = added / age, np.log(age)  # share is d log(age) / d log(load)
        top = log_age.max(axis=1, keepdims=True)
        first, second = (
            self.counted(np.exp(shape * (x - top)), part) for x in (log_first, log_age)
        )
        total = (first + second).sum(axis=1)
        pull, seen_share = second * share, seen * share
        first *= log_first
        second *= log_age
        means = [
            (first + second).sum(axis=1),
            np.vecdot(first, log_first) + np.vecdot(second, log_age),
            pull.sum(axis=1),
            np.vecdot(pull, share),
            np.vecdot(pull, log_age),
        ]
        log_exposure = np.log(total) + (shape * top)[:, 0]
        plain = [np.vecdot(seen, log_age), np.vecdot(seen, share), np.vecdot(seen_share, share)]
        return np.vstack([log_exposure, *plain, means / total])


@quiet
def batch_reliability(estimates: PairEstimates, t: float) -> Array:
    """Each estimate's R(t), to about 1e-8 in the body of the distribution, where studies look."""
    nodes, _, weights = tanh_sinh(1 / 8, reach=2.75)
    log_nodes, survival = np.log(nodes), np.empty(len(estimates.rate))
    for part in blocks(len(survival), _CACHE_VALUES // len(nodes)):
        rate, shape, load = (column[part, None] for column in estimates[:3])
        level = (rate * t) ** shape
        age = load + (1 - load) * np.exp(log_nodes / shape)
        one_left = np.exp(-level * (nodes + np.exp(shape * np.log(age)))) @ weights
        survival[part] = np.exp(-2 * level[:, 0]) + 2 * level[:, 0] * one_left
    return survival
