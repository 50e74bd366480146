"""Times and causes of failure: the fit, and how it compares with the data."""

import pandas as pd

from cofail.estimation.competing_risks import CompetingRisksFit, fit_failures
from cofail.estimation.rivals import AS_GIVEN, WEIBULL
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.own_data import OwnRecords
from cofail.reporting.causes import best_removal, cause_table, net_and_crude
from cofail.reporting.fits import show_parameters, status_list
from cofail.reporting.formats import percent
from cofail.reporting.report import Report
from cofail.reports.field_data.figures import causes_over_data, observed_span
from cofail.reports.field_data.kinds import records_of

__all__ = ["OwnData", "example_or_own"]


def example_or_own(params: Schema) -> pd.DataFrame:
    return records_of(params, "failures")


class OwnData(OwnRecords):
    def __init__(self, params: Schema, fits: CompetingRisksFit | None = None) -> None:
        records = example_or_own(params)
        self.fit = fits or fit_failures(records, params.family, params.shape)
        is_weibull = all(f.params.keys() == {"shape", "scale"} for f in self.fit.causes.values())
        name = WEIBULL if is_weibull and params.family == "weibull" else AS_GIVEN
        # Whether units wear out is told by the Weibull shape, whichever law is reported.
        rivals = {name: self.fit} | ({} if name == WEIBULL else {WEIBULL: fit_failures(records)})
        super().__init__(params, records, rivals, family="weibull" if name == WEIBULL else {})
        self.t = observed_span(self.fit.data.time.max())

    def overview(self) -> str:
        return (
            f"The data are {self.found.case.source}. Each cause's net lifetime is fitted on the "
            "assumption that the causes are independent.\n\n"
            + status_list(self.fit.causes or {"all causes": self.fit})
        )

    def show_fit(self, report: Report) -> None:
        level = self.params.level
        self.introduce(report)
        if self.fit.causes:
            show_parameters(report, self.fit.causes, level, of="cause")
        caption = f"Fits with {percent(level)} bands, over the steps that assume no model."
        report.figure("data-fit", causes_over_data(self.fit, self.unit, level), caption)

    def show_consequences(self, report: Report) -> None:
        if self.fit.model is None:
            report.say(
                "Crude lifetimes and gains need an estimate for every cause, so none are given."
            )
            return
        table = cause_table(self.fit.model, self.unit)
        report.figure(
            "data-net-and-crude",
            net_and_crude(self.fit.model, self.t[1:], self.unit),
            "Net and crude lifetimes under the fitted model.",
        )
        report.table(
            "data-causes", table, "What removing each cause would gain, under the fitted model."
        )
        band = self.fit.reliability_band(self.t[::20], self.params.level).reset_index()
        report.table(
            "data-reliability", band, "The fitted reliability of the system, with its band."
        )
        time = self.found.time
        best = f" {best_removal(self.fit, self.params.level, time)}" if len(table) > 1 else ""
        report.say(
            f"The fitted MTTF is {time(self.fit.model.mean())}.{best} Means rest on the fitted "
            f"tails beyond the last record, at {time(self.t[-1])}."
        )
