"""Proposes the column of ages, or the dates that give them."""

import itertools
import re
from functools import partial

import numpy as np

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import codes, headings, marks, units
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, ignoring, roles
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet

DATES = ("installed", "removed", "retired")
_FAILURE = re.compile("^(fail|claim|ttf)|고장")
# The pairs among a very wide table's columns would take seconds to list.
_MOST_PAIRED = 50


def holds_dates(column: Column) -> bool:
    """Or numbers under a heading such as "Install date"."""
    is_headed = headings.mentions(column.heading, headings.DATE) and column.has_digits
    return is_headed or dates.is_date(column.first)


def holds_ages(column: Column) -> bool:
    return not holds_dates(column) and column.has_digits


def age_columns(sheet: Sheet) -> list[Column]:
    """Those that could be the age by their headings. A span's start is none, beside its end."""
    found = [c for c in sheet.plain("time") if holds_ages(c) or sheet.is_own]
    ends = [c for c in found if not is_earlier(c)]
    starts = [c for c in found if c not in ends and any(is_within(sheet, c, end) for end in ends)]
    return [column for column in found if column not in starts]


def is_earlier(column: Column) -> bool:
    """As "Start" and "Hours at last service" are, and "Start temperature" is not."""
    heading = column.heading
    if any(headings.is_plain(heading, role) for role in ("entry", "after")):
        return True
    if is_since(column) or not headings.mentions(heading, headings.EARLIER):
        return False
    stem = headings.bare(heading).rstrip("12").removesuffix("at")
    is_alone = bool(headings.EARLIER.search(stem))
    return is_alone or headings.measures_age(heading) or holds_dates(column)


def is_within(sheet: Sheet, start: Column, end: Column) -> bool:
    """Whether it could hold an earlier moment of each row's life."""
    if sheet.is_dated:
        return is_before(start, end)
    if not holds_ages(start) or (
        start.numbers_the_rows and headings.bare(start.heading) == "entry"
    ):
        return False
    is_plain = any(headings.is_plain(start.heading, role) for role in ("entry", "after"))
    if is_plain or start.amounts is None or end.amounts is None:
        return is_plain  # A fault in such a column is reported by its row.
    is_compared = ~start.is_gap & ~end.is_gap & (end.amounts != -1)
    return bool(is_compared.any() and (start.amounts <= end.amounts)[is_compared].all())


def is_since(column: Column) -> bool:
    return "since" in units.tokens(column.heading)


def side_by_side(sheet: Sheet) -> Options:
    """The ages of failures and those of suspensions, in two columns of a table with no other."""
    failures, suspensions = (
        [c for c in sheet.spare if pattern.search(headings.bare(c.heading)) and holds_ages(c)]
        for pattern in (headings.FAILURE_AGES, headings.SUSPENSION_AGES)
    )
    if len(failures) != 1 or len(suspensions) != 1 or marks.is_flag(suspensions[0]):
        return {}
    has_other_ages = any(c not in failures + suspensions for c in age_columns(sheet))
    # Beside a "Month", the columns "Failures" and "Suspensions" hold numbers of units.
    may_be_tallies = len(sheet.spare) > 2 and headings.TALLY.search(
        headings.bare(failures[0].heading)
    )
    if has_other_ages or (may_be_tallies and failures[0].is_whole) or "time" in sheet.used:
        return {}
    return roles(time=failures[0], suspensions=suspensions[0])


def time(sheet: Sheet) -> Options:
    """Taken if one column, or one pair of dates, could be the age."""
    used = sheet.used
    if "time" in used and not used.keys().isdisjoint(DATES):
        raise sheet.error("`columns` names both a time and dates; keep one")
    if "time" in used or {"installed", "removed"} <= used.keys():
        return {}
    if both := side_by_side(sheet):
        return both
    ages = age_columns(sheet) if used.keys().isdisjoint(DATES) else []
    spans = _spans(sheet, has_ages=bool(ages))
    spans = [x for x in spans if not any(_repeats_service(column, *x) for column in ages)]
    if len(ages) == 1 and not spans:
        return roles(time=ages[0])
    if len(spans) == 1 and not ages and all(map(partial(_is_said, sheet), DATES, spans[0])):
        return roles(installed=spans[0][0], removed=spans[0][1])
    if "removed" in used and not spans:
        return {}  # It is a log of failures.
    if len(sheet.spare) == 1 and not used and _is_list(sheet.spare[0]):
        return roles(time=sheet.spare[0])
    others = [c for c in sheet.spare if _is_list(c) or holds_dates(c)]
    if len(others) == 1 and holds_dates(others[0]) and _is_said(sheet, "removed", others[0]):
        return roles(removed=others[0])
    question = "What gives the age?"
    if len(ages) > 1:
        question += (
            " Samples, or a group's units, go in one column, beside a `population` or `group`."
        )
    raise Open("time", question, _answers(sheet, ages, spans))


