"""The lives in rows that repeat an asset, under each meaning that such rows can have."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cofail.inputs.reading.rows import MEANINGS
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records.account import Account, counted
from cofail.inputs.records.values import Calendar
from cofail.numerics.arrays import Array

RUNNING, BETWEEN, SNAPSHOTS, OUTAGES = MEANINGS


def lives(
    sheet: Sheet, given: pd.DataFrame, calendar: Calendar | None, account: Account
) -> pd.DataFrame:
    """``given`` has each row of the file as a life. The index stays that of those rows."""
    asset, notes = sheet.used.get("asset"), account.remarks
    names = asset.labels if asset else np.full(sheet.size, "all", dtype=object)
    if site := sheet.used.get("site"):
        names = site.labels + " " + names
    if calendar and sheet.reading.repeats != OUTAGES:
        names, calendar = _by_installation(names, calendar)
    codes = pd.factorize(names)[0]
    repeats = _checked_meaning(sheet, given, codes, calendar)
    whose = f"Rows with the same {asset.heading!r}" if asset else "All the rows"
    notes.append(f"{whose} were read as one asset's: {MEANINGS[repeats]}.")

    rows = _on_one_clock(sheet, given.assign(code=codes), calendar, repeats)
    is_log = sheet.is_dated and "installed" not in sheet.used
    if repeats == SNAPSHOTS and not is_log:
        rows = _with_first_sight(_without_echoes(rows, notes), notes)
    else:
        rows = _with_tails(rows, calendar, repeats)
    if is_log_or_outages := repeats == OUTAGES or is_log:
        rows = _from_first_row(rows)
        notes.append(
            "The file does not say when an asset started, so each is followed from the day of its "
            "first row, on which no life ends."
        )
    if rows.empty or (is_log_or_outages and codes.max() + 1 == sheet.size):
        raise sheet.error("no asset has two rows, so there is no life")
    first_rows = rows.index.to_series().groupby(rows.code.to_numpy()).first()
    if repeats in (SNAPSHOTS, OUTAGES):  # A row that is no failure renews nothing.
        rows = rows[(rows.events > 0) | _is_last(rows)]
    elif between := int(((rows.events == 0) & ~_is_last(rows)).sum()):
        notes.append(f"Suspensions within a history, which count as renewals: {between:,}.")
    if sheet.reading.rounded in (None, "no"):  # Otherwise they become lives shorter than a step.
        rows = _without_ties(rows, notes)

    table = _lives(rows, repeats, notes).assign(asset=names[rows.index])
    if repeats == SNAPSHOTS and _is_first(rows).all():
        # What a later snapshot says of a unit may follow from its age.
        return table.set_axis(first_rows[rows.code].to_numpy())
    table["asset_age"] = rows.age.to_numpy()
    if rows.start.any():
        table["asset_entry"] = rows.start.to_numpy()
    table["events"] = rows.events.to_numpy(np.int64)
    table["order"] = rows.groupby("code").cumcount().to_numpy() + 1
    return table


def _by_installation(names: Array, calendar: Calendar) -> tuple[Array, Calendar]:
    """Rows that share a date in service are of one asset, which the tag's next one replaces."""
    rows = pd.DataFrame({"name": names, "start": calendar.start})
    fitted = rows.drop_duplicates().sort_values("start")
    if len(fitted) in (
        len(rows),
        fitted.name.nunique(),
    ):  # Each row is a life, or each tag an asset.
        return names, calendar
    by_tag = fitted.groupby("name").start
    rows = rows.merge(fitted.assign(number=by_tag.cumcount() + 1, end=by_tag.shift(-1)), "left")
    renamed = (rows.name + " no. " + rows.number.astype(str)).to_numpy(object)
    return renamed, replace(calendar, retired=np.fmin(calendar.retired, rows.end.to_numpy()))


def _checked_meaning(
    sheet: Sheet, given: pd.DataFrame, codes: Array, calendar: Calendar | None
) -> str:
    repeats, way_out = str(sheet.reading.repeats), "If each row is a life, set `repeats` to no"
    if asset := sheet.used.get("asset"):
        asset.require(~asset.is_blank, "the asset is missing")
    if repeats == OUTAGES and "installed" not in sheet.used:
        raise sheet.error("outages need dates: map the start as `installed`, the end as `removed`")
    if "suspensions" in sheet.used or ("after" in given and (given.after < given.time).any()):
        raise sheet.error(f"each row of a history needs one exact age. {way_out}")
    if "count" in given:
        is_one = (given["count"] <= 1) | given.cause.notna()
        sheet.used["count"].require(is_one, f"a history cannot end for {{}} units. {way_out}")
    if calendar and repeats in (RUNNING, BETWEEN):  # The dates themselves tell which.
        repeats = (
            RUNNING if pd.Series(calendar.start).groupby(codes).nunique().max() == 1 else BETWEEN
        )
    if "entry" in given:
        in_order = given.iloc[np.lexsort((given.time, codes))]
        by_asset = in_order.groupby(np.sort(codes))
        before = by_asset.time.shift().sort_index()
        first = by_asset.entry.transform("first").sort_index()
        is_unbroken = (given.entry == first) | (given.entry == before) | (given.entry == 0)
        problem = "{} is neither the age when this asset's record began, nor that of its last row"
        sheet.used["entry"].require(is_unbroken & (repeats != BETWEEN), f"{problem}. {way_out}")
    return repeats


def _is_first(rows: pd.DataFrame) -> Array:
    return np.diff(rows.code.to_numpy(), prepend=-1) != 0


