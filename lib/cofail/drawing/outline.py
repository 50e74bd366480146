"""The outline of a system: what a diagram shows of it, as each of its blocks states that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from cofail.numerics.graphs import post_order

SHARED_LOAD = "they share a load, so the failure of one changes the rate of the rest"


@dataclass(frozen=True, eq=False)
class Group:
    """Blocks that depend on each other, as ``words`` say.

    One of named ``members`` is the same group wherever they stand, and ``model`` is its model.
    """

    words: str
    members: tuple[str, ...] = ()
    model: Any = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class Node:
    """A block, or ``k`` of ``n`` ``parts`` that must work. Copies of one part are listed once.

    - ``spares`` use their parts in turn.
    - A ``network`` has a part for each of its ``links``, between its two ``ends``.
    - A ``gate`` occurs by its ``rule``, such as "and". A ``house`` is a fixed input of one.
    - ``more`` holds some parts of a larger node, for which its diagram had no room.

    ``is_part`` says that the name is one thing wherever it stands. Nodes with the same ``like``
    have the same values. ``stand_in`` is shown if there is no name.
    """

    name: str = ""
    parts: tuple["Node", ...] = field(default=(), repr=False)
    k: int = 1
    n: int = 0
    note: str = ""
    kind: Literal["vote", "spares", "network", "gate", "house", "more"] = "vote"
    rule: str = ""
    links: tuple[tuple[Any, Any], ...] = ()
    ends: tuple[Any, ...] = ()
    is_part: bool = False
    group: Group | None = None
    like: str = ""
    stand_in: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", self.n or len(self.parts))

    @property
    def label(self) -> str:
        return self.name or self.stand_in

    @property
    def is_series(self) -> bool:
        return self.kind in ("vote", "more") and self.k == self.n

    def noted(self, note: str) -> "Node":
        return replace(self, note="; ".join(filter(None, [self.note, note])))

    def bottom_up(self) -> list["Node"]:
        """Each distinct node, after its parts."""
        return post_order(self, lambda node: node.parts)


# Gives the node of a block within another.
Inner = Callable[[Any], Node]


def outline(system: Any, name: str = "", names: Mapping[int, str] | None = None) -> Node:
    """``names`` has those that a description gave, by the ``id`` of each block or group's model."""
    if isinstance(system, Node):
        return replace(system, name=name) if name else system
    names, waiting = names or {}, [system]
    # Holding each block keeps its id from being reused.
    done: dict[int, tuple[Any, Node]] = {}

    def inner(block: Any) -> Node:
        if id(block) in done:
            return done[id(block)][1]
        waiting.append(block)
        return Node()

    # A block that asks for parts which are not done yet is asked again once they are.
    while waiting:
        if id(block := waiting[-1]) not in done:
            count, node = len(waiting), block._outline(inner)
            if len(waiting) > count:
                continue
            done[id(block)] = block, _named(node, block, names)
        waiting.pop()
    return outline(done[id(system)][1], name)


def _named(node: Node, block: Any, names: Mapping[int, str]) -> Node:
    if node.group and id(node.group.model) in names:
        node = replace(node, group=replace(node.group, name=names[id(node.group.model)]))
    return renamed(node, names[id(block)]) if id(block) in names else node


def renamed(node: Node, name: str) -> Node:
    """A part keeps its own name, inside the new one."""
    if node.name == name:
        return node
    is_fixed = node.is_part or node.kind == "gate"
    return Node(name, (node,)) if is_fixed else replace(node, name=name)


def like_units(unit: Node, k: int, n: int, words: str, like: str) -> Node:
    """Units that depend on each other within one model."""
    return Node(parts=(replace(unit, group=Group(words)),), k=k, n=n, like=like)
