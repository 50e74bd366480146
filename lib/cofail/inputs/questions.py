"""The question about a file's reading: as a message, and as a parameter file that answers it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from cofail.estimation.forms import RecordKind
from cofail.inputs.reading.reading import DateOrder, Repeats, Rounding
from cofail.inputs.text import InputError

_OWN_WORDS = [word for own in (RecordKind, DateOrder, Repeats, Rounding) for word in get_args(own)]


@dataclass(frozen=True)
class Offer:
    """An answer in ``words``, the records that it gives, and the ``options`` that choose it.

    If it ``is_final``, the later points do not apply to it.
    """

    words: str
    outcome: str
    options: Mapping[str, Any]
    is_final: bool


@dataclass(frozen=True)
class Point:
    """The first offer is the one proposed. ``obstacles`` say why there is no other."""

    question: str
    offers: list[Offer]
    obstacles: list[str]


class OpenReading(InputError):
    """``proposal`` holds the options of a complete reading, with the first offer of each point."""

    def __init__(
        self, path: Path, points: list[Point], proposal: Mapping[str, Any], kind: str | None
    ) -> None:
        self.points, self.proposal = points, proposal
        self.lines = [line for i, x in enumerate(points, start=1) for line in _lines(i, x, kind)]
        if kind and any(x.options.get("kind", kind) != kind for p in points for x in p.offers):
            self.lines.append("`kind` is an option of `cofail fit` and `cofail.read_records`.")
        if len(points) > 1:
            self.lines.append("Each answer's numbers take the first answer to the other points.")
        opening = f"{path}: how is this file meant? Add the options of one answer to each point."
        super().__init__("\n".join([opening, *self.lines]))

    def __reduce__(self) -> Any:
        return InputError, self.args

    def parameter_file(self, others: Mapping[str, Any]) -> str:
        """``others`` are the parameters of the run that are no part of the reading."""
        marks = {
            key: f"  # OPEN: point {number}"
            for number, point in enumerate(self.points, start=1)
            for key in _keys(point.offers[0].options)
        }
        lines = [
            "# The lines marked OPEN hold the first answer to each point below, and may be wrong.",
            "# Check or change them, and then run: cofail fit reading.yaml",
            *(f"# {line}" for line in self.lines),
        ]
        for name, value in {**others, **self.proposal}.items():
            if name == "columns":
                lines.append("columns:")
                lines += [f"  {k}: {_yaml(x)}{marks.get((name, k), '')}" for k, x in value.items()]
            else:
                lines.append(f"{name}: {_yaml(value)}{marks.get((name,), '')}")
        return "\n".join([*lines, ""])


def _lines(number: int, point: Point, kind: str | None) -> list[str]:
    lines = [f"{number}. {point.question}"]
    for offer in point.offers:
        options = {k: value for k, value in offer.options.items() if (k, value) != ("kind", kind)}
        rest = " Then skip the later points." if offer.is_final else ""
        lines.append(f"   If {offer.words}: {offer.outcome}.{rest}")
        lines += [f"       {name}: {_yaml(value)}" for name, value in options.items()]
    return [*lines, *(f"   {obstacle}" for obstacle in point.obstacles)]


def _keys(options: Mapping[str, Any]) -> list[tuple[str, ...]]:
    return [(name,) for name in options] + [("columns", k) for k in options.get("columns", ())]


def _yaml(value: Any) -> str:
    """JSON is YAML, and keeps a user's text as text. Only our own words go without quotes."""
    return value if value in _OWN_WORDS else json.dumps(value, ensure_ascii=False)
