"""The longest interval between proof tests that meets a target."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from scipy.optimize import brentq, minimize_scalar

from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.numerics.errors import ConvergenceError
from cofail.systems.compiled import CompiledSystem, compile_system
from cofail.systems.logic import Event
from cofail.systems.long_run import is_renewed
from cofail.systems.mission import mean_down
from cofail.systems.tested import Scheduled
from cofail.systems.variants import changed, leaves, part_names

_MOST_TESTS_TRIED, _MOST_TRIED_WITH_WEAR = 50_000, 5_000
_STEP, _RISES_TO_STOP = math.sqrt(2), 6


@dataclass(frozen=True)
class ProofInterval:
    """The answer of `longest_test_interval`.

    ``status`` is ``"found"``, ``"unlimited"`` (``interval`` is inf) or ``"unreachable"`` (nan).
    ``average`` is the mean unavailability at that interval; if there is none, it is a value that
    no interval gets below.
    """

    interval: float
    status: str
    average: float

    @property
    def message(self) -> str:
        return {
            "found": f"The longest test interval that meets the target is {self.interval:.6g}.",
            "unlimited": "The target is met with no tests at all.",
            "unreachable": (
                "No test interval meets the target: the mean unavailability cannot get below "
                f"{self.average:.6g}."
            ),
        }[self.status]


def longest_test_interval(
    system: Any, mission: float, target: float, parts: Sequence[str] | None = None
) -> ProofInterval:
    """The longest interval at which `average_unavailability` is at most ``target``.

    Every tested block gets that one interval, or only those of the named ``parts``. Each first
    test keeps its share of the interval, so staggered tests stay staggered. If units fail
    early in life and take time to repair, a much shorter interval can miss the target again.

    >>> from cofail import Exponential, Tested
    >>> valve = Tested(Exponential(rate=5e-6), interval=8760)
    >>> round(longest_test_interval(valve, mission=87600, target=1e-2).interval)
    4074
    """
    mission, compiled = checks.positive("mission", mission), compile_system(system)
    target = checks.probability("target", target, ends=False)
    return longest_for(compiled, mission, target, _chooser(compiled, parts))


def longest_by_kind(
    system: CompiledSystem, mission: float, target: float, interval: float | None
) -> ProofInterval:
    """For the tests that now have this ``interval``, with the others held. None is for all."""

    def is_chosen(event: Event) -> bool:
        block = event.block
        return isinstance(block, Scheduled) and interval in (None, block.schedule.interval)

    return longest_for(system, mission, target, is_chosen)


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
        new = {key: change(block) for key, block in chosen.items()}
        variant = changed(compiled, lambda e: new[id(e.block)] if is_chosen(e) else e.block)
        return mean_down(variant, mission)

    @cache
    def mean_at(interval: float) -> float:
        return mean_with(lambda b: b.rescheduled(interval, [interval * x for x in _phases(b)]))

    def untested_block(block: Scheduled) -> Any:
        left = block.untested()
        is_lost = math.isinf(mission) and not is_renewed(compile_system(left))
        return OnDemand(probability=1) if is_lost else left

    if (untested := mean_with(untested_block)) <= target:
        return ProofInterval(math.inf, "unlimited", untested)
    if (floor := mean_with(lambda block: block.at_best())) >= target:
        return ProofInterval(math.nan, "unreachable", floor)
    present = min(block.schedule.interval for block in chosen.values())
    if math.isinf(mission):
        longest = present
        while mean_at(longest) <= target:
            longest *= 2
        return _search(mean_at, target, longest, present / _MOST_TESTS_TRIED, present, 1e-6)
    longest = mission / min(min(_phases(block)) for block in chosen.values())
    keeps_wear = any(block.schedule.keeps_wear for block in chosen.values())
    shortest = mission / (_MOST_TRIED_WITH_WEAR if keeps_wear else _MOST_TESTS_TRIED)
    return _search(mean_at, target, longest, shortest, present, 1e-9)


def _search(
    mean_at: Callable[[float], float],
    target: float,
    longest: float,
    shortest: float,
    present: float,
    tolerance: float,
) -> ProofInterval:
    """From long to short, since with early failures and repairs the mean can rise again."""

    def crossing(meets: float, misses: float) -> ProofInterval:
        root = brentq(lambda x: mean_at(x) - target, meets, misses, xtol=tolerance * meets)
        step = 2 * tolerance
        while mean_at(root) > target:
            root, step = max(root * (1 - step), meets), 2 * step
        return ProofInterval(root, "found", mean_at(root))

    tried = [longest]
    # Above the present interval the mean can rise for another reason: an early first test moves.
    while tried[-1] > shortest and not _keeps_rising([mean_at(x) for x in tried if x <= present]):
        tried.append(tried[-1] / _STEP)
        if mean_at(tried[-1]) <= target:
            return crossing(tried[-1], tried[-2])
    best = min(range(len(tried)), key=lambda i: mean_at(tried[i]))
    if best == len(tried) - 1:
        raise ConvergenceError(
            f"no test interval down to {tried[-1]:.3g} meets the target, and shorter ones were "
            f"not tried; the mean unavailability there is {mean_at(tried[-1]):.6g}"
        )
    bounds = tried[best + 1], tried[max(best - 1, 0)]
    dip = minimize_scalar(mean_at, bounds=bounds, options={"xatol": 1e-5 * bounds[0]})
    if dip.fun <= target:
        return crossing(float(dip.x), bounds[1])
    return ProofInterval(math.nan, "unreachable", min(float(dip.fun), mean_at(tried[best])))


def _keeps_rising(means: list[float]) -> bool:
    """Whether repairs have taken over, so that shorter intervals only make matters worse."""
    last = means[-_RISES_TO_STOP - 1 :]
    return len(last) > _RISES_TO_STOP and all(b > a * (1 + 1e-6) for a, b in pairwise(last))


def _chooser(system: CompiledSystem, parts: Sequence[str] | None) -> Callable[[Event], bool]:
    tested = [set(part_names(leaf)) for leaf in leaves(system) if isinstance(leaf.block, Scheduled)]
    if not (known := set().union(*tested)):
        raise ValueError("the system has no Tested block, and so no test interval")
    wanted = known if parts is None else set(checks.sequence("parts", parts))
    if not wanted or wanted - known:
        raise ValueError(
            f"parts must name some of the tested parts ({', '.join(sorted(known))}), got {parts}"
        )
    if split := next((names for names in tested if names & wanted and names - wanted), None):
        raise ValueError(f"{', '.join(sorted(split))} share one test interval: name all or none")
    return lambda event: isinstance(event.block, Scheduled) and part_names(event)[0] in wanted


def _phases(block: Scheduled) -> list[float]:
    # A test at time 0 finds nothing, so the first that counts is an interval later.
    return [first / block.schedule.interval or 1.0 for first in block.first_tests]
