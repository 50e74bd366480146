"""What a paper prints, held against what we compute, with a verdict that follows from a rule.

Every claim that can be checked becomes two numbers and a tolerance. It is ``reproduced`` if they
are within the tolerance of each other. Each function below is one rule for that tolerance.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

REPRODUCED, DIFFERS, NOT_CHECKABLE = VERDICTS = ("reproduced", "differs", "not checkable")
COLUMNS = ["notebook", "item", "published", "computed", "tolerance", "verdict", "note"]
STANDARD_ERRORS = 4
FORMULA_TOLERANCE = 1e-6
# Assumed where a paper does not say how many replicates it ran.
ASSUMED_REPLICATES = 1000


class LedgerError(AssertionError):
    """The differences from a paper are not the known ones."""


@dataclass(frozen=True)
class Claim:
    """``item`` is "topic: detail". ``reason`` explains a difference, and is shown only for one."""

    item: str
    published: str
    computed: float = math.nan
    tolerance: float = math.nan
    evidence: str = ""
    reason: str = ""
    is_checkable: bool = True

    @property
    def topic(self) -> str:
        return self.item.split(":")[0]

    @property
    def verdict(self) -> str:
        if not self.is_checkable:
            return NOT_CHECKABLE
        return (
            REPRODUCED if abs(float(self.published) - self.computed) <= self.tolerance else DIFFERS
        )

    @property
    def note(self) -> str:
        return " ".join(filter(None, [self.reason * (self.verdict != REPRODUCED), self.evidence]))


def last_digit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def digits(
    item: str, printed: str, computed: float, *, iterated: bool = False, **notes: Any
) -> Claim:
    """One unit of the last printed digit, which allows rounding or truncation.

    Two, if the authors needed numerical integration or iteration to get the value.
    """
    return Claim(item, printed, float(computed), (1 + iterated) * last_digit(printed), **notes)


def simulated(item: str, printed: str, computed: float, error: float, **notes: Any) -> Claim:
    """Four standard errors of the difference, ``error``, plus one unit of the last digit."""
    tolerance = STANDARD_ERRORS * float(error) + last_digit(printed)
    return Claim(item, printed, float(computed), tolerance, **notes)


def formula(item: str, printed: ArrayLike, computed: ArrayLike, **notes: Any) -> Claim:
    """A relative 1e-6 at every point. The row shows the worst point, or the first if all agree."""
    theirs, ours = (np.ravel(side) for side in np.broadcast_arrays(printed, computed))
    excess = np.nan_to_num(np.abs(theirs - ours) - FORMULA_TOLERANCE * np.abs(ours), nan=np.inf)
    shown = int(np.argmax(excess)) if (excess > 0).any() else 0
    tolerance = FORMULA_TOLERANCE * abs(float(ours[shown]))
    return Claim(item, f"{theirs[shown]:.10g}", float(ours[shown]), tolerance, **notes)


def cases(
    item: str, holds: ArrayLike, test: str, *, tendency: bool = False, reason: str = ""
) -> Claim:
    """A conclusion, counted over cases. It must hold in all, or in most if stated as a tendency."""
    results = np.ravel(holds)
    allowed = (len(results) - 1) // 2 if tendency else 0
    evidence = f"Holds in {int(results.sum())} of {len(results)} cases: {test}."
    return Claim(item, str(len(results)), float(results.sum()), allowed, evidence, reason)


def not_checkable(item: str, reason: str, published: str = "") -> Claim:
    return Claim(item, published, reason=reason, is_checkable=False)


def ledger_table(notebook: str, claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [
        (notebook, c.item, c.published, c.computed, c.tolerance, c.verdict, c.note) for c in claims
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def rows_to_read(rows: pd.DataFrame, verdict: str) -> pd.DataFrame:
    """The ledger's rows with one verdict, in the columns that a reader needs."""
    chosen = rows[rows.verdict == verdict].drop(columns=["notebook", "verdict"])
    if verdict == NOT_CHECKABLE:
        return chosen[["item", "note"]]
    rounded = chosen.tolerance.map(lambda tolerance: float(f"{tolerance:.2g}"))
    return chosen.assign(tolerance=rounded).rename(columns={"published": "printed"})


def check_known(
    claims: Collection[Claim], known: Collection[str], skipped: Collection[str] = ()
) -> None:
    """Fail on a new difference, on a known one that has gone, and on one with no reason."""
    differing = {claim.item for claim in claims if claim.verdict == DIFFERS}
    items = [claim.item for claim in claims]
    faults = {
        "new differences": differing - set(known),
        "known differences that have gone": set(known) - differing - set(skipped),
        "no reason given for": {c.item for c in claims if c.verdict != REPRODUCED and not c.reason},
        "repeated items": {item for item in items if items.count(item) > 1},
    }
    if found := [f"{fault}: {sorted(items)}" for fault, items in faults.items() if items]:
        raise LedgerError("; ".join(found))
