"""A verdict that survives what the user did not say.

Whatever was left open is an `Assumption` with several readings. A `Weighing` works out a figure
under each, and under the worst and the best of them together. A verdict stands only if it is the
same for all of those.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

# A reading for each assumption, by its position.
Choice = tuple[int, ...]
Grade = Callable[[float], Hashable]
# Figures this close differ only by the error of their integrals.
_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class Reading:
    """``words`` is plain text that can open a sentence. ``change`` is for the figure's own use."""

    words: str
    change: Any = None
    is_never_better: bool = False


@dataclass(frozen=True, eq=False)
class Assumption:
    """The first of the ``readings`` is the one that is taken where one has to be.

    ``topic`` is plain text that can follow "It depends on", and ``remedy`` a sentence of Markdown.
    One that ``is_latent`` may matter only under another's second reading.
    """

    topic: str
    readings: tuple[Reading, ...]
    remedy: str
    is_latent: bool = False


class Weighing:
    """``figure`` takes a reading of each assumption, and is higher where that is worse.

    It raises ValueError or ArithmeticError where it cannot be worked out. That figure is then nan,
    and ``failures`` says why.
    """

    def __init__(
        self, assumptions: Sequence[Assumption], figure: Callable[[list[Reading]], float]
    ) -> None:
        self.assumptions, self._figure = assumptions, figure
        self.taken: Choice = (0,) * len(assumptions)
        self.values = {self.taken: figure(self.readings(self.taken))}
        self.failures: dict[Choice, str] = {}
        self.worst, self.best = self._extreme(1), self._extreme(-1)

    def readings(self, choice: Choice) -> list[Reading]:
        return [x.readings[i] for x, i in zip(self.assumptions, choice, strict=True)]

    def __getitem__(self, choice: Choice) -> float:
        if choice not in self.values:
            try:
                self.values[choice] = self._figure(self.readings(choice))
            except (ValueError, ArithmeticError) as error:
                self.values[choice], self.failures[choice] = math.nan, str(error)
        return self.values[choice]

    def varied(self, assumption: Assumption, choice: Choice | None = None) -> list[Choice]:
        """Each reading of one assumption, with the others as in ``choice`` or as taken."""
        i, choice = self.assumptions.index(assumption), choice or self.taken
        return [(*choice[:i], j, *choice[i + 1 :]) for j in range(len(assumption.readings))]

    def telling(self, assumption: Assumption) -> list[Choice]:
        """Its readings with the others as taken, or if it is latent as they bring it out."""
        others = [self.taken, self.worst, self.best, *self.values] if assumption.is_latent else []
        tried = (self.varied(assumption, choice) for choice in others)
        differing = (own for own in tried if len({self[choice] for choice in own}) > 1)
        return next(differing, self.varied(assumption))

    def _extreme(self, sign: int) -> Choice:
        """From each assumption's own extreme, on to where no single change goes further.

        One reading can turn another round: a fitted shape below 1 may have its limit above 1.
        """

        def furthest(start: Choice, others: Sequence[Choice]) -> Choice:
            for choice in others:
                value, so_far = sign * self[choice], sign * self[start]
                if value > so_far and not math.isclose(value, so_far, rel_tol=_SAME):
                    start = choice
            return start

        alone = [furthest(self.taken, self.varied(x)) for x in self.assumptions]
        together = tuple(choice[i] for i, choice in enumerate(alone))
        singly = [choice for x in self.assumptions for choice in self.varied(x)]
        paired = (
            y for x in self.assumptions if x.is_latent for z in singly for y in self.varied(x, z)
        )
        choice, before = furthest(self.taken, [*alone, together, *paired]), self.taken
        while choice != before:
            before = choice
            for assumption in self.assumptions:
                choice = furthest(choice, self.varied(assumption, choice))
        return choice

    def grades(self, grade: Grade) -> set[Hashable]:
        """Those of all the figures, with None for one that is not known and could differ."""
        return {self._grade(choice, grade) for choice in list(self.values)}

    def _grade(self, choice: Choice, grade: Grade) -> Hashable:
        if not math.isnan(value := self[choice]):
            return grade(value)
        is_bounded = [reading.is_never_better for reading in self.readings(choice)]
        known = tuple(0 if drop else i for i, drop in zip(choice, is_bounded, strict=True))
        # What is no better than a figure with the worst grade has that grade too.
        if known != choice and self._grade(known, grade) == grade(math.inf):
            return grade(math.inf)
        return None

    def decisive(self, grade: Grade) -> dict[Assumption, Choice]:
        """Those that the grade depends on, each with the others' readings where it does."""
        if len(self.grades(grade)) == 1:
            return {}
        found: dict[Assumption, Choice] = {}
        for choice in (self.taken, self.worst, self.best):
            for assumption in self.assumptions:
                if len({self._grade(x, grade) for x in self.varied(assumption, choice)}) > 1:
                    found.setdefault(assumption, choice)
        # No one of them is enough to change it, but several are.
        moved = (
            x for x, a, b in zip(self.assumptions, self.worst, self.best, strict=True) if a != b
        )
        found = dict(sorted(found.items(), key=lambda item: item[0].is_latent))
        return (
            found or dict.fromkeys(moved, self.taken) or dict.fromkeys(self.assumptions, self.taken)
        )
