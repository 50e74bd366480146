"""Every course that a group's life may have taken, given what was seen of it.

A course has exact times, and says whether a shock ended it. Three things can be unseen: whether the
last unit to fail met a shock, when a unit that was lost from sight failed, and where a failure lies
between two inspections. A group's likelihood is the weighted sum of those of its courses.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from cofail.estimation.dependence.data import Sightings
from cofail.estimation.groups.data import GroupData
from cofail.numerics.arrays import Array
from cofail.numerics.tanh_sinh import tanh_sinh

_NODES, _, _WEIGHTS = tanh_sinh(1 / 6, reach=2.5)
# A lattice rule of Korobov's, whose points spread several failures evenly over their steps.
_POINTS, _STRIDE = 29, 7
# The middle stands for a whole step that is under these shares of the age, and of the time since
# the failure before. A heavy load makes much of that time.
_FINE, _FINE_IN_A_GAP = 0.02, 0.2


@dataclass(frozen=True, eq=False)
class Courses:
    """``group``, ``length``, ``log_weight`` and ``is_shocked`` have an entry for each course.

    The others have a row for each failure or end, with those of a course together and in order.
    The shock that ends a course is its last row, which is not a unit's own failure.
    """

    group: Array
    length: Array
    log_weight: Array
    is_shocked: Array
    time: Array
    failed: Array
    step: Array
    units: Array

    @classmethod
    def of(cls, data: Sightings) -> "Courses":
        rows = data.rows
        group = rows.group[rows.is_last]
        step = np.where(rows.failed, data.grid.step_at(rows.time), 0.0)
        length = rows.earlier_failures[rows.is_last] + 1
        none = np.zeros(len(group))
        seen = cls(group, length, none, none > 0, rows.time, rows.failed, step, rows.units)
        courses = seen._with_unseen_failures(data.lost[group])._with_shocks()._within_steps()
        return courses._taken(np.argsort(courses.group, kind="stable"))

    @cached_property
    def course(self) -> Array:
        """That of each row."""
        return np.repeat(np.arange(len(self.length)), self.length)

    @cached_property
    def last(self) -> Array:
        """The last row of each course."""
        return np.cumsum(self.length) - 1

    @cached_property
    def rank(self) -> Array:
        """Each row's place in its course, from 0."""
        return np.arange(len(self.time)) - (self.last + 1 - self.length)[self.course]

    def as_groups(self) -> GroupData:
        return GroupData.sorted(self.course, self.time, self.failed, self.units)

    def _taken(self, chosen: Array, length: Array | None = None) -> "Courses":
        """Copies of these courses, cut to ``length`` rows or filled up with their last."""
        length = self.length[chosen] if length is None else length
        rank = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
        last = np.repeat(self.last[chosen], length)
        rows = np.minimum(last + 1 - np.repeat(self.length[chosen], length) + rank, last)
        own = self.group[chosen], length, self.log_weight[chosen], self.is_shocked[chosen]
        return Courses(*own, self.time[rows], self.failed[rows], self.step[rows], self.units[rows])

    def _and(self, other: "Courses") -> "Courses":
        names = self.__dataclass_fields__
        return Courses(*(np.append(getattr(self, x), getattr(other, x)) for x in names))

    def _with_unseen_failures(self, lost: Array) -> "Courses":
        """A unit that was lost from sight may have failed before its partner's time, or with it."""
        gaps = np.flatnonzero(~np.isnan(lost))
        chosen = np.repeat(gaps, len(_NODES))
        # The partner's failure is put in the middle of its step, so that the order is known.
        end = (self.time - self.step / 2)[self.last]
        span = np.maximum(end - lost, 1e-9 * end)[chosen]
        before = self._with_partner(chosen, end[chosen], span * np.tile(_NODES, len(gaps)))
        before.log_weight[:] = np.log(span * np.tile(_WEIGHTS, len(gaps)))
        struck = gaps[self.failed[self.last[gaps]]]
        return self._and(before)._and(self._with_partner(struck, end[struck], 0 * end[struck]))

    def _with_partner(self, chosen: Array, end: Array, sooner: Array) -> "Courses":
        """Courses of one row, at ``end``, with a failure put ``sooner`` than that."""
        courses = self._taken(chosen, np.full(len(chosen), 2))
        courses.time[0::2], courses.time[1::2] = end - sooner, end
        courses.failed[0::2] = True
        courses.step[:] = 0.0
        return courses

    def _with_shocks(self) -> "Courses":
        """Where the last units failed at one time, a shock may have come after some of them.

        If the times are exact, it must have failed them all.
        """
        is_last_time = self.time == self.time[self.last][self.course]
        tied = np.bincount(self.course, is_last_time).astype(int)
        is_wiped_out = self.failed[self.last] & (self.length == self.units[self.last])
        step = self.step[self.last]
        ways = is_wiped_out * np.where(step > 0, tied, 1)

        chosen = np.repeat(np.arange(len(ways)), ways)
        own = np.arange(len(chosen)) - np.repeat(np.cumsum(ways) - ways, ways)
        spared = tied[chosen] - own
        shocked = self._taken(chosen, self.length[chosen] - spared + 1)
        shocked.failed[shocked.last] = False
        shocked.is_shocked[:] = True
        # Which units failed first and in what order, and the volume of their times. Every course
        # is divided by the steps of all the failures seen, and so stays a density.
        orders = gammaln(tied[chosen] + 1) - gammaln(spared + 1) - gammaln(own + 2)
        on_grid = step[chosen] > 0
        volume = (1 - spared[on_grid]) * np.log(step[chosen][on_grid])
        shocked.log_weight[on_grid] += orders[on_grid] + volume

        is_possible = ~is_wiped_out | (tied == 1) | (step > 0)
        return self._taken(np.flatnonzero(is_possible))._and(shocked)

    def _within_steps(self) -> "Courses":
        """Each failure that was found later, at several places within its step."""
        gap = np.where(self.rank > 0, np.diff(self.time, prepend=0), np.inf)
        matters = (self.step > _FINE * self.time) | (self.step > _FINE_IN_A_GAP * gap)
        is_coarse = np.bincount(self.course, matters) > 0
        points = np.where(is_coarse, _POINTS, 1)
        chosen = np.repeat(np.arange(len(points)), points)
        point = np.arange(len(chosen)) - np.repeat(np.cumsum(points) - points, points)
        spread, points = self._taken(chosen), points[chosen]
        strides = np.array([pow(_STRIDE, rank, _POINTS) for rank in range(_POINTS - 1)])
        place = point[spread.course] * strides[spread.rank % len(strides)] % _POINTS
        time = spread.time - spread.step * (place + 0.5) / points[spread.course]
        # The units are alike, so only the order of the times matters. A shock is the last.
        time = time[np.lexsort((time, spread.course))]
        return replace(spread, time=time, log_weight=spread.log_weight - np.log(points))
