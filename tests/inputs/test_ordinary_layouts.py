"""Headings, units and layouts as people write them."""

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from support.records import answered

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")


@pytest.fixture
def file(saved):
    return lambda heading, rows: saved("\n".join([heading, *rows.split(), ""]))


@pytest.mark.parametrize(
    ("heading", "unit", "factor"),
    [
        *[(h, "h", 1) for h in ("Hours", "Operating hours", "Hours to failure", "Run_hrs")],
        ("Cycles", "cycles", 1),
        ("Miles", "miles", 1),
        ("Days in service", "days", 1),
        ("Age at removal (months)", "months", 1),
        ("Landings", "landings", 1),
        ("Odometer", None, 1),
        ("누적운전시간", None, 1),
        ("kilocycles", "kilocycles", 1),
        *[(h, "h", 1e3) for h in ("Time (1000 h)", "Hours x1000", "Life [10³ h]", "time_1000h")],
        *[(h, "km", 1e3) for h in ("Distance (thousand km)", "km ('000)", "주행거리 (천 km)")],
        ("Cycles (millions)", "cycles", 1e6),
        ("Life (1e6 cycles)", "cycles", 1e6),
        ("수명(천시간)", "h", 1e3),
        ("주행거리(만km)", "km", 1e4),
        ("Hours/1000", "h", 1e3),
        ("Cycles 1e6", "cycles", 1e6),
        ("kcycles", "kilocycles", 1),
        ("Life (1000 h test)", "h", 1),
        ("Hours in 1000 h test", "h", 1),
    ],
)
def test_a_heading_gives_the_time_and_its_unit(file, heading, unit, factor):
    records = cf.read_records(file(f"Tag,{heading},Status", "a,3.1,F b,4.7,F c,5.2,S"))
    assert records.time.tolist() == pytest.approx(factor * np.array([3.1, 4.7, 5.2]))
    assert records.attrs["reading"]["time_unit"] == unit


def test_a_repair_time_is_no_life_and_two_ages_are_a_question(file):
    assert cf.read_records(file("Repair hours,Hours", "2,310 5,470")).time.tolist() == [310, 470]
    with pytest.raises(cf.InputError, match="What gives the age"):
        cf.read_records(file("Downtime (h),Year", "2,2020 5,2021"))
    with pytest.raises(cf.InputError, match=r'(?s){"time": "Hours"}.*{"time": "Cycles"}'):
        cf.read_records(file("Hours,Cycles", "310,2 470,5"))


def test_a_fitted_block_takes_the_multiplier(file):
    path = file("Time (1000 h)", "3.1 4.7 5.2")
    block = cf.build_system({"fitted": {"data": str(path), "family": "exponential"}})
    assert block.lifetime.mean() == pytest.approx(13_000 / 3)


def test_time_unit_converts_what_it_can_and_keeps_the_rest(file):
    for heading, wanted, unit, factor in [
        ("Days", "hours", "h", 24),
        ("RUNHOURS", "days", "days", 1 / 24),
        ("Miles", "km", "km", 1.609344),
        ("kcycles", "cycles", "cycles", 1000),
        ("Cycles", "h", "cycles", 1),
        ("Age", "weeks", "weeks", 1),
    ]:
        records = cf.read_failures(file(heading, "3 7"), time_unit=wanted)
        assert records.time.tolist() == pytest.approx([3 * factor, 7 * factor])
        assert set(records.time_unit) == {unit}


def test_a_column_of_units(file):
    path = file("Time,zz,Status", "900,hours,F 60,days,F 2,weeks,S")
    assert cf.read_failures(path).time.tolist() == [900, 1440, 336]
    assert cf.read_failures(path, time_unit="days").time.tolist() == pytest.approx([37.5, 60, 14])
    assert cf.read_failures(file("Time,zz", "9,km 1000,mi")).time.tolist() == [9, 1609.344]
    with pytest.raises(cf.InputError, match="cannot be put in one unit"):
        cf.read_failures(file("Time,zz", "900,hours 60,km"))
    path = file("Time,Cost,zz,Status", "900,5000,hours,F 60,8000,days,S")
    assert answered(path, "no bearing").time.tolist() == [900, 60]
    assert cf.read_failures(path, {"unit": "zz"}).time.tolist() == [900, 1440]


@pytest.mark.parametrize(
    ("heading", "rows", "time", "failed"),
    [
        ("1210", "1405 980+", [1210, 1405, 980], "FFS"),
        ("# returns", "1210, 1405,", [1210, 1405], "FF"),
        ("Failures,Suspensions", "120,500 260, 330", [120, 260, 330, 500], "FFFS"),
        ("Failure time,Censored time", "120, ,500 260,", [120, 260, 500], "FFS"),
        ("left,right", "0,6 6,13 20,-1", [6, 13, 20], "FFS"),
        ("Start,Stop,Censored", "900,,True 100,300,False", [900, 300], "SF"),
        ("Hours,zz", "661,CM 3926,PM 2338,CM", [661, 3926, 2338], "FSF"),
        ("Hours,is_failed", "661,t 3926,f", [661, 3926], "FS"),
        ("days,event", "98,replacement 667,end", [98, 667], "FS"),
    ],
)
def test_other_layouts_are_read(file, heading, rows, time, failed):
    records = cf.read_records(file(heading, rows))
    assert records.time.tolist() == time
    assert "".join(np.where(records.cause.isna(), "S", "F")) == failed


