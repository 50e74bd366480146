"""Proposes what a row is: a separate unit, part of an asset's history, or a member of a group."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import bdtr, gammaln

from cofail.estimation.causes.predictors import SIGNIFICANT
from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, marks
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, ignoring, roles, the_one
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.reading.times import holds_dates
from cofail.numerics.arrays import Array

MEANINGS = {
    "running_total": "the ages are running totals of repaired assets",
    "between_failures": "each row is the time since an asset's last repair",
    "snapshots": "the rows are repeated readings of the same units",
    "outages": "each row is the start and end of an outage",
}
_SEPARATE = Answer("each row is a separate, independent unit", {"kind": "causes", "repeats": "no"})


@dataclass(frozen=True)
class _Labels:
    """How the values of a column recur. ``ends`` orders the rows by age or date."""

    column: Column
    ends: Array
    failed: Array

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.column.codes)

    @cached_property
    def suspensions(self) -> Array:
        return np.bincount(self.column.codes, ~self.failed)

    @cached_property
    def _is_oldest(self) -> Array:
        oldest = np.full(len(self.sizes), -np.inf)
        np.fmax.at(oldest, self.column.codes, self.ends)
        return self.ends == oldest[self.column.codes]

    @property
    def is_history(self) -> bool:
        """At most one closing row for each label, and that the oldest."""
        return self.suspensions.max() <= 1 and bool(self._is_oldest[~self.failed].all())

    @property
    def is_snapshots(self) -> bool:
        """Some label is seen working and then fails, and none is seen working after a failure."""
        codes = self.column.codes
        first_failure = np.full(len(self.sizes), np.inf)
        np.fmin.at(first_failure, codes[self.failed], self.ends[self.failed])
        has_failed = np.isfinite(first_failure)
        is_before = self.ends < first_failure[codes]
        is_repeated = self.suspensions.max() > 1 and self.suspensions[has_failed].any()
        return bool(is_repeated and is_before[~self.failed].all())

    @property
    def is_groups(self) -> bool:
        """Many labels with the same few rows each; or with a few, under a heading such as Skid."""
        is_named = headings.mentions(self.column.heading, headings.GROUP)
        is_even = self.sizes.min() == self.sizes.max()
        is_many = len(self.sizes) > self.sizes.max() and (is_even or is_named)
        return bool(is_many) or headings.bare(self.column.heading) == "group"

    @cached_property
    def steps(self) -> Array:
        """From each row to its label's next one in the file."""
        return pd.Series(self.ends).groupby(self.column.codes).diff().dropna().to_numpy()

    @property
    def is_rising(self) -> bool:
        """As meters do down the file, for each label, and not because the file is sorted by age."""
        if self.turns_back:  # Then the next label's ages must start again too.
            to_next_label = np.diff(self.ends)[np.diff(self.column.codes) != 0]
            return bool(np.median(to_next_label) * np.median(self.steps) < 0)
        return bool((self.steps >= 0).all() and (np.diff(self.ends) < 0).any())

    @property
    def turns_back(self) -> bool:
        """Whether the ages run one way far more often than shuffled rows would, but not always."""
        fewer, more = sorted([np.sum(self.steps < 0), np.sum(self.steps > 0)])
        return bool(fewer and 2 * bdtr(fewer, fewer + more, 0.5) < SIGNIFICANT)

    @property
    def is_plainly_a_history(self) -> bool:
        """Separate lives would seldom rise, and each time close with the longest, by chance."""
        if not self.is_history or self.is_groups or not (self.steps >= 0).all():
            return False
        closed = self.sizes[self.suspensions > 0]
        is_sorted = (np.diff(self.ends) >= 0).all()  # Then to rise says nothing.
        log_chance = -np.sum(np.log(closed) if is_sorted else gammaln(closed + 1))
        return bool(log_chance < np.log(SIGNIFICANT))


