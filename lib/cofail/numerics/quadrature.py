"""Adaptive integration of positive functions of time, given and returned as logarithms.

Panels are spaced in log t, so no time scale is special, and the tolerance is relative, so a
result of 1e-300 is as good as one of 1. SciPy's integrators offer neither log space with adaptive
panels nor running integrals to many times at once.

``knots`` are sorted times that span the features of f, and hold every kink that is known.
"""

import numpy as np

from cofail.numerics.arrays import Array, Curve
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.open_ends import (
    LARGEST_TIME,
    SMALLEST_TIME,
    OpenEnd,
    open_end,
    power_law_remainder,
)
from cofail.numerics.panels import EPSILON, WEIGHTS, Estimate, estimate, log_width, panel_nodes

_LOG_TOLERANCE = np.log(1e-11)
_WORST_ACCEPTED = 1e-8
_SPLIT = np.linspace(0.0, 1.0, 5)
_MAX_ADDED_PANELS = 100_000
_MAX_ADDED_VALUES = 10_000_000


def log_integral(log_f: Curve, knots: Array, limit: float | None = None) -> float:
    """log of the integral of f over (0, inf); inf if it diverges.

    With a ``limit``, f is integrated all the way there, even where it is zero, and is not
    evaluated beyond. Without one, f must not come back once it has faded past the last knot.
    """
    return float(_whole_axis(log_f, knots, limit)[0][0])


def log_integrals(log_f: Curve, knots: Array) -> Array:
    """`log_integral` for each row of f."""
    return _whole_axis(log_f, knots, None)[0]


def adapted_rule(log_f: Curve, knots: Array, limit: float | None = None) -> tuple[Array, Array]:
    """Times and weights that integrate f, and functions like it, over (0, inf)."""
    _, start, end = _whole_axis(log_f, knots, limit)
    times, width = panel_nodes(start, end)
    return times.ravel(), (times * width[:, None] * WEIGHTS).ravel()


def log_integral_along(log_f: Curve, start: float, times: Array, knots: Array) -> Array:
    """log of the integral of f from a positive ``start`` to each later time."""
    wanted, position = np.unique(times, return_inverse=True)
    edges = np.union1d(np.append(start, wanted), knots[(knots > start) & (knots < wanted[-1])])
    return _refine(log_f, edges, np.searchsorted(wanted, edges[1:]), wanted, 1)[0][0, position]


def log_integral_to(log_f: Curve, times: Array, knots: Array, log_floor: float = -np.inf) -> Array:
    """log of the integral of f from 0 to each time. Errors below the floor are let pass."""
    return log_integrals_to(log_f, times, knots, log_floor)[0]


def log_integrals_to(log_f: Curve, times: Array, knots: Array, log_floor: float = -np.inf) -> Array:
    """`log_integral_to` for each row of f."""
    wanted, position = np.unique(times, return_inverse=True)
    edges = np.union1d(wanted, knots[knots < wanted[-1]])
    head = open_end(log_f, edges[0], -1)
    edges = np.union1d(head.edges, edges)
    group = np.searchsorted(wanted, edges[1:])
    totals = _refine(log_f, edges, group, wanted, len(head.is_exact), log_floor)[0]
    return _add_remainder(totals, head)[:, position]


def log_integral_from(log_f: Curve, times: Array, knots: Array) -> Array:
    """log of the integral of f from each time to infinity."""
    wanted, position = np.unique(times, return_inverse=True)
    edges = np.union1d(wanted, knots[knots > wanted[0]])
    tail = open_end(log_f, edges[-1], 1)
    edges = np.union1d(edges, tail.edges)
    group = len(wanted) - np.searchsorted(wanted, edges[:-1], side="right")
    totals = _refine(log_f, edges, group, wanted[::-1], 1)[0]
    return _add_remainder(totals, tail)[0, ::-1][position]


