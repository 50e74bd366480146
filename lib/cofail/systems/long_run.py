"""The stretch of time whose mean is the long-run mean of a system that is renewed throughout."""

import math
from collections.abc import Collection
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
_MOST_TESTS_IN_PERIOD = 50_000
# An interval is shortened by about this share to give it a common period with others.
NEAR_ENOUGH = 1e-3
# The interval and the first time of each run of tests.
Cycles = Collection[tuple[float, float]]


class Span(NamedTuple):
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


def is_renewed(system: CompiledSystem) -> bool:
    """Whether every part forgets its age, and the tests repeat, so that the unavailability settles
    into a cycle."""
    forgets = all(is_block_renewed(leaf.block) for leaf in leaves(system))
    return forgets and _period(cycles_of(system)) < math.inf


def is_block_renewed(block: Any) -> bool:
    if isinstance(block, Scheduled):
        return block.schedule.coverage == 1 and not block.schedule.keeps_wear
    if isinstance(block, Repaired):
        return block.repair < math.inf or not block.rate
    return isinstance(block, OnDemand | Odds | InRepair)


def cycles_of(system: CompiledSystem) -> Cycles:
    tested = (leaf.block for leaf in leaves(system) if isinstance(leaf.block, Scheduled))
    return {cycle for block in tested for cycle in block.cycles}


def span_of(system: CompiledSystem, mission: float) -> Span:
    """From 0 to the mission, or for inf one whole cycle after the start has died away."""
    if mission < math.inf:
        return Span(0.0, mission)
    blocks = [leaf.block for leaf in leaves(system)]
    if not all(map(is_block_renewed, blocks)):
        raise ValueError("something in this system is never renewed, so it needs a mission")
    tested = [block for block in blocks if isinstance(block, Scheduled)]
    # A block with no tests has settled by the last time at which a mean is cut for it.
    others = (
        x._break_times(math.inf).max(initial=0) for x in blocks if not isinstance(x, Scheduled)
    )
    settled = float(max([*others, *map(_settled, tested)]))
    if not tested:
        return Span(settled, 2 * settled or 1.0)
    cycles = cycles_of(system)
    if math.isinf(period := _period(cycles)):
        raise ValueError(
            f"the schedule of this system does not repeat within {_MOST_TESTS_IN_PERIOD:,} tests, "
            "so it needs a mission"
        )
    longest = max(interval for interval, _ in cycles)
    start = math.ceil(settled / longest) * longest
    return Span(start, start + period)


def repeating_interval(interval: float, runs: int, held: Cycles) -> float:
    """An interval for so many ``runs`` of tests that has a common period with the ``held`` ones:
    the one given if it has, and otherwise one a little shorter."""
    period = _period(held)
    # Shortening can add one test to each run.
    most = (_MOST_TESTS_IN_PERIOD - runs) / (period * (_test_rate(held) + runs / interval))
    periods = period * np.arange(1, max(most, interval / period, 1) // 1 + 1)
    candidates = periods / np.ceil(periods / interval * (1 - 1e-13))
    shortfalls = 1 - candidates / interval
    if shortfalls.min() < 1e-13:
        return interval
    # Of those that are near enough, the first has the shortest period.
    return float(candidates[np.maximum(shortfalls, NEAR_ENOUGH).argmin()])


def _period(cycles: Cycles) -> float:
    """The least time that holds a whole number of every interval, or inf if it is too long."""
    if not cycles:
        return 0.0
    intervals = np.unique([interval for interval, _ in cycles])
    most = _MOST_TESTS_IN_PERIOD // (intervals[-1] * _test_rate(cycles))
    periods = intervals[-1] * np.arange(1, max(most, 1) + 1)
    counts = periods[:, None] / intervals
    is_whole = (np.abs(counts - counts.round()) < 1e-12 * counts).all(axis=1)
    return float(periods[is_whole].min(initial=math.inf))


def _test_rate(cycles: Cycles) -> float:
    runs = {(interval, first % interval) for interval, first in cycles}
    return sum(1 / interval for interval, _ in runs)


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
