"""A plant as its data sheets give it. The tables are IEC 61508-6 Annex B, read second-hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cofail as cf
from cofail.inputs.yaml_text import parse_yaml
from support.assessing import assessed
from support.channels import chain

YEAR, DECADE = 8760, 87600
E = cf.Exponential
VALVES = {
    "k": 1,
    "n": 2,
    "undetected": 2e-6,
    "beta": 0.1,
    "interval": 2 * YEAR,
    "repair": 24,
    "coverage": 0.94,
    "partial_interval": YEAR / 4,
    "partial_coverage": 0.6,
}


def mean(system, mission=DECADE):
    return cf.average_unavailability(system, mission)


def built(text):
    return cf.build_system(parse_yaml(text, "test"))


def sheet(k, n, rate, diagnosed, beta):
    rates = {"undetected": rate * (1 - diagnosed), "detected": rate * diagnosed}
    return dict(k=k, n=n, **rates, beta=beta, beta_detected=beta / 2, interval=YEAR, repair=8)


@pytest.mark.parametrize(
    ("k", "n", "diagnosed", "of_chain", "printed"),
    [
        (1, 1, 0, 2.16212e-2, 2.2e-2),
        (1, 2, 0, 2.69040e-3, 2.7e-3),
        (2, 3, 0, 3.66672e-3, 3.8e-3),
        (1, 1, 0.9, 2.22662e-3, 2.2e-3),
        (1, 2, 0.9, 2.25358e-4, 2.3e-4),
        (2, 3, 0.9, 2.36691e-4, 2.4e-4),
    ],
)
def test_the_mean_unavailability_of_the_standard(k, n, diagnosed, of_chain, printed):
    found = mean(cf.Channels(**sheet(k, n, 5e-6, diagnosed, 0.1)))
    assert found == pytest.approx(of_chain, rel=0.01)
    assert found == pytest.approx(printed, rel=0.04)


@pytest.mark.parametrize(
    ("k", "n", "rate", "printed"),
    [(1, 1, 5e-7, 5.0e-8), (1, 2, 2.5e-7, 5.1e-10), (2, 3, 2.5e-7, 5.2e-10)],
)
def test_the_hidden_part_of_the_frequency_is_the_standards_pfh(k, n, rate, printed):
    values = sheet(k, n, rate, 0.9, 0.02)
    system, (_, every, hidden) = cf.Channels(**values), chain(DECADE, **values)
    found = cf.average_failure_frequency(system, DECADE, hidden_only=True)
    assert found == pytest.approx(printed, rel=0.02)
    assert found == pytest.approx(hidden, rel=1e-3)
    assert cf.average_failure_frequency(system, DECADE) == pytest.approx(every, rel=1e-3)
    assert 5 < every / hidden < 10.1


def test_the_hidden_frequency_at_one_time():
    hidden, detected = cf.Tested(E(rate=1e-4), interval=1000), cf.Repaired(rate=1e-2, repair=10)
    system, t = cf.Parallel(hidden, detected), 700
    expected = 1e-4 * hidden.unit.sf(t) * cf.unavailability(detected, t)
    assert cf.failure_frequency(system, t, hidden_only=True) == pytest.approx(expected, rel=1e-12)
    named = cf.Part("train", system)
    assert cf.failure_frequency(named, t, hidden_only=True) == pytest.approx(expected, rel=1e-12)
    assert cf.average_failure_frequency(detected, 100, hidden_only=True) == 0


def test_a_failure_that_nothing_repairs_counts_as_hidden():
    system = cf.Series(E(rate=1e-6), cf.Repaired(rate=1e-3, repair=0))
    assert cf.failure_frequency(system, 0, hidden_only=True) == pytest.approx(1e-6)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.sampled_from([(1, 1), (1, 2), (2, 2), (2, 3), (1, 3)]),
    st.sampled_from([(1, 0), (0.9, 0), (0.9, 0.6), (1, 0.5), (0.7, 0.7), (1, 1)]),
    st.sampled_from([730, 2190, 3650, 6000]),
    st.sampled_from([0, 0.02, 0.2]),
    st.sampled_from([0, 3e-6]),
)
def test_channels_agree_with_a_markov_chain(vote, coverages, stroke, beta, detected):
    values = dict(zip("kn", vote, strict=True), undetected=1e-6, detected=detected, beta=beta)
    values |= {"beta_detected": beta / 2, "interval": YEAR, "repair": 2, "coverage": coverages[0]}
    if coverages[1]:
        values |= {"partial_interval": stroke, "partial_coverage": coverages[1]}
    system, expected = cf.Channels(**values), chain(3 * YEAR, **values)
    found = [cf.average_failure_frequency(system, 3 * YEAR, hidden_only=x) for x in (False, True)]
    assert [mean(system, 3 * YEAR), *found] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("rates", [{"undetected": 1e-7}, {"undetected": 0, "detected": 1e-7}])
@pytest.mark.parametrize(("k", "n"), [(2, 2), (3, 3), (3, 4)])
def test_a_high_vote_waits_for_the_repairs_that_it_needs(k, n, rates):
    values = {"k": k, "n": n, "beta": 0.5, "beta_detected": 0.5, "interval": 100, "repair": 72}
    exact = chain(DECADE / 10, **values, **rates)[0]
    assert mean(cf.Channels(**values, **rates), DECADE / 10) == pytest.approx(exact, rel=3e-3)


def test_seven_of_eight_are_back_when_the_last_but_one_is():
    vote = cf.Channels(k=7, n=8, undetected=0, detected=1e-8, beta=1, interval=YEAR, repair=8)
    repairs = np.random.default_rng(1).exponential(8, (200_000, 8))
    assert mean(vote) == pytest.approx(1e-8 * np.sort(repairs)[:, 6].mean(), rel=5e-3)


@pytest.mark.parametrize(("k", "n"), [(3, 4), (7, 8)])
def test_a_group_of_parts_waits_for_the_repairs_of_all_but_one(k, n):
    names = [f"unit {i}" for i in range(n)]
    parts = cf.common_cause_parts(names, unit=cf.Repaired(rate=1e-8, repair=8), beta=1)
    repairs = np.sort(np.random.default_rng(1).exponential(8, (200_000, n)))
    expected = 1e-8 * repairs[:, k - 1].mean()
    assert mean(cf.KOutOfN(k=k, units=parts)) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("first", [[100] * 4, [25, 50, 75, 100]])
def test_a_high_vote_of_tested_parts_agrees_with_a_markov_chain(first):
    unit = cf.Tested(E(rate=1e-7), interval=100, repair=72)
    parts = cf.common_cause_parts(list("ABCD"), unit=unit, beta=0.5, first=first)
    exact = chain(8760, k=3, n=4, undetected=1e-7, beta=0.5, interval=100, repair=72, first=first)
    assert mean(cf.KOutOfN(k=3, units=parts), 8760) == pytest.approx(exact[0], rel=3e-3)


@pytest.mark.parametrize("names", ["AB", "ABC"])
def test_a_small_group_of_parts_has_the_one_repair_of_the_standard(names):
    parts = cf.common_cause_parts(list(names), unit=cf.Repaired(rate=1e-8, repair=8), beta=1)
    assert mean(cf.KOutOfN(k=len(names) - 1, units=parts)) == pytest.approx(8e-8, rel=2e-4)


def test_a_staggered_high_vote_has_no_longer_repairs():
    values = {"k": 3, "n": 4, "undetected": 1e-7, "beta": 0.5, "interval": 100, "repair": 72}
    system = cf.Channels(**values)
    plan = cf.staggering_gain(system, 2000)
    assert plan.together == pytest.approx(mean(system, 2000))
    in_turn = values | {"first": [25, 50, 75, 100]}
    assert mean(cf.Channels(**in_turn), 2000) == pytest.approx(chain(2000, **in_turn)[0], rel=1e-3)


STAGGERED = {"undetected": 3e-6, "beta": 0.1, "interval": YEAR, "repair": 8, "extra_tests": False}
STAGGERED |= {"partial_interval": YEAR / 2, "partial_coverage": 0.8}


@pytest.mark.filterwarnings("ignore:the partial test comes less often")
@pytest.mark.parametrize(("k", "first"), [(1, [2190, 6570]), (2, [1460, 3650, 8760])])
def test_staggered_proof_tests_beside_a_partial_one(k, first):
    values = STAGGERED | {"k": k, "n": len(first), "first": first}
    system = cf.Channels(**values)
    assert mean(system, 4 * YEAR) == pytest.approx(chain(4 * YEAR, **values)[0], rel=3e-3)
    found = cf.longest_test_interval(system, 4 * YEAR, 5e-4).interval
    back = replace(system, interval=found, first=[x * found / YEAR for x in first])
    assert mean(back, 4 * YEAR) == pytest.approx(5e-4, rel=1e-6)
    unlimited = cf.longest_test_interval(cf.Part("x", system), 4 * YEAR, 0.5, ["x (partial test)"])
    unstroked = replace(system, partial_interval=None, partial_coverage=0)
    assert unlimited.average == pytest.approx(mean(unstroked, 4 * YEAR), rel=2e-3)


def test_a_proof_test_more_frequent_than_the_partial_one_is_taken_with_a_question():
    values = VALVES | {"interval": 850}
    with pytest.warns(cf.AssumptionWarning, match="swapped"):
        system = cf.Channels(**values)
    assert mean(system, YEAR) == pytest.approx(chain(YEAR, **values)[0], rel=0.02)
    with pytest.warns(cf.AssumptionWarning):
        assert "are the two swapped?" in assessed({"channels": values}, mission=YEAR)[1]


def test_the_valves_of_the_separator_trip():
    assert mean(cf.Channels(**VALVES)) == pytest.approx(1.403e-3, rel=0.01)


def test_the_proof_test_finds_what_a_partial_one_would():
    system = cf.Channels(**VALVES | {"partial_interval": 5000, "coverage": 1, "repair": 0})
    assert cf.unavailability(system, 2 * YEAR + 1) == pytest.approx(0.1 * 2e-6, rel=1e-3)


def test_a_partial_test_that_finds_all_has_a_long_run_with_both_schedules():
    text = """channels: {k: 1, n: 1, undetected: 1e-9, interval: 3000,
      partial_interval: 2000, partial_coverage: 100%}"""
    # The gaps are 2000, 1000, 1000 and 2000.
    expected = 1e-9 * (2 * 2000**2 + 2 * 1000**2) / 2 / 6000
    _, worst, long_run = assessed(text)[0].judgement.table().value
    assert (worst, long_run) == pytest.approx((1e-9 * 2000 / 2, expected), rel=1e-5)


def test_each_use_is_a_copy_unless_it_is_a_part():
    valves = cf.Channels(**VALVES)
    one, part = cf.unavailability(valves, 5000), cf.Part("valves", valves)
    assert cf.unavailability(cf.Parallel(valves, valves), 5000) == pytest.approx(one**2)
    assert cf.unavailability(cf.Parallel(part, part), 5000) == pytest.approx(one)
    namesake = cf.Part("valves A", cf.OnDemand(probability=0.5))
    assert cf.unavailability(cf.Parallel(part, namesake), 5000) == pytest.approx(one / 2)


def test_importance_has_a_row_for_each_way_to_fail():
    system = cf.Part("XV", cf.Channels(**VALVES, detected=1e-6))
    table = cf.importance(system, 5000)
    own = [f"XV {x} ({mode})" for x in "AB" for mode in ("hidden", "partial test", "detected")]
    assert set(table.index) == {
        *own,
        "XV A+B (hidden)",
        "XV A+B (partial test)",
        "XV A+B (detected)",
    }
    never_or_proof = E(rate=0.1 * 0.4 * 2e-6).cdf(5000)
    assert table.probability["XV A+B (hidden)"] == pytest.approx(never_or_proof)
    assert cf.count_cut_sets(system) == 3 + 3 * 3


def test_independent_channels_keep_their_rates():
    system = cf.Channels(**VALVES, detected=1e-6, beta_detected=0.05)
    one = cf.unavailability(replace(system, n=1), 5000)
    assert cf.unavailability(cf.independent(system), 5000) == pytest.approx(one**2)
    assert cf.independent(single := replace(system, n=1)) is single
    assert 0.8 < cf.common_cause_share(system, DECADE) < 1


@pytest.mark.parametrize("more", [{}, {"first": [YEAR, 2 * YEAR], "extra_tests": False}])
@pytest.mark.parametrize("target", [1.2e-3, 1.6e-3])
def test_the_longest_proof_interval_holds_the_partial_tests(target, more):
    system = cf.Channels(**VALVES, **more)
    found = cf.longest_test_interval(system, DECADE, target).interval
    first = {"first": [found / 2, found]} if more else {}
    assert mean(replace(system, interval=found, **first)) == pytest.approx(target, rel=1e-6)


def test_the_longest_partial_interval_by_name():
    system = cf.Part("XV", cf.Channels(**VALVES))
    found = cf.longest_test_interval(system, DECADE, 1.6e-3, ["XV (partial test)"]).interval
    assert mean(replace(system.block, partial_interval=found)) == pytest.approx(1.6e-3, rel=1e-6)
    assert cf.longest_test_interval(system, DECADE, 1e-4, ["XV"]).status == "unreachable"
    with pytest.raises(ValueError, match="name all or none"):
        cf.longest_test_interval(system, DECADE, 1e-3, ["XV A"])


def test_channels_within_a_named_train_go_by_its_name():
    def plant(interval):
        own, other = (cf.Series(cf.Channels(**VALVES | {"interval": x})) for x in (interval, YEAR))
        return cf.Series(cf.Part("A", own), cf.Part("B", own if interval == YEAR else other))

    found = cf.longest_test_interval(plant(YEAR), DECADE, 2.5e-3, ["A"]).interval
    assert mean(plant(found)) == pytest.approx(2.5e-3, rel=1e-6)


def test_with_no_proof_test_the_partial_ones_go_on():
    found = cf.longest_test_interval(cf.Channels(**VALVES), DECADE, 0.5)
    assert found.status == "unlimited"
    assert found.average == pytest.approx(mean(cf.Channels(**VALVES | {"interval": 1e7})))


def test_a_staggered_plan_can_be_typed_back():
    system = cf.Part("XV", cf.Channels(**VALVES | {"partial_interval": 5000}))
    plan = cf.staggering_gain(system, DECADE)
    first = [plan.first_tests["XV A"], plan.first_tests["XV B"]]
    assert first == [YEAR, 2 * YEAR] and plan.first_tests["XV A (partial test)"] == 5000
    assert mean(replace(system.block, first=first)) == pytest.approx(plan.staggered)
    assert [plan.as_given, plan.together] == pytest.approx([mean(system)] * 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": 3}, "k must"),
        ({"beta": 10}, "beta must"),
        ({"undetected": 0}, "never fail"),
        ({"partial_interval": None}, "needs both"),
        ({"partial_coverage": 0}, "needs both"),
        ({"partial_coverage": 0.95}, "at most coverage"),
        ({"first": [1]}, "each of 2 channels"),
    ],
)
def test_wrong_values_are_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        cf.Channels(**VALVES | change)


GROUP = """
groups:
  transmitters:
    members: [PT-1, PT-2, PT-3]
    common_cause:
      beta: 5%
      unit:
        series:
          - tested: {unit: {exponential: {rate: 150 FIT}}, interval: 1 year, repair: 8 h,
              coverage: 90%}
          - repaired: {rate: 750 FIT, repair: 8 h}
