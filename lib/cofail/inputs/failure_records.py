"""A file of times and causes of failure."""

from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.failure_data import ONE_CAUSE
from cofail.inputs import dates, headings, status, unread
from cofail.inputs.ages import OPEN_ENDS, Ages, ages_from_dates, read_ages
from cofail.inputs.causes import check_causes, failed_by_cause
from cofail.inputs.columns import Column
from cofail.inputs.sheet import (
    Columns,
    FilePath,
    Ignored,
    Layout,
    Role,
    Sheet,
    answer,
    dismissal,
    open_sheet,
)
from cofail.inputs.text import InputError
from cofail.numerics import checks
from cofail.numerics.arrays import Array

LAYOUT = Layout(
    {
        "time": Role("age at failure or suspension", ["time"], headings.TIME.plain),
        "cause": Role("cause of failure", ["cause"], headings.CAUSE.plain),
        "failed": Role("whether it failed", ["failed", "status", "event"], headings.STATUS.plain),
        "censored": Role("whether it was suspended", ["censored"], headings.CENSORED.plain),
        "count": Role("number of units in the row", (), headings.COUNT.plain),
        "entry": Role("age at which observation began", (), headings.ENTRY.plain),
        "after": Role("age when last seen working", (), headings.AFTER.plain),
        "installed": Role("date in service", (), headings.INSTALLED.plain),
        "removed": Role("date out of service", (), headings.REMOVED.plain),
    },
    required=[("time", "removed")],
    complete=("time", "cause"),
)
_DEAD_ON_ARRIVAL = (
    "a failure at age 0 has no place in a law of life. If the unit was dead on arrival, delete "
    "its row and state the share of such units apart. If it ran briefly, give that time, or "
    "give the age by which it had failed, with 0 in a column `after`"
)


def read_failures(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    observed_until: Any = None,
    date_order: str | None = None,
    time_unit: str | None = None,
) -> pd.DataFrame:
    """``time`` and ``cause``, and ``count``, ``entry`` and ``after`` where the file has them.

    The cause of a suspension is None. ``columns`` maps our names to the file's headings, and
    ``ignore`` lists headings with no bearing on the fit. A column that may bear on it raises an
    `InputError` or a `DataWarning`, and ``attrs["reading"]`` tells how each was read.

    Differences of dates are in days and ``h:mm`` in hours, unless ``time_unit`` is given.
    """
    checks.one_of("date_order", date_order, (None, *dates.ORDERS))
    found = open_sheet(path, LAYOUT, columns, ignore, decimal, encoding, sheet)
    if _choose_times(found):
        ages = ages_from_dates(found, time_unit, observed_until, date_order)
    elif (observed_until, date_order) != (None, None):
        raise InputError(f"{path}: observed_until and date_order need `installed` and `removed`")
    else:
        ages = read_ages(found, ["time", "entry", "after"], time_unit)
    _refuse_life_table(found)
    count = unread.read_count(found, "unit")
    is_open = ages.is_more["time"] | (np.isnan(ages.values["time"]) & ("after" in ages.values))
    failed, cause = _outcomes(found, count, is_open)
    spans = _spans(found, ages, failed, count)
    cause[spans["time"] == 0] = None  # a row of no units, at the head of a life table
    _ask_about_ages(found, spans["time"])
    _ask_about_rival_time(found)
    unread.look_at_content(found, count, "unit", spans["time"], failed)
    records = {"time": spans.pop("time"), "cause": pd.Series(cause, dtype=object)}
    records |= {"count": count.astype(np.int64)} if "count" in found.used else {}
    table = pd.DataFrame(records | spans)
    return found.finish(table, _contents(table, count))


