"""A lifetime that is too costly ever to evaluate directly, as Chebyshev series between its kinks.

`Tabulated` gives up near a kink and far out in a tail. A sum of sums cannot afford that, since
each direct value costs a thousand of the sum inside it. Here each stretch between two kinks is
mapped onto the whole real line, where a power law at either end is smooth. The cells are fixed in
advance and fitted on first use, so a value does not depend on what was asked before.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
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
_NARROW, _NARROWEST = 0.5, 1e-4
# An error that halving does not reduce is the values' own, up to so many times the aim.
_WORST_NOISE = 1000.0
# A sum looks 16 decades below its time, so before this it goes on as a power of the time.
_EARLIEST = 1e-280
# Logs of the cumulative hazard: where even the density underflows, and where cdf does.
_VANISHING, _UNDERFLOWING = -1500.0, -700.0
# And where sf underflows, where the sums lose all its digits, and where its logarithm overflows.
_SF_UNDERFLOWING, _REMOTE, _OVERFLOWING = 6.5, 30.0, 680.0


@dataclass
class _Cell:
    low: float
    high: float
    is_seen: bool = False
    series: Array | None = None  # of log cumulative hazard and log hazard
    samples: Array | None = None  # the same at the nodes, in a remote cell that no series fits
    parent_misfit: float = np.inf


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
        earliest = np.clip(1e-40 * scale, 1e-307, _EARLIEST)
        ends = [max(low * (1 + 1e-15), earliest), min(high * (1 - 1e-15), 1e307)]
        self._ends = first, last = self._position(np.array(ends))
        cuts = np.unique(np.clip(_CUTS, first, last)).tolist()
        self._cells = [_Cell(*ends) for ends in pairwise(cuts)]
        self._levels: dict[float, float] = {}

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

    @cached_property
    def _plain(self) -> Array | None:
        """Between inner kinks one series in the time itself often fits, and saves a dozen cells."""
        if self._low == self._support[0] or self._high == self._support[1]:
            return None
        times = self._low + (self._high - self._low) * (_POINTS[None] + 1) / 2
        _, series, misfit = self._fitted(times)
        return series[0] if misfit[0] <= 0.1 else None

    def __call__(self, t: Array) -> Array:
        if self._plain is not None:
            return _summed(self._plain, 2 * (t - self._low) / (self._high - self._low) - 1)
        position = self._position(t)
        earliest = self._earliest(position.min())
        values = self._at(np.clip(position, earliest, self._ends[1]), t)
        if (self._low == 0 or earliest > self._ends[0]) and (is_early := position < earliest).any():
            probes = earliest + np.array([1e-9, 1.0])
            first, later = self._at(probes, self._time(probes)).T[..., None]
            slope = np.nan_to_num(later - first, nan=0, posinf=0, neginf=0)
            values[:, is_early] = first + slope * (position[is_early] - probes[0])
        return values

    def _earliest(self, wanted: float) -> float:
        """The position before which the law goes on as a power, if that is after ``wanted``."""
        if self._low == self._support[0]:
            for cut in (x for x in -_OUTWARD if x > max(wanted, self._ends[0])):
                if cut not in self._levels:
                    self._levels[cut] = self._direct(self._time(np.array([cut])))[0, 0]
                if self._levels[cut] < _VANISHING:
                    return float(cut) + 1e-12
        return float(self._ends[0])

    def _at(self, position: Array, t: Array) -> Array:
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
            x = 2 * (position[chosen] - cell.low) / (cell.high - cell.low) - 1
            if cell.series is not None:
                values[:, chosen] = _summed(cell.series, x)
            elif cell.samples is not None:
                values[:, chosen] = _joined(cell.samples, x)
            else:
                values[:, chosen] = self._direct(t[chosen])
        return values

    def _fitted(self, times: Array) -> tuple[Array, Array, Array]:
        """For each row of times: the values, their series, and its error over what is allowed."""
        values = self._direct(times.ravel()).reshape(2, *times.shape)
        values[:, values[0] > _OVERFLOWING] = np.inf
        # A cell may lie wholly where the density is zero, or where the survival has underflowed.
        is_constant = (values == values[..., :1]).all(axis=-1, keepdims=True)
        offset = np.where(is_constant, values[..., :1], 0.0)
        series = np.where(is_constant, 0.0, values) @ _TO_SERIES.T
        allowed = _AIMED_ERROR * np.maximum(np.abs(values).min(axis=-1) / 10, 1)
        allowed += 4 * rounding_of_time(times, *self._support).min(axis=-1)
        allowed[1] += np.minimum(1e-11 * np.exp(values[0].min(axis=-1) / 2), _FAR_HAZARD_ERROR)
        misfit = (np.abs(series[..., -3:]).max(axis=-1) / allowed).max(axis=0)
        misfit[~np.isfinite(series).all(axis=(0, 2))] = np.inf
        rows = np.concatenate([offset, series], axis=-1)
        return values.swapaxes(0, 1), rows.transpose(1, 2, 0), misfit

    def _fit(self, cells: list[_Cell]) -> None:
        low, high = np.array([(cell.low, cell.high) for cell in cells]).T[..., None]
        fits = self._fitted(self._time(low + (high - low) * (_POINTS + 1) / 2))
        kept = [cell for cell in self._cells if not any(cell is other for other in cells)]
        for cell, values, series, misfit in zip(cells, *fits, strict=True):
            width = cell.high - cell.low
            has_stalled = misfit >= cell.parent_misfit / 4
            # Just after a late start, the rounding of the time itself is noise.
            may_be_noise = width < _NARROW or (self._low == self._support[0] > 0 > cell.high)
            if misfit <= 1 or (may_be_noise and has_stalled and misfit < _WORST_NOISE):
                kept.append(_Cell(cell.low, cell.high, True, series))
            elif _is_past_caring(values[0], width, has_stalled):
                kept.append(_Cell(cell.low, cell.high, True, samples=values))
            elif width < _NARROWEST:
                kept.append(_Cell(cell.low, cell.high, True))
            else:
                edges = cell.low, (cell.low + cell.high) / 2, cell.high
                kept += [_Cell(*ends, parent_misfit=misfit) for ends in pairwise(edges)]
        self._cells = sorted(kept, key=lambda cell: cell.low)


def _is_past_caring(levels: Array, width: float, has_stalled: bool) -> bool:
    """Whether a cell that no series fits lies so far out in a tail that halving it is a waste."""
    if levels.max() < _UNDERFLOWING:
        return has_stalled
    return width < _NARROW and levels.min() > (_SF_UNDERFLOWING if has_stalled else _REMOTE)


def _summed(series: Array, x: Array) -> Array:
    """As `chebval`, with the polynomials found once for both series. The first row is added."""
    rows, twice = np.empty((len(series) - 1, len(x))), 2 * x
    rows[0], rows[1] = 1.0, x
    for before, last, row in zip(rows, rows[1:], rows[2:], strict=False):
        np.multiply(twice, last, out=row)
        row -= before
    return series[1:].T @ rows + series[0, :, None]


def _joined(samples: Array, x: Array) -> Array:
    """By straight lines, which are exact for a power of the time."""
    i = np.clip(np.searchsorted(_POINTS, x), 1, len(_POINTS) - 1)
    share = (x - _POINTS[i - 1]) / (_POINTS[i] - _POINTS[i - 1])
    values = samples[:, i - 1] + share * (samples[:, i] - samples[:, i - 1])
    return np.where(np.isfinite(values), values, np.inf if samples[0, 0] > 0 else -np.inf)
