"""A system, restated as a formula over independent events."""

from collections import Counter
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

from cofail.blocks.element import Steps
from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import OnDemand
from cofail.solver.diagram import TooLargeError
from cofail.solver.formula import DOWN, Formula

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
    group: Any = None
    members: tuple[int, ...] = ()
    mode: str = ""
    within: str | None = None

    @property
    def is_common(self) -> bool:
        return len(self.members) > 1 or getattr(self.block, "_is_common", False)


class Switches(NamedTuple):
    """Events that never occur, but if held down tell what a dependent member does to the system."""

    member: Any
    force_down: int
    force_up: int
    require_down: int


class Logic:
    """``top`` is the term of ``formula`` that is true while the system is down."""

    def __init__(self, system: Any, purpose: Purpose) -> None:
        self.formula, self.purpose = Formula(), purpose
        self.events: list[Event] = []
        self.switches: list[Switches] = []
        self.groups: list[Any] = []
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
        """Runs each block's `_logic` with a stack of its own, as nesting can outgrow Python's."""
        stack, term = [system._logic(self)], None
        while True:
            try:
                stack.append(stack[-1].send(term)._logic(self))
                term = None
            except StopIteration as finished:
                stack.pop()
                term = finished.value
                if not stack:
                    return finished.value

    def once(self, key: Hashable, steps: Steps) -> Steps:
        """For what is one thing wherever it stands."""
        if key not in self._terms:
            self._terms[key] = yield from steps
        return self._terms[key]

    def unused(self, stem: str, numbered: bool = False) -> str:
        """A name that nothing else in the system has."""
        name = stem
        while name in self._names or (numbered and name == stem):
            self._copies[stem] += 1
            name = f"{stem} {self._copies[stem]}"
        self._names.add(name)
        return name

    def event(self, name: str | None, block: Any, *of_group: Any) -> int:
        if len(self.events) == MOST_EVENTS:
            raise TooLargeError(f"it has more than {MOST_EVENTS:,} basic events")
        self.events.append(Event(name, block, *of_group))
        return self.formula.add("event", detail=len(self.events) - 1)

    def member(self, member: Any) -> int:
        group = member.group
        if group.names[0] not in self._members:
            self.groups.append(group)
            self.formula.groups.append([])
            self._members[group.names[0]] = group.terms(self), self.formula.groups[-1]
        terms, used = self._members[group.names[0]]
        is_chained = group.is_chained and self.purpose != "cut sets"
        term = terms[len(used) if is_chained else member.position]
        if self.purpose == "importance" and not group.has_own_events:
            term = self._switched(member, term)
        used.append(term)
        return term

    def _switched(self, member: Any, term: int) -> int:
        self.switches.append(Switches(member, *range(len(self.events), len(self.events) + 3)))
        down, up, required = (self.event(None, OnDemand(probability=0)) for _ in range(3))
        f = self.formula
        self._required.append(f.any_of(term, f.negated(required)))
        # The term that is always true keeps the third switch beside the others in the order.
        beside = f.any_of(required, DOWN)
        return f.all_of(f.any_of(term, down), f.negated(up), beside)
