"""The paper's numbers and conclusions, section by section."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shock_data import ShockData
from cofail.models.shocks import CumulativeShock
from cofail.papers import published
from cofail.papers.cumulative_shocks.equations import equation_claims
from cofail.papers.cumulative_shocks.examples import BY_Q, COMPLETE, KNOWN, Examples, History
from cofail.papers.cumulative_shocks.study import Study
from cofail.papers.cumulative_shocks.trends import Trends
from cofail.reporting.ledger import Claim, cases, digits, formula, not_checkable, simulated

_STOPPED_EARLY = (
    "The printed estimates lie close to the maximum but not at it, as when an iteration is "
    "stopped early."
)
_NOT_CONVERGED = (
    "With zeros dropped, the printed log-likelihood of model 1-1 is EM's Q function at the printed "
    "estimates, which are some way from the maximum."
)
_OTHER_ALPHA = "The values that the text gives for α = 0.007 in model 1-2 are those of α = 0.008."
_ROUNDED = "The printed ratios come from rounded values, some apparently read off the figures."
_UNPRINTED = "It rests on runs whose data and results the paper does not print."
_ADVICE = "This is advice, with no result to compute."


def claims(examples: Examples, trends: Trends) -> list[Claim]:
    """In order of what matters most to a user."""
    rows = _trend_numbers(trends) + _trend_conclusions(trends)
    for history in examples.histories:
        rows += _example(history)
    return rows + _example_conclusions(examples) + equation_claims(trends.params)


def study_claims(study: Study) -> list[Claim]:
    # The paper ran as many replicates as we do, so its error is the same size as ours.
    rows = [
        simulated(
            f"Regression: {term}",
            printed,
            value,
            math.sqrt(2) * error,
            reason="The coefficient is outside Monte Carlo error of ours.",
        )
        for term, value, error, printed in study.coefficients().itertuples(index=False)
    ]
    cells = study.cells.set_index(["model", "units", "p", "alpha", "shocks"])
    p, alpha = (cells.index.get_level_values(name) for name in ("p", "alpha"))
    relative_bias, shown = (cells.p_mean / p - 1).abs(), study.shown

    def falls(values: pd.Series, along: str) -> np.ndarray:
        return np.diff(values.unstack(along).to_numpy(), axis=1) < 0

    tendencies = {
        "α is estimated better with more shocks": (
            falls(cells.alpha_rmse, "shocks"),
            "steps in n that lower its RMSE",
        ),
        "p is estimated better with more shocks": (
            falls(cells.p_rmse, "shocks"),
            "steps in n that lower its RMSE",
        ),
        "p tends to be overestimated": (cells.p_mean > p, "cells with a mean above the truth"),
        "its relative bias is larger at small p": (
            falls(relative_bias, "p"),
            "steps in p that lower it",
        ),
        "its relative bias falls with more units": (
            falls(relative_bias, "units"),
            "steps in m that lower it",
        ),
        "p is estimated far worse than α": (
            cells.p_rmse / p > cells.alpha_rmse / alpha,
            "cells with a larger relative RMSE for p",
        ),
        "the correction brings the mean nearer to p": (
            (shown.corrected - shown.p).abs() < (shown.p_mean - shown.p).abs(),
            "cells of model 1-1",
        ),
    }
    reason = "The tendency does not show in most cells of the recomputed study."
    return rows + [
        cases(f"Section 4.1: {name}", *test, tendency=True, reason=reason)
        for name, test in tendencies.items()
    ]


def _example(history: History) -> list[Claim]:
    case, rows = history.case, []
    printed = published("cumulative_shocks")["examples"][case.model]
    for kind, fit, counts in (
        ("complete", history.fits[COMPLETE], history.counts),
        ("incomplete", history.fits[BY_Q], history.recorded),
    ):
        values, item = printed[kind], f"Section 4.2: model {case.model}, {kind} data,"
        theirs = CumulativeShock(
            model=case.model, p=float(values["p"]), alpha=float(values["alpha"]), units=case.units
        )
        data, n = (
            ShockData.checked(counts, case.units, kind == "complete", None),
            np.array([int(values["n"])]),
        )
        shortfall, q = fit.loglik - data.loglik(theirs, n), data.q_function(theirs, n)
        notes: dict[str, Any] = {
            "reason": _NOT_CONVERGED
            if (case.model, kind) == ("1-1", "incomplete")
            else _STOPPED_EARLY,
            "evidence": (
                f"At the printed estimates the log-likelihood is {shortfall:.1e} below our "
                f"maximum, and Q is {q:.6f}."
            ),
        }
        rows += [
            digits(f"{item} {name}", values[name], fit.params[name], iterated=True, **notes)
            for name in ("p", "alpha")
        ]
        rows.append(
            digits(f"{item} log-likelihood", values["loglik"], fit.loglik, iterated=True, **notes)
        )
        rows.append(formula(f"{item} n", int(values["n"]), fit.shocks or 0))
    modes = np.minimum(np.floor((case.units + 1) * history.g), case.units)
    typical = digits(
        f"Section 4.2: model {case.model}, the data are the most frequent sample",
        printed["complete"]["loglik"],
        history.fit(modes).loglik,
        iterated=True,
        reason=(
            "The printed fits come from the rounded expected counts, not from the most frequent "
            "sample that the text describes."
        ),
        evidence=(
            f"The most frequent sample is {' '.join(f'{x:.0f}' for x in modes)}; its "
            "log-likelihood is shown."
        ),
    )
    return [*rows, typical]


def _example_conclusions(examples: Examples) -> list[Claim]:
    agree = [
        abs(h.fits[KNOWN].params[name] - h.fits[COMPLETE].params[name])
        < h.fits[COMPLETE].standard_errors[name]
        for h in examples.histories
        for name in ("p", "alpha")
    ]
    unprinted = [
        "2, a weak trend gives poor fits",
        "3, more units help",
        "4, more shocks help",
        "5, models 1-2 and 2-2 do worst",
    ]
    return [
        cases(
            "Section 4.2: conclusion 1, at the true n both fits nearly agree",
            agree,
            "estimates within one standard error of the complete-data ones",
        ),
        *(not_checkable(f"Section 4.2: conclusion {name}", _UNPRINTED) for name in unprinted),
        not_checkable(
            "Advice: estimate p from other data or hold it fixed, and pool similar systems", _ADVICE
        ),
        not_checkable("Advice: use the models to time maintenance and replacement", _ADVICE),
    ]


def _trend_numbers(trends: Trends) -> list[Claim]:
    printed = published("cumulative_shocks")
    table = trends.table[trends.table.m == 4].set_index(["model", "alpha", "n"])
    columns = {"mean g": "mean g", "constant": "paper's, constant", "at n": "paper's, at n"}
    rows = []
    for entry in printed["text"]:
        model, alpha, n, column = (
            entry["model"],
            entry["alpha"],
            entry["n"],
            columns[entry["quantity"]],
        )
        notes: dict[str, Any] = (
            {
                "reason": _OTHER_ALPHA,
                "evidence": f"α = 0.008 gives {table[column][model, 0.008, n]:.4g}.",
            }
            if model == "1-2"
            else {}
        )
        item = f"Section 4.3: model {model}, α = {alpha}, n = {n}, {column}"
        rows.append(digits(item, entry["value"], table[column][model, alpha, n], **notes))
    for model, values in printed["pairs"].items():
        constant, last = table.loc[
            (model, trends.params.trend_alphas[model][1], 200),
            ["paper's, constant", "paper's, at n"],
        ]
        for name, value, ours in zip(
            ("constant", "at shock 200", "ratio"),
            values,
            (constant, last, last / constant),
            strict=True,
        ):
            rows.append(
                digits(
                    f"Section 4.3: summary for model {model}, {name}", value, ours, reason=_ROUNDED
                )
            )
    first = table.loc["1-1", 0.25]
    return [
        formula(
            "Section 4.3: Q_sys is the probability of losing all four units",
            first["paper's, constant"][200],
            first["exact, constant"][200],
            reason=(
                "The unavailability formula counts the binomial coefficients twice and leaves "
                "out the 2 + 1 + 1 term. Under the paper's own model the probability is g⁴, "
                "which is far smaller."
            ),
        ),
        *rows,
        formula(
            "Section 4.3: the sum printed for the mean probability",
            np.sum(0.0001 * np.arange(1, 21) ** -0.25),
            first["mean g"][20],
            reason=(
                "In our copy the mean probability is a sum of p × u(k). The values printed for "
                "it are the mean of g(k)."
            ),
        ),
        not_checkable(
            "Section 4.3: the curves for m = 6",
            "The paper prints no formula and no number for six units.",
        ),
    ]


def _trend_conclusions(trends: Trends) -> list[Claim]:
    table = trends.table[trends.table.m == 4].set_index(["model", "alpha", "n"])
    last, constant = table["paper's, at n"].unstack("n"), table["paper's, constant"].unstack("n")
    ratio = last[200] / constant[200]
    checked = {
        "model 1-1 passes 0.01 at shock 200": (last[200]["1-1", 0.25] > 0.01, "α = 0.25"),
        "that is over 5 times the constant model's": (ratio["1-1", 0.25] > 5, "α = 0.25"),
        "model 1-2 is understated over 100 times": (ratio["1-2"] > 100, "its two values of α"),
        "the gap widens with age": (
            np.diff(last - constant, axis=1) > 0,
            "steps in n that widen it",
        ),
        "short records understate the most": (
            np.diff(constant, axis=1) > 0,
            "steps in n that raise the constant model's value",
        ),
        "long records still understate": (ratio > 1, "models and values of α at n = 200"),
    }
    return [cases(f"Conclusions: {name}", *test) for name, test in checked.items()]
