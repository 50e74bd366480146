"""A file of times and causes of failure."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import ONE_CAUSE
from cofail.estimation.causes.outline import counts_of
from cofail.estimation.causes.rounding import ROUNDINGS, with_likely_ages
from cofail.inputs.record_checks import history_checks, meters, missing, rounded_ages, unread
from cofail.inputs.record_checks.asset_guesses import Guess
from cofail.inputs.record_checks.histories import BETWEEN, REPEATS, lives_of
from cofail.inputs.record_checks.repeats import ask_about, find_repeats
from cofail.inputs.record_checks.screening import Screen
from cofail.inputs.records import other_layouts, spans, status, subsets
from cofail.inputs.records.ages import Calendar, ages_from_dates, read_ages
from cofail.inputs.records.options import DateOrder, Day, DecimalMark, Repeats, Rounding
from cofail.inputs.records.outcomes import outcomes
from cofail.inputs.records.time_columns import choose_times
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.sheet import Columns, FilePath, Ignored, Layout, Role, Sheet, open_sheet
from cofail.inputs.tables.table import NoSuchColumnError
from cofail.inputs.text import InputError, keyword
from cofail.numerics import checks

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
        "retired": Role("date out of service with no failure"),
        "unit": Role("unit of the time"),
        "asset": Role("asset that the row is of"),
        "population": Role("population"),
    },
    required=[("time", "removed")],
    complete=("time", "cause"),
    loosely=other_layouts.loose_roles,
)
_DEAD_ON_ARRIVAL = (
    "a failure at age 0 has no place in a law of life. If the unit was dead on arrival, delete "
    "its row and state the share of such units apart. If it ran briefly, give that time, or "
    "give the age by which it had failed, with 0 in a column `after`. If the ages are rounded "
    "down or to the nearest, say so with `rounded`"
)


def read_failures(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    observed_until: Day | None = None,
    date_order: DateOrder | None = None,
    time_unit: str | None = None,
    repeats: Repeats | None = None,
    rounded: Rounding | None = None,
) -> pd.DataFrame:
    r"""Read a file of times and causes of failure into a table with a row for each life.

    The file needs a column of ages, or the dates in and out of service. A life ends in a failure or
    in a suspension, which is a unit that was still working when last seen. A suspension is marked
    by a status column, by a cause such as "censored", or by an age written as ``300+``. Plain
    headings in English or Korean, such as "Hours" or "Qty", are recognised, and ``columns`` names
    the others.

    Every column is used or accounted for. The reader also tests whether rows repeat an asset,
    whether ages are rounded, and whether an unread column predicts life.
    ``records.attrs["reading"]`` is a dict that tells how the file was read: among its keys are
    ``columns``, ``contents``, ``notes``, ``remarks``, ``doubts`` and ``time_unit``.

    Parameters
    ----------
    path : str or path-like
        An xlsx, xls or ods workbook, or text separated by commas, semicolons, tabs or bars. The
        headings may stand below a title, within the first 100 rows.
    columns : mapping of str to str, optional
        Maps our names to the file's headings, as in ``{"time": "Run hours"}``. The names are:

        - ``time``: the age at failure or suspension.
        - ``cause``: the cause of failure. With no such column the one cause is ``"failure"``.
        - ``failed``, or ``censored``: a status in which 1 or yes marks a failure, or a suspension.
          It can name its codes, as in ``{"failed": "status = 2 | 3"}``, and all other codes then
          mean the opposite.
        - ``count``: how many like units the row stands for.
        - ``entry``: the age at which the unit came under observation.
        - ``after``: the last age at which it was seen working, for a failure found at an
          inspection.
        - ``installed``, ``removed``: the dates in and out of service, in place of ``time``.
        - ``retired``: the date on which a unit left service unfailed.
        - ``unit``: the unit of each row's time.
        - ``asset``: the item that the row is of, where one item can fill many rows.
        - ``population``: the maker, site or other class to compare with `fit_populations`.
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
    observed_until : str or datetime.date, optional
        In a file of dates, the day on which observation ended, such as ``"2024-12-31"``. A unit
        with no date out of service was still running then.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year. It is needed only if the dates fit more than one.
    time_unit : str, optional
        The unit to which differences of dates, durations written as ``h:mm``, and times in mixed
        units are converted: ``"s"``, ``"min"``, ``"h"``, ``"days"``, ``"weeks"``, ``"months"`` or
        ``"years"``. By default they give days, hours, and the smallest of the units. Plain numbers
        in one unit are never converted. For them this is only a label, and a unit in the heading
        overrides it. So bring the tables of several files to one unit before you join them.
    repeats : {"running_total", "between_failures", "snapshots", "outages", "no"}, optional
        What the rows hold where they repeat an asset. By default the file is tested.

        - ``"running_total"``: the asset's age at a failure, or the date of one. The lives are the
          times between failures.
        - ``"between_failures"``: the time since the last repair.
        - ``"snapshots"``: a reading of the unit's age, and whether it has failed. Its life ends at
          its failure or last reading.
        - ``"outages"``: the dates of an outage's start (``installed``) and end (``removed``). The
          lives are the times that it was up between unplanned outages.
        - ``"no"``: a separate unit, whatever its label.
    rounded : {"up", "down", "nearest", "no"}, optional
        How the ages were rounded. A failure written as 3, in steps of 1, came between 2 and 3
        (``"up"``), between 3 and 4 (``"down"``), between 2.5 and 3.5 (``"nearest"``), or at 3
        (``"no"``). The step is found from the ages. By default they are taken as exact, with a
        warning if rounding would change the answer.

    Returns
    -------
    pandas.DataFrame
        A row for each life. The first two columns are always there, and the others if the file
        calls for them.

        - ``time``: the age at the end of the life.
        - ``cause``: the cause of failure, or None for a suspension.
        - ``count``, ``entry``, ``after``, ``population``, ``asset``: as under ``columns``.
        - ``asset_age``: for a repaired asset, its age at the end of this life.
        - ``asset_entry``: its age when its record began.
        - ``events``: the number of its failures at the end of this life.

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
    fit_failures, kaplan_meier, aalen_johansen, fit_populations, trend_test : Each takes this table.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> text = "Hours,Mode,Qty\n120,wear,1\n260,leak,2\n410,wear,1\n500,censored,6\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "returns.csv")
    ...     _ = path.write_text(text)
    ...     records = cf.read_failures(path, columns={"cause": "Mode"})
    >>> print(records)
        time cause  count
    0  120.0  wear      1
    1  260.0  leak      2
    2  410.0  wear      1
    3  500.0  None      6
    >>> records.attrs["reading"]["time_unit"]
    'h'
    >>> print(f"{cf.fit_failures(records, family='exponential').model.mean():.1f}")
    1012.5
    """
    checks.one_of("date_order", date_order, (None, *dates.ORDERS))
    repeats, rounded = _word("repeats", repeats, REPEATS), _word("rounded", rounded, ROUNDINGS)
    try:
        found = open_sheet(path, LAYOUT, columns, ignore, decimal, encoding, sheet)
    except NoSuchColumnError as error:
        raise (not columns and other_layouts.named(error, path)) or error from None
    rows, calendar = _rows(found, observed_until, date_order, time_unit)
    lives, history = _lives(found, rows, calendar, repeats, rounded)
    _look_at_the_rest(found, rows, lives, calendar)
    contents = _contents(lives, len(rows), history)
    # Doubts that change the answer come first.
    found.doubts.sort(key=lambda doubt: "readings" not in found.details.get(doubt, {}))
    return found.finish(lives.reset_index(drop=True), contents)


def _word(name: str, value: Any, options: tuple[str, ...]) -> Any:
    """Older YAML reads a bare no as false."""
    word = "no" if value is False else keyword(value) if isinstance(value, str) else value
    return checks.one_of(name, word, (None, *options))


def _rows(
    sheet: Sheet, observed_until: Any, date_order: str | None, time_unit: str | None
) -> tuple[pd.DataFrame, Calendar | None]:
    """The file as it stands, with each row taken as a life."""
    other_layouts.stack_side_by_side(sheet)
    if choose_times(sheet):
        ages = ages_from_dates(sheet, time_unit, observed_until, date_order)
    elif (observed_until, date_order) != (None, None):
        raise InputError(
            f"{sheet.table.path}: observed_until and date_order need `installed` and `removed`"
        )
    else:
        ages = read_ages(sheet, ["time", "entry", "after"], time_unit)
        if "time" not in sheet.given:
            sheet.time_unit = sheet.time_unit or headings.usage_of(sheet.used["time"].heading)
    kept = [column for column in sheet.table.columns if column not in sheet.ignored]
    other_layouts.refuse_life_table(sheet.table, kept, sheet.used.get("time"))
    count = unread.read_count(sheet, "unit")
    is_open = ages.is_more["time"] | (np.isnan(ages.values["time"]) & ("after" in ages.values))
    failed, cause = outcomes(sheet, count, is_open)
    found = spans.spans_of(sheet, ages, failed, count)
    cause[(found["time"] == 0) & (count == 0)] = None  # a row of no units, heading a life table
    spans.ask_about_ages(sheet, found["time"])
    spans.ask_about_rival_time(sheet)
    rows = {"time": found.pop("time"), "cause": pd.Series(cause, dtype=object)}
    rows |= {"count": count.astype(np.int64)} if "count" in sheet.used else {}
    return subsets.settle_subset_id(sheet, pd.DataFrame(rows | found)), ages.calendar


def _lives(
    sheet: Sheet,
    rows: pd.DataFrame,
    calendar: Calendar | None,
    repeats: str | None,
    rounded: str | None,
) -> tuple[pd.DataFrame, Guess | None]:
    """The lives in those rows, indexed by the row that each comes from."""
    found = find_repeats(sheet, rows, calendar, repeats)
    is_rounded, lives = rounded not in (None, "no"), rows
    if found.read:
        history = lives_of(found.read.log, found.read.repeats, keeps_ties=is_rounded)
        if not len(lives := history.table):
            raise InputError(f"{sheet.table.path}: no asset has two rows, so there is no life")
    if population := sheet.used.get("population"):
        lives = lives.assign(population=subsets.populations(sheet, population)[lives.index])
    is_difference = "asset_age" in lives and bool(found.read and found.read.repeats != BETWEEN)
    is_difference = is_difference or calendar is not None
    if rounded and is_rounded:
        lives = rounded_ages.as_asked(sheet, lives, rounded, is_difference)
    # An asset's failure at age 0 stays one, though rounding would give it a length.
    is_at_zero = (lives.time <= 0) | (lives.get("asset_age", 1) == 0)
    is_stillborn = is_at_zero & lives.cause.notna() & (lives.get("count", 1) > 0)
    sheet.life_end.require(~rows.index.isin(lives.index[is_stillborn]), _DEAD_ON_ARRIVAL)
    if found.read:
        history_checks.describe(sheet, found.read, history, rounded is None)
        meters.check_history(sheet, found.read)
        if "asset_age" in lives:
            if rounded and is_rounded:
                steps = rounded_ages.steps_of_meter(sheet, found.read, lives)
                lives = with_likely_ages(lives, rounded, steps)
            history_checks.check_trends(sheet, found.read, lives, rounded is None)
    elif found.doubted:
        ask_about(sheet, found.doubted)
    elif found.quiet:
        history_checks.check_unread_history(sheet, found.quiet)
    if not found.read:
        meters.doubt_rival_meter(sheet, rows)
    if not found.read and "asset" in sheet.used:
        lives = lives.assign(asset=sheet.used["asset"].labels)
    if rounded is None:
        rounded_ages.ask_if_it_matters(sheet, lives, is_difference)
    return lives, found.read


def _look_at_the_rest(
    sheet: Sheet, rows: pd.DataFrame, lives: pd.DataFrame, calendar: Calendar | None
) -> None:
    """The columns that have no role, and what the file may lack."""
    time, failed = rows.time.to_numpy(), rows.cause.notna().to_numpy()
    count = counts_of(rows)
    doubted = {details["column"] for details in sheet.details.values() if "readings" in details}
    columns = [c for c in sheet.unread if not status.only_repeats(c, failed)]
    columns += [c for c in sheet.accounts if c.heading in doubted and c not in sheet.used.values()]
    if "asset_age" in lives and "asset" in sheet.used:
        columns += [c for c in [sheet.used["asset"]] if c is not sheet.used.get("population")]
    Screen(sheet, lives).run(columns, count, time)
    unread.look_at_content(sheet, count, "unit", time, failed)
    if calendar:
        missing.look_at_dates(sheet, rows, calendar)
    missing.look_for_survivors(sheet, lives)


def _contents(lives: pd.DataFrame, rows: int, history: Guess | None) -> str:
    failed = lives.cause.notna().to_numpy()
    count = counts_of(lives)
    text = f"{status.counted(count.sum(), 'unit')} in {status.counted(rows, 'row')}: "
    text += f"{status.outcome(failed, count)}."
    if history and "events" in lives:
        count = lives.events.to_numpy(float)
        text = (
            f"{status.counted(len(history.log.names), 'asset')} in {status.counted(rows, 'row')}, "
            f"with {status.counted(count.sum(), 'failure')} while they were followed."
        )
    by_cause = pd.Series(count).groupby(lives.cause.to_numpy(), sort=False).sum()
    ranked = by_cause[by_cause > 0].sort_values(ascending=False, kind="stable")
    causes = ", ".join(f"{name:.60} ({number:,.0f})" for name, number in ranked.items())
    text += f" Failures by cause: {causes}." * (list(ranked.index) not in ([], [ONE_CAUSE]))
    if "after" in lives:
        text += (
            f" Failures known only to an interval: {count[lives.after < lives.time].sum():,.0f}."
        )
    if "entry" in lives:
        text += f" Units that entered late: {count[lives.entry > 0].sum():,.0f}."
    return text
