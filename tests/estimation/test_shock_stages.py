import math

import numpy as np
import pytest
from scipy import optimize, special

import cofail as cf
from cofail.estimation.fit import NO_ESTIMATE, NOT_CONVERGED, STATUSES
from cofail.estimation.shocks import em as shock_em
from cofail.estimation.shocks.stages import fit_two_stage_batch
from cofail.numerics import newton
from support import optimisers

pytestmark = pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
ALPHAS = {"1-1": 1.5, "1-2": 0.3, "1-3": 3, "2-1": 0.2, "2-2": 0.05, "2-3": 0.5}
RUNAWAY = [2, 1, 2, 4, 4, 5, 5, 8, 8]


def records(model, units, shocks=10):
    truths = (cf.CumulativeShock(model=model, p=0.01, alpha=ALPHAS[model], units=m) for m in units)
    return np.array([truth.simulate(shocks, random_state=i) for i, truth in enumerate(truths)])


@pytest.mark.parametrize("copies", [1, 100], ids=["few candidates", "many"])
def test_the_e_step_of_unlike_records_against_every_placement(copies):
    counts = np.array([[1, 3, 2, 4], [2, 0, 0, 0], [1, 1, 2, 0], [3, 1, 0, 0], [2, 2, 1, 3.0]])
    units, shocks = np.array([4, 3, 6, 5, 8]), np.array([6, 9, 3, 7, 9])
    g = np.sort(np.random.default_rng(1).uniform(0.01, 0.9, (5, 9)))
    rows = np.tile(np.arange(5), copies)
    samples = shock_em.Samples(counts, units[:, None]).of(rows)
    loglik, failed, spared = samples.expect(shocks[rows, None], np.log(g[rows]), np.log1p(-g[rows]))
    for i, (row, m, n) in enumerate(zip(counts, units, shocks, strict=True)):
        x = optimisers.placements(row[row > 0], n)
        weights = np.prod(g[i, :n] ** x * (1 - g[i, :n]) ** (m - x), axis=1)
        expected = np.pad([weights @ x, weights @ (m - x)], [(0, 0), (0, 9 - n)]) / weights.sum()
        np.testing.assert_allclose(loglik[i::5], np.log(weights.sum()), rtol=1e-12)
        np.testing.assert_allclose([failed[i - 5], spared[i - 5]], expected, atol=1e-12)


@pytest.mark.parametrize("p", [None, 0.01])
@pytest.mark.parametrize("estimator", ["likelihood", "paper"])
@pytest.mark.parametrize("model", ALPHAS)
def test_a_batch_gives_what_single_fits_give(model, estimator, p):
    units = np.array([4, 8, 6, 8])
    counts, held = records(model, units), {"log_p": math.log(p)} if p else {}
    batch = fit_two_stage_batch(counts, units, model, estimator, max_shocks=20, **held)
    options = {"model": model, "estimator": estimator, "p": p, "rule": "paper", "max_shocks": 20}
    for row, m, (n, log_p, alpha, loglik, q, status, _) in zip(
        counts, units, zip(*batch, strict=True), strict=True
    ):
        fit = cf.fit_cumulative_shock(row[row > 0], units=m, zeros_recorded=False, **options)
        assert (n, STATUSES[status]) == (fit.shocks or 0, fit.status)
        if fit.model:
            expected = fit.params["p"], fit.params["alpha"], fit.loglik, fit.q
            assert (math.exp(log_p), alpha, loglik, q) == pytest.approx(expected, 1e-5, 1e-9)


@pytest.mark.parametrize("estimator", ["likelihood", "paper"])
def test_a_batch_against_the_rule_carried_out_over_every_placement(estimator):
    counts = np.array([[1, 2, 3, 4, 5, 6, 6, 6, 6], [2, 1, 3, 3, 5, 4, 0, 0, 0]])
    batch = fit_two_stage_batch(counts, 8, "1-1", estimator)

    def best(recorded, n):
        complete, k = optimisers.placements(recorded, n), np.arange(1, n + 1)

        def criteria(z):
            return optimisers.enumerated(complete, 8, special.expit(z[0]) ** (k ** -z[1]))

        top = optimize.minimize(
            lambda z: -criteria(z)[estimator == "paper"],
            [-4, 1],
            method="Nelder-Mead",
            options={"xatol": 1e-8, "fatol": 1e-12},
        ).x
        return n, special.log_expit(top[0]), top[1], *criteria(top)

    for i, row in enumerate(counts):
        found = best(recorded := row[row > 0], len(recorded))
        while (following := best(recorded, found[0] + 1))[-1] > found[-1]:
            found = following
        assert [column[i] for column in batch[:5]] == pytest.approx(found, rel=1e-5)


def test_a_known_number_of_shocks_is_kept():
    counts = records("2-2", [6] * 3, 15)
    batch = fit_two_stage_batch(counts, 6, "2-2", shocks=[15, 17, 20])
    assert batch.shocks.tolist() == [15, 17, 20] and not batch.is_at_limit.any()
    for row, n, loglik in zip(counts, batch.shocks, batch.loglik, strict=True):
        options = {"units": 6, "model": "2-2", "zeros_recorded": False, "shocks": n}
        assert loglik == pytest.approx(cf.fit_cumulative_shock(row[row > 0], **options).loglik)


def test_records_with_no_estimate_and_searches_at_their_limit_keep_their_rows():
    counts = np.array([[0] * 9, [0] * 8 + [3], [8] * 9, RUNAWAY, [1, 2, 3, 4, 5, 6, 6, 6, 6]])
    batch = fit_two_stage_batch(counts, 8, "1-1", max_shocks=14)
    assert (batch.status == NO_ESTIMATE).tolist() == [True, True, True, False, False]
    assert np.isnan(batch.alpha).tolist() == [True, True, True, False, False]
    assert batch.is_at_limit.tolist() == [False, False, False, True, False]
    assert batch.shocks[3:].tolist() == [14, 10]
    assert fit_two_stage_batch(counts[:2], 8, "1-1").shocks.tolist() == [0, 0]


def test_a_search_that_compared_an_unconverged_fit_gives_no_estimate(monkeypatch):
    def fails_with_one_zero(search):
        maxima = plain(search)
        return newton.Maxima(*maxima[:2], search.shocks[:, 0] - search.histories.lengths != 1)

    plain = shock_em._Search.best
    monkeypatch.setattr(shock_em._Search, "best", fails_with_one_zero)
    batch = fit_two_stage_batch(np.array([RUNAWAY]), 8, "1-1", max_shocks=14)
    assert batch.status.tolist() == [NOT_CONVERGED] and np.isnan(batch.log_p).all()
