"""Columns of ages: numbers, ``h:mm``, ``300+``, open ends, and differences of dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.inputs import dates, headings, quantities
from cofail.inputs.columns import Column
from cofail.inputs.sheet import Sheet
from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

OPEN_ENDS = {"*", "inf", "Inf", "INF", "∞", "-inf", "-Inf", "-", "NA", "."}
# Databases write 9999-12-31 or 2099-12-31 for "not yet". In days since 1970:
_FAR_FUTURE = 365.25 * (2090 - 1970)
_AT_LEAST = re.compile(r"(.*\d) ?\+|[>≥]=? ?(\d.*)")


@dataclass(frozen=True)
class Ages:
    """By role. A gap is nan, and ``is_more`` marks a time written as "more than"."""

    values: dict[str, Array]
    is_more: dict[str, Array]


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
    factor = _convert(sheet, "h", time_unit, "Hours and minutes") if values else 1.0
    if not values:
        _unit_from_headings(sheet, numeric, time_unit)
    values |= dict(zip(numeric, sheet.numbers(*numeric.values()), strict=True))
    return Ages({role: factor * ages for role, ages in values.items()}, is_more)


def ages_from_dates(
    sheet: Sheet, time_unit: str | None, observed_until: Any, date_order: str | None
) -> Ages:
    """Ages since ``installed``. A unit with no date out of service was still running."""
    roles: list[str] = [
        role for role in ("installed", "removed", "entry", "after") if role in sheet.used
    ]
    written = [sheet.used[role] for role in roles]
    columns = [c.with_values(["" if v in OPEN_ENDS else v for v in c.values]) for c in written]
    found, order = dates.days(columns, date_order)
    days, (installed, removed) = dict(zip(roles, found, strict=True)), columns[:2]
    installed.require(~installed.is_blank, "the date is missing")
    running = removed.is_blank
    problem = "{} is no day of service; empty the cell if the unit is still running"
    removed.require(~(days["removed"] > _FAR_FUTURE), problem)
    if observed_until is None:
        problem = (
            "this unit has no date, so it is still in service; set `observed_until` to the day on "
            "which observation ended, such as 2024-12-31"
        )
        removed.require(~running, problem)
    else:
        end = dates.one_day("observed_until", observed_until, order)
        for role, column in zip(roles, columns, strict=True):
            problem = f"{{}} is after observed_until, {dates.as_date(end)}"
            column.require(~(np.floor(days[role]) > end), problem)
        days["removed"] = np.where(running, np.maximum(end, days["installed"]), days["removed"])
        sheet.notes.append(f"Units still in service were observed until {dates.as_date(end)}.")
    start = days.pop("installed")
    removed.require(days["removed"] >= start, f"{{}} is before {installed.heading!r}")
    if order and not date_order:
        sheet.notes.append(f"The dates can only be read in the order {order}.")
    factor = _convert(sheet, "days", time_unit, "Differences of dates")
    days["time"] = days.pop("removed")
    ages = {role: factor * np.maximum(day - start, 0) for role, day in days.items()}
    return Ages(ages, {"time": running})


def _without_marks(column: Column) -> tuple[Column, Array]:
    if column.amounts is not None and not np.isnan(column.amounts).any():
        return column, np.zeros(len(column.codes), dtype=bool)
    marked = [isinstance(v, str) and _AT_LEAST.fullmatch(v) for v in column.values]
    values = [
        (match[1] or match[2]) if match else "" if value in OPEN_ENDS else value
        for value, match in zip(column.values, marked, strict=True)
    ]
    return column.with_values(values), column.by_row(list(map(bool, marked)))


def _convert(sheet: Sheet, unit: str, time_unit: str | None, what: str) -> float:
    sheet.time_unit = time_unit or unit
    try:
        factor = quantities.duration(f"1 {unit}", headings.usual_unit(sheet.time_unit))
    except InputError:
        raise InputError(
            f"{sheet.table.path}: {what.lower()} cannot be converted to time_unit {time_unit!r}"
        ) from None
    sheet.notes.append(f"{what} are given in {sheet.time_unit}.")
    return factor


def _unit_from_headings(sheet: Sheet, columns: Mapping[str, Column], time_unit: str | None) -> None:
    """Numbers are never converted, so a unit in a heading is the unit of the results."""
    named = {unit: c for c in columns.values() if (unit := headings.unit_of(c.heading))}
    if len(named) > 1:
        first, second = list(named.values())[:2]
        raise sheet.question(second, f"its unit is not that of {first.heading!r}; convert one.")
    sheet.time_unit = next(iter(named), time_unit)
    if named and time_unit and headings.usual_unit(time_unit) not in named:
        sheet.notes.append(
            f"The heading says that the times are in {sheet.time_unit}, so the results from this "
            f"file are too, though time_unit is {time_unit}."
        )
    elif time_unit:
        sheet.time_unit = time_unit
