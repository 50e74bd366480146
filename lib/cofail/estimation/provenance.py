"""Notices when a fit is given some columns of a file, but not all that bear on it."""

import warnings
import weakref
from typing import Any

import numpy as np
import pandas as pd

READING = "reading"
_MEANINGS = {
    "count": "each row is taken as one",
    "entry": "every unit is taken as observed from new",
    "after": "a failure is dated at the inspection that found it",
    "system": "all shocks are joined into one history",
}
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
    neutral = {"count": 1, "entry": 0, "after": records.get("time"), "system": None}
    if "system" in records:
        neutral["system"] = records.system.iloc[0]
    needed = [k for k in _MEANINGS if k in records and (records[k] != neutral[k]).any()]
    records = records.copy()  # pandas keeps the columns already taken, which lack the mark.
    records.attrs[READING] = reading | {"needed": needed}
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
        passed = ", ".join(f"{name}=records[{name!r}]" for name in lost)
        warnings.warn(
            f"This result leaves out part of {reading['file']}: {effects}. Pass {passed}.",
            DataWarning,
            stacklevel=4,
        )
