"""Shocks of one constant failure probability, whose likelihood does not depend on their order."""

import bisect
from dataclasses import dataclass

import numpy as np

from cofail.estimation.fit import CONVERGED, NO_ESTIMATE
from cofail.estimation.shocks.batch import ShockEstimates
from cofail.models.shocks import binomial_kernel, log_choose
from cofail.numerics.arrays import Array
from cofail.numerics.logspace import log1mexp


@dataclass(frozen=True, eq=False)
class Tally:
    """Each system's number of ``recorded`` shocks, and the unit ``failures`` of them all.

    Any further shock failed nothing. ``shocks`` has a column for each system, and log-likelihoods
    lack the binomial coefficients of the counts.
    """

    recorded: Array
    failures: float
    units: int

    def loglik(self, shocks: Array, log_p: Array) -> Array:
        return self._complete(shocks, log_p) + log_choose(shocks, self.recorded).sum(axis=-1)

    def fit(self, shocks: Array) -> tuple[ShockEstimates, Array]:
        """The estimate for each row of ``shocks``, and Q there."""
        log_p = np.log(self.failures / self._trials(shocks))
        exists = (log_p > -np.inf) & (log_p < 0)
        estimates = ShockEstimates(
            np.where(exists, log_p, np.nan),
            np.where(exists, 0.0, np.nan),
            self.loglik(shocks, log_p),
            np.where(exists, CONVERGED, NO_ESTIMATE),
        )
        return estimates, self._complete(shocks, log_p)

    def likeliest_shocks(self, log_p: Array, most: int) -> Array:
        """The number of shocks, alike for all systems and up to ``most``, that best suits p."""
        log_none = self.units * log1mexp(log_p)

        def is_enough(shocks: int) -> bool:
            return bool((log_none - np.log1p(-self.recorded / (shocks + 1))).sum() <= 0)

        shocks = bisect.bisect_left(range(most), True, int(self.recorded.max()), key=is_enough)
        return np.full_like(self.recorded, shocks)

    def _trials(self, shocks: Array) -> Array:
        return self.units * shocks.sum(axis=-1, dtype=float)

    def _complete(self, shocks: Array, log_p: Array) -> Array:
        failed = np.array(self.failures)
        return binomial_kernel(failed, self._trials(shocks) - failed, log_p, log1mexp(log_p))
