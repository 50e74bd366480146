"""What the notebook teaches, and what it says of the paper."""

import re

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from ruamel.yaml import YAML
from scipy.integrate import solve_ivp

import cofail as cf
from cofail.papers import published
from cofail.papers.multistate_efficiency import paper_claims
from cofail.papers.multistate_efficiency.parameters import Schema
from cofail.paths import notebook_source
from cofail.reporting import findings
from cofail.reporting.ledger import DIFFERS
from support import in_process

NAME = "multistate_efficiency"
CELLS = jupytext.read(notebook_source(NAME)).cells
# The hazard of each of the paper's tables, and its states.
HAZARDS = [lambda t: t + 1, lambda t: 1, lambda t: 0.8 * t**-0.2]
EXAMPLES = [(hazard, states) for states in ([4, 3, 2, 1], [5, 4, 3, 2]) for hazard in HAZARDS]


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
def paper(tmp_path_factory):
    return in_process.run(NAME, tmp_path_factory.mktemp("paper"))


@pytest.fixture(scope="module")
def ledger():
    return paper_claims()


def by_forward_equations(hazard, stages):
    """The total of the paper's efficiency, from differential equations for each stay's chance."""
    stages = np.array(stages)

    def change(log_t, values):
        t, chances = np.exp(log_t), values[:-1]
        leaving = stages * hazard(t) * chances
        arriving = np.append(0, leaving[:-1])
        output = chances @ np.exp((stages - stages[0] - 1) * t)
        return t * np.append(arriving - leaving, output)

    start = np.eye(len(stages) + 1)[0]
    return solve_ivp(change, np.log([1e-13, 30]), start, "DOP853", rtol=1e-9, atol=1e-12).y[-1, -1]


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


def test_the_typed_density_gives_table_4_4():
    cell = with_pasted("by_theorem", "by_theorem")
    assert cell["by_theorem"] == pytest.approx(cell["by_library"], abs=1e-8)
    assert f"{cell['by_theorem']:.5f}" == published(NAME)["4.4"][0]


def test_the_typed_chain_gives_table_4_4_for_any_plan():
    cell = with_pasted("[5, 4, 4, 3, 2]", "[5, 4, 4, 3, 2]")
    assert f"{cell['by_chain']:.6f}" == f"{cell['by_library']:.6f}" == "0.371763"
    last = with_pasted("[5, 4, 3, 2, 2]", "[5, 4, 4, 3, 2]")
    assert f"{last['by_chain']:.5f}" == published(NAME)["4.4"][4]


@pytest.mark.parametrize("number", range(1, 7))
def test_each_table_and_its_ledger_rows_agree_with_differential_equations(paper, ledger, number):
    hazard, states = EXAMPLES[number - 1]
    chains = [states] + [sorted([*states, again], reverse=True) for again in states]
    expected = pytest.approx([by_forward_equations(hazard, chain) for chain in chains], rel=1e-7)
    assert list(paper.table(f"table-4.{number}")["total efficiency"]) == expected
    assert [row.computed for row in ledger if row.topic == f"Table 4.{number}"] == expected


def test_the_page_and_the_files_mark_the_cells_that_the_ledger_disputes(paper, ledger):
    disputed = [row.published for row in ledger if row.published and row.verdict == DIFFERS]
    assert disputed == ["0.366638", "0.364935", "0.403329", "0.21741"]
    assert re.findall(r"†([\d.]+)", paper.html) == disputed
    files = pd.concat(paper.table(f"table-{number}", dtype=str) for number in published(NAME))
    assert list(files.printed[files.disputed.notna()]) == disputed
    assert set(files.disputed.dropna()) == {"printed"}


def test_the_first_screen_names_the_one_finding_that_changes_a_result(ledger):
    (warning,) = re.findall(r"(?s)\*\*Do not rely on\*\*.*?\n\n", CELLS[0].source)
    (row,) = (r for r in ledger if r.finding and r.finding.rank == findings.CHANGES_A_RESULT)
    best = next(r for r in ledger if r.item == f"{row.topic}: repair at failure 1")
    assert row.item.endswith("no repair") and f"{row.topic}'s total with no repair" in warning
    assert f"it is {row.computed:.5f}, not the printed {row.published}" in warning
    ours, theirs = best.computed / row.computed - 1, best.claimed / row.claimed - 1
    assert f"gains {ours:.0%} and not {theirs:.0%}" in warning


def test_the_conclusions_and_the_evidence_for_each_finding(paper, ledger):
    verdicts = list(paper.table("conclusions").verdict)
    assert verdicts == ["holds in part", *["holds"] * 4, "depends on the reading"]
    prose = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
    headings = re.findall(r"(?m)^#+ (.+)$", prose)
    assert {finding.evidence for finding in findings.ranked(ledger)} <= set(headings)


