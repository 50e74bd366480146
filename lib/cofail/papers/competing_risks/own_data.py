"""Times and causes of failure: the fit, and how it compares with the data."""

from cofail.blocks.basic import Weibull
from cofail.estimation.causes.fitting import fit_failures
from cofail.estimation.fit import Fit
from cofail.estimation.rivals import AS_GIVEN, WEIBULL
from cofail.papers.competing_risks import captions
from cofail.papers.competing_risks.example import mean_columns
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.own_data import OwnRecords
from cofail.reporting.causes import best_removal, cause_table, net_and_crude
from cofail.reporting.fits import show_parameters, status_list
from cofail.reporting.formats import figure, percent, plain, series
from cofail.reporting.report import Report
from cofail.reports.field_data.figures import causes_over_data, observed_span
from cofail.reports.field_data.kinds import records_of

_MOST_LAWS_NAMED = 4


class OwnData(OwnRecords):
    def __init__(self, params: Schema) -> None:
        records = records_of(params, "failures")
        self.fit = fit_failures(records, params.family, params.shape)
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

    @property
    def _fitted(self) -> dict[str, Fit]:
        return {cause: fit for cause, fit in self.fit.causes.items() if fit.model}

    def _laws(self) -> str:
        if len(self._fitted) > _MOST_LAWS_NAMED:
            return "The fitted net lives are those in the table of estimates."
        laws = (
            f"{plain(cause)} ({type(fit.model).__name__}, "
            f"{', '.join(f'{name} {figure(value)}' for name, value in fit.params.items())})"
            for cause, fit in self._fitted.items()
        )
        return f"With times in {plain(self.unit)}, the fitted net lives are {series(laws)}."

    def probability_caption(self) -> str:
        is_weibull = all(isinstance(fit.model, Weibull) for fit in self._fitted.values())
        lines = (
            "which is steeper for a larger shape"
            if is_weibull
            else "while an exponential one has slope 1 and a lognormal one is curved"
        )
        return (
            f"A probability plot, with {percent(self.params.level)} confidence bands. "
            f"{self._laws()} The axes are stretched so that a Weibull life is a straight line, "
            f"{lines}. Look for points that stray from their fit."
        )

    def show_fit(self, report: Report) -> None:
        level = self.params.level
        self.introduce(report)
        if self.fit.causes:
            show_parameters(report, self.fit.causes, level, of="cause")
        caption = (
            "The steps come from the records alone; those of a survival are Kaplan-Meier "
            f"estimates. {self._laws()} Each fitted survival has a {percent(level)} confidence "
            "band. A curve that strays from its steps is a poor fit."
            if self._fitted
            else "The steps come from the records alone. No cause has a fitted curve."
        )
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
            f"Net and crude lives under the fitted model. {self._laws()} "
            + captions.net_against_crude(self.fit.model, self.unit),
        )
        caption = "What removing each cause would gain, under the fitted model."
        report.table("data-causes", table, caption, alike=mean_columns(table))
        band = self.fit.reliability_band(self.t[::20], self.params.level).reset_index()
        caption = (
            f"The fitted reliability of the system at times in {plain(self.unit)}, with its "
            f"{percent(self.params.level)} confidence limits."
        )
        report.table("data-reliability", band, caption, alike=["reliability", "low", "high"])
        time = self.found.time
        best = f" {best_removal(self.fit, self.params.level, time)}" if len(table) > 1 else ""
        report.say(
            f"The fitted MTTF is {time(self.fit.model.mean())}.{best} Means rest on the fitted "
            f"tails beyond the last record, at {time(self.t[-1])}."
        )
