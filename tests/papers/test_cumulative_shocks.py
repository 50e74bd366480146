"""Lim's notebook: what its ledger tests, and what its fixed prose asserts."""

import ast
import itertools
import re

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize, stats

import cofail as cf
from cofail.estimation.shocks.count import PLAUSIBLE_FALL
from cofail.papers import published
from cofail.papers.cumulative_shocks import printed
from cofail.papers.cumulative_shocks.claims import paper_claims
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.cumulative_shocks.trend_claims import trend_claims
from cofail.paths import notebook_source
from cofail.reporting.findings import check_ranks
from support import in_process

NAME = "cumulative_shocks"
SOURCE = notebook_source(NAME).read_text(encoding="utf-8")
FIRST = "Section 4.2: model 1-1, incomplete data, "
SMALL = {
    "study_alphas": {"1-3": 1},
    "study_units": 1,
    "study_p": 1e-9,
    "study_shocks": 2,
    "replicates": 5,
    "trend_alphas": {"1-1": 0.25},
    "examples": {"model": "1-1", "units": 2, "p": 0.001, "alpha": 0.1, "shocks": 3},
}


@pytest.fixture(scope="module")
def rows():
    return {claim.item: claim for claim in paper_claims(Schema.checked({}))}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return in_process.run_quickly(NAME, tmp_path_factory.mktemp("lim"))


def run_edited(tmp_path, monkeypatch, old, new, **values):
    assert SOURCE.count(old) == 1
    (copy := tmp_path / "edited.py").write_text(SOURCE.replace(old, new), encoding="utf-8")
    monkeypatch.setattr(in_process, "notebook_source", lambda _: copy)
    return in_process.run_quickly(NAME, tmp_path / "out", **values)


