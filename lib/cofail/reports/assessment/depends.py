"""The sentences that say what a verdict, a SIL band or a figure depends on."""

import math
from collections.abc import Callable, Iterator, Mapping

from cofail.estimation.verdicts import Assumption, Choice, Reading, Weighing
from cofail.reporting.formats import figure, plain, series
from cofail.reports.assessment.judging import MET, Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.missions import BEST, BEYOND
from cofail.reports.assessment.open_choices import Change
from cofail.reports.assessment.open_figures import MISSION

Shown = Callable[[float], str]
_MOST_CONDITIONS = 2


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
            cases = "; ".join(self._cases(weighing, assumption, choices, shown))
            text = f"{self._condition(weighing, assumption, others)}it is {cases}."
            text = f"On {plain(assumption.topic)}: " * (len(decisive) > 1) + text
            more = self._more(weighing, assumption)
            points.append(f"{text[0].upper()}{text[1:]}{more} {assumption.remedy}")
        extremes = {"worst": weighing[weighing.worst], "best": weighing[weighing.best]}
        unseen = [f"{shown(v)} at {k}" for k, v in extremes.items() if f"{v:.2e}" not in seen]
        is_news = unseen and len(decisive) > 1
        return points + [f"With all the readings together it is {series(unseen)}."] * bool(is_news)

    @staticmethod
    def _condition(weighing: Weighing, assumption: Assumption, others: Choice) -> str:
        """The other readings under which this one matters, where they are not those taken."""
        moved = [
            plain(x.readings[i].words)
            for x, i in zip(weighing.assumptions, others, strict=True)
            if i and x is not assumption and not x.is_latent
        ]
        if len(moved) > len(set(moved)) or len(moved) > _MOST_CONDITIONS:
            return f"with all else at its {'worst' if others == weighing.worst else 'best'}, "
        return f"{', and '.join(moved)}, " * bool(moved)

    def _cases(
        self, weighing: Weighing, assumption: Assumption, choices: list[Choice], shown: Shown
    ) -> Iterator[str]:
        pairs = dict(zip(assumption.readings, choices, strict=True))
        values = {reading: weighing[choice] for reading, choice in pairs.items()}
        for reading in sorted(pairs, key=_length):
            value, words = values[reading], self._words(weighing, reading, pairs[reading])
            if math.isnan(value):
                why = weighing.failures.get(pairs[reading], "it has no value")
                yield f"**not known** {words}, because {plain(why.partition(';')[0])}"
                continue
            rest = (v for own, v in values.items() if own.change.mission not in (BEST, BEYOND))
            if reading.change.mission in (BEST, BEYOND) and any(
                _outcome(shown(v)) == _outcome(shown(value)) for v in rest if not math.isnan(v)
            ):
                continue
            yield f"{shown(value)} {words}{self._mission_of(weighing, assumption, pairs[reading])}"

    def _mission_of(self, weighing: Weighing, assumption: Assumption, choice: Choice) -> str:
        """For a reading that leaves the system without its long run."""
        case = self.judgement.case(self.judgement.change_of(weighing, choice))
        for x, i in zip(weighing.assumptions, choice, strict=True):
            if x.is_latent and x is not assumption and not case.regime.has_long_run:
                is_named = x.readings[i].change.mission
                return f", {self._words(weighing, x.readings[i if is_named else 1], choice)}"
        return ""

    def _words(self, weighing: Weighing, reading: Reading, choice: Choice) -> str:
        if reading.change.mission != BEST or math.isnan(weighing[choice]):
            return plain(reading.words)
        judgement, change = self.judgement, self.judgement.change_of(weighing, choice)
        measure = (
            judgement.measure_under(change) if weighing is judgement.of_target else Measure(MEAN)
        )
        mission = judgement.mission_under(change, measure)
        length = f", of {judgement.taken.regime.time(mission)}" * (mission < math.inf)
        return plain(f"in the best mission{length}")

    def _more(self, weighing: Weighing, assumption: Assumption) -> str:
        judgement = self.judgement
        if weighing is not judgement.of_target or judgement.limit is None:
            return ""
        if assumption is judgement.sampling:
            verdict = judgement.grade(weighing[weighing.taken])
            return f" At the estimates the target is {verdict}, but the data cannot settle this."
        return f" {self.holds_until()}".rstrip() if assumption.topic == MISSION else ""

    def holds_until(self) -> str:
        judgement = self.judgement
        regime = judgement.taken.regime

        def until(time: float) -> str:
            return f"**up to {plain(regime.time(min(time, regime.horizon), is_limit=True))}**"

        is_steady = regime.mission_for(judgement.measure) == math.inf and not regime.starts_badly
        try:
            cautious = judgement.holds_until(judgement.cautious)
            taken = cautious if is_steady else judgement.holds_until(Change())
        except (ValueError, ArithmeticError) as error:
            return f"How long the target holds is not known: {plain(error)}."
        if is_steady and judgement.case(judgement.cautious).regime.has_long_run:
            return ""
        if not taken:
            return "It misses the target from the start."
        text = f"The target {'then ' * is_steady}holds for a mission of {until(taken)}"
        if cautious < 0.99 * taken and cautious < regime.horizon:
            outcome = until(cautious) if cautious else "for none"
            text += f", or {outcome} under the worst of the other readings"
        return text + ", at the estimates" * bool(judgement.params.block.sources) + "."


def _length(reading: Reading) -> float:
    mission = reading.change.mission or 0.0
    return math.inf if isinstance(mission, str) else mission


def _outcome(shown: str) -> str:
    """What follows the figure: its verdict or its band."""
    return shown.rpartition("**")[2]
