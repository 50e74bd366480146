"""The paper's simulation study, its three tables and its figure."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from cofail.estimation.fit import STATUSES
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.papers import published
from cofail.papers.shared import example_unit, runner, time_grid
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import figure, series
from cofail.reporting.report import Report
from cofail.reporting.style import Picture
from cofail.studies.load_sharing import load_sharing_study

CELL = ["shape", "load", "n", "reliability"]


def printed_tables() -> pd.DataFrame:
    rows = [
        (shape, load, n, reliability, *values[2 * i : 2 * i + 2])
        for shape, by_load in published("weibull_load_sharing").items()
        for load, by_reliability in by_load.items()
        for reliability, text in by_reliability.items()
        for values in [text.split()]
        for i, n in enumerate((20, 50))
    ]
    return pd.DataFrame(rows, columns=[*CELL, "printed_bias", "printed_mse"])


def impossible(cells: pd.DataFrame) -> pd.Series:
    """The printed cells whose squared bias exceeds their mean squared error."""
    return cells.printed_bias.astype(float) ** 2 > cells.printed_mse.astype(float)


def as_in_paper(cells: pd.DataFrame) -> pd.DataFrame:
    """One shape's cells: a row for each load and reliability, and the sample sizes side by side."""
    rows = cells[["load", "reliability"]].drop_duplicates()
    loads = rows.load.map(figure).mask(rows.load.duplicated(), "")
    columns = {
        ("", "", "load φ"): loads.to_numpy(),
        ("", "", "reliability"): rows.reliability.to_numpy(),
    }
    for n, sized in cells.groupby("n", sort=False):
        for name, label in (("bias", "bias"), ("mse", "mean squared error")):
            for source, column in (("ours", name), ("printed", f"printed_{name}")):
                if column in sized:
                    columns[f"{n} pairs", label, source] = sized[column].to_numpy()
    return pd.DataFrame(columns)


def pair_curves(params: Schema, pairs: Sequence[WeibullLoadSharing] | None = None) -> Picture:
    pairs = pairs or [
        WeibullLoadSharing(rate=params.rate, shape=shape, load=load)
        for shape in params.shapes
        for load in params.loads
    ]
    panels, label = [], f"Time t ({example_unit(params, 'rate')})"
    for shape in dict.fromkeys(pair.shape for pair in pairs):
        alike = [pair for pair in pairs if pair.shape == shape]
        t = time_grid(replace(alike[0], load=1), remaining=0.1)
        lines = [Line(f"φ = {pair.load:g}", t, pair.sf(t)) for pair in alike]
        panels.append(Panel(label, "Reliability R(t)", lines, f"β = {shape:g}", ylim=(0, 1.02)))
    return chart(*panels)


