"""Paired lives, checked and sorted by what happened first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cofail.estimation.fit import NO_FAILURES, ONE_RECORD
from cofail.numerics import checks
from cofail.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class PairData:
    """``times`` and ``failed`` have a row for each of the two units.

    A censored unit is known to have outlived its time, and is taken to have stayed in service.
    """

    times: Array
    failed: Array

    @classmethod
    def checked(
        cls,
        time1: ArrayLike,
        time2: ArrayLike,
        failed1: ArrayLike | None,
        failed2: ArrayLike | None,
    ) -> "PairData":
        given = {"time1": time1, "time2": time2, "failed1": failed1, "failed2": failed2}
        columns: list[Array] = []
        for name, values in given.items():
            if values is None and name.startswith("failed"):
                values = np.ones(len(columns[0]))
            column = np.atleast_1d(checks.floats(name, values))
            if column.ndim > 1 or (columns and len(column) != len(columns[0])):
                raise ValueError(
                    f"{name} must have one value for each pair, got shape {column.shape}"
                )
            if name.startswith("time"):
                checks.every(name, column, (column > 0) & (column < np.inf), "positive and finite")
            else:
                checks.every(name, column, (column == 0) | (column == 1), "True or False")
            columns.append(column)
        return cls(np.array(columns[:2]), np.array(columns[2:]) == 1)

    @cached_property
    def late_unit(self) -> Array:
        """0 or 1: the unit seen longer. At equal times a censored unit outlives a failed one."""
        first, second = self.times
        return np.where(first == second, self.failed[0], second > first).astype(int)

    @cached_property
    def early(self) -> Array:
        return self.times.min(axis=0)

    @cached_property
    def late(self) -> Array:
        return self.times.max(axis=0)

    @cached_property
    def early_failed(self) -> Array:
        return np.where(self.late_unit, self.failed[0], self.failed[1])

    @cached_property
    def late_failed(self) -> Array:
        return np.where(self.late_unit, self.failed[1], self.failed[0])

    @cached_property
    def tied(self) -> Array:
        return self.failed.all(axis=0) & (self.early == self.late)

    @cached_property
    def has_gap(self) -> Array:
        """One unit left observation while the other ran on, so it may have failed unseen."""
        return ~self.early_failed & (self.early < self.late)

    def obstacle(self) -> str | None:
        """Why no model can be fitted, if that is so."""
        if not self.failed.any():
            return NO_FAILURES
        if len(self.early) == 1:
            return ONE_RECORD
        if np.ptp(self.times) == 0:
            return "All times are equal, so they say nothing of how lives vary."
        return None
