"""A file of paired lives."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cofail.inputs.record_checks import unread
from cofail.inputs.record_checks.screening import screen_first_failures
from cofail.inputs.records import status
from cofail.inputs.records.ages import read_ages
from cofail.inputs.records.options import DecimalMark
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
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
from cofail.inputs.text import InputError, keyword
from cofail.numerics.arrays import Array

_NO_SUCH_AGES = "late entry and inspections can be fitted for times and causes, but not for pairs."


def _roles(unit: str) -> dict[str, Role]:
    def role(meaning: str, own: str, kind: headings.Meaning) -> Role:
        names = [f"{word}{gap}{unit}" for word in own.split() for gap in ("", "_")]
        return Role(meaning.format(unit), names, {name + unit for name in kind.plain})

    return {
        f"time{unit}": role("age of unit {}", "time", headings.TIME),
        f"failed{unit}": role("whether unit {} failed", "failed status event", headings.STATUS),
        f"censored{unit}": role("whether unit {} was suspended", "censored", headings.CENSORED),
    }


LAYOUT = Layout(
    _roles("1")
    | _roles("2")
    | {"count": Role("number of pairs in the row", (), headings.COUNT.plain)},
    required=[("time1",), ("time2",)],
    complete=("time1", "time2"),
)


def read_pairs(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time_unit: str | None = None,
) -> pd.DataFrame:
    r"""Read a file of paired lives into a table with a row for each pair.

    A row has the time of each of two units, counted from the moment that the pair started. With no
    status columns every unit failed, unless its time is written as ``300+``. Pairs take no late
    entry or inspections.

    Every column is used or accounted for, and ``records.attrs["reading"]`` holds the account, as
    for `read_failures`.

    Parameters
    ----------
    path : str or path-like
        An xlsx, xls or ods workbook, or text separated by commas, semicolons, tabs or bars. The
        headings may stand below a title, within the first 100 rows.
    columns : mapping of str to str, optional
        Maps our names to the file's headings. The names are ``time1`` and ``time2``; ``failed1``
        and ``failed2``, or ``censored1`` and ``censored2`` if 1 or yes marks a suspension; and
        ``count``. A status can name its codes, as in ``{"failed1": "state A = 2 | 3"}``.
    ignore : str or sequence of str, optional
        The headings of columns that have no bearing on the fit. They are neither read nor
        questioned.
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

        - ``time1``, ``time2``: each unit's time.
        - ``failed1``, ``failed2``: True if it failed then, and False if it was still working.
        - ``count``: how many like pairs the row stands for, if the file says.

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
    fit_weibull_load_sharing, fit_freund, fit_marshall_olkin : Each takes this table.
    load_sharing_test : Whether the survivor suffers.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pairs.csv")
    ...     _ = path.write_text("time1,time2\n100,120\n220,190\n90,300+\n")
    ...     records = cf.read_pairs(path)
    >>> print(records)
       time1  time2  failed1  failed2
    0  100.0  120.0     True     True
    1  220.0  190.0     True     True
    2   90.0  300.0     True    False
    >>> print(cf.fit_freund(records).status)
    converged
    """
    for name in columns or {}:
        if keyword(name).rstrip("_12") in ("entry", "after"):
            raise InputError(f"{path}: `columns` names {name!r}; {_NO_SUCH_AGES}")
    found = open_sheet(path, LAYOUT, columns, ignore, decimal, encoding, sheet)
    for role in ("time1", "time2"):
        if not found.take(role, found.plain(role)):
            raise InputError(f"{path}: the column for {role!r} is empty")
    ages = read_ages(found, ["time1", "time2"], time_unit)
    for role, times in ages.values.items():
        found.used[role].require(~np.isnan(times), "the value is missing")
        found.used[role].require(times > 0, "a time must be positive, got {}")
    count, late = unread.read_count(found, "pair"), np.maximum(*ages.values.values())
    for column in found.unread:
        is_age = unread.suggests_age(column) and unread.is_age_below(column, late)
        if is_age and not unread.numbers_the_rows(column):
            raise found.question(
                column, f"it seems to hold earlier ages; {_NO_SUCH_AGES}", dismissal(column)
            )
    failed = _failed(found, count, [ages.is_more[f"time{unit}"] for unit in "12"])
    early = np.minimum(*ages.values.values())
    is_first = failed & (np.array([ages.values["time1"], ages.values["time2"]]) == early)
    screen_first_failures(found, pd.Series(early), is_first.any(axis=0), count)
    unread.look_at_content(found, count, "pair", late, failed[0] & failed[1])
    records = {role: ages.values[role] for role in ("time1", "time2")}
    records |= {"failed1": failed[0], "failed2": failed[1]}
    records |= {"count": count.astype(np.int64)} if "count" in found.used else {}
    ties = count[failed.all(axis=0) & (records["time1"] == records["time2"])].sum()
    contents = (
        f"{status.counted(count.sum(), 'pair')} in {status.counted(len(count), 'row')}: "
        f"{status.outcome(failed.ravel(), np.tile(count, 2))}, with {status.counted(ties, 'tie')}."
    )
    return found.finish(pd.DataFrame(records), contents)


def _failed(sheet: Sheet, count: Array, is_more: list[Array]) -> Array:
    """A row for each unit."""
    flags = {unit: _of_unit(sheet, count, unit) for unit in "12"}
    lacking = [unit for unit in "12" if flags[unit] is None]
    for column in sheet.unread if lacking else []:
        if _may_be_status(column):
            unit = next((u for u in lacking if u in column.heading), None)
            hint = "Each unit needs a status column of its own, headed failed1 and failed2."
            ways = status.readings(column, count, unit) if unit else []
            raise status.open_status(sheet, column, [hint, *ways])
    if len(lacking) == 1:
        raise InputError(
            f"{sheet.table.path}: one unit has a status column, but 'failed{lacking[0]}' is missing"
        )
    failed = np.array(
        [~more if flags[u] is None else flags[u] for u, more in zip("12", is_more, strict=True)]
    )
    for unit, own, more in zip("12", failed, is_more, strict=True):
        sheet.used[f"time{unit}"].require(
            ~(own & more), "{} has no end, but the status is a failure"
        )
    if lacking and failed.all():
        sheet.notes.append("No column says which units failed, so all are taken as failures.")
    return failed


def _of_unit(sheet: Sheet, count: Array, unit: str) -> Array | None:
    flags = status.stated_status(sheet, count, unit)
    for column in sheet.unread if flags is None else []:
        is_own = headings.key(column.heading).endswith(unit)
        if is_own and (flags := status.plain_status(column)) is not None:
            sheet.use(f"failed{unit}", column)
            break
    for column in filter(
        None, [sheet.used.get(f"{role}{unit}") for role in ("failed", "censored")]
    ):
        inspected = column.holds(status.FOUND_AT_FIRST | status.FOUND_BETWEEN)
        column.require(~inspected, f"{{}} marks a failure found later; {_NO_SUCH_AGES}")
    return flags


def _may_be_status(column: Column) -> bool:
    if len(column.values) > status.MOST_CODES or dates.holds_dates(column):
        return False
    is_coded = column.amounts is not None or not status.STATUS_WORDS.isdisjoint(column.words)
    is_headed = headings.STATUS.is_suggested_by(column.heading)
    is_mentioned = headings.STATUS.is_mentioned_in(column.heading)
    return (is_mentioned and is_coded) or (is_headed and (is_coded or len(set(column.words)) == 2))
