"""A column of a data file, whose cells remember where they came from."""

import datetime
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.status_words import squeezed
from cofail.inputs.numbers import spelled
from cofail.inputs.text import InputError, keyword, tidy
from cofail.numerics.arrays import Array

# What programs write where a number or a date is missing, or has no end.
GAPS = frozenset(["", "*", "-", ".", "NA", "NULL", "inf", "Inf", "INF", "∞", "-inf", "-Inf"])
_AT_LEAST = re.compile(r"(.*\d) ?\+|[>≥]=? ?(\d.*)")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|PT(\d+)H(\d+)M([\d.]+)S", re.ASCII)
_PLAIN_NUMBERS = re.compile(r"(?:(?:-?[0-9]{1,99}(?:\.[0-9]*)?(?:e[+-]?[0-9]{1,2})?)?\n)*+")
_UNTIDY = ("  ", " |", "| ", *"\t\n\r\v\f\x1c\x1d\x1e\x1f")
_SPREADSHEET_ERROR = re.compile(r"#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)|Err:\d+")


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, though it is not empty. It matters only if its column is used."""

    problem: str


NEVER_RUN = Unreadable("the formula has no saved result; open the file, recalculate and save")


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
    is_merged: bool = False
    # The values as numbers or days, by decimal mark or order of dates. Each answer to a question
    # is tried on the same cells.
    parsed: dict[str, Array] = field(default_factory=dict, repr=False)

    def error(self, index: int, problem: str) -> InputError:
        where = f"row {self.rows[index]}, column {self.heading!r}"
        return InputError(f"{self.path}, {where}: {problem}")

    def require(self, valid: Any, problem: str) -> None:
        """Refuse the first row that is not ``valid``; ``{}`` in ``problem`` is its cell."""
        if not np.all(valid):
            index = int(np.argmin(valid))
            cell = text_of(self.values[self.codes[index]])
            raise self.error(index, problem.replace("{}", f"{cell!r:.80}"))

    def require_readable(self) -> None:
        for code, value in enumerate([] if self._is_plain else self.values):
            if isinstance(value, Unreadable):
                self.require(self.codes != code, value.problem)
            elif isinstance(value, str) and _SPREADSHEET_ERROR.fullmatch(value):
                self.require(self.codes != code, "{} is a spreadsheet's error, not a value")

    def by_row(self, of_values: Sequence[Any] | Array, dtype: Any = None) -> Array:
        return np.asarray(of_values, dtype=dtype)[self.codes]

    @cached_property
    def texts(self) -> list[str]:
        return list(map(text_of, self.values))

    @cached_property
    def words(self) -> list[str]:
        return list(map(word, self.texts))

    def holds(self, words: Collection[str]) -> Array:
        return self.by_row([own in words for own in self.words])

    @cached_property
    def is_blank(self) -> Array:
        return self.codes == (self.values.index("") if "" in self.values else -1)

    @property
    def is_unique(self) -> bool:
        """Whether no two rows have the same value."""
        return len(self.values) == len(self.codes)

    @property
    def first(self) -> Any:
        """The first value that is no gap, which tells what sort of column this is."""
        return next((value for value in self.values if value not in GAPS), "")

    @cached_property
    def has_digits(self) -> bool:
        """Whether any value starts as a number does. One bad cell does not hide such a column."""
        return any(text_of(value).lstrip("+-.,>≥= ")[:1].isdigit() for value in self.values)

    @cached_property
    def labels(self) -> Array:
        """Texts that differ only in letter case or a final stop are one, as most often spelt."""
        # One call for all, which is several times as fast as one for each.
        joined = "\0".join(text.rstrip(".") or text for text in self.texts)
        keys = pd.factorize(np.array(keyword(joined).split("\0"), dtype=object))[0]
        by_use = np.argsort(-np.bincount(self.codes, minlength=len(keys)), kind="stable")
        usual = by_use[np.unique(keys[by_use], return_index=True)[1]]
        return np.array(self.texts, dtype=object)[usual][keys[self.codes]]

    @cached_property
    def bare(self) -> "Column":
        """The same with every gap empty, and with ``300+`` or ``>300`` as 300."""
        if self._is_plain:
            return self
        return replace(self, values=list(map(_bare, self.values)), parsed={})

    @cached_property
    def is_gap(self) -> Array:
        if self._is_plain:
            return self.is_blank
        return self.by_row([value == "" for value in self.bare.values])

    @cached_property
    def is_more(self) -> Array:
        """The rows written as ``300+`` or ``>300``."""
        if self._is_plain:
            return np.zeros(len(self.codes), dtype=bool)
        pairs = zip(self.values, self.bare.values, strict=True)
        return self.by_row([bare != "" and bare != value for value, bare in pairs])

    @property
    def is_clock(self) -> bool:
        """Whether it holds ``h:mm``, or a spreadsheet's durations."""
        first = next((value for value in self.bare.values if value not in ("", "0", 0)), "")
        return _clock_hours(first) is not None

    def numbers(self, decimal: str) -> Array:
        """The rows under this decimal mark, or in hours if `is_clock`; nan where there is none."""
        if decimal not in self.parsed:
            found: list[Any]
            if decimal == "." and self._is_plain:  # NumPy reads these ten times as fast.
                found = [value or "nan" for value in self.values]
            elif self.is_clock:
                found = [0 if x in ("0", 0) else _clock_hours(x) for x in self.bare.values]
            else:
                found = [_number(value, decimal) for value in self.bare.values]
            self.parsed[decimal] = self.by_row(found, float)
        return self.parsed[decimal]

    def is_misspelt(self, decimal: str) -> Array:
        """The rows that are neither a gap nor a number."""
        return np.isnan(self.numbers(decimal)) & ~self.is_gap

    @cached_property
    def amounts(self) -> Array | None:
        """The rows as `numbers` under a mark that fits them all; None if no mark does."""
        first = _bare(self.first)
        for decimal in ".,":
            is_number = _number(first, decimal) is not None or _clock_hours(first) is not None
            if is_number and not self.is_misspelt(decimal).any():
                return self.numbers(decimal)
        return None

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers from 0, and perhaps gaps."""
        if self.amounts is None:
            return False
        return not ((self.amounts < 0) | (self.amounts % 1 > 0)).any()

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Whether it runs 1, 2, 3 or 0, 1, 2."""
        if not self.is_unique or self.amounts is None or len(self.values) < 3:
            return False
        return self.amounts[0] in (0, 1) and bool((np.diff(self.amounts) == 1).all())

    @cached_property
    def _is_plain(self) -> bool:
        """Whether it is text of digits and points alone."""
        try:
            joined = "\n".join([*self.values, ""])
        except TypeError:  # A workbook's numbers and dates are no text.
            return False
        return bool(_PLAIN_NUMBERS.fullmatch(joined))