def _is_said(sheet: Sheet, role: str, column: Column) -> bool:
    return column is sheet.used.get(role) or headings.is_plain(column.heading, role)


def _spans(sheet: Sheet, has_ages: bool) -> list[tuple[Column, Column]]:
    """Two dates could be the age under any headings, if the second never comes first."""
    dated = list(filter(holds_dates, sheet.spare))
    starts = _dates_for(sheet, "installed", headings.START) or dated
    ends = _dates_for(sheet, "removed", headings.END)
    # The day of the export ends no life, and nor does a last inspection beside an age.
    ends = ends or [c for c in dated if len(c.values) > 1 and not (has_ages and _is_last_seen(c))]
    pairs = [(start, end) for start, end in itertools.product(starts, ends) if start is not end]
    return [x for x in pairs if all(map(partial(_is_said, sheet), DATES, x)) or is_before(*x)]


def _is_last_seen(column: Column) -> bool:
    return not {"last", "previous", "next", "due"}.isdisjoint(units.tokens(column.heading))


def is_before(start: Column, end: Column) -> bool:
    """Whether, in some order of their fields, no date of the first is after that of the second."""
    pairs = itertools.product(*map(dates.possible_days, (start, end)))
    return any(not (first > last).any() for first, last in pairs)


def _answers(sheet: Sheet, ages: list[Column], spans: list[tuple[Column, Column]]) -> list[Answer]:
    answers = [*map(_as_age, ages), *itertools.starmap(_as_span, spans[:MOST_OFFERED])]
    for start, end in spans[:1]:
        if headings.mentions(start.heading, headings.START):
            words = f"each row is an outage, from {start.heading!r} to {end.heading!r}"
            outage = Answer(words, roles(installed=start, removed=end) | {"repeats": "outages"})
            is_likely = headings.mentions(start.heading, headings.OUTAGE)
            answers.insert(0 if is_likely else len(answers), outage)
    if not ages:
        answers += _unheaded(sheet)
    twins = [pair for pair in _pairs_of(ages or _numbers(sheet)) if _are_twins(*pair)]
    named_units = {units.unit_of(column.heading) for column in ages} - {None}
    are_two_like_ages = len(ages) == 2 and len(named_units) < 2
    if len(twins) == 1:
        answers = _as_pair(*twins[0]) + answers
    elif are_two_like_ages:
        answers += _as_pair(*ages)
    if are_two_like_ages:
        for at_failure, now in (ages, ages[::-1]):
            offer_failure_age(answers, at_failure, now)
    if not answers:
        present = [column.heading for column in sheet.table.columns]
        raise sheet.error(
            f"no column 'time', and none with numbers or dates; the columns are {present!r:.300}"
        )
    return answers


def _dates_for(sheet: Sheet, role: str, loosely: re.Pattern[str]) -> list[Column]:
    if role in sheet.used:
        return [sheet.used[role]]
    dated = list(filter(holds_dates, sheet.spare))
    plain = [column for column in sheet.plain(role) if column in dated]
    return plain or [column for column in dated if headings.mentions(column.heading, loosely)]


def _is_list(column: Column) -> bool:
    return column.amounts is not None and not holds_dates(column)


def _as_age(column: Column) -> Answer:
    return Answer(f"it is {column.heading!r}", roles(time=column))


def _pairs_of(columns: list[Column]) -> list[tuple[Column, Column]]:
    return list(itertools.combinations(columns[:_MOST_PAIRED], 2))


def _are_twins(first: Column, second: Column) -> bool:
    """Whether their headings differ only in a letter or a digit, as "Motor A" and "Motor B" do."""
    one, other = set(units.tokens(first.heading)), set(units.tokens(second.heading))
    return bool(one & other) and all(len(token) == 1 for token in one ^ other)


