"""Proposes what a row is: a separate unit, part of an asset's history, or a member of a group."""

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.reading import headings, histories
from cofail.inputs.reading.labels import Labels, ends_of, holds_names, is_asset, recurring_labels
from cofail.inputs.reading.points import Answer, Open, ignoring, roles
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet

MEANINGS = {
    "running_total": "the ages are running totals of repaired assets",
    "between_failures": "each row is the time since an asset's last repair",
    "snapshots": "the rows are repeated readings of the same units",
    "outages": "each row is the start and end of an outage",
}
_SEPARATE = Answer("each row is a separate, independent unit", {"kind": "causes", "repeats": "no"})


def rows(sheet: Sheet) -> Options:
    """Taken as separate units if no label recurs as an asset's or a group's does."""
    repeats = sheet.reading.repeats
    if sheet.is_dated and "installed" not in sheet.used:
        return histories.asset(sheet) or histories.log(sheet)
    if repeats:
        return {} if repeats == "no" else histories.asset(sheet)
    if _cannot_recur(sheet):
        return {"repeats": "no"}

    recurring = recurring_labels(sheet)
    assets = [own for own in recurring if _may_be_assets(sheet, own)]
    groups = [own for own in recurring if _may_be_groups(sheet, own)]
    named = [own for own in assets if is_asset(sheet, own.column)]
    if len(named) == 1 and not groups and (plain := _plain_history(sheet, named[0])):
        return roles(asset=named[0].column) | {"repeats": plain}
    if groups or assets:
        raise _question(sheet, groups[:1], (named or assets)[:2])
    if "asset" not in sheet.used and (way := _of_one_asset(sheet)):
        options = {"repeats": way} | ignoring(*(own.column for own in recurring))
        answers = [Answer(f"{MEANINGS[way]}, and all are of one asset", options), _SEPARATE]
        raise Open("rows", "What is a row? Each follows the one before.", answers)
    return {"repeats": "no"}


def _question(sheet: Sheet, groups: list[Labels], assets: list[Labels]) -> Open:
    together = [answer for own in groups for answer in _as_groups(sheet, own)]
    histories = [answer for own in assets for answer in _as_history(sheet, own)]
    is_even = any(own.sizes.min() == own.sizes.max() for own in groups)
    answers = together + histories if is_even else histories + together
    answers.append(_SEPARATE)
    labels = dict.fromkeys(repr(own.column.heading) for own in groups + assets)
    return Open("rows", f"What is a row? The values of {' and '.join(labels)} recur.", answers)


def _cannot_recur(sheet: Sheet) -> bool:
    """Rows of several suspensions, or of inspections, are not of one unit each."""
    if "suspensions" in sheet.used or "after" in sheet.used:
        return True
    return "count" in sheet.used and bool((sheet.numbers("count")[~sheet.failed()] > 1).any())


def _says_lives(sheet: Sheet) -> bool:
    """As "Cycles to failure" does. "Odometer at failure" does not."""
    return "tofail" in headings.bare(sheet.end().heading)


def _may_be_assets(sheet: Sheet, own: Labels) -> bool:
    is_named = is_asset(sheet, own.column)
    if own.column is sheet.used.get("asset") or own.is_closed:
        return True
    if not is_named and (sheet.has_serial_numbers or _says_lives(sheet)):
        return False
    is_place = not is_named and headings.mentions(own.column.heading, headings.PLACE)
    if is_place and any(c.is_unique and holds_names(c) for c in sheet.spare):
        return own.is_rising  # Where nearly all have failed, any site passes for a history.
    is_alone = is_named and len(own.sizes) > 1 and not sheet.has_serial_numbers
    return is_alone or own.is_history or own.is_snapshots or own.is_rising


def _may_be_groups(sheet: Sheet, own: Labels) -> bool:
    is_named = headings.mentions(own.column.heading, headings.GROUP)
    if own.column is sheet.used.get("asset") or (_says_lives(sheet) and not is_named):
        return False
    return own.column is sheet.used.get("group") or own.is_groups


