import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import cofail as cf
from cofail.estimation.fit import NOT_CONVERGED
from cofail.estimation.shocks.batch import fit_shock_batch
from cofail.estimation.shocks.em import e_step
from cofail.models.shocks import SHOCK_MODELS
from support import optimisers
from support.regions import without_allowance

EXAMPLES = {"1-1": [0, 1, 2, 3, 4, 5, 6, 6, 6, 6], "1-2": [0, 0, 1, 2, 3, 5, 6, 6, 7, 7] + [8] * 10}


def fit(counts, model="1-1", units=8, **options):
    return cf.fit_cumulative_shock(counts, units=units, model=model, **options)


def dropped(counts):
    return [x for x in counts if x]


@pytest.mark.parametrize("model", SHOCK_MODELS)
def test_batches_reach_a_careful_optimiser_in_every_cell(model):
    rng = np.random.default_rng(12)
    for m, p, alpha, n in optimisers.SHOCK_CELLS[model]:
        counts = cf.CumulativeShock(model=model, p=p, alpha=alpha, units=m).simulate(n, 50, rng)
        found = fit_shock_batch(counts, m, model)
        assert NOT_CONVERGED not in found.status
        row = int(np.argmax(found.status))  # a boundary or non-existent case, if there is one
        assert found.loglik[row] >= optimisers.careful_shock_loglik(model, counts[row], m) - 1e-6
        if not np.isnan(found.alpha[row]):
            fitted = cf.CumulativeShock(
                model=model, log_p=found.log_p[row], alpha=found.alpha[row], units=m
            )
            direct = np.log(fitted.pmf(counts[row], np.arange(1, n + 1))).sum()
            assert found.loglik[row] == pytest.approx(direct, abs=1e-7)


@given(st.sampled_from(SHOCK_MODELS), st.lists(st.integers(0, 3), min_size=2, max_size=40))
def test_any_counts_reach_the_optimiser(model, counts):
    found = fit_shock_batch(np.array([counts]), 3, model)
    assert found.status[0] != NOT_CONVERGED
    assert found.loglik[0] >= optimisers.careful_shock_loglik(model, np.array(counts), 3) - 1e-6


@pytest.mark.parametrize("model", SHOCK_MODELS)
@pytest.mark.parametrize("zeros_recorded", [True, False])
def test_pooled_systems_recover_the_truth(model, zeros_recorded):
    truth = {"p": 0.1, "alpha": optimisers.PAPER_ALPHAS[model][1]}
    systems = cf.CumulativeShock(model=model, units=4, **truth).simulate(15, 60, random_state=13)
    counts = systems if zeros_recorded else [dropped(row) for row in systems]
    found = fit(counts, model, 4, zeros_recorded=zeros_recorded, shocks=15)
    for name, value in truth.items():
        assert abs(found.params[name] - value) < 4 * found.standard_errors[name] < 2 * value


@pytest.mark.parametrize(
    ("model", "shocks", "expected"),
    [
        ("1-1", None, (0.00197851, 1.419316, -10.863683)),
        ("1-2", None, (0.00080452, 0.523546, -10.261543)),
        ("1-1", 10, (0.00237335, 1.401027, -10.842269)),
        ("1-2", 18, (0.09492747, 0.507691, -10.115527)),
    ],
)
def test_reference_values(model, shocks, expected):
    counts = dropped(EXAMPLES[model]) if shocks else EXAMPLES[model]
    found = fit(counts, model, zeros_recorded=not shocks, shocks=shocks)
    assert (*found.params.values(), found.loglik) == pytest.approx(expected, rel=3e-6)


@given(st.lists(st.integers(1, 4), max_size=5), st.integers(1, 5), st.floats(0.01, 0.9))
def test_e_step_against_enumeration(recorded, zeros, p):
    shocks = len(recorded) + zeros
    g = p ** (np.arange(1, shocks + 1) ** -0.7)
    placements = optimisers.placements(recorded, shocks)
    weights = (g**placements * (1 - g) ** (4 - placements)).prod(axis=1)
    loglik, expected = e_step(
        np.array(recorded), 4, np.array([shocks]), np.log([g]), np.log([1 - g])
    )
    assert loglik[0] == pytest.approx(np.log(weights.sum()), rel=1e-11)
    np.testing.assert_allclose(expected[0], weights @ placements / weights.sum(), rtol=1e-10)


