"""Blocks that have an unavailability but no lifetime."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cofail.drawing.outline import Inner, Node
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet


class DownState(NamedTuple):
    """A block at some times, in logarithms."""

    logdown: Array
    logup: Array
    logfrequency: Array  # failures per unit of time: P(up) times the hazard of a block that is up


class Unavailable(ABC):
    """An immutable block that is up or down at each time, and may come back."""

    # Whether it comes of a common failure, even where it holds only one member down.
    _is_common = False

    @abstractmethod
    def _down_state(self, t: Array) -> DownState:
        """At a flat, non-empty array of finite times, 0 or more."""

    def _break_times(self, horizon: float) -> Array:
        """The times up to ``horizon`` at which the unavailability may jump or bend."""
        return np.empty(0)

    def _outline(self, inner: Inner) -> Node:
        """How it is drawn. ``inner`` gives the node of a block within it."""
        return Node(stand_in=type(self).__name__, like=repr(self))

    def _common_event(
        self, share: float, members: tuple[int, ...], names: tuple[str, ...], **options: Any
    ) -> Any:
        """The block that has ``share`` of this one's failures, and fails ``members`` together.

        ``members`` are positions in ``names``. ``options`` are the extra arguments that were given
        to `common_cause_parts`.
        """
        raise TypeError(f"{self!r} cannot be split among common causes")


@dataclass(frozen=True, kw_only=True)
class OnDemand(Unavailable):
    """Is down with the same ``probability`` whenever it is called on."""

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
