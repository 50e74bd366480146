"""Columns of ages: numbers, ``h:mm``, ``300+``, open ends, and differences of dates."""

import itertools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.inputs.records.age_units import convert, unit_factors
from cofail.inputs.tables import dates
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet
from cofail.numerics.arrays import Array

OPEN_ENDS = {"*", "inf", "Inf", "INF", "∞", "-inf", "-Inf", "-", "NA", "."}
# Databases write 9999-12-31 or 2099-12-31 for "not yet". In days since 1970:
_FAR_FUTURE = 365.25 * (2090 - 1970)
_DATED = ("installed", "removed", "retired", "entry", "after")
_AT_LEAST = re.compile(r"(.*\d) ?\+|[>≥]=? ?(\d.*)")


@dataclass(frozen=True)
class Ages:
    """By role. A gap is nan, and ``is_more`` marks a time written as "more than"."""

    values: dict[str, Array]
    is_more: dict[str, Array]
    calendar: "Calendar | None" = None


@dataclass(frozen=True)
class Calendar:
    """Where ages come from dates: each row's ``start``, its ``retired`` day or nan, and the end
    of observation, in the unit of the ages. A log of failure dates starts at its first."""

    start: Array
    until: float | None
    retired: Array


def read_ages(sheet: Sheet, roles: list[str], time_unit: str | None) -> Ages:
    """Those of ``roles`` that have a column. Clock durations are converted to ``time_unit``."""
    values, is_more, numeric = {}, {}, {}
    for role, written in ((role, sheet.used[role]) for role in roles if role in sheet.used):
        column, is_more[role] = _without_marks(written)
        hours = [] if column.amounts is not None else list(map(dates.clock_hours, column.values))
        if any(hour is not None for hour in hours):
            hours = [0.0 if v in (0, "0") else h for v, h in zip(column.values, hours, strict=True)]
            values[role] = column.by_row(hours, float)
            problem = "{} is not hours and minutes, such as 120:30, as others in this column are"
            written.require(column.is_blank | ~np.isnan(values[role]), problem)
        elif dates.holds_dates(column):
            raise written.error(
                int(np.argmin(column.is_blank)),
                "this is a date, not an age. For dates in and out of service, name the columns "
                "as `installed` and `removed`; for a long duration, use the cell format [h]:mm",
            )
        else:
            numeric[role] = column
    if values and any(
        column.amounts is None or np.nanmax(column.amounts) for column in numeric.values()
    ):
        column = next(iter(numeric.values()))
        column.require(column.is_blank, "{} has no unit, while other ages are written as h:mm")
    factor = convert(sheet, "h", time_unit, "Hours and minutes") if values else 1.0
    scales = dict.fromkeys(numeric, 1.0) if values else unit_factors(sheet, numeric, time_unit)
    for role, numbers in zip(numeric, sheet.numbers(*numeric.values()), strict=True):
        values[role] = scales[role] * numbers
    if "after" in values and np.any(is_open := values["time"] == -1):
        values["time"] = np.where(is_open, np.nan, values["time"])
        sheet.notes.append(f"An end of -1 in {sheet.used['time'].heading!r} marks a suspension.")
    return Ages({role: factor * ages for role, ages in values.items()}, is_more)


def ages_from_dates(
    sheet: Sheet, time_unit: str | None, observed_until: Any, date_order: str | None
) -> Ages:
    """Ages since ``installed``. A unit with no date out of service was still running."""
    roles = [role for role in _DATED if role in sheet.used]
    written = [sheet.used[role] for role in roles]
    columns = [c.with_values(["" if v in OPEN_ENDS else v for v in c.values]) for c in written]
    found, order = dates.days(columns, date_order)
    days, dated = dict(zip(roles, found, strict=True)), dict(zip(roles, columns, strict=True))
    end = None if observed_until is None else dates.one_day("observed_until", observed_until, order)
    _check_dates(dated, days, end)
    start = days.pop("installed", np.full_like(days["removed"], np.min(days["removed"])))
    unfailed = dated["removed"].is_blank
    retired = days.pop("retired", np.nan * start)
    days["removed"] = np.where(unfailed, retired, days["removed"])
    running = np.isnan(days["removed"])
    if end is None:
        problem = (
            "this unit has no date, so it is still in service; set `observed_until` to the day on "
            "which observation ended, such as 2024-12-31"
        )
        if any(map(dates.holds_dates, sheet.unread)):
            problem += ". If another column has the day it left unfailed, map that as `retired`"
        dated["removed"].require(~running, problem)
    else:
        days["removed"] = np.where(running, np.maximum(end, start), days["removed"])
        sheet.notes.append(f"Units still in service were observed until {dates.as_date(end)}.")
    if order and not date_order:
        sheet.notes.append(f"The dates can only be read in the order {order}.")
    factor = convert(sheet, "days", time_unit, "Differences of dates")
    days["time"] = days.pop("removed")
    ages = {role: factor * np.maximum(day - start, 0) for role, day in days.items()}
    calendar = Calendar(factor * start, None if end is None else factor * end, factor * retired)
    return Ages(ages, {"time": unfailed}, calendar)


def _check_dates(dated: dict[str, Column], days: dict[str, Array], end: float | None) -> None:
    problem = "{} is no day of service; empty the cell if the unit is still running"
    dated["removed"].require(~(days["removed"] > _FAR_FUTURE), problem)
    first = dated.get("installed", dated["removed"])
    first.require(~first.is_blank, "the date is missing")
    if end is not None:
        for role, column in dated.items():
            problem = f"{{}} is after observed_until, {dates.as_date(end)}"
            column.require(~(np.floor(days[role]) > end), problem)
    for earlier, later in itertools.combinations(_DATED[:3], 2):
        if earlier in dated and later in dated:
            problem = f"{{}} is before {dated[earlier].heading!r}"
            dated[later].require(~(days[later] < days[earlier]), problem)


def _without_marks(column: Column) -> tuple[Column, Array]:
    if column.amounts is not None and not np.isnan(column.amounts).any():
        return column, np.zeros(len(column.codes), dtype=bool)
    marked = [isinstance(v, str) and _AT_LEAST.fullmatch(v) for v in column.values]
    values = [
        (match[1] or match[2]) if match else "" if value in OPEN_ENDS else value
        for value, match in zip(column.values, marked, strict=True)
    ]
    return column.with_values(values), column.by_row(list(map(bool, marked)))
