"""The three kinds of data file: paired lives, times and causes, and failures per shock."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cofail.inputs.table import Table, read_table
from cofail.inputs.text import InputError, keyword
from cofail.inputs.yaml_text import known_keys
from cofail.numerics import checks
from cofail.numerics.arrays import Array

FilePath = str | os.PathLike[str]
Columns = Mapping[str, str] | None

_YES = {"1", "1.0", "1,0", "true", "yes", "y", "t", "예"}
_NO = {"0", "0.0", "0,0", "false", "no", "n", "아니오", "아니요"}
_FAILED = {"f", "failed", "fail", "failure", "고장"}
_CENSORED = {"s", "c", "censored", "right_censored", "suspended", "suspension", "중단", "중도절단"}
_PLACEHOLDERS = {"na", "n/a", "n.a", "#n/a", "nan", "null", "_", "–", "—", "?", "."}
_STATUS_HEADING = re.compile("status|event|fail|cens|susp|state|상태")
_INVERTED_HEADING = re.compile("cens|susp|중단|절단")


def read_pairs(
    path: FilePath,
    columns: Columns = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Paired lives: ``time1``, ``time2``, ``failed1`` and ``failed2``.

    ``columns`` maps these names to the file's headings. With no status columns all units failed.
    Map ``censored1`` and ``censored2`` instead if 1 or yes marks a suspension.
    """
    headings = {f"time{i}": [f"time{i}", f"time_{i}"] for i in "12"}
    for i in "12":
        headings[f"failed{i}"] = [
            f"{w}{s}{i}" for w in ("failed", "status", "event") for s in ("", "_")
        ]
        headings[f"censored{i}"] = [f"censored{i}", f"censored_{i}"]
    table = _open(path, headings, ["time1", "time2"], columns, decimal, encoding, sheet)
    times = dict(zip(("time1", "time2"), table.numbers(["time1", "time2"], decimal), strict=True))
    for name, values in times.items():
        table.require(name, values > 0, "a time must be positive, got {}")
    flags = {f"failed{i}": _status(table, f"failed{i}", f"censored{i}") for i in "12"}
    if lacking := [name for name, values in flags.items() if values is None]:
        if len(lacking) == 1:
            raise InputError(
                f"{table.path}: one unit has a status column, but {lacking[0]!r} is missing"
            )
        _refuse_unread_status(table, "failed1 and failed2")
    return pd.DataFrame(times | {k: True if v is None else v for k, v in flags.items()})


