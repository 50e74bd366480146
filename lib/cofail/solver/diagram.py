"""A binary decision diagram as arrays, and the probabilities that follow from it."""

import decimal
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, blocks

# With what is needed to build and to evaluate them, this many nodes fit in 4 GB.
NODE_BUDGET = 24_000_000
_MOST_VALUES_AT_ONCE = 1_000_000
# A difference this much smaller than its terms has kept only ten digits, give or take.
_MOST_CANCELLED = 1e5
_DIGITS = (60, 360)


class TooLargeError(ValueError):
    """A structure cannot be evaluated exactly within the budget, so no number is returned.

    The budget is 24 million nodes of a decision diagram, or 2 million states of a network. Evaluate
    independent subsystems apart, or share fewer parts. It is a ``ValueError``.

    Examples
    --------
    >>> import cofail as cf
    >>> def chance_or_none(system, t):
    ...     try:
    ...         return float(cf.unavailability(system, t))
    ...     except cf.TooLargeError:
    ...         return None
    >>> chance_or_none(cf.OnDemand(probability=0.5), 0)
    0.5
    """

    def __str__(self) -> str:
        return (
            f"this structure is too large to evaluate exactly: {self.args[0]}. Nothing is "
            "approximated; evaluate its independent subsystems apart, or share fewer parts"
        )


class Level(NamedTuple):
    """The ``nodes`` that ask about one event, and where each leads if it is up or down."""

    event: int
    nodes: slice
    if_up: Array
    if_down: Array


