"""The share of a common cause in the failures of a tested unit that wears."""

from dataclasses import dataclass

import numpy as np

from cofail.blocks.unavailable import DownState
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import down_state
from cofail.systems.probability_share import ProbabilityShare


@dataclass(frozen=True)
class WearShare(ProbabilityShare):
    """Has ``share`` of the rate at which ``unit`` fails while it is up, whatever its age is then.

    So the shares that hit one member make up exactly its unit. Causes with ages of their own would
    not, since a new unit is new for all of its causes.
    """

    @quiet
    def _down_state(self, t: Array) -> DownState:
        whole = down_state(self.unit, t)
        # The logarithm of a chance near 1 has lost the digits of its complement.
        is_rare = whole.logdown < np.log(0.5)
        logup = self.share * np.where(is_rare, np.log1p(-np.exp(whole.logdown)), whole.logup)
        loghazard = np.log(self.share) + whole.logfrequency - whole.logup
        logfrequency = np.where(logup > -np.inf, loghazard + logup, -np.inf)
        return DownState(np.log(-np.expm1(logup)), logup, logfrequency)
