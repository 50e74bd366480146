"""A table that was joined, filtered, sorted or edited is fitted rightly, or refused."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from support.records import history

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")

LIVES = "time,cause\n120,wear\n200,leak\n260,wear\n300,censored\n340,leak\n500,censored\n"
RATES = {"leak.rate": 2 / 1720, "wear.rate": 2 / 1720}
PAIRS = "time1,time2\n10,14\n22,17\n9,30\n25,6\n8,11\n"
GROUPS = "group,time,failed\na,10,1\na,14,1\nb,7,1\nb,16,1\nb,18,0\nc,12,1\nc,21,1\nc,22,1\n"
COUNTS = [0, 1, 0, 2, 3, 2, 5, 6]
fit_shocks = partial(cf.fit_cumulative_shock, model="1-1")


def rates(records):
    return dict(cf.fit_failures(records, "exponential").params)


@pytest.fixture
def lives(saved):
    return cf.read_failures(saved(LIVES), time_unit="h")


@pytest.fixture
def read_shocks(written):
    return lambda counts, **told: cf.read_shocks(
        written(pd.DataFrame({"failures": counts})), **told
    )


@pytest.fixture
def read_history(written):
    def read(seed, **process):
        path = written(history(np.random.default_rng(seed), 8, **process))
        return cf.read_failures(path, {"asset": "label"}, repeats="running_total")

    return read


@pytest.mark.parametrize(
    ("text", "options", "fit"),
    [
        (LIVES, {}, cf.fit_competing_risks),
        (LIVES, {}, cf.kaplan_meier),
        (LIVES, {}, cf.aalen_johansen),
        (PAIRS, {"kind": "pairs"}, cf.fit_freund),
        (PAIRS, {"kind": "pairs"}, cf.fit_marshall_olkin),
        (PAIRS, {"kind": "pairs"}, cf.fit_weibull_load_sharing),
        (GROUPS, {"units": 3}, cf.fit_load_sharing_groups),
    ],
)
def test_hours_are_not_joined_with_minutes_or_with_no_unit(saved, text, options, fit):
    hours, *others = (
        cf.read_records(saved(text), time_unit=x, **options) for x in ("h", "min", None)
    )
    fit(**hours)
    for other in others:
        joined = pd.concat([hours, other])
        with pytest.raises(ValueError, match=r"one time_unit.*time_unit='h'"):
            fit(joined)
        with pytest.raises(ValueError, match="one time_unit"):
            fit(**joined)


def test_files_that_are_read_in_one_unit_are_joined(saved):
    hours = cf.read_failures(saved("Hours,Status\n2,F\n3,S\n"), time_unit="h")
    minutes = cf.read_failures(saved("Minutes,Status\n90,F\n210,F\n"), time_unit="h")
    assert rates(pd.concat([hours, minutes])) == pytest.approx({"failure.rate": 3 / 10})


@pytest.mark.parametrize(("name", "value", "usual"), [("count", 2, 1), ("entry", 100, 0)])
def test_a_column_that_one_table_lacks_is_refused_until_it_is_filled(lives, name, value, usual):
    joined = pd.concat([lives, lives.assign(**{name: value})])
    with pytest.raises(ValueError, match=f"fillna\\({{'{name}': {usual}}}\\)"):
        rates(joined)
    expected = 6 / (3 * 1720) if name == "count" else 4 / (2 * 1720 - 600)
    assert rates(joined.fillna({name: usual}))["wear.rate"] == pytest.approx(expected)


def test_a_table_with_no_flags_is_not_joined_with_one_that_has_them(lives):
    with pytest.raises(ValueError, match="failed is missing in some rows"):
        rates(pd.concat([lives, lives.drop(columns="failed")]))


@pytest.mark.parametrize("filler", ["censored", "still installed", "-", 0])
def test_a_filler_leaves_suspensions(lives, filler):
    assert rates(lives.fillna({"cause": filler})) == pytest.approx(RATES)


@pytest.mark.parametrize("mark", ["censored", "Censored"])
def test_a_failure_whose_cause_is_written_over_is_a_suspension(lives, mark):
    lives.loc[lives.cause == "leak", "cause"] = mark
    assert rates(lives) == pytest.approx({"wear.rate": 2 / 1720})


def test_a_suspension_with_the_cause_of_failures_is_refused(lives):
    filled = lives.fillna({"cause": "wear"})
    with pytest.raises(ValueError, match="'wear', but failed is False"):
        rates(filled)
    assert rates(filled.assign(cause=filled.cause.where(filled.failed))) == pytest.approx(RATES)


@pytest.mark.parametrize("mode", ["Suspension", "running", "S", "OK", 0])
def test_a_cause_that_may_be_a_mark_is_asked_about_unless_failed_tells(mode):
    time, cause = [1, 2, 3, 4], [mode, "wear", mode, None]
    with pytest.raises(ValueError, match=r"may mark a suspension.*failed=pd.notna\(cause\)"):
        cf.fit_competing_risks(time, cause)
    fit = cf.fit_competing_risks(time, cause, failed=pd.notna(cause), family="exponential")
    assert fit.params[f"{mode}.rate"] == pytest.approx(2 / 10)


@pytest.mark.parametrize(
    ("cause", "failures"),
    [
        *(([1, 2, 1, x], {1: 2, 2: 1}) for x in (None, False, "", "censored", "Running", 0, "0")),
        ([*"ABCA"], {"A": 2, "B": 1, "C": 1}),
        ([*"FSFS"], {"F": 2}),
    ],
)
def test_plain_marks_need_no_flags(cause, failures):
    fit = cf.fit_competing_risks([1, 2, 3, 4], cause, family="exponential")
    assert fit.params == pytest.approx({f"{k}.rate": n / 10 for k, n in failures.items()})


def test_columns_in_unlike_orders_are_refused(lives):
    with pytest.raises(ValueError, match="cause has the rows of time in another order"):
        cf.fit_competing_risks(lives.time.sort_values(ascending=False), lives.cause)


def test_no_fit_looks_at_the_account(lives, read_shocks):
    lives.attrs = {}
    assert rates(lives) == pytest.approx(RATES)
    shocks = read_shocks([1, 2, 3], units=4, zeros_recorded=False)
    shocks.attrs = {}
    assert fit_shocks(shocks, model="constant", shocks=6).params["p"] == pytest.approx(6 / 24)


def test_shocks_joined_to_themselves_are_no_long_history(read_shocks):
    shocks = read_shocks(COUNTS, units=8)
    with pytest.raises(ValueError, match=r"shock 1 twice.*assign\(system='A'\)"):
        fit_shocks(pd.concat([shocks, shocks]))
    joined = pd.concat([shocks.assign(system="A"), shocks.assign(system="B")])
    assert fit_shocks(joined).params == pytest.approx(fit_shocks(COUNTS, units=8).params)
    constant = fit_shocks(pd.concat([shocks, shocks]), model="constant")
    assert constant.params["p"] == pytest.approx(19 / 64)


def test_shocks_are_put_in_order_and_none_may_be_missing(read_shocks):
    shocks = read_shocks(COUNTS, units=8)
    shuffled = shocks.sample(frac=1, random_state=0)
    assert fit_shocks(shuffled).params == fit_shocks(COUNTS, units=8).params
    assert fit_shocks(shocks[:6]).params == fit_shocks(COUNTS[:6], units=8).params
    for lacking in (shocks[1:], shocks.drop(index=3)):
        with pytest.raises(ValueError, match="lacks its row with shock"):
            fit_shocks(lacking)
    told = {"zeros_recorded": False, "shocks": 8}
    expected = fit_shocks([x for x in COUNTS if x], units=8, **told)
    assert fit_shocks(shocks[shocks.failures > 0], **told).params == expected.params


@pytest.mark.parametrize(
    ("told", "name"),
    [({"units": 6}, "units"), ({}, "units"), ({"units": 4, "zeros_recorded": False}, "zeros_rec")],
)
def test_shocks_that_were_read_in_unlike_ways_are_not_joined(read_shocks, told, name):
    one, other = read_shocks([1, 0, 2], units=4), read_shocks([1, 3], **told)
    with pytest.raises(ValueError, match=f"all rows must have one {name}"):
        fit_shocks(pd.concat([one.assign(system="A"), other.assign(system="B")]))


def test_groups_that_share_a_label_are_not_merged(saved):
    first = second = cf.read_groups(saved(GROUPS), units=6)
    with pytest.raises(ValueError, match=r"one group has order 1 twice.*'B ' \+ second.group"):
        cf.fit_load_sharing_groups(pd.concat([first, second]))
    with pytest.raises(ValueError, match="lacks its row with order 1"):
        cf.fit_load_sharing_groups(first[first.time > 8])
    joined = pd.concat([first, second.assign(group="B " + second.group.astype(str))])
    twice = cf.fit_load_sharing_groups(joined.sample(frac=1, random_state=0))
    assert twice.loglik == pytest.approx(2 * cf.fit_load_sharing_groups(first).loglik)


def test_assets_that_share_a_label_bar_a_trend_but_not_a_fit(read_history):
    first, second = read_history(0), read_history(1)
    joined = pd.concat([first, second])
    assert rates(joined)["failure.rate"] == pytest.approx(joined.failed.sum() / (16 * 9000))
    with pytest.raises(ValueError, match="one asset has order 1 twice"):
        cf.trend_test(joined)
    with pytest.raises(ValueError, match="lacks its row with order"):
        cf.trend_test(first[first.time > 500])
    with pytest.raises(ValueError, match="some rows have no asset"):
        cf.trend_test(pd.concat([first, second[["time", "cause", "failed"]]]))
    joined = pd.concat([first, second.assign(asset="B " + second.asset.astype(str))])
    trend = cf.trend_test(joined.sample(frac=1, random_state=0))
    crow = joined.failed.sum() / np.log(9000 / joined.asset_age[joined.failed]).sum()
    assert (trend.assets, trend.shape) == (16, pytest.approx(crow))


def test_a_fit_of_a_history_warns_of_its_trend(read_history):
    with pytest.warns(cf.DataWarning, match="fail more often as they age") as caught:
        cf.fit_failures(read_history(2, trend=2.5))
    assert [warning.filename for warning in caught] == [__file__]


def test_a_failure_with_no_cause_is_refused():
    named = pd.DataFrame({"time": [10.0, 20.0], "cause": ["wear", None], "failed": [True, False]})
    with pytest.raises(ValueError, match="failed True, but no cause"):
        cf.fit_failures(pd.concat([named, named.drop(columns="cause")]))
