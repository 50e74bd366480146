"""Proposes the columns of ages or dates, their unit, and how they are spelt."""

import itertools
import re

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, marks, units
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, roles, unrelated
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet
from cofail.numerics.arrays import Array

_NUMBERS = ("time", "suspensions", "entry", "after", "since", "time1", "time2", "count")
_DATES = ("installed", "removed", "retired")


def holds_dates(column: Column) -> bool:
    """Or numbers under a heading such as "Install date"."""
    is_headed = headings.mentions(column.heading, headings.DATE) and column.has_digits
    return is_headed or dates.is_date(column.first)


def holds_ages(column: Column) -> bool:
    return not holds_dates(column) and column.has_digits


def age_columns(sheet: Sheet) -> list[Column]:
    """Those that could be the age by their headings. A span's start is none, beside its end."""
    found = [c for c in sheet.plain("time") if holds_ages(c) or sheet.is_own]
    ends = [c for c in found if not _is_earlier(c)]
    return ends or found


def _is_earlier(column: Column) -> bool:
    """As "Start" and "Hours at last service" are, and "Start temperature" is not."""
    heading = column.heading
    if any(headings.is_plain(heading, role) for role in ("entry", "after")):
        return True
    if _is_since(column) or not headings.mentions(heading, headings.EARLIER):
        return False
    is_alone = bool(headings.EARLIER.search(headings.bare(heading).rstrip("12")))
    return is_alone or headings.measures_age(heading) or holds_dates(column)


def _is_since(column: Column) -> bool:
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
    if "time" in used and not used.keys().isdisjoint(_DATES):
        raise sheet.error("`columns` names both a time and dates; keep one")
    if "time" in used or {"installed", "removed"} <= used.keys():
        return {}
    if both := side_by_side(sheet):
        return both
    dated = [column for column in sheet.spare if holds_dates(column)]
    starts = _dates_for(sheet, "installed", headings.START)
    ends = _dates_for(sheet, "removed", headings.END)
    ages = age_columns(sheet) if used.keys().isdisjoint(_DATES) else []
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
    numbers = list(filter(_is_list, sheet.spare)) if sheet.used.keys().isdisjoint(_DATES) else []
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


def earlier_ages(sheet: Sheet) -> Options:
    """A plain heading gives an age at entry or at an inspection. Any other start is asked about."""
    end = sheet.used.get("time2") or sheet.end()
    starts = [c for c in sheet.spare if _is_earlier(c) or _is_alike(c, end)]
    starts = [column for column in starts if _is_within(sheet, column, end)]
    takes_ages = sheet.reading.kind == "causes" and not sheet.is_dated
    for role in ("entry", "after"):
        plain = [column for column in starts if headings.is_plain(column.heading, role)]
        if takes_ages and role not in sheet.used and len(plain) == 1:
            return roles(**{role: plain[0]})
    if not starts or not sheet.used.keys().isdisjoint({"entry", "after", "since"}):
        return {}
    start = starts[0]
    if takes_ages and _has_open_ends(start, end):
        return roles(after=start)
    answers = [
        Answer("each unit was observed only from then on", roles(entry=start)),
        Answer("a failure came at some time between the two", roles(after=start)),
        Answer("the life began then, and is the difference", roles(since=start)),
    ]
    is_likely = _is_earlier(start) and not sheet.is_dated
    answers.insert(len(answers) if is_likely else 0, unrelated(start))
    question = f"{start.heading!r} never exceeds {end.heading!r}. What is it?"
    raise Open(f"start {start.heading}", question, answers)


def _is_alike(column: Column, end: Column) -> bool:
    """Whether it is another age in the same named unit."""
    unit = units.unit_of(end.heading)
    is_age = headings.measures_age(column.heading) and not _is_since(column)
    return bool(unit) and is_age and units.unit_of(column.heading) == unit


def _is_within(sheet: Sheet, start: Column, end: Column) -> bool:
    """Whether it could hold an earlier moment of each row's life."""
    if sheet.is_dated:
        pairs = itertools.product(*map(dates.possible_days, (start, end)))
        return any(not (first > last).any() for first, last in pairs)
    if not holds_ages(start) or (
        start.numbers_the_rows and headings.bare(start.heading) == "entry"
    ):
        return False
    is_plain = any(headings.is_plain(start.heading, role) for role in ("entry", "after"))
    if is_plain or start.amounts is None or end.amounts is None:
        return is_plain  # A fault in such a column is reported by its row.
    return not ((start.amounts > end.amounts) & (end.amounts != -1)).any()


def _has_open_ends(start: Column, end: Column) -> bool:
    """As inspections have in Minitab's "Start" and "End"."""
    is_open = end.is_gap.any() or "*" in start.values or "-1" in end.texts
    return bool(is_open) and headings.bare(start.heading) in ("start", "starttime", "from", "시작")


