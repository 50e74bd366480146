"""Failures per shock: the seven models ranked, and the best one over the data."""

import numpy as np

from cofail import paths
from cofail.estimation.fit import rank_by_aic
from cofail.estimation.shock_data import ShockData
from cofail.estimation.shocks import FITTED_MODELS
from cofail.inputs.records import read_shocks
from cofail.papers.cumulative_shocks.examples import fit_quietly, profile_panel
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.shared import data_source
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.fits import fitted_line, show_parameters, status_list
from cofail.reporting.formats import percent, series
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

_EXAMPLE_UNITS = 4
_AS_GOOD = 2.0


class OwnData:
    def __init__(self, params: Schema) -> None:
        self.params = params
        records, self.units = params.records, params.units
        if records is None:
            records, self.units = (
                read_shocks(paths.EXAMPLES / "synthetic_shocks.csv"),
                _EXAMPLE_UNITS,
            )
        common = {
            "units": self.units,
            "zeros_recorded": params.zeros_recorded,
            "system": records.get("system"),
        }
        self.data = ShockData.checked(records.failures, **common)
        common |= {"shocks": params.shocks, "rule": params.shock_rule}
        held = {"p": params.fixed_p, "alpha": params.fixed_alpha}
        self.fits = {
            model: fit_quietly(
                records.failures, model=model, **common, **(held if model != "constant" else {})
            )
            for model in FITTED_MODELS
        }
        self.ranking = rank_by_aic(self.fits)
        self.name = self.ranking.index[0]
        self.best = self.fits[self.name]

    def overview(self) -> str:
        data, p = self.data, self.params
        text = (
            f"The data are {data_source(p.data)}: {len(data.counts):,} recorded shocks to "
            f"{len(data.records):,} system{'s' * (len(data.records) > 1)} of {self.units} units, "
            f"with {data.counts.sum():,.0f} unit failures. Shocks that failed nothing are "
            f"{'listed' if data.zeros_recorded else 'missing'}."
        )
        for name, value in (("p", p.fixed_p), ("α", p.fixed_alpha)):
            text += (
                f" In the six cumulative models {name} is held at {value:g}."
                if value is not None
                else ""
            )
        text += f"\n\n{status_list(self.fits)}"
        if self.best.model:
            close = self.ranking.index[1:][self.ranking.delta_aic[1:] < _AS_GOOD]
            rivals = (
                f"The data do not separate it from {series(close)}."
                if len(close)
                else "No other is within 2 of it."
            )
            text += f"\n\nThe best model by AIC is **{self.name}**. {rivals}"
        return text

    def show_fits(self, report: Report) -> None:
        level = self.params.level
        report.table(
            "data-ranking",
            self.ranking.reset_index(),
            "The six cumulative models and the constant one by AIC, best first.",
            digits=5,
        )
        # Profiles over the places of missing zeros are slow, so then only the winner gets them.
        fits = self.fits if self.data.zeros_recorded else {self.name: self.best}
        show_parameters(report, fits, level)
        if self.best.model or self.data.zeros_recorded:
            placed = (
                ""
                if self.data.zeros_recorded
                else " The fractions are those expected once the fit has placed the zeros."
            )
            report.figure(
                "data-fit",
                self._fit_over_data(),
                f"The best fit, with its {percent(level)} band, over the fractions of units that "
                f"failed.{placed}",
            )
        if self.best.shocks_profile is not None:
            report.figure(
                "data-shocks",
                chart(profile_panel(self.best, f"Model {self.name}")),
                "How well the data tell the number of shocks.",
            )

    def _fit_over_data(self) -> Picture:
        data, best, level = self.data, self.best, self.params.level
        if data.zeros_recorded:
            failed, spared = data.totals
        else:
            shocks = data.checked_shocks(self.params.shocks or best.shocks)
            failed, spared = (side[0] for side in data.expected(best.model, shocks)[1:])
        k = np.arange(1, len(failed) + 1)
        shown = np.unique(np.linspace(0, len(k) - 1, 400).astype(int))
        starts = shown[:-1] if len(k) > len(shown) else shown  # long histories are pooled in bins
        fractions = np.add.reduceat(failed, starts) / np.add.reduceat(failed + spared, starts)
        lines = [Line("observed", k[starts], fractions, "points")]
        if best.model is None:
            return chart(
                Panel(
                    "Shock number k",
                    "Fraction of units failed",
                    lines,
                    "No estimate",
                    ylim=(-0.02, 1.02),
                )
            )
        band, label = best.failure_probability_band(k[shown], level), f"model {self.name}"
        lines.append(Line(label, band.index, band.probability, dash=0, band=(band.low, band.high)))
        survival = fitted_line(label, best, np.append(0, k[shown]), level, dash=0)
        return chart(
            Panel("Shock number k", "Fraction of units failed", lines),
            Panel(
                "Shock number k", "Probability that no shock so far failed every unit", [survival]
            ),
        )
