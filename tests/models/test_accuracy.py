import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import cofail as cf
from support import exact

UNIT = cf.Exponential(rate=1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", exact.FAMILIES)
def test_relative_error_in_both_tails(family, seed):
    assert exact.sweep_case(family, seed) <= exact.FAMILIES[family][1]


def test_tiny_failure_probability_is_not_zero():
    assert cf.KOutOfN(k=1, n=4, unit=UNIT).cdf(1e-6) == pytest.approx(
        (-math.expm1(-1e-6)) ** 4, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("t", [800, 1e6, 1e18, np.inf])
@pytest.mark.parametrize(
    ("lifetime", "limit"),
    [
        (cf.KOutOfN(k=1, n=4, unit=UNIT), 1),
        (cf.KOutOfN(k=2, units=[cf.Exponential(rate=r) for r in (1, 2, 3, 3)]), 3),
        (cf.KOutOfN(k=3, units=[cf.Exponential(rate=r) for r in (1, 1, 1, 1, 2)]), 3),
        (cf.Parallel(UNIT, cf.Weibull(shape=3, scale=1)), 1),
        (cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5), 1.5),
        (cf.Freund(rate1=1, rate2=1, rate1_alone=3, rate2_alone=0.5), 0.5),
        (cf.LoadSharing(k=1, n=3, unit=UNIT, loads=[1, 2, 5]), 3),
        (cf.CompetingRisks({"A": cf.Parallel(UNIT, UNIT), "B": UNIT}).crude("A"), 2),
    ],
)
def test_hazard_where_survival_underflows(lifetime, limit, t):
    assert lifetime.hazard(t) == pytest.approx(limit, rel=1e-9)


@pytest.mark.parametrize(
    ("shape", "load"), [(2, 1.5), (2, 2), (2, 5), (0.5, 3), (0.5, 9), (4, 0.2)]
)
def test_pair_hazard_is_the_slope_of_its_cumulative_hazard_far_out(shape, load):
    pair = cf.WeibullLoadSharing(rate=1, shape=shape, load=load)
    t = np.geomspace(1e3, 1e16, 14) ** (1 / shape)
    levels = [pair.cumulative_hazard(t * np.exp(i * 1e-3)) for i in (-2, -1, 1, 2)]
    slope = np.array([1, -8, 8, -1]) @ levels / (12e-3 * t)
    np.testing.assert_allclose(pair.hazard(t), slope, rtol=1e-8)


def test_gamma_hazard_far_beyond_scipy():
    t = np.geomspace(1e2, 1e15, 27)
    np.testing.assert_allclose(cf.as_lifetime(stats.gamma(2)).hazard(t), t / (1 + t), rtol=1e-9)


def test_a_thousand_unequal_units():
    scales = np.linspace(1, 2, 1000)
    system = cf.KOutOfN(k=990, units=[cf.Weibull(shape=2, scale=s) for s in scales])
    # "990 work" fails when 11 have failed, which is far quicker to count.
    mirrored = exact.at_least(11, [_swapped(exact.weibull(2, s)) for s in scales])
    assert exact.worst_error(system, _swapped(mirrored), np.array([1e-3])) < 1e-10


def _swapped(reference):
    def swapped(t):
        sf, cdf, pdf = reference(t)
        return cdf, sf, pdf

    return swapped


def test_a_thousand_equal_stages_are_a_gamma_law():
    group = cf.LoadSharing(k=1, n=1000, unit=UNIT, loads=lambda m: 1000 / m)
    t = np.array([0.3, 0.8, 0.99, 1.0, 1.01, 1.3, 2.2])
    law = stats.gamma(1000, scale=1e-3)
    for name in ("sf", "cdf", "pdf"):
        np.testing.assert_allclose(getattr(group, name)(t), getattr(law, name)(t), rtol=1e-10)


@pytest.mark.parametrize("offset", [0, 1e-15, -1e-12, 1e-9])
def test_smooth_where_the_printed_forms_are_zero_over_zero(offset):
    pairs = [
        cf.Freund(rate1=1, rate2=1, rate1_alone=2 + offset, rate2_alone=2 + offset),
        cf.WeibullLoadSharing(rate=1, shape=1, load=2 + offset),
        cf.WeibullLoadSharing(rate=1, shape=1 + offset, load=2),
    ]
    for pair in pairs:
        assert pair.sf(1) == pytest.approx(3 / math.e**2, rel=1e-12 + 2 * abs(offset))
        assert pair.hazard(1) == pytest.approx(4 / 3, rel=1e-12 + 2 * abs(offset))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_means_of_heavy_tails(scale):
    weibull = cf.Weibull(shape=0.3, scale=scale)
    expected = scale * math.gamma(1 + 1 / 0.3) * (2 - 2 ** (-1 / 0.3))
    assert cf.Parallel(weibull, weibull).mean() == pytest.approx(expected, rel=1e-10)
    lognormal = stats.lognorm(4, scale=scale)
    expected = 2 * scale * math.exp(8) * stats.norm.cdf(4 / math.sqrt(2))
    assert cf.Parallel(lognormal, lognormal).mean() == pytest.approx(expected, rel=1e-9)
    pareto = stats.pareto(0.51, scale=scale)
    assert cf.Series(pareto, pareto).mean() == pytest.approx(51 * scale, rel=1e-8)


@pytest.mark.parametrize(
    "lifetime",
    [
        cf.as_lifetime(stats.pareto(0.8)),
        cf.Parallel(stats.pareto(1), UNIT),
        cf.Parallel(stats.fisk(1), UNIT),
        cf.Series(stats.halfcauchy()),
        cf.Series(stats.levy(), stats.levy()),
        cf.FromHazard(lambda t: 1 / (1 + t)),
        cf.FromHazard(lambda t: np.exp(-t)),
    ],
)
def test_infinite_mean(lifetime):
    assert lifetime.mean() == np.inf


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_failure_rates_at_any_interval(scale):
    system = cf.KOutOfN(k=1, n=4, unit=cf.Exponential(rate=1 / scale))
    ages = [1e-30, 1e-6, 0.3, 5, 800]
    table = cf.failure_rates(system, np.array(ages) * scale)
    with mp.workdps(exact.DIGITS):
        for age, row in zip(ages, table.itertuples(), strict=True):
            failed = 1 - mp.exp(-mp.mpf(age))
            uptime = scale * sum(failed**j / j for j in range(1, 5))
            assert exact.relative_error(row.mtbf, uptime / failed**4) < 1e-10
            assert (
                exact.relative_error(row.equivalent, -mp.log(1 - failed**4) / age / scale) < 1e-10
            )


def test_shock_lifetime_over_very_many_shocks():
    shocks = cf.CumulativeShock(model="1-1", p=1e-4, alpha=0.1, units=4)
    group = cf.ShockLifetime(shocks=shocks, rate=1)
    k = np.arange(3_000_000)
    levels = shocks.cumulative_hazard(k)
    assert levels[-1] > 40
    assert group.mean() == pytest.approx(np.exp(-levels).sum(), rel=1e-9)
    for t in (1e3, 1.64e4, 5e4, 1e6):
        weights = stats.poisson.pmf(k, t)
        expected = weights @ -np.expm1(-levels) / weights.sum()
        assert group.cdf(t) == pytest.approx(expected, rel=1e-9, abs=0)
