"""The sampling uncertainty of fitted blocks, carried to the figures of a system."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from cofail.estimation.choices import RateMeasure
from cofail.estimation.derived import Extremes, Figure, Region
from cofail.estimation.fit import Fit, normal_quantile
from cofail.estimation.likelihood import Likelihood
from cofail.models.lifetime import Lifetime
from cofail.models.maintenance import MEASURES, longest_interval, one_rate
from cofail.models.scipy_block import as_lifetime
from cofail.numerics.arrays import Array, quiet

_MOST_ROUNDS, _SETTLED = 12, 2e-3
System = TypeVar("System")


class Uncertainty(Generic[System]):
    """``build`` makes the system from a model for each of the independent ``fits``, by name.

    A model that it uses twice shares its uncertainty. Intervals are those of the profile
    likelihood, and ``search`` is as in `Fit.interval_of`.

    >>> from cofail import Parallel, fit_competing_risks
    >>> fit = fit_competing_risks([3, 5, 8, 9], ["a", "a", "a", None], family="exponential")
    >>> pair = Uncertainty(lambda models: Parallel(models["pump"], models["pump"]), {"pump": fit})
    >>> print(*(f"{limit:.3g}" for limit in pair.interval(lambda system: system.mean())))
    4.82 50.3
    """

    def __init__(
        self,
        build: Callable[[Mapping[Any, Any]], System],
        fits: Mapping[Any, Fit],
        level: float = 0.95,
        *,
        search: bool | None = True,
    ) -> None:
        if not fits:
            raise ValueError("fits must name at least one fit, got none")
        if len({id(fit) for fit in fits.values()}) < len(fits):
            raise ValueError("a fit is named twice; name it once, and use its model twice in build")
        self.parts = {}
        for name, fit in fits.items():
            if fit.model is None or fit.likelihood is None:
                raise ValueError(f"the fit {name!r} has no estimate. {fit.message}")
            self.parts[name] = fit.likelihood
        self.build, self.quantile, self.search = build, normal_quantile(level), search
        self._latest: tuple[Figure, Extremes] | None = None

    @cached_property
    def _region(self) -> Region:
        return Region(Likelihood.product(self.parts, self.build), self.quantile)

    @cached_property
    def system(self) -> System:
        """At the estimates."""
        return self._region.surface.build(self._region.surface.best)

    @property
    def _lifetime(self) -> Lifetime:
        return as_lifetime(self.system, "system")

    def _extremes(self, figure: Figure) -> Extremes:
        return Extremes(self._region, figure, self.search)

    def interval(self, figure: Callable[[System], float]) -> tuple[float, float]:
        """The limits of a ``figure`` of the system, which is 0 or more."""
        return self._extremes(figure).limits()

    def limit(self, figure: Callable[[System], float], side: int) -> float:
        """The lower (0) or the upper (1) end of `interval`; nan unless it is established."""
        # Both ends start from the same values, so the last figure's are kept.
        if self._latest is None or self._latest[0] != figure:
            self._latest = figure, self._extremes(figure)
        limit = self._latest[1].limit(side)
        return limit if self._latest[1].is_established else math.nan

    @quiet
    def crossing(
        self,
        place: Callable[[System], float],
        figure_at: Callable[[float], Callable[[System], float]],
    ) -> tuple[float, float]:
        """The `interval` of the ``place`` at which a rising figure crosses a target.

        The figure is much the cheaper to search, and the system in which it is highest at a place
        crosses soonest.
        """
        places = self._extremes(place)

        def limit(side: int) -> float:
            found, starts = places.centre, list[Array]()
            for _ in range(_MOST_ROUNDS):
                if not 0 < found < math.inf:
                    return found
                if (x := self._extremes(figure_at(found)).point(1 - side, starts)) is None:
                    return math.nan
                before, found, starts = found, places.value(x), [x]
                if math.isclose(found, before, rel_tol=_SETTLED):
                    return found
                if not (found - before) * (2 * side - 1) > 0:
                    break
            return places.limit(side, starts)

        return limit(0), limit(1)

    def shares(self, figure: Callable[[System], float]) -> pd.Series:
        """Each fit's share of the variance of the figure's logarithm."""
        names = [name for name, part in self.parts.items() for _ in part.names]
        slope = self._extremes(figure).slope()
        variances = pd.Series(slope**2, pd.Index(names, tupleize_cols=False))
        return variances.groupby(level=0, sort=False).sum(min_count=1) / variances.sum()

    @quiet
    def longest_interval(
        self,
        *,
        rate: float | None = None,
        mtbf: float | None = None,
        measure: RateMeasure = "pre_effective",
    ) -> tuple[float, float]:
        """The limits of `longest_interval`. They are 0 where no interval meets the target."""

        def longest(system: Any) -> float:
            found = longest_interval(system, rate=rate, mtbf=mtbf, measure=measure).interval
            return 0.0 if math.isnan(found) else found

        intervals = self._extremes(longest)
        if not self._region.is_known:
            return math.nan, math.nan
        target = rate or 1 / (mtbf or math.nan)
        return self._shortest(intervals, target, measure), self._longest(intervals, measure)

    def _rates(self, interval: float, measure: RateMeasure) -> Extremes:
        def rate(system: Any) -> float:
            if interval < math.inf:
                return one_rate(system, interval, measure)
            return 1 / system.mean() if measure == MEASURES[0] else one_rate(system, far, measure)

        far = self._lifetime.isf(1e-12) if interval == math.inf else math.nan
        return self._extremes(rate)

    def _shortest(self, intervals: Extremes, target: float, measure: RateMeasure) -> float:
        """A rate is much cheaper than an interval, and proves it: if the highest rate at an
        interval meets the target, no system of the region has a shorter one."""
        limit, starts = intervals.centre, list[Array]()
        for _ in range(_MOST_ROUNDS):
            if not limit:
                return 0.0
            rates = self._rates(limit, measure)
            starts = [x for x in [rates.point(1, starts)] if x is not None]
            found = intervals.value(starts[0]) if starts else math.nan
            if not found < limit * (1 - _SETTLED):
                is_met = starts and rates.value(starts[0]) <= target * (1 + 3 * _SETTLED)
                if is_met and (limit < math.inf or measure == MEASURES[0]):
                    return min(limit, found)
                break
            limit = found
        # The rate falls with the interval somewhere, so the intervals themselves are searched.
        return min(limit, intervals.limit(0, starts))

    def _longest(self, intervals: Extremes, measure: RateMeasure) -> float:
        """The systems with the least rate at the limit, and at longer intervals, go no further."""
        limit = intervals.centre
        later = [math.inf] if limit else [math.inf, *self._lifetime.isf([0.5, 0.99, 1 - 1e-6])]
        for _ in range(_MOST_ROUNDS):
            if limit == math.inf:
                return limit
            tried = [limit] * bool(limit) + later
            points = [x for at in tried if (x := self._rates(at, measure).point(0)) is not None]
            found = np.nanmax([limit, *map(intervals.value, points)])
            if found <= limit * (1 + _SETTLED):
                return float(found)
            limit, later = float(found), []
        return max(limit, intervals.limit(1, points))
