"""Several causes, of which the first to strike ends the system's life."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from cofail.drawing.outline import Inner, Node, renamed
from cofail.models.cause_lifetimes import ApparentNet, Crude
from cofail.models.composite import Composed, Smooth
from cofail.models.incidences import Incidences
from cofail.models.lifetime import Lifetime
from cofail.models.scipy_block import LifetimeLike, as_lifetime
from cofail.models.sharing import require_independent
from cofail.models.structures import Series
from cofail.numerics import checks
from cofail.numerics.arrays import Array, FloatOrArray, quiet
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import State
from cofail.numerics.quadrature import log_integrals

# The names under which stored pickles look for these classes.
_ApparentNet, _Crude = ApparentNet, Crude


@dataclass(frozen=True, init=False, repr=False)
class Risks(Smooth):
    """What can be said of competing causes, independent or not. As a lifetime, the system."""

    _causes: tuple[tuple[Hashable, Lifetime], ...]

    def __init__(self, causes: Mapping[Any, LifetimeLike]) -> None:
        if not isinstance(causes, Mapping):
            raise TypeError(f"causes must map each cause's name to a lifetime, got {causes!r}")
        if not causes:
            raise ValueError("causes must name at least one cause, got none")
        checked = tuple((k, as_lifetime(v, f"causes[{k!r}]")) for k, v in causes.items())
        require_independent("the blocks of the causes", (block for _, block in checked))
        checks.store(self, _causes=checked)

    def _outline(self, inner: Inner) -> Node:
        causes = tuple(renamed(inner(net), str(name)) for name, net in self._causes)
        return Node(parts=causes, k=len(causes))

    @abstractmethod
    def _tie(self, nets: State) -> tuple[Array, Array, Array]:
        """From the causes' own states, with a row for each, three logarithms.

        They are the system's sf; each cause-specific hazard over the cause's own hazard; and the
        chance that no other cause has struck, given that this one strikes now.
        """

    @abstractmethod
    def _cause_onset(self, row: int) -> Onset:
        """Of the integral of a cause-specific hazard."""

    @abstractmethod
    def _cause_tail(self, row: int) -> Tail:
        """The limit of a cause-specific hazard."""

    @abstractmethod
    def _keeps_pace(self, row: int) -> bool:
        """Whether a cause's crude hazard is known to end as the system's does."""

    @property
    def causes(self) -> Mapping[Any, Lifetime]:
        return MappingProxyType(self._by_name)

    def net(self, cause: Hashable) -> Lifetime:
        """The lifetime if this were the only cause."""
        return self._nets[self._row(cause)]

    def crude(self, cause: Hashable) -> Lifetime:
        """The system's lifetime, given that this cause is the one that ends it."""
        self._row(cause)
        return self._crude[cause]

    @quiet
    def probability(self, cause: Hashable) -> float:
        """The probability that this cause is the one that ends the system's life."""
        row = self._row(cause)
        return min(float(np.exp(self._incidences.log_shares[row])), 1.0)

    @overload
    def incidence(self, cause: Hashable, t: float) -> float: ...
    @overload
    def incidence(self, cause: Hashable, t: ArrayLike) -> Array: ...
    def incidence(self, cause: Hashable, t: ArrayLike) -> FloatOrArray:
        """The probability of having failed from this cause by ``t``."""
        row, share = self._row(cause), self.probability(cause)
        return self._evaluate(
            t, lambda t: np.minimum(np.exp(self._incidences.log_by(t)[row]), share), 0.0, share
        )

    @overload
    def cause_specific_hazard(self, cause: Hashable, t: float) -> float: ...
    @overload
    def cause_specific_hazard(self, cause: Hashable, t: ArrayLike) -> Array: ...
    def cause_specific_hazard(self, cause: Hashable, t: ArrayLike) -> FloatOrArray:
        """The rate of failure from this cause among all survivors: not the crude hazard."""
        row = self._row(cause)
        return self._rate(
            self._warn_if_unresolved(t),
            lambda t: self._log_cause_hazard(row, t),
            lambda: self._cause_onset(row),
            lambda: self._cause_tail(row),
        )

    def apparent_net(self, cause: Hashable) -> Lifetime:
        """The net lifetime that field data suggest if the causes are taken to be independent."""
        self._row(cause)
        return ApparentNet(self, cause)

    @overload
    def peterson_bounds(self, cause: Hashable, t: float) -> tuple[float, float]: ...
    @overload
    def peterson_bounds(self, cause: Hashable, t: ArrayLike) -> tuple[Array, Array]: ...
    def peterson_bounds(self, cause: Hashable, t: ArrayLike) -> tuple[FloatOrArray, FloatOrArray]:
        """The least and greatest net survival that times and causes of failure allow."""
        return self.sf(t), 1 - self.incidence(cause, t)

    def _row(self, cause: Hashable) -> int:
        if isinstance(cause, Hashable) and cause in self._rows:
            return self._rows[cause]
        return self._rows[checks.one_of("cause", cause, self._rows)]

    @cached_property
    def _rows(self) -> dict[Any, int]:
        return {name: row for row, (name, _) in enumerate(self._causes)}

    @cached_property
    def _by_name(self) -> dict[Any, Lifetime]:
        return dict(self._causes)

    @cached_property
    def _nets(self) -> list[Lifetime]:
        return [net for _, net in self._causes]

    def _parts(self) -> Sequence[Lifetime]:
        return self._nets

    def _net_states(self, t: Array) -> State:
        return State.stack([net._state(t) for net in self._nets])

    def _log_cause_hazard(self, row: int, t: Array) -> Array:
        nets = self._net_states(t)
        return nets.loghazard[row] + self._tie(nets)[1][row]

    def _densities(self, t: Array) -> tuple[Array, Array, State]:
        """Each cause's log density of failures, as `Weighted` takes it."""
        nets = self._net_states(t)
        return _weighted(nets, self._tie(nets)[2])

    def _density(self, row: int, t: Array) -> tuple[Array, Array, State]:
        densities, weights, nets = self._densities(t)
        return densities[row], weights[row], State(*(field[row] for field in nets))

    @cached_property
    def _incidences(self) -> Incidences:
        return Incidences(self, self._densities)

    @cached_property
    def _crude(self) -> dict[Any, Crude]:
        return {cause: Crude(self, cause) for cause in self._rows}


