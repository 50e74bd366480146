"""From a formula to a decision diagram, within a budget of nodes."""

import itertools
import operator
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cofail.solver.diagram import NODE_BUDGET, Diagram, TooLargeError
from cofail.solver.event_orders import event_orders, sizes_of
from cofail.solver.formula import Formula, Term
from cofail.solver.managers import new_manager
from cofail.solver.ordering import groups_together
from cofail.solver.simplifying import simplified, unbundled, unbundled_size

# The order of the events decides the size, so orders are first tried on fewer nodes: the nodes,
# and how many orders, if not all. Those that got furthest in one trial go first in the next.
_TRIALS = ((30_000, 3), (600_000, None), (3_000_000, 3))
# Sweeping out the nodes that are no longer needed pays only in a small diagram.
_MOST_NODES_SWEPT = 200_000
_JOINS = {"or": operator.or_, "and": operator.and_, "xor": operator.xor}


class _Progress(NamedTuple):
    """Of an attempt that ran out of nodes: the terms it left, and its nodes before the first."""

    terms_left: int
    nodes: int


def build(formula: Formula, top: int, budget: int = NODE_BUDGET) -> Diagram:
    terms, bundles = simplified(formula.terms, top)
    diagram = _of_plain_network(terms) or _in_some_order(
        terms, _orders(formula, top, terms), budget
    )
    if diagram is None or unbundled_size(diagram, bundles) > budget:
        raise TooLargeError(f"building its decision diagram takes more than {budget:,} nodes")
    return unbundled(diagram, bundles)


def _of_plain_network(terms: list[Term]) -> Diagram | None:
    """If the top is a network, and each of its links an event of its own."""
    kind, inputs, frontier = terms[-1]
    events = [terms[i].detail for i in inputs if terms[i].kind == "event"]
    is_plain = kind == "network" and len(set(events)) == len(inputs)
    return frontier.diagram(events) if is_plain else None


def _orders(formula: Formula, top: int, terms: list[Term]) -> Iterator[tuple[int, ...]]:
    """Of the events of ``terms``, each order once."""
    orders = event_orders(terms)
    if formula.groups:
        kept = {term.detail for term in terms if term.kind == "event"}
        together = [event for event in groups_together(formula, top) if event in kept]
        orders = itertools.chain([together], orders)
    seen = set()
    for order in map(tuple, orders):
        if order not in seen:
            seen.add(order)
            yield order


def _in_some_order(
    terms: list[Term], orders: Iterator[tuple[int, ...]], budget: int
) -> Diagram | None:
    # Every attempt builds the terms from the smallest up, so that their progress compares.
    walk = sorted(range(len(terms)), key=sizes_of(terms).__getitem__)
    trials = [trial for trial in _TRIALS if 2 * trial[0] <= budget] or [(budget // 8, None)]
    for limit, most in (*trials, (budget, 1)):
        progress = {}
        for order in itertools.islice(orders, most):
            outcome = _attempt(terms, walk, order, limit, is_trial=limit < budget)
            if isinstance(outcome, Diagram):
                return outcome
            progress[order] = outcome
        orders = itertools.chain(sorted(progress, key=progress.__getitem__), orders)
    return None


def _attempt(
    terms: list[Term], walk: list[int], events: Sequence[int], limit: int, is_trial: bool
) -> Diagram | _Progress:
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    levels = {event: level for level, event in enumerate(events)}
    # The library labours when it is nearly full, so it gets room, and we stop short of that.
    capacity = limit + limit // 4 + 64
    manager = new_manager(BDDManager, capacity, max(limit // 3, 1024), len(events))
    uses = Counter([i for term in terms for i in term.inputs])
    built: dict[int, Any] = {}
    # The mean level of each term's events, for inputs that begin with the same shared one.
    depths = [0.0] * len(terms)
    for count, position in enumerate(walk):
        progress = _Progress(len(walk) - count, manager.approx_num_inner_nodes())
        if not _has_room(manager, limit):
            return progress
        term = terms[position]
        if term.kind == "event":
            depths[position] = levels[term.detail]
            steps: Iterator[Any] = map(manager.var, [levels[term.detail]])
        else:
            inputs: Sequence[int] = term.inputs
            if term.kind != "network":
                inputs = sorted(inputs, key=depths.__getitem__, reverse=True)
            depths[position] = sum([depths[i] for i in inputs]) / max(len(inputs), 1)
            steps = _combined(manager, term, [built[i] for i in inputs])
        sweeps = manager.gc_count()
        try:
            for step, built[position] in enumerate(steps, start=1):
                # Nearly full, the library sweeps in a thread of its own. A trial stops there
                # whether or not that helped, so that timing never chooses the order.
                is_full = manager.approx_num_inner_nodes() > limit + limit // 8
                if is_trial and (is_full or manager.gc_count() > sweeps):
                    return progress
                if is_trial and step < len(term.inputs) and not _has_room(manager, limit):
                    return progress
                sweeps = manager.gc_count()
        except DDMemoryError:
            return progress
        for i in term.inputs:
            uses[i] -= 1
            if not uses[i]:
                del built[i]
    return exported(manager, built[walk[-1]], events)


def _has_room(manager: Any, limit: int) -> bool:
    if manager.approx_num_inner_nodes() <= limit:
        return True
    if limit <= _MOST_NODES_SWEPT:
        manager.gc()
    return manager.approx_num_inner_nodes() <= limit // 2


def _combined(manager: Any, term: Term, inputs: list[Any]) -> Iterator[Any]:
    """The term's diagram comes last, after those of its first few inputs."""
    up, down = manager.false(), manager.true()
    if term.kind == "constant":
        yield down if term.detail else up
    elif term.kind == "not":
        yield ~inputs[0]
    elif term.kind == "network":
        below = [up, down]
        for link, rows in zip(reversed(inputs), reversed(term.detail.steps), strict=True):
            pairs = zip(*rows.tolist(), strict=True)
            below = [up, down, *(link.ite(below[broken], below[whole]) for whole, broken in pairs)]
        yield below[2]
    else:
        # From the bottom up, each step only adds to the top of what is there.
        inputs.sort(key=lambda function: -(function.node_level() or 0))
        if join := _JOINS.get(term.gate or term.kind):
            yield from itertools.accumulate(inputs, join)
            return
        least, count = term.detail, len(inputs)
        reached = [down] + [up] * least
        for seen, function in enumerate(inputs, start=1):
            for j in range(min(seen, least), max(least - (count - seen), 1) - 1, -1):
                reached[j] = function.ite(reached[j - 1], reached[j])
            yield reached[least]


def exported(manager: Any, top: Any, events: Sequence[int]) -> Diagram:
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
