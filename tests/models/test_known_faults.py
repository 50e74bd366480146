"""Cases at the edges that once gave a wrong number, or none, with values derived another way."""

import math

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import cofail as cf


def E(rate):
    return cf.Exponential(rate=rate)


def W(shape, scale):
    return cf.Weibull(shape=shape, scale=scale)


def K(unit):
    return cf.KOutOfN(k=2, n=3, unit=unit)


@pytest.mark.parametrize("measure", ["equivalent", "hazard"])
@pytest.mark.parametrize("target", [1e-6, 1e-5])
@pytest.mark.parametrize("infant", [W(0.8, 1e4), W(0.999, 1e4), cf.Parallel(*[W(0.8, 1e4)] * 2)])
def test_no_target_at_or_below_a_constant_rate_is_met(infant, target, measure):
    answer = cf.longest_interval(cf.Series(E(1e-5), infant), rate=target, measure=measure)
    if isinstance(infant, cf.Parallel) and target == 1e-5:
        assert answer.status != "unlimited"  # rounding meets it, at intervals of a nanosecond
    else:
        assert (answer.status, answer.lowest_rate) == ("unreachable", pytest.approx(1e-5))


@pytest.mark.parametrize("shape", [1.0001, 1.03, 2])
def test_floor_beside_a_barely_wearing_part(shape):
    assert cf.rate_floor(cf.Series(E(1e-5), W(shape, 1e4))) == pytest.approx(1e-5, rel=1e-12)


def test_a_hazard_that_rises_and_falls_says_where_it_first_misses():
    law = stats.lognorm(0.5, scale=1e4)
    answer = cf.longest_interval(law, rate=1e-7, measure="hazard")
    first = optimize.brentq(lambda t: law.pdf(t) / law.sf(t) - 1e-7, 100, 5000)
    assert (answer.status, answer.first_missed) == ("unlimited", pytest.approx(first, rel=1e-9))
    assert "first missed at 123" in answer.message
    assert cf.as_lifetime(law).hazard(answer.met_from) == pytest.approx(1e-7, rel=1e-8)


def test_efficiency_that_changes_sign_or_stops_early():
    assert cf.total_efficiency(K(W(3, 1000)), lambda m, t: m - 2.5) == pytest.approx(
        175.177362183, rel=1e-10
    )
    assert cf.total_efficiency(K(W(3, 1e6)), lambda m, t: m * (t < 8)) == pytest.approx(24, 1e-10)


def test_a_short_window_among_many_parts():
    board = cf.Series(*[E(1e-7 * (1 + i / 50)) for i in range(200)])
    risks = cf.CompetingRisks({"board": board, "fuse": stats.uniform(8760, 24)})
    assert risks.probability("fuse") == pytest.approx(0.591812442632, rel=1e-10)
    assert risks.probability("board") == pytest.approx(1 - 0.591812442632, rel=1e-10)


def test_a_truncated_normal_cause():
    risks = cf.CompetingRisks({"a": stats.truncnorm(-2, 2, 1000, 300), "b": E(5e-4)})
    assert risks.incidence("a", 1000) == pytest.approx(0.338963585766, rel=1e-10)


def test_hazards_and_densities_that_underflow():
    steep = cf.FromHazard(lambda t: 0.05 * (t / 1000) ** 49)
    assert steep.mean() == pytest.approx(1000 * math.gamma(1.02), rel=1e-10)
    frechet = cf.as_lifetime(stats.invweibull(10.58, scale=1000))
    assert frechet.sf(536) == 1
    t = np.linspace(530, 560, 61)
    np.testing.assert_allclose(frechet.cdf(t), np.exp(-((t / 1000) ** -10.58)), 1e-8, 1e-280)


def test_scipy_gives_a_mean_that_does_not_exist():
    assert cf.as_lifetime(stats.invweibull(0.4, scale=1000)).mean() == np.inf
    assert cf.as_lifetime(stats.invweibull(0.8, scale=1000)).moment(2) == np.inf


