"""The fit of a load, a shock and an environment, against likelihoods that are worked out anew."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import cofail as cf
from cofail.estimation.dependence.data import Sightings
from cofail.estimation.dependence.likelihood import DependenceLikelihood
from support.dependence import (
    SCALE,
    dated_pairs,
    groups,
    inspected_pairs,
    lives,
    logged_late,
    pairs,
)

TRUTH = {"rate": 1 / SCALE, "shape": 1.7, "load": 1.8, "shock": 0.3 / SCALE, "environment": 0.6}
ALL_THREE = {"shape": 1.7, "load": 1.8, "shock": 0.3, "variance": 0.6}


def in_one_place(times, end, units, place, rate, shape, load, shock):
    """The density of a group's history, event by event, given its factor."""
    density, age, now, working = np.ones_like(place), 0.0, 0.0, units
    for time in sorted({*times, end}):
        if not working:
            break
        speed, failing = load ** np.log2(units / working), times.count(time)
        older = age + speed * (time - now)
        gained = (rate * older) ** shape - (rate * age) ** shape
        density = density * np.exp(-working * place * gained - shock * (time - now))
        own = place * speed * shape * rate * (rate * older) ** (shape - 1)
        if failing == working:
            density = density * (shock + (own if working == 1 else 0))
        else:
            density = density * own**failing
        age, now, working = older, time, working - failing
    return density


def over_places(times, end, units, environment, **rest):
    if not environment:
        return float(in_one_place(times, end, units, np.ones(1), **rest)[0])
    x = np.linspace(-60, 6, 700)
    weights = stats.gamma(1 / environment, scale=environment).pdf(np.exp(x)) * np.exp(x)
    return np.trapezoid(weights * in_one_place(times, end, units, np.exp(x), **rest), x)


def of_a_pair(row, **values):
    (early, early_failed), (late, late_failed) = sorted(
        [(row.time1, row.failed1), (row.time2, row.failed2)], key=lambda x: (x[0], not x[1])
    )
    seen = [late] if late_failed else []
    if early_failed or early == late:
        return over_places([early] * early_failed + seen, late, 2, **values)
    unseen = integrate.quad(lambda u: over_places([u, *seen], late, 2, **values), early, late)[0]
    struck = over_places([late, late], late, 2, **values) if late_failed else 0
    return over_places(seen, late, 2, **values) + unseen + struck


def loglik(records, **values):
    if "time1" in records:
        return sum(np.log(of_a_pair(row, **values)) for row in records.itertuples())
    return sum(
        np.log(over_places(list(x.time[x.failed]), x.time.max(), x.units.iloc[0], **values))
        for _, x in records.groupby("group")
    )


def ours(records, resolution=None, **values):
    likelihood = DependenceLikelihood(Sightings.checked(records, resolution))
    logs = np.log([values[name] for name in ("rate", "shape", "load")])
    return likelihood, np.append(logs, [values["shock"] * likelihood.age, values["environment"]])


def samples():
    rng = np.random.default_rng(1)
    mixed = pd.concat([groups(rng, 8, 3, **ALL_THREE), groups(rng, 8, 5, 12_000, **ALL_THREE)])
    return {
        "complete pairs": pairs(rng, 15, **ALL_THREE),
        "censored pairs": pairs(rng, 15, 9000, **ALL_THREE),
        "units lost from sight": pairs(rng, 8, rng.uniform(2000, 15_000, (8, 2)), **ALL_THREE),
        "groups of two sizes": mixed.assign(group=mixed.group + 10 * mixed.units),
    }


@pytest.mark.parametrize("name", samples())
@pytest.mark.parametrize("absent", [{}, {"environment": 0}])
def test_the_likelihood_is_that_of_each_place_averaged_over_places(name, absent):
    records, values = samples()[name], TRUTH | absent
    likelihood, point = ours(records, **values)
    assert likelihood.at(point) == pytest.approx(loglik(records, **values), abs=1e-6)


