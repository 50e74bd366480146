"""What the notebook teaches, and what it says of the paper."""

import re

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from ruamel.yaml import YAML

import cofail as cf
from cofail.papers import published
from cofail.papers.multistate_efficiency.claims import claims
from cofail.papers.multistate_efficiency.example import Example
from cofail.papers.multistate_efficiency.parameters import Schema
from cofail.paths import notebook_source
from cofail.reporting import findings
from cofail.reporting.ledger import DIFFERS
from cofail.reporting.report import Report

NAME = "multistate_efficiency"
CELLS = jupytext.read(notebook_source(NAME)).cells


def sources(tag):
    return [c.source for c in CELLS if c.cell_type == "code" and tag in c.metadata.get("tags", [])]


def run(source):
    exec(source, namespace := {"cf": cf, "np": np, "plt": plt})
    return namespace


def offered(start):
    """The one snippet of the prose that starts so."""
    prose = " ".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
    (snippet,) = re.findall(f"`({re.escape(start)}[^`]*)`", prose)
    return snippet


def with_pasted(snippet, in_place_of):
    (cell,) = (source for source in sources("lesson") if in_place_of in source)
    return run(cell.replace(in_place_of, snippet))


@pytest.fixture(autouse=True)
def no_windows(monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)


@pytest.fixture(scope="module")
def example():
    return Example(Schema.checked({}))


@pytest.fixture(scope="module")
def ledger(example):
    return claims(example)


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr("cofail.reporting.report.display", lambda data, **_: outputs.append(data))
    return outputs


def test_the_chain_by_hand_agrees_with_the_library():
    opening = run("\n".join(sources("opening")))
    for amounts, total in zip(opening["delivered"].values(), opening["totals"], strict=True):
        assert abs(amounts.mean() - total) < 3 * amounts.std() / np.sqrt(len(amounts))
    none, first, second, third = opening["totals"]
    assert first > second > third > none


def test_the_offered_efficiencies_work_in_the_cell_that_they_are_for():
    own = "lambda working, t: np.exp(-(6 - working) * t)"
    printed = [float(value) for value in published(NAME)["4.4"]]
    assert with_pasted(own, own)["totals"] == pytest.approx(printed, abs=1e-5)
    lives = with_pasted(offered("lambda working, t: 1"), own)
    assert lives["totals"][0] == pytest.approx(lives["system"].mean())
    assert np.argmax(with_pasted(offered("lambda working, t: 0.95"), own)["totals"]) == 4


@pytest.mark.parametrize("start", ["cf.Weibull(", "cf.WeibullLoadSharing("])
def test_the_offered_lives_work_in_the_cell_that_they_are_for(start):
    cell = with_pasted(f"life = {offered(start)}", "life = cf.FromHazard(lambda t: t + 1)")
    # Two of five work until the fourth failure, which is the next to last.
    lives = np.sort(cell["life"].ppf(np.random.default_rng(0).random((400, 5))))[:, 3]
    assert cell["system"].mean() == pytest.approx(lives.mean(), abs=4 * lives.std() / 20)


def test_the_solutions_agree_with_the_library_and_with_their_text():
    first, second, third = map(run, sources("solution"))
    assert first["mttfs"] == pytest.approx([13 / 3, 14 / 3, 17 / 3])
    assert second["area"] == pytest.approx(second["exact"], abs=2e-6)
    none, *_, last = map(float, published(NAME)["4.6"])
    assert 1.5 * none < second["area"] < last
    assert third["least_share"] == pytest.approx(1 - 0.4 ** (1 / 3))
    assert [choice.repairs_at for choice in third["choices"].values()] == [(4,), (1,)]


def test_the_tables_mark_the_cells_that_the_ledger_disputes(example, ledger, shown):
    example.show_tables(Report(NAME, []))
    marked = re.findall(r"†([\d.]+)", "".join(output.get("text/html", "") for output in shown))
    assert marked == [row.published for row in ledger if row.published and row.verdict == DIFFERS]
    assert marked == ["0.366638", "0.364935", "0.403329", "0.21741"]


def test_each_finding_has_the_rank_of_the_rule(ledger):
    findings.check_ranks(ledger)
    assert {row.topic: row.finding.rank for row in ledger if row.verdict == DIFFERS} == {
        "Table 4.1": findings.SLIP,
        "Table 4.3": findings.SLIP,
        "Table 4.6": findings.CHANGES_A_RESULT,
        "Theorem 2.1": findings.SLIP,
        "Conclusions": findings.OUR_ASSUMPTION,
    }
    (assumed,) = (row for row in ledger if row.is_assumed)
    assert "our reading" in assumed.note and "right in all their examples" in assumed.note


def test_the_other_reading_of_the_unstated_efficiencies_explains_no_entry(example):
    """So the slips of Tables 4.1 and 4.3 do not rest on our inference."""
    for case in example.cases[:3]:
        totals = [
            cf.total_efficiency(case.system, lambda m, t: np.exp(-(6 - m) * t), plan)
            for plan in case.plans.values()
        ]
        assert max(totals) < 0.95 * min(map(float, published(NAME)[case.number]))


def test_captions_follow_the_parameters(shown):
    law = {"level": [1, 0.8, 0.5], "decay_per_failure": 0.25}
    values = {"k": 1, "n": 3, "unit": {"exponential": {"rate": 1}}, "efficiency": law}
    example = Example(params := Schema.checked(values))
    words = "1 in state 3, 0.8 exp(−0.25 t) in state 2 and 0.5 exp(−0.5 t) in state 1"
    assert words in example.efficiency_caption(as_in_paper=False)
    assert "State 2 comes twice" in example.time_line_caption(with_repair=True)
    example.show_tables(Report(NAME, params.changed()))
    assert words in str(shown) and "printed" not in str(shown) and "†" not in str(shown)


def test_repairs_that_tie_are_all_named():
    """With a constant hazard and an output in proportion, every stay delivers the same."""
    unit = {"exponential": {"rate": 1}}
    params = Schema.checked({"k": 3, "n": 6, "unit": unit, "efficiency": {"level": "proportional"}})
    assert "any of **failures 1, 2, 3 and 4**, which tie" in Example(params).best_text()


def test_the_offered_unit_and_the_decay_that_is_left_out():
    unit = YAML(typ="safe").load(offered("{weibull"))
    case = Example(Schema.checked({"unit": unit, "efficiency": {"level": "proportional"}})).shown
    assert case.system.unit.mean() == pytest.approx(np.sqrt(np.pi) / 2)
    assert case.efficiency(case.system.k, 3.0) == case.system.k / case.system.n
