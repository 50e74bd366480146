"""The expressions of an Open-PSA model, as numbers and blocks."""

import math
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

from cofail.inputs.open_psa_names import Definition, Names, unsupported
from cofail.inputs.open_psa_units import HOURS, Amount, Units
from cofail.inputs.text import InputError
from cofail.inputs.xml_elements import Element
from cofail.models.basic import Exponential
from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.systems.compiled import unavailability
from cofail.systems.repaired import Repaired
from cofail.systems.tested import Tested

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SUMS = {"add": operator.add, "sub": operator.sub}
_LONGEST_CHAIN = 100

# By element and number of arguments.
_MEANS: dict[tuple[str, int], Callable[..., float]] = {
    ("lognormal-deviate", 3): lambda mean, error_factor, level: mean,
    ("lognormal-deviate", 2): lambda mu, sigma: math.exp(mu + sigma**2 / 2),
    ("normal-deviate", 2): lambda mean, sigma: mean,
    ("uniform-deviate", 2): lambda low, high: (low + high) / 2,
    ("gamma-deviate", 2): lambda shape, scale: shape * scale,
    ("beta-deviate", 2): lambda alpha, beta: alpha / (alpha + beta),
}


def _exponential(rate: float) -> Any:
    return Exponential(rate=rate) if rate else OnDemand(probability=0)


def _repaired(down_at_start: float, rate: float, repair_rate: float) -> Any:
    if not (down_at_start or repair_rate):
        return _exponential(rate)
    repair = 1 / repair_rate if checks.non_negative("the repair rate", repair_rate) else math.inf
    return Repaired(rate=rate, repair=repair, down_at_start=down_at_start)


def _tested(rate: float, interval: float, first: float, repair: float = 0.0) -> Any:
    unit = _exponential(rate)
    return Tested(unit, interval=interval, first=first, repair=repair) if rate else unit


def _tested_and_repaired(rate: float, repair_rate: float, interval: float, first: float) -> Any:
    return _tested(rate, interval, first, 1 / checks.positive("the repair rate", repair_rate))


# Each law, and which of its arguments are rates (-1) and times (1). The last, the time, is apart.
_LAWS: dict[tuple[str, int], tuple[Callable[..., Any], tuple[int, ...]]] = {
    ("exponential", 2): (_exponential, (-1,)),
    ("GLM", 4): (_repaired, (0, -1, -1)),
    ("periodic-test", 4): (_tested, (-1, 1, 1)),
    ("periodic-test", 5): (_tested_and_repaired, (-1, -1, 1, 1)),
}


