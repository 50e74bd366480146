"""The minimal cut sets of a decision diagram, as a zero-suppressed diagram of their own."""

import heapq
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from cofail.solver.absorption import EMPTY_SET, NO_SETS, unabsorbed_sets
from cofail.solver.building import exported
from cofail.solver.diagram import NODE_BUDGET, Diagram, TooLargeError
from cofail.solver.managers import new_manager


class SetFamily:
    """A node holds the sets of its "up" branch, and those of its "down" branch with its event."""

    def __init__(self, diagram: Diagram, is_coherent: bool) -> None:
        minimal = _of_coherent if is_coherent else unabsorbed_sets
        self.sets = minimal(diagram) if diagram.levels else diagram

    def count(self) -> int:
        counts = self.sets.fold(np.array([0, 1], dtype=object), lambda _, low, high: low + high)
        return int(counts[self.sets.root])

    def largest(self) -> int:
        """The most events in any set."""
        sizes = self.sets.fold([-math.inf, 0.0], lambda _, low, high: np.maximum(low, high + 1))
        return int(max(sizes[self.sets.root], 0))


def cheapest_first(
    sets: Diagram, costs: Sequence[float]
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Each set with the sum of its events' finite ``costs``."""
    least = sets.fold([math.inf, 0.0], lambda i, low, high: np.minimum(low, costs[i] + high))
    branches = np.zeros((sets.size, 3), dtype=int)
    for level in sets.levels:
        branches[level.nodes] = np.transpose(np.broadcast_arrays(level.event, *level[2:]))
    waiting: list[tuple[float, float, int, tuple[int, ...]]] = []
    if sets.root != NO_SETS:
        waiting.append((least[sets.root], 0.0, sets.root, ()))
    while waiting:
        _, spent, node, chosen = heapq.heappop(waiting)
        # Follow the best branch to its end, and leave each other branch for later.
        while node != EMPTY_SET:
            event, low, high = branches[node].tolist()
            more = spent + costs[event]
            without = (spent + least.item(low), spent, low, chosen)
            best, other = sorted([without, (more + least.item(high), more, high, (*chosen, event))])
            if other[2] != NO_SETS:
                heapq.heappush(waiting, other)
            _, spent, node, chosen = best
        yield spent, chosen


def _of_coherent(diagram: Diagram) -> Diagram:
    """In a coherent system, a minimal set needs an event unless it is minimal without it too."""
    from oxidd.util import DDMemoryError
    from oxidd.zbdd import ZBDDManager

    events = [level.event for level in reversed(diagram.levels)]
    for capacity in sorted({min(20 * diagram.size + 100_000, NODE_BUDGET), NODE_BUDGET}):
        manager = new_manager(ZBDDManager, capacity, capacity // 3, len(events))
        with suppress(DDMemoryError):
            built = [manager.empty(), manager.base()]
            for height, level in enumerate(diagram.levels, start=1):
                event = manager.singleton(len(events) - height)
                for up, down in zip(level.if_up.tolist(), level.if_down.tolist(), strict=True):
                    built.append(event.make_node(built[down] - built[up], built[up]))
            return exported(manager, built[diagram.root], events)
    raise TooLargeError(f"its cut sets take more than {NODE_BUDGET:,} nodes")
