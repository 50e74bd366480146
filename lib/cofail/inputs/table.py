"""CSV, TSV and xlsx files as columns of cells that remember where they came from."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cofail.inputs.numbers import spelled
from cofail.inputs.text import InputError, decode, keyword, read_bytes, tidy
from cofail.numerics.arrays import Array

MAX_DATA_BYTES = 100_000_000
MAX_ROWS = 2_000_000
_MAX_UNPACKED_BYTES = 500_000_000
_HEADER_WITHIN = 100
_SUMMARY_WORDS = {"total", "grand total", "subtotal", "sum", "mean", "average", "합계", "평균"}
# The first never occurs, so that a lone column may hold decimal commas.
_DELIMITERS = ("\0", ",", ";", "\t", "|")
_Rows = Iterator[tuple[int, Sequence[Any]]]


@dataclass(frozen=True)
class Table:
    """``cells`` and ``headings`` go by our column names. A cell is a number or tidy text."""

    path: Path
    rows: list[int]
    cells: dict[str, list[Any]]
    headings: dict[str, str]
    other_headings: list[str]
    delimiter: str | None

    def error(self, column: str, index: int, problem: str) -> InputError:
        where = f"row {self.rows[index]}, column {self.headings[column]!r}"
        return InputError(f"{self.path}, {where}: {problem}")

    def require(self, column: str, valid: Any, problem: str) -> None:
        """Refuse the first row that is not ``valid``; ``{}`` in ``problem`` is its cell."""
        if not np.all(valid):
            index = int(np.argmin(valid))
            raise self.error(column, index, problem.replace("{}", repr(self.text(column)[index])))

    def text(self, column: str) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in self.cells[column]]

    def numbers(self, columns: Sequence[str], decimal: str | None) -> list[Array]:
        """The columns as numbers, under the one decimal mark that fits them all."""
        texts = {cell for column in columns for cell in self.cells[column] if isinstance(cell, str)}
        marks = [decimal] if decimal else [".", ","]
        readings = {mark: {text: spelled(text, mark) for text in texts} for mark in marks}
        mark = min(marks, key=lambda mark: list(readings[mark].values()).count(None))
        parsed = []
        for column in columns:
            cells = self.cells[column]
            self.require(column, [cell != "" for cell in cells], "the value is missing")
            values = [readings[mark].get(cell, cell) for cell in cells]
            problem = f"{{}} is not a number with {mark!r} as its decimal mark"
            self.require(column, [value is not None for value in values], problem)
            parsed.append(np.array(values, dtype=float))
        if not decimal and None not in readings[","].values() and mark == ".":
            self._refuse_ambiguity(columns, readings)
        return parsed

    def _refuse_ambiguity(self, columns: Sequence[str], readings: dict[str, dict]) -> None:
        """Both conventions fit. Commas between columns settle it; semicolons put 1.234 in doubt."""
        if self.delimiter == ",":
            return
        doubtful = {
            text
            for text, value in readings["."].items()
            if value != readings[","][text] and ("," in text or self.delimiter == ";")
        }
        for column in columns:
            problem = (
                "{} may have a decimal mark or a thousands separator; set decimal to '.' or ','"
            )
            self.require(column, [cell not in doubtful for cell in self.cells[column]], problem)


def read_table(
    path: Path,
    wanted: Mapping[str, Sequence[str]],
    required: Sequence[str],
    encoding: str | None,
    sheet: str | None,
) -> Table:
    """``wanted`` gives the headings under which each of our columns may stand."""
    content = read_bytes(path, MAX_DATA_BYTES)
    sources: dict[str, _Rows]
    if is_workbook := content.startswith(b"PK\x03\x04"):
        sources = _sheets(content, path, sheet)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or a password-protected workbook; save it as xlsx"
        )
    else:
        text = decode(content, path, encoding)
        sources = {delimiter: _lines(text, delimiter, path) for delimiter in _DELIMITERS}

    found = {name: _find_header(rows, wanted, required) for name, rows in sources.items()}
    usable = [name for name, header in found.items() if not header.missing]
    if not usable:
        closest = min(found.values(), key=lambda header: (len(header.missing), -len(header.cells)))
        names = ", ".join(repr(wanted[column][0]) for column in closest.missing)
        seen = (
            f"row {closest.row} has {closest.cells!r:.300}"
            if closest.cells
            else "the file is empty"
        )
        raise InputError(f"{path}: no column {names}; {seen}. Name your columns with `columns`")
    if is_workbook and len(usable) > 1:
        raise InputError(f"{path}: the sheets {usable} all have these columns; choose with `sheet`")
    source = max(usable, key=lambda name: len(found[name].cells))
    return _collect(path, found[source], wanted, None if is_workbook else source)


@dataclass(frozen=True)
class _Header:
    row: int
    cells: list[str]
    missing: list[str]
    below: _Rows


def _find_header(
    rows: _Rows, wanted: Mapping[str, Sequence[str]], required: Sequence[str]
) -> _Header:
    best = _Header(0, [], list(required), rows)
    try:
        for number, row in itertools.islice(rows, _HEADER_WITHIN):
            cells = ["" if cell is None else tidy(cell) for cell in row]
            present = set(map(keyword, cells))
            missing = [c for c in required if present.isdisjoint(map(keyword, wanted[c]))]
            if (len(missing), -sum(map(bool, cells))) < (
                len(best.missing),
                -sum(map(bool, best.cells)),
            ):
                best = _Header(number, cells, missing, rows)
            if not missing:
                break
    except InputError:
        pass  # Quotes make no sense under this delimiter, so it is not the file's.
    return best


def _collect(
    path: Path, header: _Header, wanted: Mapping[str, Sequence[str]], delimiter: str | None
) -> Table:
    keys, positions = list(map(keyword, header.cells)), {}
    for column, headings in wanted.items():
        matches = [i for i, key in enumerate(keys) if key in map(keyword, headings)]
        exact = [i for i in matches if keys[i] == keyword(headings[0])]
        if len(matches := exact or matches) > 1:
            names = [header.cells[i] for i in matches]
            raise InputError(
                f"{path}, row {header.row}: the columns {names} could each be {column!r}"
            )
        if matches:
            positions[column] = matches[0]
    if len(set(positions.values())) < len(positions):
        raise InputError(f"{path}: `columns` gives one column of the file two meanings")
    table = Table(
        path,
        [],
        {column: [] for column in positions},
        {column: header.cells[i] for column, i in positions.items()},
        [cell for i, cell in enumerate(header.cells) if cell and i not in positions.values()],
        delimiter,
    )
    for number, row in header.below:
        if all(cell is None or not tidy(cell) for cell in row):
            continue
        first = next(tidy(cell) for cell in row if cell is not None and tidy(cell))
        if first.casefold().rstrip(":") in _SUMMARY_WORDS:
            raise InputError(
                f"{path}, row {number}: {first!r} is a summary, not a record; delete it"
            )
        table.rows.append(number)
        if len(table.rows) > MAX_ROWS:
            raise InputError(f"{path}: more than {MAX_ROWS:,} rows, the limit")
        if delimiter and any(map(tidy, row[len(keys) :])):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {len(keys)} headings; "
                f"quote any value that contains {delimiter!r}"
            )
        for column, i in positions.items():
            if delimiter and i >= len(row):
                raise table.error(column, -1, "the row ends before this column")
            cell = row[i] if i < len(row) else None
            if cell is _UNCALCULATED:
                raise table.error(
                    column, -1, "the formula has no saved result; recalculate and save"
                )
            is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
            table.cells[column].append(cell if is_number else "" if cell is None else tidy(cell))
    if not table.rows:
        raise InputError(f"{path}: there are no records below the headings in row {header.row}")
    return table


def _lines(text: str, delimiter: str, path: Path) -> _Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # An open quote swallows the records after it; a real note in quotes is closed.
            if reader.line_num > start and any(_looks_like_records(c, delimiter, row) for c in row):
                raise csv.Error("a quote is not closed")
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {start}: {error}") from None


def _looks_like_records(cell: str, delimiter: str, row: list[str]) -> bool:
    return any(line.count(delimiter) >= len(row) - 1 for line in cell.split("\n")[1:] if line)


_UNCALCULATED = object()


def _sheets(content: bytes, path: Path, sheet: str | None) -> dict[str, _Rows]:
    import openpyxl  # slow to import, and seldom needed

    def rows(name: str) -> _Rows:
        for book in books:
            book[name].reset_dimensions()  # Some programs record too small a range.
        try:
            pairs = zip(*(book[name].iter_rows() for book in books), strict=True)
            for number, (values, formulas) in enumerate(pairs, start=1):
                yield number, list(map(_saved_value, values, formulas))
        except (SyntaxError, ValueError, zipfile.BadZipFile) as error:
            raise InputError(f"{path}: sheet {name!r} is damaged ({error})") from None

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise ValueError(
                    f"it unpacks to more than {_MAX_UNPACKED_BYTES:,} bytes, the limit"
                )
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
                for values in (True, False)
            ]
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as an xlsx workbook: {error}") from None
    names = [page.title for page in books[0].worksheets]
    if not (chosen := [name for name in names if sheet is None or keyword(name) == keyword(sheet)]):
        raise InputError(f"{path}: there is no sheet {sheet!r}, only {names}")
    return {name: rows(name) for name in chosen}


def _saved_value(saved: Any, written: Any) -> Any:
    is_uncalculated = saved.value is None and written.data_type == "f" and saved.data_type != "str"
    return _UNCALCULATED if is_uncalculated else saved.value
