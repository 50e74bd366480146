"""What joining or filtering tables can spoil. Each refusal gives the line that mends it."""

from typing import Any

import numpy as np
import pandas as pd

from cofail.numerics import checks
from cofail.numerics.arrays import Array

# A table without one of these columns means this value, and `pd.concat` leaves a gap in its place.
_IF_LEFT_OUT = {"count": 1, "entry": 0, "asset_entry": 0, "failed1": True, "failed2": True}
_IF_MIXED = {
    "time_unit": "read each file with the same unit, as in time_unit='h'",
    "units": "read each file with the same units=N, or fit them apart",
    "zeros_recorded": "fit apart the files that list their zeros and those that do not",
}


def refuse_gaps(**columns: Any) -> None:
    for name, column in columns.items():
        if name in _IF_LEFT_OUT and isinstance(column, pd.Series) and column.hasnans:
            raise ValueError(
                f"{name} is missing in some rows. If they come from a table without that column, "
                f"use records.fillna({{{name!r}: {_IF_LEFT_OUT[name]}}})"
            )


def only_value(name: str, column: Any) -> Any:
    """What a column says of the whole table, or None if it says nothing."""
    values = pd.Series(column).drop_duplicates()
    stated = values.dropna().tolist()
    if not stated:
        return None
    if len(values) > 1:
        found = ", ".join(map(str, stated[:5]))
        if values.hasnans:
            found += " and rows with none"
        raise ValueError(f"all rows must have one {name}, got {found}; {_IF_MIXED[name]}")
    return stated[0]


def rows_in_order(
    owner: str, labels: Any, name: str, numbers: Any, may_skip: bool = False
) -> Array:
    """The positions that sort the rows of each ``owner`` by their ``numbers``: 1, 2, and so on.

    ``name`` is the column of those numbers. With no ``labels``, all rows have one owner.
    """
    numbers = checks.floats(name, numbers)
    labels = np.zeros(numbers.shape) if labels is None else np.asarray(labels)
    if labels.shape != numbers.shape:
        raise ValueError(f"{name} must have one value for each row, got shape {numbers.shape}")
    if np.isnan(numbers).any() or pd.isna(labels).any():
        raise ValueError(
            f"some rows have no {owner} or no {name}; give each table both before you join them"
        )
    codes = pd.factorize(labels)[0]
    rows = np.lexsort((numbers, codes))
    is_first = np.diff(codes[rows], prepend=-1) != 0
    previous = np.where(is_first, 0, np.roll(numbers[rows], 1))
    steps = numbers[rows] - previous
    is_repeated = (steps == 0) & ~is_first
    if is_repeated.any():
        row = rows[np.argmax(is_repeated)]
        raise ValueError(
            f"one {owner} has {name} {numbers[row]:g} twice, as when joined tables reuse a label. "
            f"Give each table labels of its own first, as in {_renaming(owner)}"
        )
    if not may_skip and (steps != 1).any():
        first = np.argmax(steps != 1)
        raise ValueError(
            f"one {owner} lacks its row with {name} {previous[first] + 1:g}. Keep or drop each "
            f"{owner} whole, or if no row is missing use records.drop(columns={name!r})"
        )
    return rows


def _renaming(owner: str) -> str:
    """Only a table of shocks may lack the column of its owners."""
    line = f"second.assign({owner}='B ' + second.{owner}.astype(str))"
    if owner == "system":
        line += ", or first.assign(system='A') where there is no such column"
    return line