def run_cells(tag, monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", plt.close)
    namespace = {"np": np, "plt": plt, "cf": cf}
    for cell in jupytext.read(notebook_source("cumulative_shocks")).cells:
        if cell.cell_type == "code" and tag in cell.metadata.get("tags", []):
            exec(cell.source, namespace)
    return namespace


def test_em_as_the_paper_states_it_leaves_the_printed_values_for_ours(rows):
    seen, k = np.array([1, 2, 3, 4, 5, 6, 6, 6, 6]), np.arange(1.0, 11)
    point = np.array([np.log(0.00122905), 1.464732])
    for _ in range(30):
        x, weights = printed.placements(seen, 8, np.exp(point[0] * k ** -point[1]))

        def equations(z, expected=weights @ x):
            u = k ** -z[1]
            sides = printed.likelihood_equations("1", expected, 8, np.exp(z[0]), u, -u * np.log(k))
            return [left - right for left, right in sides]

        point = optimize.root(equations, point).x
    assert rows[f"{FIRST}p"].computed == pytest.approx(np.exp(point[0]), rel=1e-5)
    assert rows[f"{FIRST}alpha"].computed == pytest.approx(point[1], rel=1e-5)
    for name in ("p", "alpha", "log-likelihood, read as Q"):
        row = rows[FIRST + name]
        assert (row.verdict, row.finding.rank) == ("differs", "our assumption")
        assert "Our explanation" in row.note
    assert rows[f"{FIRST}n"].verdict == "reproduced"


def test_the_maximum_of_q_has_the_printed_values(page):
    table = page.table("estimators").set_index(["model", "estimator"])
    ours, theirs = (table.loc["1-1", name] for name in ("maximum of Q(θ|θ)", "as printed"))
    assert (ours.p, ours.alpha) == pytest.approx((theirs.p, theirs.alpha), rel=1e-3)
    assert ours.q == pytest.approx(theirs.q, abs=1e-6)


def test_the_differences_are_the_known_ones_and_ranked_by_the_rule(rows):
    check_ranks(list(rows.values()))
    differing = [row for row in rows.values() if row.verdict == "differs"]
    assert {row.item for row in differing} <= set(
        published("known_differences")["cumulative_shocks"]
    )
    assert all(row.finding and row.reason for row in differing)
    assert rows["Section 4.3: model 1-2, α = 0.007, n = 200, Q_sys, constant"].finding.rank == (
        "changes a result"
    )


def test_the_ratio_rows_follow_the_model():
    other = Schema.checked({"trend_p": 0.001})
    ratios = [claim for claim in trend_claims(other) if claim.item.endswith("ratio")]
    g = 0.001 ** (np.arange(1, 201) ** -0.3)
    expected = printed.paper_unavailability(g[-1]) / printed.paper_unavailability(g.mean())
    assert len(ratios) == 6
    assert ratios[0].computed == pytest.approx(expected)


def test_the_factor_in_the_prose_is_that_of_the_formula():
    g = np.linspace(0.001, 1, 50)
    factor = 1 + 172 * (1 - g) ** 4 + 256 * (1 - g) ** 12
    np.testing.assert_allclose(factor, printed.paper_unavailability(g) / g**4)


def test_the_first_screen_names_what_changes_a_result(page):
    warning = re.search(r"\*\*Do not rely on\*\*.*?\n#\n", SOURCE[:800], re.DOTALL)[0]
    found = page.table("findings").query("rank == 'changes a result'")
    assert list(found.finding) == [
        "The formula Q_sys overstates the unavailability",
        "Values quoted for one α belong to the other",
    ]
    assert "model 1-2 at α = 0.007, but they are those of α = 0.008" in found.summary.iloc[1]
    assert all(words in warning for words in ("Q_sys", "over 100 times", "0.007", "0.008"))
    for number in range(5, 11):
        fours = page.table(f"figure-{number}").query("m == 4")
        assert (fours["Q_sys, at n"] > 100 * fours["exact, at n"]).all()


def test_each_finding_links_to_a_heading_that_exists(page):
    headings = re.findall(r"(?m)^# #+ (.+)$", SOURCE)
    linked = re.findall(r"See \[(.+?)\]\(<#", page.prose)
    assert len(linked) >= 5 and set(linked) <= set(headings)


def test_every_chart_has_its_numbers(page):
    charts = list(page.folder.glob("*.png"))
    assert len(charts) > 10 and all(chart.with_suffix(".csv").exists() for chart in charts)


def test_figure_6_against_the_model_by_hand(page):
    table = page.table("figure-6").query("alpha == 0.008 and m == 4").set_index("n")
    g = 0.0001 ** np.exp(-0.008 * np.arange(200))
    np.testing.assert_allclose(table["exact, at n"], g**4, rtol=1e-8)
    np.testing.assert_allclose(table["Q_sys, at n"], printed.paper_unavailability(g), rtol=1e-8)
    markers = table["exact, constant"].dropna().to_dict()
    assert markers == pytest.approx(
        {n: g[:n].mean() ** 4 for n in (20, 50, 100, 200)}, rel=1e-8, abs=0
    )


def test_the_tables_mark_the_disputed_values_on_the_page_and_in_their_files(page):
    marked = {
        name: list(page.table(name).disputed.dropna())
        for name in ("printed-fits", "estimators", "printed-summary")
    }
    assert marked == {
        "printed-fits": ["p alpha q"],
        "estimators": ["p alpha q"],
        "printed-summary": ["printed last", "printed ratio", "printed ratio"],
    }
    assert page.html.count("†") == 9


def test_q_never_stands_under_loglik(page):
    table = page.table("printed-fits").set_index(["model", "record", "source"])
    theirs, ours = (table.loc["1-1", "no zeros", source] for source in ("the paper", "ours"))
    assert np.isnan(theirs.loglik) and theirs.q == -10.936013
    g = ours.p ** (np.arange(1, 11) ** -ours.alpha)
    placements, _ = printed.placements(np.array([1, 2, 3, 4, 5, 6, 6, 6, 6]), 8, g)
    assert ours.loglik == pytest.approx(
        np.log(stats.binom.pmf(placements, 8, g).prod(axis=1).sum())
    )


def test_a_changed_formula_changes_its_figure(tmp_path, monkeypatch):
    old = "return q4 + 4 * q3 * q1 + 3 * q2**2 + q1**4"
    edited = run_edited(tmp_path, monkeypatch, old, "return 2 * q4", **SMALL)
    fours = edited.table("figure-5").query("m == 4")
    np.testing.assert_allclose(fours["Q_sys, at n"], 2 * fours["exact, at n"], rtol=1e-8)
    assert "†" not in edited.html and "disputed" not in edited.table("estimators")


def test_a_changed_formula_stands_beside_no_printed_value(tmp_path, monkeypatch):
    edited = run_edited(tmp_path, monkeypatch, "3 * q2**2 + q1**4", "q1**4")
    assert "a cell has been changed" in edited.prose and "printed ratio" not in edited.html


def test_a_changed_study_judges_no_paper(tmp_path, monkeypatch):
    edited = run_edited(tmp_path, monkeypatch, "alphas=params.study_alphas", 'alphas={"2-1": [1]}')
    assert set(edited.table("figure-2").alpha) == {1}
    assert "a cell has been changed" in edited.prose


def test_no_cell_takes_the_name_of_a_parameter():
    below = ast.parse(SOURCE[SOURCE.index("## What held and what did not") :])
    outside_functions = [node for node in below.body if not isinstance(node, ast.FunctionDef)]
    names = (n for node in outside_functions for n in ast.walk(node) if isinstance(n, ast.Name))
    assigned = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    assert "trends" in assigned and not assigned & set(Schema.model_fields)


def test_records_with_lethal_shocks_are_sent_to_the_report_that_has_that_model(tmp_path):
    (file := tmp_path / "d.csv").write_text("failures,count\n0,80\n1,16\n2,2\n4,3\n")
    found = in_process.run_quickly(NAME, tmp_path / "out", data=str(file), **SMALL)
    assert "Lethal shocks fit these records better" in found.prose
    assert list(found.table("data-sizes").seen) == [80, 16, 2, 0, 3]


def test_the_opening_by_hand_is_the_librarys_fit_and_the_top_of_the_likelihood(monkeypatch):
    cell = run_cells("opening", monkeypatch)
    assert cell["pace"] == pytest.approx(cell["fit"].params["alpha"], abs=1e-4)
    every = [x for x in itertools.product(range(5), repeat=6) if [*filter(None, x)] == [1, 1, 2, 3]]
    assert sorted(map(tuple, cell["placements"])) == every

    def loss(pace):
        return -np.log(stats.binom.pmf(every, 4, cell["g"](pace)).prod(axis=1).sum())

    best = optimize.minimize_scalar(loss, bounds=(0, 2))
    assert cell["pace"] == pytest.approx(best.x, abs=1e-4)


@pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
def test_the_lessons_need_nothing_of_the_parameters(monkeypatch, capsys):
    assert "params" not in run_cells("lesson", monkeypatch)
    out = capsys.readouterr().out
    assert "nan" not in out
    by_hand, by_library = re.findall(r"By (?:hand|cofail): +(n = .*)", out)
    assert by_hand == by_library == "n = 10, p = 0.00237, α = 1.4010"


def test_what_the_last_solution_says():
    known = {"units": 4, "model": "1-2", "zeros_recorded": False}
    free, held = (
        [cf.fit_cumulative_shock([1, 1, 2, 3], shocks=n, p=p, **known) for n in range(4, 11)]
        for p in (None, 0.02)
    )
    assert np.ptp([fit.loglik for fit in free]) < PLAUSIBLE_FALL / 10
    assert free[-1].params["p"] < 1e-6 * free[0].params["p"]
    assert 0 < np.argmax([fit.loglik for fit in held]) < 6
    assert np.ptp([fit.loglik for fit in held]) < PLAUSIBLE_FALL
