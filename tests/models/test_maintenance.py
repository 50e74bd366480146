import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cofail as cf
from support.sampling import assert_mean_near

GENERATORS = cf.KOutOfN(k=1, n=2, unit=cf.Exponential(rate=390e-6))


def test_generator_example():
    row = cf.failure_rates(GENERATORS, interval=1350).iloc[0]
    expected = {
        "reliability": 0.832447884,
        "hazard": 226.546034e-6,
        "mttf": 3846.153846,
        "mtbf": 7546.176557,
        "effective": 260e-6,
        "pre_effective": 132.517440e-6,
        "equivalent": 135.840490e-6,
    }
    assert row.to_dict() == pytest.approx(expected, rel=1e-8)


@given(st.floats(1, 10), st.integers(1, 6), st.floats(1e-3, 20))
def test_order_of_the_rates_under_a_rising_hazard(shape, n, interval):
    system = cf.KOutOfN(k=1, n=n, unit=cf.Weibull(shape=shape, scale=1))
    row = cf.failure_rates(system, interval).iloc[0]
    assert row.pre_effective <= row.equivalent * (1 + 1e-9) <= row.hazard * (1 + 2e-9)


def test_longest_interval_against_a_simulated_fleet():
    answer = cf.longest_interval(GENERATORS, mtbf=10_000)
    rng = np.random.default_rng(8)
    elapsed, running = np.zeros(50_000), np.ones(50_000, dtype=bool)
    while running.any():
        life = rng.exponential(1 / 390e-6, (running.sum(), 2)).max(axis=1)
        elapsed[running] += np.minimum(life, answer.interval)
        running[running] = life > answer.interval
    assert answer.status == "found"
    assert_mean_near(elapsed, 10_000)


@pytest.mark.parametrize("measure", ["pre_effective", "equivalent", "hazard"])
@pytest.mark.parametrize("target", [1e-15, 1e-4])
def test_the_interval_meets_the_target_exactly(measure, target):
    interval = cf.longest_interval(GENERATORS, rate=target, measure=measure).interval
    assert cf.failure_rates(GENERATORS, interval)[measure].item() == pytest.approx(
        target, rel=1e-9, abs=0
    )


def test_a_common_shock_is_a_floor():
    pair = cf.MarshallOlkin(rate1=1e-3, rate2=1e-3, rate12=1e-5)
    answer = cf.longest_interval(pair, rate=0.99e-5)
    assert (answer.status, answer.lowest_rate) == ("unreachable", pytest.approx(1e-5))
    assert cf.longest_interval(pair, rate=1.01e-5).status == "found"


def test_rates_that_do_not_rise():
    assert cf.longest_interval(cf.Exponential(rate=2), rate=2).interval == np.inf
    assert cf.longest_interval(cf.Weibull(shape=0.5, scale=1), rate=0.6).status == "unlimited"
    assert (
        cf.longest_interval(stats.lognorm(1), rate=0.1, measure="equivalent").status == "unlimited"
    )
    barely_wearing = cf.Weibull(shape=1.1, scale=1)
    assert cf.longest_interval(
        barely_wearing, rate=100, measure="equivalent"
    ).interval == pytest.approx(1e20)
    bathtub = cf.Series(cf.Weibull(shape=0.5, scale=1), cf.Weibull(shape=1.5, scale=1))
    narrow = cf.longest_interval(
        bathtub, rate=2.000001, measure="equivalent"
    )  # least is 2, at T = 1
    assert narrow.interval == pytest.approx(1.002, abs=1e-4)
    assert "shorter intervals miss" in narrow.message


@pytest.mark.parametrize("interval", [0, -1, np.nan, [1, np.inf]])
def test_bad_interval(interval):
    with pytest.raises(ValueError, match="interval"):
        cf.failure_rates(GENERATORS, interval)
