"""Common failures in a group whose tests each find only their own unit.

A common failure comes at a random time. Each member that it hits stays down until its own next
test and its own repair. So the failures that have left one given set of members down are a Poisson
process, independent of the other sets, and each set is one event of the decision diagram.
The units have constant rates.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import beta, betainc

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, OnDemand, Unavailable
from cofail.models.part_groups import CommonEvent, EventGroup
from cofail.models.structures import Series
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import Question
from cofail.numerics.piecewise import SAME_TIME
from cofail.systems.proof_tests.tested import Proofs, Scheduled, Tested, are_staggered

MOST_MEMBERS = 6
# So many mean repair times after a test, a repair is over to the last digits.
_REPAIR_SPAN = 32


def tested_in_turn(group: EventGroup) -> EventGroup:
    """The group with the events that it needs if its members' tests are staggered.

    It is given with events that one test finds whole, which is right while they are together.
    """
    if group.extra_tests:
        return group
    modes: dict[str, list[CommonEvent]] = {}
    for mode, event in group.by_mode():
        modes.setdefault(mode, []).append(event)
    changed = {mode: _left_down(events, len(group.names)) for mode, events in modes.items()}
    return group if changed == modes else group.with_modes(changed)


def _left_down(events: list[CommonEvent], members: int) -> list[CommonEvent]:
    """For the events of one way of failing."""
    common = tuple(x for x in events if len(x.members) > 1 and isinstance(x.block, Tested))
    if not common:
        return events
    if members > MOST_MEMBERS:
        raise Question(
            f"staggered tests that find only their own unit can be worked out for up to "
            f"{MOST_MEMBERS} members, got {members}. Say `extra_tests: true` if a failure found in "
            "one has the others tested at once, or test them together"
        )
    firsts = {i: time for hit, x in common for i, time in zip(hit, x.first_tests, strict=True)}
    own = [x for x in events if len(x.members) == 1]
    # Each member now has its own repair, which can be shorter than that of a whole failure.
    unit = common[0].block._with(repair=(own or common)[0].block.repair)
    proofs = getattr(unit, "proofs", None)
    return [*own, *CommonFailures(common, unit, _of(firsts, range(members)), proofs).events()]


@dataclass(frozen=True, eq=False)
class CommonFailures:
    """``causes`` are the common events, as they would be if one test found them whole."""

    causes: tuple[CommonEvent, ...]
    unit: Tested
    first_tests: tuple[float, ...]
    proofs: Proofs | None = None

    def events(self) -> list[CommonEvent]:
        """One for each set, since other schedules or a repair can leave any of them down."""
        members = range(len(self.first_tests))
        sets = (s for size in members for s in itertools.combinations(members, size + 1))
        return [CommonEvent(down, LeftDown(self, down)) for down in sets]

    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> "CommonFailures":
        """The last one is kept, so that all of a group's events get the same."""
        known = vars(self).get("_rescheduled")
        if known is None or (known.unit.interval, known.first_tests) != (interval, (*first_tests,)):
            causes = tuple(
                CommonEvent(hit, block.rescheduled(interval, _of(first_tests, hit)))
                for hit, block in self.causes
            )
            unit = self.unit.rescheduled(interval, first_tests[:1])
            known = vars(self)["_rescheduled"] = CommonFailures(
                causes, unit, (*first_tests,), self.proofs
            )
        return known

    def beside(self, proofs: Proofs | None) -> "CommonFailures":
        """With each member's full tests too. The last one is kept, for the same reason."""
        known = vars(self).get("_beside")
        if known is None or known.proofs != proofs:
            causes = tuple(
                CommonEvent(
                    hit, block._beside(proofs and proofs._replace(firsts=_of(proofs.firsts, hit)))
                )
                for hit, block in self.causes
            )
            known = vars(self)["_beside"] = replace(self, causes=causes, proofs=proofs)
        return known

    @cached_property
    def with_proofs_alone(self) -> "CommonFailures":
        assert self.proofs
        causes = tuple(CommonEvent(hit, block.untested()) for hit, block in self.causes)
        unit = Tested(self.unit.unit, interval=self.proofs.interval, repair=self.unit.repair)
        return CommonFailures(causes, unit, self.proofs.firsts)

    def levels_and_rates(self, t: Array) -> Array:
        """For each set, by its bits: the cumulative hazard of its event, and its hazard."""
        known = vars(self).get("_last")
        if known is None or not np.array_equal(known[0], t):
            table = np.zeros((2, 2 ** len(self.first_tests), len(t)))
            for hit, block in self._at_once if self._is_staggered else self.causes:
                self._add(table, hit, block, t)
            known = vars(self)["_last"] = t.copy(), table
        return known[1]

    def break_times(self, horizon: float) -> Array:
        known = vars(self).get("_breaks")
        if known is None or known[0] != horizon:
            found = [block._break_times(horizon) for _, block in self._at_once]
            known = vars(self)["_breaks"] = horizon, np.unique(np.concatenate(found))
        return known[1]

    @property
    def _is_staggered(self) -> bool:
        """If not, one test finds a common failure whole, and one repair ends it."""
        if self.proofs and are_staggered(self.proofs.firsts, self.proofs.interval):
            return True
        return are_staggered(self.first_tests, self.unit.interval)

    @cached_property
    def _at_once(self) -> list[CommonEvent]:
        """A cause can strike again while the units are being repaired."""
        return [CommonEvent(hit, block._with(repair=0.0)) for hit, block in self.causes]

    @quiet
    def _add(self, table: Array, hit: tuple[int, ...], cause: Tested, t: Array) -> None:
        whole = sum(1 << i for i in hit)
        now = cause._down_state(t)
        table[0, whole] -= now.logup
        table[1, whole] += np.nan_to_num(np.exp(now.logfrequency - now.logup), posinf=np.inf)
        if not (cause.coverage and self._is_staggered):
            return
        tests, last = cause._last_tests(t)
        # For each member, its own next test from each of these on.
        ahead = [self._next_tests(tests, i) for i in hit]
        # The cumulative hazard of a strike in the stretch that ends at each test.
        strikes = np.diff(tests, prepend=0.0) * cause._least_hazard(cause.interval)
        while last.any():
            waited = [t - times[last] for times in ahead]
            if min(np.min(x[last > 0]) for x in waited) > _REPAIR_SPAN * self.unit.repair:
                break
            shares, sets = [strikes[last]], [0]
            for i, since in zip(hit, waited, strict=True):
                is_down = self._still_down(since, t)
                shares = [x * (1 - is_down) for x in shares] + [x * is_down for x in shares]
                sets += [bits | 1 << i for bits in sets]
            table[0, sets] += shares
            last = np.maximum(last - 1, 0)

    def _next_tests(self, tests: Array, member: int) -> Array:
        own = [(self.unit.interval, self.first_tests[member])]
        own += [(self.proofs.interval, self.proofs.firsts[member])] if self.proofs else []
        return np.min(
            [first + gap * np.ceil((tests - first) / gap - 1e-9).clip(0) for gap, first in own],
            axis=0,
        )

    def _still_down(self, since_test: Array, t: Array) -> Array:
        is_found = since_test > SAME_TIME * t
        in_repair = np.exp(-since_test / self.unit.repair) if self.unit.repair else 0.0
        return np.where(is_found, in_repair, 1.0)


