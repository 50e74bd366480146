"""The ages and counts of a file's rows, checked and in one unit."""

import itertools
from dataclasses import dataclass

import numpy as np

from cofail.estimation.causes.data import MAX_COUNT
from cofail.inputs.cells import dates
from cofail.inputs.reading import units
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records.account import Account, counted
from cofail.numerics.arrays import Array

_AGES = ("time", "suspensions", "entry", "after", "since", "time1", "time2")


@dataclass(frozen=True)
class Calendar:
    """Where ages come from dates: each row's ``start``, its ``retired`` day or nan, and the end
    of observation, in the unit of the ages. A log of failure dates starts at its first."""

    start: Array
    until: float | None
    retired: Array


def read_ages(sheet: Sheet, account: Account) -> tuple[dict[str, Array], Calendar | None]:
    """By role, with nan for a gap. ``account`` is told their unit."""
    if sheet.is_dated:
        return _from_dates(sheet, account)
    if sheet.reading.observed_until:
        account.notes.append("The ages are not from dates, so `observed_until` changes nothing.")
    ages = {role: sheet.numbers(role) for role in _AGES if role in sheet.used}
    if "after" in ages:
        ages["time"] = np.where(ages["time"] == -1, np.nan, ages["time"])  # an open end
    multipliers = _multipliers(sheet, list(ages), account)
    factor = _to_one_unit(sheet, list(ages), account)
    ages = {role: own * multipliers[role] * factor for role, own in ages.items()}
    if "suspensions" in ages and sheet.status_roles():  # Then a row is one unit, and not two lists.
        ages["time"] = np.where(sheet.failed(), ages["time"], ages.pop("suspensions"))
    if (start := ages.pop("since", None)) is not None:
        sheet.used["since"].require(start <= ages["time"], "{} must be a reading up to the time")
        ages = {role: own - start for role, own in ages.items()}
    return ages, None


def read_count(sheet: Sheet, account: Account, noun: str) -> Array:
    """How many like records each row stands for."""
    if (column := sheet.used.get("count")) is None:
        return np.ones(sheet.size, dtype=np.int64)
    count = sheet.numbers("count")
    way_out = ". If this column counts something else, add it to `ignore`"
    column.require(~column.is_gap, f"the count is missing{way_out}")
    is_valid = (count >= 0) & (count <= MAX_COUNT) & (count == np.floor(count))
    column.require(is_valid, f"a count must be a whole number, 0 or more, got {{}}{way_out}")
    if column.is_merged:
        raise column.error(0, "a count merged over rows may be of each or of all; unmerge it")
    if not count.any():
        raise column.error(0, "every count is 0, so there are no records")
    if (empty := np.sum(count == 0)) and "asset" not in sheet.used:
        account.notes.append(f"A count of 0, in {counted(empty, 'row')}, stands for no {noun}s.")
    return count.astype(np.int64)


def _multipliers(sheet: Sheet, roles: list[str], account: Account) -> dict[str, float]:
    found = {role: units.multiplier(sheet.used[role].heading) for role in roles}
    for role, multiplier in found.items():
        column = sheet.used[role]
        if multiplier != 1:
            account.notes.append(f"{column.heading!r} was multiplied by {multiplier:,.0f}.")
        elif max(found.values()) != 1 and not units.unit_of(column.heading):
            raise column.error(0, "another age has a multiplier in its heading; give this its unit")
    return found


