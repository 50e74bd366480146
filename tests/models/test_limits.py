"""The hazard at 0 and at infinity, and the verdicts that rest on them."""

import math

import numpy as np
import pytest
from scipy import stats

import cofail as cf

UNIT = cf.Exponential(rate=1)


def weibull(shape, scale=1):
    return cf.Weibull(shape=shape, scale=scale)


@pytest.mark.parametrize(
    ("lifetime", "limit"),
    [
        (cf.Series(UNIT, weibull(0.9999, 1e9)), np.inf),
        (cf.Series(UNIT, cf.Parallel(weibull(0.5001), weibull(0.5))), 1),
        (cf.Parallel(weibull(0.3, 8), weibull(0.7, 8)), 1 / 8),
        (cf.Parallel(*[weibull(1 / 3, 8)] * 3), 1 / 8),
        (cf.KOutOfN(k=2, n=3, unit=weibull(0.5, 4)), 3 / 4),
        (cf.KOutOfN(k=3, units=[weibull(0.5, s) for s in (1, 4, 16)] + [UNIT]), 7 / 8),
        (cf.Series(UNIT, stats.gamma(1.01), stats.lognorm(3), stats.uniform(0, 4)), 1.25),
        (cf.FromHazard(lambda t: 2 + t**0.001), 2),
        (cf.CompetingRisks({"a": UNIT, "b": weibull(1.01)}).crude("b"), 0),
        (
            cf.CopulaRisks({"a": UNIT, "b": UNIT, "c": weibull(1.01)}, copula="gumbel", tau=0.5),
            2**0.5,
        ),
    ],
)
def test_limit_at_zero(lifetime, limit):
    assert cf.rate_floor(lifetime) == pytest.approx(limit, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "lifetime",
    [
        cf.WeibullLoadSharing(rate=2, shape=0.5, load=3),
        cf.LoadSharing(k=2, n=3, unit=weibull(0.5, 7), loads=[1, 2]),
        cf.CopulaRisks({"a": UNIT, "b": cf.Exponential(rate=2)}, copula="gumbel", tau=0.5).crude(
            "a"
        ),
    ],
)
def test_a_finite_limit_at_zero_is_the_first_slope_of_the_cdf(lifetime):
    assert lifetime.hazard(0) == pytest.approx(lifetime.cdf(1e-40) / 1e-40, rel=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("lifetime", "limit"),
    [
        (cf.Series(UNIT, weibull(0.999)), 1),
        (cf.Series(UNIT, weibull(1.001, 1e30)), np.inf),
        (cf.Parallel(UNIT, weibull(0.999, 1e-9)), 0),
        (cf.Series(UNIT, stats.lognorm(0.1), stats.gamma(3, scale=2), stats.lomax(2)), 1.5),
        (cf.Parallel(stats.uniform(), stats.expon(5, 4)), 0.25),
        (cf.Series(weibull(2), cf.FromHazard(lambda t: 2 + np.sin(t))), np.inf),
        (
            cf.ShockLifetime(shocks=cf.CumulativeShock(model="2-3", p=0, alpha=1, units=2), rate=3),
            3,
        ),
        (cf.CopulaRisks({"a": UNIT, "b": weibull(0.99)}, copula="clayton", tau=0.5), 1),
    ],
)
def test_limit_at_infinity(lifetime, limit):
    assert lifetime.hazard(np.inf) == pytest.approx(limit, rel=1e-8, abs=0)


def test_the_limit_of_a_function_is_not_guessed():
    for hazard in (lambda t: 2 + t**-0.05, lambda t: 2 + np.sin(t)):
        with pytest.warns(cf.AccuracyWarning, match="cannot be known"):
            assert math.isnan(cf.FromHazard(hazard).hazard(np.inf))
    with pytest.warns(cf.AccuracyWarning, match="cannot be known"):
        assert math.isnan(cf.rate_floor(cf.FromHazard(lambda t: 2 + np.sin(np.log(t)))))


@pytest.mark.parametrize("measure", ["equivalent", "hazard"])
def test_no_verdict_rests_on_an_unknown_limit(measure):
    falling = cf.FromHazard(lambda t: 1e-5 + 1e-3 * t**-0.2 + 1e-4 * t**-0.05)
    answer = cf.longest_interval(falling, rate=1e-6, measure=measure)
    assert answer.status == "unreachable"
    assert answer.lowest_rate >= 1e-5
    assert "Nothing is known of intervals past" in answer.message

    answer = cf.longest_interval(cf.FromHazard(lambda t: 1e-3), rate=2e-3, measure=measure)
    assert answer.checked_until < np.inf
    assert "no maintenance at all" not in answer.message


def test_a_narrow_peak_that_misses_the_target_is_found():
    system = cf.Series(UNIT, cf.Parallel(stats.lognorm(0.3), weibull(0.5, 1e-2)))
    t = np.geomspace(0.5, 5, 20001)
    hazards = system.hazard(t)
    answer = cf.longest_interval(system, rate=hazards.max() * (1 - 1e-6), measure="hazard")
    assert answer.first_missed < t[hazards.argmax()] < answer.met_from < 1.01 * answer.first_missed


def test_a_floor_that_no_interval_comes_near_is_not_offered():
    answer = cf.longest_interval(cf.Series(UNIT, weibull(1.0001)), rate=1.1, measure="hazard")
    assert answer.status == "unreachable"
    assert answer.lowest_rate > 1.1
