"""The expressions of an Open-PSA model, as numbers and blocks."""

import math
import operator
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

from cofail.inputs.open_psa_names import Definition, Names, unsupported
from cofail.inputs.text import InputError
from cofail.inputs.xml_elements import Element
from cofail.models.basic import Exponential
from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.systems.compiled import unavailability

_MISSION_TIME = object()
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_ARITHMETIC = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}
_LONGEST_CHAIN = 150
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


def _exponential(rate: float) -> Any:
    return Exponential(rate=rate) if rate else OnDemand(probability=0)


def _repaired(on_demand: float, rate: float, repair_rate: float) -> Any:
    if on_demand:
        raise ValueError("a probability of failing to start, other than 0, is not supported")
    if not (checks.non_negative("the repair rate", repair_rate) and rate):
        return _exponential(rate)
    from cofail import Repaired

    return Repaired(rate=rate, repair=1 / repair_rate)


def _tested(rate: float, interval: float, first: float) -> Any:
    if not rate:
        return _exponential(rate)
    from cofail import Tested

    # A test at time 0 finds a new unit.
    return Tested(Exponential(rate=rate), interval=interval, first=first or None)


# The last argument of each, which these do not take, is the time.
_LAWS: dict[tuple[str, int], Callable[..., Any]] = {
    ("exponential", 2): _exponential,
    ("GLM", 4): _repaired,
    ("periodic-test", 4): _tested,
}


class Values:
    """``deviates`` collects the elements that were counted as their means."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._parameters: dict[Definition, Any] = {}
        self._open: list[Element] = []
        self._time_unit: str | None = None
        self.deviates: list[Element] = []

    def block(self, element: Element, scope: str) -> Any:
        """What has the expression as its probability of being down."""
        value = self._value(element, scope)
        if value is _MISSION_TIME or (isinstance(value, float) and not 0 <= value <= 1):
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
        if definition not in self._parameters:
            element = definition.element
            if element in self._open:
                raise element.error(f"{definition.name!r} is defined by itself")
            self._check_unit(element)
            self._open.append(element)
            value = self._value(element.only_child("expression"), definition.scope)
            self._parameters[definition] = value
            self._open.pop()
        return self._parameters[definition]

    def _check_unit(self, element: Element) -> None:
        if unit := _TIME_UNITS.get(element.attributes.get("unit", "")):
            self._time_unit = self._time_unit or unit
            if unit == "fit" or unit != self._time_unit:
                raise element.error(
                    f"is in {element.attributes['unit']}, but units are not converted; give all "
                    "times and rates in hours, or all in years"
                )

    def _value(self, element: Element, scope: str) -> Any:
        if element.tag in ("float", "int"):
            text = element.attribute("value")
            if not _NUMBER.fullmatch(text) or math.isinf(float(text)):
                raise element.error(f"must be a number such as 1.5e-3, got {text!r}")
            return float(text)
        self._check_unit(element)
        if element.tag == "system-mission-time":
            return _MISSION_TIME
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
        if element.tag in _ARITHMETIC and arguments:
            return reduce(_ARITHMETIC[element.tag], [self.number(x, scope) for x in arguments])
        if form in _MEANS:
            self.deviates.append(element)
            return _MEANS[form](*(self.number(x, scope) for x in arguments))
        if form in _LAWS:
            block = _LAWS[form](*(self.number(x, scope) for x in arguments[:-1]))
            if self._value(arguments[-1], scope) is _MISSION_TIME:
                return block
            time = checks.non_negative("the time", self.number(arguments[-1], scope))
            return float(unavailability(block, time))
        if counts := [str(count) for tag, count in (*_MEANS, *_LAWS) if tag == element.tag]:
            raise element.error(f"is supported with {' or '.join(counts)} arguments, not {form[1]}")
        raise unsupported(element)
