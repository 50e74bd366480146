"""The numbers that are saved beside a chart are those that it draws."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure

import cofail as cf
from cofail.notebook import read_tables
from cofail.paths import EXAMPLES
from cofail.reporting import embedded
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.plain_figures import show_points_too
from cofail.reporting.report import Report
from cofail.reports.field_data.figures import probability_paper


def test_a_chart_lists_each_point_with_its_band():
    fitted = Line("pump", pd.Index([0, 1]), pd.Series([3, 4], [7, 8]), band=([2, 3], [4, 5]))
    steps = Line("", [0], [9], "steps", colour="pump")
    table = chart(Panel("t", "R", [fitted], "New"), Panel("t", "F", [steps])).table
    assert table.fillna("").to_numpy().tolist() == [
        ["New: R against t", "pump", 0, 3, 2, 4],
        ["New: R against t", "pump", 1, 4, 3, 5],
        ["F against t", "pump (steps)", 0, 9, "", ""],
    ]


def test_a_block_diagram_lists_its_blocks():
    fans = {"k": 2, "n": 3, "unit": {"name": "fan", "exponential": {"rate": 1}}}
    blocks = [{"name": "fans", "k_out_of_n": fans}, {"name": "pump", "exponential": {"rate": 2}}]
    table = block_diagram(cf.build_system({"name": "loop", "series": blocks})).table
    rows = table.set_index("name")
    assert rows.structure.to_dict() == {
        "loop": "2 of 2 must work",
        "fans": "2 of 3 must work",
        "fan": "unit",
        "pump": "unit",
    }
    assert rows.loc["loop", "made of blocks"] == f"{rows.block['fans']} {rows.block['pump']}"


def test_a_probability_plot_lists_each_cause_with_its_own_law():
    fit = cf.fit_failures(cf.read_failures(EXAMPLES / "synthetic_failures.csv"))
    table = probability_paper(fit.causes, "h", 0.95).table
    assert len(fit.causes) > 1
    for name, own in fit.causes.items():
        curve = table[(table.of == name) & (table.line == "fitted")]
        np.testing.assert_allclose(curve.failed, own.model.cdf(curve.t.to_numpy()), atol=1e-12)
        assert ((curve.low < curve.failed) & (curve.failed < curve.high)).all()
        assert table[(table.of == name) & (table.line == "observed")].failed.is_monotonic_increasing


def test_an_embedded_table_comes_back_whole(tmp_path, monkeypatch):
    outputs = []
    monkeypatch.setattr(embedded, "get_ipython", object)
    monkeypatch.setattr(embedded, "display", lambda data, **_: outputs.append({"data": data}))
    columns = {"x": [1 / 3, np.nan, -np.inf], "n": [1, 2, 2**60], "ok": [True, False, True]}
    table = pd.DataFrame(columns, pd.Index(["007", "=a", "베어링"], name="name"))
    Report("any", []).keep("mine", table)
    (file := tmp_path / "out.ipynb").write_text(json.dumps({"cells": [{"outputs": outputs}]}))
    pd.testing.assert_frame_equal(read_tables(file)["mine"], table.reset_index(), check_exact=True)


def test_a_chart_that_shows_itself_keeps_its_dates_and_names():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.plot(pd.to_datetime(["2024-01-01", "2024-02-01"]), [1.5, 2.5])
    left.axhline(2)
    right.plot(["펌프", "=valve"], [3, 4], label="count")
    shell = SimpleNamespace(display_formatter=DisplayFormatter())
    show_points_too(shell)
    shown, _ = shell.display_formatter.format(figure)
    points = pd.read_csv(io.StringIO(shown["text/csv"]))
    assert (
        list(points.panel + ", " + points.line) == ["Panel 1, line 1"] * 2 + ["Panel 2, count"] * 2
    )
    assert [x[:10] for x in points.x] == ["2024-01-01", "2024-02-01", "펌프", "'=valve"]
    assert list(points.y) == [1.5, 2.5, 3, 4]
