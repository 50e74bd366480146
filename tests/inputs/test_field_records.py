"""Files as engineers keep them. The estimates expected come from independent likelihoods."""

import re

import pandas as pd
import pytest

import cofail as cf
from support.records import answered, merged, offered, question

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")

COUNTED, SIX, FOUND = (1.32429, 4465.25), (1.53041, 492.337), (0.684971, 171.589)
GROUPED = "100,wear,1 200,wear,2 300,wear,1 400,censored,96"
INSPECTED = "0,100,crack 0,100,crack 0,100,crack 100,200,crack 200,400,crack 400,400,censored"
LATE = "20,22,wear 20,27,wear 25,33,wear 10,30,censored 30,45,wear 30,50,censored"
DATED = "A1,2022-03-01,2022-06-09,wear A2,2022-03-15,2022-10-01,wear A3,2022-04-01,2023-01-26,wear A4,2022-05-02,, A5,2022-06-01,,"


def six(failed, suspended):
    return " ".join(
        f"{t},{failed if t < 350 else suspended}" for t in (100, 200, 300, 350, 400, 450)
    )


@pytest.fixture
def file(saved):
    """Rows are separated by spaces, and a tilde stands for a space within one."""
    return lambda heading, rows: saved("\n".join([heading, *rows.split(), ""]).replace("~", " "))


def estimates(records):
    return pytest.approx(tuple(cf.fit_failures(records).params.values()), rel=5e-6)


@pytest.mark.parametrize(
    ("heading", "rows", "expected"),
    [
        *[(f"time,cause,{h}", GROUPED, COUNTED) for h in ("count", "Qty.", "No. of units", "수량")],
        ("Number in State,State F or S,State End Time,Subset ID", "1,F,100,A 2,F,200,A 1,F,300,A 96,S,400,", COUNTED),
        ("시간,상태,대수", "100,고장,1 200,고장,2 300,고장,1 400,가동~중,96", COUNTED),
        ("time,cause,count", "0,wear,0 100,wear,0 200,wear,2 300,wear,1 400,censored,96", (1.81104, 2729.26)),
        ("time,state,cause", "100,F,wear 200,F,wear 300,F,wear 400,S,wear 400,S,wear 400,S,wear", (1.54657, 489.558)),
        *[("time,cause", six(*pair), SIX) for pair in [("F", "C"), ("wear", "running"), ("마모", "정상"), ("Failed", "OK"), ("wear", "In~service")]],
        ("time,status", six(1, 0), SIX),
        ("time,Censor", six("F", "C"), SIX),
        ("time,Suspended?", six("no", "yes"), SIX),
        ("Time (h),Result", six("fail", "pass"), SIX),
        ("time,cause,censor", six("wear,0", "censored,1"), SIX),
        ("time", "100 200 300 350+ >400 450~+", SIX),
        ("time,cause", "100:00,a 200:00:00,a 300:00,a 350:00+,a 400:00, 450:00,", SIX),
        *[(f"{h},time,cause", LATE, (1.50948, 28.0071)) for h in ("entry", "Age at entry", "진입 시간")],
        *[(f"{h},time,cause", INSPECTED, FOUND) for h in ("last inspected", "직전 점검")],
        ("Start,End,Frequency", "*,100,3 100,200,1 200,400,1 400,*,1", FOUND),
        ("lower,upper,count", ",100,3 100,200,1 200,400,1 400,,1", FOUND),
        ("lower,upper,event,count", "100,100,Left,3 100,200,Interval,1 200,400,Interval,1 400,400,Right,1", FOUND),
        ("time,cause", "100,censored 150,wear 200,censored 300,censored", (2.21018, 382.667)),
    ],
)  # fmt: skip
def test_plain_columns_are_read_unasked(file, heading, rows, expected):
    assert estimates(cf.read_failures(file(heading, rows))) == expected


