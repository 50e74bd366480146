"""The longest interval between proof tests that meets a target."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike
from cofail.blocks.unavailable import OnDemand
from cofail.numerics import checks
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.solver.logic import Event
from cofail.systems.long_run import cycles_of, is_renewed, repeating_interval
from cofail.systems.mission import mean_down
from cofail.systems.proof_tests.interval_search import IntervalSearch
from cofail.systems.proof_tests.meetings import Meetings, meetings_of
from cofail.systems.proof_tests.partial_tests import (
    following_proof_tests,
    is_partial,
    place,
    proof_tests,
)
from cofail.systems.proof_tests.tested import Scheduled
from cofail.systems.variants import changed, leaves, part_names

_MOST_TESTS_TRIED, _MOST_TRIED_WITH_WEAR = 50_000, 5_000


@dataclass(frozen=True)
class ProofInterval:
    """The answer of `longest_test_interval`.

    Attributes
    ----------
    interval : float
        The longest time between tests. It is inf if no test is needed, and nan if none is enough.
    status : {"found", "unlimited", "unreachable"}
        Which of those three it is.
    average : float
        The mean unavailability at that interval. If there is none, it is a value that no interval
        gets below.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> found = cf.longest_test_interval(valve, mission=87600, target=1e-2)
    >>> found.status, round(found.interval)
    ('found', 4074)
    """

    interval: float
    status: Literal["found", "unlimited", "unreachable"]
    average: float

    @property
    def message(self) -> str:
        """The answer, as a sentence."""
        return {
            "found": f"The longest test interval that meets the target is {self.interval:.6g}.",
            "unlimited": "The target is met with no tests at all.",
            "unreachable": (
                "No test interval meets the target: the mean unavailability cannot get below "
                f"{self.average:.6g}."
            ),
        }[self.status]


def longest_test_interval(
    system: BlockLike, mission: float, target: float, parts: Sequence[str] | None = None
) -> ProofInterval:
    """The longest time between proof tests that keeps a system's mean unavailability on target.

    It is the interval at which `average_unavailability` first rises above the target, if only in a
    narrow peak where a test meets one that is held. A longer one can meet the target again, where
    its tests happen to fall well, but that does not count. If units fail early in life and take
    time to repair, a much shorter one can miss it. Each first test keeps its share of the interval,
    so staggered tests stay staggered.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.
    target : float
        The highest mean unavailability that is allowed.
    parts : sequence of str, optional
        The parts whose interval is to change, with the others held. By default every tested block
        gets the one interval. The partial tests of `Channels` are held unless they are named, as in
        "valves (partial test)".

    Returns
    -------
    ProofInterval
        Check its ``status`` before you use its ``interval``.

    See Also
    --------
    longest_interval : The same for overhauls, against a failure rate.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> found = cf.longest_test_interval(valve, mission=87600, target=1e-2)
    >>> found.status, round(found.interval)
    ('found', 4074)
    """
    mission, compiled = checks.positive("mission", mission), compile_system(system)
    target = checks.probability("target", target, ends=False)
    return longest_for(compiled, mission, target, _chooser(compiled, parts))


def longest_by_kind(
    system: CompiledSystem, mission: float, target: float, interval: float | None
) -> ProofInterval:
    """For the tests that now have this ``interval``, with the others held. None is for all
    but the partial ones."""
    return longest_for(system, mission, target, _of_kind(system, interval))


def with_interval(
    system: CompiledSystem, mission: float, interval: float | None, new: float
) -> CompiledSystem:
    """With those tests at a ``new`` interval."""
    is_chosen = _of_kind(system, interval)
    return _changed(system, is_chosen, partial(_every, _tried(system, mission, is_chosen, new)))


def _tried(
    system: CompiledSystem, mission: float, is_chosen: Callable[[Event], bool], interval: float
) -> float:
    """A long run needs tests that repeat, so there an interval may be shortened a little."""
    if mission < math.inf:
        return interval
    cycles = cycles_of(_changed(system, is_chosen, partial(_every, interval)))
    held = [cycle for cycle in cycles if cycle[0] != interval]
    return repeating_interval(interval, len(cycles) - len(held), held) if held else interval


def _of_kind(system: CompiledSystem, interval: float | None) -> Callable[[Event], bool]:
    if interval is not None:
        return lambda e: isinstance(e.block, Scheduled) and e.block.schedule.interval == interval
    full = proof_tests(system)
    return lambda e: isinstance(e.block, Scheduled) and not (is_partial(e) and place(e) in full)


def _every(interval: float, block: Scheduled) -> Scheduled:
    return block.rescheduled(interval, [interval * x for x in _phases(block)])


def _changed(
    system: CompiledSystem, is_chosen: Callable[[Event], bool], change: Callable[[Scheduled], Any]
) -> CompiledSystem:
    """Copies of a block stay one block, and so are evaluated once."""
    chosen = {id(leaf.block): leaf.block for leaf in leaves(system) if is_chosen(leaf)}
    new = {key: change(block) for key, block in chosen.items()}
    variant = changed(system, lambda e: new[id(e.block)] if is_chosen(e) else e.block)
    return following_proof_tests(variant, system)


def longest_for(
    compiled: CompiledSystem, mission: float, target: float, is_chosen: Callable[[Event], bool]
) -> ProofInterval:
    """The mission may be inf, for the long run."""
    if compiled.negating_gate:
        raise ValueError(
            f"with the gate {compiled.negating_gate!r} a test can make the system worse, so there "
            "is no longest interval to search for"
        )
    chosen = {id(leaf.block): leaf.block for leaf in leaves(compiled) if is_chosen(leaf)}

    def mean_with(change: Callable[[Scheduled], Any]) -> float:
        return mean_down(_changed(compiled, is_chosen, change), mission)

    def mean_at(interval: float) -> float:
        return mean_with(partial(_every, interval))

    def untested_block(block: Scheduled) -> Any:
        left = block.untested()
        is_lost = math.isinf(mission) and not is_renewed(compile_system(left))
        return OnDemand(probability=1) if is_lost else left

    def floor_below(interval: float) -> float:
        def at_best(block: Scheduled) -> Any:
            return block.at_best(interval * max(1, *_phases(block)), mission)

        return mean_down(_changed(compiled, is_helped, at_best), mission)

    phases = {phase for block in chosen.values() for phase in _phases(block)}

    def meetings_at(interval: float) -> list[Meetings]:
        # A hair longer, so that it is told from a held interval of the same length.
        interval = math.nextafter(tried(interval), math.inf)
        system = _changed(compiled, is_chosen, partial(_every, interval))
        return meetings_of(system, interval, phases, mission)

    tried = cache(partial(_tried, compiled, mission, is_chosen))
    full = {key for key, event in proof_tests(compiled).items() if is_chosen(event)}

    def is_helped(event: Event) -> bool:
        return is_chosen(event) or (is_partial(event) and place(event) in full)

    if (untested := mean_with(untested_block)) <= target:
        return ProofInterval(math.inf, "unlimited", untested)
    held = [
        x.block for x in leaves(compiled) if isinstance(x.block, Scheduled) and not is_chosen(x)
    ]
    worn = {id(x.schedule.unit): x.schedule for x in chosen.values() if x.schedule.keeps_wear}
    search = IntervalSearch(
        mean_at,
        floor_below,
        meetings_at,
        tried,
        target,
        mission,
        phases=phases,
        held={block.schedule.interval for block in held},
        most_tests=_MOST_TRIED_WITH_WEAR if worn else _MOST_TESTS_TRIED,
        lives={peak for unit in worn.values() for peak in _sharp_lives(unit._covered, mission)},
    )
    interval, average = search.run(min(block.schedule.interval for block in chosen.values()))
    return ProofInterval(interval, "unreachable" if math.isnan(interval) else "found", average)


def _chooser(system: CompiledSystem, parts: Sequence[str] | None) -> Callable[[Event], bool]:
    tested = [leaf for leaf in leaves(system) if isinstance(leaf.block, Scheduled)]
    if not tested:
        raise ValueError("the system has no Tested block, and so no test interval")
    if parts is None:
        return _of_kind(system, None)
    # Each name that can be given, with the tests that it stands for.
    meant = defaultdict(set)
    for leaf in tested:
        names = part_names(leaf)
        for name in names:
            meant[name].add(name)
            if leaf.mode.startswith("hidden "):
                meant[name.removesuffix(f" ({leaf.mode})")].add(name)
        if (stem := getattr(leaf.group, "stem", "").rstrip()) and not leaf.within:
            meant[stem + f" ({leaf.mode})" * (leaf.mode != "hidden")].update(names)
    given = set(checks.sequence("parts", parts))
    if not given or given - meant.keys():
        raise ValueError(
            f"parts must name some of the tested parts ({', '.join(sorted(meant))}), got {parts}"
        )
    wanted = set().union(*map(meant.__getitem__, given))
    for own in (set(part_names(leaf)) for leaf in tested):
        if own & wanted and own - wanted:
            raise ValueError(f"{', '.join(sorted(own))} share one test interval: name all or none")
    return lambda event: isinstance(event.block, Scheduled) and part_names(event)[0] in wanted


def _sharp_lives(life: Lifetime, mission: float) -> list[tuple[float, float]]:
    """The narrow peaks of the density that the mission can reach, each with its spread."""
    from scipy.signal import find_peaks, peak_widths  # It is slow to import, and seldom needed.

    knots = np.log(life._knots)
    ages = np.exp(np.interp(np.arange(0, len(knots), 1 / 16), np.arange(len(knots)), knots))
    density = np.nan_to_num(life.pdf(ages) * ages, posinf=0)
    peaks = find_peaks(density, prominence=0.02 * density.max())[0]
    early, late = (
        np.interp(x, np.arange(len(ages)), ages) for x in peak_widths(density, peaks)[2:]
    )
    found = zip(((early + late) / 2).tolist(), ((late - early) / 2.355).tolist(), strict=True)
    return [(age, own) for age, own in found if own < 0.3 * age and age - 3 * own < mission]


def _phases(block: Scheduled) -> list[float]:
    # A test at time 0 finds nothing, so the first that counts is an interval later.
    return [first / block.schedule.interval or 1.0 for first in block.first_tests]
