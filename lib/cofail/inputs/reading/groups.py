"""Proposes what pairs and groups need: their column, their size, and how their times count."""

import numpy as np
import pandas as pd

from cofail.inputs.reading import headings
from cofail.inputs.reading.labels import Labels, ends_of, holds_names
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, roles, the_one
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet


def group(sheet: Sheet) -> Options:
    """The rows are members of pairs or groups. Which column says whose?"""
    if "group" in sheet.used:
        return {"repeats": "no"}  # With that said, `kind` alone can make them separate units.
    shared = [c for c in sheet.spare if not c.is_unique and holds_names(c)]
    named = sheet.plain("group") or sheet.plain("system")
    named = named or [c for c in shared if headings.mentions(c.heading, headings.GROUP)]
    if named:
        return the_one(sheet, "group", named, "the group")
    if not shared:
        raise sheet.error("no column 'group'; name it in `columns`")
    shared.sort(key=lambda column: -len(column.values))
    answers = [Answer(f"it is {c.heading!r}", roles(group=c)) for c in shared[:MOST_OFFERED]]
    raise Open("group", "Which column names the group?", answers)


def position(sheet: Sheet) -> Options:
    """A column such as A or B, which each pair has once, says which unit is the first."""
    pairs = sheet.used["group"].codes
    columns = [
        column
        for column in sheet.spare
        if len(column.values) == 2 and len(pd.unique(2 * pairs + column.codes)) == sheet.size
    ]
    return the_one(sheet, "position", columns[:1], "the place in the pair")


def group_size(sheet: Sheet) -> Options:
    """Several survivors show a row for each unit. A row for each failure needs the size."""
    if "units" in sheet.used or sheet.reading.units:
        return {}
    own = Labels(sheet.used["group"], ends_of(sheet), sheet.failed())
    if own.suspensions.max() > 1:
        return {}
    size = int(own.sizes.max())
    words = f"a group has {size}, as the fullest has rows (or give the right number)"
    raise Open("units", "How many units does a group have?", [Answer(words, {"units": size})])


def gaps(sheet: Sheet) -> Options:
    """Times are ages if they rise within each group, or if each unit has a row."""
    if sheet.reading.gaps is not None:
        return {}
    own = Labels(sheet.used["group"], ends_of(sheet), sheet.failed())
    order = sheet.numbers("order") if "order" in sheet.used else np.arange(sheet.size)
    in_order = np.argsort(order, kind="stable")
    falls = pd.Series(own.ends[in_order]).groupby(own.column.codes[in_order]).diff() < 0
    if sheet.is_dated or own.suspensions.max() > 1 or not falls.any():
        return {"gaps": False}
    answers = [
        Answer("the times count from the group's start", {"gaps": False}),
        Answer("each time counts from the failure before", {"gaps": True}),
    ]
    is_headed = headings.mentions(sheet.end().heading, headings.BETWEEN)
    if is_headed or "order" in sheet.used or "units" in sheet.used:
        answers.reverse()
    raise Open("gaps", "The times of a group do not rise. From when do they count?", answers)
