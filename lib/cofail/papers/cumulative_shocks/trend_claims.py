"""Section 4.3: the unavailability formula, the numbers that it gives, and the conclusions."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cofail.papers import published
from cofail.reporting.findings import CHANGES_A_RESULT, SLIP, found
from cofail.reporting.formats import figure, series
from cofail.reporting.ledger import (
    NUMBER,
    REPRODUCED,
    Claim,
    cases,
    digits,
    formula,
    gap,
    not_checkable,
)

_COLUMNS = {"mean g": "mean g", "constant": "paper's, constant", "at n": "paper's, at n"}


def trend_claims(trends: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]) -> list[Claim]:
    table = trends[trends.m == 4].set_index(["model", "alpha", "n"])
    return [
        *_unavailability(table),
        *_numbers_in_text(table, alphas),
        *_summary(table, alphas),
        formula(
            "Section 4.3: the sum printed for the mean probability",
            np.sum(0.0001 * np.arange(1, 21) ** -0.25),
            table["mean g"]["1-1", 0.25, 20],
            reason=(
                "In our copy the mean probability is a sum of p × u(k). The values printed for "
                "it are the mean of g(k)."
            ),
        ),
        not_checkable(
            "Section 4.3: the curves for m = 6",
            "The paper prints no formula and no number for six units.",
            kind=NUMBER,
        ),
        *_conclusions(table),
    ]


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
    return found(
        [claim],
        "The formula Q_sys overstates the unavailability",
        CHANGES_A_RESULT,
        lambda _: (
            f"{fault} At the paper's g = {figure(g, 3)} it gives {figure(printed, 3)}, which "
            f"{gap(printed, exact, 'g⁴')}, the chance that a shock fails all four units."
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
            mislabelled[item] = f"model {model} at α = {alpha}, where {other} is meant"
        rows.append(digits(item, entry["value"], table[column][model, alpha, n], reason=reason))

    def summary(differing: list[Claim]) -> str:
        values = series(claim.published for claim in differing)
        places = series(dict.fromkeys(mislabelled[claim.item] for claim in differing))
        return f"Section 4.3 gives {values} for {places}."

    title = "Values quoted for one α belong to the other"
    return found(rows, title, SLIP, summary, where=lambda claim: claim.item in mislabelled)


def _summary(table: pd.DataFrame, alphas: Mapping[Any, Sequence[float]]) -> list[Claim]:
    rows = []
    for model, (constant, last, ratio) in published("cumulative_shocks")["pairs"].items():
        item, ours = (
            f"Section 4.3: summary for model {model},",
            table.loc[model, alphas[model][1], 200],
        )
        unrounded = figure(ours["paper's, at n"] / ours["paper's, constant"], 3)
        reason = (
            f"Ours is from the paper's own formula, and makes the ratio {unrounded} for {ratio}."
        )
        rows += [
            digits(f"{item} constant", constant, ours["paper's, constant"], reason=reason),
            digits(f"{item} at shock 200", last, ours["paper's, at n"], reason=reason),
            digits(
                f"{item} ratio",
                ratio,
                float(last) / float(constant),
                evidence=f"The quotient of the printed pair; unrounded it is {unrounded}.",
            ),
        ]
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
