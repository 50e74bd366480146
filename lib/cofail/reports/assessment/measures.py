"""The figures that a target can apply to. Each is higher where the system is worse."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cofail.blocks.sharing import contents
from cofail.models.analyses.maintenance import MEASURES, one_rate
from cofail.numerics.arrays import Array
from cofail.solver.compiled import CompiledSystem, compile_system, unavailability
from cofail.systems.hidden_frequency import counting_hidden
from cofail.systems.mission import mean_down, mean_frequency
from cofail.systems.peak import peak

MEAN, FREQUENCY, LONG_RUN_RATE = "mean", "frequency", MEASURES[0]
# The chance of being down at the worst moment of the mission, and that at its end.
PROBABILITY, AT_END = "probability", "at end"
# The failures over the time in which the system is up. One that is down cannot fail again.
UP_TIME = "up_time"
# The failures whose last one is hidden: the PFH of a plant that a detected failure trips.
HIDDEN = "hidden"
# The ways to count the failures of a system with tests, repairs or demands.
COUNTINGS = (FREQUENCY, UP_TIME, HIDDEN)


@dataclass(frozen=True)
class Measure:
    """``name`` is one of those above, or a rate of `failure_rates` under overhauls."""

    name: str
    interval: float | None = None

    @property
    def is_mean(self) -> bool:
        return self.name in (MEAN, FREQUENCY, UP_TIME, HIDDEN)

    @property
    def is_frequency(self) -> bool:
        return self.name in (FREQUENCY, UP_TIME, HIDDEN)

    def counted(self, system: CompiledSystem) -> CompiledSystem:
        """With a frequency of just the failures that this measure counts."""
        return counting_hidden(system) if self.name == HIDDEN else system

    @property
    def needs_mission(self) -> bool:
        return self.name not in MEASURES or not (self.name == LONG_RUN_RATE or self.interval)

    def __call__(self, system: Any, mission: float) -> float:
        if self.name == UP_TIME:
            up = 1 - Measure(MEAN)(system, mission)
            return Measure(FREQUENCY)(system, mission) / up if up else math.inf
        if self.is_mean:
            mean = mean_down if self.name == MEAN else mean_frequency
            return mean(self.counted(compile_system(system)), mission)
        if self.name == AT_END:
            return float(unavailability(system, mission))
        if self.name == PROBABILITY and contents(system).lifeless:
            return peak(compile_system(system), mission).unavailability
        if self.name == PROBABILITY:
            return float(self.probability(system, np.array(mission)))
        if self.name == LONG_RUN_RATE and not self.interval:
            return 1 / system.mean()
        return one_rate(system, self.interval or mission, self.name)

    def probability(self, system: Any, mission: Array) -> Any:
        """Of a lifetime: that it fails at some time in the mission."""
        if not self.interval:
            return system.cdf(mission)
        whole, rest = np.divmod(mission, self.interval)
        with np.errstate(divide="ignore"):  # The cdf is known further into the tail than logsf is.
            per_interval = max(np.log1p(-system.cdf(self.interval)), -1e300)
            return -np.expm1(whole * per_interval + np.log1p(-system.cdf(rest)))
