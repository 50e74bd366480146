"""The logic of a system can be read back from its diagram, which fits a page."""

import itertools
import os
import random
import subprocess
import sys

import pytest

import cofail as cf
from cofail.drawing.display import diagram_html
from cofail.inputs.yaml_text import parse_yaml
from cofail.systems.fault_tree import FaultTree, Gate
from support.diagrams import NODE_FILL, gates_of, sheets_of, works
from support.plants import grid_links

E = cf.Exponential(rate=1)
PAIR = cf.Freund(rate1=1, rate2=1, rate1_alone=2, rate2_alone=2)
# Within the margins of an A4 page, in CSS pixels.
A4 = 680, 1000
CROSS_TIE = """
name: component cooling
parts:
  bus: {exponential: {rate: 1000 FIT}}
  HX A: {weibull: {shape: 1.8, scale: 30000}}
  HX B: {weibull: {shape: 1.8, scale: 30000}}
groups:
  pumps:
    members: [pump A, pump B]
    common_cause: {beta: 0.08, unit: {exponential: {rate: 2e-5}}}
  fans:
    members: [fan A, fan B]
    weibull_load_sharing: {scale: 6 years, shape: 1.8, load: 1.6}
series:
  - name: water path
    network:
      source: basin
      sink: load
      links:
        - [basin, header A, {name: pump train A, series: [{part: bus}, {part: pump A}]}]
        - [basin, header B, {name: pump train B, series: [{part: bus}, {part: pump B}]}]
        - [header A, header B, {name: cross-tie, exponential: {rate: 3e-6}}]
        - [header A, load, {part: HX A}]
        - [header B, load, {part: HX B}]
  - name: tower fans
    parallel: [{part: fan A}, {part: fan B}]
"""


def drawn(system, most=99):
    system = cf.build_system(parse_yaml(system, "test")) if isinstance(system, str) else system
    sheets = sheets_of(diagram_html(system, most))
    for sheet in sheets:
        assert sheet.width <= A4[0] and sheet.height <= A4[1] and not sheet.loose_ends()
        for (one, _), (other, _) in itertools.combinations(sheet.blocks(), 2):
            assert min(one.right, other.right) <= max(one.left, other.left) or (
                min(one.bottom, other.bottom) <= max(one.top, other.top)
            )
    return sheets


def marks(sheets):
    return [(words[0], *words[1:]) for sheet in sheets for _, words in sheet.blocks()]


def unlike(i):
    return cf.Part(f"p{i}", cf.Exponential(rate=1 + i))


def test_the_cross_tied_plant():
    sheets = drawn(CROSS_TIE)
    names = ["bus", "pump A", "pump B", "cross-tie", "HX A", "HX B", "fan A", "fan B"]
    for state in itertools.product([False, True], repeat=len(names)):
        bus, a, b, tie, x, y, f, g = state
        water = (a and x) or (b and y) or (tie and (a or b) and (x or y))
        assert works(sheets, dict(zip(names, state, strict=True))) == (bus and water and (f or g))
    shown = marks(sheets)
    assert shown.count(("bus", "S")) == 2 and ("HX A",) in shown
    assert {("pump A", "G1"), ("pump B", "G1"), ("fan A", "G2"), ("fan B", "G2")} <= set(shown)
    key = " ".join(sheets[0].words)
    assert "Group pumps (pump A, pump B): a common cause fails all at once in 8%" in key
    assert "Group fans (fan A, fan B): they share a load" in key and "Shared." in key


def test_the_links_of_a_network_keep_their_names_at_the_top_too():
    links = [["s", "t", {"name": name, "exponential": {"rate": 1}}] for name in ("UPS", "bypass")]
    network = {"network": {"source": "s", "sink": "t", "links": links}}
    for description in (network, {"series": [network]}):
        assert {("UPS",), ("bypass",)} <= set(marks(drawn(cf.build_system(description))))


