"""Blocks as the links of a network, which works while a path joins its source to its sink."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cofail.blocks.element import Apart, Counterpart, Steps, all_apart, terms_of
from cofail.blocks.scipy_block import as_block
from cofail.blocks.sharing import gather
from cofail.drawing.outline import Inner, Node
from cofail.models.structure_bases import Solved
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.graphs import distances
from cofail.solver.diagram import Diagram, Level, TooLargeError
from cofail.solver.formula import DOWN, UP

MOST_STATES = 2_000_000
_MOST_OPEN_NODES = 250  # so that a label fits in a byte
_MOST_DIGITS = 15  # 17 ** 15 fits in 63 bits
_ENDS = np.array([UP, DOWN], np.int64)


class Link(NamedTuple):
    start: Hashable
    end: Hashable
    block: Any


@dataclass(frozen=True, init=False)
class Network(Solved):
    """Blocks as the links of a network, which works while a path joins its source to its sink.

    Use it for what is neither in series nor in parallel, such as trains with a cross-tie. Links
    work both ways, and the nodes themselves never fail. It is a lifetime if all its blocks are.

    Parameters
    ----------
    links : iterable of (node, node, block)
        Each link, with the two nodes that it joins. A node is a name or a number.
    source : node
        Where the paths begin.
    sink : node
        Where they end.

    Examples
    --------
    A bridge of five links, each of which is down with probability 0.1.

    >>> import cofail as cf
    >>> link = cf.OnDemand(probability=0.1)
    >>> ends = [("in", "a"), ("in", "b"), ("a", "b"), ("a", "out"), ("b", "out")]
    >>> bridge = cf.Network([(a, b, link) for a, b in ends], source="in", sink="out")
    >>> print(f"{cf.unavailability(bridge, 0):.5f}")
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
        reached = distances(checked, source)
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


class Frontier:
    """A network's logic, link by link. A state says which of the open nodes are joined so far.

    ``order`` lists the links. ``steps`` has two rows for each: where each state leads if the
    link works, and if it does not. States 0 and 1 are the network up and down.
    """

    def __init__(self, network: Network | _Graph) -> None:
        # From the source, or from the rim if the source is in the middle.
        rim = list(distances(network.links, network.source))[-1]
        sweeps = [_sweep(network.links, first) for first in (network.source, rim)]
        self.order, self._last = min(sweeps, key=lambda sweep: _breadth(network.links, *sweep))
        self._ends = [network.links[index][:2] for index in self.order]
        self._source, self._sink = network.source, network.sink

    def given(self, is_down: Mapping[int, bool]) -> Frontier | bool:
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
        reached = distances(links, source)
        if source == sink or sink not in reached:
            return source != sink
        links = [link for link in links if link.start != link.end and link.start in reached]
        rest = Frontier(_Graph(links, source, sink))
        rest.order = [links[index].block for index in rest.order]
        return rest

    @cached_property
    def steps(self) -> list[Array]:
        # Joined nodes take the least of their labels. That is the source's, the sink's or that of
        # the one that stays open longest, so like states are equal whichever nodes have closed.
        by_stay = sorted(self._last, key=self._last.__getitem__, reverse=True)
        ranked = dict.fromkeys([self._source, self._sink, *by_stay])
        labels = {node: label for label, node in enumerate(ranked)}
        last = [self._last[node] for node in ranked]
        # A row for each open node, and a column for each state.
        nodes, states = [0, 1], np.array([[0], [1]], np.min_scalar_type(len(labels)))
        steps, total = [], 0
        for step, (start, end) in enumerate(self._ends):
            for node in (ends := (labels[start], labels[end])):
                if node not in nodes:
                    nodes.append(node)
                    states = np.concatenate([states, np.full_like(states[:1], node)])
            one, other = (states[nodes.index(node)] for node in ends)
            kept = [i for i, node in enumerate(nodes) if last[node] != step]
            nodes = [nodes[i] for i in kept]
            if len(nodes) > _MOST_OPEN_NODES or total > MOST_STATES:
                raise TooLargeError(f"its network has more than {MOST_STATES:,} states")
            states, targets = _advance(states.take(kept, axis=0), one, other, nodes)
            steps.append(targets)
            total += states.shape[1]
        return steps

    def diagram(self, events: Sequence[int]) -> Diagram:
        """Where each link is an event of its own, the states need only be merged where alike."""
        levels, size, below = [], 2, _ENDS
        for event, targets in zip(reversed(events), reversed(self.steps), strict=True):
            if_up, if_down = below.take(targets)
            asks = (if_up != if_down).nonzero()[0]
            below = np.concatenate([_ENDS, if_up])
            if len(asks):
                if_up, if_down = if_up[asks], if_down[asks]
                firsts, numbers = _distinct(if_up * size + if_down)
                below[asks + 2] = numbers + size
                nodes = slice(size, size := size + len(firsts))
                levels.append(Level(event, nodes, if_up[firsts], if_down[firsts]))
        return Diagram(tuple(levels), int(below[2]))


