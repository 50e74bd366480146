"""Section 4.2: the two worked examples, and the conclusions drawn from them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from cofail.estimation.shock_data import ShockData
from cofail.estimation.shocks import ShockFit
from cofail.models.shocks import CumulativeShock
from cofail.numerics.arrays import Array
from cofail.papers import published
from cofail.papers.cumulative_shocks.examples import AS_PAPER, COMPLETE, History
from cofail.papers.shared import gradient
from cofail.reporting import ledger
from cofail.reporting.findings import OUR_ASSUMPTION, found
from cofail.reporting.formats import figure, percent
from cofail.reporting.ledger import CONCLUSION, NUMBER, Claim, not_checkable

_NAMES = ("p", "alpha")
_OUR_DATA = "The data are not printed; we take the rounded expected counts."


def example_claims(histories: Sequence[History]) -> list[Claim]:
    rows = []
    for history in histories:
        rows += [*_fit(history, is_complete=True), *_fit(history, is_complete=False)]
        rows.append(_commonest_sample(history))
    return rows + _conclusions(histories)


def _fit(history: History, is_complete: bool) -> list[Claim]:
    """The paper's criterion is Q(θ|θ), which with complete data is the log-likelihood."""
    case, kind = history.case, "complete" if is_complete else "incomplete"
    values = published("cumulative_shocks")["examples"][case.model][kind]
    fit = history.fits[COMPLETE if is_complete else AS_PAPER]
    data = ShockData.checked(
        history.counts if is_complete else history.recorded, case.units, is_complete, None
    )

    def criterion(point: Sequence[float] | Array) -> float:
        model = CumulativeShock(model=case.model, p=point[0], alpha=point[1], units=case.units)
        return (data.loglik if is_complete else data.q_function)(model, np.array([fit.shocks]))

    def slope(i: int, point: Array) -> float:
        return gradient(criterion, list(point))[i]

    best = [fit.params[name] for name in _NAMES]
    curvature = [gradient(partial(slope, i), best) for i in range(len(best))]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(curvature))))
    shortfall = criterion(best) - criterion([float(values[name]) for name in _NAMES])
    maximised = "the log-likelihood" if is_complete else "Q(θ|θ), the paper's criterion,"
    evidence = f"At the printed estimates {maximised} is {shortfall:.0e} below its maximum."
    notes: dict[str, Any] = {"evidence": f"{evidence} {_OUR_DATA}"}
    item = f"Section 4.2: model {case.model}, {kind} data,"
    given = "With complete data the number of shocks is given, and not estimated."
    return [
        *(
            ledger.estimate(f"{item} {name}", values[name], ours, error, values["loglik"], **notes)
            for name, ours, error in zip(_NAMES, best, errors, strict=True)
        ),
        ledger.digits(f"{item} log-likelihood", values["loglik"], fit.q, iterated=True, **notes),
        not_checkable(f"{item} n", given, values["n"], NUMBER)
        if is_complete
        else ledger.count(f"{item} n", values["n"], fit.shocks or 0, evidence=_OUR_DATA),
    ]


def _commonest_sample(history: History) -> Claim:
    case, draws = history.case, published("cumulative_shocks")["samples drawn"]
    modes = np.minimum(np.floor((case.units + 1) * history.g), case.units)
    expected = draws * history.truth.pmf(modes, np.arange(1, case.shocks + 1)).prod()
    return not_checkable(
        f"Section 4.2: model {case.model}, the data are the most frequent sample",
        f"The paper took the commonest of {draws:,} simulated samples, a draw that cannot be "
        f"repeated. The likeliest sample is expected {figure(expected, 2)} times in so many, so "
        "chance decides which is commonest.",
        kind=CONCLUSION,
    )


def _conclusions(histories: Sequence[History]) -> list[Claim]:
    def estimates(fits: list[ShockFit]) -> np.ndarray:
        return np.array([[fit.params[name] for name in _NAMES] for fit in fits])

    complete = [history.fits[COMPLETE] for history in histories]
    with_zeros = estimates(complete)
    without = estimates(
        [
            h.fit(h.recorded, zeros_recorded=False, shocks=h.case.shocks, estimator="paper")
            for h in histories
        ]
    )
    p_gap, alpha_gap = np.abs(without / with_zeros - 1).max(axis=0)
    errors = [[fit.standard_errors[name] for name in _NAMES] for fit in complete]
    gaps = (
        f"With the paper's estimator, dropping the zeros moves α by up to {percent(alpha_gap)} and "
        f"p by up to {percent(p_gap)}, though neither by more than "
        f"{figure(np.max(np.abs(without - with_zeros) / errors), 2)} standard errors."
    )
    agree = ledger.close(
        "Section 4.2: conclusion 1, at the true n both fits nearly agree",
        without,
        with_zeros,
        "estimates that the two fits give",
        reason=f"{gaps} The limit is our reading of “nearly”. {_OUR_DATA}",
    )
    unprinted = [
        "2, a weak trend gives poor fits",
        "3, more units help",
        "4, more shocks help",
        "5, models 1-2 and 2-2 do worst",
    ]
    reason = "It rests on runs whose data and results the paper does not print."
    return [
        *found(
            [agree],
            "Whether the fits with and without zeros nearly agree",
            OUR_ASSUMPTION,
            lambda _: (
                f"{gaps} We read “nearly” as within {percent(ledger.CLOSE)}, and the author "
                "may well mean it more loosely."
            ),
        ),
        *(
            not_checkable(f"Section 4.2: conclusion {name}", reason, kind=CONCLUSION)
            for name in unprinted
        ),
    ]
