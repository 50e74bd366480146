"""Section 4.3: unavailability shock by shock, against that of a constant model."""

import itertools
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.models.shocks import SHOCK_MODELS, BinomialFailureRate, CumulativeShock
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.cumulative_shocks.printed import paper_unavailability
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, series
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
    def __init__(self, params: Schema) -> None:
        self.params, self.last = params, max(params.trend_shocks)
        self.groups = [
            CumulativeShock(model=model, p=params.trend_p, alpha=alpha, units=m)
            for model, alphas in params.trend_alphas.items()
            for alpha in alphas
            for m in params.trend_units
        ]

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
            report.figure(
                f"figure-{_FIRST_FIGURE + SHOCK_MODELS.index(model)}",
                self._chart(model),
                self._caption(model),
            )

    def show_table(self, report: Report) -> None:
        rows = self.at_last_shock()
        report.table(
            "unavailability",
            rows,
            f"Unavailability at shock {self.last}, and under a constant model fitted up to it.",
            digits=3,
            alike=[name for name in rows if name.startswith(("exact", "paper's"))],
        )

    def _caption(self, model: str) -> str:
        groups = [group for group in self.groups if group.model == model]
        p, alpha, m = (
            series(dict.fromkeys(f"{getattr(group, name):g}" for group in groups))
            for name in ("p", "alpha", "units")
        )
        rows = self.table[(self.table.model == model) & (self.table.n == self.last)]
        ratio = (rows["exact, at n"] / rows["exact, constant"]).dropna()
        caption = (
            f"Model {model} with p = {p}, α = {alpha}, and m = {m}. Lines are the unavailability "
            "at each shock, and markers what a constant model fitted up to that shock gives."
        )
        if len(ratio):
            caption += f" At shock {self.last} an exact line is {_span(ratio)} times its marker."
        return caption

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
            f"**{_span(ratio)} times** what a constant "
            f"model gives. The gap is widest in model {worst.model} at α = {worst.alpha:g}."
        )
        if "paper's, at n" in rows:
            text += f"\n\n{self._excess_text(rows)}"
        return text

    def _excess_text(self, rows: pd.DataFrame) -> str:
        fours = [group for group in self.groups if group.units == 4]
        last, mean = np.array([g.failure_probability(self.last) for g in fours]), rows["mean g"]
        text = (
            "The factor by which the paper's formula exceeds the exact value depends on g alone, "
            f"and falls as g rises. At shock {self.last}, g is {_span(last)} and the factor "
            f"{_span(excess_factor(last))}. A constant model has the mean of g, {_span(mean)}, "
            f"and so a factor of {_span(excess_factor(mean))}."
        )
        first = rows.iloc[0]
        return (
            f"{text} In model {first.model} at α = {first.alpha:g}, for example, it is "
            f"{figure(excess_factor(mean.iloc[0]), 3)} at the mean of {figure(mean.iloc[0], 3)}, "
            f"and {figure(excess_factor(last[0]), 3)} at the last shock's {figure(last[0], 3)}."
        )


def excess_factor(g: Any) -> Any:
    """The paper's Q_sys over g⁴, in a form that survives a tiny g."""
    return 1 + 172 * (1 - g) ** 4 + 256 * (1 - g) ** 12


def _span(values: Any) -> str:
    return " to ".join(dict.fromkeys(figure(end, 3) for end in (values.min(), values.max())))