def random_plant(rng, size, count):
    """The system, and whether it works in a state."""
    if size == 1:
        part = unlike(next(count) if rng.random() < 0.9 else 0)
        return part, lambda up: up[part.name]
    kind = rng.choice(["series", "series", "parallel", "bridge"][: 3 + (size >= 5)])
    cuts = sorted(
        rng.sample(range(1, size), 4 if kind == "bridge" else min(rng.randint(1, 7), size - 1))
    )
    inner = (random_plant(rng, b - a, count) for a, b in itertools.pairwise([0, *cuts, size]))
    blocks, rules = zip(*inner, strict=True)
    if kind == "bridge":
        links = [(*ends, x) for ends, x in zip(["sa", "sb", "ab", "at", "bt"], blocks, strict=True)]

        def bridged(up):
            a, b, tie, x, y = (rule(up) for rule in rules)
            return (a and x) or (b and y) or (tie and (a or b) and (x or y))

        return cf.Network(links, "s", "t"), bridged
    join, needs = (cf.Series, all) if kind == "series" else (cf.Parallel, any)
    return join(*blocks), lambda up: needs(rule(up) for rule in rules)


@pytest.mark.parametrize(("seed", "size"), list(enumerate([6, 12, 20, 30, 45, 100])))
def test_a_random_plant_can_be_read_back(seed, size):
    rng = random.Random(seed)
    system, rule = random_plant(rng, size, itertools.count(1))
    sheets, names = drawn(system), [f"p{i}" for i in range(size + 1)]
    assert len(marks(sheets)) == size + sum("diagram" in x[-1] for x in marks(sheets))
    # Parts fail in turn, so that each round ends with a state on either side of failure.
    for _ in range(4):
        up = dict.fromkeys(names, True)
        for name in rng.sample(names, len(names)):
            if not rule(up | {name: False}):
                assert works(sheets, up) and not works(sheets, up | {name: False})
                break
            up[name] = False


def test_a_series_that_wraps_is_still_a_series():
    (sheet,) = sheets = drawn(cf.Series(*map(unlike, range(40))))
    assert len({shape.top for shape, _ in sheet.blocks()}) > 2
    up = {f"p{i}": True for i in range(40)}
    assert works(sheets, up) and not any(works(sheets, up | {name: False}) for name in up)
    assert "goes on in the next row" in " ".join(sheet.words)


def test_many_unlike_branches_take_several_diagrams():
    sheets, down = drawn(cf.Parallel(*map(unlike, range(60)))), {f"p{i}": False for i in range(60)}
    assert len(sheets) > 2 and not works(sheets, down)
    assert all(works(sheets, down | {name: True}) for name in down)
    words = drawn(cf.KOutOfN(k=50, units=list(map(unlike, range(60)))))[0].words
    assert "50/60" in words and "20 branches" in words


def test_a_large_network_goes_on_in_another_diagram():
    links = [(a, b, unlike(i)) for i, (a, b) in enumerate(grid_links(2, 14))]
    sheets = drawn(cf.Network(links, (0, 0), (1, 13)))
    assert len(sheets) > 1 and all(sheet.of(fill=[NODE_FILL]) for sheet in sheets)
    up = {part.name: True for *_, part in links}
    for column in (0, 6, 12):
        rails = [part.name for a, b, part in links if {a[1], b[1]} == {column, column + 1}]
        assert works(sheets, up | {rails[0]: False})
        assert not works(sheets, up | dict.fromkeys(rails, False))


def test_like_units_are_folded_and_unlike_ones_are_not():
    (sheet,) = drawn(cf.KOutOfN(k=900, n=1000, unit=E))
    assert {"× 1,000 branches", "900/1000"} <= set(sheet.words) and len(sheet.blocks()) == 1
    fans = [cf.Part(f"fan {i}", E) for i in range(1, 7)]
    (sheet,) = drawn(cf.Parallel(*fans))
    assert "× 6 in parallel" in sheet.words and "fan 6" in " ".join(sheet.words)
    assert (
        len(marks(drawn(cf.Parallel(*fans[:3], cf.Part("fan 9", unlike(9).block), *fans[3:])))) == 7
    )
    shown = marks(drawn(cf.Series(cf.Parallel(*fans), fans[2])))
    assert shown.count(("fan 3", "S")) == 2


def test_a_part_within_copies_is_shared_and_a_namesake_is_not():
    text = """
    parts: {bus: {exponential: {rate: 1}}}
    k_out_of_n: {k: 2, n: 3, unit: {series: [{part: bus}, {name: pump, exponential: {rate: 1}}]}}
    """
    sheets = drawn(text)
    assert marks(sheets) == [("bus", "S"), ("pump",)] * 3
    assert "Blocks with no S are separate" in " ".join(sheets[0].words)