def _whole_axis(log_f: Curve, knots: Array, limit: float | None) -> tuple[Array, Array, Array]:
    head = open_end(log_f, knots[0], -1)
    if limit is None:
        tail = open_end(log_f, knots[-1], 1)
    else:
        last = np.array([min(limit, LARGEST_TIME)])
        tail = OpenEnd(last, *power_law_remainder(log_f, last[0], 1))
    edges = np.unique(np.concatenate([head.edges, knots, tail.edges]))
    group = np.zeros(len(edges) - 1, int)
    total, start, end = _refine(log_f, edges, group, None, len(head.is_exact))
    if limit is not None and log_f(last)[0] + np.log(last[0]) < total[0, 0] + 3 * _LOG_TOLERANCE:
        # Whichever way f is heading at the limit, it has long ceased to matter.
        tail = tail._replace(log_remainder=np.array([-np.inf]))
    return _add_remainder(_add_remainder(total, head), tail)[:, 0], start, end


def _add_remainder(totals: Array, end: OpenEnd) -> Array:
    if not end.is_exact.all():
        least = totals.min(axis=1)
        matters = (least + _LOG_TOLERANCE < end.log_remainder) & (least > np.log(SMALLEST_TIME))
        if (matters & ~end.is_exact).any():
            raise ConvergenceError(
                f"the integrand fades too slowly past t = {end.edges[-1]:.3g} to tell its integral"
            )
    return np.logaddexp(totals, end.log_remainder[:, None])


def _refine(
    log_f: Curve,
    edges: Array,
    group: Array,
    wanted: Array | None,
    rows: int,
    log_floor: float = -np.inf,
) -> tuple[Array, Array, Array]:
    """Running totals over the groups of panels, and the panels that they came from.

    Each group ends at its ``wanted`` time. With None, all panels are of one group.
    """
    start, end = edges[:-1], edges[1:]
    panels = estimate(log_f, start, end, rows)
    most_panels = 8 * len(start) + min(_MAX_ADDED_PANELS, _MAX_ADDED_VALUES // rows)
    while True:
        totals = np.full((1 if wanted is None else len(wanted), rows), -np.inf)
        np.logaddexp.at(totals, group, panels.value.T)
        totals = np.logaddexp.accumulate(totals).T
        is_unsure = panels.error > np.maximum(totals[:, group] + _LOG_TOLERANCE, log_floor)
        if not is_unsure.any():
            return totals, start, end
        split = (is_unsure & ~(panels.error <= panels.noise)).any(axis=0)
        split &= end - start > 16 * EPSILON * end
        if not split.any() or len(start) > most_panels:
            break
        cuts = start[split, None] * np.exp(log_width(start[split], end[split])[:, None] * _SPLIT)
        cuts[:, -1] = end[split]
        new_start, new_end = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        new = (new_start, new_end, np.repeat(group[split], len(_SPLIT) - 1))
        start, end, group, *fields = (
            np.concatenate([old[..., ~split], added], axis=-1)
            for old, added in zip(
                (start, end, group, *panels),
                (*new, *estimate(log_f, new_start, new_end, rows)),
                strict=True,
            )
        )
        panels = Estimate(*fields)
    # A result that underflows anyway cannot be wrong in a way that shows.
    is_unsure &= totals[:, group] > -750
    if wanted is not None:
        # Nor can one be better than the last digits of the time at which it is wanted.
        blur = log_f(wanted).reshape(rows, -1) + np.log(wanted) + np.log(64 * EPSILON)
        is_unsure &= ~(panels.error <= np.where(blur < np.inf, blur, -np.inf)[:, group])
    excess = np.where(is_unsure, np.exp(panels.error - totals[:, group]), 0.0)
    if excess.sum(axis=1).max() > _WORST_ACCEPTED:
        raise ConvergenceError(
            f"the integral did not converge near t = {start[excess.max(axis=0).argmax()]:.6g}: "
            "the integrand is singular or too rough there. If your own function jumps "
            "often, list those times in breakpoints"
        )
    return totals, start, end
