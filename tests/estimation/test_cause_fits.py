import lifelines
import numpy as np
import pytest

import cofail as cf


@pytest.fixture
def records():
    rng = np.random.default_rng(17)
    lives = np.column_stack(
        [90 * rng.weibull(3, 400), 200 * rng.weibull(0.8, 400), rng.uniform(0, 200, 400)]
    )
    return lives.min(axis=1), np.array(["wear", "surge", None])[lives.argmin(axis=1)]


def test_against_lifelines_and_the_truth(records):
    time, cause = records
    found = cf.fit_competing_risks(time, cause)
    peers = {name: lifelines.WeibullFitter().fit(time, cause == name) for name in ("wear", "surge")}
    assert found.loglik == pytest.approx(sum(peer.log_likelihood_ for peer in peers.values()))
    for name, peer in peers.items():
        for ours, theirs in (("shape", "rho_"), ("scale", "lambda_")):
            assert found.params[f"{name}.{ours}"] == pytest.approx(getattr(peer, theirs), rel=1e-4)
            error = peer.summary["se(coef)"][theirs]
            assert found.standard_errors[f"{name}.{ours}"] == pytest.approx(error, rel=1e-3)
    assert abs(found.params["wear.shape"] - 3) < 4 * found.standard_errors["wear.shape"]
    assert found.summary().loc["wear.shape"].tolist() == pytest.approx(
        found.causes["wear"].summary().loc["shape"].tolist(), rel=1e-4
    )


def test_nonparametric_estimates_against_lifelines(records):
    time, cause = records
    codes = (cause == "wear") + 2 * (cause == "surge")
    peer = lifelines.AalenJohansenFitter(calculate_variance=False).fit(time, codes, 1)
    np.testing.assert_allclose(
        cf.aalen_johansen(time, cause)["wear"], peer.cumulative_density_.iloc[:, 0], atol=1e-12
    )
    tied = np.ceil(time / 10)
    peer = lifelines.KaplanMeierFitter().fit(tied, codes > 0)
    np.testing.assert_allclose(
        cf.kaplan_meier(tied, codes > 0), peer.survival_function_.iloc[:, 0], atol=1e-12
    )


def test_tied_causes_share_the_drop():
    incidence = cf.aalen_johansen([1, 1, 1, 2], ["a", "b", None, "a"])
    assert incidence.to_numpy().tolist() == [[0, 0], [0.25, 0.25], [0.75, 0.25]]


def test_band_is_a_probability_and_ignores_the_unit_of_time(records):
    time, cause = records
    t = np.array([0, 1e-6, 50, 1e6, np.inf])
    hours = cf.fit_competing_risks(time, cause).reliability_band(t)
    seconds = cf.fit_competing_risks(time * 3600, cause).reliability_band(t * 3600)
    np.testing.assert_allclose(seconds, hours, rtol=1e-5)
    assert ((hours.low >= 0) & (hours.low <= hours.reliability) & (hours.high <= 1)).all()
    assert hours.iloc[0].tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("time", "cause", "words"),
    [
        ([1, 2], [None, None], "no failures"),
        ([1], ["a"], "One record"),
        ([2, 2, 2], ["a", "a", "a"], "same time"),
        ([1, 2, 3, 4], ["a", "a", "a", "b"], "Cause b: It was seen once"),
        ([100, 250, 300.19999999999993, 300.20000000000005], [None, None, "a", "a"], "same time"),
    ],
)
def test_awkward_data_give_no_estimate(time, cause, words):
    found = cf.fit_competing_risks(time, cause)
    assert (found.status, found.model, words in found.message) == ("no_estimate", None, True)


def test_a_cause_seen_once_leaves_the_others_and_can_be_exponential():
    data = [1, 2, 3, 4], ["a", "a", "a", "b"]
    assert cf.fit_competing_risks(*data).summary().loc["a.shape"].notna().all()
    assert cf.fit_competing_risks(*data, family={"b": "exponential"}).params[
        "b.rate"
    ] == pytest.approx(0.1)
