"""Section 4.2: the two worked examples, and the conclusions drawn from them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shocks.data import ShockData
from cofail.estimation.shocks.result import ShockFit
from cofail.models.shocks import CumulativeShock
from cofail.numerics.arrays import Array
from cofail.papers import published
from cofail.papers.cumulative_shocks.examples import (
    AS_PRINTED,
    BY_Q,
    COMPLETE,
    KNOWN,
    PRINTED_PLACES,
    Examples,
    History,
)
from cofail.papers.shared import gradient
from cofail.reporting import ledger
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, found
from cofail.reporting.formats import figure, percent
from cofail.reporting.headings import with_headings
from cofail.reporting.ledger import CONCLUSION, DIFFERS, NUMBER, Claim, not_checkable
from cofail.reporting.report import Report

_NAMES = ("p", "alpha")
_STATED = {"complete": COMPLETE, "incomplete": BY_Q}
_COLUMNS = {
    "n": "shocks n",
    "p": "first-shock probability p",
    "alpha": "pace α",
    "loglik": "log-likelihood, or Q if no zeros",
}
_OUR_DATA = "The data are not printed; we take the rounded expected counts."


def example_claims(histories: Sequence[History]) -> list[Claim]:
    rows = []
    for history in histories:
        rows += [*_fit(history, "complete").values(), *_incomplete(history)]
        rows.append(_commonest_sample(history))
    return rows + _conclusions(histories)


def show_printed_fits(report: Report, examples: Examples) -> None:
    """The paper's four fits over ours by its stated method. Only a run of the paper has them."""
    if not report.is_paper:
        return
    rows: list[dict[str, Any]] = []
    marks: dict[str, list[bool]] = {name: [] for name in _COLUMNS}
    for history in examples.histories:
        for kind, record in (("complete", "complete"), ("incomplete", "no zeros")):
            claims, fit = _fit(history, kind), history.fits[_STATED[kind]]
            ours = {name: claim.computed for name, claim in claims.items()} | {"n": fit.shocks}
            head = {"model": history.case.model, "record": record}
            rows.append(head | {"source": "the paper"} | {n: claims[n].claimed for n in _COLUMNS})
            rows.append(head | {"source": "ours"} | {n: ours[n] for n in _COLUMNS})
            for name in _COLUMNS:
                marks[name] += [claims[name].verdict == DIFFERS, False]
    table = with_headings(pd.DataFrame(rows), _COLUMNS)
    report.table(
        "printed-fits",
        table,
        "The paper's fits, and ours by the method that it states: maximum likelihood, through EM "
        "and its rule for n where the zeros are missing. For those records the last column is Q, "
        "which its rule compares, and not the observed log-likelihood, which EM maximises. Fits "
        "agree if the printed digits of that column could not tell them apart.",
        digits=9,
        layout=table.round(PRINTED_PLACES),
        disputed=marks,
    )


def show_estimators(report: Report, examples: Examples) -> None:
    table, marks = examples.estimators(with_printed=report.is_paper), {}
    if report.is_paper:
        claims = {h.case.model: _fit(h, "incomplete") for h in examples.histories}
        marks = {
            column: [
                row.estimator == AS_PRINTED and claims[row.model][name].verdict == DIFFERS
                for row in table.itertuples()
            ]
            for column, name in (("p", "p"), ("alpha", "alpha"), ("q", "loglik"))
        }
    report.table(
        "estimators",
        table,
        "The two estimators on the records without zeros, at the n where Q(θ|θ) stops rising. "
        "Neither is beaten on its own criterion."
        + " “Ours” is the maximum likelihood, the stated method."
        * report.is_paper,
        digits=9 if report.is_paper else 6,
        layout=table.round(PRINTED_PLACES) if report.is_paper else table,
        disputed=marks,
        alike=["loglik", "q"],
    )


def _printed(history: History, kind: str) -> dict[str, str]:
    return published("cumulative_shocks")["examples"][history.case.model][kind]


