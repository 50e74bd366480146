"""A system, restated as a formula over independent events."""

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from cofail.models.part_groups import CountGroup, EventGroup, LoadGroup
from cofail.models.parts import Member, Part, PartGroup
from cofail.models.sharing import Structure, Template, contents
from cofail.models.structures import KOutOfN
from cofail.models.unavailable import DownState, OnDemand, Unavailable
from cofail.numerics.arrays import Array, quiet
from cofail.systems.diagram import TooLargeError
from cofail.systems.fault_tree import FaultTree, Gate
from cofail.systems.formula import DOWN, UP, Formula
from cofail.systems.network import Frontier, Network

MOST_EVENTS = 200_000
Purpose = Literal["probability", "importance", "cut sets"]


class Event(NamedTuple):
    """One of the independent things that a system's state depends on.

    An event of a ``group`` fails its ``members``, in the way that ``mode`` names if there are
    several. One with no name only serves the arithmetic. One that lies ``within`` a named
    subsystem goes by that name.
    """

    name: str | None
    block: Any
    group: PartGroup | None = None
    members: tuple[int, ...] = ()
    mode: str = ""
    within: str | None = None

    @property
    def is_common(self) -> bool:
        return len(self.members) > 1 or getattr(self.block, "_is_common", False)


class Switches(NamedTuple):
    """Events that never occur, but if held down tell what a dependent member does to the system."""

    member: Member
    force_down: int
    force_up: int
    require_down: int


@dataclass(frozen=True)
class Odds(Unavailable):
    """A fixed chance, given so that it is accurate near 1 too."""

    down: float
    up: float

    @quiet
    def _down_state(self, t: Array) -> DownState:
        shares = np.array([self.down, self.up, 0.0]) / (self.down + self.up)
        return DownState(*np.log(shares)[:, None].repeat(len(t), axis=1))


