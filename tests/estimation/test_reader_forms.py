"""Every fit and curve takes its reader's table, and gives what it gives for the columns."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import cofail as cf

FAILURES = """time,cause,count,entry,after
120,wear,2,0,120
200,leak,1,50,200
260,wear,3,100,180
300,censored,4,0,300
340,leak,2,150,250
410,wear,1,220,410
450,leak,1,0,450
500,censored,5,300,500
"""
PAIRS = """time1,time2,failed1,failed2,count
10,14,1,1,2
22,17,1,1,1
9,30,1,0,3
30,30,0,0,2
12,12,1,1,1
25,6,1,1,2
8,11,1,1,4
"""
GROUPS = """group,time,failed,units
a,10,1,3
a,14,1,3
a,15,1,3
b,7,1,3
b,16,1,3
b,18,0,3
c,12,1,2
c,21,1,2
d,9,0,2
"""
SHOCKS = "system,failures\na,1\na,2\na,4\nb,1\nb,1\nb,3\n"
HISTOGRAM = "failures,count\n0,12\n1,5\n2,2\n"
PAIR_FITS = [cf.fit_freund, cf.fit_marshall_olkin, cf.fit_weibull_load_sharing]
LIFE_CALLS = [cf.fit_competing_risks, cf.aalen_johansen, cf.kaplan_meier]
fit_shocks = partial(cf.fit_cumulative_shock, model="1-1")
CALLS = {
    "causes": [*LIFE_CALLS, cf.fit_failures, cf.fit_populations, cf.trend_test],
    "pairs": [*PAIR_FITS, cf.load_sharing_test],
    "groups": [cf.fit_load_sharing_groups],
    "shocks": [fit_shocks],
}
EVERY_CALL = [(kind, call) for kind, calls in CALLS.items() for call in calls]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "records.csv").write_text(text)
        return cf.read_records(path, **options)

    return read


@pytest.fixture
def tables(read):
    shocks = read(SHOCKS, units=4, zeros_recorded=False)
    return {
        "causes": read(FAILURES),
        "pairs": read(PAIRS),
        "groups": read(GROUPS),
        "shocks": shocks,
    }


def lists(records):
    return {name: records[name].tolist() for name in records}


def assert_same(fit, other):
    assert fit.status in ("converged", "boundary")
    assert (dict(fit.params), fit.loglik) == (dict(other.params), other.loglik)


def test_lives_are_fitted_with_their_counts_entries_and_inspections(read):
    records = read(FAILURES)
    assert set(records) == {"time", "cause", "failed", "count", "entry", "after"}
    by_columns = cf.fit_competing_risks(**lists(records), family="lognormal")
    assert_same(cf.fit_competing_risks(records, family="lognormal"), by_columns)
    assert_same(cf.fit_failures(records, "lognormal"), by_columns)
    assert_same(cf.rival_fits(records)["lognormal"], by_columns)


def test_curves_use_counts_entries_and_inspections(read):
    columns = lists(records := read(FAILURES))
    pd.testing.assert_frame_equal(cf.aalen_johansen(records), cf.aalen_johansen(**columns))
    del columns["cause"]
    for table in (records, pd.DataFrame(columns)):
        pd.testing.assert_series_equal(cf.kaplan_meier(table), cf.kaplan_meier(**columns))


def test_a_table_made_by_hand_may_mark_suspensions_or_have_no_causes():
    table = pd.DataFrame({"time": [1.0, 2, 3, 4], "cause": ["a", "censored", "b", "censored"]})
    assert cf.kaplan_meier(table).tolist() == [1, 0.75, 0.75, 0.375, 0.375]
    assert cf.kaplan_meier(table[["time"]]).tolist() == pytest.approx([1, 0.75, 0.5, 0.25, 0])
    assert cf.kaplan_meier(table[["time"]], [1, 0, 1, 0]).iloc[-1] == 0.375


@pytest.mark.parametrize("fit", PAIR_FITS)
def test_pairs_are_fitted_with_their_counts_and_suspensions(read, fit):
    records = read(PAIRS)
    assert list(records) == ["time1", "time2", "failed1", "failed2", "count"]
    assert_same(fit(records), fit(**lists(records)))


def test_the_load_is_tested_from_the_records(read):
    columns = lists(records := read(PAIRS))
    fits = [cf.fit_weibull_load_sharing(**columns, load=load) for load in (None, 1)]
    assert cf.load_sharing_test(records) == cf.load_sharing_test(*fits)
    with pytest.raises(TypeError, match="independent is fitted from the records"):
        cf.load_sharing_test(records, fits[1])
    with pytest.raises(TypeError, match="independent is missing"):
        cf.load_sharing_test(fits[0])


def test_groups_are_fitted_with_their_sizes_and_ends(read):
    records = read(GROUPS)
    by_columns = cf.fit_load_sharing_groups(**lists(records), shape=2)
    assert_same(cf.fit_load_sharing_groups(records, shape=2), by_columns)


@pytest.mark.parametrize(
    "told",
    [{"units": 4, "zeros_recorded": False}, {"units": 4}, {"zeros_recorded": False}, {}],
    ids=str,
)
def test_shocks_take_each_option_from_the_reader_or_from_the_call(read, told):
    options = {"units": 4, "zeros_recorded": False, "shocks": 5}
    records, rest = read(SHOCKS, **told), {k: v for k, v in options.items() if k not in told}
    by_columns = fit_shocks([[1, 2, 4], [1, 1, 3]], **options)
    assert_same(fit_shocks(records, **rest), by_columns)
    assert_same(cf.rival_fits(records, **rest)["1-1"], by_columns)


def test_a_histogram_of_shocks_keeps_its_counts(read):
    fit = cf.fit_cumulative_shock(read(HISTOGRAM, units=4), model="constant")
    assert fit.params["p"] == pytest.approx(9 / (4 * 19))


def test_a_fit_may_repeat_what_the_reader_was_told_but_not_contradict_it(tables):
    records = tables["shocks"]
    for fit in (fit_shocks, lambda *x, **options: cf.rival_fits(*x, **options)["1-1"]):
        repeated = fit(records, units=4, zeros_recorded=False, shocks=5)
        assert_same(repeated, fit(records, shocks=5))
        for name, other in {"units": 8, "zeros_recorded": True}.items():
            with pytest.raises(TypeError, match=f"{name} is given both in the records"):
                fit(records, **{name: other})


@pytest.mark.parametrize(("kind", "call"), EVERY_CALL)
def test_other_kinds_of_records_and_unknown_columns_are_refused(tables, kind, call):
    for other in tables.keys() - {kind}:
        with pytest.raises(ValueError, match=r"these records hold .* this needs"):
            call(tables[other])
    with pytest.raises(ValueError, match=r"drop or rename \['weight'\]"):
        call(tables[kind].assign(weight=2))


@pytest.mark.parametrize(
    ("kind", "call", "name", "value"),
    [
        *(("causes", call, "entry", 0) for call in LIFE_CALLS),
        ("causes", cf.kaplan_meier, "failed", [1] * 8),
        ("causes", cf.aalen_johansen, "cause", ["a"] * 8),
        *(("pairs", fit, "count", 1) for fit in PAIR_FITS),
        ("groups", cf.fit_load_sharing_groups, "units", 3),
        ("shocks", fit_shocks, "system", [*"aaaaaa"]),
    ],
)
def test_an_argument_that_the_records_hold_is_refused(tables, kind, call, name, value):
    with pytest.raises(TypeError, match=f"{name} is given both in the records and beside them"):
        call(tables[kind], **{name: value})


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (cf.fit_competing_risks, "cause"),
        (cf.aalen_johansen, "cause"),
        (cf.kaplan_meier, "failed"),
        (cf.fit_freund, "time2"),
        (partial(cf.fit_load_sharing_groups, time=[1, 2], failed=[1, 1]), "units"),
        (fit_shocks, "units"),
    ],
)
def test_one_column_is_not_enough(call, name):
    with pytest.raises(TypeError, match=f"{name} is missing"):
        call([1, 2])


@pytest.mark.parametrize("call", LIFE_CALLS)
def test_populations_are_pooled_with_a_warning_only_if_they_differ(call):
    table = pd.DataFrame({"time": np.arange(1.0, 21), "cause": "wear"})
    with pytest.warns(cf.DataWarning, match="differ by the column 'population'"):
        call(table.assign(population=np.repeat(["a", "b"], 10)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        call(table.assign(population=[*"abba"] * 5))


def test_either_of_cause_and_failed_keeps_the_suspensions(read):
    records = read(FAILURES)
    for name in ("cause", "failed"):
        curve = cf.kaplan_meier(records.drop(columns=name))
        pd.testing.assert_series_equal(curve, cf.kaplan_meier(records))


def test_a_table_may_flag_its_failures_in_place_of_naming_causes():
    flagged = pd.DataFrame({"time": [10.0, 20, 30, 40, 50, 60], "failed": [1, 0, 1, 0, 1, 1]})
    for fit in (cf.fit_failures, cf.fit_competing_risks):
        assert fit(flagged, family="exponential").params["failure.rate"] == pytest.approx(4 / 210)
    assert cf.aalen_johansen(flagged).failure[30.0] == pytest.approx(1 - 5 / 6 * 3 / 4)
    fits = cf.fit_populations(flagged.assign(population=[*"aaabbb"]), family="exponential")
    assert fits["a"].params["failure.rate"] == pytest.approx(2 / 60)
    with pytest.raises(ValueError, match="give it as 'failed'"):
        cf.fit_failures(flagged.rename(columns={"failed": "censored"}))


def test_marshall_olkin_is_not_ranked_among_other_models(read):
    fits = cf.rival_fits(read("time1,time2\n1,1\n2,2\n3,3\n5,5\n4,9\n7,2\n"))
    ranking = cf.rank_by_aic({name: fit for name, fit in fits.items() if fit.model})
    assert ranking.aic.idxmin() == ranking.index[-1] == "Marshall-Olkin"
    assert ranking.delta_aic.iloc[0] == 0 and np.isnan(ranking.delta_aic.iloc[-1])
    assert cf.rank_by_aic({"alone": fits["Marshall-Olkin"]}).delta_aic.tolist() == [0]
