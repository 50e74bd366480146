"""The intervals at which stretched tests meet held ones, and how far the mean can peak there.

A test does least good at the very time of another part's test, so the mean has a corner at each
such interval. They can be millions. Two bounds show where none of them can matter.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, OnDemand, Unavailable
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import CompiledSystem, down_state
from cofail.systems.long_run import cycles_of, span_of
from cofail.systems.proof_tests.tested import Scheduled
from cofail.systems.variants import changed, leaves

# Those that are left out weigh less than 1/4096 of the first.
_HARMONICS = np.arange(1, 65)


@dataclass(frozen=True, eq=False)
class Meetings:
    """Of stretched tests, whose firsts are ``phases`` of their interval, with one held interval.

    Each of the ``held_tests`` has a stake: the most that it changes what a stretched test takes off
    the system's unavailability. That is next to 0 for parts in series. ``repair`` is the longest
    mean repair time.
    """

    phases: Collection[float]
    interval: float
    held_tests: Array
    stakes: Array
    mission: float
    repair: float

    def bend(self, low: float, high: float) -> float:
        """The most that all the corners between two intervals take off the slope of the mean."""
        if math.isinf(self.mission):
            return math.inf
        # Each test moves this many times as fast as the interval.
        paces = self._paces(low)
        early, late = paces * low, paces * high
        running = np.append(0.0, self.stakes.cumsum())

        def met(margin: float) -> Array:
            before, after = np.searchsorted(self.held_tests, [early - margin, late + margin])
            return running[after] - running[before]

        # A repair can spread the corner out, so that a test feels a part of it from some way off.
        felt = (late - early) / np.maximum(late - early, self.repair)
        return float(paces @ np.maximum(met(0), felt * met(2 * self.repair))) / self.mission

    def swing(self, low: float, high: float) -> float:
        """How far the mean can stand from its trend, between two intervals.

        Harmonics of the two sawteeth add to the mean only while they stay in step. In all that is
        a quarter of the mean stake at most, as is any covariance of two chances.
        """
        if low < self.interval < high:
            return self.swing_below(high)
        least, most = sorted(max(x / self.interval, self.interval / x) for x in (low, high))
        # For each harmonic of the frequent tests, the nearest harmonic of the rare ones.
        middles, reach = _HARMONICS * (most + least) / 2, _HARMONICS * (most - least) / 2
        apart = np.abs(middles - middles.round()) - reach
        rare_tests = self.mission / max(high, self.interval)
        at_stake = np.full(len(_HARMONICS), self.stakes.mean())
        drifts = apart > 0
        left_over = self.stakes.max() / (math.pi * rare_tests * apart[drifts])
        at_stake[drifts] = np.minimum(at_stake[drifts], left_over)
        shares = 6 / math.pi**2 / (_HARMONICS**2 * least)
        return float(shares @ at_stake) / 4

    def swing_below(self, high: float) -> float:
        """The same for all shorter intervals."""
        return float(self.stakes.mean()) / 4 * min(high / self.interval, 1)

    def between(self, low: float, high: float) -> float | None:
        """The meeting nearest the middle. In the long run it is the one that recurs most often."""
        middle = (low + high) / 2
        if math.isinf(self.mission):
            counts = (_HARMONICS * max(middle / self.interval, self.interval / middle)).round()
            ratios = counts / _HARMONICS if middle > self.interval else _HARMONICS / counts
            found = self.interval * ratios
        else:
            paces, held = self._paces(low), self.held_tests
            following = np.searchsorted(held, paces * middle)
            found = (held.take([following - 1, following], mode="clip") / paces).ravel()
            found = found[np.argsort(np.abs(found - middle))]
        return next(iter(found[(low < found) & (found < high)].tolist()), None)

    def _paces(self, interval: float) -> Array:
        paces = np.add.outer([*self.phases], np.arange(self.mission / interval)).ravel()
        return paces[paces * interval < self.mission]


@dataclass(frozen=True, eq=False)
class _Worst(Single, Unavailable):
    """Is down with each of the ``chances`` until its one of the ``times``."""

    times: Array
    chances: Array

    @quiet
    def _down_state(self, t: Array) -> DownState:
        down = self.chances[np.searchsorted(self.times, t)]
        return DownState(np.log(down), np.log1p(-down), np.full(t.shape, -np.inf))


def _worst(block: Scheduled, interval: float, end: float) -> _Worst:
    """A bound for a block, wherever its tests fall: the most that it has been down by the time
    of its next break."""
    times = np.append(np.unique(block._break_times(end + interval)), end + interval)
    times = times[times <= end + interval]
    chances = np.exp(down_state(block, times).logdown).clip(max=1)
    return _Worst(times, np.maximum.accumulate(chances))


def meetings_of(
    system: CompiledSystem, stretched: float, phases: Collection[float], mission: float
) -> list[Meetings]:
    """For each other interval of a system whose stretched tests have the interval ``stretched``."""
    end, cycles = span_of(system, mission).end, cycles_of(system)
    tested = {id(x.block): x.block for x in leaves(system) if isinstance(x.block, Scheduled)}
    repair = max(block.schedule.repair for block in tested.values())

    def blocks_with(interval: float) -> set[int]:
        return {key for key, block in tested.items() if interval in dict(block.cycles)}

    worst = {key: _worst(tested[key], stretched, end) for key in blocks_with(stretched)}

    def down(times: Array, share: float, perfect: Collection[int]) -> Array:
        """With the stretched blocks at a share of their worst."""
        blocks: dict[int, Any] = {
            key: _Worst(x.times, share * x.chances) for key, x in worst.items()
        }
        blocks |= dict.fromkeys(perfect, OnDemand(probability=0))
        return changed(system, lambda e: blocks.get(id(e.block), e.block)).unavailability(times)

    found = []
    for held in sorted(dict(cycles).keys() - {stretched}):
        runs = [np.arange(first, end, held) for interval, first in cycles if interval == held]
        times, own = np.union1d(np.concatenate(runs), end), blocks_with(held)
        # Parts that are all but sure to be down hide the others, so half way counts too.
        gains = [down(times, share, ()) - down(times, share, own) for share in (0, 0.5, 1)]
        stakes = np.ptp(gains, axis=0)
        if own & worst.keys():
            # Where both kinds of test find the same failures, a gap on either side is at stake.
            stakes *= 2
        found.append(Meetings(phases, held, times, stakes, mission, repair))
    return found
