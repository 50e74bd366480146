"""A point that a file leaves open, and the answers that would settle it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cofail.inputs.cells.columns import Column
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet

# A question is a few lines, so it offers no more columns or marks than this.
MOST_OFFERED = 5


@dataclass(frozen=True, eq=False)
class Answer:
    """``words`` can follow "If", and ``options`` are what the user would add to say so."""

    words: str
    options: Options


class Open(Exception):
    """A step of the proposal raises this. The first of the ``answers`` is the one proposed.

    The ``topic`` tells the point from others, whatever was answered before it.
    """

    def __init__(self, topic: str, question: str, answers: Sequence[Answer]) -> None:
        self.topic, self.question, self.answers = topic, question, answers


def roles(**columns: Column) -> dict[str, Any]:
    """The options that give these columns these roles."""
    return {"columns": {role: column.heading for role, column in columns.items()}}


def ignoring(*columns: Column) -> dict[str, Any]:
    return {"ignore": [column.heading for column in columns]}


def unrelated(column: Column) -> Answer:
    return Answer(f"{column.heading!r} has no bearing on the fit", ignoring(column))


def the_one(sheet: Sheet, role: str, candidates: Sequence[Column], meaning: str) -> Options:
    """Give the role to its one candidate, if it has no column yet. Several are a question."""
    if role in sheet.used or not candidates:
        return {}
    if len(candidates) == 1:
        return roles(**{role: candidates[0]})
    answers = [Answer(f"it is {c.heading!r}", roles(**{role: c})) for c in candidates]
    raise Open(role, f"Which column is {meaning}?", answers[:MOST_OFFERED])
