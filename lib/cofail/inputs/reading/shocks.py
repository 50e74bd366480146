"""Proposes the columns of a file of failures per shock."""

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.reading import headings
from cofail.inputs.reading.points import Answer, Open, roles, the_one, unrelated
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet


def failures(sheet: Sheet) -> Options:
    if "failures" in sheet.used or sheet.plain("failures"):
        return the_one(sheet, "failures", sheet.plain("failures"), "the number that failed")
    present = [column.heading for column in sheet.table.columns]
    raise sheet.error(f"no column 'failures' among {present!r:.300}; name it in `columns`")


def size(sheet: Sheet) -> Options:
    """A column of sizes can be no smaller than the failures."""
    failed = sheet.numbers("failures")
    sizes = [c for c in sheet.plain("units") if c.amounts is not None]
    sizes = [c for c in sizes if not (c.numbers(".") < failed).any()]
    return the_one(sheet, "units", sizes, "the number of units")


def system(sheet: Sheet) -> Options:
    """Taken if its heading is plain. Other labels are asked about, unless the shocks are numbered
    straight through, which makes them one history."""
    is_one_history = "shock" in sheet.used and (np.diff(sheet.numbers("shock")) > 0).all()
    if "system" in sheet.used or (is_one_history and not sheet.is_own):
        return {}
    if plain := sheet.plain("system"):
        return the_one(sheet, "system", plain, "the system")
    for column in sheet.spare if "count" not in sheet.used else []:
        is_label = column.amounts is None or column.is_whole
        is_other = headings.mentions(column.heading, headings.REMARK) or dates.is_date(column.first)
        if 1 < len(column.values) < sheet.size and is_label and not is_other:
            apart = Answer("each is a system with a history of its own", roles(system=column))
            question = f"What do the values of {column.heading!r} name?"
            raise Open(f"system {column.heading}", question, [apart, unrelated(column)])
    return {}


def order(sheet: Sheet) -> Options:
    """The rows are in the order of the shocks, unless a date says otherwise."""
    if not sheet.used.keys().isdisjoint({"shock", "count", "date"}):
        return {}
    systems = sheet.used["system"].codes if "system" in sheet.used else np.zeros(sheet.size)
    for column in sheet.spare:
        orders = dates.possible_days(column)
        if orders and all((pd.Series(own).groupby(systems).diff() < 0).any() for own in orders):
            answers = [
                Answer("it is the date of each shock", roles(date=column)),
                unrelated(column),
            ]
            question = f"The rows are not in the order of {column.heading!r}. What is it?"
            raise Open(f"order {column.heading}", question, answers)
    return {}
