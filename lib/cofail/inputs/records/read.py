"""A file that has been read: its records, and the reading that gave them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import units
from cofail.inputs.reading.reading import ROLES, Reading
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records import failures, groups, pairs, shocks
from cofail.inputs.records.account import Account
from cofail.numerics.arrays import Array

_BUILDERS = {
    "causes": failures.lives,
    "pairs": pairs.pairs,
    "groups": groups.groups,
    "shocks": shocks.shocks,
}


@dataclass(frozen=True, eq=False)
class Read:
    """``indexed`` has the records, each indexed by the row of the file that it comes from."""

    sheet: Sheet
    indexed: pd.DataFrame
    account: Account

    @classmethod
    def of(cls, sheet: Sheet) -> "Read":
        account = Account()
        return cls(sheet, _BUILDERS[str(sheet.reading.kind)](sheet, account), account)

    @property
    def reading(self) -> Reading:
        return replace(self.sheet.reading, time_unit=self.account.time_unit)

    @cached_property
    def records(self) -> pd.DataFrame:
        records = self.indexed.reset_index(drop=True)
        if unit := self.account.time_unit:
            codes = np.zeros(len(records), dtype=np.int8)
            records["time_unit"] = pd.Categorical.from_codes(codes, [units.usual_unit(unit)])
        records.attrs["reading"] = self._for_people()
        return records

    def unread(self) -> pd.DataFrame:
        """The spare columns, with a row for each record: as numbers, dates or else labels."""
        rows = self.indexed.index.to_numpy()
        columns = {column.heading: _typed(column, rows) for column in self.sheet.spare}
        return pd.DataFrame(columns, pd.RangeIndex(len(rows)))

    def _for_people(self) -> dict[str, Any]:
        table, account = self.sheet.table, self.account
        source = f"The text was read as {table.encoding}."
        if table.sheet:
            source = f"The records are from the sheet {table.sheet!r}."
        return {
            "file": table.path.name,
            "columns": [[column.heading, self._role(column)] for column in table.columns],
            "contents": account.contents,
            "notes": [*account.notes, source],
            "remarks": account.remarks,
            "time_unit": account.time_unit,
            "is_synthetic": "synthetic" in table.title.casefold(),
            "options": self.reading.options(),
        }

    def _role(self, column: Column) -> str:
        if column in self.sheet.ignored:
            return "ignored, as asked"
        meanings = []
        for role in (role for role, own in self.sheet.used.items() if own is column):
            listed = self.sheet.reading.columns[role][len(column.heading) :].lstrip(" =")
            is_listed = self.sheet.codes(role) is not None
            marked = f" (marked {listed or 'by an empty cell':.200})" if is_listed else ""
            meanings.append(ROLES[role] + marked)
        return "; ".join(meanings) or "not read"


def _typed(column: Column, rows: Array) -> Any:
    if column.amounts is not None:
        return column.amounts[rows]
    if orders := dates.possible_days(column):
        return pd.to_datetime(orders[0][rows], unit="D", errors="coerce")
    if column.is_unique:  # Nothing recurs, so its spellings need not be compared.
        return pd.Categorical.from_codes(column.codes[rows], pd.Index(column.texts, dtype=object))
    codes, names = pd.factorize(column.labels)
    return pd.Categorical.from_codes(codes[rows], names)
