"""Proposes whether a row stands for several like records."""

import re

import numpy as np

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, marks, units
from cofail.inputs.reading.points import Answer, Open, roles, unrelated
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet

_MONTH = re.compile(
    r"\d{4}[-/. ](\d\d?|q[1-4])|\d\d?[-/.]\d{4}"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d+"
)


def is_tally(column: Column) -> bool:
    """Whether it is headed as failures or suspensions, but holds numbers of them and no flag."""
    is_headed = headings.TALLY.search(headings.bare(column.heading))
    return bool(is_headed) and column.is_whole and not marks.is_flag(column)


def count(sheet: Sheet) -> Options:
    """Taken if its heading is plain, no column names single units, and no failure has a 0."""
    if "count" in sheet.used:
        return {}
    columns = list(filter(_may_count, dict.fromkeys([*sheet.plain("count"), *sheet.spare])))
    if not (columns := columns or _beside_grouped_ages(sheet)):
        return {}
    column = columns[0]
    is_plain = len(columns) == 1 and _is_plain(column)
    if is_plain and sheet.reading.kind != "groups" and (sheet.is_own or _is_sound(sheet, column)):
        return roles(count=column)
    answers = [
        Answer(f"{column.heading!r} is how many the row stands for", roles(count=column)),
        unrelated(column),
    ]
    if _names_single_units(sheet, column):
        answers.reverse()
    question = f"What does {column.heading!r} count?"
    if headings.is_plain(column.heading, "failed"):
        question += " If it is a status, map it as `failed`, with its marks of failure after an =."
    elif is_tally(column) and sheet.reading.kind == "causes":
        question += " Failures counted over an asset's hours have no ages, and cannot be fitted."
    raise Open(f"count {column.heading}", question, answers)


def _is_plain(column: Column) -> bool:
    """A heading with a unit, as in "Frequency (Hz)", is not."""
    has_unit = headings.bare(column.heading) != "".join(units.tokens(column.heading))
    return headings.is_plain(column.heading, "count") and not has_unit


def _may_count(column: Column) -> bool:
    if _is_plain(column):  # A fault in such a column is reported by its row.
        return column.has_digits
    heading = column.heading
    is_lone = headings.bare(heading) in headings.LONE_COUNT and not column.is_unique
    is_lone |= headings.bare(heading) in ("n", "units", "weight", "weights")
    is_lone |= headings.names_many_units(heading)
    is_headed = is_lone or headings.mentions(heading, headings.COUNT) or is_tally(column)
    return is_headed and column.is_whole and column.texts != ["1"]


def _beside_grouped_ages(sheet: Sheet) -> list[Column]:
    """A table of grouped units has its ages in order, each once, and some count of 1."""
    if sheet.reading.kind != "causes" or sheet.is_dated:
        return []
    ages, failed = sheet.numbers("time"), sheet.failed()
    if not all((np.diff(ages[rows]) > 0).all() for rows in (failed, ~failed)):
        return []
    return [
        column
        for column in sheet.spare
        if column.is_whole
        and "1" in column.words
        and not (marks.is_flag(column) or column.numbers_the_rows)
        and not any(headings.mentions(column.heading, x) for x in (headings.TRAIT, headings.GROUP))
        and not headings.names_units(column.heading)
        and _is_sound(sheet, column)
    ]


def _is_sound(sheet: Sheet, column: Column) -> bool:
    if column.texts == ["1"] or sheet.reading.kind == "shocks":
        return True
    is_event = sheet.failed("1" if "time1" in sheet.used else "")
    return not _names_single_units(sheet, column) and not column.holds({"0"})[is_event].any()


def _names_single_units(sheet: Sheet, count: Column) -> bool:
    """An asset's history can count its failures, but a "Qty" there is as likely of spare parts."""
    for column in filter(None, [*sheet.spare, sheet.used.get("asset")]):
        is_named = headings.names_units(column.heading) or column is sheet.used.get("asset")
        if is_named and headings.bare(count.heading) != "count":
            return True
        is_text = column.amounts is None and not dates.is_date(column.first)
        is_remark = headings.mentions(column.heading, headings.REMARK)
        if column.is_unique and (is_named or (is_text and not is_remark)):
            return True
    return False


def refuse_nevada_chart(sheet: Sheet) -> Options:
    months = [c for c in sheet.spare if _is_month(c.heading)]
    if len(months) > 1 and not sheet.used:
        raise sheet.error(
            "with a column for each month of return, this is a Nevada chart, which cofail does "
            "not read. Give each cell a row, with its months in service as `time`, a `status` and "
            "a `count`. Add a row of suspensions for each shipment's units that have not come "
            "back, and set `rounded`"
        )
    return {}


def refuse_life_table(sheet: Sheet) -> Options:
    """It has a row for each period, with numbers of units that no reading can express."""
    counted = [sheet.used[role] for role in ("count", "failures") if role in sheet.used]
    tallies = list(filter(is_tally, counted + sheet.spare))
    totals = [c for c in tallies if headings.mentions(c.heading, headings.CUMULATIVE)]
    at_risk = [c for c in sheet.spare if headings.mentions(c.heading, headings.AT_RISK)]
    headed = [c for c in sheet.spare if headings.TALLY.search(headings.bare(c.heading))]
    others = [c for c in headed if tallies and c is not tallies[0] and c.is_whole]
    at_risk += [c for c in sheet.spare for failures in tallies[:1] if _falls_by(c, failures)]
    signs = [*totals, *others, *(c for c in at_risk if c.is_whole and _never_rises(c))]
    if signs:
        raise sheet.error(
            f"by {signs[0].heading!r} this is a life table, which cofail does not read as it "
            "stands. Give failures and suspensions rows of their own, with a `time`, a `status` "
            "and a `count`; where failures were only found by then, put the time before in a "
            "column `after`. The units that outlast the last row are suspensions too. If it is no "
            "life table, say in `columns` what that column holds, or add it to `ignore`"
        )
    return {}


def _is_month(heading: str) -> bool:
    return bool(_MONTH.fullmatch(heading.casefold())) or dates.is_date(heading)


def _falls_by(column: Column, failures: Column) -> bool:
    """Whether it loses each row's failures, as the units still working do under any heading."""
    if not column.is_whole or column is failures or headings.measures_age(column.heading):
        return False
    lost, failed = -np.diff(column.numbers(".")), failures.numbers(".")
    if len(lost) < 2 or not lost.any():
        return False
    # It may be counted at the start of each period or at its end, and may lose suspensions too.
    return any((lost - own).min() == 0 for own in (failed[:-1], failed[1:]))


def _never_rises(column: Column) -> bool:
    amounts = column.numbers(".")
    return bool((amounts[1:] <= amounts[:-1]).all()) and not marks.is_flag(column)