@pytest.mark.parametrize(
    ("heading", "rows", "message"),
    [
        ("Time,At risk,Failures", "100,50,3 200,47,6 300,41,9", "life table.*`count`"),
        ("Time,Cumulative failures", "100,13 200,29 300,58", "'Cumulative failures'.*life table"),
        ("Month,Sold,Feb-24,Mar-24", "Jan-24,200,2,4 Feb-24,260,,3", "Nevada chart"),
        ("Month,At risk,Failures", "1,50,3 2,47,6", "life table.*`count`"),
        ("Year,zz,Failures", "1,500,5 2,495,9 3,480,12 4,468,7", "by 'zz'.*life table"),
        ("Year,Failures,zz", "1,5,495 2,9,486 3,12,470 4,7,463", "by 'zz'.*life table"),
        ("Year,Failures,Withdrawn", "1,5,2 2,9,4 3,12,1", "life table"),
        ("Year,Failures", "2019,5 2020,9 2021,12", "What gives the age"),
        ("SKF (h),FAG (h)", "5527,6468 7536,5807 4100,", "Samples.* go in one column"),
        ("Hours,zz", "100,1 200,3 300,7 400,14 500,22 600,25", "What does 'zz' count"),
        ("Sample,Hours", " ".join(f"{u},{t}" for u in "abc" for t in (25, 50)), "What is a row"),
        ("120,F", "260,F 500,S", "no headings"),
        ("time1,time2,status", "160,849,1 240,1107,0", '"entry": "time1", "time": "time2"'),
        ("time1,time2", "250,500 500,750 " * 5, '"after": "time1", "time": "time2"'),
        ("Install date,Failure date", "44927,45100 44930,45200", "serial number"),
    ],
)
def test_layouts_that_are_not_read_are_named(file, heading, rows, message):
    with pytest.raises(cf.InputError, match=message):
        cf.read_records(file(heading, rows))


def test_pairs_in_order_may_be_spans(written):
    times = np.sort(np.random.default_rng(0).exponential(100, (12, 2)))
    path = written(pd.DataFrame(times, columns=["time1", "time2"]))
    assert answered(path, "a pair of units").time2.tolist() == pytest.approx(times[:, 1])
    assert answered(path, "between the two").after.tolist() == pytest.approx(times[:, 0])


@pytest.mark.parametrize("second", ["One up (h)", "Time from first to second failure (h)"])
def test_two_stages_of_a_pair_are_offered_under_any_headings(file, second):
    path = file(f"Pair,Both up (h),{second}", "1,1807,237 2,864,1590 3,400,70")
    assert answered(path, "from the first failure").time2.tolist() == [2044, 2454, 470]
    gaps = answered(path, "from the first failure", kind="pairs")
    assert gaps.time2.tolist() == [2044, 2454, 470]


@pytest.mark.parametrize("stated", [{}, {"kind": "pairs"}])
def test_columns_that_differ_by_a_letter_are_first_offered_as_a_pair(file, stated):
    path = file("Line,Motor A,Motor B", "1,4270,1471 2,911,3148 3,2200,2950")
    pairs = answered(path, "", **stated)
    assert pairs[["time1", "time2"]].to_numpy().tolist() == [
        [4270, 1471],
        [911, 3148],
        [2200, 2950],
    ]


def test_shocks_are_offered_under_other_headings(file):
    path = file("Demand,Diesels failed", "a,1 b,0 c,3 d,0 e,2")
    assert answered(path, "a shock").failures.tolist() == [1, 0, 3, 0, 2]


def test_a_steady_number_of_units_is_no_life_table(file):
    shocks = cf.read_records(file("shock,Fitted,failures", "1,4,0 2,4,0 3,4,0 4,4,2"))
    assert shocks.failures.tolist() == [0, 0, 0, 2]


@pytest.mark.parametrize("heading", ["Inspection result", "Failure found", "검사결과"])
def test_a_status_can_show_that_units_were_inspected_once(file, heading):
    path = file(f"Hours,{heading}", "3878,Pass 1658,Fail 2750,Fail 990,Pass 4100,Fail")
    assert answered(path, "inspected once").after.tolist() == [3878, 0, 0, 990, 0]


@pytest.mark.parametrize("gap", ["", "NULL", "-", "NA"])
def test_ages_at_failure_beside_present_ages_with_any_mark_of_a_gap(file, gap):
    path = file("hours_at_failure,current_hours", f"{gap},7239 410,{gap} 2950,{gap} {gap},3898")
    records = answered(path, "'hours_at_failure' has the failures'")
    assert records.time.tolist() == [7239, 410, 2950, 3898]
    assert records.failed.tolist() == [False, True, True, False]


