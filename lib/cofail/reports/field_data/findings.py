"""What every kind of records gets: an answer, the rival models, and a block to paste."""

import io
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from cofail.estimation.fit import FOUND, Fit, Status, rank_by_aic
from cofail.estimation.goodness import Goodness
from cofail.estimation.groups.fitting import NO_MODEL
from cofail.estimation.rivals import AS_GOOD
from cofail.inputs.unread_columns import Difference, differences
from cofail.models.analyses.age_replacement import best_renewal_age
from cofail.reporting.fits import status_list
from cofail.reporting.formats import figure, percent, plain, series, singular
from cofail.reporting.reading import show_hints
from cofail.reporting.report import Report
from cofail.reports.field_data.case import Case
from cofail.reports.field_data.first_screen import FirstScreen
from cofail.reports.sentences import NO_VERDICT, ageing, apart, rounded, wear_verdict
from cofail.reports.theory import link

# A test of fit with a p-value below this is no reassurance.
_DOUBTFUL = 0.1
MIXTURE = "What follows takes all units together, and so holds only for a like mixture."


def _one_decimal(value: float) -> str:
    return f"{value:.1f}".replace("-", "−") if math.isfinite(value) else "–"


class Findings(ABC):
    """``subject`` is what has the life that is reported, and ``theory`` the paper's notebook."""

    subject: str
    theory: str
    assumptions: str

    def __init__(self, case: Case, fits: Mapping[str, Fit]) -> None:
        self.case, self.fits, self.level, self.unit = case, fits, case.level, case.unit
        self.goodness: Goodness | None = None

    @abstractmethod
    def verdicts(self) -> list[str]:
        """The answers that are peculiar to this kind of records."""

    @abstractmethod
    def show_plots(self, report: Report) -> None: ...

    @abstractmethod
    def block(self) -> dict[str, Any]:
        """The fit as a block of a system description."""

    @property
    @abstractmethod
    def last_seen(self) -> float:
        """The greatest age in the records."""

    @property
    def first_seen(self) -> float:
        return 0.0

    @cached_property
    def ranking(self) -> pd.DataFrame:
        return rank_by_aic(self.fits)

    @cached_property
    def name(self) -> str:
        """The model that is reported."""
        return self.ranking.index[0]

    @property
    def fit(self) -> Fit:
        return self.fits[self.name]

    @property
    def has_estimate(self) -> bool:
        return self.fit.status in (Status.CONVERGED, Status.BOUNDARY)

    @property
    def has_lives(self) -> bool:
        return self.has_estimate

    @property
    def life_fit(self) -> Fit:
        """The fit whose model has the life of the ``subject``."""
        return self.fit

    def lives(self) -> dict[str, Callable[[Any], float]]:
        return {"B10 life": lambda model: model.ppf(0.1), "MTTF": lambda model: model.mean()}

    def outliving_the_data(self) -> float:
        return self.life_fit.model.sf(self.last_seen)

    def limits(self, life: Callable[[Any], float]) -> tuple[float, float]:
        return self.life_fit.interval_of(life, self.level)

    @cached_property
    def life_table(self) -> pd.DataFrame:
        rows = {
            k: (life(self.life_fit.model), *self.limits(life)) for k, life in self.lives().items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "low", "high"])

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Of each model's parameters, with profile limits."""
        tables = {
            name: self.intervals_of(name).assign(estimate=pd.Series(dict(fit.params), dtype=float))
            for name, fit in self.fits.items()
        }
        return pd.concat(tables, names=["model"])[["estimate", "low", "high"]]

    def intervals_of(self, name: str) -> pd.DataFrame:
        return self.fits[name].intervals(self.level)

    def time(self, value: float) -> str:
        return f"{figure(value)} {plain(self.unit)}".rstrip()

    def with_unit(self, label: str) -> str:
        return f"{label} ({self.unit})" if self.unit else label

    @cached_property
    def differences(self) -> list[Difference]:
        """The unread columns by which life differs."""
        return differences(self.case.records, self.case.unread)

    @property
    def reservation(self) -> str:
        """Why the figures are not to be taken as they stand, as a sentence."""
        return MIXTURE if self.differences else ""

    @property
    def has_trend(self) -> bool:
        return False

    @property
    def shows_figures(self) -> bool:
        """Whether the first screen has those of the reported model, and not only a table."""
        return not self.differences

    def leads(self) -> list[str]:
        """Paragraphs that come before any figure."""
        return []

    def hints(self) -> list[str]:
        """For the analyst."""
        return []

    def in_words(self, name: str) -> str:
        return f"the {plain(name)} model"

    def law(self) -> str:
        values = dict(self.fit.params)
        if "shape" not in values:
            rates = series(f"{k.replace('_', ' when ')} {figure(v)}" for k, v in values.items())
            per = f" per {plain(singular(self.unit))}" * bool(self.unit)
            return f"The figures are from {self.in_words(self.name)}, with {rates}{per}."
        law = f"shape {figure(values['shape'], 3)} and scale {self.time(1 / values['rate'])}"
        return (
            f"The figures are from {self.in_words(self.name)}. In it a unit whose partners all "
            f"work has a Weibull life, with {law}."
        )

    def survival(self, model: Any, age: float) -> float:
        return model.sf(age)

    @cached_property
    def reliability(self) -> tuple[float, float, float]:
        """At the age that was asked for, with its limits."""
        figure_of = partial(self.survival, age=self.case.age or 0.0)
        return float(figure_of(self.life_fit.model)), *self.limits(figure_of)

    def wear(self, shape: pd.Series) -> str:
        """For kinds whose Weibull is rejected if the reported model is."""
        is_poor = self.goodness is not None and self.goodness.is_poor
        if is_poor and ageing(shape) != "assumed":
            return NO_VERDICT
        is_against = ageing(shape) in ("wears", "improves") and self.fit.params.get("shape", 1) == 1
        return wear_verdict(shape) + " The model reported below leaves that out." * is_against

    def without_estimate(self) -> str:
        return f"**These records give no estimate.** {apart(self.fit.message)[0]}"

    def answer(self) -> str:
        return FirstScreen(self).text()

    @cached_property
    def model_table(self) -> pd.DataFrame:
        def life_of(name: str, life: Callable[[Any], float]) -> float:
            model = self.model_of(name) if self.has_lives else None
            return math.nan if model is None else life(model)

        return self.ranking.assign(
            **{
                self.with_unit(label): [life_of(name, life) for name in self.ranking.index]
                for label, life in self.lives().items()
            }
        )

    def model_of(self, name: str) -> Any:
        return self.fits[name].model

    def show_answer(self, report: Report, goodness: Goodness | None = None) -> None:
        self.goodness = goodness
        if goodness and goodness.is_poor and self.shows_figures:
            model = self.in_words(self.name)
            model = f"Even the best, {model}," if self.name == self.ranking.index[0] else model
            report.warn(
                f"**{model[0].upper()}{model[1:]} fits these records badly.** {goodness.message} "
                "Read the figures below as rough, and look at the plots before you use them."
            )
        report.answer(self.answer())
        show_hints(report, FirstScreen(self).hints())

    def show_models(self, report: Report, goodness: Goodness) -> None:
        report.say(self.choice())
        shown = self.model_table.reset_index()
        shown["status"] = shown.status.str.replace("_", " ")
        layout = shown.copy()
        for name in ("loglik", "aic", "delta_aic"):  # Only differences matter, to about 0.1.
            layout[name] = shown[name].map(_one_decimal)
        report.table(
            "ranking",
            shown,
            "The rival models, best first. AIC weighs how well each fits against its number of "
            "parameters: lower is better, and a gap under 2 says little.",
            layout=layout,
        )
        # Where a group is too large to compute, the answer has said so.
        said = {k: replace(f, message=f.message.split(NO_MODEL)[0]) for k, f in self.fits.items()}
        notable = {name: fit for name, fit in said.items() if fit.message != FOUND}
        if notable:
            report.say(status_list(notable))
        if self.has_estimate:
            self.show_plots(report)
            verdict = "**It fits badly.**" if goodness.is_poor else "No misfit is shown."
            if not goodness.is_poor and goodness.p_value < _DOUBTFUL:
                verdict = "**It is in doubt,** so look at the plots."
            is_tested = not math.isnan(goodness.p_value)
            report.say(f"**Does the model fit at all?** {verdict * is_tested} {goodness.message}")

    @property
    def other_models(self) -> str:
        """What to call the models that the reported one was ranked against."""
        return "other"

    def choice(self) -> str:
        if not self.has_estimate:
            return "No model has an estimate."
        others = self.ranking.drop(self.name, errors="ignore")
        close = others.index[(others.aic - self.fit.aic).abs() < AS_GOOD]
        rivals = (
            f"The records do not separate it from {plain(series(close))}."
            if len(close)
            else f"No {self.other_models} is within 2 of it."
        )
        return f"The best by AIC is **{self.in_words(self.name)}**. {rivals}"

    def show_estimates(self, report: Report) -> None:
        caption = f"Each model's parameters, with {percent(self.level)} profile-likelihood limits."
        table = self.estimates.reset_index()
        shown = table.assign(**{k: table[k].map(figure) for k in ("estimate", "low", "high")})
        report.table("estimates", table, caption, whole=True, layout=shown)
        if self.has_lives:
            lives = self.life_table.rename_axis("quantity").reset_index().assign(unit=self.unit)
            report.table("lives", lives, f"The life of {self.subject}, under the reported model.")
        if self.has_lives and self.case.age:
            row = [(self.case.age, self.unit, *self.reliability)]
            at_age = pd.DataFrame(row, columns=["age", "unit", "reliability", "low", "high"])
            report.table("reliability", at_age, "The reliability at the age that was asked for.")

    def show_consequences(self, report: Report, cost_ratios: Sequence[float]) -> None:
        if not self.has_lives:
            report.say("Nothing follows without an estimate of life.")
            return
        self.show_own_consequences(report)
        self.show_renewal(report, cost_ratios)

    def renewal_caveat(self) -> str:
        return ""

    def show_renewal(self, report: Report, cost_ratios: Sequence[float]) -> None:
        if self.goodness and self.goodness.is_poor:
            report.say("**The model fits badly,** so take what it says of renewal as rough.")
        plans = [self.renewal(ratio) for ratio in cost_ratios]
        if all(math.isinf(age) for age, _ in plans):
            report.say(
                "**When to renew.** Not before failure: by this fit no planned renewal pays, even "
                f"where a failure costs {figure(max(cost_ratios))} times as much."
            )
            return
        report.say(
            "**When to renew.** That depends on what a failure costs beside a planned renewal, "
            f"which the records cannot say.{self.renewal_caveat()}"
        )
        age = self.with_unit("renew at age")
        table = pd.DataFrame(plans, pd.Index(cost_ratios, name="cost ratio"), [age, "saving (%)"])
        table["within the records"] = (table[age] <= self.last_seen).map({True: "yes", False: "no"})
        table.loc[table[age] == math.inf, "within the records"] = "never renew"
        caption = "The cheapest age of renewal under the fit, and its saving on running to failure."
        report.table("renewal", table.reset_index(), caption, digits=3)
        report.hint("Set `cost_ratios` to your own costs of a failure, in planned renewals.")

    @abstractmethod
    def show_own_consequences(self, report: Report) -> None: ...

    def renewal(self, ratio: float) -> tuple[float, float]:
        plan = best_renewal_age(self.life_fit.model, renewal_cost=1, failure_cost=ratio)
        return plan.age, 100 * plan.saving

    def show_block(self, report: Report) -> None:
        if not self.has_lives:
            report.say("There is no block without an estimate of life.")
            return
        self.show_yaml(report, {"name": Path(self.case.reading["file"]).stem} | self.block())

    @staticmethod
    def show_yaml(report: Report, block: Mapping[str, Any]) -> None:
        writer, text = YAML(typ="safe", pure=True), io.StringIO()
        writer.representer.sort_base_mapping_type_on_output = False
        writer.width = 1000
        writer.dump(block, text)
        # Indented, so that no name can close the block of code.
        report.say(textwrap.indent(text.getvalue(), "    "))

    def written(self, value: float, per: bool = False) -> float | str:
        """A time or a rate for YAML, with its unit if that is known."""
        return f"{value:.6g} {'per ' * per}{self.unit}" if self.unit else rounded(value)

    def show_assumptions(self, report: Report) -> None:
        report.say(f"{self.assumptions} For the theory, see {link(self.theory)}.")
