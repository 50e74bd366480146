"""The system of the paper's Figure 1 under both models, and what the paper only derives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cofail.inputs.systems import Block
from cofail.models.basic import Exponential
from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.lifetime import Lifetime
from cofail.models.pairs import Freund, MarshallOlkin, Pair
from cofail.numerics.arrays import Array
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.extrapolation import extrapolation
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure
from cofail.reporting.style import Picture

_MOST_CAUSES_DRAWN = 7


def equal_freund(shared: float, alone: float) -> Freund:
    return Freund(rate1=shared, rate2=shared, rate1_alone=alone, rate2_alone=alone)


def likeliest_causes(risks: Risks) -> list:
    """As many causes as a figure can tell apart, in their own order."""
    kept = sorted(risks.causes, key=risks.probability)[-_MOST_CAUSES_DRAWN:]
    return [cause for cause in risks.causes if cause in kept and risks.probability(cause) > 0]


def _three_views(lifetimes: Sequence[tuple[Line, Lifetime]], unit: str) -> Picture:
    """Survival, density and hazard. Each line brings its label, times and look."""
    labels = {"sf": "Survival", "pdf": f"Density (per {unit})", "hazard": f"Hazard (per {unit})"}
    panels = []
    for function, label in labels.items():
        with extrapolation() as note:
            lines = [replace(line, y=getattr(x, function)(line.x)) for line, x in lifetimes]
        panels.append(Panel(f"Time t ({unit})", label, lines, note.text, ylim=(0, None)))
    return chart(*panels)


def net_and_crude(risks: Risks, t: Array, unit: str) -> Picture:
    lifetimes = [
        (Line(f"{cause}, {kind}", t, (), colour=cause, dash=dash), getattr(risks, kind)(cause))
        for cause in likeliest_causes(risks)
        for dash, kind in enumerate(("net", "crude"))
    ]
    return _three_views(lifetimes, unit)


def cause_table(risks: Risks, unit: str) -> pd.DataFrame:
    rows = []
    for cause in risks.causes:
        share = risks.probability(cause)
        rows.append(
            (cause, share, risks.net(cause).mean(), risks.crude(cause).mean() if share else np.nan)
        )
    table = pd.DataFrame(
        rows, columns=["cause", "probability", f"net mean ({unit})", f"crude mean ({unit})"]
    )
    if isinstance(risks, CompetingRisks):
        means = np.array([risks.mean_without(cause) for cause in risks.causes])
        table[f"MTTF without it ({unit})"] = means
        table["gain (%)"] = (
            100 * (means / risks.mean() - 1) if np.isfinite(risks.mean()) else np.nan
        )
    return table


class Example:
    def __init__(self, params: Schema) -> None:
        self.params, self.unit = params, params.time_unit
        self.single = Exponential(rate=params.series_rate)
        self.pairs: dict[str, Pair] = {
            "Marshall-Olkin": MarshallOlkin(
                rate1=params.rate1, rate2=params.rate2, rate12=params.rate12
            ),
            "Freund": equal_freund(params.shared_rate, params.alone_rate),
        }
        self.risks = {name: self.with_pair(pair) for name, pair in self.pairs.items()}
        self.t = time_grid(self.risks["Marshall-Olkin"], params.horizon)
        self.time_label = f"Time t ({self.unit})"

    def with_pair(self, pair: Pair) -> CompetingRisks:
        return CompetingRisks({"A": pair, "B": self.single})

    @property
    def block(self) -> Block:
        pair = self.pairs["Marshall-Olkin"]
        a = Block("cause A", pair, (Block("unit", pair),), 1, 2, "dependent units")
        b = Block("cause B", self.single, (Block("unit 3", self.single),))
        return Block("system", self.risks["Marshall-Olkin"], (a, b), 2, 2)

    def marginals(self) -> Picture:
        shocked, shared = self.pairs.values()
        units = {
            "Marshall-Olkin, unit 1": shocked.marginal(1),
            "Marshall-Olkin, unit 2": shocked.marginal(2),
            "Freund, either unit": shared.marginal(1),
            "unit 3": self.single,
        }
        return _three_views([(Line(name, self.t, ()), x) for name, x in units.items()], self.unit)

    def net_and_crude(self, model: str) -> Picture:
        return net_and_crude(self.risks[model], self.t, self.unit)

    def causes(self) -> pd.DataFrame:
        tables = {name: cause_table(risks, self.unit) for name, risks in self.risks.items()}
        return pd.concat(tables, names=["model"]).reset_index(level=0)

    def shock_sweep(self) -> Picture:
        """Each unit's own rate is held, so only the dependence changes."""
        totals = np.array([self.params.rate1, self.params.rate2]) + self.params.rate12
        pairs = [
            MarshallOlkin(rate1=totals[0] - common, rate2=totals[1] - common, rate12=common)
            for common in totals.min() * np.array(self.params.common_shares)
        ]
        return self._sweep({f"correlation {figure(pair.correlation, 2)}": pair for pair in pairs})

    def load_sweep(self) -> Picture:
        rate = self.params.shared_rate
        return self._sweep(
            {f"λ′ = {f:g}λ": equal_freund(rate, f * rate) for f in self.params.load_factors}
        )

    def _sweep(self, pairs: Mapping[str, Pair]) -> Picture:
        risks = {label: self.with_pair(pair) for label, pair in pairs.items()}
        panels = []
        for kind, cause in (("net", "A"), ("crude", "A"), ("crude", "B")):
            lines = [
                Line(label, self.t, getattr(r, kind)(cause).hazard(self.t))
                for label, r in risks.items()
            ]
            panels.append(
                Panel(
                    self.time_label,
                    f"Hazard (per {self.unit})",
                    lines,
                    f"Cause {cause}, {kind}",
                    ylim=(0, None),
                )
            )
        return chart(*panels)

    def two_hazards(self) -> Picture:
        risks, t = self.risks["Freund"], self.t
        lines = []
        for cause in risks.causes:
            lines.append(
                Line(
                    f"{cause}, cause-specific",
                    t,
                    risks.cause_specific_hazard(cause, t),
                    colour=cause,
                    dash=0,
                )
            )
            lines.append(
                Line(f"{cause}, crude", t, risks.crude(cause).hazard(t), colour=cause, dash=1)
            )
        lines.append(Line("system", t, risks.hazard(t), "guide"))
        return chart(Panel(self.time_label, f"Hazard (per {self.unit})", lines, ylim=(0, None)))


def system_curves(system: Block, params: Schema) -> Picture:
    return net_and_crude(
        system.risks(), time_grid(system.lifetime, params.horizon), params.time_unit
    )
