"""Verdicts under what a description leaves open. All the systems are invented."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import cofail as cf
from cofail.estimation.verdicts import Assumption, Reading, Weighing
from cofail.inputs.yaml_text import parse_yaml
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.parameters import Schema
from support.assessing import assessed
from support.browser import assert_sound, chromium
from support.running import prose, succeed

YEAR = 8760.0
pytestmark = pytest.mark.filterwarnings("error::cofail.AssumptionWarning")


def close(value, rel=1e-5):
    return pytest.approx(value, rel=rel, abs=0)


def under_test(rate, interval, more=""):
    return f"tested: {{unit: {{exponential: {{rate: {rate}}}}}, interval: {interval}{more}}}"


def verdict(figures):
    return figures.judgement.table().verdict[0]


def readings(figures):
    """The values of each assumption's readings."""
    table = figures.judgement.table().iloc[1:]
    return {name: rows.value.tolist() for name, rows in table.groupby("assumption", sort=False)}


def mean(figures):
    return figures.table.value.average_unavailability


def long_run(figures):
    return figures.case.outcome(Measure(MEAN), math.inf).value


def test_with_no_mission_a_renewed_system_gets_its_long_run_mean():
    figures, answer = assessed(under_test("2000 FIT", "5 years"), target_unavailability=0.01)
    assert mean(figures) == close(1 + math.expm1(-0.0876) / 0.0876, 1e-8)
    assert verdict(figures) == "not met"
    assert "SIL 1" in answer and "in the long run" in answer and "no tests at all" not in answer


@pytest.mark.parametrize(
    ("intervals", "firsts", "period"),
    [((300, 700), (2000, 50), 2100), ((300, 300), (100, 300), 300)],
)
def test_the_long_run_is_the_mean_of_a_late_cycle(intervals, firsts, period):
    blocks = (
        f"{{{under_test(1e-3, interval, f', first: {first}, repair: 150')}}}"
        for interval, first in zip(intervals, firsts, strict=True)
    )
    figures = assessed(
        f"parallel: [{', '.join(blocks)}, {{repaired: {{rate: 0.01, repair: 90}}}}]"
    )[0]
    areas = [t * cf.average_unavailability(figures.system, t) for t in (21_000, 21_000 + period)]
    assert long_run(figures) == close(np.diff(areas)[0] / period, 1e-7)


@pytest.mark.parametrize("other", [100 * math.pi, 1000 * math.e, 1002.7183])
def test_intervals_with_no_common_period_have_no_long_run(other):
    figures = assessed(f"parallel: [{{{under_test(1e-6, 1000)}}}, {{{under_test(1e-6, other)}}}]")[
        0
    ]
    assert not figures.regime.has_long_run


SEPARATOR = f"""
groups:
  PT DU: {{members: [P1, P2, P3], common_cause: {{beta: 0.05, unit: {{{under_test("150 FIT", "2 years", ", repair: 8, coverage: 0.9")}}}}}}}
  PT DD: {{members: [D1, D2, D3], common_cause: {{beta: 0.02, unit: {{repaired: {{rate: 750 FIT, repair: 8}}}}}}}}
  stroke: {{members: [S1, S2], common_cause: {{beta: 0.1, unit: {{{under_test("1200 FIT", "3 months", ", repair: 24")}}}}}}}
  full: {{members: [F1, F2], common_cause: {{beta: 0.1, unit: {{{under_test("800 FIT", "2 years", ", repair: 24, coverage: 0.85")}}}}}}}
series:
  - name: sensors
    k_out_of_n: {{k: 2, units: [{", ".join(f"{{series: [{{part: P{i}}}, {{part: D{i}}}]}}" for i in "123")}]}}
  - name: solver
    series: [{{{under_test("10 FIT", "5 years", ", repair: 8")}}}, {{repaired: {{rate: 990 FIT, repair: 8}}}}]
  - name: valves
    parallel: [{{series: [{{part: S1}}, {{part: F1}}]}}, {{series: [{{part: S2}}, {{part: F2}}]}}]
"""


