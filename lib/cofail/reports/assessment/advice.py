"""What other tests would do for a protection system: longer intervals, and staggering."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.cases import Case
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.missions import WORST
from cofail.reports.assessment.regime import Regime
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.systems.proof_tests.proof_interval import ProofInterval, longest_by_kind, mean_by_kind
from cofail.systems.proof_tests.schedules import ProofTest, tests_of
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
    named: Any  # the system under the worst readings, with its blocks' names
    mission: float  # of its mean; inf for the long run

    @property
    def regime(self) -> Regime:
        return self.cases[0].regime

    @cached_property
    def tests(self) -> dict[str, ProofTest]:
        return tests_of(compile_system(self.named))

    @cached_property
    def cases(self) -> list[Case]:
        """The worst, and then the others that the advice has to hold for."""
        return list(dict.fromkeys(case for case, _ in self.judgement.rivals))

    def missions(self, case: Case) -> list[float]:
        """With none given: another interval has another worst one, so long and short ones count.

        A changed interval drifts against those that are held, which can make the first years worst.
        """
        regime = case.regime
        if self.judgement.params.mission:
            return [self.mission]
        worst = (
            self.mission if case is self.cases[0] else case.outcome(Measure(MEAN), WORST).mission
        )
        longest = math.inf if regime.has_long_run else regime.horizon
        first_years = [regime.usual, regime.decade] if len(regime.intervals) > 1 else []
        return list(dict.fromkeys([worst, longest, *first_years]))

    def longest(self, interval: float | None) -> ProofInterval | str:
        """For the tests that have this interval, or for all. It holds under every reading."""
        target = self.judgement.limit or math.nan
        (system, mission), *others = (
            (case.regime.compiled, mission)
            for case in self.cases
            for mission in self.missions(case)
        )
        found = longest_or_why(system, mission, target, interval)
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
        return {x: self.longest(x) for x in self.regime.intervals}

    @cached_property
    def staggering(self) -> Staggering | str:
        """Or why the gain is not known."""
        try:
            return staggering_of(self.named, self.mission)
        except (ValueError, ConvergenceError) as error:
            return str(error)

    def schedule(self) -> pd.DataFrame:
        assert isinstance(self.staggering, Staggering)
        plan = self.staggering.first_tests
        rows = [(name, *test, plan[name]) for name, test in self.tests.items()]
        return pd.DataFrame(rows, columns=["part", "interval", "first", "first_if_staggered"])