def _to_one_unit(sheet: Sheet, roles: list[str], account: Account) -> Array | float:
    """What to multiply the ages by. Numbers that name no unit are in ``time_unit`` already."""
    columns = [sheet.used[role] for role in roles]
    named = {"h" if c.is_clock else units.unit_of(c.heading): c for c in columns}
    if any(column.is_clock for column in columns) and None in named:
        is_zero = ~(named[None].numbers(sheet.reading.decimal or ".") > 0)
        named[None].require(is_zero, "{} has no unit, while other ages are written as h:mm")
    found = [unit for unit in named if unit]
    if len(found) > 1:
        first, second = named[found[0]], named[found[1]]
        raise second.error(0, f"its unit is not that of {first.heading!r}; convert one")
    if of_rows := sheet.used.get("unit"):
        problem = "{} is not a unit, such as hours. Map a column of tags as `asset`"
        own = [units.of_cell(text) or "" for text in of_rows.texts]
        of_rows.require(of_rows.by_row(own) != "", problem)
        if found:
            of_rows.require(
                of_rows.by_row(own) == found[0], f"{{}} is not the heading's {found[0]}"
            )
        return of_rows.by_row(_factors(sheet, own, account))
    if found:
        return _factors(sheet, found, account)[0]
    account.time_unit = sheet.reading.time_unit
    return 1.0


def _factors(sheet: Sheet, own: list[str], account: Account) -> list[float]:
    """From each of these units to ``time_unit``, or else to the smallest of them."""
    sizes = [units.factor(unit, own[0]) for unit in own]
    named = " and ".join(sorted(set(own)))
    if None in sizes:
        raise sheet.error(f"ages in {named} cannot be put in one unit; convert them")
    target, wanted = own[int(np.argmin(np.array(sizes)))], sheet.reading.time_unit
    if wanted and units.factor(target, wanted):
        target = wanted
    elif wanted:
        account.notes.append(f"The ages stay in {target}, which cannot be converted to {wanted}.")
    factors = [units.factor(unit, target) or 1.0 for unit in own]
    if set(factors) != {1.0}:
        account.notes.append(f"The ages were converted from {named} to {target}.")
    account.time_unit = target
    return factors


def _from_dates(sheet: Sheet, account: Account) -> tuple[dict[str, Array], Calendar]:
    """Ages since ``installed``. A unit with no date out of service was still running."""
    if unused := sheet.used.keys() & {"since", "unit", "suspensions"}:
        raise sheet.error(f"`columns` names {min(unused)!r}, which has no place beside dates")
    roles = ("installed", "removed", "retired", "entry", "after")
    days = {role: sheet.days(role) for role in roles if role in sheet.used}
    until = _observed_until(sheet)
    _check_dates(sheet, days, until)
    removed = days.pop("removed")
    start = days.pop("installed", np.full_like(removed, removed.min()))
    retired = days.pop("retired", np.nan * start)
    days["time"] = np.where(np.isnan(removed), retired, removed)
    if until is not None:
        days["time"] = np.where(np.isnan(days["time"]), np.maximum(until, start), days["time"])
        account.notes.append(f"Units still in service were observed until {dates.as_date(until)}.")
    account.notes.append(f"The dates were read in the order {sheet.reading.date_order}.")
    (factor,) = _factors(sheet, ["days"], account)
    ages = {role: factor * np.maximum(day - start, 0) for role, day in days.items()}
    return ages, Calendar(factor * start, until and factor * until, factor * retired)


def _observed_until(sheet: Sheet) -> float | None:
    if (text := sheet.reading.observed_until) is None:
        return None
    # A file of dates that start with the year says nothing of how this one is meant.
    stated = sheet.reading.date_order
    orders = [stated] if stated in ("dmy", "mdy") else ["dmy", "mdy"]
    found = {day for order in orders if not np.isnan(day := dates.one_day(text, order))}
    if len(found) != 1:
        raise sheet.error(f"observed_until must be a date such as 2024-03-31, got {text!r}")
    return found.pop()


def _check_dates(sheet: Sheet, days: dict[str, Array], until: float | None) -> None:
    first = sheet.used.get("installed") or sheet.used["removed"]
    first.require(~first.is_gap, "the date is missing")
    for role, own in days.items() if until is not None else ():
        problem = f"{{}} is after observed_until, {sheet.reading.observed_until}"
        sheet.used[role].require(~(np.floor(own) > until), problem)
    for earlier, later in itertools.combinations(("installed", "removed", "retired"), 2):
        if earlier in days and later in days:
            problem = f"{{}} is before {sheet.used[earlier].heading!r}"
            sheet.used[later].require(~(days[later] < days[earlier]), problem)
