"""Ours: units that wear out, and causes that depend on each other."""

import math
from functools import cached_property

import pandas as pd

from cofail.inputs.systems import Block
from cofail.models.basic import Exponential, Weibull
from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.dependent_risks import COMMON_SHOCK, CommonShockRisks, CopulaRisks
from cofail.models.pairs import GeneralMarshallOlkin
from cofail.models.structures import Parallel
from cofail.papers.competing_risks.example import net_and_crude
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.style import Picture

_ERROR = "apparent / true"


class Extension:
    """Dependence is studied on the user's ``system`` if it has several causes."""

    def __init__(self, params: Schema, system: Block) -> None:
        self.params, self.unit = params, params.time_unit
        mean_of_unit_scale = math.gamma(1 + 1 / params.wear_shape)
        first, second, third = (
            Weibull(shape=params.wear_shape, scale=1 / rate / mean_of_unit_scale)
            for rate in (params.rate1, params.rate2, params.series_rate)
        )
        pair = Parallel(first, second)
        shocked = params.rate12 and GeneralMarshallOlkin(
            shock1=first, shock2=second, shock12=Exponential(rate=params.rate12)
        )
        self.wearing = CompetingRisks({"A": shocked or pair, "B": third})
        own = system.risks()
        has_own = params.system is not None and len(own.causes) > 1
        causes = {f"{k} (own)" if k == COMMON_SHOCK else k: v for k, v in own.causes.items()}
        self.independent = CompetingRisks(causes) if has_own else self.wearing
        self.cause = max(self.independent.causes, key=self.independent.probability)
        self.when = self.independent.median()

    def wearing_units(self) -> Picture:
        return net_and_crude(self.wearing, time_grid(self.wearing, self.params.horizon), self.unit)

    @cached_property
    def dependent(self) -> dict[str, dict[str, Risks]]:
        causes = self.independent.causes
        shocks = {
            share: Exponential(rate=-math.log1p(-share) / self.when)
            for share in sorted(self.params.shock_shares)
        }
        tied: dict[str, dict[str, Risks]] = {
            copula.title(): {
                f"τ = {tau:g}": CopulaRisks(causes, copula=copula, tau=tau)
                for tau in sorted(self.params.taus)
            }
            for copula in ("clayton", "gumbel")
        }
        return tied | {
            "Common shock": {
                percent(s): CommonShockRisks(causes, shock=x) for s, x in shocks.items()
            }
        }

    def false_independence(self) -> Picture:
        """For each kind of tie, its strongest setting."""
        panels, t = [], time_grid(self.independent, remaining=0.02)
        for kind, models in self.dependent.items():
            label, risks = list(models.items())[-1]
            low, high = risks.peterson_bounds(self.cause, t)
            lines = [
                Line("true net survival", t, risks.net(self.cause).sf(t)),
                Line("apparent, assuming independence", t, risks.apparent_net(self.cause).sf(t)),
                Line("Peterson bounds", t, low, "guide", band=(low, high)),
                Line("Peterson bounds", t, high, "guide"),
            ]
            panels.append(
                Panel(
                    f"Time t ({self.unit})",
                    "Net survival",
                    lines,
                    f"{kind}, {label}",
                    ylim=(0, 1.02),
                )
            )
        return chart(*panels)

    @cached_property
    def errors(self) -> pd.DataFrame:
        rows = []
        for kind, models in self.dependent.items():
            for label, risks in models.items():
                true, apparent = (
                    risks.net(self.cause).cdf(self.when),
                    risks.apparent_net(self.cause).cdf(self.when),
                )
                bounds = risks.incidence(self.cause, self.when), risks.cdf(self.when)
                rows.append((kind, label, true, apparent, apparent / true, *bounds))
        return pd.DataFrame(
            rows,
            columns=["tie", "strength", "true", "apparent", _ERROR, "lower bound", "upper bound"],
        )

    def errors_text(self) -> str:
        worst = self.errors.loc[self.errors[_ERROR].idxmin()]
        return (
            f"At t = {figure(self.when)} {plain(self.unit)}, in the worst case here ({worst.tie}, "
            f"{worst.strength}), an analyst who assumes independence finds "
            f"**{percent(worst[_ERROR])}** of the true net failure probability of cause "
            f"{plain(self.cause)}. The data alone place it only between "
            f"{figure(worst['lower bound'], 3)} and {figure(worst['upper bound'], 3)}."
        )
