"""Tells the kind of records from a file's headings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from cofail.estimation.forms import RecordKind
from cofail.estimation.provenance import READING, DataWarning
from cofail.inputs import (
    failure_records,
    group_records,
    headings,
    other_layouts,
    pair_records,
    shock_records,
)
from cofail.inputs.reader_options import ReaderOptions
from cofail.inputs.sheet import Columns, FilePath, Ignored, Layout, judge_of
from cofail.inputs.table import Judge, NoSuchColumnError, Verdict, find_table
from cofail.inputs.text import InputError, keyword
from cofail.numerics import checks

KINDS: dict[str, tuple[Layout, Callable[..., pd.DataFrame]]] = {
    "causes": (failure_records.LAYOUT, failure_records.read_failures),
    "pairs": (pair_records.LAYOUT, pair_records.read_pairs),
    "groups": (group_records.LAYOUT, group_records.read_groups),
    "shocks": (shock_records.LAYOUT, shock_records.read_shocks),
}
_FORMS = (
    'For times and causes, add such a line as {"time": "HEADING", "cause": "HEADING"} to '
    "`columns`. Pairs have time1 and time2; load-sharing groups have group, time and units; "
    "shocks have failures."
)


def read_records(
    path: FilePath,
    columns: Columns = None,
    ignore: Ignored = None,
    *,
    kind: RecordKind | None = None,
    **options: Unpack[ReaderOptions],
) -> pd.DataFrame:
    """A file of ``"causes"``, ``"pairs"``, ``"groups"`` or ``"shocks"``, by the reader of its kind.

    ``kind`` is told from the columns if it is None. ``options`` are that reader's.
    """
    checks.one_of("kind", kind, (None, *KINDS))
    given = {name: value for name, value in options.items() if value is not None}
    found, doubt = (kind, "") if kind else _detected(Path(path), columns, ignore, given)
    reader = KINDS[found][1]
    if found == "shocks":
        given.pop("time_unit", None)
    if unused := sorted(given.keys() - inspect.signature(reader).parameters.keys()):
        raise InputError(f"{path}: {unused[0]} has no effect on records of {found}")
    records = reader(path, columns, ignore, **given)
    if doubt:
        records.attrs[READING]["doubts"].insert(0, doubt)
        warnings.warn(f"{Path(path).name}, {doubt}", DataWarning, stacklevel=2)
    return records


def _detected(
    path: Path, columns: Columns, ignore: Ignored, options: dict[str, Any]
) -> tuple[str, str]:
    """The kind, and a doubt about it or an empty text."""
    named, doubt = set(map(keyword, columns or {})), ""
    layouts = {kind: layout for kind, (layout, _) in KINDS.items() if named <= {*layout.roles}}
    if not layouts:  # The reader that knows most of the names says which one is wrong.
        return max(KINDS, key=lambda kind: len(named & {*KINDS[kind][0].roles})), doubt
    strict, loose = (
        {kind: judge_of(layout, columns, ignore, is_loose) for kind, layout in layouts.items()}
        for is_loose in (False, True)
    )

    def judge(judges: dict[str, Judge], cells: Sequence[str]) -> Verdict:
        verdicts = (of_kind(cells) for of_kind in judges.values())
        return max(verdicts, key=lambda v: (-len(v.missing), v.is_exact, v.known))

    judges = [partial(judge, strict), partial(judge, loose)]
    try:
        found = find_table(path, judges, options.get("encoding"), options.get("sheet"))
    except NoSuchColumnError as error:
        raise other_layouts.named(error, path) or InputError(f"{error}. {_FORMS}") from None
    cells = found.header.cells
    kinds = [kind for kind, of_kind in strict.items() if not of_kind(cells).missing]
    kinds = kinds or [kind for kind, of_kind in loose.items() if not of_kind(cells).missing]
    if "causes" in layouts and not named and "units" not in options:
        if "shocks" in kinds and other_layouts.has_life_table_headings(cells):
            raise InputError(f"{path}: {other_layouts.LIFE_TABLE}")
        if "shocks" in kinds and not loose["causes"](cells).missing:
            table = found.read()
            other_layouts.refuse_life_table(table, table.columns)
            kinds = ["causes"] if other_layouts.side_by_side(table.columns) else kinds
        elif kinds == ["pairs"]:
            doubt = other_layouts.refuse_spans(found.read(), ignore)
    if "groups" in kinds and "causes" in kinds:  # Failure records often name a plant or a system.
        keys = set(map(headings.key, cells))
        if "units" in options or ({"group", "units"} <= keys) or "groupsize" in keys:
            kinds.remove("causes")
        elif "group" not in keys or not keys.isdisjoint(headings.CAUSE.plain):
            kinds.remove("groups")
    if len(kinds) > 1:
        raise InputError(
            f"{path}: with the columns {cells!r:.300} these may be records of "
            f"{' or '.join(kinds)}; set `kind` to one of those"
        )
    return kinds[0], doubt