@pytest.mark.parametrize("model", SHOCK_MODELS)
@pytest.mark.parametrize("recorded", [[1, 1, 2, 1, 3], [2, 1, 1], [1, 3, 4, 4], [3, 4, 3, 4, 4, 2]])
def test_em_reaches_the_maximum_of_the_enumerated_likelihood(model, recorded):
    placements = optimisers.placements(recorded, 9)

    def loss(z):
        shocks = cf.CumulativeShock(model=model, log_p=-np.exp(z[0]), alpha=np.exp(z[1]), units=4)
        g = shocks.failure_probability(np.arange(1, 10))
        chances = special.comb(4, placements) * g**placements * (1 - g) ** (4 - placements)
        return -np.log(chances.prod(axis=1).sum() + 1e-300)

    climbs = [
        optimize.minimize(loss, start, method="Nelder-Mead", bounds=[(-9, 40), (-20, 40)])
        for start in [(0.7, -9), (1, -2), (2, 0), (5, 1), (5, 4), (14, 2)]
    ]
    best = min(climbs, key=lambda climb: climb.fun)
    found = fit(recorded, model, 4, zeros_recorded=False, shocks=9)
    if found.status == "no_estimate":
        assert best.x[0] > 5  # the optimiser too runs off towards p = 0
    else:
        assert found.loglik == pytest.approx(-best.fun, abs=1e-3)
        assert found.loglik >= -best.fun - 1e-7


@pytest.mark.parametrize(
    ("model", "rule", "shocks"),
    [("1-1", "paper", 10), ("1-2", "paper", 18), ("1-1", "likelihood", 11)],
)
def test_rules_for_the_number_of_shocks(model, rule, shocks):
    with pytest.warns(cf.ShockCountWarning, match="cannot tell"):
        found = fit(dropped(EXAMPLES[model]), model, zeros_recorded=False, rule=rule)
    assert found.shocks == shocks
    assert found.free_parameters == 3


@pytest.mark.filterwarnings("error")
def test_holding_p_pins_the_number_of_shocks():
    found = fit(dropped(EXAMPLES["1-2"]), "1-2", zeros_recorded=False, p=0.001)
    assert (found.shocks, found.params["p"]) == (20, pytest.approx(0.001))


@pytest.mark.parametrize("model", SHOCK_MODELS)
@pytest.mark.parametrize("held", ["p", "alpha"])
def test_profile_limits_are_where_a_held_fit_falls_by_the_critical_value(model, held):
    counts = [1, 0, 2, 1, 3, 2, 2, 4, 3, 5, 4, 4, 6, 5]
    found = fit(counts, model)
    at_best = fit(counts, model, **{held: found.params[held]})
    assert dict(at_best.params) == pytest.approx(dict(found.params), rel=1e-5)
    limit = without_allowance(found).intervals(0.9).loc[held, "high"]
    assert limit < found.intervals(0.9).loc[held, "high"] < 1.1 * limit
    at_limit = fit(counts, model, **{held: limit})
    assert 2 * (found.loglik - at_limit.loglik) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-4)


@pytest.mark.parametrize("names", [("a", "b"), (1, 0)])
def test_a_series_of_shocks_goes_by_its_labels(names):
    histories = [[1, 1, 2, 3], [1, 2, 2, 4, 3]]
    options = {"system": np.repeat(names, [4, 5]), "zeros_recorded": False}
    counts, shocks = np.concatenate(histories), pd.Series([6, 12], names)
    expected = fit(counts, shocks=[6, 12], **options).params
    assert fit(counts, shocks=[12, 6], **options).params != expected
    assert fit(counts, shocks=shocks[::-1], **options).params == expected
    by_name = fit(pd.Series(histories, names), shocks=shocks[::-1], zeros_recorded=False)
    assert by_name.params == expected
    for labels in (["x", "y"], [names[0]] * 2):
        with pytest.raises(ValueError, match="shocks must name"):
            fit(counts, shocks=shocks.set_axis(labels), **options)


