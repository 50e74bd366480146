"""The stretch of time whose mean is the long-run mean of a system that is renewed throughout."""

import math
from typing import Any, NamedTuple

import numpy as np

from cofail.blocks.unavailable import Odds, OnDemand
from cofail.numerics.errors import ConvergenceError
from cofail.solver.compiled import CompiledSystem
from cofail.systems.proof_tests.left_down import InRepair
from cofail.systems.proof_tests.tested import Scheduled, Tested
from cofail.systems.repaired import Repaired
from cofail.systems.variants import leaves

# After so many mean repair times, nothing is left of the start.
_REPAIRS_TO_SETTLE = 32
_MOST_TESTS_IN_PERIOD = 8000
_HARMONICS, _EVEN_ENOUGH = np.arange(1, 9), 2e-3


class Span(NamedTuple):
    """``is_exact`` is False where the intervals have no common period, and this is nearly one."""

    start: float
    end: float
    is_exact: bool = True

    @property
    def length(self) -> float:
        return self.end - self.start


def is_renewed(system: CompiledSystem) -> bool:
    """Whether every part forgets its age, so that the unavailability settles into a cycle."""
    return all(is_block_renewed(leaf.block) for leaf in leaves(system))


def is_block_renewed(block: Any) -> bool:
    if isinstance(block, Scheduled):
        return block.schedule.coverage == 1 and not block.schedule.keeps_wear
    if isinstance(block, Repaired):
        return block.repair < math.inf or not block.rate
    return isinstance(block, OnDemand | Odds | InRepair)


def span_of(system: CompiledSystem, mission: float) -> Span:
    """From 0 to the mission, or for inf one whole cycle after the start has died away."""
    if mission < math.inf:
        return Span(0.0, mission)
    if not is_renewed(system):
        raise ValueError("something in this system is never renewed, so it needs a mission")
    blocks = [leaf.block for leaf in leaves(system)]
    tested = [block for block in blocks if isinstance(block, Scheduled)]
    # A block with no tests has settled by the last time at which a mean is cut for it.
    others = (
        x._break_times(math.inf).max(initial=0) for x in blocks if not isinstance(x, Scheduled)
    )
    settled = float(max([*others, *map(_settled, tested)]))
    if not tested:
        return Span(settled, 2 * settled or 1.0)
    phases = {(interval, t % interval) for x in tested for interval, t in x.cycles}
    intervals = np.array([interval for interval, _ in phases])
    longest = float(intervals.max())
    cycles, is_exact = _period(longest / intervals)
    start = math.ceil(settled / longest) * longest
    return Span(start, start + cycles * longest, is_exact)


def _period(tests_a_cycle: Any) -> tuple[int, bool]:
    """How many longest intervals hold a whole number of every other, or meet its phases evenly."""
    cycles = np.arange(1, max(_MOST_TESTS_IN_PERIOD // tests_a_cycle.sum(), 1) + 1)
    counts = np.outer(cycles, np.unique(tests_a_cycle))
    misfit = (np.abs(counts - counts.round()) / counts).max(axis=1)
    if (is_whole := misfit < 1e-12).any():
        return int(is_whole.argmax()) + 1, True
    # What is left of each harmonic of the phase between two schedules, summed over so many cycles.
    angles = np.pi * np.outer(np.unique(tests_a_cycle), _HARMONICS)
    sines = np.abs(np.sin(angles))
    weights = np.where(sines > 1e-9, 1 / np.maximum(sines, 1e-9), 0.0) / _HARMONICS**2
    left = np.abs(np.sin(np.outer(cycles, angles))) @ weights.ravel() / cycles
    return int(np.maximum(left, _EVEN_ENOUGH).argmin()) + 1, False


def _settled(block: Scheduled) -> float:
    unit = block.schedule
    time = max(block.first_tests) if set(block.first_tests) - {0.0, unit.interval} else 0.0
    if not unit.repair:
        return time
    time += _REPAIRS_TO_SETTLE * unit.repair + unit.interval
    for _ in range(12):
        if not (isinstance(block, Tested) and block.wears) or _repeats(block, time):
            return time
        time *= 2
    raise ConvergenceError(f"{block!r} does not settle into a cycle, so it needs a mission")


def _repeats(block: Tested, time: float) -> bool:
    """A life that is about as long as the interval can remember its start for many tests."""
    now, next_time = block._down_state(time + block.interval * np.array([0.37, 1.37])).logdown
    return bool(np.isclose(now, next_time, rtol=0, atol=1e-8))
