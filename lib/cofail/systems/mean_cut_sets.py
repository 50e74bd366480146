"""The minimal cut sets that give most of a mean over a mission."""

import heapq
import math
from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cofail.models.part_groups import CountGroup, LoadGroup
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import CompiledSystem, compile_system, down_state
from cofail.solver.diagram import TooLargeError
from cofail.systems.tied_sets import cheapest_sets, partners

# Values of events at times, for the sets that are examined and not listed.
_MOST_WORK, _FEWEST_PASSED_OVER = 2e8, 200
_IMPOSSIBLE = 1e6


@quiet
def mean_cut_sets(
    system: Any, t: Array, weights: Array, most: int = 100, of_frequency: bool = False
) -> pd.DataFrame:
    """As `cut_sets`, with each probability a weighted mean over the times ``t``.

    With ``of_frequency`` they go by a further column, how often each set comes about.
    Where very many are nearly alike, it lists only those that no other can be above.
    """
    compiled = compile_system(system, "cut sets")
    means = _Means(compiled, t, weights, of_frequency)
    kept: list[tuple[float, float, tuple[int, ...]]] = []
    work = 0
    for seen, (cost, events) in enumerate(cheapest_sets(compiled, means.added, means.bounds)):
        # No set that is still to come scores more.
        ceiling = math.exp(min(-cost, 700)) / (1 + 1e-9)
        if seen >= most and ceiling <= kept[0][0]:
            break
        work += len(events) * (len(t) + 2000)
        if work > _MOST_WORK and seen > most + _FEWEST_PASSED_OVER:
            kept = [entry for entry in kept if entry[0] >= ceiling]
            if not kept:
                raise TooLargeError("too many of its cut sets could be the likeliest")
            break
        chance, frequency = means.of(events)
        entry = (means.pace * frequency if of_frequency else chance, chance, events)
        (heapq.heappush if seen < most else heapq.heappushpop)(kept, entry)
    rows = [
        (tuple(sorted(str(compiled.events[i].name) for i in events)), len(events), chance, score)
        for score, chance, events in kept
    ]
    rows.sort(key=lambda row: (-float(f"{row[3]:.9e}"), row[1], row[0]))
    table = pd.DataFrame(rows, columns=["parts", "order", "probability", "frequency"])
    table["frequency"] /= means.pace or 1.0
    table = table if of_frequency else table.drop(columns="frequency")
    table.attrs["count"] = compiled.minimal_sets.count()
    if compiled.cut_set_note:
        table.attrs["note"] = compiled.cut_set_note
    return table


class _Means:
    """A set scores its mean probability, or its mean frequency times ``pace``, a typical outage."""

    def __init__(
        self, system: CompiledSystem, t: Array, weights: Array, of_frequency: bool
    ) -> None:
        self._system, self._weights = system, weights
        self._alone = lru_cache(max(20_000_000 // len(t), 64))(
            lambda row: np.exp(down_state(system.blocks[row], t)[::2])
        )
        # By group, the chance and the frequency of 2, 3, ... given members being down together.
        self._together: dict[int, list[Array]] = {}
        for group in system.groups:
            if isinstance(group, LoadGroup):
                self._together[id(group)] = [np.exp(down_state(group.model, t)[::2])]
            elif isinstance(group, CountGroup):
                patterns = group.pattern_probabilities()[2:]
                self._together[id(group)] = [np.array([[x[-1]], [0.0]]) for x in patterns]
        self.pace = 0.0
        if of_frequency and (frequency := system.frequency(t) @ weights):
            self.pace = float(system.unavailability(t) @ weights / frequency) or 1.0
        self._order, self._partners = max(system.minimal_sets.largest(), 1), partners(system)
        self.bounds = self._bounds()

    def _cost(self, factor: Array) -> float:
        """By Hölder's inequality, no set scores above the product of such norms of its factors."""
        if not (peak := factor.max()):
            return _IMPOSSIBLE
        norm = peak * ((factor / peak) ** self._order @ self._weights) ** (1 / self._order)
        return -math.log(norm) if norm else _IMPOSSIBLE

    def added(self, event: int, before: int) -> float:
        """-log of an event's factor in a set that has ``before`` others of its group."""
        if event not in self._partners:
            return self.bounds[event]
        first = self._alone(int(self._system.rows[self._partners[event] if before else event]))
        states = [
            np.array([[1.0], [0.0]]),
            first,
            *self._together[id(self._system.events[event].group)],
        ]
        earlier, now = (down + self.pace * rate for down, rate in states[before : before + 2])
        return self._cost(np.where(earlier > 0, now / earlier, np.zeros(len(self._weights))))

    def _bounds(self) -> list[float]:
        """-log of a factor for each event that holds whichever of its partners are in the set."""
        costs = []
        for event, row in zip(self._system.events, self._system.rows.tolist(), strict=True):
            states = [self._alone(row), *self._together.get(id(event.group), ())]
            factor = np.zeros(len(self._weights))
            for count, (down, frequency) in enumerate(states, start=1):
                factor = np.maximum(factor, (down + self.pace * frequency) ** (1 / count))
            costs.append(self._cost(factor))
        return costs

    def of(self, events: tuple[int, ...]) -> tuple[float, float]:
        by_group = defaultdict(list)
        for event in events:
            by_group[id(self._system.events[event].group)].append(self._system.rows[event])
        down, frequency = np.ones(len(self._weights)), np.zeros(len(self._weights))
        for group, rows in by_group.items():
            is_tied = group in self._together and len(rows) > 1
            for own, rate in (
                [self._together[group][len(rows) - 2]] if is_tied else map(self._alone, rows)
            ):
                down, frequency = down * own, frequency * own + down * rate
        return float(down @ self._weights), float(frequency @ self._weights)
