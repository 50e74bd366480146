"""Turnbull's estimate, with causes and late entry, by EM and the iterative convex minorant.

A curve can step at certain places, each a time and a cause. They are taken in order, and each adds
a jump to the cumulative hazard. EM soon finds the curve's outline, but takes ever longer to move
mass between places that few records tell apart. An isotonic regression does just that, and can
empty a place or open it again. So the two take turns, as in Wellner and Zhan's hybrid.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

from cofail.numerics.arrays import Array
from cofail.numerics.errors import ConvergenceError

_TOLERANCE, _MOST_ROUNDING = 1e-9, 1e-7
# Where many curves are equally likely, EM shares the mass out evenly, so it goes first.
_FIRST_ROUNDS, _MOST_ROUNDS = 20, 3000
# A curve that has all but reached 0 must go on for the units that enter later.
_GREATEST_JUMP, _GREATEST_GUESS = 30.0, 50.0
_EPSILON = np.finfo(float).eps


class Found(NamedTuple):
    """So many ``units`` failed of ``cause``, at one of its places in ``start:end``."""

    start: Array
    end: Array
    cause: Array
    units: Array


class _Point(NamedTuple):
    """At each place: its jump, and the units that are expected to fail there and to pass it."""

    jumps: Array
    loglik: float
    failing: Array
    passing: Array
    slope: Array
    stiffness: Array
    rounding: float


def likeliest_hazards(
    cause: Array, exact: Array, leaving: Array, found: Found, guess: Array
) -> Array:
    """The chance of failing at each place, for a unit that reaches it.

    ``exact`` counts the failures at each place. ``leaving`` counts the suspensions less the entries
    before each place, and after the last. Each hazard in ``guess`` must be above 0.
    """
    size = len(cause)
    places = _Places(*_until_all_fail(cause, exact, leaving, found))
    jumps = -np.log1p(-guess[: places.size].clip(max=1 - 1e-4))
    # While few units have entered a guess can be so high that later chances would underflow.
    point = places.at(jumps / max(jumps.sum() / _GREATEST_GUESS, 1))
    for done in range(_MOST_ROUNDS):
        if (excess := _excess(point)) < _TOLERANCE + min(point.rounding, _MOST_ROUNDING):
            break
        point = places.by_em(point if done < _FIRST_ROUNDS else places.by_minorant(point))
    else:
        raise ConvergenceError(
            f"Turnbull's estimate has not settled: it misses the conditions for a maximum by "
            f"{excess:.1g}"
        )
    hazards = np.where(point.jumps < _GREATEST_JUMP, -np.expm1(-point.jumps), 1.0)
    return np.pad(hazards, (0, size - len(hazards)))


def _excess(point: _Point) -> float:
    """How far Kuhn and Tucker's conditions are missed, for each unit at risk: the likelihood may
    rise with no jump, and fall with none that is above 0."""
    slope = point.slope / np.maximum(point.failing + point.passing, 1)
    return float(np.maximum(slope, np.minimum(-slope, point.jumps)).max())


def _until_all_fail(
    cause: Array, exact: Array, leaving: Array, found: Found
) -> tuple[Array, Array, Array, Found]:
    """Up to the first place that a unit cannot pass and none need. The curve ends there."""
    size = len(cause)
    keys = np.sort(cause * size + np.arange(size))
    first = keys[np.searchsorted(keys, found.cause * size + found.start)] % size
    last = keys[np.searchsorted(keys, found.cause * size + found.end) - 1] % size
    gone = leaving[:-1] + exact + np.bincount(first, found.units, size)
    # Those that may fail of another cause later on would rather pass.
    waiting = np.cumsum(np.bincount(first, None, size) - np.bincount(last, None, size))
    own, own_first, own_last = (
        np.searchsorted(keys, code * size + place)
        for code, place in [(cause, np.arange(size)), (found.cause, first), (found.cause, last)]
    )
    alike = np.cumsum(np.bincount(own_first, None, size) - np.bincount(own_last, None, size))[own]
    is_last = (exact > 0) | (np.bincount(last, None, size) > 0)
    if not (is_end := (np.cumsum(gone) == 0) & (waiting == alike) & is_last).any():
        return cause, exact, leaving, found
    size = int(np.argmax(is_end)) + 1
    found = Found(*(x[first < size] for x in found._replace(end=np.minimum(found.end, size))))
    return cause[:size], exact[:size], np.append(leaving[:size], 0), found


class _Places:
    """Tables have a row for each cause, with its places in order, and a spare column."""

    def __init__(self, cause: Array, exact: Array, leaving: Array, found: Found) -> None:
        size, self._exact, self._leaving, self._count = len(cause), exact, leaving, found.units
        self.size = size
        order, sizes = np.argsort(cause, kind="stable"), np.bincount(cause)
        self._by_cause = [own for own in np.split(order, np.cumsum(sizes)) if len(own)]
        self._shape = len(sizes), int(sizes.max()) + 1
        shifts = np.arange(len(sizes)) * self._shape[1] - (np.cumsum(sizes) - sizes)
        self._cells = np.argsort(order) + shifts[cause]
        keys = (cause * size + np.arange(size))[order]
        start, end = (np.searchsorted(keys, found.cause * size + x) for x in found[:2])
        self._first, self._last = order[start], order[end - 1]
        self._start, self._end = start + shifts[found.cause], end + shifts[found.cause]
        # The units that are known to pass each place.
        gone = leaving[:-1] + exact + np.bincount(self._first, found.units, size)
        self._known = -np.cumsum(gone)

    def _binned(self, cells: Array, values: Array) -> Array:
        return np.bincount(cells, values, self._shape[0] * self._shape[1]).reshape(self._shape)

    def at(self, jumps: Array) -> _Point:
        jumps = np.clip(jumps, 0, _GREATEST_JUMP)
        logsf = -np.cumsum(np.append(0.0, jumps))
        sf, hazards, count = np.exp(logsf), -np.expm1(-jumps), self._count
        masses = sf[:-1] * hazards
        later = np.cumsum(self._binned(self._cells, masses)[:, ::-1], axis=1)[:, ::-1].ravel()
        chances = later[self._start] - later[self._end]
        shares = count / chances
        opened = self._binned(self._start, shares) - self._binned(self._end, shares)
        demand = np.maximum(np.cumsum(opened, axis=1).ravel()[self._cells], 0)
        timed = np.where(self._exact > 0, self._exact / np.expm1(jumps), 0.0)
        failing = demand * masses
        undecided = np.cumsum(np.bincount(self._first, count, len(jumps)) - failing)
        passing = self._known + np.maximum(undecided, 0)
        loglik = count @ np.log(chances) + xlogy(self._exact, hazards).sum()
        loglik += logsf @ (self._leaving + np.append(self._exact, 0))

        # Each record ties the cumulative hazard of its cause at one end to that at the other.
        ties = count * (sf[self._first] / chances) * (sf[self._last + 1] / chances)
        own = np.where(self._exact > 0, timed / hazards, 0.0)
        at_end = self._binned(self._end - 1, ties) + self._binned(self._cells, own)
        at_start = self._binned(self._start, ties) + self._binned(self._cells, own)
        return _Point(
            jumps,
            float(np.nan_to_num(loglik, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)),
            failing + self._exact,
            passing,
            demand * sf[1:] + timed - passing,
            at_end.ravel()[self._cells] + at_start.ravel()[self._cells + 1],
            4 * _EPSILON * float(np.max(later[self._start] / chances, initial=0) + count.sum()),
        )

    def _em(self, point: _Point) -> Array:
        odds = np.where(point.failing > 0, point.failing / point.passing, 0.0)
        return np.minimum(np.log1p(odds), _GREATEST_JUMP)

    def by_em(self, point: _Point) -> _Point:
        """Two rounds, and Varadhan and Roland's squared extrapolation from them."""
        first = self.at(self._em(point))
        second = self._em(first)
        hazards, once, twice = (-np.expm1(-x) for x in (point.jumps, first.jumps, second))
        change, bend = once - hazards, twice - 2 * once + hazards
        stride = max(np.sqrt((change @ change) / (bend @ bend + 1e-300)), 1.0)
        leap = hazards + 2 * stride * change + stride**2 * bend
        leap = np.clip(-np.log1p(-np.minimum(leap, 1)), second / 10, second + 1)
        if (leapt := self.at(leap)).loglik > -np.inf:
            leapt = self.at(self._em(leapt))
        if first.loglik > -np.inf and _is_no_lower(leapt, first):
            return leapt
        # Rounding can take the last mass from a record that is all but impossible.
        return plain if (plain := self.at(second)).loglik > -np.inf else point

    def by_minorant(self, point: _Point) -> _Point:
        """Newton's step in each cause's cumulative hazard, with the Hessian's diagonal alone."""
        step = np.empty(len(point.jumps))
        for own in self._by_cause:
            weights = point.stiffness[own] + 1e-3
            slope = -np.diff(point.slope[own], append=0.0)
            wanted = np.cumsum(point.jumps[own]) + slope / weights
            levels = np.maximum(isotonic_regression(wanted, weights=weights).x, 0)
            step[own] = np.diff(levels, prepend=0.0) - point.jumps[own]
        # The likelihood is flat where a jump is large, and EM would be slow to come back.
        step /= max(step.max(), 1.0)
        rise = point.slope @ step
        for halvings in range(12 if rise > 0 else 0):
            trial = self.at(point.jumps + step / 2**halvings)
            # The slope still shows an overshoot where rounding hides it in the value.
            if _is_no_lower(trial, point) and trial.slope @ step > -0.7 * rise:
                return trial
        return point


def _is_no_lower(new: _Point, old: _Point) -> bool:
    return new.loglik >= old.loglik - 1e-13 * abs(old.loglik)
