"""Section 4.3: the unavailability formula, the numbers that it gives, and the conclusions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cofail.papers import published
from cofail.papers.cumulative_shocks.trends import Trends
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, SLIP, found
from cofail.reporting.formats import figure, series
from cofail.reporting.ledger import (
    DIFFERS,
    NUMBER,
    REPRODUCED,
    Claim,
    cases,
    digits,
    formula,
    gap,
    not_checkable,
)
from cofail.reporting.report import Report

_COLUMNS = {"mean g": "mean g", "constant": "paper's, constant", "at n": "paper's, at n"}
_SUMMARY = {"constant": "constant model", "last": "at shock 200", "ratio": "ratio"}


def trend_claims(trends: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]) -> list[Claim]:
    table = _of_four_units(trends)
    return [
        *_unavailability(table),
        *_numbers_in_text(table, alphas),
        *_summary(table, alphas),
        formula(
            "Section 4.3: the sum printed for the mean probability",
            np.sum(0.0001 * np.arange(1, 21) ** -0.25),
            table["mean g"]["1-1", 0.25, 20],
            reason=(
                "In our copy the formula for the mean probability is a sum of p × u(k), while the "
                "values printed for it are the mean of g(k)."
            ),
            is_step=True,
        ),
        not_checkable(
            "Section 4.3: the curves for m = 6",
            "The paper prints no formula and no number for six units.",
            kind=NUMBER,
        ),
        *_conclusions(table),
    ]


def show_printed_summary(report: Report, trends: Trends) -> None:
    """The paper's closing comparison beside ours. Only a run of the paper has it."""
    if not report.is_paper:
        return
    alphas: Mapping[Any, Sequence[float]] = trends.params.trend_alphas
    claims = _summary_rows(_of_four_units(trends.table), alphas)
    table = pd.DataFrame({"model": list(claims), "alpha": [alphas[m][1] for m in claims]})
    layout, marks = {("", "model"): table.model, ("", "pace α"): table.alpha}, {}
    for name, words in _SUMMARY.items():
        rows = [row[name] for row in claims.values()]
        table[f"printed {name}"] = layout[words, "printed"] = [row.published for row in rows]
        table[name] = layout[words, "ours"] = [row.computed for row in rows]
        marks[words, "printed"] = [row.verdict == DIFFERS for row in rows]
    report.table(
        "printed-summary",
        table,
        "The paper's summary for four units and 200 shocks. Both its values and ours come from its "
        "formula Q_sys.",
        digits=3,
        layout=pd.DataFrame(layout),
        disputed=marks,
        alike=[(_SUMMARY[name], "ours") for name in ("constant", "last")],
    )


def _of_four_units(trends: pd.DataFrame) -> pd.DataFrame:
    return trends[trends.m == 4].set_index(["model", "alpha", "n"])


def _unavailability(table: pd.DataFrame) -> list[Claim]:
    g, printed, exact = table.loc[
        ("1-1", 0.25, 200), ["mean g", "paper's, constant", "exact, constant"]
    ]
    q1, q2, q3, q4 = (g**x * (1 - g) ** (4 - x) for x in range(1, 5))
    mended = q4 + 4 * q3 * q1 + 3 * q2**2 + 6 * q2 * q1**2 + q1**4
    fault = (
        "It multiplies the probabilities of outcomes of one shock, which exclude each other, as "
        "if they could happen together."
    )
    claim = formula(
        "Section 4.3: Q_sys is the probability of losing all four units",
        printed,
        exact,
        reason=(
            f"{fault} It also counts binomial coefficients twice and has no 2 + 1 + 1 term, but "
            f"with just those mended it {gap(mended, exact)}."
        ),
        evidence=f"In the paper's model the probability is g⁴; shown at its g = {figure(g, 3)}.",
    )
    last = table.xs(200, level="n")
    excess = last["paper's, at n"] / last["exact, at n"]
    return found(
        [claim],
        "The formula Q_sys overstates the unavailability",
        CHANGES_A_RESULT,
        lambda _: (
            f"Q_sys is the paper's formula for the chance of losing all four units. {fault} Where "
            "a shock fails each unit with the paper's probability g = "
            f"{figure(g, 3)}, it gives {figure(printed, 3)}, which {gap(printed, exact, 'g⁴')}, "
            "the exact chance. The factor falls as g rises: in the paper's examples, which end at "
            f"shock 200, it is by then {figure(excess.min(), 3)} to {figure(excess.max(), 3)}."
        ),
    )


