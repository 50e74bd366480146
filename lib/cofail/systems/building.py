"""From a formula to a decision diagram, within a budget of nodes."""

import operator
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cofail.systems.diagram import NODE_BUDGET, Diagram, TooLargeError
from cofail.systems.formula import Formula, Term
from cofail.systems.managers import new_manager
from cofail.systems.ordering import groups_together
from cofail.systems.simplifying import bundled, flattened, unbundled, unbundled_size

# The order of the events decides the size, so each is tried on these shares of the budget first.
_TRIAL_SHARES = (1 / 240, 1 / 8)
# Sweeping out the nodes that are no longer needed pays only in a small diagram.
_MOST_NODES_SWEPT = 200_000


class _Plan(NamedTuple):
    """The order in which terms are built, and that of the events from the top of the diagram."""

    walk: list[int]
    events: list[int]


def build(formula: Formula, top: int, budget: int = NODE_BUDGET) -> Diagram:
    terms = flattened(formula.terms)
    terms, bundles = bundled(terms, _walk(terms, top, lambda i: 0))
    diagram = _in_some_order(terms, _plans(formula, terms, top), budget)
    if diagram is None or unbundled_size(diagram, bundles) > budget:
        raise TooLargeError(f"building its decision diagram takes more than {budget:,} nodes")
    return unbundled(diagram, bundles)


def _plans(formula: Formula, terms: list[Term], top: int) -> list[_Plan]:
    plans = [
        _Plan(walk, [terms[i].detail for i in walk if terms[i].kind == "event"])
        for walk in _walks(terms, top)
    ]
    if not formula.groups:
        return plans
    walk, kept = plans[0].walk, set(plans[0].events)
    together = _Plan(walk, [event for event in groups_together(formula, top) if event in kept])
    return [together, *(plan for plan in plans if plan != together)]


def _in_some_order(terms: list[Term], plans: list[_Plan], budget: int) -> Diagram | None:
    progress = [0] * len(plans)
    for share in _TRIAL_SHARES:
        for i, plan in enumerate(plans):
            if isinstance(outcome := _attempt(terms, plan, int(share * budget)), Diagram):
                return outcome
            progress[i] = outcome
    outcome = _attempt(terms, plans[np.argmax(progress)], budget)
    return outcome if isinstance(outcome, Diagram) else None


def _walks(terms: list[Term], top: int) -> list[list[int]]:
    """Depth-first walks: the largest input first, the smallest first, and as they were written."""
    sizes: list[float] = []
    for term in terms:
        sizes.append(sum(sizes[i] for i in term.inputs) or 1.0)
    walks: list[list[int]] = []
    for key in (lambda i: -sizes[i], sizes.__getitem__, lambda i: 0):
        if (walk := _walk(terms, top, key)) not in walks:
            walks.append(walk)
    return walks


def _walk(terms: list[Term], top: int, key: Callable[[int], float]) -> list[int]:
    """The terms that ``top`` needs, each after its inputs."""
    done: dict[int, None] = {}
    stack = [(top, False)]
    while stack:
        position, is_opened = stack.pop()
        if is_opened:
            done[position] = None
        elif position not in done:
            term = terms[position]
            inputs = term.inputs if term.kind == "network" else sorted(term.inputs, key=key)
            stack += [(position, True), *((i, False) for i in reversed(inputs))]
    return list(done)


def _attempt(terms: list[Term], plan: _Plan, limit: int) -> Diagram | int:
    """The diagram, or else how many terms were built."""
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    walk, events = plan
    levels = {event: level for level, event in enumerate(events)}
    # The library labours when it is nearly full, so it gets room, and we stop short of that.
    capacity = limit + limit // 4 + 64
    manager = new_manager(BDDManager, capacity, max(limit // 3, 1024), len(events))
    uses = Counter(i for position in walk for i in terms[position].inputs)
    latest = {position: -count for count, position in enumerate(walk)}
    built: dict[int, Any] = {}
    for count, position in enumerate(walk):
        if manager.approx_num_inner_nodes() > limit:
            if limit <= _MOST_NODES_SWEPT:
                manager.gc()
            if manager.approx_num_inner_nodes() > limit // 2:
                return count
        term = terms[position]
        try:
            if term.kind == "event":
                built[position] = manager.var(levels[term.detail])
            else:
                is_ordered = term.kind == "network"
                inputs = term.inputs if is_ordered else sorted(term.inputs, key=latest.__getitem__)
                built[position] = _combine(manager, term, [built[i] for i in inputs])
        except DDMemoryError:
            return count
        for i in term.inputs:
            uses[i] -= 1
            if not uses[i]:
                del built[i]
    return exported(manager, built[walk[-1]], events)


def _combine(manager: Any, term: Term, inputs: list[Any]) -> Any:
    up, down = manager.false(), manager.true()
    if term.kind == "constant":
        return down if term.detail else up
    if term.kind == "not":
        return ~inputs[0]
    if term.kind == "network":
        below = [up, down]
        for link, rows in zip(reversed(inputs), reversed(term.detail.steps), strict=True):
            below = [
                up,
                down,
                *(
                    link.ite(below[broken], below[whole])
                    for whole, broken in zip(*rows, strict=True)
                ),
            ]
        return below[2]
    # From the bottom up, each step only adds to the top of what is there.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if term.kind == "xor":
        return reduce(operator.xor, inputs)
    if term.gate:
        return reduce(operator.or_ if term.gate == "or" else operator.and_, inputs)
    least, count = term.detail, len(inputs)
    reached = [down] + [up] * least
    for seen, function in enumerate(inputs, start=1):
        for j in range(min(seen, least), max(least - (count - seen), 1) - 1, -1):
            reached[j] = function.ite(reached[j - 1], reached[j])
    return reached[least]


def exported(manager: Any, top: Any, events: list[int]) -> Diagram:
    """As arrays, which unlike the library's objects can be pickled and evaluated in bulk."""
    if top.node_level() is None:
        return Diagram.constant(top.satisfiable())
    with tempfile.TemporaryDirectory() as folder:
        manager.export_dddmp(path := Path(folder, "diagram"), [top], ascii=True)
        with path.open(encoding="ascii") as file:
            lines = iter(file.readline, ".nodes\n")
            header = {key: values for key, *values in map(str.split, lines)}
            ends = [file.readline().split()[1] for _ in range(2)]
            table = np.loadtxt(file, dtype=np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    # The file counts from 1, lists the deepest level first, and numbers only the levels in use.
    children = table[:, 1:] - 1
    if ends[0] in ("T", "B"):  # true, or the family of the empty set
        children = np.where(children < 2, 1 - children, children)
    tested = np.array(events)[np.array(header[".ids"], dtype=int)]
    return Diagram.from_nodes(tested[table[:, 0]], children[:, 1], children[:, 0])
