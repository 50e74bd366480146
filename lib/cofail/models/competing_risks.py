"""Several causes, of which the first to strike ends the system's life."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cofail.models.lifetime import Composed, Lifetime
from cofail.models.scipy_block import as_lifetime
from cofail.models.structures import Series
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.density_tail import upper_tail
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.logspace import LOG_HALF, State, log1mexp
from cofail.numerics.quadrature import log_integral, log_integral_to


@dataclass(frozen=True, init=False, repr=False)
class Risks(Lifetime):
    """What can be said of competing causes, independent or not. As a lifetime, the system."""

    _causes: tuple[tuple[Hashable, Lifetime], ...]

    def __init__(self, causes: Mapping[Any, Any]) -> None:
        if not isinstance(causes, Mapping):
            raise TypeError(f"causes must map each cause's name to a lifetime, got {causes!r}")
        if not causes:
            raise ValueError("causes must name at least one cause, got none")
        checked = tuple((k, as_lifetime(v, f"causes[{k!r}]")) for k, v in causes.items())
        checks.store(self, _causes=checked)

    @abstractmethod
    def _log_cause_hazard(self, cause: Any, t: Array) -> tuple[Array, Array]:
        """log of the cause-specific hazard, and log sf of the system."""

    @property
    def causes(self) -> Mapping[Any, Lifetime]:
        return MappingProxyType(dict(self._causes))

    def net(self, cause: Any) -> Lifetime:
        """The lifetime if this were the only cause."""
        return self.causes[self._known(cause)]

    def crude(self, cause: Any) -> Lifetime:
        """The system's lifetime, given that this cause is the one that ends it."""
        return self._crude[self._known(cause)]

    @quiet
    def probability(self, cause: Any) -> float:
        """The probability that this cause is the one that ends the system's life."""
        return min(float(np.exp(self._crude[self._known(cause)].log_probability)), 1.0)

    def incidence(self, cause: Any, t: ArrayLike) -> Any:
        """The probability of having failed from this cause by ``t``."""
        share = self.probability(cause)
        return share * (self.crude(cause).cdf(t) if share else self.cdf(t))

    def cause_specific_hazard(self, cause: Any, t: ArrayLike) -> Any:
        """The rate of failure from this cause among all survivors: not the crude hazard."""
        self._known(cause)
        return self._rate(t, lambda t: self._log_cause_hazard(cause, t)[0])

    def apparent_net(self, cause: Any) -> Lifetime:
        """The net lifetime that field data suggest if the causes are taken to be independent."""
        return _ApparentNet(self, self._known(cause))

    def peterson_bounds(self, cause: Any, t: ArrayLike) -> tuple[Any, Any]:
        """The least and greatest net survival that times and causes of failure allow."""
        return self.sf(t), 1 - self.incidence(cause, t)

    def _known(self, cause: Any) -> Any:
        return checks.one_of("cause", cause, self.causes)

    @cached_property
    def _crude(self) -> dict[Any, "_Crude"]:
        return {cause: _Crude(self, cause) for cause in self.causes}


class CompetingRisks(Risks, Composed):
    """Independent causes, each any lifetime.

    >>> from cofail import Exponential
    >>> risks = CompetingRisks({"A": Exponential(rate=3), "B": Exponential(rate=1)})
    >>> print(f"{risks.probability('A'):.6f} {risks.crude('A').mean():.6f}")
    0.750000 0.250000
    """

    def __repr__(self) -> str:
        return f"CompetingRisks({dict(self.causes)!r})"

    def without(self, cause: Any) -> "CompetingRisks":
        """The system with one cause designed out."""
        self._known(cause)
        return CompetingRisks({name: net for name, net in self._causes if name != cause})

    def _compose(self) -> Lifetime:
        return Series(*self.causes.values())

    def _log_cause_hazard(self, cause: Any, t: Array) -> tuple[Array, Array]:
        states = {name: net._state(t) for name, net in self._causes}
        return states[cause].loghazard, np.sum([s.logsf for s in states.values()], axis=0)


@dataclass(frozen=True)
class _OfCause(Lifetime):
    risks: Risks
    cause: Any

    def _landmarks(self) -> Array:
        return self.risks._knots


class _Crude(_OfCause):
    def __repr__(self) -> str:
        return f"{self.risks!r}.crude({self.cause!r})"

    def _log_density(self, t: Array) -> Array:
        loghazard, logsf = self.risks._log_cause_hazard(self.cause, t)
        return np.where(logsf == -np.inf, -np.inf, loghazard + logsf)

    @cached_property
    def log_probability(self) -> float:
        total = log_integral(self._log_density, self._knots)
        if total > 1e-6:
            raise ConvergenceError(
                f"the density of cause {self.cause!r} is too singular to integrate"
            )
        return total

    def _logpdf(self, t: Array) -> Array:
        if self.log_probability == -np.inf:
            raise ValueError(f"cause {self.cause!r} is never first, so it has no crude lifetime")
        return self._log_density(t) - self.log_probability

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
        return State.from_tail(log_tail, is_sf, np.where(t < self.support()[1], loghazard, np.inf))

    def _mean(self) -> float:
        return np.exp(log_integral(lambda t: self._logpdf(t) + np.log(t), self._knots))

    def support(self) -> tuple[float, float]:
        return self.risks.causes[self.cause].support()[0], self.risks.support()[1]


class _ApparentNet(_OfCause):
    def __repr__(self) -> str:
        return f"{self.risks!r}.apparent_net({self.cause!r})"

    def _log_hazard(self, t: Array) -> Array:
        return self.risks._log_cause_hazard(self.cause, t)[0]

    def _state(self, t: Array) -> State:
        log_cumulative = log_integral_to(self._log_hazard, t, self._knots)
        return State.from_cumulative_hazard(log_cumulative, self._log_hazard(t))