def retirement(sheet: Sheet) -> Options:
    """Another date of a unit that has no date out of service may be its last day."""
    if not sheet.is_dated or "retired" in sheet.used:
        return {}
    is_open = sheet.end().is_gap
    for column in filter(holds_dates, sheet.spare):
        if headings.mentions(column.heading, headings.RETIRED):
            return roles(retired=column)
        if column.is_gap[is_open].all():
            continue
        if column.is_gap[~is_open].all() or headings.is_plain(column.heading, "removed"):
            ended = Answer("it is their last day in service", roles(retired=column))
            question = f"Some units with no {sheet.end().heading!r} have a {column.heading!r}."
            raise Open(f"end {column.heading}", question, [ended, unrelated(column)])
    return {}


def unit_column(sheet: Sheet) -> Options:
    """A column of units is that of the age if it stands right after it."""
    end = sheet.used.get("time2") or sheet.end()
    if "unit" in sheet.used or sheet.is_dated or units.unit_of(end.heading):
        return {}
    columns = sheet.table.columns
    for column in filter(_holds_units, sheet.spare):
        if columns.index(column) == columns.index(end) + 1:
            return roles(unit=column)
        answers = [Answer(f"it is that of {end.heading!r}", roles(unit=column)), unrelated(column)]
        raise Open(f"unit {column.heading}", f"{column.heading!r} holds a unit.", answers)
    return {}


def _holds_units(column: Column) -> bool:
    """H and D alone are as likely to be codes."""
    texts = column.texts if len(column.values) <= marks.MOST_MARKS else []
    named = [text for text in texts if units.is_unit(text)]
    if {"unit", "units", "uom", "단위"}.intersection(units.tokens(column.heading)):
        return 2 * len(named) >= len(texts) > 0
    is_spelt_out = any(len(text) > 1 or not text.isascii() for text in named)
    return is_spelt_out and len(named) == len(set(texts) - {""})


def decimal_mark(sheet: Sheet) -> Options:
    """Taken if one mark fits the numbers, or both give the same."""
    columns = [sheet.used[role] for role in _NUMBERS if role in sheet.used]
    if sheet.reading.decimal or sheet.is_dated:
        return {}
    if sheet.table.delimiter == "," and not any(c.is_misspelt(".").any() for c in columns):
        return {"decimal": "."}  # Those who write 1,5 part their columns with semicolons.
    point, comma = (sum(c.is_misspelt(mark).sum() for c in columns) for mark in ".,")
    if point or comma:
        return {"decimal": "," if comma < point else "."}
    for column in columns:
        if (differs := np.abs(column.numbers(".") - column.numbers(",")) > 0).any():
            row = np.argmax(differs)
            answers = [Answer(f"it is {column.numbers(x)[row]:g}", {"decimal": x}) for x in ".,"]
            cell = column.texts[column.codes[row]]
            question = f"Is the mark in {cell!r} (row {column.rows[row]}) a decimal mark?"
            answers.sort(key=lambda x: not (column.numbers(x.options["decimal"]) % 1 == 0).all())
            raise Open("decimal", question, answers)
    return {"decimal": "."}


def date_order(sheet: Sheet) -> Options:
    """Taken if one order fits all the dates."""
    dated = [*_DATES, "entry", "after"] if sheet.is_dated else ["date"]
    columns = [sheet.used[role] for role in dated if role in sheet.used]
    if sheet.reading.date_order or not columns:
        return {}
    orders = dates.fitting_orders(columns)
    if len(orders) == 1:
        return {"date_order": orders[0]}
    first = columns[0].first
    answers = [
        Answer(f"{first!r} is {dates.as_date(dates.one_day(first, order))}", {"date_order": order})
        for order in orders
        if not np.isnan(dates.one_day(first, order))
    ]
    raise Open("date order", "In what order are day, month and year?", answers)


def end_of_observation(sheet: Sheet) -> Options:
    """A file of dates does not say how long its working units have run."""
    if not sheet.is_dated or sheet.reading.observed_until:
        return {}
    is_running = sheet.end().is_gap
    if "retired" in sheet.used:
        is_running = is_running & sheet.used["retired"].is_gap
    if sheet.reading.repeats != "no" and "asset" in sheet.used:
        is_running = is_running | _runs_on(sheet)
    if not is_running.any():
        return {}
    last = max(np.nanmax([*sheet.days(role), -np.inf]) for role in _DATES if role in sheet.used)
    words = "observation ended on the file's last date (or give the right one)"
    answer = Answer(words, {"observed_until": dates.as_date(last)})
    raise Open("end", "On what day did observation end?", [answer])


def _runs_on(sheet: Sheet) -> Array:
    """The rows after which an asset went back to work, though the file goes on without it."""
    ends = sheet.days("removed")
    last = pd.Series(ends).fillna(np.inf).groupby(sheet.used["asset"].codes).transform("max")
    is_repaired = sheet.failed() | (sheet.reading.repeats in ("outages", "snapshots"))
    return (ends == last.to_numpy()) & is_repaired & (ends < np.nanmax(ends))
