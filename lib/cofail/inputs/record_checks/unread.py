"""Columns without a role: a question where the heading calls for one, or a look at the content."""

import re

import numpy as np

from cofail.estimation.causes.data import MAX_COUNT
from cofail.estimation.status_words import NO_CAUSE, SAYS_SUSPENDED, SUSPENDED, words
from cofail.inputs.records.status import (
    MOST_CODES,
    STATUS_WORDS,
    counted,
    readings,
    splits_alike,
)
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column, word
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.numerics.arrays import Array

_SMALL = 10
# An age at entry below this share of the time changes no fit enough to matter.
_TELLING_SHARE = 0.05
_MOST_GROUPED = 10_000
_FILLERS = NO_CAUSE | words("0 ok na n/a nan null nil - – — . * ?")
REPEATS_STATUS = "not needed: it repeats which units failed"


def read_count(sheet: Sheet, noun: str) -> Array:
    """How many like records each row stands for."""
    rows = len(sheet.table.columns[0].rows)
    plain = [c for c in sheet.plain("count") if _is_plain_count(c)]
    if (column := sheet.take("count", plain)) is None:
        for column in sheet.unread:
            if _is_open_count(column):
                doubt = f"it may say how many {noun}s each row stands for."
                raise sheet.question(column, doubt, *_count_readings(column, noun))
        return np.ones(rows)
    (count,) = sheet.numbers(column)
    way_out = "" if "count" in sheet.given else f". {dismissal(column)}"
    column.require(~column.is_blank, f"the count is missing{way_out}")
    valid = (count >= 0) & (count <= MAX_COUNT) & (count == np.floor(count))
    column.require(valid, f"a count must be a whole number, 0 or more, got {{}}{way_out}")
    if column.is_merged:
        raise sheet.question(
            column, "a count merged over rows may be of each or of all; unmerge it."
        )
    if not count.any():
        raise sheet.question(column, "every count is 0, so there are no records.")
    if empty := np.sum(count == 0):
        sheet.notes.append(f"A count of 0, in {counted(empty, 'row')}, stands for no {noun}s.")
    return count


def is_age_below(column: Column, time: Array) -> bool:
    """Whether the column could hold earlier ages of the same units, and they would matter."""
    if (ages := column.amounts) is None:
        return suggests_age(column) and dates.clock_hours(column.values[-1]) is not None
    with np.errstate(all="ignore"):
        shares = (ages / time)[(time > 0) & ~np.isnan(ages)]
    is_other_unit = len(shares) > 2 and np.ptp(shares) < 0.01 * shares.max() and np.ptp(time) > 0
    return bool(len(shares) and shares.min() >= 0 and 0 < shares.max() <= 1 and not is_other_unit)


def numbers_the_rows(column: Column) -> bool:
    return column.words[:100] == [str(i + 1) for i in range(len(column.codes))[:100]]


def suggests_age(column: Column) -> bool:
    return any(kind.is_suggested_by(column.heading) for kind in (headings.ENTRY, headings.AFTER))


def age_readings(column: Column) -> list[str]:
    return [
        f"If each unit came under observation at that age, {answer('entry', column)}.",
        f"If it was last seen working then, and failed by its time, {answer('after', column)}.",
        dismissal(column),
    ]


def look_at_content(
    sheet: Sheet, count: Array, noun: str, time: Array | None = None, failed: Array | None = None
) -> None:
    """Raise a doubt about each unread column that looks as if it could change the fit."""
    for column in sheet.unread:
        if failed is not None and splits_alike(column, failed):
            sheet.accounts[column] = REPEATS_STATUS
        elif found := _doubt(sheet, column, count, noun, time, failed):
            sheet.doubt(column, f"it was not read, but {found[0]}", *found[1:], dismissal(column))
    _look_for_totals(sheet, time)


def describes_failures(column: Column, rows: Array, failed: Array) -> bool:
    """Whether it is empty, or says "none", for the suspensions and for hardly any failure."""
    if failed.all():
        return False
    commonest = np.bincount(column.codes[rows][~failed]).argmax()
    is_usual = column.codes[rows] == commonest
    is_filler = word(column.with_values([column.values[commonest]]).texts[0]) in _FILLERS
    return bool(is_filler and is_usual[~failed].mean() > 0.9 and is_usual[failed].mean() < 0.1)


def other_roles(
    sheet: Sheet, column: Column, count: Array, time: Array, is_unmarked: bool
) -> list[str]:
    """What else a column that goes with life could be, and the line for each."""
    ways = []
    if is_unmarked and len(column.values) == 2 and not sheet.has_status:
        ways += readings(column, count)
    if "count" not in sheet.used and _is_whole(column) and _is_small(column):
        ways.append(f"If it counts the units of each row, {answer('count', column)}.")
    return ways + age_readings(column)[:-1] * is_age_below(column, time)


