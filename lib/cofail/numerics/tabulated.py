"""A costly lifetime, remembered as Chebyshev series in log t.

The cells are fixed in advance, and each is fitted when a time first falls in it. So a value does
not depend on what was asked before. A cell that no series fits is evaluated directly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from cofail.numerics.arrays import Array
from cofail.numerics.logspace import State
from cofail.numerics.panels import log_width

_DEGREE = 20
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_AIMED_ERROR, _WORST_FITTED = 1e-14, 1e-12
# An error that halving a cell does not reduce is the rounding of the values themselves.
_WORST_NOISE = 1e-9
_MOST_HALVINGS = 8
_BELOW, _ABOVE = np.exp(-np.array([4.0, 16, 64, 256, 690])), np.exp(2.0 ** np.arange(5))
_UNSEEN, _FITTED, _DIRECT = range(3)


class _Cells(NamedTuple):
    start: Array
    end: Array
    status: Array
    halvings: Array
    parent_error: Array
    series: Array  # by cell, degree, and log cumulative hazard or log hazard

    @classmethod
    def unseen(cls, start: Array, end: Array, halvings: Array, parent_error: Array) -> "_Cells":
        series = np.zeros((len(start), _DEGREE + 1, 2))
        return cls(start, end, np.full(len(start), _UNSEEN), halvings, parent_error, series)


class Tabulated:
    """``state``, to about 1e-13 in its logarithms. No cell reaches across a knot or a kink."""

    def __init__(self, state: Callable[[Array], State], knots: Array, kinks: Array) -> None:
        self._direct, self._kinks = state, kinks
        edges = np.concatenate([knots[0] * _BELOW, knots, knots[-1] * _ABOVE])
        edges = np.unique(np.clip(edges, 1e-300, 1e300))
        count = len(edges) - 1
        self._cells = _Cells.unseen(edges[:-1], edges[1:], np.zeros(count), np.full(count, np.inf))

    def __call__(self, t: Array) -> State:
        # The hazard may jump at a kink, which so belongs to neither of its cells.
        cells, is_smooth = self._cells, ~np.isin(t, self._kinks)
        while True:
            index = np.maximum(np.searchsorted(cells.start, t) - 1, 0)
            is_inside = is_smooth & (t >= cells.start[index]) & (t <= cells.end[index])
            status = np.where(is_inside, cells.status[index], _DIRECT)
            if not (status == _UNSEEN).any():
                break
            self._cells = cells = self._fit(cells, np.unique(index[status == _UNSEEN]))
        state, is_fitted = np.empty((3, len(t))), status == _FITTED
        if is_fitted.any():
            state[:, is_fitted] = _interpolate(cells, index[is_fitted], t[is_fitted])
        if not is_fitted.all():
            state[:, ~is_fitted] = self._direct(t[~is_fitted])
        return State(*state)

    def _fit(self, cells: _Cells, chosen: Array) -> _Cells:
        start, end = cells.start[chosen], cells.end[chosen]
        width = log_width(start, end)
        times = start[:, None] * np.exp(width[:, None] * (_NODES + 1) / 2)
        state = self._direct(times.ravel())
        values = np.stack([state.log_cumulative_hazard, state.loghazard], axis=-1)
        values = values.reshape(*times.shape, 2)
        series = (_TO_COEFFICIENTS[:, :, None] * values[:, None]).sum(axis=2)
        # Relative to the least value, so that a wide cell costs its near end no digits.
        scale = np.maximum(np.abs(values).min(axis=1), 4)
        error = (np.abs(series[:, -3:]).max(axis=1) / scale).max(axis=1)
        is_noise = (error < _WORST_NOISE) & (error > cells.parent_error[chosen] / 8)
        is_fitted = (error < _AIMED_ERROR) | (is_noise & (error < _WORST_FITTED))
        is_halved = ~is_fitted & ~is_noise & (cells.halvings[chosen] < _MOST_HALVINGS)
        is_halved &= width > 1e-6
        is_halved &= np.isfinite(values).all(axis=2).any(axis=1)

        cells = _Cells(*(field.copy() for field in cells))
        cells.status[chosen] = np.where(is_fitted, _FITTED, _DIRECT)
        cells.series[chosen] = series
        middle = (start * np.exp(width / 2))[is_halved]
        halves = _Cells.unseen(
            np.append(start[is_halved], middle),
            np.append(middle, end[is_halved]),
            np.tile(cells.halvings[chosen][is_halved] + 1, 2),
            np.tile(error[is_halved], 2),
        )
        fields = [
            np.concatenate([np.delete(old, chosen[is_halved], axis=0), new])
            for old, new in zip(cells, halves, strict=True)
        ]
        order = np.argsort(fields[0])
        return _Cells(*(field[order] for field in fields))


def _interpolate(cells: _Cells, index: Array, t: Array) -> State:
    start = cells.start[index]
    x = 2 * log_width(start, t) / log_width(start, cells.end[index]) - 1
    series = cells.series.transpose(1, 2, 0)[:, :, index]
    return State.from_cumulative_hazard(*chebyshev.chebval(x, series, tensor=False))
