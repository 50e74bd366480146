"""Paired lives: the rival models, and how they compare with the data."""

from collections.abc import Mapping

import pandas as pd

from cofail.estimation.fit import Fit
from cofail.estimation.pairs.data import PairData
from cofail.estimation.pairs.load_sharing import load_sharing_test
from cofail.estimation.rivals import INDEPENDENT, SHARING
from cofail.papers.own_data import OwnRecords
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.reporting.fits import show_parameters, status_list
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.report import Report
from cofail.reports.field_data.figures import fits_over_data, observed_span
from cofail.reports.field_data.kinds import records_of


def example_or_own(params: Schema) -> pd.DataFrame:
    return records_of(params, "pairs")


class OwnData(OwnRecords):
    def __init__(self, params: Schema, fits: Mapping[str, Fit]) -> None:
        records = example_or_own(params)
        self.data, self.fits = PairData.checked(records), fits
        super().__init__(params, records, self.fits)
        self.test = load_sharing_test(self.fits[SHARING], self.fits[INDEPENDENT])
        self.ranking, self.t = self.found.ranking, observed_span(self.data.late.max())

    def overview(self) -> str:
        return (
            f"The data are {self.found.case.source}.\n\n{status_list(self.fits)}\n\n"
            f"**Does the survivor suffer?** {self.test.message}"
        )

    def show_fits(self, report: Report) -> None:
        level = self.params.level
        self.introduce(report)
        show_parameters(report, self.fits, level)
        report.table(
            "data-ranking",
            self.ranking.reset_index(),
            "The models by AIC, best first. Marshall-Olkin is left out: it gives ties a "
            "probability where the others give a density.",
            digits=3,
            alike=["loglik", "aic", "delta_aic"],
        )
        caption = (
            f"Each fit, with its {percent(level)} band, over the Kaplan-Meier estimate for the "
            f"pair in parallel, from {figure(self.data.count.sum())} pairs. A model that suits the "
            f"data follows the steps.{self._drawn_with()}"
        )
        what = "Reliability of the pair"
        picture = fits_over_data(self.fits, self.data.observed(), what, self.unit, level)
        report.figure("data-fit", picture, caption)
        if (best := self.fits[self.ranking.index[0]]).model:
            band = best.reliability_band(self.t[::20], level).reset_index()
            report.table(
                "data-reliability",
                band,
                f"Reliability of the pair under the best model by AIC, {self.ranking.index[0]}.",
                digits=3,
                alike=["reliability", "low", "high"],
            )

    def _drawn_with(self) -> str:
        if (fit := self.fits[SHARING]).model is None:
            return ""
        values = series(f"{name} {figure(value, 3)}" for name, value in fit.params.items())
        return f" The load-sharing curve has {values}; the table of estimates has the others'."
