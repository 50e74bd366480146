"""A unit whose failures stay hidden until a proof test."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.hazard_share import has_constant_hazard, hazard_share
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import as_lifetime, model_of
from cofail.blocks.unavailable import DownState, OnDemand, Unavailable, refuse_options
from cofail.drawing.outline import Inner, Node
from cofail.models.structure_bases import Structure, rebuilt
from cofail.models.structures import Series
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import Question
from cofail.numerics.piecewise import SAME_TIME
from cofail.systems.proof_tests import replacement
from cofail.systems.proof_tests.between_tests import (
    AfterRepair,
    Chances,
    FirstRepair,
    after_repair,
    unrepaired,
)
from cofail.systems.proof_tests.units_within import has_no_wear, has_separate_units, is_one_unit
from cofail.systems.proof_tests.wear_share import WearShare
from cofail.systems.repaired import Repaired

MOST_TESTS = 1_000_000
WEAR_IN_TURN = (
    "the members of a common-cause group that wear must be tested together, since members of "
    "different ages have no one hazard to share"
)


class Proofs(NamedTuple):
    """Full tests that find all that some partial ones do, with each part's first."""

    interval: float
    firsts: tuple[float, ...]


class Scheduled(Unavailable):
    """A block whose state follows proof tests, and which can be given other ones."""

    @property
    @abstractmethod
    def schedule(self) -> Tested:
        """The unit whose interval, repair time and coverage it has."""

    @property
    @abstractmethod
    def first_tests(self) -> tuple[float, ...]:
        """One for each part whose tests bear on it."""

    @property
    def cycles(self) -> set[tuple[float, float]]:
        """The interval and the first time of each run of tests that bears on it."""
        return {(self.schedule.interval, first) for first in self.first_tests}

    @abstractmethod
    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> Scheduled: ...

    def _beside(self, proofs: Proofs | None) -> Scheduled:
        """With these full tests too. Only a block whose own tests are partial ones heeds them."""
        return self

    @abstractmethod
    def untested(self) -> Any:
        """The block with no tests at all."""

    @abstractmethod
    def at_best(self, gap: float, horizon: float) -> Any:
        """A block that is down no more often, up to ``horizon``, than this one is with any tests
        that are at most ``gap`` apart."""


