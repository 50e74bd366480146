"""Tested and repaired units, against closed forms, a Markov chain and a simulation."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import cofail as cf
from support import proof_tests
from support.proof_tests import Chain, system_like
from support.sampling import assert_mean_near

YEAR = 8760.0
STEADY, WEARING = cf.Exponential(rate=1e-3), cf.Weibull(shape=2.5, scale=300)


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


def test_a_test_renews_and_the_peak_belongs_to_its_time():
    unit = cf.Tested(WEARING, interval=100, first=30, renews=True)
    ages = [0, 10, 30, 1, 100, 20]
    assert cf.unavailability(unit, [0, 10, 30, 31, 130, 1050]) == close(WEARING.cdf(ages))
    assert cf.failure_frequency(unit, 1050) == close(WEARING.pdf(20))
    tenths = cf.Tested(STEADY, interval=0.1)
    assert cf.unavailability(tenths, np.arange(1, 200) / 10) == close(STEADY.cdf(0.1))


def test_what_is_not_covered_ages_from_time_zero():
    level = 0.7 * WEARING.cumulative_hazard(50) + 0.3 * WEARING.cumulative_hazard(250)
    unit = cf.Tested(WEARING, interval=100, coverage=0.7, renews=True)
    assert cf.unavailability(unit, 250) == close(-math.expm1(-level))
    never = cf.Tested(WEARING, interval=100, coverage=0, repair=5)
    assert cf.unavailability(never, 250) == close(WEARING.cdf(250))


@pytest.mark.parametrize("shape", [0.2, 0.5, 1, 1.5, 4, 60])
@pytest.mark.parametrize("scale", [1e-3, 80, 1e4])
def test_mean_of_a_weibull(shape, scale):
    def downtime(age):
        level = (age / scale) ** shape
        tail = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 + 1 / shape, level)
        return -age * math.expm1(-level) - tail

    unit = cf.Tested(cf.Weibull(shape=shape, scale=scale), interval=100, first=30, renews=True)
    exact = (downtime(30) + 9 * downtime(100) + downtime(70)) / 1000
    assert cf.average_unavailability(unit, 1000) == close(exact)


def test_mean_of_a_life_with_kinks():
    unit = cf.Tested(stats.uniform(20, 50), interval=100, renews=True)
    assert cf.average_unavailability(unit, 1000) == close(0.55)
    assert cf.average_failure_frequency(unit, 1000) == close(0.01, 1e-6)


def test_tiny_means_keep_their_digits():
    unit = cf.Tested(cf.Exponential(rate=1e-15), interval=1000)
    assert cf.average_unavailability(cf.Parallel(unit, unit, unit), 1e4) == close(1e-36 / 4)


@pytest.mark.parametrize("repair", [0, 1e-3, 8, 1000, 5000])
@pytest.mark.parametrize("life", [STEADY, cf.Weibull(shape=1, scale=1000)])
def test_independent_units_equal_the_chain(life, repair):
    firsts = (0.0, 250.0, 1700.0)
    units = [cf.Tested(life, interval=700, first=first, repair=repair) for first in firsts]
    chain = Chain(2, firsts, 700, 1e-3, repair)
    assert cf.average_unavailability(cf.KOutOfN(k=2, units=units), 5000) == close(
        chain.average(5000)
    )


def test_a_wearing_unit_is_new_when_its_repair_ends():
    def failed_again(repaired_at):
        return stats.expon.pdf(repaired_at, scale=40) * WEARING.cdf(150 - repaired_at)

    found, after = WEARING.cdf(200), math.exp(-150 / 40) + integrate.quad(failed_again, 0, 150)[0]
    assert cf.unavailability(
        cf.Tested(WEARING, interval=200, repair=40, renews=True), 350
    ) == close(found * after + (1 - found) * WEARING.cdf(150))


@pytest.mark.parametrize(("start", "mu"), [(0, 0.1), (0.3, 0.1), (1, 1e-4), (0.3, 0)])
def test_repaired_is_the_glm_of_open_psa(start, mu):
    unit = cf.Repaired(rate=2e-3, repair=1 / mu if mu else math.inf, down_at_start=start)
    t, speed = np.array([0, 3, 500]), 2e-3 + mu
    final = 2e-3 / speed
    down = final + (start - final) * np.exp(-speed * t)
    assert cf.unavailability(unit, t) == close(down)
    assert cf.failure_frequency(unit, t) == close(2e-3 * (1 - down))
    mean = final - (start - final) * math.expm1(-speed * 1e6) / (speed * 1e6)
    assert cf.average_unavailability(unit, 1e6) == close(mean)


def test_repaired_at_its_edges():
    instant = cf.Repaired(rate=2, repair=0)
    assert (cf.unavailability(instant, 1), cf.failure_frequency(instant, 1)) == (0, 2)
    frozen = cf.Repaired(rate=0, repair=math.inf, down_at_start=0.25)
    assert cf.average_unavailability(frozen, 5) == close(0.25)


@pytest.mark.parametrize(
    ("k", "n", "detected", "value"),
    [
        (1, 1, 0, 2.16212e-2),
        (1, 2, 0, 2.69040e-3),
        (2, 3, 0, 3.66672e-3),
        (1, 1, 0.9, 2.22662e-3),
        (1, 2, 0.9, 2.25358e-4),
        (2, 3, 0.9, 2.36691e-4),
    ],
)
def test_the_six_markov_values(k, n, detected, value):
    chain = Chain(k, (YEAR,) * n, YEAR, 5e-6 * (1 - detected), 8, 0.1, 5e-6 * detected, 0.05)
    assert chain.average(20 * YEAR) == close(value, 1e-3)
    assert cf.average_unavailability(system_like(chain), 20 * YEAR) == close(value, 0.01)


def test_a_common_event_is_found_by_the_next_test_of_any_of_its_parts():
    unit = cf.Tested(STEADY, interval=90)
    firsts = {"C": 90, "A": 30, "B": 60}
    a, b, c = cf.common_cause_parts(
        ["A", "B", "C"], unit=unit, mgl=[0.2, 0.5], first=firsts, extra_tests=True
    )
    # At 160, A was last tested at 120, B at 150 and C at 90.
    exposures = 0.8 * 70 + 0.05 * 40 + 0.05 * 10 + 0.1 * 10
    assert cf.unavailability(c, 160) == close(STEADY.cdf(exposures))
    exposures += 0.8 * (40 + 10) + 0.05 * 10
    assert cf.unavailability(cf.Series(a, b, c), 160) == close(STEADY.cdf(exposures))


def test_staggered_two_of_three_misses_the_wait_for_a_second_test():
    """The chain restores each unit at its own test, so a common failure lasts T/2, not T/6."""
    chain = Chain(2, (1.0, 2.0, 3.0), 3, 1e-7, 0, beta=0.1)
    ratio = cf.average_unavailability(system_like(chain), 600) / chain.average(600)
    assert ratio == close(1 / 3, 0.01)


def test_a_plant_against_its_simulation():
    mission, rng = 600, np.random.default_rng(14)
    unit = cf.Tested(cf.Exponential(rate=1 / 300), interval=150, repair=40, coverage=0.9)
    a, b = cf.common_cause_parts(["A", "B"], unit=unit, beta=0.3, first=[60, 150], extra_tests=True)
    bus = cf.Part("bus", cf.Repaired(rate=2e-3, repair=20))
    spared = cf.Standby(WEARING, WEARING)
    system = cf.KOutOfN(k=2, units=[cf.Series(bus, a), cf.Series(bus, b), spared])

    def tested(firsts, share):
        tests = proof_tests.schedule(150, firsts, mission)
        return proof_tests.outages_of_tested(rng, 1, 300, tests, 40, 0.9, share)

    def is_down(out):
        trains = [out["bus"] or out["both"] or out[name] for name in "AB"]
        return sum(map(bool, [*trains, out["spared"]])) >= 2

    def run():
        outages = {
            "A": tested([60], 0.7),
            "B": tested([150], 0.7),
            "both": tested([60, 150], 0.3),
            "bus": proof_tests.outages_of_repaired(rng, 2e-3, 20, mission),
            "spared": [(300 * rng.weibull(2.5, 2).sum(), math.inf)],
        }
        return proof_tests.downtime_and_failures(outages, is_down, mission)

    downtime, failures = np.transpose([run() for _ in range(12_000)]) / mission
    assert_mean_near(downtime, cf.average_unavailability(system, mission))
    assert_mean_near(failures, cf.average_failure_frequency(system, mission))


def test_hipps():
    """The high-integrity pressure protection system among SCRAM's inputs, written as blocks."""

    def tested(rate, interval):
        return cf.Tested(cf.Exponential(rate=rate), interval=interval, first=0)

    sensors = cf.Series(tested(3.5e-8, 720), cf.KOutOfN(k=2, n=3, unit=tested(7e-7, 720)))
    valves = cf.Series(tested(2.6e-6, 1440), tested(4.1e-6, 2160))
    system = cf.Series(sensors, cf.Repaired(rate=1e-6, repair=10), valves, valves)
    assert cf.average_unavailability(system, YEAR) == close(0.01236603, 1e-6)
    assert cf.unavailability(system, YEAR) == close(1.620906025582e-03, 1e-10)


