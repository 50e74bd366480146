"""What the files of an Open-PSA model leave open, asked at once and with answers that work."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.text import InputError

# In this order, since a file that is evaluated as written raises no question of bare numbers.
_OPTIONS = ("convert_units", "bare_unit", "histograms")
_SPANS = ("1 year", "10 years", "1 day", "100 years")
# By its advice, each kind of open point with its first place and what stands there.
_Points = dict[str, tuple[Element, str]]


class Reading:
    """One pass over the files: the options that were ``given``, and the answers that it lacks."""

    def __init__(self, given: Mapping[str, Any], points: _Points) -> None:
        self.given, self.points = given, points
        self.answers: dict[str, tuple[Any, ...]] = {}

    def ask(self, option: str, place: Element, finding: str, advice: str, *answers: Any) -> None:
        """The pass goes on, so that it meets every question."""
        if self.given[option] is None:
            self.answers[option] = answers
            self.points.setdefault(advice, (place, f"{option}: {finding}"))


def settle(build: Callable[[Reading], Any], given: Mapping[str, Any]) -> tuple[Any, str]:
    """The model and ""; or else one of its readings, and the words that ask which is meant."""
    points: _Points = {}
    models = []
    faults: dict[str, str] = {}  # each once, with the first answers that led to it
    for answers, outcome in _outcomes(build, given, {}, points):
        if not answers and isinstance(outcome, InputError):
            raise outcome
        if not answers:
            return outcome, ""
        if isinstance(outcome, InputError):
            faults.setdefault(str(outcome), f"- with {_in_python(answers)}: {outcome}")
        else:
            models.append((answers, outcome))
    if not models:
        raise InputError("\n".join(["No reading of the files is valid.", *faults.values()]))
    lines = ["The files leave open how their numbers are meant."]
    lines += [f"- {finding}. {advice}" for advice, (_, finding) in points.items()]
    lines.append("Give one of these lines: its left side in Python, or its right to cofail assess.")
    effects = _effects([model for _, model in models], points)
    for (answers, _), events in zip(models, effects, strict=True):
        words = [f"-p {option} {str(answer).lower()}" for option, answer in answers.items()]
        lines.append(f"  {_in_python(answers)}  or  {' '.join(words)}")
        lines += [f"      then {event}" for event in dict.fromkeys(events) if event]
    if faults:
        lines += ["The other answers give no valid model:", *faults.values()]
    return models[0][1], "\n".join(lines)


def _effects(models: list[Any], points: _Points) -> list[tuple[str, ...]]:
    """What each model makes of the events in question, at the time that best tells them apart."""
    places = [place for place, _ in points.values()]
    tried = []
    for span in _SPANS:
        effects = [tuple(model.event_after(place, span) for place in places) for model in models]
        if len(set(effects)) == len(models):
            return effects
        tried.append(effects)
    return max(tried, key=lambda effects: len(set(effects)))


def _outcomes(
    build: Callable[[Reading], Any],
    given: Mapping[str, Any],
    answers: dict[str, Any],
    points: _Points,
) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each set of answers that leaves nothing open, with its model or its fault."""
    reading = Reading({**given, **answers}, points)
    try:
        outcome = build(reading)
    except InputError as error:
        outcome = error
    if not reading.answers:
        yield answers, outcome
        return
    option = min(reading.answers, key=_OPTIONS.index)
    for answer in reading.answers[option]:
        yield from _outcomes(build, given, answers | {option: answer}, points)


def _in_python(answers: Mapping[str, Any]) -> str:
    return ", ".join(f"{option}={answer!r}" for option, answer in answers.items())
