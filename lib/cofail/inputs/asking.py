"""Reads a file, or asks about all its open points at once.

An answer is offered only after the file has been read under it. That gives the numbers shown
beside it, and means that none leads to another refusal.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cofail.inputs.cells.table import Table, read_tables
from cofail.inputs.questions import Offer, OpenReading, Point
from cofail.inputs.reading.points import Answer, Open, roles
from cofail.inputs.reading.proposal import completed
from cofail.inputs.reading.reading import Reading
from cofail.inputs.records import rounding
from cofail.inputs.records.read import Read
from cofail.inputs.text import FilePath, InputError

# An answer for each open point, by its topic.
Answers = Mapping[str, Answer]


def read_file(path: FilePath, *, needs_units: bool = False, **options: Any) -> Read:
    """With ``needs_units``, the size of the group that shocks hit is asked for too."""
    stated = Reading().stating(options)
    tables = read_tables(Path(path), stated.encoding, stated.sheet)
    trials = _Trials(tables, stated, needs_units)
    proposal, read = next(trials.completions({}))
    if not proposal:
        return read
    points = [trials.point(topic, proposal) for topic in proposal]
    # Without its unit, which belongs to one answer about the age.
    raise OpenReading(Path(path), points, read.sheet.reading.options(), stated.kind)


@dataclass
class _Trials:
    tables: Sequence[Table]
    stated: Reading
    needs_units: bool

    def __post_init__(self) -> None:
        self._opened: dict[str, Open] = {}

    def completions(self, answers: Answers) -> Iterator[tuple[Answers, Read]]:
        """Each way to answer the remaining points under which the file can be read.

        If there is none, it raises what stood in the way of the first.
        """
        try:
            read = self._read(answers)
        except Open as raised:
            point = raised
        else:
            yield answers, read
            return
        self._opened.setdefault(point.topic, point)
        refusals = []
        candidates = () if point.topic in answers else point.answers
        for answer in candidates:
            try:
                yield from self.completions({**answers, point.topic: answer})
            except InputError as refusal:
                refusals.append(refusal)
        if len(refusals) == len(candidates):
            way = "Say so in `columns`, or with `all_failed`."
            raise next(iter(refusals), InputError(f"{self.tables[0].path}: {point.question} {way}"))

    def point(self, topic: str, proposal: Answers) -> Point:
        offers, obstacles = [], []
        for answer in self._opened[topic].answers:
            try:
                offers.append(self._offer(topic, answer, proposal))
            except InputError as refusal:
                reason = str(refusal).removeprefix(str(self.tables[0].path)).lstrip(",: ")
                obstacles.append(f"It cannot be that {answer.words}: {reason}")
        return Point(self._opened[topic].question, offers, obstacles if len(offers) == 1 else [])

    def _offer(self, topic: str, answer: Answer, proposal: Answers) -> Offer:
        """The answer with the other points as proposed, or else with the later ones left out."""
        others = dict(proposal)
        try:
            answers, read = next(self.completions(others | {topic: answer}))
        except InputError:
            others = dict(itertools.takewhile(lambda item: item[0] != topic, proposal.items()))
            answers, read = next(self.completions(others | {topic: answer}))
        # It may open further points, whose first answers then belong to it.
        own = [answer, *(x for name, x in answers.items() if name not in (*others, topic))]
        said = _with(Reading(), own)
        outcome = read.account.tally
        if len(ages := read.indexed.filter(regex="^time").to_numpy().ravel()):
            outcome += f", up to {float(f'{ages.max():.6g}'):,.10g} {read.account.time_unit or ''}".rstrip()
        words = ", and ".join(x.words for x in own)
        return Offer(words, outcome, said.options(), is_final=len(others) < len(proposal) - 1)

    def _read(self, answers: Answers) -> Read:
        stated = _with(self.stated, answers.values())
        read = Read.of(completed(self.tables, stated))
        if read.reading.kind == "shocks" and self.needs_units and "units" not in read.indexed:
            raise _size_of_group(read)
        if read.reading.kind == "causes" and not stated.rounded:
            step, ways = rounding.ways_that_matter(read.sheet, read.indexed, read.account)
            if ways:
                raise _rounding(step, ways)
            return Read(read.sheet.stating({"rounded": "no"}), read.indexed, read.account)
        return read


def _with(reading: Reading, answers: Iterable[Answer]) -> Reading:
    for answer in answers:
        reading = reading.stating(answer.options)
    return reading


def _rounding(step: str, ways: list[str]) -> Open:
    answers = [Answer(f"they are {rounding.WORDS[way]}", {"rounded": way}) for way in ways]
    answers.insert(0, Answer("they are exact", {"rounded": "no"}))
    question = f"The failures lie on steps of {step}, which changes the fit. Are the ages rounded?"
    return Open("rounding", question, answers)


def _size_of_group(read: Read) -> Open:
    most = max(int(read.indexed.failures.max()), 1)
    words = f"it is {most}, the most that one failed (or give the right number)"
    as_ages = {"kind": "causes"} | roles(time=read.sheet.used["failures"])
    answers = [Answer(words, {"units": most})]
    if len(read.sheet.table.columns) == 1:
        answers.append(Answer("the column holds ages at failure, and no shocks", as_ages))
    return Open("units", "How many units can a shock fail?", answers)
