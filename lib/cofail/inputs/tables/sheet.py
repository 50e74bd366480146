"""A table whose columns are being given their roles, with an account of each."""

import json
import os
import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cofail.estimation.provenance import DataWarning, remember
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column, numbers, word
from cofail.inputs.tables.table import Judge, Table, Verdict, read_table
from cofail.inputs.text import InputError, keyword, tidy
from cofail.inputs.yaml_text import known_keys
from cofail.numerics import checks
from cofail.numerics.arrays import Array

FilePath = str | os.PathLike[str]
Columns = Mapping[str, str] | None
Ignored = str | Sequence[str] | None
UNREAD, IGNORED = "not read", "ignored, as asked"


@dataclass(frozen=True)
class Role:
    """``own`` headings always take the role, the first before the others. ``plain`` ones may."""

    meaning: str
    own: Sequence[str] = ()
    plain: Collection[str] = ()


@dataclass(frozen=True)
class Layout:
    """``required`` has, for each thing that a file must hold, the roles that can hold it.

    A sheet with our own headings for all of ``complete`` is preferred to any other. ``loosely``
    gives the roles that a row of other headings may fill, where no row has plain ones.
    """

    roles: Mapping[str, Role]
    required: Sequence[Sequence[str]]
    complete: Sequence[str]
    loosely: Callable[[Sequence[str]], set[str]] = lambda _: set()


