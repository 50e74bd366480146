"""The unit of a file's ages: from a heading, from a column of units, or by conversion."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cofail.inputs import quantities
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.inputs.text import InputError

_MOST_UNITS = 12
_KILOMETRES = {"km": 1.0, "miles": 1.609344}


def convert(sheet: Sheet, unit: str, time_unit: str | None, what: str) -> float:
    """The factor from ``unit`` to ``time_unit``, which becomes the unit of the results."""
    sheet.time_unit = time_unit or unit
    try:
        factor = quantities.duration(f"1 {unit}", headings.usual_unit(sheet.time_unit))
    except InputError:
        raise InputError(
            f"{sheet.table.path}: {what.lower()} cannot be converted to time_unit {time_unit!r}"
        ) from None
    sheet.notes.append(f"{what} are given in {sheet.time_unit}.")
    return factor


def unit_factors(
    sheet: Sheet, columns: Mapping[str, Column], time_unit: str | None
) -> dict[str, Any]:
    """What to multiply each column by. Numbers in one unit keep it, and it labels the results."""
    named = {unit: c for c in columns.values() if (unit := headings.unit_of(c.heading))}
    if len(named) > 1:
        first, second = list(named.values())[:2]
        raise sheet.question(second, f"its unit is not that of {first.heading!r}; convert one.")
    factors: dict[str, Any] = _multipliers(sheet, columns)
    own, source = next(iter(named), None), "The heading"
    if of_rows := _unit_column(sheet, list(columns.values()), own):
        source, units = f"The column {of_rows.heading!r}", list(map(_unit, of_rows.texts))
        of_rows.require(
            of_rows.by_row(list(map(bool, units))),
            "{} is not a unit, such as hours or days. A column that names the unit which failed "
            "is mapped as `asset`",
        )
        if own and set(units) != {own}:
            raise sheet.question(
                of_rows, f"its units are not the heading's {own}.", dismissal(of_rows)
            )
        if len(set(units)) > 1:
            by_row = _to_one_unit(sheet, of_rows, units, time_unit)
            sheet.remarks.append(f"Each time was converted from its unit in {of_rows.heading!r}.")
            return {role: factor * by_row for role, factor in factors.items()}
        own = units[0]
    is_same = bool(time_unit and own == headings.usual_unit(time_unit))
    sheet.time_unit = time_unit if is_same else own or time_unit
    if own and time_unit and not is_same:
        sheet.notes.append(
            f"{source} says that the times are in {own}, so the results from this "
            f"file are too, though time_unit is {time_unit}."
        )
    return factors


def _multipliers(sheet: Sheet, columns: Mapping[str, Column]) -> dict[str, float]:
    factors = {role: headings.multiplier(column.heading) for role, column in columns.items()}
    for role, column in columns.items():
        if factors[role] != 1:
            sheet.notes.append(
                f"As its heading says, {column.heading!r} was multiplied by {factors[role]:,.0f}."
            )
        elif max(factors.values()) != 1 and not headings.unit_of(column.heading):
            doubt = "another age has a multiplier in its heading; give this one its unit too."
            raise sheet.question(column, doubt)
    return factors


def _unit(text: str) -> str:
    if len(headings.tokens(text)) != 1:
        return ""
    return headings.unit_of(headings.usual_unit(text.rstrip("."))) or ""


def _unit_column(sheet: Sheet, ages: list[Column], own: str | None) -> Column | None:
    """A column of units belongs to the nearest numbers before it, or else to those after it."""
    if "unit" in sheet.used:
        return sheet.used["unit"]
    for column in sheet.unread:
        if not _holds_units(column):
            continue
        table = sheet.table.columns
        position = table.index(column)
        nearest = (c for c in [*table[:position][::-1], *table[position:]] if c is not column)
        owner = next((c for c in nearest if c in ages or c.amounts is not None), None)
        beside = table[position + 1 : position + 2]
        is_open = any(c not in ages and headings.names_a_delay(c.heading) for c in beside)
        if owner in ages and not is_open:
            sheet.accounts[column] = "unit of the time"
            return sheet.use("unit", column) if "unit" in sheet.layout.roles else column
        if (
            owner
            and {*headings.tokens(owner.heading)} & {*headings.tokens(column.heading)}
            and owner not in ages
        ):
            continue  # as "Warranty unit" is that of "Warranty"
        if not own:
            way = f"If it is, {answer('unit', column)}." * ("unit" in sheet.layout.roles)
            doubt = "it was not read, but it may give the unit of each row's time."
            sheet.doubt(column, doubt, *filter(None, [way]), dismissal(column))
    return None


def _holds_units(column: Column) -> bool:
    texts = list(filter(None, column.texts)) if len(column.values) <= _MOST_UNITS else []
    units = [text for text in texts if _unit(text)]
    if not {"unit", "units", "uom", "단위"}.isdisjoint(headings.tokens(column.heading)):
        return 2 * len(units) >= len(texts) > 0
    # H and D are as likely to be codes, and Day to be a shift.
    return len(units) == len(texts) and any(len(text) > 1 or not text.isascii() for text in units)


def _to_one_unit(sheet: Sheet, column: Column, units: list[str], time_unit: str | None) -> Any:
    if set(units) == _KILOMETRES.keys():
        sheet.time_unit = (
            "miles" if time_unit and headings.usual_unit(time_unit) == "miles" else "km"
        )
        sheet.notes.append(f"The mixed units of {column.heading!r} are given in {sheet.time_unit}.")
        return column.by_row([_KILOMETRES[unit] / _KILOMETRES[sheet.time_unit] for unit in units])
    try:
        hours = {unit: quantities.duration(f"1 {unit}", "h") for unit in units}
    except InputError:
        doubt = (
            f"ages in {' and '.join(sorted(set(units)))} cannot be put in one unit; convert them."
        )
        raise sheet.question(column, doubt) from None
    finest = min(hours, key=hours.__getitem__)
    factor = convert(sheet, finest, time_unit, f"The mixed units of {column.heading!r}")
    return factor * np.array([hours[unit] / hours[finest] for unit in units])[column.codes]


def one_day(unit: str) -> float:
    """In a file's unit of time. It is an `InputError` if that is no unit of the clock."""
    return quantities.duration("1 day", headings.usual_unit(unit))
