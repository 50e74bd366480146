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
from cofail.inputs.records import failures as failure_records
from cofail.inputs.records import groups as group_records
from cofail.inputs.records import other_layouts
from cofail.inputs.records import pairs as pair_records
from cofail.inputs.records import shocks as shock_records
from cofail.inputs.records.options import ReaderOptions
from cofail.inputs.tables import headings
from cofail.inputs.tables.sheet import Columns, FilePath, Ignored, Layout, judge_of
from cofail.inputs.tables.table import Judge, NoSuchColumnError, Verdict, find_table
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
    r"""Read a file of any of the four kinds of records, by the reader of its kind.

    The kinds are times and causes (`read_failures`), paired lives (`read_pairs`), load-sharing
    groups (`read_groups`) and failures per shock (`read_shocks`). Each of those describes its
    columns and its options.

    Parameters
    ----------
    path : str or path-like
        An xlsx, xls or ods workbook, or text separated by commas, semicolons, tabs or bars. The
        headings may stand below a title, within the first 100 rows.
    columns : mapping of str to str, optional
        Maps that reader's names to the file's headings. The names also help to tell the kind.
    ignore : str or sequence of str, optional
        The headings of columns that have no bearing on the fit. They are neither read nor
        questioned.
    kind : {"causes", "pairs", "groups", "shocks"}, optional
        The kind of records. By default it is told from the columns.
    **options : dict
        The options of that reader. All take ``decimal``, ``encoding`` and ``sheet``. Times and
        causes also take ``time_unit``, ``observed_until``, ``date_order``, ``repeats`` and
        ``rounded``; pairs take ``time_unit``; groups take ``time_unit`` and ``units``; and shocks
        take ``units`` and ``zeros_recorded``, and ignore ``time_unit``. An option that is None
        counts as left out.

    Returns
    -------
    pandas.DataFrame
        The table of that reader, with the account of the reading in ``attrs["reading"]``.

    Raises
    ------
    InputError
        If the kind cannot be told, an option has no effect on that kind, or the reader cannot use
        the file.

    Warns
    -----
    DataWarning
        If the reader has a doubt, or if what was read as pairs may be the two ends of one unit's
        span.

    See Also
    --------
    rival_fits : Fits every model to a table of any kind.

    Examples
    --------
    >>> import cofail as cf
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "records.csv")
    ...     _ = path.write_text("time1,time2\n100,120\n220,190\n90,130\n310,300\n")
    ...     records = cf.read_records(path)
    >>> list(records)
    ['time1', 'time2', 'failed1', 'failed2']
    >>> list(cf.rival_fits(records))
    ['Weibull load sharing', 'independent Weibull', 'Freund', 'Marshall-Olkin']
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
