"""Kinks, singular densities, zeros and large systems, and the checks that guard them."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import cofail as cf
from cofail.models.stages import ExponentialStages

SHOCK = cf.Exponential(rate=5e-4)


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(0.5, 300, 1000),
        stats.gamma(0.3, 300, 1000),
        stats.beta(0.4, 0.5, 300, 1000),
        stats.truncnorm(-1, 3, 500, 200),
        stats.triang(0.3, 100, 900),
    ],
    ids=lambda law: law.dist.name,
)
def test_bounded_and_shifted_causes(law):
    risks = cf.CompetingRisks({"a": law, "b": SHOCK})
    for share in (1e-2, 0.3, 1 - 1e-12):
        # In the quantile the integrand has no singularity.
        pieces = [0, share] if share < 0.5 else [0, 0.3, share]
        exact = float(mp.quad(lambda q: math.exp(-5e-4 * law.ppf(float(q))), pieces, maxdegree=4))
        assert risks.incidence("a", law.ppf(share)) == pytest.approx(exact, rel=1e-8)
    assert risks.probability("a") == pytest.approx(exact, rel=1e-8)
    t = law.ppf([0.3, 0.9])
    crude = risks.crude("a")
    np.testing.assert_allclose(crude.cdf(t) * exact, risks.incidence("a", t), rtol=1e-8)


@pytest.mark.parametrize("start", [0.1, 0.7, 2.3])
def test_a_singular_end_that_rounding_moves(start):
    risks = cf.CompetingRisks({"a": stats.beta(2, 0.2, start, 0.1), "b": cf.Exponential(rate=1)})
    exact = math.exp(-start) * float(mp.hyp1f1(2, 2.2, -0.1))
    assert risks.probability("a") == pytest.approx(exact, rel=1e-10)


def test_the_hazard_of_a_redundant_system_at_a_singular_start():
    late = stats.weibull_min(0.6, 300, 1000)
    assert cf.KOutOfN(k=1, n=3, unit=late).hazard(300) == 0
    voted = cf.KOutOfN(k=2, units=[late, SHOCK, SHOCK])
    assert voted.hazard(300) == pytest.approx(cf.Parallel(SHOCK, SHOCK).hazard(300))


def test_two_causes_that_are_singular_at_the_same_start():
    causes = {i: stats.weibull_min(0.4, 300, scale) for i, scale in enumerate((1000, 3000))}
    assert cf.CompetingRisks(causes).probability(0) == pytest.approx(1 / (1 + 3**-0.4), rel=1e-9)


@pytest.mark.parametrize(
    ("narrow", "middle"),
    [
        (stats.norm(8760, 0.01), 8760),
        (cf.FromHazard(lambda t: 1e6 * ((t > 8760) & (t < 8760.001)), [8760, 8760.001]), 8760),
    ],
)
def test_a_narrow_cause_among_many_is_not_thinned_away(narrow, middle):
    rates = 1e-7 * (1 + np.arange(300) / 50)
    causes = {i: cf.Exponential(rate=rate) for i, rate in enumerate(rates)}
    risks = cf.CompetingRisks({**causes, "narrow": narrow})
    assert risks.probability("narrow") == pytest.approx(math.exp(-rates.sum() * middle), rel=1e-8)


class Inconsistent(cf.Lifetime):
    """Its hazard is too high before t = 1, and after that too low by a factor ``late``."""

    def __init__(self, late):
        self.late = late

    def _state(self, t):
        state = cf.Exponential(rate=1)._state(t)
        return state._replace(loghazard=np.log(np.where(t < 1, 1.1, self.late)))

    def _landmarks(self):
        return np.array([0.1, 1, 10])


def test_identities_that_fail_raise():
    with pytest.raises(cf.ConvergenceError, match="shares of the causes add up to"):
        cf.CompetingRisks({"a": Inconsistent(0.5)}).probability("a")
    balanced = cf.CompetingRisks({"a": Inconsistent(1 - 0.1 * (math.e - 1))})
    assert balanced.probability("a") == pytest.approx(1)
    with pytest.raises(cf.ConvergenceError, match="incidences of the causes add up to"):
        balanced.incidence("a", 0.5)


def test_causes_that_may_never_strike():
    risks = cf.CompetingRisks({c: cf.FromHazard(lambda t: np.exp(-t)) for c in "ab"})
    assert risks.probability("a") == pytest.approx(-math.expm1(-2) / 2, rel=1e-9)


def test_work_for_all_causes_grows_with_their_number(monkeypatch):
    state, evaluated = cf.Weibull._state, []
    monkeypatch.setattr(cf.Weibull, "_state", lambda x, t: evaluated.append(len(t)) or state(x, t))

    def work(n):
        evaluated.clear()
        scales = np.linspace(1, 3, n)
        risks = cf.CompetingRisks({s: cf.Weibull(shape=2, scale=s) for s in scales})
        shares = scales**-2 / np.sum(scales**-2)
        np.testing.assert_allclose([risks.probability(s) for s in scales], shares, rtol=1e-10)
        early = [risks.incidence(s, 0.05) for s in scales]
        np.testing.assert_allclose(early, shares * risks.cdf(0.05), rtol=1e-10)
        without = [risks.mean_without(s) for s in scales]
        np.testing.assert_allclose(without, risks.mean() / np.sqrt(1 - shares), rtol=1e-10)
        return sum(evaluated)

    assert work(1000) < 8 * work(200)


def test_a_table_gives_what_it_stands_for():
    rng = np.random.default_rng(0)
    units = [cf.Weibull(shape=b, scale=30) for b in rng.uniform(0.5, 4, 150)]
    units += [cf.as_lifetime(stats.weibull_min(0.6, 0.01)), cf.as_lifetime(stats.uniform(0.2, 1))]
    t = np.append(np.geomspace(1e-200, 1.3, 300), [0.01, 0.0100001, 0.2, 0.7, 1.19999])
    system = cf.Series(*units)
    np.testing.assert_allclose(system.hazard(t), sum(u.hazard(t) for u in units), rtol=1e-11)
    np.testing.assert_allclose(system.logsf(t), sum(u.logsf(t) for u in units), rtol=1e-11)
    assert cf.Series(*units).sf(t[-2]) == pytest.approx(system.sf(t)[-2], rel=1e-14)
    # Stages at rates 1 to n last as long as n like units in parallel.
    stages = ExponentialStages(tuple(range(1, 61)))
    t = np.geomspace(1e-3, 600, 200)
    np.testing.assert_allclose(stages.logcdf(t), 60 * np.log1p(-np.exp(-t)), rtol=1e-10)


def test_a_hazard_with_a_gap_or_with_rounding_noise():
    gap = cf.FromHazard(lambda t: 1.0 * (t < 1e-3) + 1.0 * (t > 1e3))
    assert gap.cumulative_hazard(500) == pytest.approx(1e-3, rel=1e-9)
    mean = cf.FromHazard(lambda t: 1 - np.exp(-t)).mean()
    assert mean == pytest.approx(math.e - 1, rel=1e-10)


def test_efficiencies_with_gaps_pulses_and_no_total():
    single = cf.Parallel(cf.Exponential(rate=1))

    def window(start, end, **options):
        total = cf.total_efficiency(single, lambda m, t: (start < t) & (t < end), **options)
        return total / (math.exp(-start) * -math.expm1(start - end))

    assert window(1e-7, 1.1e-7) == pytest.approx(1, rel=1e-9)
    assert window(90, np.inf) == pytest.approx(1, rel=1e-9)
    assert window(2, 2.001, breakpoints=[2, 2.001]) == pytest.approx(1, rel=1e-9)
    assert cf.total_efficiency(single, lambda m, t: np.cos(3 * t)) == pytest.approx(0.1, rel=1e-9)
    assert cf.total_efficiency(single, lambda m, t: -np.exp(2 * t)) == -np.inf
    with pytest.raises(cf.ConvergenceError, match="fades too slowly"):
        cf.total_efficiency(single, lambda m, t: (t / 50) ** 150)


@pytest.mark.parametrize(
    "contain",
    [
        lambda group: cf.Series(group, SHOCK),
        lambda group: cf.KOutOfN(k=2, n=3, unit=cf.Series(group, SHOCK)),
        lambda group: cf.CopulaRisks({"a": group, "b": SHOCK}, copula="gumbel", tau=0.2),
        lambda group: cf.GeneralMarshallOlkin(shock1=SHOCK, shock2=SHOCK, shock12=group),
    ],
)
def test_a_system_has_no_far_tail_where_its_group_has_none(contain, recwarn):
    group = cf.LoadSharing(k=2, n=3, unit=cf.Weibull(shape=2, scale=1), loads=[1, 1.5])
    system, late = contain(group), 2 * group.resolved_until
    system.hazard(group.median())
    assert not recwarn
    for call in (system.hazard, system.logsf, system.logpdf, system.mean_residual_life):
        with pytest.warns(cf.AccuracyWarning, match="not resolved"):
            assert np.isnan(call(late))
