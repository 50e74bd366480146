"""Cut sets in order of cost, where what a member costs depends on how many partners are with it.

Each node of the family of sets is split by how many members of each unfinished group lie on the
way to it. Every branch then has one cost, and the cheapest sets are the shortest paths.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cofail.models.part_groups import CountGroup, LoadGroup
from cofail.solver.compiled import CompiledSystem
from cofail.solver.diagram import Diagram, Level
from cofail.solver.set_family import cheapest_first

_MOST_NODES = 1_000_000
# A node of the family, and the group of each member chosen so far whose group goes on below it.
_Place = tuple[int, tuple[int, ...]]


def partners(system: CompiledSystem) -> dict[int, int]:
    """For each event whose chance depends on others of its group, one of those."""
    groups = defaultdict(list)
    for number, event in enumerate(system.events):
        if isinstance(event.group, CountGroup | LoadGroup):
            groups[id(event.group)].append(number)
    tied = (own for own in groups.values() if len(own) > 1)
    return {event: own[i - 1] for own in tied for i, event in enumerate(own)}


def cheapest_sets(
    system: CompiledSystem, added: Callable[[int, int], float], bounds: Sequence[float]
) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Each minimal cut set, with the sum of ``added(event, its partners before it)``.

    Where the groups are too entangled for that, it is the sum of the events' ``bounds``.
    """
    sets = system.minimal_sets.sets
    groups = {event: id(system.events[event].group) for event in partners(system)}
    if not groups or not sets.levels or not (split := _split(sets, groups)):
        yield from cheapest_first(sets, bounds)
        return
    sets, steps = split
    for cost, chosen in cheapest_first(sets, [added(*step) for step in steps]):
        yield cost, tuple(steps[i][0] for i in chosen)


def _split(sets: Diagram, groups: dict[int, int]) -> tuple[Diagram, list[tuple[int, int]]] | None:
    """The same sets, over steps: an event, and how many of its group come before it."""
    if sets.size > _MOST_NODES:
        return None
    heights = np.repeat(np.arange(-1, len(sets.levels)), [2, *(len(x.if_up) for x in sets.levels)])
    last = {groups.get(x.event): height for height, x in reversed(list(enumerate(sets.levels)))}
    numbers: dict[_Place, int] = {(0, ()): 0, (1, ()): 1}
    waiting: dict[int, list[_Place]] = defaultdict(list)

    def number(node: int, chosen: tuple[int, ...]) -> int:
        height = heights.item(node)
        place = node, tuple(group for group in chosen if last[group] <= height)
        if place not in numbers:
            numbers[place] = len(numbers)
            waiting[height].append(place)
        return numbers[place]

    root, rows = number(sets.root, ()), defaultdict(list)
    for height, (event, nodes, if_up, if_down) in reversed(list(enumerate(sets.levels))):
        own = [groups[event]] if event in groups else []
        for node, chosen in waiting.pop(height, ()):
            without = number(if_up.item(node - nodes.start), chosen)
            with_it = number(if_down.item(node - nodes.start), tuple(sorted([*chosen, *own])))
            step = event, chosen.count(groups.get(event))
            rows[step].append((numbers[node, chosen], without, with_it))
        if len(numbers) > _MOST_NODES:
            return None

    steps, levels, size = list(rows)[::-1], [], 2
    final = np.arange(len(numbers))
    for index, step in enumerate(steps):
        found, lows, highs = np.transpose(rows[step])
        final[found] = size + np.arange(len(found))
        levels.append(
            Level(index, slice(size, size := size + len(found)), final[lows], final[highs])
        )
    return Diagram(tuple(levels), int(final[root])), steps
