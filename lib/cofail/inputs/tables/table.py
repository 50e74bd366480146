"""Finds the table in a text file or a workbook: its row of headings, and every column below."""

import io
import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cofail.inputs.tables import workbooks
from cofail.inputs.tables.columns import Column, Unreadable, column_of
from cofail.inputs.tables.delimited import DELIMITERS, Rows, regular_grid, rows_of
from cofail.inputs.text import InputError, decode, read_bytes, tidy
from cofail.numerics.arrays import Array

MAX_DATA_BYTES = 300_000_000
MAX_ROWS = 2_000_000
_HEADER_WITHIN = 100
LONE_LIST = "time (no heading)"
# "120,1" may be an age and a status, so a comma must be followed by more than one digit.
_AGE = re.compile(r">? ?\d[\d.:]*(,\d\d+)*(\.\d+)?([eE][+-]?\d+)? ?\+?")
CUT_SHORT = Unreadable("the row ends before this column")
_SUMMARY = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sums?|mean|average|avg|median|summe|gesamt"
    r"|(총|합|소|누) ?계|계|총합계?|평 ?균)"
    r"( (of )?(all|hours|time|days|units|count|rows|records|failures))? ?(\(.*\))?[ :.=]*",
    re.IGNORECASE,
)


class Verdict(NamedTuple):
    """On a row as headings: what it lacks, how many it knows, and whether by our own names."""

    missing: list[str]
    known: int
    is_exact: bool = False


Judge = Callable[[Sequence[str]], Verdict]
Top = list[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class Table:
    """``rival_sheets`` also seem to hold records, and ``title`` is the text above the headings."""

    path: Path
    header_row: int
    columns: list[Column]
    delimiter: str | None
    rival_sheets: list[str]
    title: str


@dataclass(frozen=True)
class _Header:
    row: int
    cells: list[str]
    verdict: Verdict
    below: Rows
    title: str = ""

    @property
    def rank(self) -> tuple[int, int, int]:
        known = self.verdict.known
        # Among rows that could be the headings, the first is; among the others, the fullest.
        return (
            -len(self.verdict.missing),
            known,
            sum(map(bool, self.cells)) * bool(self.verdict.missing),
        )


class NoSuchColumnError(InputError):
    """``top`` holds the row most like headings, and a few rows below it."""

    top: Sequence[Sequence[str]] = ()


def read_table(
    path: Path, judges: Sequence[Judge], encoding: str | None, sheet: str | None
) -> Table:
    return find_table(path, judges, encoding, sheet).read()


def find_table(
    path: Path, judges: Sequence[Judge], encoding: str | None, sheet: str | None
) -> "Found":
    """Under the first of the ``judges`` that accepts some row as the headings."""
    content = read_bytes(path, MAX_DATA_BYTES)
    if is_workbook := workbooks.is_workbook(content):
        sources = workbooks.sheets(content, path, sheet)
    else:
        text = decode(content, path, encoding)
        if re.match(r"\s*<(\?xml|html|table|!doctype)", text[:200], re.IGNORECASE):
            raise InputError(f"{path}: this is a web page or XML; save it as CSV or xlsx")
        lines = io.StringIO(f"{text}\n", newline="\n").readlines()
        sources = {mark: (rows_of(lines, mark, path), workbooks.Extras()) for mark in DELIMITERS}
    tops = {name: _top(rows) for name, (rows, _) in sources.items()}
    for judge in judges:
        found = {name: _find_header(*top, judge) for name, top in tops.items()}
        if usable := [name for name, header in found.items() if not header.verdict.missing]:
            break
    else:
        found = {name: _lone_list(*top, judges[-1]) for name, top in tops.items()}
        usable = [name for name, header in found.items() if not header.verdict.missing]
        if not usable:
            raise _no_such_column(path, tops.values(), judges[0])
    if not is_workbook:
        mark = max(usable, key=lambda name: (found[name].rank, len(found[name].cells)))
        return Found(path, found[mark], mark, [], [], lines)
    name, *others = [name for name in usable if found[name].verdict.is_exact] or usable
    if others:
        raise InputError(f"{path}: the sheets {usable} all have these columns; choose with `sheet`")
    return Found(path, found[name], None, sources[name][1].merged, [n for n in usable if n != name])


@dataclass(frozen=True)
class Found:
    """A table whose headings are known, and whose rows can be read once."""

    path: Path
    header: _Header
    delimiter: str | None
    merged: list[Any]
    rival_sheets: list[str]
    lines: Sequence[str] = ()

    def read(self) -> Table:
        row, title, width = self.header.row, self.header.title, len(self.header.cells)
        is_within = len(self.lines) - row <= MAX_ROWS
        if is_within and (grid := regular_grid(self.lines[row:], self.delimiter or "", width)):
            numbers = row + 1 + np.arange(len(grid[0]))
        else:
            numbers, grid = _grid(self.path, self.header, self.delimiter)
        columns = _columns(self.path, self.header, numbers, grid or [], self.merged)
        return Table(self.path, row, columns, self.delimiter, self.rival_sheets, title)


def _no_such_column(path: Path, tops: Iterable[tuple[Top, Rows]], judge: Judge) -> InputError:
    headers = [(_find_header(top, rest, judge), top) for top, rest in tops]
    closest, top = max(headers, key=lambda found: (*found[0].rank[:2], len(found[0].cells)))
    seen = f"row {closest.row} has {closest.cells!r:.300}" if closest.cells else ""
    error = NoSuchColumnError(
        f"{path}: no column {', '.join(map(repr, closest.verdict.missing))}; "
        f"{seen or 'the file is empty'}. Name your columns with `columns`"
    )
    rows = (_texts(row) for number, row in top if number >= closest.row)
    error.top = [row for row in rows if any(row)][:10]
    return error


def is_summary(value: Any) -> bool:
    return isinstance(value, str) and _SUMMARY.fullmatch(value) is not None


def _top(rows: Rows) -> tuple[Top, Rows]:
    """The rows that may hold the headings, and the rest."""
    top: Top = []

    def then_fail(error: InputError) -> Rows:
        yield from ()
        raise error

    try:
        top.extend(itertools.islice(rows, _HEADER_WITHIN))
    except InputError as error:  # It matters only if this delimiter is the file's.
        rows = then_fail(error)
    return top, rows


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if isinstance(cell, Unreadable) else tidy(cell) for cell in row]


