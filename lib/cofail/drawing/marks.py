"""What a diagram must say of a block that shows only in the whole: is it shared, or in a group."""

import itertools
import re
from collections import Counter
from typing import Any

from cofail.drawing.outline import Group, Node
from cofail.drawing.scene import Legend, shortened

SHARED = "S"
_FEWEST_FOLDED, _MOST_MEMBERS_NAMED = 5, 6
_SHARED_KEY = Legend(
    SHARED, "Shared. Wherever this name stands with this mark, it is one and the same thing."
)
_COPIES_KEY = Legend("", "Blocks with no S are separate, even if they have the same name.", True)
_ALL_COPIES_KEY = Legend("", "Blocks that have the same name are separate units.", True)


class Marks:
    def __init__(self, top: Node) -> None:
        order = top.bottom_up()
        self._find_shared(order)
        self._numbers: dict[Any, int] = {}
        for node in order:
            if node.group:
                self._numbers.setdefault(_identity(node.group), len(self._numbers) + 1)
        self._likeness: dict[Node, int] = {}
        known: dict[Any, int] = {}
        for node in order:
            self._likeness[node] = known.setdefault(self._traits(node), len(known))

    def _find_shared(self, order: list[Node]) -> None:
        # How often each node is drawn, and how many separate things it stands for. Two is many.
        places, copies = Counter({order[-1]: 1}), Counter({order[-1]: 1})
        by_name: Counter[str] = Counter()
        for node in reversed(order):
            by_name[node.name] += places[node] * node.is_part
            each = node.n // max(len(node.parts), 1)
            # A gate is drawn once, however many others it leads to.
            drawn = 1 if node.kind == "gate" else places[node]
            for part in node.parts:
                places[part] = min(places[part] + each * drawn, 2)
                copies[part] = min(copies[part] + each * (1 if node.is_part else copies[node]), 2)
        self._shared = {node for node in order if node.is_part and by_name[node.name] > 1}
        self._copied = {
            part.group
            for node in order
            for part in node.parts
            if part.group and not part.group.members and copies[node] > 1 and not node.is_part
        }
        names = Counter(node.name for node in order for _ in range(places[node]))
        self._namesakes = {name for name, count in names.items() if name and count > 1}

    def _traits(self, node: Node) -> tuple[Any, ...]:
        """Alike but for the numbers or letters at the end of their names."""
        name = node.name if node in self._shared else _stem(node.label)
        group = node.group and (node.group.members or node.group.words)
        own = node.k, node.n, node.kind, node.rule, node.note, node.like, node.links, node.ends
        return name, node in self._shared, group, own, tuple(map(self._likeness.get, node.parts))

    def is_shared(self, node: Node) -> bool:
        return node in self._shared

    def of(self, node: Node) -> list[Legend]:
        """The lines of the key that explain a node, each with its mark if it has one."""
        found = [_SHARED_KEY] * (node in self._shared)
        if not found and node.name in self._namesakes:
            found.append(_COPIES_KEY if self._shared else _ALL_COPIES_KEY)
        if group := node.group:
            found.append(Legend(f"G{self._numbers[_identity(group)]}", self._explained(group)))
        return found

    def _explained(self, group: Group) -> str:
        names = [shortened(name) for name in group.members]
        if len(names) > _MOST_MEMBERS_NAMED:
            names[_MOST_MEMBERS_NAMED - 1 :] = [f"{len(names) - _MOST_MEMBERS_NAMED + 1} more"]
        title = f"Group {shortened(group.name)}".rstrip() + f" ({', '.join(names)})" * bool(names)
        each = " Each copy of these blocks is a group of its own." * (group in self._copied)
        return f"{title}: {group.words}.{each}"

    def runs(self, node: Node) -> list[tuple[tuple[Node, ...], int]]:
        """The parts that each figure stands for, and how many. A long run of like ones is one."""
        if len(node.parts) == 1 < node.n:
            return (
                [(node.parts, node.n)] if node.n >= _FEWEST_FOLDED else [(node.parts, 1)] * node.n
            )
        found: list[tuple[tuple[Node, ...], int]] = []
        for _, like in itertools.groupby(node.parts, self._run_of):
            run = tuple(like)
            found += [(run, len(run))] if len(run) >= _FEWEST_FOLDED else [((x,), 1) for x in run]
        return found

    def _run_of(self, node: Node) -> Any:
        return self._likeness.get(node, node)


def _identity(group: Group) -> Any:
    return group.members or group


def _stem(name: str) -> str:
    return re.sub(r"\d+|(?<![A-Za-z])[A-Z]$", "", name)
