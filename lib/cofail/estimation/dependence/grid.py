"""How exactly the times of failure are known, which decides what a tie can mean."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cofail.estimation.dependence.ties import inspections_that_would_tie
from cofail.estimation.groups.data import GroupData
from cofail.numerics.arrays import Array

# If chance alone would make a tie in fewer files than this share, the times count as exact.
_RARE = 0.05
# A grid is coarse if any two failures have the same time more often than this.
_COARSE = 0.01


@dataclass(frozen=True, eq=False)
class Grid:
    """A failure at one of the ``times`` came within its entry of ``steps`` before it.

    The other two fields are only of a grid that nobody stated. If it ``is_coarse``, inspections
    that were missed would make more ties than its steps explain. However fine the times look, each
    group may have had inspections at ages of its own, as far apart as the ``unseen_step``.
    """

    times: Array
    steps: Array
    is_coarse: bool = False
    unseen_step: float = 0.0

    @classmethod
    def regular(cls, step: float) -> "Grid":
        """A step of 0 says that the times are exact."""
        return cls(np.array([step]), np.array([step]))

    @classmethod
    def shown_by(cls, rows: GroupData, count: Array) -> "Grid":
        """Only a grid makes different groups share their times. ``count`` is that of each row.

        A step is the distance to the nearest other time, so the inspections may be uneven.
        """
        share_tied, couples_within = _coincidences(rows, count) if rows.ties else (0.0, 0.0)
        unseen_step = inspections_that_would_tie(rows, count)
        if share_tied * couples_within < _RARE:
            return replace(cls.regular(0.0), unseen_step=unseen_step)
        times = np.unique(rows.time[rows.failed])
        before = np.diff(times, prepend=0)
        steps = np.minimum(before, np.append(before[1:], np.inf))
        return cls(times, steps, share_tied > _COARSE, unseen_step)

    @property
    def is_in_doubt(self) -> bool:
        """Whether inspections that we do not know of could have made the ties."""
        return self.is_coarse or self.unseen_step > 0

    @property
    def is_exact(self) -> bool:
        return not self.steps.any()

    def step_at(self, t: Array) -> Array:
        return np.minimum(self.steps[self._next(t)], t)

    def recorded(self, t: Array) -> Array:
        """The time at which a failure at ``t`` would have been found."""
        if self.is_exact:
            return t
        later, step = self.times[self._next(t)], self.steps[self._next(t)]
        return later - step * np.floor((later - t) / step)

    def _next(self, t: Array) -> Array:
        return np.minimum(np.searchsorted(self.times, t), len(self.times) - 1)


def _coincidences(rows: GroupData, count: Array) -> tuple[float, float]:
    """How often two failures in different groups tie, and how many couples lie within a group."""
    columns = {"group": rows.group, "time": rows.time, "count": count}
    failures = pd.DataFrame(columns)[rows.failed]

    def couples(*alike: str) -> float:
        """Of two failures in one group, counting a failure with itself."""
        sizes = failures.groupby(list(alike))["count"].agg(["size", "first"])
        return float(sizes["first"] @ sizes["size"] ** 2.0)

    total = float(failures["count"].sum())
    at_one_time = float((failures.groupby("time")["count"].sum() ** 2.0).sum())
    between = total**2 - couples("group")
    tied = at_one_time - couples("group", "time")
    return tied / max(between, 1), (couples("group") - total) / 2