k_out_of_n: {k: 2, units: [{part: PT-1}, {part: PT-2}, {part: PT-3}]}
"""


def test_a_group_takes_a_unit_with_hidden_and_detected_failures():
    assert mean(built(GROUP)) == pytest.approx(6.779e-5, rel=0.01)
    figures, answer = assessed(GROUP, mission=DECADE, target_unavailability=1e-3)
    assert "The target is met" in answer and figures.gains.index[0] == "PT-1+PT-2+PT-3 (hidden)"


@pytest.mark.parametrize(
    "factors", [{"beta": 0.1}, {"mgl": [0.1, 0.4]}, {"alpha": [0.9, 0.07, 0.03]}]
)
@pytest.mark.parametrize("extra_tests", [True, False])
def test_a_unit_in_series_is_a_group_for_each_way_to_fail(factors, extra_tests):
    tested = cf.Tested(E(rate=2e-5), interval=1000, repair=1)
    ways = [tested, cf.Repaired(rate=1e-4, repair=8), cf.OnDemand(probability=3e-3), E(rate=1e-6)]
    tests = {"first": [300, 600, 1000], "extra_tests": extra_tests}
    unit = cf.Series(ways[0], cf.Series(*ways[1:]))
    whole = cf.KOutOfN(
        k=2, units=cf.common_cause_parts(["A", "B", "C"], unit=unit, **factors, **tests)
    )
    apart = [
        cf.common_cause_parts(
            [f"{x}{i}" for x in "ABC"], unit=way, **factors, **(tests if way is tested else {})
        )
        for i, way in enumerate(ways)
    ]
    by_hand = cf.KOutOfN(k=2, units=[cf.Series(*own) for own in zip(*apart, strict=True)])
    for figure in (mean, cf.average_failure_frequency, cf.common_cause_share):
        assert figure(whole, 3000) == pytest.approx(figure(by_hand, 3000), rel=1e-6)
    assert mean(cf.independent(whole), 3000) == pytest.approx(mean(cf.independent(by_hand), 3000))
    modes = ("hidden", "detected", "on demand", "running")
    assert {f"A ({mode})" for mode in modes} <= set(cf.importance(whole, 500).index)


def test_a_unit_with_two_kinds_of_test():
    unit = cf.Series(*(cf.Tested(E(rate=1e-6), interval=x) for x in (500, 4000)))
    pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1))
    both = cf.longest_test_interval(pair, DECADE, 3e-4, ["A", "B"])
    assert both == cf.longest_test_interval(pair, DECADE, 3e-4)
    assert len(cf.staggering_gain(pair, DECADE).first_tests) == 4
    with pytest.raises(ValueError, match="several intervals"):
        cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1, first=[250, 500])
    with pytest.raises(TypeError, match="series of the ways"):
        cf.common_cause_parts(["A", "B"], unit=cf.Parallel(unit, unit), beta=0.1)


TRIP = """
series:
  - name: sensors
    channels: {k: 2, n: 3, undetected: 150 FIT, detected: 750 FIT, beta: 5%, beta_detected: 2 %,
      interval: 2 years, repair: 8 h, coverage: 90%}
  - name: logic solver
    channels: {k: 1, n: 1, undetected: 10 FIT, detected: 990 FIT, interval: 5 years, repair: 8 h}
  - name: valves
    channels: {k: 1, n: 2, undetected: 2000 FIT, beta: 10%, interval: 2 years, repair: 24 h,
      coverage: 94%, partial_interval: 3 months, partial_coverage: 60%}
