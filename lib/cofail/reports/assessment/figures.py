"""The figures of a system, with its dependence and without."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.blocks.lifetime import Lifetime
from cofail.estimation.uncertainty import Uncertainty
from cofail.models.analyses.maintenance import longest_interval, one_rate
from cofail.numerics.arrays import Array
from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.cases import Case
from cofail.reports.assessment.improvements import gains
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.measures import LONG_RUN_RATE, PROBABILITY, Measure
from cofail.reports.assessment.open_figures import RATE_WORDS
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.regime import Regime
from cofail.solver.diagram import TooLargeError
from cofail.systems.cut_sets import cut_sets
from cofail.systems.importance import importance

FREQUENCIES = ("failure_frequency", "hidden_failure_frequency")
WORDS = {
    "failure_probability": "probability of failing in the mission",
    "failure_probability_with_overhauls": "the same, with overhauls during it",
    "mttf": "MTTF, with no overhauls",
    "mtbf": "MTBF",
    "failure_rate": "failure rate",
    "average_unavailability": "mean unavailability",
    "failure_frequency": "mean failure frequency",
    "hidden_failure_frequency": "its part whose last failure is hidden (PFH)",
    "longest_interval": "longest interval that meets the target",
}


@dataclass(frozen=True, eq=False)
class Figures:
    """``apart`` is the system's independent counterpart, and ``changes`` says how it differs."""

    params: Schema
    system: Any
    apart: Any
    changes: list[str]
    uncertainty: Uncertainty | None

    @cached_property
    def case(self) -> Case:
        return Case(self.params.block, self.params)

    @property
    def regime(self) -> Regime:
        return self.case.regime

    @cached_property
    def measure(self) -> Measure:
        """What the target applies to, or with no target what the system is best described by."""
        p = self.params
        is_rate = p.target or (p.interval and not p.target_probability)
        return Measure(p.rate_measure if is_rate else PROBABILITY, p.interval)

    @property
    def mission(self) -> float:
        """Of the figure that is judged; inf for the long run."""
        return self.regime.mission_for(self.measure)

    @cached_property
    def judgement(self) -> Judgement:
        """It is given the figures of the table, so that none is worked out twice."""
        for name, measure in self._measures().items():
            values = self.table.loc[name, ["value", "low", "high"]].to_numpy(float)
            with np.errstate(divide="ignore"):
                values = 1 / values[[0, 2, 1]] if name == "mtbf" else values
            self.case.remember(measure, self.regime.mission_for(measure), *values.tolist())
        return Judgement(self.params, self.case, self.measure, self.limit)

    def _measures(self) -> dict[str, Measure]:
        return {self.judged: self.measure}

    @cached_property
    def quantities(self) -> dict[str, Callable[[Any], float]]:
        p, mission = self.params, self.params.mission_time
        found: dict[str, Callable[[Any], float]] = {"failure_probability": lambda s: s.cdf(mission)}
        if p.interval and p.interval < mission:
            found["failure_probability_with_overhauls"] = partial(
                Measure(PROBABILITY, p.interval), mission=mission
            )
        found["mttf"] = lambda system: system.mean()
        found["mtbf"] = self._mtbf if p.interval else found["mttf"]
        if p.rate_measure != LONG_RUN_RATE:
            found["failure_rate"] = partial(Measure(p.rate_measure, p.interval), mission=mission)
        return found

    def _mtbf(self, system: Lifetime) -> float:
        rate = one_rate(system, self.params.interval or 0, "pre_effective")
        return 1 / rate if rate else math.inf

    def _longest(self, system: Lifetime) -> Any:
        p = self.params
        return longest_interval(system, rate=p.target, measure=p.rate_measure) if p.target else None

    @cached_property
    def longest(self) -> Any:
        return self._longest(self.system)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each quantity: value, low, high, independent and unit."""
        p, rows, limits = self.params, {}, dict[Any, tuple[float, float]]()
        for name, figure in self.quantities.items():
            if self.uncertainty and figure not in limits:
                limits[figure] = (
                    self.uncertainty.limit(figure, 0),
                    self.uncertainty.limit(figure, 1),
                )
            value = figure(self.system)
            apart = value if self.apart is self.system else figure(self.apart)
            unit = (
                p.time_unit
                if name in ("mttf", "mtbf")
                else f"per {p.time_unit}" * (name in ("failure_rate", *FREQUENCIES))
            )
            rows[name] = (value, *limits.get(figure, (math.nan, math.nan)), apart, unit)
        if self.longest:
            other = self.longest if self.apart is self.system else self._longest(self.apart)
            ends = self._longest_limits() if self.uncertainty else (math.nan, math.nan)
            rows["longest_interval"] = (
                self.longest.interval,
                *ends,
                getattr(other, "interval", math.nan),
                p.time_unit,
            )
        return pd.DataFrame.from_dict(
            rows, "index", columns=["value", "low", "high", "independent", "unit"]
        )

    def _longest_limits(self) -> tuple[float, float]:
        assert self.uncertainty
        return self.uncertainty.longest_interval(
            rate=self.params.target, measure=self.params.rate_measure
        )

    @cached_property
    def labelled(self) -> Any:
        return self.params.block.named

    @cached_property
    def worst_time(self) -> float:
        """When the system is likeliest to be down, in the time that the judged figure is for."""
        mission, interval = self.params.mission_time, self.params.interval
        if self.measure.name == PROBABILITY:
            return min(mission, interval or mission)
        if self.measure.name == LONG_RUN_RATE and not interval:
            mttf = self.table.value.mttf
            return mttf if mttf < math.inf else self.system.median()
        return interval or mission

    @cached_property
    def _rule(self) -> tuple[Array, Array] | None:
        """The times and weights of the judged figure, if it is a mean."""
        return None

    @cached_property
    def gains(self) -> pd.Series | str:
        """The share of the judged figure that each perfect part would remove, or why not known."""
        try:
            found = gains(self.labelled, self.measure, self.mission, self._rule)
        except (ValueError, ConvergenceError) as error:
            return str(error)
        return "the figure is 0, or too near its limit" if found.isna().all() else found

    def cut_sets(self) -> pd.DataFrame:
        return cut_sets(self.labelled, self.worst_time)

    @property
    def judged_words(self) -> str:
        """As plain text."""
        interval, mission = self.params.interval, self.regime.time(self.mission)
        upkeep = f"an overhaul every {self.regime.time(interval)}" if interval else "no overhauls"
        if self.measure.name == PROBABILITY:
            return f"the chance of failing within {mission}" + f" with {upkeep}" * bool(interval)
        over = f", over {mission}" * self.measure.needs_mission
        return f"the {RATE_WORDS[self.measure.name]} with {upkeep}{over}"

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
        return self.regime.is_static

    @property
    def limit(self) -> float | None:
        """The target, as the most that is allowed."""
        p = self.params
        return p.target or p.target_unavailability or p.target_probability

    @property
    def judged(self) -> str:
        """The quantity that the target applies to."""
        names = ["failure_rate", "mtbf"]
        if self.measure.name == PROBABILITY:
            names = ["failure_probability_with_overhauls", "failure_probability"]
        return next(name for name in names if name in self.quantities)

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

    @property
    def causes_span(self) -> str:
        """The column of `causes` that the judged figure is for."""
        p = self.params
        if p.interval and p.interval != p.mission_time and self.worst_time == p.interval:
            return "between overhauls"
        return "with no overhauls" if self.judged == "mtbf" and not p.interval else "in the mission"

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
            .sort_values(list(dict.fromkeys([self.causes_span, *spans])), ascending=False)
            .rename_axis("cause")
        )

    @cached_property
    def data_sets(self) -> pd.DataFrame:
        """Each file's failures, and its share of the variance of the figure that is judged."""
        sources, name = self.params.block.sources, self.judged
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
