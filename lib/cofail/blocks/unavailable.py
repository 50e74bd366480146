"""Blocks that have an unavailability but no lifetime."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cofail.blocks.element import Element, Single
from cofail.drawing.outline import Inner, Node
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet


class DownState(NamedTuple):
    """A block at some times, in logarithms."""

    logdown: Array
    logup: Array
    logfrequency: Array  # failures per unit of time: P(up) times the hazard of a block that is up


class Unavailable(Element, ABC):
    """The base of the blocks that have an unavailability but no lifetime.

    Such a block is up or down at each time, and may come back after it has failed. Its
    unavailability is the probability that it is down at a time. `OnDemand`, `Tested` and `Repaired`
    are of this kind.

    Every one is immutable, and can stand in any structure or be named with `Part`. It has no ``sf``
    or ``mean``, and a system that holds it refuses those with a TypeError. Pass the block, or that
    system, to these functions instead:

    - `unavailability` gives the probability of being down at a time, and `average_unavailability`
      its mean over a mission.
    - `failure_frequency` gives the failures per unit of time, and `average_failure_frequency` their
      mean over a mission.
    - `importance` and `cut_sets` show which parts matter most.

    See Also
    --------
    Lifetime : The base of the blocks that fail once and stay failed.

    Notes
    -----
    To write a block of your own, subclass this class and define ``_down_state(t)``. It takes a flat
    array of finite times, 0 or more. It returns a ``DownState`` that holds the logarithms of
    P(down), of P(up) and of the failures per unit of time. If those jump or bend, also define
    ``_break_times(horizon)`` to return the times at which they do.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> print(isinstance(valve, cf.Unavailable), f"{cf.unavailability(valve, 4380):.4f}")
    True 0.0217

    This is a block of one's own, which is in a steady state: it is down 1% of the time, and fails
    once in 10,000 hours.

    >>> import numpy as np
    >>> from cofail.blocks.unavailable import DownState
    >>> class Grid(cf.Unavailable):
    ...     def _down_state(self, t):
    ...         return DownState(*(np.full(t.shape, np.log(x)) for x in (0.01, 0.99, 1e-4)))
    >>> print(f"{cf.unavailability(cf.Series(Grid(), valve), 4380):.4f}")
    0.0314
    """

    # Whether it comes of a common failure, even where it holds only one member down.
    _is_common = False

    @abstractmethod
    def _down_state(self, t: Array) -> DownState:
        """At a flat, non-empty array of finite times, 0 or more."""

    def _break_times(self, horizon: float) -> Array:
        """The times up to ``horizon`` at which the unavailability may jump or bend."""
        return np.empty(0)

    def _common_event(
        self, share: float, members: tuple[int, ...], names: tuple[str, ...], **options: Any
    ) -> Any:
        """The block that has ``share`` of this one's failures, and fails ``members`` together.

        ``members`` are positions in ``names``. ``options`` are the extra arguments that were given
        to `common_cause_parts`.
        """
        raise TypeError(f"{self!r} cannot be split among common causes")


@dataclass(frozen=True, kw_only=True)
class OnDemand(Single, Unavailable):
    """A block that is down with the same probability whenever it is called on.

    Use it for what does not depend on time, such as an engine that fails to start or an operator
    who fails to act. It has no lifetime, so a system that holds it refuses ``sf`` and ``mean``. Use
    `unavailability` for such a system.

    Parameters
    ----------
    probability : float
        The probability of failure on a demand, from 0 to 1.

    See Also
    --------
    Tested : A unit whose failures build up unseen between tests.

    Examples
    --------
    Each of two generators must start, and then run for 24 hours.

    >>> import cofail as cf
    >>> generator = cf.Series(cf.OnDemand(probability=0.02), cf.Exponential(rate=1e-3))
    >>> print(f"{cf.unavailability(cf.Parallel(generator, generator), 24):.5f}")
    0.00187
    """

    probability: float

    def __post_init__(self) -> None:
        checks.store(self, probability=checks.probability("probability", self.probability))

    def _outline(self, inner: Inner) -> Node:
        return Node(note="on demand", like=repr(self))

    @quiet
    def _down_state(self, t: Array) -> DownState:
        chance = np.full(t.shape, self.probability)
        return DownState(np.log(chance), np.log1p(-chance), np.full(t.shape, -np.inf))

    def _common_event(
        self, share: float, members: tuple[int, ...], names: tuple[str, ...], **options: Any
    ) -> OnDemand:
        refuse_options(self, options)
        return OnDemand(probability=share * self.probability)


def refuse_options(unit: Any, options: dict[str, Any]) -> None:
    if options:
        raise TypeError(f"{', '.join(options)} does not apply to the unit {unit!r}")


@dataclass(frozen=True)
class Odds(Single, Unavailable):
    """A fixed chance, given so that it is accurate near 1 too."""

    down: float
    up: float

    @quiet
    def _down_state(self, t: Array) -> DownState:
        shares = np.array([self.down, self.up, 0.0]) / (self.down + self.up)
        return DownState(*np.log(shares)[:, None].repeat(len(t), axis=1))
