import tracemalloc

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cofail as cf
from cofail.inputs.cells import delimited, table

CLEAN = "time,cause\n1200.5,베어링\n560,seal\n12345.75,censored\n"
EXPECTED = {"time": [1200.5, 560, 12345.75], "cause": ["베어링", "seal", None]}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949"]
)
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        "sep=;\n"
        "Field returns; 2026\n\n"
        " TIME ; Cause ;note\n"
        "1.200,5; 베어링 ;x\n\n"
        ";;\n"
        "560;seal;\n"
        "12 345,75;Suspended;\n",
        'id,time,cause\n1,"1,200.5",베어링\n2,560,seal\n3,"12,345.75",\n',
        'time,cause,status,note\n1200.5,베어링,F,"two\nlines"\n560,seal,Failed,\n12345.75,seal,S,\n',
    ],
)
def test_files_as_people_save_them(saved, content, encoding):
    assert cf.read_failures(saved(content, encoding)).to_dict("list") == EXPECTED


@pytest.mark.parametrize("name", ["Ärger", "größe", "usure prématurée", "90 °C", "VEDAÇÃO", "AÇÃO"])
def test_western_names_are_not_taken_for_korean(saved, name):
    assert cf.read_failures(saved(f"time,cause\n1,{name}\n", "cp1252")).cause[0] == name


@pytest.mark.parametrize("name", ["O링", "PCB불량", "축", "A형", "V벨트", "PUMP축"])
def test_korean_names_are_not_taken_for_western(saved, name):
    assert cf.read_failures(saved(f"time,cause\n1,{name}\n", "cp949")).cause[0] == name


def test_a_note_of_two_lines_is_read_but_ditto_marks_swallow_no_record(saved):
    note = 'time,cause,note\n100,seal,"leak found\nreplaced seal, gasket, and bolts"\n200,seal,ok\n'
    assert cf.read_failures(saved(note)).time.tolist() == [100, 200]
    with pytest.raises(cf.InputError, match="row 3: a quote is not closed"):
        cf.read_failures(saved('time,cause,note\n1,a,leak\n2,a,"\n3,a,"\n4,a,x\n'))


@pytest.mark.parametrize("word", ["Totals", "총계", "Sub-total:", "합 계", "Total (2)", "Mean"])
def test_a_row_of_totals_is_refused(saved, word):
    with pytest.raises(cf.InputError, match=r"row 4.*a summary, not a record"):
        cf.read_pairs(saved(f"id,time1,time2\n1,100,200\n2,200,300\n{word},300,500\n"))
    with pytest.raises(cf.InputError, match=r"row 4.*a summary, not a record"):
        cf.read_failures(saved(f"time,cause\n100,a\n200,a\n300,{word}\n"))


def test_memory_is_in_proportion_to_the_file(saved):
    path = saved("time,cause\n" + "100,a\n200,b\n" * 10_000 + f"50,{'x' * 10_000}\n300,\n")
    tracemalloc.start()
    cf.fit_failures(cf.read_failures(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * path.stat().st_size


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    sheet = book.create_sheet("returns")
    for row in [["Title"], [], ["Hours", "Mode"], [1200.5, "베어링"], ["560", "seal"], [12345.75]]:
        sheet.append(row)
    book.save(path := tmp_path / "data.xlsx")
    columns = {"time": "hours", "cause": "mode"}
    assert cf.read_failures(path, columns).to_dict("list") == EXPECTED
    book.copy_worksheet(sheet)["B6"] = "=B5"
    book.save(path)
    with pytest.raises(cf.InputError, match="choose with `sheet`"):
        cf.read_failures(path, columns)
    with pytest.raises(
        cf.InputError, match="row 6, column 'Mode': the formula has no saved result"
    ):
        cf.read_failures(path, columns, sheet="returns Copy")


@pytest.mark.parametrize(
    "words", ["1 0", "TRUE false", "Yes no", "F S", "failed censored", "Failed Suspended", "T F"]
)
def test_status_words(saved, words):
    yes, no = words.split()
    pairs = cf.read_pairs(saved(f"time1,time2,failed1,failed2\n1,2,{yes},{no}\n3,4,{no},{yes}\n"))
    assert pairs[["failed1", "failed2"]].to_numpy().tolist() == [[True, False], [False, True]]


def test_a_column_of_suspensions_is_inverted(saved):
    path = saved("time1,time2,cens a,cens b\n1,2,1,0\n")
    assert cf.read_pairs(path, {"censored1": "cens a", "censored2": "cens b"}).iloc[0].tolist() == [
        1,
        2,
        False,
        True,
    ]
    with pytest.raises(cf.InputError, match="could mean either"):
        cf.read_pairs(path, {"failed1": "cens a", "failed2": "cens b"})
    with pytest.raises(cf.InputError, match="may say which units failed"):
        cf.read_pairs(path)


@given(
    st.lists(st.floats(1e-9, 1e9), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ",")]),
)
def test_numbers_survive_either_convention(tmp_path_factory, times, marks):
    path = tmp_path_factory.mktemp("data") / "pairs.csv"
    pd.DataFrame({"time1": times, "time2": 0.5}).to_csv(path, sep=marks[0], decimal=marks[1])
    assert cf.read_pairs(path).time1.tolist() == times


