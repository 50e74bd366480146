"""What the page on Weibull load sharing marks, ranks and says."""

import contextlib
import io
import re

import jupytext
import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail import paths
from cofail.estimation.fit import STATUSES
from cofail.papers.weibull_load_sharing.claims import claims, study_claims
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.papers.weibull_load_sharing.study import Study, pair_caption, printed_tables
from cofail.papers.weibull_load_sharing.table_claims import CELL
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, SLIP, check_ranks
from cofail.reporting.ledger import DIFFERS
from cofail.reporting.report import Report

NAME = "weibull_load_sharing"


class Kept(Report):
    """A report that keeps its tables' HTML."""

    def __init__(self, params):
        super().__init__(NAME, params.changed())
        self.tables = {}

    def _show_table(self, name, html, caption, folded=False):
        self.tables[name] = html


def study_of(cells, **changes):
    params = Schema.checked(changes)
    return Study(params, Kept(params), cells, mismatched=cells)


def echo(replicates=10_000):
    """A study that finds exactly what the paper prints, for a test to disturb."""
    table = printed_tables()
    counts = dict.fromkeys(STATUSES, 0) | {"converged": replicates}
    found = {name: table[f"printed_{name}"].astype(float) for name in ("bias", "mse")}
    return table[CELL].assign(**found, bias_se=1e-4, mse_se=1e-6, **counts)


def at(cells, *cell):
    return (cells[CELL] == cell).all(axis=1)


def shown(study):
    """Each table's rows of numbers, without the two columns that name the row."""
    study.show_tables()
    return {
        name: [
            re.findall(r"<td[^>]*>(.*?)</td>", row)[2:]
            for row in html.split("<tbody>")[1].splitlines()
        ]
        for name, html in study.report.tables.items()
    }


def marked(study):
    return {
        (name, i, j)
        for name, rows in shown(study).items()
        for i, row in enumerate(rows)
        for j, text in enumerate(row)
        if "†" in text
    }


def test_just_the_values_that_differ_are_marked_and_ranked():
    cells = echo()
    # The standard error of a difference is √11 of ours at 1,000 replicates, and √21 at 500.
    cells.loc[at(cells, 1, 0.5, 50, 0.7), "bias"] += 4 * 1e-4 * 4
    cells.loc[at(cells, 2, 3, 20, 0.9), "mse"] /= 2
    cells.loc[at(cells, 0.5, 0.3, 20, 0.5), "bias"] += 4 * 1e-4 * 3
    study = study_of(cells)
    assert marked(study) == {("table-2", 7, 5), ("table-3", 19, 3)}
    rows = study_claims(study)
    check_ranks(rows)
    assert {
        c.item: c.finding.rank for c in rows if c.verdict == DIFFERS and "Table" in c.topic
    } == {
        "Table 2: bias at φ = 0.5, n = 50, R = 0.7": OUR_ASSUMPTION,
        "Table 3: MSE at φ = 3, n = 20, R = 0.9": CHANGES_A_RESULT,
    }


def test_a_quick_run_marks_nothing():
    study = study_of(echo(500).assign(bias=1.0), quick=True)
    assert study.report.is_paper
    assert marked(study) == set()
    assert "too few samples" in study.what_is_tested()


def test_the_three_tables_have_one_number_format():
    cells = echo()
    cells.loc[0, "bias"] = -3e-9
    texts = [text for rows in shown(study_of(cells)).values() for row in rows for text in row]
    assert len(texts) == 3 * 20 * 8
    assert all(re.fullmatch(r"(<mark>†)?−?0\.\d{5}(</mark>)?", text) for text in texts)


@pytest.mark.parametrize(
    ("elsewhere", "rank"), [(0.002, OUR_ASSUMPTION), (0.004, CHANGES_A_RESULT)]
)
def test_a_conclusion_that_holds_on_average_rests_on_our_reading(elsewhere, rank):
    cells = echo()
    cells["mse"] = np.where(cells["shape"] == 1, elsewhere, 0.003)
    cells.loc[at(cells, 1, 1, 20, 0.5), "mse"] = 0.005
    rows = study_claims(study_of(cells))
    (row,) = (c for c in rows if c.item.endswith("least at β = 1"))
    assert (row.verdict, row.finding.rank) == (DIFFERS, rank)
    check_ranks(rows)


def test_the_misprinted_score_is_a_step_whose_estimator_holds():
    rows = {claim.item: claim for claim in claims()}
    assert rows["Estimators: score for λ at φ = 1"].finding.rank == SLIP
    assert rows["Estimators: equation for λ at φ = 1"].verdict != DIFFERS
    check_ranks(list(rows.values()))


def test_another_study_is_described_by_its_own_values():
    grid = {"shapes": [1.5, 3], "loads": [2], "sizes": [7], "reliabilities": [0.8]}
    study = study_of(cf.load_sharing_study(**grid, replicates=30), **grid, replicates=30)
    assert "at β = 3, with φ = 2, and n = 7." in study.mse_caption()
    assert "at n = 7, with β = 1.5 and 3, and φ = 2." in study.hypothesis_caption()
    assert "does not test" in study.what_is_tested()
    texts = [study.overview, study.mse_caption, study.hypothesis_caption, study.hypothesis_verdict]
    assert not any(re.search("printed|ledger|band", text()) for text in texts)
    assert marked(study) == set()


def test_the_caption_follows_the_pairs_that_are_drawn():
    pairs = [cf.WeibullLoadSharing(rate=0.25, shape=4, load=load) for load in (1.5, 6)]
    both, one = (pair_caption(Schema.checked({}), drawn) for drawn in (pairs, pairs[:1]))
    assert "λ = 0.25 per h, with β = 4, and φ = 1.5 and 6." in both
    assert "lower the curve" in both
    assert "lower the curve" not in one


def solution(number):
    """The variables that a solution's code leaves."""
    cells = jupytext.read(paths.notebook_source(NAME)).cells
    code = [c for c in cells if c.cell_type == "code" and "solution" in c.metadata.get("tags", [])]
    names = {"np": np, "cf": cf}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(code[number - 1].source, names)
    return names


@pytest.mark.parametrize("shape", [0.5, 2, 7])
def test_at_load_two_a_pair_lasts_as_long_as_one_unit_on_average(shape):
    pair, t = cf.WeibullLoadSharing(rate=1, shape=shape, load=2), np.geomspace(1e-9, 900, 4000)
    assert np.trapezoid(pair.sf(t), t) == pytest.approx(pair.unit.mean(), rel=1e-4)


def test_u_and_w_must_be_converted_to_lives():
    names = solution(2)
    u, w = names["u"], names["w"]
    right, wrong = (cf.fit_weibull_load_sharing(u, second) for second in (u + w, w))
    assert right.params["load"] == pytest.approx(3, abs=4 * right.standard_errors["load"])
    assert (wrong.status, wrong.params["load"] < 1, np.mean(w < u) > 0.5) == (
        "converged",
        True,
        True,
    )

    lives = pd.DataFrame({"first": u, "gap": w}).cumsum(axis=1).stack()
    pairs = lives.index.get_level_values(0)
    groups = cf.fit_load_sharing_groups(pairs, lives.to_numpy(), np.ones(len(lives)), units=2)
    assert 2 ** groups.params["power"] == pytest.approx(right.params["load"], rel=1e-4)


def test_the_study_by_hand_agrees_with_the_library():
    names = solution(3)
    check = names["check"]
    for name in ("bias", "mse"):
        assert names[name] == pytest.approx(check[name], abs=5 * check[f"{name}_se"])
