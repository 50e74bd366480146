"""Each rewriting of a formula, against a truth table that owes nothing to decision diagrams."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cofail as cf
from cofail.solver import building
from cofail.solver.building import build
from cofail.solver.compiled import compile_system
from cofail.solver.event_orders import event_orders
from cofail.solver.folding import folded
from cofail.solver.formula import DOWN, UP, Formula
from cofail.solver.simplifying import Bundle, simplified
from cofail.systems import network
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


@settings(max_examples=200)
@given(SEEDS, st.sampled_from([("and", "or"), ("and", "or", "and", "or", "atleast", "not", "xor")]))
def test_merging_and_bundling_keep_the_truth_table(seed, kinds):
    formula, top = random_formula(np.random.default_rng(seed), 10, gates=7, kinds=kinds)
    found = truth_table_of(build(formula, top), 10)
    np.testing.assert_array_equal(found, truth_table(formula, top, 10))


@pytest.mark.parametrize("third", ["or", "and", "atleast"])
def test_shared_events_are_bundled_only_under_one_kind_of_gate(third):
    f = Formula()
    a, b, c, d, e, g = (f.add("event", detail=event) for event in range(6))
    pair = f.all_of(b, c)
    least = {"or": 1, "atleast": 2, "and": 3}[third]
    top = f.add(
        "xor", [f.any_of(a, pair, d), f.any_of(pair, e, a), f.at_least(least, [g, pair, a])]
    )
    inner = Bundle("and", [1, 2])
    expected = {0: Bundle("or", [0, inner])} if third == "or" else {1: inner}
    assert simplified(f.terms, top)[1] == expected
    np.testing.assert_array_equal(truth_table_of(build(f, top), 6), truth_table(f, top, 6))


@given(SEEDS)
def test_every_order_has_each_event_once(seed):
    formula, top = random_formula(np.random.default_rng(seed), 10, kinds=("and", "or", "xor"))
    terms, _ = simplified(formula.terms, top)
    for order in event_orders(terms):
        assert sorted(order) == [term.detail for term in terms if term.kind == "event"]


@given(SEEDS)
def test_trials_that_run_out_of_nodes_leave_no_trace(seed):
    formula, top = random_formula(np.random.default_rng(seed), 7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building, "_TRIALS", ((4, None), (16, 2)))
        found = truth_table_of(build(formula, top, budget=10_000), 7)
    np.testing.assert_array_equal(found, truth_table(formula, top, 7))


@settings(max_examples=60)
@given(SEEDS, st.sampled_from([0, 15]))
def test_a_network_built_from_its_states_is_right_and_reduced(seed, most_digits):
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(2, 8))
    ends = [(node, int(rng.integers(node))) for node in range(1, nodes)]
    ends += [tuple(rng.choice(nodes, 2, replace=False).tolist()) for _ in range(9 - nodes)]
    source, sink = rng.choice(nodes, 2, replace=False).tolist()
    links = [(*pair, cf.OnDemand(probability=0.5)) for pair in ends]
    frontier, formula = Frontier(cf.Network(links, source, sink)), Formula()
    top = formula.add("network", [formula.add("event", detail=i) for i in frontier.order], frontier)
    formula.graphs = {top: ([ends[i] for i in frontier.order], source, sink)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(network, "_MOST_DIGITS", most_digits)
        diagram = build(formula, top)
    np.testing.assert_array_equal(truth_table_of(diagram, 8), truth_table(formula, top, 8))
    by_library = build(formula, formula.negated(formula.negated(top)))
    assert diagram.size == by_library.size


def test_a_network_of_more_nodes_than_a_byte_can_label():
    unit = cf.OnDemand(probability=0.01)
    chain = cf.Network([(i, i + 1, unit) for i in range(300) for _ in "ab"], 0, 300)
    assert cf.unavailability(chain, 0) == pytest.approx(1 - (1 - 1e-4) ** 300, rel=1e-11)
    assert compile_system(chain).diagram.size == 602
