"""A block that is down with a fixed share of another's probability."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, OnDemand, Unavailable
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import break_times, down_state


def probability_share(unit: Any, share: float) -> Any:
    if isinstance(unit, OnDemand):
        return OnDemand(probability=share * unit.probability)
    if isinstance(unit, ProbabilityShare):  # Whatever looks for tests looks one level down.
        unit, share = unit.unit, unit.share * share
    return unit if share == 1 else ProbabilityShare(unit, share)


@dataclass(frozen=True)
class ProbabilityShare(Single, Unavailable):
    """How Open-PSA splits a common-cause group: by probability, where we split by hazard."""

    unit: Any
    share: float

    @quiet
    def _down_state(self, t: Array) -> DownState:
        whole, log_share = down_state(self.unit, t), np.log(self.share)
        logup = np.logaddexp(np.log1p(-self.share), log_share + whole.logup)
        return DownState(log_share + whole.logdown, logup, log_share + whole.logfrequency)

    def _require_frequency(self) -> None:
        self.unit._require_frequency()

    def _break_times(self, horizon: float) -> Array:
        return break_times(self.unit, horizon)