def test_what_is_never_renewed_depends_on_the_mission():
    figures, answer = assessed(SEPARATOR, target_unavailability=1e-3)
    assert verdict(figures) == "depends" and answer.startswith("**It depends on the mission.**")
    worst, best = readings(figures)["the mission"]
    assert worst == mean(figures) == close(cf.average_unavailability(figures.system, 100 * YEAR))
    assert best == close(5.93e-4, 1e-3)
    until = optimize.brentq(
        lambda t: cf.average_unavailability(figures.system, t) - 1e-3, YEAR, 2 * YEAR
    )
    assert f"up to {math.floor(until):,} h" in answer and "band of **SIL 1**" in answer
    assert (
        verdict(assessed(SEPARATOR, target_unavailability=1e-3, mission="10 years")[0]) == "not met"
    )


def test_a_target_that_holds_for_any_mission_or_none():
    valve = under_test("10 FIT", "1 year", ", coverage: 0.9")
    figures, answer = assessed(valve, target_unavailability=0.01)
    assert verdict(figures) == "met" and "(100 years)" in answer.split("\n")[0]
    assert "(100 years) and in any shorter mission **with no tests at all**" in answer
    figures, answer = assessed(valve, target_unavailability=1e-5)
    assert verdict(figures) == "not met" and "up to 2,000 h" in answer


def test_each_kind_of_test_has_its_own_longest_interval():
    figures = assessed(SEPARATOR, target_unavailability=2e-3, mission="10 years")[0]
    found = figures.advice.by_kind
    assert list(found) == [YEAR / 4, 2 * YEAR, 5 * YEAR]
    for written, interval in (("3 months", YEAR / 4), ("2 years", 2 * YEAR)):
        stretched = assessed(
            SEPARATOR.replace(written, str(found[interval].interval)), mission="10 years"
        )
        assert mean(stretched[0]) == close(2e-3)
    blocks = figures.subsystems.set_index("block")
    assert blocks["mean"].valves == close(1.403e-3, 0.01)
    assert blocks["mean"].sum() == close(mean(figures), 1e-3)


def test_each_kind_in_the_long_run():
    system = f"series: [{{{under_test(1e-7, 730)}}}, {{{under_test(1e-7, 8760)}}}]"
    found = assessed(system, target_unavailability=1e-3)[0].advice.by_kind
    assert [x.interval for x in found.values()] == [close(11_240, 0.005), close(19_270, 0.005)]


def bearing(more=""):
    return f"tested: {{unit: {{weibull: {{shape: 2, scale: 4 years}}}}, interval: 1 month{more}}}"


def transmitters(more="", n=3, k=2, rate="500 FIT"):
    names, firsts = list("ABCDEFG"[:n]), [YEAR * (i + 1) / n for i in range(n)]
    unit = under_test(rate, "1 year", ", repair: 8 h")
    return (
        f"groups: {{PT: {{members: {names}, common_cause: {{beta: 0.1, first: {firsts}, unit: {{{unit}}}{more}}}}}}}\n"
        f"k_out_of_n: {{k: {k}, units: {[{'part': name} for name in names]}}}"
    )


@pytest.mark.parametrize(
    ("system", "name", "target", "values"),
    [
        (bearing, "renews", 1e-3, (1.447e-4, 1.012185e-2)),
        (transmitters, "extra_tests", 1e-4, (8.33e-5, 2.24797e-4)),
        (
            lambda more="": transmitters(more, 4, 3, "100 FIT"),
            "extra_tests",
            2e-5,
            (1.185e-5, 5.40190e-5),
        ),
    ],
)
def test_a_test_does_no_more_than_the_description_says(system, name, target, values):
    asked = {"mission": "10 years", "target_unavailability": target}
    lines = {f", {name}: true": ("met", values[0])}
    lines |= dict.fromkeys(("", f", {name}: no"), ("not met", values[1]))
    for line, (outcome, value) in lines.items():
        figures, answer = assessed(system(line), **asked)
        assert answer.startswith(f"**The target is {outcome}**") and "depends" not in answer
        assert mean(figures) == close(value, 1e-3) and not readings(figures)