def read_failures(
    path: FilePath,
    columns: Columns = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Times and causes of failure: ``time`` and ``cause``, which is None for a suspension.

    A suspension has an empty cause or a word such as "censored" in its place. Or a ``failed``
    (or ``censored``) column says which records are failures.
    """
    headings = {"time": ["time"], "cause": ["cause"], "failed": ["failed", "status", "event"]}
    table = _open(
        path,
        headings | {"censored": ["censored"]},
        ["time", "cause"],
        columns,
        decimal,
        encoding,
        sheet,
    )
    (times,), labels = table.numbers(["time"], decimal), _merge_spellings(table.text("cause"))
    words = {label: _word(label) for label in set(labels)}
    keys = np.array([words[label] for label in labels])
    stated, letters = (
        _status(table, "failed", "censored"),
        {k for k in words.values() if len(k) == 1},
    )
    no_cause = (_CENSORED | _NO | {"", "none"}) - {"s", "c", "n"}
    if stated is None:
        table.require(
            "cause",
            ~np.isin(keys, list(_PLACEHOLDERS)),
            "{} could be a suspension or an unknown cause; write 'censored', or name a cause",
        )
        if letters - {"s", "f"}:
            problem = (
                "{} could be a cause or a suspension; write 'suspended', or add a `failed` column"
            )
            table.require("cause", keys != "s", problem)
        failed = ~np.isin(keys, [*no_cause, "s"])
        if (keys[~failed] != "").any():
            table.require(
                "cause", keys != "", "the cause is missing, while suspensions are marked by a word"
            )
    else:
        failed = stated
        table.require(
            "cause",
            ~(failed & np.isin(keys, [*no_cause, *_PLACEHOLDERS])),
            "a failure needs a cause, got {}",
        )
    table.require("time", (times > 0) | ((times == 0) & ~failed), "a time must be positive, got {}")
    causes = pd.Series(labels, dtype=object).where(failed, None)
    return pd.DataFrame({"time": times, "cause": causes})


def read_shocks(
    path: FilePath,
    columns: Columns = None,
    *,
    units: int | None = None,
    zeros_recorded: bool = True,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Failed units at each shock, in order: ``failures``, and ``system`` if the file has it.

    Counts are checked against ``units`` if given. A ``shock`` column, if there is one, is used
    only to check that each system's rows are in order and, with ``zeros_recorded``, complete.
    """
    headings = {name: [name] for name in ("failures", "system", "shock")}
    table = _open(path, headings, ["failures"], columns, decimal, encoding, sheet)
    (counts,) = table.numbers(["failures"], decimal)
    is_count = (counts >= 0) & (counts == np.floor(counts)) & (counts <= checks.MAX_UNITS)
    table.require(
        "failures",
        is_count,
        f"a count must be a whole number from 0 to {checks.MAX_UNITS:,}, got {{}}",
    )
    if units is not None:
        table.require(
            "failures", counts <= units, f"{{}} failures, but there are only {units} units"
        )
    if not zeros_recorded:
        table.require("failures", counts > 0, "a count of 0, though zeros_recorded is false")
    result = pd.DataFrame({"failures": counts.astype(int)})
    if "system" in table.cells:
        result["system"] = _merge_spellings(table.text("system"))
        table.require("system", result.system != "", "the system is missing")
    if "shock" in table.cells:
        numbers = pd.Series(table.numbers(["shock"], decimal)[0])
        steps = numbers.groupby(result.get("system", np.zeros(len(result)))).diff().fillna(numbers)
        table.require("shock", steps > 0, "shock {} is out of order; shocks count from 1")
        if zeros_recorded:
            table.require(
                "shock",
                steps == 1,
                "shocks before {} are missing; add them, or set zeros_recorded to false",
            )
    return result


def _open(
    path: FilePath,
    headings: dict[str, list[str]],
    required: Sequence[str],
    columns: Columns,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
) -> Table:
    checks.one_of("decimal", decimal, (None, ".", ","))
    given = {k: [str(v)] for k, v in known_keys(columns or {}, headings, "name in columns").items()}
    taken = {keyword(heading) for (heading,) in given.values()}
    free = {k: kept for k, v in headings.items() if (kept := [h for h in v if h not in taken])}
    if lost := [name for name in required if name not in free | given]:
        raise InputError(f"{path}: `columns` must also say which column is {lost[0]!r}")
    return read_table(
        Path(path), free | given, list({**dict.fromkeys(required), **given}), encoding, sheet
    )


def _status(table: Table, failed: str, censored: str) -> Array | None:
    """Whether each record is a failure, from whichever of the two columns the file has."""
    present = [column for column in (failed, censored) if column in table.cells]
    if not present:
        return None
    flags = [_flags(table, column, column == censored) for column in present]
    table.require(
        present[-1], flags[0] == flags[-1], f"{{}} contradicts {table.headings[present[0]]!r}"
    )
    return flags[0]


def _flags(table: Table, column: str, is_inverted: bool) -> Array:
    texts = table.text(column)
    words = {text: _word(text) for text in set(texts)}
    keys = np.array([words[text] for text in texts])
    yes, no = np.isin(keys, list(_YES)), np.isin(keys, list(_NO))
    table.require(column, keys != "", "the status is missing")
    if "t" in words.values():  # F beside T is "false", not "failed"
        table.require(column, np.isin(keys, ["t", "f"]), "{} is mixed with T, so F is ambiguous")
        no = keys == "f"
    known = yes | no | np.isin(keys, list(_FAILED | _CENSORED))
    table.require(
        column, known, "{} is not a status; use 1/0, true/false, yes/no, F/S or failed/censored"
    )
    if not is_inverted and _INVERTED_HEADING.search(keyword(table.headings[column])):
        other = column.replace("failed", "censored")
        problem = (
            f"under this heading {{}} could mean either; map the column as {other!r} if 1 is a "
            "suspension"
        )
        table.require(column, ~(yes | no), problem + ", or else rename it")
    return np.where(yes | no, yes != is_inverted, np.isin(keys, list(_FAILED)))


def _refuse_unread_status(table: Table, names: str) -> None:
    """Taking suspensions for failures would be a silent, serious error."""
    if suspects := [h for h in table.other_headings if _STATUS_HEADING.search(keyword(h))]:
        raise InputError(
            f"{table.path}: {suspects} may say which units failed; name them as {names} in "
            "`columns`, or rename them if all units failed"
        )


def _merge_spellings(labels: list[str]) -> list[Any]:
    """Labels that differ only in letter case or a final stop are one, as most often spelt."""
    keys = {label: _word(label) for label in set(labels)}
    usual: dict[str, str] = {}
    for label, _ in Counter(labels).most_common():
        usual.setdefault(keys[label], label)
    return [usual[keys[label]] for label in labels]


def _word(text: str) -> str:
    return keyword(text.rstrip(".") or text)