def _is_last(rows: pd.DataFrame) -> Array:
    return np.diff(rows.code.to_numpy(), append=-1) != 0


def _on_one_clock(
    sheet: Sheet, given: pd.DataFrame, calendar: Calendar | None, repeats: str
) -> pd.DataFrame:
    """Each asset's rows in order, with its ``age`` at each, and the ``start`` of its record."""
    failed = given.cause.notna()
    rows = given[["code", "cause"]].assign(age=given.time, start=given.get("entry", 0.0))
    rows["events"] = failed * given.get("count", 1)
    rows["day"] = sheet.days("date") if "date" in sheet.used else np.nan
    if "order" in sheet.used:
        rows["day"] = sheet.numbers("order")
    if calendar:
        rows["day"], rows["ended"] = calendar.start, calendar.start + given.time
        rows["retired"] = pd.Series(calendar.retired).groupby(rows.code).transform("max")
    if repeats in (RUNNING, SNAPSHOTS):
        # At one age, a history's failure comes before its end, and a reading before its failure.
        rows = rows.iloc[
            np.lexsort((rows.day, failed != (repeats == RUNNING), rows.age, rows.code))
        ]
        is_back = (rows.groupby("code").day.diff(-1) > 0) & (rows.age.diff(-1) < 0)
        problem = (
            "the asset's age goes back to {} on a later day. Give a new meter a tag of its own, or "
            "if the dates are not those of the readings, add them to `ignore`"
        )
        sheet.end().require(~is_back.sort_index(), problem)
        return rows.assign(start=rows.groupby("code").start.transform("first"))
    rows = rows.iloc[np.lexsort((rows.day, rows.code))]
    spans = rows.age
    if repeats == OUTAGES:
        up_since = rows.groupby("code").ended.cummax().groupby(rows.code).shift()
        spans = (rows.day - up_since).clip(lower=0).fillna(0)
    return rows.assign(age=spans.groupby(rows.code).cumsum(), start=0.0)


def _with_tails(rows: pd.DataFrame, calendar: Calendar | None, repeats: str) -> pd.DataFrame:
    """An asset that was repaired ran on until it was retired, or observation ended."""
    if calendar is None:
        return rows
    end = rows.retired if calendar.until is None else rows.retired.fillna(calendar.until)
    is_open = _is_last(rows) & ((rows.events > 0) | (repeats in (OUTAGES, SNAPSHOTS))) & end.notna()
    last = rows[is_open]
    tails = last.assign(age=last.age + (end[is_open] - last.ended).clip(lower=0), events=0)
    return pd.concat([rows, tails.assign(cause=None)]).sort_values("code", kind="stable")


def _from_first_row(rows: pd.DataFrame) -> pd.DataFrame:
    ages = rows.age - rows.groupby("code").age.transform("first")
    return rows.assign(age=ages)[ages.to_numpy() > 0]


def _without_echoes(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A unit that stays failed from one snapshot to the next has failed once.

    But if the file shows that units are repaired, one that ran on between the two failed again.
    """
    failed = rows.events.to_numpy() > 0
    last_working = rows.age.where(~failed, -np.inf).groupby(rows.code).transform("max")
    are_repaired = (failed & (rows.age < last_working)).any()
    is_again = (rows.age.diff() > 0).to_numpy() & are_repaired
    is_echo = failed & np.roll(failed, 1) & ~_is_first(rows) & ~is_again
    if is_echo.any():
        notes.append(f"Snapshots of a unit that had failed already: {is_echo.sum():,}.")
    return rows[~is_echo]


def _with_first_sight(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Units first seen later than any step between readings are there because they lasted."""
    is_first, ages = _is_first(rows), rows.age.to_numpy()
    steps = np.diff(ages, prepend=0)
    steps = steps[~is_first & (steps > 0)]
    if rows.start.any() or not len(steps) or np.median(ages[is_first]) <= steps.max():
        return rows
    notes.append("The snapshots begin late in life, so each unit enters at its first.")
    seen = np.maximum(ages - (rows.events.to_numpy() > 0) * np.median(steps), 0)
    return rows.assign(start=seen[is_first][np.cumsum(is_first) - 1])


def _without_ties(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    failed = rows.events.to_numpy() > 0
    is_tie = failed & np.roll(failed, 1) & (np.diff(rows.age, prepend=0) == 0) & ~_is_first(rows)
    events = np.bincount(np.cumsum(~is_tie) - 1, rows.events)
    if ties := events.sum() - np.count_nonzero(events):
        notes.append(
            f"{counted(ties, 'failure')} came at the same age as the one before. Each counts in "
            "the rate of failures and the trend, but ends no life of its own. If they were "
            "separate events, set `rounded` to nearest."
        )
    return rows[~is_tie].assign(events=events)


def _lives(rows: pd.DataFrame, repeats: str, notes: list[str]) -> pd.DataFrame:
    is_first = _is_first(rows)
    gaps = np.where(is_first, rows.age, np.diff(rows.age, prepend=0))
    table = pd.DataFrame({"time": gaps}, rows.index)
    table["cause"] = pd.Series(np.where(rows.events > 0, rows.cause, None), rows.index, object)
    if not (is_late := is_first & (rows.start.to_numpy() > 0)).any():
        return table
    if repeats == SNAPSHOTS:
        return table.assign(entry=np.where(is_late, rows.start, 0.0))
    notes.append(
        f"The first life of {counted(is_late.sum(), 'asset')} began before its record, at an "
        "unknown repair. It counts for the trend, but not among the lives."
    )
    return table.assign(count=(~is_late).astype(np.int64))
