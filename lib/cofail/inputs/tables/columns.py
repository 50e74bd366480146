"""A column of a data file, whose cells remember where they came from."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.status_words import squeezed
from cofail.inputs.numbers import spelled
from cofail.inputs.text import InputError, keyword, tidy
from cofail.numerics.arrays import Array

_PLAIN_NUMBERS = re.compile(r"(?:-?[0-9]{1,99}(?:\.[0-9]*)?(?:e[+-]?[0-9]{1,2})?\n)*+")
_UNTIDY = ("  ", " |", "| ", *"\t\n\r\v\f\x1c\x1d\x1e\x1f")
_SPREADSHEET_ERROR = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)|Err:\d+")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, though it is not empty. It matters only if its column is used."""

    problem: str


@dataclass(frozen=True, eq=False)
class Column:
    """Row ``rows[i]`` of the file holds ``values[codes[i]]``, so work is done once for each value.

    A value is tidy text, a number, a date or a duration.
    """

    path: Path
    rows: Array
    heading: str
    codes: Array
    values: list[Any]
    is_merged: bool = field(default=False, kw_only=True)

    def error(self, index: int, problem: str) -> InputError:
        where = f"row {self.rows[index]}, column {self.heading!r}"
        return InputError(f"{self.path}, {where}: {problem}")

    def require(self, valid: Any, problem: str) -> None:
        """Refuse the first row that is not ``valid``; ``{}`` in ``problem`` is its cell."""
        if not np.all(valid):
            index = int(np.argmin(valid))
            cell = _text(self.values[self.codes[index]])
            raise self.error(index, problem.replace("{}", f"{cell!r:.80}"))

    def require_readable(self) -> None:
        for code, value in enumerate([] if self.is_plain else self.values):
            if isinstance(value, Unreadable):
                self.require(self.codes != code, value.problem)
            elif isinstance(value, str) and _SPREADSHEET_ERROR.fullmatch(value):
                self.require(self.codes != code, "{} is a spreadsheet's error, not a value")

    def by_row(self, of_values: Sequence[Any], dtype: Any = None) -> Array:
        return np.array(of_values, dtype=dtype)[self.codes]

    def with_values(self, values: list[Any]) -> "Column":
        return Column(self.path, self.rows, self.heading, self.codes, values)

    @cached_property
    def texts(self) -> list[str]:
        return list(map(_text, self.values))

    @cached_property
    def words(self) -> list[str]:
        return list(map(word, self.texts))

    def holds(self, words: Collection[str]) -> Array:
        return self.by_row([own in words for own in self.words])

    @cached_property
    def is_blank(self) -> Array:
        return self.by_row([value == "" for value in self.values])

    @cached_property
    def labels(self) -> Array:
        """Texts that differ only in letter case or a final stop are one, as most often spelt."""
        codes, names = self.distinct_labels
        return names[codes]

    @cached_property
    def distinct_labels(self) -> tuple[Array, Array]:
        """Each row's position among the different `labels`, and those."""
        # One call for all, which is several times as fast as one for each.
        joined = "\0".join((text.rstrip(".") or text).replace("\0", "") for text in self.texts)
        keys = pd.factorize(np.array(keyword(joined).split("\0"), dtype=object))[0]
        by_use = np.argsort(-np.bincount(self.codes, minlength=len(keys)), kind="stable")
        usual = by_use[np.unique(keys[by_use], return_index=True)[1]]
        return keys[self.codes], np.array(self.texts, dtype=object)[usual]

    def spelled(self, decimal: str) -> Array:
        """Each value as a number with this decimal mark; nan where it is none."""
        if decimal == "." and self.is_plain:
            return np.array(["nan" if value == "" else value for value in self.values], dtype=float)
        return np.array([_number(value, decimal) for value in self.values], dtype=float)

    @cached_property
    def is_plain(self) -> bool:
        """Digits and points alone, which NumPy reads ten times as fast."""
        try:
            return bool(_PLAIN_NUMBERS.fullmatch("\n".join([*filter(None, self.values), ""])))
        except TypeError:
            return False

    @cached_property
    def amounts(self) -> Array | None:
        """The rows as numbers under either mark, with nan for a gap; None if they are not."""
        gaps = [value in ("", "*", "-", "NA", ".") for value in self.values]
        for decimal in ".,":
            if all(gaps) or _number(self.values[gaps.index(False)], decimal) is None:
                continue
            if (np.isfinite(numbers := self.spelled(decimal)) | gaps).all():
                return numbers[self.codes]
        return None


def column_of(path: Path, rows: Array, heading: str, cells: Array, is_merged: bool) -> Column:
    codes, raw = pd.factorize(cells, use_na_sentinel=False)
    joined = "|".join(["", *(cell for cell in raw.tolist() if isinstance(cell, str)), ""])
    if not joined.isascii() or any(
        mark in joined for mark in _UNTIDY
    ):  # Most long columns need no tidying.
        tidied = (tidy(cell) if isinstance(cell, str) else cell for cell in raw)
        repeats, raw = pd.factorize(np.fromiter(tidied, object, len(raw)), use_na_sentinel=False)
        codes = repeats[codes]
    return Column(path, rows, heading, codes, raw.tolist(), is_merged=is_merged)


def word(text: str) -> str:
    """For matching a code: 1, 1.0 and 1,0 are one word."""
    amount = spelled(text.replace(",", "."), ".") if text[-1:].isdigit() else None
    return squeezed(text) if amount is None else f"{amount + 0:.15g}"


def numbers(columns: Sequence[Column], decimal: str | None, delimiter: str | None) -> list[Array]:
    """The columns under the one decimal mark that fits them all. An empty cell gives nan."""

    def reading(mark: str) -> tuple[list[Array], int]:
        found = [column.spelled(mark) for column in columns]
        blanks = sum("" in column.values for column in columns)
        return found, sum(int(np.isnan(values).sum()) for values in found) - blanks

    mark = decimal or "."
    found, faults = reading(mark)
    # Commas between columns settle a doubt; semicolons put even 1.234 in doubt.
    if not decimal and (faults or (delimiter != "," and _could_be_commas(columns))):
        other, other_faults = reading(",")
        if other_faults < faults:
            mark, found = ",", other
        elif not faults:
            problem = (
                "{} may have a decimal mark or a thousands separator; set decimal to '.' or ','"
            )
            for column, one, two in zip(columns, found, other, strict=True):
                is_open = [delimiter == ";" or "," in text for text in column.texts]
                column.require(~column.by_row((np.abs(one - two) > 0) & is_open), problem)
    for column, values in zip(columns, found, strict=True):
        problem = f"{{}} is not a number with {mark!r} as its decimal mark"
        column.require(column.is_blank | ~np.isnan(values[column.codes]), problem)
    return [values[column.codes] for column, values in zip(columns, found, strict=True)]


def _could_be_commas(columns: Sequence[Column]) -> bool:
    return all(v == "" or _number(v, ",") is not None for c in columns for v in c.values)


def _number(value: Any, decimal: str) -> float | None:
    if isinstance(value, str):
        return spelled(value, decimal)
    return value if isinstance(value, int | float) else None


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Unreadable):
        return ""
    return f"{value:.15g}" if isinstance(value, int | float) else str(value)
