"""Blocks as the links of a network, which works while a path joins its source to its sink."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cofail.models.lifetime import Composed, Lifetime
from cofail.models.scipy_block import as_block
from cofail.models.sharing import Structure, gather
from cofail.numerics import checks
from cofail.systems.diagram import TooLargeError
from cofail.systems.formula import DOWN, UP

MOST_STATES = 2_000_000


class Link(NamedTuple):
    start: Hashable
    end: Hashable
    block: Any


@dataclass(frozen=True, init=False)
class Network(Structure, Composed):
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

    def _compose(self) -> Lifetime:
        return self._solved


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

    ``order`` lists the links. ``steps`` has for each a row for each state: the next state if the
    link works, and if it does not. States 0 and 1 are the network up and down.
    """

    def __init__(self, network: Network) -> None:
        # From the source, or from the rim if the source is in the middle.
        rim = list(_ranks(network.links, network.source))[-1]
        sweeps = [_sweep(network.links, first) for first in (network.source, rim)]
        self.order, last = min(sweeps, key=lambda sweep: _breadth(network.links, *sweep))
        self.steps: list[list[tuple[int, int]]] = []
        nodes, states, total = [network.source, network.sink], ["\0\1"], 0
        for step, index in enumerate(self.order):
            start, end, _ = network.links[index]
            added = [node for node in (start, end) if node not in nodes]
            fresh = "".join(chr(len(nodes) + i + 2) for i in range(len(added)))
            nodes += added
            closed = [i for i, node in enumerate(nodes) if last[node] == step]
            states = self._advance(states, fresh, nodes.index(start), nodes.index(end), closed)
            nodes = [node for node in nodes if last[node] != step]
            if (total := total + len(states)) > MOST_STATES:
                raise TooLargeError(f"its network has more than {MOST_STATES:,} states")

    def _advance(
        self, states: list[str], fresh: str, start: int, end: int, closed: list[int]
    ) -> list[str]:
        """A state has a label for each open node: 0 if joined to the source, and 1 to the sink."""
        following: dict[str, int] = {}
        known: dict[str, int] = {}

        def number(labels: str) -> int:
            for i in reversed(closed):
                labels = labels[:i] + labels[i + 1 :]
            if labels not in known:
                if "\0" not in labels or "\1" not in labels:
                    return DOWN
                seen = "".join(dict.fromkeys("\0\1" + labels))
                plain = labels.translate({ord(label): i for i, label in enumerate(seen)})
                known[labels] = following.setdefault(plain, len(following) + 2)
            return known[labels]

        rows = []
        for state in states:
            labels = state + fresh
            low, high = sorted((labels[start], labels[end]))
            joined = UP if low + high == "\0\1" else number(labels.replace(high, low))
            rows.append((joined, number(labels)))
        self.steps.append(rows)
        return list(following)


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