def test_a_band_is_the_worst_and_what_leaves_the_verdict_alone_is_not_asked():
    def trains(bus):
        train = (
            f"{{series: [{{name: bus, {under_test(bus, 8760)}}}, {{{under_test(1e-6, 8760)}}}]}}"
        )
        return assessed(f"parallel: [{train}, {train}]", target_unavailability=1e-2)

    answer = trains(1e-7)[1]
    assert answer.startswith("**The target is met**")
    assert "band of **SIL 3**" in answer and "SIL 4" not in answer
    figures, answer = trains(1e-9)
    assert "band of **SIL 4**" in answer and len(readings(figures)) == 1
    assert "repeated_names" not in answer and "depends" not in answer


def test_wear_with_no_mission_is_taken_in_its_worst_one():
    figures = assessed(bearing().replace("1 month", "6 months"))[0]
    means = [cf.average_unavailability(figures.system, years * YEAR) for years in (1, 10, 100)]
    assert mean(figures) == close(max(means)) and verdict(figures) == "no target"
    assert mean(figures) == close(0.25 / (4 * math.gamma(1.5) + 0.25), 0.02)


def test_one_frequent_test_does_not_shorten_the_missions_tried():
    wearing = "tested: {unit: {weibull: {shape: 4, scale: 15 years}}, interval: 1 year}"
    system = f"series: [{{{under_test(1e-6, 8)}}}, {{{wearing}}}]"
    judgement = Judgement(Schema.checked({"system": parse_yaml(system, "test")}))
    # It waits half a year after each life, and in 100 years has nearly settled to that.
    mean_life = 15 * math.gamma(1.25)
    assert judgement.worst_mean == close(0.5 / (mean_life + 0.5), 0.1)


def test_missions_that_cannot_all_be_tried_are_asked_for():
    daily = "tested: {unit: {weibull: {shape: 6, scale: 40 years}}, interval: 1 day}"
    with pytest.raises(cf.InputError, match=r"too long to try.*`mission: 10 years`"):
        assessed(daily, target_unavailability=1e-5)
    assert verdict(assessed(daily, target_unavailability=1e-5, mission="5 years")[0]) == "met"


def test_a_late_first_test_is_not_lost_in_the_long_run():
    late = under_test(1e-6, "1 year", ", first: 8 years")
    figures, answer = assessed(late, target_unavailability=0.01)
    worst = 1 + math.expm1(-8e-6 * YEAR) / (8e-6 * YEAR)
    assert readings(figures)["the mission"] == [close(worst), close(4.367e-3, 1e-3)]
    assert verdict(figures) == "depends" and "Each `first` test moves in proportion" in answer


def pair(one, other, rate=7e-6):
    return f"parallel: [{{{under_test(rate, one)}}}, {{{under_test(rate, other)}}}]"


@pytest.mark.parametrize("other", ["52 weeks", "365.25 days"])
def test_tests_that_drift_apart_over_centuries_are_judged_in_step_too(other):
    figures, answer = assessed(pair("1 year", other), target_unavailability=1e-3)
    assert (
        long_run(figures)
        < 1e-3
        < cf.average_unavailability(figures.system, 25 * YEAR)
        < mean(figures)
    )
    assert verdict(figures) == "depends" and "band of **SIL 2**" in answer


def test_a_longest_interval_takes_no_credit_for_a_drift_that_no_plant_lives_to_see():
    found = assessed(pair(4380, YEAR), target_unavailability=5e-4)[0].advice.by_kind
    for system in (pair(found[4380].interval, YEAR), pair(4380, found[YEAR].interval)):
        for years in (1, 10, 30):
            assert mean(assessed(system, mission=years * YEAR)[0]) < 5.001e-4


def test_a_system_that_lies_dead_does_not_meet_a_rate_by_failing_no_more():
    system = "series: [{exponential: {mttf: 2 years}}, {repaired: {rate: 1e-12, repair: 8}}]"
    asked = {"mission": "20 years", "target_mtbf": "10 years"}
    figures = assessed(system, **asked)[0]
    assert list(readings(figures).values()) == [close([1 / (20 * YEAR), 1 / (2 * YEAR)], 1e-4)]
    for said, outcome in ((None, "depends"), ("frequency", "met"), ("up_time", "not met")):
        assert verdict(assessed(system, **asked, target_measure=said)[0]) == outcome
    figures = assessed(system, target_mtbf="1 year", target_measure="up_time")[0]
    assert figures.table.value.failure_rate == close(1 / (2 * YEAR), 1e-4)