class Sensitivity(NamedTuple):
    """P(system down) with one event held down or up, and the difference; a row for each event."""

    if_down: Array
    if_up: Array
    birnbaum: Array


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node 0 is the system up, and node 1 the system down. ``levels`` run from the bottom up.

    Probabilities come with a row for each event and a column for each time. Up and down are given
    apart, and only positive terms are added, so that small values keep their relative accuracy.
    """

    levels: tuple[Level, ...]
    root: int

    @classmethod
    def constant(cls, is_down: bool) -> "Diagram":
        return cls((), int(is_down))

    @classmethod
    def from_nodes(cls, events: Array, if_up: Array, if_down: Array) -> "Diagram":
        edges = [0, *(np.flatnonzero(np.diff(events)) + 1).tolist(), len(events)]
        levels = tuple(
            Level(int(events[a]), slice(a + 2, b + 2), if_up[a:b].copy(), if_down[a:b].copy())
            for a, b in itertools.pairwise(edges)
        )
        return cls(levels, len(events) + 1)

    @property
    def size(self) -> int:
        return self.levels[-1].nodes.stop if self.levels else 2

    def columns(self, count: int) -> Iterator[slice]:
        """As many columns at a time as fit in memory."""
        return blocks(count, _MOST_VALUES_AT_ONCE // self.size)

    def fold(self, ends: Any, step: Callable[[int, Array, Array], Any]) -> Array:
        """Each node's value, from ``step(event, the values if up, the values if down)``."""
        first = np.asarray(ends)
        values = np.empty((self.size, *first.shape[1:]), first.dtype)
        values[:2] = first
        for event, nodes, if_up, if_down in self.levels:
            values[nodes] = step(event, values.take(if_up, axis=0), values.take(if_down, axis=0))
        return values

    def probability(self, down: Array, up: Array, of_down: bool = True) -> Array:
        result = np.empty(down.shape[1])
        for part in self.columns(len(result)):
            result[part] = self._chances(down[:, part], up[:, part], of_down)[self.root]
        return np.minimum(result, 1.0)

    def _chances(self, down: Array, up: Array, of_down: bool) -> Array:
        """A `fold` that works in place, since most of the time at many columns is spent here."""
        values = np.empty((self.size, down.shape[1]), down.dtype)
        values[:2] = [[int(not of_down)], [int(of_down)]]
        for event, nodes, if_up, if_down in self.levels:
            below, here = values[: nodes.start], values[nodes]
            below.take(if_up, axis=0, out=here, mode="clip")  # any other check costs a copy
            here *= up[event]
            rest = below.take(if_down, axis=0)
            rest *= down[event]
            here += rest
        return values

    def sensitivity(
        self, down: Array, up: Array, wanted: Any = ..., weights: Array | None = None
    ) -> Sensitivity:
        """For all events in one pass. Columns in which digits cancel are redone with more digits.

        Only the differences in the ``wanted`` rows have to be accurate, or with ``weights`` their
        weighted sum.
        """
        result = np.empty((3, *down.shape))
        for part in self.columns(down.shape[1]):
            *result[:, :, part], scale = self._sweep(down[:, part], up[:, part], weights is None)
            columns, gained = np.arange(part.start, part.stop), 1.0
            for digits in _DIGITS:
                kept, lost = np.abs(result[2][:, columns]), scale * gained
                if weights is not None:
                    kept, lost = ((x * weights[:, columns]).sum(0)[None] for x in (kept, lost))
                is_rough = (lost > _MOST_CANCELLED * kept)[wanted].any(axis=0)
                if not is_rough.any():
                    break
                columns, scale = columns[is_rough], scale[:, is_rough]
                result[2][:, columns] = self._precisely(down[:, columns], up[:, columns], digits)
                gained = 10.0 ** (16 - digits)
        return Sensitivity(*result)

    def birnbaum(self, down: Array, up: Array) -> Array:
        """In double precision, which is enough beside the system's own probability."""
        return self._sweep(down, up, conditionals=False)[2]

    def _precisely(self, down: Array, up: Array, digits: int) -> Array:
        with decimal.localcontext(decimal.Context(prec=digits)) as context:
            smaller: Any = np.frompyfunc(context.create_decimal_from_float, 1, 1)(
                np.minimum(down, up)
            )
            exact = (
                np.where(down < up, smaller, 1 - smaller),
                np.where(down < up, 1 - smaller, smaller),
            )
            return self._sweep(*exact, conditionals=False)[2].astype(float)

    def _sweep(self, down: Array, up: Array, conditionals: bool) -> tuple[Array, ...]:
        """The three sensitivities, and the size of the terms whose difference the last one is."""
        fails = self._chances(down, up, of_down=True)
        works = None if down.dtype == object else self._chances(down, up, of_down=False)
        reach = np.zeros_like(fails)
        reach[self.root] = 1
        held_down, held_up, birnbaum, scale = np.zeros((4, *down.shape), down.dtype)
        held_down[:] = held_up[:] = fails[self.root]
        # What passes down to each level without meeting a node of the levels between.
        heights = np.repeat(np.arange(len(self.levels) + 1), [2, *(len(x[2]) for x in self.levels)])
        passing = np.zeros((len(self.levels) + 1, down.shape[1]))
        for height in range(len(self.levels), 0, -1):
            event, nodes, if_up, if_down = self.levels[height - 1]
            here, worse, better = reach[nodes], fails[if_down], fails[if_up]
            if conditionals:
                bypass = passing[:height].sum(axis=0)
                held_down[event] = bypass + (here * worse).sum(axis=0)
                held_up[event] = bypass + (here * better).sum(axis=0)
                np.add.at(passing, heights[if_down], here * worse * down[event])
                np.add.at(passing, heights[if_up], here * better * up[event])
            if works is not None:
                is_likely = worse + better > 1
                worse = np.where(is_likely, works[if_up], worse)
                better = np.where(is_likely, works[if_down], better)
                scale[event] = (here * (worse + better)).sum(axis=0)
            birnbaum[event] = (here * (worse - better)).sum(axis=0)
            np.add.at(reach, if_down, here * down[event])
            np.add.at(reach, if_up, here * up[event])
        return held_down, held_up, birnbaum, scale