class _Graph(NamedTuple):
    links: list[Link]
    source: Hashable
    sink: Hashable


def _components(links: Sequence[Link]) -> Iterator[list[Hashable]]:
    """The sets of nodes that these links join."""
    while links:
        joined = distances(links, links[0].start)
        yield list(joined)
        links = [link for link in links if link.start not in joined]


def _advance(states: Array, one: Array, other: Array, nodes: list[int]) -> tuple[Array, Array]:
    """The states after a link between the labels ``one`` and ``other``, and where each leads."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    both = np.concatenate([np.where(states == high, low, states), states], axis=1)
    targets = np.full(both.shape[1], DOWN)
    targets[: len(low)][(low == 0) & (high == 1)] = UP
    undecided = ((both == 0).any(axis=0) & (both == 1).any(axis=0)).nonzero()[0]
    both = both.take(undecided, axis=1)
    firsts, numbers = _distinct(_keys(both, nodes))
    targets[undecided] = numbers + 2
    return both.take(firsts, axis=1), targets.reshape(2, -1)


def _keys(states: Array, nodes: list[int]) -> Array:
    """One value for each state: a whole number where that fits, as those sort much faster."""
    labels = sorted({0, 1, *nodes})
    digits = np.zeros(labels[-1] + 1, np.uint8)
    digits[labels] = range(len(labels))
    if len(nodes) <= _MOST_DIGITS:
        return len(labels) ** np.arange(len(nodes), dtype=np.int64) @ digits.take(states)
    return np.ascontiguousarray(digits[states].T).view(f"V{len(nodes)}").ravel()


def _distinct(keys: Array) -> tuple[Array, Array]:
    """A position of each distinct key, and for each key which of those it is."""
    order = keys.argsort()
    ordered, is_new = keys[order], np.ones(len(keys), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    numbers = np.empty_like(order)
    numbers[order] = is_new.cumsum() - 1
    return order[is_new], numbers


def _sweep(links: Sequence[Link], first: Hashable) -> tuple[list[int], dict[Hashable, int]]:
    """An order of the links, and the step at which each node is last met."""
    ranks = {node: rank for rank, node in enumerate(distances(links, first))}
    order = sorted(range(len(links)), key=lambda i: sorted(ranks[node] for node in links[i][:2]))
    return order, {node: step for step, i in enumerate(order) for node in links[i][:2]}


def _breadth(links: Sequence[Link], order: list[int], last: dict[Hashable, int]) -> int:
    """A rough count of the states that an order leads to."""
    total, nodes = 0, set[Hashable]()
    for step, index in enumerate(order):
        nodes = {node for node in (*nodes, *links[index][:2]) if last[node] > step}
        total += 3 ** len(nodes)
    return total