def test_hipps_from_its_file(public_data):
    tree = cf.read_open_psa(public_data / "fault_trees" / "scram" / "HIPPS.xml")
    assert cf.average_unavailability(tree, YEAR) == close(0.01236603, 1e-6)
    found = cf.longest_test_interval(tree, YEAR, 0.005)
    assert (found.status, found.average) == ("found", close(0.005, 1e-6))
    assert cf.staggering_gain(tree, YEAR).gain > 0


def test_importance_with_a_shared_repaired_part():
    bus = cf.Part("bus", cf.Repaired(rate=1e-3, repair=10))
    a, b = group(cf.Tested(STEADY, interval=100), first=[50, 100], extra_tests=True)
    table = cf.importance(cf.Parallel(cf.Series(bus, a), cf.Series(bus, b)), 1070)
    own_a, own_b, common = STEADY.cdf([0.9 * 20, 0.9 * 70, 0.1 * 20])
    assert table.probability[["A", "B", "A+B"]].tolist() == close([own_a, own_b, common])
    assert table.birnbaum["A"] == close(own_b * (1 - common) / 1.01)


def test_independent_members_keep_their_own_first_tests():
    a, b = group(cf.Tested(STEADY, interval=100, repair=3), first=[50, 100])
    alone = [cf.Tested(STEADY, interval=100, repair=3, first=first) for first in (50, 100)]
    t = [40, 170, 230]
    assert cf.unavailability(cf.independent(cf.Parallel(a, b)), t) == close(
        cf.unavailability(cf.Parallel(*alone), t)
    )


