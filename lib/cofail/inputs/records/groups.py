"""The records of load-sharing groups, from a row for each failure or for each unit."""

import numpy as np
import pandas as pd

from cofail.inputs.reading import marks
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records.account import Account, counted, outcome
from cofail.inputs.records.values import read_ages
from cofail.numerics import checks
from cofail.numerics.arrays import Array


def members(sheet: Sheet, account: Account) -> pd.DataFrame:
    """Each row's ``group``, its ``time`` as written, and whether it ``failed``."""
    groups = sheet.used["group"]
    groups.require(~groups.is_blank, "the group is missing; name it in every row")
    ages, calendar = read_ages(sheet, account)
    rows = pd.DataFrame({"group": pd.Series(groups.labels, dtype=object), "time": ages["time"]})
    if calendar:
        if "installed" not in sheet.used:
            raise sheet.error("the date on which each group started is needed, as `installed`")
        first = pd.Series(calendar.start).groupby(groups.labels).transform("min")
        problem = "{} is later than another unit of its group, but they must start together"
        sheet.used["installed"].require(calendar.start == first, problem)
    sheet.end().require(rows.time.notna(), "the value is missing")
    is_positive = rows.time >= 0 if sheet.reading.gaps else rows.time > 0
    sheet.end().require(is_positive, "a time must be positive, got {}")
    return rows.assign(failed=exact_status(sheet))


def exact_status(sheet: Sheet, unit: str = "") -> Array:
    """Pairs and groups have no failures that were found at an inspection."""
    for column in map(sheet.used.__getitem__, sheet.status_roles(unit)):
        is_inspected = column.holds(marks.FOUND_AT_FIRST | marks.FOUND_BETWEEN)
        column.require(~is_inspected, "{} marks a failure found later, but this needs exact times")
    return sheet.failed(unit)


def groups(sheet: Sheet, account: Account) -> pd.DataFrame:
    """A row for each failure, and one for all the survivors of a group."""
    rows = members(sheet, account)
    rows["units"] = _sizes(sheet, rows)
    if sheet.reading.gaps:
        order = sheet.numbers("order") if "order" in sheet.used else rows.index
        in_order = rows.iloc[np.argsort(order, kind="stable")]
        rows["time"] = in_order.groupby("group").time.cumsum()
        sheet.end().require(rows.time > 0, "a time must be positive, got {}")
    _check_failures(sheet, rows)

    in_order = rows.sort_values(["time", "failed"], ascending=[True, False], kind="stable")
    is_further = ~in_order.failed & in_order.duplicated(["group", "failed"])
    ends = in_order[~in_order.failed].groupby("group").time
    if uneven := int((ends.min() < ends.max()).sum()):
        account.notes.append(
            f"In {counted(uneven, 'group')} the survivors differ in age. Each is followed to the "
            "least of those ages."
        )
    in_order = in_order[~is_further]
    records = in_order.assign(order=in_order.groupby("group").cumcount() + 1).sort_index()
    _describe(records, account)
    return records


def _sizes(sheet: Sheet, rows: pd.DataFrame) -> Array:
    stated = sheet.reading.units
    if (column := sheet.used.get("units")) is None:
        return (
            np.full(len(rows), stated) if stated else rows.groupby("group").time.transform("size")
        )
    sizes = sheet.numbers("units")
    is_valid = (sizes >= 1) & (sizes <= checks.MAX_UNITS) & (sizes == np.floor(sizes))
    column.require(is_valid, "the size of a group must be a whole number, 1 or more, got {}")
    first = pd.Series(sizes).groupby(rows.group).transform("first")
    column.require(sizes == first, "{} is not the size that this group began with")
    column.require(sizes == (stated or sizes), f"{{}} units here, but `units` is {stated}")
    return sizes.astype(int)


def _check_failures(sheet: Sheet, rows: pd.DataFrame) -> None:
    times, in_order = sheet.end(), rows.sort_values("time", kind="stable")
    rank = in_order.failed.groupby(in_order.group).cumsum().sort_index()
    times.require(rank <= rows.units, "the failure at {} is one more than its group has units")
    by_group = rows.assign(survivor=~rows.failed).groupby("group")
    is_by_unit = by_group.survivor.transform("sum") > 1
    has_too_many = is_by_unit & (by_group.time.transform("size") > rows.units)
    sheet.used["group"].require(~has_too_many, "{} has more rows than units")
    last_failure = rows.time.where(rows.failed, 0).groupby(rows.group).transform("max")
    problem = "observation ends at {}, before a later failure of its group"
    times.require(rows.failed | (rows.time >= last_failure), problem)
    if column := sheet.used.get("order"):
        stated = pd.Series(sheet.numbers("order")).where(rows.failed)
        tied = stated.groupby([rows.group, rows.time]).rank(method="first")
        first = rank.where(rows.failed).groupby([rows.group, rows.time]).transform("min")
        problem = (
            "by the times this is not failure {} of its group; is one missing? If this column "
            "numbers something else, add it to `ignore`"
        )
        column.require(~rows.failed | (stated == first + tied - 1), problem)


def _describe(records: pd.DataFrame, account: Account) -> None:
    ends = records.groupby("group").agg(
        failures=("failed", "sum"), units=("units", "max"), is_unended=("failed", "all")
    )
    if unended := int((ends.is_unended & (ends.failures < ends.units)).sum()):
        account.notes.append(
            "A group with no row for its end of observation was observed until its last failure "
            f"({counted(unended, 'group')})."
        )
    units, failures, number = ends.units.sum(), ends.failures.sum(), counted(len(ends), "group")
    account.tally = f"{number}, with {outcome(failures, units - failures)}"
    account.contents = (
        f"{counted(units, 'unit')} in {number}: {counted(failures, 'failure')}, and "
        f"{counted(units - failures, 'unit')} still working at the end."
    )
