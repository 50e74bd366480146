"""Adaptive integration of positive functions of time, given and returned as logarithms.

Panels are spaced in log t, so no time scale is special, and the tolerance is relative, so a
result of 1e-300 is as good as one of 1. The rule is Clenshaw-Curtis: it samples the ends of a
panel, and so cannot step over a jump there as a Gauss rule can. SciPy's integrators offer
neither log space with adaptive panels nor running integrals to many times at once.
"""

from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, Curve, blocks
from cofail.numerics.errors import ConvergenceError

SMALLEST_TIME, LARGEST_TIME = 1e-306, 1e306
_LOG_TOLERANCE = np.log(1e-11)
_WORST_ACCEPTED = 1e-8
_EPSILON = np.finfo(float).eps
_SPLIT = np.linspace(0.0, 1.0, 5)
_MAX_ADDED_PANELS = 100_000
# Distances in log t at which an open end is probed, in batches: far probes are often needless,
# and a user's function may not be defined there.
_UPWARD = ([0, 0.25, 1], [2, 4, 8, 16, 32, 64, 128], [256, 512, 1400])
_DOWNWARD = ([0, 4, 12, 28, 48, 80, 128], [256, 512, 1400])
_NEGLIGIBLE_DROP = 45.0


def _clenshaw_curtis(degree: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the map from values to the last Chebyshev coefficients."""
    x = -np.cos(np.pi * np.arange(degree + 1) / degree)
    to_coefficients = np.linalg.inv(np.polynomial.chebyshev.chebvander(x, degree))
    moments = np.zeros(degree + 1)
    moments[::2] = 1 / (1 - np.arange(0, degree + 1, 2) ** 2)
    return (x + 1) / 2, moments @ to_coefficients, to_coefficients[-3:].T


_NODES, _WEIGHTS, _TRAILING = _clenshaw_curtis(32)


class _OpenEnd(NamedTuple):
    edges: Array  # outward from the last knot
    log_remainder: float = -np.inf
    is_exact: bool = True


def log_integral(log_f: Curve, knots: Array, limit: float = LARGEST_TIME) -> float:
    """log of the integral of f over (0, inf); inf if it diverges.

    ``knots`` are sorted times that span the features of f. Past ``limit`` f is not evaluated.
    """
    return _whole_axis(log_f, knots, limit)[0]


def adapted_rule(log_f: Curve, knots: Array, limit: float = LARGEST_TIME) -> tuple[Array, Array]:
    """Times and weights that integrate f, and functions like it, over (0, inf)."""
    _, start, end = _whole_axis(log_f, knots, limit)
    times, width = _panel_nodes(start, end)
    return times.ravel(), (times * width[:, None] * _WEIGHTS).ravel()


def log_integral_between(log_f: Curve, edges: Array) -> float:
    """log of the integral of f from the first of the sorted, positive ``edges`` to the last."""
    return float(_refine(log_f, edges[:-1], edges[1:], np.zeros(len(edges) - 1, int), 1)[0][0])


def log_integral_to(log_f: Curve, times: Array, knots: Array) -> Array:
    """log of the integral of f from 0 to each time."""
    wanted, position = np.unique(times, return_inverse=True)
    edges = np.union1d(wanted, knots[knots < wanted[-1]])
    head = _open_end(log_f, edges[0], _DOWNWARD, SMALLEST_TIME)
    edges = np.union1d(head.edges, edges)
    group = np.searchsorted(wanted, edges[1:])
    totals = _refine(log_f, edges[:-1], edges[1:], group, len(wanted))[0]
    return _add_remainder(totals, head)[position]


def log_integral_from(log_f: Curve, times: Array, knots: Array) -> Array:
    """log of the integral of f from each time to infinity."""
    wanted, position = np.unique(times, return_inverse=True)
    edges = np.union1d(wanted, knots[knots > wanted[0]])
    tail = _open_end(log_f, edges[-1], _UPWARD, LARGEST_TIME)
    edges = np.union1d(edges, tail.edges)
    group = len(wanted) - np.searchsorted(wanted, edges[:-1], side="right")
    totals = _refine(log_f, edges[:-1], edges[1:], group, len(wanted))[0]
    return _add_remainder(totals, tail)[::-1][position]


def _whole_axis(log_f: Curve, knots: Array, limit: float) -> tuple[float, Array, Array]:
    head = _open_end(log_f, knots[0], _DOWNWARD, SMALLEST_TIME)
    tail = _open_end(log_f, knots[-1], _UPWARD, limit)
    edges = np.unique(np.concatenate([head.edges, knots, tail.edges]))
    total, start, end = _refine(log_f, edges[:-1], edges[1:], np.zeros(len(edges) - 1, int), 1)
    return float(_add_remainder(_add_remainder(total, head), tail)[0]), start, end


def _open_end(log_f: Curve, start: float, batches: tuple[list, ...], limit: float) -> _OpenEnd:
    """Step outward until f is negligible or follows a power law, which integrates exactly."""
    direction = 1 if batches is _UPWARD else -1
    reach = max(direction * (np.log(limit) - np.log(start)), 0.0)
    edges, heights, end = np.empty(0), np.empty(0), _OpenEnd(np.empty(0))
    for offsets in batches:
        times = np.exp(np.log(start) + direction * np.minimum(offsets, reach))
        times[np.minimum(offsets, reach) == 0] = start
        edges = np.concatenate([edges, times])
        heights = np.concatenate([heights, log_f(times) + np.log(times)])
        faded = heights[1:] <= np.maximum.accumulate(heights)[1:] - _NEGLIGIBLE_DROP
        if faded.any() and heights[0] < np.inf:
            return _OpenEnd(edges[: int(np.argmax(faded)) + 2])
        if offsets[-1] >= min(128, reach):
            end = _OpenEnd(edges, *_power_law_remainder(log_f, edges[-1], direction))
            if end.is_exact or offsets[-1] >= reach:
                break
    return end


def _power_law_remainder(log_f: Curve, end: float, direction: int) -> tuple[float, bool]:
    times = end * np.exp(-direction * np.array([0.0, 2.0, 4.0]))
    heights = log_f(times) + np.log(times)
    if not np.isfinite(heights[0]):
        return float(heights[0]), True
    outer, inner = (heights[:2] - heights[1:]) / 2
    is_straight = bool(abs(outer - inner) <= 1e-9 * max(abs(outer), 1e-2))
    if outer > -1e-10:
        return np.inf, is_straight
    return float(heights[0] - np.log(-outer)), is_straight


def _add_remainder(totals: Array, end: _OpenEnd) -> Array:
    matters = totals.min() + _LOG_TOLERANCE < end.log_remainder < np.inf
    if matters and not end.is_exact and totals.min() > np.log(SMALLEST_TIME):
        raise ConvergenceError(
            f"the integrand fades too slowly past t = {end.edges[-1]:.3g} to tell its integral"
        )
    return np.logaddexp(totals, end.log_remainder)


def _refine(
    log_f: Curve, start: Array, end: Array, group: Array, groups: int
) -> tuple[Array, Array, Array]:
    """Running totals over the groups of panels, and the panels that they came from."""
    value, error = _estimate(log_f, start, end)
    most_panels = 8 * len(start) + _MAX_ADDED_PANELS
    while True:
        totals = np.full(groups, -np.inf)
        np.logaddexp.at(totals, group, value)
        totals = np.logaddexp.accumulate(totals)
        split = (error > totals[group] + _LOG_TOLERANCE) & (end - start > 16 * _EPSILON * end)
        if not split.any() or len(start) > most_panels:
            break
        cuts = start[split, None] * np.exp(_log_width(start[split], end[split])[:, None] * _SPLIT)
        cuts[:, -1] = end[split]
        new_start, new_end = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        new = (new_start, new_end, np.repeat(group[split], len(_SPLIT) - 1))
        start, end, group, value, error = (
            np.concatenate([old[~split], added])
            for old, added in zip(
                (start, end, group, value, error),
                (*new, *_estimate(log_f, new_start, new_end)),
                strict=True,
            )
        )
    # A result that underflows anyway cannot be wrong in a way that shows.
    excess = np.where(totals[group] > -750, error - totals[group], -np.inf)
    if np.exp(excess[excess > _LOG_TOLERANCE]).sum() > _WORST_ACCEPTED:
        raise ConvergenceError(
            f"the integral did not converge near t = {start[excess.argmax()]:.6g}: "
            "the integrand is singular or too rough there"
        )
    return totals, start, end


def _log_width(start: Array, end: Array) -> Array:
    return np.log1p(np.minimum((end - start) / start, 1e308))


def _panel_nodes(start: Array, end: Array) -> tuple[Array, Array]:
    width = _log_width(start, end)
    times = start[:, None] * np.exp(width[:, None] * _NODES)
    # Stay just inside, so that a jump that sits on an edge belongs to neither side.
    inside = np.nextafter(start, np.inf)[:, None], np.nextafter(end, 0)[:, None]
    return np.minimum(np.maximum(times, inside[0]), inside[1]), width


def _estimate(log_f: Curve, start: Array, end: Array) -> tuple[Array, Array]:
    """log of each panel's integral and of its error bound."""
    value, error = np.empty(len(start)), np.empty(len(start))
    for part in blocks(len(start), 1024):
        times, width = _panel_nodes(start[part], end[part])
        heights = log_f(times.ravel()).reshape(times.shape) + np.log(times)
        peak = heights.max(axis=1)
        if np.isnan(peak).any():
            raise ConvergenceError(f"the integrand is nan at t = {times[np.isnan(heights)][0]:.6g}")
        shift = np.where(np.isfinite(peak), peak, 0.0)
        scaled = np.exp(heights - shift[:, None])
        area = scaled @ _WEIGHTS
        roughness = np.abs(scaled @ _TRAILING).sum(axis=1)
        is_rounding = ~(roughness > 64 * _EPSILON * np.abs(shift) * area)
        value[part] = shift + np.log(area * width)
        error[part] = np.where(is_rounding, -np.inf, shift + np.log(roughness * width))
    return value, error
