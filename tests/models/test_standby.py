"""Cold spares, against closed forms and mpmath, and in the suite that every lifetime passes."""

import inspect
import math
import pickle

import mpmath
import numpy as np
import pytest
from scipy import stats

import cofail as cf
from models import test_conformance as conformance

PUMP = cf.Weibull(shape=1.5, scale=1000)
WEARING, INFANT = cf.Weibull(shape=2.5, scale=1.8), cf.Weibull(shape=0.6, scale=2)
STEADY = cf.Exponential(rate=0.7)
STANDBYS = {
    "wearing": cf.Standby(WEARING, WEARING),
    "three unlike, with a switch": cf.Standby(INFANT, WEARING, STEADY, switch=0.8),
    "exponential": cf.Standby(STEADY, STEADY, cf.Exponential(rate=2), switch=0.9),
    "bounded": cf.Standby(stats.uniform(1, 1), stats.uniform(0, 1)),
}
CHECKS = [
    check
    for name, check in vars(conformance).items()
    if name.startswith("test_") and list(inspect.signature(check).parameters) == ["lifetime"]
]


@pytest.mark.filterwarnings("ignore::cofail.AccuracyWarning")
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("name", STANDBYS)
def test_conformance(name, check, monkeypatch):
    # The suite's own rule for moments is less exact past a kink, and allows for that by this name.
    monkeypatch.setitem(conformance.LIFETIMES, "bounded", STANDBYS["bounded"])
    check(STANDBYS[name])


def assert_same_law(ours, exact, t):
    for name in ("logsf", "logcdf", "logpdf"):
        np.testing.assert_allclose(getattr(ours, name)(t), getattr(exact, name)(t), 0, 1e-8)


def test_a_weibull_with_a_like_spare():
    assert cf.Standby(PUMP, PUMP).sf(1000) == pytest.approx(0.8211857, abs=5e-8)


@pytest.mark.parametrize("t", [1e-3, 700, 30_000])
def test_both_tails_against_mpmath(t):
    def integral(of_rest):
        def height(x):
            return 1.5 * mpmath.sqrt(x) * mpmath.exp(-(x**1.5)) * of_rest((end - x) ** 1.5)

        return mpmath.quad(lambda x: height(x) / height(end / 2), cuts) * height(end / 2)

    end = mpmath.mpf(t) / 1000
    cuts, pair = mpmath.linspace(0, end, 9), cf.Standby(PUMP, PUMP)
    sf = integral(lambda level: mpmath.exp(-level)) + mpmath.exp(-(end**1.5))
    assert pair.sf(t) == pytest.approx(float(sf), rel=1e-9, abs=0)
    cdf = integral(lambda level: -mpmath.expm1(-level))
    assert pair.cdf(t) == pytest.approx(float(cdf), rel=1e-9, abs=0)


@pytest.mark.parametrize("shapes", [(0.05, 40), (0.3, 2.2, 0.5)])
def test_gamma_lives_add_their_shapes(shapes):
    t = [1e-6, 0.01, 1, 3, 40, 600]
    assert_same_law(cf.Standby(*map(stats.gamma, shapes)), stats.gamma(sum(shapes)), t)


def test_densities_that_are_singular_at_a_late_start():
    pair = cf.Standby(stats.gamma(0.4, loc=1), stats.gamma(0.6, loc=2))
    assert_same_law(pair, stats.expon(loc=3), [3.01, 4, 50])
    assert (pair.support(), pair.cdf(3), pair.hazard(2.5)) == ((3, math.inf), 0, 0)


def test_narrow_lives_of_very_different_lengths():
    pair = cf.Standby(stats.norm(200, 3), stats.norm(50, 4))
    assert_same_law(pair, stats.norm(250, 5), 250 + 5 * np.array([-6, 0, 2, 6]))


def test_kinks_add_up():
    three = cf.Standby(*[stats.uniform()] * 3)
    assert three._kink_times().tolist() == [1, 2, 3]
    assert_same_law(three, stats.irwinhall(3), [1e-9, 0.3, 1, 1.5, 2, 2.9999])
    assert (three.sf(3), three.pdf(4)) == (0, 0)


def test_a_failed_changeover_ends_the_life():
    t, p = np.array([1e-9, 1, 100]), 0.9
    sf = np.exp(-0.7 * t) * (1 + p * 0.7 * t + (p * 0.7 * t) ** 2 / 2)
    same = cf.Weibull(shape=1, scale=1 / 0.7)
    for unit in (STEADY, same):
        np.testing.assert_allclose(cf.Standby(unit, unit, unit, switch=p).sf(t), sf, rtol=1e-9)
    assert cf.Standby(PUMP, PUMP, switch=0).cdf(5) == cf.Standby(PUMP).cdf(5) == PUMP.cdf(5)


def test_limits():
    root = cf.Weibull(shape=0.5, scale=4)
    assert cf.Standby(root, root).hazard(0) == pytest.approx(math.pi / 16)
    assert cf.Standby(STEADY, PUMP, switch=0.9).hazard(0) == pytest.approx(0.07)
    assert cf.Standby(WEARING, STEADY).hazard([1e6, np.inf]) == pytest.approx(0.7, rel=1e-8)
    assert cf.Standby(STEADY, stats.pareto(1.5)).var() == math.inf


def test_a_value_does_not_depend_on_earlier_calls():
    fresh, used = cf.Standby(PUMP, INFANT), cf.Standby(PUMP, INFANT)
    used.sf([1, 400, 9000])
    assert pickle.loads(pickle.dumps(used)).sf(500) == pytest.approx(fresh.sf(500), rel=1e-14)


def test_independent_keeps_the_spare_cold():
    shocked = cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5)
    assert cf.independent(cf.Standby(shocked, PUMP, switch=0.9)) == cf.Standby(
        cf.independent(shocked), PUMP, switch=0.9
    )


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cf.Standby(PUMP, PUMP, switch=1.2), "switch must be"),
        (lambda: cf.Standby(PUMP, 3), r"spares\[0\]"),
        (lambda: cf.Standby(PUMP, cf.OnDemand(probability=0.1)), "has no lifetime"),
        (lambda: cf.Standby(*[cf.Part("pump", PUMP)] * 2), "share the part 'pump'"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()