@pytest.mark.parametrize(
    ("system", "units", "words"),
    [
        (PAIR, 2, "share a load"),
        (cf.MarshallOlkin(rate1=1, rate2=1, rate12=1), 2, "common shock"),
        (cf.LoadSharing(k=2, n=3, unit=E, loads=[1, 2]), 3, "share a load"),
        (cf.ShockLifetime(shocks=cf.BinomialFailureRate(p=0.1, units=4), rate=1), 4, "every shock"),
        (cf.CopulaRisks({"a": E, "b": E}, copula="gumbel", tau=0.5), 2, "Gumbel copula"),
        (cf.Channels(k=2, n=3, undetected=1e-6, beta=0.05, interval=10), 3, "5% of undetected"),
        (cf.Channels(k=2, n=3, undetected=1e-6, beta=0, interval=10), 0, "2/3"),
        (cf.Standby(E, E, switch=0.9), 0, "probability 0.9"),
    ],
)
def test_dependence_within_a_model_is_marked(system, units, words):
    sheets = drawn(system)
    assert sum("G1" in box for box in marks(sheets)) == units and words in " ".join(sheets[0].words)


def test_copies_of_a_pair_are_said_to_be_groups_of_their_own():
    assert "group of its own" in " ".join(drawn(cf.Series(PAIR, PAIR))[0].words)
    part = cf.Part("pair", PAIR)
    assert "group of its own" not in " ".join(drawn(cf.Series(part, part))[0].words)


def test_blocks_fitted_to_one_file_keep_their_own_names(tmp_path):
    (data := tmp_path / "lives.csv").write_text("time,status\n5,failed\n9,failed\n12,censored\n")
    blocks = [{"name": name, "fitted": {"data": str(data)}} for name in ("left", "right")]
    assert marks(drawn(cf.build_system({"parallel": blocks}))) == [("left",), ("right",)]


@pytest.mark.parametrize("seed", range(3))
def test_a_fault_tree_can_be_read_back(seed):
    rng, words = random.Random(seed), {"atleast": "≥ 2", "cardinality": "2 to 2"}
    made, expected = [], {}
    for i in range(30):
        kind = rng.choice(["and", "or", "or", "nand", "nor", "xor", "iff", "not", "imply", *words])
        pool = [*made[-6:-1], *(unlike(rng.randrange(90)) for _ in range(4))]
        inputs = [*made[-1:], *rng.sample(pool, 3)][: {"not": 1, "imply": 2}.get(kind, 4)]
        made.append(Gate(f"G{i}", kind, tuple(inputs), 2, 2))
        expected[f"G{i}"] = words.get(kind, kind.upper()), [x.name for x in inputs]
    sheets = drawn(FaultTree(made[-1]))
    assert len(sheets) > 1 and gates_of(sheets) == expected


def test_a_gate_with_very_many_inputs():
    sheets = drawn(FaultTree(Gate("top", "or", tuple(map(unlike, range(150))))))
    assert {f"p{i}" for i in range(150)} <= {word for sheet in sheets for word in sheet.words}


def test_a_system_beyond_the_diagrams_shown_says_so():
    system = E
    for _ in range(1500):
        system = cf.Parallel(cf.Series(system, system), E)
    last = sheets_of(diagram_html(system, 3))[-1]
    assert "not drawn" in last.words and "more diagrams than are shown" in " ".join(last.words)


@pytest.mark.parametrize("name", ["냉각수 펌프", "<b>&amp;", '"];x->y', "$x^2$", "a\\N"])
def test_names_stay_text(name):
    network = cf.Network([(name, "t", cf.Part(name, E))], name, "t")
    assert drawn(network)[0].words.count(name) == 2


def test_two_runs_give_the_same_bytes():
    code = "import sys, yaml, cofail; print(ascii(cofail.build_system(yaml.safe_load(sys.argv[1]))._repr_html_()))"
    other = subprocess.check_output(
        [sys.executable, "-c", code, CROSS_TIE], env=os.environ | {"PYTHONHASHSEED": "7"}, text=True
    )
    assert other.strip() == ascii(cf.build_system(parse_yaml(CROSS_TIE, "test"))._repr_html_())


def test_a_reactor_tree_can_be_read_back(public_data):
    tree = cf.read_open_psa(public_data / "fault_trees/pwr/LSSB-2.xml", top="FT85")
    words = {x.name: (x.kind.upper(), [y.name for y in x.inputs]) for x in tree.gates}
    assert gates_of(drawn(tree)) == words
