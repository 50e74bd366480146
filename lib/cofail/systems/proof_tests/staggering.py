"""What it would gain to test redundant parts at different times."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from cofail.blocks.scipy_block import BlockLike, as_system
from cofail.models.part_groups import EventGroup
from cofail.models.parts import Member
from cofail.models.structure_bases import Structure, rebuilt
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.systems.channels import Channels
from cofail.systems.long_run import span_of
from cofail.systems.mission import mean_down
from cofail.systems.probability_share import ProbabilityShare
from cofail.systems.proof_tests.left_down import tested_in_turn
from cofail.systems.proof_tests.partial_tests import is_partial
from cofail.systems.proof_tests.schedules import tests_of, with_first_tests
from cofail.systems.proof_tests.tested import WEAR_IN_TURN, Scheduled
from cofail.systems.proof_tests.wear_share import WearShare
from cofail.systems.variants import part_names, subsystem_of

# Two parts back each other up if the failure of one makes the other this much more critical.
_MORE_CRITICAL = 1.1
# Irrational shares of the mission, so that no schedule of tests is met at one phase only.
_SAMPLED = np.arange(1, 33) * (np.sqrt(5) - 1) / 2 % 1
_MOST_PLANS, _MOST_TURNS_SEARCHED = 32, 4
# Parts that are tested together, and the times of their first test that are worth a try.
_Team = tuple[list[str], list[float]]


@dataclass(frozen=True)
class Staggering:
    """The answer of `staggering_gain`: a system's mean unavailability under three schedules.

    Attributes
    ----------
    as_given : float
        The mean with the tests as they are.
    together : float
        The mean with each first test after one whole interval.
    staggered : float
        The mean under the plan.
    first_tests : dict
        The plan: the time of each part's first test.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=1e-6), interval=1000)
    >>> plan = cf.staggering_gain(cf.Parallel(cf.Part("A", valve), cf.Part("B", valve)), 100_000)
    >>> round(plan.gain, 2), plan.first_tests
    (0.38, {'A': 500.0, 'B': 1000.0})
    """

    as_given: float
    together: float
    staggered: float
    first_tests: dict[str, float]

    @property
    def gain(self) -> float:
        """The share of the given mean that the plan saves; negative if the plan is worse."""
        return 1 - self.staggered / self.as_given if self.as_given else 0.0


def staggering_gain(system: BlockLike, mission: float) -> Staggering:
    """What it would gain to test redundant parts at different times.

    Every interval is kept, and only the first tests move. Parts that back each other up or share a
    common cause take turns: of n turns, the i-th comes after i/n of the interval. Where their
    intervals differ, some other first tests are tried too. The plan need not be the best one. The
    partial tests of `Channels` stay where they are.

    After a common failure a test finds only its own unit, unless the group has ``extra_tests``.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.

    Returns
    -------
    Staggering
        The plan, and the mean unavailability with and without it.

    Raises
    ------
    ValueError
        If a common-cause group cannot be staggered: see `common_cause_parts`.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=1e-6), interval=1000)
    >>> plan = cf.staggering_gain(cf.Parallel(cf.Part("A", valve), cf.Part("B", valve)), 100_000)
    >>> round(plan.gain, 2), plan.first_tests
    (0.38, {'A': 500.0, 'B': 1000.0})
    """
    mission = checks.positive("mission", mission)
    return staggering_of(as_system(system), mission, lambda plan: mean_down(plan, mission))


def staggering_of(
    system: Any, mission: float, mean_of: Callable[[CompiledSystem], float]
) -> Staggering:
    """``mean_of`` judges the system under a plan. The mission may be inf, for the long run."""
    if not (tests := tests_of(compile_system(system))):
        raise ValueError("the system has no Tested block, and so no tests to stagger")
    given = compile_system(_ready_to_stagger(system))
    for event in given.events:
        if isinstance(event.block, ProbabilityShare) and isinstance(event.block.unit, Scheduled):
            in_a_tree = f"{event.name!r} is in an Open-PSA group, which has one schedule of tests"
            raise ValueError(WEAR_IN_TURN if isinstance(event.block, WearShare) else in_a_tree)
    intervals = {name: test.interval for name, test in tests.items()}
    means: dict[tuple[float, ...], float] = {}

    def mean_with(plan: dict[str, float]) -> float:
        if (key := tuple(plan[name] for name in tests)) not in means:
            means[key] = mean_of(with_first_tests(given, plan))
        return means[key]

    turns = _turns(with_first_tests(given, intervals), span_of(given, mission).end, lead=0.0)
    plan = {name: turn.phase * intervals[name] for name, turn in turns.items()}
    plan = _improved(plan, _teams(turns, intervals), mean_with)
    as_given = mean_with({name: test.first for name, test in tests.items()})
    return Staggering(as_given, mean_with(intervals), mean_with(plan), plan)


def _ready_to_stagger(system: Any) -> Any:
    """The same system, with the events that its groups need once their tests are apart."""
    groups: dict[int, EventGroup] = {}

    def ready(block: Any) -> Any:
        if isinstance(block, Channels):
            # Any tests in turn will do, since each plan replaces them.
            turns = [block.interval * (i + 1) / block.n for i in range(block.n)]
            return replace(block, first=turns)
        if not isinstance(block, Member):
            return None if isinstance(block, Structure) else block
        if isinstance(group := block.group, EventGroup) and id(group) not in groups:
            groups[id(group)] = tested_in_turn(group)
        return Member(groups.get(id(group), group), block.position)

    return rebuilt(system, ready)


class _Turn(NamedTuple):
    """A part's first test as a share of its interval, and the parts that it takes turns among."""

    phase: float
    cluster: int


