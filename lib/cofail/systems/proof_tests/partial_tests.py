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
from cofail.systems.proof_tests.tested import Proofs, Scheduled, Tested
from cofail.systems.variants import changed, leaves

# The modes of the events of `Channels` that tests find.
PROOF, PARTIAL = "hidden", "partial test"


@dataclass(frozen=True, repr=False, kw_only=True)
class PartlyTested(Tested):
    """Has a constant hazard, and is also found by the next of its ``proofs``.

    As a common event it fails ``members`` parts, whose partial tests are at the same times.
    """

    proofs: Proofs | None = None
    members: int = 1

    @property
    def first_tests(self) -> tuple[float, ...]:
        return super().first_tests * self.members

    @property
    def cycles(self) -> set[tuple[float, float]]:
        interval, firsts = self.proofs or (0.0, ())
        return super().cycles | {(interval, first) for first in firsts}

    def rescheduled(self, interval: float, first_tests: Sequence[float]) -> Tested:
        return self._with(interval=interval, first=first_tests[0])

    def _beside(self, proofs: Proofs | None) -> Tested:
        return self._with(proofs=proofs)

    def _with(self, others: Sequence[float] | None = None, **changes: Any) -> Tested:
        kept = ("unit", "interval", "first", "repair", "proofs", "members")
        return PartlyTested(**{name: getattr(self, name) for name in kept} | changes)

    def untested(self) -> Any:
        if self.proofs is None:
            return self.unit
        return Tested(self.unit, interval=self.interval, repair=self.repair).rescheduled(
            *self.proofs
        )

    def _renewals(self, horizon: float) -> Array:
        own = super()._renewals(horizon)
        if self.proofs is None:
            return own
        times = np.union1d(own, self.untested()._renewals(horizon))
        # A full test on the day of a partial one differs from it by rounding at most.
        return times[np.diff(times, prepend=-math.inf) > SAME_TIME * times]


def is_partial(event: Event) -> bool:
    return event.mode == PARTIAL and isinstance(event.block, Scheduled)


def proof_tests(system: CompiledSystem) -> dict[Hashable, Event]:
    """The events of full tests, under the `place` that their partial tests have too."""
    return {
        place(leaf): leaf
        for leaf in leaves(system)
        if leaf.mode == PROOF and isinstance(leaf.block, Scheduled)
    }


def place(event: Event) -> Hashable:
    return event.within, id(event.group), event.members, event.is_common


def following_proof_tests(system: CompiledSystem, before: CompiledSystem) -> CompiledSystem:
    """``system`` is ``before`` with other tests, which its partly tested failures then follow."""
    if not any(map(is_partial, leaves(system))):
        return system
    were, are = proof_tests(before), proof_tests(system)

    def following(event: Event) -> Any:
        if not is_partial(event) or place(event) not in were:
            return event.block
        full = are.get(place(event))
        return event.block._beside(
            full and Proofs(full.block.schedule.interval, full.block.first_tests)
        )

    return changed(system, following)