def column_of(path: Path, rows: Array, heading: str, cells: Array, is_merged: bool) -> Column:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    values = distinct.tolist()
    is_text = pd.api.types.infer_dtype(distinct) == "string"
    joined = "|".join(["", *(values if is_text else map(text_of, values)), ""])
    # Most long columns need no tidying, and one look at all their text shows that.
    if not joined.isascii() or any(mark in joined for mark in _UNTIDY):
        tidied = (tidy(value) if isinstance(value, str) else value for value in values)
        repeats, distinct = pd.factorize(np.fromiter(tidied, object), use_na_sentinel=False)
        codes, values = repeats[codes], distinct.tolist()
    return Column(path, rows, heading, codes, values, is_merged)


def word(text: str) -> str:
    """For matching a code: 1, 1.0 and 1,0 are one word."""
    amount = spelled(text.replace(",", "."), ".") if text[-1:].isdigit() else None
    return squeezed(text) if amount is None else f"{amount + 0:.15g}"


def text_of(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Unreadable):
        return ""
    return f"{value:.15g}" if isinstance(value, int | float) else str(value)


def _bare(value: Any) -> Any:
    if isinstance(value, str) and (match := _AT_LEAST.fullmatch(value)):
        return match[1] or match[2]
    return "" if value in GAPS else value


def _number(value: Any, decimal: str) -> float | None:
    if isinstance(value, str):
        return spelled(value, decimal)
    return value if isinstance(value, int | float) else None


def _clock_hours(value: Any) -> float | None:
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(hours=1)
    if not isinstance(value, str) or not (match := _CLOCK.fullmatch(value)):
        return None
    parts = match.groups()[:3] if match[1] else match.groups()[3:]
    return sum(float((part or "0").replace(",", ".")) / 60**i for i, part in enumerate(parts))