def rows(sheet: Sheet) -> Options:
    """Taken as separate units if no label recurs as an asset's or a group's does."""
    repeats = sheet.reading.repeats
    if sheet.is_dated and "installed" not in sheet.used:
        return _asset(sheet) or _log(sheet)
    if repeats:
        return {} if repeats == "no" else _asset(sheet)
    if _cannot_recur(sheet):
        return {"repeats": "no"}

    recurring = _recurring(sheet)
    assets = [own for own in recurring if _may_be_assets(sheet, own)]
    groups = [own for own in recurring if _may_be_groups(sheet, own)]
    named = [own for own in assets if _is_named(sheet, own.column)]
    if len(named) == 1 and not groups and (plain := _plain_history(sheet, named[0])):
        return roles(asset=named[0].column) | {"repeats": plain}
    if groups or assets:
        raise _question(sheet, groups[:1], (named or assets)[:2])
    if "asset" not in sheet.used and (way := _of_one_asset(sheet)):
        options = {"repeats": way} | ignoring(*(own.column for own in recurring))
        answers = [Answer(f"{MEANINGS[way]}, and all are of one asset", options), _SEPARATE]
        raise Open("rows", "What is a row? Each follows the one before.", answers)
    return {"repeats": "no"}


def _log(sheet: Sheet) -> Options:
    """Dates with no start are a history. What is open is whether its other jobs renew an asset."""
    if sheet.reading.repeats in ("running_total", "snapshots"):
        return {}
    if sheet.reading.repeats:
        raise sheet.error("no column 'time', and no column 'installed' with dates; name one")
    own = _Labels(sheet.used.get("asset") or sheet.end(), _ends(sheet), sheet.failed())
    if own.failed.all() or ("asset" in sheet.used and own.is_history):
        return {"repeats": "running_total"}
    answers = [
        Answer("the other rows only show that it was working", {"repeats": "snapshots"}),
        Answer("each row makes it as good as new", {"repeats": "running_total"}),
    ]
    raise Open("rows", "What do the rows that are no failures do to an asset?", answers)


def _question(sheet: Sheet, groups: list[_Labels], assets: list[_Labels]) -> Open:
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


def _ends(sheet: Sheet) -> Array:
    if sheet.is_dated:
        return np.nan_to_num(sheet.days("removed"), nan=np.finfo(float).max)
    return sheet.numbers("time")


def _is_named(sheet: Sheet, column: Column) -> bool:
    return column is sheet.used.get("asset") or headings.names_units(column.heading)


def _recurring(sheet: Sheet) -> list[_Labels]:
    """The columns of labels in which most rows share theirs, or any do under an asset's heading."""
    stated = [sheet.used[role] for role in ("asset", "group") if role in sheet.used]
    ends, failed, found = _ends(sheet), sheet.failed(), []
    for column in stated or sheet.spare:
        own = _Labels(column, ends, failed)
        if column.is_unique:
            continue
        is_mostly_shared = 2 * np.sum(own.sizes == 1) < sheet.size and len(own.sizes) > 1
        if _is_named(sheet, column) or (is_mostly_shared and _holds_names(column)):
            found.append(own)
    return sorted(found, key=lambda own: -len(own.sizes))


def _holds_names(column: Column) -> bool:
    others = (headings.TRAIT, headings.REMARK, headings.STATUS)
    if any(headings.mentions(column.heading, pattern) for pattern in others):
        return False
    if any(headings.is_plain(column.heading, role) for role in ("time", "cause")):
        return False
    is_measured = holds_dates(column) or (column.amounts is not None and not column.is_whole)
    return not (is_measured or column.is_blank.any() or marks.is_flag(column))


def _has_serial_numbers(sheet: Sheet) -> bool:
    """A bare "ID" may only number the rows."""
    columns = [c for c in sheet.spare if c.is_unique and headings.bare(c.heading) != "id"]
    return any(headings.names_units(column.heading) for column in columns)


def _says_lives(sheet: Sheet) -> bool:
    """As "Cycles to failure" does. "Odometer at failure" does not."""
    return "tofail" in headings.bare(sheet.end().heading)


def _may_be_assets(sheet: Sheet, own: _Labels) -> bool:
    is_named = _is_named(sheet, own.column)
    if own.column is sheet.used.get("asset"):
        return True
    if not is_named and (_has_serial_numbers(sheet) or _says_lives(sheet)):
        return False
    is_alone = is_named and len(own.sizes) > 1 and not _has_serial_numbers(sheet)
    return is_alone or own.is_history or own.is_snapshots or own.is_rising


