"""What becomes of a unit between one test and the next."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.element import Single
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lognormal import Lognormal
from cofail.blocks.unavailable import DownState, Unavailable
from cofail.models.standby import one_after_another
from cofail.numerics.arrays import Array, quiet
from cofail.solver.compiled import down_state


class Chances(NamedTuple):
    """P(down), P(up) and failures per unit of time, each with its own relative accuracy."""

    down: Array
    up: Array
    frequency: Array


def unrepaired(life: Lifetime, age: Array) -> Chances:
    """Of a unit that is new at age 0."""
    if isinstance(life, Exponential):
        up = np.exp(exponent := -life.rate * age)
        return Chances(-np.expm1(exponent), up, life.rate * up)
    return Chances(*np.exp(down_state(life, age)))


@dataclass(frozen=True)
class AfterRepair:
    """A unit that is under repair at age 0. It then lives a new ``life``, and stays failed."""

    life: Lifetime
    repair: float

    def __call__(self, age: Array) -> Chances:
        if isinstance(self.life, Exponential):
            slow, fast = sorted([self.life.rate, 1 / self.repair])
            waited = -np.expm1((slow - fast) * age) / (fast - slow) if slow < fast else age
            up = np.exp(-slow * age) * waited / self.repair
            return Chances(1 - up, up, self.life.rate * up)
        in_repair, again = np.exp(-age / self.repair), unrepaired(self._repair_and_life, age)
        return Chances(in_repair + again.down, np.maximum(again.up - in_repair, 0), again.frequency)

    @cached_property
    def _repair_and_life(self) -> Lifetime:
        return one_after_another(Exponential(rate=1 / self.repair), self.life)

    def at_tests(self, gaps: Array) -> Array:
        """P(under repair) and P(new) just after time 0 and each test, which are ``gaps`` apart."""
        steps = np.transpose([*unrepaired(self.life, gaps)[:2], *self(gaps)[:2]]).tolist()
        found, new = 0.0, 1.0
        history = [(found, new)]
        for fails, lasts, is_down, is_back in steps:
            found, new = new * fails + found * is_down, new * lasts + found * is_back
            # Otherwise rounding would build up over many tests.
            found, new = found / (found + new), new / (found + new)
            history.append((found, new))
        return np.ascontiguousarray(np.transpose(history))


@dataclass(frozen=True, eq=False)
class FirstRepair(Single, Unavailable):
    """A bound for a unit that keeps its wear: it is down at least during the repair of its first
    failure, and at least as often as ``steady``, which has its least hazard."""

    unit: AfterRepair
    steady: Unavailable

    @quiet
    def _down_state(self, t: Array) -> DownState:
        # That repair is an exponential time, so it ends at 1 / repair times the chance of it.
        ending = down_state(self.unit._repair_and_life, t).logfrequency
        logdown = np.maximum(ending + np.log(self.unit.repair), self.steady._down_state(t).logdown)
        logdown = np.minimum(logdown, 0.0)
        return DownState(logdown, np.log(-np.expm1(logdown)), np.full(t.shape, -np.inf))

    def _break_times(self, horizon: float) -> Array:
        return np.append(self.unit.life._knots, self.steady._break_times(horizon))


@quiet
def after_repair(life: Lifetime, repair: float) -> AfterRepair:
    """Like units of the usual laws share one, since its table is costly."""
    make = _shared if type(life) in (Weibull, Lognormal) else AfterRepair
    return make(life, repair)


_shared = lru_cache(maxsize=512)(AfterRepair)
