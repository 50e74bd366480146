"""Tells the kind of records from a file's headings."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cofail.inputs import failure_records, group_records, headings, pair_records, shock_records
from cofail.inputs.sheet import Columns, FilePath, Ignored, Layout, judge_of
from cofail.inputs.table import Verdict, read_table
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
    kind: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A file of ``"causes"``, ``"pairs"``, ``"groups"`` or ``"shocks"``, by the reader of its kind.

    ``kind`` is told from the columns if it is None. ``options`` are that reader's.
    """
    checks.one_of("kind", kind, (None, *KINDS))
    given = {name: value for name, value in options.items() if value is not None}
    kind = kind or _detected(Path(path), columns, ignore, given)
    reader = KINDS[kind][1]
    if kind == "shocks":
        given.pop("time_unit", None)
    if unused := sorted(given.keys() - inspect.signature(reader).parameters.keys()):
        raise InputError(f"{path}: {unused[0]} has no effect on records of {kind}")
    return reader(path, columns, ignore, **given)


def _detected(path: Path, columns: Columns, ignore: Ignored, options: dict[str, Any]) -> str:
    named = set(map(keyword, columns or {}))
    layouts = {kind: layout for kind, (layout, _) in KINDS.items() if named <= {*layout.roles}}
    if not layouts:  # The reader that knows most of the names says which one is wrong.
        return max(KINDS, key=lambda kind: len(named & {*KINDS[kind][0].roles}))
    judges = {kind: judge_of(layout, columns, ignore) for kind, layout in layouts.items()}

    def judge(cells: Sequence[str]) -> Verdict:
        verdicts = (of_kind(cells) for of_kind in judges.values())
        return max(verdicts, key=lambda v: (-len(v.missing), v.is_exact, v.known))

    try:
        table = read_table(path, judge, options.get("encoding"), options.get("sheet"))
    except InputError as error:
        raise InputError(
            f"{error}. {_FORMS}" if "no column" in str(error) else str(error)
        ) from None
    cells = [column.heading for column in table.columns]
    kinds = [kind for kind, of_kind in judges.items() if not of_kind(cells).missing]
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
    return kinds[0]
