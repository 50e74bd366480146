"""What every kind of records gets: an answer, the rival models, and a block to paste."""

import io
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from cofail.estimation.fit import FOUND, Fit, Status, rank_by_aic
from cofail.estimation.goodness import Goodness
from cofail.estimation.load_sharing_groups import NO_MODEL
from cofail.estimation.provenance import READING
from cofail.estimation.rivals import AS_GOOD
from cofail.estimation.small_samples import ENOUGH_FAILURES
from cofail.models.age_replacement import best_renewal_age
from cofail.reporting.fits import status_list
from cofail.reporting.formats import figure, percent, plain, series
from cofail.reporting.report import Report
from cofail.reports.sentences import between, rounded

# A mean rests on the fitted tail if more than this share outlives the records.
_BEYOND_THE_DATA = 0.1
# A test of fit with a p-value below this is no reassurance.
_DOUBTFUL = 0.1


def _one_decimal(value: float) -> str:
    return f"{value:.1f}".replace("-", "−") if math.isfinite(value) else "–"


@dataclass(frozen=True)
class Case:
    """The records and what the user has said of them. ``unit`` is empty if it is not known."""

    records: pd.DataFrame
    level: float
    is_example: bool = False
    family: Any = None
    needed: int = 1
    shock_rate: float | None = None
    default_unit: str = ""

    @property
    def reading(self) -> dict[str, Any]:
        return self.records.attrs[READING]

    @property
    def unit(self) -> str:
        return self.reading["time_unit"] or self.default_unit

    @property
    def source(self) -> str:
        if self.is_example:
            return (
                "a **synthetic example** that comes with cofail (set `data` to use your own file)"
            )
        return (
            f"**{plain(self.reading['file'])}**"
            + " (synthetic data)" * self.reading["is_synthetic"]
        )