def test_the_longest_interval_of_a_fitted_unit_and_its_limits(saved):
    data = saved("time,count\n100000,12\n")
    system = f"tested: {{unit: {{fitted: {{data: '{data}', family: exponential}}}}, interval: 100}}"
    row = assessed(system, target_unavailability=1e-3)[0].table.loc["longest_interval"]
    rates = cf.fit_failures(cf.read_failures(data), "exponential").intervals().iloc[0]
    assert [row.low, row.high] == close((2.0013e-3 / rates[["high", "low"]]).tolist(), 1e-3)


def test_every_mission_is_missed_only_if_the_dips_between_tests_are():
    valve = under_test(1e-7, "1 year", ", coverage: 0.99")
    unit = assessed(valve)[0].system
    least = min(cf.average_unavailability(unit, t * YEAR) for t in np.linspace(1, 2, 200))
    for factor, outcome in ((0.999, "not met"), (1.001, "depends")):
        assert verdict(assessed(valve, target_unavailability=factor * least)[0]) == outcome


def test_the_longest_interval_holds_as_it_is_printed():
    for target in np.linspace(1e-3, 2e-3, 6):
        answer = assessed(under_test(1e-6, 100), target_unavailability=target)[1]
        printed = re.search(r"shorter mission is \*\*([\d,]+) h", answer)[1].replace(",", "")
        assert 0.999 * target < mean(assessed(under_test(1e-6, printed))[0]) <= target


def demand(name, chance=0.01):
    return {"name": name, "on_demand": {"probability": chance}}


TRAINS = {"parallel": [{"series": [demand("bus"), demand(f"pump {x}")]} for x in "AB"]}


def test_one_name_in_two_trains():
    figures, answer = assessed(TRAINS)
    assert list(readings(figures).values()) == [[close(3.9601e-4), close(0.010099)]]
    assert (
        "It depends on whether the blocks named bus" in answer and verdict(figures) == "no target"
    )
    assert verdict(assessed(TRAINS, target_probability=1e-3)[0]) == "depends"
    assert "bus are one" not in assessed(TRAINS, target_probability=0.1)[1]
    for said, value in (("copies", 3.9601e-4), ("shared", 0.010099)):
        figures, answer = assessed(TRAINS, repeated_names=said)
        assert figures.table.value.failure_probability == close(value) and "depends" not in answer
    assert figures.gains.to_dict() == pytest.approx(
        {"bus": 0.9901, "pump A": 0.0098, "pump B": 0.0098}, abs=1e-4
    )


@pytest.mark.parametrize(
    ("system", "shared"),
    [
        ({"parallel": [demand("pump"), demand("pump")]}, None),
        ({"series": [demand("valve"), demand("valve")]}, None),
        ({"k_out_of_n": {"k": 1, "n": 2, "unit": TRAINS["parallel"][0]}}, None),
        ({"parallel": [{"series": [demand("bus", x), demand(f"{x}")]} for x in (0.1, 0.2)]}, None),
        ({"parts": {"bus": {"on_demand": {"probability": "0.01"}}}, "parallel": [{"series": [{"part": "bus"}, demand("a")]}, TRAINS["parallel"][1]]}, 0.010099),
        ({"parts": dict(zip("AB", TRAINS["parallel"], strict=True)), "parallel": [{"part": x} for x in "AB"]}, 0.010099),
        ({"network": {"source": 1, "sink": 2, "links": [[1, 2, train] for train in TRAINS["parallel"]]}}, 0.010099),
    ],
)  # fmt: skip
def test_which_names_are_asked_about(system, shared):
    values = [own[1] for own in readings(assessed(system)[0]).values()]
    assert values == ([close(shared)] if shared else [])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (f"name: bus, {under_test(1e-5, 100)}", f"name: bus, {under_test('10000 FIT', 100, ', repair: 0, coverage: 1, first: 100')}"),
        ("name: bus, exponential: {rate: 3e-5}", f"name: bus, exponential: {{mttf: {1 / 3e-5}}}"),
        ("name: bus, exponential: {rate: 1e-5}", "name: bus, weibull: {shape: 1, scale: 1e5}"),
        ("tested: {unit: {name: bus, exponential: {rate: 1e-5}}, interval: 100}",) * 2,
        ("name: bus, parallel: [{exponential: {rate: 1e-3}}, {exponential: {rate: 2e-3}}]", "name: bus, k_out_of_n: {k: 1, units: [{exponential: {rate: 2e-3}}, {exponential: {rate: 1e-3}}]}"),
    ],
)  # fmt: skip
def test_like_blocks_are_known_however_they_are_typed(one, other):
    trains = (f"{{series: [{{{x}}}, {{on_demand: {{probability: 0}}}}]}}" for x in (one, other))
    system, asked = f"parallel: [{', '.join(trains)}]", {"mission": 50, "target_probability": 0.5}
    alone = assessed(one.join("{}"), mission=50)[0].table.value.failure_probability
    assert list(readings(assessed(system, **asked)[0]).values()) == [close([alone**2, alone])]