def _choose_times(sheet: Sheet) -> bool:
    """Give the roles of ages or dates. The result says whether they are dates."""

    def plain(role: str, is_dated: bool) -> list[Column]:
        return [column for column in sheet.plain(role) if dates.holds_dates(column) == is_dated]

    is_dated = not sheet.given.isdisjoint({"installed", "removed"})
    if is_dated and "time" in sheet.given:
        raise InputError(f"{sheet.table.path}: `columns` names both a time and dates; keep one")
    if is_dated:
        sheet.used.pop("time", None)
    elif not sheet.take("time", plain("time", False)):
        is_dated = True
    if is_dated:
        for role in ("removed", "installed"):
            if not sheet.take(role, plain(role, True)):
                seen = [column.heading for column in sheet.table.columns]
                raise InputError(
                    f"{sheet.table.path}: no column 'time', and no column {role!r} with dates; row "
                    f"{sheet.table.header_row} has {seen!r:.300}. Name your columns with `columns`"
                )
    for role in ("entry", "after"):
        ages = [c for c in plain(role, is_dated) if is_dated or _holds_ages(c)]
        sheet.take(role, ages)
    end = sheet.used.get("time")
    if end and headings.bare(end.heading) in headings.INTERVAL_END:
        starts = [c for c in sheet.unread if headings.bare(c.heading) in headings.INTERVAL_START]
        gaps = OPEN_ENDS.intersection(value for c in (end, *starts) for value in c.values)
        sheet.take("after", starts if gaps else [])
    return is_dated


def _holds_ages(column: Column) -> bool:
    """Not words, and not the rows numbered under "Entry"."""
    is_numbering = unread.numbers_the_rows(column)
    has_ages = any(text[:1].isdigit() or text == "*" for text in column.texts)
    return has_ages and not (is_numbering and headings.key(column.heading) == "entry")


def _refuse_life_table(sheet: Sheet) -> None:
    """Numbers failed and suspended side by side, which no mapping can read."""
    tallies = {
        bool(headings.INVERTED.search(name)): column
        for column in sheet.table.columns
        if headings.TALLY.fullmatch(name := headings.key(column.heading))
        and column not in sheet.ignored
        and column.amounts is not None
    }
    if len(tallies) == 2 and any(len({*c.words} - {"0", "1", ""}) for c in tallies.values()):
        doubt = f"with {tallies[False].heading!r} it seems to count the units of each row."
        way = "Give failures and suspensions rows of their own, with a `status` and a `count`."
        raise sheet.question(tallies[True], doubt, way)


def _outcomes(sheet: Sheet, count: Array, is_open: Array) -> tuple[Array, Array]:
    """Whether each record is a failure, and its cause. ``is_open`` times have no end."""
    is_named = "cause" in sheet.used
    causes = sheet.take("cause", sheet.plain("cause"))
    failed = status.stated_status(sheet, count)
    candidates = [column for column in sheet.unread if _may_be_status(column)]
    has_marks = causes is not None and not status.CAUSE_MARKS.isdisjoint(causes.words)
    for column in candidates if failed is None else []:
        if (flags := status.plain_status(column)) is not None:
            if has_marks and causes and (causes.holds(status.CAUSE_MARKS) == flags).any():
                continue  # It contradicts the causes, or repeats them inverted.
            failed = flags
            sheet.use("failed", column)
            break
    is_stated = failed is not None
    if failed is None:
        failed = ~is_open & (failed_by_cause(sheet, causes, count, is_open) if causes else True)
    end = sheet.used.get("time") or sheet.used["removed"]
    first_seen = _with_status(sheet, status.FOUND_AT_FIRST)
    end.require(~(failed & is_open & ~first_seen), "{} has no end, but the status is a failure")
    for column in (column for column in candidates if column in sheet.unread):
        _question_status(sheet, column, failed, count, is_stated)
    if not causes:
        if not is_stated and not is_open.any() and "after" not in sheet.used:
            sheet.notes.append("No column says which units failed, so all are taken as failures.")
        return failed, np.array([None, ONE_CAUSE])[failed.astype(int)]
    if "removed" in sheet.used:
        problem = "the date is missing, though the row has a cause of failure"
        end.require(~is_open | causes.holds(status.CAUSE_MARKS) | is_stated, problem)
    check_causes(sheet, causes, failed)
    if is_named and is_stated and not failed.any() and not causes.holds(status.CAUSE_MARKS).any():
        stated = sheet.used.get("failed") or sheet.used["censored"]
        doubt = "by it no unit failed, though every row names a cause of failure."
        sheet.doubt(stated, doubt, dismissal(stated))
    if not is_named and (~failed & ~causes.holds(status.CAUSE_MARKS | {"-"})).any():
        doubt = "it was read as the cause, but suspensions have one too, so it may name a subset."
        sheet.doubt(
            causes, doubt, f"If it is the cause, {answer('cause', causes)}.", dismissal(causes)
        )
    return failed, np.where(failed, causes.labels, np.array(None))


