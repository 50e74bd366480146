"""Lim's notebook: what its ledger tests, and what its fixed prose asserts."""

import itertools

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import optimize, stats

import cofail as cf
from cofail.estimation.shocks.count import PLAUSIBLE_FALL
from cofail.papers import published
from cofail.papers.cumulative_shocks import printed
from cofail.papers.cumulative_shocks.claims import claims
from cofail.papers.cumulative_shocks.example_claims import show_estimators, show_printed_fits
from cofail.papers.cumulative_shocks.examples import Examples
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.cumulative_shocks.trend_claims import show_printed_summary, trend_claims
from cofail.papers.cumulative_shocks.trends import Trends, excess_factor
from cofail.paths import notebook_source
from cofail.reporting.findings import check_ranks
from cofail.reporting.report import Report

PARAMS = Schema.checked({})
FIRST = "Section 4.2: model 1-1, incomplete data, "


@pytest.fixture(scope="module")
def examples():
    return Examples(PARAMS)


@pytest.fixture(scope="module")
def rows(examples):
    return {claim.item: claim for claim in claims(examples, Trends(PARAMS))}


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
    for name in ("p", "alpha", "log-likelihood"):
        row = rows[FIRST + name]
        assert (row.verdict, row.finding.rank) == ("differs", "changes a result")
        assert "Our explanation" in row.note
    assert rows[f"{FIRST}n"].verdict == "reproduced"


def test_the_maximum_of_q_has_the_printed_values(examples):
    table = examples.estimators(with_printed=True).set_index(["model", "estimator"])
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
    assert rows["Section 4.3: model 1-2, α = 0.007, n = 200, paper's, constant"].finding.rank == (
        "changes a result"
    )


def test_the_ratio_rows_follow_the_model():
    other = Schema.checked({"trend_p": 0.001})
    ratios = [
        c for c in trend_claims(Trends(other).table, other.trend_alphas) if c.item.endswith("ratio")
    ]
    g = 0.001 ** (np.arange(1, 201) ** -0.3)
    expected = printed.paper_unavailability(g[-1]) / printed.paper_unavailability(g.mean())
    assert len(ratios) == 6
    assert ratios[0].computed == pytest.approx(expected)


def test_one_factor_gives_both_sizes_of_the_excess():
    g = np.linspace(0.001, 1, 50)
    np.testing.assert_allclose(excess_factor(g), printed.paper_unavailability(g) / g**4)
    assert (excess_factor(0), excess_factor(1)) == (429, 1)
    trends = Trends(PARAMS)
    last = trends.at_last_shock()
    at_n = last["paper's, at n"] / last["exact, at n"]
    at_mean = last["paper's, constant"] / last["exact, constant"]
    assert f"the factor {at_n.min():.0f} to {at_n.max():.0f}." in trends.text()
    assert f"it is {at_mean.iloc[0]:.0f} at the mean" in trends.text()


@pytest.mark.parametrize("changed", [[], ["seed"]])
def test_tables_mark_the_rows_that_differ_and_only_in_a_run_of_the_paper(examples, changed):
    report, shown = Report("cumulative_shocks", changed), {}
    report._show_table = lambda name, html, *_: shown.update({name: html.count("†")})
    show_printed_fits(report, examples)
    show_estimators(report, examples)
    show_printed_summary(report, Trends(PARAMS))
    of_paper = {"printed-fits": 3, "estimators": 3, "printed-summary": 3}
    assert shown == ({"estimators": 0} if changed else of_paper)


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
    assert "nan" not in capsys.readouterr().out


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
