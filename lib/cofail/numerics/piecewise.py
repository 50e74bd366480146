"""The integral of a function that jumps at many known times, and may change fast after each.

`quadrature` spaces its panels by the time since 0. Here they are spaced by the time since the last
jump, and start with few nodes, since there may be thousands of short pieces.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from cofail.numerics.arrays import Array, Curve
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.panels import EPSILON, clenshaw_curtis

# Times that differ by this share differ by rounding only.
SAME_TIME = 8 * EPSILON
# The nodes of each rule are every other node of the next.
_RULES = [clenshaw_curtis(degree) for degree in (8, 16, 32)]
_MOST_HALVINGS, _MOST_PANELS_A_PIECE = 200, 64
# Within this share of a jump's time, the time since the jump has too few digits to integrate over.
_HEAD = 2e-11


class Pieces(NamedTuple):
    """Stretches of time, in each of which a position runs from 0 to 1.

    Positions are even in time up to about ``quickest`` after the start, and then in its logarithm.
    """

    start: Array
    end: Array
    quickest: float

    @classmethod
    def between(cls, edges: Array, quickest: float) -> "Pieces":
        is_real = np.diff(edges) > 8 * SAME_TIME * edges[1:]
        longest = edges[-1] - edges[0]
        scale = float(np.clip(quickest, 1e-15 * longest, 1e3 * longest))
        return cls(edges[:-1][is_real], edges[1:][is_real], scale)

    def at(self, piece: Array, position: Array) -> tuple[Array, Array]:
        """The times, kept clear of the jump at the start, and their slopes by position."""
        start, end = self.start[piece, None], self.end[piece, None]
        reach = np.log1p((end - start) / self.quickest)
        since = self.quickest * np.expm1(reach * position)
        earliest = np.maximum(start * (1 + 4 * SAME_TIME), 1e-40 * end)
        times = np.where(position < 1, np.clip(start + since, earliest, end), end)
        return times, reach * (since + self.quickest)


class Panels(NamedTuple):
    """Panels that have the same rule: a row for each, with its times, weights and area.

    ``terms`` are the function's values times the slope of time by position.
    """

    times: Array
    weights: Array
    areas: Array
    terms: Array


def running_areas(panels: list[Panels]) -> tuple[Array, Array]:
    """Every time of the panels but their starts, in order, and the integral up to each."""
    panels = [part for part in panels if len(part.areas)]
    areas = np.concatenate([part.areas for part in panels])
    order = np.argsort(np.concatenate([part.times[:, -1] for part in panels]))
    before = np.empty(len(areas))
    before[order] = np.append(0.0, np.cumsum(areas[order])[:-1])
    within = [part.terms @ _running_weights(part.terms.shape[1] - 1) for part in panels]
    counts = np.concatenate([np.full(len(own), own.shape[1]) for own in within])
    times = np.concatenate([part.times[:, 1:].ravel() for part in panels])
    running = np.repeat(before, counts) + np.concatenate([own.ravel() for own in within])
    order = np.argsort(times, kind="stable")
    return times[order], running[order]


def _running_weights(degree: int) -> Array:
    """A column for each node but the first, to integrate up to it."""
    x = 2 * clenshaw_curtis(degree)[0] - 1
    series = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(x, degree)), lbnd=-1)
    return chebyshev.chebval(x[1:], series) / 2


def adapted_panels(f: Curve, pieces: Pieces, tolerance: float) -> list[Panels]:
    """Panels that cover the pieces, and integrate f, and functions like it."""
    panels, error = _integrate(f, pieces, tolerance / 4, ceiling=np.inf)
    if not error <= tolerance * _total(panels):
        # A spike may have made the first estimate of the total, and so the error allowed, too high.
        panels, error = _integrate(f, pieces, tolerance / 40, ceiling=_total(panels))
    if not error <= tolerance * _total(panels) + 1e-300:
        raise _too_rough(tolerance)
    return panels


def singular_panels(f: Curve, pieces: Pieces, tolerance: float) -> list[Panels]:
    """The same for an f that may be infinite just after a jump, where it is taken as a power law.

    Each such head is a panel with one time, whose weight gives the area under that law.
    """
    start, end = pieces.start, pieces.end
    times = start[:, None] * (1 + _HEAD * np.array([1.0, 4.0, 16.0]))
    # Of several edges within one head, such as a life's first landmarks, the first is the jump.
    is_first = start > np.append(0.0, times[:-1, -1])
    rows = np.flatnonzero(is_first & (times[:, -1] < end[-1]))
    if rows.size:
        near, far = f(times[rows, :2].ravel()).reshape(-1, 2).T
        rows = rows[(near > 1.001 * far) & (far > 0)]
    if not rows.size:
        return adapted_panels(f, pieces, tolerance)
    head, error = _power_law_heads(f, start[rows], times[rows])
    after = start.copy()
    after[rows] = times[rows, 0]
    after = np.maximum.accumulate(after)
    rest = Pieces(after[after < end], end[after < end], pieces.quickest)
    panels = [*adapted_panels(f, rest, tolerance), head]
    if not error <= tolerance * _total(panels):
        raise _too_rough(tolerance)
    return panels


def _power_law_heads(f: Curve, start: Array, times: Array) -> tuple[Panels, float]:
    """From each start to the first of its three times, and the error of them all."""
    since, values = times - start[:, None], f(times.ravel()).reshape(times.shape)
    with np.errstate(divide="ignore", invalid="ignore"):
        powers = 1 + np.diff(np.log(values)) / np.diff(np.log(since))
        weights = since[:, :1] / powers
        areas, rougher = (values[:, :1] * weights).T
        # The power's drift from one step to the next goes on over all the steps below them.
        errors = np.abs(areas - rougher) / (1 - (since[:, 0] / since[:, 1]) ** powers[:, 0])
    at, weight, terms = (np.repeat(x[:, None], 3, 1) for x in (times[:, 0], weights[:, 0], areas))
    error = float(errors.sum()) if powers.min() > 0 else math.inf
    return Panels(at, weight / 3, areas, terms), error


def _too_rough(tolerance: float) -> ConvergenceError:
    return ConvergenceError(
        f"the mean did not converge to {tolerance:g}: the curve is singular or too rough"
    )


def _total(panels: list[Panels]) -> float:
    return float(sum(part.areas.sum() for part in panels))


def _integrate(
    f: Curve, pieces: Pieces, tolerance: float, ceiling: float
) -> tuple[list[Panels], float]:
    count = len(pieces.start)
    piece, low, width = np.arange(count), np.zeros(count), np.ones(count)
    done: list[Panels] = []
    total = error = 0.0
    for _ in range(_MOST_HALVINGS):
        values: Array = np.empty((len(piece), 0))
        for nodes, weights, trailing in _RULES:
            new = slice(1, None, 2) if values.size else slice(None)
            times, slope = pieces.at(piece, low[:, None] + width[:, None] * nodes)
            slope *= width[:, None]
            known, values = values, np.empty(times.shape)
            values[:, new] = f(times[:, new].ravel()).reshape(len(piece), -1) * slope[:, new]
            if known.size:
                values[:, ::2] = known
            areas, errors = values @ weights, np.abs(values @ trailing[:, 1:]).sum(axis=1)
            fair_share = min(total + areas.sum(), ceiling) / count
            is_done = errors <= tolerance * (areas + fair_share / 4) + 1e-305
            is_done |= np.ptp(times, axis=1) <= SAME_TIME * times[:, -1]
            total, error = total + areas[is_done].sum(), error + errors[is_done].sum()
            whole = Panels(times, slope * weights, areas, values)
            done.append(Panels(*(x[is_done] for x in whole)))
            if is_done.all():
                return done, float(error)
            left = Panels(*(x[~is_done] for x in whole))
            piece, low, width, values = (x[~is_done] for x in (piece, low, width, values))
        if len(piece) > _MOST_PANELS_A_PIECE * count + 1000:
            break
        piece, width = np.repeat(piece, 2), np.repeat(width / 2, 2)
        low = np.repeat(low, 2) + width * (np.arange(len(piece)) % 2)
    return [*done, left], float(error + errors[~is_done].sum())
