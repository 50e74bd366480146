"""The page of a sweep: each table that changes, plotted against the parameter."""

import base64
import re
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from cofail.pipeline.rendering import captions_of
from cofail.pipeline.request import Source
from cofail.pipeline.site import from_template
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import label_columns

_MOST_PANELS, _MOST_LINES = 9, 12
# A table with more rows than this along a column of numbers is a curve.
_FEWEST_POINTS = 12
_LEDGER = re.compile(r"ledger|conclusions|differences|findings?(-\d+)?|not-checkable|verdicts")


def sweep_page(
    source: Source,
    parameter: str,
    runs: pd.DataFrame,
    time_unit: str | None,
    folder: Path,
    first_run: NotebookNode,
) -> str:
    """``runs`` has each value as given and as used. ``folder`` has the joined tables."""
    captions = captions_of(first_run.cells)
    plotted, others = [], []
    for file in sorted(folder.glob("*.csv"), key=_place):
        table = pd.read_csv(file, keep_default_na=False, na_values=[""])
        found = [] if _LEDGER.fullmatch(file.stem) else panels(table)
        entry: dict[str, Any] = {"name": file.stem, "runs": table.iloc[:, 0].nunique()}
        if not found:
            others.append(entry)
            continue
        picture = chart(*found[:_MOST_PANELS])
        entry["png"] = base64.b64encode(picture.render(["png"])["png"]).decode()
        entry["alt"] = picture.alt
        entry["caption"] = captions.get(file.stem)
        entry["left_out"] = max(len(found) - _MOST_PANELS, 0)
        entry["is_curves"] = found[0].xlabel != parameter
        entry["has_more_lines"] = entry["runs"] > _MOST_LINES and len(found[0].lines) > 1
        plotted.append(entry)
    plotted.sort(key=lambda entry: entry["is_curves"])  # What is plotted against it comes first.
    return from_template(
        "sweep.html",
        title=f"{source.name} over {parameter}",
        parameter=parameter,
        meaning=source.schema.meanings().get(parameter, "a parameter of your own"),
        time_unit=time_unit,
        runs=runs.to_dict("records"),
        plotted=plotted,
        others=others,
        most_lines=_MOST_LINES,
    )


def _place(file: Path) -> list[str]:
    """Puts figure-2 before figure-10."""
    return [x.zfill(9) for x in re.split(r"(\d+)", file.stem)]


def panels(table: pd.DataFrame) -> list[Panel]:
    """A panel for each number or curve that differs between runs. The first column is the run's.

    A run's rows are told apart by their first columns. If the last of those is a long run of
    numbers, the rows are a curve along it, and each run gets a line.
    """
    parameter = table.columns[0]
    repeats = [x for x in table.columns[1:] if (table[x] == table[parameter]).all()]
    table = table.drop(columns=repeats)
    runs = [rows.drop(columns=parameter) for _, rows in table.groupby(parameter, sort=False)]
    if len(runs) < 2:
        return []
    labels = list(table.columns[1 : 1 + max(map(label_columns, runs))])
    measures = [x for x in table.select_dtypes("number") if x != parameter and x not in labels]
    is_along_numbers = bool(labels) and pd.api.types.is_numeric_dtype(table[labels[-1]])
    if is_along_numbers and max(run[labels[-1]].nunique() for run in runs) > _FEWEST_POINTS:
        return _curves(table, labels, measures)
    return _numbers(table, labels, measures)


def _numbers(table: pd.DataFrame, labels: list[str], measures: list[str]) -> list[Panel]:
    parameter, found = table.columns[0], []
    for title, rows in table.groupby(_row_names(table, labels), sort=False):
        if "unit" in rows and isinstance(rows.unit.iloc[0], str):
            title = f"{title} ({rows.unit.iloc[0]})"
        for measure in measures:
            if rows[measure].nunique() > 1:
                found.append(_against(parameter, rows, measure, title))
    return found


def _against(parameter: str, rows: pd.DataFrame, measure: str, title: str) -> Panel:
    if not pd.api.types.is_numeric_dtype(rows[parameter]):
        # Words have no order or distance, so each gets a point and a place in the legend.
        points = enumerate(zip(rows[parameter], rows[measure], strict=True))
        lines = [Line(str(value), [place], [y], "points") for place, (value, y) in points]
        return Panel(parameter, measure, lines[:_MOST_LINES], title, has_x_ticks=False)
    rows = rows.sort_values(parameter)
    x, y = rows[parameter], rows[measure]
    log = "".join(axis for axis, values in (("x", x), ("y", y)) if _is_wide(values))
    return Panel(parameter, measure, [Line("", x, y, "joined")], title, log)


def _curves(table: pd.DataFrame, labels: list[str], measures: list[str]) -> list[Panel]:
    parameter, along, found = table.columns[0], labels[-1], []
    # The narrowest label comes first in a title, which may be cut short.
    for title, rows in table.groupby(_names(table, labels[-2::-1]), sort=False):
        for measure in measures:
            runs = list(rows.dropna(subset=measure).groupby(parameter, sort=False))
            if len({run[[along, measure]].to_numpy().tobytes() for _, run in runs}) < 2:
                continue
            lines = []
            for value, run in runs:
                kind = "curve" if len(run) > 1 else "points"
                lines.append(Line(f"{parameter} = {_short(value)}", run[along], run[measure], kind))
            log = "x" if _is_spaced_by_ratio(runs[0][1][along]) else ""
            found.append(Panel(along, measure, lines[:_MOST_LINES], title, log))
    return found


def _row_names(table: pd.DataFrame, labels: list[str]) -> pd.Series:
    """A row whose name differs in every run, as "1 of 3 units" does, is known by its place."""
    names, run = _names(table, labels), table.iloc[:, 0]
    if table.groupby(run).size().nunique() > 1:
        return names
    places = table.groupby(run).cumcount()
    is_in_one_run = names.groupby(names).transform("size") == 1
    by_place = _names(table, labels, places)
    # Two such rows may now have one name, so later ones get a number.
    repeat = by_place.groupby([run, by_place]).cumcount()
    by_place = by_place.where(repeat == 0, by_place + " (" + (repeat + 1).astype(str) + ")")
    return names.mask(is_in_one_run.groupby(places).transform("all"), by_place)


def _names(table: pd.DataFrame, labels: list[str], places: pd.Series | None = None) -> pd.Series:
    """With ``places``, a label is spelt out only where all the rows in one place agree on it."""
    names = pd.Series("", index=table.index)
    for label in labels:
        words = table[label].map(_short)
        if pd.api.types.is_numeric_dtype(table[label]):
            words = f"{label} = " + words
        if places is not None:
            is_agreed = words.groupby(places).transform("nunique") == 1
            words = words.where(is_agreed, f"each run's {label}")
        names = names + ", " + words
    return names.str.removeprefix(", ")


def _short(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _is_wide(values: pd.Series) -> bool:
    return bool(0 < values.min() <= values.max() / 100)


def _is_spaced_by_ratio(values: pd.Series) -> bool:
    return _is_wide(values) and bool(values.median() < values.max() / 8)
