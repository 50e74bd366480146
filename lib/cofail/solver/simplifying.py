"""Rewritings of a formula that make its decision diagram quicker to build.

Each takes and gives a list of terms that ends with the top, and has only what that needs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array
from cofail.solver.diagram import Diagram, Level
from cofail.solver.formula import Term

# Merging without end would take quadratic time on a long chain of gates, and so would the rounds.
_MOST_MERGED, _MOST_ROUNDS = 200, 6


class Bundle(NamedTuple):
    """An "and" or an "or" of events and bundles that appear nowhere else."""

    gate: str
    parts: list["int | Bundle"]


# By the number of its first event, which stands for it.
Bundles = dict[int, Bundle]


def simplified(terms: list[Term], top: int) -> tuple[list[Term], Bundles]:
    """Flattens and bundles what ``top`` needs in turn, since each may allow more of the other."""
    bundles: Bundles = {}
    terms = _flattened(_needed(terms, top), {})
    for _ in range(_MOST_ROUNDS):
        if not (stand_ins := _stand_ins(terms, bundles)):
            break
        terms = _flattened(terms, stand_ins)
    return terms, bundles


def _needed(terms: list[Term], top: int) -> list[Term]:
    needed = {top}
    for position in range(top, -1, -1):
        if position in needed:
            needed.update(terms[position].inputs)
    if len(needed) == len(terms):
        return terms
    places = {position: place for place, position in enumerate(sorted(needed))}
    return [_moved(terms[position], places) for position in places]


def _moved(term: Term, places: dict[int, int]) -> Term:
    if not term.inputs:
        return term
    return Term(term.kind, tuple([places[i] for i in term.inputs]), term.detail)


def _flattened(terms: list[Term], stand_ins: dict[int, int]) -> list[Term]:
    """An "or" takes over the inputs of an "or" that only it uses, and so does an "and".

    Gates with the same inputs become one, and an event with an earlier stand-in becomes that.
    """
    uses = Counter([i for term in terms for i in term.inputs])
    flat: list[Term] = []
    places: dict[int, int] = {}
    known: dict[tuple[str, frozenset[int]], int] = {}
    gates: dict[int, str] = {}

    def merged(gate: str, inputs: Iterable[int]) -> Iterable[int]:
        for i in inputs:
            place = places[i]
            if uses[i] == 1 and gates.get(place) == gate and len(flat[place].inputs) < _MOST_MERGED:
                yield from flat[place].inputs
            else:
                yield place

    for position, term in enumerate(terms):
        if position in stand_ins:
            places[position] = places[stand_ins[position]]
        elif not (gate := term.gate):
            places[position] = len(flat)
            flat.append(_moved(term, places))
        elif len(inputs := tuple(dict.fromkeys(merged(gate, term.inputs)))) == 1:
            places[position] = inputs[0]
        else:
            places[position] = known.setdefault((gate, frozenset(inputs)), len(flat))
            if places[position] == len(flat):
                gates[len(flat)] = gate
                flat.append(Term("atleast", inputs, 1 if gate == "or" else len(inputs)))
    return _needed(flat, places[len(terms) - 1])


def _stand_ins(terms: list[Term], bundles: Bundles) -> dict[int, int]:
    """Events that only ever appear together, under one kind of gate, count as one.

    Adds them to ``bundles``, and gives for the term of each the term that stands for it.
    """
    users = defaultdict(list)
    for position, term in enumerate(terms):
        for i in term.inputs:
            users[i].append(position)
    together = defaultdict(list)
    for position, term in enumerate(terms):
        if term.kind == "event":
            together[tuple(users[position])].append(position)
    stand_ins: dict[int, int] = {}
    for own, (first, *others) in together.items():
        if others and (gate := terms[own[0]].gate) and all(terms[i].gate == gate for i in own):
            events = [terms[i].detail for i in (first, *others)]
            bundles[events[0]] = Bundle(gate, [bundles.pop(event, event) for event in events])
            stand_ins |= dict.fromkeys(others, first)
    return stand_ins


def unbundled_size(diagram: Diagram, bundles: Bundles) -> int:
    def events(part: int | Bundle) -> int:
        return sum(map(events, part.parts)) if isinstance(part, Bundle) else 1

    return sum(len(x.if_up) * events(bundles.get(x.event, x.event)) for x in diagram.levels)


def unbundled(diagram: Diagram, bundles: Bundles) -> Diagram:
    """Each node of a bundle becomes a chain of nodes, one for each of its events."""
    if not bundles:
        return diagram
    place, levels = np.arange(diagram.size, dtype=np.int32), list[Level]()

    def chain(part: int | Bundle, if_up: Array, if_down: Array) -> Array:
        if not isinstance(part, Bundle):
            size = levels[-1].nodes.stop if levels else 2
            levels.append(Level(part, slice(size, size + len(if_up)), if_up, if_down))
            return np.arange(size, size + len(if_up), dtype=np.int32)
        for inner in reversed(part.parts):
            nodes = chain(inner, if_up, if_down)
            if_up, if_down = (nodes, if_down) if part.gate == "or" else (if_up, nodes)
        return nodes

    for event, nodes, if_up, if_down in diagram.levels:
        place[nodes] = chain(bundles.get(event, event), place[if_up], place[if_down])
    return Diagram(tuple(levels), int(place[diagram.root]))
