"""A unit that keeps its age through a test, and is replaced only when one finds it failed.

The tests at which it is found form a discrete renewal process. Its state at any time is a sum over
them, and since they are evenly spaced, many times share the terms of that sum.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cofail.models.lifetime import Lifetime
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.numerics.piecewise import SAME_TIME
from cofail.systems.between_tests import AfterRepair, Chances
from cofail.systems.compiled import down_state

# The work grows with the square of the tests.
MOST_TESTS = 40_000
_MOST_VALUES_AT_ONCE, _LONGEST_CONVOLVED = 1_000_000, 5000
# Over a stretch this short beside the age, a difference of survivals has lost half its digits.
_SLIVER = 1e-8


class Replacements:
    """``tests`` are time 0, and then those that follow each of ``firsts`` at ``interval``.

    ``found`` is the chance that each of them finds a failure and so starts a repair.
    """

    def __init__(
        self, unit: AfterRepair, tests: Array, interval: float, firsts: Sequence[float]
    ) -> None:
        self._unit, self._tests, self._interval = unit, tests, interval
        self._life = unit.life
        self._next_life = unit._repair_and_life if unit.repair else unit.life
        # Runs of evenly spaced tests, as positions in ``tests``. Each test is in one run.
        self._runs: list[Array] = []
        is_free = np.arange(len(tests)) > 0
        for first in sorted(firsts):
            times = first + interval * np.arange(len(tests))
            run = np.searchsorted(tests, times[times <= tests[-1]])
            self._runs += [run[is_free[run]]] * bool(is_free[run].any())
            is_free[run] = False
        self.found = self._renewal_density()

    def _renewal_density(self) -> Array:
        tests = self._tests
        found = np.append(0.0, _since(self._life, tests[:-1], tests[1:])[0])
        before = np.arange(len(tests) - 1)
        terms: list[list[tuple[Array, Array]]] = [[] for _ in tests]
        for run in self._runs:
            for chosen, counts, (failing, _, _) in self._kernels(run, before, tests[1:]):
                for test, count in zip(chosen.tolist(), counts.tolist(), strict=True):
                    terms[test + 1].append((run[:count], failing[-count:]))
        for test, sums in enumerate(terms):
            found[test] += sum(found[earlier] @ failing for earlier, failing in sums)
        return found

    @quiet
    def __call__(self, t: Array, last: Array) -> Chances:
        """``last`` is the position of the last test before each time."""
        chances = _since(self._life, self._tests[last], t)
        for run in self._runs:
            found = self.found[run]
            for chosen, counts, kernel in self._kernels(run, last, t, with_repair=True):
                chances[:, chosen] += _sums(found[: kernel.shape[1]], kernel, counts)
        down, up, frequency = chances
        return Chances(np.minimum(down, 1.0), np.minimum(up, 1.0), frequency)

    def _kernels(
        self, run: Array, last: Array, t: Array, with_repair: bool = False
    ) -> Iterator[tuple[Array, Array, Array]]:
        """For times that lie alike among the tests: which they are, how many of ``run`` came before
        each, and the chances that follow from a failure found at those, the latest last."""
        counts = np.searchsorted(run, last, side="right")
        if not len(begun := np.flatnonzero(counts)):
            return
        latest = self._tests[run[counts[begun] - 1]]
        lags = np.array([self._tests[last[begun]] - latest, t[begun] - latest])
        grain = 2.0 ** math.ceil(math.log2(SAME_TIME * t.max()))
        # A time within a few grains of its test would be blurred, and so stands alone.
        keys = np.where(lags[1] > 1e9 * grain, np.round(lags / grain) * grain, lags)
        _, shown, kind = np.unique(keys[0] + 1j * keys[1], return_index=True, return_inverse=True)
        alike = np.split(begun[np.argsort(kind, kind="stable")], np.cumsum(np.bincount(kind))[:-1])
        lengths = np.array([counts[chosen].max() for chosen in alike])
        for part in blocks(len(alike), _MOST_VALUES_AT_ONCE // lengths.max()):
            ends = np.cumsum(lengths[part])
            steps = np.repeat(ends, lengths[part]) - 1 - np.arange(ends[-1])
            tested, ages = np.repeat(lags[:, shown[part]], lengths[part], axis=1)
            ages = ages + steps * self._interval
            chances = _since(self._next_life, tested + steps * self._interval, ages)
            if with_repair and self._unit.repair:
                in_repair = np.exp(-ages / self._unit.repair)
                chances[0] += in_repair
                chances[1] = np.maximum(chances[1] - in_repair, 0)
            for chosen, kernel in zip(alike[part], np.split(chances, ends[:-1], 1), strict=True):
                yield chosen, counts[chosen], kernel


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
