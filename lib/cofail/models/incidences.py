"""The failures from every competing cause, integrated together and checked against their sum."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from cofail.blocks.lifetime import Lifetime
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.logspace import State, logsumexp
from cofail.numerics.open_ends import LARGEST_TIME
from cofail.numerics.panels import EPSILON, Weighted
from cofail.numerics.quadrature import log_integrals, log_integrals_to

# Some of SciPy's cdfs are themselves integrals, good to about 1e-8.
_WORST_IMBALANCE = 1e-7
_LOG_LEAST_CHECKED = np.log(1e-250)
_MOST_VALUES_AT_ONCE = 1_000_000
_ADVICE = (
    "A cause's density disagrees with its cdf, or has a feature too narrow to find; "
    "for FromHazard, list such times in breakpoints"
)


class Incidences:
    """All causes share their nodes, so the cost is in proportion to their number."""

    def __init__(
        self, system: Lifetime, densities: Callable[[Array], tuple[Array, Array, State]]
    ) -> None:
        self._system, self._densities = system, Weighted(densities)
        self._last: tuple[Array, Array] = (np.empty(0), np.empty(0))

    @property
    def _tolerance(self) -> float:
        return _WORST_IMBALANCE + 100 * self._system._grid_accuracy().error

    @cached_property
    def log_shares(self) -> Array:
        """log of the probability that each cause is the one."""
        logs = log_integrals(self._densities, self._system._knots)
        total = float(np.exp(logsumexp(logs)))
        if not abs(total - 1) <= self._tolerance:
            # A hazard with a finite integral leaves some systems working for ever.
            ever = float(self._system.cdf(LARGEST_TIME))
            if not ever - self._tolerance <= total <= 1:
                raise ConvergenceError(
                    f"the shares of the causes add up to {total:.9g}, not {ever:.9g}. {_ADVICE}"
                )
        return logs

    @cached_property
    def log_partial_means(self) -> Array:
        """log of E[T, if this cause is the one], for each cause."""
        return log_integrals(self._densities.times(np.log), self._system._knots)

    def log_by(self, t: Array) -> Array:
        """log incidence of each cause (rows). The last answer is kept for the next cause."""
        times, logs = self._last
        if not np.array_equal(t, times):
            parts = blocks(len(t), _MOST_VALUES_AT_ONCE // len(self.log_shares))
            logs = np.hstack([self._checked(t[part]) for part in parts])
            self._last = (t.copy(), logs)
        return logs

    def _checked(self, t: Array) -> Array:
        logs = log_integrals_to(self._densities, t, self._system._knots)
        total, system = logsumexp(logs), self._system._state(t)
        last_digits = 256 * EPSILON * np.exp(np.log(t) + system.logpdf - system.logcdf)
        is_wrong = np.abs(total - system.logcdf) > self._tolerance + last_digits
        is_wrong &= np.maximum(total, system.logcdf) > _LOG_LEAST_CHECKED
        if is_wrong.any():
            i = int(is_wrong.argmax())
            raise ConvergenceError(
                f"by t = {t[i]:.6g} the incidences of the causes add up to {np.exp(total[i]):.9g}, "
                f"but the system's cdf is {np.exp(system.logcdf[i]):.9g}. {_ADVICE}"
            )
        return logs
