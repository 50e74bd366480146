"""Section 4.3: unavailability shock by shock, against that of a constant model."""

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from cofail.models.shocks import SHOCK_MODELS, BinomialFailureRate, CumulativeShock
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.cumulative_shocks.printed import paper_unavailability
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure
from cofail.reporting.headings import with_headings
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

_FIRST_FIGURE = 5
_HEADINGS = {
    "alpha": "pace α",
    "m": "units",
    "n": "shocks",
    "mean g": "mean failure probability",
    "exact, constant": "exact, constant model",
    "exact, at n": "exact, at the last shock",
    "paper's, constant": "paper's formula, constant model",
    "paper's, at n": "paper's formula, at the last shock",
}


class Trends:
    """The notebook's ``groups``, or else those of the parameters."""

    def __init__(self, params: Schema, groups: Sequence[CumulativeShock] | None = None) -> None:
        stated = [
            CumulativeShock(model=model, p=params.trend_p, alpha=alpha, units=m)
            for model, alphas in params.trend_alphas.items()
            for alpha in alphas
            for m in params.trend_units
        ]
        self.params, self.groups, self.last = params, groups or stated, max(params.trend_shocks)
        self.is_edited = list(self.groups) != stated

    @cached_property
    def table(self) -> pd.DataFrame:
        """The paper's formula exists only for four units."""
        rows = []
        for shocks, n in itertools.product(self.groups, self.params.trend_shocks):
            mean, g, m = (
                shocks.mean_failure_probability(n),
                shocks.failure_probability(n),
                shocks.units,
            )
            exact = BinomialFailureRate(p=mean, units=m).unavailability(1), shocks.unavailability(n)
            papers = paper_unavailability(np.array([mean, g])) if m == 4 else [np.nan] * 2
            rows.append((shocks.model, shocks.alpha, m, n, mean, *exact, *papers))
        names = [
            "model",
            "alpha",
            "m",
            "n",
            "mean g",
            "exact, constant",
            "exact, at n",
            "paper's, constant",
            "paper's, at n",
        ]
        return with_headings(pd.DataFrame(rows, columns=names), _HEADINGS)

    def at_last_shock(self) -> pd.DataFrame:
        return self.table[
            (self.table.n == self.last) & (self.table.m == self.groups[0].units)
        ].dropna(axis=1)

    def show_figures(self, report: Report) -> None:
        for model in dict.fromkeys(group.model for group in self.groups):
            caption = (
                f"Model {model}: unavailability at each shock (lines), and what a constant model "
                "fitted up to that shock gives (markers)."
            )
            report.figure(
                f"figure-{_FIRST_FIGURE + SHOCK_MODELS.index(model)}", self._chart(model), caption
            )

    def _chart(self, model: str) -> Picture:
        k, exact, papers = np.arange(1, self.last + 1), [], []
        for (m, alpha), rows in self.table[self.table.model == model].groupby(["m", "alpha"]):
            shocks = next(
                g for g in self.groups if (g.model, g.units, g.alpha) == (model, m, alpha)
            )
            label = f"m = {m}, α = {alpha:g}"
            exact += [
                Line(label, k, shocks.unavailability(k)),
                Line("", rows.n, rows["exact, constant"], "points", colour=label),
            ]
            if m == 4:
                papers.append(Line(label, k, paper_unavailability(shocks.failure_probability(k))))
                papers.append(Line("", rows.n, rows["paper's, constant"], "points", colour=label))
        lowest = self.table[self.table.model == model]["exact, constant"].min()
        panels = [
            Panel(
                "Shock number k",
                "Unavailability",
                exact,
                "Exact: all m units fail",
                "y",
                (lowest / 30 or None, None),
            )
        ]
        return chart(
            *[Panel("Shock number k", "Unavailability", papers, "The paper's formula, m = 4")]
            * bool(papers),
            *panels,
        )

    def text(self) -> str:
        rows = self.at_last_shock()
        ratio = rows["exact, at n"] / rows["exact, constant"]
        worst = rows.loc[ratio.fillna(0).idxmax()]
        text = (
            f"At shock {self.last} with m = {worst.m}, the exact unavailability is "
            f"{figure(ratio.min(), 2)} to **{figure(ratio.max(), 3)} times** what a constant "
            f"model gives. The gap is widest in model {worst.model} at α = {worst.alpha:g}."
        )
        if "paper's, at n" in rows:
            excess = rows["paper's, at n"] / rows["exact, at n"]
            text += (
                f" The paper's formula gives {figure(excess.min(), 3)} to "
                f"{figure(excess.max(), 3)} times the exact value."
            )
        return text
