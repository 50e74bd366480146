"""Fitting Atwood's model, in which a share of the shocks fail every unit.

A shock that spared some unit was not lethal. So those shocks tell p, and ``lethal`` takes up the
wipeouts (the shocks that failed every unit) that p does not explain.
"""

import math
from typing import NamedTuple

import numpy as np

from cofail.estimation.fit import BOUNDARY, CONVERGED, NO_ESTIMATE
from cofail.estimation.shocks.constant import Tally
from cofail.estimation.shocks.problem import Problem
from cofail.models.shocks import BinomialFailureRate, ShockModel
from cofail.numerics.arrays import Array
from cofail.numerics.roots import bisect

_GRID, _ZOOMS = np.linspace(0, 1, 33)[:, None], 6


class LethalEstimates(NamedTuple):
    log_p: Array
    lethal: Array
    loglik: Array
    status: Array


class LethalProblem(Problem):
    second = "lethal"

    def too_few_units(self, is_counted: bool) -> str | None:
        """Each unknown needs a number failed of its own to show in."""
        if self.data.units < 2:
            return "With one unit, a lethal shock cannot be told from any other that fails it."
        if self.data.units < 3 and not is_counted:
            return (
                "With two units, a lethal shock cannot be told from any other that fails both, "
                "unless the number of shocks is known."
            )
        return None

    def build(self, z: Array) -> ShockModel:
        p, lethal = math.exp(-np.exp(-z[0])), math.exp(min(z[1], 0.0))
        return BinomialFailureRate(p=p, units=self.data.units, lethal=lethal)

    @property
    def failures(self) -> tuple[float, ...]:
        tally = self.data.tally
        # `Unseen` takes the logarithm of a rate, which the coordinate of p is not.
        return tally.partial_failures or math.nan, tally.wipeouts

    def estimates(
        self, shocks: Array, estimator: str, **held: float
    ) -> tuple[LethalEstimates, Array]:
        tally, total = self.data.tally, shocks.sum(axis=-1, dtype=float)
        if "lethal" in held:
            lethal = np.full_like(total, min(held["lethal"], 1.0))
            log_p = _best_log_p(tally, shocks, lethal)
        elif "log_p" in held:
            log_p = np.full_like(total, held["log_p"])
            lethal = _best_lethal(tally, total, log_p)
        else:
            log_p = _log_p_of_partial_shocks(tally, total)
            lethal = _best_lethal(tally, total, log_p)
            # With no lethal shock the wipeouts tell p too, as in the constant model.
            log_p = np.where(lethal > 0, log_p, np.log(tally.failures / (tally.units * total)))
        spares_none = total == tally.wipeouts
        is_on_edge = (lethal == 0) | (log_p == -np.inf)
        status = np.select([spares_none, is_on_edge], [NO_ESTIMATE, BOUNDARY], CONVERGED)
        loglik = tally.loglik(shocks, log_p, lethal) + self.data.log_ways
        q = tally.complete(shocks, log_p, lethal) + self.data.log_ways
        log_p, lethal = np.where(spares_none, np.nan, [log_p, lethal])
        return LethalEstimates(log_p, lethal, loglik, status), q


def _log_p_of_partial_shocks(tally: Tally, total: Array) -> Array:
    """The p at which a shock that spares some unit fails, on average, the share that was seen."""
    seen = tally.partial_failures / (tally.units * np.maximum(total - tally.wipeouts, 1))
    if not tally.partial_failures:
        return np.log(seen)

    def is_too_high(log_p: Array) -> Array:
        share = np.exp(log_p) * np.expm1((tally.units - 1) * log_p) / np.expm1(tally.units * log_p)
        return share > seen

    # A p this close to 1 explains any share of wipeouts, and keeps the ratio above from 0/0.
    return bisect(is_too_high, np.log(seen), np.full_like(seen, -1e-15), 60)


def _best_lethal(tally: Tally, total: Array, log_p: Array) -> Array:
    by_chance = np.exp(tally.units * log_p)
    excess = tally.wipeouts / total - by_chance
    # Counts that are exactly binomial leave an excess of mere rounding.
    return np.where(excess > 1e-12 * by_chance, excess / (1 - by_chance), 0.0)


def _best_log_p(tally: Tally, shocks: Array, lethal: Array) -> Array:
    """Found through the number of wipeouts that were not lethal, on ever finer grids.

    There can be two peaks: one that takes the wipeouts as lethal, and one that does not.
    """
    partial_shocks = shocks.sum(axis=-1) - tally.wipeouts
    low, high = np.zeros(len(shocks)), np.full(len(shocks), tally.wipeouts)
    rows = np.arange(len(shocks))
    for _ in range(_ZOOMS):
        mild = low + (high - low) * _GRID
        log_p = np.log((tally.partial_failures / tally.units + mild) / (partial_shocks + mild))
        best = np.nan_to_num(tally.complete(shocks, log_p, lethal), nan=-np.inf).argmax(axis=0)
        low = mild[np.maximum(best - 1, 0), rows]
        high = mild[np.minimum(best + 1, len(_GRID) - 1), rows]
    return log_p[best, rows]
