import numpy as np
import pytest
from scipy import optimize

import cofail as cf
from cofail.models.shocks import SHOCK_MODELS
from support import optimisers

RECORDED = {"1-1": [1, 2, 3, 4, 5, 6, 6, 6, 6], "1-2": [1, 2, 3, 5, 6, 6, 7, 7] + [8] * 10}


def fit(counts, model="1-1", units=8, **options):
    options = {"zeros_recorded": False, "estimator": "paper"} | options
    return cf.fit_cumulative_shock(counts, units=units, model=model, **options)


@pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
@pytest.mark.parametrize("is_given", [True, False])
@pytest.mark.parametrize(
    ("model", "shocks", "expected"),
    [
        ("1-1", 10, (0.00122862, 1.464764, -10.9360132)),
        ("1-2", 18, (0.09492747, 0.507691, -10.115527)),
    ],
)
def test_reference_values(model, shocks, expected, is_given):
    found = fit(RECORDED[model], model, shocks=shocks if is_given else None)
    assert (*found.params.values(), found.q) == pytest.approx(expected, rel=5e-6)
    assert (found.shocks, found.free_parameters) == (shocks, 2 if is_given else 3)


@pytest.mark.parametrize("model", SHOCK_MODELS)
@pytest.mark.parametrize("systems", [[[1, 1, 2, 1, 3]], [[3, 1, 1], [1, 2, 2, 3]]])
def test_it_is_the_maximum_of_the_enumerated_q(model, systems):
    complete = [optimisers.placements(recorded, 8) for recorded in systems]

    def loglik_and_q(shocks):
        g = shocks.failure_probability(np.arange(1, 9))
        return np.sum([optimisers.enumerated(rows, 4, g) for rows in complete], axis=0)

    def loss(z):
        shocks = cf.CumulativeShock(model=model, log_p=-np.exp(z[0]), alpha=np.exp(z[1]), units=4)
        return -loglik_and_q(shocks)[1]

    with np.errstate(all="ignore"):
        best = min(
            (
                optimize.minimize(loss, start, method="Nelder-Mead", bounds=[(-9, 30), (-20, 30)])
                for start in [(0.7, -9), (1, -2), (3, 0)]
            ),
            key=lambda climb: climb.fun,
        )
    found = fit(systems, model, 4, shocks=8)
    if found.status == "no_estimate":
        assert best.x[0] > 5  # the optimiser too runs off towards p = 0
    else:
        assert (found.loglik, found.q) == pytest.approx(loglik_and_q(found.model), abs=1e-8)
        assert -1e-7 <= found.q + best.fun < 1e-3


@pytest.mark.parametrize("held", ["p", "alpha"])
def test_holding_a_parameter_at_its_estimate_gives_the_other(held):
    free = fit(RECORDED["1-1"], shocks=12)
    found = fit(RECORDED["1-1"], shocks=12, **{held: free.params[held]})
    assert dict(found.params) == pytest.approx(dict(free.params), rel=1e-5)
    assert found.free_parameters == 1


def test_it_says_that_it_is_not_maximum_likelihood_and_gives_no_interval():
    found = fit(RECORDED["1-1"], shocks=10)
    likeliest = fit(RECORDED["1-1"], shocks=10, estimator="likelihood")
    assert found.loglik < likeliest.loglik
    assert found.q > likeliest.q == pytest.approx(-10.959100, abs=1e-6)
    assert "not maximum likelihood" in found.message
    assert found.summary().drop(columns="estimate").isna().all(axis=None)
    assert np.isnan(found.aic)
    for band in (found.reliability_band, found.failure_probability_band):
        with pytest.raises(ValueError, match="not maximum likelihood"):
            band([1])


def test_with_zeros_recorded_it_is_maximum_likelihood():
    counts = [0, *RECORDED["1-1"]]
    found = fit(counts, zeros_recorded=True)
    assert found.summary().equals(cf.fit_cumulative_shock(counts, units=8, model="1-1").summary())
    assert found.q == pytest.approx(found.loglik)


def test_an_unknown_estimator_is_refused():
    with pytest.raises(ValueError, match="estimator must be one of 'likelihood', 'paper'"):
        fit([1, 2], estimator="em")
