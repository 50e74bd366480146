"""Another way to read a file is worked out, and becomes a doubt if it changes the answer."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from cofail.estimation.causes.outline import Outline, is_misfit, outline, wear_of
from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet

_WEARS = ("improves", "open", "unknown", "wears")
# A B10 life has moved if it changes by a twentieth and by its standard error, or by a half.
_LEAST_MOVE, _SURE_MOVE = math.log(1.05), math.log(1.5)


@dataclass(frozen=True, eq=False)
class Read:
    """The ``lives`` of a file, and the ``options`` of the reader that ask for them."""

    lives: pd.DataFrame
    options: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def outline(self) -> Outline:
        return outline(self.lives)


def changes_the_answer(assumption: Assumption) -> bool:
    """Whether the verdict on wear, or the B10 life, differs between readings that are `Read`."""
    taken: Outline = assumption.readings[0].change.outline

    def differs(figure: Callable[[Outline], float], grade: Callable[[float], Hashable]) -> bool:
        return len({grade(figure(x.change.outline)) for x in assumption.readings}) > 1

    def wear(own: Outline) -> float:
        # A limit that lies at 1 already would turn the verdict at the least touch.
        is_near = abs(math.log(own.shape / taken.shape)) < taken.shape_error / 2
        own = taken if is_near else own
        return _WEARS.index(wear_of(own.shape, own.low, own.high))

    def move(own: Outline) -> float:
        return abs(math.log(own.b10 / taken.b10)) if own.b10 > 0 and taken.b10 > 0 else 0.0

    limit = min(max(_LEAST_MOVE, taken.b10_error), _SURE_MOVE)
    return differs(wear, int) or differs(move, lambda moved: moved > limit)


def ask(sheet: Sheet, column: Column, doubt: str, assumption: Assumption, **details: Any) -> None:
    """Raise a doubt that shows each reading. The first is the one that was taken."""
    readings = [
        {"words": x.words, "options": dict(x.change.options)}
        | asdict(x.change.outline)
        | {"is_poor": is_misfit(x.change.lives)}
        for x in assumption.readings
    ]
    figures = shown(assumption)
    more = {"topic": assumption.topic, "readings": readings, "remedy": assumption.remedy}
    sheet.doubt(column, doubt, figures, assumption.remedy, **more, **details)


def shown(assumption: Assumption) -> str:
    return " ".join(f"{x.words}: {x.change.outline}." for x in assumption.readings)


def reading(words: str, lives: pd.DataFrame, **options: Any) -> Reading:
    return Reading(words, Read(lives, options))
