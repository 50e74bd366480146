"""The lives in rows that repeat an asset, under each meaning that such rows can have."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cofail.inputs.records.ages import Calendar
from cofail.inputs.records.status import counted
from cofail.numerics.arrays import Array

RUNNING, BETWEEN, SNAPSHOTS, OUTAGES = "running_total", "between_failures", "snapshots", "outages"
REPEATS = (RUNNING, BETWEEN, SNAPSHOTS, OUTAGES, "no")


@dataclass(frozen=True)
class Log:
    """``rows`` has a reader's columns, and ``assets`` a code for each, from 0.

    ``order`` sorts an asset's rows in time. With ``has_no_start`` the ages are from one date for
    all, so that an asset is known only from its first failure on.
    """

    rows: pd.DataFrame
    assets: Array
    names: Array
    order: Array
    calendar: Calendar | None = None
    has_no_start: bool = False


@dataclass(frozen=True)
class Lives:
    """The index of ``table`` is the row of the file that each life comes from.

    ``ties`` failures came at the age of the one before, and end no life of their own.
    """

    table: pd.DataFrame
    ties: int = 0
    notes: list[str] = field(default_factory=list)


def lives_of(log: Log, repeats: str, keeps_ties: bool = False) -> Lives:
    """With ``keeps_ties``, those failures stay as lives of length 0, to be made intervals."""
    rows, notes = _on_one_clock(log, repeats), []
    if repeats != SNAPSHOTS:
        rows = _with_tails(rows, log.calendar, repeats)
    if repeats == OUTAGES or log.has_no_start:
        before, rows = rows, _from_first_row(rows)
        if again := int(
            before.events.sum() - rows.events.sum() - before.events[_is_first(before)].sum()
        ):
            notes.append(f"Further failures on an asset's first day, which end no life: {again:,}.")
        notes.append(
            "The file does not say when an asset started, so each is followed from its first "
            f"{'outage' if repeats == OUTAGES else 'failure'}, which ends no life."
        )
    if repeats == SNAPSHOTS:
        rows = _with_first_sight(_without_echoes(rows, notes), notes)
    first_rows = rows.index.to_series().groupby(rows.code.to_numpy()).first()
    if repeats in (SNAPSHOTS, OUTAGES):  # A row that is no failure renews nothing.
        rows = rows[(rows.events > 0) | _is_last(rows)]
    elif between := int(((rows.events == 0) & ~_is_last(rows)).sum()):
        notes.append(f"Suspensions within a history, which count as renewals: {between:,}.")
    failures = rows.events.sum()
    rows = rows if keeps_ties else _without_ties(rows)
    ties = int(failures - np.count_nonzero(rows.events))
    table = _lives(rows, repeats, notes)
    table.insert(len(table.columns), "asset", log.names[rows.code])
    if repeats == SNAPSHOTS and _is_first(rows).all():
        # What a later snapshot says of a unit may follow from its age.
        return Lives(table.set_axis(first_rows[rows.code].to_numpy()), ties, notes)
    table["asset_age"] = rows.age
    if rows.start.any():
        table["asset_entry"] = rows.start
    return Lives(table.assign(events=rows.events.astype(np.int64)), ties, notes)


def _is_first(rows: pd.DataFrame) -> Array:
    return np.diff(rows.code.to_numpy(), prepend=-1) != 0


def _is_last(rows: pd.DataFrame) -> Array:
    return np.diff(rows.code.to_numpy(), append=-1) != 0


def _on_one_clock(log: Log, repeats: str) -> pd.DataFrame:
    """Each asset's rows in order, with its ``age`` at each, and the ``start`` of its record."""
    given, failed = log.rows, log.rows.cause.notna()
    rows = pd.DataFrame({"code": log.assets, "age": given.time, "cause": given.cause})
    rows = rows.assign(events=failed * given.get("count", 1), start=given.get("entry", 0.0))
    if log.calendar:
        rows["ended"] = log.calendar.start + given.time
        rows["retired"] = pd.Series(log.calendar.retired).groupby(log.assets).transform("max")
    if repeats in (RUNNING, SNAPSHOTS):
        rows = rows.iloc[
            np.lexsort((~failed if repeats == RUNNING else failed, given.time, log.assets))
        ]
        return rows.assign(start=rows.groupby("code").start.transform("min"))
    order = log.calendar.start if log.calendar else log.order
    rows = rows.iloc[np.lexsort((order, log.assets))]
    spans = rows.age
    if repeats == OUTAGES:
        up_since = rows.groupby("code").ended.cummax().groupby(rows.code).shift()
        spans = (rows.ended - rows.age - up_since).clip(lower=0).fillna(0)
    return rows.assign(age=spans.groupby(rows.code).cumsum(), start=0.0)


def _with_tails(rows: pd.DataFrame, calendar: Calendar | None, repeats: str) -> pd.DataFrame:
    """An asset that was repaired ran on until it was retired, or observation ended."""
    if calendar is None:
        return rows
    end = rows.retired if calendar.until is None else rows.retired.fillna(calendar.until)
    is_open = _is_last(rows) & ((rows.events > 0) | (repeats == OUTAGES)) & end.notna()
    last = rows[is_open]
    tails = last.assign(age=last.age + (end[is_open] - last.ended).clip(lower=0), events=0)
    return pd.concat([rows, tails.assign(cause=None)]).sort_values("code", kind="stable")


def _from_first_row(rows: pd.DataFrame) -> pd.DataFrame:
    ages = rows.age - rows.groupby("code").age.transform("first")
    return rows.assign(age=ages)[ages.to_numpy() > 0]


def _without_echoes(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A unit that stays failed from one snapshot to the next has failed once."""
    failed = rows.events.to_numpy() > 0
    is_echo = failed & np.roll(failed, 1) & ~_is_first(rows)
    if is_echo.any():
        notes.append(f"Snapshots of a unit that had failed already: {is_echo.sum():,}.")
    return rows[~is_echo]


def _with_first_sight(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Units first seen many steps into their lives are in the file only because they lasted."""
    is_first, ages = _is_first(rows), rows.age.to_numpy()
    steps = np.diff(ages, prepend=0)[~is_first]
    if rows.start.any() or not len(steps) or np.median(ages[is_first]) <= 3 * np.median(steps):
        return rows
    notes.append("The snapshots begin late in life, so each unit enters at its first.")
    seen = np.maximum(ages - (rows.events.to_numpy() > 0) * np.median(steps), 0)
    return rows.assign(start=seen[is_first][np.cumsum(is_first) - 1])


def _without_ties(rows: pd.DataFrame) -> pd.DataFrame:
    failed = rows.events.to_numpy() > 0
    is_tie = failed & np.roll(failed, 1) & (np.diff(rows.age, prepend=0) == 0) & ~_is_first(rows)
    return rows[~is_tie].assign(events=np.bincount(np.cumsum(~is_tie) - 1, rows.events))


def _lives(rows: pd.DataFrame, repeats: str, notes: list[str]) -> pd.DataFrame:
    is_first = _is_first(rows)
    gaps = np.where(is_first, rows.age, np.diff(rows.age, prepend=0))
    table = pd.DataFrame({"time": gaps, "cause": rows.cause.astype(object)}, rows.index)
    if not (is_late := is_first & (rows.start.to_numpy() > 0)).any():
        return table
    if repeats == SNAPSHOTS:
        return table.assign(entry=np.where(is_late, rows.start, 0.0))
    notes.append(
        f"The first life of {counted(is_late.sum(), 'asset')} began before its record, at an "
        "unknown repair. It counts for the trend, but not among the lives."
    )
    return table.assign(count=(~is_late).astype(np.int64))
