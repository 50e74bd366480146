"""Open-PSA models as wholes: connectives, defaults, event trees, several trees and includes."""

import math

import pytest

import cofail as cf
from cofail.inputs.open_psa.reading import SeveralTops, read_open_psa_trees
from support.open_psa import (
    EVENTS,
    A,
    B,
    C,
    event,
    floats,
    gate,
    group,
    model,
    parameter,
    written,
    xml,
)
from support.plants import chance, subsets

CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3}
HOUSE = '<house-event name="h"/>'
TRUE = '<constant value="true"/>'


@pytest.fixture
def read(tmp_path):
    def read(body, around="", root="opsa-mef", **options):
        return cf.read_open_psa(written(tmp_path, model(body, around, root)), **options)

    return read


def down(tree):
    return cf.unavailability(tree, 8760)


@pytest.mark.parametrize(
    ("opening", "counts", "rule"),
    [
        ("and", (1, 2, 3), all),
        ("or", (1, 2, 3), any),
        ("not", (1,), lambda x: not x[0]),
        ("nand", (1, 2, 3), lambda x: not all(x)),
        ("nor", (1, 2, 3), lambda x: not any(x)),
        ("xor", (1, 2, 3), lambda x: sum(x) % 2),
        ("iff", (2,), lambda x: x[0] == x[1]),
        ("iff", (3,), lambda x: (x[0] == x[1]) == x[2]),
        ("imply", (2,), lambda x: x[1] or not x[0]),
        ('atleast min="2"', (2, 3), lambda x: sum(x) >= 2),
        ('cardinality min="1" max="1"', (1, 2, 3), lambda x: sum(x) == 1),
        ('cardinality min="0" max="0"', (1, 2, 3), lambda x: not any(x)),
        ('cardinality min="1" max="2"', (2, 3), lambda x: 1 <= sum(x) <= 2),
        ('cardinality min="2" max="9"', (2, 3), lambda x: sum(x) >= 2),
    ],
)
@pytest.mark.parametrize("first", [None, True, False])
def test_connectives_against_their_truth_tables(read, opening, counts, rule, first):
    kind = opening.split()[0]
    for count in counts:
        inputs = [A if first is None else f'<constant value="{str(first).lower()}"/>', B, C]
        tree = read(gate(f"<{opening}>{''.join(inputs[:count])}</{kind}>") + EVENTS)
        expected = sum(
            chance(x, CHANCES)
            for x in subsets(CHANCES)
            if rule(["a" in x if first is None else first, "b" in x, "c" in x][:count])
        )
        assert down(tree) == pytest.approx(expected) and tree.top.kind == kind


def test_what_a_drawing_needs(read):
    formula = f"<label> No\n  flow </label><or>{TRUE}<and>{A}{B}</and>{HOUSE}</or>"
    events = event("a", "<label>R &amp; D</label>" + floats(0.1)) + event("b", floats(0.2))
    tree = read(gate(formula) + events + '<define-house-event name="h"/>')
    inner, top = tree.gates
    assert (top.label, top.houses, top.is_nested) == ("No flow", ("", "h"), False)
    assert top.inputs == (True, inner, False)
    assert (inner.name, inner.label, inner.is_nested) == ("top", "", True)
    assert tree.labels == {"a": "R & D"}


def test_defaults(read):
    body = gate(f"<or>{A}{B}{HOUSE}</or>") + EVENTS + '<define-house-event name="h"/>'
    body += event("spare", "") + gate('<basic-event name="undeclared"/>', "other")
    tree = read(body, top="top")
    assert down(tree) == pytest.approx(1 - 0.9 * 0.8)
    assert tree.notes == ("The house event h has no value, so it is false.",)
    with pytest.raises(cf.InputError, match="line 3: <basic-event> 'undeclared' is not defined"):
        read(body, top="other")


