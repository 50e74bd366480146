"""What is asked of a mission: intervals, staggering, shares, bands and the sawtooth."""

import math

import numpy as np
import pytest

import cofail as cf
from cofail.solver.compiled import compile_system
from cofail.systems import mean_cut_sets
from cofail.systems.long_run import is_renewed
from cofail.systems.mission import mean_down, mean_rule

RARE = cf.Exponential(rate=1e-9)
VALVE = cf.Tested(cf.Exponential(rate=1e-4), interval=100)


def plant(interval, other=50):
    life, firsts = cf.Exponential(rate=1 / 9000), [interval / 2, interval]
    unit = cf.Tested(life, interval=interval, coverage=0.99, renews=True)
    pair = cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1, first=firsts, extra_tests=True)
    solver = cf.Series(cf.Tested(VALVE.unit, interval=other), cf.Repaired(rate=1e-5, repair=8))
    return cf.Series(cf.Parallel(*pair), cf.Part("solver", solver))


def test_the_longest_interval_just_meets_the_target():
    every = cf.longest_test_interval(plant(100), 2000, 0.01)
    some = cf.longest_test_interval(plant(100), 2000, 0.01, parts=["A", "B"])
    for found, build in ((every, lambda x: plant(x, x)), (some, plant)):
        assert found.status == "found"
        assert found.average <= 0.01
        assert cf.average_unavailability(build(found.interval), 2000) == pytest.approx(0.01, 1e-7)
        assert cf.average_unavailability(build(1.001 * found.interval), 2000) > 0.01


def test_an_open_psa_group_takes_the_new_interval(tmp_path):
    def tree(interval):
        values = "".join(f'<float value="{x}"/>' for x in (1e-4, interval, interval))
        events = '<basic-event name="A"/><basic-event name="B"/>'
        (file := tmp_path / "pair.xml").write_text(
            f"""<opsa-mef><define-fault-tree name="pair">
            <define-gate name="top"><and>{events}</and></define-gate></define-fault-tree>
            <define-CCF-group name="valves" model="beta-factor"><members>{events}</members>
            <distribution><periodic-test>{values}<system-mission-time/></periodic-test>
            </distribution><factor level="2"><float value="0.1"/></factor>
            </define-CCF-group></opsa-mef>"""
        )
        return cf.read_open_psa(file)

    found = cf.longest_test_interval(tree(100), 2000, 1e-3)
    assert cf.average_unavailability(tree(found.interval), 2000) == pytest.approx(1e-3, rel=1e-7)
    assert cf.common_cause_share(tree(1), 10) == pytest.approx(1, abs=1e-3)
    with pytest.raises(ValueError, match="one schedule of tests"):
        cf.staggering_gain(tree(100), 2000)


def test_any_interval_or_none():
    easy = cf.longest_test_interval(VALVE, 1000, 0.05)
    assert (easy.status, easy.interval) == ("unlimited", math.inf)
    assert easy.average == pytest.approx(1 + math.expm1(-0.1) / 0.1)
    partly = cf.Tested(VALVE.unit, interval=100, coverage=0.9)
    hard = cf.longest_test_interval(partly, 1000, 1e-3)
    assert (hard.status, math.isnan(hard.interval)) == ("unreachable", True)
    assert hard.average == pytest.approx(1 + math.expm1(-0.01) / 0.01)
    assert "No test interval" in hard.message


def test_testing_too_often_can_miss_the_target():
    def unit(interval):
        return cf.Tested(
            cf.Weibull(shape=0.5, scale=1e6), interval=interval, repair=10, renews=True
        )

    least = min(cf.average_unavailability(unit(x), 1000) for x in (14, 15, 16))
    assert cf.average_unavailability(unit(1), 1000) > 1.5 * least
    assert cf.longest_test_interval(unit(1), 1000, 1.0001 * least).interval > 12
    none = cf.longest_test_interval(unit(1), 1000, 0.9 * least)
    assert (none.status, none.average) == ("unreachable", pytest.approx(least, rel=1e-3))


