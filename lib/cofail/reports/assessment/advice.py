"""What other tests would do for a protection system: longer intervals, and staggering."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.cases import Case
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.open_choices import groups_with_open_tests, without_extra_tests
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.systems.mission import mean_down
from cofail.systems.proof_tests.proof_interval import ProofInterval, longest_by_kind, mean_by_kind
from cofail.systems.proof_tests.schedules import ProofTest, tests_of, with_first_tests
from cofail.systems.proof_tests.staggering import Staggering, staggering_of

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
    def cases(self) -> list[Case]:
        """The one taken, and then the others that the advice has to hold for."""
        judgement = self.judgement
        return list(dict.fromkeys([judgement.taken, *map(judgement.case, judgement.rivals)]))

    @cached_property
    def stated_mission(self) -> float:
        """Ten years stand in for a long run that some reading loses."""
        is_lost = math.isinf(self.mission) and not all(x.regime.has_long_run for x in self.cases)
        return self.judgement.taken.regime.decade if is_lost else self.mission

    def missions(self, case: Case) -> list[float]:
        """A changed interval drifts against those that are held, so the first years count too."""
        regime = case.regime
        if self.mission < math.inf or not regime.has_long_run:
            return [self.stated_mission]
        is_unsure = regime.starts_badly or len(regime.intervals) > 1
        return [math.inf, *[regime.usual, regime.decade] * is_unsure]

    def longest(
        self, interval: float | None, taken: ProofInterval | str | None = None
    ) -> ProofInterval | str:
        """That as ``taken``, shortened for each reading and mission under which it would miss."""
        target = self.judgement.limit or math.nan
        (system, mission), *others = (
            (case.regime.compiled, mission)
            for case in self.cases
            for mission in self.missions(case)
        )
        found = taken or longest_or_why(system, mission, target, interval)
        for system, mission in others:
            if (reach := _reach(found)) <= 0:
                break
            with suppress(ValueError, ConvergenceError):  # The search then says why.
                if reach < math.inf and mean_by_kind(system, mission, interval, reach) <= target:
                    continue
            found = min(found, longest_or_why(system, mission, target, interval), key=_reach)
        return found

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
            system = compile_system(self.judgement.case(without_extra_tests(groups)).block)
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