def test_xfta_root(tmp_path):
    root = 'open-psa name="m" author="me" xmlns="urn:x"'
    text = "<!DOCTYPE open-psa>" + model(gate(f"<or>{A}{B}</or>") + EVENTS, root=root)
    assert down(cf.read_open_psa(written(tmp_path, text))) == pytest.approx(1 - 0.9 * 0.8)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_a_beta_factor_at_any_level(read, level):
    tree = read(gate(f'<atleast min="2">{A}{B}{C}</atleast>') + group(floats(0.01), level))
    assert down(tree) == pytest.approx(0.001 + 0.999 * (3 * 0.009**2 - 2 * 0.009**3))


@pytest.mark.parametrize(
    ("kind", "members", "least", "factors", "by_scram"),
    [
        ("MGL", 5, 3, {2: 0.1, 3: 0.3}, 5.55168e-4),
        ("alpha-factor", 4, 2, {1: 0.95, 2: 0.05}, 2.38758e-3),
        ("alpha-factor", 2, 2, {1: 0.97, 2: 0.0257}, 5.93374e-4),
        ("phi-factor", 3, 2, {1: 0.9, 2: 0.1}, 3.23782e-3),
    ],
)
def test_factors_that_stop_short_or_are_rounded(read, kind, members, least, factors, by_scram):
    tree = read(voting_group(kind, members, least, factors))
    assert down(tree) == pytest.approx(by_scram, rel=2e-6)
    assert any("no factor above" in note for note in tree.notes) == (max(factors) < members)


@pytest.mark.parametrize(
    ("kind", "factors", "message"),
    [
        ("alpha-factor", {1: 0.9, 3: 0.1}, "no factor for level 2"),
        ("alpha-factor", {1: 0.95}, "no factor for level 2"),
        ("MGL", {}, "no factor for level 2"),
        ("beta-factor", {}, "no factor for level 3"),
        ("alpha-factor", {1: 95, 2: 5}, "a factor must be a number from 0 to 1"),
        ("alpha-factor", {1: 0, 2: 0}, "the sum of the factors"),
        ("phi-factor", {1: 0.9, 2: 0.05}, "must add up to 1"),
    ],
)
def test_factors_that_are_refused(read, kind, factors, message):
    with pytest.raises(cf.InputError, match=message):
        read(voting_group(kind, 3, 2, factors))


def voting_group(kind, members, least, factors):
    events = "".join(f'<basic-event name="e{i}"/>' for i in range(members))
    listed = "".join(f'<factor level="{j}">{floats(x)}</factor>' for j, x in factors.items())
    return (
        gate(f'<atleast min="{least}">{events}</atleast>')
        + f'<define-CCF-group name="g" model="{kind}"><members>{events}</members>'
        f"<distribution>{floats(0.01)}</distribution><factors>{listed}</factors></define-CCF-group>"
    )


EVENT_TREE = """<define-initiating-event name="trip" event-tree="LOCA"/>
<define-event-tree name="LOCA"><define-functional-event name="f"/><define-sequence name="s"/>
<initial-state><fork functional-event="f"><path state="failure">{}
<collect-formula><gate name="top"/></collect-formula><sequence name="s"/></path></fork>
</initial-state></define-event-tree><define-consequence name="melt"/>"""


def test_event_trees_are_passed_over_and_named(read):
    tree = read(gate(A) + EVENTS, EVENT_TREE.format(""))
    assert down(tree) == pytest.approx(0.1) and tree.event_trees == ("LOCA",)
    (note,) = tree.notes
    assert "sequences were not evaluated" in note and "LOCA" in note
    setting = EVENT_TREE.format(f'<set-house-event name="h">{TRUE}</set-house-event>')
    assert "set-house-event in tree.xml, line 5" in read(gate(A) + EVENTS, setting).notes[1]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('<define-substitution name="s" type="delete-terms"/>', "<define-substitution> is not"),
        (
            '<define-alignment name="x"><define-phase time-fraction="1"/></define-alignment>',
            "<define-alignment> is not",
        ),
        ('<define-extern-library name="x" path="x"/>', "<define-extern-library> is not"),
        (event("x", '<extern-function name="f"/>'), "<extern-function> is not"),
        (event("x", xml(("periodic-test", *[1] * 10, "t"))), "<periodic-test> .* not 11"),
        (gate(f"<imply>{A}</imply>", "x"), "<imply> must hold two"),
        (gate(f"<iff>{A}{A}</iff>", "x"), "<iff> lists an input twice"),
        (gate(f'<cardinality min="2" max="1">{A}{B}</cardinality>', "x"), "<cardinality> max"),
        (gate(f'<or priority="1">{A}</or>', "x"), "<or> has the attribute priority"),
    ],
)
def test_what_is_left_is_refused_by_its_own_name(read, extra, message):
    with pytest.raises(cf.InputError, match=f"tree.xml, line 3: {message}"):
        read(gate(A) + EVENTS + extra, top="top")


