"""The members of dependent groups, in different places of a structure."""

import math

import numpy as np
import pytest
from scipy import stats

import cofail as cf
from support.plants import bridge, chance, random_structure, subsets

UNIT = cf.Weibull(shape=1.5, scale=3)
SHOCKS = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
FREUND = cf.Freund(rate1=0.3, rate2=0.5, rate1_alone=0.1, rate2_alone=17)
PAIRS = [
    FREUND,
    cf.Freund(rate1=0.25, rate2=0.25, rate1_alone=0.5, rate2_alone=0.5),
    cf.MarshallOlkin(rate1=0.3, rate2=0.0, rate12=0.2),
    cf.GeneralMarshallOlkin(shock1=UNIT, shock2=stats.gamma(2), shock12=cf.Exponential(rate=0.2)),
    *(
        cf.WeibullLoadSharing(rate=0.5, shape=shape, load=load)
        for shape, load in [(2, 1.5), (4, 30), (0.5, 0.3), (0.4, 50), (1, 3), (3, 0.1)]
    ),
]


@pytest.mark.parametrize("pair", PAIRS, ids=repr)
def test_a_pair_taken_apart_is_the_same_pair(pair):
    a, b = pair.parts("A", "B")
    t = np.geomspace(1e-9, 300, 40)
    for ours, whole in [(cf.Parallel(a, b), pair), (cf.Series(b, b), pair.marginal(2))]:
        for name in ("logsf", "cdf", "hazard"):
            np.testing.assert_allclose(getattr(ours, name)(t), getattr(whole, name)(t), rtol=1e-10)
        assert ours.hazard([0, np.inf]) == pytest.approx(whole.hazard([0, np.inf]))


@pytest.mark.parametrize("pair", PAIRS, ids=repr)
def test_a_pair_in_a_bridge_against_simulation(pair):
    rng = np.random.default_rng(1)
    (sa, bt), (sb, ab, at) = pair.rvs_pairs(20_000, rng).T, UNIT.rvs((3, 20_000), rng)
    paths = [(sa, at), (sb, bt), (sa, ab, bt), (sb, ab, at)]
    lives = np.max([np.min(path, axis=0) for path in paths], axis=0)
    a, b = pair.parts("A", "B")
    assert stats.kstest(lives, bridge([a, UNIT, UNIT, UNIT, b]).cdf).pvalue > 1e-3


def test_shocks_across_trains_against_simulation():
    rng, count = np.random.default_rng(2), 400_000
    hit = (rng.random((4, count)) < SHOCKS.failure_probability(30)) & (rng.random(count) < 0.6)
    a, b, c, d = hit | (rng.random((4, count)) < 0.05)
    parts = SHOCKS.group(30, shock=0.6, independent=0.05).parts(*"abcd")
    system = cf.Parallel(cf.Series(*parts[:3]), parts[3])
    assert cf.unavailability(system, 0) == pytest.approx(np.mean((a | b | c) & d), abs=2.5e-3)


@pytest.mark.parametrize("seed", range(12))
def test_counted_groups_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    fractions = rng.dirichlet(np.ones(5)) if seed % 3 else [0.5, 0, 0.3, 0, 0.2]
    group = cf.MultinomialFailureRate(shock=0.2, fractions=fractions)
    others = {"x": 0.1, "y": 0.3}
    parts = [
        *group.parts(*"abcd"),
        *(cf.Part(x, cf.OnDemand(probability=q)) for x, q in others.items()),
    ]
    system, works = random_structure(rng, parts)
    law = {}
    for down in subsets("abcdxy"):
        count = len(down - set(others))
        law[down] = group.failed_units_pmf()[count] / math.comb(4, count) * chance(down, others)

    def risk(change):
        return sum(p for down, p in law.items() if not works(change(down)))

    total = risk(frozenset)
    assert cf.unavailability(system, 0) == pytest.approx(total, rel=1e-12)
    for name, row in cf.importance(system, 0).iterrows():
        worse, better = risk(lambda x, n=name: x | {n}), risk(lambda x, n=name: x - {n})
        both = sum(p for down, p in law.items() if name in down and not works(down))
        expected = [worse - better, 1 - better / total, both / total, worse / total, better / total]
        np.testing.assert_allclose([*row.iloc[1:5], 1 / row.rrw], expected, rtol=1e-10, atol=1e-14)
    minimal = [x for x in law if not works(x) and all(works(x - {name}) for name in x)]
    chances = sorted(
        (sum(p for down, p in law.items() if x <= down) for x in minimal), reverse=True
    )
    np.testing.assert_allclose(cf.cut_sets(system, 0, most=2).probability, chances[:2], rtol=1e-10)