class Study:
    """The notebook's ``cells`` and ``mismatched`` ones, or else those of the parameters."""

    def __init__(
        self,
        params: Schema,
        report: Report,
        cells: pd.DataFrame | None = None,
        mismatched: pd.DataFrame | None = None,
    ) -> None:
        self.params, self.report = params, report
        self.cells = (
            self._run("aged", params.shapes, params.replicates_run) if cells is None else cells
        )
        if mismatched is not None:
            self.mismatched = mismatched
        names = ("shapes", "loads", "sizes", "reliabilities")
        grid = {name: self.cells[c].unique().tolist() for name, c in zip(names, CELL, strict=True)}
        self.replicates = int(self.cells[list(STATUSES)].iloc[0].sum())
        is_edited = any(sorted(grid[name]) != sorted(getattr(params, name)) for name in names)
        report.note_edit("the study", is_edited or self.replicates != params.replicates_run)
        self.params = params.model_copy(update=grid)
        if report.is_paper:
            self.cells = self.cells.merge(printed_tables(), on=CELL)

    def _run(self, survivor: str, shapes: list[float], replicates: int) -> pd.DataFrame:
        p = self.params
        return load_sharing_study(
            shapes=shapes,
            replicates=replicates,
            seed=p.seed,
            rate=p.rate,
            survivor=survivor,
            runner=runner(p, self.report.progress),
            loads=p.loads,
            sizes=p.sizes,
            reliabilities=sorted(p.reliabilities),
        )

    def overview(self) -> str:
        counts = self.cells.drop_duplicates(CELL[:3])[list(STATUSES)].sum()
        failed = counts.sum() - counts["converged"]
        outcome = (
            "Every fit converged."
            if not failed
            else (
                f"{counts['no_estimate']:,} had no estimate and {counts['not_converged']:,} did "
                "not converge; they are counted in the last table, and left out of the means."
            )
        )
        worst = self.cells.loc[self.cells.bias.abs().idxmax()]
        return (
            f"We fitted **{counts.sum():,} samples**, {self.replicates:,} in each "
            f"cell. {outcome} The largest bias is {figure(worst.bias, 2)} (standard error "
            f"{figure(worst.bias_se, 1)}), at β = {worst['shape']:g}, φ = {worst.load:g}, n = "
            f"{worst.n:g} and R = {worst.reliability:g}."
        )

    def show_tables(self) -> None:
        headings = {"load": "φ", "n": "n", "reliability": "R(t)"}
        for name, label in (("bias", "bias"), ("mse", "MSE")):
            headings |= {
                name: label,
                f"{name}_se": f"{label} s.e.",
                f"printed_{name}": f"printed {label}",
            }
        for number, (shape, rows) in enumerate(self.cells.groupby("shape", sort=False), start=1):
            table = rows[[name for name in headings if name in rows]].rename(columns=headings)
            caption = (
                f"Bias and mean squared error of the estimated reliability at β = {shape:g}. Our "
                f"standard errors are at most {figure(rows.bias_se.max(), 2)} and "
                f"{figure(rows.mse_se.max(), 2)}; the CSV file has each."
            )
            self.report.table(f"table-{number}", table, caption, 2, layout=as_in_paper(rows))

    def outcomes(self) -> pd.DataFrame:
        studies = {"the study": self.cells, "the hypothesis below": self.mismatched}
        cells = pd.concat(
            {k: v.drop_duplicates(CELL[:3]) for k, v in studies.items()}, names=["for"]
        )
        return cells.groupby(["for", "shape"], sort=False)[list(STATUSES)].sum().reset_index()

    def mse_against_reliability(self) -> Picture:
        shape, panels = max(self.params.shapes), []
        top = (
            self.cells[self.cells["shape"] == shape]
            .filter(regex="mse$")
            .astype(float)
            .max(axis=None)
        )
        for n, rows in self.cells[self.cells["shape"] == shape].groupby("n"):
            lines = []
            for load, cell in rows.groupby("load"):
                lines.append(
                    Line(f"φ = {load:g}", cell.reliability, cell.mse, "joined", colour=load)
                )
                if self.report.is_paper:
                    lines.append(
                        Line(
                            f"φ = {load:g}, printed",
                            cell.reliability,
                            cell.printed_mse.astype(float),
                            "points",
                            colour=load,
                        )
                    )
            panels.append(
                Panel(
                    "True reliability R(t)",
                    "Mean squared error",
                    lines,
                    f"β = {shape:g}, n = {n}",
                    ylim=(0, 1.08 * top),
                )
            )
        return chart(*panels)

    @cached_property
    def mismatched(self) -> pd.DataFrame:
        """The study again, on samples in which the survivor starts a new life."""
        return self._run("new", self.params.shapes, max(self.params.replicates_run // 5, 2))

    def hypothesis(self) -> Picture:
        panels, n = [], max(self.params.sizes)
        sources = [
            ("the paper's model", self.cells, "bias"),
            ("survivor drawn as new", self.mismatched, "bias"),
        ]
        sources += [("printed", self.cells, "printed_bias")] * self.report.is_paper
        for shape in self.params.shapes:
            lines = [level("", 0, self.params.reliabilities)]
            for label, table, column in sources:
                rows = table[(table["shape"] == shape) & (table.n == n)]
                spread = (
                    rows[column].astype(float).groupby(rows.reliability).agg(["mean", "min", "max"])
                )
                lines.append(
                    Line(
                        label,
                        spread.index,
                        spread["mean"],
                        "joined",
                        band=(spread["min"], spread["max"]),
                    )
                )
            panels.append(Panel("True reliability R(t)", "Bias", lines, f"β = {shape:g}, n = {n}"))
        return chart(*panels)

    def evidence(self) -> str:
        """Markdown: why the printed tables cannot all be right."""
        if not self.report.is_paper:
            return "The printed tables are compared only in a run with the paper's parameters."
        bias, odd = self.cells.printed_bias.astype(float), self.cells[impossible(self.cells)]
        shapes, levels = (series(map(figure, odd[c].unique())) for c in ("shape", "reliability"))
        repeats = self.cells.duplicated(["printed_bias", "printed_mse"], keep=False).sum()
        aged = self.cells["shape"] != 1
        printed, ours = (
            np.abs(b[aged]).groupby(self.cells.n).mean() for b in (bias, self.cells.bias)
        )
        return (
            f"- A mean squared error is at least the squared bias. In **{len(odd)} printed "
            f"cells**, all at β = {shapes} and R = {levels}, it is less.\n"
            f"- In Tables 1 and 3 the printed biases average {figure(printed[20], 2)} in size at "
            f"n = 20 and {figure(printed[50], 2)} at n = 50. A maximum-likelihood bias should "
            f"shrink about as 1/n; ours go from {figure(ours[20], 2)} to {figure(ours[50], 2)}.\n"
            f"- **{repeats} printed cells** equal another cell in both numbers, to all seven "
            "decimals."
        )
