"""Limits from few failures, against exact laws and by how often they miss."""

import numpy as np
import pytest
from scipy import stats

import cofail as cf
from support.regions import count_limits, without_allowance


def fit_of(lives, **options):
    return cf.fit_competing_risks(lives, ["f"] * len(lives), **options)


def is_in_region(fit, *true):
    """If so no limit can miss, which spares the search."""
    surface, z = fit.likelihood, np.log(true)
    return surface.peak - surface.at(z) - surface.allowance(z) < 1.92


@pytest.mark.parametrize("failures", [3, 5, 10, 40])
def test_the_lower_limit_of_a_shape_is_the_exact_one_among_many_survivors(failures):
    times = np.sort(np.random.default_rng(failures).random(failures))
    causes, counts = ["f"] * failures + [None], [1] * failures + [10**7]
    few = cf.fit_competing_risks([*times, times[-1]], causes, counts)
    low, spread = few.intervals().low["f.shape"], np.log(times[-1] / times).sum()
    assert stats.gamma.cdf(low * spread, failures - 1) == pytest.approx(0.025, abs=0.006)
    assert few.intervals(method="calibrated").equals(few.intervals())


@pytest.mark.parametrize("size", [3, 5, 10, 30])
def test_the_limits_of_a_lognormal_median_are_students(size):
    logs = np.random.default_rng(size).normal(size=size)
    limits = np.log(fit_of(np.exp(logs), family="lognormal").intervals().loc["f.scale"])
    chances = stats.t.cdf((limits - logs.mean()) / stats.sem(logs), size - 1)
    assert chances == pytest.approx([0.025, 0.975], abs=0.004)


@pytest.mark.parametrize("failures", [1, 3, 10, 200])
@pytest.mark.parametrize("shape", [0.4, 1, 3])
def test_a_known_shape_has_the_limits_of_a_count(failures, shape):
    lives = np.random.default_rng(failures).random(failures)
    scales = fit_of(lives, shape=shape).intervals().loc["f.scale"].to_numpy()
    means = (lives**shape).sum() / scales[::-1] ** shape
    assert means == pytest.approx(count_limits(failures), rel=1e-4)
    # The exact chance of a miss, if the test stopped at a failure.
    assert 0.01 < stats.gamma.cdf(means[0], failures) < 0.025
    # At the worst mean for a count in a fixed time: that just above the upper limit.
    assert stats.poisson.cdf(failures, means[1]) < 0.04


@pytest.mark.parametrize("failures", [3, 5, 20])
def test_the_lower_limit_of_b10_is_seldom_above_the_truth(failures):
    fits = map(fit_of, np.random.default_rng(failures).weibull(2, (400, failures)))
    doubtful = [fit for fit in fits if not is_in_region(fit, 2, 1)]
    lows = [fit.interval_of(lambda m: m.ppf(0.1), search=False)[0] for fit in doubtful]
    misses = np.sum(np.array(lows) > (-np.log(0.9)) ** 0.5)
    assert stats.binomtest(misses, 400, 0.025).pvalue > 0.01


@pytest.mark.parametrize("pairs", [3, 5, 10])
def test_the_upper_limit_of_a_load_is_seldom_below_the_truth(pairs):
    truth, rng = cf.WeibullLoadSharing(rate=1, shape=2, load=2), np.random.default_rng(pairs)
    fits = [cf.fit_weibull_load_sharing(*truth.rvs_pairs(pairs, rng).T) for _ in range(300)]
    doubtful = [fit for fit in fits if fit.params["load"] < 2 and not is_in_region(fit, 1, 2, 2)]
    highs = np.array([fit.likelihood.profile_limit(2, 1, 1.96) for fit in doubtful])
    assert stats.binomtest(np.sum(highs < np.log(2)), 300, 0.025, "greater").pvalue > 0.01


@pytest.mark.parametrize(("size", "most"), [(100, 0.05), (10_000, 0.005)])
def test_the_allowance_only_widens_and_fades(size, most):
    fit = fit_of(np.random.default_rng(size).weibull(2, size)).causes["f"]
    plain = without_allowance(fit)
    ours, theirs = np.log(fit.intervals().to_numpy()), np.log(plain.intervals().to_numpy())
    wider = (ours - theirs) * [-1, 1] / np.diff(theirs)
    assert wider.min() > -1e-6 and 0 < wider.max() < most


def test_late_entry_leaves_a_closed_limit_closed():
    """Such records suit a shape of 0 fairly well, so an endless tilt would let it in."""
    rng = np.random.default_rng(0)
    entry = rng.uniform(0.5, 1, 40)
    lives = np.sqrt(entry**2 + rng.exponential(size=40))
    fit = cf.fit_competing_risks(lives, ["f"] * 40, entry=entry)
    surface, far = fit.likelihood, fit.likelihood.best - np.array([30, 0])
    assert surface.allowance(far) == pytest.approx(surface.allowance(far + np.array([20, 0])), 1e-3)
    assert fit.intervals().low["f.shape"] > 0


@pytest.mark.parametrize("size", [3, 10, 100])
@pytest.mark.parametrize("kind", ["weibull", "lognormal", "pairs"])
def test_a_band_has_the_limits_of_each_of_its_times(kind, size):
    lives = cf.WeibullLoadSharing(rate=1, shape=2, load=2).rvs_pairs(size, size).T
    fit = cf.fit_weibull_load_sharing(*lives) if kind == "pairs" else fit_of(lives[0], family=kind)
    times = fit.model.ppf(np.linspace(0, 0.98, 50))
    band = fit.reliability_band(times)
    assert band.iloc[0].tolist() == [1, 1, 1]
    for row in (1, 12, 30, 49):
        low, high = fit.interval_of(lambda model, t=times[row]: model.sf(t))
        assert band.iloc[row, 1:].tolist() == pytest.approx([low, high], abs=0.02 * (high - low))


@pytest.mark.parametrize("failures", [3, 5])
def test_exponential_lives_seldom_show_wear(failures):
    fits = map(fit_of, np.random.default_rng(18).exponential(size=(600, failures)))
    doubtful = [fit for fit in fits if not is_in_region(fit, 1, 1)]
    wearing = sum(fit.intervals().low["f.shape"] > 1 for fit in doubtful)
    assert stats.binomtest(wearing, 600, 0.04, "greater").pvalue > 0.01


@pytest.mark.parametrize("expected", [3, 5, 10])
def test_each_limit_of_a_chance_per_shock_seldom_misses(expected):
    seen = np.arange(1, 30)
    histories = (np.arange(100) < failures for failures in seen)
    fits = [cf.fit_cumulative_shock(x * 1, units=4, model="constant") for x in histories]
    low, high = np.array([fit.intervals().loc["p"] for fit in fits]).T
    # Counts move in steps, so the misses are added up exactly, at many values of the truth.
    for p in np.linspace(0.7, 1.3, 61) * expected / 400:
        chances = stats.binom.pmf(seen, 400, p)
        assert chances @ (low > p) <= 0.04 and chances @ (high < p) <= 0.04


@pytest.mark.parametrize("failures", [2, 5, 20])
def test_a_small_chance_per_shock_has_the_limits_of_a_count(failures):
    counts = {"count": [10**7 - failures, failures], "units": 4, "model": "constant"}
    limits = cf.fit_cumulative_shock([0, 1], **counts).intervals().loc["p"]
    # The tilt is in log(-log p), which bends against log p by up to 7% over these intervals.
    assert list(4e7 * limits) == pytest.approx(count_limits(failures), rel=0.07)
