"""The paper's tables, theorems as printed, and conclusions."""

import numpy as np
from scipy.integrate import solve_ivp

from cofail.models.basic import FromHazard
from cofail.models.efficiency import total_efficiency
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.multistate_efficiency.example import Case, Example
from cofail.reporting.ledger import FORMULA_TOLERANCE, Claim, LedgerError, cases, digits, formula

_TABLE_REASON = (
    "The printed total is not what the paper's model gives. Two independent methods agree on "
    "ours, and on the paper's other entries."
)


def claims(example: Example) -> list[Claim]:
    printed, rows = published("multistate_efficiency"), []
    for case in example.cases:
        values = printed[case.number]
        results = zip(case.plans, values, case.totals, _by_forward_equations(case), strict=True)
        for name, value, total, second_opinion in results:
            if abs(second_opinion / total - 1) > FORMULA_TOLERANCE:
                raise LedgerError(f"our two methods disagree on Table {case.number}, {name}")
            evidence = f"Kolmogorov's forward equations give {second_opinion:.7f}."
            if float(value) < float(values[0]):
                evidence += (
                    " The printed value is below that with no repair, which a repair cannot cause."
                )
            item = f"Table {case.number}: {name}"
            rows.append(
                digits(item, value, total, iterated=True, evidence=evidence, reason=_TABLE_REASON)
            )
    return rows + _theorems() + _conclusions(example)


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


def _nested_integrals(stages: list[int]) -> float:
    """Theorems 2.1 and 3.1 for λ(t) = t + 1 and φ_m(t) = exp(-(3 - m) t), on a product rule."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    gaps, weights = 4 * (nodes + 1), 4 * weights
    total, start, mass = 0.0, np.zeros(1), np.ones(1)
    for state in stages:
        end = start[:, None] + gaps
        exposure = gaps + (end**2 - start[:, None] ** 2) / 2
        mass = mass[:, None] * weights * state * (end + 1) * np.exp(-state * exposure)
        output = (np.exp((state - 3) * start[:, None]) - np.exp((state - 3) * end)) / (3 - state)
        total, start, mass = total + np.sum(mass * output), end.ravel(), mass.ravel()
    return total


def _theorems() -> list[Claim]:
    k, n = 1, 2
    pair = KOutOfN(k=k, n=n, unit=FromHazard(lambda t: t + 1))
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
            n - k - 1,
            n - k + 1,
            reason=(
                "In our copy the index a runs to n − k − 1, but the sum needs it up to n − k + 1."
            ),
            evidence=f"Shown for k = {k} and n = {n}.",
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
    return [
        cases(
            "Conclusions: the first failure is best to repair in the examples",
            [case.best_repair == 1 for case in example.cases],
            "tables whose best row is the first failure",
        ),
        cases(
            "Conclusions: it is best for any efficiency that falls with age and with failures",
            [case.best_repair == 1 for case in gentler],
            "the same systems with φ_m(t) = 0.95^(5 − m) exp(−0.05 t)",
            reason=(
                "Repairing the first failure is best for the paper's efficiencies, but not for "
                "all that meet its conditions: where output falls gently, a later repair gains "
                "more."
            ),
        ),
    ]
