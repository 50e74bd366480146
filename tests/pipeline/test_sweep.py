"""`cofail sweep`: its values, its tables and its page."""

import numpy as np
import pandas as pd
import pytest

from cofail.inputs.parameters import read_parameter_file
from cofail.paths import ROOT, notebook_source
from cofail.pipeline import commands
from cofail.pipeline.cli import main
from cofail.pipeline.publishing import Publication, write
from cofail.pipeline.sweep_page import panels
from support import browser
from support.running import contents, succeed

# A notebook of a reader's own that takes no time, under the name and parameters of one of ours.
SMALL = """
# %% tags=["parameters"]
units = {units}
cost = 1

# %%
import pandas as pd
from cofail.notebook import start
params, report = start("failure_rates", globals())
assert "leftover" not in globals()
leftover = open("runs.log", "a").write("x")
row = {{"name": "007", "cost": 10 * cost, f"at {{cost}}": 1 / cost}}
report.keep("both", pd.DataFrame([row]))
if cost > 1:
    report.keep("some", pd.DataFrame({{"units": [params.units]}}))
"""


def small_copy(folder, units="2"):
    source = notebook_source("failure_rates").read_text(encoding="utf-8")
    header = source[: source.index("# %%")]
    write(notebook_source("failure_rates", folder), (header + SMALL.format(units=units)).encode())


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("parameter", "words", "values"),
    [
        ("units", ["1", "2", "3"], [1, 2, 3]),
        ("units", ["1,2,3"], [1, 2, 3]),
        ("units", ["1 2 3"], [1, 2, 3]),
        ("units", ["1,", "2,", "3"], [1, 2, 3]),
        ("units", ["[1,", "2,", "3]"], [1, 2, 3]),
        ("Units", ["3"], [3]),
        ("interval", ["[6 months, 2 years]"], [4380, 17520]),
        ("interval", ["6 months", "2 years"], [4380, 17520]),
        ("interval", ["6", "months,", "2", "years"], [4380, 17520]),
        ("interval", ["2 years"], [17520]),
        ("interval", ["100,200,300"], [100, 200, 300]),
        ("interval", ["1,000.5 h, 2,000.5 h"], [1000.5, 2000.5]),
        ("rate", ["500 FIT,1e-4"], [5e-7, 1e-4]),
        ("unit_counts", ["[1, 2]", "[3]"], [[1, 2], [3]]),
        ("unit_counts", ["[[1, 2], 3]"], [[1, 2], [3]]),
        ("target_measure", ["hazard,equivalent"], ["hazard", "equivalent"]),
        ("horizon", ["null,5"], [None, 5]),
        (
            "system",
            ["{exponential: {rate: 1}}, {exponential: {rate: 2}}"],
            [{"exponential": {"rate": 1}}, {"exponential": {"rate": 2}}],
        ),
    ],
)
def test_values_as_people_type_them(parameter, words, values, monkeypatch):
    points = []
    monkeypatch.setattr(commands, "_sweep", lambda _, given, __: points.extend(given))
    assert main(["sweep", "failure_rates", parameter, *words, "--out", "x"]) == 0
    assert [getattr(point.request.params, parameter.lower()) for point in points] == values


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["intervl", "1,2"], "nearest valid name is 'interval'"),
        (["interval", "1,2,-3"], "with interval = -3: interval: must be greater"),
        (["rate", "1e-4", "-1e-4"], "rate: must be greater"),
        (["interval", "1 year,2 yeers"], "with interval = 2 yeers"),
        (["interval", "1 year,8760"], "one value twice"),
        (["interval", "1,000,2,000"], "cannot tell which commas"),
        (["interval", "3, 6, 12 months"], "whether 6 has the unit of '12 months'"),
        (["interval", "[3, 6 months, 1 year]"], "whether 3 has the unit"),
        (["rate", "100", "200 per 1e6 h"], "each value with its own unit"),
        (["interval", "1,,2"], "empty value"),
        (["interval", ""], "empty value"),
        (["interval", "[]"], "from 1 to"),
        (["interval", "[1, 2"], "not valid YAML"),
        (["needed", "1,2,3"], "needed must be at most"),
        (["units", "1,2", "-p", "Units", "3"], "cannot be given with -p too"),
        (["units", "1,2", "-p", "rat", "3"], "nearest valid name is 'rate'"),
        (["format", "1"], "cannot be swept"),
        (["units", "1,2", "--out", str(ROOT)], "only a full"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(words, message, tmp_path, capsys):
    assert main(["sweep", "failure_rates", "--out", "x", *words]) == 2
    assert message in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_a_sweep_gives_the_closed_form_and_a_page_that_plots_it(tmp_path):
    write(tmp_path / "p.yaml", b"units: 3\ninterval: 1\nrate: 5")
    options = ["-f", "p.yaml", "-p", "rate", "1e-4", "--out", "out"]
    told = succeed(
        "sweep", "failure_rates", "interval", "500 h, 6 months, 2 years", *options
    ).stderr
    assert told == f"Open {tmp_path / 'out/sweep/index.html'}\n"  # No bar, as this is no terminal.
    table = pd.read_csv("out/sweep/example.csv")
    rows = table[table.quantity.str.startswith("reliability")]
    assert list(rows.interval) == [500, 4380, 17520]
    np.testing.assert_allclose(rows.computed, 1 - (1 - np.exp(-1e-4 * rows.interval)) ** 3)
    assert set(pd.read_csv("out/sweep/figure-5.csv").interval) == {500, 4380, 17520}
    assert read_parameter_file(tmp_path / "out/sweep/record-2.yaml")["interval"] == 4380
    with browser.chromium() as page:
        browser.assert_sound(page, tmp_path / "out/sweep/index.html")
        assert "against interval" in page.locator("img").first.get_attribute("alt")


def test_uneven_tables_are_joined_and_no_earlier_output_is_lost(tmp_path, capsys):
    small_copy(tmp_path)
    with Publication.open(tmp_path / "out") as earlier:
        write(earlier.new / "figures/a.csv", b"of a run")
        write(earlier.new / "sweep/stale.csv", b"of a sweep")
        earlier.commit(kept=())
    write(tmp_path / "out/sweep/mine.csv", b"mine")
    sweep = ["sweep", "failure_rates", "cost", "--source", ".", "--out", "out"]
    assert main([*sweep[:3], "1,2", *sweep[3:], "-p", "units", "5"]) == 0
    files = contents(tmp_path / "out")
    assert (
        files["sweep/both.csv"]
        == b"cost,name,cost (in table),at 1,at 2\n1,007,10,1,\n2,007,20,,0.5\n"
    )
    assert files["sweep/some.csv"] == b"cost,units\n2,5\n"
    assert b"in 1 of the 2 runs" in files["sweep/index.html"]
    assert {"figures/a.csv", "sweep/mine.csv"} <= files.keys() and "sweep/stale.csv" not in files

    assert main([*sweep[:3], "3,0", *sweep[3:]]) == 1
    assert "with cost = 0: failure_rates failed in" in capsys.readouterr().err
    assert contents(tmp_path / "out") == files
    assert main(["run", "failure_rates", *sweep[3:]]) == 0
    assert (tmp_path / "out/sweep/both.csv").read_bytes() == files["sweep/both.csv"]


def test_beside_a_computed_cell_every_value_is_checked_before_the_first_run(tmp_path, capsys):
    small_copy(tmp_path, units="1 + 2")
    options = ["--source", ".", "--out", "out"]
    assert main(["sweep", "failure_rates", "needed", "3,4", *options]) == 2
    assert "with needed = 4" in capsys.readouterr().err
    assert not (tmp_path / "notebooks/runs.log").exists()
    assert main(["sweep", "failure_rates", "interval", "1 day,2 days", *options]) == 0
    assert list(pd.read_csv("out/sweep/both.csv").interval) == [24, 48]


def drawn(table):
    return {
        (panel.title, panel.xlabel, panel.ylabel): [(list(x.x), list(x.y)) for x in panel.lines]
        for panel in panels(pd.DataFrame(table))
    }


def test_a_row_is_followed_by_its_name_or_else_by_its_place():
    ranked = {"n": [2, 2, 1, 1], "cause": list("abba"), "share": [7, 3, 6, 4], "same": 1}
    assert drawn(ranked) == {
        ("a", "n", "share"): [([1, 2], [4, 7])],
        ("b", "n", "share"): [([1, 2], [6, 3])],
    }
    renamed = {"n": [1, 2], "case": ["1 unit", "2 units"], "life": [5, 8]}
    assert drawn(renamed) == {("each run's case", "n", "life"): [([1, 2], [5, 8])]}
    moving = {"n": [1, 1, 2, 2], "shock": [1, 9, 1, 7], "risk": [2, 3, 4, 5]}
    assert [title for title, _, _ in drawn(moving)] == ["shock = 1", "each run's shock"]


def test_a_column_that_repeats_the_parameter_neither_names_a_curve_nor_is_plotted():
    t = list(range(20))
    shapes = [1] * 20 + [2] * 20
    curves = {"shapes": shapes, "β": shapes, "t": t + t, "R": t + t[::-1], "shape": shapes}
    assert drawn(curves) == {("", "t", "R"): [(t, t), (t, t[::-1])]}


def test_a_long_table_is_a_curve_for_each_run_and_words_get_a_point_each():
    t = list(range(20))
    curves = {"n": [1] * 20 + [2] * 20, "t": t + t, "R": t + t[::-1], "same": t + t}
    assert drawn(curves) == {("", "t", "R"): [(t, t), (t, t[::-1])]}
    words = {"law": ["a", "b"], "life": [5, 8]}
    assert drawn(words) == {("", "law", "life"): [([0], [5]), ([1], [8])]}