@pytest.mark.parametrize(
    ("heading", "rows", "columns"),
    [
        ("Time,Censor", six(0, 1), None),
        ("Time,Censor", six(1, 0), {"failed": "Censor"}),
        ("time,status", six(2, 1), None),
        ("time,status", six(2, 1), {"failed": "status"}),
        ("time,cause,중도절단", six("a,0", "a,1"), None),
        ("time,cause,Unit state", six("a,2", "a,1"), None),
        ("time,status (1 = ok)", six(0, 1), None),
        *[("time,cause", six("wear", w), None) for w in ("retired", "Not~yet~failed", "이상없음")],
        ("time,remark", six("leak", "test~ended"), None),
        ("time,xyz", six("x", "y"), None),
        ("time,Status", six("No", "Yes"), None),
        ("time,Status", six("C", "S"), None),
        ("Hours to failure,xyz", six(1, 0), None),
        ("time,status", six("down", "up"), None),
        ("time,cause", six("wear", "C"), None),
        ("time,cause", six("wear", "OK"), None),
    ],
)
def test_an_open_code_is_asked_about_and_one_answer_is_right(file, heading, rows, columns):
    path = file(heading, rows)
    (point,) = offered(question(path, columns, repeats="no"))
    found = [
        cf.read_records(path, **merged({"columns": columns}, x), repeats="no") for _, x in point
    ]
    (right,) = (records for records in found if records.failed.tolist() == [True] * 3 + [False] * 3)
    assert estimates(right) == SIX


def test_a_suspension_can_be_a_part_of_a_vehicle(file):
    path = file("time,cause", "100,engine 200,suspension 300,brakes 400,Suspension 500,censored")
    assert set(cf.fit_failures(answered(path, "2 failures")).causes) == {"engine", "brakes"}
    assert "suspension" in cf.fit_failures(answered(path, "4 failures")).causes


def test_a_reason_beside_dates_is_not_passed_over(file):
    rows = "2020-01-01,2020-03-01,q 2020-01-01,2020-04-01,z 2020-01-01,, 2020-01-01,2020-05-01,q"
    for heading in ("xyz", "Mode"):
        path = file(f"Install date,Removal date,{heading}", rows)
        assert "Which units failed" in str(question(path, observed_until="2020-06-01"))


@pytest.mark.parametrize("headings", ["Sale date,Return date", "INSTALLDATE,FAILDATE", "qq,zz"])
def test_any_two_dates_in_order_could_be_the_age(file, headings):
    path = file(f"{headings},Hours,Status", "2020-01-01,2020-03-01,2,F 2020-02-01,2020-02-21,5,F")
    assert answered(path, "the time from").time.tolist() == [60, 20]


@pytest.mark.parametrize(
    ("heading", "rows", "choice", "time"),
    [
        ("Hours,Failed at", "900,850 400, 800,100", "the failures' ages", [850, 400, 100]),
        ("Hours at failure,Current hours", "700, ,400 100,", "the failures' ages", [700, 400, 100]),
        ("Hours,zz,Status", "900,850,F 400,0,S 800,100,F", "the difference", [50, 400, 700]),
        ("Hours,Since overhaul,Status", "900,50,F 400,9,S", "'Since overhaul':", [50, 9]),
    ],
)
def test_a_second_column_of_ages_is_not_passed_over(file, heading, rows, choice, time):
    assert answered(file(heading, rows), choice).time.tolist() == time


@pytest.mark.parametrize("cells", ["a b c c", ", , x x", "no no yes yes"])
def test_a_heading_does_not_make_failures_of_tests_that_were_stopped(file, cells):
    ages = (10, 23, 50, 50) if "c" in cells else (10, 23, 50, 61)
    rows = [f"{age},{cell.strip(',')}" for age, cell in zip(ages, cells.split(), strict=True)]
    assert "Which units failed" in str(question(file("Cycles to failure,zz", " ".join(rows))))


def test_the_day_of_the_export_is_offered_as_the_end_of_observation(file):
    path = file(
        "Installed,Failure date,As of", "2020-01-01,2020-02-01,2020-03-01 2020-01-31,,2020-03-01"
    )
    assert answered(path, "last date").time.tolist() == [31, 30]


def test_a_life_is_the_difference_of_two_readings_of_a_meter(file):
    path = file("Hours at install,Hours at removal,Status", "500,900,F 0,300,F 1200,1250,S")
    assert answered(path, "the difference").time.tolist() == [400, 300, 50]


def test_a_cause_that_suspensions_have_too_may_be_a_population(file):
    path = file("Hours,Status,Mode", "10,F,auto 23,F,manual 31,S,auto 47,S,manual")
    assert answered(path, "kinds of unit").population.tolist() == ["auto", "manual"] * 2
    assert answered(path, "ways in which").cause.tolist() == ["auto", "manual", None, None]
    subsets = cf.read_failures(file("Hours,Status,Subset ID", "10,F,a 23,F,b 31,S,a 47,S,b"))
    assert "population" in subsets


