"""Alpha factors, lethal shocks, the tail of the counts, and the rate of shocks."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import cofail as cf
from support.fitting import analysed

pytestmark = pytest.mark.filterwarnings("ignore::cofail.ShockCountWarning")
CSV = "failures,count\n1,86\n2,7\n3,3\n4,2\n"
SEEN = np.array([86, 7, 3, 2])
CRITICAL = stats.chi2.ppf(0.95, 1)


@pytest.fixture
def records(saved):
    return cf.read_shocks(saved(CSV), units=4, zeros_recorded=False)


def histogram(count, model="lethal", **options):
    sizes = np.arange(len(count))
    return cf.fit_cumulative_shock(sizes, count=count, units=sizes[-1], model=model, **options)


def chances(p, lethal, units):
    pmf = (1 - lethal) * stats.binom.pmf(np.arange(units + 1), units, p)
    pmf[-1] += lethal
    return pmf


def mttf(system):
    return system.mean()


def test_alpha_factors_have_exact_limits(records):
    fit = cf.fit_alpha_factors(records)
    assert (fit.status, fit.params["alpha4"]) == ("converged", pytest.approx(2 / 98))
    assert tuple(fit.intervals().loc["alpha4"]) == pytest.approx((0.0025, 0.072), rel=0.01)
    assert "alpha4" in fit._repr_html_()


@pytest.mark.parametrize("events", [(86, 7, 3, 2), (12, 0, 1, 0), (0, 0, 0, 5)])
def test_alpha_limits_are_scipys_and_ignore_zeros_and_order(events):
    history = np.random.default_rng(0).permutation(np.repeat(range(5), [9, *events]))
    fit = cf.fit_alpha_factors(history, units=4)
    exact = [tuple(stats.binomtest(k, sum(events)).proportion_ci(0.9)) for k in events]
    np.testing.assert_allclose(fit.intervals(0.9), exact, atol=1e-10)
    assert (fit.status == "boundary") == (0 in events)


@pytest.mark.parametrize("staggered", [False, True])
@pytest.mark.parametrize("events", [(86, 7, 3, 2), (9, 1), (20, 3, 0, 0, 0, 0), (0, 2, 0, 1)])
def test_the_greek_letters_describe_the_same_group(events, staggered):
    sizes = np.arange(1, len(events) + 1)
    fit = cf.fit_alpha_factors(sizes, count=events, units=len(events))
    letters = cf.MultipleGreekLetter(total=0.01, factors=fit.mgl(staggered=staggered))
    group = fit.group(0.01, staggered=staggered)
    np.testing.assert_allclose(letters.failed_units_pmf(), group.failed_units_pmf(), rtol=1e-9)
    whole = sum(events) if staggered else sizes @ events
    assert fit.beta(staggered=staggered) == pytest.approx(1 - events[0] / whole)


def test_alpha_factors_of_nothing_and_of_bad_input():
    fit = cf.fit_alpha_factors([0, 0], units=3)
    assert fit.status == "no_estimate" and fit.intervals().isna().all(axis=None)
    with pytest.raises(ValueError, match="no failures"):
        fit.mgl(staggered=False)
    with pytest.raises(ValueError, match="units must be"):
        cf.fit_alpha_factors([1, 1], units=1)
    with pytest.raises(ValueError, match="counts"):
        cf.fit_alpha_factors([1, 5], units=4)
    with pytest.raises(TypeError, match="units is missing"):
        cf.fit_alpha_factors([1, 2])


@pytest.mark.parametrize(
    ("p", "lethal"), [(0.2, 0.05), (0, 0.3), (1, 0.3), (0.4, 1), (1e-9, 1e-30)]
)
def test_a_lethal_share_is_in_every_method(p, lethal):
    shocks, pmf = cf.BinomialFailureRate(p=p, units=4, lethal=lethal), chances(p, lethal, 4)
    np.testing.assert_allclose(shocks.pmf(range(5), k=3), pmf, rtol=1e-12)
    np.testing.assert_allclose(shocks.group(1).failed_units_pmf(), pmf, rtol=1e-12)
    assert shocks.failure_probability(7) == pytest.approx(pmf @ np.arange(5) / 4, rel=1e-12)
    for needed in range(1, 5):
        fatal = pmf[-needed:].sum()
        assert shocks.unavailability(2, needed) == pytest.approx(fatal, rel=1e-12, abs=0)
        survives = math.exp(-shocks.cumulative_hazard(3, needed))
        assert survives == pytest.approx((1 - fatal) ** 3)
        life = cf.ShockLifetime(shocks=shocks, rate=2, needed=needed)
        assert life.mean() == pytest.approx(1 / (2 * fatal))
    drawn = shocks.simulate(100, size=400, random_state=1)
    np.testing.assert_allclose(np.bincount(drawn.ravel(), minlength=5) / 4e4, pmf, atol=0.01)


def test_without_dependence_each_unit_keeps_its_whole_chance():
    group = cf.ShockLifetime(shocks=cf.BinomialFailureRate(p=0.1, units=3, lethal=0.5), rate=1)
    assert cf.independent(group).mean() == pytest.approx(0.55**-3)


def test_lethal_in_yaml(tmp_path):
    path = tmp_path / "system.yaml"
    path.write_text("binomial_failure_rate: {p: 0.1, units: 2, lethal: 5%, rate: 2}")
    assert cf.read_system(path).lifetime.mean() == pytest.approx(0.5 / (0.05 + 0.95 * 0.01))
    path.write_text(
        "cumulative_shock: {model: 1-1, p: 0.1, alpha: 1, units: 2, lethal: 0.1, rate: 2}"
    )
    with pytest.raises(cf.InputError, match="lethal"):
        cf.read_system(path)


@pytest.mark.parametrize("seed", range(12))
def test_no_search_beats_the_lethal_fit(seed):
    rng = np.random.default_rng(seed)
    units = rng.integers(2, 7)
    count = rng.multinomial(60, chances(rng.uniform(0, 0.7), rng.choice([0, 0.1]), units))
    fit = histogram(count)

    def loglik(x):
        return count @ np.log(chances(*x, units) + 1e-300)

    found = [
        optimize.minimize(lambda x: -loglik(x), start, bounds=[(0, 0.999)] * 2, method="Powell")
        for start in ([0.1, 0.2], [0.6, 0.01])
    ]
    assert fit.loglik == pytest.approx(loglik([*fit.params.values()]))
    assert fit.loglik >= max(-x.fun for x in found) - 1e-9


def test_the_number_of_shocks_against_enumeration(records):
    fit = cf.fit_cumulative_shock(records, model="lethal")
    each = {
        n: histogram([n - 98, *SEEN]).loglik + math.log(math.comb(n, 98)) for n in range(99, 600)
    }
    assert fit.shocks == max(each, key=each.get)
    assert fit.aic == pytest.approx(6 - 2 * each[fit.shocks])
    known = cf.fit_cumulative_shock(records, model="lethal", shocks=247)
    assert known.aic == pytest.approx(4 - 2 * each[247])
    rows = np.repeat([1, 2, 3, 4], SEEN)
    history = cf.fit_cumulative_shock(rows, units=4, model="lethal", zeros_recorded=False)
    pd.testing.assert_frame_equal(history.summary(), fit.summary(), rtol=1e-5)


@pytest.mark.parametrize("name", ["p", "lethal"])
def test_lethal_limits_lie_on_the_profile(name):
    count = np.array([1490, 860, 170, 30, 200])
    fit = histogram(count)
    for limit in fit.intervals().loc[name]:

        def loss(other, limit=limit):
            point = (limit, other) if name == "p" else (other, limit)
            return -count @ np.log(chances(*point, 4))

        best = optimize.minimize_scalar(loss, bounds=(1e-6, 0.9), options={"xatol": 1e-10})
        assert 2 * (fit.loglik + best.fun) == pytest.approx(CRITICAL, rel=0.05)


def test_rare_common_causes_are_not_cut_off_by_the_search():
    count = np.round(1e5 * chances(0.005, 0, 4))
    count[0] = 0
    assert histogram(count, "constant", zeros_recorded=False).shocks == pytest.approx(1e5, rel=0.05)


def test_with_no_wipeout_lethal_is_zero_and_its_limit_is_nearly_exact():
    count = [700, 250, 45, 5, 0]
    fit, constant = histogram(count), histogram(count, "constant")
    assert (fit.status, fit.params["lethal"]) == ("boundary", 0)
    assert fit.aic == pytest.approx(constant.aic + 2)
    low, high = fit.intervals().loc["lethal"]
    assert low == 0 and 0.02 < stats.binom.pmf(0, 1000, high) < 0.04


def test_only_wipeouts_put_p_on_its_boundary():
    fit = histogram([17, 0, 0, 3])
    assert (fit.status, dict(fit.params)) == ("boundary", {"p": 0, "lethal": pytest.approx(0.15)})
    low, high = cf.fit_shock_rate(fit, observed_for=30).interval_of(mttf)
    assert 2 < low < 10 < high < 100


@pytest.mark.parametrize(
    ("count", "options", "words"),
    [
        ([9, 3], {}, "one unit"),
        ([0, 9, 3], {"zeros_recorded": False}, "two units"),
        ([0, 0, 0, 3], {}, "every unit"),
        ([0, 0, 0, 3], {"zeros_recorded": False}, "every unit"),
        ([5, 0, 0], {}, "no failures"),
    ],
)
def test_where_lethal_shocks_cannot_be_told(count, options, words):
    fit = histogram(count, **options)
    assert fit.status == "no_estimate" and words in fit.message


def test_a_histogram_has_only_the_rivals_that_it_supports(records):
    assert list(cf.rank_by_aic(cf.rival_fits(records)).index) == ["lethal", "constant"]
    assert len(cf.rival_fits(pd.DataFrame({"failures": [0, 1, 0, 2, 3], "units": 4}))) == 8


def test_the_test_of_fit_notices_the_tail(records):
    fit = cf.fit_cumulative_shock(records, model="constant")
    expected = stats.binom.pmf([1, 2, 3, 4], 4, fit.params["p"])
    g_test = stats.power_divergence(SEEN, 98 * expected / expected.sum(), 1, lambda_=0)
    assert cf.goodness_of_fit(fit).p_value == pytest.approx(g_test.pvalue, rel=0.1)
    assert g_test.pvalue < 1e-4
    np.testing.assert_allclose(fit.counts_by_size().expected, fit.shocks * expected)
    history = np.random.default_rng(0).permutation(np.repeat(range(5), [149, *SEEN]))
    ordered = cf.fit_cumulative_shock(history, units=4, model="constant")
    assert cf.goodness_of_fit(ordered).p_value < 1e-3


def test_the_test_of_fit_keeps_its_size_with_sparse_cells():
    rng = np.random.default_rng(0)
    samples = rng.multinomial(60, chances(0.05, 0, 6), 200)
    tests = [cf.goodness_of_fit(histogram(x, "constant"), replicates=39) for x in samples]
    assert sum(test.is_poor for test in tests) <= stats.binom.isf(0.001, 200, 0.05)


def test_the_test_of_fit_sees_a_trend_in_counts_that_are_binomial_as_a_whole():
    history = np.sort(np.repeat(range(5), [41, 41, 15, 3, 0]))
    for model in ("constant", "lethal"):
        fit = cf.fit_cumulative_shock(history, units=4, model=model)
        assert cf.goodness_of_fit(fit, replicates=39).is_poor


def test_a_model_that_fits_exactly_is_never_poor():
    assert cf.goodness_of_fit(histogram([70, 21, 9])).p_value > 0.5


def test_expected_counts_of_a_history_with_damage():
    histories = [[0, 1, 2, 2, 3], [0, 0, 2]]
    fit = cf.fit_cumulative_shock(histories, units=3, model="1-1")
    g = fit.model.failure_probability([1, 2, 3, 4, 5, 1, 2, 3])
    table = fit.counts_by_size()
    assert table.seen.tolist() == [3, 1, 3, 1]
    np.testing.assert_allclose(table.expected, [stats.binom.pmf(x, 3, g).sum() for x in range(4)])


@pytest.mark.parametrize("shocks", [None, 5000])
@pytest.mark.parametrize(("needed", "events"), [(1, 200), (4, 1300)])
def test_a_rate_of_failures_has_the_poisson_limits_of_those_seen(needed, events, shocks):
    counts = histogram([0, 900, 180, 20, 200], zeros_recorded=False, shocks=shocks)
    if shocks and needed > 1:
        events = shocks * counts.model.unavailability(1, needed)
    fit = cf.fit_shock_rate(counts, observed_for=100, needed=needed)
    assert fit.model.mean() == pytest.approx(100 / events, rel=1e-3)
    exact = 100 / stats.gamma.ppf([0.975, 0.025], events + 0.5)
    limits = cf.Uncertainty(lambda models: models["a"], {"a": fit}).interval(mttf)
    assert limits == pytest.approx(exact, rel=0.01)


def test_the_number_of_shocks_is_profiled_in_a_system(records):
    def limits(**options):
        fit = cf.fit_cumulative_shock(records, model="constant", **options)
        plant = cf.Uncertainty(lambda m: cf.ShockLifetime(shocks=m["a"], rate=2), {"a": fit})
        return plant.interval(mttf), 0.5 / fit.intervals().loc["p"].to_numpy()[::-1] ** 4

    (found, from_p), (narrow, _) = limits(), limits(shocks=247)
    assert found == pytest.approx(from_p, rel=0.01)
    assert found[0] < narrow[0] / 2 and found[1] > 2 * narrow[1]


def test_limits_cover_when_the_number_of_shocks_is_estimated():
    rng, misses = np.random.default_rng(0), 0
    for _ in range(40):
        count = rng.poisson(250 * chances(0.12, 0, 4) * [0, 1, 1, 1, 1])
        fit = cf.fit_shock_rate(histogram(count, "constant", zeros_recorded=False), observed_for=1)
        low, high = fit.interval_of(mttf, search=False)
        misses += not low < 1 / (250 * 0.12**4) < high
    assert misses <= stats.binom.isf(0.001, 40, 0.05)


def test_a_fit_with_a_rate_is_judged_as_its_counts_are(records):
    counts = cf.fit_cumulative_shock(records, model="constant")
    fit = pickle.loads(pickle.dumps(cf.fit_shock_rate(counts, observed_for=100)))
    assert (fit.aic, cf.goodness_of_fit(fit)) == (counts.aic, cf.goodness_of_fit(counts))
    low, high = fit.intervals().loc["recorded_rate"]
    assert (low, high) == pytest.approx(stats.gamma.ppf([0.025, 0.975], 98.5) / 100, rel=0.01)
    with pytest.raises(ValueError, match="observed_for"):
        cf.fit_shock_rate(counts, observed_for=0)
    with pytest.raises(ValueError, match="needs an estimate"):
        cf.fit_shock_rate(histogram([5, 0, 0]), observed_for=1)


def block(path, options):
    system = path.with_name("system.yaml")
    system.write_text(f"fitted: {{data: {path.name}, units: 4, zeros_recorded: false, {options}}}")
    return cf.read_system(system)


@pytest.mark.parametrize("how", ["observed_for: 100 years", "shocks: 247, rate: 2.47 per year"])
def test_two_total_failures_in_a_century_give_fifty_years(saved, how):
    pumps = block(saved(CSV), f"model: lethal, {how}")
    assert pumps.lifetime.mean() / 8760 == pytest.approx(50)
    low, high = np.array(pumps.uncertainty().interval(mttf)) / 8760
    assert 12 < low < 17 and 280 < high < 600


@pytest.mark.parametrize("how", ["observed_for: 10", "rate: 2"])
def test_every_rival_with_an_estimate_is_a_block(saved, how):
    path = saved("failures\n1\n1\n2\n1\n4\n2\n3\n2\n3\n")
    fits = cf.rival_fits(cf.read_shocks(path, units=4, zeros_recorded=False))
    for name, fit in fits.items():
        if fit.model:
            group = block(path, f"model: {name}, needed: 2, {how}").lifetime
            assert (group.shocks, group.needed) == (fit.model, 2)
            assert group.rate == pytest.approx(2 if "rate" in how else fit.shocks / 10)


@pytest.mark.parametrize("how", ["", ", rate: 1, observed_for: 5"])
def test_a_block_needs_one_way_to_the_rate(saved, how):
    with pytest.raises(cf.InputError, match="observed_for"):
        block(saved(CSV), f"model: lethal{how}")


def test_the_report_on_a_histogram_with_a_tail(saved):
    options = {"units": 4, "zeros_recorded": False, "time_unit": "years"}
    found, report = analysed(saved(CSV), observed_for="100 years", age=50, **options)
    assert "Some shocks fail every unit at once" in report.said[0]
    assert "MTTF 50 years" in report.said[0] and "α4, is 0.0204" in report.said[0]
    assert found.reliability[0] == pytest.approx(math.exp(-1))
    assert report.tables["ranking"].model.tolist() == ["lethal", "constant"]
    assert "no estimate" not in " ".join(report.said)
    counts = report.tables["counts"].set_index("units failed")
    assert counts.seen.tolist() == SEEN.tolist()
    assert counts.loc[4].tolist() == pytest.approx([2, 2, 0.0486], rel=0.01)
    assert report.tables["greek-letters"].iloc[0, 1:].tolist() == pytest.approx([31 / 117, 12 / 98])
    with pytest.raises(cf.InputError, match="not both"):
        analysed(saved(CSV), observed_for=100, shock_rate=1, **options)


def test_the_report_says_how_many_lethal_shocks_could_have_gone_unseen(saved):
    _, report = analysed(saved("failures,count\n0,66\n1,29\n2,5\n"), units=4)
    assert "do not show lethal shocks" in report.said[0]


@pytest.mark.parametrize("zeros", [True, False])
def test_lethal_shocks_late_in_a_history_are_not_called_damage(saved, zeros):
    history = [0, 1, 0, 0, 1, 0, 0, 2, 0, 1] * 4 + [6, 0, 1, 0, 6, 0, 0, 6]
    rows = "".join(f"{x}\n" for x in history if x or zeros)
    options = {} if zeros else {"zeros_recorded": False, "shocks": len(history)}
    found, report = analysed(saved(f"failures\n{rows}"), units=6, **options)
    assert found.name == "lethal" and "Damage accumulates" not in report.said[0]


def test_single_failures_alone_give_no_life(saved):
    options = {"units": 4, "zeros_recorded": False, "observed_for": 10}
    _, report = analysed(saved("failures,count\n1,20\n"), **options)
    assert "cannot tell B10 life or MTTF" in report.said[0] and "lives" not in report.tables


@pytest.mark.parametrize("model", ["", "model: constant, ", "model: lethal, "])
@pytest.mark.parametrize("how", ["observed_for: 100 years", "rate: 5 per year"])
def test_nor_do_they_in_a_block_until_the_shocks_are_counted(saved, model, how):
    path = saved("failures,count\n1,25\n")
    with pytest.raises(cf.InputError, match="give it as `shocks`"):
        block(path, f"{model}{how}")
    group = block(path, f"{model}{how}, shocks: 500").lifetime
    assert group.mean() / 8760 == pytest.approx(1 / (5 * (25 / 2000) ** 4))


def test_nor_do_they_give_a_rate():
    with pytest.warns(cf.ShockCountWarning):
        fit = cf.fit_cumulative_shock([1] * 8, units=2, model="constant", zeros_recorded=False)
    with pytest.raises(ValueError, match="give no life"):
        cf.fit_shock_rate(fit, observed_for=1)


def test_a_report_on_more_shocks_than_can_be_listed(saved):
    found, _ = analysed(saved("failures,count\n0,30000000\n1,9000\n2,3\n"), units=2)
    assert found.outliving_the_data() == pytest.approx(math.exp(-3), rel=1e-3)
