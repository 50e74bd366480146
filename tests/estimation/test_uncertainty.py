"""Limits that would be too narrow are refused, or are nan. All records are synthetic."""

import copy
import math

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.estimation import derived, likelihood
from support.regions import without_allowance


def records(seed, inspected=False):
    lives = 1000 * np.random.default_rng(seed).weibull([1.5, 2.5], (40, 2))
    time = lives.min(axis=1)
    cause = np.where(time < 900, np.array(["seal", "bearing"])[lives.argmin(axis=1)], None)
    table = pd.DataFrame({"time": np.minimum(time, 900), "cause": cause})
    if inspected:
        after = np.floor(table.time / 150) * 150
        return table.assign(time=np.minimum(after + 150, 900), after=after)
    return table


def in_series(models):
    return cf.Series(*models.values())


def failed_early(system):
    return system.cdf(200)


RECORDS = records(0)
PUMP, VALVE = cf.fit_failures(RECORDS), cf.fit_failures(records(1))
RENAMED = cf.fit_failures(RECORDS.replace({"cause": {"seal": "a leak"}}))
LIVES = np.random.default_rng(2).exponential(100, (2, 20))


@pytest.mark.parametrize(
    "pair",
    [
        lambda: (PUMP, PUMP),
        lambda: (PUMP, cf.fit_failures(RECORDS)),
        lambda: (PUMP, copy.deepcopy(PUMP)),
        lambda: (PUMP, cf.fit_failures(RECORDS.sample(frac=1, random_state=0))),
        lambda: (PUMP, cf.fit_failures(RECORDS, family="lognormal")),
        lambda: (PUMP, PUMP.causes["seal"]),
        lambda: (PUMP.causes["seal"], cf.fit_failures(RECORDS).causes["seal"]),
        lambda: (PUMP.causes["seal"], RENAMED.causes["a leak"]),
        lambda: cf.fit_failures(records(0, inspected=True)).causes.values(),
        lambda: (cf.fit_freund(*LIVES), cf.fit_weibull_load_sharing(*LIVES[::-1])),
        lambda: [cf.fit_cumulative_shock([0, 1, 3, 2], units=4, model=m) for m in ("1-1", "2-2")],
    ],
)
def test_the_same_records_cannot_count_twice(pair):
    with pytest.raises(ValueError, match="same records: 'a' and 'b'"):
        cf.Uncertainty(in_series, dict(zip("ab", pair(), strict=True)))


def test_one_fit_used_three_times_has_the_cube_of_its_limit():
    three = cf.Uncertainty(lambda models: cf.Parallel(*[models["pump"]] * 3), {"pump": PUMP})
    cubed = np.power(PUMP.interval_of(failed_early), 3)
    assert three.interval(failed_early) == pytest.approx(cubed, 3e-3)


def test_different_causes_of_one_set_are_independent():
    by_hand = {
        cause: cf.fit_failures(RECORDS.assign(cause=RECORDS.cause.where(RECORDS.cause == cause)))
        for cause in PUMP.causes
    }
    expected = PUMP.interval_of(failed_early)
    for fits in (PUMP.causes, by_hand):
        limits = cf.Uncertainty(in_series, fits).interval(failed_early)
        assert limits == pytest.approx(expected, 3e-3)


def test_the_order_of_rows_leaves_no_trace_in_what_identifies_records():
    assert cf.fit_failures(RECORDS.sample(frac=1, random_state=1)).data.summary == PUMP.data.summary


@pytest.mark.parametrize(
    "build",
    [
        lambda m: m["pump"],
        lambda m: cf.Series(m["pump"], VALVE.model),
        lambda m: cf.Series(m["pump"], m["valve"], cf.Parallel(VALVE.model, m["valve"])),
        lambda m: cf.Series(m["pump"], m["valve"], VALVE.causes["seal"].model),
        lambda m: cf.Series(m["pump"], cf.Weibull(shape=2, scale=VALVE.params["seal.scale"])),
        lambda m: cf.Series(m["pump"], cf.FromHazard(lambda t: 2 * VALVE.model.hazard(t))),
        lambda m: cf.Series(m["pump"], cf.Tested(VALVE.model, interval=50, renews=True)),
        lambda m: cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=m["pump"], beta=0.1)),
        lambda m: cf.Series(
            m["pump"], *cf.common_cause_parts(["A", "B"], unit=VALVE.model, beta=0.1)
        ),
        lambda m: m["pump"].cdf(100) * VALVE.model.cdf(100),
    ],
)
def test_a_build_that_leaves_one_fit_at_its_estimate(build):
    with pytest.raises(ValueError, match="model of 'valve' from its argument"):
        cf.Uncertainty(build, {"pump": PUMP, "valve": VALVE})