def test_the_figures_hold_the_papers_efficiencies_and_the_chains_mean_stays(paper):
    curves = paper.table("figure-2.1", index_col="t")
    assert list(curves) == ["5 working", "4 working", "3 working", "failed"]
    assert curves.iloc[:, :3].to_numpy() == pytest.approx(
        np.exp(-np.outer(curves.index, [1, 2, 3]))
    )
    for name, states in (("figure-2.2", [5, 4, 3, 2]), ("figure-3.1", [5, 4, 4, 3, 2])):
        life = paper.table(name)
        ends = life["time S"].to_numpy()
        assert list(life.state) == states
        assert np.diff(ends**2 / 2 + ends, prepend=0) == pytest.approx(1 / np.array(states))
        assert life["gap T"].cumsum().to_numpy() == pytest.approx(ends)
    assert list(life.failure[life.event == "minimal repair"]) == [2]


def test_the_map_agrees_with_the_search_and_with_its_text(paper):
    points = paper.table("best-repair-map")
    system = cf.KOutOfN(k=2, n=5, unit=cf.FromHazard(HAZARDS[0]))
    life = system.median()
    near_the_border = points[points["loss q"].between(0.03, 0.22)]
    for d, q, best in near_the_border.sample(8, random_state=0).to_numpy():
        plan = cf.best_repairs(
            system, lambda m, t, d=d, q=q: (1 - q) ** (5 - m) * np.exp(-d * t / life)
        )
        assert plan.repairs_at == (best,)
    unfading = points[points["decay d"] == 0]
    (percent,) = re.findall(r"about \*\*(\d+)%", " ".join(cell.source for cell in CELLS))
    expected = np.where(unfading["loss q"] >= int(percent) / 100, 1, 4)
    assert list(unfading["best failure"]) == list(expected)


def test_edited_lines_change_the_figures_and_tables_which_then_judge_no_paper(
    paper, tmp_path, monkeypatch
):
    source = notebook_source(NAME).read_text(encoding="utf-8")
    source = source.replace("return level * np.exp(", "return 2 * level * np.exp(")
    source = source.replace("repaired_failure = min(2,", "repaired_failure = min(3,")
    (copy := tmp_path / "copy.py").write_text(source, encoding="utf-8")
    monkeypatch.setattr(in_process, "notebook_source", lambda name: copy)
    edited = in_process.run(NAME, tmp_path / "out")
    for name, column in (("figure-2.1", "4 working"), ("table-4.4", "total efficiency")):
        assert list(edited.table(name)[column]) == pytest.approx(
            list(2 * paper.table(name)[column])
        )
    assert list(edited.table("figure-3.1").state) == [5, 4, 3, 3, 2]
    assert "printed" in paper.table("table-4.4") and "printed" not in edited.table("table-4.4")
    assert "There is no ledger" in edited.prose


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


def test_the_other_reading_of_the_unstated_efficiencies_explains_no_entry():
    """So the slips of Tables 4.1 and 4.3 do not rest on our inference."""
    for number, unit in enumerate(Schema.checked({}).unit_blocks, start=1):
        system = cf.KOutOfN(k=1, n=4, unit=unit.lifetime)
        totals = [
            cf.total_efficiency(system, lambda m, t: np.exp(-(6 - m) * t), plan)
            for plan in ([], [1], [2], [3], [4])
        ]
        assert max(totals) < 0.95 * min(map(float, published(NAME)[f"4.{number}"]))


def test_a_rerun_follows_its_parameters_and_names_all_repairs_that_tie(tmp_path):
    """With a constant hazard and an output in proportion, every stay delivers the same."""
    unit = {"name": "$1 *pump*", "exponential": {"rate": 1e-6}}
    values = {"k": 3, "n": 6, "unit": unit, "efficiency": {"level": "proportional"}}
    rerun = in_process.run(NAME, tmp_path, **values, repairs_at=[1, 2], repair_cost=1000)
    stay = 1e6 / 6
    table = rerun.table("table-4.1")
    assert list(table) == ["plan", "total efficiency", "gain over no repair (%)"]
    assert list(table["total efficiency"]) == pytest.approx([4 * stay] + [5 * stay] * 4)
    assert "**failures 1, 2, 3 and 4**" in rerun.prose
    plans = rerun.table("repair-plans", index_col="plan")
    assert plans.loc["yours", "net of cost"] == pytest.approx(6 * stay - 2000)
    assert list(rerun.table("figure-2.2")["gap T"]) == pytest.approx(1e6 / np.array([6, 5, 4, 3]))
    assert list(rerun.table("figure-2.1").iloc[-1, 1:]) == pytest.approx(
        [1, 5 / 6, 4 / 6, 3 / 6, 0]
    )
    assert "*pump*" not in rerun.prose and "†" not in rerun.html


def test_the_offered_unit_and_the_decay_that_is_left_out():
    unit = YAML(typ="safe").load(offered("{weibull"))
    params = Schema.checked({"unit": unit, "efficiency": {"level": "proportional"}})
    assert params.unit_blocks[0].lifetime.mean() == pytest.approx(np.sqrt(np.pi) / 2)
    assert params.efficiency.terms(2, 5)[2] == (2 / 5, 0)
