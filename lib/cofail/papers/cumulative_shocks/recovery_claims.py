"""Section 4.2: the conclusions that rest on runs which the paper describes, but does not print."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array
from cofail.papers.cumulative_shocks.recovery import (
    ERRORS,
    Recovery,
    error_text,
    found_in,
    free,
    held,
)
from cofail.reporting.findings import found, rank_of
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.ledger import CLOSE, REPRODUCED, Claim, cases

_ITEM = "Section 4.2: conclusion"
_NAMED = ["1-2", "2-2"]
# A record shows a weak trend if its non-zero counts take no more than this many values.
_FEW_LEVELS = 2
# Errors that differ by less than this are one error, to the accuracy of the fits.
_TIE = 1e-4
_OUR_CASES = (
    "The paper does not list its cases, so they are our choice. We take a typical record to be the "
    "expected counts, rounded, and maximise Q(θ|θ), as these reproduce its printed fits."
)
_FAILS = "It does not hold in the cases that we chose, on our reading of “accurate”."


def recovery_claims(recovery: Recovery) -> list[Claim]:
    ours = free(recovery.typical)
    others = {
        "by maximum likelihood": recovery.on_typical("typical", "likelihood", known=["nothing"]),
        "on the likeliest records": recovery.on_typical("likeliest", "paper", known=["nothing"]),
    }

    def under_each_reading(test: Callable[[pd.DataFrame], Claim]) -> Claim:
        claim, rivals = test(ours), {name: test(cells) for name, cells in others.items()}
        counts = (f"{c.computed:.0f} of {c.claimed:.0f} {name}" for name, c in rivals.items())
        return replace(
            claim,
            evidence=f"{claim.evidence} {_OUR_CASES} It holds in {series(counts)}.",
            is_assumed=claim.is_assumed or any(c.verdict == REPRODUCED for c in rivals.values()),
        )

    tests = (_weak_trend, _more_units, _more_shocks, _worst_models)
    rows = [*map(under_each_reading, tests), _holding_p(recovery), _random_records(recovery)]
    worst = rows[3]
    return found(
        rows,
        "Whether models 1-2 and 2-2 are estimated worst",
        rank_of([worst]),
        lambda _: f"The paper finds them the least accurate without zeros. {worst.reason}",
        where=lambda claim: claim is worst,
    )


def _gains(before: pd.DataFrame, after: pd.DataFrame) -> Array:
    """1 where an error falls, -1 where it rises, and 0 for a tie, as of two missing estimates."""
    old, new = before.to_numpy(), after.to_numpy()
    return np.where(np.isclose(old, new, rtol=_TIE, atol=_TIE), 0, np.where(new < old, 1, -1))


def _helps(item: str, gains: dict[str, Array], test: str, more: str = "") -> Claim:
    """A tendency, over the errors that change at all."""
    every = np.concatenate([gain.ravel() for gain in gains.values()])
    each = (f"{(g > 0).sum()} of {(g != 0).sum()} for {ERRORS[name]}" for name, g in gains.items())
    evidence = f"That is {series(each)}; {(every == 0).sum()} more are ties. {more}".strip()
    return cases(item, every[every != 0] > 0, test, tendency=True, reason=_FAILS, evidence=evidence)


def _steps(cells: pd.DataFrame, along: str) -> dict[str, Array]:
    indexed = cells.set_index(["model", "alpha", "units", "shocks"])
    tables = {name: indexed[name].unstack(along) for name in ERRORS}
    return {name: _gains(table.iloc[:, :-1], table.iloc[:, 1:]) for name, table in tables.items()}


def _more_units(cells: pd.DataFrame) -> Claim:
    test = "steps in m that lower the error in n, p or α"
    return _helps(f"{_ITEM} 3, more units help", _steps(cells, "units"), test)


def _more_shocks(cells: pd.DataFrame) -> Claim:
    test = "steps in n that lower the error in n, p or α"
    return _helps(f"{_ITEM} 4, more shocks help", _steps(cells, "shocks"), test)


def _weak_trend(cells: pd.DataFrame) -> Claim:
    is_weak = cells.levels <= _FEW_LEVELS
    weak, clear = (
        cells[rows].groupby("model").alpha_error.median() for rows in (is_weak, ~is_weak)
    )
    both = weak.index.intersection(clear.index)
    return cases(
        f"{_ITEM} 2, a weak trend gives poor fits",
        weak[both] > clear[both],
        "models in which a weak trend gives the larger median error in α",
        reason=_FAILS,
        evidence=(
            f"On our reading a trend is weak if the non-zero counts take at most {_FEW_LEVELS} "
            f"values. The median error in α is {error_text(cells[is_weak].alpha_error.median())} "
            f"in the {is_weak.sum()} such records, and "
            f"{error_text(cells[~is_weak].alpha_error.median())} in the others."
        ),
    )


def _worst_models(cells: pd.DataFrame) -> Claim:
    models = cells.groupby("model")
    errors, hits = models[list(ERRORS)].median(), models.found.sum()
    others = errors.drop(_NAMED)
    is_worse = np.array([_gains(errors.loc[[name] * len(others)], others) > 0 for name in _NAMED])
    are_least_found = bool(hits[_NAMED].max() < hits.drop(_NAMED).min())
    is_named, worst = cells.model.isin(_NAMED), errors.alpha_error.nlargest(2)
    return cases(
        f"{_ITEM} 5, models 1-2 and 2-2 do worst",
        is_worse,
        "one of the two has a larger median error than one of the other four, in n, p or α",
        reason=(
            "No measure of accuracy is stated, and our reading takes in n, p and α. If the paper "
            f"means finding n exactly, that {'holds' if are_least_found else 'fails'}: n is "
            f"found in {found_in(cells[is_named])} typical records of these two models, and in "
            f"{found_in(cells[~is_named])} of the other four. But their median errors in α are "
            f"{series(map(error_text, errors.alpha_error[_NAMED]))}, while the largest is "
            f"{error_text(worst.iloc[0])}, in model {worst.index[0]}."
        ),
        is_assumed=are_least_found,
    )


def _holding_p(recovery: Recovery) -> Claim:
    without, with_p = free(recovery.typical), held(recovery.typical)
    gains = {n: _gains(without[[n]], with_p[[n]]) for n in ("shocks_error", "alpha_error")}
    more = (
        f"On random records n is found in {found_in(held(recovery.random))} with p held, and in "
        f"{found_in(free(recovery.random))} without. {_OUR_CASES}"
    )
    test = "errors in n or α, on typical records, that fall when p is held at the truth"
    return _helps(f"{_ITEM} 6, knowing p helps", gains, test, more)


def _random_records(recovery: Recovery) -> Claim:
    cells, typical = free(recovery.random), recovery.on_cases("typical", known=["nothing"])
    is_worse = _gains(cells[["alpha_error"]], typical[["alpha_error"]]) > 0
    return cases(
        "Section 4.2: records that are not typical give results that are far off",
        (2 * cells.found < cells.fits) & (cells.p_error > 1) & (cells.alpha_error > CLOSE),
        f"most random records miss n, most put p above twice the truth, and most miss α by more "
        f"than {percent(CLOSE)}",
        tendency=True,
        reason="It does not hold in the cases that we chose, on our reading of “far off”.",
        evidence=(
            f"The median estimate of p runs from {figure(cells.p_median.min(), 2)} to "
            f"{figure(cells.p_median.max(), 2)}, for a true {cells.p[0]:g}. The typical record "
            f"gives a better α than most random ones in {is_worse.sum()} of the cases, but finds "
            f"n in only {found_in(typical)}. The cases and the reading of “far off” are ours, and "
            "we maximise Q(θ|θ)."
        ),
    )