def test_a_build_that_ignores_its_argument():
    with pytest.raises(ValueError, match="model of 'pump', 'valve' from its argument"):
        cf.Uncertainty(lambda _: cf.Series(PUMP.model, VALVE.model), {"pump": PUMP, "valve": VALVE})


def test_a_figure_that_ignores_its_argument():
    uncertainty = cf.Uncertainty(in_series, {"pump": PUMP})
    for ask in (PUMP.interval_of, uncertainty.interval, uncertainty.shares):
        with pytest.raises(ValueError, match="ignores its argument"):
            ask(lambda _: PUMP.model.cdf(200))


def test_a_figure_may_be_constant_or_refer_to_the_estimate():
    assert PUMP.interval_of(lambda model: model.cdf(0)) == (0, 0)
    assert PUMP.interval_of(lambda model: model.sf(0)) == (1, 1)
    assert PUMP.interval_of(lambda model: model.ppf(1)) == (math.inf, math.inf)
    relative = PUMP.interval_of(lambda model: model.cdf(200) / PUMP.model.cdf(200))
    expected = np.divide(PUMP.interval_of(failed_early), PUMP.model.cdf(200))
    assert relative == pytest.approx(expected, 1e-3)


def test_a_build_may_look_at_its_models_late():
    seal = PUMP.causes["seal"]
    late = cf.Uncertainty(lambda m: cf.FromHazard(lambda t: m["seal"].hazard(t)), {"seal": seal})
    limits = late.interval(lambda life: life.function(200))
    assert limits == pytest.approx(seal.interval_of(lambda life: life.hazard(200)))


def test_a_search_that_does_not_settle_gives_no_limit(monkeypatch):
    monkeypatch.setattr(derived, "_MOST_ROUNDS", 0)
    seal = cf.Uncertainty(in_series, {"seal": PUMP.causes["seal"]})
    assert np.isnan(PUMP.interval_of(failed_early)).all()
    assert math.isnan(seal.limit(failed_early, 1))
    assert np.isnan(seal.longest_interval(mtbf=3000)).all()


def test_a_profile_that_still_rises_gives_no_limit(monkeypatch):
    fit = cf.fit_freund(*LIVES)
    assert fit.intervals().notna().all(axis=None)
    real = likelihood.minimize

    def ever_rising(*arguments, **options):
        found = real(*arguments, **options)
        gains.append(gains[-1] + 20)
        found.fun -= gains[-1]
        return found

    gains = [0]
    monkeypatch.setattr(likelihood, "minimize", ever_rising)
    assert fit.intervals().isna().all(axis=None)


@pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
@pytest.mark.parametrize("rule", ["likelihood", "paper"])
def test_an_estimated_number_of_shocks_is_not_taken_as_known(rule):
    counts, options = [1, 1, 2, 1, 1, 1], {"units": 4, "model": "constant", "zeros_recorded": False}
    fit = cf.fit_cumulative_shock(counts, rule=rule, **options)
    assert math.isnan(fit.standard_errors["p"])
    assert fit.intervals(method="wald").isna().all(axis=None)
    # Thirty shocks fit these records too, so the interval must hold their estimate.
    thirty = cf.fit_cumulative_shock(counts, shocks=30, **options)
    assert fit.loglik - thirty.loglik < 1.92
    assert fit.intervals().low["p"] < thirty.params["p"] < fit.intervals().high["p"]
    assert fit.failure_probability_band(1)[["low", "high"]].isna().all(axis=None)
    assert thirty.failure_probability_band(1).notna().all(axis=None)


@pytest.mark.parametrize("seed", range(40))
def test_a_pace_has_no_upper_limit_if_an_endless_one_fits(seed):
    counts = [0, *np.random.default_rng(seed).binomial(4, 0.12, 14)]
    fit = cf.fit_cumulative_shock(counts, units=4, model="1-3")
    vast = cf.fit_cumulative_shock(counts, units=4, model="1-3", alpha=1e9)
    if fit.model is not None:
        high = without_allowance(fit).intervals().high["alpha"]
        assert fit.intervals().high["alpha"] >= high
        assert (high == math.inf) == (fit.loglik - vast.loglik < 1.9207)