def private_tree(name, formula, more=""):
    top = f'<define-gate name="TOP" role="private">{formula}</define-gate>'
    return f'<define-fault-tree name="{name}">{top}{more}</define-fault-tree>\n'


def test_several_trees(tmp_path):
    asks = xml(("ite", '<test-initiating-event name="fire"/>', 0.5, 0.1))
    text = (
        private_tree("Z", f"<and>{A}{B}</and>", group(xml(("uniform-deviate", 0.1, 0.3))))
        + private_tree("Y", '<event name="d"/>', event("d", floats(0.4)))
        + private_tree("X", '<event name="e"/>', event("e", ""))
        + private_tree("W", '<event name="f"/>', event("f", '<parameter name="p"/>'))
        + f"<model-data>{parameter('p', 'float', asks)}</model-data>"
    )
    path = written(tmp_path, f"<opsa-mef>{text}</opsa-mef>")
    with pytest.raises(SeveralTops, match=r"Z.TOP, Y.TOP, X.TOP, W.TOP; .*read_open_psa_trees"):
        cf.read_open_psa(path)
    with pytest.raises(cf.InputError, match="'e' is used, but has no probability"):
        read_open_psa_trees(path)
    trees = read_open_psa_trees(path, keep_errors=True)
    assert list(trees) == ["Z.TOP", "Y.TOP", "X.TOP", "W.TOP"]
    grouped, alone, lacking, asking = trees.values()
    assert down(grouped) == pytest.approx(0.02 + 0.98 * 0.18**2)
    assert list(grouped.groups) == ["pumps"] and "its mean (1 in all)" in grouped.notes[0]
    assert not alone.groups and not alone.notes
    assert "line 3: <define-basic-event>" in str(lacking)
    assert "line 5: <test-initiating-event>" in str(asking)
    for top in ("Y", "Y.TOP"):
        assert down(cf.read_open_psa(path, top)) == pytest.approx(0.4)


def test_a_fault_tree_that_another_uses_can_be_the_top(tmp_path):
    text = private_tree("X", f'<or>{A}<gate name="Y.TOP"/></or>') + private_tree("Y", B, EVENTS)
    path = written(tmp_path, f"<opsa-mef>{text}</opsa-mef>")
    assert list(read_open_psa_trees(path)) == ["X.TOP"]
    assert down(cf.read_open_psa(path, "Y")) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("name", "by_scram"),
    [
        ("FRI-MCR", {62: 1.21e-6, 83: 0.0049738, 106: 7.34e-4, 149: 0.21, 169: 1, 222: 0.087}),
        ("FRI-MCR", {104: 3.47268e-4}),  # It is small only once its flags are folded.
        ("LSSB-2", {3: 2.66769e-5, 4: 0.0049738, 62: 3.4736e-6, 85: 4.35073e-4, 92: 0.001}),
    ],
)
def test_a_public_plant_model(public_data, name, by_scram):
    trees = read_open_psa_trees(public_data / "fault_trees" / "pwr" / f"{name}.xml")
    for number, expected in by_scram.items():
        tree = trees[f"FT{number}.TOP"]
        assert down(tree) == pytest.approx(expected, rel=1e-5) and len(tree.event_trees) == 1


def include(name):
    return f'<include file="{name}"/>'


def document(body):
    return f"<opsa-mef>{body}</opsa-mef>"