def test_the_names_of_meters_are_units(file):
    with pytest.raises(cf.InputError, match="h and km cannot be put in one unit"):
        cf.read_records(file("Usage,Meter,Status", "347280,ODOM-KM,S 7727,RUNHOURS,F"))
    path = file("Usage,Meter,Status", "30,RUN_DAYS,S 500,RUNHOURS,F")
    assert cf.read_records(path).time.tolist() == [720, 500]


@pytest.mark.parametrize("heading", ["Fitted at", "Installed at"])
def test_a_reading_at_fitting_is_asked_about_though_most_are_0(file, heading):
    path = file(f"{heading},Hours,Status", "0,6291,F 2133,7839,S 0,5100,F 0,9020,S")
    assert answered(path, "is the difference").time.tolist() == [6291, 5706, 5100, 9020]


@pytest.mark.parametrize("heading", ["Vehicles", "Pumps"])
def test_a_plural_may_head_a_count(file, heading):
    path = file(f"Mileage,Status,{heading}", "3958,F,1 231,F,1 9000,S,140 5200,S,85")
    assert answered(path, "how many")["count"].tolist() == [1, 1, 140, 85]


def test_each_survivor_may_have_a_last_day_of_its_own(file):
    rows = "2020-01-01,2020-03-01,2020-01-31 2020-01-01,2020-01-11, 2020-01-01,2020-01-21,"
    path = file("Install date,Last updated,Failed on", rows)
    assert answered(path, "'Last updated'").time.tolist() == [30, 10, 20]


def test_a_status_goes_with_the_age_of_its_name(file):
    path = file("A hours,A status,B hours,B status", "461,F,851,S 678,S,372,F 150,F,900,S")
    assert answered(path, "", columns={"time": "B hours"}).failed.tolist() == [False, True, False]


def test_services_between_repairs_hide_no_failure(file):
    rows = "a,100,CM a,250,PM a,400,CM a,470,CM b,90,PM b,300,CM b,520,CM"
    path = file("Asset,Meter hours,Work type", rows)
    records = cf.read_records(path, repeats="snapshots")
    assert records.time[records.failed].tolist() == [100, 300, 70, 300, 220]


def test_words_that_contradict_a_status_of_1_and_0_are_asked_about(file):
    path = file("Days,status,zz", "780,0,dead 260,0,dead 900,1,online 415,1,online")
    assert answered(path, "'dead' in 'zz'").failed.tolist() == [True, True, False, False]


@pytest.mark.parametrize("heading", ["Failed at", "TTF"])
def test_the_length_of_a_test_is_not_the_age_of_its_failures(file, heading):
    path = file(f"{heading},Test time (h),Status", "1302,9000,F ,9000,S 4750,9000,F")
    assert answered(path, "has the failures' ages").time.tolist() == [1302, 9000, 4750]


def test_a_last_sighting_may_end_a_life(file):
    rows = "2020-01-01,2020-01-31,F 2020-01-03,2020-01-13,S 2020-01-02,2020-01-22,F"
    path = file("Date installed,Last seen,Status", rows)
    assert answered(path, "the time from").time.tolist() == [30, 10, 20]


def test_the_status_of_a_second_block_is_the_one_beside_it(file):
    path = file("Hours,Status,,Hours,Status", "461,F,,851,S 678,S,,372,F 150,F,,900,S")
    records = answered(path, "", columns={"time": "Hours (column 4)"})
    assert records.failed.tolist() == [False, True, False]


def test_rows_that_a_join_repeated_are_offered_as_one(file):
    path = file("Serial,Hours,Status", "a,3419,F a,3419,F b,4372,S c,800,F c,800,F c,800,F")
    assert answered(path, "").time.tolist() == [3419, 4372, 800]


@pytest.mark.parametrize("footer", ["3 rows selected.", "(3 rows)", "(3 row(s) affected)"])
def test_the_footer_of_a_query_is_named(saved, footer):
    with pytest.raises(cf.InputError, match=r"row 5.*is a summary"):
        cf.read_records(saved(f"id,Hours,Status\n1,10,F\n2,25,S\n3,17,F\n{footer}\n"))


def test_shocks_to_systems_are_read_beside_a_remark_but_not_beside_years(file):
    assert len(cf.read_records(file("system,failures,Remark", "a,1,wet a,0, b,2,hot"))) == 3
    with pytest.raises(cf.InputError, match="What gives the age"):
        cf.read_records(file("system,failures,Year", "a,1,2020 a,0,2021 b,2,2020"))


def test_a_sheet_that_may_hold_the_survivors_is_asked_about(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        failed = pd.DataFrame({"Serial": ["a", "b"], "Hours to failure": [340, 470]})
        failed.to_excel(book, sheet_name="Failed", index=False)
        working = pd.DataFrame({"Serial": ["c", "d"], "Reading": [900, 815]})
        working.to_excel(book, sheet_name="In service", index=False)
    with pytest.raises(cf.InputError, match=r"(?s)Which sheet.*put them on one.*In service"):
        cf.read_records(path)
