"""Finds the table in a text file or a workbook: its row of headings, and every column below."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cofail.inputs.cells import dates, delimited, workbooks
from cofail.inputs.cells.columns import GAPS, Column, column_of, text_of
from cofail.inputs.text import InputError, decode, encoding_of, read_bytes, tidy
from cofail.numerics.arrays import Array

MAX_DATA_BYTES = 300_000_000
MAX_ROWS = 2_000_000
_HEADER_WITHIN = 100
# A number in any spelling, perhaps with a short unit; or a duration in an ods file.
_NUMERAL = re.compile(r"[>≥=+\-−.,\s]*\d[\d\WeE]*\w{0,5}\s*|PT\d[\d.HMS]+")
# These can also be a unit's tag or name, and so are summaries only in the last row.
_SUMMARY_IF_LAST = re.compile(r"(b10|max|min)( life)?\W*$", re.IGNORECASE)
_SUMMARY = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sums?|mean|average|avg|median|summe|gesamt"
    r"|mtbf|mttf|maximum|minimum|std\.? ?dev"
    r"|(총|합|소|누) ?계|계|총합계?|평 ?균)"
    r"( (of )?(all|hours|time|days|units|count|rows|records|failures))? ?(\(.*\))?[ :.=]*"
    r"|\(?[\d,]+ (rows?|records?)\b[a-z .()]*",  # as a database ends its output
    re.IGNORECASE,
)
# The number of each row in the file, and the cells by their column's position.
Grid = tuple[Array, dict[int, Array]]


class _Header(NamedTuple):
    """A row as the headings. The greatest is taken, and of equals the first."""

    has_text_above_values: bool
    texts: int
    is_unlike_records: bool
    records_right_below: int
    width: int
    position: int


@dataclass(frozen=True, eq=False)
class Table:
    """``title`` is the text above the ``headings``. The cells are read when first needed."""

    path: Path
    headings: list[str]
    title: str
    has_values: bool
    grid: Callable[[], Grid]
    header_row: int
    sheet: str | None = None
    merged: Sequence[tuple[workbooks.Cell, workbooks.Cell]] = ()
    encoding: str | None = None
    delimiter: str | None = None

    @cached_property
    def columns(self) -> list[Column]:
        rows, cells = self._filled_rows()
        merged = self._unmerge(rows, cells)
        headings = dict(enumerate(self.headings))
        uses = Counter(heading.casefold() for heading in self.headings)
        columns = []
        for position, own in cells.items():
            heading = headings.get(position, "")
            if not heading:
                heading = f"column {position + 1}"
            elif uses[heading.casefold()] > 1:
                heading += f" (column {position + 1})"
            column = column_of(self.path, rows, heading, own, position in merged)
            if self.delimiter and position >= len(headings) and not column.is_blank.all():
                row = rows[np.argmin(column.is_blank)]
                raise InputError(f"{self.path}, {delimited.too_many_cells(row, self.delimiter)}")
            if headings.get(position) or not column.is_blank.all():
                columns.append(column)
        _refuse_summaries(columns)
        return columns

    def _filled_rows(self) -> Grid:
        """Those below the headings that have anything under one. Others are notes, or strays."""
        rows, cells = self.grid()
        if np.sum(rows > self.header_row) > MAX_ROWS:
            raise InputError(f"{self.path}: more than {MAX_ROWS:,} rows, the limit")
        is_filled = np.zeros(len(rows), dtype=bool)
        headed = [own for i, own in cells.items() if "".join(self.headings[i : i + 1])]
        for own in headed or cells.values():
            is_filled[~is_filled] = own[~is_filled] != ""
        is_filled &= rows > self.header_row
        if not is_filled.any():
            raise InputError(f"{self.path}: there are no records below row {self.header_row}")
        return rows[is_filled], {position: own[is_filled] for position, own in cells.items()}

    def _unmerge(self, rows: Array, cells: dict[int, Array]) -> set[int]:
        """Copy each cell that is merged down a column to its rows. The result is those columns."""
        positions = set()
        for (first, position), (last, _) in self.merged:
            start, end = np.searchsorted(rows, [first + 1, last + 2])
            if end - start > 1 and rows[start] == first + 1 and position in cells:
                cells[position][start:end] = cells[position][start]
                positions.add(position)
        return positions


def read_tables(path: Path, encoding: str | None, sheet: str | None) -> list[Table]:
    """The one of a text file, or that of each sheet which holds anything."""
    content = read_bytes(path, MAX_DATA_BYTES)
    if workbooks.is_workbook(content):
        pages = workbooks.pages(content, path, sheet)
        tables = [_of_page(path, name, page) for name, page in pages.items() if page.rows]
    else:
        encoding = encoding or encoding_of(content)
        text = decode(content, path, encoding)
        tables = [replace(_of_text(path, text), encoding=encoding)] if text.strip() else []
    if not tables:
        raise InputError(f"{path}: the file is empty")
    return tables


def _of_text(path: Path, text: str) -> Table:
    """Under the delimiter that gives the best row of headings."""
    if re.match(r"\s*<(\?xml|html|table|!doctype)", text[:200], re.IGNORECASE):
        raise InputError(f"{path}: this is a web page or XML; save it as CSV or xlsx")
    tops = {x: delimited.top_rows(text, x, _HEADER_WITHIN) or [[]] for x in delimited.DELIMITERS}
    delimiter = max(tops, key=lambda own: _best_header(tops[own])[:-1])
    width = max(map(len, tops[delimiter]))

    def grid() -> Grid:
        most_rows = _HEADER_WITHIN + MAX_ROWS + 1
        columns = delimited.columns_of(text, path, delimiter, max(width, 1), most_rows)
        return 1 + np.arange(len(columns[0])), dict(enumerate(columns))

    return replace(_table(path, dict(enumerate(tops[delimiter])), grid), delimiter=delimiter)


def _of_page(path: Path, name: str, page: workbooks.Page) -> Table:
    top = dict(itertools.islice(page.rows.items(), _HEADER_WITHIN))
    table = _table(path, top, partial(_grid_of, page))
    return replace(table, sheet=name, merged=page.merged)


def _grid_of(page: workbooks.Page) -> Grid:
    rows = list(page.rows.values())
    used = sorted({i for cells in rows for i, cell in enumerate(cells) if cell != ""})
    columns = {i: np.fromiter((x[i] if i < len(x) else "" for x in rows), object) for i in used}
    return 1 + np.array(list(page.rows)), columns


def _table(path: Path, top: dict[int, list[Any]], grid: Callable[[], Grid]) -> Table:
    """``top`` has the first rows, by their number from 0."""
    rows = list(top.values())
    header = _best_header(rows)
    number = list(top)[header.position] + 1
    headings = [tidy(text_of(cell)) for cell in rows[header.position]]
    has_values = any(_is_value(cell) for cells in rows for cell in cells)
    if has_values and not header.has_text_above_values:  # Its first row is a record.
        number, headings = 0, [""] * max(map(len, rows))
    title = " ".join(text_of(cell) for cells in rows[: header.position] for cell in cells)
    return Table(path, headings, title, has_values, grid, number)


def _best_header(rows: list[list[Any]]) -> _Header:
    """The headings are the row with the most text, if some of it stands above numbers or dates."""
    found = []
    used: set[int] = set()
    below: set[int] = set()
    seen: set[tuple[int, Any]] = set()
    records = 0
    for position, cells in reversed(list(enumerate(rows))):
        filled = {i for i, cell in enumerate(cells) if not isinstance(cell, str) or tidy(cell)}
        values = {i for i in filled if _is_value(cells[i]) or cells[i] in GAPS}
        # A title may have commas of its own, so only text above the records' columns counts.
        texts = (filled - values) & (used or filled)
        # A record with a word for its age shares its other words with later ones. Repeated
        # headings share all theirs.
        own = {(i, cells[i]) for i in texts}
        is_unlike = own <= seen or own.isdisjoint(seen)
        rank = bool(texts & below), len(texts), is_unlike, records
        found.append(_Header(*rank, len(cells), position))
        seen |= own
        below |= values
        used |= filled if values else set()
        if filled:  # One row with a number may be a title's date, and two are records.
            records = min(records + 1, 2) if values else 0
    return max(reversed(found), key=lambda header: header[:4])


def _is_value(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(_NUMERAL.fullmatch(cell)) or dates.is_date(cell)


def is_summary(value: Any) -> bool:
    return isinstance(value, str) and _SUMMARY.fullmatch(value) is not None


def _refuse_summaries(columns: list[Column]) -> None:
    """A row of totals says so in its first cell that is not empty."""
    is_first = np.ones(len(columns[0].rows), dtype=bool)
    for column in columns:
        if not is_first.any():
            break
        if column.amounts is None:
            is_total = is_first & column.by_row(list(map(is_summary, column.values)))
            column.require(~is_total, "{} is a summary, not a record; delete its row")
            last = column.texts[column.codes[-1]]
            if is_first[-1] and _SUMMARY_IF_LAST.match(last):
                raise column.error(-1, f"{last!r} looks like a summary; delete it, or move it up")
        is_first &= column.is_blank
