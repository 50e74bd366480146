"""The report on records, without a kernel."""

import html

import cofail as cf
from cofail.reporting.report import Report
from cofail.reports.field_data.kinds import findings_of
from cofail.reports.field_data.parameters import Schema


class Transcript(Report):
    """Keeps what a report would show, and draws nothing."""

    def __init__(self):
        super().__init__("field_data", [])
        self.said, self.warned, self.hints, self.tables = [], [], [], {}
        self.figures = []

    def say(self, text):
        self.said.append(html.unescape(text))

    answer = say

    def warn(self, text):
        self.warned.append(text)

    def hint(self, text):
        self.hints.append(html.unescape(text))

    def table(self, name, table, *arguments, **options):
        self.tables[name] = table

    def keep(self, name, table):
        self.tables[name] = table

    def figure(self, name, *arguments):
        self.figures.append(name)


def analysed(path, **values):
    params, report = Schema.checked({"data": str(path), **values}), Transcript()
    fits = cf.rival_fits(params.records, **params.fit_options)
    found = findings_of(params, params.records, fits, **params.case_options)
    goodness = cf.goodness_of_fit(found.fit, replicates=39)
    found.show_answer(report, goodness)
    found.show_models(report, goodness)
    found.show_consequences(report, [10])
    found.show_estimates(report)
    found.show_block(report)
    return found, report
