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
_OF_A_UNIT = "time failed censored installed removed retired unit group"
_ROLES = {
    "causes": f"{_OF_A_UNIT} suspensions cause count entry after asset date population",
    "pairs": "time1 time2 failed1 failed2 censored1 censored2 count unit",
    "pairs with a row for each unit": f"{_OF_A_UNIT} position",
    "groups": f"{_OF_A_UNIT} units order",
    "shocks": "failures system shock count units date",
}
# The options that only some kinds of records take, and a value of each that says nothing.
_OF_SOME_KINDS = {
    "repeats": ("causes", "no"),
    "rounded": ("causes", "no"),
    "gaps": ("groups", False),
    "units": ("groups shocks", None),
    "zeros_recorded": ("shocks", True),
}


@dataclass(frozen=True, eq=False)
class Read:
    """``indexed`` has the records, each indexed by the row of the file that it comes from."""

    sheet: Sheet
    indexed: pd.DataFrame
    account: Account

    @classmethod
    def of(cls, sheet: Sheet) -> "Read":
        _refuse_unused(sheet)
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
        return pd.to_datetime(orders[0][rows], unit="D")
    if column.is_unique:  # Nothing recurs, so its spellings need not be compared.
        return pd.Categorical.from_codes(column.codes[rows], pd.Index(column.texts, dtype=object))
    codes, names = pd.factorize(column.labels)
    return pd.Categorical.from_codes(codes[rows], names)


def _refuse_unused(sheet: Sheet) -> None:
    """What would be ignored is more likely a mistake than a wish."""
    reading, kind = sheet.reading, str(sheet.reading.kind)
    layout = "pairs with a row for each unit" if kind == "pairs" and "group" in sheet.used else kind
    unused = sheet.used.keys() - _ROLES[layout].split()
    options = {
        name
        for name, (kinds, neutral) in _OF_SOME_KINDS.items()
        if kind not in kinds and getattr(reading, name) not in (None, neutral)
    }
    if "group" in sheet.used:  # Then `kind` alone says whether its units work together.
        unused, options = unused - {"position"}, options - {"units", "gaps"}
    if unused:
        raise sheet.error(f"`columns` names {min(unused)!r}, which records of {layout} do not take")
    if options:
        raise sheet.error(f"{min(options)} has no effect on records of {kind}")