def _may_be_groups(sheet: Sheet, own: _Labels) -> bool:
    is_named = headings.mentions(own.column.heading, headings.GROUP)
    if own.column is sheet.used.get("asset") or (_says_lives(sheet) and not is_named):
        return False
    return own.column is sheet.used.get("group") or own.is_groups


def _plain_history(sheet: Sheet, own: _Labels) -> str | None:
    if sheet.is_dated:
        return _dated_history(sheet, own) if own.suspensions.any() and own.is_history else None
    if headings.mentions(sheet.end().heading, headings.BETWEEN):
        return "between_failures"
    return "running_total" if own.is_plainly_a_history else None


def _dated_history(sheet: Sheet, own: _Labels) -> str:
    """The dates tell which: the rows of a running total share their asset's date in service."""
    starts = pd.Series(sheet.days("installed")).groupby(own.column.codes).nunique()
    return "running_total" if starts.max() == 1 else "between_failures"


def _as_history(sheet: Sheet, own: _Labels) -> list[Answer]:
    if sheet.is_dated:
        way = _dated_history(sheet, own)
        ways = [way, "snapshots" if way == "running_total" else "outages"]
    else:
        is_monotonic = (own.steps >= 0).all() or (own.steps <= 0).all() or own.turns_back
        ways = ["running_total", "between_failures"]
        if not (is_monotonic or (own.suspensions.any() and own.is_history)):
            ways.reverse()
        if not own.is_history:  # Mere readings outnumber the failures, and renewals seldom do.
            is_likely = is_monotonic and (own.is_snapshots or own.failed.mean() < 0.5)
            ways.insert(0 if is_likely else 2, "snapshots")
    answers = [Answer(MEANINGS[way], roles(asset=own.column) | {"repeats": way}) for way in ways]
    for column in _row_dates(sheet, own.column.codes)[:1]:  # The hours may be those of the job.
        words = f"{column.heading!r} dates each failure, and {sheet.end().heading!r} is no age"
        answers.append(Answer(words, roles(asset=own.column, removed=column)))
    return answers


def _as_groups(sheet: Sheet, own: _Labels) -> list[Answer]:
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
    """With no label to go by: spans that never overlap, or a running total by its heading."""
    if sheet.is_dated:
        starts, ends = np.sort(sheet.days("installed")), np.sort(_ends(sheet))
        is_apart = sheet.size > 2 and (starts[1:] > ends[:-1]).all()
        return "outages" if is_apart and not _has_serial_numbers(sheet) else None
    is_total = headings.mentions(sheet.end().heading, headings.CUMULATIVE)
    is_rising = (np.diff(_ends(sheet)) >= 0).all() and sheet.failed()[:-1].all()
    return "running_total" if is_total and is_rising and not _has_serial_numbers(sheet) else None


def _asset(sheet: Sheet) -> Options:
    """The rows are a history. Its heading names the asset, or else there is one, or we ask."""
    if "asset" in sheet.used:
        return {}
    columns = [own.column for own in _recurring(sheet)]
    named = [column for column in sheet.spare if headings.names_units(column.heading)]
    named = [column for column in named if column in columns] or named
    if len(named) == 1 and named[0] in columns:
        return roles(asset=named[0])
    if not (columns := list(dict.fromkeys([*named, *columns]))):
        return {}
    answers = [Answer(f"{c.heading!r} names it", roles(asset=c)) for c in columns[:MOST_OFFERED]]
    answers.append(Answer("all the rows are of one asset", ignoring(*columns)))
    raise Open("asset", "Which column names the asset?", answers)


def row_dates(sheet: Sheet) -> Options:
    """In a history of ages, the one date that changes from row to row gives their order."""
    if sheet.reading.repeats == "no" or "order" in sheet.used:
        return {}
    assets = sheet.used["asset"].codes if "asset" in sheet.used else np.zeros(sheet.size)
    return the_one(sheet, "date", _row_dates(sheet, assets)[:1], "the date of each row")


def _row_dates(sheet: Sheet, assets: Array) -> list[Column]:
    return [
        column
        for column in ([] if sheet.is_dated else sheet.spare)
        if dates.possible_days(column)
        and not column.is_gap[sheet.failed()].any()
        and pd.Series(column.codes).groupby(assets).nunique().max() > 1
    ]


