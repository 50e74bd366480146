"""What pairs and groups have in common: which dependence they show, and what follows from it."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from cofail.estimation.dependence.fitting import DEPENDENCE, fit_dependence
from cofail.estimation.dependence.result import DependenceFit
from cofail.estimation.fit import Fit, rank_by_aic
from cofail.estimation.rivals import COMMON_SHOCK, INDEPENDENT, SHARING
from cofail.reporting.formats import figure, markdown_table, percent, plain, singular
from cofail.reporting.report import Report
from cofail.reports.dependence import confusion, findings
from cofail.reports.field_data.case import Case
from cofail.reports.field_data.findings import Findings
from cofail.reports.sentences import between, rounded
from cofail.systems.independence import independent

_LABELS = {"load": "Shared load", "shock": "Common shock", "environment": "Shared environment"}


class DependenceFindings(Findings):
    """``group`` is the word for one, and ``load_words`` says what the load's factor is."""

    theory = "weibull_load_sharing"
    group: str
    load_words: str

    def __init__(self, case: Case, fits: Mapping[str, Fit]) -> None:
        self.dependence = fit_dependence(
            case.records,
            shape=case.laws.get("shape"),
            needed=case.needed,
            resolution=case.resolution,
            level=case.level,
        )
        self.sightings = self.dependence.data
        super().__init__(case, {DEPENDENCE: self.dependence, **fits})

    @abstractmethod
    def sharing_block(self) -> dict[str, Any]:
        """The units of the reported model under their load, as a block of a description."""

    @property
    def last_seen(self) -> float:
        return float(self.sightings.rows.time.max())

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Only models that take a tie in the same way can be compared."""
        names = [name for name in self.fits if name != COMMON_SHOCK]
        if self._has_rivals_left_out:
            names = [DEPENDENCE]
        return rank_by_aic({name: self.fits[name] for name in names})

    @property
    def _has_rivals_left_out(self) -> bool:
        takes_ties_apart = self.sightings.proves_a_shock or not self.sightings.grid.is_exact
        return takes_ties_apart and self.dependence.peak is not None

    @cached_property
    def name(self) -> str:
        """Simpler models may fit as well, but their intervals leave out what they assume away."""
        return DEPENDENCE if self.dependence.peak else self.ranking.index[0]

    def in_words(self, name: str) -> str:
        if name == DEPENDENCE:
            return "the model with all three kinds of dependence"
        return super().in_words(name)

    def choice(self) -> str:
        if self.name != DEPENDENCE:
            return super().choice()
        text = (
            f"The report takes **{self.in_words(DEPENDENCE)}**, whether or not a simpler one fits "
            "as well, so that its intervals allow for all three."
        )
        if self._has_rivals_left_out:
            text += (
                " The papers' models take ties in other ways, and are not ranked against it. Their "
                "estimates are below."
            )
        return text

    def leads(self) -> list[str]:
        if not self.has_estimate:
            return []
        if self.dependence.peak is None:
            return [
                "**The records cannot tell whether the units depend on each other, or how.** "
                f"{self.dependence.message} More {self.group}s in which several units failed would "
                f"tell. The figures below hold only if {self.in_words(self.name)} is right.",
                self._ties(),
            ]
        if self.name != DEPENDENCE:
            return []
        return [*self._headlines(), self._evidence(), self._ties()]

    def _headlines(self) -> list[str]:
        fit = self.dependence
        found = [f"**{headline}.** {remedy}" for headline, remedy in findings(fit)]
        if confusion(fit):
            found.append(confusion(fit))
        return found or [
            "**The records show no dependence,** but cannot tell a small one from none. More "
            f"{self.group}s in which several units failed would narrow the intervals."
        ]

    def _evidence(self) -> str:
        fit = self.dependence
        per_time = f" per {plain(singular(self.unit))}" if self.unit else ""
        templates = {"load": self.load_words, "shock": "rate {}" + per_time}
        rows = [["", "Estimate", "Shown?"]]
        for kind, row in fit.evidence.iterrows():
            estimate = f"{figure(row.estimate, 3)} {between(row.low, row.high)}"
            size = templates.get(kind, "variance {} in the hazard").format(estimate)
            rows.append([_LABELS[kind], size, self._whether_shown(kind, row.p_value)])
        return markdown_table(rows)

    def _whether_shown(self, kind: str, p_value: float) -> str:
        fit = self.dependence
        if kind in fit.shown:
            chance = "< 0.0001" if p_value < 1e-4 else f"= {figure(p_value, 2)}"
            return f"**yes** (p {chance})"
        is_open = kind in fit.confused or (kind == "shock" and fit.has_unexplained_ties)
        return "cannot tell" if is_open else "no"

    def _ties(self) -> str:
        data, points = self.sightings, []
        if data.joined:
            points.append(
                f"Failures of one {self.group} up to {self.time(data.joined)} apart are taken as "
                "one event. To keep them apart, set `resolution` to 0."
            )
        if data.ended_in_a_tie:
            ties = (
                f"In {data.ended_in_a_tie:,} of the {self.group}s, the last units failed together."
            )
            if not data.grid.is_exact:
                points.append(
                    f"{ties} But the times lie on a grid, as those of inspections do, so a tie is "
                    "not by itself a shock."
                )
            elif self.name == DEPENDENCE:
                points.append(f"{ties} The figures take the times as exact, and those as shocks.")
            else:
                points.append(f"{ties} **That is a common shock, which the figures below lack.**")
        if data.other_ties and data.grid.is_exact:
            points.append(
                f"**{data.other_ties:,} failures came at the same time as another, while other "
                "units ran on.** The model has no shock that fails only some units, and takes "
                "these for the effect of a load."
            )
        return " ".join(points)

    def hints(self) -> list[str]:
        data = self.sightings
        if not data.rows.ties or self.case.resolution is not None:
            return []
        if data.grid.is_exact:
            return [
                "If the failures were found at inspections, set `resolution` to the time between "
                "those. Units that were found failed together are then not taken for a shock."
            ]
        return [
            "Set `resolution` to the time between inspections if you know it, or to 0 if the times "
            "are exact and every tie was a shock."
        ]

    def verdicts(self) -> list[str]:
        with_shapes = (DEPENDENCE, SHARING, INDEPENDENT)
        name = next((x for x in with_shapes if self.fits[x].likelihood), INDEPENDENT)
        # The shape must be that of the model whose figures follow, if it has one.
        name = self.name if self.name in with_shapes else name
        return [self.wear(self.estimates.loc[name, "shape"])]

    def law(self) -> str:
        if self.name != DEPENDENCE:
            return super().law()
        scale = self.time(1 / self.fit.params["rate"])
        return (
            "The figures allow for all three kinds, shown or not. With its partners working, a "
            f"unit in an average place has a Weibull scale of {scale}."
        )

    def limits(self, life: Callable[[Any], float]) -> tuple[float, float]:
        return self.life_fit.interval_of(life, self.level, search=None)

    def show_estimates(self, report: Report) -> None:
        if self.dependence.peak:
            caption = (
                "Each kind of dependence with the other two left free: its estimate, its "
                f"{percent(self.level)} limits, and the p-value of its absence."
            )
            report.table("evidence", self.dependence.evidence.reset_index(), caption, digits=3)
        super().show_estimates(report)

    def show_own_consequences(self, report: Report) -> None:
        model = self.life_fit.model
        promised = independent(model)
        if not math.isclose(promised.ppf(0.1), model.ppf(0.1), rel_tol=1e-6):
            report.say(
                "**What dependence costs.** With independent units, the B10 life would be "
                f"{self.time(promised.ppf(0.1))} and the MTTF {self.time(promised.mean())}, in "
                f"place of {self.time(model.ppf(0.1))} and {self.time(model.mean())}."
            )

    def show_block(self, report: Report) -> None:
        if self.fit.params.get("load") == 0:
            report.say(
                "No survivor was seen to fail by itself, so a block with the estimates would make "
                "it last for ever. Use a `fitted:` block, whose intervals allow for any load that "
                "the records do."
            )
        else:
            super().show_block(report)

    def block(self) -> dict[str, Any]:
        block = self.sharing_block()
        if not isinstance(self.fit, DependenceFit):
            return block
        if variance := self.fit.params["environment"]:
            block = {"shared_environment": {"variance": rounded(variance), "block": block}}
        if shock := self.fit.params["shock"]:
            rate = {"rate": self.written(shock, per=True)}
            block = {"series": [block, {"name": "common shock", "exponential": rate}]}
        return block
