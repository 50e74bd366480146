"""Section 4.2: what the two-stage estimate recovers from typical records, and from random ones."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.choices import Estimator
from cofail.papers.cumulative_shocks.parameters import EXAMPLES, STUDY_ALPHAS, Schema
from cofail.papers.shared import runner
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.headings import with_headings
from cofail.reporting.report import Report
from cofail.reporting.style import Picture
from cofail.studies.shock_stages import REACH, Sampling, two_stage_study

# The paper does not list its cases. These are from its section 4.1 and its two examples.
P, UNITS, SHOCKS = 0.001, [4, 6, 8], [10, 20, 50]
RANDOM_UNITS, RANDOM_SHOCKS = 8, 20
ERRORS = {"shocks_error": "n", "p_error": "p", "alpha_error": "α"}
# A fit here costs as much as a hundred of section 4.1, so it gets fewer replicates.
_FEWER, _MOST_REPLICATES = 10, 10_000
_OUTCOMES = ["boundary", "no_estimate", "not_converged", "at_limit"]
_HEADINGS = {
    "fits": "records",
    "alpha": "true α",
    "shocks": "true n",
    "found": "n found",
    "p_median": "median p",
    "shocks_error": "error in n (%)",
    "alpha_error": "error in α (%)",
    "held_found": "n found, p held",
    "held_alpha_error": "error in α (%), p held",
}


def free(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells.known == "nothing"].reset_index(drop=True)


def held(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells.known == "p"].reset_index(drop=True)


def found_in(cells: pd.DataFrame) -> str:
    return f"{cells.found.sum():,} of {cells.fits.sum():,}"


def error_text(error: float) -> str:
    return percent(float(f"{error:.2g}")) if np.isfinite(error) else "unbounded"


class Recovery:
    """The cases are fixed, though a quick run takes fewer. The random records follow the seed."""

    def __init__(self, params: Schema, report: Report) -> None:
        self.report = report
        self.shocks = SHOCKS[:2] if params.quick else SHOCKS
        self.units = UNITS[::2] if params.quick else UNITS
        self.replicates = min(max(params.replicates_run // _FEWER, 2), _MOST_REPLICATES)
        self._study = partial(
            two_stage_study,
            replicates=self.replicates,
            seed=params.seed,
            runner=runner(params),  # Its many small studies would each count their own cells.
        )

    def on_typical(self, records: Sampling, estimator: Estimator, **more: Any) -> pd.DataFrame:
        grid: dict[str, Any] = {"units": self.units, "probabilities": [P], "shocks": self.shocks}
        return self._study(
            alphas=STUDY_ALPHAS, records=records, estimator=estimator, **grid, **more
        )

    @cached_property
    def typical(self) -> pd.DataFrame:
        return self.on_typical("typical", "paper")

    def on_cases(self, records: str, **more: Any) -> pd.DataFrame:
        """The paper's two examples, and then each model at the middle of its three paces."""
        middle = {model: [alphas[1]] for model, alphas in STUDY_ALPHAS.items()}
        cases = [({e["model"]: [e["alpha"]]}, e["units"], e["p"], e["shocks"]) for e in EXAMPLES]
        study = partial(self._study, records=records, estimator="paper", **more)
        parts = [
            study(alphas=alphas, units=[m], probabilities=[p], shocks=[n])
            for alphas, m, p, n in [*cases, (middle, RANDOM_UNITS, P, RANDOM_SHOCKS)]
        ]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def random(self) -> pd.DataFrame:
        return self.on_cases("random")

    def show_typical(self) -> None:
        cells, report = free(self.typical), self.report
        report.say(
            f"We fitted **{len(cells)} typical records**: each model at the three paces of the "
            f"paper's section 4.1, with p = {P:g}, m = {series(self.units)}, and n = "
            f"{series(self.shocks)}. The true n was found in **{found_in(cells)}**, and the "
            f"median estimate of p is **{figure(cells.p_median.median(), 2)}**. With p held at "
            f"its true value, n was found in {found_in(held(self.typical))}, and the median error "
            f"in α goes from {error_text(cells.alpha_error.median())} to "
            f"{error_text(held(self.typical).alpha_error.median())}. "
            f"{_exceptions(self.typical)}{_outcomes(self.typical)}"
        )
        report.keep("two-stage-cells", self.typical)
        self._show_table(
            "two-stage-typical",
            _by_model(cells),
            _by_model(held(self.typical)),
            ["model", "fits", "found", "shocks_error", "p_median", "alpha_error"],
            "The two-stage estimate on typical records, by model. Errors are medians.",
        )
        falls = [
            f"from {error_text(errors.iloc[0])} at {symbol} = {errors.index[0]} to "
            f"{error_text(errors.iloc[-1])} at {symbol} = {errors.index[-1]}"
            for along, symbol in (("units", "m"), ("shocks", "n"))
            for errors in [cells.groupby(along).alpha_error.median()]
        ]
        report.figure(
            "two-stage",
            self._picture(),
            f"Median errors over the {len(cells)} typical records above, at p = {P:g}. A falling "
            "line means that more units, or more shocks, help, and the gap between two lines is "
            f"what holding p gains. With p estimated, the error in α goes {', and '.join(falls)}.",
        )

    def _picture(self) -> Picture:
        kinds = {"p estimated": free(self.typical), "p held at the truth": held(self.typical)}
        panels = []
        for error in ("shocks_error", "alpha_error"):
            for along, label in (("units", "Number of units m"), ("shocks", "Number of shocks n")):
                medians = {
                    k: 100 * cells.groupby(along)[error].median() for k, cells in kinds.items()
                }
                lines = [Line(name, y.index, y, "joined") for name, y in medians.items()]
                panels.append(Panel(label, f"Error in {ERRORS[error]} (%)", lines))
        return chart(*panels)

    def show_random(self) -> None:
        cells, with_p = free(self.random), held(self.random)
        first, is_better = cells.iloc[0], with_p.alpha_error < cells.alpha_error
        self.report.say(
            f"We drew {self.replicates:,} random records for each of {len(cells)} cases. In the "
            f"paper's first example, the true n was found in **{found_in(cells[:1])}**, and the "
            f"median estimate of p is **{figure(first.p_median, 2)}** for a true {first.p:g}. Over "
            f"all the cases n was found in {found_in(cells)}, and with p held at its true value "
            f"in **{found_in(with_p)}**. Holding p lowers the median error in α in "
            f"{is_better.sum()} of the {len(cells)} cases. {_outcomes(self.random)}"
        )
        self.report.keep("two-stage-random-cells", self.random)
        self._show_table(
            "two-stage-random",
            cells,
            with_p,
            ["model", "alpha", "shocks", "found", "p_median", "alpha_error"],
            f"The two-stage estimate on {self.replicates:,} random records of each case, with m = "
            f"{RANDOM_UNITS} and p = {P:g}. The first two rows are the paper's examples. Errors "
            "are medians.",
        )

    def _show_table(
        self, name: str, cells: pd.DataFrame, with_p: pd.DataFrame, shown: list[str], caption: str
    ) -> None:
        table = cells[shown].assign(held_found=with_p.found, held_alpha_error=with_p.alpha_error)
        errors = [column for column in table if column.endswith("error")]
        table[errors] *= 100
        if np.isinf(table[errors].to_numpy()).any():
            caption += " An error is ∞ where at least half of the fits have no estimate."
        layout = table.assign(**{column: table[column].round() for column in errors})
        self.report.table(
            name,
            with_headings(table, _HEADINGS),
            caption,
            digits=2,
            layout=with_headings(layout, _HEADINGS),
            alike=errors,
        )


def _by_model(cells: pd.DataFrame) -> pd.DataFrame:
    ways = dict.fromkeys(["fits", "found"], "sum") | dict.fromkeys([*ERRORS, "p_median"], "median")
    return cells.groupby("model").agg(ways).reset_index()


def _exceptions(cells: pd.DataFrame) -> str:
    without, with_p = (_by_model(kind(cells)) for kind in (free, held))
    worse = without.model[with_p.alpha_error > without.alpha_error]
    named = f"model{'s' * (len(worse) > 1)} {series(worse)}"
    return f"It is no cure for all: in {named} that error rises. " * bool(len(worse))


def _outcomes(cells: pd.DataFrame) -> str:
    edge, none, failed, at_limit = (f"{n:,}" if n else "none" for n in cells[_OUTCOMES].sum())
    return (
        f"\n\nOf all {cells.fits.sum():,} fits, with p held or not, {edge} ended on a boundary, "
        f"{none} lacked an estimate and {failed} failed to converge. The search for n stops at "
        f"{REACH} times the truth, and {at_limit} reached that limit"
        + ("; such a fit counts with its values there." if cells.at_limit.any() else ".")
    )
