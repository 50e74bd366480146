"""Like channels that vote, with the values of a safety data sheet."""

from __future__ import annotations

import string
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from cofail.blocks.basic import Exponential
from cofail.blocks.element import Apart, Counterpart, Steps
from cofail.blocks.sharing import Contents
from cofail.drawing.outline import Group, Inner, Node
from cofail.models.common_cause import MAX_GROUP_UNITS
from cofail.models.part_groups import CommonEvent, EventGroup, subset_events
from cofail.models.structure_bases import Solved
from cofail.models.structures import KOutOfN
from cofail.numerics import checks
from cofail.numerics.errors import AssumptionWarning, Question
from cofail.systems.proof_tests.left_down import tested_in_turn
from cofail.systems.proof_tests.partial_tests import PARTIAL, PROOF, PartlyTested
from cofail.systems.proof_tests.tested import Proofs, Tested, are_staggered
from cofail.systems.repaired import Repaired, repair_times

RARE_PARTIAL_TESTS = "the partial test comes less often than the proof test; are the two swapped?"
_SHARES = ("beta", "beta_detected", "coverage", "partial_coverage")


@dataclass(frozen=True, kw_only=True, repr=False)
class Channels(Solved):
    """Like channels that vote, with the values of a safety data sheet.

    A channel's dangerous failures are detected at once by its diagnostics, or stay undetected until
    a test. Either way it counts as failed in the vote until it has been repaired. The block has an
    unavailability and no lifetime. Wrap it in a `Part` to name its rows in `importance`.

    Parameters
    ----------
    k : int
        How many channels must work: the 2 of "2oo3".
    n : int
        How many channels there are, up to 64.
    undetected : float
        Each channel's rate of dangerous undetected failures, λDU, per unit of time. A FIT is 1e-9
        per hour.
    detected : float, default 0
        Each channel's rate of dangerous detected failures, λDD, in the same unit.
    beta : float, optional
        The share of the undetected failures that fail all channels at once. It must be given if
        the channels are redundant, and 0 says that there is no common cause.
    beta_detected : float, optional
        The same share of the detected failures; by default ``beta``.
    interval : float
        The time between proof tests.
    repair : float, optional
        The mean time to repair a failure, once it is known. It must be given if there are
        ``detected`` failures, and is otherwise 0 by default.
    coverage : float, default 1
        The share of the undetected failures that a proof test finds. Nothing ever finds the rest.
    partial_interval : float, optional
        The time between partial tests, such as partial strokes of a valve.
    partial_coverage : float, default 0
        The share of the undetected failures that a partial test finds. The proof test finds those
        too, so it is at most ``coverage``.
    first : sequence of float, optional
        The time of each channel's first proof test, if they are staggered.
    extra_tests : bool, default False
        What a staggered test finds after a common failure. See `common_cause_parts`.

    Raises
    ------
    ValueError
        If ``beta`` or ``repair`` is needed and is left out.

    See Also
    --------
    average_unavailability : Its PFDavg.
    average_failure_frequency : With ``hidden_only=True``, its PFH.

    Examples
    --------
    >>> import cofail as cf
    >>> valves = cf.Channels(k=1, n=2, undetected=5e-6, beta=0.1, interval=8760, repair=8)
    >>> print(f"{cf.average_unavailability(valves, mission=87600):.2e}")
    2.69e-03
    """

    k: int
    n: int
    undetected: float
    detected: float = 0.0
    beta: float | None = None
    beta_detected: float | None = None
    interval: float  # type: ignore[assignment]
    repair: float | None = None
    coverage: float = 1.0
    partial_interval: float | None = None
    partial_coverage: float = 0.0
    first: Sequence[float] | None = None
    extra_tests: bool = False

    def __post_init__(self) -> None:
        n = checks.whole("n", self.n, 1, MAX_GROUP_UNITS)
        checks.store(self, n=n, k=checks.whole("k", self.k, 1, n))
        self._fill_in()
        amounts = ("undetected", "detected", "repair")
        checks.store(
            self,
            interval=checks.positive("interval", self.interval),
            extra_tests=bool(checks.choice("extra_tests", self.extra_tests)),
            **{name: checks.non_negative(name, getattr(self, name)) for name in amounts},
            **{name: checks.probability(name, getattr(self, name)) for name in _SHARES},
        )
        if not self.undetected + self.detected:
            raise ValueError("undetected and detected are both 0, so these channels never fail")
        self._check_partial_test()
        if self.first is not None:
            if len(given := checks.sequence("first", self.first)) != n:
                raise ValueError(f"first must list a time for each of {n} channels, got {given}")
            first = tuple(checks.non_negative("first", time) for time in given)
            checks.store(self, first=None if set(first) == {self.interval} else first)
        _ = self.group  # so that a group which cannot be worked out is refused at once

    def _fill_in(self) -> None:
        """Asks for a value where its ideal of 0 would hide the main risk."""
        wanted = []
        if self.beta is None and self.k < self.n:
            wanted.append(
                "`beta`, the share of failures that fail all the redundant channels at once, as in "
                "`beta: 0.05` (`beta: 0` says that there is none)"
            )
        if self.repair is None and self.detected:
            wanted.append(
                "`repair`, the mean time for which a detected failure leaves a channel down, as in "
                "`repair: 8`"
            )
        if wanted:
            raise Question(f"give {'; and '.join(wanted)}")
        for name, default in (("beta", 0.0), ("repair", 0.0), ("beta_detected", self.beta or 0.0)):
            if getattr(self, name) is None:
                checks.store(self, **{name: default})

    def _check_partial_test(self) -> None:
        if (self.partial_interval is None) != (not self.partial_coverage):
            raise ValueError(
                "a partial test needs both partial_interval and a partial_coverage above 0"
            )
        if self.partial_interval is None:
            return
        checks.store(
            self, partial_interval=checks.positive("partial_interval", self.partial_interval)
        )
        if self.has_rare_partial_tests:
            warnings.warn(RARE_PARTIAL_TESTS, AssumptionWarning, stacklevel=4)
        if self.partial_coverage > self.coverage:
            raise ValueError(
                f"partial_coverage must be at most coverage, {self.coverage:g}, since the proof "
                f"test finds all that the partial one does; got {self.partial_coverage:g}"
            )

    def __repr__(self) -> str:
        given = ((x.name, getattr(self, x.name), x.default) for x in fields(self))
        return f"Channels({', '.join(f'{k}={v}' for k, v, usual in given if v != usual)})"

    @cached_property
    def _contents(self) -> Contents:
        return Contents({}, lifeless=repr(self))

    @cached_property
    def group(self) -> EventGroup:
        """The channels as parts, named by their letters."""
        return self._group(self._letters, "")

    @property
    def has_rare_partial_tests(self) -> bool:
        """Whether the partial test comes less often than the proof test, which is unusual."""
        return (self.partial_interval or 0) > self.interval

    @property
    def has_common_cause(self) -> bool:
        """Whether some event fails all the channels at once."""
        return any(len(event.members) > 1 for event in self.group.events)

    @property
    def _letters(self) -> tuple[str, ...]:
        letters = string.ascii_uppercase
        return tuple(letters[i] if self.n <= len(letters) else str(i + 1) for i in range(self.n))

    def _logic(self, logic: Any) -> Steps:
        return self._logic_as_part(logic, logic.unused("Channels", numbered=True))

    def _logic_as_part(self, logic: Any, name: str) -> Steps:
        """The channels get their names where the block stands, so that each use is a copy."""
        names = tuple(logic.unused(f"{name} {x}") for x in self._letters) if self.n > 1 else (name,)
        return (yield KOutOfN(k=self.k, units=self._group(names, f"{name} ").members))

    def _group(self, names: tuple[str, ...], stem: str) -> EventGroup:
        modes: dict[str, Sequence[CommonEvent]] = {}
        firsts = tuple(self.first or [self.interval] * self.n)
        if hidden := self._hidden:

            def unseen(share: float, hit: tuple[int, ...]) -> Any:
                unit = replace(hidden, repair=self._repair_of(len(hit)))
                return unit._common_event(share, hit, names, first=firsts)

            modes[PROOF] = self._split(self.beta, unseen)
        if self.partial_interval and self.undetected:
            modes[PARTIAL] = self._split(
                self.beta, lambda share, hit: self._stroked(share, [firsts[i] for i in hit])
            )
        if self.detected:
            modes["detected"] = self._split(self.beta_detected, self._seen)
        group = EventGroup(names, self, (), stem=stem, extra_tests=self.extra_tests)
        group = group.with_modes(modes)
        return tested_in_turn(group) if are_staggered(firsts, self.interval) else group

    def _split(
        self, beta: float | None, block_of: Callable[[float, tuple[int, ...]], Any]
    ) -> tuple[CommonEvent, ...]:
        beta = beta or 0.0
        shares = [1 - beta, *[0.0] * (self.n - 2), beta] if self.n > 1 else [1.0]
        return subset_events(shares, block_of)

    def _repair_of(self, failed: int) -> float:
        """The mean time until the vote works again, from finding so many channels failed."""
        return (self.repair or 0.0) * repair_times(failed, tolerated=self.n - self.k)

    def _seen(self, share: float, hit: tuple[int, ...]) -> Repaired:
        return Repaired(rate=share * self.detected, repair=self._repair_of(len(hit)))

    @property
    def _hidden(self) -> Tested | None:
        """A channel's undetected failures that no partial test finds."""
        if not (rate := self.undetected * (left := 1 - self.partial_coverage)):
            return None
        coverage = 1.0 if self.coverage == 1 else (self.coverage - self.partial_coverage) / left
        return Tested(Exponential(rate=rate), interval=self.interval, coverage=coverage)

    def _stroked(self, share: float, first_proofs: list[float]) -> PartlyTested:
        """The failures that a partial test finds, of the channels with these first proof tests."""
        assert self.partial_interval
        return PartlyTested(
            Exponential(rate=share * self.undetected * self.partial_coverage),
            interval=self.partial_interval,
            repair=self._repair_of(len(first_proofs)),
            proofs=Proofs(self.interval, tuple(first_proofs)),
            members=len(first_proofs),
        )

    def _outline(self, inner: Inner) -> Node:
        kinds = (
            ("undetected", self.undetected, self.beta),
            ("detected", self.detected, self.beta_detected),
        )
        note = ", ".join(dict.fromkeys(self.group.modes))
        if self.n == 1:
            return Node(note=note, like=repr(self), stand_in="channel")
        shares = (f"{100 * beta:g}% of {kind}" for kind, rate, beta in kinds if rate and beta)
        words = f"a common cause fails all at once in {' and '.join(shares)} failures"
        group = Group(words) if self.has_common_cause else None
        units = (Node(f"channel {x}", note=note, group=group) for x in self._letters)
        return Node(parts=tuple(units), k=self.k, like=repr(self))

    def _independent(self, apart: Apart) -> Counterpart:
        if not self.has_common_cause:
            return self, ""
        alone = replace(self, beta=0.0, beta_detected=0.0)
        return alone, "Each channel keeps its total rates, but fails alone: both βs are 0."
