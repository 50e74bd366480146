"""The sentences that say what a verdict, a SIL band or a figure depends on."""

import math
from collections.abc import Callable, Mapping

from cofail.reporting.formats import figure, plain, series
from cofail.reports.assessment.judging import MET, MISSION, Judgement
from cofail.reports.assessment.open_choices import Change
from cofail.reports.verdicts import Assumption, Choice, Weighing

Shown = Callable[[float], str]


def topics(decisive: Mapping[Assumption, Choice]) -> str:
    return series(f"on {plain(assumption.topic)}" for assumption in decisive)


def band_name(band: int) -> str:
    return f"SIL {band}" if band else "no SIL band"


class Depends:
    def __init__(self, judgement: Judgement, unit: str) -> None:
        self.judgement, self._unit = judgement, unit

    def against_target(self, value: float) -> str:
        judgement = self.judgement
        text = f"**{f'{judgement.text(value)} {self._unit}'.strip()}**"
        if judgement.limit is None:
            return text
        return f"{text} ({'within' if judgement.grade(value) == MET else 'misses'} the target)"

    def with_band(self, value: float) -> str:
        return f"**{figure(value, 3)}** ({band_name(self.judgement.band(value))})"

    def points(
        self, weighing: Weighing, decisive: Mapping[Assumption, Choice], shown: Shown
    ) -> list[str]:
        """One for each assumption, with its figures and its remedy; then all of them together."""
        points, seen = [], set()
        for assumption, others in decisive.items():
            choices = weighing.varied(assumption, others)
            seen |= {f"{weighing[choice]:.2e}" for choice in choices}
            pairs = zip(assumption.readings, choices, strict=True)
            cases = "; ".join(
                f"{self._value(weighing, choice, shown)} {plain(reading.words)}"
                for reading, choice in sorted(pairs, key=lambda pair: pair[0].change.mission or 0)
            )
            opening = "It is"
            if others != weighing.taken and len(weighing.assumptions) > 1:
                side = "worst" if others == weighing.worst else "best"
                opening = f"With the rest at its {side}, it is"
            if len(decisive) > 1:
                opening = f"On {plain(assumption.topic)}: {opening[0].lower()}{opening[1:]}"
            points.append(
                f"{opening} {cases}.{self._more(weighing, assumption)} {assumption.remedy}"
            )
        extremes = {"worst": weighing[weighing.worst], "best": weighing[weighing.best]}
        unseen = [f"{shown(v)} at {k}" for k, v in extremes.items() if f"{v:.2e}" not in seen]
        return points + [f"With all the readings together it is {series(unseen)}."] * bool(unseen)

    @staticmethod
    def _value(weighing: Weighing, choice: Choice, shown: Shown) -> str:
        if math.isnan(value := weighing[choice]):
            return f"**not known** ({plain(weighing.failures.get(choice, 'it has no value'))})"
        return shown(value)

    def _more(self, weighing: Weighing, assumption: Assumption) -> str:
        judgement = self.judgement
        if weighing is not judgement.of_target or judgement.limit is None:
            return ""
        if assumption is judgement.sampling:
            verdict = judgement.grade(weighing[weighing.taken])
            return f" At the estimates the target is {verdict}, but the data cannot settle this."
        return f" {self.holds_until()}" if assumption.topic == MISSION else ""

    def holds_until(self) -> str:
        judgement = self.judgement
        regime = judgement.taken.regime

        def until(time: float) -> str:
            return (
                f"**up to {plain(regime.time(min(time, regime.horizon)))}**"
                if time
                else "of no length"
            )

        try:
            taken, cautious = map(judgement.holds_until, (Change(), judgement.cautious))
        except (ValueError, ArithmeticError) as error:
            return f"How long the target holds is not known: {plain(error)}."
        if not taken:
            return "It misses the target from the start."
        text = f"The target holds for a mission of {until(taken)}"
        if cautious < 0.99 * taken and cautious < regime.horizon:
            text += f", or {until(cautious)} under the worst of the other readings"
        return text + ", at the estimates" * bool(judgement.params.block.sources) + "."
