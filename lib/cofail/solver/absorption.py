"""Minimal cut sets under not and xor gates, where a set must be held against all its subsets."""

import sys

import numpy as np

from cofail.solver.diagram import Diagram, TooLargeError

NO_SETS, EMPTY_SET = 0, 1
MOST_NODES, MOST_STEPS = 6_000_000, 60_000_000
_MOST_REMEMBERED = 12_000_000


def unabsorbed_sets(diagram: Diagram) -> Diagram:
    """Rauzy's recursion: a set needs an event only if it holds no set that does without it."""
    height, without, with_it = [0, 0], [0, 0], [0, 0]
    unique: list[dict[int, int]] = [{} for _ in range(len(diagram.levels) + 1)]
    known: dict[int, int] = {}
    forgotten = 0

    def node(level: int, low: int, high: int) -> int:
        if high == NO_SETS:
            return low
        found = unique[level].setdefault(low << 32 | high, len(height))
        if found == len(height):
            if found > MOST_NODES:
                raise TooLargeError(f"its cut sets take more than {MOST_NODES:,} nodes")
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
        if others == NO_SETS:
            return sets
        if others in (EMPTY_SET, sets):
            return NO_SETS
        if (found := known.get(key := sets << 32 | others)) is not None:
            return found
        if height[others] < level:
            low, high = unabsorbed(without[sets], others), unabsorbed(with_it[sets], others)
        else:
            low = unabsorbed(without[sets], without[others])
            high = unabsorbed(unabsorbed(with_it[sets], with_it[others]), without[others])
        if len(known) > _MOST_REMEMBERED:
            if (forgotten := forgotten + len(known)) > MOST_STEPS:
                raise TooLargeError(f"its cut sets take more than {MOST_STEPS:,} steps")
            known.clear()
        known[key] = found = node(level, low, high)
        return found

    minimal, limit = [NO_SETS, EMPTY_SET], sys.getrecursionlimit()
    sys.setrecursionlimit(limit + len(unique))
    try:
        for level, (_, _, if_up, if_down) in enumerate(diagram.levels, start=1):
            for up, down in zip(if_up.tolist(), if_down.tolist(), strict=True):
                minimal.append(node(level, minimal[up], unabsorbed(minimal[down], minimal[up])))
    finally:
        sys.setrecursionlimit(limit)
        known.clear()  # the recursive function holds these in a cycle
        unique.clear()
    if (root := minimal[diagram.root]) in (NO_SETS, EMPTY_SET):
        return Diagram.constant(root == EMPTY_SET)
    order = np.argsort(height, kind="stable")
    place, nodes = np.argsort(order), order[2:]
    events = np.array([level.event for level in diagram.levels])[np.take(height, nodes) - 1]
    sets = Diagram.from_nodes(events, place[without][nodes], place[with_it][nodes])
    return Diagram(sets.levels, int(place[root]))
