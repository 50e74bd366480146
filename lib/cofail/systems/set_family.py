"""The minimal cut sets of a decision diagram, as a zero-suppressed diagram of their own."""

import heapq
import math
import sys
from collections.abc import Iterator, Sequence

from cofail.systems.diagram import Diagram, TooLargeError

MOST_NODES = 6_000_000
_MOST_REMEMBERED, _MOST_STEPS = 12_000_000, 120_000_000
_NONE, _EMPTY_SET = 0, 1


class SetFamily:
    """A node holds the sets ``without`` its event, and those that are ``with_it`` added to it."""

    def __init__(self, diagram: Diagram) -> None:
        self.events = [-1, *(level.event for level in diagram.levels)]
        self.height, self.without, self.with_it = [0, 0], [0, 0], [0, 0]
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + 2 * len(self.events))
        try:
            self.root = self._minimal(diagram)
        finally:
            sys.setrecursionlimit(limit)

    def _minimal(self, diagram: Diagram) -> int:
        """Rauzy's recursion: a set needs an event only if it holds no set that does without."""
        height, without, with_it = self.height, self.without, self.with_it
        unique: list[dict[int, int]] = [{} for _ in self.events]
        known: dict[int, int] = {}
        forgotten = 0

        def node(level: int, low: int, high: int) -> int:
            if high == _NONE:
                return low
            found = unique[level].setdefault(low << 32 | high, len(height))
            if found == len(height):
                if found > MOST_NODES:
                    raise TooLargeError(f"its cut sets need more than {MOST_NODES:,} nodes")
                height.append(level)
                without.append(low)
                with_it.append(high)
            return found

        def unabsorbed(sets: int, others: int) -> int:
            """The ``sets`` that contain none of the ``others``."""
            nonlocal forgotten
            level = height[sets]
            while height[others] > level:
                others = without[others]
            if others == _NONE:
                return sets
            if others in (_EMPTY_SET, sets):
                return _NONE
            if (found := known.get(key := sets << 32 | others)) is not None:
                return found
            if height[others] < level:
                low, high = unabsorbed(without[sets], others), unabsorbed(with_it[sets], others)
            else:
                low = unabsorbed(without[sets], without[others])
                high = unabsorbed(unabsorbed(with_it[sets], with_it[others]), without[others])
            if len(known) > _MOST_REMEMBERED:
                if (forgotten := forgotten + len(known)) > _MOST_STEPS:
                    raise TooLargeError(f"its cut sets take more than {_MOST_STEPS:,} steps")
                known.clear()
            known[key] = found = node(level, low, high)
            return found

        minimal = [_NONE, _EMPTY_SET]
        for level, (_, _, if_up, if_down) in enumerate(diagram.levels, start=1):
            for up, down in zip(if_up.tolist(), if_down.tolist(), strict=True):
                minimal.append(node(level, minimal[up], unabsorbed(minimal[down], minimal[up])))
        result = minimal[diagram.root]
        known.clear()  # the recursive function holds these in a cycle
        unique.clear()
        return result

    def count(self) -> int:
        counts = [0, 1]
        for low, high in zip(self.without[2:], self.with_it[2:], strict=True):
            counts.append(counts[low] + counts[high])
        return counts[self.root]

    def cheapest_first(self, costs: Sequence[float]) -> Iterator[tuple[float, tuple[int, ...]]]:
        """Each set with the sum of its events' finite ``costs``."""
        least = [math.inf, 0.0]
        for level, low, high in zip(
            self.height[2:], self.without[2:], self.with_it[2:], strict=True
        ):
            least.append(min(least[low], costs[self.events[level]] + least[high]))
        waiting: list[tuple[float, float, int, tuple[int, ...]]] = []
        if self.root != _NONE:
            waiting.append((least[self.root], 0.0, self.root, ()))
        while waiting:
            _, spent, node, chosen = heapq.heappop(waiting)
            # Follow the best branch to its end, and leave each other branch for later.
            while node != _EMPTY_SET:
                event = self.events[self.height[node]]
                low, high, more = self.without[node], self.with_it[node], spent + costs[event]
                best, other = sorted(
                    [
                        (spent + least[low], spent, low, chosen),
                        (more + least[high], more, high, (*chosen, event)),
                    ]
                )
                if other[2] != _NONE:
                    heapq.heappush(waiting, other)
                _, spent, node, chosen = best
            yield spent, chosen
