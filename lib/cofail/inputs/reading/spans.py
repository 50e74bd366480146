"""Proposes the other moments of a life: its entry, its last inspection, and its last day."""

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, units
from cofail.inputs.reading.points import Answer, Open, ignoring, roles, unrelated
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.reading.times import (
    DATES,
    holds_dates,
    is_earlier,
    is_since,
    is_within,
    offer_failure_age,
)
from cofail.numerics.arrays import Array

_EARLIER = ("entry", "after", "since", "suspensions")


def earlier_ages(sheet: Sheet) -> Options:
    """A plain heading gives an age at entry or at an inspection. Any other start is asked about."""
    end = sheet.used.get("time2") or sheet.end()
    starts = [c for c in sheet.spare if is_earlier(c) or _is_alike(sheet, c, end)]
    starts = [column for column in starts if is_within(sheet, column, end)]
    takes_ages = sheet.reading.kind == "causes" and not sheet.is_dated
    for role in ("entry", "after"):
        plain = [column for column in starts if headings.is_plain(column.heading, role)]
        if takes_ages and role not in sheet.used and len(plain) == 1:
            return roles(**{role: plain[0]})
    if not starts or not sheet.used.keys().isdisjoint(_EARLIER):
        return {}
    start = starts[0]
    if takes_ages and _has_open_ends(start, end):
        return roles(after=start)
    answers = [
        Answer("each unit was observed only from then on", roles(entry=start)),
        Answer("a failure came at some time between the two", roles(after=start)),
        Answer("the life began then, and is the difference", roles(since=start)),
    ]
    is_likely = is_earlier(start) and not sheet.is_dated
    answers.insert(len(answers) if is_likely else 0, unrelated(start))
    if takes_ages and not is_earlier(start):
        offer_failure_age(answers, start, end)
        answers.append(Answer("it is the age", roles(time=start) | ignoring(end)))
    question = f"{start.heading!r} never exceeds {end.heading!r}. What is it?"
    raise Open(f"start {start.heading}", question, answers)


def _is_alike(sheet: Sheet, column: Column, end: Column) -> bool:
    """Whether it is another age: by its unit, or by reaching well into the range of the ages.

    Numbers that did so, and had nothing to do with the age, would exceed it in some row.
    """
    if sheet.is_dated or column.amounts is None or end.amounts is None or column.numbers_the_rows:
        return False
    unit = units.unit_of(end.heading)
    if unit and units.unit_of(column.heading) == unit and headings.measures_age(column.heading):
        return not is_since(column)
    if len(end.values) == 1:  # It may be the length of a test, and no unit's own age.
        return len(column.values) > 1
    is_copy = np.array_equal(column.amounts, end.amounts, equal_nan=True)
    return bool(np.nanmax(column.amounts) > np.nanmedian(end.amounts)) and not is_copy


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
    days = [sheet.days(role) for role in DATES if role in sheet.used]
    # A date that is the same wherever it is given may be that of the export.
    alike = [c for c in filter(holds_dates, sheet.spare) if len(set(c.values) - {""}) == 1]
    days += [dates.days(column, str(sheet.reading.date_order)) for column in alike]
    last = np.nanmax(np.concatenate(days))
    words = "observation ended on the file's last date (or give the right one)"
    answers = [Answer(words, {"observed_until": dates.as_date(last)})]
    for column in filter(holds_dates, sheet.spare if "retired" not in sheet.used else []):
        if column not in alike and not column.is_gap[is_running].any():
            words = f"each unit was observed until its {column.heading!r}"
            answers.append(Answer(words, roles(retired=column)))
    raise Open("end", "On what day did observation end?", answers)


def _runs_on(sheet: Sheet) -> Array:
    """The rows after which an asset went back to work, though the file goes on without it."""
    ends = sheet.days("removed")
    last = pd.Series(ends).fillna(np.inf).groupby(sheet.used["asset"].codes).transform("max")
    is_repaired = sheet.failed() | (sheet.reading.repeats in ("outages", "snapshots"))
    return (ends == last.to_numpy()) & is_repaired & (ends < np.nanmax(ends))
