"""A verdict that survives what the user did not say.

Whatever was left open is an `Assumption` with several readings. A `Weighing` works out a figure
under every combination of them. A verdict stands only if it is the same for all.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

# A reading for each assumption, by its position.
Choice = tuple[int, ...]
# It must not turn back: a higher figure has the same grade or a worse one.
Grade = Callable[[float], Hashable]


@dataclass(frozen=True, eq=False)
class Reading:
    """``words`` is plain text that can open a sentence. ``change`` is for the figure's own use.

    A rival is one that cofail thought of, and not one that the user may have meant.
    """

    words: str
    change: Any = None
    is_rival: bool = False


@dataclass(frozen=True, eq=False)
class Assumption:
    """``topic`` is plain text that can follow "It depends on", and ``remedy`` is Markdown.

    ``ends`` has the positions of the best and the worst reading, where those are the same
    whatever else is chosen. The others then need not be tried.
    ``remedy_if_unknown`` is for where ``remedy`` would offer a reading that has no figure.
    """

    topic: str
    readings: tuple[Reading, ...]
    remedy: str
    ends: tuple[int, int] | None = None
    remedy_if_unknown: str = ""


def combinations(assumptions: Sequence[Assumption]) -> int:
    """How many have to be tried to find the worst."""
    return math.prod(len(x.readings) for x in assumptions if not x.ends)


class Weighing:
    """``figure`` takes a reading of each assumption, and is higher where that is worse.

    It raises ValueError or ArithmeticError where it cannot be worked out. For the first readings
    that ends the weighing. For others the figure is nan, and ``failures`` says why.

    ``best`` and ``worst`` are the extremes of the figures that are known. No figure lies outside
    ``floor`` and ``ceiling``, which are 0 and inf if one on their side is not known.
    """

    def __init__(
        self, assumptions: Sequence[Assumption], figure: Callable[[list[Reading]], float]
    ) -> None:
        self.assumptions, self._figure = assumptions, figure
        first = (0,) * len(assumptions)
        self._values = {first: figure(self.readings(first))}
        self.failures: dict[Choice, str] = {}

        hopeful, self.cautious = self._candidates(0), self._candidates(1)
        self.best = min(self._known(hopeful), key=self.__getitem__)
        self.worst = max(self._known(self.cautious), key=self._rank)
        self.floor = self[self.best] if self._are_known(hopeful) else 0.0
        self.ceiling = self[self.worst] if self._are_known(self.cautious) else math.inf

    def _candidates(self, end: int) -> list[Choice]:
        """All that could be the best (0) or the worst (1)."""
        options = [[x.ends[end]] if x.ends else range(len(x.readings)) for x in self.assumptions]
        return list(itertools.product(*options))

    def _rank(self, choice: Choice) -> tuple[float, int]:
        """Of figures that differ only by rounding, that with most first readings is plainest."""
        return float(f"{self[choice]:.13e}"), choice.count(0)

    def _are_known(self, choices: list[Choice]) -> bool:
        return not any(math.isnan(self[choice]) for choice in choices)

    def _known(self, choices: list[Choice]) -> list[Choice]:
        return [x for x in map(self.in_place_of, choices) if not math.isnan(self[x])]

    def in_place_of(self, choice: Choice) -> Choice:
        """Itself if it is known, and otherwise the same with the first reading for each end."""
        if not math.isnan(self[choice]):
            return choice
        return tuple(0 if x.ends else i for x, i in zip(self.assumptions, choice, strict=True))

    def readings(self, choice: Choice) -> list[Reading]:
        return [x.readings[i] for x, i in zip(self.assumptions, choice, strict=True)]

    def __getitem__(self, choice: Choice) -> float:
        if choice not in self._values:
            try:
                self._values[choice] = self._figure(self.readings(choice))
            except (ValueError, ArithmeticError) as error:
                self._values[choice], self.failures[choice] = math.nan, str(error)
        return self._values[choice]

    def varied(self, assumption: Assumption, others: Choice) -> list[Choice]:
        """Each reading of one assumption, with the rest as in ``others``."""
        i = self.assumptions.index(assumption)
        return [(*others[:i], j, *others[i + 1 :]) for j in range(len(assumption.readings))]

    def without_unknown_rivals(self) -> list[Assumption]:
        """The assumptions, less each rival that keeps some figure from being worked out."""
        unknown = set()
        for choice in list(self.failures):
            for i, reading in enumerate(self.readings(choice)):
                if reading.is_rival and not math.isnan(self[*choice[:i], 0, *choice[i + 1 :]]):
                    unknown.add(reading)
        return [
            replace(x, readings=tuple(own for own in x.readings if own not in unknown))
            if unknown.intersection(x.readings)
            else x
            for x in self.assumptions
        ]

    def is_firm(self, grade: Grade) -> bool:
        return grade(self.floor) == grade(self.ceiling)

    def turning(self, grade: Grade) -> dict[Assumption, Choice]:
        """Those that change the grade with all else at its worst, or failing that at its best."""
        found: dict[Assumption, Choice] = {}
        for assumption, others in itertools.product(self.assumptions, (self.worst, self.best)):
            if assumption not in found:
                values = [self[choice] for choice in self.varied(assumption, others)]
                if any(map(math.isnan, values)) or len(set(map(grade, values))) > 1:
                    found[assumption] = others
        return found

    def decisive(self, grade: Grade) -> dict[Assumption, Choice]:
        """Those that the grade depends on, each with the others' readings where it does."""
        if self.is_firm(grade):
            return {}
        # It may be that no one of them is enough to change it, but several are.
        pairs = zip(self.assumptions, self.worst, self.best, strict=True)
        moved = [assumption for assumption, worst, best in pairs if worst != best]
        return self.turning(grade) or dict.fromkeys(moved or self.assumptions, self.worst)