"""


def test_the_separator_trip_is_three_blocks():
    figures, answer = assessed(TRIP, mission=DECADE, target_unavailability=2e-3)
    # The value of the same plant as four groups and ten parts.
    assert figures.table.value.average_unavailability == pytest.approx(1.7324e-3, rel=1e-4)
    assert "The target is met" in answer and "which is the PFH if" in answer
    assert figures.gains.index[0] == "valves A+B (hidden)"
    assert list(figures.advice.by_kind) == [YEAR / 4, 2 * YEAR, 5 * YEAR]
    assert "It depends on the mission" in assessed(TRIP, target_unavailability=1e-3)[1]


PAIR = "channels: {k: 1, n: 2, undetected: 25 FIT, detected: 225 FIT, beta: 2%, interval: 1 year"


def test_a_rate_target_between_the_two_frequencies_depends_on_which_is_meant():
    text = PAIR + ", repair: 8 h, beta_detected: 1%}"
    answer = assessed(text, target_rate=1e-9)[1]
    assert "It depends on which failures are counted" in answer and "`hidden`" in answer
    assert "not met" in assessed(text, target_rate=1e-9, target_measure="frequency")[1]
    figures, answer = assessed(text, target_rate=1e-9, target_measure="hidden")
    assert "The target is met" in answer and "a PFH of at most" in answer
    assert "hidden_failure_frequency" in set(figures.summary().quantity)
    assert figures.gains["channels A+B (hidden)"] == pytest.approx(0.989, abs=0.002)
    assert figures.gains["channels A+B (detected)"] < 1e-6
    assert figures.cut_sets().frequency.sum() == pytest.approx(5.06e-10, rel=2e-3)


def test_one_beta_on_the_data_sheet_is_for_both_kinds():
    asked = {"target_rate": 1e-9, "target_measure": "frequency"}
    figures, answer = assessed(PAIR + ", repair: 8 h}", **asked)
    assert answer.startswith("**The target is not met**")
    assert figures.table.value.failure_frequency == pytest.approx(0.02 * 250e-9, rel=0.02)
    assert "is met" in assessed(PAIR + ", repair: 8 h, beta_detected: 0}", **asked)[1]


@pytest.mark.parametrize(("typed", "value"), [("7%", 0.07), ("0,5 %", 0.005), ("１０％", 0.1)])
def test_a_share_can_be_a_percentage(typed, value):
    assert built(f"on_demand: {{probability: '{typed}'}}").lifetime.probability == value
    assert assessed(PAIR + ", repair: 8}", target_unavailability=typed)[0].judgement.limit == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("repaired: {rate: 1e-5, mttr: 8 h}", "nearest valid name is 'repair'"),
        (PAIR + ", MTTR: 8 h}", "nearest valid name is 'repair'"),
        ("channels: {lambda_du: 1 FIT}", "nearest valid name is 'undetected'"),
        ("weibull: {shape: 10%, scale: 1}", "shape: must be a finite number"),
        ("on_demand: {probability: 110%}", "probability must"),
    ],
)
def test_hints(text, message):
    with pytest.raises(cf.InputError, match=message):
        built(text)


PLANT = """
parts:
  bus: {exponential: {rate: 1e-6}}
  feed: {series: [{part: bus}, {name: breaker, exponential: {rate: 2e-6}}]}
