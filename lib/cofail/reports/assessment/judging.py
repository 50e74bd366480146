"""The judged figure of a system under every reading of what its description leaves open."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from cofail.estimation.verdicts import Assumption, Choice, Reading, Weighing
from cofail.reporting.formats import figure, percent
from cofail.reports.assessment.cases import Case
from cofail.reports.assessment.measures import (
    FREQUENCY,
    LONG_RUN_RATE,
    MEAN,
    UP_TIME,
    Measure,
)
from cofail.reports.assessment.open_choices import Change, open_choices
from cofail.reports.assessment.open_figures import open_measures, open_missions
from cofail.reports.assessment.parameters import Schema
from cofail.systems.mission import sil_band

MET, NOT_MET, DEPENDS, NO_TARGET = "met", "not met", "depends", "no target"
SAMPLING = "the sampling error of the data"
# With no target the figure is the answer, and a reading that changes it by this factor is shown.
MATERIAL = 1.1


class Judgement:
    """``measure`` is what the target applies to, or with no target the report's main figure."""

    def __init__(self, params: Schema, taken: Case, measure: Measure, limit: float | None) -> None:
        self.params, self.taken, self.measure, self.limit = params, taken, measure, limit
        self._cases: dict[Any, Case] = {(): taken}

    @cached_property
    def open_choices(self) -> list[Assumption]:
        p, regime = self.params, self.taken.regime
        return open_choices(p.block, p.repeated_names is not None, p.mission or regime.horizon)

    @cached_property
    def of_target(self) -> Weighing:
        """With no target, a figure is tied to its stated mission and has its interval beside it."""
        if self.limit is None:
            return self._weighed(self.open_choices, self.measure)
        regime = self.taken.regime
        asked = [*open_missions(regime, self.measure), *open_measures(regime, self.measure)]
        return self._weighed([*asked, *self.open_choices, *self._sampling], self.measure)

    @cached_property
    def of_band(self) -> Weighing | None:
        if not self.taken.regime.has_band:
            return None
        mean = Measure(MEAN)
        missions = open_missions(self.taken.regime, mean)
        return self._weighed([*missions, *self.open_choices, *self._sampling], mean)

    def _weighed(self, assumptions: Sequence[Assumption], measure: Measure) -> Weighing:
        def value(readings: list[Reading]) -> float:
            change = _merged(readings)
            case, own = self.case(change), self.measure_under(change, measure)
            return case.figure(own, self.mission_under(change, own), change.limit)

        return Weighing(assumptions, value)

    def case(self, change: Change) -> Case:
        if change.unknown:
            raise ValueError(change.unknown)
        edits = tuple((id(block), name, repr(value)) for block, name, value in change.edits)
        if edits not in self._cases:
            self._cases[edits] = Case(self.params.rebuilt(change.edits), self.params)
        return self._cases[edits]

    def measure_under(self, change: Change, measure: Measure | None = None) -> Measure:
        measure = measure or self.measure
        if measure.name == FREQUENCY and self.params.target_measure == UP_TIME:
            return Measure(UP_TIME)
        return Measure(change.measure, measure.interval) if change.measure else measure

    def mission_under(self, change: Change, measure: Measure) -> float:
        """A reading that leaves the system no long run is taken in its worst mission."""
        usual = self.taken.regime.mission_for(measure)
        return self.case(change).mission(measure, change.mission or usual)

    @cached_property
    def _sampling(self) -> list[Assumption]:
        return [self.sampling] * bool(self.params.block.sources)

    @cached_property
    def sampling(self) -> Assumption:
        level = percent(self.params.level)
        readings = (
            Reading("at the estimates", Change()),
            Reading(f"at the better end of its {level} interval", Change(limit=0)),
            Reading(f"at the worse end of its {level} interval", Change(limit=1)),
        )
        return Assumption(SAMPLING, readings, "More records would narrow it.")

    def grade(self, value: float) -> str:
        if self.limit is None:
            return NO_TARGET
        return MET if value <= self.limit * (1 + 1e-12) else NOT_MET

    def size(self, value: float) -> int:
        """Whether a figure is much above (1) or below (-1) the one that is taken."""
        taken = self.of_target[self.of_target.taken]
        return int(value > MATERIAL * taken) - int(value < taken / MATERIAL)

    @staticmethod
    def band(value: float) -> int:
        return sil_band(min(value, 1.0))

    @cached_property
    def verdict(self) -> str:
        if self.limit is None:
            return NO_TARGET
        grades = self.of_target.grades(self.grade)
        return DEPENDS if len(grades) > 1 else str(grades.pop())

    @cached_property
    def decisive(self) -> dict[Assumption, Choice]:
        """The assumptions that turn the verdict or, with no target, that change the figure much."""
        return self.of_target.decisive(self.grade if self.limit else self.size)

    def change_of(self, weighing: Weighing, choice: Choice) -> Change:
        return _merged(weighing.readings(choice))

    @cached_property
    def cautious(self) -> Change:
        """The worst readings, but for the mission and the sampling error."""
        return self.change_of(self.of_target, self.of_target.worst)._replace(
            mission=None, limit=None
        )

    @cached_property
    def rivals(self) -> list[Change]:
        """The readings that advice has to hold under: the worst together, and each alone.

        In another unit the present intervals are others, so advice keeps to the unit taken.
        """
        weighing = self.of_target
        alone = (choice for x in weighing.assumptions for choice in weighing.varied(x))
        changes = [self.change_of(weighing, x) for x in alone if not math.isnan(weighing[x])]
        own = (Change(x.edits, measure=x.measure) for x in [self.cautious, *changes])
        distinct = {(self.case(x), self.measure_under(x)): x for x in own}
        return [
            x for key, x in distinct.items() if key != (self.taken, self.measure_under(Change()))
        ]

    def holds_until(self, change: Change) -> float:
        curve = self.case(change).by_mission(self.measure_under(change))
        return curve.holds_until(self.limit or math.inf)

    @property
    def is_mtbf(self) -> bool:
        """Whether the figure is shown as its inverse."""
        return self.measure.name == LONG_RUN_RATE and not self.params.target_rate

    def shown(self, value: float) -> float:
        return (1 / value if value else math.inf) if self.is_mtbf else value

    def text(self, value: float) -> str:
        return figure(self.shown(value), 4 if self.is_mtbf else 3)

    def table(self) -> pd.DataFrame:
        """The overall verdict, then each assumption's readings, then the extremes."""
        weighing = self.of_target

        def row(assumption: str, reading: str, choice: Choice) -> tuple[str, str, float, str]:
            value = weighing[choice]
            verdict = DEPENDS if math.isnan(value) and self.limit else self.grade(value)
            return assumption, reading, self.shown(value), verdict

        overall = "the worst readings together" if weighing.assumptions else "as described"
        rows = [(*row("overall", overall, weighing.worst)[:3], self.verdict)]
        for assumption in weighing.assumptions:
            pairs = zip(assumption.readings, weighing.telling(assumption), strict=True)
            rows += [row(assumption.topic, reading.words, choice) for reading, choice in pairs]
        if len(weighing.assumptions) > 1:
            rows.append(row("all together", "the best readings", weighing.best))
            rows.append(row("all together", "the worst readings", weighing.worst))
        return pd.DataFrame(rows, columns=["assumption", "reading", "value", "verdict"])


def _merged(readings: list[Reading]) -> Change:
    changes = [reading.change for reading in readings]
    edits = tuple(edit for change in changes for edit in change.edits)
    others = (
        next((x for x in values if x is not None), None)
        for values in list(zip(Change(), *changes, strict=True))[1:]
    )
    return Change(edits, *others)
