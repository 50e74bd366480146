"""Competing causes that depend on each other."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from cofail.blocks.composite import shared_landmarks
from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import LifetimeLike, as_lifetime
from cofail.drawing.outline import Group, Inner, Node
from cofail.models.competing_risks import CompetingRisks, Risks
from cofail.models.structures import Series
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.limits import Onset, Tail, combine_tails, onset_of_failures
from cofail.numerics.logspace import LOG_NEGLIGIBLE, State, log1mexp, logsumexp

Copula = Literal["clayton", "gumbel"]
COMMON_SHOCK = "common shock"


@dataclass(frozen=True, init=False, repr=False)
class CommonShockRisks(CompetingRisks):
    """Causes that each strike by themselves, or all at once when a shock comes.

    The shock and the causes' own times are independent. A cause's net life includes the shock, and
    so the net lives depend on each other. The failures that the shock brings are recorded under a
    cause of their own, ``"common shock"``.

    Parameters
    ----------
    causes : mapping
        The name of each cause, with the time until it strikes by itself. Each is a lifetime, a
        continuous SciPy distribution or a `Block`. The name ``"common shock"`` is reserved.
    shock : Lifetime, SciPy distribution or Block
        The time until the common shock, in the same unit of time as the causes.

    Raises
    ------
    ValueError
        If a cause has the reserved name, or shares a `Part` with another or with the shock.

    See Also
    --------
    Risks : The methods that every model of competing causes has.

    Examples
    --------
    >>> import cofail as cf
    >>> causes = {"seal": cf.Exponential(rate=3e-4), "bearing": cf.Exponential(rate=1e-4)}
    >>> pump = cf.CommonShockRisks(causes, shock=cf.Exponential(rate=1e-4))
    >>> {cause: round(pump.probability(cause), 3) for cause in pump.causes}
    {'seal': 0.6, 'bearing': 0.2, 'common shock': 0.2}
    >>> print(f"{pump.net('seal').mean():.0f}")
    2500
    """

    shock: Lifetime

    def __init__(self, causes: Mapping[Any, LifetimeLike], *, shock: LifetimeLike) -> None:
        own = CompetingRisks(causes).causes
        if COMMON_SHOCK in own:
            raise ValueError(f"causes must not use the reserved name {COMMON_SHOCK!r}")
        checks.store(self, shock=as_lifetime(shock, "shock"))
        super().__init__({**own, COMMON_SHOCK: self.shock})

    def __repr__(self) -> str:
        return f"CommonShockRisks({dict(self._causes[:-1])!r}, shock={self.shock!r})"

    def without(self, cause: Hashable) -> CompetingRisks:
        """The system with one cause designed out. The shock stays, unless it is that cause.

        Parameters
        ----------
        cause : hashable
            The name of a cause, or ``"common shock"``.

        Returns
        -------
        CompetingRisks
            A new model. It is a `CommonShockRisks` if the shock and another cause are left.

        Examples
        --------
        >>> import cofail as cf
        >>> causes = {"seal": cf.Exponential(rate=3e-4), "bearing": cf.Exponential(rate=1e-4)}
        >>> pump = cf.CommonShockRisks(causes, shock=cf.Exponential(rate=1e-4))
        >>> list(pump.without("seal").causes)
        ['bearing', 'common shock']
        """
        if cause == COMMON_SHOCK or len(self._causes) == 2:
            return super().without(cause)
        self._row(cause)
        kept = {name: net for name, net in self._causes[:-1] if name != cause}
        return CommonShockRisks(kept, shock=self.shock)

    def net(self, cause: Hashable) -> Lifetime:
        return self.shock if cause == COMMON_SHOCK else Series(super().net(cause), self.shock)

    def _independent(self, apart: Apart) -> Counterpart:
        own = {name: net for name, net in self.causes.items() if name != COMMON_SHOCK}
        causes = {name: Series(apart(net), apart(self.shock)) for name, net in own.items()}
        return CompetingRisks(causes), "Each cause gets a copy of the common shock to itself."


@dataclass(frozen=True, init=False, repr=False)
class CopulaRisks(Risks):
    """Causes with given net lives, whose survival functions are tied by a copula.

    A copula makes the causes depend on each other while each keeps its own net life, which is the
    life that the system would have with that cause alone. Records of first failures cannot show how
    strong the tie is, so try several to see how much an answer rests on independence. With S₁, ...,
    Sₙ the net survival functions and Hⱼ = -log Sⱼ, the system's reliability is

        Gumbel:  sf = exp(-(H₁^θ + ... + Hₙ^θ)^(1/θ)), where θ = 1 / (1 - tau)

        Clayton: sf = (S₁^-θ + ... + Sₙ^-θ - n + 1)^(-1/θ), where θ = 2 tau / (1 - tau)

    Parameters
    ----------
    causes : mapping
        The name of each cause, with its net life. Each is a lifetime, a continuous SciPy
        distribution or a `Block`, and all use the same unit of time.
    copula : {"clayton", "gumbel"}
        The form of the tie. As the copula joins survival functions, ``"gumbel"`` ties early
        failures most closely and ``"clayton"`` late ones.
    tau : float
        Kendall's τ, the rank correlation of any two causes. It runs from 0, for independent causes,
        up to but not including 1.

    See Also
    --------
    Risks : The methods that every model of competing causes has.

    Examples
    --------
    Causes that tend to strike together leave the system a longer life than independent ones.

    >>> import cofail as cf
    >>> causes = {"wear": cf.Weibull(shape=3, scale=5000), "surge": cf.Exponential(rate=1e-4)}
    >>> for tau in (0, 0.5):
    ...     motor = cf.CopulaRisks(causes, copula="gumbel", tau=tau)
    ...     print(f"{motor.mean():.0f} {motor.probability('wear'):.3f}")
    3517 0.648
    3985 0.674
    """

    copula: Copula
    tau: float

    def __init__(self, causes: Mapping[Any, LifetimeLike], *, copula: Copula, tau: float) -> None:
        super().__init__(causes)
        if not 0 <= checks.real("tau", tau) < 1:
            raise ValueError(f"tau must be at least 0 and below 1, got {tau}")
        copula = checks.one_of("copula", copula, get_args(Copula))
        checks.store(self, copula=copula, tau=float(tau))

    def _outline(self, inner: Inner) -> Node:
        node = super()._outline(inner)
        group = Group(f"a {self.copula.title()} copula ties these causes, with τ = {self.tau:g}")
        return replace(node, parts=tuple(replace(cause, group=group) for cause in node.parts))

    def _independent(self, apart: Apart) -> Counterpart:
        causes = {name: apart(net) for name, net in self.causes.items()}
        return CompetingRisks(causes), "Causes keep their net lifetimes, but no copula ties them."

    def __repr__(self) -> str:
        return f"CopulaRisks({dict(self.causes)!r}, copula={self.copula!r}, tau={self.tau})"

    @property
    def _is_gumbel(self) -> bool:
        return self.copula == "gumbel" or self.tau == 0

    @property
    def _theta(self) -> float:
        return (1 if self._is_gumbel else 2 * self.tau) / (1 - self.tau)

    def _joined(self, nets: State) -> tuple[Array, Array]:
        """log of the system's cumulative hazard, and of its slope in each cause's own."""
        log_levels = np.clip(nets.log_cumulative_hazard, -1e290, 690)
        log_level, log_shares = (_gumbel if self._is_gumbel else _clayton)(log_levels, self._theta)
        log_level = np.where((nets.logcdf == -np.inf).all(axis=0), -np.inf, log_level)
        return np.where((nets.logsf == -np.inf).any(axis=0), np.inf, log_level), log_shares

    def _state(self, t: Array) -> State:
        nets = self._net_states(t)
        log_level, log_shares = self._joined(nets)
        return State.from_cumulative_hazard(log_level, logsumexp(nets.loghazard + log_shares))

    def _tie(self, nets: State) -> tuple[Array, Array, Array]:
        log_level, log_shares = self._joined(nets)
        logsf = -np.exp(log_level)
        log_weights = np.where(logsf == -np.inf, -np.inf, log_shares + (logsf - nets.logsf))
        return logsf, log_shares, log_weights

    def _landmarks(self) -> Array:
        return shared_landmarks(self._nets)

    def _norm(self, table: Array) -> Array:
        """How the copula joins cumulative hazards that are large."""
        if self._is_gumbel:
            return np.exp(logsumexp(self._theta * np.log(table)) / self._theta)
        return table.max(axis=0)

    def _limit_at_zero(self) -> Onset:
        theta = self._theta if self._is_gumbel else 1.0
        onsets = [net._limit_at_zero() for net in self._nets]
        raised = onset_of_failures(1, [Onset(power, theta * log) for power, log in onsets])
        return Onset(raised.power, raised.log_coefficient / theta)

    def _limit_at_infinity(self) -> Tail:
        return combine_tails([net._limit_at_infinity() for net in self._nets], self._norm)

    def _moment_limit(self) -> float:
        return float(self._norm(np.array([net._moment_limit() for net in self._nets])))

    def _cause_onset(self, row: int) -> Onset:
        own = self._nets[row]._limit_at_zero()
        if not self._is_gumbel or not 0 < own.power < math.inf:
            return own
        system, lag = self._limit_at_zero(), self._theta - 1
        power = own.power + lag * (own.power - system.power)
        log_share = lag * (own.log_coefficient - system.log_coefficient)
        return Onset(power, own.log_coefficient + log_share + np.log(own.power / power))

    def _cause_tail(self, row: int) -> Tail:
        tails = [net._limit_at_infinity() for net in self._nets]
        own = tails[row]
        if own.high == 0 or self.tau == 0:
            return own
        if all(tail.is_known for tail in tails):
            system = self._limit_at_infinity().hazard
            if self._is_gumbel and system < math.inf:
                return Tail.exactly(own.hazard * (own.hazard / system) ** (self._theta - 1))
            if own.hazard < system:
                return Tail.exactly(0.0)
            if tails.count(own) == 1:
                return own
        return Tail()

    def _keeps_pace(self, row: int) -> bool:
        return self._cause_tail(row).low > 0 or self._limit_at_infinity().low == math.inf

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
