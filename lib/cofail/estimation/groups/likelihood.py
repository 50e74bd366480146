"""The likelihood of load-sharing groups, its derivatives, and Newton's method on it.

A point is log rate, log shape, and the log of the heaviest load that the data saw. That last is
the power on a scale that does not depend on the size of the groups, and for pairs is log load.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cofail.estimation.fit import Status
from cofail.estimation.groups.data import GroupData
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.logspace import logsumexp
from cofail.numerics.newton import maximize

RATE, SHAPE, POWER = range(3)
# A search that gets this far is following a likelihood that grows without bound.
_RUNAWAY = np.array([600.0, np.log(1e5), 100.0])


class Local(NamedTuple):
    point: Array
    value: float
    slope: Array
    information: Array


@dataclass(frozen=True, eq=False)
class GroupLikelihood:
    data: GroupData

    @cached_property
    def heaviest(self) -> float:
        """The greatest log(n / m) in the data: the third coordinate is the power times this."""
        return float(self.data.log_share.max(initial=0)) or 1.0

    @cached_property
    def _stress(self) -> Array:
        return self.data.log_share / self.heaviest

    def ageing(self, point: Array) -> Array:
        """How much older each survivor grows in each gap."""
        return self.data.gap * np.exp(point[POWER] * self._stress)

    @quiet
    def local(self, point: Array, best_rate: bool = False) -> Local:
        """At ``point``; or with ``best_rate``, at the rate that suits the other two."""
        data, stress, ageing = self.data, self._stress, self.ageing(point)
        age = data.running_sum(ageing)
        pull = data.running_sum(ageing * stress) / age  # d log(age) / d point[POWER]
        bend = data.running_sum(ageing * stress**2) / age - pull**2
        log_age, shape, failures = np.log(age), np.exp(point[SHAPE]), data.failed.sum()
        log_leaving = np.log(data.leaving)
        if best_rate:
            log_rate = (np.log(failures) - logsumexp(shape * log_age + log_leaving)) / shape
            point = np.array([log_rate, *point[1:]])
        log_level = shape * (log_age + point[RATE])
        expected = np.exp(log_level + log_leaving)
        surplus = data.failed - expected
        loghazard = point[SHAPE] + log_level - log_age + point[POWER] * stress
        level_slopes = np.array([np.full_like(age, shape), log_level, shape * pull])
        by_level = level_slopes @ surplus
        information = (level_slopes * expected) @ level_slopes.T
        information[SHAPE] -= by_level
        information[[RATE, POWER], SHAPE] -= by_level[[RATE, POWER]]
        information[POWER, POWER] += (data.failed - shape * surplus) @ bend
        slope = by_level + np.array([0, failures, data.failed @ (stress - pull)])
        return Local(point, float(data.failed @ loghazard - expected.sum()), slope, information)

    def at(self, point: Array) -> float:
        return self.local(point).value

    @quiet
    def climb(self, start: Array, free: Sequence[int]) -> tuple[Local, Status]:
        """The local maximum above ``start``, moving only the coordinates in ``free``."""
        best_rate = RATE in free
        held = [i - 1 for i in (SHAPE, POWER) if i not in free]

        def local(others: Array) -> Local:
            return self.local(np.append(start[RATE], others), best_rate)

        def objective(others: Array, _: Array) -> Array:
            _, value, slope, information = local(others[:, 0])
            curve = information[1:, 1:]
            if best_rate:
                curve = curve - np.outer(*[information[RATE, 1:]] * 2) / information[RATE, RATE]
            return np.array([value, *slope[1:], *curve[np.triu_indices(2)]])[:, None]

        others, converged = start[1:], True
        if len(held) < 2:
            found = maximize(
                objective, others[:, None], held=held[0] if held else None, longest_step=1.5
            )
            others, converged = found.point[:, 0], bool(found.converged[0])
        top = local(others)
        if (np.abs(top.point) >= _RUNAWAY)[list(free)].any():
            return top, Status.NO_ESTIMATE
        return top, Status.CONVERGED if converged else Status.NOT_CONVERGED