def _of(values: Sequence[float] | Mapping[int, float], members: Sequence[int]) -> tuple[float, ...]:
    return tuple(values[i] for i in members)


@dataclass(frozen=True, eq=False, repr=False)
class LeftDown(Single, Scheduled):
    """Is down while some common failure has left just these ``members`` down."""

    failures: CommonFailures
    members: tuple[int, ...]

    _is_common = True

    def __repr__(self) -> str:
        return f"<common failures of {self.failures.unit!r} that leave {len(self.members)} down>"

    @property
    def schedule(self) -> Tested:
        return self.failures.unit

    @property
    def first_tests(self) -> tuple[float, ...]:
        return self.failures.first_tests

    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> "LeftDown":
        return LeftDown(self.failures.rescheduled(interval, first_tests), self.members)

    @property
    def cycles(self) -> set[tuple[float, float]]:
        return set().union(*(cause.cycles for _, cause in self.failures.causes))

    def _beside(self, proofs: Proofs | None) -> "LeftDown":
        return LeftDown(self.failures.beside(proofs), self.members)

    def _as_whole(self) -> Tested | None:
        return dict(self.failures.causes).get(self.members)

    def untested(self) -> Any:
        if self.failures.proofs:
            return LeftDown(self.failures.with_proofs_alone, self.members)
        return cause.unit if (cause := self._as_whole()) else OnDemand(probability=0)

    def at_best(self, gap: float, horizon: float) -> Any:
        """Every failure is found at once, and only the members' repairs keep them down."""
        left: list[Any] = [OnDemand(probability=0)]
        if (whole := self._as_whole()) and whole.coverage < 1:
            left.append(whole._uncovered)
        for hit, cause in self.failures.causes if self.schedule.repair else ():
            if set(self.members) <= set(hit) and cause.coverage:
                rate = cause._least_hazard(gap)
                left.append(InRepair(rate, self.schedule.repair, len(self.members), len(hit)))
        return Series(*left)

    @quiet
    def _down_state(self, t: Array) -> DownState:
        level, rate = self.failures.levels_and_rates(t)[:, sum(1 << i for i in self.members)]
        return DownState(np.log(-np.expm1(-level)), -level, np.log(rate.clip(0)) - level)

    def _break_times(self, horizon: float) -> Array:
        return self.failures.break_times(horizon)


@dataclass(frozen=True)
class InRepair(Single, Unavailable):
    """Some failure of ``hit`` members, at this ``rate``, has a given ``left`` still in repair."""

    rate: float
    repair: float
    left: int
    hit: int

    @quiet
    def _down_state(self, t: Array) -> DownState:
        shape = self.hit - self.left + 1, self.left
        level = (
            self.rate * self.repair * beta(*shape) * betainc(*shape, -np.expm1(-t / self.repair))
        )
        return DownState(np.log(-np.expm1(-level)), -level, np.full(t.shape, -np.inf))

    def _break_times(self, horizon: float) -> Array:
        return self.repair * np.array([1.0, 6.0, 36.0])
