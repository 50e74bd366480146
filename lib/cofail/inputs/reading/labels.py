"""How the labels of a column recur: as an asset's do, as snapshots do, or as a group's do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import bdtr, gammaln

from cofail.estimation.causes.predictors import SIGNIFICANT
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings, marks
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.reading.times import holds_dates
from cofail.numerics.arrays import Array


@dataclass(frozen=True)
class Labels:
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
    def is_closed(self) -> bool:
        """Every label has failures and then its one closing row, as lots or sites hardly would."""
        has_several = len(self.sizes) > 1 and 2 * len(self.sizes) < len(self.ends)
        return has_several and bool(self.suspensions.all()) and self.is_history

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
        """Many labels, most with the same few rows; or with a few, under a heading such as Skid."""
        is_named = headings.mentions(self.column.heading, headings.GROUP)
        size = self.sizes.max()
        is_even = np.median(self.sizes) == size and np.sum(self.sizes == size) > size
        is_many = is_even or (is_named and len(self.sizes) > size)
        return bool(is_many) or self.is_unfilled or headings.bare(self.column.heading) == "group"

    @property
    def is_unfilled(self) -> bool:
        """Under a heading such as Skid, each label is written once, with empty cells below it."""
        is_blank = self.column.is_blank
        is_named = headings.mentions(self.column.heading, headings.GROUP)
        return is_named and not is_blank[0] and 1 < len(self.sizes) - 1 == np.sum(~is_blank)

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


def ends_of(sheet: Sheet) -> Array:
    if sheet.is_dated:
        return np.nan_to_num(sheet.days("removed"), nan=np.finfo(float).max)
    return sheet.numbers("time")


def holds_names(column: Column) -> bool:
    others = (headings.TRAIT, headings.REMARK, headings.STATUS)
    if any(headings.mentions(column.heading, pattern) for pattern in others):
        return False
    if any(headings.is_plain(column.heading, role) for role in ("time", "cause")):
        return False
    is_measured = holds_dates(column) or (column.amounts is not None and not column.is_whole)
    return not (is_measured or column.is_blank.any() or marks.is_flag(column))


def is_asset(sheet: Sheet, column: Column) -> bool:
    return column is sheet.used.get("asset") or headings.names_units(column.heading)


def recurring_labels(sheet: Sheet) -> list[Labels]:
    """The columns of labels in which most rows share theirs, or any do under an asset's heading."""
    stated = [sheet.used[role] for role in ("asset", "group") if role in sheet.used]
    ends, failed, found = ends_of(sheet), sheet.failed(), []
    for column in stated or sheet.spare:
        own = Labels(column, ends, failed)
        if column.is_unique:
            continue
        is_mostly_shared = 2 * np.sum(own.sizes == 1) < sheet.size and len(own.sizes) > 1
        is_label = is_asset(sheet, column) or (is_mostly_shared and holds_names(column))
        if is_label or own.is_closed or own.is_unfilled:
            found.append(own)
    return sorted(found, key=lambda own: -len(own.sizes))
