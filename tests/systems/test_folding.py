"""Events of probability 0 or 1, and house events, are folded before the diagram is built."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cofail as cf
from cofail.solver import fixed_events
from cofail.solver.compiled import compile_system
from cofail.systems import network
from cofail.systems.fault_tree import FaultTree, Gate
from cofail.systems.gains import PerfectParts
from cofail.systems.mean_cut_sets import mean_cut_sets
from cofail.systems.variants import changed
from support.plants import chance, grid_links, random_structure, subsets

SEEDS = st.integers(0, 10**6)
ONCE = np.ones(1)


def part(name, probability):
    return cf.Part(name, cf.OnDemand(probability=probability))


NEVER, ALWAYS, PUMP = part("never", 0), part("always", 1), part("pump", 0.01)


def gate(kind, *inputs, least=None):
    return Gate(kind, kind, inputs, least)


def crossed_pairs(side=40):
    """Every cell of a square with its row and with its column: large in every order."""
    cells = [[part(f"{r} {c}", 0.1) for c in range(side)] for r in range(side)]
    return cells, [list(column) for column in zip(*cells, strict=True)]


def huge_gate():
    halves = (gate("and", *(gate("or", *line) for line in lines)) for lines in crossed_pairs())
    return gate("and", *halves)


def huge_block():
    return cf.Parallel(*(cf.Series(*line) for lines in crossed_pairs() for line in lines))


@pytest.fixture
def small_budgets(monkeypatch):
    monkeypatch.setattr(fixed_events, "NODE_BUDGET", 20_000)


@pytest.mark.parametrize(
    ("guarded", "expected"),
    [
        (lambda huge: gate("and", NEVER, huge), 0.01),
        (lambda huge: gate("and", False, huge), 0.01),
        (lambda huge: gate("and", gate("not", ALWAYS), huge), 0.01),
        (lambda huge: gate("not", gate("or", True, huge)), 0.01),
        (lambda huge: gate("and", gate("xor", ALWAYS, True), huge), 0.01),
        (lambda huge: gate("xor", gate("or", ALWAYS, huge), part("valve", 0.75)), 0.2575),
        (lambda huge: gate("atleast", NEVER, False, huge, least=2), 0.01),
        (lambda huge: gate("atleast", ALWAYS, True, huge, least=2), 1),
    ],
)
def test_a_branch_that_is_switched_off_is_not_built(guarded, expected):
    tree = FaultTree(gate("or", PUMP, guarded(huge_gate())))
    assert cf.unavailability(tree, 0) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "guarded",
    [
        lambda huge: cf.Parallel(cf.OnDemand(probability=0), huge),
        lambda huge: cf.Parallel(cf.Series(ALWAYS, huge), NEVER),
        lambda huge: cf.Network([("s", "t", NEVER), ("s", "t", huge)], "s", "t"),
        lambda huge: cf.Network([(0, 1, ALWAYS), (1, 2, huge), (0, 2, NEVER)], 0, 2),
    ],
)
def test_nor_is_one_among_blocks(guarded):
    assert cf.unavailability(cf.Series(PUMP, guarded(huge_block())), 0) == pytest.approx(0.01)


def test_a_network_is_swept_without_its_known_links(monkeypatch):
    monkeypatch.setattr(network, "MOST_STATES", 1000)
    # Only the first row can work, and the first column does.
    links = [
        (a, b, cf.OnDemand(probability=0.1 if b[0] == 0 else float(b[1] > 0)))
        for a, b in grid_links(12, 12)
    ]
    grid = cf.Network(links, (11, 0), (0, 11))
    assert cf.unavailability(grid, 0) == pytest.approx(1 - 0.9**11, rel=1e-14)
    assert cf.cut_sets(grid, 0).attrs["count"] == 11
    with pytest.raises(cf.TooLargeError, match="253 events of probability 0 or 1"):
        cf.count_cut_sets(grid)


def test_a_modest_system_keeps_them_in_its_cut_sets_and_importance():
    system = cf.Series(cf.Parallel(NEVER, part("valve", 0.5)), cf.Parallel(ALWAYS, PUMP))
    table, sets = cf.importance(system, 0), cf.cut_sets(system, 0)
    assert table.birnbaum["never"] == pytest.approx(0.495)
    assert table.criticality["always"] == pytest.approx(1)
    assert sets.parts.tolist() == [("always", "pump"), ("never", "valve")]
    assert (table.attrs, sets.attrs, PerfectParts(system).note) == ({}, {"count": 2}, None)


@given(SEEDS)
def test_importance_with_one_put_back_at_a_time_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    chances = dict(zip("abcdefg", [0, 0, 1, *rng.random(4)], strict=True))
    structure, works = random_structure(rng, [part(*entry) for entry in chances.items()])
    system = cf.Series(structure, PUMP)

    def risk(**held):
        up = sum(chance(down, chances | held) for down in subsets(chances) if works(down))
        return 1 - 0.99 * up

    compile_system(system, "importance").diagrams.whole = None
    table, parts = cf.importance(system, 0), PerfectParts(system)
    removed = parts.removed(ONCE, ONCE)
    for name, row in table.drop("pump").iterrows():
        whole, down, up = risk(), risk(**{name: 1}), risk(**{name: 0})
        q = chances[name]
        expected = [q, down - up, 1 - up / whole, q * down / whole, down / whole, whole / up]
        np.testing.assert_allclose(row, expected, atol=1e-11)
        assert removed[name] == pytest.approx(whole - up, abs=1e-13)


@pytest.mark.filterwarnings("error")
def test_what_needs_the_large_branch_is_missing_and_says_so(small_budgets):
    off = gate("and", NEVER, huge_gate())
    on = gate("and", gate("or", ALWAYS, off.inputs[1]), part("valve", 0.5))
    tree = FaultTree(gate("or", PUMP, off, on, part("spare", 0), part("idle", 0)))
    table = cf.importance(tree, 0)
    expected = {
        "never": [0, np.nan, 0, 0, np.nan, 1],
        "always": [1, np.nan, np.nan, 1, 1, np.nan],
        "spare": [0, 0.495, 0, 0, 1 / 0.505, 1],
        "0 0": [0.1, 0, 0, 0.1, 1, 1],
    }
    np.testing.assert_allclose(table.loc[list(expected)], list(expected.values()), rtol=1e-13)
    assert "2 events of probability 0 or 1 (never, always)" in table.attrs["note"]
    assert cf.importance(tree, [0, 1]).attrs == table.attrs

    parts = PerfectParts(tree)
    for of_frequency in (False, True):
        removed = parts.removed(ONCE, ONCE, of_frequency)
        assert removed.index[removed.isna()].tolist() == ["always"]
    assert "1 event of probability 0 or 1 (always)" in parts.note

    for sets in (cf.cut_sets(tree, 0), mean_cut_sets(tree, ONCE, ONCE)):
        assert sets.parts.tolist() == [("valve",), ("pump",)]
        assert "4 events of probability 0 or 1" in sets.attrs["note"]
    with pytest.raises(cf.TooLargeError, match="4 events"):
        cf.count_cut_sets(tree)


def test_a_large_branch_that_is_switched_on_is_still_refused(small_budgets):
    with pytest.raises(cf.TooLargeError):
        cf.unavailability(FaultTree(gate("and", ALWAYS, huge_gate())), 0)


def test_a_variant_may_give_a_fixed_event_another_block():
    compiled = compile_system(cf.Series(cf.Parallel(NEVER, PUMP), cf.Parallel(ALWAYS, NEVER)))
    for name, probability, expected in [("never", 0.5, 0.5), ("never", 1, 1), ("pump", 1, 0)]:
        blocks = {name: cf.OnDemand(probability=probability)}
        variant = changed(compiled, lambda event, new=blocks: new.get(event.name, event.block))
        assert variant.unavailability(ONCE) == pytest.approx(expected)
    assert compiled.unavailability(ONCE) == 0


def test_a_certain_common_cause_can_be_taken_out():
    pair = cf.common_cause_parts(["A", "B"], unit=cf.OnDemand(probability=1), beta=1)
    assert cf.common_cause_share(cf.Series(cf.Parallel(*pair), PUMP), 1) == pytest.approx(0.99)


def test_the_switches_of_dependent_members_are_not_folded(small_budgets):
    pair = cf.Freund(rate1=0.1, rate2=0.2, rate1_alone=0.5, rate2_alone=0.3).parts("A", "B")
    plain = cf.Series(cf.Parallel(*pair), PUMP)
    table = cf.importance(cf.Series(plain, cf.Parallel(NEVER, huge_block())), 1)
    expected = cf.importance(plain, 1)
    assert "never" in table.attrs["note"]
    pd.testing.assert_frame_equal(table.loc[expected.index], expected, rtol=1e-12)


def test_a_system_that_folds_to_a_constant():
    life = cf.Part("life", cf.Exponential(rate=1))
    with pytest.raises(TypeError, match="which house events fix"):
        FaultTree(gate("and", False, life)).sf(1)
    with pytest.raises(TypeError, match="has no lifetime"):
        cf.Parallel(NEVER, life).mean()
    assert cf.average_unavailability(cf.Series(ALWAYS, life), 1) == pytest.approx(1)
    assert cf.failure_frequency(cf.Series(ALWAYS, life), 1) == 0


@pytest.mark.parametrize(
    ("file", "top", "by_scram"),
    [("FRI-MCR.xml", "FT104.TOP", 3.47268e-4), ("LSSB-2.xml", "FT3.TOP", 2.66769e-5)],
)
def test_the_flags_of_a_published_plant(public_data, tmp_path, file, top, by_scram):
    model = ElementTree.parse(public_data / "fault_trees" / "pwr" / file)
    for element in [*model.iter("define-initiating-event"), *model.iter("define-event-tree")]:
        model.getroot().remove(element)
    model.write(tmp_path / file)
    whole, one_by_one = (cf.read_open_psa(tmp_path / file, top=top) for _ in range(2))
    assert cf.unavailability(whole, 8760) == pytest.approx(by_scram, rel=2e-6)
    compile_system(one_by_one).diagrams.whole = None
    tables = (cf.importance(tree, 8760).sort_index() for tree in (whole, one_by_one))
    np.testing.assert_allclose(*tables, rtol=1e-8)
