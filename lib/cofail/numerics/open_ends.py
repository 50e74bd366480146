"""How far towards 0 or infinity an integral must go, and what lies beyond."""

from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, Curve

SMALLEST_TIME, LARGEST_TIME = 1e-306, 1e306
# Distances in log t at which an open end is probed, in batches: far probes are often needless,
# and a user's function may not be defined there.
_UPWARD = ([0, 0.25, 1], [2, 4, 8, 16, 32, 64, 128], [256, 512, 1400])
_DOWNWARD = ([0, 4, 12, 28, 48, 80, 128], [256, 512, 1400])
_NEGLIGIBLE_DROP = 45.0


class OpenEnd(NamedTuple):
    """``edges`` run outward. The other fields have an entry for each row of the integrand."""

    edges: Array
    log_remainder: Array
    is_exact: Array


def open_end(log_f: Curve, start: float, direction: int) -> OpenEnd:
    """Step outward until f is negligible or follows a power law, which integrates exactly."""
    batches, limit = (_UPWARD, LARGEST_TIME) if direction > 0 else (_DOWNWARD, SMALLEST_TIME)
    reach = max(direction * (np.log(limit) - np.log(start)), 0.0)
    edges, probed = np.empty(0), []
    for offsets in batches:
        steps = np.minimum(offsets, reach)
        times = np.where(steps == 0, start, np.exp(np.log(start) + direction * steps))
        edges = np.concatenate([edges, times])
        probed.append(_heights(log_f, times))
        needed = _probes_needed(np.concatenate(probed, axis=1), direction)
        has_faded = needed <= len(edges)
        end = OpenEnd(edges[: needed.max()], np.full(len(needed), -np.inf), has_faded)
        if has_faded.all():
            break
        if offsets[-1] >= min(128, reach):
            log_remainder, is_exact = power_law_remainder(log_f, edges[-1], direction)
            end = OpenEnd(edges, np.where(has_faded, -np.inf, log_remainder), is_exact | has_faded)
            if end.is_exact.all() or offsets[-1] >= reach:
                break
    return end


def _probes_needed(heights: Array, direction: int) -> Array:
    """For each row, how many probes it takes to fade; one too many if it has not faded."""
    count = heights.shape[1]
    faded = heights <= np.fmax.accumulate(heights, axis=1) - _NEGLIGIBLE_DROP
    faded &= heights < np.inf
    if direction > 0:
        faded[:, 0] = False
        return np.where(faded.any(axis=1), faded.argmax(axis=1), count) + 1
    # Towards 0 an exact zero may be only a gap, so everything that was probed is integrated.
    is_open = ~faded | (heights == -np.inf)
    is_open &= ~(np.isnan(heights) & np.logical_or.accumulate(faded, axis=1))
    last = count - 1 - is_open[:, ::-1].argmax(axis=1)
    return last + np.where(faded[np.arange(len(last)), last], 1, 2)


def power_law_remainder(log_f: Curve, end: float, direction: int) -> tuple[Array, Array]:
    """log of the integral beyond ``end`` if f goes on as it ends, and whether that is sure."""
    heights = _heights(log_f, end * np.exp(-direction * np.array([0.0, 2.0, 4.0, 0.25, 0.5])))
    last = heights[:, 0]
    outer, inner = (last - heights[:, 1]) / 2, (heights[:, 1] - heights[:, 2]) / 2
    is_straight = np.abs(outer - inner) <= 1e-9 * np.maximum(np.abs(outer), 1e-2)
    is_straight &= np.isfinite(outer)
    # A rise that is slowing, or that starts from zero, is no sign of divergence.
    rise, earlier_rise = last - heights[:, 3], heights[:, 3] - heights[:, 4]
    keeps_rising = np.isfinite(earlier_rise) & (rise >= np.maximum(0.99 * earlier_rise, 0) - 1e-10)
    diverges = ~(outer <= -1e-10) & (is_straight | keeps_rising)
    slope = np.where(is_straight, outer, rise / 0.25)
    remainder = np.where(diverges, np.inf, np.where(slope < 0, last - np.log(-slope), last))
    is_finite = np.isfinite(last)
    return np.where(is_finite, remainder, last), is_straight | diverges | ~is_finite


def _heights(log_f: Curve, times: Array) -> Array:
    return log_f(times).reshape(-1, len(times)) + np.log(times)
