import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cofail as cf
from cofail.estimation.shocks.data import ShockData
from cofail.models.shocks import SHOCK_MODELS
from support import optimisers
from support.regions import without_allowance

FAILURES, COUNT = np.arange(5), np.array([80, 12, 5, 2, 1])
CRITICAL = stats.chi2.ppf(0.95, 1)


def fit(counts, model="constant", **options):
    return cf.fit_cumulative_shock(counts, units=4, model=model, **options)


@pytest.mark.parametrize("scale", [1, 1_000_000])
def test_a_histogram_has_the_binomial_answer(scale):
    found = fit(FAILURES, count=scale * COUNT)

    def loglik(p):
        return scale * COUNT @ stats.binom.logpmf(FAILURES, 4, p)

    assert (found.params["p"], found.shocks) == (pytest.approx(0.08), 100 * scale)
    assert found.loglik == pytest.approx(loglik(0.08), rel=1e-12)
    error = np.sqrt(0.08 * 0.92 / (400 * scale))
    assert found.standard_errors["p"] == pytest.approx(error, rel=1e-3)
    for limit in without_allowance(found).intervals().loc["p"]:
        assert 2 * (found.loglik - loglik(limit)) == pytest.approx(CRITICAL, rel=1e-4)


@pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"zeros_recorded": False},
        {"zeros_recorded": False, "shocks": {"a": 40, "b": 25}},
        {"zeros_recorded": False, "shocks": 30, "estimator": "paper"},
    ],
)
def test_a_histogram_equals_its_rows_written_out(options):
    failures, system = np.array([0, 1, 2, 1, 3, 4]), np.array([*"aabbab"])
    count = np.array([0 if options else 9, 11, 6, 8, 3, 0])
    found = fit(failures, count=count, system=system, **options)
    rows = fit(np.repeat(failures, count), system=np.repeat(system, count), **options)
    pd.testing.assert_frame_equal(found.summary(), rows.summary(), rtol=1e-5)
    assert (found.loglik, found.q, found.shocks) == pytest.approx(
        (rows.loglik, rows.q, rows.shocks)
    )


def test_a_histogram_without_zeros_against_enumeration():
    found = fit([1, 2], count=[3, 2], zeros_recorded=False, shocks=9)
    complete = optimisers.placements([1, 1, 1, 2, 2], 9)
    assert found.params["p"] == pytest.approx(7 / 36)
    assert (found.loglik, found.q) == pytest.approx(optimisers.enumerated(complete, 4, 7 / 36))


def test_the_interval_ranges_over_every_number_of_shocks():
    failures, count = np.arange(1, 5), np.array([8232, 5292, 1512, 162])
    found = fit(failures, count=count, zeros_recorded=False)
    shocks = np.arange(count.sum(), 2 * count.sum())

    def profile(p):
        """A binomial number of records, each a zero-truncated binomial count."""
        seen = stats.binom.sf(0, 4, p)
        truncated = count @ (stats.binom.logpmf(failures, 4, p) - np.log(seen))
        return truncated + stats.binom.logpmf(count.sum(), shocks, seen).max()

    assert (found.params["p"], found.shocks) == pytest.approx((0.3, 20_000), rel=1e-3)
    assert found.loglik == pytest.approx(profile(found.params["p"]), abs=1e-7)
    for limit in without_allowance(found).intervals().loc["p"]:
        assert 2 * (found.loglik - profile(limit)) == pytest.approx(CRITICAL, rel=1e-4)


@pytest.mark.parametrize("model", SHOCK_MODELS)
def test_a_histogram_has_no_cumulative_estimate(model):
    found = fit(FAILURES, model, count=COUNT)
    assert (found.status, found.model) == ("no_estimate", None)
    assert "order" in found.message


def test_a_histogram_has_no_failures_by_shock():
    with pytest.raises(ValueError, match="order"):
        _ = ShockData.checked(FAILURES, 4, True, None, COUNT).totals


def test_a_count_of_ones_is_no_histogram():
    counts = [0, 1, 0, 2, 1, 3]
    assert fit(counts, "1-1", count=[1] * 6).params == fit(counts, "1-1").params


def test_a_histogram_for_each_system():
    assert fit([[0, 1], [0, 2, 3]], count=[[5, 2], [1, 2, 0]]).params["p"] == pytest.approx(6 / 40)


@pytest.mark.parametrize(
    ("counts", "count", "words"),
    [
        ([0, 2], [7, 0], "no failures"),
        ([0, 2], [0, 1], "One record"),
        ([1, 4], [0, 3], "every unit"),
    ],
)
def test_rows_of_count_zero_are_no_shocks(counts, count, words):
    found = fit(counts, count=count)
    assert (found.status, words in found.message) == ("no_estimate", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": [1, 2, 3]}, "count must have a number for each of the 2 counts, got 3"),
        ({"count": [1, -2]}, r"count\[1\] must be a whole number of shocks"),
        ({"count": [0.5, 0.5]}, r"count\[0\] must be a whole number of shocks"),
        ({"count": [1, np.nan]}, r"count\[1\] must be"),
        ({"count": [1, 1e10]}, "the sum of count must be"),
        ({"count": [3, 2], "zeros_recorded": False}, "zeros_recorded is False"),
        ({"count": [0, 5], "zeros_recorded": False, "shocks": 4}, "shocks must be .* from 5"),
    ],
)
def test_bad_counts(options, message):
    with pytest.raises(ValueError, match=message):
        fit([0, 1], **options)