def test_an_ambiguous_number_is_settled_by_decimal(saved):
    path = saved("time;cause\n1.234;a\n")
    with pytest.raises(cf.InputError, match=r"row 2, column 'time'.*set decimal"):
        cf.read_failures(path)
    assert [cf.read_failures(path, decimal=mark).time[0] for mark in ".,"] == [1.234, 1234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "time,cause\n1,a\n\n-5,a\n",
            "data.csv, row 4, column 'time': a time must be positive, got '-5'",
        ),
        ("time,cause\n,a\n", "row 2, column 'time': the value is missing"),
        ("time,cause\nnan,a\n", "row 2, column 'time': 'nan' is not a number"),
        ("time;cause\n1,5;a\n2,5;a\n2.5;a\n", "row 4, column 'time'"),
        ("time,cause\n1,5,a\n", "row 2: 3 cells under 2 headings"),
        ("time,cause\n1,a\n2\n", "row 3, column 'cause': the row ends"),
        ('time,cause\n1,"a\n2,b\n3,c\n', "row 2: a quote is not closed"),
        ("time,cause\n1,n/a\n", "suspension or an unknown cause"),
        ("time,cause\n1,A\n2,S\n", "a cause or a suspension"),
        ("time,cause\n1,censored\n2,\n", "row 3, column 'cause': the cause is missing"),
        ("time,cause,failed\n1,,1\n", "a failure needs a cause"),
        ("time,cause,failed\n1,a,2\n", "'2' is not a status"),
        (
            "time,cause,censored\n1,a,1\n2,Total,0\n".replace("2,Total", "Total,2"),
            "a summary, not a record",
        ),
        ("time,Time,cause\n1,2,a\n", "could each be 'time'"),
        ("x,cause\n1,a\n", "no column 'time'; row 1 has"),
        ("time,cause\n", "no records"),
        ("", "the file is empty"),
    ],
)
def test_faults_name_their_place(saved, content, message):
    with pytest.raises(cf.InputError, match=message):
        cf.read_failures(saved(content))


def test_shocks(saved):
    path = saved("System,Shock,Failures\na,1,0\nB,1,1\nA,2,5\na,4,1\n")
    with pytest.raises(
        cf.InputError, match="row 4, column 'Failures': '5' failures, but there are only 4"
    ):
        cf.read_shocks(path, units=4)
    with pytest.raises(cf.InputError, match="row 5, column 'Shock': shocks before '4' are missing"):
        cf.read_shocks(path)
    assert cf.read_shocks(saved("system,failures\na,0\nB,1\nA,2\n")).system.tolist() == [
        "a",
        "B",
        "a",
    ]
    assert cf.read_shocks(saved("failures\n0\n2\n")).to_dict("list") == {"failures": [0, 2]}


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_DATA_BYTES"])
def test_limits(saved, monkeypatch, limit):
    monkeypatch.setattr(table, limit, 2)
    with pytest.raises(cf.InputError, match="limit"):
        cf.read_failures(saved(CLEAN))


@pytest.mark.parametrize(
    "fault", ["", "7,a\n8,a,x,y\n", "7,a,x,y\n8,a\n", "\n-7,a,x\n", "-7,a,x\n"]
)
def test_long_files_are_read_as_short_ones_are(saved, monkeypatch, fault):
    path = saved(f"Title\ntime,cause,note\n{fault}1.5, NA seal ,\n,,\n25,censored,null\n\n")

    def outcome():
        try:
            return cf.read_failures(path).to_dict("list")
        except cf.InputError as error:
            return str(error)

    slowly = outcome()
    monkeypatch.setattr(delimited, "_MANY_ROWS", 0)
    monkeypatch.setattr(table, "_grid", table._grid if fault else None)
    assert outcome() == slowly
