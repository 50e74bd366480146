"""The state of "at least k of these independent units work", accurate in both tails."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import expit, log_expit

from cofail.numerics.arrays import Array
from cofail.numerics.logspace import LOG_FLOOR, LOG_NEGLIGIBLE, State, log1mexp, logsumexp
from cofail.numerics.roots import bisect


def all_of(units: State) -> State:
    """Series. ``units`` has a row for each unit."""
    logsf = units.logsf.sum(axis=0)
    logcdf = np.where(logsf > -np.exp(LOG_NEGLIGIBLE), logsumexp(units.logcdf), log1mexp(logsf))
    return State(logsf, logcdf, logsumexp(units.loghazard))


def any_of(units: State) -> State:
    """Parallel: sum over which unit is the first in the list to be working."""
    logsf = np.maximum(units.logsf, LOG_FLOOR)
    best = logsf.max(axis=0)
    before, after = np.zeros_like(logsf), np.zeros_like(logsf)
    before[1:] = np.cumsum(units.logcdf[:-1], axis=0)
    after[:-1] = np.cumsum(units.logcdf[:0:-1], axis=0)[::-1]
    first_working = logsf - best + before
    survival = logsumexp(first_working)
    loghazard = logsumexp(_weighted(units.loghazard, first_working + after)) - survival
    return State.from_both_tails(_unfloor(best + survival), units.logcdf.sum(axis=0), loghazard)


def at_least_identical(k: int, n: int, unit: State) -> State:
    """The smaller binomial tail, as its largest term times a series of falling ratios."""
    logodds = unit.logsf - unit.logcdf
    is_sf = logodds < math.log(k / (n - k + 1))
    odds = np.exp(np.where(is_sf, logodds, -logodds))
    series = np.empty_like(odds)
    series[is_sf] = _binomial_series(k, n, odds[is_sf])
    series[~is_sf] = _binomial_series(n - k + 1, n, odds[~is_sf])
    log_series = np.log(series)
    # The other n - 1 units leave one unit critical.
    critical = _log_ways(k, n) + _times(k - 1, unit.logsf)
    critical = critical + _times(n - k, unit.logcdf)
    last = np.where(is_sf, unit.logsf - math.log(k), unit.logcdf - math.log(n - k + 1))
    state = State.from_tail(critical + last + log_series, is_sf, unit.loghazard)
    factor = np.where(is_sf, math.log(k) - log_series, critical + unit.logsf - state.logsf)
    return state._replace(loghazard=np.where(factor == -np.inf, -np.inf, unit.loghazard + factor))


def at_least(k: int, units: State) -> State:
    """Unequal units. The odds are tilted until k working is typical, so nothing underflows."""
    n = len(units.logsf)
    logsf, logcdf = np.maximum(units.logsf, LOG_FLOOR), np.maximum(units.logcdf, LOG_FLOOR)
    order = np.argsort(logcdf - logsf, axis=0, kind="stable")
    logsf, logcdf, loghazard = (
        np.take_along_axis(field, order, axis=0) for field in (logsf, logcdf, units.loghazard)
    )
    pivot = logsf[k - 1] - logcdf[k - 1]
    logodds = logsf - logcdf - pivot
    bound = np.full_like(pivot, math.log(4 * n))
    shift = bisect(lambda s: expit(logodds - s).sum(axis=0) < k - 0.5, -bound, bound, 12)
    logodds, tilt = logodds - shift, pivot + shift
    log_up, log_down = log_expit(logodds), log_expit(-logodds)
    # True over tilted probability, the same for every way in which exactly k units work.
    log_ratio = (logsf - log_up)[:k].sum(axis=0) + (logcdf - log_down)[k:].sum(axis=0)

    # At the very start of a unit whose density is infinite there, take its hazard from just before.
    is_starting = (loghazard == np.inf) & (logcdf == LOG_FLOOR)
    log_flow = _weighted(np.where(is_starting, -np.inf, loghazard), log_up)
    flow_scale = np.maximum(log_flow.max(axis=0), LOG_FLOOR)
    working, counts, flow = _count_working(
        k, np.exp(log_up), np.exp(log_down), np.exp(log_flow - flow_scale)
    )
    is_sf = tilt < 0
    steps = np.where(is_sf, working[:, None] - k, k - 1 - working[:, None])
    log_series = np.log(np.where(steps >= 0, counts * np.exp(-np.abs(tilt) * steps), 0).sum(axis=0))
    log_tail = _unfloor(log_ratio + log_series - np.where(is_sf, 0, tilt))
    state = State.from_tail(log_tail, is_sf, np.log(flow) + flow_scale)
    factor = np.where(is_sf, -log_series, log_ratio - state.logsf)
    return state._replace(loghazard=_unfloor(state.loghazard + factor))


def _count_working(k: int, up: Array, down: Array, flows: Array) -> tuple[Array, Array, Array]:
    """Numbers working, their probabilities, and the rate of leaving the state "k working"."""
    n = len(up)
    counts_failures = k > n / 2
    target = n - k if counts_failures else k
    size = min(n, target + _terms_needed(target)) + 1
    counts, flow = np.zeros((size, up.shape[1])), np.zeros((size, up.shape[1]))
    counts[0] = 1
    low, top = 0, 1
    for i in range(n):
        stay, move = (up[i], down[i]) if counts_failures else (down[i], up[i])
        top = min(top + 1, size)
        moved_flow, moved = flow[low : top - 1] * move, counts[low : top - 1] * move
        flow[low:top] *= stay
        flow[low + 1 : top] += moved_flow
        if counts_failures:
            flow[low:top] += counts[low:top] * flows[i]
        else:
            flow[low + 1 : top] += counts[low : top - 1] * flows[i]
        counts[low:top] *= stay
        counts[low + 1 : top] += moved
        if i % 64 == 63:
            # After the tilt, a count that is this unlikely now can never matter.
            live = np.flatnonzero(~(counts[low:top] < 1e-40).all(axis=1))
            first, last = low + max(live[0] - 1, 0), min(low + live[-1] + 2, top)
            for table in (counts, flow):
                table[low:first] = table[last:top] = 0
            low, top = first, last
    return n - np.arange(size) if counts_failures else np.arange(size), counts, flow[target]


def _binomial_series(k: int, n: int, odds: Array) -> Array:
    """P(k or more) / P(exactly k), by Horner's rule."""
    total = np.ones_like(odds)
    for j in range(min(n, k + _terms_needed(min(k, n - k))), k, -1):
        total *= odds
        total *= (n - j + 1) / j
        total += 1
    return total


@lru_cache(maxsize=4096)
def _log_ways(k: int, n: int) -> float:
    """log(k C(n, k)), from exact integers: log-gamma loses digits at large n."""
    return math.log(k * math.comb(n, k))


def _terms_needed(variance: int) -> int:
    """How far past its mean a count can matter in double precision."""
    return 40 + 10 * math.isqrt(variance)


def _times(count: int, log_probability: Array) -> Array:
    return count * log_probability if count else np.zeros_like(log_probability)


def _weighted(loghazard: Array, log_weight: Array) -> Array:
    """A unit that has surely failed adds nothing, even though its hazard is infinite."""
    return np.where(log_weight < LOG_FLOOR / 2, -np.inf, loghazard + log_weight)


def _unfloor(logs: Array) -> Array:
    return np.where(logs < LOG_FLOOR / 2, -np.inf, logs)