class CompetingRisks(Risks, Composed):
    """Independent causes, each any lifetime.

    >>> from cofail import Exponential
    >>> risks = CompetingRisks({"A": Exponential(rate=3), "B": Exponential(rate=1)})
    >>> print(f"{risks.probability('A'):.6f} {risks.crude('A').mean():.6f}")
    0.750000 0.250000
    """

    def __repr__(self) -> str:
        return f"CompetingRisks({dict(self.causes)!r})"

    def without(self, cause: Hashable) -> CompetingRisks:
        """The system with one cause designed out."""
        self._row(cause)
        return CompetingRisks({name: net for name, net in self._causes if name != cause})

    @quiet
    def mean_without(self, cause: Hashable) -> float:
        """``without(cause).mean()``, at a cost that all causes share; inf for the only cause."""
        return float(self._means_without[self._row(cause)])

    @cached_property
    def _means_without(self) -> Array:
        return np.exp(log_integrals(lambda t: self._tie(self._net_states(t))[2], self._knots))

    def apparent_net(self, cause: Hashable) -> Lifetime:
        return self._nets[self._row(cause)]

    def _compose(self) -> Lifetime:
        return Series(*self._nets)

    def _tie(self, nets: State) -> tuple[Array, Array, Array]:
        # Summed from both sides, as taking one term from the total could cancel.
        others = np.zeros_like(nets.logsf)
        others[1:] = np.cumsum(nets.logsf[:-1], axis=0)
        others[:-1] += np.cumsum(nets.logsf[:0:-1], axis=0)[::-1]
        return others[0] + nets.logsf[0], np.zeros_like(others), others

    def _density(self, row: int, t: Array) -> tuple[Array, Array, State]:
        if len(self._nets) == 1:
            return super()._density(row, t)
        # As one structure, which remembers its values if the causes are many.
        if row not in self._others:
            self._others[row] = Series(*self._nets[:row], *self._nets[row + 1 :])
        return _weighted(self._nets[row]._state(t), self._others[row]._state(t).logsf)

    @cached_property
    def _others(self) -> dict[int, Lifetime]:
        return {}

    def _log_cause_hazard(self, row: int, t: Array) -> Array:
        return self._nets[row]._state(t).loghazard

    def _cause_onset(self, row: int) -> Onset:
        return self._nets[row]._limit_at_zero()

    def _cause_tail(self, row: int) -> Tail:
        return self._nets[row]._limit_at_infinity()

    def _keeps_pace(self, row: int) -> bool:
        return self._cause_tail(row).is_known


def _weighted(net: State, log_weight: Array) -> tuple[Array, Array, State]:
    return np.where(log_weight == -np.inf, -np.inf, net.logpdf + log_weight), log_weight, net
