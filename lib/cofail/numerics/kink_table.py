"""A lifetime that is too costly ever to evaluate directly, as Chebyshev series between its kinks.

`Tabulated` gives up near a kink and far out in a tail. A sum of sums cannot afford that, since
each direct value costs a thousand of the sum inside it. Here each stretch between two kinks is
mapped onto the whole real line, where a power law at either end is smooth. The cells are fixed in
advance and fitted on first use, so a value does not depend on what was asked before.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from cofail.numerics.arrays import Array
from cofail.numerics.convolution import rounding_of_time
from cofail.numerics.logspace import State

_POINTS = chebyshev.chebpts1(24)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, len(_POINTS) - 1))
_OUTWARD = np.array([2.0, 5, 10, 20, 40, 80, 160, 320, 640, 1500])
_CUTS = np.concatenate([-_OUTWARD[::-1], [0], _OUTWARD])
_AIMED_ERROR, _FAR_HAZARD_ERROR = 2e-12, 1e-4
_NARROWEST = 1e-4


@dataclass
class _Cell:
    low: float
    high: float
    is_seen: bool = False
    series: Array | None = None  # of log cumulative hazard and log hazard


class KinkTable:
    """``state`` strictly between the first and the last of ``kinks``, of which the last may be inf.

    ``scale`` is a typical time.
    """

    def __init__(self, state: Callable[[Array], State], kinks: Array, scale: float) -> None:
        self._kinks = kinks
        self._stretches = [
            _Stretch(state, low, high, scale, (kinks[0], kinks[-1]))
            for low, high in zip(kinks[:-1].tolist(), kinks[1:].tolist(), strict=True)
        ]

    def __call__(self, t: Array) -> State:
        values, index = np.empty((2, len(t))), np.searchsorted(self._kinks, t) - 1
        for stretch in np.flatnonzero(np.bincount(index)):
            values[:, index == stretch] = self._stretches[stretch](t[index == stretch])
        return State.from_cumulative_hazard(*values)


class _Stretch:
    def __init__(
        self,
        state: Callable[[Array], State],
        low: float,
        high: float,
        scale: float,
        support: tuple[float, float],
    ) -> None:
        self._state, self._low, self._high, self._support = state, low, high, support
        self._scale = scale
        ends = [max(low * (1 + 1e-15), 1e-307), min(high * (1 - 1e-15), 1e307)]
        self._ends = first, last = self._position(np.array(ends))
        cuts = np.unique(np.clip(_CUTS, first, last)).tolist()
        self._cells = [_Cell(*ends) for ends in pairwise(cuts)]

    def _position(self, t: Array) -> Array:
        left = self._scale if self._high == np.inf else self._high - t
        return np.log(t - self._low) - np.log(left)

    def _time(self, position: Array) -> Array:
        if self._high == np.inf:
            return self._low + np.exp(position + np.log(self._scale))
        share = np.log(self._high - self._low) - np.logaddexp(0, np.abs(position))
        return np.where(position < 0, self._low + np.exp(share), self._high - np.exp(share))

    def _direct(self, t: Array) -> Array:
        state = self._state(t)
        return np.array([state.log_cumulative_hazard, state.loghazard])

    def __call__(self, t: Array) -> Array:
        position = np.clip(self._position(t), *self._ends)
        while True:
            cells = self._cells
            index = np.searchsorted([cell.low for cell in cells[1:]], position)
            used = np.flatnonzero(np.bincount(index))
            if not (unseen := [cells[i] for i in used if not cells[i].is_seen]):
                break
            self._fit(unseen)
        values = np.empty((2, len(t)))
        for i in used:
            cell, chosen = cells[i], np.flatnonzero(index == i)
            if cell.series is None:
                values[:, chosen] = self._direct(t[chosen])
            else:
                x = 2 * (position[chosen] - cell.low) / (cell.high - cell.low) - 1
                values[:, chosen] = chebyshev.chebval(x, cell.series[1:]) + cell.series[0, :, None]
        return values

    def _fit(self, cells: list[_Cell]) -> None:
        low, high = np.array([(cell.low, cell.high) for cell in cells]).T[..., None]
        times = self._time(low + (high - low) * (_POINTS + 1) / 2)
        values = self._direct(times.ravel()).reshape(2, *times.shape)
        # A cell may lie wholly where the density is zero, or where the survival has underflowed.
        is_constant = (values == values[..., :1]).all(axis=-1, keepdims=True)
        offset = np.where(is_constant, values[..., :1], 0.0)
        series = np.where(is_constant, 0.0, values) @ _TO_SERIES.T
        allowed = _AIMED_ERROR * np.maximum(np.abs(values).min(axis=-1) / 10, 1)
        allowed += 4 * rounding_of_time(times, *self._support).min(axis=-1)
        allowed[1] += np.minimum(1e-11 * np.exp(values[0].min(axis=-1) / 2), _FAR_HAZARD_ERROR)
        fits = (np.abs(series[..., -3:]).max(axis=-1) <= allowed).all(axis=0)
        fits &= np.isfinite(series).all(axis=(0, 2))
        kept = [cell for cell in self._cells if not any(cell is other for other in cells)]
        for i, cell in enumerate(cells):
            if fits[i] or cell.high - cell.low < _NARROWEST:
                rows = np.vstack([offset[:, i].T, series[:, i].T])
                kept.append(_Cell(cell.low, cell.high, True, rows if fits[i] else None))
            else:
                middle = (cell.low + cell.high) / 2
                kept += [_Cell(cell.low, middle), _Cell(middle, cell.high)]
        self._cells = sorted(kept, key=lambda cell: cell.low)
