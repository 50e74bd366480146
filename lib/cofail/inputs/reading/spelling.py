"""Proposes how the ages are written: their unit, their decimal mark, and the order of dates."""

import numpy as np

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import marks, units
from cofail.inputs.reading.points import Answer, Open, roles, unrelated
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.reading.times import DATES

_NUMBERS = ("time", "suspensions", "entry", "after", "since", "time1", "time2", "count")


def unit_column(sheet: Sheet) -> Options:
    """A column of units is that of the age if it stands right after it."""
    end = sheet.used.get("time2") or sheet.end()
    if "unit" in sheet.used or sheet.is_dated or units.unit_of(end.heading):
        return {}
    columns = sheet.table.columns
    for column in filter(_holds_units, sheet.spare):
        is_next = columns.index(column) == columns.index(end) + 1
        if is_next or column.heading == "time_unit":
            return roles(unit=column)
        words = f"{column.heading!r} is the unit of {end.heading!r}"
        answers = [Answer(words, roles(unit=column)), unrelated(column)]
        raise Open(f"unit {column.heading}", f"{column.heading!r} holds a unit.", answers)
    return {}


def _holds_units(column: Column) -> bool:
    """H and D alone are as likely to be codes."""
    texts = column.texts if len(column.values) <= marks.MOST_MARKS else []
    named = [text for text in texts if units.of_cell(text)]
    if {"unit", "units", "uom", "단위"}.intersection(units.tokens(column.heading)):
        return 2 * len(named) >= len(texts) > 0
    is_spelt_out = any(len(text) > 1 or not text.isascii() for text in named)
    return is_spelt_out and len(named) == len(set(texts) - {""})


def decimal_mark(sheet: Sheet) -> Options:
    """Taken if one mark fits the numbers, or both give the same."""
    columns = [sheet.used[role] for role in _NUMBERS if role in sheet.used]
    if sheet.reading.decimal or sheet.is_dated:
        return {}
    if sheet.table.delimiter == "," and not any(c.is_misspelt(".").any() for c in columns):
        return {"decimal": "."}  # Those who write 1,5 part their columns with semicolons.
    point, comma = (sum(c.is_misspelt(mark).sum() for c in columns) for mark in ".,")
    if point or comma:
        return {"decimal": "," if comma < point else "."}
    for column in columns:
        if (differs := np.abs(column.numbers(".") - column.numbers(",")) > 0).any():
            row = np.argmax(differs)
            answers = [Answer(f"it is {column.numbers(x)[row]:g}", {"decimal": x}) for x in ".,"]
            cell = column.texts[column.codes[row]]
            question = f"Is the mark in {cell!r} (row {column.rows[row]}) a decimal mark?"
            answers.sort(key=lambda x: not (column.numbers(x.options["decimal"]) % 1 == 0).all())
            raise Open("decimal", question, answers)
    return {"decimal": "."}


def date_order(sheet: Sheet) -> Options:
    """Taken if one order fits all the dates."""
    dated = [*DATES, "entry", "after"] if sheet.is_dated else ["date"]
    columns = [sheet.used[role] for role in dated if role in sheet.used]
    if sheet.reading.date_order or not columns:
        return {}
    orders = dates.fitting_orders(columns)
    if len(orders) == 1:
        return {"date_order": orders[0]}
    first = columns[0].first
    answers = [
        Answer(f"{first!r} is {dates.as_date(dates.one_day(first, order))}", {"date_order": order})
        for order in orders
        if not np.isnan(dates.one_day(first, order))
    ]
    raise Open("date order", "In what order are day, month and year?", answers)
