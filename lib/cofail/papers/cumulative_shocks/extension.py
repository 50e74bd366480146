"""Ours: the group in calendar time, when to renew it, and the static models beside it."""

import math

import numpy as np
import pandas as pd

from cofail.models import common_cause
from cofail.models.analyses.renewal import (
    renewal_cost_rate,
    renewal_for_cap,
    renewal_for_cost,
)
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import MAX_SHOCKS, BinomialFailureRate, CumulativeShock
from cofail.papers import published
from cofail.papers.cumulative_shocks.parameters import Schema
from cofail.papers.shared import example_unit, time_grid
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import figure, plain, singular
from cofail.reporting.report import Report
from cofail.reporting.style import Picture


class Extension:
    """The group of the parameters, with its two ages of renewal."""

    def __init__(self, params: Schema) -> None:
        self.params, self.unit = params, example_unit(params, "shock_rate")
        self.shocks = CumulativeShock(
            model=params.model, p=params.p, alpha=params.alpha, units=params.units
        )
        self.group = ShockLifetime(shocks=self.shocks, rate=params.shock_rate, needed=params.needed)
        self.typical_shock = max(math.ceil(self.group.median() * self.group.rate), 1)
        self.costs = {"renewal_cost": params.renewal_cost, "failure_cost": params.failure_cost}
        self.for_cap = renewal_for_cap(self.shocks, cap=params.cap, needed=params.needed)
        self.for_cost = renewal_for_cost(self.group, **self.costs)

    def lifetime(self) -> Picture:
        t, label = time_grid(self.group), f"Time t ({self.unit})"
        undamaged = self.group.hazard(0)
        survival = [
            Line("cumulative shocks", t, self.group.sf(t)),
            Line("no damage: g stays at p", t, np.exp(-undamaged * t)),
        ]
        hazards = [
            Line("cumulative shocks", t, self.group.hazard(t)),
            Line("no damage: g stays at p", t, undamaged + 0 * t),
        ]
        return chart(
            Panel(label, "Reliability", survival, ylim=(0, 1.02)),
            Panel(label, f"Hazard (per {singular(self.unit)})", hazards, log="y"),
        )

    def lifetime_caption(self) -> str:
        return (
            f"{self._described()}. The gap between the two curves of a panel is what a model with "
            f"no damage misses. Half of such groups have failed by {figure(self.group.median(), 3)}"
            f" {plain(self.unit)}."
        )

    def renewal_caption(self) -> str:
        p = self.params
        return (
            f"{self._described()}. On the left, renew before the curve passes the cap of {p.cap:g}."
            f" On the right, renew where the cost rate is lowest, if that beats never renewing; a "
            f"renewal costs {p.renewal_cost:g} and a failure {p.failure_cost:g}."
        )

    def _described(self) -> str:
        p = self.params
        return (
            f"A group that needs {p.needed} of its {p.units} units, in model {p.model} with p = "
            f"{p.p:g}, α = {p.alpha:g} and {p.shock_rate:g} shocks per {plain(singular(self.unit))}"
        )

    def renewal(self) -> Picture:
        found = [
            answer.shocks for answer in (self.for_cap, self.for_cost) if answer.status == "found"
        ]
        end = min(max(1.5 * self.typical_shock, *(1.2 * n for n in found), 5), MAX_SHOCKS)
        k = np.unique(np.linspace(1, end, 300).astype(int))
        danger = [
            Line("at this shock", k, self.shocks.unavailability(k, self.params.needed)),
            level("cap", self.params.cap, k),
        ]
        cost = [
            Line("renewing after this shock", k, renewal_cost_rate(self.group, k, **self.costs)),
            level("never renewing", self.params.failure_cost / self.group.mean(), k, dash=1),
        ]
        for lines, answer in ((danger, self.for_cap), (cost, self.for_cost)):
            lines += [Line("best", [answer.shocks], [answer.value], "points")] * (
                answer.status == "found"
            )
        return chart(
            Panel("Shock number k", "Unavailability", danger, log="y"),
            Panel("Shock number k", f"Cost rate (per {singular(self.unit)})", cost, log="y"),
        )

    def renewal_text(self) -> str:
        p, unit = self.params, plain(self.unit)
        return (
            f"The parameters' {p.needed}-out-of-{p.units} group (model {p.model}, p = {p.p:g}, α = "
            f"{p.alpha:g}, {p.shock_rate:g} shocks per {singular(unit)}) has an MTTF of "
            f"{figure(self.group.mean())} {unit}.\n\n"
            f"- For an unavailability of at most {p.cap:g}: **{self.for_cap.message}**\n"
            f"- For least cost, at {p.renewal_cost:g} a renewal and {p.failure_cost:g} a failure: "
            f"**{self.for_cost.message}** The cost rate is then {figure(self.for_cost.value, 3)} "
            f"per {singular(unit)}, against {figure(p.failure_cost / self.group.mean(), 3)} "
            "for running to failure."
        )

    def show_static_models(self, report: Report) -> None:
        m = self.params.units
        if not 2 <= m <= common_cause.MAX_GROUP_UNITS:
            report.say(
                f"The static models need 2 to {common_cause.MAX_GROUP_UNITS} units, so none is "
                f"shown for {m}."
            )
            return
        needs = sorted({1, self.params.needed, m - 1})
        rows = [
            {"shock": k, "model": name}
            | {f"{n} of {m} needed": group.failure_probability(n) for n in needs}
            for k in sorted({1, self.typical_shock})
            for name, group in self._static_models(k).items()
        ]
        caption = (
            "Probability of failure on a demand, with each static model matched to the group at "
            "its first shock and at the shock of its median life. A shock is present with "
            f"probability {self.params.shock_probability:g}."
        )
        table = pd.DataFrame(rows)
        report.table("static-models", table, caption, digits=3, alike=list(table.columns[2:]))

    def _static_models(self, k: int) -> dict[str, common_cause.CommonCauseGroup]:
        m, chance, g = (
            self.params.units,
            self.params.shock_probability,
            float(self.shocks.failure_probability(k)),
        )
        events = BinomialFailureRate(p=g, units=m).pmf(np.arange(m + 1))
        by_unit = events[1:] * np.arange(1, m + 1)
        at_least = np.cumsum(by_unit[::-1])[::-1]
        letters = np.divide(
            at_least[1:], at_least[:-1], out=np.zeros(m - 1), where=at_least[:-1] > 0
        ).clip(0, 1)
        alphas, total = events[1:] / events[1:].sum(), chance * g
        return {
            "multinomial failure rate (exact here)": common_cause.MultinomialFailureRate(
                shock=chance, fractions=events.tolist()
            ),
            "beta factor": common_cause.BetaFactor(total=total, beta=letters[0], units=m),
            "multiple Greek letter": common_cause.MultipleGreekLetter(total=total, factors=letters),
            "alpha factor": common_cause.AlphaFactor(total=total, factors=alphas),
            "alpha factor, staggered": common_cause.AlphaFactor(
                total=total, factors=alphas, staggered=True
            ),
        }


def reference_cases() -> pd.DataFrame:
    """Three trains of a pump and a valve, from the test suite of SCRAM."""
    groups = {
        "beta factor": common_cause.BetaFactor(total=0.1, beta=0.2, units=3),
        "multiple Greek letter": common_cause.MultipleGreekLetter(total=0.1, factors=[0.2, 0.1]),
        "alpha factor": common_cause.AlphaFactor(total=0.1, factors=[0.7, 0.2, 0.1]),
    }
    theirs = published("common_cause")
    rows = [
        (name, common_cause.trains_failure_probability([group, group]), theirs[name])
        for name, group in groups.items()
    ]
    return pd.DataFrame(rows, columns=["model", "exact", "SCRAM"])
