"""Walks over graphs. They are loops, since nesting can outgrow Python's stack."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

_Item = TypeVar("_Item")


def post_order(
    top: _Item,
    inputs: Callable[[_Item], Sequence[_Item]],
    identity: Callable[[_Item], Hashable] = id,
) -> list[_Item]:
    """``top`` and each distinct item below it, after its ``inputs``, which are taken in turn."""
    done: dict[Hashable, _Item] = {}
    stack = [(top, False)]
    while stack:
        item, is_opened = stack.pop()
        if is_opened:
            done[identity(item)] = item
        elif identity(item) not in done:
            stack.append((item, True))
            stack += [(inner, False) for inner in reversed(inputs(item))]
    return list(done.values())


def distances(links: Iterable[Sequence[Any]], first: Hashable) -> dict[Any, int]:
    """The fewest links from ``first`` to each node that it reaches, in breadth-first order.

    A link begins with its two nodes, and leads both ways.
    """
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link[0]].append(link[1])
        neighbours[link[1]].append(link[0])
    found, queue = {first: 0}, [first]
    for node in queue:
        for other in neighbours[node]:
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found