def test_importance_and_cut_sets_of_a_load_sharing_pair():
    system = cf.Parallel(*FREUND.parts("A", "B"))
    row = cf.importance(system, 2).loc["A"]
    expected = [FREUND.marginal(1).cdf(2), FREUND.marginal(2).cdf(2), 1, 1]
    np.testing.assert_allclose(row.iloc[:4], expected)
    assert cf.cut_sets(system, 2).iloc[0].tolist() == [("A", "B"), 2, pytest.approx(FREUND.cdf(2))]


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ({"beta": 0.2}, 0.04308037),
        ({"mgl": [0.2, 0.1]}, 0.01629477),
        ({"alpha": [0.7, 0.2, 0.1]}, 0.05298141),
    ],
)
def test_three_trains_of_a_pump_and_a_valve(factors, expected):
    unit = cf.OnDemand(probability=0.1)
    pumps, valves = (cf.common_cause_parts(list(x), unit=unit, **factors) for x in ("abc", "xyz"))
    trains = cf.Parallel(*map(cf.Series, pumps, valves))
    assert cf.unavailability(trains, 0) == pytest.approx(expected, abs=1e-8)
    assert cf.unavailability(cf.independent(trains), 0) == pytest.approx(0.19**3)


@pytest.mark.parametrize(
    "group",
    [
        cf.BetaFactor(total=1e-6, beta=0.1, units=40),
        cf.MultipleGreekLetter(total=1e-3, factors=[0.3] * 5),
        cf.MultipleGreekLetter(total=1e-3, factors=[0.3] * 19),
        cf.AlphaFactor(total=1e-3, factors=[0.9, 0.07, 0.03], staggered=True),
        SHOCKS.group(9, shock=1e-3),
    ],
)
def test_static_groups_taken_apart(group):
    system = cf.KOutOfN(k=2, units=group.parts(*map(str, range(group.units))))
    assert cf.unavailability(system, 0) == pytest.approx(
        group.failure_probability(2), rel=1e-11, abs=0
    )


@pytest.mark.parametrize("unit", [UNIT, cf.Lognormal(shape=0.5, scale=2)])
def test_a_lifetime_is_split_by_hazard(unit):
    a, b, c = cf.common_cause_parts(list("abc"), unit=unit, beta=0.2)
    up = unit.sf(t := np.array([0.5, 2, 9]))
    np.testing.assert_allclose(a.sf(t), up)
    np.testing.assert_allclose(cf.Parallel(a, b, c).sf(t), up**0.2 * (1 - (1 - up**0.8) ** 3))
    assert cf.cut_sets(cf.Parallel(a, b, c), 0.5).parts.tolist() == [("a+b+c",), ("a", "b", "c")]


def test_independent_keeps_shared_parts_shared():
    bus, (a, b) = cf.Part("bus", UNIT), FREUND.parts("A", "B")
    links = [("s", "a", bus), ("s", "b", bus), ("a", "t", a), ("b", "t", b)]
    plain = cf.Series(UNIT, cf.Parallel(cf.Exponential(rate=0.3), cf.Exponential(rate=0.5)))
    assert cf.independent(cf.Network(links, "s", "t")).sf(2) == pytest.approx(plain.sf(2))


def test_independent_keeps_each_members_tests():
    unit = cf.Tested(cf.Exponential(rate=0.01), interval=10)
    parts = cf.common_cause_parts(["A", "B"], unit=unit, beta=0.1, first=[5, 10])
    found = cf.unavailability(cf.independent(cf.Parallel(*parts)), 12)
    assert found == pytest.approx(math.expm1(-0.07) * math.expm1(-0.02))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one"),
        ({"mgl": [0.1, 0.2]}, "1 factors for 2"),
        ({"beta": 0.1, "first": [1, 2]}, "first"),
    ],
)
def test_bad_groups(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cf.common_cause_parts(["A", "B"], unit=UNIT, **options)
