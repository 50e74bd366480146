"""YAML 1.2 as plain data: 1e-4 is a number, 010 is ten, and a repeated key is an error."""

import datetime
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError, events

from cofail.inputs.text import InputError, decode, keyword, read_bytes
from cofail.numerics.checks import nearest

MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 160
MAX_YAML_VALUES = 200_000


def load_yaml(path: Path) -> Any:
    return parse_yaml(decode(read_bytes(path, MAX_YAML_BYTES), path), str(path))


def parse_yaml(text: str, source: str) -> Any:
    text = re.sub("[\u00a0\u3000]", " ", text)
    text = re.sub(r"(?m)(?<=[:-])\t+|[ \t]+$", lambda gap: " " * (gap[0][0] == "\t"), text)
    try:
        _check_size(YAML(typ="safe", pure=True).parse(text), source)
        return _without_dates(YAML(typ="safe", pure=True).load(text))
    except InputError:
        raise
    except (YAMLError, ValueError, TypeError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        where = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        hint = " (indent with spaces, not tabs)" if "\\t" in str(problem) else ""
        raise InputError(f"{source}{where}: not valid YAML: {problem}{hint}") from None


def _check_size(stream: Iterable[Any], source: str) -> None:
    """Measure the document as if its aliases were written out, before building any of it."""
    total, sizes = 0, dict[str, tuple[int, int]]()
    open_: list[list[Any]] = [[None, 0, 0]]  # anchor, values before it, depth within it
    for event in stream:
        size, depth = 1, 0
        if isinstance(event, events.AliasEvent):
            if any(event.anchor == anchor for anchor, *_ in open_):
                raise InputError(f"{source}: the alias *{event.anchor} contains itself")
            size, depth = sizes.get(event.anchor, (1, 0))
        elif isinstance(event, events.CollectionStartEvent):
            open_.append([event.anchor, total, 0])
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before, inner = open_.pop()
            depth = inner + 1
            sizes[anchor] = total - before, depth
        total, open_[-1][2] = total + size, max(open_[-1][2], depth)
        if len(open_) + depth > MAX_YAML_DEPTH:
            raise InputError(f"{source}: nested more than {MAX_YAML_DEPTH} levels deep, the limit")
        if total > MAX_YAML_VALUES:
            raise InputError(f"{source}: more than {MAX_YAML_VALUES:,} values, the limit")


def _without_dates(value: Any) -> Any:
    if isinstance(value, dict):
        return {_without_dates(key): _without_dates(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_dates(item) for item in value]
    return str(value) if isinstance(value, datetime.date) else value


def known_keys(mapping: Any, allowed: Iterable[str], what: str) -> dict[str, Any]:
    """``mapping`` under the ``allowed`` spellings of its keys, whatever their letter case."""
    spellings = {keyword(name): name for name in allowed}
    if not isinstance(mapping, Mapping):
        raise InputError(
            f"expected 'name: value' lines with {', '.join(spellings)}; got {mapping!r:.80}"
        )
    result: dict[str, Any] = {}
    for key, value in mapping.items():
        if (name := spellings.get(keyword(key))) is None:
            closest = nearest(keyword(key), spellings.values())
            raise InputError(f"unknown {what} {key!r}; the nearest valid name is {closest!r}")
        if name in result:
            raise InputError(f"{what} {name!r} is given twice")
        result[name] = value
    return result
