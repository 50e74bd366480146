"""Which columns of a file hold its ages, or its dates."""

from dataclasses import replace

import numpy as np

from cofail.inputs import quantities
from cofail.inputs.record_checks import unread
from cofail.inputs.records.ages import OPEN_ENDS
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.inputs.tables.table import LONE_LIST
from cofail.inputs.text import InputError


def choose_times(sheet: Sheet) -> bool:
    """Give the roles of ages or dates. The result says whether they are dates."""
    is_dated = not sheet.given.isdisjoint({"installed", "removed"})
    if is_dated and "time" in sheet.given:
        raise InputError(f"{sheet.table.path}: `columns` names both a time and dates; keep one")
    if is_dated:
        sheet.used.pop("time", None)
    elif not sheet.take("time", _plain(sheet, "time", False)):
        has_both = _plain(sheet, "installed", True) and _plain(sheet, "removed", True)
        is_dated = bool(has_both) or not _take_loosely(sheet)
    if is_dated:
        _take_dates(sheet)
    for role in ("entry", "after"):
        sheet.take(role, [c for c in _plain(sheet, role, is_dated) if is_dated or _holds_ages(c)])
    end = sheet.used.get("time")
    if end and headings.bare(end.heading) in headings.INTERVAL_END:
        starts = [c for c in sheet.unread if headings.bare(c.heading) in headings.INTERVAL_START]
        gaps = (OPEN_ENDS | {"-1", -1}).intersection(v for c in (end, *starts) for v in c.values)
        sheet.take("after", starts if gaps or "" in end.values else [])
    if end and end.heading == LONE_LIST:
        sheet.remarks.append("The file is one column with no heading, read as a list of lives.")
    return is_dated


def _plain(sheet: Sheet, role: str, is_dated: bool) -> list[Column]:
    return [column for column in sheet.plain(role) if dates.holds_dates(column) == is_dated]


def _take_loosely(sheet: Sheet) -> Column | None:
    """The one column of numbers whose heading speaks of time or use in service."""
    names = {headings.bare(column.heading): column for column in sheet.unread}
    if {"left", "right"} <= names.keys():
        return sheet.use("time", names["right"])
    earlier = sheet.plain("entry") + sheet.plain("after") + sheet.plain("count")
    found = [
        column
        for column in sheet.unread
        if headings.measures_age(column.heading)
        and column not in earlier
        and not dates.holds_dates(column)
        and _holds_ages(column)
    ]
    if len(found) > 1:
        ways = [f"If it is {column.heading!r}, {answer('time', column)}." for column in found[:4]]
        ways.append("Two lives in a row are `time1` and `time2`.")
        raise InputError(
            f"{sheet.table.path}: several columns could be the age at failure. {' '.join(ways)}"
        )
    if found and (siblings := [c for c in sheet.unread if _is_sibling(c, found[0])]):
        doubt = (
            f"beside {found[0].heading!r} it seems to hold the lives of another population. Put "
            "all lives in one column, and name each one's population in a second."
        )
        raise sheet.question(siblings[0], doubt, dismissal(siblings[0]))
    if found and _is_brief_beside_dates(sheet, found[0]):
        raise sheet.question(
            found[0],
            "beside the file's dates these times are brief, so they may be of repairs, not lives.",
            f"If they are lives, {answer('time', found[0])}.",
            dismissal(found[0], "is not the unit's age, and the dates are to be used"),
        )
    return sheet.take("time", found)


def _is_brief_beside_dates(sheet: Sheet, column: Column) -> bool:
    if column.amounts is None or headings.unit_of(column.heading) not in ("s", "min", "h"):
        return False
    hours = np.nanmedian(column.amounts) * headings.multiplier(column.heading)
    hours *= quantities.duration(f"1 {headings.unit_of(column.heading)}", "h")
    dated = (c.with_values(c.values[:1000]) for c in sheet.unread if dates.holds_dates(c))
    spreads = (
        np.nanmax(days) - np.nanmin(days)
        for c in dated
        for days in dates.possible_days(replace(c, codes=np.arange(len(c.values))))
    )
    return any(hours < 0.01 * 24 * spread and hours < 100 for spread in spreads)


def _is_sibling(column: Column, time: Column) -> bool:
    """As "Supplier B" is of "Supplier A (hours)"."""
    ours, theirs = (headings.tokens(c.heading.partition("(")[0]) for c in (time, column))
    is_alike = len(ours) == len(theirs) > 1 and ours[:-1] == theirs[:-1] and len(ours[-1]) == 1
    return is_alike and column is not time and column.amounts is not None


def _take_dates(sheet: Sheet) -> None:
    dates.refuse_serial_numbers([*sheet.plain("installed"), *sheet.plain("removed")])
    if not sheet.take("removed", _plain(sheet, "removed", True)):
        seen = [column.heading for column in sheet.table.columns]
        raise InputError(
            f"{sheet.table.path}: no column 'time', and no column 'removed' with dates; row "
            f"{sheet.table.header_row} has {seen!r:.300}. Name your columns with `columns`"
        )
    others = [column for column in sheet.unread if dates.holds_dates(column)]
    if not sheet.take("installed", _plain(sheet, "installed", True)):
        if others and "asset" not in sheet.used:
            doubt = "no column 'time', and none is headed as the date in service."
            ways = f"If this is, {answer('installed', others[0])}."
            raise sheet.question(others[0], doubt, ways, "For a log of failures, map the `asset`.")
        return
    named = [column for column in others if unread.is_named(column, headings.RETIRED)]
    retired = [column for column in named if _comes_last(sheet, column)]
    sheet.take("retired", retired if len(retired) == 1 else [])


def _comes_last(sheet: Sheet, column: Column) -> bool:
    earlier = [dates.possible_days(sheet.used[role]) for role in ("installed", "removed")]
    return any(
        all(any(not (own < days).any() for days in orders) for orders in earlier if orders)
        for own in dates.possible_days(column)
    )


def _holds_ages(column: Column) -> bool:
    """Not words, and not the rows numbered under "Entry"."""
    is_numbering = unread.numbers_the_rows(column)
    has_ages = any(text[:1].isdigit() or text == "*" for text in column.texts)
    return has_ages and not (is_numbering and headings.key(column.heading) == "entry")