class Findings(ABC):
    """``subject`` is what has the life that is reported, and ``theory`` the paper's notebook."""

    subject: str
    theory: str
    assumptions: str

    def __init__(self, case: Case, fits: Mapping[str, Fit]) -> None:
        self.case, self.fits, self.level, self.unit = case, fits, case.level, case.unit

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
        return self.fits[name].intervals(self.level, "calibrated")

    def time(self, value: float) -> str:
        return f"{figure(value)} {plain(self.unit)}".rstrip()

    def with_unit(self, label: str) -> str:
        return f"{label} ({self.unit})" if self.unit else label

    def answer(self) -> str:
        opening = f"From {self.case.source}: {plain(self.case.reading['contents'])}"
        if not self.has_estimate:
            return f"{opening}\n\n**These records give no estimate.** {plain(self.fit.message)}"
        points = "\n".join(f"- {point}" for point in [*self.verdicts(), *self._life_points()])
        closing = (
            f"Intervals have {percent(self.level)} confidence, given the {plain(self.name)} model."
        )
        closing += " The file names no unit of time; set `time_unit`." * (not self.unit)
        return f"{opening}\n\n{points}\n\n{closing}"

    def _life_points(self) -> list[str]:
        if not self.has_lives:
            return []
        (early, *early_limits), (mean, *mean_limits) = self.life_table.to_numpy()
        oldest = f"the records, which end at {self.time(self.last_seen)}"
        first = (
            f"**B10 life {self.time(early)}** {between(*early_limits)}: by then a tenth of "
            f"{self.subject} have failed."
        )
        first += f" That lies beyond {oldest}." * bool(early > self.last_seen)
        second = f"**MTTF {self.time(mean)}** {between(*mean_limits)}."
        if (share := self.outliving_the_data()) > _BEYOND_THE_DATA:
            second += " This is an extrapolation" if share > 0.5 else " It rests partly on the tail"
            second += f": by the fit, {percent(share)} outlive {oldest}."
        return [first, second + self._disagreement(mean_limits)]

    def _disagreement(self, limits: Sequence[float]) -> str:
        """The best rival that fits as well, but whose mean lies outside the interval."""
        table, mean = self.model_table, self.with_unit("MTTF")
        close = table[table.aic < table.aic[self.name] + AS_GOOD]
        rivals = close[mean][(close[mean] < limits[0]) | (close[mean] > limits[1])]
        if rivals.empty:
            return ""
        name, value = plain(rivals.index[0]), self.time(rivals.iloc[0])
        fits = (
            "better" if table.aic[rivals.index[0]] < table.aic[self.name] - AS_GOOD else "as well"
        )
        return f" **The choice of model matters:** the {name} model fits {fits}, and gives {value}."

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
        if goodness and goodness.is_poor:
            model = "Even the best model" if self.name == self.ranking.index[0] else "The model"
            report.warn(
                f"**{model}, {plain(self.name)}, fits these records badly.** {goodness.message} "
                "Read the figures below as rough, and look at the plots before you use them."
            )
        report.answer(self.answer())

    def show_models(self, report: Report, goodness: Goodness) -> None:
        report.say(self.choice())
        shown = self.model_table.reset_index()
        shown["status"] = shown.status.str.replace("_", " ")
        layout = shown.copy()
        for name in ("loglik", "aic", "delta_aic"):  # Only differences matter, to about 0.1.
            layout[name] = shown[name].map(_one_decimal)
        report.table("ranking", shown, "The rival models by AIC, best first.", layout=layout)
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

    def choice(self) -> str:
        if not self.has_estimate:
            return "No model has an estimate."
        others = self.ranking.drop(self.name, errors="ignore")
        close = others.index[(others.aic - self.fit.aic).abs() < AS_GOOD]
        rivals = (
            f"The records do not separate it from {plain(series(close))}."
            if len(close)
            else "No other is within 2 of it."
        )
        return f"The best model by AIC is **{plain(self.name)}**. {rivals}"

    def show_estimates(self, report: Report) -> None:
        caption = f"Each model's parameters, with {percent(self.level)} profile-likelihood limits."
        table = self.estimates.reset_index()
        if any(name.endswith("shape") for name in table.parameter):
            caption += (
                f" Under {ENOUGH_FAILURES} failures, the lower limit of a Weibull shape is "
                "widened, since few failures overstate wear."
            )
        shown = table.assign(**{k: table[k].map(figure) for k in ("estimate", "low", "high")})
        report.table("estimates", table, caption, whole=True, layout=shown)
        if self.has_lives:
            lives = self.life_table.rename_axis("quantity").reset_index().assign(unit=self.unit)
            report.table("lives", lives, f"The life of {self.subject}, under the reported model.")

    def show_consequences(self, report: Report, cost_ratios: Sequence[float]) -> None:
        if not self.has_lives:
            report.say("Nothing follows without an estimate of life.")
            return
        self.show_own_consequences(report)
        plans = [self.renewal(ratio) for ratio in cost_ratios]
        if all(math.isinf(age) for age, _ in plans):
            report.say(
                "**When to renew.** Not before failure: by this fit no planned renewal pays, even "
                f"where a failure costs {figure(max(cost_ratios))} times as much."
            )
            return
        report.say(
            "**When to renew.** That depends on what a failure costs beside a planned renewal, "
            "which the records cannot say. Set `cost_ratios` to your own."
        )
        age = self.with_unit("renew at age")
        table = pd.DataFrame(plans, pd.Index(cost_ratios, name="cost ratio"), [age, "saving (%)"])
        table["within the records"] = (table[age] <= self.last_seen).map({True: "yes", False: "no"})
        table.loc[table[age] == math.inf, "within the records"] = "never renew"
        caption = "The cheapest age of renewal under the fit, and its saving on running to failure."
        report.table("renewal", table.reset_index(), caption, digits=3)

    @abstractmethod
    def show_own_consequences(self, report: Report) -> None: ...

    def renewal(self, ratio: float) -> tuple[float, float]:
        plan = best_renewal_age(self.life_fit.model, renewal_cost=1, failure_cost=ratio)
        return plan.age, 100 * plan.saving

    def show_block(self, report: Report) -> None:
        if not self.has_lives:
            report.say("There is no block without an estimate of life.")
            return
        writer, text = YAML(typ="safe", pure=True), io.StringIO()
        writer.representer.sort_base_mapping_type_on_output = False
        writer.width = 1000
        writer.dump({"name": Path(self.case.reading["file"]).stem} | self.block(), text)
        # Indented, so that no name can close the block of code.
        report.say(textwrap.indent(text.getvalue(), "    "))

    def written(self, value: float, per: bool = False) -> float | str:
        """A time or a rate for YAML, with its unit if that is known."""
        return f"{value:.6g} {'per ' * per}{self.unit}" if self.unit else rounded(value)
