"""Dates and clock durations. The order of day and month is never guessed."""

import datetime
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cofail.inputs.tables.columns import Column
from cofail.inputs.text import InputError, tidy
from cofail.numerics.arrays import Array

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name: number
    for number, month in enumerate(_MONTHS.split(), start=1)
    for name in (month, month[:3], month[:4])
}
_GAP = r"(?: ?[-/.,년월] ?| )"
_DATE = re.compile(
    rf"(\d{{1,4}}|[a-z]+)(?:st|nd|rd|th)?{_GAP}(\d\d?|[a-z]+)(?:st|nd|rd|th)?{_GAP}(\d{{1,4}})[.일]?"
    r"(?:,?[ t](오전 |오후 )?(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)?)?"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?|PT(\d+)H(\d+)M([\d.]+)S", re.ASCII)
# Excel counts days from the end of 1899. These are its numbers from 1941 to 2091.
_SERIALS, _SERIAL_OF_EPOCH = (15_000, 70_000), 25_569
_EPOCH, _DAY = datetime.datetime(1970, 1, 1), datetime.timedelta(days=1)


def clock_hours(value: Any) -> float | None:
    """Hours, from ``h:mm``, ``h:mm:ss`` or a spreadsheet's duration."""
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(hours=1)
    if not isinstance(value, str) or not (match := _CLOCK.fullmatch(value)):
        return None
    parts = match.groups()[:3] if match[1] else match.groups()[3:]
    return sum(float((part or "0").replace(",", ".")) / 60**i for i, part in enumerate(parts))


def holds_dates(column: Column) -> bool:
    return is_date(next((value for value in column.values if value not in ("", "*", "-")), ""))


def is_date(value: Any) -> bool:
    is_dated = isinstance(value, datetime.date) or (isinstance(value, str) and not value.isdigit())
    return is_dated and any(_day(value, order) is not None for order in ORDERS)


def days(columns: Sequence[Column], order: str | None) -> tuple[list[Array], str | None]:
    """Each row in days since 1970, or nan if it is empty; and the one order that fits them all."""
    refuse_serial_numbers(columns)
    readings = {}
    for candidate in [order] if order else ORDERS:
        found = [[_day(value, candidate) for value in column.values] for column in columns]
        readings[candidate] = [np.array(values, dtype=float) for values in found]
    faults = {o: sum(np.isnan(values).sum() for values in found) for o, found in readings.items()}
    best, *rivals = [o for o in readings if faults[o] == min(faults.values())]
    for i, column in enumerate(columns):
        hint = f" in the order {best}" if order or not rivals else ", such as 2024-03-31"
        is_read = ~np.isnan(readings[best][i])[column.codes]
        column.require(is_read | column.is_blank, f"{{}} is not a date{hint}")
    for i, column in enumerate(columns):
        for rival in rivals:
            if (differs := column.by_row(np.abs(readings[best][i] - readings[rival][i]) > 0)).any():
                code = column.codes[np.argmax(differs)]
                one, two = (as_date(readings[o][i][code]) for o in (best, rival))
                problem = f"{{}} may be {one} or {two}; set date_order to {best} or {rival}"
                column.require(~differs, problem)
    found_days = [values[c.codes] for c, values in zip(columns, readings[best], strict=True)]
    return found_days, None if rivals else best


def refuse_serial_numbers(columns: Sequence[Column]) -> None:
    for column in columns:
        is_number = _number_like(next(filter(None, column.values), ""))
        if is_number and (numbers := column.amounts) is not None:
            known = numbers[~np.isnan(numbers)]
            if _SERIALS[0] < known.min() and known.max() < _SERIALS[1]:
                raise column.error(
                    int(np.argmin(np.isnan(numbers))),
                    f"{known[0]:g} looks like a spreadsheet's serial number for a date, which in "
                    f"Excel is {as_date(known[0] - _SERIAL_OF_EPOCH)}. Format the column as dates "
                    "and save the file again",
                )


def _number_like(value: Any) -> bool:
    return isinstance(value, int | float) or bool(re.fullmatch(r"\d{5}([.,]\d+)?", str(value)))


def possible_days(column: Column) -> list[Array]:
    """The rows under each order that fits them all, if the column holds dates."""
    orders = ORDERS if holds_dates(column) else ()
    found = [column.by_row([_day(value, o) for value in column.values], float) for o in orders]
    return [rows for rows in found if (column.is_blank | ~np.isnan(rows)).all()]


def one_day(name: str, value: Any, order: str | None) -> float:
    value = value if isinstance(value, datetime.date) else tidy(value)
    found = {_day(value, candidate) for candidate in ([order] if order else ORDERS)} - {None}
    if len(found) != 1:
        raise InputError(f"{name} must be a date such as 2024-03-31, got {value!r}")
    return float(np.array(found.pop()))


def as_date(day: float) -> str:
    return (_EPOCH + day * _DAY).date().isoformat()


def _day(value: Any, order: str) -> float | None:
    try:
        moment = datetime.datetime.fromisoformat(str(value))
    except ValueError:
        if not isinstance(value, str) or (written := _written(value.casefold(), order)) is None:
            return None
        moment = written
    return (moment.replace(tzinfo=None) - (moment.utcoffset() or 0 * _DAY) - _EPOCH) / _DAY


def _written(text: str, order: str) -> datetime.datetime | None:
    if not (match := _DATE.fullmatch(text)):
        return None
    first, second, third, half, hour, minute, seconds, suffix = match.groups()
    if len(first) == 4 and first.isdigit():
        order = "ymd"
    elif first.isalpha():
        order = "mdy"
    elif second.isalpha() and (len(third) == 4 or order == "mdy"):
        order = "dmy"
    parts = dict(zip(order, (first, second, third), strict=True))
    hours, half = int(hour or 0), (half or suffix or "").strip()
    hours = hours % 12 + 12 * (half in ("pm", "오후")) if half else hours
    try:
        year = datetime.datetime.strptime(parts["y"], "%Y" if parts["y"][2:] else "%y").year
        month = _MONTH_NUMBERS.get(parts["m"]) or int(parts["m"])
        start = datetime.datetime(year, month, int(parts["d"]), hours, int(minute or 0))
    except ValueError:
        return None
    return start + datetime.timedelta(seconds=float(seconds or 0))
