"""A Boolean formula over numbered events, in which true means down."""

from collections.abc import Iterable
from typing import Any, NamedTuple

UP, DOWN = 0, 1


class Term(NamedTuple):
    kind: str  # constant, event, atleast, not, xor or network
    inputs: tuple[int, ...] = ()
    detail: Any = None  # the constant, the event's number, how many inputs, or a network's table

    @property
    def gate(self) -> str | None:
        """Whether an "atleast" amounts to an "or" or an "and"."""
        if self.kind != "atleast":
            return None
        return "or" if self.detail == 1 else "and" if self.detail == len(self.inputs) else None


class Formula:
    """Terms, each after its inputs, and known by their positions. Equal terms are kept once.

    ``groups`` lists the terms of the members of each dependent group.
    """

    def __init__(self) -> None:
        self.terms = [Term("constant", detail=False), Term("constant", detail=True)]
        self.groups: list[list[int]] = []
        self._positions: dict[Term, int] = {}

    def add(self, kind: str, inputs: Iterable[int] = (), detail: Any = None) -> int:
        term = Term(kind, tuple(inputs), detail)
        position = self._positions.setdefault(term, len(self.terms))
        if position == len(self.terms):
            self.terms.append(term)
        return position

    def at_least(self, least: int, inputs: Iterable[int]) -> int:
        listed = tuple(inputs)
        if not 0 < least <= len(listed):
            return UP if least > 0 else DOWN
        return listed[0] if len(listed) == 1 else self.add("atleast", listed, least)

    def any_of(self, *inputs: int) -> int:
        return self.at_least(1, inputs)

    def all_of(self, *inputs: int) -> int:
        return self.at_least(len(inputs), inputs)

    def negated(self, term: int) -> int:
        return self.add("not", [term])