def test_a_series_is_read_by_its_labels():
    def group(loads):
        return cf.LoadSharing(k=1, n=3, unit=W(2, 1000), loads=loads)

    assert group(pd.Series({1: 3, 2: 1.5, 3: 1})).mean() == pytest.approx(886.227, abs=1e-3)
    assert group(pd.Series([1, 1.5, 3])).loads == (1, 1.5, 3)
    with pytest.raises(ValueError, match="loads"):
        group(pd.Series({"a": 1, "b": 2, "c": 3}))

    alpha = cf.AlphaFactor(total=0.01, factors=pd.Series({3: 0.01, 1: 0.95, 2: 0.04}))
    assert alpha.factors == pytest.approx((0.95, 0.04, 0.01))
    greek = cf.MultipleGreekLetter(total=0.01, factors=pd.Series({3: 0.3, 2: 0.1}))
    assert greek.factors == (0.1, 0.3)
    counted = pd.Series([1, 1, 1, 2, 2, 0]).value_counts(normalize=True)
    shocked = cf.MultinomialFailureRate(shock=0.1, fractions=counted)
    assert shocked.fractions == pytest.approx((1 / 6, 1 / 2, 1 / 3))
    named = pd.Series({"beta": 0.1, "gamma": 0.3})
    assert cf.MultipleGreekLetter(total=0.01, factors=named) == greek
    for upset in (named[::-1], pd.Series({"a2": 0.3, "a1": 0.1}), pd.Series({7: 0.1, 8: 0.3})):
        with pytest.raises(ValueError, match="labels must be 2 to 3"):
            cf.MultipleGreekLetter(total=0.01, factors=upset)


def test_masked_entries_are_not_read():
    hidden = np.ma.array([1.0, 1.5, 3.0], mask=[0, 1, 0])
    for call in (
        lambda: E(1).sf(hidden),
        lambda: E(1).sf([hidden, hidden]),
        lambda: cf.failure_rates(E(1), hidden),
        lambda: cf.LoadSharing(k=1, n=3, unit=E(1), loads=hidden),
    ):
        with pytest.raises(ValueError, match="masked"):
            call()
    assert E(1).sf(np.ma.array([0.0]))[0] == 1


def test_designing_out_a_cause_keeps_the_shock():
    risks = cf.CommonShockRisks({"a": E(1), "b": E(2)}, shock=E(0.5))
    assert risks.without("b").net("a").mean() == pytest.approx(1 / 1.5)
    assert risks.without("common shock").net("a").mean() == 1
    assert risks.without("b").without("a").mean() == pytest.approx(2)


def test_rounded_alpha_factors_are_normalised():
    printed = np.array([0.9668498, 0.0147, 0.0116, 0.00686])
    group = cf.AlphaFactor(total=4.3e-3, factors=printed, staggered=True)
    expected = 4.3e-3 * printed / printed.sum() / [1, 3, 3, 1]
    np.testing.assert_allclose(group.basic_event_probabilities(), expected, rtol=1e-13)
    with pytest.raises(ValueError, match="add up to 1"):
        cf.AlphaFactor(total=0.1, factors=(0.9, 0.098))


def test_scipy_random_variables_are_blocks():
    normal = stats.Normal(mu=1000.0, sigma=300.0)
    gamma = stats.make_distribution(stats.gamma)(a=2.5)
    pairs = [
        (stats.Normal(mu=1000.0, sigma=100.0), stats.norm(1000, 100)),
        (stats.truncate(normal, 400, 1600), stats.truncnorm(-2, 2, 1000, 300)),
        (gamma * 300 + 50, stats.gamma(2.5, 50, 300)),
    ]
    for variable, frozen in pairs:
        block = cf.as_lifetime(variable)
        assert (block.mean(), block.var()) == pytest.approx((frozen.mean(), frozen.var()), 1e-9)
        assert stats.kstest(block.rvs(500, 1), frozen.cdf).pvalue > 1e-4
        share = frozen.expect(lambda t: math.exp(-t / 2000), lb=0, ub=frozen.isf(1e-15))
        risks = cf.CompetingRisks({"a": variable, "b": E(5e-4)})
        assert risks.probability("a") == pytest.approx(share, rel=1e-8)
    with pytest.raises(ValueError, match="cannot be negative"):
        cf.as_lifetime(normal)
    with pytest.raises(TypeError, match="the class Normal itself"):
        cf.as_lifetime(stats.Normal)


def test_a_mixture_of_random_variables_keeps_each_window():
    windows = [stats.Uniform(a=1.0, b=2.0), stats.Uniform(a=50.0, b=50.01)]
    risks = cf.CompetingRisks({"a": stats.Mixture(windows, weights=[0.99, 0.01]), "b": E(0.01)})
    shares = [mp.quad(lambda t: mp.exp(-t / 100), w) / (w[1] - w[0]) for w in ([1, 2], [50, 50.01])]
    assert risks.probability("a") == pytest.approx(float(0.99 * shares[0] + 0.01 * shares[1]), 1e-9)


def test_two_series_of_times_are_matched_by_label():
    pair = cf.MarshallOlkin(rate1=1, rate2=2, rate12=0)
    x, y = pd.Series({"a": 1.0, "b": 2.0}), pd.Series({"b": 0.0, "a": 0.5})
    np.testing.assert_allclose(pair.joint_sf(x, y), np.exp([-2, -2]))
    np.testing.assert_allclose(E(1).sf(x, given=y), np.exp([-0.5, -2]))