def test_names_inside_a_tested_unit_or_a_standby_and_in_another_case():
    tank = {"exponential": {"rate": 1e-6}}
    trains = [
        {"series": [{"name": x, **tank}, {"exponential": {"rate": 1e-9}}]} for x in ("Tank", "tank")
    ]
    tested = {"tested": {"unit": {"parallel": trains}, "interval": YEAR, "renews": True}}
    assert verdict(assessed(tested, target_unavailability=1e-3)[0]) == "depends"
    assert mean(assessed(tested, repeated_names="shared")[0]) == close(4.367e-3, 1e-3)
    spares, asked = {"standby": {"units": trains}}, {"mission": YEAR, "target_probability": 1e-3}
    figures, answer = assessed(spares, **asked)
    assert verdict(figures) == "depends" and "The worst case is not known" in answer
    assert "repeated_names: shared" not in answer and "write it once" in answer
    assert verdict(assessed(spares, **asked, repeated_names="copies")[0]) == "met"
    with pytest.raises(cf.InputError, match=r"cannot be shared.*write it once"):
        assessed(spares, **asked, repeated_names="shared")


def test_blocks_that_differ_are_not_shared_in_silence():
    system = {"parallel": [{"series": [demand("bus", x), demand(f"{x}")]} for x in (0.1, 0.2)]}
    assert "named bus differ" in assessed(system, repeated_names="shared")[1]


def test_a_shared_name_can_be_fitted(saved):
    bus = {
        "name": "bus",
        "fitted": {"data": str(saved("time,count\n100,10\n")), "family": "exponential"},
    }
    cable = {"name": "cable", "scipy": {"distribution": "expon", "scale": 1e3}}
    system = {"parallel": [{"series": [bus, cable, {"exponential": {"rate": 1e-9}}]}] * 2}
    row = assessed(system, mission=10, repeated_names="shared")[0].table.loc["failure_probability"]
    alone = assessed({"series": [bus, cable]}, mission=10)[0].table.loc["failure_probability"]
    assert row[["value", "low", "high"]].tolist() == close(
        alone[["value", "low", "high"]].tolist(), 1e-3
    )


DIESEL = "series: [{on_demand: {probability: 3e-3}}, {exponential: {rate: 1.2e-3}}]"


def test_start_and_run():
    figures, answer = assessed(DIESEL, mission=24, target_unavailability=0.02)
    assert list(readings(figures).values()) == [[close(0.0172, 2e-3), close(0.0313041)]]
    assert verdict(figures) == "depends" and "SIL" not in answer
    figures, answer = assessed(
        DIESEL, mission=24, target_unavailability=0.02, target_measure="mean"
    )
    assert verdict(figures) == "met" and "0.0313" in answer and "0.0172" in answer
    for target, outcome in ((0.02, "not met"), (0.04, "met")):
        assert verdict(assessed(DIESEL, mission=24, target_probability=target)[0]) == outcome
    until = math.log(0.997 / 0.98) / 1.2e-3
    assert f"up to {until:.2f} h" in assessed(DIESEL, target_probability=0.02)[1]
    assert verdict(assessed(DIESEL, target_probability=1e-3)[0]) == "not met"


@pytest.mark.parametrize(
    "part", [under_test(1e-6, "1 month"), under_test(1e-6, 8), "repaired: {rate: 1e-6, repair: 8}"]
)
def test_upkeep_that_hardly_counts_leaves_it_start_and_run(part):
    system = DIESEL.replace("]", f", {{{part}}}]")
    figures, answer = assessed(system, mission=24, target_unavailability=0.02)
    assert verdict(figures) == "depends" and "SIL" not in answer


