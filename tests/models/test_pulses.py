"""Narrow pulses and poles in a user's function, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import cofail as cf


def storm(t):
    return 1e-6 + 1e-3 * np.exp(-0.5 * ((t - 5000) / 10) ** 2)


def storm_level(t):
    return 1e-6 * t + 1e-2 * math.sqrt(2 * math.pi) * stats.norm.cdf(t, 5000, 10)


def test_a_storm_of_a_day_in_a_year():
    assert cf.FromHazard(storm).cdf(8760) == pytest.approx(-math.expm1(-storm_level(8760)), 1e-10)
    assert round(cf.FromHazard(storm).cdf(8760), 4) == 0.0333


def test_a_system_keeps_the_pulse_of_its_part():
    life = cf.FromHazard(storm)
    others = {i: cf.Weibull(shape=2, scale=1e5 * (1 + i / 7)) for i in range(30)}
    risks, rest = cf.CompetingRisks({"storm": life, **others}), cf.Series(*others.values())

    def density(t):
        return storm(t) * math.exp(-storm_level(t))

    def integral(function):
        return integrate.quad(function, 0, 8760, points=[4900, 5000, 5100], epsabs=0)[0]

    assert risks.incidence("storm", 8760) == pytest.approx(
        integral(lambda t: density(t) * rest.sf(t))
    )
    spare = cf.Exponential(rate=1e-4)
    assert cf.Standby(life, spare).cdf(8760) == pytest.approx(
        integral(lambda t: density(t) * spare.cdf(8760 - t))
    )


@pytest.mark.parametrize("seed", range(30))
def test_every_pulse_of_the_stated_width_is_found(seed):
    """At any scale, on any background, long before the usual life or long after it."""
    rng = np.random.default_rng(seed)
    age, shape = 10 ** rng.uniform(-6, 9), rng.uniform(0.5, 3)
    worn = rng.choice([0, 1e-14, 1e-3, 1, 1e4])
    starts = age * np.array([1, rng.uniform(1.1, 1.9)])
    widths, masses = 1.001e-3 * starts, max(worn, 1e-3) * 10 ** rng.uniform(-4, 0, 2)

    def hazard(t):
        is_on = (starts <= t[:, None]) & (t[:, None] < starts + widths)
        return worn * shape / age * (t / age) ** (shape - 1) + is_on @ (masses / widths)

    expected = worn * 2**shape + masses.sum()
    assert cf.FromHazard(hazard).cumulative_hazard(2 * age) == pytest.approx(expected, 1e-8)


def test_a_dip_and_a_function_of_single_numbers():
    life = cf.FromHazard(lambda t: 0.0 if 5000 < t < 5008 else 1e-4)
    assert life.cumulative_hazard(8760) == pytest.approx(1e-4 * 8752, 1e-9)


def test_a_narrower_pulse_is_named_by_its_ends():
    life = cf.FromHazard(lambda t: 1e-6 + (abs(t - 5000) < 0.01), breakpoints=[4999.99, 5000.01])
    assert life.cumulative_hazard(8760) == pytest.approx(0.00876 + 0.02, 1e-8)


@pytest.mark.parametrize("age", [1.0, 730.0, 1000.0, 5000.3])
@pytest.mark.parametrize(("size", "power"), [(1e-4, 0.1), (1e-4, 0.5), (1e-10, 1), (1e-9, 2)])
def test_a_life_is_known_up_to_a_pole_and_refused_past_it(age, size, power):
    life = cf.FromHazard(lambda t: 1e-5 + size / abs(t - age) ** power)
    expected = integrate.quad(life.function, 0, age / 2, epsabs=0)[0]
    assert life.cumulative_hazard(age / 2) == pytest.approx(expected, 1e-9)
    with pytest.raises(cf.ConvergenceError, match="pole"):
        life.cumulative_hazard(2 * age)


@pytest.mark.parametrize(
    ("period", "width", "cycles"), [(168, 2, 521), (24, 1, 365), (24, 8, 1825), (8760, 2, 10)]
)
def test_a_duty_cycle(period, width, cycles):
    life = cf.FromHazard(lambda t: 1e-6 + 1e-4 * (t % period < width))
    expected = cycles * (1e-6 * period + 1e-4 * width)
    assert life.cumulative_hazard(cycles * period) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_pulses_that_recur_are_all_counted_or_asked_for(seed):
    rng = np.random.default_rng(seed)
    period, cycles = 10 ** rng.uniform(-2, 4), int(10 ** rng.uniform(1, 3.3))
    width = period * 10 ** rng.uniform(-2.9, -1.3)

    def hazard(t):
        offset = (t % period - period / 2) / width
        pulse = np.exp(-np.pi * offset**2) if seed % 2 else abs(offset) < 0.5
        return (0.5 / period + 0.5 * pulse / width) / cycles

    try:
        level = cf.FromHazard(hazard).cumulative_hazard(cycles * period)
    except cf.ConvergenceError as error:
        assert "breakpoints" in str(error)
        assert width < 2e-5 * cycles * period
    else:
        assert level == pytest.approx(1, 1e-8)


def test_breakpoints_answer_for_a_duty_cycle_that_is_too_fine():
    def hazard(t):
        return 1e-6 + 1e-4 * (t % 168 < 0.25)

    with pytest.raises(cf.ConvergenceError, match="up to 84000 in breakpoints"):
        cf.FromHazard(hazard).cdf(84_000)
    ends = np.add.outer(168 * np.arange(501), [0, 0.25]).ravel()[1:]
    level = cf.FromHazard(hazard, breakpoints=ends).cumulative_hazard(84_000)
    assert level == pytest.approx(0.084 + 500 * 0.25e-4, 1e-9)


def test_a_tested_unit_costs_no_more_if_its_jumps_are_not_named():
    def mean_and_cost(breakpoints):
        sizes = []

        def hazard(t):
            sizes.append(t.size)
            return 1e-6 + 1e-2 * ((t > 5000) & (t < 5006))

        life = cf.FromHazard(hazard, breakpoints)
        life.mean()
        sizes.clear()
        return cf.average_unavailability(cf.Tested(life, interval=147), 8760), sum(sizes)

    (found, cost), (named, usual) = mean_and_cost([]), mean_and_cost([5000, 5006])
    assert found == pytest.approx(named, 1e-9)
    assert cost < 1.5 * usual


def test_a_pole_does_not_end_every_life():
    with pytest.raises(cf.ConvergenceError, match="pole"):
        cf.FromHazard(lambda t: 0.01 / abs(t - 100) ** 0.5).sf(200)
    assert cf.FromHazard(lambda t: np.where(t < 100, 0.01, np.inf)).sf(200) == 0


@pytest.mark.parametrize("seed", range(10))
def test_a_pulse_in_the_efficiency_of_one_state(seed):
    rng = np.random.default_rng(seed)
    unit, n = cf.Weibull(shape=rng.uniform(0.7, 3), scale=1e4), int(rng.choice([3, 40]))
    start = unit.ppf(rng.uniform(0.05, 0.6))
    end, state = 1.001001 * start, round(n * unit.sf(start))
    system = cf.KOutOfN(k=1, n=n, unit=unit)

    def efficiency(working, t):
        return 1 + 500.0 * (working == state) * ((start < t) & (t < end))

    gain = 500 * integrate.quad(lambda t: stats.binom.pmf(state, n, unit.sf(t)), start, end)[0]
    assert cf.total_efficiency(system, efficiency) == pytest.approx(system.mean() + gain, 1e-8)


def share_of_exact(period, width, breakpoints=()):
    """The output of one unit that is needed for a part of each period, over its closed form."""
    unit = cf.KOutOfN(k=1, n=1, unit=cf.Exponential(rate=1e-4))
    total = cf.total_efficiency(unit, lambda _, t: t % period < width, breakpoints=breakpoints)
    return total / (1e4 * math.expm1(-1e-4 * width) / math.expm1(-1e-4 * period))


@pytest.mark.parametrize(("period", "width"), [(730, 8), (8760, 24)])
def test_a_peak_of_demand_that_recurs(period, width):
    assert share_of_exact(period, width) == pytest.approx(1, 1e-8)


def test_peaks_of_demand_that_are_too_narrow_are_asked_for():
    with pytest.raises(cf.ConvergenceError, match="up to 300000 in breakpoints"):
        share_of_exact(168, 2)
    ends = np.add.outer(np.arange(0, 300_000, 168), [0, 2]).ravel()[1:]
    assert share_of_exact(168, 2, ends) == pytest.approx(1, 1e-8)


def test_rounding_in_an_efficiency_is_no_pulse():
    unit = cf.KOutOfN(k=1, n=1, unit=cf.Exponential(rate=1))
    expected = integrate.quad(lambda t: -math.expm1(-(t**4)) * math.exp(-t), 0, 60)[0]
    assert cf.total_efficiency(unit, lambda _, t: 1 - np.exp(-(t**4))) == pytest.approx(expected)


def test_the_best_repair_serves_a_narrow_peak_of_demand():
    pair = cf.KOutOfN(k=1, n=2, unit=cf.Exponential(rate=1e-4))
    plan = cf.best_repairs(pair, lambda working, t: (working == 2) * (abs(t - 5000) < 4))
    # Both work while there has been at most one failure, at the rate of the two together.
    expected = integrate.quad(lambda t: stats.poisson.cdf(1, 2e-4 * t), 4996, 5004)[0]
    assert (plan.repairs_at, plan.net) == ((1,), pytest.approx(expected))