def _may_be_status(column: Column) -> bool:
    name = headings.key(column.heading)
    is_status = name in headings.OUTCOME or name in headings.CENSORED.plain
    return is_status or headings.STATUS.is_suggested_by(column.heading)


def _question_status(
    sheet: Sheet, column: Column, failed: Array, count: Array, is_stated: bool
) -> None:
    """A column headed as a status, which was not read as one."""
    if dates.holds_dates(column) or status.splits_alike(column, failed):
        return
    is_inverted = bool(headings.INVERTED.search(headings.key(column.heading)))
    if len(column.values) > status.MOST_CODES or len(set(column.words)) > 4:
        if is_inverted and column.amounts is not None and not is_stated:
            doubt = "it may hold suspensions. Put them under the time, with a status."
            raise sheet.question(column, doubt, dismissal(column))
        return
    own, plain = set(column.words), status.plain_status(column)
    if plain is not None and (plain == failed).all():
        sheet.accounts[column] = unread.REPEATS_STATUS
    elif headings.key(column.heading) not in headings.OUTCOME:
        is_coded = is_inverted or column.amounts is not None or bool(own & status.STATUS_WORDS)
        is_undecided = not is_stated and (failed.all() or plain is not None)
        if is_undecided and (is_coded or (len(own) == 2 and "state" not in column.heading.lower())):
            raise status.open_status(sheet, column, status.readings(column, count))
        if is_coded and len(own) > 1:
            doubt = "it was not read, but it may say which units failed."
            sheet.doubt(column, doubt, *status.readings(column, count), dismissal(column))


def _with_status(sheet: Sheet, words: frozenset[str]) -> Array:
    columns = [sheet.used[role] for role in ("failed", "censored") if role in sheet.used]
    rows = len(sheet.table.columns[0].rows)
    return np.any([np.zeros(rows, dtype=bool), *(c.holds(words) for c in columns)], axis=0)


def _spans(sheet: Sheet, ages: Ages, failed: Array, count: Array) -> dict[str, Array]:
    """``time``, and ``entry`` and ``after`` if the file has them."""
    end, time = sheet.used.get("time") or sheet.used["removed"], ages.values["time"]
    first_seen = failed & _with_status(sheet, status.FOUND_AT_FIRST)
    between = failed & _with_status(sheet, status.FOUND_BETWEEN)
    spans = {}
    if start := sheet.used.get("after"):
        after = ages.values["after"]
        is_gap, time = np.isnan(after), np.where(np.isnan(time), after, time)
        start.require(
            is_gap | ((after >= 0) & ~(after > time)), f"{{}} must be from 0 to {end.heading!r}"
        )
        spans["after"] = np.where(
            is_gap, _gaps(sheet, start, is_gap & failed & ~first_seen, count) * time, after
        )
    elif first_seen.any() or between.any():
        spans["after"] = time
    end.require(~np.isnan(time), "the value is missing")
    end.require(time >= 0, "a time must be positive, got {}")
    end.require((time > 0) | ~failed | (count == 0), _DEAD_ON_ARRIVAL)
    if "after" in spans:
        is_exact = spans["after"] == time
        problem = "the interval that ends at {} needs an earlier start, in a column `after`"
        end.require(~(between & is_exact), problem)
        spans["after"] = np.where(first_seen & is_exact, 0, np.where(failed, spans["after"], time))
    if entered := sheet.used.get("entry"):
        entry = np.nan_to_num(ages.values["entry"])
        way_out = "" if "entry" in sheet.given else f". {dismissal(entered)}"
        is_before = (entry >= 0) & ((entry < time) | ((entry == time) & ~failed))
        entered.require(is_before, f"{{}} must be from 0 to before {end.heading!r}{way_out}")
        if np.isnan(ages.values["entry"]).any():
            sheet.notes.append(f"A unit with no {entered.heading!r} was observed from new.")
        spans = {"entry": entry} | spans
    return {"time": time} | spans


