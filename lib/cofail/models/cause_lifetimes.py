"""The lifetimes that field data show for one of several competing causes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cofail.blocks.composite import Smooth
from cofail.blocks.element import Single
from cofail.blocks.lifetime import Lifetime
from cofail.models.risks_core import RisksCore
from cofail.numerics.arrays import Array
from cofail.numerics.density_tail import upper_tail
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import LOG_HALF, State, log1mexp
from cofail.numerics.panels import Weighted
from cofail.numerics.quadrature import log_integral, log_integral_to


@dataclass(frozen=True)
class _OfCause(Single, Smooth):
    risks: RisksCore
    cause: Any

    @property
    def row(self) -> int:
        return self.risks._row(self.cause)

    def _landmarks(self) -> Array:
        return self.risks._hints

    def _parts(self) -> Sequence[Lifetime]:
        return (self.risks,)


class Crude(_OfCause):
    def __repr__(self) -> str:
        return f"{self.risks!r}.crude({self.cause!r})"

    @property
    def log_probability(self) -> float:
        return float(self.risks._incidences.log_shares[self.row])

    @property
    def _log_share(self) -> float:
        if self.log_probability == -np.inf:
            raise ValueError(f"cause {self.cause!r} is never first, so it has no crude lifetime")
        return self.log_probability

    def _factors(self, t: Array) -> tuple[Array, Array, State]:
        density, weight, net = self.risks._density(self.row, t)
        return density - self._log_share, weight - self._log_share, net

    @property
    def _logpdf(self) -> Weighted:
        return Weighted(self._factors)

    @cached_property
    def _upper_from(self) -> float:
        """A time near the median, past which the upper tail is the one to integrate."""
        knots = self._knots
        for _ in range(20):
            logcdf = log_integral_to(self._logpdf, knots, self._knots)
            past = int(np.argmax(logcdf > LOG_HALF)) if logcdf[-1] > LOG_HALF else len(knots)
            if past < len(knots) and logcdf[past] < np.log(0.99):
                return knots[past]
            low = knots[past - 1] if past else knots[0] / 1e12
            knots = np.geomspace(low, knots[past] if past < len(knots) else low * 1e12, 17)
        raise ConvergenceError(f"the median of the crude lifetime of {self.cause!r} was not found")

    def _state(self, t: Array) -> State:
        is_sf = t > self._upper_from
        log_tail, loghazard = np.empty_like(t), np.empty_like(t)
        if is_sf.any():
            log_tail[is_sf], loghazard[is_sf] = upper_tail(self._logpdf, t[is_sf], self._knots)
        if not is_sf.all():
            log_tail[~is_sf] = log_integral_to(self._logpdf, t[~is_sf], self._knots)
            loghazard[~is_sf] = self._logpdf(t[~is_sf]) - log1mexp(log_tail[~is_sf])
        # Nothing is left once this cause can no longer strike, even if the system lives on.
        is_over = (t >= self.support()[1]) | (is_sf & (log_tail == -np.inf) & np.isnan(loghazard))
        return State.from_tail(log_tail, is_sf, np.where(is_over, np.inf, loghazard))

    def _mean(self) -> float:
        return np.exp(-self._log_share + self.risks._incidences.log_partial_means[self.row])

    def _raw_moment(self, order: int) -> float:
        return np.exp(log_integral(self._logpdf.times(lambda t: order * np.log(t)), self._knots))

    def _variance(self) -> float:
        if (mean := self._mean()) == math.inf:
            return math.inf
        squares = self._logpdf.times(lambda t: 2 * np.log(np.abs(t - mean)))
        return np.exp(log_integral(squares, self._knots))

    def _limit_at_zero(self) -> Onset:
        return self.risks._cause_onset(self.row).times(-self._log_share)

    def _limit_at_infinity(self) -> Tail:
        if self.risks._keeps_pace(self.row):
            return self.risks._limit_at_infinity()
        return super()._limit_at_infinity()

    def support(self) -> tuple[float, float]:
        return self._ends

    @cached_property
    def _ends(self) -> tuple[float, float]:
        return self.risks._nets[self.row].support()[0], self.risks.support()[1]


class ApparentNet(_OfCause):
    """Nothing is seen after the system's last possible failure, so the hazard is 0 from there."""

    def __repr__(self) -> str:
        return f"{self.risks!r}.apparent_net({self.cause!r})"

    def _factors(self, t: Array) -> tuple[Array, Array, State]:
        nets = self.risks._net_states(t)
        logsf, log_shares, _ = self.risks._tie(nets)
        net = State(*(field[self.row] for field in nets))
        log_share, is_seen = log_shares[self.row], (t < self._seen_until) | (logsf > -np.inf)
        return (
            np.where(is_seen, net.loghazard + log_share, -np.inf),
            np.where(is_seen, log_share - net.logsf, -np.inf),
            net,
        )

    @cached_property
    def _seen_until(self) -> float:
        return self.risks.support()[1]

    def _state(self, t: Array) -> State:
        hazard, is_over = Weighted(self._factors), t >= self.support()[1]
        log_level = np.full_like(t, np.inf)
        if not is_over.all():
            log_level[~is_over] = log_integral_to(hazard, t[~is_over], self._knots)
        return State.from_cumulative_hazard(log_level, np.where(is_over, np.inf, hazard(t)))

    def _limit_at_zero(self) -> Onset:
        return self.risks._cause_onset(self.row)

    def _limit_at_infinity(self) -> Tail:
        return self.risks._cause_tail(self.row)

    def support(self) -> tuple[float, float]:
        start, end = self.risks._nets[self.row].support()
        return start, end if end == self._seen_until else math.inf
