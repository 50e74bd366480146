"""The paper's simulation study, its three tables and its figure."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cofail.estimation.fit import STATUSES
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.papers import published
from cofail.papers.shared import example_unit, time_grid
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.papers.weibull_load_sharing.table_claims import CELL, disputed, impossible
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import figure, series, singular
from cofail.reporting.ledger import ASSUMED_REPLICATES, STANDARD_ERRORS
from cofail.reporting.report import Report
from cofail.reporting.style import Picture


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


def _values(symbol: str, values: Iterable[float]) -> str:
    return f"{symbol} = {series(figure(value) for value in dict.fromkeys(values))}"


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


def pair_curves(params: Schema, pairs: Sequence[WeibullLoadSharing]) -> Picture:
    panels, label = [], f"Time t ({example_unit(params, 'rate')})"
    for shape in dict.fromkeys(pair.shape for pair in pairs):
        alike = [pair for pair in pairs if pair.shape == shape]
        t = time_grid(replace(alike[0], load=1), remaining=0.1)
        lines = [Line(f"φ = {pair.load:g}", t, pair.sf(t)) for pair in alike]
        panels.append(Panel(label, "Reliability R(t)", lines, f"β = {shape:g}", ylim=(0, 1.02)))
    return chart(*panels)


def pair_caption(params: Schema, pairs: Sequence[WeibullLoadSharing]) -> str:
    """What `pair_curves` draws of these pairs, and what to see in it."""
    caption = (
        f"Reliability of the pair at {_values('λ', (pair.rate for pair in pairs))} per "
        f"{singular(example_unit(params, 'rate'))}, with "
        f"{_values('β', (pair.shape for pair in pairs))}, and "
        f"{_values('φ', (pair.load for pair in pairs))}."
    )
    if len({pair.load for pair in pairs}) > 1 and len({pair.rate for pair in pairs}) == 1:
        caption += (
            " The larger the load factor, the lower the curve. The curves start together, since "
            "the load factor matters only once a unit has failed."
        )
    return caption


class Study:
    """The notebook's ``cells``, and ``mismatched`` ones in which the survivor starts a new life."""

    def __init__(
        self, params: Schema, report: Report, cells: pd.DataFrame, mismatched: pd.DataFrame
    ) -> None:
        self.report = report
        self.cells = cells.reset_index(drop=True)
        self.mismatched = mismatched
        names = ("shapes", "loads", "sizes", "reliabilities")
        grid = {name: self.cells[c].unique().tolist() for name, c in zip(names, CELL, strict=True)}
        self.replicates = int(self.cells[list(STATUSES)].iloc[0].sum())
        is_edited = any(sorted(grid[name]) != sorted(getattr(params, name)) for name in names)
        report.note_edit("the study", is_edited or self.replicates != params.replicates_run)
        self.params = params.model_copy(update=grid)
        if report.is_paper:
            self.cells = self.cells.merge(printed_tables(), on=CELL)

    def overview(self) -> str:
        counts = self.cells.drop_duplicates(CELL[:3])[list(STATUSES)].sum()
        failed = counts.sum() - counts["converged"]
        outcome = (
            "Every fit converged."
            if not failed
            else (
                f"{counts['no_estimate']:,} had no estimate and {counts['not_converged']:,} did "
                "not converge. They are left out of the means."
            )
        )
        worst = self.cells.loc[self.cells.bias.abs().idxmax()]
        return (
            f"We fitted **{counts.sum():,} samples**, {self.replicates:,} for each "
            f"shape, load factor and sample size. {outcome} The bias of largest size is "
            f"{figure(worst.bias, 2)} (standard error "
            f"{figure(worst.bias_se, 1)}), at β = {worst['shape']:g}, φ = {worst.load:g}, n = "
            f"{worst.n:g} and R = {worst.reliability:g}."
        ) + self._is_judged * (
            "\n\nA printed value is marked if it lies more than "
            f"{STANDARD_ERRORS} standard errors of the difference from ours. The paper does not "
            f"say how many samples it drew, so we assume {ASSUMED_REPLICATES:,}. For each marked "
            "value, the ledger says whether fewer would explain it."
        )

    @property
    def _is_judged(self) -> bool:
        return self.report.is_paper and not self.params.quick

    def show_tables(self) -> None:
        headings = {"load": "φ", "n": "n", "reliability": "R(t)"}
        for name, label in (("bias", "bias"), ("mse", "MSE")):
            headings |= {
                name: label,
                f"{name}_se": f"{label} s.e.",
                f"printed_{name}": f"printed {label}",
            }
        shown, marks = self._rounded(), self.disputed()
        for number, (shape, rows) in enumerate(self.cells.groupby("shape", sort=False), start=1):
            table = rows[[name for name in headings if name in rows]].rename(columns=headings)
            caption = (
                f"Bias and mean squared error of the estimated reliability at β = {shape:g}. Our "
                f"standard errors are at most {figure(rows.bias_se.max(), 2)} and "
                f"{figure(rows.mse_se.max(), 2)}; the CSV file has each"
                f"{', and all seven printed decimals' * self.report.is_paper}."
            )
            layout, flags = as_in_paper(shown.loc[rows.index]), as_in_paper(marks.loc[rows.index])
            self.report.table(
                f"table-{number}",
                table,
                caption,
                layout=layout,
                disputed={name: flags[name].tolist() for name in flags if name[-1] == "printed"},
                alike=[name for name in layout if name[-1] in ("ours", "printed")],
            )

    def disputed(self) -> pd.DataFrame:
        """Each cell, with whether its printed values differ if this run judges them."""
        if not self._is_judged:
            return self.cells[CELL]
        return self.cells[CELL].join(disputed(self.cells, self.replicates))

    def _rounded(self) -> pd.DataFrame:
        """All the tables to the same decimals: those that give the least error two digits."""
        least = self.cells.mse[self.cells.mse > 0].min()
        places = 1 - math.floor(math.log10(least)) if least > 0 else 0
        numbers = self.cells.filter(regex="(bias|mse)$").astype(float).round(places)
        return self.cells[CELL].join(numbers)

    def outcomes(self) -> pd.DataFrame:
        studies = {"the study": self.cells, "the hypothesis below": self.mismatched}
        cells = pd.concat(
            {k: v.drop_duplicates(CELL[:3]) for k, v in studies.items()}, names=["for"]
        )
        return cells.groupby(["for", "shape"], sort=False)[list(STATUSES)].sum().reset_index()

    def outcomes_in_words(self) -> pd.DataFrame:
        ways = {"the study": "the paper's model", "the hypothesis below": "survivor drawn as new"}
        return self.outcomes().replace({"for": ways}).rename(columns={"for": "samples"})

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

    def mse_caption(self) -> str:
        shape = max(self.params.shapes)
        rows = self.cells[self.cells["shape"] == shape]
        worst = rows.loc[rows.mse.idxmax()]
        caption = (
            f"Mean squared error of the estimated reliability at β = {shape:g}, with "
            f"{_values('φ', rows.load)}, and {_values('n', rows.n)}. Ours is greatest at "
            f"R = {worst.reliability:g}, φ = {worst.load:g} and n = {worst.n:g}, where an estimate "
            f"typically misses by its square root, {figure(math.sqrt(worst.mse), 2)}."
        )
        if self.report.is_paper:
            caption += (
                " The hollow marks are the printed values, which reach "
                f"{figure(rows.printed_mse.astype(float).max() / worst.mse, 2)} times our "
                "greatest."
            )
        return caption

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

    def hypothesis_caption(self) -> str:
        n = max(self.params.sizes)
        right, wrong = (
            figure(table.bias[table.n == n].abs().max(), 2)
            for table in (self.cells, self.mismatched)
        )
        bands = " A line is the mean over the load factors, and its band spans them."
        return (
            f"Bias under the two ways of drawing samples, at n = {n}, with "
            f"{_values('β', self.params.shapes)}, and {_values('φ', self.params.loads)}."
            f"{bands * (len(self.params.loads) > 1)} See how far each line lies from 0: the bias "
            f"reaches {right} in size under the paper's model, and {wrong} when the survivor is "
            "drawn as new."
        )

    def hypothesis_verdict(self) -> str:
        """Markdown: how far the wrong way of drawing samples accounts for the printed biases."""
        if not self.report.is_paper:
            return "Unlike a bias of small samples, one from a wrong model need not shrink with n."
        both = self.cells.merge(self.mismatched, on=CELL, suffixes=("", "_new"))
        aged = both[both["shape"] != 1]
        printed = aged.printed_bias.astype(float)
        sizes = (figure(bias.abs().mean(), 2) for bias in (aged.bias_new, printed, aged.bias))
        return (
            "**A hypothesis, and no more.** In Tables 1 and 3, drawing the survivor as new gives "
            f"the printed sign of the bias in {(aged.bias_new * printed > 0).sum()} of {len(aged)} "
            f"cells. Its biases average {next(sizes)} in size, against {next(sizes)} for the "
            f"printed ones and {next(sizes)} under the paper's model. So a program that drew its "
            "samples in this way would give biases of the printed kind, though not the printed "
            "values. We cannot know what the authors' program did."
        )

    def what_is_tested(self) -> str:
        """Markdown: what this run holds against the paper."""
        if not self.report.is_paper:
            return "This run is not the paper's study, so it does not test these conclusions."
        if self.params.quick:
            return "A quick run draws too few samples to test these conclusions or the tables."
        return (
            "We test each of them on the recomputed tables, under [Differences from the paper]"
            "(#Differences-from-the-paper)."
        )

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