class Logic:
    """``top`` is the term of ``formula`` that is true while the system is down."""

    def __init__(self, system: Any, purpose: Purpose) -> None:
        self.formula, self.purpose = Formula(), purpose
        self.events: list[Event] = []
        self.switches: list[Switches] = []
        self.groups: list[PartGroup] = []
        self.negating_gate: str | None = None
        self._names = set(contents(system).names)
        self._copies: Counter[str] = Counter()
        self._terms: dict[Any, int] = {}
        # By a group's first name: the terms that it gives its members, and those in use so far.
        self._members: dict[str, tuple[list[int], list[int]]] = {}
        self._required: list[int] = []
        top = self._term(system)
        self.top = self.formula.all_of(top, *self._required)

    def _term(self, system: Any) -> int:
        """Runs `_visit` with a stack of its own, since nesting can outgrow Python's."""
        stack, term = [self._visit(system)], None
        while True:
            try:
                stack.append(self._visit(stack[-1].send(term)))
                term = None
            except StopIteration as finished:
                stack.pop()
                term = finished.value
                if not stack:
                    return finished.value

    def _visit(self, block: Any) -> Generator[Any, Any, int]:
        """Yields each input, is sent its term, and returns the block's own."""
        if isinstance(block, bool):
            return DOWN if block else UP
        if isinstance(block, Part | Gate):
            key = block.name if isinstance(block, Part) else block
            if key not in self._terms:
                self._terms[key] = yield from self._named(block)
            return self._terms[key]
        if isinstance(block, FaultTree):
            return (yield block.top)
        if isinstance(block, Template):
            name = self._unused(type(block).__name__, numbered=True)
            return (yield block._built(name, self._unused))
        if not isinstance(block, KOutOfN | Network) or self._is_whole(block):
            return self._event(self._unused(type(block).__name__, numbered=True), block)
        inputs = []
        for inner in block.units if isinstance(block, KOutOfN) else (x.block for x in block.links):
            inputs.append((yield inner))
        if isinstance(block, KOutOfN):
            return self.formula.at_least(block.n - block.k + 1, inputs)
        frontier = Frontier(block)
        return self.formula.add("network", [inputs[i] for i in frontier.order], frontier)

    def _is_whole(self, block: Any) -> bool:
        """Whether a structure is best evaluated by its own rules, as one event."""
        is_plain = isinstance(block, KOutOfN) and not (block._contents.names or block._is_linked)
        return is_plain and self.purpose == "probability"

    def _named(self, block: Part | Gate) -> Generator[Any, Any, int]:
        if isinstance(block, Member):
            return self._member(block)
        if isinstance(block, Part):
            if isinstance(block.block, Template):
                return (yield block.block._built(block.name, self._unused))
            if isinstance(block.block, Structure) and contents(block.block).names:
                return (yield block.block)
            return self._event(block.name, block.block)
        inputs = []
        for inner in block.inputs:
            inputs.append((yield inner))
        if block.negates:
            self.negating_gate = block.name
        return block.term(self.formula, inputs)

    def _unused(self, stem: str, numbered: bool = False) -> str:
        name = stem
        while name in self._names or (numbered and name == stem):
            self._copies[stem] += 1
            name = f"{stem} {self._copies[stem]}"
        self._names.add(name)
        return name

    def _event(self, name: str | None, block: Any, *of_group: Any) -> int:
        if len(self.events) == MOST_EVENTS:
            raise TooLargeError(f"it has more than {MOST_EVENTS:,} basic events")
        self.events.append(Event(name, block, *of_group))
        return self.formula.add("event", detail=len(self.events) - 1)

    def _member(self, member: Member) -> int:
        group = member.group
        if group.names[0] not in self._members:
            self.groups.append(group)
            self.formula.groups.append([])
            self._members[group.names[0]] = self._group(group), self.formula.groups[-1]
        terms, used = self._members[group.names[0]]
        # Counted members are alike, and each depends on those before it, so they go as they come.
        is_chained = isinstance(group, CountGroup) and self.purpose != "cut sets"
        term = terms[len(used) if is_chained else member.position]
        if self.purpose == "importance" and not isinstance(group, EventGroup):
            term = self._switched(member, term)
        used.append(term)
        return term

    def _switched(self, member: Member, term: int) -> int:
        self.switches.append(Switches(member, *range(len(self.events), len(self.events) + 3)))
        down, up, required = (self._event(None, OnDemand(probability=0)) for _ in range(3))
        f = self.formula
        self._required.append(f.any_of(term, f.negated(required)))
        # The term that is always true keeps the third switch beside the others in the order.
        beside = f.any_of(required, DOWN)
        return f.all_of(f.any_of(term, down), f.negated(up), beside)

    def _group(self, group: PartGroup) -> list[int]:
        """The term of each member."""
        positions = range(len(group.names))
        if isinstance(group, EventGroup):
            causes: list[list[int]] = [[] for _ in positions]
            for mode, (members, block) in group.by_mode():
                name = group.event_name(members, mode)
                is_common = Event(name, block, group, members).is_common
                if is_common or mode:
                    after = " after a common failure" * (is_common and len(members) == 1)
                    name = self._unused(name + after)
                term = self._event(name, block, group, members, mode)
                for i in members:
                    causes[i].append(term)
            return [self.formula.any_of(*terms) for terms in causes]
        if self.purpose == "cut sets":
            return [self._event(group.names[i], group.marginal(i), group, (i,)) for i in positions]
        return self._load_pair(group) if isinstance(group, LoadGroup) else self._counted(group)

    def _load_pair(self, group: PartGroup) -> list[int]:
        f, handover = self.formula, group.model._handover()
        first = self._event(None, handover.first, group)
        took_one = self._event(None, Odds(*handover.weights), group)
        return [
            f.all_of(first, f.any_of(taken, self._event(None, survivor, group)))
            for taken, survivor in zip(
                (took_one, f.negated(took_one)), handover.survivors, strict=True
            )
        ]

    def _counted(self, group: PartGroup) -> list[int]:
        """Each member's chance depends on how many of those before it are down."""
        f, patterns = self.formula, pattern_probabilities(group)
        members, counts = [], [DOWN]
        for after in patterns[1:]:
            fails, stays = [], []
            for count, term in enumerate(counts):
                down, up = after[count + 1], after[count]
                event = self._event(None, Odds(down, up), group) if down + up else UP
                fails.append(f.all_of(term, event))
                stays.append(f.all_of(term, f.negated(event)))
            members.append(f.any_of(*fails))
            counts = [f.any_of(*ways) for ways in zip([*stays, UP], [UP, *fails], strict=True)]
        return members


def pattern_probabilities(group: PartGroup) -> list[Array]:
    """Entry [i][j]: the chance that of i given members, j given ones are down and the rest up."""
    units = len(group.names)
    ways = [float(math.comb(units, j)) for j in range(units + 1)]
    patterns = [group.model.failed_units_pmf() / ways]
    for _ in range(units):
        patterns.append(patterns[-1][:-1] + patterns[-1][1:])
    return patterns[::-1]
