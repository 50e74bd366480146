"""Rewritings of a formula that make its decision diagram quicker to build."""

import itertools
from collections import Counter

import numpy as np

from cofail.systems.diagram import Diagram, Level
from cofail.systems.formula import Term

# Merging without end would take quadratic time on a long chain of gates.
_MOST_MERGED = 200
# By the number that stands for it: a gate, and the events that it joins.
Bundles = dict[int, tuple[str, list[int]]]


def flattened(terms: list[Term]) -> list[Term]:
    """An "or" takes over the inputs of an "or" that only it uses, and so does an "and"."""
    uses = Counter(i for term in terms for i in term.inputs)
    flat: list[Term] = []
    for term in terms:
        if gate := term.gate:
            merged = (
                flat[i].inputs
                if uses[i] == 1 and flat[i].gate == gate and len(flat[i].inputs) < _MOST_MERGED
                else (i,)
                for i in term.inputs
            )
            inputs = tuple(dict.fromkeys(itertools.chain(*merged)))
            term = Term("atleast", inputs, 1 if gate == "or" else len(inputs))
        flat.append(term)
    return flat


def bundled(terms: list[Term], needed: list[int]) -> tuple[list[Term], Bundles]:
    """The events that only one "and" or "or" uses count as one, until `unbundled`."""
    uses = Counter(i for position in needed for i in terms[position].inputs)
    terms, bundles = list(terms), {}
    for position in needed:
        term = terms[position]
        own = [i for i in term.inputs if uses[i] == 1 and terms[i].kind == "event"]
        if term.gate and len(own) > 1:
            bundles[terms[own[0]].detail] = term.gate, [terms[i].detail for i in own]
            dropped = set(own[1:])
            inputs = tuple(i for i in term.inputs if i not in dropped)
            terms[position] = Term("atleast", inputs, 1 if term.gate == "or" else len(inputs))
    return terms, bundles


def unbundled_size(diagram: Diagram, bundles: Bundles) -> int:
    return sum(len(x.if_up) * len(bundles.get(x.event, ("", [x.event]))[1]) for x in diagram.levels)


def unbundled(diagram: Diagram, bundles: Bundles) -> Diagram:
    """Each node of a bundle becomes a chain of nodes, one for each of its events."""
    place, levels, size = np.arange(diagram.size, dtype=np.int32), [], 2
    for level in diagram.levels:
        if_up, if_down = place[level.if_up], place[level.if_down]
        gate, events = bundles.get(level.event, ("or", [level.event]))
        for event in reversed(events):
            nodes = np.arange(size, size + len(if_up), dtype=np.int32)
            levels.append(Level(event, slice(size, size + len(nodes)), if_up, if_down))
            if_up, if_down = (nodes, if_down) if gate == "or" else (if_up, nodes)
            size += len(nodes)
        place[level.nodes] = nodes
    return Diagram(tuple(levels), int(place[diagram.root]))
