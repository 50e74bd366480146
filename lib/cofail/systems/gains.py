"""What a perfect part would take from a system's unavailability, at every time at once.

Parts are named as in `importance`.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cofail.models.part_groups import EventGroup
from cofail.numerics.arrays import Array, blocks, quiet
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.solver.diagram import Diagram
from cofail.solver.fixed_events import listed
from cofail.systems.proof_tests.left_down import LeftDown

_MOST_VALUES_AT_ONCE = 1_000_000


class PerfectParts:
    """Each result has a row for each of ``names``, and a column for each time.

    ``note`` is None, or says why the rows of some certain events are nan.
    """

    def __init__(self, system: Any) -> None:
        self.compiled = compiled = compile_system(system, "importance")
        self._alone: dict[str, int] = {}
        # A common failure that tests find unit by unit is spread over several events.
        self._spread: dict[str, list[int]] = defaultdict(list)
        for row, event in enumerate(compiled.events):
            if isinstance(event.block, LeftDown) and event.group:
                names, is_one = event.group.names, len(event.block.failures.causes) == 1
                name = f"common failures of {', '.join(names)}" + f" ({event.mode})" * bool(
                    event.mode
                )
                if is_one and isinstance(event.group, EventGroup):
                    name = event.group.event_name(range(len(names)), event.mode)
                self._spread[name].append(row)
            elif event.name:
                self._alone[event.name] = row
        self._held = {switch.member.name: switch.force_up for switch in compiled.switches}
        self.names = [*self._alone, *self._held, *self._spread]
        # An impossible event is perfect already, and so needs no diagram of its own.
        certain = [row for row, is_down in compiled.left_out.items() if is_down]
        self._certain = {row: compiled.diagrams.one_by_one.get(row) for row in certain}
        unknown = [compiled.events[row].name for row, own in self._certain.items() if not own]
        self.note = (
            f"The gain is missing for {listed(unknown)}, because the system is too large to "
            "evaluate exactly with such an event reversed."
            if unknown
            else None
        )

    def removed(self, t: Array, weights: Array, of_frequency: bool = False) -> pd.Series:
        """The weighted sum over the times."""
        total = np.zeros(len(self.names))
        for part in blocks(len(t), _MOST_VALUES_AT_ONCE // len(self.compiled.events)):
            total += self.at(t[part], of_frequency) @ weights[part]
        return pd.Series(total, pd.Index(self.names, name="part"))

    @quiet
    def at(self, t: Array, of_frequency: bool = False) -> Array:
        down, up, rates = np.exp(self.compiled.event_states(t))
        if not of_frequency:
            return self._removed(down, up)
        # A frequency is the slope of the unavailability as each event gains at its own frequency.
        step = 1e-30 / np.maximum(rates.max(axis=0), 1e-200)
        return self._removed(down + 1j * step * rates, up - 1j * step * rates).imag / step

    def _removed(self, down: Array, up: Array) -> Array:
        diagram = self.compiled.diagram
        result = np.empty((len(self.names), down.shape[1]), down.dtype)
        for part in diagram.columns(down.shape[1]):
            fails, works = down[:, part], up[:, part]
            birnbaum = diagram.birnbaum(fails, works)
            for row, own in self._certain.items():
                # The product is nan in the imaginary part too.
                birnbaum[row] = _birnbaum(own, fails, works, row) if own else np.nan * fails[row]
            rows = [
                *(fails * birnbaum)[[*self._alone.values()]],
                *-birnbaum[[*self._held.values()]],
            ]
            for events in self._spread.values():
                rows.append(_without(self.compiled, fails, works, events))
            result[:, part] = np.reshape(rows, (-1, fails.shape[1]))
        return result


def _birnbaum(diagram: Diagram, down: Array, up: Array, event: int) -> Array:
    parts = diagram.columns(down.shape[1])
    return np.concatenate([diagram.birnbaum(down[:, part], up[:, part])[event] for part in parts])


def _without(system: CompiledSystem, down: Array, up: Array, events: list[int]) -> Array:
    never, always = down.copy(), up.copy()
    never[events], always[events] = 0, 1
    chance, root = system.diagram._chances, system.diagram.root
    return chance(down, up, True)[root] - chance(never, always, True)[root]
