"""A unit that keeps its age through a test, and is replaced only when one finds it failed.

The tests at which it is found form a discrete renewal process. Its state at any time is a sum over
them, and since they are evenly spaced, many times share the terms of that sum.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from cofail.blocks.lifetime import Lifetime
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.piecewise import SAME_TIME
from cofail.solver.compiled import down_state
from cofail.systems.proof_tests.between_tests import AfterRepair, Chances

# The work grows with the square of the tests.
MOST_TESTS = 40_000
_MOST_VALUES_AT_ONCE, _LONGEST_CONVOLVED, _MOST_TERMS_GATHERED = 1_000_000, 5000, 1000
# Over a stretch this short beside the age, a difference of survivals has lost half its digits.
_SLIVER = 1e-8
_NODES = chebyshev.chebpts1(20)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
# An interpolant's error is a share of its largest value, and just after a test all are small.
_SMOOTH, _CLEAR_OF_TEST = 1e-12, 1e-3


class _Kernels(NamedTuple):
    """Times that lie alike among the tests are of one kind, and share the terms of their sums.

    ``chosen`` are the positions of the times, sorted by ``kinds``, and ``counts`` the tests before
    each. ``chances`` follow from a failure found at those. Each kind has the columns up to its one
    of ``ends``, the latest test last.
    """

    chosen: Array
    kinds: Array
    counts: Array
    ends: Array
    chances: Array

    def of(self, kind: int) -> tuple[slice, Array]:
        """Its place in ``chosen``, and its columns."""
        columns = slice(self.ends[kind - 1] if kind else 0, self.ends[kind])
        return slice(*np.searchsorted(self.kinds, [kind, kind + 1])), self.chances[:, columns]

    def sums(self, found: Array) -> Array:
        sums = np.empty((3, len(self.chosen)))
        is_large = np.bincount(self.kinds, self.counts) > _MOST_TERMS_GATHERED
        for own, kernel in map(self.of, np.flatnonzero(is_large).tolist()):
            sums[:, own] = _sums(found[: kernel.shape[1]], kernel, self.counts[own])
        # Another block's frequent tests bring very many small kinds, too many for a loop.
        small = np.flatnonzero(~is_large[self.kinds])
        most = self.counts[small].max(initial=1)
        for part in blocks(len(small), _MOST_VALUES_AT_ONCE // most):
            kinds, counts = self.kinds[small[part]], self.counts[small[part]]
            starts = np.cumsum(counts) - counts
            tests = np.arange(counts.sum()) - np.repeat(starts, counts)
            columns = np.repeat(self.ends[kinds] - counts, counts) + tests
            terms = self.chances[:, columns] * found[tests]
            sums[:, small[part]] = np.add.reduceat(terms, starts, axis=1)
        return sums


class Replacements:
    """``tests`` are time 0, and then tests that are ``interval`` apart.

    ``found`` is the chance that each of them finds a failure and so starts a repair.
    """

    def __init__(self, unit: AfterRepair, tests: Array, interval: float) -> None:
        self._unit, self._tests, self._interval = unit, tests, interval
        self._life = unit.life
        self._next_life = unit._repair_and_life if unit.repair else unit.life
        self.found = self._renewal_density()

    def _renewal_density(self) -> Array:
        tests = self._tests
        found = np.append(0.0, _since(self._life, tests[:-1], tests[1:])[0])
        # The chance that a replacement is found failed one test later, two tests later, and so on.
        ages = self._interval * np.arange(len(tests))
        next_found = _since(self._next_life, ages[:-1], ages[1:])[0]
        for test in range(2, len(tests)):
            found[test] += found[test - 1 : 0 : -1] @ next_found[: test - 1]
        return found

    @quiet
    def __call__(self, t: Array, last: Array) -> Chances:
        """``last`` is the position of the last test before each time."""
        chances = _since(self._life, self._tests[last], t)
        known, values = self._interpolated(last, t)
        chances[:, known] += values
        rest = np.delete(np.arange(len(t)), known)
        chances[:, rest] += self._after_all(last[rest], t[rest])
        down, up, frequency = chances
        return Chances(np.minimum(down, 1.0), np.minimum(up, 1.0), frequency)

    def _after_all(self, last: Array, t: Array) -> Array:
        """What follows from failures found at any of the tests so far."""
        chances = np.zeros((3, len(t)))
        for kernels in self._kernels(last, t):
            chances[:, kernels.chosen] = kernels.sums(self.found[1:])
        return chances

    def _after_latest(self, last: Array, t: Array) -> Array:
        return self.found[last] * self._after_one(np.zeros(len(t)), t - self._tests[last])

    def _after_one(self, tested: Array, ages: Array) -> Array:
        """At these ages since a failure was found, with the last test at the age ``tested``."""
        chances = _since(self._next_life, tested, ages)
        if self._unit.repair:
            in_repair = np.exp(-ages / self._unit.repair)
            chances[0] += in_repair
            chances[1] = np.maximum(chances[1] - in_repair, 0)
        return chances

    def _interpolated(self, last: Array, t: Array) -> tuple[Array, Array]:
        """Some of the times, and `_after_all` at them.

        Another block's frequent tests crowd each gap with times. All terms but the latest are
        smooth there as a rule, and where they prove so a few nodes stand for them.
        """
        gaps = np.flatnonzero(np.bincount(last) > 2 * len(_NODES))
        if not len(gaps := gaps[gaps > 0]):
            return gaps, np.empty((3, 0))
        starts = self._tests[gaps]
        widths = np.append(self._tests, t.max())[gaps + 1] - starts
        nodes = (starts[:, None] + widths[:, None] * (_NODES + 1) / 2).ravel()
        whole = self._after_all(own := np.repeat(gaps, len(_NODES)), nodes)
        older = (whole - self._after_latest(own, nodes)).reshape(3, len(gaps), -1)
        series, sizes = older @ _TO_COEFFICIENTS.T, whole.reshape(older.shape).mean(axis=2)
        is_smooth = np.abs(series[..., -3:]).max(axis=2) <= _SMOOTH * sizes * (1 + gaps / 100)
        is_even = whole.reshape(older.shape).min(axis=2) >= _CLEAR_OF_TEST / 10 * sizes
        gap = np.minimum(np.searchsorted(gaps, last), len(gaps) - 1)
        place = (t - starts[gap]) / widths[gap]
        is_usable = (is_smooth & is_even).all(axis=0)
        known = np.flatnonzero((gaps[gap] == last) & is_usable[gap] & (place > _CLEAR_OF_TEST))
        values = self._after_latest(last[known], t[known])
        for part in blocks(len(known), _MOST_VALUES_AT_ONCE // len(_NODES)):
            terms = chebyshev.chebvander(2 * place[known[part]] - 1, len(_NODES) - 1)
            values[:, part] += np.einsum("itk,tk->it", series[:, gap[known[part]]], terms)
        return known, np.maximum(values, 0)

    def _kernels(self, last: Array, t: Array) -> Iterator[_Kernels]:
        if not len(begun := np.flatnonzero(last)):
            return
        lags = t[begun] - self._tests[last[begun]]
        grain = 2.0 ** math.ceil(math.log2(SAME_TIME * t.max()))
        # A time within a few grains of its test would be blurred, and so stands alone.
        keys = np.where(lags > 1e9 * grain, np.round(lags / grain) * grain, lags)
        _, shown, kind = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(kind, kind="stable")
        chosen, kinds = begun[order], kind[order]
        lengths = np.maximum.reduceat(last[chosen], np.searchsorted(kinds, np.arange(len(shown))))
        for part in blocks(len(shown), _MOST_VALUES_AT_ONCE // lengths.max()):
            ends = np.cumsum(lengths[part])
            steps = np.repeat(ends, lengths[part]) - 1 - np.arange(ends[-1])
            earlier = steps * self._interval
            ages = earlier + np.repeat(lags[shown[part]], lengths[part])
            chances = self._after_one(earlier, ages)
            own = slice(*np.searchsorted(kinds, [part.start, part.stop]))
            yield _Kernels(chosen[own], kinds[own] - part.start, last[chosen[own]], ends, chances)


def _sums(found: Array, kernel: Array, counts: Array) -> Array:
    """Directly, since an FFT would lose the digits of the small ones."""
    if 8 * len(counts) > len(found) and len(found) < _LONGEST_CONVOLVED:
        return np.array([np.convolve(found, row[::-1])[counts - 1] for row in kernel])
    return np.transpose([kernel[:, -count:] @ found[:count] for count in counts.tolist()])


@quiet
def _since(life: Lifetime, tested: Array, age: Array) -> Array:
    """The chances that a life ended between two ages and that it goes on, and its density."""
    if not len(age):
        return np.empty((3, 0))
    distinct, position = np.unique(tested, return_inverse=True)
    before, now = down_state(life, distinct).logup[position], down_state(life, age)
    density = np.exp(now.logfrequency)
    ended = np.nan_to_num(np.exp(before) * -np.expm1(np.minimum(now.logup - before, 0)))
    is_sliver = (age - tested < _SLIVER * age) & (density < np.inf)
    return np.array(
        [np.where(is_sliver, density * (age - tested), ended), np.exp(now.logup), density]
    )
