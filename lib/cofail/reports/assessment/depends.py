"""The sentences that say what a verdict, a SIL band or a figure depends on."""

import math
from collections.abc import Callable, Mapping

from cofail.estimation.verdicts import Assumption, Choice, Weighing
from cofail.reporting.formats import figure, plain, series
from cofail.reports.assessment.judging import MET, Judgement
from cofail.reports.assessment.open_figures import MISSION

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
            seen |= set(choices)
            cases = "; ".join(self._case(weighing, assumption, choice, shown) for choice in choices)
            opening = "It is"
            if len(weighing.assumptions) > 1:
                side = "worst" if others == weighing.worst else "best"
                opening = f"With all else at its {side}, it is"
            more = self._more(weighing, assumption, others)
            points.append(f"{opening} {cases}.{more} {assumption.remedy}")
        extremes = {"worst": weighing.worst, "best": weighing.best}
        unseen = [
            f"{shown(weighing[x])} at {side}" for side, x in extremes.items() if x not in seen
        ]
        if unseen:
            points.append(f"With all the readings together it is {series(unseen)}.")
        return points

    def _case(
        self, weighing: Weighing, assumption: Assumption, choice: Choice, shown: Shown
    ) -> str:
        words = plain(self.judgement.words(weighing, assumption, choice))
        if math.isnan(weighing[choice]):
            why = weighing.failures[choice].partition(";")[0]
            return f"**not known** {words}, because {plain(why)}"
        return f"{shown(weighing[choice])} {words}"

    def _more(self, weighing: Weighing, assumption: Assumption, others: Choice) -> str:
        judgement = self.judgement
        if weighing is not judgement.of_target or judgement.limit is None:
            return ""
        if assumption is judgement.sampling:
            verdict = judgement.grade(weighing[weighing.varied(assumption, others)[0]])
            return f" At the estimates the target is {verdict}, but the data cannot settle this."
        return f" {self.holds_until()}" if assumption.topic == MISSION else ""

    def holds_until(self) -> str:
        judgement = self.judgement
        regime = judgement.case(judgement.worst).regime
        try:
            until = judgement.holds_until()
        except (ValueError, ArithmeticError) as error:
            return f"How long the target holds is not known: {plain(error)}."
        basis = "At the estimates, the" if judgement.params.block.sources else "The"
        if not until:
            return f"{basis} target is missed from the start."
        longest = plain(regime.time(min(until, regime.plant_life), is_limit=True))
        return f"{basis} target holds for a mission of **up to {longest}**."
