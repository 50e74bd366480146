"""The maximum of the likelihood of dependence, with the profiles and the tests around it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, comb

from cofail.blocks.basic import Weibull
from cofail.estimation.dependence.data import Sightings
from cofail.estimation.dependence.likelihood import (
    ENVIRONMENT,
    LOAD,
    NAMES,
    SHAPE,
    SHOCK,
    DependenceLikelihood,
    Local,
)
from cofail.estimation.dependence.search import HIGHEST, LOWEST, climb
from cofail.estimation.likelihood import STILL_RISING, Likelihood, weibull_widths
from cofail.models.dependent_group import DependentGroup, DependentPair
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError

KINDS = NAMES[LOAD:]
# Less information than this, in the parameters' logarithms, is a ridge and no peak.
_FLAT = 1e-6
_NO_GAIN = 1e-8
# With fewer failures of survivors, a profile may have two hills: of load, and of environment.
_MANY_FAILURES = 30


@dataclass(frozen=True, eq=False)
class Peak:
    """``top`` is the maximum over the coordinates that are ``free``.

    A point z, as a `Likelihood` takes it, has the logarithm of each free parameter.
    """

    data: Sightings
    likelihood: DependenceLikelihood
    free: Array
    top: Local

    @classmethod
    def of(cls, data: Sightings, shape: float | None) -> Peak | None:
        """The higher of those that a start with a load and one with an environment lead to."""
        likelihood = DependenceLikelihood(data)
        free = np.array([True, shape is None, True, True, True])
        climbs = [climb(likelihood, start, free) for start in _starts(data, shape)]
        peaks = [cls(data, likelihood, free, top) for top, is_reached in climbs if is_reached]
        proper = [peak for peak in peaks if peak._is_proper]
        return max(proper, key=lambda peak: peak.top.value, default=None)

    @cached_property
    def _is_inside(self) -> Array:
        return self.free & (self.top.point > LOWEST)

    @property
    def on_boundary(self) -> list[str]:
        return [NAMES[i] for i in np.flatnonzero(self.free & ~self._is_inside)]

    @property
    def _is_proper(self) -> bool:
        point, inside = self.top.point, self._is_inside
        if (self.free & (point >= HIGHEST)).any() or "shape" in self.on_boundary:
            return False
        # In log(rate^shape), whose information is the number of failures whatever the shape.
        scale = np.array([np.exp(-point[SHAPE]), 1, 1, 1, 1 + point[ENVIRONMENT]])
        information = -(self.top.curvature * np.outer(scale, scale))[np.ix_(inside, inside)]
        return bool(np.linalg.eigvalsh(information)[0] > _FLAT)

    @quiet
    def _working(self, point: Array) -> Array:
        z = np.append(point[:SHOCK], np.log(point[SHOCK:] / [self.likelihood.age, 1]))
        z[LOAD] = z[LOAD] if point[LOAD] > LOWEST[LOAD] else -np.inf
        return z[self.free]

    @quiet
    def _point(self, z: Array) -> Array:
        point = self.top.point.copy()
        point[self.free] = z
        point[SHOCK:] = np.exp(point[SHOCK:]) * [self.likelihood.age, 1]
        return np.where(self.free, np.clip(point, LOWEST, HIGHEST), point)

    @property
    def parameters(self) -> dict[str, float]:
        values = dict(zip(NAMES, self._natural(self.top.point), strict=True))
        return values | dict.fromkeys(self.on_boundary, 0.0)

    def _natural(self, point: Array) -> list[float]:
        return [*np.exp(point[:SHOCK]), point[SHOCK] / self.likelihood.age, point[ENVIRONMENT]]

    def _built(self, units: int | None, needed: int, z: Array) -> DependentGroup:
        if units is None:
            raise ValueError("the groups differ in size")
        rate, shape, load, shock, environment = map(float, self._natural(self._point(z)))
        kind = DependentPair if (needed, units) == (1, 2) else DependentGroup
        return kind(
            k=needed,
            n=units,
            unit=Weibull(shape=shape, scale=1 / rate),
            load=load,
            shock=shock,
            environment=environment,
        )

    def surface(self, units: int | None, needed: int) -> Likelihood:
        """Whose models are groups of ``units`` that need ``needed``."""
        names = tuple(name for name, is_free in zip(NAMES, self.free, strict=True) if is_free)
        best = self._working(self.top.point)
        # What stands for a parameter at 0: no effect of load, one shock, a small variance.
        plausible = np.array([0, 0, 0, 1 / self.data.count.sum(), 0.1])
        return Likelihood(
            names,
            lambda z: self.likelihood.at(self._point(z)),
            partial(self._built, units, needed),
            best,
            inner=np.where(np.isfinite(best), best, self._working(plausible)),
            constrained=self._profile,
            known_covariance=self._covariance,
            widths=tuple(width for width in weibull_widths(names) if np.isfinite(best[width[1]])),
            failures=tuple(self._failures[self.free].tolist()),
        )

    @cached_property
    def _failures(self) -> Array:
        """The events behind each parameter. Those that were shocks are the number expected."""
        data = self.data
        groups = data.count.sum()
        shocks = self.top.point[SHOCK] * groups
        first = data.row_count @ (data.rows.failed & (data.rows.earlier_failures == 0))
        # The units of an exact tie say nothing of the shape.
        tied = data.row_count @ np.where(data.last_to_fail > 1, data.last_to_fail, 0)
        own = max(data.failures - tied * data.grid.is_exact, 1.0)
        return np.array([first, own, max(own - first, 0), shocks, np.nan])

    @cached_property
    def _covariance(self) -> Array:
        inside = np.ix_(self._is_inside, self._is_inside)
        per_log = np.append(np.ones(SHOCK), self.top.point[SHOCK:])
        information = -(self.top.curvature * np.outer(per_log, per_log))[inside]
        covariance = np.full((len(NAMES),) * 2, np.nan)
        covariance[inside] = np.linalg.inv(information)
        return covariance[np.ix_(self.free, self.free)]

    def _profile(self, index: int, z: float) -> tuple[float, Array]:
        moved = self._working(self.top.point)
        moved[index] = z
        held = int(np.flatnonzero(self.free)[index])
        top = self._holding({held: self._point(moved)[held]})
        found = self._working(top.point)
        found[index] = z
        return top.value, found

    def _holding(self, values: Mapping[int, float]) -> Local:
        """The best fit with these coordinates of a point held."""
        held, free = list(values), self.free.copy()
        free[held] = False
        starts = [self.top.point.copy()]
        if not self._failures[LOAD] >= _MANY_FAILURES or not self._is_inside[LOAD]:
            starts += _starts(self.data, self._held_shape(values))
        for start in starts:
            start[held] = list(values.values())
        climbs = [climb(self.likelihood, start, free) for start in starts]
        top, is_reached = max(climbs, key=lambda found: found[0].value + 1e-3 * found[1])
        if not is_reached and top.value > -math.inf:
            raise ConvergenceError(STILL_RISING)
        return top

    def _held_shape(self, values: Mapping[int, float]) -> float | None:
        if SHAPE not in values and self.free[SHAPE]:
            return None
        return math.exp(values.get(SHAPE, self.top.point[SHAPE]))

    def with_load_alone(self, params: Mapping[str, float]) -> float:
        """This likelihood at the estimates of a fit that takes ties in another way."""
        load = params["load"] if "load" in params else 2 ** params["power"]
        return self.likelihood.at(
            np.append(np.log([params["rate"], params["shape"], load]), [0, 0])
        )

    def p_value(self, *kinds: str) -> float:
        """Of a likelihood-ratio test that these kinds of dependence are absent."""
        statistic = self._statistic(kinds)
        if statistic < _NO_GAIN:
            return 1.0
        # Where a shock or an environment is absent, half of all samples put it at 0.
        bounded = sum(kind != "load" for kind in kinds)
        at_zero = np.arange(min(bounded + 1, len(kinds)))
        return float(comb(bounded, at_zero) @ chdtrc(len(kinds) - at_zero, statistic) / 2**bounded)

    def can_stand_in(self, kinds: tuple[str, ...]) -> bool:
        """Whether each of these kinds would explain something, if the others were absent."""
        rests = combinations(kinds, len(kinds) - 1)
        return all(self._statistic(kinds) > self._statistic(rest) + _NO_GAIN for rest in rests)

    def _statistic(self, absent: tuple[str, ...]) -> float:
        if "shock" in absent and self.data.proves_a_shock:
            return math.inf
        try:
            without = self._holding({NAMES.index(kind): 0.0 for kind in absent})
        except ConvergenceError:
            return math.nan
        return max(2 * (self.top.value - without.value), 0.0)


def _starts(data: Sightings, shape: float | None) -> list[Array]:
    """Independent units of that shape or of shape 1, and the same in unlike places."""
    rows, shape, longest = data.rows, shape or 1.0, data.rows.time.max()
    exposure = data.row_count @ (rows.leaving * (rows.time / longest) ** shape)
    log_rate = math.log(data.failures / exposure) / shape - math.log(longest)
    shock = data.ended_in_a_tie / data.count.sum()
    return [np.array([log_rate, math.log(shape), 0, shock, variance]) for variance in (0.0, 1.0)]