def _numbers_in_text(table: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]) -> list[Claim]:
    rows, mislabelled = [], {}
    for entry in published("cumulative_shocks")["text"]:
        model, alpha, n, column = (
            entry["model"],
            entry["alpha"],
            entry["n"],
            _COLUMNS[entry["quantity"]],
        )
        item = f"Section 4.3: model {model}, α = {alpha}, n = {n}, {column}"
        other = next(value for value in alphas[model] if value != alpha)
        instead, reason = digits(item, entry["value"], table[column][model, other, n]), ""
        if instead.verdict == REPRODUCED:
            reason = f"It is the value for α = {other}, which is {figure(instead.computed)}."
            mislabelled[item] = f"model {model} at α = {alpha}, but they are those of α = {other}"
        rows.append(digits(item, entry["value"], table[column][model, alpha, n], reason=reason))

    def summary(differing: list[Claim]) -> str:
        values = series(claim.published for claim in differing)
        ours = series(figure(claim.computed, 3) for claim in differing)
        factors = series(figure(claim.claimed / claim.computed, 2) for claim in differing)
        places = series(dict.fromkeys(mislabelled[claim.item] for claim in differing))
        return (
            f"Section 4.3 gives the unavailabilities {values} for {places}. At the stated α its "
            f"formula gives {ours}, so they are {factors} times too large. The paper's summary "
            "has them in the right place, and its conclusion holds at both values of α."
        )

    title = "Values quoted for one α belong to the other"
    return found(rows, title, CHANGES_A_RESULT, summary, lambda claim: claim.item in mislabelled)


def _summary_rows(
    table: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]
) -> dict[str, dict[str, Claim]]:
    rows = {}
    for model, (constant, last, ratio) in published("cumulative_shocks")["pairs"].items():
        item = f"Section 4.3: summary for model {model},"
        low, high = table.loc[
            (model, alphas[model][1], 200), ["paper's, constant", "paper's, at n"]
        ]
        reason = "Ours is from the paper's own formula."
        quotient = digits(item, ratio, float(last) / float(constant))
        rounding = (
            f"It is the quotient of the rounded values {last} and {constant}, and differs only on "
            "our reading that it should match the formula to its last digit."
        )
        rows[model] = {
            "constant": digits(f"{item} constant", constant, low, reason=reason),
            "last": digits(f"{item} at shock 200", last, high, reason=reason),
            "ratio": digits(
                f"{item} ratio",
                ratio,
                high / low,
                reason=rounding * (quotient.verdict == REPRODUCED),
                is_assumed=quotient.verdict == REPRODUCED,
            ),
        }
    return rows


def _summary(table: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]) -> list[Claim]:
    rows = found(
        [claim for row in _summary_rows(table, alphas).values() for claim in row.values()],
        "Whether the approximate ratios of section 4.3 hold to their last digit",
        OUR_ASSUMPTION,
        lambda differing: (
            "The paper divides values that it has rounded, and gives the ratios as approximate. "
            f"It prints {series(claim.published for claim in differing)}, where its formula gives "
            f"{series(figure(claim.computed, 3) for claim in differing)}. As quotients of its "
            "rounded values they are right; we assume that they should match the formula too."
        ),
        where=lambda claim: claim.item.endswith("ratio"),
    )
    return found(
        rows,
        "A value in the summary of section 4.3 is slightly off",
        SLIP,
        lambda differing: " ".join(
            f"For {claim.item.split('for ')[1]} the paper prints {claim.published}, where its "
            f"formula gives {figure(claim.computed, 3)}."
            for claim in differing
        ),
    )


def _conclusions(table: pd.DataFrame) -> list[Claim]:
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
