"""The VALUES of a sweep, in the ways that people type a list."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from cofail.inputs.text import InputError
from cofail.inputs.yaml_text import parse_yaml
from cofail.pipeline.request import Request

MOST_VALUES = 1000
_NUMBERS = re.compile(r"([+-]?[\d.]+([eE][+-]?\d+)?%?(\s+|$))+")
_BARE = re.compile(r"[+-]?[\d.]+([eE][+-]?\d+)?")
_WITH_A_UNIT = re.compile(r"[+-]?\.?\d[\d.,]*([eE][+-]?\d+)?\s*[^\d\s.,eE+-]")


@dataclass(frozen=True)
class Point:
    """One run of a sweep. ``given`` is its value as the user gave it."""

    given: Any
    request: Request

    @property
    def label(self) -> str:
        return as_text(self.given)


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def listed_values(parameter: str, words: Sequence[str], typed: Callable[[str], Any]) -> list[Any]:
    """Several words are a value each, unless commas part them. ``typed`` reads one value."""
    words = [word.strip() for word in words]
    text = " ".join(words)
    if len(words) > 1 and not any(word.endswith(",") for word in words):
        values = [typed(word) for word in words]
    elif text.startswith(("[", "- ")):
        values = parse_yaml(text, "VALUES", parameter)
    elif text.startswith("{"):
        values = parse_yaml(f"[{text}]", "VALUES", parameter)
    else:
        values = [typed(piece) for piece in _pieces(text)]
    if not isinstance(values, list) or not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"VALUES must list from 1 to {MOST_VALUES:,} values, as in 1,2,3")
    _refuse_shared_unit(values)
    return values


def _refuse_shared_unit(values: list[Any]) -> None:
    """In "3, 6, 12 months" the first two would be hours."""
    for bare, following in pairwise(map(as_text, values)):
        if _BARE.fullmatch(bare) and bare != "0" and _WITH_A_UNIT.match(following):
            raise InputError(
                f"VALUES: cannot tell whether {bare} has the unit of {following!r}; "
                "write each value with its own unit"
            )


def _pieces(text: str) -> list[str]:
    if _NUMBERS.fullmatch(text):
        return text.split()
    # In "1,000 h, 2,000 h" only the comma before a space parts two values.
    separator = ", " if ", " in text else ","
    pieces = [piece.strip() for piece in text.removesuffix(",").split(separator)]
    if not all(pieces):
        raise InputError(f"VALUES has an empty value: {text!r}")
    if separator == "," and any(re.match(r"0\d", piece) for piece in pieces[1:]):
        raise InputError(f"VALUES: cannot tell which commas part {text!r}; put a space after those")
    return pieces
