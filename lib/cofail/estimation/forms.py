"""The table of a reader, taken apart into the arguments of a fit."""

from collections.abc import Collection, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import LABELS, ONE_CAUSE, check_labels
from cofail.estimation.provenance import reading_of, warn_of_left_out
from cofail.numerics import checks
from cofail.numerics.arrays import Array

RecordKind = Literal["causes", "pairs", "groups", "shocks"]


class _Table(NamedTuple):
    holds: str
    reader: str
    fit: str
    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return self.needed + self.optional


_LIVES = ("time", "cause", "count", "entry", "after")
# The first column marks the kind. Groups have a time too, so causes come last.
_TABLES: dict[RecordKind, _Table] = {
    "pairs": _Table(
        "paired lives",
        "read_pairs",
        "fit_weibull_load_sharing",
        ("time1", "time2"),
        ("failed1", "failed2", "count"),
    ),
    "groups": _Table(
        "load-sharing groups",
        "read_groups",
        "fit_load_sharing_groups",
        ("group", "time", "failed", "units"),
    ),
    "shocks": _Table(
        "failures per shock",
        "read_shocks",
        "fit_cumulative_shock",
        ("failures",),
        ("system", "count"),
    ),
    "causes": _Table(
        "times and causes", "read_failures", "fit_failures", _LIVES[:1], _LIVES[1:] + LABELS
    ),
}


def kind_of(records: pd.DataFrame) -> RecordKind:
    """``"causes"``, ``"pairs"``, ``"groups"`` or ``"shocks"``, for the table of a reader."""
    for kind, table in _TABLES.items():
        if isinstance(records, pd.DataFrame) and table.needed[0] in records:
            return kind
    raise TypeError("records must be a table as read_records gives")


def check_table(kind: RecordKind, records: Any, also: Collection[str] = ()) -> None:
    """Refuse records of another kind, and any column that would go unused."""
    own = _TABLES[kind]
    names = list(records) if isinstance(records, pd.DataFrame | Mapping) else []
    for other in _TABLES.values():
        if other is not own and {*other.needed} <= {*names} <= {*other.columns}:
            raise ValueError(
                f"these records hold {other.holds}, which {other.fit} takes; this needs "
                f"{own.holds}, as {own.reader} gives"
            )
    if own.needed[0] not in names:
        raise TypeError(
            f"records must be a table with a column {own.needed[0]!r}, as {own.reader} gives"
        )
    if unknown := [name for name in names if name not in (*own.columns, *also)]:
        has_status = kind != "causes" or "cause" in names
        raise ValueError(
            f"records may have only the columns {own.columns}; drop or rename {unknown}"
            + ". If one tells failures from suspensions, give it as 'failed', True for a failure"
            * (not has_status)
        )


def checked_lives(records: Any) -> Any:
    """A table of times and causes. One made by hand may have ``failed`` in place of ``cause``."""
    is_flagged = isinstance(records, pd.DataFrame | Mapping) and "cause" not in records
    check_table("causes", records, also=["failed"] * is_flagged)
    if "failed" not in records:
        return records
    table = pd.DataFrame(records) if isinstance(records, Mapping) else records
    return table.drop(columns="failed").assign(cause=one_cause(records["failed"]))


def one_cause(failed: Any) -> Array:
    flags = np.atleast_1d(checks.floats("failed", failed))
    checks.every("failed", flags, (flags == 0) | (flags == 1), "True or False")
    return np.array([None, ONE_CAUSE])[flags.astype(int)]


def all_failed(time: Any) -> list[str]:
    """The causes of a table that has none."""
    warn_of_left_out(time, cause=None)
    return [ONE_CAUSE] * len(time)


def stated_options(records: pd.DataFrame) -> dict[str, Any]:
    """What the reader of shocks was told. Recorded zeros are its default, and so no statement."""
    reading, defaults = reading_of(records) or {}, {"units": None, "zeros_recorded": True}
    return {k: reading[k] for k, usual in defaults.items() if reading.get(k, usual) != usual}


def unpacked(kind: RecordKind, **arguments: Any) -> dict[str, Any]:
    """The ``arguments``, filled in from the first of them if that is a table. None is not given."""
    own = _TABLES[kind]
    if isinstance(records := arguments[own.needed[0]], pd.DataFrame):
        check_table(kind, records, arguments)
        held = {name: records[name] for name in records}
        for name in held:
            if name != own.needed[0] and arguments.get(name) is not None:
                raise given_twice(name)
        for name, value in (stated_options(records) if kind == "shocks" else {}).items():
            if arguments[name] not in (None, value):
                raise TypeError(
                    f"{name} is given both to the reader, as {value}, and here, as "
                    f"{arguments[name]}; leave out the argument"
                )
            held[name] = value
        arguments |= held
    for name in own.needed:
        if arguments[name] is None:
            raise not_given(name, kind)
    return arguments


def pair_columns(*arguments: Any) -> dict[str, Any]:
    """`unpacked`, for the five arguments that every fit of pairs begins with."""
    return unpacked("pairs", **dict(zip(_TABLES["pairs"].columns, arguments, strict=True)))


def unpacked_lives(
    labels: Mapping[str, Any], **arguments: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """For times and causes: the columns that `FailureData` takes, and the labels."""
    check_labels(labels)
    if isinstance(arguments["time"], pd.DataFrame):
        arguments["time"] = checked_lives(arguments["time"])
    given = unpacked("causes", **arguments, **labels)
    if given["cause"] is None:
        if not isinstance(arguments["time"], pd.DataFrame):
            raise not_given("cause", "causes")
        given["cause"] = all_failed(given["time"])
    return {name: given.pop(name) for name in _LIVES}, given


def given_twice(name: str) -> TypeError:
    return TypeError(f"{name} is given both in the records and beside them; leave out the argument")


def not_given(name: str, kind: RecordKind) -> TypeError:
    return TypeError(
        f"{name} is missing; pass it, or pass first a table from {_TABLES[kind].reader} that "
        "holds it"
    )
