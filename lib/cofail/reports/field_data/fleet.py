"""Times and causes from a fleet, whose assets may be repaired and may differ."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from cofail.estimation.causes.populations import for_causes_of, trends
from cofail.estimation.causes.trend import Trend, trend_test
from cofail.estimation.goodness import Goodness
from cofail.estimation.rivals import rival_fits
from cofail.reporting.formats import plain
from cofail.reporting.report import Report
from cofail.reports.field_data import repairs
from cofail.reports.field_data.causes import CauseFindings
from cofail.reports.field_data.comparison import Comparison
from cofail.reports.field_data.findings import MIXTURE

_MOST_POPULATIONS = 6


class FleetFindings(CauseFindings):
    """A trend, or populations that differ, take the place of the figures of one law."""

    @cached_property
    def trend(self) -> Trend | None:
        records = self.case.records
        return trend_test(records, self.level) if "asset_age" in records else None

    @cached_property
    def comparison(self) -> Comparison | None:
        records = self.case.records
        if "population" not in records or records.population.nunique() < 2:
            return None
        by_row = records.failed * records.get("count", 1)
        failures = by_row.groupby(records.population, observed=True).sum()
        shown = failures.index[failures.rank(method="first", ascending=False) <= _MOST_POPULATIONS]
        return Comparison(self, {k: self._of(records[records.population == k]) for k in shown})

    def _of(self, rows: pd.DataFrame) -> "FleetFindings":
        rows = rows.drop(columns=["population", "order"], errors="ignore")
        laws = {name: for_causes_of(given, rows) for name, given in self.case.laws.items()}
        case = dataclasses.replace(
            self.case, records=rows, family=laws.get("family"), unread=pd.DataFrame()
        )
        return FleetFindings(case, rival_fits(rows, **laws))

    @property
    def has_trend(self) -> bool:
        return self._trending or (self.trend is not None and self.trend.has_trend)

    @cached_property
    def _trends(self) -> dict[str, Trend]:
        """Of each population."""
        return trends(self.case.records, self.level) if self.comparison and self.trend else {}

    @property
    def _trending(self) -> bool:
        """Whether a population has a trend of its own."""
        return any(trend.has_trend for trend in self._trends.values())

    @property
    def differs(self) -> bool:
        return self.comparison is not None and self.comparison.differ

    @property
    def reservation(self) -> str:
        if self.has_trend:
            return (
                "A law fitted to the times between failures is only an average over the ages seen."
            )
        return MIXTURE if self.differs else super().reservation

    @property
    def shows_figures(self) -> bool:
        return super().shows_figures and not self.differs and not self._trending

    def without_estimate(self) -> str:
        return "" if self.differs else super().without_estimate()

    def leads(self) -> list[str]:
        leads = [self.comparison.text(self._trending)] if self.comparison else []
        bent = {k: x for k, x in self._trends.items() if x.low > 1 or x.high < 1}
        whole = {None: self.trend} if self.trend and not self._trending else {}
        for name, trend in [*whole.items(), *bent.items()]:
            text = repairs.verdict(trend, self.time(trend.mtbf))
            leads.append(f"**{plain(name)}:** " * (name is not None) + text)
        return leads

    def show_models(self, report: Report, goodness: Goodness) -> None:
        if self.comparison:
            self.comparison.show(report)
        if self.trend:
            repairs.show_trend(report, self.trend, self.unit, self.level)
        if self.reservation:
            report.warn(self.reservation)
        super().show_models(report, goodness)

    def show_consequences(self, report: Report, cost_ratios: Sequence[float]) -> None:
        if self.has_trend:
            report.say(
                "No age of renewal follows from lives whose law changes. When to replace a whole "
                "asset depends on the trend above, and on what its repairs cost."
            )
        elif self.differs or self.differences:
            report.say("No one age of renewal suits units that differ.")
            report.hint("For one population's age of renewal, fit its rows alone.")
        else:
            super().show_consequences(report, cost_ratios)

    def show_block(self, report: Report) -> None:
        if self.comparison and self.differs:
            for name, part in self.comparison.parts.items():
                if part.has_lives and not part.has_trend:
                    self.show_yaml(report, {"name": name} | part.block())
            return
        if self.has_lives and self.reservation:
            report.warn("This block has the same reservations as the figures at the top.")
        super().show_block(report)
