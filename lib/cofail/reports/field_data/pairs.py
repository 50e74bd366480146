"""What paired lives show."""

from functools import cached_property
from typing import Any

import pandas as pd

from cofail.estimation.fit import rank_by_aic
from cofail.estimation.pairs.data import PairData
from cofail.estimation.pairs.load_sharing import load_sharing_test
from cofail.estimation.rivals import COMMON_SHOCK, INDEPENDENT, SHARING
from cofail.models.pairs import Freund
from cofail.reporting.formats import figure, percent
from cofail.reporting.report import Report
from cofail.reports.field_data import figures
from cofail.reports.field_data.findings import Findings
from cofail.reports.sentences import between, rounded
from cofail.systems.independence import independent


class PairFindings(Findings):
    subject, theory = "the pairs", "weibull_load_sharing"
    assumptions = (
        "The pairs are alike and independent of each other, and a pair has failed once both its "
        "units have. A suspended unit stayed in service. Pairs that differ in their conditions "
        "can look like a survivor that suffers."
    )

    @cached_property
    def data(self) -> PairData:
        return PairData.checked(self.case.records)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return rank_by_aic({name: fit for name, fit in self.fits.items() if name != COMMON_SHOCK})

    @property
    def last_seen(self) -> float:
        return float(self.data.late.max())

    def choice(self) -> str:
        return (
            f"{super().choice()} Marshall-Olkin is not ranked: it gives ties a probability where "
            "the others give a density. Its estimates are below."
        )

    def verdicts(self) -> list[str]:
        return [self._survivor(), self.wear(self._shape()), *self._unlike(), *self._ties()]

    def _shape(self) -> pd.Series:
        return self.estimates.loc[SHARING if self.fits[SHARING].model else INDEPENDENT, "shape"]

    def _survivor(self) -> str:
        if self.fits[SHARING].model is None:
            return (
                "**The records cannot tell whether the survivor suffers.** "
                f"{self.fits[SHARING].message}"
            )
        if self.name == "Freund":
            return self._freund_survivors()
        load = self.estimates.loc[SHARING, "load"]
        test = load_sharing_test(self.fits[SHARING], self.fits[INDEPENDENT])
        pace = f"it ages {figure(load.estimate, 3)} {between(load.low, load.high)} times as fast"
        return f"{_headline(load.low, load.high)} {pace} (p = {figure(test.p_value, 2)})."

    def _freund_survivors(self) -> str:
        ratios = [
            lambda m, u=u: getattr(m, f"rate{u}_alone") / getattr(m, f"rate{u}") for u in "12"
        ]
        limits = [self.fit.interval_of(ratio, self.level) for ratio in ratios]
        one, two = (
            f"{figure(r(self.fit.model), 3)} {between(*x)}"
            for r, x in zip(ratios, limits, strict=True)
        )
        headline = _headline(max(low for low, _ in limits), min(high for _, high in limits))
        return (
            f"{headline} once alone, unit 1 fails {one} times as often, and the other unit {two} "
            "times."
        )

    def _unlike(self) -> list[str]:
        if (freund := self.fits["Freund"]).model is None:
            return []
        low, high = freund.interval_of(lambda model: model.rate2 / model.rate1, self.level)
        ratio = f"{figure(freund.model.rate2 / freund.model.rate1, 3)} {between(low, high)}"
        return [
            f"**The two units differ:** while both work, unit 2 fails {ratio} times as often as "
            "unit 1. The Weibull models take them as alike."
        ] * (low > 1 or high < 1)

    def _ties(self) -> list[str]:
        return [
            f"**Both units failed at once in {self.data.pairs_with(self.data.tied):,} of the "
            "pairs.** That is a common shock, which the reported model lacks, unless the times "
            "are rounded or come from inspections."
        ] * bool(self.data.tied.any())

    def show_plots(self, report: Report) -> None:
        level, observed = percent(self.level), self.data.observed()
        if observed.iloc[-1] < 1:
            report.figure(
                "probability-plot",
                figures.probability_paper({self.name: self.fit}, self.unit, self.level),
                f"The life of a pair on Weibull paper: the data, and the fit with its {level} "
                "band.",
            )
        report.figure(
            "fit",
            figures.fits_over_data(
                self.fits, observed, "Reliability of the pair", self.unit, self.level
            ),
            f"Each fit, with its {level} band, over the Kaplan-Meier steps, which assume no model.",
        )

    def show_own_consequences(self, report: Report) -> None:
        if self.name != INDEPENDENT:
            model, promised = self.fit.model, independent(self.fit.model)
            report.say(
                f"**What dependence costs.** If a survivor went on as before, the B10 life would "
                f"be {self.time(promised.ppf(0.1))} and the MTTF {self.time(promised.mean())}, "
                f"in place of {self.time(model.ppf(0.1))} and {self.time(model.mean())}."
            )

    def block(self) -> dict[str, Any]:
        values = self.fit.params
        if isinstance(self.fit.model, Freund):
            return {"freund": {name: self.written(rate, per=True) for name, rate in values.items()}}
        scale, rest = (
            self.written(1 / values["rate"]),
            {k: rounded(values[k]) for k in ("shape", "load")},
        )
        return {"weibull_load_sharing": {"scale": scale} | rest}


def _headline(low: float, high: float) -> str:
    if low > 1:
        return "**The survivor suffers:**"
    if high < 1:
        return "**The survivor is relieved:**"
    return "**The records cannot tell whether the survivor suffers:**"
