"""What the shortest gaps between a group's failures say about its ties.

With exact times and no shock, short gaps are spread evenly down to 0. No fit is needed to see that
they are not.
"""

from dataclasses import replace

import numpy as np
from scipy.special import betainc

from cofail.estimation.groups.data import GroupData
from cofail.numerics.arrays import Array

# Gaps within this factor of each other are of one size. So may the intervals of inspections be.
_ONE_SIZE = 4.0
_BY_CHANCE = 1e-3
# One event takes less than this share of a usual age.
_BRIEF = 0.01


def near_ties_joined(
    rows: GroupData, count: Array, resolution: float | None
) -> tuple[GroupData, float]:
    """One event is often logged twice, minutes apart. Its failures all get the last of its times.

    ``count`` is that of each row. Beside the rows comes the longest gap that was closed.
    """
    # Half, since a month between two inspections is not always as long.
    longest = _longest_near_tie(rows, count) if resolution is None else resolution / 2
    is_near = _is_later_failure(rows) & (rows.gap <= longest)
    ends_an_event = np.flatnonzero(~np.roll(is_near, -1))
    own_end = np.searchsorted(ends_an_event, np.arange(len(rows.time)))
    joined = replace(rows, time=rows.time[ends_an_event[own_end]])
    return joined, float(rows.gap[is_near].max(initial=0.0))


def _longest_near_tie(rows: GroupData, count: Array) -> float:
    """The gap that ends a cluster of short ones, far below the others; 0 if there is none.

    The shortest gaps are held against as many of the next, by the time that all the groups spent
    waiting for each lot. With no cluster the two lots take about as long.
    """
    chosen = _is_later_failure(rows) & (rows.gap > 0)
    gaps, count = rows.gap[chosen], count[chosen]
    # Under a load, gaps shorten as units fail. So each is measured by the mean of its own stage.
    stage = np.unique(np.c_[rows.units, rows.survivors][chosen], axis=0, return_inverse=True)[1]
    lengths = gaps * (np.bincount(stage, count) / np.bincount(stage, count * gaps))[stage]
    order = np.argsort(lengths)
    lengths, count, longest = lengths[order], count[order], np.maximum.accumulate(gaps[order])

    so_far = np.cumsum(count)
    waited = np.cumsum(count * lengths) + (count.sum() - so_far) * lengths
    last = np.flatnonzero(longest[:-1] < _BRIEF * np.median(rows.time))
    twice = np.minimum(np.searchsorted(so_far, 2 * so_far[last]), len(gaps) - 1)
    shares = waited[last] / waited[twice]
    # At a steady hazard, that share has a beta law.
    chances = betainc(so_far[last], so_far[twice] - so_far[last], shares)
    is_cluster = (shares < 1 / _ONE_SIZE) & (chances < _BY_CHANCE)
    if not is_cluster.any():
        return 0.0
    return float(longest[last[is_cluster][np.argmin(chances[is_cluster])]])


def inspections_that_would_tie(rows: GroupData, count: Array) -> float:
    """How far apart each group's own inspections might be; 0 if those cannot explain the ties.

    Inspections leave no gap that is shorter than one interval, and many of about that length: more
    than ties, or else, under a heavy load, most of the gaps.
    """
    gaps, gap_count = _gaps_in_order(rows, count)
    ties = count @ (_is_later_failure(rows) & (rows.gap == 0))
    of_one_size = gap_count @ (gaps < _ONE_SIZE * gaps.min(initial=np.inf))
    if not ties or (of_one_size < ties and of_one_size <= gap_count.sum() / 2):
        return 0.0
    # Inspections make twice as many gaps of one interval as ties, so this is the middle one.
    rank = min(ties, gap_count.sum() / 2)
    middle = gaps[np.searchsorted(np.cumsum(gap_count), rank)]
    # From twice the shortest gap, a resolution would make that one a tie too.
    return float(min(middle, 1.9 * gaps[0]))


def _is_later_failure(rows: GroupData) -> Array:
    return rows.failed & (rows.earlier_failures > 0)


def _gaps_in_order(rows: GroupData, count: Array) -> tuple[Array, Array]:
    """Those between two failures that do not tie, and how many groups each stands for."""
    chosen = np.flatnonzero(_is_later_failure(rows) & (rows.gap > 0))
    chosen = chosen[np.argsort(rows.gap[chosen])]
    return rows.gap[chosen], count[chosen]
