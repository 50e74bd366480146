"""Against closed forms, SciPy's log-rank test, and simulations of the process itself."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cofail as cf
from cofail.estimation.causes.outline import pooled_data
from cofail.estimation.causes.predictors import Expectations
from support.records import gaps, history, lives, weibull


def as_records(table):
    time, failed = gaps(table)
    own = table.loc[time.index]
    columns = {"time": time, "cause": np.where(failed, "f", None), "asset": own.label}
    return pd.DataFrame(columns).assign(asset_age=own.time)


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_the_trend_is_crows_estimate_with_his_exact_limits(shape):
    table = history(np.random.default_rng(0), 30, trend=shape)
    trend, ages = cf.trend_test(as_records(table)), table.time[table.status == "F"]
    logs = np.log(9000 / ages).sum()
    assert trend.shape == pytest.approx(len(ages) / logs, rel=1e-7)
    exact = stats.chi2.ppf([0.025, 0.975], 2 * len(ages)) / (2 * logs)
    assert trend.interval == pytest.approx(exact, rel=3e-3)
    assert trend.has_trend == (shape != 1)
    assert trend.expected(9000) == pytest.approx(len(ages) / 30)
    assert trend.mean_cumulative.loc[:4500].iloc[-1] == pytest.approx((ages <= 4500).sum() / 30)


@pytest.mark.parametrize("process", [{"mean": 3000, "closed": False}, {"mean": 4000, "shape": 3}])
def test_no_trend_is_made_of_last_failures_or_of_lives_that_wear(process):
    rng = np.random.default_rng(1)
    found = [cf.trend_test(as_records(history(rng, 40, **process))) for _ in range(40)]
    assert sum(trend.has_trend for trend in found) <= 5


def test_what_a_trend_and_populations_need_is_named():
    records = pd.DataFrame({"time": [1.0, 2.0], "cause": ["a", None]})
    with pytest.raises(ValueError, match="asset"):
        cf.trend_test(records)
    with pytest.raises(ValueError, match="population"):
        cf.fit_populations(records)
    assert "too few" in cf.trend_test(records.assign(asset="x", asset_age=[1, 3])).message


def two(rng, units, **other):
    table = pd.concat(
        [
            lives(rng, units).assign(population="a"),
            lives(rng, units, **other).assign(population="b"),
        ]
    )
    return table.assign(cause=np.where(table.status == "F", "f", None)).drop(columns="status")


def test_each_population_is_fitted_alone_and_pooling_them_warns():
    records = two(np.random.default_rng(2), 200, scale=1400)
    fits = cf.fit_populations(records)
    samples = []
    for name, rows in records.groupby("population"):
        expected = weibull(rows.time, rows.cause.notna())
        assert tuple(fits[name].params.values()) == pytest.approx(expected, rel=1e-5)
        samples.append(stats.CensoredData.right_censored(rows.time, rows.cause.isna()))
    log_rank = abs(stats.logrank(*samples).statistic)
    assert stats.norm.isf(0.75 * fits.p_value / 2) == pytest.approx(log_rank, rel=0.05)
    with pytest.warns(cf.DataWarning, match="fit_populations"):
        assert cf.fit_failures(records).loglik == fits.pooled.loglik


def test_populations_with_one_mean_and_unlike_shapes_differ():
    assert cf.fit_populations(two(np.random.default_rng(3), 80, shape=6)).p_value < 1e-4


@pytest.mark.parametrize("labels", [2, 10, 300])
def test_labels_dealt_at_random_seldom_predict_life(labels):
    rng = np.random.default_rng(labels)
    time = rng.weibull(1.5, 600)
    # Suspensions at any age, and late entries, are what bends the chi-square most.
    table = {
        "time": time,
        "cause": rng.choice(["f", None], 600),
        "entry": time.min() * rng.random(600),
    }
    expected = Expectations(pooled_data(pd.DataFrame(table)))
    p_values = np.array([expected.of_labels(rng.integers(0, labels, 600)) for _ in range(500)])
    assert np.mean(p_values < 0.05) <= 0.07 and np.mean(p_values < 0.002) <= 0.006