def test_a_search_that_gives_up_says_so():
    with pytest.raises(cf.ConvergenceError, match="shorter ones were not tried"):
        cf.longest_test_interval(VALVE, 1000, 1e-12)


@pytest.mark.parametrize(("k", "n", "ratio"), [(1, 2, 5 / 8), (2, 3, 2 / 3), (1, 3, 1 / 3)])
def test_staggering_gains_the_known_ratios(k, n, ratio):
    group = cf.KOutOfN(k=k, n=n, unit=cf.Tested(RARE, interval=1))
    for system in (group, cf.Series(cf.Part("first", group), group)):
        result = cf.staggering_gain(system, 500)
        assert result.staggered / result.together == pytest.approx(ratio, rel=3e-3)
        assert result.gain == pytest.approx(1 - ratio, abs=3e-3)


def test_a_train_is_tested_as_one():
    parts = {name: cf.Part(name, VALVE) for name in ("p1", "v1", "p2", "v2", "solver")}
    p1, v1, p2, v2, solver = parts.values()
    system = cf.Series(cf.Parallel(cf.Series(p1, v1), cf.Series(p2, v2)), solver)
    plan = cf.staggering_gain(system, 1000).first_tests
    assert plan == {"p1": 50, "v1": 50, "p2": 100, "v2": 100, "solver": 100}


def test_a_staggered_group_has_nothing_more_to_gain():
    result = cf.staggering_gain(plant(100), 2000)
    assert result.staggered == pytest.approx(cf.average_unavailability(plant(100), 2000))
    assert result.together > result.as_given
    assert result.gain == pytest.approx(0, abs=1e-9)


def test_share_of_common_cause():
    pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=VALVE, beta=0.1))
    own = cf.Tested(cf.Exponential(rate=0.9e-4), interval=100)
    without, whole = (cf.average_unavailability(s, 500) for s in (cf.Parallel(own, own), pair))
    assert cf.common_cause_share(pair, 500) == pytest.approx(1 - without / whole)
    assert cf.common_cause_share(cf.Parallel(own, own), 500) == 0
    shocked = cf.MarshallOlkin(rate1=1, rate2=1, rate12=1)
    for block in (shocked, cf.Tested(shocked, interval=1)):
        with pytest.raises(ValueError, match="not a common event"):
            cf.common_cause_share(cf.Series(block, VALVE), 5)


def test_share_of_a_common_shock_between_named_parts():
    pair = cf.Parallel(*cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5).parts("A", "B"))
    own = cf.Parallel(cf.Exponential(rate=1), cf.Exponential(rate=2))
    without, whole = (cf.average_unavailability(system, 0.3) for system in (own, pair))
    assert cf.common_cause_share(pair, 0.3) == pytest.approx(1 - without / whole)


def test_sil_bands():
    means = [1, 0.1, 0.099, 1e-2, 9e-3, 1e-3, 1e-4, 9e-5, 1e-7]
    assert [cf.sil_band(mean) for mean in means] == [0, 0, 1, 1, 2, 2, 3, 4, 4]


def test_sawtooth_has_both_sides_of_every_test():
    time, down = cf.sawtooth(VALVE, 1050).to_numpy().T
    assert (time[0], time[-1]) == (0, 1050)
    drops = np.flatnonzero(np.diff(down) < 0)
    assert time[drops].tolist() == list(range(100, 1001, 100))
    assert down[drops] == pytest.approx(VALVE.unit.cdf(100))
    assert down[drops + 1] == pytest.approx(0)
    mean = cf.average_unavailability(VALVE, 1050)
    assert np.trapezoid(down, time) / 1050 == pytest.approx(mean, rel=1e-6)


