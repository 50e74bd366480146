"""The paper's 240 table entries, and the five conclusions that it draws from them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array
from cofail.reporting import ledger
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, found
from cofail.reporting.formats import figure, series
from cofail.reporting.ledger import ASSUMED_REPLICATES, FEWER_REPLICATES, Claim

CELL = ["shape", "load", "n", "reliability"]
# For each case, how far it lies on the conclusion's side, and the standard error of that.
Margins = tuple[Array, Array]
# The fourth conclusion: a shape, and the side of the others on which its error lies.
_EXTREMES = {"4, MSE is least at β = 1": (1, -1), "4, MSE is greatest at β = 2": (2, 1)}


def impossible(cells: pd.DataFrame) -> pd.Series:
    """The printed cells whose squared bias exceeds their mean squared error."""
    return cells.printed_bias.astype(float) ** 2 > cells.printed_mse.astype(float)


def disputed(cells: pd.DataFrame, replicates: int) -> pd.DataFrame:
    """For each cell, whether the ledger's rows for its two printed values differ."""
    rows = _annotated(cells).to_dict("records")
    verdicts = {
        f"printed_{name}": [
            _entry(cell, name, replicates).verdict == ledger.DIFFERS for cell in rows
        ]
        for name in ("bias", "mse")
    }
    return pd.DataFrame(verdicts, cells.index)


def table_claims(cells: pd.DataFrame, replicates: int) -> list[Claim]:
    """``cells`` is the study with the printed values beside it, at ``replicates`` to a cell."""
    cells = _annotated(cells)
    entries = [
        _entry(cell, name, replicates)
        for cell in cells.to_dict("records")
        for name in ("bias", "mse")
    ]
    rows = found(
        entries,
        "Some entries agree only if the paper ran fewer replicates",
        OUR_ASSUMPTION,
        _near_misses,
        where=lambda claim: claim.is_assumed,
    )
    rows = found(
        rows,
        "Tables 1 and 3 do not match the paper's model",
        CHANGES_A_RESULT,
        lambda differing: _far_misses(differing, cells),
    )
    conclusions = found(
        _conclusions(cells.set_index(CELL)),
        "A conclusion holds on average, though not cell by cell",
        OUR_ASSUMPTION,
        lambda differing: (
            f"On our reading, which is cell by cell, this fails: {_statements(differing)}. It "
            "holds for the tables' averages, which may be all that the authors meant."
        ),
        where=lambda claim: claim.is_assumed,
    )
    return rows + found(
        conclusions,
        "Some conclusions about bias and error do not carry over",
        CHANGES_A_RESULT,
        lambda differing: (
            "The authors draw them from the printed tables. The recomputed tables do not bear out "
            f"these: {_statements(differing)}. A case is clear if Monte Carlo error could not "
            "turn it."
        ),
    )


def _annotated(cells: pd.DataFrame) -> pd.DataFrame:
    return cells.assign(
        table=1 + cells.groupby("shape", sort=False).ngroup(), is_impossible=impossible(cells)
    )


def _entry(cell: dict[str, Any], name: str, replicates: int) -> Claim:
    printed, ours, error = cell[f"printed_{name}"], cell[name], cell[f"{name}_se"]
    distance = abs(float(printed) - ours) - ledger.last_digit(printed)
    excess = (max(distance, 0) / (ledger.STANDARD_ERRORS * error)) ** 2 - 1
    # The most replicates that the paper can have run, if the two are to agree.
    most = math.floor(replicates / excess) if excess > 0 else math.inf
    reason = (
        f"It would agree if the paper ran {most:,} replicates or fewer."
        if most > 1
        else "It would not agree even if the paper ran only two replicates."
    )
    if cell["is_impossible"]:
        reason = "This cell's printed bias² exceeds its printed MSE, which no sample can give."
    return ledger.simulated(
        f"Table {cell['table']}: {'MSE' if name == 'mse' else name} at φ = {cell['load']:g}, "
        f"n = {cell['n']}, R = {cell['reliability']:g}",
        printed,
        ours,
        error * math.sqrt(1 + replicates / ASSUMED_REPLICATES),
        reason=reason,
        evidence=(
            f"Our standard error is {error:.2g}; the tolerance assumes that the paper ran "
            f"{ASSUMED_REPLICATES:,} replicates."
        ),
        is_assumed=most >= FEWER_REPLICATES,
    )


def _by_table(rows: list[Claim]) -> str:
    topics = [claim.topic for claim in rows]
    return series(f"{topics.count(topic)} in {topic}" for topic in dict.fromkeys(topics))


def _near_misses(rows: list[Claim]) -> str:
    return (
        f"The paper does not say how many samples it drew. With the {ASSUMED_REPLICATES:,} that we "
        f"assume, {len(rows)} entries ({_by_table(rows)}) lie just outside Monte Carlo error. With "
        f"{FEWER_REPLICATES} they all lie within it."
    )


def _far_misses(rows: list[Claim], cells: pd.DataFrame) -> str:
    biases = [claim for claim in rows if ": bias" in claim.item]
    larger = sum(abs(claim.claimed) > abs(claim.computed) for claim in rows)
    printed = max((abs(claim.claimed) for claim in biases), default=math.nan)
    ours = max((abs(claim.computed) for claim in biases), default=math.nan)
    tables = cells.table[cells.is_impossible]
    return (
        f"{len(rows)} entries ({_by_table(rows)}) lie beyond Monte Carlo error of ours even at "
        f"{FEWER_REPLICATES} replicates, and {larger} of them are larger in size. Their biases "
        f"reach {figure(printed, 2)} where ours reach {figure(ours, 2)}, so the estimator is "
        "better than it looks there."
    ) + (
        f" In {len(tables)} cells of Table {series(tables.unique())} the squared bias exceeds the "
        "mean squared error, which no sample can give."
        if len(tables)
        else ""
    )


