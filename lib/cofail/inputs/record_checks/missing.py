"""What a file seems to lack: its survivors, or a date that would end some units' service."""

import numpy as np
import pandas as pd

from cofail.estimation.verdicts import Assumption
from cofail.inputs.record_checks import other_readings
from cofail.inputs.records.age_units import one_day
from cofail.inputs.records.ages import Calendar
from cofail.inputs.tables import dates
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal


def look_for_survivors(sheet: Sheet, lives: pd.DataFrame) -> None:
    if lives.cause.isna()[lives.get("count", lives.time) > 0].any():
        return
    is_dated = "removed" in sheet.used
    if "asset_age" in lives:
        lacking = (
            "each asset's record ends at its last failure. The time that it has run since is "
            "missing, and so is any asset that never failed. That makes the lives look too short."
        )
        way = "Add a last row for each asset, with its age now and a status of still running."
        way = "Set `observed_until` to the day on which observation ended." if is_dated else way
    else:
        lacking = (
            "every unit in the file failed. If units that are still working are missing, as from "
            "a list of returns, the lives here are too short, perhaps many times over, and any "
            "wear may be false."
        )
        way = (
            "Add a row for each unit still in service, with no date out of it. If there is none, "
            "add a column `status` that says failed."
        )
    if "asset_age" in lives or (is_dated and not sheet.has_status and len(lives) > 3):
        kind = "remark" if "asset_age" in lives else "survivors"
        sheet.doubt(sheet.life_end, lacking, way, kind=kind)
    else:
        sheet.remarks.append(lacking[0].upper() + lacking[1:])


def look_at_dates(sheet: Sheet, rows: pd.DataFrame, calendar: Calendar) -> None:
    """Each further date in a file of dates."""
    for column in sheet.unread:
        if not dates.holds_dates(column):
            continue
        way = (
            f"If it is the day on which a unit left service unfailed, {answer('retired', column)}."
        )
        remedy = f"{way} {dismissal(column)}"
        if (shorter := _ended_at(sheet, column, rows, calendar)) is not None:
            readings = (
                other_readings.reading("If those units ran on", rows, ignore=[column.heading]),
                other_readings.reading(
                    "If they left service then", shorter, columns={"retired": column.heading}
                ),
            )
            assumption = Assumption(f"what {column.heading} means", readings, remedy)
            if other_readings.changes_the_answer(assumption):
                doubt = "it was not read, but it dates some units that were taken to be running."
                other_readings.ask(sheet, column, doubt, assumption)
                continue
        doubt = "it holds a further date, which was not read."
        sheet.doubt(
            column, doubt, dismissal(column) if "retired" in sheet.used else remedy, kind="remark"
        )


def _ended_at(
    sheet: Sheet, column: Column, rows: pd.DataFrame, calendar: Calendar
) -> pd.DataFrame | None:
    """The rows, if the running units with this date left service on it."""
    if "retired" in sheet.used or not (orders := dates.possible_days(column)):
        return None
    day = one_day(sheet.time_unit or "days")
    ages = day * orders[0] - calendar.start
    is_within = rows.cause.isna() & (ages > rows.get("entry", 0)) & (ages < rows.time)
    if not is_within.any() or (ages < rows.time)[rows.cause.notna()].any():
        return None
    time = np.where(is_within, ages, rows.time)
    after = {"after": np.minimum(rows.after, time)} if "after" in rows else {}
    return rows.assign(time=time, **after)
