"""Moments, and life from a given age, where they are hardest."""

import math
from dataclasses import dataclass

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import cofail as cf


def test_moments_of_heavy_tails():
    lomax = stats.lomax(1.5, scale=10)
    assert cf.as_lifetime(lomax).std() == cf.Parallel(lomax, cf.Exponential(rate=1)).var() == np.inf
    both, same = cf.Series(lomax, lomax), stats.lomax(3, scale=10)
    assert (both.var(), both.moment(3)) == (pytest.approx(same.var(), rel=1e-9), np.inf)
    assert both.mean_residual_life(1e30) == pytest.approx((1e30 + 10) / 2, rel=1e-9)
    assert cf.as_lifetime(stats.pareto(0.9)).mean(given=5) == np.inf
    hidden = cf.Parallel(cf.Weibull(shape=2, scale=1e40), stats.pareto(0.99))
    assert hidden.mean() == np.inf


def test_the_variance_of_a_narrow_life_does_not_cancel():
    assert cf.Series(stats.norm(1e6, 1)).var() == pytest.approx(1, rel=1e-8)
    with mp.workdps(50):
        exact = mp.gamma(1 + mp.mpf(2) / 10**5) - mp.gamma(1 + mp.mpf(1) / 10**5) ** 2
    assert cf.Weibull(shape=1e5, scale=1).var() == pytest.approx(float(exact), rel=1e-8, abs=0)


@pytest.mark.parametrize("age", [1e-9, 3, 30, 1e3, 1e7])
def test_life_from_an_age_deep_in_the_tail(age):
    unit = cf.Weibull(shape=2, scale=1)
    left = math.sqrt(math.pi) / 2 * special.erfcx(age)
    assert unit.mean_residual_life(age) == pytest.approx(left, rel=1e-10, abs=0)
    t = age + left
    assert unit.sf(t, given=age) == pytest.approx(math.exp(-(t - age) * (t + age)), rel=1e-10)


def test_logpdf_where_the_density_underflows():
    pair = cf.Parallel(cf.Exponential(rate=1), cf.Exponential(rate=1))
    assert pair.logpdf(1e4) == pytest.approx(math.log(2) - 1e4, rel=1e-14)


def test_an_age_that_nothing_survives_is_refused():
    bounded = cf.as_lifetime(stats.uniform(1, 2))
    assert bounded.mean(given=[0.5, 2, 2.999999]) == pytest.approx([2, 2.5, 2.9999995], rel=1e-10)
    for age in (3, -1, np.nan):
        with pytest.raises(ValueError, match="given must be an age that can be survived"):
            bounded.sf(4, given=age)
    with pytest.raises(ValueError, match="order"):
        bounded.moment(1.5)
    with pytest.raises(ValueError, match="confidence"):
        bounded.interval(95)


def test_a_subclass_may_have_fields_named_like_the_methods():
    @dataclass(frozen=True)
    class Periodic(cf.Lifetime):
        interval: float
        failures: float

        def _state(self, t):
            return cf.Exponential(rate=self.failures / self.interval)._state(t)

        def _landmarks(self):
            return np.array([self.interval])

    assert (Periodic(6, 2).interval, Periodic(6, 2).std()) == (6, pytest.approx(3))