PAIR = "k_out_of_n: {k: 1, n: 2, unit: {exponential: {rate: 1e-5}}}"


def test_a_lifetimes_chance_of_failing_can_be_the_target():
    chance = -math.expm1(3 * math.log1p(-(math.expm1(-0.01) ** 2)))
    for factor, outcome in ((1.001, "met"), (0.999, "not met")):
        assert (
            verdict(
                assessed(PAIR, mission=3000, interval=1000, target_probability=factor * chance)[0]
            )
            == outcome
        )
    assert "up to 3,000 h" in assessed(PAIR, interval=1000, target_probability=chance)[1]


def test_which_rate_the_target_is_for():
    figures = assessed(PAIR, interval=1000, target_rate=1.5e-7)[0]
    rates = cf.failure_rates(figures.system, 1000)[["pre_effective", "equivalent", "hazard"]]
    assert list(readings(figures).values()) == [close(rates.iloc[0].tolist())]
    assert verdict(figures) == "depends"
    assert (
        verdict(
            assessed(PAIR, interval=1000, target_rate=1.5e-7, target_measure="pre_effective")[0]
        )
        == "met"
    )


def test_how_alpha_factors_were_counted():
    system = "groups: {g: {members: [A, B], common_cause: {alpha: [0.9, 0.1], unit: {on_demand: {probability: 1e-6}}}}}\nparallel: [{part: A}, {part: B}]"
    figures = assessed(system, target_probability=1.5e-7)[0]
    assert list(readings(figures).values()) == [[close(0.2e-6 / 1.1), close(1e-7)]]
    assert verdict(figures) == "depends"


def test_a_rival_law_that_fits_as_well(saved):
    lives = 1000 * np.random.default_rng(4).weibull(3, 12)
    data = str(saved("time\n" + "\n".join(map(str, lives))))
    fits = {law: cf.fit_failures(cf.read_failures(data), law) for law in ("weibull", "lognormal")}
    assert abs(fits["weibull"].aic - fits["lognormal"].aic) < 2
    lows = {law: fit.interval_of(lambda life: life.cdf(150)) for law, fit in fits.items()}
    asked = {
        "mission": 150,
        "target_probability": math.sqrt(lows["weibull"][1] * lows["lognormal"][1]),
    }
    figures, answer = assessed({"fitted": {"data": data}}, **asked)
    assert verdict(figures) == "depends" and "`family: lognormal`" in answer
    assert readings(figures)["the law of data.csv"] == [
        close(high, 0.01) for _, high in lows.values()
    ]
    assert readings(figures)["all together"] == [
        close(lows["lognormal"][0], 0.01),
        close(lows["weibull"][1], 0.01),
    ]
    assert verdict(assessed({"fitted": {"data": data, "family": "lognormal"}}, **asked)[0]) == "met"


def tree(tmp_path, formula, **events):
    defined = "".join(
        f'<define-basic-event name="{name}">{value}</define-basic-event>'
        if "<define" not in value
        else value
        for name, value in events.items()
    )
    (file := tmp_path / "tree.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top">{formula}</define-gate>{defined}</define-fault-tree></opsa-mef>'
    )
    return str(file)


def parameter(name, unit, value):
    return (
        f'<define-parameter name="{name}" unit="{unit}"><float value="{value}"/></define-parameter>'
    )


def test_a_peak_in_mid_mission_is_found(tmp_path):
    law = '<exponential><float value="{}"/><system-mission-time/></exponential>'
    formula = '<and><event name="a"/><not><event name="b"/></not></and>'
    file = tree(tmp_path, formula, a=law.format(1e-4), b=law.format(1e-3))
    table = assessed(file, target_probability=0.03)[0].judgement.table()
    assert table.verdict[0] == "depends" and table.value[0] == close(1.1**-10 / 11)