def reused_tags(sheet: Sheet) -> Options:
    """Running totals are sorted by age. That would merge two assets, or two meters, of one tag."""
    is_open = sheet.used.keys().isdisjoint({"site", "order", "removed"})
    if sheet.reading.repeats != "running_total" or "asset" not in sheet.used or not is_open:
        return {}
    own = _Labels(sheet.used["asset"], _ends(sheet), sheet.failed())
    turns_back = own.turns_back and "date" not in sheet.used
    answers = []
    for column in filter(_holds_names, sheet.spare if turns_back or not own.is_history else []):
        codes, pairs = pd.factorize(own.column.codes * len(column.values) + column.codes)
        apart = replace(own, column=replace(own.column, codes=codes))
        is_closed = apart.suspensions.all() or (turns_back and not apart.suspensions.any())
        if len(own.sizes) < len(pairs) < sheet.size and apart.is_history and is_closed:
            words = f"a tag names another asset at each {column.heading!r}"
            answers.append(Answer(words, roles(site=column)))
    if not answers and not turns_back:
        return {}
    ages = sheet.end()
    answers.append(Answer("each tag has one asset and one meter", roles(time=ages, order=ages)))
    question = (
        f"The ages of some {own.column.heading!r} start again. Is the tag used twice? If a meter "
        "was replaced, give the new one a tag of its own."
    )
    raise Open("tags", question, answers[-MOST_OFFERED:])


def group(sheet: Sheet) -> Options:
    """The rows are members of pairs or groups. Which column says whose?"""
    if "group" in sheet.used:
        return {"repeats": "no"}  # With that said, `kind` alone can make them separate units.
    shared = [c for c in sheet.spare if not c.is_unique and _holds_names(c)]
    named = sheet.plain("group") or sheet.plain("system")
    named = named or [c for c in shared if headings.mentions(c.heading, headings.GROUP)]
    if named:
        return the_one(sheet, "group", named, "the group")
    if not shared:
        raise sheet.error("no column 'group'; name it in `columns`")
    shared.sort(key=lambda column: -len(column.values))
    answers = [Answer(f"it is {c.heading!r}", roles(group=c)) for c in shared[:MOST_OFFERED]]
    raise Open("group", "Which column names the group?", answers)


def position(sheet: Sheet) -> Options:
    """A column such as A or B, which each pair has once, says which unit is the first."""
    pairs = sheet.used["group"].codes
    columns = [
        column
        for column in sheet.spare
        if len(column.values) == 2 and len(pd.unique(2 * pairs + column.codes)) == sheet.size
    ]
    return the_one(sheet, "position", columns[:1], "the place in the pair")


def group_size(sheet: Sheet) -> Options:
    """Several survivors show a row for each unit. A row for each failure needs the size."""
    if "units" in sheet.used or sheet.reading.units:
        return {}
    own = _Labels(sheet.used["group"], _ends(sheet), sheet.failed())
    if own.suspensions.max() > 1:
        return {}
    size = int(own.sizes.max())
    words = f"a group has {size}, as the fullest has rows (or give the right number)"
    raise Open("units", "How many units does a group have?", [Answer(words, {"units": size})])


def gaps(sheet: Sheet) -> Options:
    """Times are ages if they rise within each group, or if each unit has a row."""
    if sheet.reading.gaps is not None:
        return {}
    own = _Labels(sheet.used["group"], _ends(sheet), sheet.failed())
    order = sheet.numbers("order") if "order" in sheet.used else np.arange(sheet.size)
    in_order = np.argsort(order, kind="stable")
    falls = pd.Series(own.ends[in_order]).groupby(own.column.codes[in_order]).diff() < 0
    if sheet.is_dated or own.suspensions.max() > 1 or not falls.any():
        return {"gaps": False}
    answers = [
        Answer("the times count from the group's start", {"gaps": False}),
        Answer("each time counts from the failure before", {"gaps": True}),
    ]
    is_headed = headings.mentions(sheet.end().heading, headings.BETWEEN)
    if is_headed or "order" in sheet.used or "units" in sheet.used:
        answers.reverse()
    raise Open("gaps", "The times of a group do not rise. From when do they count?", answers)