def test_a_series_with_no_labels_is_a_list():
    options = {"system": [*"aabb"], "zeros_recorded": False, "model": "2-1"}
    found = fit([1, 2, 1, 3], shocks=pd.Series([3, 9]), **options)
    assert found.params == fit([1, 2, 1, 3], shocks={"b": 9, "a": 3}, **options).params


@pytest.mark.parametrize("model", ["constant", "1-1"])
def test_a_system_whose_shocks_all_failed_nothing_still_counts(model):
    systems = [[1, 1, 2], [], [2, 3]]
    found = fit(systems, model, 4, zeros_recorded=False, shocks=6)
    g = found.model.failure_probability(np.arange(1, 7))
    each = [optimisers.enumerated(optimisers.placements(x, 6), 4, g)[0] for x in systems]
    assert found.loglik == pytest.approx(sum(each))


def test_constant_model_has_the_binomial_answer():
    found = fit([1, 0, 2, 1], "constant", 5)
    assert dict(found.params) == pytest.approx({"p": 0.2})
    assert found.standard_errors["p"] == pytest.approx(np.sqrt(0.2 * 0.8 / 20), rel=1e-4)
    assert found.loglik == pytest.approx(stats.binom.logpmf([1, 0, 2, 1], 5, 0.2).sum())


@pytest.mark.parametrize(
    ("counts", "model", "status", "words"),
    [
        ([0, 0, 0], "2-1", "no_estimate", "no failures"),
        ([], "1-1", "no_estimate", "no failures"),
        ([2], "1-1", "no_estimate", "One record"),
        ([8, 8], "1-1", "no_estimate", "every unit"),
        ([0, 0, 3, 8, 8], "1-2", "no_estimate", "step"),
        ([0, 0, 0, 1], "1-1", "no_estimate", "step"),
        ([0, 1, 3, 5, 6], "1-3", "no_estimate", "towards a curve"),
        ([3, 8, 8], "1-3", "no_estimate", "step"),
        ([3, 2, 1], "1-1", "boundary", "alpha = 0"),
        ([5, 5, 5], "1-1", "boundary", "alpha = 0"),
        ([0, 0, 1, 3], "2-2", "boundary", "p = 0"),
        ([0] * 60 + [1, 4, 7, 8], "1-2", "converged", "too small"),
    ],
)
def test_awkward_data_say_so(counts, model, status, words):
    found = fit(counts, model)
    assert (found.status, words in found.message) == (status, True)
    assert (
        (found.model is None) == (status == "no_estimate") == found.summary().estimate.isna().all()
    )
    if found.model:
        band = found.failure_probability_band(np.arange(1, len(counts) + 1))
        assert (
            (band.low <= band.probability) & (band.probability <= band.high) & (band.high <= 1)
        ).all()
        assert band.high.iloc[-1] > band.low.iloc[-1]
        assert found.reliability_band([0]).iloc[0].tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([1, 9], {}, r"counts\[1\] must be a whole number from 0 to units = 8, got 9"),
        ([1, 0], {"zeros_recorded": False}, "zeros_recorded is False"),
        ([1, 2], {"shocks": 5}, "zeros_recorded=False"),
        ([1, 2], {"shocks": 1, "zeros_recorded": False}, "shocks must be"),
        ([1, 2], {"p": 0.1, "alpha": 1}, "not both"),
    ],
)
def test_bad_arguments(counts, options, message):
    with pytest.raises(ValueError, match=message):
        fit(counts, **options)


def test_regression_correction_recovers_a_linear_law():
    units, shocks, alpha, p = np.random.default_rng(1).uniform(1, 9, (4, 30))
    data = {"units": units, "shocks": shocks, "alpha": alpha, "p": p}
    correction = cf.RegressionCorrection.fit(1 + 2 * units - alpha + 0.5 * p, **data)
    assert correction.coefficients == pytest.approx((1, 2, 0, -1, 0.5), abs=1e-10)
    assert correction(units=1, shocks=9, alpha=1, p=2) == pytest.approx(3)
