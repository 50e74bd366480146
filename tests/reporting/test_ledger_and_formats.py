import io
import itertools

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.reporting import ledger
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.formats import figure, table_csv, table_html

NAMES = ["=1+1", "<b>x</b>", "$a_$", "베어링", "_hidden"]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (ledger.digits("a", "0.120", 0.1209), "reproduced"),
        (ledger.digits("a", "0.120", 0.1211), "differs"),
        (ledger.digits("a", "0.120", 0.1219, iterated=True), "reproduced"),
        (ledger.digits("a", "5.68e-7", 5.70e-7), "differs"),
        (ledger.digits("a", "1", np.nan), "differs"),
        (ledger.simulated("a", "0.5000", 0.539, 0.01), "reproduced"),
        (ledger.simulated("a", "0.5000", 0.541, 0.01), "differs"),
        (ledger.formula("a", [1e9, 1e-9], [1e9, 1.1e-9]), "differs"),
        (ledger.formula("a", [1, np.nan], [1, 2]), "differs"),
        (ledger.cases("a", [True, True, False], ""), "differs"),
        (ledger.cases("a", [True, True, False], "", tendency=True), "reproduced"),
        (ledger.cases("a", [True, False], "", tendency=True), "differs"),
    ],
)
def test_verdicts_follow_from_the_rules(claim, verdict):
    assert claim.verdict == verdict


@pytest.mark.parametrize(
    ("claim", "known", "message"),
    [
        (ledger.digits("a", "1", 9, reason="why"), [], "new differences"),
        (ledger.digits("a", "1", 1), ["a"], "have gone"),
        (ledger.digits("a", "1", 9), ["a"], "no reason"),
    ],
)
def test_a_change_in_the_differences_fails(claim, known, message):
    with pytest.raises(ledger.LedgerError, match=message):
        ledger.check_known([claim], known)


def test_a_high_reliability_is_never_shown_as_one():
    assert [figure(x) for x in (1 - 2e-9, 1, 1234567.8, -1.5e-7)] == [
        "0.999999998",
        "1",
        "1,234,568",
        "−1.5×10⁻⁷",
    ]


def test_names_stay_text_in_tables():
    table = pd.DataFrame({"@name": [*NAMES, "-0.5"], "value": -1.0})
    back = pd.read_csv(io.BytesIO(table_csv(table)))
    assert back["'@name"].tolist() == ["'=1+1", *NAMES[1:], "-0.5"]
    assert "<b>" not in table_html(table, 4)


@pytest.mark.filterwarnings("error")  # as for a glyph that no font has
def test_names_stay_text_in_charts():
    picture = chart(Panel("x", "y", [Line(name, [0, 1], [0, 1]) for name in NAMES]))
    assert picture.render()["png"].startswith(b"\x89PNG")
    assert [text.get_text() for text in picture.figure.legends[0].get_texts()] == NAMES


@pytest.mark.parametrize("depth", [1, 3, 12])
def test_no_label_of_a_diagram_overlaps_another(depth):
    block = {"name": "a rather long name for one small part", "exponential": {"rate": 1}}
    for level in range(depth):
        voted = {
            "name": NAMES[level % 5],
            "k_out_of_n": {"k": 2, "n": 3 + 20 * level, "unit": block},
        }
        block = {"series": [voted, {"marshall_olkin": {"rate1": 1, "rate2": 1, "rate12": 1}}]}
    picture = block_diagram(cf.build_system(block))
    picture.render()
    boxes = [text.get_window_extent() for text in picture.figure.axes[0].texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
