"""The paper's tables, theorems as printed, and conclusions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from cofail.blocks.basic import FromHazard
from cofail.models.analyses.efficiency import total_efficiency
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.multistate_efficiency.parameters import Schema
from cofail.reporting.findings import CHANGES_A_RESULT, OUR_ASSUMPTION, SLIP, concluded, found
from cofail.reporting.formats import figure, percent, series
from cofail.reporting.ledger import CLOSE, DIFFERS, REPRODUCED, Claim, cases, digits, formula, gap

# The paper states efficiencies only for the states of its system of this many units.
_STATED_FOR = 5
_PLANS: dict[str, list[int]] = {"no repair": []}
_PLANS |= {f"repair at failure {failure}": [failure] for failure in (1, 2, 3, 4)}


def paper_claims() -> list[Claim]:
    """The ledger's rows. They rest on the paper's own values, whatever a reader has edited."""
    entries = [row for number in _systems() for row in _table(number)]
    entries = concluded("Tables 4.1 to 4.6 give the totals of the six examples", entries)
    entries = found(
        entries,
        "One tabulated total misstates the gain from a repair",
        CHANGES_A_RESULT,
        lambda differing: " ".join(map(_far_entry, differing)),
        where=lambda claim: _relative_gap(claim) > CLOSE,
        evidence="Results",
    )
    title = "Some totals in the tables are slightly off"
    entries = found(entries, title, SLIP, _near_entries, evidence="Results")
    return entries + _theorems() + _conclusions()


def printed_table(number: str) -> pd.DataFrame:
    """A table's totals as ``printed``, by plan. ``disputed`` names that column where we differ."""
    rows = _table(number)
    printed = [row.published for row in rows]
    disputed = ["printed" if row.verdict == DIFFERS else "" for row in rows]
    return pd.DataFrame({"printed": printed, "disputed": disputed}, index=list(_PLANS))


def are_the_papers(tables: Mapping[str, pd.DataFrame]) -> bool:
    """Whether a notebook's tables, by number, hold the totals that the ledger judges."""
    if tables.keys() != _systems().keys():
        return False
    for number, table in tables.items():
        totals = table["total efficiency"].reindex(list(_PLANS))
        if not np.allclose(totals, [row.computed for row in _table(number)], rtol=1e-8):
            return False
    return True


@cache
def _systems() -> dict[str, KOutOfN]:
    """The system of each table."""
    paper = Schema.checked({})
    examples = enumerate(product(paper.sizes, paper.unit_blocks), start=1)
    return {f"4.{i}": KOutOfN(k=k, n=n, unit=unit.lifetime) for i, ((k, n), unit) in examples}


@cache
def _table(number: str) -> tuple[Claim, ...]:
    system, rows = _systems()[number], []
    printed = published("multistate_efficiency")[number]
    for (plan, repaired), value in zip(_PLANS.items(), printed, strict=True):
        total = total_efficiency(system, lambda m, t: np.exp((m - system.n - 1) * t), repaired)
        notes = []
        if float(value) < float(printed[0]):
            notes.append("It is below the total with no repair, which a repair cannot cause.")
        if system.n != _STATED_FOR:
            notes.append("We infer this system's efficiencies, which the paper does not state.")
        item = f"Table {number}: {plan}"
        rows.append(digits(item, value, total, iterated=True, evidence=" ".join(notes)))
    held = sum(row.verdict == REPRODUCED for row in rows)
    reason = f"The same computation reproduces {held} of this table's {len(rows)} entries."
    return tuple(replace(row, reason=reason) for row in rows)


def _relative_gap(claim: Claim) -> float:
    return abs(claim.claimed / claim.computed - 1)


def _far_entry(claim: Claim) -> str:
    none, *repairs = _table(claim.topic.removeprefix("Table "))
    printed = max(entry.claimed for entry in repairs) / none.claimed - 1
    ours = max(entry.computed for entry in repairs) / none.computed - 1
    return (
        f"{claim.topic} prints {claim.published} for {claim.item.split(': ')[1]}, which "
        f"{gap(claim.claimed, claim.computed, f'our {figure(claim.computed, 5)}')}. A reader "
        f"would find from it that the best repair gains {percent(printed)}, where it gains "
        f"{percent(ours)}. Which repair is best, the paper's conclusion, stays the same."
    )


def _near_entries(rows: list[Claim]) -> str:
    tables = series(dict.fromkeys(claim.topic for claim in rows))
    return (
        f"{len(rows)} entries of {tables} are off by at most "
        f"{percent(max(map(_relative_gap, rows)))}, and the best repair stays the same. We infer "
        "those tables' efficiencies, which the paper does not state, from their other entries, "
        "and those agree with ours."
    )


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
    no_repair = formula(
        "Theorem 2.1: total efficiency", _nested_integrals([2, 1]), ours[0], evidence=reading
    )
    index_range = formula(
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
    )
    one_repair = formula(
        "Theorem 3.1: total efficiency",
        [_nested_integrals(stages) for stages in ([2, 2, 1], [2, 1, 1])],
        ours[1:],
        evidence=reading,
    )
    mean_life = formula(
        "Remark 2.1: with φ = 1 the total is the mean life",
        total_efficiency(pair, lambda m, t: 1),
        pair.mean(),
    )
    slip = "An index range in Theorem 2.1 has a slip in our copy"
    return [
        *concluded("Theorem 2.1 gives the total efficiency with no repair", [no_repair]),
        *found([index_range], slip, SLIP, lambda _: index_range.reason, evidence="With no repair"),
        *concluded("Theorem 3.1 gives it with one minimal repair", [one_repair]),
        *concluded("With an efficiency of 1, the total is the mean life", [mean_life]),
    ]


def _conclusions() -> list[Claim]:
    def gentle(m: int, t: np.ndarray) -> np.ndarray:
        return 0.95 ** (5 - m) * np.exp(-0.05 * t)

    # A row for each table, and a column for each plan, so that column 1 repairs failure 1.
    tabled = np.array([[row.computed for row in _table(number)] for number in _systems()])
    gentler = np.array(
        [
            [total_efficiency(system, gentle, repaired) for repaired in _PLANS.values()]
            for system in _systems().values()
        ]
    )
    best = gentler.argmax(axis=1)
    loss = np.max(1 - gentler[:, 1] / gentler.max(axis=1))
    reason = (
        "The authors' advice is right in all their examples, and they may mean no more. It is our "
        "reading that extends it to every efficiency that falls with age and with each failure. "
        f"With one that falls gently, failure {series(np.unique(best))} is best in the same "
        f"systems, and repairing the first yields as much as {percent(loss)} less."
    )
    in_examples = cases(
        "Conclusions: the first failure is best to repair in the examples",
        tabled.argmax(axis=1) == 1,
        "tables whose best row is the first failure",
    )
    in_general = cases(
        "Conclusions: it is best for any efficiency that falls with age and with failures",
        best == 1,
        "the same systems with φ_m(t) = 0.95^(5 − m) exp(−0.05 t)",
        reason=reason,
        is_assumed=True,
    )
    rows = [
        *concluded("In all six examples, the first failure is the best to repair", [in_examples]),
        *concluded("It is best when the output falls with age and with failures", [in_general]),
    ]
    title = "If read as a general rule, the advice to repair the first failure has exceptions"
    heading = "When is the first failure the one to repair?"
    return found(rows, title, OUR_ASSUMPTION, lambda _: reason, evidence=heading)
