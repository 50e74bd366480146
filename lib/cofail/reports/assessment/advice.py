"""What other tests would do for a protection system: longer intervals, and staggering."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from scipy.optimize import brentq

from cofail.numerics.errors import ConvergenceError
from cofail.reports.assessment.cases import Case
from cofail.reports.assessment.judging import Judgement
from cofail.reports.assessment.measures import MEAN, Measure
from cofail.reports.assessment.missions import SAME, WORST, ByMission
from cofail.reports.assessment.regime import Regime
from cofail.solver.compiled import CompiledSystem, compile_system
from cofail.systems.proof_tests.proof_interval import ProofInterval, longest_by_kind, with_interval
from cofail.systems.proof_tests.schedules import ProofTest, tests_of
from cofail.systems.proof_tests.staggering import Staggering, staggering_of

# A plan has to save this share of the mean to be worth a mention.
WORTHWHILE = 0.005
_MOST_HALVINGS = 12


def _shortened(
    found: ProofInterval, mean_at: Callable[[float], float], target: float
) -> ProofInterval:
    """With no mission, each interval has a worst one of its own, in which it has to hold too."""
    means: dict[float, float] = {}

    def excess(interval: float) -> float:
        if interval not in means:
            means[interval] = mean_at(interval)
        return means[interval] - target

    if excess(found.interval) <= SAME * target:
        return found
    shorter = (found.interval / 2**halvings for halvings in range(1, _MOST_HALVINGS))
    if not (meets := next((x for x in shorter if excess(x) <= 0), None)):
        raise ConvergenceError("none was found that meets the target in every mission; set one")
    brentq(excess, meets, 2 * meets, rtol=1e-4)
    longest = max(interval for interval, mean in means.items() if mean <= target)
    return ProofInterval(longest, "found", means[longest])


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

    def longest_mission(self, case: Case) -> float:
        """The one given, or else the longest that could be meant."""
        regime = case.regime
        return regime.params.mission or (math.inf if regime.has_long_run else regime.horizon)

    def _judged(self, changed: CompiledSystem) -> float:
        """The mean of a system with other tests, as a report on it would give that."""
        means = ByMission(Measure(MEAN), Regime(changed, self.judgement.params))
        return means.outcome(means.length_if_plain(WORST)).value

    def longest(self, interval: float | None) -> ProofInterval | str:
        """For the tests that have this interval, or for all. It holds under every reading."""
        target = self.judgement.limit or math.nan
        found = None
        for case in self.cases:
            system, mission = case.regime.compiled, self.longest_mission(case)

            def mean_at(new: float, system: Any = system, mission: float = mission) -> float:
                return self._judged(with_interval(system, mission, interval, new))

            try:
                if found and found.status == "found" and mean_at(found.interval) <= target:
                    continue
                own = longest_by_kind(system, mission, target, interval)
                if own.status == "found":
                    own = _shortened(own, mean_at, target)
            except (ValueError, ConvergenceError) as error:
                return str(error)
            if own.status == "unreachable":
                return own
            found = min(found or own, own, key=lambda x: x.interval)
        assert found
        return found

    @cached_property
    def by_kind(self) -> dict[float, ProofInterval | str]:
        """Tests that have the same interval are one kind."""
        return {x: self.longest(x) for x in self.regime.intervals}

    @cached_property
    def staggering(self) -> Staggering | str:
        """Or why the gain is not known."""
        try:
            return staggering_of(self.named, self.mission, self._judged)
        except (ValueError, ConvergenceError) as error:
            return str(error)

    def schedule(self) -> pd.DataFrame:
        assert isinstance(self.staggering, Staggering)
        plan = self.staggering.first_tests
        rows = [(name, *test, plan[name]) for name, test in self.tests.items()]
        return pd.DataFrame(rows, columns=["part", "interval", "first", "first_if_staggered"])
