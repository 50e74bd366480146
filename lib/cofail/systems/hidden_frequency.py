"""The failures of a system whose last failure is a hidden one."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cofail.blocks.unavailable import DownState
from cofail.numerics.arrays import Array
from cofail.solver.compiled import CompiledSystem
from cofail.solver.logic import Event
from cofail.systems.repaired import Repaired
from cofail.systems.variants import changed, leaves


@dataclass(frozen=True, kw_only=True, repr=False)
class Uncounted(Repaired):
    """Is down as often as ever, but a failure of the system that it completes is not counted."""

    def _down_state(self, t: Array) -> DownState:
        return super()._down_state(t)._replace(logfrequency=np.full(t.shape, -np.inf))


def is_detected(block: Any) -> bool:
    """A failure that is never repaired may never have been seen, and so counts as hidden."""
    return isinstance(block, Repaired) and block.repair < math.inf


def counting_hidden(system: CompiledSystem) -> CompiledSystem:
    """The same system, with a frequency that leaves out those completed by a detected failure."""

    def uncounted(event: Event) -> Any:
        return Uncounted(**asdict(event.block)) if is_detected(event.block) else event.block

    return changed(system, uncounted)


def counts_all(system: CompiledSystem) -> bool:
    return not any(isinstance(leaf.block, Uncounted) for leaf in leaves(system))
