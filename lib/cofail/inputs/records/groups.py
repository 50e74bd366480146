"""A file of the successive failures of load-sharing groups."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cofail.inputs.record_checks import unread
from cofail.inputs.record_checks.screening import screen_first_failures
from cofail.inputs.records import status
from cofail.inputs.records.ages import read_ages
from cofail.inputs.records.options import DecimalMark
from cofail.inputs.tables import headings
from cofail.inputs.tables.sheet import (
    Columns,
    FilePath,
    Ignored,
    Layout,
    Role,
    Sheet,
    dismissal,
    open_sheet,
)
from cofail.inputs.text import InputError
from cofail.numerics import checks
from cofail.numerics.arrays import Array

LAYOUT = Layout(
    {
        "group": Role("the group", ["group"], headings.GROUP.plain),
        "time": Role("time since the group started", ["time"], headings.TIME.plain),
        "failed": Role(
            "a failure, or the end of observation",
            ["failed", "status", "event"],
            headings.STATUS.plain,
        ),
        "censored": Role(
            "the end of observation, or a failure", ["censored"], headings.CENSORED.plain
        ),
        "units": Role("units in the group", ["units"], headings.UNITS.plain),
        "order": Role(
            "number of the failure, to check that none is missing", (), headings.ORDER.plain
        ),
    },
    required=[("group",), ("time",)],
    complete=("group", "time"),
)


def read_groups(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    units: int | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time_unit: str | None = None,
) -> pd.DataFrame:
    r"""Read a file of the successive failures in load-sharing groups.

    A row is one unit's failure, at its time since the group started, or the group's end of
    observation. A group with no such end was observed until its last failure. Groups take no
    counts, late entry or inspections.

    Every column is used or accounted for, and ``records.attrs["reading"]`` holds the account, as
    for `read_failures`.

    Parameters
    ----------
    path : str or path-like
        An xlsx, xls or ods workbook, or text separated by commas, semicolons, tabs or bars. The
        headings may stand below a title, within the first 100 rows.
    columns : mapping of str to str, optional
        Maps our names to the file's headings. The names are ``group`` and ``time``; ``failed``, or
        ``censored`` if 1 or yes marks the end of observation; ``units``; and ``order``, the number
        of each failure within its group, which is used only to check that none is missing.
    ignore : str or sequence of str, optional
        The headings of columns that have no bearing on the fit. They are neither read nor
        questioned.
    units : int, optional
        The size of every group. It is needed if the file has no such column, and must agree with
        one that it has.
    decimal : {".", ","}, optional
        The decimal mark. It is detected, and is needed only where a number such as 1,234 could be
        read either way.
    encoding : str, optional
        The encoding of a text file. UTF-8, UTF-16, CP949 and CP1252 are detected; name any other.
    sheet : str, optional
        The name of a workbook's sheet. It is needed only if several have the columns.
    time_unit : str, optional
        The unit to which durations written as ``h:mm``, and times in mixed units, are converted:
        ``"s"``, ``"min"``, ``"h"``, ``"days"``, ``"weeks"``, ``"months"`` or ``"years"``. By
        default ``h:mm`` gives hours, and mixed units give the smallest of them. Plain numbers in
        one unit are never converted. For them this is only a label, and a unit in the heading
        overrides it.

    Returns
    -------
    pandas.DataFrame
        A row for each row of the file.

        - ``group``: the name of the group.
        - ``time``: the time since it started.
        - ``failed``: True for a unit's failure, and False for the end of observation.
        - ``units``: the number of units that the group started with.

    Raises
    ------
    InputError
        If the file or a value in it cannot be used, or a column is open to more than one reading.
        The message says where, and how to settle it.

    Warns
    -----
    DataWarning
        If a column that was left unread may bear on the fit, or another reading would change the
        answer.

    See Also
    --------
    fit_load_sharing_groups : Takes this table.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "groups.csv")
    ...     _ = path.write_text("group,time,failed\na,10,1\na,14,1\nb,7,1\nb,18,0\n")
    ...     records = cf.read_groups(path, units=3)
    >>> print(records)
      group  time  failed  units
    0     a  10.0    True      3
    1     a  14.0    True      3
    2     b   7.0    True      3
    3     b  18.0   False      3
    >>> print(cf.fit_load_sharing_groups(records, shape=1).status)
    converged
    """
    found = open_sheet(path, LAYOUT, columns, ignore, decimal, encoding, sheet)
    groups, times = (found.take(role, found.plain(role)) for role in ("group", "time"))
    if groups is None or times is None:
        raise InputError(f"{path}: the column for {'time' if groups else 'group'!r} is empty")
    groups.require(~groups.is_blank, "the group is missing")
    ages = read_ages(found, ["time"], time_unit)
    time, count = ages.values["time"], np.ones(len(times.rows))
    times.require(~np.isnan(time), "the value is missing")
    times.require(time > 0, "a time must be positive, got {}")
    failed = _failed(found, count, ages.is_more["time"])
    records = pd.DataFrame({"group": pd.Series(groups.labels, dtype=object), "time": time})
    records["failed"], records["units"] = failed, _units(found, records.group, units)
    _check_histories(found, records)
    _account_for_the_rest(found, records)
    alike = records[records.units == records.units.mode()[0]]
    first = alike.sort_values("time", kind="stable").drop_duplicates("group").sort_index()
    screen_first_failures(found, first.time, first.failed.to_numpy(), np.ones(len(first)))
    unread.look_at_content(found, count, "unit", time, failed)
    ends = records.groupby("group").agg(
        failures=("failed", "sum"), units=("units", "max"), full=("failed", "all")
    )
    if unended := int((ends.full & (ends.failures < ends.units)).sum()):
        found.notes.append(
            "A group with no row for its end of observation was observed until its last failure "
            f"({status.counted(unended, 'group')})."
        )
    contents = (
        f"{status.counted(ends.units.sum(), 'unit')} in {status.counted(len(ends), 'group')}: "
        f"{status.counted(failed.sum(), 'failure')}, and "
        f"{status.counted(ends.units.sum() - failed.sum(), 'unit')} still working at the end."
    )
    return found.finish(records, contents)


def _failed(sheet: Sheet, count: Array, is_more: Array) -> Array:
    failed = status.stated_status(sheet, count)
    for column in sheet.unread if failed is None else []:
        if (failed := status.plain_status(column)) is not None:
            sheet.use("failed", column)
            break
        if headings.STATUS.is_suggested_by(column.heading) and len(column.values) <= 4:
            raise status.open_status(sheet, column, status.readings(column, count))
    failed = ~is_more if failed is None else failed
    sheet.used["time"].require(~(failed & is_more), "{} has no end, but the status is a failure")
    for column in filter(None, map(sheet.used.get, ("failed", "censored"))):
        inspected = column.holds(status.FOUND_AT_FIRST | status.FOUND_BETWEEN)
        column.require(~inspected, "{} marks a failure found later, but groups need exact times")
    return failed


def _units(sheet: Sheet, groups: pd.Series, units: int | None) -> Array:
    if (column := sheet.take("units", sheet.plain("units"))) is None:
        if units is None:
            raise InputError(
                f"{sheet.table.path}: how many units does a group have? Set `units`, or name the "
                "column that says so as `units` in `columns`"
            )
        return np.full(len(groups), checks.whole("units", units))
    (sizes,) = sheet.numbers(column)
    valid = (sizes >= 1) & (sizes <= checks.MAX_UNITS) & (sizes == np.floor(sizes))
    column.require(valid, "the size of a group must be a whole number, 1 or more, got {}")
    first = pd.Series(sizes).groupby(groups).transform("first")
    column.require(sizes == first, "{} is not the size that this group began with")
    column.require(sizes == (units or sizes), f"{{}} units here, but `units` is {units}")
    return sizes.astype(int)


def _check_histories(sheet: Sheet, records: pd.DataFrame) -> None:
    times, in_order = sheet.used["time"], records.sort_values("time", kind="stable")
    rank = in_order.failed.groupby(in_order.group).cumsum().sort_index()
    times.require(rank <= records.units, "the failure at {} is one more than its group has units")
    last = records.time.groupby(records.group).transform("max")
    times.require(
        records.failed | (records.time == last),
        "observation ends at {}, before a later row of its group",
    )
    if column := sheet.take("order", sheet.plain("order")):
        stated = pd.Series(sheet.numbers(column)[0]).where(records.failed)
        tied = stated.groupby([records.group, records.time]).rank(method="first")
        first = rank.where(records.failed).groupby([records.group, records.time]).transform("min")
        problem = "by the times this is not failure {} of its group; is one missing?"
        column.require(
            ~records.failed | (stated == first + tied - 1), f"{problem} {dismissal(column)}"
        )


def _account_for_the_rest(sheet: Sheet, records: pd.DataFrame) -> None:
    for column in sheet.unread:
        is_count = headings.COUNT.is_suggested_by(column.heading) and column.words != ["1"]
        is_age = unread.suggests_age(column) and unread.is_age_below(
            column, records.time.to_numpy()
        )
        if (is_count and column.amounts is not None and not unread.is_serial(column)) or is_age:
            doubt = "groups take no counts, late entry or inspections: a row is one exact event."
            raise sheet.question(column, doubt, dismissal(column))
        is_of_group = pd.Series(column.codes).groupby(records.group).nunique().max() == 1
        if is_of_group and len(column.values) > 1 and not unread.is_named(column, headings.SERIAL):
            doubt = "it was not read, but by it the groups differ, and they were fitted as alike."
            sheet.doubt(column, doubt, dismissal(column))