def test_a_lifetime_has_a_mean_and_a_frequency_too():
    life = cf.Parallel(cf.Weibull(shape=0.7, scale=3), cf.Exponential(rate=1))
    assert cf.average_unavailability(life, 1e3) == pytest.approx(1 - life.mean() / 1e3, rel=1e-8)
    assert cf.failure_frequency(life, [0.5, 2]) == pytest.approx(life.pdf([0.5, 2]))


def test_the_frequency_of_early_failures():
    life = cf.Weibull(shape=0.6, scale=1000)
    mean = cf.average_failure_frequency(cf.Tested(life, interval=100, renews=True), 1000)
    assert mean == pytest.approx(life.cdf(100) / 100, rel=1e-6)


def test_independent_keeps_the_tests():
    shocked = cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5)
    options = {"interval": 3, "first": 1, "repair": 0.1, "coverage": 0.9, "renews": True}
    alone = cf.independent(cf.Tested(shocked, **options))
    assert alone == cf.Tested(cf.independent(shocked), **options)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: cf.longest_test_interval(RARE, 10, 0.1), "no Tested block"),
        (lambda: cf.staggering_gain(RARE, 10), "no Tested block"),
        (lambda: cf.longest_test_interval(VALVE, 10, 0), "target must be"),
        (lambda: cf.longest_test_interval(plant(5), 10, 0.1, ["pump"]), "A, B, solver"),
        (lambda: cf.longest_test_interval(plant(5), 10, 0.1, ["A"]), "name all or none"),
        (lambda: cf.sil_band(math.nan), "average must be"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(ValueError, match=message):
        ask()


def pair_tested_every(*intervals):
    units = (cf.Tested(cf.Exponential(rate=1e-12), interval=x) for x in intervals)
    return compile_system(cf.Parallel(*units))


@pytest.mark.parametrize(("a", "b"), [(1, 1), (2, 3), (364, 365), (4073, 8760)])
def test_the_long_run_is_exact_for_tests_that_repeat(a, b):
    """Sawteeth whose intervals are as a to b have a product 1 / (3ab) above that of their means."""
    expected = 1e-24 * a * b / 4 * (1 + 1 / (3 * a * b))
    assert mean_down(pair_tested_every(a, b), math.inf) == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("other", [1000 * math.e, 1000.001])
def test_tests_that_do_not_repeat_have_no_long_run(other):
    assert not is_renewed(pair_tested_every(1000, other))
    with pytest.raises(ValueError, match="needs a mission"):
        mean_down(pair_tested_every(1000, other), math.inf)


@pytest.mark.parametrize("of_frequency", [False, True])
def test_a_search_that_stops_lists_only_cut_sets_that_no_other_is_above(monkeypatch, of_frequency):
    rates = np.geomspace(1e-6, 1e-4, 14)
    units = [
        cf.Tested(cf.Exponential(rate=x), interval=90, first=30 * (1 + i % 3))
        for i, x in enumerate(rates)
    ]
    system = compile_system(cf.KOutOfN(k=12, units=units), "cut sets")
    rule = mean_rule(system, 270)
    every = mean_cut_sets.mean_cut_sets(system, *rule, 364, of_frequency)
    monkeypatch.setattr(mean_cut_sets, "_MOST_WORK", 0)
    monkeypatch.setattr(mean_cut_sets, "_FEWEST_PASSED_OVER", 0)
    sure = mean_cut_sets.mean_cut_sets(system, *rule, 100, of_frequency)
    assert 0 < len(sure) < 100
    assert sure.parts.tolist() == every.parts.head(len(sure)).tolist()


def test_a_rate_that_is_unknown_is_not_counted_as_zero():
    wavering = cf.FromHazard(lambda t: 1e-3 * (2 + np.sin(np.log(t))))
    system = cf.Series(wavering, cf.OnDemand(probability=0.1))
    with pytest.warns(cf.AccuracyWarning, match="given as nan"):
        assert math.isnan(cf.failure_frequency(system, 0))