def _turns(system: CompiledSystem, horizon: float, lead: float) -> dict[str, _Turn]:
    """All of a subsystem's tests come earlier by the share ``lead`` of their intervals."""
    own = {
        name: _Turn(1 - (early + lead) % 1, cluster)
        for name, (early, cluster) in _leads(system, horizon).items()
    }
    turns: dict[str, _Turn] = {}
    for event in system.events:
        names = part_names(event)
        if is_partial(event):  # Channels has no way to stagger these.
            turns.update(dict.fromkeys(names, _Turn(1.0, -1)))
        elif isinstance(event.block, Scheduled):
            turns.update({name: own[name] for name in names})
        elif (inner := subsystem_of(event.block)) is not None and names[0] in own:
            phase, cluster = own[names[0]]
            for name, turn in _turns(inner, horizon, 1 - phase).items():
                turns[f"{names[0]}: {name}"] = _Turn(turn.phase, cluster)
    return turns


def _teams(turns: dict[str, _Turn], intervals: dict[str, float]) -> list[_Team]:
    """Among unequal intervals, taking turns can still bring two tests together."""
    clusters = defaultdict(list)
    for name, turn in turns.items():
        clusters[turn.cluster].append(name)
    teams = defaultdict(list)
    for names in clusters.values():
        lengths = frozenset(intervals[name] for name in names)
        count = min(len({turns[name].phase for name in names}), _MOST_TURNS_SEARCHED)
        for name in names if len(lengths) > 1 and count > 1 else ():
            teams[intervals[name], turns[name].phase, lengths, count].append(name)
    found = []
    for (interval, phase, lengths, count), names in teams.items():
        shortest = min(lengths)
        ratios = (Fraction(length / shortest).limit_denominator(12) for length in lengths)
        step = shortest / math.lcm(*(ratio.denominator for ratio in ratios))
        firsts = [
            (interval * (count - turn) - step * early) / count
            for turn, early in itertools.product(range(count), repeat=2)
        ]
        usable = (first if first > 0 else first + interval for first in firsts)
        found.append((names, list(dict.fromkeys([phase * interval, *usable]))))
    return found


def _improved(
    plan: dict[str, float], teams: list[_Team], mean_with: Callable[[dict[str, float]], float]
) -> dict[str, float]:
    """Every combination if they are few, and otherwise one team at a time."""

    def best(chosen: list[_Team]) -> dict[str, float]:
        plans = [
            plan | {name: x for (names, _), x in zip(chosen, firsts, strict=True) for name in names}
            for firsts in itertools.product(*(options for _, options in chosen))
        ]
        least = min(map(mean_with, [plan, *plans]))
        return next(x for x in [plan, *plans] if mean_with(x) <= least * (1 + 1e-7))

    if math.prod(len(options) for _, options in teams) <= _MOST_PLANS:
        return best(teams)
    tried = 0
    for team in teams * 2:
        if (tried := tried + len(team[1])) > 2 * _MOST_PLANS:
            break
        plan = best([team])
    return plan


def _leads(system: CompiledSystem, mission: float) -> dict[str, tuple[float, int]]:
    """For each tested part, its cluster and the share of its interval that it is tested early."""
    rows = [
        row
        for row, event in enumerate(system.events)
        if isinstance(event.block, Scheduled) or tests_of(subsystem_of(event.block))
        if not is_partial(event)
    ]
    if not rows:
        return {}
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
    leads = zip(((counts - 1 - turns) / counts).tolist(), cluster.tolist(), strict=True)
    return dict(zip(names, leads, strict=True))


def _backs_up(system: CompiledSystem, rows: list[int], mission: float) -> Array:
    """For each two of these events, whether one is much more critical while the other is down."""
    typical = np.exp(system.event_states(mission * _SAMPLED)[:2]).mean(axis=-1)
    down, up = np.repeat(typical[..., None], len(rows) + 1, axis=-1)
    down[rows, range(len(rows))], up[rows, range(len(rows))] = 1.0, 0.0
    critical = np.abs(system.diagram.sensitivity(down, up).birnbaum[rows])
    is_raised = critical[:, :-1] > _MORE_CRITICAL * critical[:, -1:]
    return is_raised | is_raised.T