class Values:
    """``deviates`` collects the elements that were counted as their means."""

    def __init__(self, names: Names, units: Units) -> None:
        self._names, self._units = names, units
        self._known: dict[Element, Any] = {}
        self._open: list[Element] = []
        self.deviates: list[Element] = []

    def block(self, element: Element, scope: str) -> Any:
        """What has the expression as its probability of being down."""
        if not isinstance(value := self._value(element, scope), Amount):
            return value
        if value.is_clock or not 0 <= (chance := self.number(element, scope)) <= 1:
            shown = "the mission time" if value.is_clock else f"{chance:g}"
            raise element.error(f"must be a probability from 0 to 1, got {shown}")
        return OnDemand(probability=chance)

    def number(self, element: Element, scope: str) -> float:
        return self._units.hours(self._fixed(element, scope), 0, element)

    def _fixed(self, element: Element, scope: str) -> Amount:
        if not isinstance(value := self._value(element, scope), Amount) or value.is_clock:
            raise element.error(
                "depends on the mission time, which is supported only as the last argument of an "
                "event's <exponential>, <GLM> or <periodic-test>"
            )
        return value

    def parameter(self, definition: Definition) -> Any:
        if (element := definition.element) in self._open:
            raise element.error(f"{definition.name!r} is defined by itself")
        self._open.append(element)
        value = self._value(element.only_child("expression"), definition.scope)
        self._open.pop()
        return self._in_its_unit(value, element)

    def _in_its_unit(self, value: Any, element: Element) -> Any:
        return self._units.declared(value, element) if isinstance(value, Amount) else value

    def _value(self, element: Element, scope: str) -> Any:
        if element not in self._known:
            self._known[element] = self._read(element, scope)
        return self._known[element]

    def _read(self, element: Element, scope: str) -> Any:
        if element.tag in ("float", "int"):
            text = element.attribute("value")
            if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
                raise element.error(f"must be a number such as 1.5e-3, got {text!r}")
            return Amount.of_bare(float(text))
        if element.tag == "system-mission-time":
            return self._in_its_unit(Amount(1.0, 1, is_clock=True), element)
        if len(self._open) > _LONGEST_CHAIN:
            raise element.error(f"ends a chain of more than {_LONGEST_CHAIN} expressions")
        if element.tag == "parameter":
            definition = self._names.find(element, scope)
            self._units.require_same(element, definition.element)
            return self._in_its_unit(self.parameter(definition), element)
        self._open.append(element)
        try:
            value = self._computed(element, scope)
        except InputError:
            raise
        except (ValueError, ArithmeticError) as error:
            raise element.error(f"cannot be evaluated: {error}") from None
        self._open.pop()
        return value

    def _computed(self, element: Element, scope: str) -> Any:
        arguments = element.children
        form = element.tag, len(arguments)
        if element.tag in ("mul", "div") and arguments:
            return self._product(arguments, scope, 1 if element.tag == "mul" else -1)
        if element.tag in _SUMS and arguments:
            terms = self._units.alike([self._fixed(x, scope) for x in arguments], arguments)
            return _like(terms, reduce(_SUMS[element.tag], [term.value for term in terms]))
        if form in _MEANS:
            self.deviates.append(element)
            amounts = [self._fixed(x, scope) for x in arguments]
            if element.tag == "uniform-deviate":
                amounts = self._units.alike(amounts, arguments)
            mean = _MEANS[form](*(amount.value for amount in amounts))
            return _like(amounts if element.tag == "gamma-deviate" else amounts[:1], mean)
        if form in _LAWS:
            return self._law(*_LAWS[form], arguments, scope)
        if counts := [str(count) for tag, count in (*_MEANS, *_LAWS) if tag == element.tag]:
            raise element.error(f"is supported with {' or '.join(counts)} arguments, not {form[1]}")
        raise unsupported(element)

    def _product(self, arguments: list[Element], scope: str, sign: int) -> Amount:
        signs = [1] + [sign] * (len(arguments) - 1)
        clocks = [x for x in arguments if getattr(self._value(x, scope), "is_clock", False)]
        amounts = [
            self._value(x, scope) if [x] == clocks and own > 0 else self._fixed(x, scope)
            for x, own in zip(arguments, signs, strict=True)
        ]
        result = self._units.product(amounts, signs)
        if result.is_clock:
            checks.positive("a multiple of the mission time", result.value)
        return result

    def _law(
        self, law: Callable[..., Any], powers: tuple[int, ...], arguments: list[Element], scope: str
    ) -> Any:
        *given, last = arguments
        is_clock = getattr(time := self._value(last, scope), "is_clock", False)
        amounts = [self._fixed(x, scope) for x in given]
        amounts.append(time if is_clock else self._fixed(last, scope))
        # Numbers that are all bare give the same probability in any one unit.
        has_units = any(a.power for a in amounts) or len(set(self._units.bare.values())) > 1
        *numbers, end = (
            self._units.hours(amount, power, x) if has_units else amount.value
            for amount, power, x in zip(amounts, (*powers, 1), arguments, strict=True)
        )
        # A unit that is tested is not expected to fail many times from one test to the next.
        if law in (_tested, _tested_and_repaired) and is_clock and numbers[0] * numbers[-2] > 3:
            self._units.doubt_rate(amounts[0], arguments[0])
        if is_clock:
            pace = end * HOURS[self._units.result]
            return law(*(x / pace**power for x, power in zip(numbers, powers, strict=True)))
        return Amount.of_bare(
            float(unavailability(law(*numbers), checks.non_negative("the time", end)))
        )


def _like(amounts: list[Amount], value: float) -> Amount:
    """``value`` in the unit of the first of ``amounts`` that has one."""
    model = next((amount for amount in amounts if amount.power), None)
    return Amount.of_bare(value) if model is None else model._replace(value=value)