@pytest.mark.parametrize("name", samples())
@pytest.mark.parametrize(("resolution", "environment"), [(None, 0.6), (3000, 0.6), (None, 1e-4)])
def test_the_derivatives_are_those_of_the_values(name, resolution, environment):
    values = TRUTH | {"environment": environment}
    likelihood, point = ours(samples()[name], resolution, **values)
    local, steps = likelihood.local(point), 1e-5 * np.eye(5)
    slope = [likelihood.at(point + h) - likelihood.at(point - h) for h in steps]
    bend = [likelihood.local(point + h).slope - likelihood.local(point - h).slope for h in steps]
    np.testing.assert_allclose(local.slope, np.array(slope) / 2e-5, rtol=1e-5, atol=1e-5)
    np.testing.assert_allclose(local.curvature, np.array(bend) / 2e-5, rtol=1e-3, atol=1e-4)


def test_the_estimate_and_its_tests_are_those_of_a_plain_search():
    records = pairs(np.random.default_rng(4), 40, 15_000, **ALL_THREE)
    fit, (likelihood, start) = cf.fit_dependence(records), ours(records, **TRUTH)

    def best(**held):
        bounds = dict.fromkeys(TRUTH, (None, None)) | {"shock": (1e-9, 9), "environment": (0, 9)}
        bounds |= {name: (value, value) for name, value in held.items()}
        return -optimize.minimize(
            lambda x: -likelihood.at(x), start, bounds=[*bounds.values()], method="SLSQP", tol=1e-12
        ).fun

    assert fit.loglik == pytest.approx(best(), abs=1e-6)
    assert fit.loglik == pytest.approx(loglik(records, **fit.params), abs=1e-6)
    expected = [
        stats.chi2(1).sf(2 * (fit.loglik - best(load=0))),
        0,
        stats.chi2(1).sf(2 * (fit.loglik - best(environment=0))) / 2,
    ]
    assert list(fit.evidence.p_value) == pytest.approx(expected, rel=1e-3)
    assert list(fit.evidence.columns) == ["estimate", "low", "high", "p_value"]


@pytest.mark.parametrize("units", [2, 3])
def test_on_a_grid_each_outcome_has_its_simulated_chance(units):
    step, last = 4000.0, 3
    drawn = lives(np.random.default_rng(2), 400_000, units, **ALL_THREE)
    cells = np.sort(np.minimum(np.ceil(drawn / step), last + 1), axis=1)
    for outcome in itertools.combinations_with_replacement(range(1, last + 2), units):
        failed = [cell * step for cell in outcome if cell <= last]
        times = failed + [last * step] * (len(failed) < units)
        records = pd.DataFrame({"group": 0, "time": times, "units": units})
        records["failed"] = np.arange(len(times)) < len(failed)
        likelihood, point = ours(records, step, **TRUTH)
        labellings = len(set(itertools.permutations(outcome)))
        chance = labellings * step ** len(failed) * np.exp(likelihood.at(point))
        assert chance == pytest.approx((cells == outcome).all(axis=1).mean(), rel=0.06)


@pytest.mark.parametrize("grid", [0, 2000])
@pytest.mark.parametrize("units", [2, 4])
def test_many_records_give_back_the_truth(units, grid):
    rng, options = np.random.default_rng(3), {"until": 16_000, "grid": grid} | ALL_THREE
    records = pairs(rng, 4000, **options) if units == 2 else groups(rng, 400, 4, **options)
    fit = cf.fit_dependence(records, resolution=grid)
    for name, true in TRUTH.items():
        assert abs(fit.params[name] - true) < 3 * fit.standard_errors[name]
    assert fit.shown == ("load", "shock", "environment")


@pytest.mark.parametrize(
    ("truth", "most_false", "fewest_found"),
    [
        ({"load": 2}, 0.1, {"load": 0.8}),
        ({"variance": 0.5}, 0.125, {"environment": 0.7}),
        ({"shock": 0.3}, 0.125, {"shock": 1}),
        ({"grid": 2500, "load": 2}, 0.125, {"load": 0.7}),
    ],
)
def test_each_kind_is_claimed_where_it_is_and_seldom_elsewhere(truth, most_false, fewest_found):
    rng = np.random.default_rng(0)
    p_values = [cf.fit_dependence(pairs(rng, 60, **truth)).peak for _ in range(40)]
    for kind in ("load", "shock", "environment"):
        share = np.mean([peak.p_value(kind) < 0.05 for peak in p_values])
        assert share >= fewest_found[kind] if kind in fewest_found else share <= most_false