@pytest.mark.parametrize(
    ("heading", "cells", "role"),
    [
        ("n", "1 2 1 96", "count"),
        ("Number of failures", "1 2 1 96", "count"),
        ("Qty returned", "12 20 31 96", "count"),
        ("start", "20 0 250 10", "entry"),
        ("start age", "20 0 250 10", "entry"),
        ("inspection time", "20 0 250 10", "after"),
        ("점검 시간", "20 0 250 10", "after"),
    ],
)
def test_a_heading_of_a_known_kind_stops_the_run_until_it_is_answered(file, heading, cells, role):
    rows = [f"{100 * (i + 1)},wear,{cell}" for i, cell in enumerate(cells.split())]
    path = file(f"time,cause,{heading}", " ".join(rows))
    with pytest.raises(cf.InputError, match=re.escape(f'{{"{role}": "{heading}"}}')):
        cf.read_failures(path)
    assert cf.read_failures(path, {role: heading}, rounded="no")[role].tolist() == [
        *map(int, cells.split())
    ]
    ignoring = cf.read_failures(path, ignore=[heading], rounded="no")
    assert list(ignoring) == ["time", "cause", "failed"]
    assert ignoring.attrs["reading"]["columns"][-1] == [heading, "ignored, as asked"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("serial", "1007 1003 1012 1001 1005 1020"),
        ("No.", "1 2 3 4 5 6"),
        ("", "0 1 2 3 4 5"),
        ("number", "1 2 3 4 5 6"),
        ("Entry", "1 2 3 4 5 6"),
        ("unit", "P-1 P-7 P-3 P-9 P-2 P-4"),
        ("failure date", "2022-09-03 2022-02-03 2022-03-03 2022-04-03 2022-05-03 2022-06-03"),
        ("source", "field field field field field field"),
    ],
)
def test_harmless_columns_raise_no_question(file, heading, cells):
    rows = [f"{100 * (i + 1)},wear,{cell}" for i, cell in enumerate(cells.split())]
    records = cf.read_failures(file(f"time,cause,{heading}", " ".join(rows)))
    assert list(records) == ["time", "cause", "failed"]
    assert records.attrs["reading"]["columns"][-1][1] == "not read"


@pytest.mark.parametrize(
    ("heading", "rows", "message"),
    [
        ("time,cause", "0,wear 100,wear", "row 2, column 'time'.*dead on arrival"),
        ("time,cause,count", "1,a,1.5", "row 2, column 'count': a count must be a whole number"),
        ("time,cause,count", "1,a,2 2,a,", "row 3, column 'count': the count is missing"),
        ("time,cause,entry", "10,a,5 10,a,12", "row 3, column 'entry'.*before 'time'"),
        ("time,cause,after", "10,a,12", "row 2, column 'after'"),
        ("time,failed,suspended", "10,3,0 20,1,40", "rows of their own"),
        ("time,n.risk,n.event,n.censor", "100,20,1,0 200,19,2,3", "rows of their own"),
        ("time,Failures", "100,2 200,5 300,1", "What does 'Failures' count"),
        ("time,time2,event", "10,100,1 50,200,1", "What gives the age"),
        ("left_months,right_months,age", "20,31,54", "What gives the age"),
        ("Date,Time,Hours", "2021-01-04,08:30,1000", "What gives the age"),
        ("installed,removed", "2020-01-02,9999-12-31", "still running"),
        ("time,cause", "10,a 20,*", "Which units failed"),
        ("time,status", "10+,1", "has no end, but the status is a failure"),
        ("time,status", "10,interval", "needs an earlier start"),
        ("time,cause", "120:30,a 100,a", "row 3.*not hours and minutes"),
        ("time,cause", "2022-03-01,a", "a date, not an age"),
        ("time,cause", "10,#REF!", "row 2, column 'cause': '#REF!' is a spreadsheet's error"),
        ("time (h),entry (days)", "100,2", "its unit is not that of"),
        ("time,cause", " ".join(f"{i + 1},c{i}" for i in range(101)), "101 causes, and the limit"),
        ("id,installed,removed,cause", DATED, "observed_until: .2023-01-26"),
        ("installed,removed", "01/03/2022,09/06/2022", "(?s)2022-03-01.*dmy.*2022-01-03.*mdy"),
        ("installed,removed", "2022-03-01,2021-03-01", "is before 'installed'"),
        ("installed,removed", "2022-03-01,2022-04-01 2022-03-01,2022-02-30", "row 3.*not a date"),
    ],
)
def test_bad_records_name_their_place(file, heading, rows, message):
    with pytest.raises(cf.InputError, match=message):
        cf.read_failures(file(heading, rows))


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y~00:00", "%d-%b-%Y", "%Y년~%m월~%d일"]
)
def test_dates(file, form):
    rows = re.sub(r"\d{4}-\d\d-\d\d", lambda day: pd.Timestamp(day[0]).strftime(form), DATED)
    path = file("serial,installed,removed,cause", rows)
    records = cf.read_failures(path, observed_until="2023-06-30")
    assert records.time.tolist() == [100, 200, 300, 424, 394]
    assert estimates(records) == (1.59756, 411.984)
    hours = cf.read_failures(path, observed_until="2023-06-30", time_unit="h")
    assert (hours.time == 24 * records.time).all()
    with pytest.raises(cf.InputError, match="is after observed_until"):
        cf.read_failures(path, observed_until="2022-12-31")


