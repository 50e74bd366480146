import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cofail as cf
from support.sampling import assert_mean_near, assert_survival_near

CAUSES = {"A": cf.Weibull(shape=2.5, scale=2), "B": cf.Weibull(shape=0.8, scale=3)}


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        (
            cf.MarshallOlkin(rate1=0.3, rate2=0.5, rate12=0.2),
            [0.477633477634, 0.547613201692, 0.442764556441, 0.725259162101, 0.852356125823],
        ),
        (
            cf.Freund(rate1=0.3, rate2=0.3, rate1_alone=0.9, rate2_alone=0.9),
            [0.415384615385, 0.685704934963, 0.468245386579, 0.602552382026, 0.816201773790],
        ),
    ],
)
def test_reference_values(pair, expected):
    risks = cf.CompetingRisks({"A": pair, "B": cf.Exponential(rate=0.4)})
    a, b = risks.crude("A"), risks.crude("B")
    computed = [risks.probability("A"), a.sf(1), b.sf(1), a.hazard(1), b.hazard(1)]
    assert computed == pytest.approx(expected, abs=1e-11)


@given(
    st.floats(0.2, 10),
    st.floats(1e-3, 1e3),
    st.sampled_from(["clayton", "gumbel"]),
    st.floats(0, 0.9),
)
def test_incidences_add_up_and_bounds_hold(shape, scale, copula, tau):
    causes = {"A": cf.Weibull(shape=shape, scale=scale), "B": CAUSES["A"]}
    risks = cf.CopulaRisks(causes, copula=copula, tau=tau)
    t = risks.ppf([1e-9, 0.3, 0.9])
    np.testing.assert_allclose(sum(risks.incidence(c, t) for c in causes), risks.cdf(t), rtol=1e-8)
    low, high = risks.peterson_bounds("A", t)
    assert np.all((low - 1e-10 <= risks.net("A").sf(t)) & (risks.net("A").sf(t) <= high + 1e-10))


def test_a_rare_cause_keeps_its_relative_accuracy():
    risks = cf.CompetingRisks({"rare": cf.Exponential(rate=1e-15), "usual": cf.Exponential(rate=2)})
    assert risks.probability("rare") == pytest.approx(5e-16, rel=1e-10, abs=0)
    assert risks.cause_specific_hazard("rare", [0, 3]) == pytest.approx(1e-15, rel=1e-10, abs=0)
    assert risks.crude("rare").hazard(3) == pytest.approx(2)


def test_a_density_that_is_infinite_at_a_later_start():
    def share(shape):
        causes = {"late": stats.weibull_min(shape, loc=1), "other": cf.Exponential(rate=1)}
        return cf.CompetingRisks(causes).probability("late")

    for shape in (0.1, 0.2, 0.45, 0.7):
        later = mp.quad(lambda level, b=shape: mp.exp(-level - level ** (1 / b)), [0, 1, 2, 40])
        assert share(shape) == pytest.approx(float(later / mp.e), rel=1e-9)


def test_a_cause_that_is_never_first():
    risks = cf.CompetingRisks({"late": stats.uniform(5, 1), "early": stats.uniform(0, 1)})
    assert risks.probability("late") == risks.incidence("late", 9) == 0
    with pytest.raises(ValueError, match="never first"):
        risks.crude("late").sf(1)
    with pytest.raises(ValueError, match="'late', 'early', got 'x'"):
        risks.net("x")


def _frailty_uniforms(copula, tau, count, rng):
    """Marshall and Olkin's construction: independent given a shared frailty."""
    draws = rng.exponential(size=(count, 2))
    if copula == "clayton":
        theta = 2 * tau / (1 - tau)
        return (1 + draws / rng.gamma(1 / theta, size=(count, 1))) ** (-1 / theta)
    a, angle = 1 - tau, rng.uniform(0, np.pi, (count, 1))
    stable = np.sin(a * angle) / np.sin(angle) ** (1 / a)
    stable *= (np.sin((1 - a) * angle) / rng.exponential(size=(count, 1))) ** ((1 - a) / a)
    return np.exp(-((draws / stable) ** a))


@pytest.mark.parametrize("copula", ["clayton", "gumbel"])
def test_copulas_against_a_shared_frailty(copula):
    uniforms = _frailty_uniforms(copula, 0.5, 100_000, np.random.default_rng(6))
    assert stats.kendalltau(*uniforms.T).statistic == pytest.approx(0.5, abs=0.01)
    a, b = CAUSES["A"].isf(uniforms[:, 0]), CAUSES["B"].isf(uniforms[:, 1])
    risks = cf.CopulaRisks(CAUSES, copula=copula, tau=0.5)
    assert_survival_near(np.minimum(a, b), risks)
    assert_mean_near(a < b, risks.probability("A"))
    assert_survival_near(a[a < b], risks.crude("A"))
    naive = stats.ecdf(stats.CensoredData.right_censored(np.minimum(a, b), a > b)).sf.evaluate(1.5)
    assert naive == pytest.approx(risks.apparent_net("A").sf(1.5), abs=0.01)
    assert naive > risks.net("A").sf(1.5) + 0.05


def test_common_shock_against_the_process():
    rng = np.random.default_rng(7)
    a, b, shock = (
        2 * rng.weibull(2.5, 10**5),
        3 * rng.weibull(0.8, 10**5),
        rng.exponential(4, 10**5),
    )
    risks = cf.CommonShockRisks(CAUSES, shock=cf.Exponential(rate=0.25))
    assert_survival_near(np.minimum(a, shock), risks.net("A"))
    assert_survival_near(a[(a < b) & (a < shock)], risks.crude("A"))
    assert_mean_near(shock < np.minimum(a, b), risks.probability("common shock"))
    assert risks.apparent_net("A").sf(1) == pytest.approx(CAUSES["A"].sf(1))
