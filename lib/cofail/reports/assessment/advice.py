"""What other tests would do for a protection system: longer intervals, and staggering."""

import math
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.importance import labelled
from cofail.reports.assessment.judging import Case, Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.open_choices import groups_with_open_tests, without_extra_tests
from cofail.systems.compiled import CompiledSystem, compile_system
from cofail.systems.mission import mean_down
from cofail.systems.proof_interval import ProofInterval, longest_by_kind
from cofail.systems.schedules import ProofTest, tests_of, with_first_tests
from cofail.systems.staggering import Staggering, staggering_of

# A plan has to save this share of the mean to be worth a mention.
WORTHWHILE = 0.005


def longest_or_why(
    system: CompiledSystem, mission: float, target: float, interval: float | None = None
) -> ProofInterval | str:
    try:
        return longest_by_kind(system, mission, target, interval)
    except (ValueError, ConvergenceError) as error:
        return str(error)


def _reach(found: ProofInterval | str) -> float:
    """An answer that is not known promises nothing, and one that is unreachable less still."""
    return 0.0 if isinstance(found, str) else -1.0 if math.isnan(found.interval) else found.interval


@dataclass(frozen=True, eq=False)
class TestAdvice:
    __test__ = False

    judgement: Judgement
    named: CompiledSystem

    @cached_property
    def mission(self) -> float:
        return self.judgement.taken.regime.mission_for(Measure(MEAN))

    @cached_property
    def tests(self) -> dict[str, ProofTest]:
        return tests_of(self.named)

    @cached_property
    def cautious_case(self) -> Case:
        """In another unit the present intervals are others, so advice keeps to the one taken."""
        return self.judgement.case(self.judgement.cautious._replace(bare_unit=None))

    @property
    def unit_reading(self) -> str:
        """Plain text to add, if the unit of bare numbers is open."""
        guess = getattr(self.judgement.taken.system, "guess", None)
        return f", with bare numbers in {guess.unit}," if guess else ""

    @cached_property
    def cautious_mission(self) -> float:
        """Ten years stand in for a long run that the worst readings lose, or that starts badly."""
        regime = self.cautious_case.regime
        is_lost = math.isinf(self.mission) and (regime.starts_badly or not regime.has_long_run)
        return min(10 * regime.year, regime.horizon) if is_lost else self.mission

    def longest(
        self, interval: float | None, taken: ProofInterval | str | None = None
    ) -> ProofInterval | str:
        """The shorter of that as ``taken`` and under the worst readings, so that it holds in both.

        A reading that is the worse one at the present interval need not be so at another.
        """
        target, case = self.judgement.limit or math.nan, self.judgement.taken
        taken = taken or longest_or_why(case.regime.compiled, self.mission, target, interval)
        if self.cautious_case is case and self.cautious_mission == self.mission:
            return taken
        system = self.cautious_case.regime.compiled
        return min(
            longest_or_why(system, self.cautious_mission, target, interval), taken, key=_reach
        )

    @cached_property
    def by_kind(self) -> dict[float, ProofInterval | str]:
        """Tests that have the same interval are one kind."""
        return {x: self.longest(x) for x in self.judgement.taken.regime.intervals}

    @cached_property
    def staggering(self) -> Staggering | str:
        """Or why the gain is not known."""
        try:
            return staggering_of(self.named, self.mission)
        except (ValueError, ConvergenceError) as error:
            return str(error)

    @cached_property
    def without_extra_tests(self) -> Staggering | str | None:
        """The same schedules if a test finds only its own unit; None if that is not open."""
        groups = groups_with_open_tests(self.judgement.params.block)
        if not groups or isinstance(plan := self.staggering, str):
            return None
        if plan.gain <= WORTHWHILE and plan.as_given >= (1 - WORTHWHILE) * plan.together:
            return None
        try:
            system = compile_system(
                labelled(self.judgement.case(without_extra_tests(groups)).block)
            )
            given = mean_down(system, self.mission)
            staggered = mean_down(with_first_tests(system, plan.first_tests), self.mission)
        except (ValueError, ConvergenceError) as error:
            return str(error)
        return Staggering(given, plan.together, staggered, plan.first_tests)

    def schedule(self) -> pd.DataFrame:
        assert isinstance(self.staggering, Staggering)
        plan = self.staggering.first_tests
        rows = [(name, *test, plan[name]) for name, test in self.tests.items()]
        return pd.DataFrame(rows, columns=["part", "interval", "first", "first_if_staggered"])
