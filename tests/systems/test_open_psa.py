"""Open-PSA files: invented ones, and the small public ones. The benchmark has the large trees."""

import math

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from support.open_psa import EVENTS, TIME, A, B, C, event, floats, gate, group, model
from support.plants import chance, subsets


@pytest.fixture
def read(tmp_path):
    def read(body, prolog="", encoding="utf-8", **options):
        (path := tmp_path / "tree.xml").write_text(prolog + model(body), encoding=encoding)
        return cf.read_open_psa(path, **options)

    return read


@pytest.mark.parametrize(
    ("formula", "expected", "sets"),
    [
        (f"<and>{A}<or>{B}{C}{C}</or></and>", 0.1 * 0.44, 2),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.02 + 0.03 + 0.06 - 2 * 0.006, 3),
        (f"<xor>{A}{B}</xor>", 0.08 + 0.18, 2),
        (f"<and>{A}<not>{B}</not></and>", 0.08, 1),
        (f'<and>{A}<constant value="false"/></and>', 0, 0),
        (f'<or>{A}<constant value="true"/></or>', 1, 1),
        (A, 0.1, 1),
    ],
)
def test_gates(read, formula, expected, sets):
    tree = read(gate(formula) + EVENTS)
    assert cf.unavailability(tree, 1) == pytest.approx(expected)
    assert len(cf.cut_sets(tree, 1)) == sets


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (
            f"<exponential>{floats(0.01)}<mul>{floats(3)}{TIME}</mul></exponential>",
            -math.expm1(-0.75),
        ),
        (f"<exponential>{floats(0.01, 2)}</exponential>", -math.expm1(-0.02)),
        (f"<GLM>{floats(0.5, 0.01, 0.03)}{TIME}</GLM>", 0.25 + 0.25 * math.exp(-1)),
        (f"<periodic-test>{floats(0.01, 10, 2)}{TIME}</periodic-test>", -math.expm1(-0.03)),
        (f"<uniform-deviate>{floats(0.1, 0.3)}</uniform-deviate>", 0.2),
    ],
)
def test_expressions(read, value, expected):
    tree = read(gate(A) + event("a", value))
    assert cf.unavailability(tree, 25) == pytest.approx(expected)
    assert tree.is_point_value == ("deviate" in value)


def test_a_tree_of_lifetimes_is_one_unless_it_negates(read):
    events = "".join(event(x, f"<exponential>{floats(2)}{TIME}</exponential>") for x in "ab")
    assert read(gate(f"<and>{A}{B}</and>") + events).mean() == pytest.approx(0.75)
    negating = read(gate(f"<xor>{A}{B}</xor>") + events)
    with pytest.raises(TypeError, match="xor gate 'top'"):
        negating.mean()
    with pytest.raises(ValueError, match="gate 'top'"):
        cf.failure_frequency(negating, 1)


def test_a_group_can_be_replaced_or_made_independent(read):
    body = gate(f"<and>{A}{B}{C}</and>") + group(f"<exponential>{floats(0.1)}{TIME}</exponential>")
    q = -math.expm1(-0.5)
    assert cf.unavailability(read(body), 5) == pytest.approx(
        0.1 * q + (1 - 0.1 * q) * (0.9 * q) ** 3
    )
    assert cf.unavailability(cf.independent(read(body)), 5) == pytest.approx(q**3)
    shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=3)
    tree = read(body, groups={"pumps": shocks.group(4, shock=0.5)})
    assert cf.unavailability(tree, 5) == pytest.approx(0.5e-3)
    assert cf.importance(tree, 5).probability.to_dict() == pytest.approx(dict.fromkeys("abc", 0.05))
    with pytest.raises(cf.InputError, match="no common-cause group is named 'pump'"):
        read(body, groups={"pump": shocks.group(4)})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (gate(f"<inhibit>{A}{B}</inhibit>") + EVENTS, "<inhibit> is not supported"),
        (gate(A) + EVENTS + '<define-substitution name="s"/>', "<define-substitution>"),
        (gate(A) + event("a", f"<erf>{floats(1)}</erf>"), "<erf> is not supported"),
        (gate(A) + event("a", floats("0,1")), "<float> must be a number"),
        (gate(A) + event("a", floats(1.5)), "<float> must be a probability"),
        (gate(A) + event("a", f"<exponential>{floats(-1)}{TIME}</exponential>"), "<exponential>"),
        (gate(A) + event("a", ""), "<define-basic-event> 'a' is used, but has no"),
        (gate(A) + event("aa", floats(0.1)), "<event> 'a' is not defined"),
        (gate(A) + EVENTS + EVENTS, "<define-basic-event> 'a' is already defined"),
        (gate('<gate name="top"/>'), "<define-gate> 'top' is among its own inputs"),
        (gate(f'<atleast min="2">{A}{A}{B}</atleast>') + EVENTS, "<atleast> lists an input twice"),
        (gate(f'<atleast min="3">{A}{B}</atleast>') + EVENTS, "<atleast> min must be"),
        (gate(A) + group(floats(0.1), level=5), "<factor> must have a level"),
        (
            '<define-parameter name="p"><parameter name="p"/></define-parameter>',
            "<define-parameter>",
        ),
        ("<and>", "not valid XML"),
    ],
)
def test_refused_by_element_and_line(read, body, message):
    with pytest.raises(cf.InputError, match=f"tree.xml, line 3: {message}"):
        read(body)


