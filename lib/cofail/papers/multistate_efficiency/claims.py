"""The paper's tables, theorems as printed, and conclusions."""

from dataclasses import replace

import numpy as np
from scipy.integrate import solve_ivp

from cofail.blocks.basic import FromHazard
from cofail.models.analyses.efficiency import total_efficiency
from cofail.models.structures import KOutOfN
from cofail.papers.multistate_efficiency.example import Case, Example
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, SLIP, found
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.ledger import (
    CLOSE,
    FORMULA_TOLERANCE,
    REPRODUCED,
    Claim,
    LedgerError,
    cases,
    formula,
    gap,
)

# The paper states efficiencies only for the states of its system of this many units.
_STATED_FOR = 5


def claims(example: Example) -> list[Claim]:
    entries = [row for case in example.cases for row in _table(case)]
    entries = found(
        entries,
        "One tabulated total misstates the gain from a repair",
        CHANGES_A_RESULT,
        lambda differing: " ".join(_far_entry(claim, entries) for claim in differing),
        where=lambda claim: _relative_gap(claim) > CLOSE,
    )
    entries = found(entries, "Some totals in the tables are slightly off", SLIP, _near_entries)
    theorems = found(
        _theorems(),
        "An index range in Theorem 2.1 has a slip in our copy",
        SLIP,
        lambda differing: " ".join(claim.reason for claim in differing),
    )
    return entries + theorems + _conclusions(example)


def _table(case: Case) -> list[Claim]:
    printed, rows = case.against_printed(), []
    for claim, second_opinion in zip(printed, _by_forward_equations(case), strict=True):
        if abs(second_opinion / claim.computed - 1) > FORMULA_TOLERANCE:
            raise LedgerError(f"our two methods disagree on {claim.item}")
        evidence = f"Differential equations for the states' chances give {second_opinion:.7f}."
        if claim.claimed < printed[0].claimed:
            evidence += (
                " It is printed below the total with no repair, which a repair cannot cause."
            )
        if case.system.n != _STATED_FOR:
            evidence += (
                " The efficiencies are our inference: the paper states none for this system."
            )
        rows.append(replace(claim, evidence=evidence))
    held = sum(claim.verdict == REPRODUCED for claim in rows)
    reason = f"The same computation reproduces {held} of this table's {len(rows)} entries."
    return [replace(claim, reason=reason) for claim in rows]


def _relative_gap(claim: Claim) -> float:
    return abs(claim.claimed / claim.computed - 1)


def _far_entry(claim: Claim, entries: list[Claim]) -> str:
    none, *repairs = (entry for entry in entries if entry.topic == claim.topic)
    printed = max(entry.claimed for entry in repairs) / none.claimed - 1
    ours = max(entry.computed for entry in repairs) / none.computed - 1
    is_same = max(repairs, key=lambda e: e.claimed) is max(repairs, key=lambda e: e.computed)
    return (
        f"{claim.topic} prints {claim.published} for {claim.item.split(': ')[1]}, which "
        f"{gap(claim.claimed, claim.computed, f'our {figure(claim.computed, 5)}')}. A reader "
        f"would find from it that the best repair gains {percent(printed)}, where it gains "
        f"{percent(ours)}."
    ) + " Which repair is best, the paper's conclusion, stays the same." * is_same


def _near_entries(rows: list[Claim]) -> str:
    tables = series(dict.fromkeys(claim.topic for claim in rows))
    return (
        f"{len(rows)} entries of {tables} are off by at most "
        f"{percent(max(map(_relative_gap, rows)))}, and the best repair stays the same. We infer "
        "those tables' efficiencies, which the paper does not state, from their other entries, "
        "and those agree with ours."
    )


def _by_forward_equations(case: Case) -> np.ndarray:
    """The totals of all the case's plans, from one system of differential equations."""
    # A row of stages for each plan. With no repair, the spare last stage is the failed system.
    repeated = [0, *case.states]
    stages = np.array([sorted([*case.states, state], reverse=True) for state in repeated])
    unit, start = case.unit.lifetime, np.zeros((len(stages), stages.shape[1] + 1))
    start[:, 0] = 1

    def change(log_t: float, flat: np.ndarray) -> np.ndarray:
        t, chances = np.exp(log_t), flat.reshape(start.shape)[:, :-1]
        outputs = np.zeros(case.system.n + 1)
        outputs[case.states] = [case.efficiency(m, t) for m in case.states]
        flows = -stages * unit.hazard(t) * chances
        flows[:, 1:] -= flows[:, :-1].copy()
        return t * np.column_stack([flows, (chances * outputs[stages]).sum(axis=1)]).ravel()

    span = np.log([unit.ppf(1e-11), case.system.isf(1e-11)])
    end = solve_ivp(change, span, start.ravel(), "DOP853", rtol=1e-8, atol=1e-11).y[:, -1]
    return end.reshape(start.shape)[:, -1]


