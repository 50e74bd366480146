"""Tables that do not have a row for each life: the one that is rearranged, and those refused."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cofail.inputs.record_checks import unread
from cofail.inputs.records import status
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column, column_of
from cofail.inputs.tables.sheet import FilePath, Ignored, Sheet, dismissal, mapping
from cofail.inputs.tables.table import CUT_SHORT, NoSuchColumnError, Table
from cofail.inputs.text import InputError, keyword

_ROW_FOR_EACH = (
    "Give failures and suspensions rows of their own, with a `time`, a `status` and a `count`; "
    "where failures were only found by then, put the time before in a column `after`."
)
LIFE_TABLE = (
    "with its numbers at risk this is a life table, which cofail does not read as it stands. "
    f"{_ROW_FOR_EACH} The units that outlast the last row are suspensions too"
)
_AT_RISK = re.compile(
    "risk|surviv|remain|alive|entering|working|operating|inservice|ontest|생존|위험|잔존|잔여"
)
_CUMULATIVE = re.compile("^cum|accum|total|todate|sofar|누적|누계")
_MONTH = re.compile(r"\d{4}[-/. ]?(\d\d?|q[1-4])|\d\d?[-/.]\d{4}")
_MONTH_NAME = re.compile("(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\W*\\d*")
_FEWEST_ROWS = 4


def loose_roles(cells: Sequence[str]) -> set[str]:
    """The time, if some heading speaks of one, or two hold failures and suspensions."""
    names = [headings.bare(cell) for cell in cells]
    is_side_by_side = all(
        any(map(pattern.fullmatch, names))
        for pattern in (headings.FAILURE_AGES, headings.SUSPENSION_AGES)
    )
    is_span = {"left", "right"} <= set(names)
    return (
        {"time"} if is_side_by_side or is_span or any(map(headings.measures_age, cells)) else set()
    )


def side_by_side(columns: Sequence[Column]) -> tuple[Column, Column] | None:
    """The ages of the failures and those of the suspensions, if the table has no other ages."""
    found = [
        [c for c in columns if pattern.fullmatch(headings.bare(c.heading))]
        for pattern in (headings.FAILURE_AGES, headings.SUSPENSION_AGES)
    ]
    if [len(own) for own in found] != [1, 1]:
        return None
    (failures,), (suspensions,) = found
    others = [c for c in columns if c not in (failures, suspensions)]
    first, second = (_with_short_rows(column).amounts for column in (failures, suspensions))
    if first is None or second is None or any(_is_age(c) for c in others):
        return None
    is_flag = set(suspensions.words) <= {"0", "1", ""}
    is_tally = np.ptp(first + second) == 0 or min(np.nanmin(first), np.nanmin(second)) <= 0
    return None if is_flag or is_tally else (failures, suspensions)


def _with_short_rows(column: Column) -> Column:
    return column.with_values(["" if value is CUT_SHORT else value for value in column.values])


def _is_age(column: Column) -> bool:
    is_named = headings.bare(column.heading) in headings.TIME.plain
    return is_named or headings.measures_age(column.heading)


def stack_side_by_side(sheet: Sheet) -> None:
    """Give each of those ages a row, with a status."""
    kept = [column for column in sheet.table.columns if column not in sheet.ignored]
    if not sheet.given.isdisjoint({"time", "failed", "censored"}) or not (
        both := side_by_side(kept)
    ):
        return
    filled = [np.flatnonzero(~_with_short_rows(c).is_blank) for c in both]
    rows, path = np.concatenate(filled), sheet.table.path
    others = [column for column in kept if column not in both]
    numeric = [c for c in others if c.amounts is not None and not unread.is_serial(c)]
    if len(np.unique(rows)) < len(rows) and numeric:
        doubt = "with failures and suspensions side by side, it could belong to either."
        raise sheet.question(numeric[0], doubt, _ROW_FOR_EACH, dismissal(numeric[0]))
    if len({headings.unit_of(c.heading) for c in both} - {None}) > 1:
        raise sheet.question(both[1], f"its unit is not that of {both[0].heading!r}; convert one.")
    cells = np.concatenate(
        [c.by_row(c.values, object)[own] for c, own in zip(both, filled, strict=True)]
    )
    numbers, heading = both[0].rows[rows], f"{both[0].heading} and {both[1].heading}"
    time = column_of(path, numbers, heading, cells, False)
    codes = np.repeat([0, 1], [len(own) for own in filled])
    failed = Column(path, numbers, "which of the two", codes, ["failed", "suspended"])
    moved = {c: replace(c, rows=numbers, codes=c.codes[rows]) for c in (*others, *sheet.ignored)}
    sheet.table = replace(sheet.table, columns=[time, failed, *moved.values()])
    sheet.ignored = [moved[column] for column in sheet.ignored]
    sheet.used = {k: moved[c] for k, c in sheet.used.items() if c in moved}
    sheet.used |= {"time": time, "failed": failed}
    sheet.given.add("time")
    sheet.remarks.append(
        f"{both[0].heading!r} was read as the ages at failure, and {both[1].heading!r} as the ages "
        "of units still working."
    )


def refuse_life_table(table: Table, columns: Sequence[Column], time: Column | None = None) -> None:
    """A row for each period, with numbers of units that no mapping can read."""
    tallies = {
        bool(headings.INVERTED.search(name)): column
        for column in columns
        if headings.TALLY.fullmatch(name := headings.key(column.heading))
        and column.amounts is not None
    }
    ages = [time] if time else list(filter(_is_age, columns))
    found = None
    if ages and len(tallies) == 2 and any({*c.words} - {"0", "1", ""} for c in tallies.values()):
        found = tallies[True], f"with {tallies[False].heading!r} it counts the units of each row"
    counts = [c for c in columns if len(c.codes) <= 10_000 and c not in ages and _is_count(c)]
    times = [c.amounts for c in ages if c.amounts is not None]
    is_periods = any(len(x) >= 3 and (np.diff(x) > 0).all() for x in times)
    is_regular = is_periods and any(len(np.unique(np.diff(x).round(9))) == 1 for x in times)
    for column in counts if is_periods and not found else []:
        if meaning := _tally_of(column, counts, is_regular and len(columns) == 2):
            found = column, meaning
    if found:
        raise InputError(
            f"{table.path}, column {found[0].heading!r}: {found[1]}, so this is a life table, "
            f"which cofail does not read as it stands. {_ROW_FOR_EACH} The units that outlast the "
            f"last row are suspensions too. {dismissal(found[0])}"
        )


def _is_count(column: Column) -> bool:
    amounts = column.amounts
    return amounts is not None and bool(((amounts >= 0) & (amounts == np.floor(amounts))).all())


def _tally_of(column: Column, counts: Sequence[Column], is_only_other: bool) -> str:
    assert column.amounts is not None
    name, steps = headings.key(column.heading), np.diff(column.amounts)
    if _CUMULATIVE.search(name) and (steps >= 0).all() and steps.any():
        return "it seems to be a running total of failures"
    is_alone = len(counts) == 1 and len(steps) > _FEWEST_ROWS and is_only_other
    is_total = is_alone and (steps >= 0).all() and len(np.unique(steps)) > 2
    if is_total and not headings.COUNT.is_suggested_by(column.heading):
        return "its numbers never fall, as in a running total of failures"
    if (steps > 0).any() or not steps.any():
        return ""
    others = [c.amounts for c in counts if c is not column]
    is_drained = len(steps) >= _FEWEST_ROWS - 1 and any(
        x is not None and x.max() > 1 and ((-steps >= x[:-1]).all() or (-steps == x[1:]).all())
        for x in others
    )
    is_small_beside = (steps < -1).any() and column.amounts.max() < 1e5
    if _AT_RISK.search(name) or (is_drained and is_small_beside):
        return "it seems to count the units still at risk"
    return ""


def refuse_spans(table: Table, ignore: Ignored) -> str:
    """Two times in a row are two units only if nothing says that they are one unit's span.

    The result is a doubt, if nothing but their order does.
    """
    ignored = set(map(keyword, [ignore] if isinstance(ignore, str) else ignore or []))
    columns = [c for c in table.columns if keyword(c.heading) not in ignored]
    ends = [[c for c in columns if headings.key(c.heading).endswith(unit)] for unit in "12"]
    if [len(own) for own in ends] != [1, 1]:
        return ""  # Each unit has a status, or more, of its own.
    (first,), (second,) = ends
    if first.amounts is None or second.amounts is None or (first.amounts > second.amounts).any():
        return ""
    lone = [c for c in columns if status.plain_status(c) is not None]
    widths = second.amounts - first.amounts
    is_regular = len(widths) >= 2 * _FEWEST_ROWS and 3 * len(np.unique(widths)) <= len(widths)
    is_open = np.isnan(widths).any() or (first.amounts == 0).any()
    reason = ", and the rows share a few spans" * is_regular
    reason = ", and some spans start at 0 or do not end" if is_open else reason
    reason = f", and {lone[0].heading!r} is one status for both" if lone else reason
    after, entry = (
        mapping({role: first.heading, "time": second.heading}) for role in ("after", "entry")
    )
    doubt = (
        f"columns {first.heading!r} and {second.heading!r}: the first never exceeds the "
        f"second{reason}, so a row may be one unit and not a pair. If it failed between the two "
        f"ages, {after}. If it was observed from the first age to the second, {entry}. If a row is "
        "a pair of units, set `kind` to pairs."
    )
    if reason:
        raise InputError(f"{table.path}, {doubt}")
    return doubt * (len(widths) >= 2 * _FEWEST_ROWS)


def named(error: NoSuchColumnError, path: FilePath) -> InputError | None:
    """The name of a layout that has no column of ages, and the layout to use."""
    if len(error.top) < 2:
        return None
    first, *below = error.top
    periods = [cell for cell in map(str.casefold, first) if _is_period(cell)]
    dated = [h for h, *cells in zip(first, *below, strict=False) if any(map(dates.is_date, cells))]
    if len(periods) > 1 and not _is_period(first[0].casefold()):
        problem = (
            "with a column for each month of return, this is a Nevada chart, a life table by month "
            "of shipment, which cofail does not read. Give each cell a row, with its months in "
            "service as `time`, a `status` and a `count`. Add a row of suspensions for each "
            "shipment's units that have not come back, and set `rounded`"
        )
    elif len(first) > 1 and all(any(cell[:1].isdigit() for cell in row) for row in error.top):
        problem = (
            "the columns have no headings. Add a first row that names them, such as time,status "
            "or time,cause,count"
        )
    elif has_life_table_headings(first):
        problem = LIFE_TABLE
    elif dated:
        problem = (
            f"no column 'time', but there are dates in {dated!r:.200}. For a row for each unit, "
            "map its dates as `installed` and `removed` in `columns`. For a log of failures, map "
            "the date as `removed` and the equipment as `asset`. For a log of outages, map the "
            "start as `installed` and the end as `removed`, and set `repeats` to outages"
        )
    else:
        return None
    return InputError(f"{path}: {problem}")


def has_life_table_headings(cells: Sequence[str]) -> bool:
    keys = list(map(headings.key, cells))
    return any("risk" in key for key in keys) and any(map(headings.TALLY.search, keys))


def _is_period(cell: str) -> bool:
    is_month = _MONTH.fullmatch(cell) and not cell.replace(".", "").isdigit()
    return bool(dates.is_date(cell) or is_month or _MONTH_NAME.fullmatch(cell))
