"""Proposes the column of ages, or the dates that give them."""

import itertools
import re

import numpy as np

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, marks, units
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, roles
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet

DATES = ("installed", "removed", "retired")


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
    return ends or found


def is_earlier(column: Column) -> bool:
    """As "Start" and "Hours at last service" are, and "Start temperature" is not."""
    heading = column.heading
    if any(headings.is_plain(heading, role) for role in ("entry", "after")):
        return True
    if is_since(column) or not headings.mentions(heading, headings.EARLIER):
        return False
    is_alone = bool(headings.EARLIER.search(headings.bare(heading).rstrip("12")))
    return is_alone or headings.measures_age(heading) or holds_dates(column)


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
    if has_other_ages or "time" in sheet.used:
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
    dated = [column for column in sheet.spare if holds_dates(column)]
    starts = _dates_for(sheet, "installed", headings.START)
    ends = _dates_for(sheet, "removed", headings.END)
    ages = age_columns(sheet) if used.keys().isdisjoint(DATES) else []
    spans = [
        (start, end)
        for start, end in itertools.product(starts, ends)
        if start is not end and not any(_repeats_service(column, start, end) for column in ages)
    ]
    answers = [*map(_as_age, ages), *itertools.starmap(_as_span, spans)]
    is_plain = ages or all(headings.is_plain(end.heading, "removed") for _, end in spans)
    if len(answers) == 1 and (is_plain or used):
        return answers[0].options
    if len(sheet.spare) == 1 and not used and _is_list(sheet.spare[0]):
        return roles(time=sheet.spare[0])
    is_lone_end = len(ends) == 1 and set(dated) <= set(ends) and not ages and not starts
    if is_lone_end and "removed" in used:
        return {}
    if is_lone_end and ends[0] in sheet.plain("removed") and not any(map(_is_list, sheet.spare)):
        return roles(removed=ends[0])  # It is a log of failures.
    answers = answers or _unheaded(sheet, starts or dated, ends or dated)
    for start, end in spans[:1]:
        if headings.mentions(start.heading, headings.START):
            words = f"each row is an outage, from {start.heading!r} to {end.heading!r}"
            outage = Answer(words, roles(installed=start, removed=end) | {"repeats": "outages"})
            is_likely = headings.mentions(start.heading, headings.OUTAGE)
            answers.insert(0 if is_likely else len(answers), outage)
    if len(ages) == 2 and len({units.unit_of(column.heading) for column in ages}) == 1:
        options = {"kind": "pairs"} | roles(time1=ages[0], time2=ages[1])
        unlike = set(units.tokens(ages[0].heading)) ^ set(units.tokens(ages[1].heading))
        is_likely = all(len(token) == 1 for token in unlike)  # as A and B are
        pair = Answer("they are the ages of a pair of units", options)
        answers.insert(0 if is_likely else len(answers), pair)
    if not answers:
        present = [column.heading for column in sheet.table.columns]
        raise sheet.error(
            f"no column 'time', and none with numbers or dates; the columns are {present!r:.300}"
        )
    raise Open("time", "What gives the age?", answers)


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


def _as_span(start: Column, end: Column) -> Answer:
    words = f"it is the time from {start.heading!r} to {end.heading!r}"
    return Answer(words, roles(installed=start, removed=end))


def _unheaded(sheet: Sheet, starts: list[Column], ends: list[Column]) -> list[Answer]:
    """Where no heading says, any two dates, any log of dates and any numbers could be the age."""
    spans = [_as_span(*pair) for pair in itertools.product(starts, ends) if pair[0] is not pair[1]]
    logs = [
        Answer(f"{c.heading!r} dates each failure in a log", roles(removed=c))
        for c in ends
        if not _dates_for(sheet, "installed", headings.START)
    ]
    numbers = list(filter(_is_list, sheet.spare)) if sheet.used.keys().isdisjoint(DATES) else []
    numbers = [column for column in numbers if not marks.is_flag(column)]
    numbers.sort(key=lambda column: column.numbers_the_rows)
    return [*spans[: 2 * MOST_OFFERED], *logs[:2], *map(_as_age, numbers[:MOST_OFFERED])]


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
        numbers = [c for c in sheet.spare if _is_list(c) and not marks.is_flag(c)]
    answers = [
        Answer(
            f"they are in {' and '.join(repr(c.heading) for c in chosen)}",
            roles(**dict(zip(lacking, chosen, strict=True))),
        )
        for chosen in itertools.islice(itertools.combinations(numbers, len(lacking)), MOST_OFFERED)
    ]
    if not answers:
        raise sheet.error(f"no column {lacking[0]!r}; name it in `columns`, or name the `group`")
    raise Open("time", "Where are the ages of the two units?", answers)
