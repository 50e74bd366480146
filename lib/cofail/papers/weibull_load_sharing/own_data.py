"""Paired lives: the rival models, and how they compare with the data."""

import numpy as np

from cofail import paths
from cofail.estimation.exponential_pairs import fit_freund, fit_marshall_olkin
from cofail.estimation.fit import rank_by_aic
from cofail.estimation.load_sharing import fit_weibull_load_sharing, load_sharing_test
from cofail.estimation.nonparametric import kaplan_meier
from cofail.estimation.pair_data import PairData
from cofail.inputs.records import read_pairs
from cofail.papers.shared import data_source, observed_span
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.reporting.charts import Panel, chart
from cofail.reporting.fits import fitted_line, show_parameters, status_list, step_line
from cofail.reporting.formats import percent
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

_SHARING, _INDEPENDENT, _SHOCKS = "Weibull load sharing", "independent Weibull", "Marshall-Olkin"


class OwnData:
    def __init__(self, params: Schema) -> None:
        self.params = params
        records = (
            read_pairs(paths.EXAMPLES / "synthetic_pairs.csv")
            if params.data is None
            else params.records
        )
        columns = [records[name] for name in ("time1", "time2", "failed1", "failed2")]
        self.data = PairData.checked(*columns)
        self.fits = {
            _SHARING: fit_weibull_load_sharing(*columns),
            _INDEPENDENT: fit_weibull_load_sharing(*columns, load=1),
            "Freund": fit_freund(*columns),
            _SHOCKS: fit_marshall_olkin(*columns),
        }
        self.test = load_sharing_test(self.fits[_SHARING], self.fits[_INDEPENDENT])
        self.ranking = rank_by_aic(
            {name: fit for name, fit in self.fits.items() if name != _SHOCKS}
        )
        self.t = observed_span(self.data.late.max())

    def overview(self) -> str:
        data = self.data
        return (
            f"The data are {data_source(self.params.data)}: {len(data.late):,} pairs, with "
            f"{data.failed.sum():,} failures, {(~data.failed).sum():,} suspensions and "
            f"{data.tied.sum():,} ties.\n\n"
            f"{status_list(self.fits)}\n\n"
            f"**Does the survivor suffer?** {self.test.message}"
        )

    def show_fits(self, report: Report) -> None:
        level = self.params.level
        show_parameters(report, self.fits, level)
        report.table(
            "data-ranking",
            self.ranking.reset_index(),
            "The models by AIC, best first. Marshall-Olkin is left out: it gives ties a "
            "probability where the others give a density.",
            digits=5,
        )
        caption = (
            f"Each fit, with its {percent(level)} band, over the Kaplan-Meier estimate for the "
            "pair in parallel."
        )
        report.figure("data-fit", self._fits_over_data(), caption)
        if (best := self.fits[self.ranking.index[0]]).model:
            band = best.reliability_band(self.t[::20], level).reset_index()
            report.table(
                "data-reliability",
                band,
                f"Reliability of the pair under the best model by AIC, {self.ranking.index[0]}.",
            )

    def _fits_over_data(self) -> Picture:
        # A pair is followed until its first suspension; following it longer would favour survivors.
        failed = self.data.failed.all(axis=0)
        ends = np.where(self.data.early_failed, self.data.late, self.data.early)
        observed = kaplan_meier(ends, failed)
        panels = []
        for name, fit in self.fits.items():
            lines = [step_line("Kaplan-Meier", observed)]
            lines += (
                [fitted_line("fit", fit, self.t, self.params.level, dash=0)] if fit.model else []
            )
            title = name + ": no estimate" * (fit.model is None)
            panels.append(
                Panel(
                    f"Time t ({self.params.time_unit})",
                    "Reliability of the pair",
                    lines,
                    title,
                    ylim=(0, 1.02),
                )
            )
        return chart(*panels)