def test_includes_are_relative_to_their_file_and_read_once(tmp_path, read):
    written(tmp_path, document(include("more/events.xml")), "data/index.xml")
    events = written(tmp_path, f"<model-data>{EVENTS}</model-data>", "data/more/events.xml")
    xinclude = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="data/index.xml"/>'
    tree = read(gate(f"<or>{A}{B}</or>") + include(r"data\more\events.xml"), xinclude)
    assert down(tree) == pytest.approx(1 - 0.9 * 0.8)
    assert [x.name for x in tree.files] == ["tree.xml", "events.xml", "index.xml"]
    assert cf.read_open_psa([tmp_path / "tree.xml", events]).files == tree.files


@pytest.mark.parametrize("href", ["my%20data/pump%C3%A9.xml", "my data/pumpé.xml"])
def test_an_href_is_a_uri(tmp_path, read, href):
    written(tmp_path, f"<model-data>{EVENTS}</model-data>", "my data/pumpé.xml")
    tree = read(gate(A), f'<xi:include href="{href}"><xi:fallback/></xi:include>')
    assert down(tree) == pytest.approx(0.1)


@pytest.mark.parametrize(("href", "message"), [("%2E%2E/a.xml", "outside"), ("%00", "not a file")])
def test_an_href_is_checked_once_it_is_decoded(read, href, message):
    with pytest.raises(cf.InputError, match=message):
        read(gate(A), f'<xi:include href="{href}"/>')


def test_a_piece_of_a_formula_counts_wherever_it_is_included(tmp_path, read):
    written(tmp_path, floats(0.3), "p.xml")
    tree = read(gate(A) + event("a", xml(("mul", include("p.xml"), include("p.xml")))))
    assert down(tree) == pytest.approx(0.3**2)


def test_each_private_component_has_its_own_copy(tmp_path, read):
    written(tmp_path, document(event("a", floats(0.5))), "pump.xml")
    trains = "".join(
        f'<define-component name="{x}" role="private">{gate(A, "g")}{include("pump.xml")}'
        "</define-component>"
        for x in "LR"
    )
    tree = read(gate('<and><gate name="L.g"/><gate name="R.g"/></and>') + trains + EVENTS)
    assert down(tree) == pytest.approx(0.5**2)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("../outside.xml", "leads outside"),
        ("{}/outside.xml", "leads outside"),
        ("../model2/beside.xml", "leads outside"),
        ("link.xml", "leads outside"),
        ("up/outside.xml", "leads outside"),
        ("file://{}/model/tree.xml", "names the address"),
        ("tree.xml", "includes itself"),
        ("missing.xml", "is not a file"),
        ("loop.xml", "is not a file"),
        ("x" * 500, "is not a file"),
    ],
)
def test_includes_that_are_refused(tmp_path, name, message):
    for outside in ("outside.xml", "model2/beside.xml"):
        written(tmp_path, document(EVENTS), outside)
    path = written(tmp_path, model(gate(A) + include(name.format(tmp_path))), "model/tree.xml")
    try:
        for link, target in (
            ("link.xml", "../outside.xml"),
            ("up", ".."),
            ("loop.xml", "loop.xml"),
        ):
            (path.parent / link).symlink_to(target)
    except OSError:
        pytest.skip("symbolic links cannot be made here")
    with pytest.raises(cf.InputError, match=f"tree.xml, line 3: <include> .*{message}"):
        cf.read_open_psa(path)


def test_a_fault_in_an_included_file_names_that_file(tmp_path, read):
    written(tmp_path, document("\n" + event("a", floats(2))), "events.xml")
    with pytest.raises(cf.InputError, match=r"events\.xml, line 2: <float> must be a probability"):
        read(gate(A) + include("events.xml"))


def test_includes_cannot_multiply_without_end(tmp_path, read):
    for i in range(40):
        written(tmp_path, xml(("mean", *[include(f"{i + 1}.xml")] * 2)), f"{i}.xml")
        written(tmp_path, document(include(f"d{i + 1}.xml") * 2), f"d{i}.xml")
    written(tmp_path, floats(0.1), "40.xml")
    written(tmp_path, document(event("a", xml(("exp", -1)))), "d40.xml")
    assert down(read(gate(A) + include("d0.xml"))) == pytest.approx(1 / math.e)
    with pytest.raises(cf.InputError, match="<include> repeats files"):
        read(gate(A) + event("a", include("0.xml")))
