"""The built-in laws of Open-PSA: each as a block, and as a formula for where no block fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.scipy_block import as_lifetime
from cofail.blocks.unavailable import OnDemand
from cofail.inputs.open_psa.terms import Term, apply
from cofail.inputs.open_psa.xml_elements import Element
from cofail.numerics import checks
from cofail.numerics.arrays import Array
from cofail.numerics.piecewise import SAME_TIME
from cofail.systems.proof_tests.tested import Tested
from cofail.systems.repaired import Repaired

_LEAST_SHAPE = 0.02


class Law(NamedTuple):
    """``powers`` say which arguments are rates (-1) and times (1). The last, the time, is apart."""

    block: Callable[..., Any]
    formula: Callable[..., Term]
    powers: tuple[int, ...]


@dataclass(frozen=True, repr=False, kw_only=True)
class _OftenTested(Tested):
    """A mission may hold more of its tests than can be followed. It then says where it is from."""

    element: Element = field(compare=False)

    def _renewals(self, horizon: float) -> Array:
        try:
            return super()._renewals(horizon)
        except ValueError as error:
            raise self.element.error(f"cannot be evaluated: {error}") from None


def located(block: Any, element: Element, hour: float) -> Any:
    if not (isinstance(block, Tested) and block.interval < hour):
        return block
    return _OftenTested(
        block.unit, interval=block.interval, first=block.first, repair=block.repair, element=element
    )


def exponential(rate: float) -> Any:
    return Exponential(rate=rate) if rate else OnDemand(probability=0)


def weibull(scale: float, shape: float, shift: float) -> Any:
    """Of a ``shift`` that is 0 or more."""
    life = Weibull(shape=shape, scale=scale)
    if not shift:
        return life
    from scipy.stats import weibull_min  # slow to import, and seldom needed

    return as_lifetime(weibull_min(shape, loc=checks.positive("the shift", shift), scale=scale))


def _repaired(down_at_start: float, rate: float, repair_rate: float) -> Any:
    if not (down_at_start or repair_rate):
        return exponential(rate)
    repair = 1 / repair_rate if checks.non_negative("the repair rate", repair_rate) else math.inf
    return Repaired(rate=rate, repair=repair, down_at_start=down_at_start)


def _tested(rate: float, interval: float, first: float, repair: float = 0.0) -> Any:
    unit = exponential(rate)
    return Tested(unit, interval=interval, first=first, repair=repair) if rate else unit


def _tested_and_repaired(rate: float, repair_rate: float, interval: float, first: float) -> Any:
    if checks.non_negative("the repair rate", repair_rate) == 0:
        return exponential(rate)  # What the tests find stays failed.
    return _tested(rate, interval, first, 1 / repair_rate)


def _only(term: Term, comparison: str = "geq", bound: float = 0.0) -> Term:
    """Undefined wherever it is not so beside ``bound``."""
    return apply("ite", apply(comparison, term, bound), term, math.nan)


def _started(time: Term) -> Term:
    return time if time.line and min(time.line) >= 0 else apply("max", time, 0)


def _failed(exposure: Term) -> Term:
    return 1 - apply("exp", -exposure)


def _exponential_formula(rate: Term, time: Term) -> Term:
    return _failed(_only(rate) * _started(time))


def _weibull_formula(scale: Term, shape: Term, shift: Term, time: Term) -> Term:
    return _failed(apply("pow", _started(time - shift) / _only(scale, "gt"), _only(shape, "gt")))


def _repaired_formula(down_at_start: Term, rate: Term, repair_rate: Term, time: Term) -> Term:
    time = _started(time)
    exposure = (_only(rate) + _only(repair_rate)) * time
    left = _only(_only(down_at_start), "leq", 1) * apply("exp", -exposure)
    return left + rate * time * apply("fade", exposure)


def _tests(interval: Term, first: Term, time: Term) -> tuple[Term, Term]:
    """How many tests there have been, and the time since the last. One at ``time`` is to come."""
    due = apply("ceil", (time * (1 - SAME_TIME) - _only(first)) / _only(interval, "gt"))
    count = apply("max", due, 0)
    return count, apply("ite", count, time - first - interval * (count - 1), _started(time))


def _tested_formula(rate: Term, interval: Term, first: Term, time: Term) -> Term:
    return _failed(_only(rate) * _tests(interval, first, time)[1])


def _tested_and_repaired_formula(
    rate: Term, repair_rate: Term, interval: Term, first: Term, time: Term
) -> Term:
    rate, repair_rate = _only(rate), _only(repair_rate)
    slower, gap = apply("min", rate, repair_rate), apply("abs", rate - repair_rate)

    def back(age: Term) -> Term:
        """The chance that a unit which was found failed is up, so long after the test."""
        return repair_rate * age * apply("exp", -slower * age) * apply("fade", gap * age)

    # The chance of being found failed nears its limit by the same ratio at every test.
    count, age = _tests(interval, first, time)
    fails, returns = _failed(rate * interval), back(interval)
    limit, ratio = fails / (fails + returns), 1 - fails - returns
    found = limit + (_failed(rate * first) - limit) * apply("pow", ratio, count - 1)
    found = apply("ite", count, found, 0)
    return (1 - found) * _failed(rate * age) + found * (1 - back(age))


_GLM = Law(_repaired, _repaired_formula, (0, -1, -1))
# By element and number of arguments.
LAWS = {
    ("exponential", 2): Law(exponential, _exponential_formula, (-1,)),
    ("exponential", 4): _GLM,
    ("GLM", 4): _GLM,
    ("Weibull", 4): Law(weibull, _weibull_formula, (1, 0, 1)),
    ("periodic-test", 4): Law(_tested, _tested_formula, (-1, 1, 1)),
    ("periodic-test", 5): Law(_tested_and_repaired, _tested_and_repaired_formula, (-1, -1, 1, 1)),
}


def block_of(law: Law, numbers: list[float], pace: float, start: float) -> Any:
    """The block whose time is ``start + pace * t``, if there is one."""
    if law.block is weibull:
        numbers, start = [*numbers[:2], 0.0], start - numbers[2]
    plain = law.block(*numbers)  # It checks the numbers, as they were written.
    if pace <= 0 or start > 0:
        return None
    # The quantiles of so flat a Weibull are beyond the range of a double.
    if isinstance(plain, Weibull) and plain.shape < _LEAST_SHAPE:
        return None
    paced = [x / pace**power for x, power in zip(numbers, law.powers, strict=True)]
    if not start:
        return plain if pace == 1 else law.block(*paced)
    if isinstance(plain, Exponential):
        return weibull(1 / (plain.rate * pace), 1.0, -start / pace)
    return weibull(paced[0], paced[1], -start / pace) if isinstance(plain, Weibull) else None