@pytest.mark.parametrize("uneven", [False, True])
def test_ties_at_inspections_are_no_shocks_unless_the_user_says_so(uneven):
    times = lives(np.random.default_rng(5), 80)
    visits = np.array([2, 3, 5, 8, 12, 17, 23, 50]) * 997.0 if uneven else np.arange(1, 20) * 2190.0
    records = pd.DataFrame(visits[np.searchsorted(visits, times)], columns=["time1", "time2"])
    assert (records.time1 == records.time2).sum() > 5
    assert cf.fit_dependence(records).shown == ()
    assert "shock" in cf.fit_dependence(records, resolution=0).shown


def test_a_shock_on_a_coarse_grid_is_claimed_once_the_grid_is_stated():
    records = pairs(np.random.default_rng(5), 150, shock=0.5, grid=730)
    unstated = cf.fit_dependence(records)
    assert unstated.has_unexplained_ties and "shock" not in unstated.shown
    assert "shock" in cf.fit_dependence(records, resolution=730).shown
    # Among very many pairs even whole hours tie by chance, but that grid is not coarse.
    fine = cf.fit_dependence(pairs(np.random.default_rng(5), 3000, shock=0.5, grid=1))
    assert not fine.data.grid.is_exact and "shock" in fine.shown


@pytest.mark.parametrize(
    ("count", "shortest", "longest"), [(60, 2000, 2400), (60, 1000, 4000), (12, 2300, 2700)]
)
def test_each_pairs_own_inspections_seldom_pass_for_a_shock(count, shortest, longest):
    rng = np.random.default_rng(0)
    fits = [cf.fit_dependence(inspected_pairs(rng, count, shortest, longest)) for _ in range(20)]
    assert sum(fit.data.rows.ties > 0 for fit in fits) > 12
    assert sum("shock" in fit.shown for fit in fits) <= 2


@pytest.mark.parametrize("seed", range(5))
def test_a_shock_whose_failures_are_logged_minutes_apart_is_the_same_shock(seed):
    rng = np.random.default_rng(seed)
    exact = pairs(rng, 60, shock=0.4)
    late = exact.assign(time2=exact.time2 + (exact.time1 == exact.time2) * rng.uniform(0, 0.5, 60))
    expected, fit = cf.fit_dependence(exact).params, cf.fit_dependence(late)
    # A gap that is short by chance may join the cluster.
    assert 0 <= fit.data.rows.ties - (exact.time1 == exact.time2).sum() <= 1
    assert fit.params["shock"] == pytest.approx(expected["shock"], rel=0.1)
    assert "taken as a tie" in fit.message
    stated = cf.fit_dependence(late, resolution=1)
    assert stated.params["shock"] == pytest.approx(expected["shock"], rel=0.02)
    assert cf.fit_dependence(late, resolution=0).params["shock"] < expected["shock"] / 2


@pytest.mark.parametrize("every", [30, 182])
def test_nor_do_inspections_on_the_same_dates_at_other_ages(every):
    rng = np.random.default_rng(0)
    fits = [cf.fit_dependence(dated_pairs(rng, 60, every)) for _ in range(15)]
    assert sum(fit.has_unexplained_ties for fit in fits) >= 2
    assert not any("shock" in fit.shown for fit in fits)


@pytest.mark.parametrize("late", [25, 50])
def test_a_cluster_of_short_gaps_needs_no_empty_stretch_after_it(late):
    found = []
    for seed in range(40):
        exact = pairs(np.random.default_rng(seed), 60, shock=0.3)
        records = logged_late(np.random.default_rng(seed), 60, late, shock=0.3)
        ties = Sightings.checked(records, None).rows.ties
        found.append(abs(ties - (exact.time1 == exact.time2).sum()) <= 2)
    assert sum(found) >= 38


@pytest.mark.parametrize(
    "truth", [{}, {"load": 10}, {"load": 200}, {"shape": 0.6}, {"variance": 2}]
)
def test_gaps_that_are_short_by_chance_are_seldom_joined(truth):
    rng = np.random.default_rng(0)
    samples = [groups(rng, 30, 3, **truth) for _ in range(100)]
    assert sum(Sightings.checked(records, None).joined > 0 for records in samples) <= 3