def _nested_integrals(stages: list[int], top: int = 3) -> float:
    """Theorems 2.1 and 3.1 for λ(t) = t + 1 and φ_m(t) = exp(-(top - m) t), on a product rule."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    gaps, weights = 4 * (nodes + 1), 4 * weights
    total, start, mass = 0.0, np.zeros(1), np.ones(1)
    for state in stages:
        end = start[:, None] + gaps
        exposure = gaps + (end**2 - start[:, None] ** 2) / 2
        mass = mass[:, None] * weights * state * (end + 1) * np.exp(-state * exposure)
        output = (np.exp((state - top) * start[:, None]) - np.exp((state - top) * end)) / (
            top - state
        )
        total, start, mass = total + np.sum(mass * output), end.ravel(), mass.ravel()
    return total


def _theorems() -> list[Claim]:
    pair = KOutOfN(k=1, n=2, unit=FromHazard(lambda t: t + 1))
    k, n = 1, 3
    triple = KOutOfN(k=k, n=n, unit=pair.unit)
    ours = [
        total_efficiency(pair, lambda m, t: np.exp((m - 3) * t), plan) for plan in ([], [1], [2])
    ]
    reading = "In our copy the density has t where the gap t_m belongs; it is read as t_m."
    return [
        formula(
            "Theorem 2.1: total efficiency", _nested_integrals([2, 1]), ours[0], evidence=reading
        ),
        formula(
            "Theorem 2.1: number of joint densities",
            _nested_integrals([n - a + 1 for a in range(1, (n - k - 1) + 1)], top=n + 1),
            total_efficiency(triple, lambda m, t: np.exp((m - n - 1) * t)),
            reason=(
                "In our copy the joint density is stated for up to n − k − 1 gaps, but the total "
                "needs it for up to n − k + 1. The proof derives it for any number, and the tables "
                "use them all."
            ),
            is_step=True,
            evidence=f"The sum over the densities so defined, for k = {k} and n = {n}.",
        ),
        formula(
            "Theorem 3.1: total efficiency",
            [_nested_integrals(s) for s in ([2, 2, 1], [2, 1, 1])],
            ours[1:],
            evidence=reading,
        ),
        formula(
            "Remark 2.1: with φ = 1 the total is the mean life",
            total_efficiency(pair, lambda m, t: 1),
            pair.mean(),
        ),
    ]


def _conclusions(example: Example) -> list[Claim]:
    def gentle(m: int, t: np.ndarray) -> np.ndarray:
        return 0.95 ** (5 - m) * np.exp(-0.05 * t)

    gentler = [Case(case.number, case.unit, case.system, gentle) for case in example.cases]
    best = series(sorted({case.best_repair for case in gentler}))
    loss = max(1 - case.totals[1] / case.totals.max() for case in gentler)
    reason = (
        "The authors conclude that the first failure is the one to repair when the efficiency "
        "falls with age and with each failure. That is right in all their examples, and they may "
        "mean no more. It is our reading that extends it to every such efficiency. With one that "
        f"falls gently, failure {best} is best in the same systems, and repairing the first "
        f"yields as much as {percent(loss)} less."
    )
    rows = [
        cases(
            "Conclusions: the first failure is best to repair in the examples",
            [case.best_repair == 1 for case in example.cases],
            "tables whose best row is the first failure",
        ),
        cases(
            "Conclusions: it is best for any efficiency that falls with age and with failures",
            [case.best_repair == 1 for case in gentler],
            "the same systems with φ_m(t) = 0.95^(5 − m) exp(−0.05 t)",
            reason=reason,
            is_assumed=True,
        ),
    ]
    title = "If read as a general rule, the advice to repair the first failure has exceptions"
    return found(rows, title, OUR_ASSUMPTION, lambda _: reason)
