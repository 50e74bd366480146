"""A compiled system with other blocks at its events, so that its diagram is built only once."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import DownState, Unavailable
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.solver.logic import Event
from cofail.systems.probability_share import ProbabilityShare


@dataclass(frozen=True, eq=False, repr=False)
class Subsystem(Single, Unavailable):
    """A compiled ``system`` as one event of a larger one."""

    system: CompiledSystem

    @quiet
    def _down_state(self, t: Array) -> DownState:
        system = self.system
        return DownState(
            *np.log([system.unavailability(t), system.availability(t), system.frequency(t)])
        )

    def _break_times(self, horizon: float) -> Array:
        return self.system.break_times(horizon)


def subsystem_of(block: Any) -> CompiledSystem | None:
    """The inside of an event that is a structure with no lifetime, such as a named train."""
    if isinstance(block, Subsystem):
        return block.system
    if isinstance(block, Unavailable) or not contents(block).lifeless:
        return None
    return compile_system(block)


def leaves(system: CompiledSystem) -> Iterator[Event]:
    """The events, with those inside a subsystem in its place and under its name.

    An event that is a share of a unit's probability comes with the whole unit.
    """
    for event in system.events:
        if isinstance(event.block, ProbabilityShare):
            event = event._replace(block=event.block.unit)
        if (inner := subsystem_of(event.block)) is None:
            yield event
        else:
            yield from (_inside(event, leaf) for leaf in leaves(inner))


def _inside(subsystem: Event, leaf: Event) -> Event:
    return leaf._replace(name=subsystem.name, within=subsystem.name)


def with_blocks(system: CompiledSystem, blocks: list[Any]) -> CompiledSystem:
    """``blocks`` has one for each event."""
    variant = copy.copy(system)
    pairs = zip(system.events, blocks, strict=True)
    variant.events = [event._replace(block=block) for event, block in pairs]
    variant.diagrams = system.diagrams.for_events(variant.events)
    if variant.diagrams is not system.diagrams:
        vars(variant).pop("_sets_and_note", None)
    variant.blocks = list({id(block): block for block in blocks}.values())
    rows = {id(block): row for row, block in enumerate(variant.blocks)}
    variant.rows = np.array([rows[id(block)] for block in blocks], dtype=int)
    return variant


def changed(system: CompiledSystem, change: Callable[[Event], Any]) -> CompiledSystem:
    """With the block that ``change`` gives for each of the `leaves`."""

    def block_of(event: Event) -> Any:
        if isinstance(event.block, ProbabilityShare):
            return replace(event.block, unit=change(event._replace(block=event.block.unit)))
        if (inner := subsystem_of(event.block)) is None:
            return change(event)
        return Subsystem(changed(inner, lambda leaf: change(_inside(event, leaf))))

    return with_blocks(system, list(map(block_of, system.events)))


def part_names(event: Event) -> tuple[str, ...]:
    """The parts that an event fails, or whose tests it follows.

    Where a part has several kinds of test, each name says which.
    """
    kind = f" ({event.mode})" * (event.mode not in ("", "hidden"))
    if event.within:
        return (event.within + kind,)
    if event.group is not None and getattr(event.block, "_is_common", False):
        return tuple(name + kind for name in event.group.names)
    if event.group is not None and event.members:
        return tuple(event.group.names[i] + kind for i in event.members)
    return (event.name or "",)