def test_date_order_settles_day_and_month(file):
    path = file("installed,removed", "01/03/2022,02/03/2022")
    assert [cf.read_failures(path, date_order=o).time[0] for o in ("dmy", "mdy")] == [1, 31]


@pytest.mark.parametrize(
    ("heading", "rows", "load"),
    [
        ("time1,time2,failed1,failed2,count", "100,180,1,1,1 260,200,1,1,1 300,390,1,1,1 400,400,0,0,50", 24.8491),
        ("time1,F/S 1,time2,F/S 2", "100,F,180,F 260,F,200,F 300,F,390,F 400,S,400,S 400,S,400,S", 5.47267),
        ("time1,time2", "100,180 260,200 300,390 400+,400+ 400+,400+", 5.47267),
    ],
)  # fmt: skip
def test_pairs(file, heading, rows, load):
    fit = cf.fit_weibull_load_sharing(**cf.read_pairs(file(heading, rows)))
    assert fit.params["load"] == pytest.approx(load, rel=5e-6)


@pytest.mark.parametrize("heading", ["entry", "entry 1", "last inspected", "진입시간"])
def test_pairs_refuse_late_entry_and_inspections_by_name(file, heading):
    with pytest.raises(cf.InputError, match=f"(?s)'{heading}'.*records of pairs take no column"):
        cf.read_pairs(file(f"time1,time2,{heading}", "100,180,5 260,200,3"))


def test_a_histogram_of_shocks(file):
    records = cf.read_shocks(file("failures,count", "0,80 1,12 2,5 3,2 4,1"))
    fits = [
        cf.fit_cumulative_shock(records.failures, count=records["count"], units=4, model=model)
        for model in ("constant", "1-1")
    ]
    assert fits[0].params["p"] == pytest.approx(0.08)
    assert fits[1].status == "no_estimate"


PLANTS = "A,0 A,0 A,1 A,1 A,3 B,0 B,1 B,0 B,2 B,2 C,0 C,0 C,1 C,2 C,3"


def test_plants_keep_their_own_histories(file):
    for heading in ("plant", "호기"):
        records = cf.read_shocks(file(f"{heading},failures", PLANTS))
        fit = cf.fit_cumulative_shock(records.failures, system=records.system, units=4, model="1-1")
        assert list(fit.params.values()) == pytest.approx([1.97689e-5, 1.87361], rel=5e-6)
    for heading in ("train", "xyz"):
        path = file(f"{heading},failures", PLANTS)
        assert answered(path, "a shock", "its own").system.nunique() == 3
        assert answered(path, "its own", kind="shocks").system.nunique() == 3
    dated = file("date,failures", "2024-03-01,2 2023-03-01,1 2022-03-01,0")
    assert answered(dated, "the date of each shock").failures.tolist() == [0, 1, 2]


