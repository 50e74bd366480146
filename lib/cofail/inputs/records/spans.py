"""The ages between which each row of a file was watched, and within which it failed."""

import numpy as np

from cofail.inputs.record_checks import unread
from cofail.inputs.records import status
from cofail.inputs.records.ages import Ages
from cofail.inputs.records.outcomes import with_status
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.numerics.arrays import Array


def spans_of(sheet: Sheet, ages: Ages, failed: Array, count: Array) -> dict[str, Array]:
    """``time``, and ``entry`` and ``after`` if the file has them."""
    end, time = sheet.life_end, ages.values["time"]
    first_seen = failed & with_status(sheet, status.FOUND_AT_FIRST)
    between = failed & with_status(sheet, status.FOUND_BETWEEN)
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


def ask_about_ages(sheet: Sheet, time: Array) -> None:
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


def ask_about_rival_time(sheet: Sheet) -> None:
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
