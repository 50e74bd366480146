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


@pytest.mark.parametrize("age", [1.0, 100.0, 100.37])
@pytest.mark.parametrize("power", [0.1, 0.5, 0.9])
def test_a_pole_is_integrated_rightly_or_refused(age, power):
    life = cf.FromHazard(lambda t: 0.01 / abs(t - age) ** power)
    try:
        level = life.cumulative_hazard(2 * age)
    except cf.ConvergenceError:
        assert power > 0.1
    else:
        assert level == pytest.approx(0.02 * age ** (1 - power) / (1 - power), 1e-7)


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


def test_the_best_repair_serves_a_narrow_peak_of_demand():
    pair = cf.KOutOfN(k=1, n=2, unit=cf.Exponential(rate=1e-4))
    plan = cf.best_repairs(pair, lambda working, t: (working == 2) * (abs(t - 5000) < 4))
    # Both work while there has been at most one failure, at the rate of the two together.
    expected = integrate.quad(lambda t: stats.poisson.cdf(1, 2e-4 * t), 4996, 5004)[0]
    assert (plan.repairs_at, plan.net) == ((1,), pytest.approx(expected))
