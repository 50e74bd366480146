"""The figures of a system, with its dependence and without."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.uncertainty import Uncertainty
from cofail.models.lifetime import Lifetime
from cofail.models.maintenance import longest_interval, one_rate
from cofail.reports.assessment.importance import labelled
from cofail.reports.assessment.parameters import Schema
from cofail.systems.diagram import TooLargeError
from cofail.systems.importance import importance

WORDS = {
    "failure_probability": "probability of failing in the mission",
    "failure_probability_with_overhauls": "the same, with overhauls during it",
    "mttf": "MTTF, with no overhauls",
    "mtbf": "MTBF",
    "failure_rate": "failure rate",
    "average_unavailability": "mean unavailability",
    "failure_frequency": "mean failure frequency",
    "longest_interval": "longest interval that meets the target",
}
RATE_WORDS = {"pre_effective": "long-run rate", "equivalent": "equivalent rate", "hazard": "hazard"}


@dataclass(frozen=True, eq=False)
class Figures:
    """``apart`` is the system's independent counterpart, and ``changes`` says how it differs."""

    params: Schema
    system: Any
    apart: Any
    changes: list[str]
    uncertainty: Uncertainty | None

    @cached_property
    def quantities(self) -> dict[str, Callable[[Any], float]]:
        p, mission = self.params, self.params.mission_time
        found: dict[str, Callable[[Any], float]] = {"failure_probability": lambda s: s.cdf(mission)}
        if p.interval and p.interval < mission:
            found["failure_probability_with_overhauls"] = self._with_overhauls
        found["mttf"] = lambda system: system.mean()
        found["mtbf"] = self._mtbf if p.interval else found["mttf"]
        if p.target_measure != "pre_effective":
            found["failure_rate"] = self._rate
        return found

    def _with_overhauls(self, system: Lifetime) -> float:
        whole, rest = divmod(self.params.mission_time, self.params.interval or math.inf)
        return -np.expm1(whole * system.logsf(self.params.interval or 0) + system.logsf(rest))

    def _mtbf(self, system: Lifetime) -> float:
        rate = one_rate(system, self.params.interval or 0, "pre_effective")
        return 1 / rate if rate else math.inf

    def _rate(self, system: Lifetime) -> float:
        """Without overhauls, over the mission."""
        span = self.params.interval or self.params.mission_time
        return one_rate(system, span, self.params.target_measure)

    def _longest(self, system: Lifetime) -> Any:
        p = self.params
        return (
            longest_interval(system, rate=p.target, measure=p.target_measure) if p.target else None
        )

    @cached_property
    def longest(self) -> Any:
        return self._longest(self.system)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each quantity: value, low, high, independent and unit."""
        p, rows, limits = self.params, {}, dict[Any, tuple[float, float]]()
        for name, figure in self.quantities.items():
            if self.uncertainty and figure not in limits:
                limits[figure] = self.uncertainty.interval(figure)
            value = figure(self.system)
            apart = value if self.apart is self.system else figure(self.apart)
            unit = (
                p.time_unit
                if name in ("mttf", "mtbf")
                else f"per {p.time_unit}" * (name in ("failure_rate", "failure_frequency"))
            )
            rows[name] = (value, *limits.get(figure, (math.nan, math.nan)), apart, unit)
        if self.longest:
            other = self.longest if self.apart is self.system else self._longest(self.apart)
            ends = self._longest_limits() if self.uncertainty else (math.nan, math.nan)
            rows["longest_interval"] = (self.longest.interval, *ends, other.interval, p.time_unit)
        return pd.DataFrame.from_dict(
            rows, "index", columns=["value", "low", "high", "independent", "unit"]
        )

    def _longest_limits(self) -> tuple[float, float]:
        assert self.uncertainty
        return self.uncertainty.longest_interval(
            rate=self.params.target, measure=self.params.target_measure
        )

    @cached_property
    def labelled(self) -> Any:
        return labelled(self.params.block)

    @cached_property
    def worst_time(self) -> float:
        """When in the mission the system is likeliest to be down."""
        return self.params.mission_time

    @cached_property
    def importance(self) -> pd.DataFrame | str:
        """At the worst time, or why there is none."""
        try:
            return importance(self.labelled, self.worst_time)
        except TooLargeError as error:
            return str(error)

    @property
    def is_static(self) -> bool:
        """Whether time plays no part."""
        return False

    @property
    def limit(self) -> float | None:
        """The target, as the most that is allowed."""
        return self.params.target

    @property
    def judged(self) -> str:
        """The quantity that the target applies to."""
        return "failure_rate" if "failure_rate" in self.quantities else "mtbf"

    def meets(self, column: str) -> bool | None:
        """Whether the value, a limit or the independent system meets the target, if it is known."""
        value, target = self.table.loc[self.judged, column], self.limit
        if target is None or math.isnan(value):
            return None
        slack = 1 + 1e-12
        return bool(
            value * target * slack >= 1 if self.judged == "mtbf" else value <= target * slack
        )

    def summary(self) -> pd.DataFrame:
        """As programs read it: the independent system's figures have rows of their own."""
        own = self.table.drop(columns="independent")
        apart = own.assign(value=self.table.independent, low=math.nan, high=math.nan)
        return (
            pd.concat([own, apart.add_suffix("_if_independent", axis=0)])
            .rename_axis("quantity")
            .reset_index()
        )

    @cached_property
    def causes(self) -> pd.DataFrame:
        """Each cause's share of the failures, likeliest first."""
        p, risks = self.params, self.params.block.risks()
        spans = {"in the mission": p.mission_time, "with no overhauls": math.inf}
        if p.interval and p.interval != p.mission_time:
            spans = {"between overhauls": p.interval} | spans
        t = np.array(list(spans.values()))
        incidence = pd.DataFrame(
            [risks.incidence(cause, t) for cause in risks.causes], list(risks.causes), list(spans)
        )
        return (
            (incidence / incidence.sum())
            .sort_values(list(spans), ascending=False)
            .rename_axis("cause")
        )

    @cached_property
    def data_sets(self) -> pd.DataFrame:
        """Each file's failures, and its share of the variance of the figure that is judged."""
        sources, name = (
            self.params.block.sources,
            self.judged if self.limit else "failure_probability",
        )
        assert self.uncertainty
        shares = self.uncertainty.shares(self.quantities[name])
        rows: dict[Any, list[Any]] = {}
        for source, share in zip(sources.values(), shares, strict=True):
            row = rows.setdefault(
                source.data.identity, [source.data.path.name, source.failures, 0.0]
            )
            row[1:] = min(row[1], source.failures), row[2] + share
        table = pd.DataFrame(rows.values(), columns=["file", "fewest failures in a fit", "share"])
        return table.sort_values("share", ascending=False, kind="stable")
