"""The expressions of an Open-PSA model, as numbers and blocks."""

import math
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from cofail.inputs.open_psa_names import Definition, Names, unsupported
from cofail.inputs.text import InputError
from cofail.inputs.xml_elements import Element
from cofail.models.basic import Exponential
from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.systems.compiled import unavailability
from cofail.systems.repaired import Repaired
from cofail.systems.tested import Tested

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_ARITHMETIC = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}
_LONGEST_CHAIN = 100
_TIME_UNITS = {
    "hours": "hours",
    "hours-1": "hours",
    "years": "years",
    "years-1": "years",
    "fit": "fit",
}

# By element and number of arguments.
_MEANS: dict[tuple[str, int], Callable[..., float]] = {
    ("lognormal-deviate", 3): lambda mean, error_factor, level: mean,
    ("lognormal-deviate", 2): lambda mu, sigma: math.exp(mu + sigma**2 / 2),
    ("normal-deviate", 2): lambda mean, sigma: mean,
    ("uniform-deviate", 2): lambda low, high: (low + high) / 2,
    ("gamma-deviate", 2): lambda shape, scale: shape * scale,
    ("beta-deviate", 2): lambda alpha, beta: alpha / (alpha + beta),
}


class _Clock(NamedTuple):
    """The mission time, times ``pace``."""

    pace: float = 1.0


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

    def __init__(self, names: Names) -> None:
        self._names = names
        self._known: dict[Element, Any] = {}
        self._open: list[Element] = []
        self._time_unit: str | None = None
        self.deviates: list[Element] = []

    def block(self, element: Element, scope: str) -> Any:
        """What has the expression as its probability of being down."""
        value = self._value(element, scope)
        if isinstance(value, _Clock) or (isinstance(value, float) and not 0 <= value <= 1):
            shown = f"{value:g}" if isinstance(value, float) else "the mission time"
            raise element.error(f"must be a probability from 0 to 1, got {shown}")
        return OnDemand(probability=value) if isinstance(value, float) else value

    def number(self, element: Element, scope: str) -> float:
        if not isinstance(value := self._value(element, scope), float):
            raise element.error(
                "depends on the mission time, which is supported only as the last argument of an "
                "event's <exponential>, <GLM> or <periodic-test>"
            )
        return value

    def parameter(self, definition: Definition) -> Any:
        if (element := definition.element) in self._open:
            raise element.error(f"{definition.name!r} is defined by itself")
        self._check_unit(element)
        self._open.append(element)
        value = self._value(element.only_child("expression"), definition.scope)
        self._open.pop()
        return value

    def _check_unit(self, element: Element) -> None:
        if unit := _TIME_UNITS.get(element.attributes.get("unit", "")):
            self._time_unit = self._time_unit or unit
            if unit == "fit" or unit != self._time_unit:
                raise element.error(
                    f"is in {element.attributes['unit']}, but units are not converted; give all "
                    "times and rates in hours, or all in years"
                )

    def _value(self, element: Element, scope: str) -> Any:
        if element not in self._known:
            self._known[element] = self._read(element, scope)
        return self._known[element]

    def _read(self, element: Element, scope: str) -> Any:
        if element.tag in ("float", "int"):
            text = element.attribute("value")
            if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
                raise element.error(f"must be a number such as 1.5e-3, got {text!r}")
            return float(text)
        self._check_unit(element)
        if element.tag == "system-mission-time":
            return _Clock()
        if len(self._open) > _LONGEST_CHAIN:
            raise element.error(f"ends a chain of more than {_LONGEST_CHAIN} expressions")
        if element.tag == "parameter":
            return self.parameter(self._names.find(element, scope))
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
        if element.tag == "mul":
            factors = [self._value(x, scope) for x in arguments]
            if len(clocks := [i for i, x in enumerate(factors) if isinstance(x, _Clock)]) == 1:
                rest = [self.number(x, scope) for i, x in enumerate(arguments) if i != clocks[0]]
                pace = factors[clocks[0]].pace * math.prod(rest)
                return _Clock(checks.positive("a multiple of the mission time", pace))
        if element.tag in _ARITHMETIC and arguments:
            return reduce(_ARITHMETIC[element.tag], [self.number(x, scope) for x in arguments])
        if form in _MEANS:
            self.deviates.append(element)
            return _MEANS[form](*(self.number(x, scope) for x in arguments))
        if form in _LAWS:
            law, powers = _LAWS[form]
            numbers = [self.number(x, scope) for x in arguments[:-1]]
            if isinstance(clock := self._value(arguments[-1], scope), _Clock):
                return law(*(x / clock.pace**p for x, p in zip(numbers, powers, strict=True)))
            time = checks.non_negative("the time", self.number(arguments[-1], scope))
            return float(unavailability(law(*numbers), time))
        if counts := [str(count) for tag, count in (*_MEANS, *_LAWS) if tag == element.tag]:
            raise element.error(f"is supported with {' or '.join(counts)} arguments, not {form[1]}")
        raise unsupported(element)
