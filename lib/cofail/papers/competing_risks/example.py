"""The system of the paper's Figure 1 under both models, and what the paper only derives."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.blocks.basic import Exponential
from cofail.blocks.lifetime import Lifetime
from cofail.drawing.outline import Group, Node
from cofail.inputs.descriptions.block import Block
from cofail.models.competing_risks import CompetingRisks
from cofail.models.pairs import Freund, MarshallOlkin, Pair
from cofail.numerics.arrays import Array
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.shared import example_unit, time_grid
from cofail.reporting.causes import cause_table, net_and_crude, three_views
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, singular
from cofail.reporting.style import Picture


def equal_freund(shared: float, alone: float) -> Freund:
    return Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)


def own_unit(params: Schema) -> str:
    return example_unit(params, "rate1 rate2 rate12 shared_rate alone_rate series_rate")


def mean_columns(causes: pd.DataFrame) -> list[str]:
    """The columns of a `cause_table` that hold mean lives."""
    return [name for name in causes if name.startswith(("net mean", "crude mean", "MTTF"))]


def outline() -> Node:
    """The paper's Figure 1, which shows no rates."""
    group = Group("the two depend on each other, by a common shock or a shared load")
    pair = Node("cause A", (Node("unit 1", group=group), Node("unit 2", group=group)))
    return Node("system", (pair, Node("cause B", (Node("unit 3"),))), k=2)


def sweep(pairs: Sequence[Pair], single: Lifetime, t: Array, unit: str) -> Picture:
    """The hazards with each of ``pairs`` in series with ``single``."""
    labels = [
        f"λ′ = {pair.rate1_alone / pair.rate1:g}λ"
        if isinstance(pair, Freund)
        else f"correlation {figure(getattr(pair, 'correlation', np.nan), 2)}"
        for pair in pairs
    ]
    risks, panels = [CompetingRisks({"A": pair, "B": single}) for pair in pairs], []
    for kind, cause in (("net", "A"), ("crude", "A"), ("crude", "B")):
        hazards = (getattr(r, kind)(cause).hazard(t) for r in risks)
        lines = [Line(label, t, hazard) for label, hazard in zip(labels, hazards, strict=True)]
        title = f"Cause {cause}, {kind}"
        panels.append(
            Panel(
                f"Time t ({unit})", f"Hazard (per {singular(unit)})", lines, title, ylim=(0, None)
            )
        )
    return chart(*panels)


class Example:
    """The system of the parameters, under each model of its pair."""

    def __init__(self, params: Schema) -> None:
        self.params, self.unit = params, own_unit(params)
        self.pairs: dict[str, Any] = {
            "Marshall-Olkin": MarshallOlkin(
                rate1=params.rate1, rate2=params.rate2, rate12=params.rate12
            ),
            "Freund": equal_freund(params.shared_rate, params.alone_rate),
        }
        self.single = Exponential(rate=params.series_rate)
        self.risks = {
            name: CompetingRisks({"A": pair, "B": self.single}) for name, pair in self.pairs.items()
        }
        self.t = time_grid(self.risks["Marshall-Olkin"], params.horizon)
        self.samples: dict[Pair, Any] = {}

    def with_pair(self, pair: Pair) -> CompetingRisks:
        known = (risks for risks in self.risks.values() if risks.net("A") is pair)
        return next(known, None) or CompetingRisks({"A": pair, "B": self.single})

    def marginals(self) -> Picture:
        shocked, shared = self.pairs.values()
        units = {
            "Marshall-Olkin, unit 1": shocked.marginal(1),
            "Marshall-Olkin, unit 2": shocked.marginal(2),
            "Freund, unit 1": shared.marginal(1),
            "unit 3": self.single,
        }
        return three_views([(Line(name, self.t, ()), x) for name, x in units.items()], self.unit)

    def net_and_crude(self, model: str) -> Picture:
        return net_and_crude(self.risks[model], self.t, self.unit)

    def causes(self) -> pd.DataFrame:
        tables = {name: cause_table(risks, self.unit) for name, risks in self.risks.items()}
        return pd.concat(tables, names=["model"]).reset_index(level=0)

    @cached_property
    def more_shock(self) -> list[MarshallOlkin]:
        """Pairs that divide the same total rate of each unit in different ways."""
        totals = np.array([self.params.rate1, self.params.rate2]) + self.params.rate12
        return [
            MarshallOlkin(rate1=totals[0] - common, rate2=totals[1] - common, rate12=common)
            for common in totals.min() * np.array(self.params.common_shares)
        ]

    @cached_property
    def more_load(self) -> list[Freund]:
        rate = self.params.shared_rate
        return [equal_freund(rate, factor * rate) for factor in self.params.load_factors]

    def shock_sweep(self) -> Picture:
        return sweep(self.more_shock, self.single, self.t, self.unit)

    def load_sweep(self) -> Picture:
        return sweep(self.more_load, self.single, self.t, self.unit)

    def two_hazards(self) -> Picture:
        risks, t, lines = self.risks["Freund"], self.t, []
        for cause in risks.causes:
            specific = risks.cause_specific_hazard(cause, t)
            lines.append(Line(f"{cause}, cause-specific", t, specific, colour=cause, dash=0))
            lines.append(
                Line(f"{cause}, crude", t, risks.crude(cause).hazard(t), colour=cause, dash=1)
            )
        lines.append(Line("system", t, risks.hazard(t), "guide"))
        axes = f"Time t ({self.unit})", f"Hazard (per {singular(self.unit)})"
        return chart(Panel(*axes, lines, ylim=(0, None)))


def system_curves(system: Block, params: Schema) -> Picture:
    return net_and_crude(
        system.risks(), time_grid(system.lifetime, params.horizon), params.time_unit
    )
