"""Ours: units that wear out, and causes that depend on each other."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

import pandas as pd

from cofail.blocks.basic import Exponential, Weibull
from cofail.inputs.descriptions.block import Block
from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.dependent_risks import COMMON_SHOCK, CommonShockRisks, CopulaRisks
from cofail.models.pairs import GeneralMarshallOlkin
from cofail.models.structures import Parallel
from cofail.papers.competing_risks import captions
from cofail.papers.competing_risks.example import own_unit
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.causes import net_and_crude
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, percent, plain, series, singular
from cofail.reporting.style import Picture

_ERROR, _SHOCK = "apparent / true", "Common shock"


def _causes_to_tie(wearing: CompetingRisks, system: Block | None) -> CompetingRisks:
    """Dependence is studied on the user's ``system`` if it has several causes."""
    if system is None or len(own := system.risks().causes) < 2:
        return wearing
    return CompetingRisks({f"{k} (own)" if k == COMMON_SHOCK else k: v for k, v in own.items()})


class Extension:
    """``system`` is the user's, if they gave one."""

    def __init__(self, params: Schema, system: Block | None) -> None:
        self.params, self.wearing = params, _wearing(params)
        self.independent = _causes_to_tie(self.wearing, system)
        self.unit = own_unit(params) if self.independent is self.wearing else params.time_unit
        self.cause = max(self.independent.causes, key=self.independent.probability)
        self.when = self.independent.median()
        self.dependent = {
            kind: {
                percent(strength) if kind == _SHOCK else f"τ = {strength:g}": models[strength]
                for strength in sorted(models)
            }
            for kind, models in self._tied().items()
        }

    def wearing_units(self) -> Picture:
        t = time_grid(self.wearing, self.params.horizon)
        return net_and_crude(self.wearing, t, own_unit(self.params))

    def wearing_caption(self) -> str:
        unit, pair, single = own_unit(self.params), self.wearing.net("A"), self.wearing.net("B")
        units: tuple[Any, ...]
        if isinstance(pair, GeneralMarshallOlkin):
            units = pair.shock1, pair.shock2, single
            rate = f"{figure(cast(Exponential, pair.shock12).rate)} per {plain(singular(unit))}"
            common = f"The common shock has the rate {rate}."
        else:
            assert isinstance(pair, Parallel)
            units, common = (*pair.units, single), "There is no common shock."
        shapes = series(dict.fromkeys(figure(life.shape) for life in units))
        return (
            f"Units 1, 2 and 3 fail by themselves after Weibull times of shape {shapes}, with "
            f"means of {series(figure(life.mean()) for life in units)} {plain(unit)}. "
            f"{common} {captions.net_against_crude(self.wearing, unit)}"
        )

    def ties_caption(self) -> str:
        which = (
            "the system with Weibull units" if self.independent is self.wearing else "your system"
        )
        ties = series(f"{kind} at {list(models)[-1]}" for kind, models in self.dependent.items())
        return (
            f"The net survival of cause {plain(self.cause)} of {which}, under the strongest tie of "
            f"each kind: {ties}. The gap between the solid and the dashed curve is the error of "
            "assuming independence. The shaded band is all that the records can tell."
        )

    def _tied(self) -> Mapping[str, Mapping[float, Risks]]:
        causes, p = self.independent.causes, self.params
        tied: dict[str, Mapping[float, Risks]] = {
            copula.title(): {tau: CopulaRisks(causes, copula=copula, tau=tau) for tau in p.taus}
            for copula in ("clayton", "gumbel")
        }
        shocks = {s: Exponential(rate=-math.log1p(-s) / self.when) for s in p.shock_shares}
        return tied | {_SHOCK: {s: CommonShockRisks(causes, shock=x) for s, x in shocks.items()}}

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


def _wearing(params: Schema) -> CompetingRisks:
    first, second, third = (
        Weibull.with_mean(1 / rate, shape=params.wear_shape)
        for rate in (params.rate1, params.rate2, params.series_rate)
    )
    pair = Parallel(first, second)
    shocked = params.rate12 and GeneralMarshallOlkin(
        shock1=first, shock2=second, shock12=Exponential(rate=params.rate12)
    )
    return CompetingRisks({"A": shocked or pair, "B": third})