def _statements(rows: list[Claim]) -> str:
    return "; ".join(map(_statement, rows))


def _statement(claim: Claim) -> str:
    text = claim.item.split(", ", 1)[1].replace("too low", "the estimate is too low")
    cases = "clear cases" if "of a tie" in claim.evidence else "cases"
    return f"{text} (true in {claim.computed:.0f} of {claim.claimed:.0f} {cases})"


def _conclusions(cells: pd.DataFrame) -> list[Claim]:
    printed = cells.assign(
        bias=cells.printed_bias.astype(float), mse=cells.printed_mse.astype(float)
    )
    rows, as_printed = [], _tests(printed)
    for name, ((margin, error), test, is_tendency) in _tests(cells).items():
        holds = as_printed[name][0][0] > 0
        item = f"Conclusions: {name}"
        evidence = f"In the printed tables it holds in {holds.sum()} of {holds.size}."
        if is_tendency:
            reason = "It is stated as a tendency, and does not hold in most recomputed cases."
            claim = ledger.cases(
                item, margin > 0, test, tendency=True, reason=reason, evidence=evidence
            )
        else:
            reason = "It is stated flatly, and does not hold in every recomputed case."
            claim = ledger.simulated_cases(
                item, margin, error, test, reason=reason, evidence=evidence
            )
        rows.append(_with_averages(claim, cells, *_EXTREMES[name]) if name in _EXTREMES else claim)
    return rows


def _with_averages(claim: Claim, cells: pd.DataFrame, shape: float, sign: int) -> Claim:
    """The fourth conclusion names no cell, so it can as fairly be read of whole tables."""
    # The mean of standard errors bounds that of the mean, however the cells are correlated.
    means = cells.groupby("shape")[["mse", "mse_se"]].mean()
    own, others = means.loc[shape], means.drop(index=shape)
    errors = np.hypot(own.mse_se, others.mse_se)
    holds = bool((sign * (own.mse - others.mse) > ledger.STANDARD_ERRORS * errors).all())
    averages = series(f"{figure(mse, 2)} at β = {each:g}" for each, mse in means.mse.items())
    reason = (
        f"On our reading, which is cell by cell, it does not hold. Of the tables' averages it "
        f"{'does' if holds else 'does not either'}: ours are {averages}."
    )
    return replace(claim, reason=reason, is_assumed=holds)


def _tests(cells: pd.DataFrame) -> dict[str, tuple[Margins, str, bool]]:
    """The paper words its third and fifth conclusions as tendencies, and the others flatly."""

    def too_low(rows: pd.DataFrame) -> Margins:
        return -rows.bias.to_numpy(), rows.bias_se.to_numpy()

    def steps(rows: pd.DataFrame, name: str, along: str, sign: int) -> Margins:
        sizes, errors = (rows[c].abs().unstack(along).to_numpy() for c in (name, f"{name}_se"))
        return sign * np.diff(sizes, axis=1), np.hypot(errors[:, 1:], errors[:, :-1])

    def beyond_the_others(shape: float, sign: int) -> Margins:
        mse, errors = cells.mse.unstack("shape"), cells.mse_se.unstack("shape")
        leads = sign * mse.drop(columns=shape).rsub(mse[shape], axis=0).to_numpy()
        spreads = np.hypot(errors.drop(columns=shape).to_numpy(), errors[[shape]].to_numpy())
        worst = np.arange(len(leads)), np.argmin(leads / spreads, axis=1)
        return leads[worst], spreads[worst]

    low, falls, rises = "cells with a negative bias", -1, 1
    flat = {
        "1, too low at β = 0.5": (too_low(cells.loc[0.5]), low),
        "1, too low at β = 1": (too_low(cells.loc[1]), low),
        "1, too low at β = 2 and R = 0.9": (too_low(cells.loc[2].xs(0.9, level=-1)), low),
        "2, MSE falls as R rises": (
            steps(cells, "mse", "reliability", falls),
            "steps in R that lower the MSE",
        ),
        **{
            name: (
                beyond_the_others(shape, sign),
                f"cells in which β = {shape} has the {'greatest' if sign == rises else 'least'}",
            )
            for name, (shape, sign) in _EXTREMES.items()
        },
    }
    tendencies = {
        "3, bias shrinks with n": (
            steps(cells, "bias", "n", falls),
            "cells whose bias is smaller at n = 50",
        ),
        "3, MSE shrinks with n": (
            steps(cells, "mse", "n", falls),
            "cells whose MSE is smaller at n = 50",
        ),
        **{
            f"5, MSE rises with φ at β = {shape:g}": (
                steps(cells.loc[shape], "mse", "load", rises),
                "steps in φ that raise it",
            )
            for shape in (0.5, 1)
        },
        "5, MSE falls with φ at β = 2": (
            steps(cells.loc[2], "mse", "load", falls),
            "steps in φ that lower it",
        ),
    }
    every = flat | tendencies
    return {name: (*every[name], name in tendencies) for name in sorted(every, key=lambda n: n[0])}
