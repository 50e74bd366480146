"""Notices when a fit is given some columns of a file, but not all that bear on it."""

import sys
import traceback
import warnings
import weakref
from typing import Any

import numpy as np
import pandas as pd

READING, _FAILED_ROWS = "reading", "failed_rows"
_MEANINGS = {
    "cause": "every suspension is taken as a failure",
    "failed1": "every suspension of unit 1 is taken as a failure",
    "failed2": "every suspension of unit 2 is taken as a failure",
    "zeros_recorded": "it is taken that no shock was harmless",
    "count": "each row is taken as one",
    "entry": "every unit is taken as observed from new",
    "after": "a failure is dated at the inspection that found it",
    "system": "all shocks are joined into one history",
}
_ARGUMENTS = {"zeros_recorded": "zeros_recorded=False"}
# A column keeps the `attrs` of its table, but an array made from it must be known by its values.
_open_tables: "weakref.WeakValueDictionary[int, pd.DataFrame]" = weakref.WeakValueDictionary()


class DataWarning(UserWarning):
    """The records may not have been read as they were meant.

    A reader gives this warning if a column that it left unread may bear on the fit, or if another
    reading of the file would change the answer. A fit gives it if it pools populations that differ,
    or gets only some of a file's columns. The message says how to settle the doubt. To stop at any
    such doubt, call ``warnings.simplefilter("error", cf.DataWarning)``.

    Examples
    --------
    >>> import cofail as cf
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", cf.DataWarning)
    ...     curves = cf.aalen_johansen([10, 20, 30], ["wear", "leak", "S"])
    >>> str(caught[0].message).split(". ")[0]
    "The cause 'S' is taken as a suspension"
    """


class PooledWarning(DataWarning):
    """Populations that differ were fitted as one."""


def remember(records: pd.DataFrame, reading: dict[str, Any]) -> pd.DataFrame:
    """Mark ``records``, and each column taken from them, with how their file was read."""
    neutral = {"count": 1, "entry": 0, "after": records.get("time"), "failed1": 1, "failed2": 1}
    if "system" in records:
        neutral["system"] = records.system.iloc[0]
    needed = [k for k in neutral if k in records and (records[k] != neutral[k]).any()]
    needed += ["cause"] * bool("cause" in records and records.cause.isna().any())
    needed += ["zeros_recorded"] * (reading.get("zeros_recorded") is False)
    records = records.copy()  # pandas keeps the columns already taken, which lack the mark.
    records.attrs[READING] = reading | {"needed": needed}
    if "cause" in needed:
        records.attrs[_FAILED_ROWS] = int(records.cause.notna().sum())
    if needed:
        _open_tables[id(records)] = records
    return records


def reading_of(column: Any) -> dict[str, Any] | None:
    reading = column.attrs.get(READING) if isinstance(column, pd.Series | pd.DataFrame) else None
    return reading if isinstance(reading, dict) else None


def warn_of_left_out(first_column: Any, **given: Any) -> None:
    """``given`` holds the arguments that a fit got for the optional columns."""
    if not (reading := reading_of(first_column)):
        tables = list(_open_tables.values())
        same = (t for t in tables if np.array_equal(t.iloc[:, 0].to_numpy(), first_column))
        reading = reading_of(next(same, None))
    needed = (reading or {}).get("needed", ())
    if reading and (lost := [name for name in given if given[name] is None and name in needed]):
        effects = "; ".join(f"without {name!r}, {_MEANINGS[name]}" for name in lost)
        passed = ", ".join(_ARGUMENTS.get(name, f"{name}=records[{name!r}]") for name in lost)
        passed = "the whole table" + f", or {passed}" * ("cause" not in lost)
        warnings.warn(
            f"This result leaves out part of {reading['file']}: {effects}. Pass {passed}.",
            DataWarning,
            stacklevel=_level_of_caller(),
        )


def warn_if_only_failures(time: Any) -> None:
    """Of times that are all failures. A suspension has no cause, so ``dropna`` removes it."""
    if (reading := reading_of(time)) and time.attrs.get(_FAILED_ROWS) == len(time):
        warnings.warn(
            f"This result has the failures of {reading['file']} without its suspensions, and so "
            "makes life seem too short. Keep the rows that have no cause.",
            DataWarning,
            stacklevel=_level_of_caller(),
        )


def warn_if_zeros_unknown(counts: Any) -> None:
    """Joining the tables of several files loses what their reader was told."""
    if isinstance(counts, pd.Series) and not reading_of(counts) and (counts.to_numpy() != 0).all():
        warnings.warn(
            "Every shock in this table failed something, and it does not say whether harmless ones "
            "were recorded. It is taken that there were none. Pass zeros_recorded=True if so, or "
            "zeros_recorded=False if they went unrecorded.",
            DataWarning,
            stacklevel=_level_of_caller(),
        )


def _level_of_caller() -> int:
    """Fits call each other, so the user's own line is at no fixed depth."""
    for level, (frame, _) in enumerate(traceback.walk_stack(sys._getframe(1)), start=1):
        if not frame.f_globals.get("__name__", "").startswith(("cofail.", "numpy.")):
            return level
    return 1