def test_a_tree_in_years(tmp_path):
    law = '<exponential><parameter name="l"/><system-mission-time unit="years"/></exponential>'
    file = tree(
        tmp_path,
        '<or><event name="a"/><event name="b"/></or>',
        a=law,
        b=law,
        l=parameter("l", "years-1", 0.005),
    )
    figures = assessed(file, mission="1 year")[0]
    assert figures.table.value[["failure_probability", "mttf"]].tolist() == close(
        [0.00995017, 100 * YEAR]
    )
    assert not readings(figures)


def test_what_does_not_apply_under_a_not_gate_does_not_end_the_run(tmp_path):
    test = f"<periodic-test>{''.join(f'<float value={str(x)!r}/>' for x in (2e-6, 4380, 4380))}<system-mission-time/></periodic-test>"
    file = tree(
        tmp_path,
        '<and><event name="a"/><not><event name="b"/></not></and>',
        a=test,
        b='<float value="0.01"/>',
    )
    succeed("assess", file, "-p", "target_unavailability", "0.01", "--out", out := tmp_path / "out")
    table = pd.read_csv(out / "figures/assessment/verdict.csv")
    assert table.verdict.tolist() == ["met"]
    assert table.value[0] == close(0.99 * (1 + math.expm1(-0.00876) / 0.00876))
    assert "No longest test interval can be given" in prose(out, "assessment")


def test_a_longest_interval_is_rounded_down_in_the_table_too(tmp_path):
    (file := tmp_path / "system.yaml").write_text(under_test(1e-6, 730))
    exposure = 1e-6 * 2000.9
    target = 1 + math.expm1(-exposure) / exposure
    succeed("assess", file, "-p", "target_unavailability", repr(target), "--out", tmp_path / "out")
    page = (tmp_path / "out/site/index.html").read_text()
    assert ">2,000<" in page and "2,001" not in page


def test_the_page_and_its_files(tmp_path):
    (file := tmp_path / "system.yaml").write_text(f"name: <b>trip & *co*\n{transmitters()}")
    succeed(
        "assess",
        file,
        "-p",
        "mission",
        "10 years",
        "-p",
        "target_unavailability",
        "1e-4",
        "--out",
        out := tmp_path / "out",
    )
    table = pd.read_csv(out / "figures/assessment/verdict.csv")
    assert list(table) == ["assumption", "reading", "value", "verdict"]
    assert table.verdict.tolist() == ["not met"] and table.value[0] == close(2.24797e-4, 1e-4)
    gains = pd.read_csv(out / "figures/assessment/improvements.csv")
    assert list(gains) == ["part", "gain"] and gains.part[0] == "A+B+C"
    with chromium() as page:
        assert_sound(page, out / "site" / "index.html")
        assert page.title() == page.inner_text("h1") == "Assessment of <b>trip & *co*"
        assert "The data behind it" not in page.locator("h2").all_inner_texts()
        assert "A staggered test finds only its own unit" in page.inner_text("main")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"target_probability": 0.1, "target_unavailability": 0.1}, "beside another target"),
        ({"target_probability": 1}, "less than 1"),
        ({"repeated_names": "one"}, "'copies' or 'shared'"),
        ({"bare_unit": "years"}, "without Open-PSA files"),
        ({"convert_units": True}, "without Open-PSA files"),
        ({"target_measure": "mean"}, "without target_unavailability"),
        ({"system": bearing(", renews: sometimes")}, "renews: must be true or false"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(cf.InputError, match=message):
        assessed(**{"system": DIESEL} | values)


def weighed(factors, figure=math.prod):
    assumptions = [
        Assumption(str(i), tuple(Reading("", x) for x in own), "") for i, own in enumerate(factors)
    ]
    return Weighing(assumptions, lambda chosen: figure(reading.change for reading in chosen))


def test_readings_that_miss_only_together_are_all_named():
    weighing = weighed([(1, 1.2), (1, 1.2), (1, 1.2), (1, 1)])
    assert [x.topic for x in weighing.decisive(lambda value: value > 1.3)] == ["0", "1", "2"]
    assert weighing.decisive(lambda value: value > 2) == {}


@given(st.permutations(range(12)))
def test_the_extremes_are_found_however_the_readings_interact(order):
    values = np.reshape(order, (2, 3, 2))
    weighing = weighed(map(range, values.shape), lambda chosen: values[tuple(chosen)])
    assert (weighing[weighing.best], weighing[weighing.worst]) == (0, 11)
