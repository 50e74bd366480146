"""Shared parts and networks, against enumeration in exact arithmetic."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import cofail as cf
from cofail.solver import building
from cofail.solver.logic import Logic
from cofail.systems import network
from support.plants import bridge, chance, grid_links, random_structure, subsets

UNIT, DEMAND = cf.Weibull(shape=2, scale=3), cf.OnDemand(probability=0.1)
BUS = cf.Part("bus", cf.Exponential(rate=0.2))


def grid(rows, columns, block):
    links = [(a, b, block) for a, b in grid_links(rows, columns)]
    return cf.Network(links, source=(0, 0), sink=(rows - 1, columns - 1))


@pytest.mark.parametrize("seed", range(40))
def test_probability_importance_and_cut_sets(seed):
    rng = np.random.default_rng(seed)
    values = 10 ** rng.uniform(-13 if seed % 2 else -2, 0, 7)
    q = dict(zip("abcdefg", map(Fraction, 1 - values if seed % 8 == 7 else values), strict=True))
    parts = [cf.Part(name, cf.OnDemand(probability=float(x))) for name, x in q.items()]
    system, works = random_structure(rng, parts)
    failed = {down for down in subsets(q) if not works(down)}

    def risk(**held):
        return sum(chance(down, q | held) for down in failed)

    total = risk()
    assert cf.unavailability(system, 0) == pytest.approx(float(total), rel=1e-13, abs=0)
    for name, row in cf.importance(system, 0).iterrows():
        worse, better = risk(**{name: 1}), risk(**{name: 0})
        expected = [q[name], worse - better, 1 - better / total, q[name] * worse / total]
        expected += [worse / total, total / better if better else np.inf]
        np.testing.assert_allclose(row, np.array(expected, dtype=float), rtol=1e-10)

    minimal = {x for x in failed if not any(x - {name} in failed for name in x)}
    listed = cf.cut_sets(system, 0)
    assert set(map(frozenset, listed.parts)) == minimal
    assert listed.attrs["count"] == cf.count_cut_sets(system) == len(minimal)
    likeliest = sorted((float(np.prod([q[name] for name in x])) for x in minimal), reverse=True)
    np.testing.assert_allclose(
        cf.cut_sets(system, 0, most=3).probability, likeliest[:3], rtol=1e-10
    )


@pytest.mark.parametrize("seed", range(8))
def test_lifetimes_keep_both_tails(seed):
    rng = np.random.default_rng(seed)
    units = {x: cf.Weibull(shape=rng.uniform(0.5, 2), scale=rng.uniform(1, 9)) for x in "abcdef"}
    system, works = random_structure(rng, [cf.Part(*item) for item in units.items()])
    states = {down: works(down) for down in subsets(units)}

    def exact(t, working):
        up = {name: mpmath.exp(-((t / x.scale) ** x.shape)) for name, x in units.items()}
        ways = (down for down, is_up in states.items() if is_up == working)
        return mpmath.fsum(
            mpmath.fprod(1 - p if x in down else p for x, p in up.items()) for down in ways
        )

    with mpmath.workdps(120):
        for t in (1e-12, 1e-3, 2.0, 40.0, 3000.0):
            at, step = mpmath.mpf(t), mpmath.mpf(10) ** -25
            logsf = mpmath.log(exact(at, True))
            hazard = (logsf - mpmath.log(exact(at * (1 + step), True))) / (at * step)
            found = [system.logsf(t), system.cdf(t), system.hazard(t), system.sf(t)]
            expected = [logsf, exact(at, False), hazard, mpmath.exp(logsf)]
            np.testing.assert_allclose(
                found, np.array(expected, dtype=float), rtol=1e-10, atol=1e-300
            )


def test_a_block_with_no_name_is_a_copy():
    trains = cf.KOutOfN(k=2, n=3, unit=cf.Series(BUS, UNIT))
    factored = cf.Series(BUS.block, cf.KOutOfN(k=2, n=3, unit=UNIT))
    assert trains.mean() == pytest.approx(factored.mean(), rel=1e-10)
    assert (trains.hazard(0), trains.hazard(np.inf)) == pytest.approx((0.2, np.inf))
    np.testing.assert_allclose(cf.failure_rates(trains, [1, 2]), cf.failure_rates(factored, [1, 2]))
    intervals = [cf.longest_interval(x, rate=0.3).interval for x in (trains, factored)]
    assert intervals[0] == pytest.approx(intervals[1], rel=1e-8)
    assert set(cf.importance(trains, 1).index) == {"bus", "Weibull 1", "Weibull 2", "Weibull 3"}
    assert pickle.loads(pickle.dumps(trains)).sf(1) == trains.sf(1)


def test_a_named_structure_is_one_thing():
    train = cf.Part("train", cf.Series(BUS, UNIT))
    assert cf.Parallel(train, train, BUS).sf(2) == pytest.approx(BUS.sf(2))
    assert cf.Parallel(train, train).sf(2) == pytest.approx(BUS.sf(2) * UNIT.sf(2))
    skid = cf.Part("skid", cf.Series(DEMAND, DEMAND))
    assert cf.importance(cf.Parallel(skid, skid), 0).probability.to_dict() == pytest.approx(
        {"skid": 0.19}
    )


def test_known_networks():
    assert 1 - cf.unavailability(bridge([DEMAND] * 5), 0) == pytest.approx(0.97848)
    assert 1 - cf.unavailability(grid(2, 20, DEMAND), 0) == pytest.approx(0.7844822386, abs=1e-10)
    assert 1 - cf.unavailability(grid(6, 6, DEMAND), 0) == pytest.approx(0.9756449953, abs=1e-10)


def test_a_tabulated_network_agrees_with_its_diagram():
    mesh, t = grid(4, 5, UNIT), np.array([1e-6, 0.5, 2, 9])
    chances = [cf.unavailability(grid(4, 5, cf.OnDemand(probability=q)), 0) for q in UNIT.cdf(t)]
    np.testing.assert_allclose(mesh.cdf(t), chances, rtol=1e-10)
    np.testing.assert_allclose(np.exp(mesh.logsf(t)), mesh.sf(t), rtol=1e-10)


def test_deep_nesting():
    system = BUS
    for _ in range(600):
        system = cf.Parallel(cf.Series(system, UNIT), BUS)
    assert system.sf(1) == pytest.approx(BUS.sf(1))


def test_importance_at_several_times_and_where_nothing_can_fail():
    system = cf.Series(BUS, cf.Part("pump", UNIT))
    assert cf.importance(system, [1, 2]).birnbaum[2, "bus"] == pytest.approx(UNIT.sf(2))
    with pytest.warns(cf.AccuracyWarning, match="cannot be down at t = 0"):
        assert cf.importance(system, 0).raw.isna().all()


@pytest.mark.parametrize(
    "ask",
    [
        *(lambda x, name=name: getattr(x, name)(0) for name in ("sf", "cdf", "hazard", "ppf")),
        *(lambda x, name=name: getattr(x, name)() for name in ("mean", "var", "rvs", "support")),
        lambda x: cf.failure_rates(x, 1),
        lambda x: cf.CompetingRisks({"cause": x}),
    ],
)
def test_no_lifetime_is_refused_by_name(ask):
    valve = cf.Part("valve", DEMAND)
    for system in (valve, cf.Series(UNIT, valve), bridge([valve, *[UNIT] * 4])):
        with pytest.raises(TypeError, match="no lifetime, because the part 'valve'"):
            ask(system)


@pytest.mark.parametrize(
    "make",
    [
        lambda: cf.Series(BUS, cf.Parallel(cf.Part("bus", UNIT), UNIT)),
        lambda: cf.Part("bus", cf.Series(BUS, UNIT)),
        lambda: cf.Series(BUS, cf.common_cause_parts(["A", "bus"], unit=UNIT, beta=0.1)[0]),
        lambda: cf.CompetingRisks({"a": BUS, "b": cf.Series(BUS, UNIT)}),
        lambda: cf.CopulaRisks({"a": BUS, "b": BUS}, copula="gumbel", tau=0.3),
        lambda: cf.CommonShockRisks({"a": BUS}, shock=BUS),
        lambda: cf.Series(BUS, cf.CompetingRisks({"a": BUS, "b": UNIT})),
        lambda: cf.Series(BUS, cf.CompetingRisks({"a": BUS, "b": UNIT}).crude("a")),
        lambda: cf.GeneralMarshallOlkin(shock1=BUS, shock2=UNIT, shock12=BUS),
        lambda: cf.LoadSharing(k=1, n=2, unit=BUS, loads=[1, 2]),
        lambda: cf.total_efficiency(cf.Parallel(BUS, BUS), lambda working, t: working),
        lambda: cf.common_cause_parts(["A", "B"], unit=BUS, beta=0.1),
        lambda: cf.Standby(BUS, BUS),
        lambda: cf.KOutOfN(k=1, n=2, unit=cf.Tested(BUS, interval=1, renews=True)),
        lambda: cf.Parallel(cf.Tested(BUS, interval=1), cf.Tested(BUS, interval=2)),
    ],
)
def test_what_cannot_be_shared_is_refused_by_name(make):
    with pytest.raises((ValueError, TypeError), match="'bus'"):
        make()


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ([("s", "a", UNIT)], "sink must be an end"),
        ([("s", "a", UNIT), ("b", "t", UNIT)], "no path"),
        ([("s", "t", UNIT), ("t", "t", UNIT)], "two different nodes"),
        ([("s", "t")], "node, node, block"),
    ],
)
def test_bad_networks(links, message):
    with pytest.raises(ValueError, match=message):
        cf.Network(links, source="s", sink="t")


def test_past_the_budget_nothing_is_returned(monkeypatch):
    logic = Logic(cf.KOutOfN(k=40, n=80, unit=DEMAND), "probability")
    with pytest.raises(cf.TooLargeError, match="more than 1,000 nodes"):
        building.build(logic.formula, logic.top, budget=1000)
    monkeypatch.setattr(network, "MOST_STATES", 1000)
    with pytest.raises(cf.TooLargeError, match="more than 1,000 states"):
        grid(6, 6, UNIT).sf(1)
