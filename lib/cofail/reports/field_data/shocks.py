"""What failures per shock show."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cofail.estimation.fit import Fit
from cofail.estimation.rivals import AS_GOOD
from cofail.estimation.shocks.count import plausible_range
from cofail.estimation.shocks.result import ShockFit
from cofail.models.analyses.renewal import renewal_for_cost
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import MAX_SHOCKS
from cofail.reporting.charts import chart
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.report import Report
from cofail.reports.field_data import figures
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
_HOLD_P = (
    "If other data give the chance that a first shock fails a unit, hold p there with a line such "
    "as `fixed_p: 0.001`. The results then rest on that value, so try others near it."
)


class ShockFindings(Findings):
    theory = "cumulative_shocks"
    assumptions = (
        "The systems are alike, and each history starts at its system's first shock. A shock fails "
        "each unit independently, with a probability that depends only on the shock's number. "
        "Failed units are restored before the next shock, but the damage stays."
    )

    def __init__(self, case: Case, fits: Mapping[str, Fit]) -> None:
        super().__init__(case, fits)
        self.rate = case.shock_rate or 1.0
        self.unit = (case.unit or "h") if case.shock_rate else "shocks"
        self.subject = f"the groups that need {case.needed} of their {self.fit.data.units} units"

    @property
    def fit(self) -> ShockFit:
        fit = self.fits[self.name]
        assert isinstance(fit, ShockFit)
        return fit

    @property
    def last_seen(self) -> float:
        return (self.fit.shocks or math.nan) / self.rate

    def _group(self, model: Any) -> ShockLifetime:
        return ShockLifetime(shocks=model, rate=self.rate, needed=self.case.needed)

    def lives(self) -> dict[str, Callable[[Any], float]]:
        def early(model: Any) -> float:
            return self._group(model).ppf(0.1) if self.case.shock_rate else self._tenth_shock(model)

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
        return math.exp(-self.fit.model.cumulative_hazard(self.fit.shocks or 0, self.case.needed))

    def intervals_of(self, name: str) -> pd.DataFrame:
        # Profiles over the places of missing zeros are slow, so then only two models get them.
        if self.fit.data.zeros_recorded or name in (self.name, self._cumulative):
            return super().intervals_of(name)
        return pd.DataFrame(
            np.nan, pd.Index(self.fits[name].params, name="parameter"), ["low", "high"]
        )

    @property
    def _cumulative(self) -> str:
        return self.ranking.index.drop("constant")[0]

    def verdicts(self) -> list[str]:
        points, fit = [self._accumulation()], self.fit
        if fit.is_count_open:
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
        surface = self.fits[self._cumulative].likelihood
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
        if self.name != "constant" and "p" in self._estimated:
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
        hints += [_ZEROS] * self._lacks_zeros
        # Only one of p and α can be held.
        return hints + [_HOLD_P] * (len(self._estimated) == 2 and bool(self.cautions()))

    def in_words(self, name: str) -> str:
        if name == "constant":
            return "the constant model, in which every shock is alike"
        return f"model {name}, in which {_GROWTHS[name[0]]} {_PACES[name[2]]}"

    def law(self) -> str:
        p, *alpha = (figure(value, 3) for value in self.fit.params.values())
        pace = f", and the pace of damage is α = {alpha[0]}" if alpha else ""
        held = " (held, not estimated)" * (bool(alpha) and "p" not in self._estimated)
        return (
            f"The figures are from {self.in_words(self.name)}. The first shock fails a unit with "
            f"probability p = {p}{held}{pace}."
        )

    def survival(self, model: Any, age: float) -> float:
        if self.case.shock_rate:
            return self._group(model).sf(age)
        return math.exp(-model.cumulative_hazard(math.floor(age), self.case.needed))

    @property
    def has_lives(self) -> bool:
        return self.has_estimate and not self.fit.is_count_open

    def _accumulation(self) -> str:
        name, unknown = self._cumulative, "**The records cannot tell whether damage accumulates.**"
        if (fit := self.fits[name]).model is None:
            p = self.estimates.loc["constant", "p"]
            return (
                f"{unknown} {plain(fit.message)} A shock fails a unit with probability "
                f"{figure(p.estimate, 3)} {between(p.low, p.high)}."
            )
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
        if self.has_lives and not self.fit.params["p"]:
            report.say("A block needs a p above 0. Use a `fitted:` block, or p's upper limit.")
            return
        super().show_block(report)
        if self.has_lives and not self.case.shock_rate:
            report.hint(
                "The records do not say how often shocks come. Fill in `rate`, or set `shock_rate`."
            )

    def block(self) -> dict[str, Any]:
        values: dict[str, Any] = {name: rounded(value) for name, value in self.fit.params.items()}
        rate = f"{self.rate:.6g} per {self.unit}" if self.case.shock_rate else None
        values |= {"units": self.fit.data.units, "needed": self.case.needed, "rate": rate}
        if self.name == "constant":
            return {"binomial_failure_rate": values}
        return {"cumulative_shock": {"model": self.name} | values}
