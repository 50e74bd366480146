"""A file of failures per shock."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cofail.inputs.record_checks import unread
from cofail.inputs.records.options import DecimalMark
from cofail.inputs.records.status import counted
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import (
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
        "failures": Role("units that the shock failed", ["failures"], headings.FAILURES.plain),
        "system": Role("the system that it hit", ["system"], headings.SYSTEM.plain),
        "shock": Role("its number, to check the order", ["shock"], headings.SHOCK.plain),
        "count": Role(
            "number of shocks in the row", (), headings.COUNT.plain - headings.UNITS.plain
        ),
        "units": Role("units in the system, to check `units`", (), headings.UNITS.plain),
    },
    required=[("failures",)],
    complete=("failures",),
)


def read_shocks(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    units: int | None = None,
    zeros_recorded: bool = True,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    r"""Read a file of the numbers of units that successive shocks failed.

    The rows are in the order of each system's shocks, from the first in its life. A file with a
    count of shocks in each row is a histogram, which has no order and so supports only the constant
    model.

    Every column is used or accounted for, and ``records.attrs["reading"]`` holds the account, as
    for `read_failures`.

    The account also keeps ``units`` and ``zeros_recorded``, so that a fit of the table need not be
    told them again. Joining the tables of different files with ``pandas.concat`` loses it, and the
    fit then needs both.

    Parameters
    ----------
    path : str or path-like
        An xlsx, xls or ods workbook, or text separated by commas, semicolons, tabs or bars. The
        headings may stand below a title, within the first 100 rows.
    columns : mapping of str to str, optional
        Maps our names to the file's headings. The names are ``failures``, ``system``, ``count``,
        ``units`` and ``shock``. The last is the shock's number, and is used only to check that each
        system's rows are in order and, with ``zeros_recorded``, complete.
    ignore : str or sequence of str, optional
        The headings of columns that have no bearing on the fit. They are neither read nor
        questioned.
    units : int, optional
        The number of units in the group, against which the failures are checked. By default it
        comes from the file's column of units, if there is one.
    zeros_recorded : bool, default True
        Whether the file lists the shocks that failed nothing. If not, a 0 in it is refused.
    decimal : {".", ","}, optional
        The decimal mark. It is detected, and is needed only where a number such as 1,234 could be
        read either way.
    encoding : str, optional
        The encoding of a text file. UTF-8, UTF-16, CP949 and CP1252 are detected; name any other.
    sheet : str, optional
        The name of a workbook's sheet. It is needed only if several have the columns.

    Returns
    -------
    pandas.DataFrame
        A row for each row of the file.

        - ``failures``: the number of units that the shock failed.
        - ``system``: the system that it hit, if the file says.
        - ``count``: how many shocks the row stands for, if the file is a histogram.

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
    fit_cumulative_shock, rival_fits : Each takes this table.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "shocks.csv")
    ...     _ = path.write_text("shock,failures\n1,0\n2,1\n3,1\n4,3\n5,2\n")
    ...     records = cf.read_shocks(path, units=4)
    >>> records["failures"].tolist()
    [0, 1, 1, 3, 2]
    >>> print(f"{cf.fit_cumulative_shock(records, model='constant').params['p']:.2f}")
    0.35
    """
    found = open_sheet(path, LAYOUT, columns, ignore, decimal, encoding, sheet)
    if (column := found.take("failures", found.plain("failures"))) is None:
        raise InputError(f"{path}: the column for 'failures' is empty")
    failures = _present(found, column)
    valid = (failures >= 0) & (failures == np.floor(failures)) & (failures <= checks.MAX_UNITS)
    column.require(
        valid, f"a count must be a whole number from 0 to {checks.MAX_UNITS:,}, got {{}}"
    )
    if (size := _units(found, units, failures)) is not None:
        column.require(failures <= size, f"{{}} failures, but there are only {size} units")
    count = unread.read_count(found, "shock")
    if not zeros_recorded:
        column.require(
            (failures > 0) | (count == 0), "a count of 0, though zeros_recorded is false"
        )
    records = pd.DataFrame({"failures": failures.astype(int)})
    if systems := _systems(found):
        systems.require(~systems.is_blank, "the system is missing")
        records["system"] = systems.labels.tolist()
    if (count != 1).any():
        records["count"] = count.astype(np.int64)
        found.notes.append(
            "The file is a histogram. It has no order, so only the constant model fits."
        )
    _check_order(found, records, zeros_recorded)
    unread.look_at_content(found, count, "shock")
    harmless = (
        f", and {counted(count[failures == 0].sum(), 'shock')} that failed nothing."
        if zeros_recorded
        else ". Shocks that failed nothing are not listed."
    )
    contents = (
        f"{counted(count.sum(), 'shock')} to "
        f"{counted(records.system.nunique() if systems else 1, 'system')} in "
        f"{counted(len(count), 'row')}: {counted(failures @ count, 'unit failure')}{harmless}"
    )
    return found.finish(records, contents, units=size, zeros_recorded=bool(zeros_recorded))


def _present(sheet: Sheet, column: Column) -> Array:
    column.require(~column.is_blank, "the value is missing")
    return sheet.numbers(column)[0]


def _units(sheet: Sheet, units: int | None, failures: Array) -> int | None:
    sizes = [
        c for c in sheet.plain("units") if c.amounts is not None and (c.amounts >= failures).all()
    ]
    if column := sheet.take("units", sizes):
        stated = _present(sheet, column)
        units = int(stated[0]) if units is None else units
        problem = f"{{}} units here, but `units` is {units}; pooled systems must be alike"
        column.require(stated == units, f"{problem}. {dismissal(column)}")
    return units


def _systems(sheet: Sheet) -> Column | None:
    numbers = sheet.used.get("shock")
    steps = None if numbers is None or numbers.amounts is None else np.diff(numbers.amounts)
    # Shocks that are numbered straight through are one history, whatever else the file says.
    is_one_history = steps is not None and bool((steps > 0).all())
    plain = [c for c in sheet.plain("system") if len(c.values) > 1 and not is_one_history]
    systems = sheet.take("system", plain)
    for column in sheet.unread:
        if not headings.SYSTEM.is_suggested_by(column.heading) or is_one_history:
            continue
        within = pd.Series(column.codes).groupby(systems.labels if systems else 0 * column.codes)
        if within.nunique().max() == 1:
            sheet.accounts[column] = "not needed: it is the same for all shocks of a system"
        elif systems and unread.has_few_labels(column) and column in sheet.plain("system"):
            doubt = f"it varies within one {systems.heading!r}, so each system may be several."
            way = "If so, join the two into one column that names each system."
            raise sheet.question(column, doubt, way, dismissal(column))
        elif not systems and unread.is_in_runs(column):
            way = (
                f"If so, there are {len(column.values):,} histories and not one: "
                f"{answer('system', column)}."
            )
            raise sheet.question(column, "it may name different systems.", way, dismissal(column))
    return systems


def _check_order(sheet: Sheet, records: pd.DataFrame, zeros_recorded: bool) -> None:
    systems = records.get("system", np.zeros(len(records)))
    if column := sheet.used.get("shock"):
        if "count" in records:
            doubt = "a row that stands for several shocks cannot have one number."
            raise sheet.question(
                column, doubt, "Give each shock a row of its own.", dismissal(column)
            )
        numbers = pd.Series(_present(sheet, column))
        steps = numbers.groupby(systems).diff().fillna(numbers)
        column.require(steps > 0, "shock {} is out of order; shocks count from 1")
        if zeros_recorded:
            problem = "shocks before {} are missing; add them, or set zeros_recorded to false"
            column.require(steps == 1, problem)
        return
    for column in sheet.unread if "count" not in records else []:
        is_numbered = column in sheet.plain("shock") and column.amounts is not None
        orders = [column.amounts] if is_numbered else dates.possible_days(column)
        if orders and all((pd.Series(x).groupby(systems).diff() < 0).any() for x in orders):
            doubt = "it was not read, but by it the rows are not in the order of the shocks."
            sheet.doubt(
                column, doubt, "Sort each system's rows, earliest first.", dismissal(column)
            )
