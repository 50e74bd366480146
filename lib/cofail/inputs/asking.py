"""Reads a file, or asks about all its open points at once.

An answer is offered only after the file has been read under it. That gives the numbers shown
beside it, and means that none leads to another refusal.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cofail.inputs.cells.table import Table, read_tables
from cofail.inputs.questions import Offer, OpenReading, Point
from cofail.inputs.reading import headings
from cofail.inputs.reading.points import Answer, Open, roles
from cofail.inputs.reading.proposal import completed
from cofail.inputs.reading.reading import Reading
from cofail.inputs.records import rounding
from cofail.inputs.records.read import Read
from cofail.inputs.text import FilePath, InputError, keyword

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
    # The points as they stood on the way to the proposal: further trials open others.
    opened = [trials.opened[topic] for topic in proposal]
    points = [trials.point(point, proposal) for point in opened]
    raise OpenReading(Path(path), points, _settled(points, stated), stated.kind)


def _settled(points: list[Point], stated: Reading) -> dict[str, Any]:
    """The first answers, and what holds under every answer. The rest follows from those chosen."""
    first, *others = (offer.reading for point in points for offer in point.offers)
    common = {name: x for name, x in first.items() if all(x == own.get(name) for own in others)}
    common["columns"] = {
        role: heading
        for role, heading in first["columns"].items()
        if all(heading == own["columns"].get(role) for own in others)
    }
    settled = replace(stated, zeros_recorded=None).stating(common)  # Only shocks take that.
    for point in points:
        settled = settled.stating(point.offers[0].options)
    return settled.options()


@dataclass
class _Trials:
    tables: Sequence[Table]
    stated: Reading
    needs_units: bool

    def __post_init__(self) -> None:
        self.opened: dict[str, Open] = {}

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
        said = _with(self.stated, answers.values()).columns
        candidates = [x for x in point.answers if point.topic not in answers and _keeps(x, said)]
        if candidates:
            self.opened[point.topic] = Open(point.topic, point.question, candidates)
        refusals = []
        for answer in candidates:
            try:
                yield from self.completions({**answers, point.topic: answer})
            except InputError as refusal:
                refusals.append(refusal)
        if len(refusals) == len(candidates):
            way = "Say so in `columns`, or with `all_failed`."
            raise next(iter(refusals), InputError(f"{self.tables[0].path}: {point.question} {way}"))

    def point(self, point: Open, proposal: Answers) -> Point:
        offers, obstacles = [], []
        for answer in point.answers:
            try:
                offers.append(self._offer(point.topic, answer, proposal))
            except InputError as refusal:
                reason = str(refusal).removeprefix(str(self.tables[0].path)).lstrip(",: ")
                obstacles.append(f"It cannot be that {answer.words}: {reason}")
        return Point(point.question, offers, obstacles[:2] if len(offers) == 1 else [])

    def _offer(self, topic: str, answer: Answer, proposal: Answers) -> Offer:
        """The answer with the other points as proposed, or else with the later ones left out."""
        earlier = dict(itertools.takewhile(lambda item: item[0] != topic, proposal.items()))
        others, found = {**proposal, topic: answer}, None
        if not _overrides(list(others.values())[len(earlier) + 1 :], answer):
            with suppress(InputError):
                found = next(self.completions(others))
        if found is None:
            others = {**earlier, topic: answer}
            found = next(self.completions(others))
        answers, read = found
        # It may open further points, whose first answers then belong to it.
        own = [answer, *(x for name, x in answers.items() if name not in others)]
        said = _with(Reading(), own)
        words = ", and ".join(x.words for x in own)
        # Unlike `read.reading`, this has no `time_unit` but the user's.
        whole = read.sheet.reading.options()
        return Offer(words, _outcome(read), said.options(), whole, len(others) < len(proposal))

    def _read(self, answers: Answers) -> Read:
        stated = _with(self.stated, answers.values())
        read = Read.of(completed(self.tables, stated))
        if read.reading.kind == "shocks" and self.needs_units and "units" not in read.indexed:
            raise _size_of_group(read)
        if read.reading.kind == "causes" and not stated.rounded:
            _ask_if_inspected(read)
            step, ways = rounding.ways_that_matter(read.sheet, read.indexed, read.account)
            if ways:
                raise _rounding(step, ways)
            return Read(read.sheet.stating({"rounded": "no"}), read.indexed, read.account)
        return read


def _keeps(answer: Answer, said: Mapping[str, str]) -> bool:
    """Whether it leaves the column of ages alone, where that has been chosen."""
    columns = answer.options.get("columns", {})
    return "time" not in said or keyword(columns.get("time", said["time"])) == keyword(said["time"])


def _overrides(later: list[Answer], answer: Answer) -> bool:
    said = _with(Reading(), [answer, *later]).options()
    names = answer.options.keys() - {"columns", "ignore"}
    return any(said.get(name) != answer.options[name] for name in names)


def _outcome(read: Read) -> str:
    """Answers about the age give the same counts, so the longest life tells them apart."""
    ages = read.indexed.filter(regex="^time").to_numpy()
    if not ages.size:
        return read.account.tally
    longest = float(f"{ages.max():.6g}")
    return f"{read.account.tally}, up to {longest:,.10g} {read.account.time_unit or ''}".rstrip()


def _with(reading: Reading, answers: Iterable[Answer]) -> Reading:
    for answer in answers:
        reading = reading.stating(answer.options)
    return reading


def _rounding(step: str, ways: list[str]) -> Open:
    answers = [Answer(f"the ages are {rounding.WORDS[way]}", {"rounded": way}) for way in ways]
    answers.insert(0, Answer("the ages are exact", {"rounded": "no"}))
    question = f"The failures lie on steps of {step}, which changes the fit. Are the ages rounded?"
    return Open("rounding", question, answers)


def _ask_if_inspected(read: Read) -> None:
    """A failure that was found at an age may have come at any time before."""
    if "after" in read.indexed or read.reading.repeats != "no":
        return
    before = "each unit was inspected once, and failed at some time before"
    answers = [
        Answer(before, {"rounded": "inspected"}),
        Answer("the ages are those of the failures themselves", {"rounded": "no"}),
    ]
    statuses = [read.sheet.used[role] for role in read.sheet.status_roles()]
    for column in [read.sheet.end(), *statuses]:
        if headings.mentions(column.heading, headings.INSPECTION):
            raise Open("rounding", f"When did the units fail, given {column.heading!r}?", answers)


def _size_of_group(read: Read) -> Open:
    most = max(int(read.indexed.failures.max()), 1)
    words = f"it is {most}, the most that one failed (or give the right number)"
    as_ages = {"kind": "causes"} | roles(time=read.sheet.used["failures"])
    steady = [c for c in read.sheet.spare if len(c.values) == 1 and c.is_whole]
    answers = [Answer(f"{c.heading!r} says it", roles(units=c)) for c in steady]
    answers.append(Answer(words, {"units": most}))
    if len(read.sheet.table.columns) == 1:
        answers.append(Answer("the column holds ages at failure, and no shocks", as_ages))
    return Open(
        "units",
        "With no ages, each row is read as a shock. How many units can a shock fail?",
        answers,
    )