@pytest.mark.parametrize("inside", ['[<!ENTITY p "0.1">]', 'SYSTEM "mef.dtd"'])
def test_entities_are_refused(read, inside):
    with pytest.raises(cf.InputError, match=r"line 1: .*entit"):
        read(gate(A) + event("a", floats("0.1&p;")), f"<!DOCTYPE opsa-mef {inside}>")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "euc-kr"])
def test_encodings(read, encoding):
    body = gate('<event name="펌프"/>') + event("펌프", floats(0.1))
    prolog = f'\n<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE opsa-mef>'
    assert list(read(body, prolog, encoding).events) == ["펌프"]


def test_the_top_must_be_clear(read):
    body = gate(A) + gate(B, "other") + EVENTS
    with pytest.raises(cf.InputError, match="2 top gates"):
        read(body)
    assert cf.unavailability(read(body, top="other"), 0) == pytest.approx(0.2)


def test_a_long_chain_of_gates(read):
    chain = "".join(gate(f'<or>{B}<gate name="g{i + 1}"/></or>', f"g{i}") for i in range(2000))
    assert cf.unavailability(read(chain + gate(A, "g2000") + EVENTS), 0) == pytest.approx(0.28)


def test_public_probabilities_and_counts(public_data):
    folder = public_data / "fault_trees"
    table = pd.read_csv(folder / "values.csv")
    for row in table[table.file.str.contains("scram/|das920[49]|das9601|edf9206")].itertuples():
        tree = cf.read_open_psa([folder / name for name in row.file.split(" + ")])
        assert cf.unavailability(tree, 8760) == pytest.approx(row.top_probability, rel=1e-10, abs=0)
        assert cf.count_cut_sets(tree) == row.cut_set_count


def test_public_importances(public_data):
    folder = public_data / "fault_trees"
    for name, rows in pd.read_csv(folder / "importance.csv").groupby("file"):
        events = [folder / "scram/chinese-basic-events.xml"] * ("chinese" in name)
        ours = cf.importance(cf.read_open_psa([folder / name, *events]), 8760)
        np.testing.assert_allclose(ours.loc[rows.part].iloc[:, 1:], rows.iloc[:, 2:], rtol=1e-8)


@pytest.mark.parametrize("seed", range(10))
def test_random_trees_that_negate_against_enumeration(read, seed):
    rng = np.random.default_rng(seed)
    chances = dict(zip("abcdef", rng.random(6).tolist(), strict=True))
    rules = {"and": all, "or": any, "xor": lambda x: sum(x) % 2, "not": lambda x: not x[0]}
    formulas = [(f'<event name="{x}"/>', lambda down, x=x: x in down) for x in chances]
    for kind in ["not", *rng.choice(list(rules), 8), "and", "or"]:
        chosen = rng.choice(len(formulas), 1 if kind == "not" else 3, replace=False)
        texts, inputs = zip(*(formulas[i] for i in chosen), strict=True)

        def occurs(down, rule=rules[kind], inputs=inputs):
            return rule([x(down) for x in inputs])

        formulas.append((f"<{kind}>{''.join(texts)}</{kind}>", occurs))
    tree = read(gate(formulas[-1][0]) + "".join(event(x, floats(q)) for x, q in chances.items()))
    failed = list(filter(occurs, subsets(chances)))
    assert cf.unavailability(tree, 0) == pytest.approx(sum(chance(x, chances) for x in failed))
    minimal = {x for x in failed if not any(other < x for other in failed)}
    assert set(map(frozenset, cf.cut_sets(tree, 0).parts)) == minimal
    assert cf.count_cut_sets(tree) == len(minimal)
