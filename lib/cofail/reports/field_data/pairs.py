"""What paired lives show."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from cofail.estimation.rivals import CLEARLY_BETTER
from cofail.models.pairs import Freund
from cofail.reporting.formats import figure, percent
from cofail.reporting.report import Report
from cofail.reports.field_data import figures
from cofail.reports.field_data.dependence import DEPENDENCE, DependenceFindings
from cofail.reports.sentences import between, rounded


class PairFindings(DependenceFindings):
    subject, group = "the pairs", "pair"
    load_words = "the survivor ages {} times as fast"
    assumptions = (
        "The pairs are independent of each other, and a pair has failed once both its units have. "
        "A suspended unit stayed in service. The environment multiplies the hazards of both units "
        "by one gamma factor, and a shock comes at a constant rate."
    )

    @cached_property
    def name(self) -> str:
        """Freund's model is the only one whose two units may differ."""
        aic = self.ranking.aic
        if aic.get("Freund", aic[DEPENDENCE]) < aic[DEPENDENCE] - CLEARLY_BETTER:
            return "Freund"
        return super().name

    def verdicts(self) -> list[str]:
        points = [*super().verdicts(), *self._unlike()]
        if self.name == "Freund" and self.dependence.peak:
            points.append(self._freund_survivors())
        return points

    def _freund_survivors(self) -> str:
        def worded(ratio: Callable[[Freund], float]) -> str:
            limits = self.fit.interval_of(ratio, self.level)
            return f"{figure(ratio(self.fit.model), 3)} {between(*limits)}"

        one = worded(lambda model: model.rate1_alone / model.rate1)
        two = worded(lambda model: model.rate2_alone / model.rate2)
        return (
            f"Once alone, unit 1 fails {one} times as often, and unit 2 {two} times. For unlike "
            "units, cofail cannot tell a shared load from a shared environment."
        )

    def _unlike(self) -> list[str]:
        # Which unit of one event was logged first says nothing of the units.
        if (freund := self.fits["Freund"]).model is None or self.sightings.joined:
            return []
        low, high = freund.interval_of(lambda model: model.rate2 / model.rate1, self.level)
        if not (low > 1 or high < 1):
            return []
        ratio = f"{figure(freund.model.rate2 / freund.model.rate1, 3)} {between(low, high)}"
        return [
            f"**The two units differ:** while both work, unit 2 fails {ratio} times as often as "
            "unit 1. The Weibull models take them as alike."
        ]

    def show_plots(self, report: Report) -> None:
        fits = {self.name: self.life_fit}
        level, observed = percent(self.level), self.life_fit.observed()
        if observed.iloc[-1] < 1:
            report.figure(
                "probability-plot",
                figures.probability_paper(fits, self.unit, self.level),
                f"The life of {self.subject} on Weibull paper: the data, and the fit with its "
                f"{level} band.",
            )
        report.figure(
            "fit",
            figures.fits_over_data(
                fits, observed, "Reliability of the pair", self.unit, self.level
            ),
            f"The fit, with its {level} band, over the Kaplan-Meier steps, which assume no model.",
        )

    def sharing_block(self) -> dict[str, Any]:
        model = self.fit.model
        if isinstance(model, Freund):
            rates = {name: self.written(rate, per=True) for name, rate in self.fit.params.items()}
            return {"freund": rates}
        unit = {"scale": self.written(model.unit.scale), "shape": rounded(model.unit.shape)}
        return {"weibull_load_sharing": unit | {"load": rounded(model.load)}}