def test_groups(file):
    path = file("group,time,status", "a,30,F a,10,F b,20,F b,50,S c,60,S")
    assert cf.read_groups(path, units=3, gaps=False).to_dict("list") == {
        "group": list("aabbc"),
        "time": [30, 10, 20, 50, 60],
        "failed": [True, True, True, False, False],
        "units": [3] * 5,
        "order": [2, 1, 1, 2, 1],
    }
    for rows, message in [
        ("a,1,F,1 a,2,F,2 a,3,F,3", "row 4.*one more than its group has units"),
        ("a,1,S, a,2,F,1", "row 2.*before a later failure"),
        ("a,1,F,1 b,2,F,2", "row 3.*is one missing"),
    ]:
        with pytest.raises(cf.InputError, match=message):
            cf.read_groups(file("group,time,status,order", rows), units=2, gaps=False)


def test_survivors_of_unlike_ages_are_followed_to_the_least(file):
    records = cf.read_groups(file("Tray,Hours,Status", "a,90,S a,10,F a,80,S b,70,S b,70,S"))
    assert records[["time", "units"]].to_numpy().tolist() == [[10, 3], [80, 3], [70, 2]]


def test_pairs_by_dates_and_by_position(file):
    rows = "1,B,2020-01-01,2020-01-31 1,A,2020-01-01, 2,A,2020-02-01,2020-02-11 2,B,2020-02-01,"
    path = file("Skid,Side,Installed,Failure date", rows)
    records = cf.read_pairs(path, observed_until="2020-03-01")
    assert records.iloc[:, :4].to_numpy().tolist() == [[60, 30, False, True], [10, 29, True, False]]


@pytest.mark.parametrize("mark", [False, "", "censored", "Running", 0, 0.0, "0"])
def test_marks_of_suspension_need_no_reader(mark):
    time, cause = [100, 200, 300, 150, 250, 350, 400, 450], [1, 1, 1, 2, 2, *[mark] * 3]
    assert cf.fit_competing_risks(time, cause).model.mean() == pytest.approx(341.55, rel=2e-5)
    assert list(cf.aalen_johansen(time, cause)) == [1, 2]


@pytest.mark.parametrize("period", ["Month", "Year", "Interval"])
@pytest.mark.parametrize("columns", [None, {"count": "Failures"}])
def test_numbers_of_units_are_no_ages(file, period, columns):
    path = file(f"{period},Failures,Suspensions", "1,4,12 2,9,15 3,14,11")
    with pytest.raises(cf.InputError, match="life table"):
        cf.read_records(path, columns and columns | {"time": period})


def test_units_inspected_once_failed_at_some_time_before(file):
    rows = "3,Pass 32,Fail 9,Pass 14,Fail 20,Pass 26,Fail 11,Pass"
    found = answered(file("Age at inspection,Result", rows), "inspected once")
    assert found.after.tolist() == [3, 0, 9, 0, 20, 0, 11]


@pytest.mark.parametrize("tag", ["B10", "Max", "Min"])
def test_a_tag_like_a_statistic_is_a_summary_only_at_the_foot(file, tag):
    assert len(cf.read_failures(file("Tag,Hours,Status", f"B9,100,F {tag},230,F B11,310,S"))) == 3
    with pytest.raises(cf.InputError, match="summary"):
        cf.read_failures(file("Tag,Hours,Status", f"B9,100,F B11,310,S {tag},230,F"))


def test_a_repeated_snapshot_is_no_step_between_readings(file):
    path = file("Pump,Hours,Status", "A,1200,F B,2043,F C,2639,S C,2639,S")
    assert "entry" not in cf.read_failures(path, repeats="snapshots")


def test_pairs_are_offered_though_a_row_is_missing(file):
    rows = " ".join(f"K{i // 2},P{i},{1013 + 379 * i % 997},{'FFS'[i % 3]}" for i in range(13))
    assert "share a load" in str(question(file("Station,Serial,Hours,Status", rows)))


def test_a_group_that_is_named_in_its_first_row_alone(file):
    rows = "K1,P1,113,F ,P2,257,S K2,P3,431,F ,P4,92,F K3,P5,305,S ,P6,178,F"
    assert "name it in every row" in str(question(file("Skid,Pump,Hours,Status", rows)))


@pytest.mark.parametrize(("answer", "second"), [("both from", [30, 50]), ("counts from", [40, 70])])
def test_a_pair_with_a_status_for_its_survivor(file, answer, second):
    path = file("First failure h,Second unit h,Second status", "10,30,running 20,50,failed")
    found = answered(path, answer)
    assert found.time2.tolist() == second
    assert (found.failed1.tolist(), found.failed2.tolist()) == ([True, True], [False, True])
