"""Times and causes of failure: the fit, and how it compares with the data."""

import pandas as pd

from cofail import paths
from cofail.estimation.competing_risks import fit_competing_risks
from cofail.estimation.nonparametric import aalen_johansen, kaplan_meier
from cofail.inputs.records import read_failures
from cofail.papers.competing_risks.example import cause_table, net_and_crude
from cofail.papers.competing_risks.parameters import Schema
from cofail.papers.shared import data_source, observed_span
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.fits import fitted_line, show_parameters, status_list, step_line
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.report import Report
from cofail.reporting.style import Picture


class OwnData:
    def __init__(self, params: Schema) -> None:
        self.params, self.unit = params, params.time_unit
        self.records = (
            read_failures(paths.EXAMPLES / "synthetic_failures.csv")
            if params.data is None
            else params.records
        )
        self.fit = fit_competing_risks(self.records.time, self.records.cause, family=params.family)
        self.t = observed_span(self.records.time.max())

    def overview(self) -> str:
        failures = self.records.cause.notna().sum()
        return (
            f"The data are {data_source(self.params.data)}: {len(self.records):,} records, of "
            f"which {failures:,} are failures and {len(self.records) - failures:,} suspensions. "
            "Each cause's net lifetime is fitted on the assumption that the causes are "
            "independent.\n\n" + status_list(self.fit.causes or {"all causes": self.fit})
        )

    def show_fit(self, report: Report) -> None:
        level = percent(self.params.level)
        if self.fit.causes:
            show_parameters(report, self.fit.causes, self.params.level, of="cause")
        caption = (
            f"Fits with {level} bands, over the Kaplan-Meier and Aalen-Johansen estimates (steps)."
        )
        report.figure("data-fit", self._fit_over_data(), caption)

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
        best = table.loc[table["gain (%)"].idxmax()]
        report.say(
            f"The fitted MTTF is {figure(self.fit.model.mean())} {plain(self.unit)}. Removing "
            f"**{plain(best.cause)}** would gain the most. Means rest on the fitted tails beyond "
            f"the last record, at {figure(self.t[-1])} {plain(self.unit)}."
        )

    def _fit_over_data(self) -> Picture:
        time, cause, level, t = self.records.time, self.records.cause, self.params.level, self.t
        whole = [step_line("", kaplan_meier(time, cause.notna()), colour=0)]
        net, incidence, observed = [], [], aalen_johansen(time, cause)
        if self.fit.model:
            whole.append(fitted_line("system", self.fit, t, level, colour=0, dash=0))
        for name in pd.Series(cause).value_counts().index[:6]:
            net.append(step_line("", kaplan_meier(time, cause == name), colour=name))
            incidence.append(
                step_line("" if self.fit.causes[name].model else name, observed[name], colour=name)
            )
            if self.fit.causes[name].model:
                net.append(fitted_line(name, self.fit.causes[name], t, level, colour=name))
            if self.fit.model:
                incidence.append(Line(name, t, self.fit.model.incidence(name, t)))
        label = f"Time t ({self.unit})"
        panels = [Panel(label, "Reliability", whole, "System", ylim=(0, 1.02))]
        if net:
            panels.append(Panel(label, "Net survival", net, "Each cause alone", ylim=(0, 1.02)))
            panels.append(
                Panel(label, "Cumulative incidence", incidence, "Causes competing", ylim=(0, None))
            )
        return chart(*panels)
