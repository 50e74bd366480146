"""Competing causes that depend on each other."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.lifetime import Lifetime, shared_landmarks
from cofail.models.scipy_block import as_lifetime
from cofail.models.structures import Series
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.logspace import LOG_NEGLIGIBLE, State, log1mexp, logsumexp

COMMON_SHOCK = "common shock"


@dataclass(frozen=True, init=False, repr=False)
class CommonShockRisks(CompetingRisks):
    """Causes that each strike by themselves, or all at once when a ``shock`` comes.

    A cause's net lifetime includes the shock. The failures that the shock brings are recorded
    under a cause of their own, ``"common shock"``.
    """

    shock: Lifetime

    def __init__(self, causes: Mapping[Any, Any], *, shock: Any) -> None:
        own = CompetingRisks(causes).causes
        if COMMON_SHOCK in own:
            raise ValueError(f"causes must not use the reserved name {COMMON_SHOCK!r}")
        checks.store(self, shock=as_lifetime(shock, "shock"))
        super().__init__({**own, COMMON_SHOCK: self.shock})

    def __repr__(self) -> str:
        return f"CommonShockRisks({dict(self._causes[:-1])!r}, shock={self.shock!r})"

    def net(self, cause: Any) -> Lifetime:
        return self.shock if cause == COMMON_SHOCK else Series(super().net(cause), self.shock)


@dataclass(frozen=True, init=False, repr=False)
class CopulaRisks(Risks):
    """Causes with given net lifetimes, whose survival functions are tied by a copula.

    ``tau`` is Kendall's τ of any two causes, from 0 (independent) up to 1. As the copula joins
    survival functions, ``"gumbel"`` ties early failures most closely and ``"clayton"`` late ones.

    >>> from cofail import Exponential
    >>> twins = {"A": Exponential(rate=1), "B": Exponential(rate=1)}
    >>> print(f"{CopulaRisks(twins, copula='gumbel', tau=0.5).hazard(1.0):.6f}")
    1.414214
    """

    copula: str
    tau: float

    def __init__(self, causes: Mapping[Any, Any], *, copula: str, tau: float) -> None:
        super().__init__(causes)
        if not 0 <= checks.real("tau", tau) < 1:
            raise ValueError(f"tau must be at least 0 and below 1, got {tau}")
        copula = checks.one_of("copula", copula, ("clayton", "gumbel"))
        checks.store(self, copula=copula, tau=float(tau))

    def __repr__(self) -> str:
        return f"CopulaRisks({dict(self.causes)!r}, copula={self.copula!r}, tau={self.tau})"

    def _joined(self, t: Array) -> tuple[Array, Array]:
        """log of the system's cumulative hazard, and of each cause-specific hazard."""
        nets = State.stack([net._state(t) for net in self.causes.values()])
        log_levels = np.clip(nets.log_cumulative_hazard, -1e290, 690)
        if self.copula == "gumbel" or self.tau == 0:
            log_level, log_shares = _gumbel(log_levels, 1 / (1 - self.tau))
        else:
            log_level, log_shares = _clayton(log_levels, 2 * self.tau / (1 - self.tau))
        log_level = np.where((nets.logsf == -np.inf).any(axis=0), np.inf, log_level)
        return log_level, nets.loghazard + log_shares

    def _state(self, t: Array) -> State:
        log_level, log_hazards = self._joined(t)
        return State.from_cumulative_hazard(log_level, logsumexp(log_hazards))

    def _log_cause_hazard(self, cause: Any, t: Array) -> tuple[Array, Array]:
        log_level, log_hazards = self._joined(t)
        return log_hazards[list(self.causes).index(cause)], -np.exp(log_level)

    def _landmarks(self) -> Array:
        return shared_landmarks(self.causes.values())

    def support(self) -> tuple[float, float]:
        return Series(*self.causes.values()).support()


def _gumbel(log_levels: Array, theta: float) -> tuple[Array, Array]:
    """H = (sum of H_j^theta)^(1/theta), and dH/dH_j."""
    log_level = logsumexp(theta * log_levels) / theta
    return log_level, (theta - 1) * (log_levels - log_level)


def _clayton(log_levels: Array, theta: float) -> tuple[Array, Array]:
    """H = log(1 + sum of expm1(theta H_j)) / theta, and dH/dH_j."""
    scaled = theta * np.exp(log_levels)
    top = scaled.max(axis=0)
    excess = np.logaddexp(-top, logsumexp(scaled - top + log1mexp(-scaled)))
    small = np.log1p(np.expm1(scaled).sum(axis=0))
    log_level = np.log(np.where(top < 1, small, top + excess)) - math.log(theta)
    is_tiny = np.log(top) < LOG_NEGLIGIBLE
    return np.where(is_tiny, logsumexp(log_levels), log_level), scaled - top - excess