series:
  - {part: feed}
  - {name: exchanger, weibull: {shape: 2, scale: 9000}}
  - {name: pumps, freund: {rate1: 1e-4, rate2: 1e-4, rate1_alone: 3e-4, rate2_alone: 3e-4}}
"""


def test_a_description_goes_into_the_analyses_with_its_names():
    plant, names = built(PLANT), {"bus", "breaker", "exchanger", "pumps"}
    assert set(cf.importance(plant, 100).index) == names
    assert set(cf.cut_sets(plant, 100).parts) == {(name,) for name in names}
    assert set(cf.importance(cf.independent(plant), 100).index) == names
    assert cf.independent(plant).cdf(1000) < plant.lifetime.cdf(1000)
    assert set(cf.staggering_gain(built(TRIP), DECADE).first_tests) > {"valves A", "logic solver"}
    assert cf.longest_test_interval(built(TRIP), DECADE, 2e-3, ["valves"]).status == "found"


@pytest.mark.parametrize(
    "analysis",
    [
        lambda x: cf.unavailability(x, 100),
        lambda x: cf.average_unavailability(x, 100),
        lambda x: cf.failure_frequency(x, 100),
        lambda x: cf.average_failure_frequency(x, 100),
        lambda x: cf.sawtooth(x, 100).unavailability.max(),
        lambda x: cf.count_cut_sets(x),
        lambda x: cf.failure_rates(x, 100)["hazard"].item(),
        lambda x: cf.rate_floor(x),
        lambda x: cf.longest_interval(x, mtbf=2e4).interval,
        lambda x: cf.best_renewal_age(x, renewal_cost=1, failure_cost=20).age,
        lambda x: cf.Parallel(x, E(rate=1e-3)).mean(),
        lambda x: cf.best_repairs(x, lambda m, t: m, budget=1).net,
        lambda x: cf.total_efficiency(x, lambda m, t: m),
    ],
)
def test_a_description_gives_what_its_model_does(analysis):
    plant = built("k_out_of_n: {k: 2, n: 3, unit: {name: fan, weibull: {shape: 2, scale: 9000}}}")
    assert analysis(plant) == pytest.approx(analysis(plant.lifetime), rel=1e-9)


def test_two_uses_of_a_description_are_copies():
    plant = built("{name: fan, exponential: {rate: 1}}")
    assert cf.Parallel(plant, plant).mean() == pytest.approx(1.5)
