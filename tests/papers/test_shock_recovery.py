"""Lim's section 4.2: the exhibits, and that each claim follows the errors that it is given."""

import itertools

import numpy as np
import pandas as pd
import pytest

from cofail.papers.cumulative_shocks import recovery_claims as claims
from cofail.papers.cumulative_shocks.parameters import STUDY_ALPHAS, Schema
from cofail.papers.cumulative_shocks.recovery import ERRORS, Recovery
from cofail.reporting.findings import check_ranks
from support.fitting import Transcript


def invented(error, found=lambda cells: 1):
    rows = itertools.product(STUDY_ALPHAS, [1.0], [4, 6, 8], [10, 20, 50])
    cells = pd.DataFrame(rows, columns=["model", "alpha", "units", "shocks"])
    cells = cells.assign(levels=cells.units // 2, fits=1, is_named=cells.model.str.endswith("2"))
    return cells.assign(found=found, **dict.fromkeys(ERRORS, error))


@pytest.mark.parametrize(
    ("test", "error"),
    [
        (claims._weak_trend, lambda cells: 1 / cells.levels),
        (claims._more_units, lambda cells: cells.shocks / cells.units),
        (claims._more_shocks, lambda cells: cells.units / cells.shocks),
        (claims._worst_models, lambda cells: 1.0 + cells.is_named),
    ],
)
def test_a_conclusion_holds_on_errors_made_to_suit_it_and_fails_on_their_inverses(test, error):
    held, failed = test(invented(error)), test(invented(lambda cells: 1 / error(cells)))
    assert (held.verdict, held.computed) == ("reproduced", held.claimed)
    assert (failed.verdict, failed.computed) == ("differs", 0)


def test_the_worst_models_rest_on_our_reading_only_if_another_bears_the_paper_out():
    assert claims._worst_models(invented(0.5, lambda cells: 1 - cells.is_named)).is_assumed
    assert not claims._worst_models(invented(0.5)).is_assumed


def test_a_missing_estimate_is_the_worst_and_two_of_them_tie():
    before = pd.DataFrame([np.inf, np.inf, 0.5, 0.5, 0.5])
    after = pd.DataFrame([np.inf, 9.0, np.inf, 0.5 + 1e-9, 0.4])
    assert claims._gains(before, after).ravel().tolist() == [0, 1, -1, 0, 1]


def test_a_quick_run_shows_every_fit_and_ranks_by_the_rule():
    recovery = Recovery(Schema.checked({"quick": True, "workers": 1}), report := Transcript())
    recovery.show_typical()
    recovery.show_random()
    for name, cells, said in zip(
        ("typical", "random"), (recovery.typical, recovery.random), report.said, strict=True
    ):
        table = report.tables[f"two-stage-{name}"]
        assert table.found.sum() + table.held_found.sum() == cells.found.sum()
        assert f"Of all {cells.fits.sum()} fits" in said
        assert f"{cells.no_estimate.sum() or 'none'} lacked an estimate" in said
    check_ranks(rows := claims.recovery_claims(recovery))
    assert len({row.item for row in rows}) == 6 and all(row.reason for row in rows)
