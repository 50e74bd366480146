"""The cells of a text file, under a given delimiter."""

import csv
import io
import itertools
import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

# The first never occurs, so that a lone column may hold decimal commas.
DELIMITERS = ("\x1f", "\t", ";", "|", ",")
_TOP_CHARACTERS = 1_000_000


def top_rows(text: str, delimiter: str, count: int) -> list[list[str]]:
    rows: list[list[str]] = []
    lines = io.StringIO(text[:_TOP_CHARACTERS])
    with suppress(csv.Error):  # If this is the file's delimiter, `columns_of` says what is wrong.
        rows.extend(
            itertools.islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), count)
        )
    return rows


def columns_of(text: str, path: Path, delimiter: str, width: int, most_rows: int) -> list[Array]:
    """Every row of the file, blank ones too, so that a position is a row's number."""
    try:
        grid = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            nrows=most_rows,
        )
    except pd.errors.ParserError as error:
        raise InputError(f"{path}, {_in_our_words(str(error), delimiter)}") from None
    return [cells.to_numpy() for _, cells in grid.items()]


def too_many_cells(row: int, delimiter: str) -> str:
    return (
        f"row {row}: there are more cells than headings; quote any value with {delimiter!r} in it"
    )


def _in_our_words(problem: str, delimiter: str) -> str:
    if found := re.search(r"fields in line (\d+)", problem):
        return too_many_cells(int(found[1]), delimiter)
    if found := re.search(r"string starting at row (\d+)", problem):
        return f"row {int(found[1]) + 1}: a quote is not closed"
    return problem
