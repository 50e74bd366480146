"""Each rewriting of a formula, against a truth table that owes nothing to decision diagrams."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import cofail as cf
from cofail.systems.building import build
from cofail.systems.folding import folded
from cofail.systems.formula import DOWN, UP, Formula
from cofail.systems.network import Frontier
from support.plants import joined

SEEDS = st.integers(0, 10**6)


def random_formula(
    rng, events, gates=12, kinds=("and", "or") * 3 + ("atleast", "not", "xor", "network")
):
    """With its top. Its ``graphs`` keep the links of each network, for `truth_table`."""
    formula = Formula()
    formula.graphs = {}
    known = [formula.add("event", detail=event) for event in range(events)]
    unused = list(known)

    def some(count):
        """Mostly terms that nothing uses yet, so that parts of the formula are independent."""
        for _ in range(count):
            if unused and rng.random() < 0.6:
                yield unused.pop(rng.integers(len(unused)))
            else:
                yield (
                    known[rng.integers(len(known))]
                    if rng.random() < 0.95
                    else (UP, DOWN)[rng.integers(2)]
                )

    for _ in range(rng.integers(1, gates + 1)):
        kind = kinds[rng.integers(len(kinds))]
        inputs = list(some({"not": 1, "network": 6}.get(kind) or rng.integers(2, 5)))
        if kind == "network":
            ends = [(node, int(rng.integers(node))) for node in range(1, 4)]
            ends += [tuple(rng.choice(4, 2, replace=False).tolist()) for _ in range(3)]
            source, sink = rng.choice(4, 2, replace=False).tolist()
            links = [(*pair, cf.OnDemand(probability=0.5)) for pair in ends]
            frontier = Frontier(cf.Network(links, source, sink))
            term = formula.add(kind, [inputs[i] for i in frontier.order], frontier)
            formula.graphs[term] = [ends[i] for i in frontier.order], source, sink
        elif kind in ("not", "xor"):
            term = formula.add(kind, inputs)
        else:
            least = {"or": 1, "and": len(inputs)}.get(kind) or int(rng.integers(1, len(inputs)))
            term = formula.at_least(least, inputs)
        known.append(term)
        unused.append(term)
    return formula, formula.at_least(int(rng.integers(1, len(unused) + 1)), unused)


def _states(events):
    """A row for each event, and a column for each way in which they can be down."""
    return np.arange(2**events) >> np.arange(events)[:, None] & 1


def truth_table(formula, top, events, fixed=None):
    states, values = _states(events), []
    for event, is_down in (fixed or {}).items():
        states[event] = is_down
    for position, term in enumerate(formula.terms):
        inputs = np.array([values[i] for i in term.inputs], dtype=int)
        if term.kind == "constant":
            values.append(np.full(2**events, term.detail))
        elif term.kind == "event":
            values.append(states[term.detail])
        elif term.kind == "network":
            ends, source, sink = formula.graphs[position]
            working = (
                [x for x, down in zip(ends, row, strict=True) if not down] for row in inputs.T
            )
            values.append([not joined(links, source, sink) for links in working])
        elif term.kind == "atleast":
            values.append(inputs.sum(axis=0) >= term.detail)
        else:
            values.append((inputs.sum(axis=0) + (term.kind == "not")) % 2)
    return np.array(values[top], dtype=float)


def truth_table_of(diagram, events):
    down = _states(events).astype(float)
    return diagram.probability(down, 1 - down)


@settings(max_examples=150)
@given(SEEDS)
def test_a_folded_formula_is_the_formula_with_those_events_known(seed):
    rng = np.random.default_rng(seed)
    formula, top = random_formula(rng, events=7)
    fixed = {event: bool(rng.integers(2)) for event in range(7) if rng.random() < 0.3}
    diagram = build(*folded(formula, top, fixed))
    assert not {level.event for level in diagram.levels} & set(fixed)
    np.testing.assert_array_equal(truth_table_of(diagram, 7), truth_table(formula, top, 7, fixed))
