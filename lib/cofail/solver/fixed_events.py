"""The diagrams of a system with events of probability 0 or 1, such as the flags of a plant model.

Its probability does not need them. Their importance and its cut sets do, and so they are put back
where that takes moderate work.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from cofail.blocks.unavailable import OnDemand
from cofail.solver.building import build
from cofail.solver.diagram import NODE_BUDGET, Diagram, TooLargeError
from cofail.solver.folding import folded
from cofail.solver.formula import Formula
from cofail.solver.logic import Event

# In nodes: to put all the events back, to put one back, and for all those put back one by one.
MOST_FOR_ALL, MOST_FOR_ONE, MOST_ONE_BY_ONE = 3_000_000, 400_000, 8_000_000
# Building takes about this many nodes for each that is left, and a term is as slow as this many.
_NODES_A_NODE, _NODES_A_TERM = 16, 20


def fixed_events(events: Sequence[Event]) -> dict[int, bool]:
    """Whether each event that is certain or impossible is down. Switches have no name."""
    return {
        number: event.block.probability == 1
        for number, event in enumerate(events)
        if isinstance(event.block, OnDemand)
        and event.block.probability in (0, 1)
        and event.name is not None
        and (event.group is None or event.group.has_own_events)
    }


class Diagrams:
    """``folded`` is right while each ``fixed`` event is down or up as that says."""

    def __init__(
        self, formula: Formula, top: int, fixed: dict[int, bool], switches: frozenset[int]
    ) -> None:
        self._formula, self._top, self._switches = formula, top, switches
        try:
            self.fixed, self.folded = fixed, self._built(fixed, NODE_BUDGET)
        except TooLargeError:
            if not fixed:
                raise
            # Folding changes the order of the events, and now and then for the worse.
            self.fixed, self.folded = {}, self._built({}, MOST_FOR_ALL)

    def for_events(self, events: Sequence[Event]) -> "Diagrams":
        """For the same logic with other blocks, which may no longer be fixed as they were."""
        still = dict(self.fixed.items() & fixed_events(events).items()) if self.fixed else {}
        if still == self.fixed:
            return self
        return Diagrams(self._formula, self._top, dict(sorted(still.items())), self._switches)

    @cached_property
    def whole(self) -> Diagram | None:
        """With every event, unless that is too large."""
        if not self.fixed:
            return self.folded
        with suppress(TooLargeError):
            return self._built({}, self._budget(MOST_FOR_ALL))
        return None

    @cached_property
    def one_by_one(self) -> dict[int, Diagram]:
        """In place of `whole`: for as many fixed events as can be, a diagram with that one back."""
        found: dict[int, Diagram] = {}
        left = MOST_ONE_BY_ONE if self.whole is None else 0
        # The certain ones first, since only they can be among the most critical.
        for event in sorted(self.fixed, key=lambda event: not self.fixed[event]):
            if (left := left - _NODES_A_TERM * len(self._formula.terms)) <= 0:
                break
            others = {other: down for other, down in self.fixed.items() if other != event}
            budget = min(self._budget(MOST_FOR_ONE), left)
            try:
                found[event] = self._built(others, budget)
                left -= min(_NODES_A_NODE * found[event].size, budget)
            except TooLargeError:
                left -= budget
        return found

    def _budget(self, least: int) -> int:
        return min(least + _NODES_A_NODE * self.folded.size, NODE_BUDGET)

    def _built(self, fixed: dict[int, bool], budget: int) -> Diagram:
        return build(*folded(self._formula, self._top, fixed, self._switches), budget)


def listed(names: Sequence[str | None]) -> str:
    """For a note: how many events of probability 0 or 1, and the first few."""
    shown = ", ".join(map(str, names[:3])) + ", …" * (len(names) > 3)
    return f"{len(names):,} event{'s' * (len(names) > 1)} of probability 0 or 1 ({shown})"
