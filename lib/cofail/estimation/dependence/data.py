"""Pairs and groups in one form: the failures that were seen in each, and when watching ended."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.dependence.grid import Grid
from cofail.estimation.dependence.ties import near_ties_joined
from cofail.estimation.forms import kind_of, unpacked
from cofail.estimation.groups.data import GroupData
from cofail.estimation.pairs.data import PairData
from cofail.numerics import checks
from cofail.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Sightings:
    """The groups of ``rows`` are numbers, which index ``count`` and ``lost``.

    Each stands for ``count`` like groups. One unit of a pair may have been ``lost`` from sight, at
    that time, while the other ran on; elsewhere that is nan. ``summary`` is that of the records.
    ``joined`` is the longest gap between two failures that has been made a tie.
    """

    rows: GroupData
    count: Array
    lost: Array
    grid: Grid
    summary: tuple[Any, ...] = ()
    joined: float = 0.0

    @classmethod
    def checked(cls, records: pd.DataFrame, resolution: float | None) -> "Sightings":
        if not isinstance(records, pd.DataFrame) or not {"time1", "group"} & set(records):
            raise TypeError("records must be a table as read_pairs or read_groups gives")
        given: PairData | GroupData
        if kind_of(records) == "pairs":
            given = PairData.checked(records)
            rows, count, lost = _of_pairs(given)
        else:
            columns = unpacked("groups", group=records, time=None, failed=None, units=None)
            given = GroupData.checked(**columns)
            rows, count, lost = _of_groups(given)
        if resolution is not None:
            resolution = checks.non_negative("resolution", resolution)
        rows, joined = near_ties_joined(rows, count[rows.group], resolution)
        if resolution is None:
            grid = Grid.shown_by(rows, count[rows.group])
        else:
            grid = Grid.regular(resolution)
        return cls(rows, count, lost, grid, given.summary, joined)

    @classmethod
    def of_rows(cls, rows: GroupData, grid: Grid) -> "Sightings":
        """Of groups that each stand for one, and were seen whole."""
        count = np.ones(rows.is_last.sum())
        return cls(rows, count, count * np.nan, grid)

    @cached_property
    def row_count(self) -> Array:
        return self.count[self.rows.group]

    @property
    def failures(self) -> float:
        return float(self.row_count @ self.rows.failed)

    @cached_property
    def last_to_fail(self) -> Array:
        """On the last row of a group that lost every unit, how many failed at that time; else 0."""
        rows, index = self.rows, np.arange(len(self.rows.time))
        first_of_tie = np.maximum.accumulate(np.where(rows.gap > 0, index, 0))
        return np.where(rows.failed & (rows.survivors == 1), index - first_of_tie + 1, 0)

    @property
    def ended_in_a_tie(self) -> int:
        """The groups whose last two or more units failed at the same time."""
        return int(self.row_count[self.last_to_fail > 1].sum())

    @property
    def other_ties(self) -> int:
        """The failures at the time of the one before, which other units outlived."""
        rows = self.rows
        ties = self.row_count @ (rows.failed & (rows.gap == 0))
        return int(ties - self.row_count @ np.maximum(self.last_to_fail - 1, 0))

    @property
    def proves_a_shock(self) -> bool:
        """With exact times, nothing else fails two units at once."""
        return self.grid.is_exact and self.ended_in_a_tie > 0

    def followed(self) -> GroupData:
        """The rows, with a pair watched until a unit was lost. Longer would favour survivors."""
        rows, lost = self.rows, self.lost[self.rows.group]
        is_seen = rows.failed & np.isnan(lost)
        return GroupData.sorted(rows.group, np.fmin(rows.time, lost), is_seen, rows.units)

    def observed(self, units: int, needed: int) -> pd.Series:
        """The Kaplan-Meier estimate for the groups of ``units`` that need ``needed``."""
        rows = self.followed()
        return rows.observed(units, needed, self.count[rows.group])


def _of_pairs(pairs: PairData) -> tuple[GroupData, Array, Array]:
    """Equal pairs are merged, as most are on a coarse grid."""
    columns = {
        "early": pairs.early,
        "late": pairs.late,
        "early_failed": pairs.early_failed,
        "late_failed": pairs.late_failed,
    }
    merged = pd.DataFrame(columns | {"count": pairs.count}).groupby(list(columns), as_index=False)
    early, late, early_failed, late_failed, count = (x.to_numpy() for _, x in merged.sum().items())
    numbers = np.arange(len(count))
    group = np.append(numbers[early_failed], numbers)
    time = np.append(early[early_failed], late)
    failed = np.append(early_failed[early_failed], late_failed)
    lost = np.where(~early_failed & (early < late), early, np.nan)
    return GroupData.sorted(group, time, failed, np.full(len(group), 2)), count, lost


def _of_groups(groups: GroupData) -> tuple[GroupData, Array, Array]:
    """Watching a group after its last unit has failed adds nothing."""
    numbers, kept = np.cumsum(groups.earlier_failures == 0) - 1, groups.survivors > 0
    rows = GroupData.sorted(
        numbers[kept], groups.time[kept], groups.failed[kept], groups.units[kept]
    )
    count = np.ones(groups.is_last.sum())
    return rows, count, count * np.nan
