import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cofail as cf
from support.sampling import assert_mean_near

UNIT = cf.Exponential(rate=1)
RISING = cf.FromHazard(lambda t: t + 1)
FALLING = cf.Weibull(shape=0.8, scale=1)


def fading(n):
    return lambda working, t: np.exp(-(n + 1 - working) * t)


@pytest.mark.parametrize(
    ("k", "n", "unit", "repairs_at", "expected"),
    [
        (1, 4, RISING, [], 0.370294242),
        (1, 4, RISING, [4], 0.375433917),
        (1, 4, FALLING, [3], 0.403536440),
        (2, 5, FALLING, [], 0.344557836),
    ],
)
def test_reference_values(k, n, unit, repairs_at, expected):
    total = cf.total_efficiency(cf.KOutOfN(k=k, n=n, unit=unit), fading(n), repairs_at)
    assert total == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "unit", [cf.Weibull(shape=0.2, scale=1e9), stats.uniform(), stats.pareto(1.5)]
)
def test_unit_efficiency_gives_the_mean_life(unit):
    system = cf.KOutOfN(k=1, n=3, unit=unit)
    assert cf.total_efficiency(system, lambda m, t: 1) == pytest.approx(system.mean(), rel=1e-8)


def test_many_units_and_an_infinite_total():
    system = cf.KOutOfN(k=1, n=300, unit=UNIT)
    assert cf.total_efficiency(system, lambda m, t: m, [1, 7, 302]) == pytest.approx(303, rel=1e-9)
    assert cf.total_efficiency(cf.Parallel(stats.pareto(0.9)), lambda m, t: 1) == np.inf


@pytest.mark.parametrize("rate", [0.3, 0.1, 1e-2, 1e-4, 1e-7])
def test_an_output_that_fades_to_nothing_long_before_the_units_fail(rate):
    system = cf.KOutOfN(k=1, n=4, unit=cf.Exponential(rate=rate))
    # State m is left at the rate m × rate, while its output fades at the rate 5 − m.
    expected = 0.0
    for m in range(1, 5):
        reached = np.prod([j * rate / (j * rate + 5 - m) for j in range(m + 1, 5)])
        expected += reached / (m * rate + 5 - m)
    total = cf.total_efficiency(system, lambda m, t: np.exp(-(5 - m) * t))
    assert total == pytest.approx(expected, rel=1e-9)


def test_steps_scalars_and_losses():
    single = cf.Parallel(UNIT)
    assert cf.total_efficiency(single, lambda m, t: 1 if t < 0.7 else 0) == pytest.approx(
        1 - math.exp(-0.7), rel=1e-9
    )
    assert cf.total_efficiency(single, lambda m, t: 3 - t) == pytest.approx(2, rel=1e-9)


def test_several_repairs_against_the_process():
    rng = np.random.default_rng(9)
    ends = rng.exponential(size=(200_000, 4))  # each unit's failure, as a cumulative hazard t²
    rows, now, output, working = np.arange(len(ends)), 0.0, 0.0, 4
    for failure in range(1, 7):
        unit = ends.argmin(axis=1)
        then, decay = np.sqrt(ends[rows, unit]), 5 - working
        output, now = output + (np.exp(-decay * now) - np.exp(-decay * then)) / decay, then
        ends[rows, unit] += rng.exponential(size=len(ends)) if failure in (1, 2, 5) else np.inf
        working -= failure not in (1, 2, 5)
    system = cf.KOutOfN(k=2, n=4, unit=cf.Weibull(shape=2, scale=1))
    assert_mean_near(output, cf.total_efficiency(system, fading(4), [5, 1, 2]))


@given(st.floats(0.4, 4), st.floats(0, 2), st.floats(0, 2), st.sampled_from([0, 0.03, 0.2]))
def test_best_plan_against_exhaustive_search(shape, decay, power, cost):
    system = cf.KOutOfN(k=2, n=4, unit=cf.Weibull(shape=shape, scale=1))

    def efficiency(m, t):
        return (m / 4) ** power * np.exp(-decay * t)

    plans = [
        [state + i for i, state in enumerate(states)]
        for count in range(3)
        for states in itertools.combinations_with_replacement((1, 2, 3), count)
    ]
    best = max(cf.total_efficiency(system, efficiency, plan) - cost * len(plan) for plan in plans)
    assert cf.best_repairs(system, efficiency, budget=2, cost=cost).net == pytest.approx(
        best, rel=1e-8
    )


def test_best_plan_for_a_large_system():
    system = cf.KOutOfN(k=10, n=50, unit=UNIT)
    assert cf.best_repairs(system, lambda m, t: 1, budget=10).repairs_at == tuple(range(41, 51))
    assert cf.best_repairs(system, lambda m, t: 1, budget=10, cost=0.11).repairs_at == ()
    # With output in proportion to the units working, all plans tie.
    assert cf.best_repairs(system, lambda m, t: m, budget=3).repairs_at == (1, 2, 3)
    assert cf.best_repairs(system, lambda m, t: m, budget=3, cost=1).repairs_at == ()


@pytest.mark.parametrize(
    ("repairs_at", "message"), [([0], "got 0"), ([1, 1], "repeat"), ([1, 4], "never comes")]
)
def test_bad_repairs(repairs_at, message):
    with pytest.raises(ValueError, match=message):
        cf.total_efficiency(cf.Parallel(UNIT, UNIT), fading(2), repairs_at)


def test_unequal_units_are_refused():
    with pytest.raises(ValueError, match="identical"):
        cf.total_efficiency(cf.Parallel(UNIT, FALLING), fading(2))
