"""What the readers ask, and that every answer which they offer works."""

import dataclasses
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail import paths
from cofail.inputs.asking import read_file
from cofail.inputs.parameters import read_parameter_file
from cofail.inputs.questions import OpenReading
from cofail.pipeline.cli import main
from cofail.pipeline.record import run_record
from cofail.reports.field_data.parameters import Schema
from support.records import history, lives, merged, offered, ordinary_export, question

FILES = sorted(x for x in (Path(__file__).parent / "misread").iterdir() if x.suffix != ".md")
SEVERAL = """Serial;Install Date;End Date;Run Hours;Zustand;Qty
A1;01.02.2020;03.04.2021;1.250;defekt;2
A2;05.06.2020;07.08.2021;950;läuft;1
A3;02.03.2020;04.05.2022;2.410;defekt;1
A4;06.07.2020;08.09.2022;3.105;läuft;3
"""


def check_each_answer(path):
    """With the first answer to the other points it is read, and gives the numbers beside it."""
    try:
        cf.read_records(path)
        return 0
    except OpenReading as asked:
        points = offered(asked)
    except cf.InputError:  # A file that is refused offers no answer.
        return 0
    first = [point[0][1] for point in points]
    for i, point in enumerate(points):
        for sentence, options in point:
            later = [] if "skip the later points" in sentence else first[i + 1 :]
            read = read_file(path, **merged(*first[:i], options, *later))
            assert f": {read.account.tally}" in sentence
    return sum(map(len, points))


