"""Choosing the number of shocks when nobody counted them."""

from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shock_data import ShockData
from cofail.numerics.arrays import Array

RULES = ("likelihood", "paper")
# Half the 95% point of chi-squared with one degree of freedom.
PLAUSIBLE_FALL = 1.920729
_DENSE = 16
_TIE = 1e-6


def profile_shocks(
    data: ShockData, model: str, most: int, estimator: str = "likelihood", **held: Any
) -> pd.DataFrame:
    """The best fit at each candidate number of shocks, taken to be the same for every system.

    Candidates are consecutive at first, as far as the paper's rule goes, then sparse up to
    ``most``, and consecutive again around the highest likelihood.
    """
    fewest = int(data.lengths.max())

    def add(table: pd.DataFrame | None, candidates: Array) -> pd.DataFrame:
        totals = np.setdiff1d(
            np.minimum(candidates, most).astype(int), [] if table is None else table.index
        )
        if table is not None and not len(totals):
            return table
        shocks = np.outer(totals, np.ones_like(data.lengths))
        estimates, q = data.fit(model, shocks, estimator, **held)
        rows = pd.DataFrame({**estimates._asdict(), "q": q}, pd.Index(totals, name="shocks"))
        return rows if table is None else pd.concat([table, rows]).sort_index()

    table = add(None, fewest + np.arange(_DENSE))
    while choose(table, "paper") == table.index[-1] < min(most, fewest + 8 * _DENSE):
        table = add(table, table.index[-1] + 1 + np.arange(_DENSE))
    table = add(table, np.geomspace(table.index[-1], most, 8).round())
    while True:
        best = table.index.get_loc(choose(table, "likelihood"))
        low, high = table.index[max(best - 1, 0)], table.index[min(best + 1, len(table) - 1)]
        if high - low <= 2 or table.index[best] == most:
            return table
        table = add(table, np.linspace(low, high, 10).round())


def choose(table: pd.DataFrame, rule: str) -> int:
    """The fewest shocks with the highest likelihood, or the last before Q first stops rising."""
    if rule == "likelihood":
        return int(table.index[np.argmax(table.loglik >= table.loglik.max() - _TIE)])
    return int(table.index[np.argmin(np.append(np.diff(table.q) > 0, False))])


def plausible_range(table: pd.DataFrame) -> tuple[int, int]:
    """The least and greatest candidates that a 95% likelihood-ratio test does not reject."""
    plausible = table.index[table.loglik >= table.loglik.max() - PLAUSIBLE_FALL]
    return int(plausible[0]), int(plausible[-1])
