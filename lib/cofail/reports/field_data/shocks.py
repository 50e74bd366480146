"""What failures per shock show."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cofail.estimation.fit import Fit
from cofail.estimation.rivals import AS_GOOD
from cofail.estimation.shocks.alpha_factors import AlphaFactorFit, fit_alpha_factors
from cofail.estimation.shocks.count import plausible_range
from cofail.estimation.shocks.problem import ORDERLESS
from cofail.estimation.shocks.rate import fit_shock_rate
from cofail.estimation.shocks.result import ShockFit
from cofail.models.analyses.renewal import renewal_for_cost
from cofail.models.common_cause import MAX_GROUP_UNITS
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import MAX_SHOCKS
from cofail.reporting.charts import chart
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.report import Report
from cofail.reports.field_data import alpha_factors, figures
from cofail.reports.field_data.case import Case
from cofail.reports.field_data.findings import Findings
from cofail.reports.sentences import between, rounded

_GROWTHS = {
    "1": "the chance that a shock fails a unit grows by a shrinking factor,",
    "2": "each shock takes a share off the chance that a unit survives the next,",
}
_PACES = {
    "1": "and later shocks age the units less than early ones",
    "2": "and every shock ages the units alike",
    "3": "and the first few shocks age the units most",
}
_B10_LEVEL = -math.log(0.9)
# Limits of p that lie further apart than this factor do not tell it.
_VAGUE = 10
_ZEROS = "If shocks that failed nothing went unrecorded, set `zeros_recorded: false`."
_TIME = (
    "If you know how long the records were kept, set `observed_for` and no `shock_rate`. It gives "
    "the rate of shocks with its error, and so lives in time, even if their number is not known."
)
_NO_ORDER = "A histogram has no order, so the figures take it that no damage accumulates."
_HOLD_P = (
    "If other data give the chance that a first shock fails a unit, hold p there with a line such "
    "as `fixed_p: 0.001`. The results then rest on that value, so try others near it."
)


class ShockFindings(Findings):
    theory = "cumulative_shocks"
    assumptions = (
        "The systems are alike, and each history starts at its system's first shock. A shock fails "
        "each unit independently, with a probability that depends only on the shock's number, "
        "unless it is a lethal one, which fails them all. Failed units are restored before the "
        "next shock, but the damage stays."
    )

    def __init__(self, case: Case, fits: Mapping[str, Fit]) -> None:
        super().__init__(case, fits)
        self.is_timed = bool(case.shock_rate or case.observed_for)
        self.unit = (case.unit or "h") if self.is_timed else "shocks"
        self.subject = f"the groups that need {case.needed} of their {self.fit.data.units} units"

    @property
    def fit(self) -> ShockFit:
        fit = self.fits[self.name]
        assert isinstance(fit, ShockFit)
        return fit

    @property
    def rate(self) -> float:
        """Of all shocks. It is 1 where lives count shocks."""
        if self.case.observed_for and self.has_estimate:
            return self.fit.totals.sum() / self.case.observed_for
        return self.case.shock_rate or 1.0

    def _with_rate(self, fit: Any) -> Fit:
        """Where the rate comes from the records, it is a part of the fit."""
        if not self.case.observed_for or fit.model is None or fit.is_set_by_search:
            return fit
        return fit_shock_rate(fit, observed_for=self.case.observed_for, needed=self.case.needed)

    @cached_property
    def life_fit(self) -> Fit:
        return self._with_rate(self.fit)

    def model_of(self, name: str) -> Any:
        return self._with_rate(self.fits[name]).model

    @cached_property
    def _factors(self) -> AlphaFactorFit | None:
        data = self.fit.data
        if not (data.tally.failures and 2 <= data.units <= MAX_GROUP_UNITS):
            return None
        return fit_alpha_factors(data.counts, units=data.units, count=data.count)

    @property
    def last_seen(self) -> float:
        return (self.fit.shocks or math.nan) / self.rate

    def _group(self, model: Any) -> ShockLifetime:
        if isinstance(model, ShockLifetime):
            return model
        return ShockLifetime(shocks=model, rate=self.rate, needed=self.case.needed)

    def lives(self) -> dict[str, Callable[[Any], float]]:
        def early(model: Any) -> float:
            return self._group(model).ppf(0.1) if self.is_timed else self._tenth_shock(model)

        return {"B10 life": early, "MTTF": lambda model: self._group(model).mean()}

    def _tenth_shock(self, model: Any) -> float:
        """Between whole shocks the cumulative hazard is taken as straight."""
        if model.is_constant:
            return _B10_LEVEL / model.cumulative_hazard(1, self.case.needed)

        def excess(k: float) -> float:
            whole = np.array([math.floor(k), math.floor(k) + 1])
            return (
                np.interp(k, whole, model.cumulative_hazard(whole, self.case.needed).clip(0, 1e3))
                - _B10_LEVEL
            )

        most = next((k for k in (100, 10_000, MAX_SHOCKS - 2) if excess(k) > 0), None)
        return self._group(model).ppf(0.1) if most is None else brentq(excess, 0, most)

    def outliving_the_data(self) -> float:
        return self._survives(self.fit.model, self.fit.shocks or 1)

    def _survives(self, model: Any, shocks: int) -> float:
        if model.is_constant:  # A histogram can have too many shocks to add up one by one.
            return math.exp(-shocks * model.cumulative_hazard(1, self.case.needed))
        return math.exp(-model.cumulative_hazard(shocks, self.case.needed))

    def intervals_of(self, name: str) -> pd.DataFrame:
        # Profiles over the places of missing zeros are slow, so one model of damage gets them.
        if self.fit.data.zeros_recorded or name in (self.name, self._cumulative, *ORDERLESS):
            return super().intervals_of(name)
        return pd.DataFrame(
            np.nan, pd.Index(self.fits[name].params, name="parameter"), ["low", "high"]
        )

    @property
    def _cumulative(self) -> str | None:
        """The best model of damage. A histogram has none."""
        return next((name for name in self.ranking.index if name not in ORDERLESS), None)

    def verdicts(self) -> list[str]:
        fit = self.fit
        points = [self._lethality(), self._accumulation()]
        if self._factors and self.name in ORDERLESS:
            points.insert(1, alpha_factors.all_at_once(self._factors, self.level))
        if not self.has_lives:
            low, high = plausible_range(fit.shocks_profile)
            points.append(
                "**The records cannot tell B10 life or MTTF,** because they cannot tell how many "
                f"shocks failed nothing: any number of shocks from {low:,} to at least {high:,} "
                "fits."
            )
        elif fit.shocks_profile is not None:
            points.append(
                f"**The number of shocks is estimated,** as {fit.shocks:,}. The intervals allow "
                "for other numbers."
            )
        if self._lacks_zeros:
            points.append(
                "**The file lists no shock that failed nothing,** and the figures take it that "
                "there was none. If such shocks went unrecorded, they overstate what a shock does."
            )
        if any(gap <= -AS_GOOD for gap in self._close_limits.values()):
            points.append(
                "**A model with no estimate fits better,** in the limit that its parameters run "
                "to. So the shape of the reported model is in doubt."
            )
        return points + self.cautions()

    @property
    def _lacks_zeros(self) -> bool:
        data = self.fit.data
        return data.zeros_recorded and not data.count[data.counts == 0].any()

    @property
    def _close_limits(self) -> dict[str, float]:
        """Models with no estimate whose limit fits as well or better, and its excess in AIC."""
        gaps = {
            name: fit.limiting_aic - self.fit.aic
            for name, fit in self.fits.items()
            if isinstance(fit, ShockFit) and math.isfinite(fit.limiting_aic)
        }
        return {name: gap for name, gap in gaps.items() if gap < AS_GOOD}

    @property
    def other_models(self) -> str:
        return "other estimate" if self._close_limits else super().other_models

    def choice(self) -> str:
        return super().choice() + "".join(
            f" Model {name} has no estimate, and so no rank, but the limit that it runs to has an "
            f"AIC {abs(gap):.1f} {'lower' if gap < 0 else 'higher'}."
            for name, gap in self._close_limits.items()
        )

    @property
    def _estimated(self) -> tuple[str, ...]:
        """The parameters of the best cumulative model that are not held, if it has an estimate."""
        surface = self.fits[self._cumulative].likelihood if self._cumulative else None
        return () if surface is None else tuple(surface.names)

    @property
    def _has_three_unknowns(self) -> bool:
        return len(self._estimated) == 2 and self.fit.shocks_profile is not None

    def cautions(self) -> list[str]:
        """The two warnings of the models' author, each if it applies to these records."""
        points = []
        if self._has_three_unknowns:
            points.append(
                "**The estimates of damage may be far off.** The number of shocks, the first "
                "shock's failure probability p and the pace α all come from the same records. "
                "Lim, whose models these are, warns that this can go far wrong unless a record "
                "happens to be typical."
            )
        if self.name not in ORDERLESS and "p" in self._estimated:
            p = self.estimates.loc[self.name, "p"]
            if not p.high <= _VAGUE * p.low:
                points.append(
                    "**The records say little about the first shock.** The chance p that it fails "
                    f"a unit is {figure(p.estimate, 3)} {between(p.low, p.high)}. Only the first "
                    "few shocks show p, and Lim advises taking it from other data."
                )
        return points

    def hints(self) -> list[str]:
        is_uncounted = self.fit.is_count_open or self._has_three_unknowns
        hints = ["Set `shocks` to the true number of shocks."] * is_uncounted
        if self.has_estimate and not self.has_lives and not self.case.observed_for:
            hints.append(_TIME)
        hints += [_ZEROS] * self._lacks_zeros
        # Only one of p and α can be held.
        return hints + [_HOLD_P] * (len(self._estimated) == 2 and bool(self.cautions()))

    def in_words(self, name: str) -> str:
        if name == "constant":
            return "the constant model, in which every shock is alike"
        if name == "lethal":
            return "the lethal model, in which a share of the shocks fail every unit at once"
        return f"model {name}, in which {_GROWTHS[name[0]]} {_PACES[name[2]]}"

    def law(self) -> str:
        p, *alpha = (figure(value, 3) for value in self.fit.params.values())
        if self.name == "lethal":
            return (
                f"The figures are from {self.in_words(self.name)}. Any other shock fails each unit "
                f"with probability p = {p}."
            )
        pace = f", and the pace of damage is α = {alpha[0]}" if alpha else ""
        held = " (held, not estimated)" * (bool(alpha) and "p" not in self._estimated)
        return (
            f"The figures are from {self.in_words(self.name)}. The first shock fails a unit with "
            f"probability p = {p}{held}{pace}."
        )

    def survival(self, model: Any, age: float) -> float:
        if self.is_timed:
            return self._group(model).sf(age)
        return self._survives(model, math.floor(age))

    @property
    def has_lives(self) -> bool:
        fit = self.fit
        if not (self.has_estimate and fit.is_count_open):
            return self.has_estimate
        # Given the time that the records took, a life hardly rests on the harmless shocks.
        return bool(self.case.observed_for) and not fit.is_set_by_search

    def _lethality(self) -> str:
        """Said only beside the models in which every shock is alike."""
        if self.name not in ORDERLESS or "lethal" not in self.fits or not self.fits["lethal"].model:
            return ""
        share = 100 * self.estimates.loc["lethal", "lethal"]
        if self.name != "lethal":
            return (
                "**The records do not show lethal shocks,** which fail every unit at once. But up "
                f"to {figure(share.high, 2)}% of shocks could be so, and the figures allow for "
                "none."
            )
        evidence = (
            f"By the fit, the percentage of shocks that are lethal is {figure(share.estimate, 3)} "
            f"{between(share.low, share.high)}. More units of the same kind would not guard "
            "against those: separate the units, shield them, or use unlike ones."
        )
        if share.low > 0:
            return f"**Some shocks fail every unit at once,** more often than by chance. {evidence}"
        return f"**Some shocks may fail every unit at once,** though it could be chance. {evidence}"

    def _constant_chance(self) -> str:
        if self.name != "constant":
            return ""
        p = self.estimates.loc["constant", "p"]
        chance = f"{figure(p.estimate, 3)} {between(p.low, p.high)}"
        return f" A shock fails a unit with probability {chance}."

    def _accumulation(self) -> str:
        name, unknown = self._cumulative, "**The records cannot tell whether damage accumulates.**"
        if name is None:
            return _NO_ORDER + self._constant_chance()
        if (fit := self.fits[name]).model is None:
            return f"{unknown} {plain(fit.message)}{self._constant_chance()}"
        assert isinstance(fit, ShockFit) and fit.shocks
        alpha = self.estimates.loc[name, "alpha"]
        first, last = (figure(g, 3) for g in fit.model.failure_probability([1, fit.shocks]))
        evidence = (
            f"The pace at which shocks grow more harmful, α, is {figure(alpha.estimate, 3)} "
            f"{between(alpha.low, alpha.high)}, where 0 would mean that they do not."
        )
        if name != self.name:
            evidence += f" That is by {self.in_words(name)}."
        elif not fit.is_count_open:
            evidence += (
                f" A shock fails a unit with probability {first} at first, and {last} at shock "
                f"{fit.shocks:,}."
            )
        if self.name == "lethal" and alpha.low > 0:
            return f"{unknown} {evidence} But lethal shocks alone fit the records better."
        return f"{'**Damage accumulates.**' if alpha.low > 0 else unknown} {evidence}"

    def show_plots(self, report: Report) -> None:
        fit, level = self.fit, percent(self.level)
        if not fit.data.is_histogram:
            placed = " The fractions are those expected once the fit has placed the zeros."
            band = f", with its {level} band," if fit.shocks_profile is None else ""
            report.figure(
                "fit",
                figures.shocks_over_data(fit, self.name, self.level),
                f"The fit{band} over the fractions of units that failed."
                + placed * (not fit.data.zeros_recorded),
            )
        caption = "How many units one shock failed: the records, and what the fit expects."
        report.figure("sizes", chart(figures.shock_sizes(fit, self.name)), caption)
        self._show_sizes(report)

    def _show_sizes(self, report: Report) -> None:
        """Of the reported model, and beside it those in which every shock is alike."""
        table = figures.sizes_in_reach(self.fit)[["seen"]]
        for name in dict.fromkeys([self.name, *ORDERLESS]):
            if isinstance(fit := self.fits.get(name), ShockFit) and fit.model is not None:
                table[f"expected ({name})"] = fit.counts_by_size().expected
        caption = (
            "The shocks that failed each number of units: those seen, and those that each model "
            "expects. Look at the last rows, since those are the shocks that defeat redundancy."
        )
        table = table.rename_axis("units failed").reset_index()
        report.table("counts", table, caption, digits=3, whole=len(table) <= MAX_GROUP_UNITS + 1)

    def show_estimates(self, report: Report) -> None:
        super().show_estimates(report)
        if self._factors:
            are_averages = self.name not in ORDERLESS
            alpha_factors.show_factors(report, self._factors, self.level, are_averages)

    def show_own_consequences(self, report: Report) -> None:
        fit, constant, needed = self.fit, self.fits["constant"].model, self.case.needed
        if fit.model.is_constant or constant is None or not fit.shocks:
            return
        risk, assumed = (m.unavailability(fit.shocks + 1, needed) for m in (fit.model, constant))
        report.say(
            f"**What a constant model would miss.** The next shock, number {fit.shocks + 1:,}, "
            f"fails the group with probability {figure(risk, 3)}. A constant model of the same "
            f"records gives {figure(assumed, 3)}."
        )

    def renewal(self, ratio: float) -> tuple[float, float]:
        group = self._group(self.fit.model)
        plan = renewal_for_cost(group, renewal_cost=1, failure_cost=ratio)
        saving = 0.0 if math.isinf(plan.shocks) else 1 - plan.value * group.mean() / ratio
        return plan.shocks / self.rate, 100 * saving

    def show_block(self, report: Report) -> None:
        if self.has_lives and self.name != "lethal" and not self.fit.params["p"]:
            report.say("A block needs a p above 0. Use a `fitted:` block, or p's upper limit.")
            return
        super().show_block(report)
        if self.has_lives and not self.is_timed:
            report.hint(
                "The records do not say how often shocks come. Fill in `rate`, or set "
                "`observed_for` or `shock_rate`."
            )
        if self.has_estimate and self.fit.shocks_profile is not None:
            report.hint(
                "Do not copy the estimated number of shocks into a `fitted:` block, which would "
                "take it as exact. Leave `shocks` out, and give `observed_for`."
            )
        if self._factors and self.name in ORDERLESS:
            alpha_factors.show_group(report, self._factors)

    def block(self) -> dict[str, Any]:
        values: dict[str, Any] = {name: rounded(value) for name, value in self.fit.params.items()}
        rate = f"{self.rate:.6g} per {self.unit}" if self.is_timed else None
        values |= {"units": self.fit.data.units, "needed": self.case.needed, "rate": rate}
        if self.name in ORDERLESS:
            return {"binomial_failure_rate": values}
        return {"cumulative_shock": {"model": self.name} | values}