def awkward(rng):
    """Any mixture of what makes a reader ask."""
    table = history(rng, rng.integers(3, 7), end=4000) if rng.random() < 0.5 else lives(rng, 24)
    rows, failed = len(table), table.pop("status") == "F"
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 12, rows), "D")
    step = rng.choice([0.1, 400])
    extras = {
        "Status": np.where(failed, "Failed", "Running"),
        "Code": np.where(failed, rng.integers(1, 3, rows), 0),
        "Cause": np.where(failed, rng.choice(["seal", "shaft"], rows), "fitted"),
        "Qty": rng.integers(0, 3, rows),
        "Skid": np.arange(rows) // rng.integers(2, 4),
        "Cycles": rng.integers(100, 900, rows),
        "Start": (table.time * rng.random(rows) * 0.9).round(),
        "Installed": start.strftime("%d/%m/%Y"),
        "Removed": (start + pd.to_timedelta(table.time // 10 + 1, "D")).where(failed),
    }
    table["Hours"] = (np.ceil(table.pop("time") / step) * step).round(1)
    return table.join(pd.DataFrame(extras).sample(rng.integers(1, 6), axis=1, random_state=rng))


def test_no_answer_leads_to_another_refusal_in_the_files_once_misread():
    assert sum(map(check_each_answer, FILES)) > 50


@pytest.mark.parametrize("seed", range(4))
def test_nor_in_random_awkward_files(written, seed):
    rng = np.random.default_rng(seed)
    assert sum(check_each_answer(written(awkward(rng))) for _ in range(6)) > 6


def test_nor_in_the_public_data(public_data):
    assert sum(map(check_each_answer, public_data.glob("*.csv"))) > 5


def test_all_points_are_asked_at_once(saved):
    asked = str(question(saved(SEVERAL)))
    points = re.findall(r"^\d\. (\S+ \S+ \S+)", asked, re.MULTILINE)
    assert points == ["What gives the", "Is the mark", "Which units failed?", "What does 'Qty'"]
    assert "2 failures and 2 suspensions, up to 3,105 h" in asked


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_proposal_runs_as_it_stands_and_a_whole_reading_repeats_itself(path, tmp_path):
    try:
        read = read_file(path)
    except OpenReading as asked:
        (file := tmp_path / "reading.yaml").write_text(asked.parameter_file({"data": str(path)}))
        assert file.read_text().count("# OPEN") >= len(asked.points)
        read = Schema.checked(read_parameter_file(file)).read
        assert read.account.tally in asked.points[0].offers[0].outcome
    except cf.InputError:
        return
    again = read_file(path, **read.reading.options())
    assert again.records.equals(read.records) and again.reading == read.reading


@pytest.mark.parametrize(
    ("file", "word", "other", "contents"),
    [
        ("missed_history.csv", "repeats: running_total", "repeats: no", "68 units"),
        ("cost_zero_closes.csv", "repeats: running_total", "repeats: no", "13 units"),
        ("row_for_each_pump.csv", "kind: pairs", "kind: causes", "120 units in 120 rows"),
        ("row_for_each_fan.csv", "kind: groups", "kind: causes", "120 units in 120 rows"),
        ("group_gaps.csv", "gaps: true", "gaps: false", "45 units"),
        ("coded_suspensions.csv", "  failed:", "  censored:", "9 failures"),
    ],
)
def test_cofail_fit_writes_a_reading_in_which_one_word_gives_another(
    tmp_path, capsys, file, word, other, contents
):
    path, out = FILES[0].with_name(file), tmp_path / "my results"
    assert main(["fit", str(path), "-p", "level", "0.9", "--out", str(out)]) == 2
    assert f"cofail fit '{out / 'reading.yaml'}'" in capsys.readouterr().err
    text = (written := out / "reading.yaml").read_text()
    written.write_text(edited := text.replace(f"\n{word}", f"\n{other}"))
    params = Schema.checked(read_parameter_file(written))
    assert edited != text and params.level == 0.9
    assert contents in params.read.account.contents

    # Asking again keeps the answers that were given.
    assert main(["fit", str(path), "-p", "level", "0.9", "--out", str(out)]) == 2
    assert ((out / "reading.1.yaml").read_text(), written.read_text()) == (edited, text)


def test_what_follows_from_one_answer_is_left_out_of_the_reading(written, tmp_path):
    table = history(np.random.default_rng(0), 8).rename(columns={"label": "Pump", "time": "Hours"})
    table["Days between failures"] = days = np.random.default_rng(1).integers(5, 90, len(table))
    path, file = written(table), tmp_path / "reading.yaml"
    text = question(path).parameter_file({"data": str(path)})
    other = '  time: "Days between failures"  # under columns'
    assert f"#      {other}" in text
    file.write_text(re.sub("(?m)^  time: .*", other, text))
    assert Schema.checked(read_parameter_file(file)).records.time.tolist() == days.tolist()


def test_a_users_text_stays_text_in_the_reading(saved, tmp_path):
    heading, mark = "Code: #1 = {a}", 'no: "yes" # [x]'
    table = pd.DataFrame({"Hours": [10, 23], heading: [mark, "on it"]})
    path = saved(table.to_csv(index=False))
    (file := tmp_path / "reading.yaml").write_text(
        question(path).parameter_file({"data": str(path)})
    )
    assert list(Schema.checked(read_parameter_file(file)).records.time) == [10, 23]
    assert check_each_answer(path) >= 3


def test_the_reading_is_frozen_and_the_record_of_a_run_has_it():
    params = Schema.checked({"data": str(FILES[0].with_name("clean_warranty.csv"))})
    with pytest.raises(dataclasses.FrozenInstanceError):
        params.read.reading.repeats = "snapshots"
    assert run_record("field_data", params)["reading"] == {
        "kind": "causes",
        "encoding": "utf-8",
        "columns": {"time": "Run Hours", "failed": "Status = Failed"},
        "decimal": ".",
        "time_unit": "h",
        "repeats": "no",
        "rounded": "no",
        "unread": ["Serial", "Under warranty"],
    }


def test_ordinary_exports_are_read_rightly_and_seldom_asked_about(written):
    rng, asked = np.random.default_rng(0), 0
    for _ in range(100):
        failed = (table := ordinary_export(rng)).pop("truth")
        try:
            records = cf.read_records(written(table))
        except OpenReading:
            asked += 1
        else:
            assert records.time.tolist() == table.iloc[:, 1].tolist()
            assert records.failed.tolist() == failed.tolist()
    assert asked < 5


@pytest.mark.parametrize("seed", range(5))
def test_that_all_failed_is_not_taken_from_words_that_we_lack(written, seed):
    rng = np.random.default_rng(seed)
    table = lives(rng, 30).rename(columns={"time": "Hours"})
    heading, *words = ("".join(rng.choice(list("qwxzjkv"), 5)) for _ in range(3))
    for marks in (words, [words[0], ""], [7, 9], [4.5, 0]):
        for name in (heading, "Cause", "Remark"):
            column = np.where(table.status == "F", *marks)
            path = written(table[["Hours"]].assign(**{name: column}))
            with suppress(OpenReading):
                assert cf.read_records(path).failed.tolist() == (table.status == "F").tolist()


def test_the_manual_shows_a_question_as_it_is_asked():
    path = paths.EXAMPLES / "synthetic_removals.csv"
    asked = str(question(path)).replace(str(path), path.name)
    assert asked in (paths.ROOT / "docs" / "data.md").read_text("utf-8")
