"""Cells as days since 1970, under a stated order of day, month and year."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cofail.inputs.cells.columns import Column, text_of
from cofail.numerics.arrays import Array

ORDERS = ("dmy", "mdy", "ymd")
# Three fields and perhaps a time. pandas would also take "3" or "May", and make up the rest.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_NUMBER = r"\d{1,4}(?:st|nd|rd|th)?"
_DATE = re.compile(
    rf"(?i)(?:\d{{1,4}}[-/.] ?\d\d?[-/.] ?|(?:{_NUMBER}[-/. ]+{_MONTH}|{_MONTH}[-/. ]+{_NUMBER})"
    r"[-/., ]+)\d{1,4}\.?(?:,?[ T]\d\d?:[\w:.+\- ]+)?$|(?:19|20)\d{6}$"
)
# Only three numbers that start with no full year can be read in several orders.
_OPEN_ORDER = re.compile(r"^(\d\d?)[-/. ]+\d\d?[-/. ]+\d")
_EPOCH, _DAY = np.datetime64(0, "s"), np.timedelta64(1, "D")


def is_date(value: Any) -> bool:
    """Whether it is written as a date. 20240331 is not, though `days` reads it."""
    if isinstance(value, str):
        return not value.isdigit() and bool(_DATE.match(_western(value)))
    return isinstance(value, datetime.date)


def days(column: Column, order: str) -> Array:
    """Each row; nan where it is a gap, or no date in this order."""
    if order not in column.parsed:
        column.parsed[order] = column.by_row(_days(column.values, order))
    return column.parsed[order]


def fitting_orders(columns: Sequence[Column]) -> list[str]:
    """Those that read the most cells. Of orders that give the same days, only the first."""
    if not any(_OPEN_ORDER.match(text) for column in columns for text in column.texts):
        return ["ymd"]
    found = {order: np.concatenate([days(c, order) for c in columns]) for order in ORDERS}
    fewest = min(np.isnan(own).sum() for own in found.values())
    distinct: dict[bytes, str] = {}
    for order, own in found.items():
        if np.isnan(own).sum() == fewest:
            distinct.setdefault(np.nan_to_num(own).tobytes(), order)
    return list(distinct.values())


def possible_days(column: Column) -> list[Array]:
    """The rows under each order that reads them all, if the column holds dates."""
    if not is_date(column.first):
        return []
    found = [days(column, order) for order in fitting_orders([column])]
    return [own for own in found if (column.is_gap | ~np.isnan(own)).all()]


def one_day(value: Any, order: str) -> float:
    return float(_days([value], order)[0])


def as_date(day: float) -> str:
    return str(np.datetime64(int(np.floor(day)), "D"))


def _days(values: Sequence[Any], order: str) -> Array:
    texts = pd.Series([_western(text_of(value)) for value in values], dtype=object)
    texts = texts.where(texts.str.match(_DATE.pattern))
    leading = texts.str.extract(_OPEN_ORDER)[0].astype(float)
    found = np.full(len(texts), np.nan)
    for is_open in (False, True):
        rows = (leading.notna() == is_open).to_numpy()
        moments = pd.to_datetime(
            texts[rows],
            format="mixed",
            dayfirst=is_open and order == "dmy",
            yearfirst=is_open and order == "ymd",
            errors="coerce",
            utc=True,
        )
        if is_open:  # pandas takes the order as a wish, and tries another where it fails.
            first = {"d": moments.dt.day, "m": moments.dt.month, "y": moments.dt.year % 100}
            moments = moments.where(first[order[0]] == leading[rows])
        found[rows] = (moments.dt.tz_localize(None).to_numpy("datetime64[s]") - _EPOCH) / _DAY
    return found


def _western(text: str) -> str:
    """2022년 3월 1일 오후 2:30 as 2022-3-1 2:30 pm."""
    if text.isascii():
        return text
    text = re.sub(" ?[년월] ?", "-", text).replace("일", "")
    return re.sub("오전 (.*)", r"\1 am", re.sub("오후 (.*)", r"\1 pm", text))
