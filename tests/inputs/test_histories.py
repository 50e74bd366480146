"""Rows that repeat an asset. The lives expected come from subtraction, and the fits from SciPy."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cofail as cf
from support.records import gaps, history, lives, weibull

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")
START = pd.Timestamp("2019-01-01")


def fitted(records):
    return pytest.approx(tuple(cf.fit_failures(records).params.values()), rel=1e-5)


@pytest.mark.parametrize("heading", ["Asset ID", "Funktionsplatz", "qq"])
@pytest.mark.parametrize("order", ["by asset", "by age", "newest first", "shuffled"])
def test_running_totals_are_read_under_any_heading(written, heading, order):
    table = history(np.random.default_rng(0), 12)
    rows = {
        "by asset": table,
        "by age": table.sort_values("time"),
        "newest first": table[::-1],
        "shuffled": table.sample(frac=1, random_state=0),
    }
    records = cf.read_failures(written(rows[order].rename(columns={"label": heading})))
    assert weibull(*gaps(table)) == fitted(records)
    assert records.attrs["reading"]["contents"].startswith("12 assets")
    assert fitted(records) == tuple(cf.fit_competing_risks(**records).params.values())


def test_where_sorting_could_explain_it_both_readings_are_shown(written):
    table = history(np.random.default_rng(0), 8, closed=False)
    with pytest.warns(cf.DataWarning, match="'label'.*separate unit.*running totals.*`repeats`"):
        records = cf.read_failures(path := written(table))
    assert records.time.tolist() == table.time.tolist()
    (doubt,) = records.attrs["reading"]["details"].values()
    for reading, expected in zip(
        doubt["readings"],
        [weibull(table.time, table.status == "F"), weibull(*gaps(table))],
        strict=True,
    ):
        assert (reading["shape"], reading["scale"]) == pytest.approx(expected, rel=1e-5)
    assert cf.read_failures(path, repeats="no").time.tolist() == table.time.tolist()
    with pytest.warns(cf.DataWarning, match="ends at its last failure"):
        assert weibull(*gaps(table)) == fitted(cf.read_failures(path, repeats="running_total"))


@pytest.mark.parametrize("keys", [["time"], ["Lot", "time"], ["status", "Lot", "time"]])
@pytest.mark.parametrize("end", [1200, 1e9])
def test_a_sorted_list_of_lives_is_no_history(written, keys, end):
    rng = np.random.default_rng(1)
    table = lives(rng, 60, end=end).assign(Lot=rng.choice(list("pqr"), 60)).sort_values(keys)
    records = cf.read_failures(written(table))
    assert list(records) == ["time", "cause"] and records.time.tolist() == table.time.tolist()


def test_even_steps_give_a_history_away_in_any_order(written):
    table = history(np.random.default_rng(7), 8, shape=3, closed=False).sample(
        frac=1, random_state=0
    )
    with pytest.warns(cf.DataWarning, match="'label'.*running totals"):
        cf.read_failures(written(table))


def test_planned_replacements_renew(written):
    rng = np.random.default_rng(8)
    time = np.minimum(1000 * rng.weibull(3, 90), 1000).round(1)
    label = np.repeat(list("abcdefgh"), [8, 12, 10, 14, 9, 13, 11, 13])
    meter = pd.Series(time).groupby(label).cumsum().round(1)
    table = pd.DataFrame({"zz": label, "Hours": meter, "Job": np.where(time < 1000, "CM", "PM")})
    assert weibull(time, time < 1000) == fitted(cf.read_failures(written(table)))


@pytest.mark.parametrize("heading", ["Lot", "Vehicle", "zz"])
@pytest.mark.parametrize("later", [0, 5])
def test_lots_that_were_stopped_with_one_survivor_stay_separate_units(written, heading, later):
    rng = np.random.default_rng(9)
    for _ in range(5):
        time = np.sort(1000 * rng.weibull(1.5, (10, 6))).round(1)
        time[:, -1] = time[:, -2] + later
        rows = {heading: np.repeat(list("abcdefghij"), 6), "time": time.ravel()}
        with warnings.catch_warnings(action="ignore"):
            records = cf.read_failures(
                written(pd.DataFrame(rows | {"failed": [1, 1, 1, 1, 1, 0] * 10}))
            )
        assert records.time.tolist() == pytest.approx(time.ravel())


def test_a_fleets_long_outages_are_shown_for_each_asset(written):
    rng = np.random.default_rng(10)
    up, down = rng.integers(30, 80, (6, 10)), rng.integers(5, 25, (6, 10))
    end = START + pd.to_timedelta(np.cumsum(up + down, axis=1).ravel(), "D")
    start = end - pd.to_timedelta(down.ravel(), "D")
    path = written(
        pd.DataFrame({"zz": np.repeat(list("abcdef"), 10), "Start": start, "End": end, "failed": 1})
    )
    with pytest.warns(cf.DataWarning, match='outages.*{"asset": "zz"}'):
        cf.read_failures(path)
    with pytest.warns(cf.DataWarning, match="ends at its last failure"):
        assert cf.read_failures(path, repeats="outages").time.tolist() == up[:, 1:].ravel().tolist()


def test_work_orders_with_dates(written):
    warnings.filterwarnings("ignore", ".*as they age")  # This sample has a trend, by chance.
    table = history(np.random.default_rng(2), 8, end=1800, mean=250, closed=False)
    table = table.assign(time=np.ceil(table.time)).drop_duplicates().sort_values("time")
    days = START + pd.to_timedelta(table.time, "D")
    path = written(
        pd.DataFrame({"Equipment": table.label, "Installed": START, "Failure date": days})
    )
    with pytest.warns(cf.DataWarning, match="ends at its last failure.*`observed_until`"):
        assert weibull(*gaps(table)) == fitted(cf.read_failures(path))
    ends = pd.DataFrame({"label": table.label.unique(), "time": 1826.0, "status": "S"})
    records = cf.read_failures(path, observed_until="2024-01-01")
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
    records = cf.read_failures(
        written(pd.DataFrame(rows, columns=["wwn", "power_on_hours", "failure"]))
    )
    assert records.time.tolist() == np.minimum(life, 35_000).tolist()
    assert records.cause.notna().tolist() == (life <= 35_000).tolist()
    assert set(records.get("entry", [0])) == {first and first + 1000}


def test_an_outage_is_not_a_life(written):
    rng = np.random.default_rng(4)
    up, down = rng.integers(100, 2000, 20), rng.integers(2, 30, 20)
    end = START + pd.to_timedelta(np.cumsum(up + down), "h")
    table = pd.DataFrame({"Machine": "C1", "Start": end - pd.to_timedelta(down, "h"), "End": end})
    with pytest.warns(cf.DataWarning, match="ends at its last failure"):
        records = cf.read_failures(written(table), time_unit="h")
    assert records.time.tolist() == pytest.approx(up[1:])
    with pytest.warns(cf.DataWarning) as caught:
        cf.read_failures(written(table.drop(columns="Machine")))
    assert "outage" in str(caught[0].message)


def test_a_log_of_dates_alone(saved):
    rows = "P1,2020-01-01 P2,2020-01-05 P1,2020-01-21 P2,2020-02-04 P1,2020-03-01".replace(
        " ", "\n"
    )
    records = cf.read_failures(saved(f"Asset,Failure date\n{rows}"), observed_until="2020-03-11")
    assert records.time.tolist() == [20, 40, 10, 30, 36]
    with pytest.raises(cf.InputError, match=r"log of failures.*\"asset\": \"zz\""):
        cf.read_failures(saved(f"zz,Failure date\n{rows}"))
    with pytest.raises(cf.InputError, match=r"dates in \['When'\].*`removed`.*`asset`"):
        cf.read_records(saved(f"Asset,When\n{rows}"))


def test_failures_at_one_age_are_neither_lives_of_nothing_nor_dropped(saved):
    path = saved("unit,time,status\n" + "a,11,F a,30,F a,30,F a,57,F a,90,S".replace(" ", "\n"))
    with pytest.warns(cf.DataWarning, match="1 failure came at the same age"):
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


def test_a_mapped_asset_whose_rows_are_open_is_a_question(written):
    rng = np.random.default_rng(5)
    path = written(lives(rng, 30, end=1e9).assign(Pump=np.repeat(list("abc"), 10)))
    with pytest.raises(cf.InputError, match=r"'Pump'.*separate unit.*running totals.*between_f"):
        cf.read_failures(path, {"asset": "Pump"})
    assert list(cf.read_failures(path)) == ["time", "cause"]


def test_times_between_failures_that_shrink_are_doubted(written):
    table = history(np.random.default_rng(6), 10, mean=500, trend=2.5)
    between = table.assign(time=gaps(table)[0].round(2)).rename(columns={"label": "zz"})
    with pytest.warns(cf.DataWarning, match="fail more often as they age.*between_failures"):
        assert list(cf.read_failures(written(between))) == ["time", "cause"]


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
    by_asset = table.groupby("who").time
    for repeats, exposure in (
        ("running_total", by_asset.max()),
        ("between_failures", by_asset.sum()),
    ):
        with warnings.catch_warnings(action="ignore"):
            records = cf.read_failures(path, {"asset": "who"}, repeats=repeats, rounded="no")
        assert (records.time.sum(), records.events.sum()) == (exposure.sum(), table.failed.sum())
        assert (records.time[records.cause.notna()] > 0).all()


def test_an_asset_runs_until_the_retirement_that_its_rows_give(saved):
    rows = ["2020-01-11,2020-03-01", "2020-02-01,2020-03-01"]
    path = saved("\n".join(["Installed,Failure date,Scrapped", *(f"2020-01-01,{r}" for r in rows)]))
    for until in ({}, {"observed_until": "2024-01-01"}):
        assert cf.read_failures(path, repeats="running_total", **until).time.tolist() == [
            10,
            21,
            29,
        ]


def test_hours_of_labour_are_no_lives(written):
    days = START + pd.to_timedelta(np.arange(20) * 47, "D")
    path = written(
        pd.DataFrame({"Asset": list("ab") * 10, "Failure date": days, "Hours": [2, 3.5, 1, 6] * 5})
    )
    with pytest.raises(cf.InputError, match=r"'Hours'.*repairs, not lives"):
        cf.read_failures(path)
    with pytest.warns(cf.DataWarning):
        assert set(cf.read_failures(path, ignore="Hours").time) == {94}


def test_a_log_that_begins_late_is_not_taken_for_lives(written):
    table = history(np.random.default_rng(11), 12)
    with pytest.warns(cf.DataWarning, match="'label'"):
        cf.read_failures(written(table.assign(time=table.time + 30_000)))
    late = cf.read_failures(written(table.assign(time=table.time + 30_000, entry=30_000)))
    later = table.sort_values(["label", "time"]).label.duplicated()
    assert weibull(*(column[later] for column in gaps(table))) == fitted(late)


@pytest.mark.parametrize("heading", ["Tag", "qq"])
def test_one_tag_at_two_sites_is_two_assets(written, heading):
    table = history(np.random.default_rng(12), 12)
    number = table.label.str[1:].astype(int)
    tagged = table.drop(columns="label").assign(Tag=number % 6, zz=np.where(number > 6, "n", "s"))
    assert weibull(*gaps(table)) == fitted(
        cf.read_failures(written(tagged.rename(columns={"Tag": heading})))
    )


def test_a_meter_that_goes_back_is_not_sorted_away(written):
    table = history(np.random.default_rng(13), 8).replace({"K2": "K1"})
    table = table.drop(table.index[table.status == "S"][0])  # It would mark a new asset.
    with pytest.warns(cf.DataWarning, match="'K1' turn back at row"):
        cf.read_failures(written(table), {"asset": "label"}, repeats="running_total")


def test_a_tag_holds_a_new_asset_from_each_date_in_service(saved):
    rows = [(1, 11), (1, 15), (20, 23), (20, 28)]
    lines = [f"P,2020-01-{start:02},2020-01-{end}" for start, end in rows]
    path = saved("\n".join(["Tag,Installed,Failure date", *lines]))
    for repeats in ("running_total", "between_failures"):
        records = cf.read_failures(path, repeats=repeats, observed_until="2020-01-30")
        assert records.time.tolist() == [10, 4, 5, 3, 5, 2]


def test_closing_rows_in_unknown_words_are_doubted(written):
    table = history(np.random.default_rng(14), 12, shape=3)
    table = table.assign(zz=table.pop("status").map({"F": "Ausfall", "S": "Stichtag"}))
    with pytest.warns(cf.DataWarning) as caught:
        cf.read_failures(written(table))
    assert any('{"failed": "zz = Ausfall"}' in str(warning.message) for warning in caught)
