"""What the rows would mean if a column named their asset, and how plain that is."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cofail.inputs.record_checks import unread
from cofail.inputs.record_checks.histories import BETWEEN, OUTAGES, RUNNING, SNAPSHOTS, Log
from cofail.inputs.record_checks.recurrence import Ages, Recurrence
from cofail.inputs.records import status
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet
from cofail.numerics.arrays import Array

# Log odds against chance. With them a label is read unasked, or else is worth a question.
PLAIN, _TELLING, _SOME = math.log(1e4), math.log(500), math.log(8)
NAMED = 1e9
# Assets are plainly down for less than the first share of the time; lives fill the second.
_MOST_DOWN, _LEAST_UP = 0.25, 0.75
_MOST_DATES, _MOST_PAIRED = 50_000, 20_000
_INSTALLATION = re.compile("install|service|commission|설치|장착|가동|사용")


@dataclass(frozen=True)
class Guess:
    """``column`` is None where all the rows would be of one asset. The greatest ``weight`` wins."""

    column: Column | None
    log: Log
    repeats: str
    is_plain: bool
    weight: float = 0.0


def may_name_assets(column: Column) -> bool:
    if len(column.values) > 0.95 * len(column.codes) or dates.holds_dates(column):
        return False
    if column.is_blank.any() or unread.is_named(column, headings.REMARK):
        return False
    sample = column.with_values(column.values[:50]).spelled(".")
    return not (sample[~np.isnan(sample)] % 1).any()


def is_named_as_asset(column: Column) -> bool:
    is_other = unread.is_named(column, headings.NOT_AN_ASSET)
    return unread.is_named(column, headings.ASSET) and not is_other


class Judge:
    """``base`` has all the rows as one asset's."""

    def __init__(self, sheet: Sheet, base: Log) -> None:
        self.sheet, self.base = sheet, base
        entry = base.rows.entry if "entry" in base.rows and not base.calendar else pd.Series(0.0)
        # Where all records begin at one age, what matters is the time since then.
        since = base.rows.time - entry.min()
        self.ages = Ages(since.to_numpy(), base.rows.cause.notna().to_numpy())

    def log_of(self, column: Column | None) -> Log:
        if column is None:
            return self.base
        codes, names = column.distinct_labels
        log = replace(self.base, assets=codes, names=names)
        if log.calendar and self._is_named(column):
            log = _by_generation(log)
        if not self._is_named(column) and len(codes) >= _MOST_PAIRED:
            return log
        return self._by_run(self._by_site(column, log))

    def _by_run(self, log: Log) -> Log:
        """A tag whose meter starts again after each closing row has held an asset for each."""
        if log.calendar or not len(log.names) < np.sum(~self.ages.failed) <= len(log.assets) / 2:
            return log
        for direction in (1, -1):  # Some logs have the newest first.
            place = np.argsort(log.assets, kind="stable")[::direction]
            is_new = np.diff(log.assets[place], prepend=-1) != 0
            falls = (np.diff(self.ages.time[place], prepend=0) < 0) & ~is_new
            codes = np.empty(len(place), int)
            codes[place] = np.cumsum(is_new | falls) - 1
            is_after_closing = not np.roll(self.ages.failed[place], 1)[falls].any()
            if falls.any() and is_after_closing and Recurrence(self.ages, codes).is_closed:
                tags = pd.Series(log.names[log.assets[place][is_new | falls]])
                order = (tags.groupby(tags).cumcount() + 1).astype(str)
                return replace(log, assets=codes, names=(tags + " #" + order).to_numpy(object))
        return log

    def _by_site(self, column: Column, log: Log) -> Log:
        """A tag with several closing rows may be one asset's at each of several sites."""
        closings = np.sum(~self.ages.failed)
        if not len(log.names) < closings <= len(log.assets) / 2:
            return log
        for site in filter(None, [self.sheet.used.get("population"), *self.sheet.unread]):
            is_enough = closings / len(log.names) <= len(site.values) <= closings
            if site is column or not is_enough or not may_name_assets(site):
                continue
            if Recurrence(self.ages, (apart := at_each_site(log, site)).assets).is_closed:
                return apart
        return log

    def _is_named(self, column: Column) -> bool:
        return self._is_mapped(column) or is_named_as_asset(column)

    def of(self, column: Column | None, rivals: int) -> Guess | None:
        """``rivals`` columns are being tried, and chance has as many tries."""
        log = self.log_of(column)
        is_named = column is not None and self._is_named(column)
        seen = Recurrence(self.ages, log.assets)
        if seen.sizes.max() < 2 or (len(seen.sizes) == 1 and column and not is_named):
            return None
        if log.has_no_start:
            return Guess(column, log, RUNNING, is_named, len(seen.sizes))
        if log.calendar and not shares_one_start(log):
            return self._of_spans(column, log, is_named)
        if "entry" in log.rows and not is_unbroken(log):
            return None
        if column is None:
            return self._of_one(seen)
        order = seen.order()
        if self._days is not None:
            log = replace(log, order=self._days)
        evidence = self._structure(seen, order) - math.log(rivals)
        is_by_outcome = seen.parts_the_outcomes and not is_named
        if seen.is_snapshots and is_by_outcome and np.sum(seen.sizes > 1) <= status.MOST_CODES:
            return None  # The suspensions share a few fillers.
        if seen.is_snapshots and evidence > (_SOME if is_named else _TELLING):
            kind = SNAPSHOTS
            is_plain = seen.pattern > (_SOME if is_named else PLAIN) and not is_by_outcome
        elif (found := self._of_totals(column, seen, order, evidence, rivals)) is not None:
            kind, is_plain = RUNNING, found
        else:
            is_in_runs = np.count_nonzero(np.diff(seen.codes)) < len(seen.sizes) > 2
            is_quiet = order < _SOME and (is_named or (is_in_runs and seen.is_history_in_file))
            return Guess(column, log, BETWEEN, False, -1.0) if is_quiet else None
        is_plain = is_plain and ("count" not in log.rows or seen.pattern > PLAIN)
        return Guess(column, log, kind, is_plain, evidence + NAMED * is_named)

    def _is_mapped(self, column: Column) -> bool:
        return column is self.sheet.used.get("asset")

    def _structure(self, seen: Recurrence, order: float) -> float:
        """The evidence that the labels were not dealt at random. They may still be lots."""
        labels, calendar = len(seen.sizes), self.base.calendar
        evidence = seen.pattern + math.log(labels) * seen.is_closed
        evidence += order * (self.ages.runs > 1)  # In a file sorted by age, all labels rise.
        if calendar and np.ptp(calendar.start) > 0:
            evidence += len(seen.codes) - labels
        if self._days is not None and self._runs_by_date > labels:
            evidence += seen.order(self._days)
        return evidence

    def _of_totals(
        self, column: Column, seen: Recurrence, order: float, evidence: float, rivals: int
    ) -> bool | None:
        """Whether running totals are plain, or only likely; None if they are neither.

        Lots that were sorted, or stopped with one survivor each, have the structure of histories.
        What tells them apart is how the ages lie within each label.
        """
        is_named = self._is_named(column)
        is_structured = evidence > (_SOME if is_named else _TELLING)
        is_sorted = bool(order) and self.ages.runs == 1
        if is_sorted and np.count_nonzero(np.diff(seen.codes)) < len(seen.sizes) > 1:
            return None  # The labels are classes of age.
        if seen.has_twins and not self._is_mapped(column):
            return None
        spread = seen.regularity
        if is_structured or (seen.is_history and (is_named or is_sorted)):
            spread += seen.likelihood_ratio
        is_lot = self._has_serials or unread.is_named(column, headings.NOT_AN_ASSET)
        if (is_lot or seen.ends_with_its_last_failure) and not self._is_mapped(column):
            return False if spread > (3 if is_structured else _TELLING) else None
        is_orderly = seen.is_history or self._has_renewals
        if is_structured:
            is_unsortable = order > _SOME and self.ages.runs > len(seen.sizes)
            doubted = -2.5 if is_orderly or is_named or is_unsortable else 1
            read = -1.5 if seen.is_closed or is_unsortable else 0 if is_named else 6
            if len(seen.sizes) > 2 and np.ptp(seen.sizes) == 0:  # as in a planned test
                doubted, read = doubted + 1.5, read + (4 if is_named else 7)
            elif seen.is_closed and (is_named or seen.pattern > _TELLING):
                doubted = -math.inf  # A log that begins late has its ages bunched, as lives are.
        elif is_named:
            doubted, read = (-1, 1) if order > _SOME else (2.5, 6)
        else:
            doubted = 2.5 + math.log(rivals) if is_sorted and seen.is_history else 5
            read = math.inf
        return bool(is_orderly and spread > read) if spread > doubted else None

    def _of_one(self, seen: Recurrence) -> Guess | None:
        """A file with no labels, whose ages rise."""
        if not seen.is_history or seen.order() < _TELLING:
            return None
        heading = self.sheet.life_end.heading
        is_total = re.search("cum|running total|meter|누적", heading.casefold())
        is_likely = seen.likelihood_ratio > (0 if is_total else 3.5)
        return Guess(None, self.base, RUNNING, False) if is_likely else None

    def _of_spans(self, column: Column | None, log: Log, is_named: bool) -> Guess | None:
        """Dated rows that follow each other: end to end they are lives, and apart outages."""
        assert log.calendar
        place = np.lexsort((log.calendar.start, log.assets))
        start, span = log.calendar.start[place], self.ages.time[place]
        follows = np.diff(log.assets[place]) == 0
        gaps = (start[1:] - (start + span)[:-1])[follows]
        is_apart = len(gaps) >= 3 and bool(np.mean(gaps >= 0) >= 0.9)
        busy = span[:-1][follows].sum() / max(np.diff(start)[follows].sum(), 1e-300)
        is_installed = bool(_INSTALLATION.search(self.sheet.used["installed"].heading.casefold()))
        if column is None:
            is_brief = np.median(span) < 0.01 * np.ptp(start) and self.ages.failed.all()
            is_likely = (is_apart and busy < _LEAST_UP) or (is_brief and len(span) > 3)
            return Guess(None, log, OUTAGES, False) if is_likely and not is_installed else None
        # Rows that overlap are of different assets, and labels dealt at random would mix them.
        shares = np.bincount(log.assets) / len(span)
        avoided = self._overlaps * (shares @ shares) * (np.mean(gaps < 0) < 0.02)
        if not is_apart or not (is_named or avoided > _TELLING or (avoided and not is_installed)):
            return None
        if busy >= _LEAST_UP or (is_installed and not (is_named and busy < _MOST_DOWN)):
            return Guess(column, log, BETWEEN, False, -1.0)
        is_plain = is_named and not is_installed and busy < _MOST_DOWN
        is_plain = bool(is_plain and np.mean(self.ages.failed) > 0.5)
        return Guess(column, log, OUTAGES, is_plain, avoided + NAMED * is_named)

    @cached_property
    def _overlaps(self) -> int:
        """The pairs of dated rows that share some time."""
        assert self.base.calendar
        start = self.base.calendar.start
        apart = np.searchsorted(np.sort(start + self.ages.time), start, "right").sum()
        return max(len(start) * (len(start) - 1) // 2 - int(apart), 0)

    @cached_property
    def _days(self) -> Array | None:
        """The dates of rows that have ages, if a column has them."""
        few = [c for c in self.sheet.unread if len(c.values) <= _MOST_DATES]
        dated = (days for column in few for days in dates.possible_days(column))
        known = (days for days in dated if not np.isnan(days).any() and np.ptp(days) > 0)
        return None if self.base.calendar else next(known, None)

    @cached_property
    def _runs_by_date(self) -> int:
        order = np.lexsort((self.ages.time, self._days))  # type: ignore[arg-type]
        return Ages(self.ages.time[order], self.ages.failed[order]).runs

    @cached_property
    def _has_serials(self) -> bool:
        """Whether each row has a unit's number of its own."""
        named = (c for c in self.sheet.unread if unread.is_named(c, headings.OF_A_UNIT))
        return any(len(column.values) == len(column.codes) for column in named)

    @cached_property
    def _has_renewals(self) -> bool:
        """Whether the rows that are no failures are planned work, and so no mere readings."""
        column = self.sheet.used.get("failed")
        return column is not None and status.has_planned_work(column)


def at_each_site(log: Log, site: Column) -> Log:
    """With a separate asset for each tag at each label of ``site``."""
    places, names = site.distinct_labels
    codes, both = pd.factorize(places * len(log.names) + log.assets)
    tags = names[both // len(log.names)] + " " + log.names[both % len(log.names)]
    return replace(log, assets=codes, names=tags)


def shares_one_start(log: Log) -> bool:
    assert log.calendar
    start = np.zeros(len(log.names))
    start[log.assets] = log.calendar.start
    return bool((start[log.assets] == log.calendar.start).all())


def _by_generation(log: Log) -> Log:
    """A tag whose rows share a few dates in service has held an asset from each."""
    assert log.calendar
    codes, both = pd.factorize(log.assets + 1j * log.calendar.start)
    if not len(log.names) < len(both) <= len(codes) / 2:
        return log
    tags = pd.Series(log.names[both.real.astype(int)])
    order = pd.Series(both.imag).groupby(tags).rank().astype(int).astype(str)
    # Each was out of service by the day that the next went in.
    starts = pd.Series(both.imag).sort_values()
    replaced = starts.groupby(tags).shift(-1).sort_index().to_numpy()[codes]
    if (log.calendar.start + log.rows.time > replaced).any():
        return log
    calendar = replace(log.calendar, retired=np.fmin(log.calendar.retired, replaced))
    return replace(
        log, calendar=calendar, assets=codes, names=(tags + " #" + order).to_numpy(object)
    )


def is_unbroken(log: Log) -> bool:
    """Each asset has one age at entry, or each of its rows enters where the one before ended."""
    rows = log.rows.iloc[np.lexsort((log.rows.time, log.assets))]
    follows, entry = np.diff(np.sort(log.assets)) == 0, rows.entry.to_numpy()
    is_joined = (entry[1:] == entry[:-1]) | (entry[1:] == rows.time.to_numpy()[:-1])
    return bool(is_joined[follows].all())
