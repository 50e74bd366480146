import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.estimation.fit import STATUSES
from cofail.studies.runner import cell_generator

pytestmark = pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
FIRST = {"alphas": {"1-1": [1.5]}, "units": [8], "probabilities": [0.001], "shocks": [10]}


def study(**options):
    return cf.two_stage_study(**FIRST | {"runner": cf.Runner(workers=1)} | options)


@pytest.mark.parametrize(
    ("model", "alpha", "n", "printed"),
    [("1-1", 1.5, 10, (10, 0.00122905, 1.464732)), ("1-2", 0.5, 20, (18, 0.09492704, 0.507690))],
)
def test_typical_records_give_the_papers_examples(model, alpha, n, printed):
    row = study(alphas={model: [alpha]}, shocks=[n], records="typical", estimator="paper").iloc[0]
    assert (row.shocks_median, row.p_median, row.alpha_median) == pytest.approx(printed, rel=1e-3)
    assert (row.fits, row.found) == (1, printed[0] == n)


def test_the_likeliest_record_has_the_likeliest_count_at_each_shock():
    truth = cf.CumulativeShock(model="1-1", p=0.001, alpha=1.5, units=8)
    counts = np.array([truth.pmf(np.arange(9), k).argmax() for k in range(1, 11)])
    row = study(records="likeliest", known=["shocks"]).iloc[0]
    options = {"units": 8, "model": "1-1", "zeros_recorded": False, "shocks": 10}
    fit = cf.fit_cumulative_shock(counts[counts > 0], **options)
    assert row.alpha_median == pytest.approx(fit.params["alpha"])
    assert (row.recorded, row.levels) == ((counts > 0).sum(), len(set(counts) - {0}))


def test_a_cell_sums_up_the_single_fits_of_its_records():
    cells = study(alphas={"1-2": [0.3, 0.12]}, units=[8, 4], replicates=9, seed=3)
    truth = cf.CumulativeShock(model="1-2", p=0.001, alpha=0.12, units=8)
    counts = truth.simulate(10, 9, cell_generator(3, "two stages", "1-2", 8, 0.001, 0.12, 10))
    options = {"units": 8, "model": "1-2", "zeros_recorded": False, "rule": "paper"}
    for known, p in (("nothing", None), ("p", 0.001)):
        fits = [cf.fit_cumulative_shock(x[x > 0], p=p, max_shocks=20, **options) for x in counts]
        row = cells.set_index(["units", "alpha", "known"]).loc[8, 0.12, known]
        alphas = np.array([fit.params["alpha"] for fit in fits])
        assert 0 < row.no_estimate < 9
        assert [row[name] for name in STATUSES] == [
            sum(fit.status == name for fit in fits) for name in STATUSES
        ]
        assert row.found == sum(fit.shocks == 10 for fit in fits if fit.model)
        assert row.alpha_median == pytest.approx(np.nanmedian(alphas), rel=1e-5)
        errors = np.nan_to_num(np.abs(alphas / 0.12 - 1), nan=np.inf)
        assert row.alpha_error == pytest.approx(np.median(errors), rel=1e-5)


def test_searches_that_reach_the_limit_are_counted_among_the_fits():
    row = study(known=["nothing"]).iloc[0]
    assert 0 < row.at_limit < row.fits - row.found
    assert row[list(STATUSES)].sum() == row.fits == 200


def test_the_seed_decides_the_result_and_the_workers_do_not():
    options = {"shocks": [8, 10], "replicates": 10}
    alone = study(**options)
    shared = study(**options, runner=cf.Runner(workers=2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert not alone.equals(study(**options, seed=1))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"records": "commonest"}, "records must be one of"),
        ({"known": ["alpha"]}, "known must be one of"),
        ({"known": []}, "number of cells"),
        ({"estimator": "em"}, "estimator must be one of"),
        ({"shocks": [1]}, "shocks"),
        ({"replicates": 1}, "replicates"),
    ],
)
def test_bad_arguments_are_refused(options, said):
    with pytest.raises(ValueError, match=said):
        study(**options)
