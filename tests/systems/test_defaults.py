"""A default is right, or there is none. All the values are invented."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cofail as cf
from cofail.inputs.yaml_text import parse_yaml
from support import proof_tests
from support.sampling import assert_mean_near

YEAR, DECADE = 8760.0, 87600.0
E, W = cf.Exponential, cf.Weibull
pytestmark = pytest.mark.filterwarnings("error")


def close(value, rel=1e-7):
    return pytest.approx(value, rel=rel, abs=0)


def mean(system, mission=DECADE):
    return cf.average_unavailability(system, mission)


def built(text):
    return cf.build_system(parse_yaml(text, "test"))


def test_a_test_is_no_overhaul():
    bearing = cf.Tested(W(shape=2, scale=35040), interval=730)
    assert mean(bearing) == close(1.012185e-2, 1e-6)
    assert cf.longest_test_interval(bearing, DECADE, 1e-3).interval == close(71, 0.01)


def test_staggering_takes_no_credit_for_extra_tests():
    sheet = {"k": 2, "n": 3, "undetected": 5e-7, "beta": 0.1, "interval": YEAR, "repair": 8}
    unit = cf.Tested(E(rate=5e-7), interval=YEAR, repair=8)
    group = cf.KOutOfN(k=2, units=cf.common_cause_parts(list("ABC"), unit=unit, beta=0.1))
    in_a_train = cf.Part("train", cf.Series(cf.Channels(**sheet), cf.OnDemand(probability=0)))
    for system in (cf.Channels(**sheet), group):
        plan = cf.staggering_gain(system, DECADE)
        assert plan.staggered == close(2.24797e-4, 1e-4)
        assert plan.as_given == plan.together == close(mean(system))
    assert cf.staggering_gain(in_a_train, DECADE).staggered == close(2.24797e-4, 1e-4)
    with_extra = cf.Channels(**sheet, extra_tests=True)
    assert cf.staggering_gain(with_extra, DECADE).staggered == close(8.33e-5, 1e-3)


def test_a_group_too_large_to_stagger_is_asked_about_only_if_it_is_staggered():
    sheet = {"k": 6, "n": 8, "undetected": 1e-7, "beta": 0.1, "interval": 800}
    together = cf.Channels(**sheet)
    assert mean(together, 8000) == close(0.1 * 1e-7 * 400, 1e-4)
    with pytest.raises(ValueError, match="`extra_tests: true`"):
        cf.staggering_gain(together, 8000)
    with pytest.raises(ValueError, match="`extra_tests: true`"):
        cf.Channels(**sheet, first=range(100, 900, 100))
    answered = cf.Channels(**sheet, first=range(100, 900, 100), extra_tests=True)
    assert mean(answered, 8000) == close(0.1 * 1e-7 * 50, 1e-3)


def test_detected_failures_have_the_beta_of_the_others():
    sheet = {"undetected": 5e-8, "detected": 5e-6, "beta": 0.1, "interval": 730, "repair": 72}
    assert mean(cf.Channels(k=1, n=2, **sheet)) == close(3.83e-5, 1e-3)
    assert mean(cf.Channels(k=1, n=2, **sheet, beta_detected=0)) == close(2.33e-6, 2e-3)


def test_detected_failures_need_a_repair_time():
    sheet = {"k": 1, "n": 1, "undetected": 5e-8, "detected": 5e-6, "interval": 730}
    with pytest.raises(ValueError, match="give `repair`"):
        cf.Channels(**sheet)
    assert mean(cf.Channels(**sheet, repair=72)) == close(3.81e-4, 2e-3)


def test_redundant_channels_need_a_beta():
    sheet = {"n": 2, "undetected": 5e-7, "interval": YEAR}
    with pytest.raises(ValueError, match="give `beta`"):
        cf.Channels(k=1, **sheet)
    assert mean(cf.Channels(k=1, **sheet, beta=0.02)) == close(5.00e-5, 2e-3)
    assert mean(cf.Channels(k=1, **sheet, beta=0)) == close(6.38e-6, 2e-3)
    # In series a common cause only lowers the figure, so none is the safe default.
    assert mean(cf.Channels(k=2, **sheet)) > mean(cf.Channels(k=2, **sheet, beta=0.1))


def test_every_question_of_a_description_is_asked_at_once():
    text = """
    parts:
      solver: {channels: {k: 1, n: 1, undetected: 1e-8, detected: 1e-6, interval: 730}}
    groups:
      pumps:
        members: [A, B]
        common_cause: {beta: 0.1, first: [1, 2], unit: {tested: {unit: {weibull: {shape: 2, scale: 9}}, interval: 2}}}
    series:
      - {part: solver}
      - {name: sensors, channels: {k: 2, n: 3, undetected: 1e-8, detected: 1e-6, interval: 730}}
      - parallel: [{part: A}, {part: B}]
    """  # noqa: E501
    with pytest.raises(cf.InputError) as raised:
        built(text)
    pumps, solver, sensors = str(raised.value).splitlines()
    assert "pumps" in pumps and "tested together" in pumps
    assert "solver" in solver and "`repair`" in solver and "`beta`" not in solver
    assert "sensors" in sensors and "`repair`" in sensors and "`beta: 0`" in sensors


def test_the_help_on_channels_tells_the_pfh_from_the_whole_frequency():
    (line,) = (line for line in cf.Channels.__doc__.splitlines() if "PFH" in line)
    assert "hidden_only=True" in line


def test_a_test_replaces_the_failed_valve_of_a_pair():
    pair = cf.Tested(cf.KOutOfN(k=1, n=2, unit=E(rate=3e-6)), interval=YEAR, renews=False)
    x = 3e-6 * YEAR
    exact = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert mean(pair, 15 * YEAR) == close(exact, 1e-6) == close(2.26e-4, 2e-3)


@pytest.mark.parametrize("as_network", [False, True])
def test_a_tested_structure_against_its_simulation(as_network):
    laws = {"bus": (1, 900), "A": (2.5, 200), "B": (0.7, 300)}
    bus, a, b = (cf.Part(name, W(shape=x, scale=y)) for name, (x, y) in laws.items())
    structure = cf.Parallel(cf.Series(bus, a), cf.Series(bus, b))
    if as_network:
        structure = cf.Network([(0, 1, bus), (1, 2, a), (1, 2, b)], 0, 2)
    system = cf.Tested(structure, interval=80, first=30, repair=10, coverage=0.9)
    rng, tests = np.random.default_rng(5), proof_tests.schedule(80, [30], 600)

    def run():
        outages = {
            name: proof_tests.outages_of_tested(rng, *law, tests, 10, 0.9, renews=False)
            for name, law in laws.items()
        }
        return proof_tests.downtime_and_failures(
            outages, lambda out: out["bus"] or (out["A"] and out["B"]), 600
        )

    downtime, failures = np.transpose([run() for _ in range(4000)]) / 600
    assert_mean_near(downtime, mean(system, 600))
    assert_mean_near(failures, cf.average_failure_frequency(system, 600))


def test_the_causes_and_the_hazard_terms_of_one_unit_are_replaced_together():
    life = cf.FromHazard(lambda t: 2e-3 + 2e-5 * t)
    causes = cf.CompetingRisks({"chance": E(rate=2e-3), "wear": W(shape=2, scale=1e5**0.5)})
    terms = "[{coefficient: 2e-3, power: 0}, {coefficient: 2e-5, power: 1}]"
    expected = mean(cf.Tested(life, interval=100), 900)
    assert mean(cf.Tested(causes, interval=100), 900) == close(expected, 1e-6)
    described = built(f"tested: {{unit: {{hazard: {terms}}}, interval: 100}}")
    assert mean(described, 900) == close(expected, 1e-6)


def groups_of(unit):
    return [
        cf.LoadSharing(k=2, n=4, unit=unit, loads={3: 1.333, 2: 2}),
        cf.Standby(unit, unit),
        cf.GeneralMarshallOlkin(shock1=unit, shock2=unit, shock12=E(rate=1e-6)),
        cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1)),
        cf.CompetingRisks({"pair": cf.Parallel(unit, unit), "fuse": E(rate=1e-6)}),
        cf.Series(E(rate=1e-6), cf.Part("spared", cf.Standby(unit, unit))),
    ]


@pytest.mark.parametrize("group", groups_of(W(shape=2.2, scale=60000)), ids=type)
def test_a_tested_group_that_wears_is_refused_by_name(group):
    with pytest.raises(ValueError, match=r"its units wear.*`renews: true`"):
        cf.Tested(group, interval=YEAR)
    assert cf.unavailability(cf.Tested(group, interval=YEAR, renews=True), DECADE) == close(
        group.cdf(YEAR)
    )


FREUND = cf.Freund(rate1=1e-5, rate2=2e-5, rate1_alone=4e-5, rate2_alone=5e-5)


@pytest.mark.parametrize(
    "group", [*groups_of(E(rate=1e-5)), FREUND, cf.Parallel(*FREUND.parts("A", "B"))], ids=type
)
def test_a_tested_group_with_constant_rates_is_new_after_each_test(group):
    assert cf.unavailability(cf.Tested(group, interval=YEAR), DECADE) == close(group.cdf(YEAR))
    for more in ({"repair": 8}, {"coverage": 0.9}):
        with pytest.raises(ValueError, match="`repair` or `coverage` is given"):
            cf.Tested(group, interval=YEAR, **more)


@given(
    st.sampled_from([W(shape=0.6, scale=900), W(shape=3, scale=400), stats.uniform(50, 300)]),
    st.booleans(),
    st.sampled_from([{}, {"coverage": 0.8}, {"first": 30}]),
    st.sampled_from([{"beta": 0.1}, {"beta": 1}, {"mgl": [0.3, 0.5]}, {"alpha": [0.8, 0.1, 0.1]}]),
)
def test_a_member_that_wears_is_its_unit(life, renews, more, factors):
    unit = cf.Tested(life, interval=100, renews=renews, **more)
    member = cf.common_cause_parts(list("ABC"), unit=unit, **factors)[1]
    t = np.linspace(7, 1000, 40)
    for curve in (cf.unavailability, cf.failure_frequency):
        np.testing.assert_allclose(curve(member, t), curve(unit, t), rtol=1e-9)


def test_a_pair_that_wears_is_down_together_for_the_share_beta():
    unit = cf.Tested(W(shape=0.6, scale=1e12), interval=100, repair=2)
    pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1))
    assert mean(pair, 500) == close(0.1 * mean(unit, 500), 1e-4)


@pytest.mark.parametrize("renews", [False, True])
def test_members_that_wear_are_not_tested_in_turn(renews):
    unit = cf.Tested(W(shape=2, scale=900), interval=100, renews=renews)
    with pytest.raises(ValueError, match="must be tested together"):
        cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1, first=[50, 100])
    pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1))
    with pytest.raises(ValueError, match="must be tested together"):
        cf.staggering_gain(pair, 1000)
    found = cf.longest_test_interval(pair, 1000, 1e-3).interval
    again = cf.common_cause_parts(["A", "B"], unit=unit.rescheduled(found, [found]), beta=0.1)
    assert mean(cf.Parallel(*again), 1000) == close(1e-3, 1e-5)


@pytest.mark.parametrize("unit", [E(rate=1e-5), W(shape=2.5, scale=2e4)])
@pytest.mark.parametrize("load", [0.333, 1, 2])
def test_independent_units_keep_the_load_of_the_whole_group(unit, load):
    fans = cf.LoadSharing(k=1, n=3, unit=unit, loads=[load, 3, 4])
    assert cf.independent(fans).cdf(YEAR) == close(unit.cdf(load * YEAR) ** 3)
