"""The E-step of a long history, over only the places where each record can plausibly lie.

In that band the sums need no logarithms, which is where the full pass spends its time. The log
odds of failure are concave in the shock's number, so the law of a record's place has one peak,
and a band whose edges carry no weight has missed none. Each result says whether that held.
"""

from collections.abc import Iterator

import numpy as np

from cofail.numerics.arrays import Array
from cofail.numerics.logspace import log1mexp

_SPARE_RECORDS = 12
_EDGE_WEIGHT = 1e-15
# The weights and the backward sums share the range of a double.
_LOG_MOST_WEIGHT, _LOG_RANGE = 300.0, 690.0
# The values that can be computed in the time that one more loop takes for each record.
_LOOP_COST = 800
MOST_VALUES_AT_ONCE = 4_000_000


def banded_e_step(
    recorded: Array, units: int, shocks: Array, log_g: Array, log_rest: Array, reach: float
) -> tuple[Array, Array, Array]:
    """The log of the summed odds of all placements, the expected failures, and if they are sound.

    The band is ``reach`` standard deviations to each side.
    """
    low, high = _band(len(recorded), shocks, units * log_rest, reach)
    total, expected = np.empty(len(shocks)), np.zeros_like(log_g)
    is_sound = np.empty(len(shocks), dtype=bool)
    for rows in _like_bands(low, high):
        total[rows], expected[rows], is_sound[rows] = _passes(
            recorded, shocks[rows], log_g[rows] - log_rest[rows], low[rows], high[rows]
        )
    return total, expected, is_sound


def _band(records: int, shocks: Array, log_none: Array, reach: float) -> tuple[Array, Array]:
    """The fewest and most zeros before each record, from the chance that a shock is recorded."""
    log_odds, rows = log1mexp(log_none) - log_none, np.arange(len(shocks))
    middle = log_odds[rows, np.minimum(shocks - records, shocks - 1), None]
    odds = np.exp(np.clip(log_odds - middle, -60, 60))
    odds *= np.arange(odds.shape[1]) < shocks[:, None]
    for _ in range(8):  # Newton's method scales the odds to give the number of records.
        chance = odds / (1 + odds)
        step = (records - chance.sum(axis=1)) / np.vecdot(chance, 1 - chance)
        odds *= np.exp(np.clip(step, -1.5, 1.5))[:, None]
    so_far, variance = np.cumsum([chance, chance * (1 - chance)], axis=2)
    margin = reach * np.sqrt(variance * (1 - variance / variance[:, -1:])) + _SPARE_RECORDS
    before, zeros = np.arange(records), (shocks - records)[:, None]
    low, high = (
        np.clip([np.searchsorted(row, before + 1) for row in curve] - before, 0, zeros)
        for curve in np.maximum.accumulate([so_far + margin, so_far - margin], axis=2)
    )
    high[:, -1] = zeros[:, 0]
    low = np.minimum.accumulate(np.minimum(low, high)[:, ::-1], axis=1)[:, ::-1]
    return low, np.maximum.accumulate(high, axis=1)


def _like_bands(low: Array, high: Array) -> Iterator[list[int]]:
    """Sets of rows whose bands overlap enough to be worth one pass over their union."""
    records, areas = low.shape[1], (high - low).sum(axis=1)
    first, *others = np.argsort((low + high).sum(axis=1))
    rows, bottom, top = [first], low[first], high[first]
    for row in others:
        bottom, top = np.minimum(bottom, low[row]), np.maximum(top, high[row])
        area = (top - bottom + 1).sum() * (len(rows) + 1)
        if area - areas[[*rows, row]].sum() > _LOOP_COST * records or area > MOST_VALUES_AT_ONCE:
            yield rows
            rows, bottom, top = [], low[row], high[row]
        rows.append(row)
    yield rows


def _passes(
    recorded: Array, shocks: Array, log_odds: Array, low: Array, high: Array
) -> tuple[Array, Array, Array]:
    """Forward and backward over the zeros so far, scaled to 1 at the top of each row's band."""
    rows, zeros, records = np.arange(len(shocks)), shocks - len(recorded), np.arange(len(recorded))
    values, kinds = np.unique(recorded, return_inverse=True)
    weights = np.exp(np.minimum(values[:, None, None] * log_odds, _LOG_MOST_WEIGHT))
    log_size = np.abs(recorded * log_odds[rows[:, None], high + records]).max(axis=1)
    ceiling = np.exp(_LOG_RANGE - log_size)[:, None]
    bottoms, tops = low.min(axis=0), high.max(axis=0) + 1
    windows = list(zip(kinds.tolist(), bottoms.tolist(), tops.tolist(), strict=True))
    ends = np.cumsum(tops - bottoms)
    starts, own_tops = ends - (tops - bottoms), (high - bottoms).T
    chances = np.empty((len(shocks), ends[-1]))
    by_record = [chances[:, a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]

    forward, scales = np.ones((len(shocks), tops[-1])), np.empty((len(recorded), len(shocks), 1))
    for i, (kind, bottom, top) in enumerate(windows):
        sums = forward[:, bottom:top]
        np.multiply(weights[kind, :, i + bottom : i + top], sums, out=by_record[i])
        np.add.accumulate(by_record[i], axis=1, out=sums)
        scales[i, :, 0] = sums[rows, own_tops[i]]
        sums *= 1 / scales[i]
        np.minimum(sums, 1.0, out=sums)

    backward, placed = (np.arange(tops[-1]) <= zeros[:, None]) * 1.0, np.zeros_like(weights)
    for i, (kind, bottom, top) in reversed(list(enumerate(windows))):
        sums = backward[:, bottom:top]
        sums *= 1 / scales[i]
        by_record[i] *= sums
        placed[kind, :, i + bottom : i + top] += by_record[i]
        sums *= weights[kind, :, i + bottom : i + top]
        np.add.accumulate(sums[:, ::-1], axis=1, out=sums[:, ::-1])
        np.minimum(sums, ceiling, out=sums)
        backward[:, bottoms[max(i - 1, 0)] : bottom] = sums[:, :1]

    at_low, at_high = (chances[rows[:, None], starts + edge - bottoms] for edge in (low, high))
    at_edges = at_low * (low > 0) + at_high * (high < zeros[:, None])
    is_sound = (
        (at_edges < _EDGE_WEIGHT).all(axis=1)
        & (log_size < _LOG_MOST_WEIGHT)
        & (np.abs(placed.sum(axis=(0, 2)) / len(recorded) - 1) < 1e-12)
    )
    return np.log(scales).sum(axis=0)[:, 0], np.tensordot(values, placed, 1), is_sound