@dataclass(frozen=True, repr=False)
class Tested(Scheduled):
    """A unit whose failures stay hidden until a proof test.

    A test takes no time and does no harm. If it finds a failure, the unit is down for a repair,
    which further tests do not change, and is then new. At the very time of a test, values are those
    just before it. The block has an unavailability and no lifetime.

    Open-PSA's ``periodic-test(λ, τ, θ, t)`` is
    ``Tested(Exponential(rate=λ), interval=τ, first=θ)``, and its form with μ adds ``repair=1/μ``.

    Parameters
    ----------
    unit : Lifetime
        The life of the unit if nothing were done to it.
    interval : float
        The time between tests, in the unit of that life.
    first : float, optional
        The time of the first test; by default ``interval``.
    repair : float, default 0
        The mean time to repair a failure that a test has found. Repairs take an exponential time.
    coverage : float, default 1
        The share of the unit's hazard that a test covers. The rest goes by the time since 0, and no
        test or repair finds or renews it.
    renews : bool, default False
        If False, a unit that passes a test keeps its age. If True, every test is an overhaul, which
        makes the covered share as good as new.

    Raises
    ------
    ValueError
        If ``unit`` is a dependent group or a `Standby` whose members cannot be followed one by one.

    Notes
    -----
    Around a structure, a test replaces each unit that it finds failed, even if the structure still
    works. So the result is that structure, with each of its units a `Tested`. Write the causes of
    one unit as `CompetingRisks`, since a `Series` is several units.

    A dependent group or a `Standby` is taken if its units do not wear, and if neither ``repair``
    nor ``coverage`` is given. Replacing its failed members then makes it new.

    With ``renews=True``, any ``unit`` is taken as one thing, which each test makes new as a whole.

    See Also
    --------
    Channels : Several like units that vote, with their common causes.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> print(f"{cf.average_unavailability(valve, mission=87600):.6f}")
    0.021584
    """

    __test__ = False  # or pytest would collect it, in a user's tests too

    unit: Lifetime
    _: KW_ONLY
    interval: float
    first: float | None = None
    repair: float = 0.0
    coverage: float = 1.0
    renews: bool = False

    def __new__(cls, unit: Any = None, **schedule: Any) -> Any:
        structure = model_of(unit)
        if checks.choice("renews", schedule.get("renews")) or not has_separate_units(structure):
            return super().__new__(cls)

        def tested(block: Any) -> Any:
            return None if isinstance(block, Structure) else cls(block, **schedule)

        return rebuilt(as_lifetime(structure, "unit"), tested)

    def __post_init__(self) -> None:
        checks.store(
            self,
            unit=as_lifetime(self.unit, "unit"),
            interval=checks.positive("interval", self.interval),
            first=checks.non_negative("first", self.interval if self.first is None else self.first),
            repair=checks.non_negative("repair", self.repair),
            coverage=checks.probability("coverage", self.coverage),
            renews=bool(self.renews),
        )
        if not self.renews and not is_one_unit(self.unit):
            self._replace_failed_members()

    def _replace_failed_members(self) -> None:
        """In a group that does not wear, that is the same as to renew it."""
        if not has_no_wear(self.unit):
            obstacle = "its units wear"
        elif self.repair or self.coverage < 1:
            obstacle = "`repair` or `coverage` is given"
        else:
            return checks.store(self, renews=True)
        raise Question(
            "a test that replaces only the failed members of a dependent group or a standby "
            f"cannot be worked out where {obstacle}, as for {self.unit!r:.160}. Say `renews: true` "
            "if each test makes the whole group new. For a common cause, make the group's own "
            "`unit` the tested one instead"
        )

    def _outline(self, inner: Inner) -> Node:
        unit = inner(self.unit)
        node = Node(parts=(unit,)) if unit.is_part else unit
        schedule = self.interval, self.first_tests, self.repair, self.coverage, self.renews
        return replace(node.noted("tested"), like=f"{node.like} {schedule}")

    def _independent(self, apart: Apart) -> Counterpart:
        unit = apart(self.unit)
        return self if unit is self.unit else self._with(unit=unit), ""

    def __repr__(self) -> str:
        usual = {"first": self.interval, "repair": 0, "coverage": 1, "renews": False}
        shown = {name: getattr(self, name) for name in usual}
        if len(self.first_tests) > 1:
            shown["first"] = self.first_tests
        rest = "".join(f", {name}={x}" for name, x in shown.items() if x != usual[name])
        return f"Tested({self.unit!r}, interval={self.interval}{rest})"

    @cached_property
    def wears(self) -> bool:
        """Whether it matters what a test does to the age of a unit that passes."""
        return self.coverage > 0 and not has_constant_hazard(self.unit)

    @property
    def keeps_wear(self) -> bool:
        """Whether it ages, and a test that it passes leaves its age as it is."""
        return not self.renews and self.wears

    @property
    def schedule(self) -> Tested:
        return self

    @property
    def first_tests(self) -> tuple[float, ...]:
        """One for a unit, and for a common event one for each part that it fails."""
        return (self.first or 0.0,)

    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> Tested:
        """The same unit with other tests.

        Parameters
        ----------
        interval : float
            The new time between tests.
        first_tests : sequence of float
            The time of the first test, as a list of one.

        Returns
        -------
        Tested
            A copy.
        """
        first, *others = (checks.non_negative("first", time) for time in first_tests)
        return self._with(others, interval=checks.positive("interval", interval), first=first)

    def _with(self, others: Sequence[float] | None = None, **changes: Any) -> Tested:
        """A copy with checked values changed, which are not checked again."""
        others = self.first_tests[1:] if others is None else others
        block = object.__new__(_CommonEvent if others else Tested)
        values = {field.name: getattr(self, field.name) for field in fields(Tested)}
        checks.store(block, **values | changes, **({"others": tuple(others)} if others else {}))
        if self.coverage and changes.keys() <= {"interval", "first"}:
            # They are costly for a wearing unit, and do not depend on the schedule.
            checks.store(block, _after_repair=self._after_repair, wears=self.wears)
        return block

    def untested(self) -> Lifetime | Unavailable:
        """The block with no tests at all.

        Returns
        -------
        block
            What is left: for a plain unit, its own life.
        """
        return self.unit

    def at_best(self, gap: float, horizon: float) -> Lifetime:
        """A bound on what any schedule of tests can achieve.

        Parameters
        ----------
        gap : float
            The longest time between two tests.
        horizon : float
            The time up to which the bound holds.

        Returns
        -------
        block
            One that is down no more often than this unit is with any such tests.
        """
        left: list[Any] = [OnDemand(probability=0)]
        if self.coverage < 1:
            left.append(self._uncovered)
        if self.coverage and self.repair:
            rate = self._least_hazard(horizon if self.keeps_wear else min(gap, horizon))
            found_at_once = Repaired(rate=rate, repair=self.repair)
            left.append(
                FirstRepair(self._after_repair, found_at_once) if self.keeps_wear else found_at_once
            )
        return Series(*left)

    def _least_hazard(self, age: float) -> float:
        """Of the covered cause, up to ``age``."""
        life = self._covered
        if not self.wears:
            return float(life.hazard(life.median()))
        age = min(age, life._knots[-1])
        ages = np.append(np.geomspace(1e-12 * age, age, 300), life._knots[life._knots < age])
        return float(np.fmin(life.hazard(ages).min(), life._limit_at_zero().hazard))

    @cached_property
    def _covered(self) -> Lifetime:
        return hazard_share(self.unit, self.coverage)

    @cached_property
    def _uncovered(self) -> Lifetime:
        return hazard_share(self.unit, 1 - self.coverage)

    @cached_property
    def _after_repair(self) -> AfterRepair:
        return after_repair(self._covered, self.repair)

    def _renewals(self, horizon: float) -> Array:
        """Time 0, and the tests up to ``horizon``."""
        most = replacement.MOST_TESTS if self.keeps_wear else MOST_TESTS
        if horizon / self.interval * len(set(self.first_tests)) > most:
            raise ValueError(
                f"a unit tested every {self.interval:g} has more than {most:,} tests by "
                f"t = {horizon:g}; are the interval and the time in the same unit?"
            )
        steps = self.interval * np.arange(math.floor(horizon / self.interval) + 2)
        times = np.unique(np.append(0.0, np.add.outer(self.first_tests, steps)))
        return times[times <= horizon]

    def _history(self, horizon: float) -> tuple[Array, Array]:
        """The renewals to ``horizon`` or beyond, and the chances of repair and of none at each."""
        known = vars(self).get("_known_history")
        if known is None or known[0] < horizon:
            starts, shares = self._renewals(horizon), np.empty((2, 0))
            if self.repair and len(starts) > 1 and not self.keeps_wear:
                shares = self._after_repair.at_tests(np.diff(starts))
            known = vars(self)["_known_history"] = horizon, starts, shares
        return known[1:]

    def _replacements(self, horizon: float) -> replacement.Replacements:
        starts = self._history(horizon)[0]
        known = vars(self).get("_known_replacements")
        if known is None or len(known.found) != len(starts):
            known = vars(self)["_known_replacements"] = replacement.Replacements(
                self._after_repair, starts, self.interval
            )
        return known

    def _last_tests(self, t: Array) -> tuple[Array, Array]:
        """Time 0 and the tests, and the position of the last of them before each time."""
        starts = self._history(float(t.max()))[0]
        return starts, np.searchsorted(starts[1:] * (1 + SAME_TIME), t)

    def _covered_chances(self, t: Array) -> Chances:
        starts, last = self._last_tests(t)
        if self.keeps_wear:
            return self._replacements(float(t.max()))(t, last)
        age, shares = t - starts[last], self._history(float(t.max()))[1]
        fresh = unrepaired(self._covered, age)
        if not shares.size:
            return fresh
        found, new = shares[0][last], shares[1][last]
        pairs = zip(fresh, self._after_repair(age), strict=True)
        return Chances(*(new * a + found * b for a, b in pairs))

    @quiet
    def _down_state(self, t: Array) -> DownState:
        if self.coverage == 0:
            return DownState(*np.log(unrepaired(self.unit, t)))
        down, up, frequency = self._covered_chances(t)
        if self.coverage < 1:
            never = unrepaired(self._uncovered, t)
            down, frequency = down + up * never.down, frequency * never.up + up * never.frequency
            up = up * never.up
        return DownState(np.log(down), np.log(up), np.log(frequency))

    @quiet
    def _break_times(self, horizon: float) -> Array:
        kinks = self.unit._kink_times()
        once = self._uncovered._knots if self.coverage < 1 else np.empty(0)
        if self.coverage == 0:
            return once
        kinks = np.union1d(kinks, self._sharp_ages(max(self.interval, *self.first_tests)))
        starts = self._history(horizon)[0]
        # A life that no test cuts short reaches all of its kinks.
        gaps = (
            horizon - starts
            if self.keeps_wear
            else np.diff(starts, append=max(horizon, starts[-1]))
        )
        repeated = [starts[gaps > kink] + kink for kink in kinks[kinks > 0]]
        return np.concatenate([starts, *repeated, once])

    def _sharp_ages(self, gap: float) -> Array:
        """The landmarks of a life that is narrow, or short beside the ``gap`` between tests."""
        ages = self._covered._knots
        if self._covered.sf(gap / 4) < 0.5:
            return ages
        is_near = (ages[1:] < 1.3 * ages[:-1]) & (np.diff(ages) < gap / 8)
        return ages[np.append(is_near, False) | np.append(False, is_near)]

    def _common_event(
        self, share: float, members: tuple[int, ...], names: tuple[str, ...], **options: Any
    ) -> Unavailable:
        firsts = self._first_tests_of(names, options.pop("first", None))
        refuse_options(self, options)
        if self.wears and (share < 1 or len(members) > 1):
            if are_staggered(firsts, self.interval):
                raise Question(
                    f"{WEAR_IN_TURN}. Leave out `first`, or give the unit a constant rate"
                )
            return WearShare(self._from(firsts[0]), share)
        event = self._with(unit=hazard_share(self.unit, share))
        return event.rescheduled(self.interval, [firsts[i] for i in members])

    def _from(self, first: float) -> Tested:
        """Itself if it can be, so that the events of a group share its history."""
        return self if first == self.first else self._with(first=first)

    def _first_tests_of(self, names: tuple[str, ...], given: Any) -> tuple[float, ...]:
        return self.first_tests * len(names) if given is None else _first_tests(given, names)


# So that `help` shows the arguments.
Tested.__new__.__wrapped__ = Tested.__init__  # type: ignore[attr-defined]


@dataclass(frozen=True, repr=False, kw_only=True)
class _CommonEvent(Tested):
    """Is found by the next test of any part that it failed. ``others`` are their first tests."""

    others: tuple[float, ...]

    @property
    def first_tests(self) -> tuple[float, ...]:
        return (*super().first_tests, *self.others)


def are_staggered(first_tests: Sequence[float], interval: float) -> bool:
    # A test at time 0 finds nothing, so the first that counts is an interval later.
    return len({first or interval for first in first_tests}) > 1


def _first_tests(given: Any, names: tuple[str, ...]) -> tuple[float, ...]:
    given = checks.by_label("first", given, names)
    if not isinstance(given, Mapping):
        listed = checks.sequence("first", given)
        given = dict(zip(names, listed, strict=True)) if len(listed) == len(names) else listed
    if not isinstance(given, Mapping) or set(given) != set(names):
        raise ValueError(f"first must have a time for each of {', '.join(names)}, got {given}")
    return tuple(checks.non_negative(f"first[{name!r}]", given[name]) for name in names)