def _lone_list(top: Top, rows: Rows, judge: Judge) -> _Header:
    """One column of numbers with no heading gets the heading `LONE_LIST`."""
    notes = list(itertools.takewhile(lambda row: "".join(_texts(row[1]))[:1] in "#", top))
    title, top = " ".join(text for _, row in notes for text in _texts(row)), top[len(notes) :]
    filled = [cells for _, row in top if any(cells := _texts(row))]
    is_list = all(sum(map(bool, cells)) == 1 and _AGE.fullmatch(max(cells)) for cells in filled)
    if not filled or not is_list or len({cells.index(max(cells)) for cells in filled}) > 1:
        return _Header(0, [], judge([]), rows)
    cells = [LONE_LIST * bool(cell) for cell in filled[0]]
    return _Header(top[0][0] - 1, cells, judge(cells), itertools.chain(top, rows), title)


def _find_header(top: Top, rows: Rows, judge: Judge) -> _Header:
    headers, is_below_headings = [_Header(0, [], judge([]), rows)], False
    for position, (number, row) in enumerate(top, start=1):
        title = " ".join([headers[-1].title, *headers[-1].cells]).strip()[:1000]
        cells = _texts(row)
        verdict = judge(cells)
        # A record whose status is "end" must not pass for the headings.
        if is_below_headings and not verdict.is_exact and any(map(_AGE.fullmatch, cells)):
            verdict = judge([]) if not verdict.missing else verdict
        is_below_headings |= len(cells) > 1 and all(cell[:1].isalpha() for cell in cells)
        headers.append(
            _Header(number, cells, verdict, itertools.chain(top[position:], rows), title)
        )
        # A title may say "Time", but no record follows it; a second table must not hide the first.
        is_record = any(cell[:1].isdigit() for cell in cells) and headers[-1].verdict.missing
        before = headers[-2]
        if before.verdict.is_exact or (is_record and _heads(before, cells)):
            return before
    return max(headers, key=lambda header: header.rank)