def _gaps(sheet: Sheet, start: Column, is_gap: Array, count: Array) -> Array:
    """For a failure with no start: 0 if it came at any age before its time, 1 if at that time."""
    is_interval = headings.bare(start.heading) in headings.INTERVAL_START | {"lower", "하한"}
    is_exact = start.is_blank & (not is_interval)
    if (unsure := is_gap & is_exact).any() and "0" not in start.words:
        sheet.doubt(
            start,
            f"it is empty for {status.counted(count[unsure].sum(), 'failure')}, whose time was "
            "taken as exact. Write 0 where a failure was found at the first inspection, and "
            "repeat the time where it is exact.",
        )
    return is_exact.astype(float)


def _ask_about_ages(sheet: Sheet, time: Array) -> None:
    """Columns headed as an earlier or a later age, which were not read as one."""
    is_dated = "removed" in sheet.used
    for column in sheet.unread:
        ways = unread.age_readings(column)
        if not unread.suggests_age(column):
            is_end = headings.bare(column.heading) in headings.INTERVAL_END | {"time2"}
            ends = column.amounts if is_end else None
            if ends is not None and not (ends < time).any() and (ends != time).any():
                way = f"If so, {answer('time', column)}, and name the earlier age as `after`."
                doubt = "it may be the age by which each unit had failed."
                raise sheet.question(column, doubt, way, dismissal(column))
        elif is_dated and dates.holds_dates(column):
            raise sheet.question(column, "it may be a date within each unit's service.", *ways)
        elif not unread.numbers_the_rows(column) and unread.is_age_below(column, time):
            raise sheet.question(column, "it may be an earlier age of each unit.", *ways)
        elif column in sheet.plain("entry") + sheet.plain("after") and column.amounts is None:
            doubt = "it was not read, since it holds no ages in the unit of the time."
            sheet.doubt(column, doubt, dismissal(column))


def _ask_about_rival_time(sheet: Sheet) -> None:
    """A time of day, a repair's duration or a person's age, where another column has the life."""
    if (taken := sheet.used.get("time")) is None or "time" in sheet.given:
        return
    is_clock = taken.amounts is None and dates.clock_hours(taken.values[0]) is not None
    timed = [column for column in sheet.unread if headings.unit_of(column.heading)]
    is_loose = is_clock or headings.key(taken.heading) in ("duration", "age")
    for column in sheet.unread if is_loose else []:
        is_usage = headings.unit_of(column.heading) or "odometer" in headings.key(column.heading)
        if (is_usage and column.amounts is not None) or (is_clock and dates.holds_dates(column)):
            doubt = f"beside {column.heading!r} it may not be the unit's age."
            ways = [f"If it is, {answer('time', taken)}.", "If not, name the age as `time`."]
            ways += ["Two lives in a row are `time1` and `time2`."] * (len(timed) > 1)
            raise sheet.question(taken, doubt, *ways)


def _contents(records: pd.DataFrame, count: Array) -> str:
    failed = records.cause.notna().to_numpy()
    by_cause = pd.Series(count).groupby(records.cause, sort=False).sum()
    ranked = by_cause[by_cause > 0].sort_values(ascending=False, kind="stable")
    causes = ", ".join(f"{name:.60} ({number:,.0f})" for name, number in ranked.items())
    text = (
        f"{status.counted(count.sum(), 'unit')} in {status.counted(len(count), 'row')}: "
        f"{status.outcome(failed, count)}."
    )
    text += f" Failures by cause: {causes}." * (list(ranked.index) not in ([], [ONE_CAUSE]))
    if "after" in records:
        text += (
            f" Failures found at an inspection: {count[records.after < records.time].sum():,.0f}."
        )
    if "entry" in records:
        text += f" Units that entered late: {count[records.entry > 0].sum():,.0f}."
    return text
