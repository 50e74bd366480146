import numpy as np
import pytest
from scipy import optimize, stats

import cofail as cf
from cofail.estimation.shocks.band import banded_e_step
from cofail.estimation.shocks.count import climb_shocks
from cofail.estimation.shocks.data import ShockData
from cofail.estimation.shocks.em import e_step
from cofail.models.shocks import SHOCK_MODELS
from support.regions import without_allowance

CRITICAL = stats.chi2.ppf(0.95, 1)


def history(model, p, alpha, records):
    counts = cf.CumulativeShock(model=model, p=p, alpha=alpha, units=4).simulate(5000, None, 1)
    return counts[counts > 0][:records], np.flatnonzero(counts)[records - 1] + 1


def shock_by_shock(recorded, g):
    """The log-likelihood and expected failures, by a recursion over shocks, not over zeros."""
    none = stats.binom.logpmf(0, 4, g)
    each = stats.binom.logpmf(recorded, 4, g[:, None])

    def passes(none, each):
        table = np.full((len(g) + 1, len(recorded) + 1), -np.inf)
        table[0, 0] = 0.0
        for k in range(len(g)):
            table[k + 1] = table[k] + none[k]
            table[k + 1, 1:] = np.logaddexp(table[k + 1, 1:], table[k, :-1] + each[k])
        return table

    before, after = passes(none, each), passes(none[::-1], each[::-1, ::-1])[::-1, ::-1]
    loglik = before[-1, -1]
    return loglik, np.exp(before[:-1, :-1] + each + after[1:, 1:] - loglik) @ recorded


@pytest.mark.parametrize("model", SHOCK_MODELS)
def test_the_e_step_of_a_long_history_however_badly_the_model_fits(model):
    recorded = history("1-2", 0.05, 0.004, 150)[0]
    cases = [(150, 0.1, 0.01), (160, 0.5, 0), (300, 0.05, 0.004), (700, 1e-9, 0.01), (700, 0.9, 0)]
    cases += [(400, 0.0 if model[0] == "2" else 1e-40, 0.03)]
    shocks = np.array([case[0] for case in cases])
    g = np.array(
        [
            cf.CumulativeShock(model=model, p=p, alpha=alpha, units=4).failure_probability(
                np.arange(1, 701)
            )
            for _, p, alpha in cases
        ]
    )
    with np.errstate(divide="ignore"):
        loglik, expected = e_step(recorded, 4, shocks, np.log(g), np.log1p(-g))
    constant = stats.binom.logpmf(recorded, 4, 0.5).sum() + 4 * len(recorded) * np.log(2)
    for row, n in enumerate(shocks):
        reference = shock_by_shock(recorded, g[row, :n])
        assert loglik[row] + constant == pytest.approx(reference[0], rel=1e-11)
        np.testing.assert_allclose(expected[row, :n], reference[1], rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize(("reach", "is_sound"), [(9, True), (2, False)])
def test_a_band_says_whether_it_was_wide_enough(reach, is_sound):
    recorded, shocks = history("1-2", 0.05, 0.001, 500)
    g = 0.05 ** np.exp(-0.001 * np.arange(shocks))[None]
    found = banded_e_step(recorded, 4, np.array([shocks]), np.log(g), np.log1p(-g), reach)
    assert found[2].tolist() == [is_sound]


@pytest.mark.parametrize("alpha", [0.005, 2.0])
def test_a_held_fit_of_a_long_history_reaches_the_peak_even_if_it_is_low(alpha):
    recorded = history("2-2", 0.1, 0.002, 45)[0]
    data = ShockData.checked(recorded, 4, False, None)

    def loss(z):
        model = cf.CumulativeShock(model="1-2", log_p=-np.exp(z), alpha=alpha, units=4)
        with np.errstate(all="ignore"):
            return -data.loglik(model, np.array([60]))

    best = optimize.minimize_scalar(loss, bounds=(-3, 45), options={"xatol": 1e-8})
    found = cf.fit_cumulative_shock(
        recorded, units=4, model="1-2", zeros_recorded=False, shocks=60, alpha=alpha
    )
    assert found.loglik == pytest.approx(-best.fun, abs=1e-7)


def test_profile_limits_of_a_long_history():
    recorded, shocks = history("2-2", 0.1, 0.005, 80)
    options = {"units": 4, "model": "2-2", "zeros_recorded": False, "shocks": shocks}
    found = cf.fit_cumulative_shock(recorded, **options)
    for held, limit in without_allowance(found).intervals().high.items():
        at_limit = cf.fit_cumulative_shock(recorded, **options, **{held: limit}).model
        loglik = shock_by_shock(recorded, at_limit.failure_probability(np.arange(1, shocks + 1)))[0]
        assert 2 * (found.loglik - loglik) == pytest.approx(CRITICAL, rel=1e-4)


@pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
@pytest.mark.parametrize("records", [15, 45])
def test_profile_limits_range_over_every_number_of_shocks(records):
    recorded = history("1-2", 0.2, 0.6 / records, records)[0]
    options = {"units": 4, "model": "1-2", "zeros_recorded": False, "max_shocks": 2 * records}
    found = cf.fit_cumulative_shock(recorded, **options)
    for (name, _), limit in without_allowance(found).intervals().stack().items():
        if limit > 0:
            at_limit = cf.fit_cumulative_shock(recorded, **options, **{name: limit})
            assert 2 * (found.loglik - at_limit.loglik) == pytest.approx(CRITICAL, rel=1e-4)


@pytest.mark.parametrize("peak", [-5, 10, 11, 333.4, 999, 2000])
@pytest.mark.parametrize("power", [0.5, 1, 2, 4])
def test_the_climb_over_whole_numbers_finds_the_peak(peak, power):
    def evaluate(shocks):
        return -(np.abs(shocks[:, None] - peak) ** power)

    assert climb_shocks(evaluate, np.array([500]), 10, 1000)[0] == np.clip(round(peak), 10, 1000)
