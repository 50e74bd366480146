"""Blocks as the links of a network, which works while a path joins its source to its sink."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cofail.drawing.outline import Inner, Node
from cofail.models.element import Apart, Counterpart, Steps, all_apart, terms_of
from cofail.models.scipy_block import as_block
from cofail.models.sharing import gather
from cofail.models.structure_bases import Solved
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.systems.diagram import TooLargeError
from cofail.systems.formula import DOWN, UP

MOST_STATES = 2_000_000
_MOST_OPEN_NODES = 250  # so that a label fits in a byte


class Link(NamedTuple):
    start: Hashable
    end: Hashable
    block: Any


@dataclass(frozen=True, init=False)
class Network(Solved):
    """``links`` are (node, node, block), and work both ways. The nodes themselves never fail.

    >>> from cofail import OnDemand, unavailability
    >>> links = [(a, b, OnDemand(probability=0.1)) for a, b in ["sa", "sb", "ab", "at", "bt"]]
    >>> print(f"{unavailability(Network(links, source='s', sink='t'), 0):.5f}")
    0.02152
    """

    links: tuple[Link, ...]
    source: Hashable
    sink: Hashable

    def __init__(self, links: Iterable[Sequence[Any]], source: Hashable, sink: Hashable) -> None:
        listed = enumerate(checks.sequence("links", links))
        checked = tuple(_checked_link(f"links[{i}]", link) for i, link in listed)
        nodes = [node for link in checked for node in link[:2]]
        for name, node in (("source", source), ("sink", sink)):
            if node not in nodes:
                raise ValueError(f"{name} must be an end of some link, got {node!r}")
        if source == sink:
            raise ValueError(f"source and sink must differ, got {source!r} for both")
        reached = _ranks(checked, source)
        if apart := [node for node in (sink, *nodes) if node not in reached]:
            raise ValueError(f"no path of links joins the source {source!r} to {apart[0]!r}")
        held = gather(link.block for link in checked)
        checks.store(self, links=checked, source=source, sink=sink, _contents=held)

    def _outline(self, inner: Inner) -> Node:
        return Node(
            parts=tuple(inner(link.block) for link in self.links),
            kind="network",
            links=tuple((link.start, link.end) for link in self.links),
            ends=(self.source, self.sink),
        )

    def _logic(self, logic: Any) -> Steps:
        inputs = yield from terms_of(link.block for link in self.links)
        frontier = Frontier(self)
        return logic.formula.add("network", [inputs[i] for i in frontier.order], frontier)

    def _independent(self, apart: Apart) -> Counterpart:
        if not (blocks := all_apart((link.block for link in self.links), apart)):
            return self, ""
        links = [link._replace(block=x) for link, x in zip(self.links, blocks, strict=True)]
        return Network(links, self.source, self.sink), ""


def _checked_link(name: str, link: Any) -> Link:
    if len(entries := checks.sequence(name, link)) != 3:
        raise ValueError(f"{name} must be (node, node, block), got {link!r}")
    start, end, block = entries
    if not isinstance(start, Hashable) or not isinstance(end, Hashable):
        raise TypeError(f"the nodes of {name} must be names or numbers, got {start!r} and {end!r}")
    if start == end:
        raise ValueError(f"{name} must join two different nodes, got {start!r} twice")
    return Link(start, end, as_block(block, f"the block of {name}"))


def _ranks(links: Sequence[Link], first: Hashable) -> dict[Hashable, int]:
    """The nodes in the order of a breadth-first search."""
    neighbours = defaultdict(list)
    for start, end, _ in links:
        neighbours[start].append(end)
        neighbours[end].append(start)
    ranks, queue = {first: 0}, [first]
    for node in queue:
        for other in neighbours[node]:
            if other not in ranks:
                ranks[other] = len(queue)
                queue.append(other)
    return ranks


class Frontier:
    """A network's logic, link by link. A state says which of the open nodes are joined so far.

    ``order`` lists the links. ``steps`` has two lists for each: where each state leads if the
    link works, and if it does not. States 0 and 1 are the network up and down.
    """

    def __init__(self, network: "Network | _Graph") -> None:
        # From the source, or from the rim if the source is in the middle.
        rim = list(_ranks(network.links, network.source))[-1]
        sweeps = [_sweep(network.links, first) for first in (network.source, rim)]
        self.order, self._last = min(sweeps, key=lambda sweep: _breadth(network.links, *sweep))
        self._ends = [network.links[index][:2] for index in self.order]
        self._source, self._sink = network.source, network.sink

    def given(self, is_down: Mapping[int, bool]) -> "Frontier | bool":
        """What is left if the links of some steps are known, or else whether the network is down.

        Its ``order`` lists steps of this one.
        """
        sound = [Link(*self._ends[step], None) for step, down in is_down.items() if not down]
        merged: dict[Hashable, Hashable] = {}
        for joined in _components(sound):
            merged |= dict.fromkeys(joined, joined[0])
        source, sink = (merged.get(node, node) for node in (self._source, self._sink))
        links = [
            Link(merged.get(start, start), merged.get(end, end), step)
            for step, (start, end) in enumerate(self._ends)
            if step not in is_down
        ]
        reached = _ranks(links, source)
        if source == sink or sink not in reached:
            return source != sink
        links = [link for link in links if link.start != link.end and link.start in reached]
        rest = Frontier(_Graph(links, source, sink))
        rest.order = [links[index].block for index in rest.order]
        return rest

    @cached_property
    def steps(self) -> list[list[list[int]]]:
        steps = []
        # A column for each open node, after two that stand for the source and the sink.
        nodes, total = [self._source, self._sink], 0
        states = np.array([[0, 1, 0, 1]], dtype=np.uint8)
        for step, (start, end) in enumerate(self._ends):
            for node in (start, end):
                if node not in nodes:
                    nodes.append(node)
                    alone = np.full((len(states), 1), states.shape[1], dtype=np.uint8)
                    states = np.hstack([states, alone])
            kept = [i for i, node in enumerate(nodes) if self._last[node] != step]
            states, rows = _advance(states, nodes.index(start) + 2, nodes.index(end) + 2, kept)
            steps.append(rows)
            nodes = [nodes[i] for i in kept]
            if (total := total + len(states)) > MOST_STATES or len(nodes) > _MOST_OPEN_NODES:
                raise TooLargeError(f"its network has more than {MOST_STATES:,} states")
        return steps


class _Graph(NamedTuple):
    links: list[Link]
    source: Hashable
    sink: Hashable


def _components(links: Sequence[Link]) -> Iterator[list[Hashable]]:
    """The sets of nodes that these links join."""
    while links:
        joined = _ranks(links, links[0].start)
        yield list(joined)
        links = [link for link in links if link.start not in joined]


def _advance(states: Array, start: int, end: int, kept: list[int]) -> tuple[Array, list[list[int]]]:
    """The states after one more link. Nodes that are joined have the same label."""
    joined = np.where(states == states[:, end, None], states[:, start, None], states)
    labels = np.vstack([joined, states])[:, [0, 1, *(i + 2 for i in kept)]]
    # Label each node by the first column that it is joined to, so that like states are equal.
    plain = np.empty_like(labels)
    for column in reversed(range(labels.shape[1])):
        plain[labels == labels[:, column, None]] = column
    is_up = plain[:, 1] == 0
    is_open = ~is_up & (plain[:, 2:] == 0).any(axis=1) & (plain[:, 2:] == 1).any(axis=1)
    keys = np.ascontiguousarray(plain[is_open]).view(f"V{plain.shape[1]}").ravel()
    following, numbers = np.unique(keys, return_inverse=True)
    targets = np.where(is_up, UP, DOWN)
    targets[is_open] = numbers + 2
    return following.view(np.uint8).reshape(-1, plain.shape[1]), targets.reshape(2, -1).tolist()


def _sweep(links: Sequence[Link], first: Hashable) -> tuple[list[int], dict[Hashable, int]]:
    """An order of the links, and the step at which each node is last met."""
    ranks = _ranks(links, first)
    order = sorted(range(len(links)), key=lambda i: sorted(ranks[node] for node in links[i][:2]))
    return order, {node: step for step, i in enumerate(order) for node in links[i][:2]}


def _breadth(links: Sequence[Link], order: list[int], last: dict[Hashable, int]) -> int:
    """A rough count of the states that an order leads to."""
    total, nodes = 0, set[Hashable]()
    for step, index in enumerate(order):
        nodes = {node for node in (*nodes, *links[index][:2]) if last[node] > step}
        total += 3 ** len(nodes)
    return total