def _heads(header: _Header, record: list[str]) -> bool:
    is_words = not any(cell[:1].isdigit() for cell in header.cells)
    return not header.verdict.missing and is_words and len(header.cells) == len(record)


def _columns(
    path: Path, header: _Header, numbers: Array, grid: list[Array], merged: list[Any]
) -> list[Column]:
    filled = np.zeros(len(numbers), dtype=bool)
    for cells in grid:
        open_rows = np.flatnonzero(~filled)
        filled[open_rows] = [not _is_blank(cell) for cell in cells[open_rows]]
    numbers, grid = numbers[filled], [cells[filled] for cells in grid]
    if not len(numbers):
        raise InputError(f"{path}: there are no records below the headings in row {header.row}")
    was_merged = set()
    for (first, position), (last, _) in merged:
        start, end = np.searchsorted(numbers, [first + 1, last + 2])
        if end - start > 1 and numbers[start] == first + 1 and position < len(grid):
            grid[position][start:end] = grid[position][start]
            was_merged.add(position)
    headings = itertools.chain(header.cells, itertools.repeat(""))
    columns = [
        column_of(path, numbers, heading or f"column {i + 1}", cells, i in was_merged)
        for i, (heading, cells) in enumerate(zip(headings, grid, strict=False))
        if heading or not all(map(_is_blank, cells))
    ]
    _refuse_summaries(columns)
    return columns


def _grid(path: Path, header: _Header, delimiter: str | None) -> tuple[Array, list[Array]]:
    """The row numbers, and the cells column by column."""
    numbers: list[int] = []
    grid: list[list[Any]] = [[] for _ in header.cells]
    while batch := list(itertools.islice(header.below, 500)):
        width = len(grid) if delimiter else max(len(grid), *(len(row) for _, row in batch))
        grid += [[""] * len(numbers) for _ in range(width - len(grid))]
        numbers += [number for number, _ in batch]
        rows = (
            row if len(row) == width else _fitted(path, n, row, width, delimiter)
            for n, row in batch
        )
        for cells, more in zip(grid, zip(*rows, strict=True), strict=True):
            cells += more
        if len(numbers) > MAX_ROWS + 1:  # A text file ends with an empty line.
            raise InputError(f"{path}: more than {MAX_ROWS:,} rows, the limit")
    return np.array(numbers, dtype=int), [np.fromiter(cells, object, len(cells)) for cells in grid]


def _fitted(
    path: Path, number: int, row: Sequence[Any], width: int, delimiter: str | None
) -> list[Any]:
    if any(map(tidy, row[width:])):
        raise InputError(
            f"{path}, row {number}: {len(row)} cells under {width} headings; "
            f"quote any value that contains {delimiter!r}"
        )
    return [*row[:width], *[CUT_SHORT if delimiter else ""] * (width - len(row))]


def _is_blank(cell: Any) -> bool:
    if not isinstance(cell, str):
        return cell is CUT_SHORT
    return not cell[:1].isalnum() and not tidy(cell)


def _refuse_summaries(columns: list[Column]) -> None:
    """A row of totals says so in its first cell that is not empty."""
    is_first = np.ones(len(columns[0].rows), dtype=bool)
    for column in columns:
        if not is_first.any():
            break
        if not column.is_plain:
            is_total = is_first & column.by_row(list(map(is_summary, column.values)))
            column.require(~is_total, "{} is a summary, not a record; delete its row")
        is_first &= column.is_blank
