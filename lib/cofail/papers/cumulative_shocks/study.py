"""Section 4.1: the simulation study and the regression correction."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.fit import STATUSES
from cofail.estimation.shocks.correction import TERMS, RegressionCorrection
from cofail.models.shocks import CumulativeShock
from cofail.papers import published
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.diagrams import flow_chart
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.headings import with_headings
from cofail.reporting.report import Report
from cofail.reporting.style import Picture
from cofail.studies.runner import cell_generator

_HEADINGS = {
    "p": "true p",
    "alpha": "true α",
    **{
        f"{name}_{suffix}": f"{words} of {symbol}"
        for name, symbol in (("p", "p"), ("alpha", "α"))
        for suffix, words in (
            ("mean", "mean estimate"),
            ("se", "standard error"),
            ("rmse", "RMS error"),
        )
    },
}


def outline() -> Picture:
    return flow_chart(
        [
            [
                "Binomial failure rate model, with a probability g(k) that grows with each "
                "shock: six forms"
            ],
            [
                "Every shock recorded: maximum likelihood",
                "Zeros missing, n known: EM",
                "Zeros missing, n unknown: EM for each n",
            ],
            ["Simulation: how well are p and α estimated?"],
            ["System unavailability, shock by shock, against that of a constant model"],
        ]
    )


def growth_curves(params: Schema) -> Picture:
    p = float(np.median(params.study_p))
    k, panels = np.arange(1, max(params.study_shocks) + 1), []
    for name, alphas in params.study_alphas.items():
        alike = [CumulativeShock(model=name, p=p, alpha=alpha, units=1) for alpha in sorted(alphas)]
        lines = [Line("", k, m.failure_probability(k), colour=i) for i, m in enumerate(alike)]
        title = f"{name}: α = {', '.join(f'{model.alpha:g}' for model in alike)}"
        panels.append(
            Panel("Shock number k", "Failure probability g(k)", lines, title, ylim=(0, 1.02))
        )
    return chart(*panels)


def growth_caption(params: Schema) -> str:
    return (
        f"The models of the study, drawn with p = {np.median(params.study_p):g} and the values of "
        "α in each title. All start at p. Within a panel, a higher curve has a higher α."
    )


def _predictors(cells: pd.DataFrame) -> dict[str, pd.Series]:
    return {
        "units": cells.units,
        "shocks": cells.shocks,
        "alpha": cells.alpha_mean,
        "p": cells.p_mean,
    }


def _correction(cells: pd.DataFrame) -> RegressionCorrection | None:
    if cells.p.nunique() < 2:  # With one true p the regression returns it, and says nothing.
        return None
    try:
        return RegressionCorrection.fit(cells.p, **_predictors(cells))
    except ValueError:  # The cells are too few to tell the coefficients.
        return None


class Study:
    """The notebook's ``cells``, with their correction."""

    def __init__(self, params: Schema, report: Report, cells: pd.DataFrame) -> None:
        self.params, self.report = params, report
        self.cells, self.model = with_headings(cells, _HEADINGS), cells.model.iloc[0]
        self.replicates = int(cells[list(STATUSES)].iloc[0].sum())
        report.note_edit("the study", not self._is_as_stated())
        self.shown = self.cells[self.cells.model == self.model].reset_index(drop=True)
        self.usable = self.shown.dropna(subset=["p_se", "alpha_se"])
        self.correction = _correction(self.usable)
        self.shown["corrected"] = np.nan
        if self.correction:
            self.shown["corrected"] = self.correction(**_predictors(self.shown))

    def _is_as_stated(self) -> bool:
        p, cells = self.params, self.cells
        grids: dict[str, Any] = {"units": p.study_units, "p": p.study_p, "shocks": p.study_shocks}
        alphas = {(model, alpha) for model, values in p.study_alphas.items() for alpha in values}
        return (
            all(set(cells[name]) == set(values) for name, values in grids.items())
            and set(zip(cells.model, cells.alpha, strict=True)) == alphas
            and (self.model, self.replicates) == (next(iter(p.study_alphas)), p.replicates_run)
        )

    def outcomes(self) -> pd.DataFrame:
        table = (
            self.cells.groupby("model", sort=False)[[*STATUSES, "no_failure"]].sum().reset_index()
        )
        return table.rename(columns=lambda name: name.replace("_", " "))

    def overview(self) -> str:
        totals, worst = (
            self.cells[list(STATUSES)].sum(),
            self.cells.loc[self.cells.no_failure.idxmax()],
        )
        emptiest = (
            f" In model {worst.model} at m = {worst.units}, p = {worst.p:g}, α = {worst.alpha:g} "
            f"and n = {worst.shocks}, {percent(worst.no_failure / self.replicates)} of "
            "the samples hold no failure at all."
        )
        return (
            f"We fitted **{totals.sum():,} samples** in {len(self.cells):,} cells. In "
            f"{percent(totals['boundary'] / totals.sum())} of the samples the maximum lies on a "
            f"boundary, and in {percent(totals['no_estimate'] / totals.sum())} no estimate "
            f"exists; {totals['not_converged'] or 'no'} fits failed to "
            f"converge.{emptiest * bool(worst.no_failure)} Means below are over the samples that "
            "have an estimate."
        )

    def estimates(self, column: str, label: str) -> Picture:
        """A row of panels for each α, a column for each p."""
        panels = []
        for (alpha, p), rows in self.shown.groupby(["alpha", "p"]):
            lines = [
                Line(f"m = {m}", cell.shocks, cell[column], "joined")
                for m, cell in rows.groupby("units")
            ]
            lines.append(level("true p", p, rows.shocks))
            # One scale for a column, before and after the correction, so that they can be compared.
            values = self.shown.loc[self.shown.p == p, ["p", "p_mean", "corrected"]]
            low, high = min(values.min().min(), 0), values.max().max()
            limits = (low - 0.05 * high, 1.05 * high)
            panels.append(
                Panel("Number of shocks n", label, lines, f"p = {p:g}, α = {alpha:g}", ylim=limits)
            )
        return chart(*panels, columns=min(self.shown.p.nunique(), 3))

    def estimates_caption(self) -> str:
        cells = self.shown
        return (
            f"The mean estimate of p in model {self.model}, over {self.replicates:,} samples in "
            f"each cell, with m = {series(cells.units.unique())} and the true values in each "
            "title. An estimate without bias would lie on the grey line. The mean is above it in "
            f"{(cells.p_mean > cells.p).sum()} of the {len(cells)} cells."
        )

    def corrected_caption(self) -> str:
        before, after = ((self.shown[c] - self.shown.p).abs() for c in ("p_mean", "corrected"))
        return (
            f"The same cells of model {self.model} after the correction, on the same scales. "
            f"{(after < before).sum()} of the {len(self.shown)} have moved nearer to the grey line."
        )

    def series_caption(self) -> str:
        values = series(f"{p:g}" for p in sorted(self.shown.p.unique()))
        corrected = ", and that of a corrected value is what remains of it" * bool(self.correction)
        return (
            f"The cells of model {self.model} in one row, at the true p = {values}. The height of "
            f"a mean estimate above the true p is its bias{corrected}."
        )

    def series(self) -> Picture:
        rows = self.shown.sort_values(["p", "units", "alpha", "shocks"])
        position = np.arange(1, len(rows) + 1)
        lines = [
            Line("mean estimate", position, rows.p_mean, "joined"),
            Line("corrected", position, rows.corrected, "points"),
            Line("true p", np.append(0, position) + 0.5, [*rows.p, rows.p.iloc[-1]], "steps"),
        ]
        return chart(
            Panel("Cell, in order of p, m, α and n", "First-shock failure probability p", lines)
        )

    @cached_property
    def coefficient_errors(self) -> np.ndarray:
        """By refitting to cell means redrawn within their own Monte Carlo error."""
        cells, rng, refits = self.usable, cell_generator(self.params.seed, "regression"), []
        link = np.nan_to_num(cells.mean_covariance / (cells.p_se * cells.alpha_se)).clip(-1, 1)
        for first, second in rng.standard_normal((300, 2, len(cells))):
            redrawn = {
                "p": cells.p_mean.to_numpy() + cells.p_se.to_numpy() * first,
                "alpha": cells.alpha_mean.to_numpy()
                + cells.alpha_se.to_numpy() * (link * first + np.sqrt(1 - link**2) * second),
            }
            refits.append(
                RegressionCorrection.fit(cells.p, **_predictors(cells) | redrawn).coefficients
            )
        return np.std(refits, axis=0, ddof=1)

    def coefficients(self) -> pd.DataFrame:
        table = pd.DataFrame({"term": TERMS, "coefficient": np.nan, "standard error": np.nan})
        if self.correction:
            table["coefficient"], table["standard error"] = (
                self.correction.coefficients,
                self.coefficient_errors,
            )
        if self.report.is_paper:
            table["printed"] = published("cumulative_shocks")["regression"]
        return table

    def correction_text(self) -> str:
        if self.correction is None:
            return (
                "**No correction can be fitted**: it needs several true values of p, and more "
                "cells than coefficients."
            )
        before, after = (
            np.sqrt(((self.shown[c] - self.shown.p) ** 2).mean()) for c in ("p_mean", "corrected")
        )
        return (
            f"Over the {len(self.usable)} cells of model {self.model} with estimates, the root "
            f"mean square error of the mean goes from {figure(before, 2)} to {figure(after, 2)}. "
            "The correction is judged here on the cells that it was fitted to, and gives a "
            f"negative probability in {(self.shown.corrected < 0).sum()} of them."
        )
