"""The question about a file's reading: as a message, and as a parameter file that answers it."""

import json
from collections.abc import Callable, Mapping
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

    ``reading`` is all that then holds. If it ``is_final``, the later points do not apply to it.
    """

    words: str
    outcome: str
    options: Mapping[str, Any]
    reading: Mapping[str, Any]
    is_final: bool


@dataclass(frozen=True)
class Point:
    """The first offer is the one proposed. ``obstacles`` say why there is no other."""

    question: str
    offers: list[Offer]
    obstacles: list[str]


class OpenReading(InputError):
    """``proposal`` holds the first offer of each point, and the options that no offer changes."""

    def __init__(
        self, path: Path, points: list[Point], proposal: Mapping[str, Any], kind: str | None
    ) -> None:
        self.points, self.proposal, self._kind = points, proposal, kind
        opening = f"{path}: how is this file meant? Add the options of one answer to each point."
        super().__init__("\n".join([opening, *self._lines(_as_options)]))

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
            "# Check or change them, and then run here: cofail fit reading.yaml --out .",
            *(f"# {line}" for line in self._lines(_as_entries)),
        ]
        for name, value in {**others, **self.proposal}.items():
            if name == "columns":
                lines.append("columns:")
                lines += [f"  {k}: {_yaml(x)}{marks.get((name, k), '')}" for k, x in value.items()]
            else:
                lines.append(f"{name}: {_yaml(value)}{marks.get((name,), '')}")
        return "\n".join([*lines, ""])

    def _lines(self, written: Callable[[Mapping[str, Any]], list[str]]) -> list[str]:
        lines, needs_kind = [], False
        for number, point in enumerate(self.points, start=1):
            lines.append(f"{number}. {point.question}")
            for offer in point.offers:
                options = {k: x for k, x in offer.options.items() if (k, x) != ("kind", self._kind)}
                needs_kind |= bool(self._kind) and "kind" in options
                rest = " Then skip the later points." if offer.is_final else ""
                lines.append(f"   If {offer.words}: {offer.outcome}.{rest}")
                lines += [f"       {line}" for line in written(options)]
            lines += [f"   {obstacle}" for obstacle in point.obstacles]
        if needs_kind:
            lines.append("`kind` is an option of `cofail fit` and `cofail.read_records`.")
        if len(self.points) > 1:
            lines.append("Each answer's numbers take the first answer to the other points.")
        return lines


def _as_options(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}: {_yaml(value)}" for name, value in options.items()]


def _as_entries(options: Mapping[str, Any]) -> list[str]:
    """As they can be pasted into a file that has `columns` already."""
    entries = [f"{line}  # under columns" for line in _as_options(options.get("columns", {}))]
    return entries + _as_options({k: value for k, value in options.items() if k != "columns"})


def _keys(options: Mapping[str, Any]) -> list[tuple[str, ...]]:
    return [(name,) for name in options] + [("columns", k) for k in options.get("columns", ())]


def _yaml(value: Any) -> str:
    """JSON is YAML, and keeps a user's text as text. Only our own words go without quotes."""
    return value if value in _OWN_WORDS else json.dumps(value, ensure_ascii=False)
