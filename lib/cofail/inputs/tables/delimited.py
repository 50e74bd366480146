"""The rows of a text file, under a given delimiter."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

Rows = Iterator[tuple[int, Sequence[Any]]]
# The first never occurs, so that a lone column may hold decimal commas.
DELIMITERS = ("\0", ",", ";", "\t", "|")
_MANY_ROWS = 20_000
_NUMERAL = re.compile(r'[\s"]*[+-]?\d[\d.,:/ +eE-]*[\s"]*')


def rows_of(lines: Sequence[str], delimiter: str, path: Path) -> Rows:
    """Each row with the number of its first line."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start:
                _check_quotes(lines[start - 1 : reader.line_num], delimiter, row)
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        problem = "a quote is not closed, or a cell is too long" if "limit" in str(error) else error
        raise InputError(f"{path}, row {start}: {problem}") from None


def regular_grid(lines: Sequence[str], delimiter: str, width: int) -> list[Array] | None:
    """The cells by column, if there are many rows, all full and without quotes.

    pandas reads those three times as fast, but cannot tell a short row from empty cells.
    """
    if len(lines) < _MANY_ROWS or delimiter == DELIMITERS[0]:
        return None
    text = "".join(lines).rstrip("\n")
    rows = text.count("\n") + 1
    if '"' in text or text.count(delimiter) != rows * (width - 1):
        return None
    options: dict[str, Any] = {"na_filter": False, "skip_blank_lines": False, "dtype": object}
    try:
        table = pd.read_csv(io.BytesIO(text.encode()), sep=delimiter, header=None, **options)
    except ValueError:  # A long row hid a short one.
        return None
    return (
        [cells.to_numpy() for _, cells in table.items()] if table.shape == (rows, width) else None
    )


def _check_quotes(lines: Sequence[str], delimiter: str, row: Sequence[str]) -> None:
    """An open quote swallows the records after it. A real note is closed, and holds none."""
    numeric = [i for i, cell in enumerate(row) if _NUMERAL.fullmatch(cell)]

    def is_record(line: str) -> bool:
        cells = line.split(delimiter)
        fits = len(row) <= len(cells) <= len(row) + 1
        return fits and bool(numeric) and all(_NUMERAL.fullmatch(cells[i]) for i in numeric)

    closed = [re.sub(f'" +(?=[{delimiter}\n])', '"', line) for line in lines]
    try:
        next(csv.reader(closed, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise csv.Error("a quote is not closed") from None
    if any(map(is_record, itertools.islice(lines, 1, None))):
        raise csv.Error("a quote is not closed")
