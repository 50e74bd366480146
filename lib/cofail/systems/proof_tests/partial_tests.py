"""Failures that a partial test finds, and that the full proof test therefore finds too."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.numerics.arrays import Array
from cofail.numerics.piecewise import SAME_TIME
from cofail.solver.compiled import CompiledSystem
from cofail.solver.logic import Event
from cofail.systems.proof_tests.tested import Scheduled, Tested
from cofail.systems.variants import changed, leaves


@dataclass(frozen=True, repr=False, kw_only=True)
class PartlyTested(Tested):
    """Has a constant hazard. ``proof`` is the interval and the first time of the full tests.

    As a common event it fails ``members`` parts, whose partial tests are at the same times.
    """

    proof: tuple[float, float] | None = None
    members: int = 1

    @property
    def first_tests(self) -> tuple[float, ...]:
        return super().first_tests * self.members

    @property
    def cycles(self) -> set[tuple[float, float]]:
        return super().cycles | ({self.proof} if self.proof else set())

    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> "PartlyTested":
        return self._but(interval=interval, first=first_tests[0])

    def beside(self, interval: float, first_tests: Sequence[float]) -> "PartlyTested":
        """With these full tests. Staggered ones are given no credit for a common failure."""
        firsts = {first or interval for first in first_tests}
        return self._but(proof=(interval, *firsts) if len(firsts) == 1 else None)

    def _but(self, **changes: Any) -> "PartlyTested":
        kept = ("interval", "first", "repair", "proof", "members")
        return PartlyTested(self.unit, **{name: getattr(self, name) for name in kept} | changes)

    def untested(self) -> Any:
        if self.proof is None:
            return self.unit
        return Tested(self.unit, interval=self.proof[0], first=self.proof[1], repair=self.repair)

    def _renewals(self, horizon: float) -> Array:
        own = super()._renewals(horizon)
        if self.proof is None:
            return own
        times = np.union1d(own, self.untested()._renewals(horizon))
        # A full test on the day of a partial one differs from it by rounding at most.
        return times[np.diff(times, prepend=-math.inf) > SAME_TIME * times]


def proof_tests(system: CompiledSystem) -> dict[Hashable, Event]:
    """The events of full tests, under the `place` that their partial tests have too."""
    return {
        place(leaf): leaf
        for leaf in leaves(system)
        if leaf.mode == "hidden" and isinstance(leaf.block, Scheduled)
    }


def place(event: Event) -> Hashable:
    return event.within, id(event.group), event.members, event.is_common


def following_proof_tests(system: CompiledSystem, before: CompiledSystem) -> CompiledSystem:
    """``system`` is ``before`` with other tests, which its partly tested failures then follow."""
    if not any(isinstance(leaf.block, PartlyTested) for leaf in leaves(system)):
        return system
    were, are = proof_tests(before), proof_tests(system)

    def following(event: Event) -> Any:
        if not isinstance(block := event.block, PartlyTested) or place(event) not in were:
            return block
        if (full := are.get(place(event))) is None:
            return block._but(proof=None)
        return block.beside(full.block.schedule.interval, full.block.first_tests)

    return changed(system, following)