@dataclass
class Sheet:
    """``marks`` holds the codes that the user gave with a status column: ``status = 2``.

    ``remarks`` are the notes that a report puts beside its answer. ``details`` holds the parts
    of each doubt, by its text.
    """

    table: Table
    layout: Layout
    decimal: str | None
    ignored: list[Column]
    used: dict[str, Column] = field(default_factory=dict)
    given: set[str] = field(default_factory=set)
    marks: dict[str, set[str]] = field(default_factory=dict)
    accounts: dict[Column, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    time_unit: str | None = None
    remarks: list[str] = field(default_factory=list)
    details: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def unread(self) -> list[Column]:
        """The columns that hold something, and have no role or account yet."""
        settled = [*self.used.values(), *self.ignored, *self.accounts]
        return [c for c in self.table.columns if c not in settled and not c.is_blank.all()]

    @property
    def life_end(self) -> Column:
        """In a file of failures, the column of ages, or else of dates out of service."""
        return self.used.get("time") or self.used["removed"]

    @property
    def has_status(self) -> bool:
        return any(role.startswith(("failed", "censored")) for role in self.used)

    def use(self, role: str, column: Column) -> Column:
        column.require_readable()
        self.used[role] = column
        return column

    def take(self, role: str, candidates: Sequence[Column]) -> Column | None:
        """The column of ``role``, which is the one candidate if it has none yet."""
        if role not in self.used and len(candidates) > 1:
            raise InputError(
                f"{self.table.path}, row {self.table.header_row}: the columns "
                f"{[c.heading for c in candidates]} could each be {role!r}; name one in `columns`"
            )
        if role not in self.used and candidates:
            self.use(role, candidates[0])
        return self.used.get(role)

    def plain(self, role: str) -> list[Column]:
        """The unread columns whose headings plainly give them this role."""
        names = self.layout.roles[role].plain
        return [c for c in self.unread if headings.bare(c.heading) in names]

    def numbers(self, *columns: Column) -> list[Array]:
        return numbers(columns, self.decimal, self.table.delimiter)

    def question(self, column: Column, doubt: str, *readings: str) -> InputError:
        return InputError(f"{self.table.path}, {_asked(column, doubt, readings)}")

    def doubt(self, column: Column, doubt: str, *readings: str, **details: Any) -> None:
        """``doubt`` is for any reader, and the ``readings`` tell the analyst how to settle it."""
        self.accounts.setdefault(column, UNREAD)
        self.doubts.append(text := _asked(column, doubt, readings))
        self.details[text] = {"column": column.heading, "doubt": doubt, "ways": readings} | details

    def finish(self, records: pd.DataFrame, contents: str, **more: Any) -> pd.DataFrame:
        """Warn of the doubts, and mark the records with how they were read."""
        if rivals := self.table.rival_sheets:
            self.doubts.append(
                f"the sheets {rivals} seem to hold records too, and were not read. Put all "
                "records on one sheet, or choose it with `sheet`."
            )
        for doubt in self.doubts:
            warnings.warn(f"{self.table.path.name}, {doubt}", DataWarning, stacklevel=3)
        reading = {
            "file": self.table.path.name,
            "columns": [[c.heading, self._account(c)] for c in self.table.columns],
            "contents": contents,
            "notes": self.notes,
            "remarks": self.remarks,
            "doubts": self.doubts,
            "details": self.details,
            "time_unit": self.time_unit,
            "is_synthetic": "synthetic" in self.table.title.casefold(),
        }
        return remember(records, reading | more)

    def _account(self, column: Column) -> str:
        roles = [self.layout.roles[role].meaning for role, c in self.used.items() if c is column]
        if column in self.ignored:
            return IGNORED
        return "; ".join(roles) or self.accounts.get(column, UNREAD)


def answer(role: str, column: Column, codes: Sequence[str] | None = None) -> str:
    """The line that gives a column this role; it is both YAML and Python."""
    value = column.heading + ("" if codes is None else f" = {' | '.join(codes)}".rstrip())
    return mapping({role: value})


def mapping(roles: Mapping[str, str]) -> str:
    return f"add {json.dumps(roles, ensure_ascii=False)} to `columns`"


def dismissal(column: Column, reason: str = "has no bearing on the fit") -> str:
    listed = json.dumps([column.heading], ensure_ascii=False)
    return f"If it {reason}, add {listed} to `ignore`."


def _asked(column: Column, doubt: str, readings: Sequence[str]) -> str:
    return " ".join([f"column {column.heading!r}: {doubt}", *readings])


def open_sheet(
    path: FilePath,
    layout: Layout,
    columns: Columns,
    ignore: Ignored,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
) -> Sheet:
    """Find the table, and give the roles that the user named and those of our own headings."""
    checks.one_of("decimal", decimal, (None, ".", ","))
    named, ignored = _named(layout, columns), _ignored(ignore)
    judges = [judge_of(layout, columns, ignore, is_loose) for is_loose in (False, True)]
    table = read_table(Path(path), judges, encoding, sheet)
    present = {keyword(column.heading) for column in table.columns}
    if unknown := [heading for name, heading in ignored.items() if name not in present]:
        raise InputError(
            f"{path}: `ignore` names {unknown[0]!r}, but the columns are "
            f"{[column.heading for column in table.columns]!r:.300}"
        )
    found = Sheet(
        table, layout, decimal, [c for c in table.columns if keyword(c.heading) in ignored]
    )
    for role, text in named.items():
        heading, codes = _split(role, text, present)
        column = found.take(
            role, [c for c in table.columns if keyword(c.heading) == keyword(heading)]
        )
        found.given.add(role)
        if codes is not None:
            found.marks[role] = {word(code.strip()) for code in codes.split("|")}
        if column in found.ignored:
            raise InputError(f"{path}: {heading!r} is in both `columns` and `ignore`")
    # Assets can be compared as populations.
    plainly = [c for role, c in found.used.items() if role not in (*found.marks, "population")]
    plainly += [c for c in [found.used.get("population")] if c and c is not found.used.get("asset")]
    if len(set(plainly)) < len(plainly):
        raise InputError(f"{path}: `columns` gives one column of the file two meanings")
    for role, kind in layout.roles.items():
        others = plainly if role == "cause" else found.used.values()
        free = [c for c in table.columns if c not in others and c not in found.ignored]
        matches = [c for c in free if keyword(c.heading) in kind.own]
        found.take(role, [c for c in matches if keyword(c.heading) == kind.own[0]] or matches)
    return found


def judge_of(layout: Layout, columns: Columns, ignore: Ignored, is_loose: bool = False) -> Judge:
    """How well a row would do as the headings of this layout."""
    named = _named(layout, columns)
    taken = {keyword(text) for text in named.values()} | set(_ignored(ignore))

    def judge(cells: Sequence[str]) -> Verdict:
        present = set(map(keyword, cells))
        free = {headings.bare(cell) for cell in cells if keyword(cell) not in taken}
        exact = {
            role
            for role, text in named.items()
            if keyword(_split(role, text, present)[0]) in present
        }
        exact |= {
            k for k, r in layout.roles.items() if k not in named and (present - taken) & {*r.own}
        }
        found = exact | {k for k, r in layout.roles.items() if k not in named and free & {*r.plain}}
        if is_loose:
            found |= layout.loosely([cell for cell in cells if keyword(cell) not in taken])
        missing = [text for role, text in named.items() if role not in exact]
        missing += [roles[0] for roles in layout.required if (found | set(named)).isdisjoint(roles)]
        return Verdict(missing, len(found), not missing and exact >= set(layout.complete))

    return judge


def _named(layout: Layout, columns: Columns) -> dict[str, str]:
    given = known_keys(columns or {}, layout.roles, "name in columns")
    return {role: tidy(text) for role, text in given.items()}


def _ignored(ignore: Ignored) -> dict[str, str]:
    listed = checks.sequence("ignore", [ignore] if isinstance(ignore, str) else ignore or [])
    return {keyword(heading): str(heading) for heading in listed}


def _split(role: str, text: str, present: Collection[Any]) -> tuple[str, str | None]:
    """A heading, and the codes after its equals sign if it is a status that has some."""
    if keyword(text) in present or "=" not in text or not role.startswith(("failed", "censored")):
        return text, None
    heading, _, codes = text.rpartition("=")
    return heading, codes