def test_a_system_of_them_has_no_lifetime():
    system = cf.Series(STEADY, cf.Tested(STEADY, interval=5, first=2))
    with pytest.raises(TypeError, match=r"Tested\(Exponential\(rate=0.001\), interval=5.0, first"):
        system.mean()


def group(unit, **options):
    return cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1, **options)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cf.Tested(STEADY, interval=0), "interval must be"),
        (lambda: cf.Tested(STEADY, interval=1, first=-1), "first must be"),
        (lambda: cf.Tested(STEADY, interval=1, repair=math.nan), "repair must be"),
        (lambda: cf.Tested(STEADY, interval=1, coverage=90), "coverage must be"),
        (lambda: cf.Tested(cf.Repaired(rate=1, repair=1), interval=1), "unit has no lifetime"),
        (lambda: cf.Repaired(rate=1, repair=-1), "repair must be"),
        (lambda: cf.unavailability(cf.Tested(STEADY, interval=1), 1e9), "more than 1,000,000"),
        (lambda: cf.average_unavailability(STEADY, 0), "mission must be"),
        (lambda: cf.failure_frequency(STEADY, -1), "t must be"),
        (lambda: group(cf.Tested(STEADY, interval=1), first=[1]), "a time for each of A, B"),
        (lambda: group(cf.Tested(STEADY, interval=1), first={"A": 1, "C": 1}), "each of A, B"),
        (lambda: group(cf.Tested(STEADY, interval=1), frist=[1, 2]), "frist does not apply"),
        (lambda: group(cf.Repaired(rate=1, repair=1), first=[1, 2]), "first does not apply"),
    ],
)
def test_refusals(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_splitting_a_unit_of_several_causes_gives_no_floating_point_warning():
    causes = {"wear": cf.Weibull(shape=3, scale=2e4), "seal": cf.Weibull(shape=0.8, scale=1e5)}
    unit = cf.Tested(cf.CompetingRisks(causes), interval=2190, renews=True)
    first, _ = cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1)
    assert cf.unavailability(first, 1000) == pytest.approx(unit.unit.cdf(1000))