def _plain_history(sheet: Sheet, own: Labels) -> str | None:
    if sheet.is_dated:
        return _dated_history(sheet, own) if own.suspensions.any() and own.is_history else None
    if headings.mentions(sheet.end().heading, headings.BETWEEN):
        return "between_failures"
    return "running_total" if own.is_plainly_a_history else None


def _dated_history(sheet: Sheet, own: Labels) -> str:
    """The dates tell which: the rows of a running total share their asset's date in service."""
    starts = pd.Series(sheet.days("installed")).groupby(own.column.codes).nunique()
    return "running_total" if starts.max() == 1 else "between_failures"


def _as_history(sheet: Sheet, own: Labels) -> list[Answer]:
    if sheet.is_dated:
        way = _dated_history(sheet, own)
        ways = [way, "snapshots" if way == "running_total" else "outages"]
    else:
        is_monotonic = (own.steps >= 0).all() or (own.steps <= 0).all() or own.turns_back
        ways = ["running_total", "between_failures"]
        if not (is_monotonic or (own.suspensions.any() and own.is_history)):
            ways.reverse()
        if (own.steps == 0).all():  # A join has repeated the rows.
            ways.insert(0, "snapshots")
        elif not own.is_history:  # Mere readings outnumber the failures, and renewals seldom do.
            is_likely = is_monotonic and (own.is_snapshots or own.failed.mean() < 0.5)
            ways.insert(0 if is_likely else 2, "snapshots")
    answers = [Answer(MEANINGS[way], roles(asset=own.column) | {"repeats": way}) for way in ways]
    dated = histories.dates_of_rows(sheet, own.column.codes)
    for column in dated[:1]:  # The hours may be those of the job.
        words = f"{column.heading!r} dates each failure, and {sheet.end().heading!r} is no age"
        answers.append(Answer(words, roles(asset=own.column, removed=column)))
    return answers


def _as_groups(sheet: Sheet, own: Labels) -> list[Answer]:
    """Each answer says all that its kind would go on to ask."""
    name, size, mapped = own.column.heading, int(own.sizes.max()), roles(group=own.column)
    if own.sizes.min() == size == 2:
        words = f"each {name!r} is a pair of units that work together"
        return [Answer(words, {"kind": "pairs"} | mapped)]
    options = {"kind": "groups"} | mapped
    if own.suspensions.max() > 1:
        return [Answer(f"each {name!r} is a group of units that share a load", options)]
    words = f"each {name!r} is a group of {size} (or give the right number) that share a load"
    found = [Answer(words, options | {"units": size, "gaps": False})]
    if not sheet.is_dated and (own.steps < 0).any():
        words += ", and each time counts from the failure before"
        found.append(Answer(words, options | {"units": size, "gaps": True}))
    return found


def _of_one_asset(sheet: Sheet) -> str | None:
    """With no label to go by: spans that never overlap, or ages that rise with the dates."""
    if sheet.is_dated:
        starts, ends = np.sort(sheet.days("installed")), np.sort(ends_of(sheet))
        is_apart = sheet.size > 2 and (starts[1:] > ends[:-1]).all()
        return "outages" if is_apart and not sheet.has_serial_numbers else None
    is_meter = headings.mentions(sheet.end().heading, headings.METER)
    if sheet.has_serial_numbers or (_says_lives(sheet) and not is_meter):
        return None
    ages = ends_of(sheet)
    dated = histories.dates_of_rows(sheet, np.zeros(sheet.size))
    orders = [np.lexsort((ages, days)) for c in dated for days in dates.possible_days(c)]
    if is_meter and sheet.failed()[:-1].all():
        orders.append(np.arange(sheet.size))
    is_rising = any((np.diff(ages[order]) > 0).all() for order in orders)
    return "running_total" if is_rising and sheet.size > 3 else None