def _as_pair(first: Column, second: Column) -> list[Answer]:
    """Unlike headings may be those of two stages, and not of two units."""
    options = {"kind": "pairs"} | roles(time1=first, time2=second)
    words = f"{first.heading!r} and {second.heading!r} are of a pair of units"
    answers = [Answer(f"{words}, both from its start", options)]
    if not _are_twins(first, second):
        words += ", and the second counts from the first failure"
        answers.append(Answer(words, options | {"gaps": True}))
    return answers


def offer_failure_age(answers: list[Answer], at_failure: Column, now: Column) -> None:
    """A column with gaps may hold the ages of the failures, beside the present ages of all."""
    if at_failure.is_gap.any():
        options = roles(time=at_failure, suspensions=now)
        failures = {at_failure.words[code] for code in at_failure.codes[~at_failure.is_gap]}
        options["columns"] |= codes.marking(at_failure, failures, "censored")["columns"]
        words = f"{at_failure.heading!r} has the failures' ages, and {now.heading!r} the others'"
        is_likely = headings.mentions(at_failure.heading, _FAILURE)
        answers.insert(0 if is_likely else len(answers), Answer(words, options))


def _as_span(start: Column, end: Column) -> Answer:
    words = f"it is the time from {start.heading!r} to {end.heading!r}"
    return Answer(words, roles(installed=start, removed=end))


def _unheaded(sheet: Sheet) -> list[Answer]:
    """Where no heading says, a log of dates or any numbers could give the age, or there is none."""
    dated = list(filter(holds_dates, sheet.spare))
    ends = [sheet.used["removed"]] if sheet.is_dated else dated[:2]
    logs = [
        Answer(
            f"{end.heading!r} dates each failure in a log",
            roles(removed=end) | ignoring(*(column for column in dated if column is not end)),
        )
        for end in ([] if "installed" in sheet.used else ends)
    ]
    numbers = _numbers(sheet)
    shocks = [
        Answer(
            f"there is none, since each row is a shock and {column.heading!r} the units it failed",
            {"kind": "shocks"} | roles(failures=column),
        )
        for column in numbers
        if column.is_whole and headings.mentions(column.heading, headings.NUMBER_FAILED)
    ]
    numbers.sort(key=_is_like_a_code)
    ages = list(map(_as_age, numbers[:MOST_OFFERED]))
    if sheet.has_serial_numbers:  # A unit with one row has no log.
        return shocks + ages + logs
    return shocks + logs + ages


def _numbers(sheet: Sheet) -> list[Column]:
    """The columns that could hold ages by their values alone."""
    if not sheet.used.keys().isdisjoint(DATES):
        return []
    return [c for c in sheet.spare if _is_list(c) and not marks.is_flag(c)]


def _is_like_a_code(column: Column) -> tuple[bool, bool, int]:
    """Ages vary more than codes do, and unlike serial numbers they differ in length."""
    lengths = set(map(len, column.texts))
    return len(lengths) == 1, column.numbers_the_rows, -len(column.values)


def _repeats_service(ages: Column, start: Column, end: Column) -> bool:
    """Whether a column only repeats the time in service, to within a day or one unit.

    From a mere "Start" it may be the length of an outage, which the dates would show.
    """
    day = units.factor("days", units.unit_of(ages.heading) or "days")
    if ages.amounts is None or day is None or headings.mentions(start.heading, headings.START):
        return False
    for first, last in itertools.product(*map(dates.possible_days, (start, end))):
        errors = np.abs(ages.amounts - day * (last - first))
        if not np.isnan(errors).all() and np.nanmax(errors) <= max(day, 1):
            return True
    return False


def pair_times(sheet: Sheet) -> Options:
    """Of a file with a row for each pair."""
    lacking = [role for role in ("time1", "time2") if role not in sheet.used]
    found = {role: sheet.plain(role) for role in lacking}
    if all(len(columns) == 1 for columns in found.values()):
        return roles(**{role: columns[0] for role, columns in found.items()})
    numbers = age_columns(sheet)
    if len(numbers) < len(lacking):
        numbers = [column for column in _numbers(sheet) if not column.numbers_the_rows]
    if len(lacking) == 2:
        pairs = sorted(_pairs_of(numbers), key=lambda pair: not _are_twins(*pair))
        answers = [answer for pair in pairs for answer in _as_pair(*pair)]
    else:
        answers = [Answer(f"it is {c.heading!r}", roles(**{lacking[0]: c})) for c in numbers]
    if not answers:
        raise sheet.error(f"no column {lacking[0]!r}; name it in `columns`, or name the `group`")
    raise Open("time", "Where are the ages of the two units?", answers[:MOST_OFFERED])
