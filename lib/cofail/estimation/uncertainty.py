"""The sampling uncertainty of fitted blocks, carried to the figures of a system."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.derived import Figure, Region
from cofail.estimation.fit import Fit, normal_quantile
from cofail.estimation.likelihood import Likelihood
from cofail.models.maintenance import longest_interval, one_rate


class Uncertainty:
    """``build`` makes the system from a model for each of the independent ``fits``, by name.

    A model that it uses twice shares its uncertainty. Intervals are those of the profile
    likelihood; without ``search`` they need few systems, and are right to first order.

    >>> from cofail import Parallel, fit_competing_risks
    >>> fit = fit_competing_risks([3, 5, 8, 9], ["a", "a", "a", None], family="exponential")
    >>> pair = Uncertainty(lambda models: Parallel(models["pump"], models["pump"]), {"pump": fit})
    >>> print(*(f"{limit:.3g}" for limit in pair.interval(lambda system: system.mean())))
    4.82 50.3
    """

    def __init__(
        self,
        build: Callable[[Mapping[Any, Any]], Any],
        fits: Mapping[Any, Fit],
        level: float = 0.95,
        *,
        search: bool = True,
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

    @cached_property
    def _region(self) -> Region:
        return Region(Likelihood.product(self.parts, self.build), self.quantile)

    @cached_property
    def system(self) -> Any:
        """At the estimates."""
        return self._region.surface.build(self._region.surface.best)

    def interval(self, figure: Figure) -> tuple[float, float]:
        """The limits of a positive ``figure`` of the system."""
        return self._region.limits(figure, self.search)

    def limit(self, figure: Figure, side: int) -> float:
        """The lower (0) or the upper (1) end of `interval`, for half the work."""
        return self._region.limits(figure, self.search, (side,))[side]

    def shares(self, figure: Figure) -> pd.Series:
        """Each fit's share of the variance of the figure's logarithm."""
        names = [name for name, part in self.parts.items() for _ in part.names]
        variances = pd.Series(self._region.slope(figure) ** 2, pd.Index(names, tupleize_cols=False))
        return variances.groupby(level=0, sort=False).sum(min_count=1) / variances.sum()

    def longest_interval(
        self,
        *,
        rate: float | None = None,
        mtbf: float | None = None,
        measure: str = "pre_effective",
    ) -> tuple[float, float]:
        """The limits of `longest_interval`. They are 0 where no interval meets the target."""

        def longest(system: Any) -> float:
            found = longest_interval(system, rate=rate, mtbf=mtbf, measure=measure).interval
            return 0.0 if math.isnan(found) else found

        centre, limits = longest(self.system), []
        # A limit is the interval at which a limit of the rate meets the target. The system that
        # gives the rate's limit changes little with the interval, so a few rounds settle it.
        for side, farther in ((1, min), (0, max)):
            limit = centre
            for _ in range(4):
                at = limit if 0 < limit < math.inf else self.system.isf(0.01 if limit else 0.9999)
                systems = self._region.extremes(partial(_rate, at, measure), self.search, (side,))
                if systems is None:
                    return math.nan, math.nan
                found = (math.inf, 0.0)[side] if systems[0] is None else longest(systems[0])
                limit, before = farther(limit, found), limit
                if not 0 < limit < math.inf or np.isclose(limit, before, rtol=0.02):
                    break
            limits.append(limit)
        return limits[0], limits[1]


def _rate(interval: float, measure: str, system: Any) -> float:
    return one_rate(system, interval, measure)