def has_few_labels(column: Column) -> bool:
    labels = len(column.values)
    return labels > 1 and len(column.codes) >= 2 * labels - 1


def is_in_runs(column: Column) -> bool:
    runs = 1 + np.count_nonzero(np.diff(column.codes))
    return has_few_labels(column) and 2 * int(runs) <= 3 * len(column.values)


def is_named(column: Column, pattern: re.Pattern[str]) -> bool:
    return any(
        map(pattern.search, [headings.key(column.heading), *headings.tokens(column.heading)])
    )


def is_serial(column: Column) -> bool:
    """Whole numbers that are all different, and rise or leave few gaps."""
    amounts = column.amounts
    if amounts is None or len(column.values) < len(amounts) or (amounts != np.floor(amounts)).any():
        return False
    return bool(
        np.ptp(amounts) < 1.5 * len(amounts) or (len(amounts) > 5 and (np.diff(amounts) > 0).all())
    )


def _doubt(
    sheet: Sheet, column: Column, count: Array, noun: str, time: Array | None, failed: Array | None
) -> list[str]:
    roles, is_few = sheet.layout.roles, len(column.values) <= MOST_CODES
    is_unmarked = failed is not None and bool(failed.all())
    # Lives are tested against every column, so there a look at its content needs more to go on.
    is_tested = "system" not in roles
    is_unmarked = is_unmarked and not (is_tested and sheet.has_status)
    if is_named(column, headings.REMARK):
        return _doubt_of_remarks(sheet, column, count) if is_unmarked else []
    # "No." may number the rows, or count their units; a serial number counts nothing.
    is_number = is_named(column, headings.SERIAL)
    if headings.key(column.heading) in ("no", "#") and _is_whole(column) and not is_serial(column):
        is_number = len(column.values) == len(column.codes) and _all_alike_in_size(column)
    elif is_number and "system" not in roles:
        return []
    if len(column.values) == 1 or is_serial(column) or (is_number and not has_few_labels(column)):
        return []
    is_flag = is_few and not is_number and _is_flag(column, is_unmarked)
    if is_flag and is_tested and not is_unmarked:
        is_flag = not set(column.words).isdisjoint(SUSPENDED)
    if failed is not None and is_flag:
        ways = readings(column, count) if "failed" in roles else ["Map each unit's own status."]
        return ["it may say which units failed.", *ways]
    if "count" in roles and not is_number and _is_whole(column):
        is_likely = _is_small(column)
        if is_tested and time is not None:
            is_likely = is_likely and "count" not in sheet.used and _tallies(column, time, failed)
        if is_likely or headings.COUNT.is_mentioned_in(column.heading):
            ways = _count_readings(column, noun)[:-1]
            if "entry" in roles and time is not None and is_age_below(column, time):
                ways += age_readings(column)[:-1]
            if "system" in roles and has_few_labels(column):
                ways.append(f"If it tells the systems apart, {answer('system', column)}.")
            return [f"its small whole numbers may say how many {noun}s a row stands for.", *ways]
    if time is not None and not is_number and is_age_below(column, time):
        shares = np.ones(1) if column.amounts is None else column.amounts[time > 0] / time[time > 0]
        if np.nanmax(shares) > _TELLING_SHARE and (not is_tested or _is_held_below(column, time)):
            ways = age_readings(column)[:-1] if "entry" in roles else []
            return ["its numbers never exceed the time, so they may be earlier ages.", *ways]
    return _doubt_of_labels(sheet, column, failed)


def _doubt_of_remarks(sheet: Sheet, column: Column, count: Array) -> list[str]:
    """In a file that marks no suspension otherwise."""
    if not any(word in SUSPENDED or SAYS_SUSPENDED.search(word) for word in column.words):
        return []
    ways = readings(column, count) if "time" in sheet.layout.roles else ["Give each unit a status."]
    return ["it says of some units that they had not failed.", *ways]


def _doubt_of_labels(sheet: Sheet, column: Column, failed: Array | None) -> list[str]:
    roles = sheet.layout.roles
    if not has_few_labels(column) or dates.holds_dates(column):
        return []
    if "system" in roles and "system" not in sheet.used:
        way = f"If each has a history of its own, {answer('system', column)}."
        return ["its labels may name different systems, which were joined into one.", way]
    if "cause" in roles:
        assert failed is not None
        is_cause_like = describes_failures(column, np.arange(len(failed)), failed)
        if "cause" in sheet.used or column.amounts is not None or not is_cause_like:
            return []
        ways = [
            f"If they are ways in which any unit could fail, {answer('cause', column)}.",
            "If they are kinds of unit, label the suspensions too, and map it as `population`.",
        ]
        is_varied = len(np.unique(column.codes[failed])) > 1
        return ["only the failures have its labels, so they may be causes.", *ways] * is_varied
    if "system" in roles and (
        is_in_runs(column) or headings.SYSTEM.is_suggested_by(column.heading)
    ):
        labels = len(column.values)
        return [f"its {labels:,} labels may mark different populations, which were fitted as one."]
    return []


