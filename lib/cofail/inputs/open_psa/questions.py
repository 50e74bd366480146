"""What the files of an Open-PSA model leave open, asked at once and with answers that work."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from cofail.inputs.text import InputError

# In this order, since a file that is evaluated as written raises no question of bare numbers.
_OPTIONS = ("convert_units", "bare_unit", "histograms")
_SHORT_MISSION = " (only for a mission of less than a year: a formula is no probability by then)"


class Question(NamedTuple):
    text: str
    answers: tuple[Any, ...]


class Reading:
    """The options that were ``given``, and the ``questions`` that one pass over the files met."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = given
        self.questions: dict[str, Question] = {}

    def ask(self, option: str, text: str, *answers: Any) -> None:
        """The pass goes on, so that it meets every question. Each is about its first place."""
        if self.given[option] is None:
            first = self.questions.get(option, Question(text, answers))
            self.questions[option] = Question(first.text, answers)


def settle(build: Callable[[Reading], Any], given: Mapping[str, Any]) -> tuple[Any, str]:
    """The model and ""; or else one of its readings, and the words that ask which is meant."""
    texts: dict[str, str] = {}
    outcomes = list(_outcomes(build, given, {}, texts))
    models = [(answers, x) for answers, x in outcomes if not isinstance(x, InputError)]
    if not models:
        raise _refusal(outcomes)
    if not texts:
        return models[0][1], ""
    lines = ["The files leave open how their numbers are meant."]
    lines += [f"- {option}: {texts[option]}" for option in _OPTIONS if option in texts]
    lines.append("Give one of these lines: its left side in Python, or its right to cofail assess.")
    for answers, model in models:
        limit = "" if model.serves_a_year() else _SHORT_MISSION
        lines.append(f"  {_in_python(answers)}  or  {_in_a_command(answers)}{limit}")
    return models[0][1], "\n".join(lines)


def _outcomes(
    build: Callable[[Reading], Any],
    given: Mapping[str, Any],
    answers: dict[str, Any],
    texts: dict[str, str],
) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each set of answers that leaves nothing open, with its model or its fault."""
    reading = Reading({**given, **answers})
    try:
        outcome = build(reading)
    except InputError as error:
        outcome = error
    if not reading.questions:
        yield answers, outcome
        return
    option = min(reading.questions, key=_OPTIONS.index)
    texts.setdefault(option, reading.questions[option].text)
    for answer in reading.questions[option].answers:
        yield from _outcomes(build, given, answers | {option: answer}, texts)


def _refusal(outcomes: list[tuple[dict[str, Any], Any]]) -> InputError:
    faults: dict[str, str] = {}
    for answers, error in outcomes:
        faults.setdefault(str(error), _in_python(answers))
    if len(faults) == 1:
        return outcomes[0][1]
    lines = [f"- with {answers}: {fault}" for fault, answers in faults.items()]
    return InputError("\n".join(["No reading of the files gives a valid model.", *lines]))


def _in_python(answers: Mapping[str, Any]) -> str:
    return ", ".join(f"{option}={answer!r}" for option, answer in answers.items())


def _in_a_command(answers: Mapping[str, Any]) -> str:
    words = []
    for option, answer in answers.items():
        value = str(answer).lower().replace("'", "")
        words += ["-p", option, f'"{value}"' if isinstance(answer, dict) else value]
    return " ".join(words)
