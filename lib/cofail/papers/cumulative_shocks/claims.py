"""The paper's numbers and conclusions, section by section."""

import math

import numpy as np
import pandas as pd

from cofail.papers.cumulative_shocks.equations import equation_claims
from cofail.papers.cumulative_shocks.example_claims import example_claims
from cofail.papers.cumulative_shocks.examples import Examples
from cofail.papers.cumulative_shocks.recovery import Recovery
from cofail.papers.cumulative_shocks.recovery_claims import recovery_claims
from cofail.papers.cumulative_shocks.study import Study
from cofail.papers.cumulative_shocks.trend_claims import trend_claims
from cofail.papers.cumulative_shocks.trends import Trends
from cofail.reporting.findings import SLIP, found
from cofail.reporting.formats import figure
from cofail.reporting.ledger import (
    CONCLUSION,
    FORMULA,
    Claim,
    cases,
    not_checkable,
    simulated,
    simulated_cases,
)

_ADVICE = (
    "estimate p from other data or hold it fixed, and pool similar systems",
    "use the models to time maintenance and replacement",
)


def claims(examples: Examples, trends: Trends) -> list[Claim]:
    """In order of what matters most to a user."""
    reason = "This is advice, with no result to compute."
    rows = [
        *trend_claims(trends.table, trends.params.trend_alphas),
        *example_claims(examples.histories),
        *(not_checkable(f"Advice: {text}", reason, kind=CONCLUSION) for text in _ADVICE),
        not_checkable(
            "Section 4.1: without the zeros, a fit will mean something only if p or α is known",
            "This is an expectation, with no measure. The rows of section 4.2 test what knowing p "
            "gains.",
            kind=CONCLUSION,
        ),
        *equation_claims(trends.params),
    ]
    return found(
        rows,
        "Some formulas have slips in our copy",
        SLIP,
        _slips,
        where=lambda claim: claim.kind == FORMULA,
    )


def _slips(rows: list[Claim]) -> str:
    texts = (claim.reason.removeprefix("In our copy ") for claim in rows)
    return " ".join(text[0].upper() + text[1:] for text in texts)


def study_claims(study: Study, recovery: Recovery) -> list[Claim]:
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
    rows += _study_conclusions(study.cells, study.shown)
    return rows + recovery_claims(recovery)


def _study_conclusions(table: pd.DataFrame, corrected: pd.DataFrame) -> list[Claim]:
    cells = table.set_index(["model", "units", "p", "alpha", "shocks"])
    p, alpha = (cells.index.get_level_values(name) for name in ("p", "alpha"))

    def fall(values: pd.Series, along: str) -> np.ndarray:
        return -np.diff(values.unstack(along).to_numpy(), axis=1)

    def fall_in_relative_bias(name: str, along: str, test: str) -> Claim:
        errors = (cells.p_se / p).unstack(along).to_numpy()
        return simulated_cases(
            f"Section 4.1: {name}",
            fall((cells.p_mean / p - 1).abs(), along),
            np.hypot(errors[:, 1:], errors[:, :-1]),
            test,
            reason="It is stated flatly, and does not hold in every recomputed case.",
        )

    tendencies = {
        "α is estimated better with more shocks": (
            fall(cells.alpha_rmse, "shocks") > 0,
            "steps in n that lower its RMSE",
        ),
        "p is estimated better with more shocks": (
            fall(cells.p_rmse, "shocks") > 0,
            "steps in n that lower its RMSE",
        ),
        "p tends to be overestimated": (cells.p_mean > p, "cells with a mean above the truth"),
        "p is estimated far worse than α": (
            cells.p_rmse / p > cells.alpha_rmse / alpha,
            "cells with a larger relative RMSE for p",
        ),
    }
    reason = "It is stated as a tendency, and does not hold in most recomputed cases."
    before, after = ((corrected[c] - corrected.p).abs() for c in ("p_mean", "corrected"))
    return [
        *(
            cases(f"Section 4.1: {name}", *test, tendency=True, reason=reason)
            for name, test in tendencies.items()
        ),
        fall_in_relative_bias(
            "its relative bias is larger at small p", "p", "steps in p that lower it"
        ),
        fall_in_relative_bias(
            "its relative bias falls with more units", "units", "steps in m that lower it"
        ),
        cases(
            "Section 4.1: the correction brings the mean nearer to p",
            after.mean() < before.mean(),
            "model 1-1 as a whole, of which the paper says it",
            evidence=(
                f"The mean size of the bias goes from {figure(before.mean(), 2)} to "
                f"{figure(after.mean(), 2)}, and falls in {(after < before).sum()} of {len(after)} "
                "cells."
            ),
        ),
    ]
