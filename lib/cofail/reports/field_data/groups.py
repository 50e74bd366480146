"""What the successive failures of load-sharing groups show."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from cofail.estimation.groups.fitting import GroupFit
from cofail.estimation.rivals import INDEPENDENT, SHARING
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.report import Report
from cofail.reports.field_data import figures
from cofail.reports.field_data.findings import Findings
from cofail.reports.sentences import between, rounded
from cofail.systems.independence import independent


class GroupFindings(Findings):
    theory = "weibull_load_sharing"
    assumptions = (
        "All groups have like units under a like load. While m of n units survive, each keeps its "
        "age and ages (n/m) to the fitted power times as fast. Nothing is repaired. Groups that "
        "differ in their conditions can look like survivors that suffer."
    )

    @cached_property
    def size(self) -> int:
        """Of the commonest group."""
        sizes = self.case.records.groupby("group").units.first()
        return int(sizes[sizes >= self.case.needed].mode().max())

    @cached_property
    def needed(self) -> int:
        """As asked, unless that group is too large to compute: then its first failure counts."""
        is_known = self._of_group(self.name, self.case.needed).model is not None
        return self.case.needed if is_known else self.size

    def _of_group(self, name: str, needed: int) -> GroupFit:
        fit = self.fits[name]
        assert isinstance(fit, GroupFit)
        is_as_fitted = fit.model is not None and (fit.model.n, fit.model.k) == (self.size, needed)
        return fit if is_as_fitted or not fit.problem else fit.for_group(self.size, needed)

    @property
    def subject(self) -> str:  # type: ignore[override]
        return f"the groups that need {self.needed} of their {self.size} units"

    @cached_property
    def life_fit(self) -> GroupFit:
        return self._of_group(self.name, self.needed)

    def model_of(self, name: str) -> Any:
        return self.life_fit.model if name == self.name else self._of_group(name, self.needed).model

    def limits(self, life: Callable[[Any], float]) -> tuple[float, float]:
        # Each model of a Weibull group takes a grid to build.
        return self.life_fit.interval_of(
            life, self.level, search=self.size - self.needed < 2 or None
        )

    @property
    def last_seen(self) -> float:
        return float(self.case.records.time.max())

    def verdicts(self) -> list[str]:
        sharing = self.fits[SHARING]
        assert isinstance(sharing, GroupFit)
        if sharing.problem is None:
            survivors = (
                "**The records cannot tell whether the survivors suffer.** "
                f"{plain(sharing.message)}"
            )
        else:
            power = self.estimates.loc[SHARING, "power"]
            headline = (
                "The survivors suffer"
                if power.low > 0
                else "The survivors are relieved"
                if power.high < 0
                else "The records cannot tell whether the survivors suffer"
            )
            survivors = (
                f"**{headline}:** their ageing goes with the load to the power "
                f"{figure(power.estimate, 3)} {between(power.low, power.high)}. With half the "
                f"units gone, the rest age {figure(2**power.estimate, 3)} times as fast."
            )
        points = [
            survivors,
            self.wear(self.estimates.loc[SHARING if sharing.problem else INDEPENDENT, "shape"]),
        ]
        return points + [
            f"The lives below are to a group's **first failure**: one that outlasts "
            f"{self.size - self.case.needed} failures is too large to compute."
        ] * (self.needed != self.case.needed)

    def hints(self) -> list[str]:
        is_too_large = self.has_estimate and self.needed != self.case.needed
        return [
            f"For a later failure than the first, set `needed` nearer to {self.size}."
        ] * is_too_large

    def show_plots(self, report: Report) -> None:
        fit, level, observed = self.life_fit, percent(self.level), self.life_fit.observed()
        if observed.iloc[-1] < 1:
            report.figure(
                "probability-plot",
                figures.probability_paper({self.name: fit}, self.unit, self.level),
                f"The life of {self.subject} on Weibull paper: the data, and the fit with its "
                f"{level} band.",
            )
        report.figure(
            "fit",
            figures.fits_over_data(
                {self.name: fit}, observed, "Reliability of the group", self.unit, self.level
            ),
            f"The fit, with its {level} band, over the Kaplan-Meier steps, which assume no model.",
        )
        gaps = fit.residuals().query("failed").sort_values("residual")
        gaps = gaps.iloc[np.unique(np.linspace(0, len(gaps) - 1, 400).astype(int))]
        ends = [0, min(gaps.residual.max(), gaps.cumulative_hazard.max())]
        lines = [
            Line("gaps between failures", gaps.residual, gaps.cumulative_hazard, "points"),
            Line("a right model", ends, ends, "guide"),
        ]
        report.figure(
            "residuals",
            chart(Panel("Fitted cumulative hazard of a gap", "Observed cumulative hazard", lines)),
            "Every gap between two failures of a group, held against the fit (Cox-Snell "
            "residuals).",
        )

    def show_own_consequences(self, report: Report) -> None:
        if self.fit.params["power"] and self.needed < self.size:
            model, promised = self.life_fit.model, independent(self.life_fit.model)
            report.say(
                f"**What dependence costs.** If the survivors went on as before, the B10 life "
                f"would be {self.time(promised.ppf(0.1))} and the MTTF "
                f"{self.time(promised.mean())}, "
                f"in place of {self.time(model.ppf(0.1))} and {self.time(model.mean())}."
            )

    def block(self) -> dict[str, Any]:
        rate, shape, power = self.fit.params.values()
        unit = {"weibull": {"shape": rounded(shape), "scale": self.written(1 / rate)}}
        loads = [rounded((self.size / m) ** power) for m in range(self.size, self.needed - 1, -1)]
        return {"load_sharing": {"k": self.needed, "n": self.size, "unit": unit, "loads": loads}}
