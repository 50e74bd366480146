"""Bases for the lifetimes that are made of other lifetimes."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lifetime_core import Accuracy
from cofail.numerics.arrays import Array
from cofail.numerics.knots import thinned_union
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import State


class Smooth(Lifetime):
    """A lifetime that has no kinks, and no error of a grid, but those of its `_parts`."""

    def _parts(self) -> Sequence[Lifetime]:
        return ()

    def _kink_times(self) -> Array:
        return self._inherited[0]

    def _grid_accuracy(self) -> Accuracy:
        return self._inherited[1]

    @cached_property
    def _inherited(self) -> tuple[Array, Accuracy]:
        if not (parts := self._parts()):
            return np.empty(0), Accuracy()
        if len(parts) == 1:
            return parts[0]._kink_times(), parts[0]._grid_accuracy()
        errors, ends, chances = zip(*(part._grid_accuracy() for part in parts), strict=True)
        kinks = np.unique(np.concatenate([part._kink_times() for part in parts]))
        return kinks, Accuracy(sum(errors), min(ends), sum(chances))


class Composed(Smooth):
    """A lifetime that equals another, built from simpler ones."""

    @abstractmethod
    def _compose(self) -> Lifetime: ...

    @cached_property
    def _equivalent(self) -> Lifetime:
        return self._compose()

    def _state(self, t: Array) -> State:
        return self._equivalent._state(t)

    def _landmarks(self) -> Array:
        return self._equivalent._hints

    def _parts(self) -> Sequence[Lifetime]:
        return (self._equivalent,)

    def _mean(self) -> float:
        return self._equivalent._mean()

    def _raw_moment(self, order: int) -> float:
        return self._equivalent._raw_moment(order)

    def _variance(self) -> float:
        return self._equivalent._variance()

    def _moment_limit(self) -> float:
        return self._equivalent._moment_limit()

    def _limit_at_zero(self) -> Onset:
        return self._equivalent._limit_at_zero()

    def _limit_at_infinity(self) -> Tail:
        return self._equivalent._limit_at_infinity()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._equivalent._sample(count, rng)

    def support(self) -> tuple[float, float]:
        return self._equivalent.support()


def shared_landmarks(parts: Iterable[Lifetime]) -> Array:
    """The hints of several lifetimes together, thinned where they crowd each other."""
    return thinned_union([part._hints for part in parts])
