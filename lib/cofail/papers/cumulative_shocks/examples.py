"""Section 4.2: typical histories, fitted with their zeros and without."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shocks.count import PLAUSIBLE_FALL, plausible_range
from cofail.estimation.shocks.fitting import ShockCountWarning, fit_cumulative_shock
from cofail.estimation.shocks.result import ShockFit
from cofail.models.shocks import CumulativeShock
from cofail.papers import published
from cofail.papers.cumulative_shocks.parameters import Schema, TypicalHistory
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import series
from cofail.reporting.headings import with_headings
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

COMPLETE = "complete"
KNOWN = "no zeros, n known"
BY_Q = "no zeros, n by the paper's rule"
BY_LIKELIHOOD = "no zeros, n by likelihood"
AS_PRINTED = "as printed"
PRINTED_PLACES = {"p": 8, "alpha": 6, "loglik": 6, "q": 6}
_LIKELIHOOD, _TOP_OF_Q = "maximum likelihood", "maximum of Q(θ|θ)"


def fit_quietly(counts: Any, **options: Any) -> ShockFit:
    """Reports print the fit's message, which repeats the warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShockCountWarning)
        return fit_cumulative_shock(counts, **options)


def profile_panel(fit: ShockFit, title: str) -> Panel:
    """The log-likelihood and Q against the number of shocks, near where the rules choose."""
    lines, table = [], fit.shocks_profile
    if table is not None:
        table = table[table.index <= max(table.index[0] + 15, 1.5 * (fit.shocks or 0))]
        lines = [
            Line("observed log-likelihood", table.index, table.loglik, "joined"),
            Line("EM's Q function", table.index, table.q, "joined"),
            level(
                "95% limit for the log-likelihood", table.loglik.max() - PLAUSIBLE_FALL, table.index
            ),
        ]
    return Panel("Assumed number of shocks n", "Log-likelihood", lines, title)


class History:
    def __init__(self, case: TypicalHistory) -> None:
        self.case = case
        self.truth = CumulativeShock(model=case.model, p=case.p, alpha=case.alpha, units=case.units)
        self.g = self.truth.failure_probability(np.arange(1, case.shocks + 1))
        self.counts = np.round(case.units * self.g).astype(int)
        self.recorded = self.counts[self.counts > 0]

    def fit(self, counts: np.ndarray, **options: Any) -> ShockFit:
        return fit_quietly(counts, units=self.case.units, model=self.case.model, **options)

    @cached_property
    def fits(self) -> dict[str, ShockFit]:
        return {
            COMPLETE: self.fit(self.counts),
            KNOWN: self.fit(self.recorded, zeros_recorded=False, shocks=self.case.shocks),
            BY_Q: self.fit(self.recorded, zeros_recorded=False, rule="paper"),
            BY_LIKELIHOOD: self.fit(self.recorded, zeros_recorded=False),
        }

    @cached_property
    def top_of_q(self) -> ShockFit:
        """The maximum of Q(θ|θ): it gives the paper's values, but is not its stated method."""
        return self.fit(self.recorded, zeros_recorded=False, estimator="paper")


class Examples:
    def __init__(self, params: Schema) -> None:
        self.histories = [History(case) for case in params.examples]

    def data_text(self) -> str:
        return "\n".join(
            f"- Model {h.case.model}, m = {h.case.units}, p = {h.case.p:g}, α = {h.case.alpha:g}: "
            f"`{' '.join(map(str, h.counts))}`"
            for h in self.histories
        )

    def show_fits(self, report: Report) -> None:
        rows = [
            {
                "model": history.case.model,
                "data": name,
                "n": fit.shocks or np.nan,
                "p": fit.params["p"],
                "α": fit.params["alpha"],
                "log-likelihood": fit.loglik,
                "status": str(fit.status),
            }
            for history in self.histories
            for name, fit in history.fits.items()
        ]
        words = {"n": "shocks n", "p": "first-shock probability p", "α": "pace α"}
        report.table(
            "examples",
            with_headings(pd.DataFrame(rows), words),
            "Each record fitted by maximum likelihood, with less and less known about its zeros.",
            digits=5,
        )

    def estimators(self, with_printed: bool) -> pd.DataFrame:
        """The maximum of Q(θ|θ) beside maximum likelihood, at the n that the first picks."""
        rows = []
        for history in self.histories:
            model, theirs = history.case.model, history.top_of_q
            likeliest = history.fit(history.recorded, zeros_recorded=False, shocks=theirs.shocks)
            for name, fit in ((_LIKELIHOOD, likeliest), (_TOP_OF_Q, theirs)):
                estimates = fit.params["p"], fit.params["alpha"]
                rows.append((model, name, fit.shocks or np.nan, *estimates, fit.loglik, fit.q))
            if with_printed:
                printed = published("cumulative_shocks")["examples"][model]["incomplete"]
                n, p, alpha, q = map(float, printed.values())
                rows.append((model, AS_PRINTED, n, p, alpha, np.nan, q))
        names = ["model", "estimator", "shocks", "p", "alpha", "loglik", "q"]
        words = {"p": "first-shock probability p", "alpha": "pace α", "q": "Q(θ|θ)"}
        return with_headings(pd.DataFrame(rows, columns=names), words)

    def profiles(self) -> Picture:
        return chart(
            *(
                profile_panel(
                    h.fits[BY_LIKELIHOOD], f"Model {h.case.model}, true n = {h.case.shocks}"
                )
                for h in self.histories
            )
        )

    def profiles_caption(self) -> str:
        records = series(
            f"model {h.case.model} (m = {h.case.units}, p = {h.case.p:g}, α = {h.case.alpha:g})"
            for h in self.histories
        )
        return (
            f"The two criteria against the assumed number of shocks, for {records} without the "
            "zeros. Each point has its own best p and α. The record does not rule out any n whose "
            "log-likelihood lies above the grey line."
        )

    def profiles_text(self) -> str:
        lines = []
        for history in self.histories:
            by_q, by_likelihood = history.fits[BY_Q], history.fits[BY_LIKELIHOOD]
            if (table := by_likelihood.shocks_profile) is None:
                lines.append(f"- Model {history.case.model}: {by_likelihood.message}")
                continue
            low, high = plausible_range(table)
            end = " (where the search ends)" if high == table.index[-1] else ""
            lines.append(
                f"- Model {history.case.model}: the paper's rule picks n = {by_q.shocks} and the "
                f"likelihood n = {by_likelihood.shocks}, for a true {history.case.shocks}. No n "
                f"from **{low} to {high}**{end} is ruled out at 95% confidence."
            )
        return "\n".join(lines)
