"""The computations that competing causes share with the lifetimes of each cause."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cofail.blocks.composite import Smooth
from cofail.blocks.lifetime import Lifetime
from cofail.models.incidences import Incidences
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import State


@dataclass(frozen=True, init=False, repr=False)
class RisksCore(Smooth):
    """A subclass states how its causes are tied. As a lifetime, it is the system."""

    _causes: tuple[tuple[Hashable, Lifetime], ...]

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
        return weighted(nets, self._tie(nets)[2])

    def _density(self, row: int, t: Array) -> tuple[Array, Array, State]:
        densities, weights, nets = self._densities(t)
        return densities[row], weights[row], State(*(field[row] for field in nets))

    @cached_property
    def _incidences(self) -> Incidences:
        return Incidences(self, self._densities)


def weighted(net: State, log_weight: Array) -> tuple[Array, Array, State]:
    return np.where(log_weight == -np.inf, -np.inf, net.logpdf + log_weight), log_weight, net