def _is_flag(column: Column, is_unmarked: bool) -> bool:
    own = set(column.words)
    if len(own & STATUS_WORDS) > 1 and (own <= STATUS_WORDS | {""} or is_unmarked):
        return column.amounts is None or len(own) == 2
    is_pair = len(own) == 2 and len(column.codes) > 2
    return is_unmarked and (is_pair or bool(own & SUSPENDED))


def _is_small(column: Column) -> bool:
    assert column.amounts is not None
    is_small = np.quantile(column.amounts, 0.25) <= _SMALL and not is_in_runs(column)
    return bool(is_small or column.amounts.min() <= 1)


def _tallies(column: Column, time: Array, failed: Array | None) -> bool:
    """Rows that count units do not repeat, and have a long tail or a row for each period."""
    assert column.amounts is not None and failed is not None
    ages = np.unique(time[failed])
    if len(time) > _MOST_GROUPED or len(np.unique(time + 1j * failed)) < 0.7 * len(time):
        return False
    is_periods = len(ages) > 3 and np.ptp(np.diff(ages)) < 1e-9 * ages[-1]
    amounts = column.amounts
    has_tail = amounts.min() >= 1 and amounts.max() >= _SMALL * np.median(amounts)
    return bool(is_periods or has_tail or (amounts.min() == 1 and np.mean(amounts == 1) > 0.7))


def _is_held_below(column: Column, time: Array) -> bool:
    """Whether numbers that had nothing to do with the time would seldom all lie below it."""
    if column.amounts is None:
        return True
    known = ~np.isnan(column.amounts)
    ages, times = np.sort(column.amounts[known])[::-1], np.sort(time[known])
    left = len(ages) - np.arange(len(ages))
    chance = np.log(np.maximum(left - np.searchsorted(times, ages), 1) / left).sum()
    # A few rows cannot show it, and there the size of the ages decides.
    return bool(chance < np.log(0.002) or (len(ages) <= _SMALL and ages.sum() > 0.2 * times.sum()))


def _all_alike_in_size(column: Column) -> bool:
    assert column.amounts is not None
    return bool(column.amounts.max() < 20 * max(column.amounts.min(), len(column.codes) / 2))


def _is_whole(column: Column) -> bool:
    amounts = column.amounts
    return amounts is not None and bool(((amounts >= 0) & (amounts == np.floor(amounts))).all())


def _is_plain_count(column: Column) -> bool:
    """Not "frequency (Hz)", not words, and not the number of the row."""
    has_unit = headings.bare(column.heading) != headings.key(column.heading)
    steps = np.diff([] if column.amounts is None else column.amounts)
    is_numbering = len(steps) > 3 and (steps == 1).all()
    has_numbers = any(text[:1].isdigit() for text in column.texts)
    return not has_unit and not is_numbering and has_numbers


def _is_open_count(column: Column) -> bool:
    heading = column.heading
    spelt_out = re.sub(r"(?i)^(number|num|no|n|#)[ ._]+(?=\w)", "count ", heading)
    is_tally = headings.key(heading) in headings.FAILURES.plain
    is_count = (
        is_tally or headings.COUNT.is_suggested_by(spelt_out)
    ) and "hz" not in headings.tokens(heading)
    if not is_count or not _is_whole(column) or column.words == ["1"]:
        return False
    assert column.amounts is not None
    is_label = is_serial(column) or (
        len(column.values) == len(column.codes) and column.amounts.min() > _SMALL
    )
    return is_tally or headings.COUNT.is_mentioned_in(heading) or not is_label


def _count_readings(column: Column, noun: str) -> list[str]:
    assert column.amounts is not None
    return [
        f"If so, there are {counted(column.amounts.sum(), noun)} and not {len(column.codes):,}: "
        f"{answer('count', column)}.",
        dismissal(column),
    ]


def _look_for_totals(sheet: Sheet, time: Array | None) -> None:
    """A last row that is the sum of the others, with no word to say so."""
    if (
        time is not None
        and len(time) > 4
        and np.isclose(time[-1], time[:-1].sum(), rtol=1e-9, atol=0)
    ):
        row = sheet.table.columns[0].rows[-1]
        sheet.doubts.append(
            f"row {row}: its time is the sum of all the others. Delete it if it is a total."
        )
