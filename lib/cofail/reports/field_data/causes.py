"""What times and causes of failure show."""

import dataclasses
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.competing_risks import CompetingRisksFit, NoFailuresFit
from cofail.estimation.failure_data import ONE_CAUSE
from cofail.estimation.fit import Fit
from cofail.estimation.rivals import AS_GIVEN, MIXED, WEIBULL
from cofail.models.basic import Exponential
from cofail.reporting.causes import cause_table
from cofail.reporting.formats import figure, percent, plain, series
from cofail.reporting.report import Report
from cofail.reports.field_data import figures
from cofail.reports.field_data.findings import Findings
from cofail.reports.sentences import ageing, between, rounded, wear_verdict

# A lognormal's long tail can multiply the MTTF on slight evidence, so it must win by this much AIC.
_DECISIVE = 10.0
_AGEING = {
    "wears": "**Wear-out** (Weibull shape above 1)",
    "improves": "**Failing less with age** (Weibull shape below 1)",
    "open": "**The records cannot tell whether it is wear** (the Weibull shape may be 1)",
    "assumed": "**Shape held, not shown**",
    "unknown": "**Too few failures for a shape**",
}


class CauseFindings(Findings):
    subject, theory = "the units", "competing_risks"
    assumptions = (
        "The units are alike and fail independently of each other. Suspensions, late entries and "
        "inspections do not depend on a unit's condition. Causes act independently, which no "
        "records of this kind can test."
    )

    @cached_property
    def name(self) -> str:
        """Weibull, the law that engineers expect, unless another is decisively better."""
        if (family := self.case.family) is not None:
            return (
                AS_GIVEN if isinstance(family, dict) else {"weibull": WEIBULL}.get(family, family)
            )
        aic = self.ranking.aic
        if np.isnan(aic[WEIBULL]):
            return next(
                (k for k in (MIXED, "exponential") if np.isfinite(aic.get(k, np.nan))), WEIBULL
            )
        rivals = aic.drop("exponential")  # It is a Weibull whose shape is taken as known.
        return rivals.idxmin() if rivals.min() < aic[WEIBULL] - _DECISIVE else WEIBULL

    @property
    def fit(self) -> CompetingRisksFit:
        fit = self.fits[self.name]
        assert isinstance(fit, CompetingRisksFit)
        return fit

    @property
    def life_fit(self) -> Fit:
        """A lone cause has closed forms."""
        return self.fit if len(self.fit.causes) > 1 else next(iter(self.fit.causes.values()))

    @property
    def last_seen(self) -> float:
        return float(self.fit.data.time.max())

    def choice(self) -> str:
        if not self.has_estimate:
            return super().choice()
        laws = series(
            f"{type(net).__name__} for {plain(k)}" for k, net in self.fit.model.causes.items()
        )
        detail = f" It is {laws}." * (self.name in (MIXED, AS_GIVEN))
        if self.name == self.ranking.index[0]:
            return super().choice() + detail
        reason = (
            "as you asked"
            if self.case.family is not None
            else f"the usual law, since no other beats it by {_DECISIVE:g} in AIC"
        )
        if not self.case.family and self.ranking.index[0] == "exponential":
            reason = (
                "since the exponential is its case of shape 1, and would hide the doubt about wear"
            )
        return (
            f"The report uses the **{plain(self.name)}** model, {reason}.{detail} The best by AIC "
            f"is {plain(self.ranking.index[0])}; set `family` to report another."
        )

    def answer(self) -> str:
        if not isinstance(fit := self.fit, NoFailuresFit):
            return super().answer()
        bound = fit.lower_bound(self.level)
        return (
            f"From {self.case.source}: {plain(self.case.reading['contents'])}\n\n"
            "**With no failures there is no estimate, but there is a bound.** If the life is "
            f"{type(bound).__name__} with the shape assumed, then with {percent(self.level)} "
            f"confidence the **B10 life is at least {self.time(bound.ppf(0.1))}** and the MTTF at "
            f"least {self.time(bound.mean())}. The records end at {self.time(self.last_seen)}."
        )

    def verdicts(self) -> list[str]:
        shapes = {k: self.estimates.loc[WEIBULL, f"{k}.shape"] for k in self.fit.causes}
        if len(shapes) == 1:
            return [wear_verdict(*shapes.values())]
        by_verdict: dict[str, list[str]] = {}
        for cause in figures.commonest_causes(self.fit):
            shape = shapes[cause]
            value = f", {figure(shape.estimate, 3)}" * (ageing(shape) != "unknown")
            value += f" {between(shape.low, shape.high)}" * (
                ageing(shape) not in ("unknown", "assumed")
            )
            by_verdict.setdefault(ageing(shape), []).append(plain(cause) + value)
        points = [
            f"{text}: {'; '.join(by_verdict[k])}." for k, text in _AGEING.items() if k in by_verdict
        ]
        points[-1] += " The rarer causes are under Estimates." * (len(shapes) > figures.MOST_CAUSES)
        return [self._dominant(), *points]

    @cached_property
    def _by_share(self) -> list[Any]:
        return sorted(self.fit.causes, key=self.fit.model.probability, reverse=True)

    def _dominant(self) -> str:
        fit, (first, second, *_) = self.fit, self._by_share
        share = fit.interval_of(lambda m: m.probability(first), self.level)
        odds = share[0] / (1 - share[0])
        if len(fit.causes) > 2 and odds <= 1:
            odds = fit.interval_of(
                lambda m: m.probability(first) / m.probability(second), self.level
            )[0]
        ends = f"{percent(fit.model.probability(first))} {between(*share, percent)} of lives"
        if odds > 1:
            return f"**{plain(first)} dominates:** by the fit it ends {ends}."
        return (
            f"**The records cannot tell which cause dominates.** By the fit {plain(first)} ends "
            f"{ends}, and {plain(second)} {percent(fit.model.probability(second))}."
        )

    def show_plots(self, report: Report) -> None:
        fit, level, data = self.fit, percent(self.level), self.fit.data
        nets = {
            self.name if k == ONE_CAUSE else k: fit.causes[k] for k in figures.commonest_causes(fit)
        }
        each = "each cause as if it acted alone" if len(fit.causes) > 1 else "the fit"
        report.figure(
            "probability-plot",
            figures.probability_paper(nets, self.unit, self.level),
            f"The data and {each}, with {level} bands. On this paper a Weibull life is a straight "
            "line.",
        )
        steps = (
            "Turnbull"
            if data.inspected.any()
            else "Kaplan-Meier" + " and Aalen-Johansen" * (len(nets) > 1)
        )
        late = " Before the first entry the steps take the fit's value." * bool(data.entry.min())
        report.figure(
            "fit",
            figures.causes_over_data(fit, self.unit, self.level),
            f"The fit, with {level} bands, over the {steps} steps, which assume no model.{late}",
        )

    def show_own_consequences(self, report: Report) -> None:
        if len(self.fit.causes) == 1:
            return
        model, end = self.fit.model, self.last_seen
        table = cause_table(model, self.unit or "time units").sort_values(
            "probability", ascending=False
        )
        best = table.loc[table["gain (%)"].fillna(0).idxmax()]
        report.say(
            f"**Removing {plain(best.cause)} would gain the most:** the MTTF would be "
            f"{self.time(best.iloc[-2])}. Such means rest on the fitted tails."
        )
        report.table(
            "causes", table, "Each cause's share of all lives, and the gain from removing it."
        )
        report.say(
            "**If the causes are not independent.** Records of times and causes cannot show that. "
            "Whatever ties the causes, the chance that one would strike by itself lies within "
            "Peterson's bounds."
        )
        rows = []
        for cause in self._by_share:
            low, high = model.peterson_bounds(cause, end)
            rows.append((cause, 1 - high, model.net(cause).cdf(end), 1 - low))
        bounds = pd.DataFrame(rows, columns=["cause", "at least", "if independent", "at most"])
        caption = f"The probability that each cause alone would fail a unit by {self.time(end)}."
        report.table("peterson-bounds", bounds, caption, digits=3)

    def block(self) -> dict[str, Any]:
        nets = self.fit.model.causes
        if len(nets) == 1:
            return self._law(*nets.values())
        return {
            "competing_risks": {"causes": [{"name": k} | self._law(v) for k, v in nets.items()]}
        }

    def _law(self, net: Any) -> dict[str, Any]:
        if isinstance(net, Exponential):
            return {"exponential": {"mttf": self.written(1 / net.rate)}}
        shape, scale = dataclasses.astuple(net)
        return {type(net).__name__.lower(): {"shape": rounded(shape), "scale": self.written(scale)}}
