"""What it would gain to test redundant parts at different times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.systems.compiled import CompiledSystem, compile_system
from cofail.systems.mission import mean_down
from cofail.systems.probability_share import ProbabilityShare
from cofail.systems.tested import Tested
from cofail.systems.variants import (
    Subsystem,
    changed,
    leaves,
    part_names,
    subsystem_of,
    with_blocks,
)

# Two parts back each other up if the failure of one makes the other this much more critical.
_MORE_CRITICAL = 1.1
# Irrational shares of the mission, so that no schedule of tests is met at one phase only.
_SAMPLED = np.arange(1, 33) * (np.sqrt(5) - 1) / 2 % 1


@dataclass(frozen=True)
class Staggering:
    """Mean unavailabilities: with the tests ``as_given``, all ``together``, and ``staggered``.

    ``first_tests`` is the staggered plan, by part.
    """

    as_given: float
    together: float
    staggered: float
    first_tests: dict[str, float]

    @property
    def gain(self) -> float:
        """The share of the given mean that the plan saves; negative if the plan is worse."""
        return 1 - self.staggered / self.as_given if self.as_given else 0.0


def staggering_gain(system: Any, mission: float) -> Staggering:
    """Every interval is kept, and only the first tests move.

    ``together`` has each first test after one whole interval. In the staggered plan, parts that
    back each other up or share a common cause take turns: of n turns, the i-th comes after i/n of
    the interval. That is the usual plan, and need not be the best one.

    The gain counts on a common failure being put right in all its parts once one test finds it.
    If only the tested part is, a two-out-of-three group gains nothing on its common cause.

    >>> from cofail import Exponential, Parallel
    >>> valve = Tested(Exponential(rate=1e-6), interval=1000)
    >>> plan = staggering_gain(Parallel(valve, valve), mission=100_000)
    >>> round(plan.gain, 2), list(plan.first_tests.values())
    (0.38, [500.0, 1000.0])
    """
    mission, given = checks.positive("mission", mission), compile_system(system)
    if not _has_tests(given):
        raise ValueError("the system has no Tested block, and so no tests to stagger")
    for event in given.events:
        if isinstance(event.block, ProbabilityShare) and isinstance(event.block.unit, Tested):
            raise ValueError(
                f"{event.name!r} is in an Open-PSA common-cause group, whose members have one "
                "schedule of tests; build the group with common_cause_parts to stagger them"
            )
    together = changed(given, lambda event: _at_phases(event.block, None))
    staggered, first_tests = _staggered(together, mission, lead=0.0)
    means = (mean_down(variant, mission) for variant in (given, together, staggered))
    return Staggering(next(means), next(means), next(means), first_tests)


def _has_tests(system: CompiledSystem | None) -> bool:
    return system is not None and any(isinstance(leaf.block, Tested) for leaf in leaves(system))


def _at_phases(block: Any, phases: list[float] | None) -> Any:
    if not isinstance(block, Tested):
        return block
    shares = phases or [1.0] * len(block.first_tests)
    return block.rescheduled(block.interval, [share * block.interval for share in shares])


def _staggered(
    system: CompiledSystem, mission: float, lead: float
) -> tuple[CompiledSystem, dict[str, float]]:
    """All of a subsystem's tests come earlier by the share ``lead`` of their intervals."""
    phase = {name: 1 - (own + lead) % 1 for name, own in _leads(system, mission).items()}
    blocks = []
    first_tests: dict[str, float] = {}
    for event in system.events:
        block, names = event.block, part_names(event)
        if isinstance(block, Tested):
            block = _at_phases(block, [phase[name] for name in names])
            first_tests.update(zip(names, block.first_tests, strict=True))
        elif (inner := subsystem_of(block)) is not None and names[0] in phase:
            inner, plan = _staggered(inner, mission, 1 - phase[names[0]])
            block = Subsystem(inner)
            first_tests.update({f"{names[0]}: {name}": time for name, time in plan.items()})
        blocks.append(block)
    return with_blocks(system, blocks), first_tests


def _leads(system: CompiledSystem, mission: float) -> dict[str, float]:
    """For each tested part, the share of its interval by which its tests come early."""
    rows = [
        row
        for row, event in enumerate(system.events)
        if isinstance(event.block, Tested) or _has_tests(subsystem_of(event.block))
    ]
    owners = [part_names(system.events[row]) for row in rows]
    names = list(dict.fromkeys(name for own in owners for name in own))
    fails = np.array([[name in own for name in names] for own in owners], dtype=float)
    alone = fails * (fails.sum(axis=1, keepdims=True) == 1)
    linked = fails.T @ fails + alone.T @ _backs_up(system, rows, mission) @ alone > 0

    turns = np.zeros(len(names), int)
    for i in range(len(names)):
        turns[i] = np.setdiff1d(np.arange(i + 1), turns[:i][linked[i, :i]])[0]
    cluster = connected_components(linked, directed=False)[1]
    counts = np.array([turns[cluster == own].max() + 1 for own in cluster])
    return dict(zip(names, ((counts - 1 - turns) / counts).tolist(), strict=True))


def _backs_up(system: CompiledSystem, rows: list[int], mission: float) -> Array:
    """For each two of these events, whether one is much more critical while the other is down."""
    typical = np.exp(system.event_states(mission * _SAMPLED)[:2]).mean(axis=-1)
    down, up = np.repeat(typical[..., None], len(rows) + 1, axis=-1)
    down[rows, range(len(rows))], up[rows, range(len(rows))] = 1.0, 0.0
    critical = np.abs(system.diagram.sensitivity(down, up).birnbaum[rows])
    is_raised = critical[:, :-1] > _MORE_CRITICAL * critical[:, -1:]
    return is_raised | is_raised.T