def _fit(history: History, kind: str) -> dict[str, Claim]:
    """The paper states maximum likelihood, by EM if the zeros are missing."""
    case, values, fit = history.case, _printed(history, kind), history.fits[_STATED[kind]]
    is_complete = kind == "complete"
    data = ShockData.checked(
        history.counts if is_complete else history.recorded, case.units, is_complete, None
    )

    def loglik(point: Sequence[float] | Array) -> float:
        model = CumulativeShock(model=case.model, p=point[0], alpha=point[1], units=case.units)
        return data.loglik(model, np.array([fit.shocks]))

    def slope(i: int, point: Array) -> float:
        return gradient(loglik, list(point))[i]

    best = [fit.params[name] for name in _NAMES]
    curvature = [gradient(partial(slope, i), best) for i in range(len(best))]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(curvature))))
    shortfall = loglik(best) - loglik([float(values[name]) for name in _NAMES])
    evidence = (
        f"At the printed estimates the log-likelihood is {figure(shortfall, 1)} below its maximum. "
        f"{_OUR_DATA}"
    )
    notes: dict[str, Any] = {"evidence": evidence}
    item = f"Section 4.2: model {case.model}, {kind} data,"
    if not is_complete and _is_top_of_q(history):
        other = history.top_of_q
        notes["reason"] = (
            "The paper states maximum likelihood by EM, which gives ours. Our explanation is that "
            f"its values maximise Q(θ|θ), which is {figure(other.q, 8)} at p = "
            f"{figure(other.params['p'])} and α = {figure(other.params['alpha'], 5)}."
        )
    rows = {
        name: ledger.estimate(
            f"{item} {name}", values[name], ours, error, values["loglik"], **notes
        )
        for name, ours, error in zip(_NAMES, best, errors, strict=True)
    }
    if not is_complete:
        notes["evidence"] = (
            "Ours is Q at EM's estimate, which the paper's rule for n compares. The observed "
            f"log-likelihood there is {figure(fit.loglik, 8)}. {_OUR_DATA}"
        )
    given = "With complete data the number of shocks is given, and not estimated."
    return rows | {
        "loglik": ledger.digits(
            f"{item} log-likelihood", values["loglik"], fit.q, iterated=True, **notes
        ),
        "n": not_checkable(f"{item} n", given, values["n"], NUMBER)
        if is_complete
        else ledger.count(f"{item} n", values["n"], fit.shocks or 0, evidence=_OUR_DATA),
    }


def _is_top_of_q(history: History) -> bool:
    """Whether our explanation holds. If not, a difference has no reason, and the run fails."""
    value, top = _printed(history, "incomplete")["loglik"], history.top_of_q.q
    return ledger.digits("", value, top, iterated=True).verdict != DIFFERS


def _incomplete(history: History) -> list[Claim]:
    rows, shocks = _fit(history, "incomplete"), history.fits[BY_Q].shocks
    fit = history.fit(history.recorded, zeros_recorded=False, shocks=shocks)  # for its errors
    p, alpha = rows["p"], rows["alpha"]
    distance = max(
        abs(rows[name].claimed - rows[name].computed) / fit.standard_errors[name] for name in _NAMES
    )
    return found(
        list(rows.values()),
        "A printed fit without zeros is not the maximum likelihood estimate",
        CHANGES_A_RESULT,
        lambda _: (
            "The paper states that it finds that estimate by the EM algorithm. It does not print "
            "its record, so we use one that reproduces its fit with the zeros in. For its model "
            f"{history.case.model}, EM gives p = {figure(p.computed, 3)} and α = "
            f"{figure(alpha.computed)}, where it prints {figure(p.claimed, 3)} and "
            f"{figure(alpha.claimed)}. So short a record hardly tells them apart: the gap is at "
            f"most {figure(distance, 2)} times the scatter (standard error) of such an estimate. "
            "The printed values maximise a related function, which is our explanation and not the "
            "paper's. The notebook gives it under “Two estimators”."
        ),
    )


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
    without = estimates([history.fits[KNOWN] for history in histories])
    p_gap, alpha_gap = np.abs(without / with_zeros - 1).max(axis=0)
    errors = [[fit.standard_errors[name] for name in _NAMES] for fit in complete]
    gaps = (
        f"By maximum likelihood at the true n, dropping the zeros moves α by up to "
        f"{percent(alpha_gap)} and p by up to {percent(p_gap)}, though neither by more than "
        f"{figure(np.max(np.abs(without - with_zeros) / errors), 2)} standard errors."
    )
    own_gap = max(
        abs(float(_printed(h, "incomplete")["p"]) / float(_printed(h, "complete")["p"]) - 1)
        for h in histories
        if int(_printed(h, "incomplete")["n"]) == h.case.shocks
    )
    agree = ledger.close(
        "Section 4.2: conclusion 1, at the true n both fits nearly agree",
        without,
        with_zeros,
        "estimates that the two fits give",
        reason=f"{gaps} The limit is our reading of “nearly”. {_OUR_DATA}",
        is_assumed=True,
    )
    return found(
        [agree],
        "Whether the fits with and without zeros nearly agree",
        OUR_ASSUMPTION,
        lambda _: (
            f"{gaps} We read “nearly” as within {percent(ledger.CLOSE)}, and the author "
            "seems to mean it more loosely: the two values of p that he prints at the true n "
            f"differ by {percent(own_gap)}."
        ),
    )
