"""How a system is kept up, and so over what time it can be judged when no mission is given."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import Odds, OnDemand
from cofail.inputs import quantities
from cofail.inputs.text import InputError, keyword
from cofail.reporting.formats import amount, at_most, figure
from cofail.reports.assessment.measures import Measure
from cofail.reports.assessment.parameters import Schema
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.systems.hidden_frequency import is_detected
from cofail.systems.long_run import is_renewed, span_of
from cofail.systems.mission import mean_down
from cofail.systems.proof_tests.tested import Scheduled
from cofail.systems.repaired import Repaired
from cofail.systems.variants import changed, leaves

# No plant is run for longer. Missions with more tests of a unit take too long to search.
_LONGEST_YEARS, _MOST_TESTS, _MOST_TESTS_WITH_WEAR = 100, 120_000, 6000
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class Regime:
    system: Any
    params: Schema

    @cached_property
    def compiled(self) -> CompiledSystem:
        return compile_system(self.system)

    @cached_property
    def is_lifetime(self) -> bool:
        return not (isinstance(self.system, CompiledSystem) or contents(self.system).lifeless)

    @cached_property
    def _leaves(self) -> list[Any]:
        return [] if self.is_lifetime else [leaf.block for leaf in leaves(self.compiled)]

    @cached_property
    def tested(self) -> list[Scheduled]:
        return [x for x in self._leaves if isinstance(x, Scheduled) and x.schedule.coverage]

    @cached_property
    def intervals(self) -> list[float]:
        return sorted({block.schedule.interval for block in self.tested})

    @property
    def keeps_wear(self) -> bool:
        return any(block.schedule.keeps_wear for block in self.tested)

    @cached_property
    def _repairs(self) -> list[float]:
        return [x.repair for x in self._leaves if is_detected(x)]

    @property
    def has_hidden_and_detected(self) -> bool:
        """Whether the standard's PFH can differ from the failure frequency."""
        return bool(self.tested and self._repairs)

    @property
    def may_hide_upkeep(self) -> bool:
        """Whether the probability of some event is a formula of time, and no straight line."""
        try:
            for block in self._leaves:
                block._require_frequency()
        except ValueError:
            return True
        return False

    @property
    def fails_on_demand(self) -> bool:
        """Whether events of fixed probability can bring it down by themselves."""
        if self.is_fixed:
            return False
        blocks = [event.block for event in self.compiled.events]
        down = np.array([[x.probability if isinstance(x, OnDemand) else 0.0] for x in blocks])
        return bool(self.compiled.diagrams.folded.probability(down, 1 - down).any())

    @property
    def is_static(self) -> bool:
        return not self.is_lifetime and all(isinstance(x, OnDemand | Odds) for x in self._leaves)

    @property
    def has_band(self) -> bool:
        """A SIL band is for a mean over tests and repairs."""
        return bool(self.tested or self._repairs) and not (self._is_one_run or self.is_fixed)

    @property
    def is_fixed(self) -> bool:
        """Whether it is always up or always down, whatever its parts do."""
        return not self.is_lifetime and not self.compiled.diagrams.folded.levels

    @property
    def has_no_test_due(self) -> bool:
        """Whether the mission ends before any test that could find something."""
        due = (x or block.schedule.interval for block in self.tested for x in block.first_tests)
        return bool(self.tested) and (self.params.mission or math.inf) < min(due)

    @cached_property
    def _is_one_run(self) -> bool:
        """Whether parts run unattended through a mission in which upkeep plays next to no part."""
        mission = self.params.mission
        if not mission or all(contents(x).lifeless for x in self._leaves):
            return False
        if self.has_no_test_due and not self._repairs:
            return True
        if not mission <= self.year / 12:
            return False
        never = OnDemand(probability=0)
        unattended = changed(
            self.compiled, lambda e: never if isinstance(e.block, Scheduled | Repaired) else e.block
        )
        return mean_down(unattended, mission) > _NEARLY_ALL * mean_down(self.compiled, mission)

    @property
    def is_start_and_run(self) -> bool:
        return not (self.is_lifetime or self.is_static or self.has_band)

    @cached_property
    def has_long_run(self) -> bool:
        return self.has_band and is_renewed(self.compiled)

    def is_mission_open(self, measure: Measure) -> bool:
        return measure.needs_mission and not self.is_static and not self.params.mission

    @cached_property
    def usual(self) -> float:
        """The mission, or else a year, but no less than it takes for every part to be tested."""
        firsts = [first for block in self.tested for first in block.first_tests]
        return self.params.mission or max([self.params.mission_time, *self.intervals, *firsts])

    @cached_property
    def year(self) -> float:
        """nan if time is counted in something else, such as cycles."""
        try:
            return quantities.duration("1 year", self.params.time_unit)
        except InputError:
            return math.nan

    @property
    def shortest(self) -> float:
        """The shortest mission that could be meant."""
        cycle = max([self.year / 8760, *self.intervals, *(10 * x for x in self._repairs)])
        return min(self.params.mission_time, cycle)

    @property
    def plant_life(self) -> float:
        """The longest mission that could be meant."""
        return _LONGEST_YEARS * (self.usual if math.isnan(self.year) else self.year)

    @cached_property
    def horizon(self) -> float:
        """The longest mission that has to be tried."""
        longest = self.plant_life
        if self.has_long_run:  # After one cycle it only repeats itself.
            longest = min(longest, span_of(self.compiled, math.inf).end)
        for unit in (block.schedule for block in self.tested):
            most = _MOST_TESTS_WITH_WEAR if unit.keeps_wear else _MOST_TESTS
            # The search for a fit's limit would go through every mission hundreds of times.
            if longest > most * unit.interval or (unit.keeps_wear and self.params.block.sources):
                raise InputError(
                    f"with a test every {self.time(unit.interval)}, it would take too long to try "
                    f"every mission of up to {self.time(self.plant_life)}; set the one that you "
                    "mean, as in `mission: 10 years`"
                )
        return max(longest, self.usual)

    def over(self, mission: float) -> str:
        """The time that a mean is for, as plain text."""
        return f"over {self.time(mission)}" if mission < math.inf else "in the long run"

    def time(self, value: float, is_limit: bool = False) -> str:
        """As plain text. Many hours are also given in years. A limit is never rounded up."""
        unit, number = self.params.time_unit, at_most if is_limit else figure
        text = amount(number(value), unit)
        if keyword(unit).startswith("y") or not self.year <= value < math.inf:
            return text
        return f"{text} ({amount(number(value / self.year, 3), 'years')})"
