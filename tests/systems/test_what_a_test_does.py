"""Tests that leave the wear in place, and tests that find only their own unit."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate, stats

import cofail as cf
from support import proof_tests
from support.proof_tests import Chain, system_like
from support.sampling import assert_mean_near

YEAR = 8760.0
STEADY, WEARING = cf.Exponential(rate=1e-3), cf.Weibull(shape=2.5, scale=300)


def close(value, rel=1e-7):
    return pytest.approx(value, rel=rel, abs=0)


def test_the_bearing_that_monthly_tests_do_not_renew():
    bearing = cf.Tested(cf.Weibull(shape=2, scale=4 * YEAR), interval=730, renews=False)
    assert cf.average_unavailability(bearing, 10 * YEAR) == close(1.012185e-2, 1e-6)


@pytest.mark.parametrize("repair", [0, 0.5, 30, 400])
@pytest.mark.parametrize(("stages", "first"), [(2, 100), (5, 0), (12, 430)])
def test_kept_wear_equals_the_chain_of_its_stages(stages, first, repair):
    life = stats.gamma(stages, scale=500 / stages)
    unit = cf.Tested(life, interval=100, first=first, repair=repair, renews=False)
    tests = proof_tests.schedule(100, [first], 2950)
    mean, frequency = proof_tests.erlang_chain(stages, stages / 500, repair, tests, 2950)
    assert cf.average_unavailability(unit, 2950) == close(mean)
    assert cf.average_failure_frequency(unit, 2950) == close(frequency, 1e-6)


@pytest.mark.parametrize(
    "life",
    [
        stats.weibull_min(0.4, scale=900),
        stats.weibull_min(9, scale=1e4),
        stats.lognorm(0.02, scale=245),
        stats.uniform(130, 110),
    ],
    ids=["early", "tiny", "narrow", "bounded"],
)
def test_kept_wear_against_the_renewal_equation(life):
    """Down since the last test, for each test at which the unit may have been new."""
    new = [1.0]
    for n in range(1, 10):
        new.append(
            sum(new[i] * np.diff(life.cdf([100 * (n - i - 1), 100 * (n - i)]))[0] for i in range(n))
        )
    hidden = [
        integrate.quad(
            lambda x, a=a: life.cdf(x) - life.cdf(a), a, a + 100, epsabs=0, points=[a + 30, a + 40]
        )[0]
        for a in range(0, 1000, 100)
    ]
    unit = cf.Tested(life, interval=100, renews=False)
    assert cf.average_unavailability(unit, 1000) == close(
        np.convolve(new, hidden)[:10].sum() / 1000
    )


def test_kept_wear_with_coverage_and_repair_against_its_simulation():
    rng, tests = np.random.default_rng(17), proof_tests.schedule(80, [30], 1000)
    unit = cf.Tested(WEARING, interval=80, first=30, repair=25, coverage=0.97, renews=False)

    def run():
        spells = proof_tests.outages_of_tested(rng, 2.5, 300, tests, 25, 0.97, renews=False)
        return proof_tests.downtime_and_failures({"it": spells}, lambda out: out["it"], 1000)

    downtime, failures = np.transpose([run() for _ in range(10_000)]) / 1000
    assert_mean_near(downtime, cf.average_unavailability(unit, 1000))
    assert_mean_near(failures, cf.average_failure_frequency(unit, 1000))


def test_a_cause_that_fails_all_keeps_its_wear():
    unit = cf.Tested(stats.gamma(3, scale=100), interval=90, repair=7)
    parts = cf.common_cause_parts(list("ABC"), unit=unit, beta=1, first=[20] * 3)
    mean = proof_tests.erlang_chain(3, 0.01, 7, proof_tests.schedule(90, [20], 1500), 1500)[0]
    assert cf.average_unavailability(cf.Parallel(*parts), 1500) == close(mean)


@pytest.mark.parametrize(
    ("k", "n", "rate", "value"), [(2, 3, 5e-7, 2.24797e-4), (3, 4, 1e-7, 5.40190e-5)]
)
def test_transmitters_tested_in_turn(k, n, rate, value):
    chain = Chain(k, tuple(YEAR * np.arange(1, n + 1) / n), YEAR, rate, 8, beta=0.1)
    assert chain.average(10 * YEAR) == close(value, 1e-5)
    assert cf.average_unavailability(system_like(chain, False), 10 * YEAR) == close(value, 1e-4)


@st.composite
def chains(draw, repairs):
    n = draw(st.integers(2, 4))
    firsts = tuple(draw(st.sampled_from([0.0, 10.0, 25.0, 60.0, 100.0, 170.0])) for _ in range(n))
    mgl = tuple(draw(st.floats(0.02, 0.9)) for _ in range(n - 1)) if draw(st.booleans()) else ()
    rate, k = 10 ** draw(st.floats(-6, -2.3)), draw(st.integers(1, n))
    return Chain(k, firsts, 100.0, rate, draw(repairs), beta=0.2, mgl=mgl)


@given(chains(st.just(0.0)))
def test_without_extra_tests_and_with_instant_repair_it_is_the_chain(chain):
    assert cf.average_unavailability(system_like(chain, False), 530) == close(chain.average(530))


@given(chains(st.floats(0.1, 200)))
def test_with_repairs_it_is_never_below_the_chain_and_near_it_if_they_are_rare(chain):
    assume(len({first or chain.interval for first in chain.firsts}) > 1)
    excess = cf.average_unavailability(system_like(chain, False), 530) / chain.average(530) - 1
    assert excess > -1e-7
    assert excess < 0.01 or chain.repair * chain.hidden > 7e-4


def test_a_group_of_six():
    chain = Chain(4, (1.0, 2.0, 3.0, 4.0, 5.0, 6.0), 6, 1e-3, 0.01, mgl=(0.1, 0.3, 0.5, 0.7, 0.9))
    assert cf.average_unavailability(system_like(chain, False), 18) == close(
        chain.average(18), 1e-4
    )


def test_alpha_factors_are_the_same_as_their_greek_letters():
    unit = cf.Tested(STEADY, interval=90, repair=1)
    means = [
        cf.average_unavailability(
            cf.KOutOfN(
                k=2,
                units=cf.common_cause_parts(
                    list("ABC"), unit=unit, first=[30, 60, 90], extra_tests=False, **factors
                ),
            ),
            400,
        )
        for factors in ({"mgl": [0.2, 0.25]}, {"alpha": [0.8, 0.15, 0.05], "staggered": True})
    ]
    assert means[0] == close(means[1])


def test_a_group_without_extra_tests_against_its_simulation():
    rng, firsts = np.random.default_rng(3), [50, 100, 150]
    tests = [proof_tests.schedule(150, [first], 900) for first in firsts]
    unit = cf.Tested(cf.Exponential(rate=1 / 200), interval=150, repair=0.05)
    parts = cf.common_cause_parts(list("ABC"), unit=unit, beta=0.7, first=firsts)

    def run():
        shared = proof_tests.outages_without_extra_tests(rng, 1, 200, 0.7, tests, 0.05, True)
        outages = {
            name: common + proof_tests.outages_of_tested(rng, 1, 200, own, 0.05, 1, 0.3)
            for name, own, common in zip("ABC", tests, shared, strict=True)
        }
        return proof_tests.downtime_and_failures(
            outages, lambda out: sum(map(bool, out.values())) >= 2, 900
        )

    downtime, failures = np.transpose([run() for _ in range(6000)]) / 900
    system = cf.KOutOfN(k=2, units=parts)
    assert_mean_near(downtime, cf.average_unavailability(system, 900))
    assert_mean_near(failures, cf.average_failure_frequency(system, 900))


def voted(interval, first=None, **options):
    unit = cf.Tested(cf.Exponential(rate=1e-5), interval=interval, repair=1, coverage=0.99)
    first = first or [interval / 3, interval * 2 / 3, interval]
    parts = cf.common_cause_parts(list("ABC"), unit=unit, beta=0.1, first=first, **options)
    return cf.KOutOfN(k=2, units=parts)


def test_every_analysis_takes_a_group_without_extra_tests():
    system = voted(300, extra_tests=False)
    found = cf.longest_test_interval(system, 3000, 1e-4)
    again = cf.average_unavailability(voted(found.interval, extra_tests=False), 3000)
    assert again == close(1e-4, 1e-6)
    plan = cf.staggering_gain(voted(300, [300] * 3, extra_tests=False), 3000)
    assert plan.staggered == close(cf.average_unavailability(system, 3000))
    own = cf.Tested(cf.Exponential(rate=0.9e-5), interval=300, repair=1, coverage=0.99)
    alone = cf.KOutOfN(k=2, units=[own.rescheduled(300, [first]) for first in (100, 200, 300)])
    share = 1 - cf.average_unavailability(alone, 3000) / plan.staggered
    assert cf.common_cause_share(system, 3000) == close(share)
    assert cf.cut_sets(system, 450).parts[:2].tolist() == [("B+C",), ("A+B+C",)]
    assert cf.unavailability(cf.independent(system), 450) == close(
        cf.unavailability(cf.independent(voted(300, extra_tests=True)), 450)
    )


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cf.Tested(WEARING, interval=1, renews="no"), "renews must be true or false"),
        (lambda: voted(300, extra_tests=0), "extra_tests must be true or false"),
        (
            lambda: cf.common_cause_parts(["A", "B"], unit=STEADY, beta=0.1, extra_tests=True),
            "extra_tests does not apply",
        ),
        (
            lambda: cf.common_cause_parts(
                list("ABCDEFG"), unit=cf.Tested(STEADY, interval=1), beta=0.1, first=range(1, 8)
            ),
            "up to 6 members",
        ),
        (
            lambda: cf.unavailability(cf.Tested(WEARING, interval=1, renews=False), 1e5),
            "more than 40,000 tests",
        ),
    ],
)
def test_refusals(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()


def test_staggering_among_unequal_intervals():
    def pair(first_a, first_b):
        valves = {"A": (2 * YEAR, first_a), "B": (YEAR, first_b)}
        life = cf.Exponential(rate=3e-6)
        return cf.Parallel(
            *(cf.Part(k, cf.Tested(life, interval=x, first=at)) for k, (x, at) in valves.items())
        )

    plan = cf.staggering_gain(pair(None, None), 15 * YEAR)
    assert plan.as_given == close(3.80664e-4, 1e-5)
    assert cf.average_unavailability(pair(None, YEAR / 2), 15 * YEAR) == close(2.94766e-4, 1e-5)
    assert plan.staggered < 2.94767e-4
    assert plan.staggered == close(
        cf.average_unavailability(pair(*plan.first_tests.values()), 15 * YEAR)
    )
    assert math.isclose(plan.together, plan.as_given)


@pytest.mark.parametrize("repair", [0, 5])
@pytest.mark.parametrize(
    "life",
    [
        cf.Weibull(shape=0.6, scale=900),
        cf.Weibull(shape=4, scale=700),
        cf.Lognormal(shape=0.01, scale=250),
        stats.uniform(130, 400),
    ],
)
def test_a_crowd_of_times_has_the_values_that_they_have_alone(life, repair):
    unit = cf.Tested(life, interval=100, first=30, repair=repair, renews=False)
    t = np.random.default_rng(0).uniform(0, 2000, 4000)
    for curve in (cf.unavailability, cf.failure_frequency):
        np.testing.assert_allclose(curve(unit, t)[:100], curve(unit, t[:100]), rtol=1e-8)
