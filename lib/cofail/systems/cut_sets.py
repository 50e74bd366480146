"""The likeliest minimal cut sets, and how many there are, without listing them all."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict

import numpy as np
import pandas as pd

from cofail.blocks.scipy_block import BlockLike
from cofail.models.part_groups import CountGroup, LoadGroup
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import CompiledSystem, checked_times, compile_system
from cofail.solver.diagram import TooLargeError
from cofail.solver.fixed_events import listed
from cofail.systems.tied_sets import cheapest_sets, partners

MOST_LISTED = 1_000_000
_MOST_PASSED_OVER = 300_000
# Stands in for -log 0, so that sets that cannot occur still come in an order.
_IMPOSSIBLE = 1e6


def count_cut_sets(system: BlockLike) -> int:
    """The exact number of a system's minimal cut sets, found without listing them.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.

    Returns
    -------
    int
        How many sets `cut_sets` could list.

    Raises
    ------
    TooLargeError
        If the sets cannot all be found, as where events of probability 0 or 1 switch off a very
        large branch.

    Examples
    --------
    >>> import cofail as cf
    >>> cf.count_cut_sets(cf.KOutOfN(k=20, n=40, unit=cf.OnDemand(probability=0.1)))
    131282408400
    """
    compiled = compile_system(system, "cut sets")
    if compiled.cut_set_note:
        names = [compiled.events[event].name for event in compiled.diagrams.fixed]
        raise TooLargeError(
            f"its cut sets cannot all be counted with the {listed(names)}. `cut_sets` lists and "
            "counts those that are left once such events are settled"
        )
    return compiled.minimal_sets.count()


@quiet
def cut_sets(system: BlockLike, t: float, most: int = 100) -> pd.DataFrame:
    """The likeliest minimal cut sets of a system.

    A cut set is a set of parts whose failure fails the system. It is minimal if none of them can be
    left out. Under gates that negate, a set leaves out the parts that have to work.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    t : float
        The time at which the sets are ranked, in the unit of the system's rates.
    most : int, default 100
        How many sets to list, up to a million.

    Returns
    -------
    DataFrame
        A row for each set, the likeliest first. ``parts`` are named as in `importance`, ``order``
        is their number, and ``probability`` is the chance that they are all down.
        ``attrs["count"]`` is the number of all sets. If events of probability 0 or 1 make the
        system too large, both are exact for the system in which certain events have occurred and
        impossible ones cannot, and ``attrs["note"]`` says so.

    Examples
    --------
    >>> import cofail as cf
    >>> bus = cf.Part("bus", cf.OnDemand(probability=0.001))
    >>> a, b = (cf.Part(name, cf.OnDemand(probability=0.02)) for name in ("pump A", "pump B"))
    >>> plant = cf.Parallel(cf.Series(bus, a), cf.Series(bus, b))
    >>> cf.cut_sets(plant, 0)
                  parts  order  probability
    0            (bus,)      1       0.0010
    1  (pump A, pump B)      2       0.0004
    """
    time = checked_times(checks.real("t", t)).reshape(1)
    most = checks.whole("most", most, 1, MOST_LISTED)
    compiled = compile_system(system, "cut sets")
    rows = [
        (tuple(sorted(str(compiled.events[i].name) for i in events)), len(events), math.exp(-cost))
        for cost, events in _likeliest(compiled, _Costs(compiled, time), most)
    ]
    rows.sort(key=lambda row: (-float(f"{row[2]:.12e}"), row[1], row[0]))
    table = pd.DataFrame(rows, columns=["parts", "order", "probability"])
    table.attrs["count"] = compiled.minimal_sets.count()
    if compiled.cut_set_note:
        table.attrs["note"] = compiled.cut_set_note
    return table


class _Costs:
    """-log P(all of a set are down). The ``bounds`` of its events never add up to more."""

    def __init__(self, compiled: CompiledSystem, t: Array) -> None:
        self._alone = np.minimum(-compiled.event_states(t).logdown[:, 0], _IMPOSSIBLE).tolist()
        self._group_of = [id(event.group) for event in compiled.events]
        self._partners = partners(compiled)
        # By group, the cost of 2, 3, ... given members together.
        self._together: dict[int, Array] = {}
        for group in compiled.groups:
            if isinstance(group, LoadGroup):
                logs = group.model.logcdf(t)
            elif isinstance(group, CountGroup):
                logs = np.log([patterns[-1] for patterns in group.pattern_probabilities()[2:]])
            else:
                continue
            self._together[id(group)] = np.minimum(-logs, _IMPOSSIBLE)
        self.bounds = [
            min([cost, *(x / j for j, x in enumerate(self._together.get(group, ()), start=2))])
            for cost, group in zip(self._alone, self._group_of, strict=True)
        ]

    def added(self, event: int, before: int) -> float:
        """What an event adds to a set that has ``before`` others of its group."""
        if not before:
            return self._alone[event]
        costs = self._together[self._group_of[event]]
        earlier = costs[before - 2] if before > 1 else self._alone[self._partners[event]]
        return float(costs[before - 1] - earlier)

    def exact(self, events: tuple[int, ...]) -> float:
        by_group = defaultdict(list)
        for event in events:
            by_group[self._group_of[event]].append(self._alone[event])
        return math.fsum(
            self._together[group][len(costs) - 2]
            if group in self._together and len(costs) > 1
            else math.fsum(costs)
            for group, costs in by_group.items()
        )


def _likeliest(
    compiled: CompiledSystem, costs: _Costs, most: int
) -> list[tuple[float, tuple[int, ...]]]:
    kept: list[tuple[float, tuple[int, ...]]] = []
    for seen, (bound, events) in enumerate(cheapest_sets(compiled, costs.added, costs.bounds)):
        if seen >= most and bound + 1e-12 * (10 + bound) >= min(-kept[0][0], _IMPOSSIBLE):
            break
        if seen > most + _MOST_PASSED_OVER:
            raise TooLargeError(
                "too many of its cut sets, through its groups, could be the likeliest"
            )
        (heapq.heappush if seen < most else heapq.heappushpop)(kept, (-costs.exact(events), events))
    return [(-log, events) for log, events in kept]