def test_a_shock_that_may_be_absent_widens_no_other_limit():
    rng = np.random.default_rng(0)
    fits = [cf.fit_dependence(pairs(rng, 100, load=2, grid=240)) for _ in range(12)]
    unsure = [fit for fit in fits if fit.params["shock"] > 0 == fit.evidence.low["shock"]]
    assert len(unsure) >= 2
    for fit in unsure:
        # With 200 failures, profile limits are close to those from the standard error.
        profile, wald = (fit.intervals(method=x).loc["load"] for x in ("profile", "wald"))
        assert list(profile) == pytest.approx(list(wald), rel=0.1)


def test_nor_does_a_lethal_share_that_chance_could_explain():
    counts = {"failures": [0, 1, 2, 3], "count": [8, 18, 10, 4], "units": 3}
    fit = cf.fit_cumulative_shock(pd.DataFrame(counts), model="lethal")
    assert fit.params["lethal"] > 0 == fit.intervals().low["lethal"]
    wald = fit.intervals(method="wald").loc["p"]
    assert list(fit.intervals().loc["p"]) == pytest.approx(list(wald), rel=0.15)


def test_nor_does_one_that_a_far_greater_p_could_explain():
    fit = cf.fit_cumulative_shock([0, 4], count=[100, 2], units=4, model="lethal")
    # 400 units were spared, and so the log-likelihood is 400 log(1 - p).
    assert fit.intervals().high["p"] == pytest.approx(-np.expm1(-1.9207 / 400), rel=1e-3)


@pytest.mark.parametrize(("units", "load"), [(2, 5), (4, 3)])
def test_a_load_between_each_groups_own_inspections_is_no_shock(units, load):
    rng = np.random.default_rng(0)
    for _ in range(5):
        records = groups(rng, 40, units, load=load)
        step = rng.uniform(1000, 3000, 40)[records.group]
        fit = cf.fit_dependence(records.assign(time=np.ceil(records.time / step) * step))
        assert fit.has_unexplained_ties and "shock" not in fit.shown


def test_a_fine_grid_matters_where_a_heavy_load_makes_gaps_as_short():
    exact = groups(np.random.default_rng(0), 25, 8, shape=6, load=10)
    rounded = exact.assign(time=np.ceil(exact.time / 10) * 10)
    expected = cf.fit_dependence(exact, resolution=0).params["load"]
    assert cf.fit_dependence(rounded, resolution=10).params["load"] == pytest.approx(expected, 0.15)


def test_a_kind_that_explains_nothing_is_not_confused_with_another():
    rng = np.random.default_rng(0)
    fits = [cf.fit_dependence(pairs(rng, 4)) for _ in range(40)]
    # An environment brings failures together, so it cannot pass for a survivor's relief.
    relieved = [x for x in fits if x.params["load"] < 0.5 and x.params["environment"] == 0]
    assert len(relieved) > 3 and not any(x.confused for x in relieved)


def test_survivors_that_have_not_failed_yet_are_not_taken_for_immortal():
    rng, misses = np.random.default_rng(0), []
    while len(misses) < 15:
        records = pairs(rng, 12, 6000)
        if records.failed1.any() and not (records.failed1 & records.failed2).any():
            misses.append(cf.fit_dependence(records, shape=2).intervals().high["load"] < 1)
    assert sum(misses) <= 1


def test_the_form_of_the_records_changes_nothing():
    records = pairs(np.random.default_rng(7), 50, 14_000, **ALL_THREE)
    expected = cf.fit_dependence(records).params
    swapped = records.set_axis(["time2", "time1", "failed2", "failed1"], axis=1)
    rows = pd.wide_to_long(records.reset_index(names="group"), ["time", "failed"], "group", "unit")
    rows = rows.reset_index().drop(columns="unit").assign(units=2)
    rows = rows[rows.failed | ~rows.duplicated(["group", "failed"])]
    for other in (swapped, records[::-1], rows):
        assert cf.fit_dependence(other).params == pytest.approx(expected, rel=1e-4)
    twice = cf.fit_dependence(records.assign(count=2), resolution=0)
    assert twice.params == pytest.approx(expected, rel=1e-4)
    slower = cf.fit_dependence(records * [1e6, 1e6, 1, 1]).params
    assert slower["shock"] * 1e6 == pytest.approx(expected["shock"], rel=1e-4)
    assert slower["environment"] == pytest.approx(expected["environment"], rel=1e-4)


