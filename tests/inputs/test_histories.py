"""Rows that repeat an asset. The lives expected come from subtraction, and the fits from SciPy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cofail as cf
from support.records import answered, gaps, history, lives, question, weibull

pytestmark = pytest.mark.filterwarnings("ignore::cofail.DataWarning")  # a trend, by chance
START = pd.Timestamp("2019-01-01")
MAPPED = {"columns": {"asset": "label"}, "repeats": "running_total"}


def fitted(records):
    return pytest.approx(tuple(cf.fit_failures(records).params.values()), rel=1e-5)


@pytest.mark.parametrize("order", ["by asset", "by age", "newest first", "shuffled"])
@pytest.mark.parametrize("closed", [True, False])
def test_running_totals_under_an_unknown_heading_are_asked_about(written, order, closed):
    table = history(np.random.default_rng(0), 12, closed=closed)
    rows = {
        "by asset": table,
        "by age": table.sort_values("time"),
        "newest first": table[::-1],
        "shuffled": table.sample(frac=1, random_state=0),
    }
    path = written(rows[order])
    assert weibull(*gaps(table)) == fitted(answered(path, "running totals"))
    assert answered(path, "separate").time.tolist() == rows[order].time.tolist()


@pytest.mark.parametrize("heading", ["Asset ID", "Pump", "설비번호"])
def test_a_heading_that_names_the_asset_settles_closed_running_totals(written, heading):
    table = history(np.random.default_rng(0), 12)
    records = cf.read_failures(written(table.rename(columns={"label": heading})))
    assert weibull(*gaps(table)) == fitted(records)
    assert fitted(records) == tuple(cf.fit_competing_risks(**records).params.values())


@pytest.mark.parametrize("heading", ["Functional location", "Description"])
def test_closed_histories_are_asked_about_beside_the_serial_numbers_of_parts(written, heading):
    table = history(np.random.default_rng(0), 12)
    rows = table.rename(columns={"label": heading}).assign(Serial=[f"n{i}" for i in table.index])
    assert weibull(*gaps(table)) == fitted(answered(written(rows), "running totals"))


@pytest.mark.parametrize("heading", ["Hour meter", "Cumulative time to failure", "Hours"])
def test_the_log_of_one_machine_is_asked_about(written, heading):
    table = history(np.random.default_rng(0), 1, mean=500)
    rows = table.drop(columns="label").rename(columns={"time": heading})
    if heading == "Hours":
        rows["Date"] = START + pd.to_timedelta(table.time.round(), "D")
    assert weibull(*gaps(table)) == fitted(answered(written(rows), "running totals"))


def test_but_not_times_that_may_be_between_failures(written):
    table = history(np.random.default_rng(1), 12).rename(columns={"label": "Pump"})
    between = table.assign(time=table.time - table.groupby("Pump").time.shift(fill_value=0))
    records = answered(written(between), "since an asset's last repair")
    assert records.asset_age.tolist() == pytest.approx(table.time.tolist())
    plain = cf.read_failures(written(between.rename(columns={"time": "Time between failures"})))
    assert plain.equals(records)


@pytest.mark.parametrize("keys", [["time"], ["Lot", "time"], ["status", "Lot", "time"]])
@pytest.mark.parametrize("end", [1200, 1e9])
def test_a_sorted_list_of_lives_is_no_history(written, keys, end):
    rng = np.random.default_rng(1)
    table = lives(rng, 60, end=end).assign(Lot=rng.choice(list("pqr"), 60)).sort_values(keys)
    assert cf.read_failures(written(table)).time.tolist() == table.time.tolist()


def test_planned_replacements_renew(written):
    rng = np.random.default_rng(8)
    time = np.minimum(1000 * rng.weibull(3, 90), 1000).round(1)
    label = np.repeat(list("abcdefgh"), [8, 12, 10, 14, 9, 13, 11, 13])
    meter = pd.Series(time).groupby(label).cumsum().round(1)
    table = pd.DataFrame({"zz": label, "Hours": meter, "Job": np.where(time < 1000, "CM", "PM")})
    assert weibull(time, time < 1000) == fitted(answered(written(table), "running totals"))


def test_mere_readings_renew_nothing(saved):
    rows = "a,0,S a,50,S a,70,F a,95,F a,120,S b,0,S b,30,F b,60,S b,80,F b,80,F".replace(" ", "\n")
    records = answered(saved(f"zz,Meter,Status\n{rows}"), "repeated readings")
    assert records.time.tolist() == [70, 25, 25, 30, 50]


@pytest.mark.parametrize("start", ["Start", "Outage start"])
def test_an_outage_is_not_a_life(written, start):
    rng = np.random.default_rng(10)
    up, down = rng.integers(30, 80, (3, 10)), rng.integers(5, 25, (3, 10))
    end = START + pd.to_timedelta(np.cumsum(up + down, axis=1).ravel(), "D")
    rows = {"Machine": np.repeat(list("abc"), 10), start: end - pd.to_timedelta(down.ravel(), "D")}
    table = pd.DataFrame(rows | {"End": end})
    records = answered(written(table), "outage", observed_until="2030-01-01")
    assert records.time[records.failed].tolist() == up[:, 1:].ravel().tolist()
    alone = answered(written(table[:10].drop(columns="Machine")), "outage")
    assert alone.time.tolist() == up[0, 1:].tolist()
    assert "is an outage" in str(question(written(table.assign(Days=down.ravel()))))


def test_work_orders_with_dates(written):
    table = history(np.random.default_rng(2), 8, end=1800, mean=250, closed=False)
    table = table.assign(time=np.ceil(table.time)).drop_duplicates().sort_values("time")
    days = START + pd.to_timedelta(table.time, "D")
    path = written(
        pd.DataFrame({"Equipment": table.label, "Installed": START, "Failure date": days})
    )
    assert "On what day did observation end" in str(question(path))
    ends = pd.DataFrame({"label": table.label.unique(), "time": 1826.0, "status": "S"})
    records = answered(path, "running totals", observed_until="2024-01-01")
    assert weibull(*gaps(pd.concat([table, ends]))) == fitted(records)


@pytest.mark.parametrize("first", [0, 20_000])
def test_snapshots(written, first):
    life = 30_000 * np.random.default_rng(3).weibull(2, 60)
    life = life[life > first + 1000].round()
    rows = [
        (f"d{i}", min(age, own), int(age >= own))
        for i, own in enumerate(life)
        for age in range(first + 1000, min(int(own) + 1000, 35_001), 1000)
    ]
    path = written(pd.DataFrame(rows, columns=["wwn", "power_on_hours", "failure"]))
    records = answered(path, "repeated readings")
    assert records.time.tolist() == np.minimum(life, 35_000).tolist()
    assert records.failed.tolist() == (life <= 35_000).tolist()
    assert set(records.get("entry", [0])) == {first and first + 1000}


def test_a_log_of_dates_alone(saved):
    rows = "P1,2020-01-01 P2,2020-01-05 P1,2020-01-21 P2,2020-02-04 P1,2020-03-01"
    rows, until = rows.replace(" ", "\n"), {"observed_until": "2020-03-11"}
    for records in (
        cf.read_failures(saved(f"Asset,Failure date\n{rows}"), **until),
        answered(saved(f"zz,Failure date\n{rows}"), "'zz' names it", **until),
        answered(saved(f"Asset,When\n{rows}"), "in a log", **until),
    ):
        assert records.time.tolist() == [20, 40, 10, 30, 36]


def test_the_other_jobs_of_a_log_may_renew_or_not(saved):
    rows = "2020-01-01,CM 2020-01-11,PM 2020-01-31,CM 2020-02-05,PM".replace(" ", "\nP,")
    path, stated = saved(f"Asset,Day,Job\nP,{rows}"), {"columns": {"removed": "Day"}}
    assert answered(path, "only show", **stated).time.tolist() == [30, 5]
    assert answered(path, "as good as new", **stated).time.tolist() == [10, 20, 5]


def test_hours_of_labour_are_no_lives(written):
    days = START + pd.to_timedelta(np.arange(20) * 47, "D")
    table = pd.DataFrame({"Asset": list("ab") * 10, "Failure date": days, "Hours": [2, 3.5] * 10})
    records = answered(written(table), "'Hours' is no age", rounded="no")
    assert set(records.time[records.failed]) == {94}


def test_failures_at_one_age_are_neither_lives_of_nothing_nor_dropped(saved):
    path = saved("unit,time,status\n" + "a,11,F a,30,F a,30,F a,57,F a,90,S".replace(" ", "\n"))
    records = cf.read_failures(path, repeats="running_total")
    assert (records.time.tolist(), records.events.tolist()) == ([11, 19, 27, 33], [1, 2, 1, 0])
    assert cf.trend_test(records).mtbf == 90 / 4
    apart = cf.read_failures(path, repeats="running_total", rounded="nearest")
    assert (apart.after[2], apart.time[2], cf.trend_test(apart).failures) == (0, 0.5, 4)


def test_a_record_that_begins_late_has_no_first_life(saved):
    path = saved("unit,entry,time,status\na,500,600,F\na,500,750,F\na,500,900,S\n")
    records = cf.read_failures(path, repeats="running_total")
    assert records.time[records["count"] > 0].tolist() == [150, 150]
    assert cf.trend_test(records).mtbf == 200


@given(
    st.lists(
        st.tuples(st.sampled_from("abc"), st.integers(1, 30), st.booleans()),
        min_size=1,
        max_size=12,
    )
)
def test_no_time_and_no_failure_is_lost(tmp_path_factory, rows):
    table = pd.DataFrame(rows, columns=["who", "time", "failed"])
    table.to_csv(path := tmp_path_factory.mktemp("log") / "log.csv", index=False)
    by_asset, columns = table.groupby("who").time, {"asset": "who", "time": "time", "order": "time"}
    for repeats, exposure in (
        ("running_total", by_asset.max()),
        ("between_failures", by_asset.sum()),
    ):
        records = cf.read_failures(path, columns, repeats=repeats, rounded="no")
        assert (records.time.sum(), records.events.sum()) == (exposure.sum(), table.failed.sum())
        assert (records.time[records.failed] > 0).all()


def test_an_asset_runs_until_the_retirement_that_its_rows_give(saved):
    rows = ["2020-01-11,2020-03-01", "2020-02-01,2020-03-01"]
    path = saved("\n".join(["Installed,Failure date,Scrapped", *(f"2020-01-01,{r}" for r in rows)]))
    for until in ({}, {"observed_until": "2024-01-01"}):
        records = cf.read_failures(path, repeats="running_total", **until)
        assert records.time.tolist() == [10, 21, 29]


@pytest.mark.parametrize(("closed", "by_age"), [(True, False), (True, True), (False, False)])
def test_one_tag_at_two_sites_is_two_assets(written, closed, by_age):
    table = history(np.random.default_rng(12), 12, closed=closed)
    number = table.label.str[1:].astype(int)
    tagged = table.assign(label=number % 6, zz=np.where(number > 6, "n", "s"))
    path = written(tagged.sort_values("time") if by_age else tagged)
    assert weibull(*gaps(table)) == fitted(answered(path, "at each 'zz'", **MAPPED))


def test_a_meter_that_goes_back_is_not_sorted_away(written):
    table = history(np.random.default_rng(3), 12, shape=2)
    reset = table.assign(time=(table.time % 5000).round(2))
    assert "If a meter was replaced" in str(question(written(reset), **MAPPED))
    assert "What is a row" in str(question(written(reset)))
    dated = written(reset.assign(Date=START + pd.to_timedelta(table.time.round(), "D")))
    with pytest.raises(cf.InputError, match="age goes back"):
        cf.read_failures(dated, **MAPPED)


def test_a_tag_holds_a_new_asset_from_each_date_in_service(saved):
    rows = [(1, 11), (1, 15), (20, 23), (20, 28)]
    lines = [f"P,2020-01-{start:02},2020-01-{end}" for start, end in rows]
    path = saved("\n".join(["Tag,Installed,Failure date", *lines]))
    for repeats in ("running_total", "between_failures"):
        records = cf.read_failures(path, repeats=repeats, observed_until="2020-01-30")
        assert records.time.tolist() == [10, 4, 5, 3, 5, 2]


@pytest.mark.parametrize("rounded", ["up", "down", "nearest"])
def test_a_coarse_meter_makes_no_trend(written, rounded):
    table = history(np.random.default_rng(7), 300, end=6000, mean=900)
    table = table.assign(time=table.time + 500, entry=500)  # No failure is then written at age 0.
    to_grid = {"up": np.ceil, "down": np.floor, "nearest": np.round}[rounded]
    coarse = table.assign(time=500 * to_grid(table.time / 500))
    coarse = coarse.assign(
        entry=np.minimum(500, coarse.groupby("label").time.transform("min") - 0.01)
    )
    exact = cf.trend_test(cf.read_failures(written(table), **MAPPED, rounded="no"))
    trend = cf.trend_test(cf.read_failures(written(coarse), **MAPPED, rounded=rounded))
    assert trend.shape == pytest.approx(exact.shape, abs=0.03)


def test_a_coarse_meter_is_asked_about(written):
    table = history(np.random.default_rng(0), 20, end=6000, mean=100)
    path = written(table.assign(time=200 * np.ceil(table.time / 200)))
    assert "Are the ages rounded" in str(question(path, **MAPPED))


def test_unlike_assets_watched_for_unlike_spans_make_no_trend(written):
    rng = np.random.default_rng(8)
    parts = {"a": history(rng, 12, end=4000, mean=500), "b": history(rng, 12, 20_000, 2500)}
    table = pd.concat(part.assign(label=maker + part.label) for maker, part in parts.items())
    trend = cf.trend_test(cf.read_failures(written(table), **MAPPED))
    shares = (table.time / table.groupby("label").time.transform("max"))[table.status == "F"]
    assert trend.shape == pytest.approx(-1 / np.log(shares).mean()) and not trend.has_trend