def test_with_no_shock_and_no_environment_it_is_the_papers_fit():
    rng = np.random.default_rng(1)
    drawn = (pairs(rng, 60, load=3) for _ in range(20))
    records = next(x for x in drawn if not cf.fit_dependence(x).params["environment"])
    fit, paper = cf.fit_dependence(records), cf.fit_weibull_load_sharing(records)
    assert fit.status == "boundary" and fit.params["shock"] == 0
    assert fit.loglik == pytest.approx(paper.loglik)
    assert fit.model.mean() == pytest.approx(paper.model.mean(), rel=1e-4)
    # Its interval still allows for the two that it did not find.
    early = [x.interval_of(lambda model: model.cdf(100))[1] for x in (fit, paper)]
    assert early[0] > 100 * early[1]
    assert pickle.loads(pickle.dumps(fit)).shown == ("load",)


def test_shocks_are_found_where_no_survivor_has_failed():
    records = pairs(np.random.default_rng(2), 300, 1500, shock=0.1)
    assert not (records.failed1 & records.failed2 & (records.time1 != records.time2)).any()
    fit = cf.fit_dependence(records)
    ties = (records.failed1 & records.failed2).sum()
    assert fit.shown == ("shock",)
    exposure = records[["time1", "time2"]].max(axis=1).sum()
    assert fit.params["shock"] == pytest.approx(ties / exposure, rel=1e-3)
    assert fit.evidence.high["load"] > 2


def test_what_cannot_be_told_apart_is_named():
    fit = cf.fit_dependence(pairs(np.random.default_rng(8), 400, 3500, variance=2))
    assert (fit.shown, fit.confused) == ((), ("load", "environment"))


def test_the_model_of_another_group_has_the_lives_of_one():
    fit = cf.fit_dependence(pairs(np.random.default_rng(4), 200, **ALL_THREE))
    rate, shape, load, shock, variance = fit.params.values()
    truth = {"shape": shape, "load": load, "shock": shock / rate, "variance": variance}
    drawn = np.sort(lives(np.random.default_rng(0), 20_000, 5, **truth), axis=1) / (SCALE * rate)
    assert stats.kstest(drawn[:, 2], fit.for_group(5, needed=3).model.cdf).pvalue > 0.01


@pytest.mark.parametrize("options", [{}, {"until": 9000}, {"grid": 2500}])
def test_the_test_of_fit_passes_the_true_model_and_rejects_a_mixture(options):
    rng = np.random.default_rng(9)
    right = [cf.fit_dependence(pairs(rng, 60, **ALL_THREE, **options)) for _ in range(8)]
    assert np.median([cf.goodness_of_fit(fit, replicates=19).p_value for fit in right]) > 0.2
    times = lives(rng, 150, shape=4) * rng.choice([0.15, 1], (150, 2))
    mixture = cf.fit_dependence(pd.DataFrame(times, columns=["time1", "time2"]))
    assert cf.goodness_of_fit(mixture, replicates=39).is_poor


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        ({"time1": [5, 6], "time2": [5, 6], "failed1": 0, "failed2": 0}, "no failures"),
        ({"time1": [5], "time2": [6]}, "One group"),
        ({"time1": [5, 6, 9], "time2": [5, 6, 9]}, "outlive"),
    ],
)
def test_records_with_no_estimate_say_why(columns, reason):
    fit = cf.fit_dependence(pd.DataFrame(columns))
    assert fit.model is None and reason in fit.message
    assert fit.evidence.isna().all().all() and fit.shown == fit.confused == ()


def test_bad_input_is_refused():
    records = pairs(np.random.default_rng(0), 10)
    with pytest.raises(TypeError, match="read_pairs or read_groups"):
        cf.fit_dependence(pd.DataFrame({"time": [1, 2]}))
    for name, value in {"resolution": -1, "shape": 0, "needed": 3, "level": 1}.items():
        with pytest.raises(ValueError, match=name):
            cf.fit_dependence(records, **{name: value})
