"""The expressions of an Open-PSA model, as numbers and blocks."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple

from cofail.blocks.unavailable import OnDemand
from cofail.inputs.open_psa.formula import Expression
from cofail.inputs.open_psa.grammar import SEQUENCE_TESTS, truth, unsupported
from cofail.inputs.open_psa.histograms import read_histogram
from cofail.inputs.open_psa.laws import LAWS, Law, block_of, exponential, located, weibull
from cofail.inputs.open_psa.names import Definition, Names
from cofail.inputs.open_psa.notes import Remarks
from cofail.inputs.open_psa.operations import OPERATIONS, PLAIN, holds
from cofail.inputs.open_psa.terms import TIME, Term, apply
from cofail.inputs.open_psa.units import HOURS, TIME_UNITS, Amount, Units
from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.text import InputError
from cofail.numerics import checks
from cofail.solver.compiled import unavailability
from cofail.systems.probability_share import probability_share

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LONGEST_CHAIN = 100
_CONDITIONALS = ("ite", "switch", "and", "or")


class NeedsSequence(InputError):
    """An expression has a value only on a path of an event tree."""


class _Known(NamedTuple):
    """An expression that equals a ``block``. It becomes an ``amount`` only inside another."""

    block: Any
    amount: Callable[[], Amount]


class Values:
    def __init__(self, names: Names, units: Units) -> None:
        self._names, self._units = names, units
        self._clock = Amount(1.0, 1, varying=TIME * HOURS[units.result])
        self._known: dict[Element, Amount | _Known] = {}
        self._open: list[Element] = []
        self.remarks = Remarks()

    def block(self, element: Element, scope: str) -> Any:
        """What has the expression as its probability of being down."""
        if isinstance(value := self._value(element, scope), _Known):
            return value.block
        if value.varying is self._clock.varying and value.power and value.bare is None:
            raise element.error("must be a probability from 0 to 1, got the mission time")
        if value.power or value.varying:
            with self._reading(element):
                value = self._units.converted(value, 0, element)
        if value.varying:
            self.remarks.of_formula(element)
            return Expression(value.term, element)
        if not 0 <= value.value <= 1:
            raise element.error(f"must be a probability from 0 to 1, got {value.value:g}")
        return OnDemand(probability=value.value)

    def number(self, element: Element, scope: str) -> float:
        with self._reading(element):
            if (amount := self._amount(element, scope)).varying:
                raise element.error("depends on the mission time, which a group's factor cannot")
            return self._units.hours(amount, 0, element)

    def parameter(self, definition: Definition) -> Amount | _Known:
        if (element := definition.element) in self._open:
            raise element.error(f"{definition.name!r} is defined by itself")
        with self._reading(element):
            value = self._value(element.only_child("expression"), definition.scope)
            return self._in_its_unit(value, element)

    @contextmanager
    def _reading(self, element: Element) -> Iterator[None]:
        self._open.append(element)
        try:
            yield
        except InputError:
            raise
        except (ValueError, ArithmeticError) as error:
            reason = "a number is too large" if isinstance(error, OverflowError) else error
            raise element.error(f"cannot be evaluated: {reason}") from None
        finally:
            self._open.pop()

    def _in_its_unit(self, value: Amount | _Known, element: Element) -> Amount | _Known:
        self.remarks.of_unit(element)
        if element.attributes.get("unit") not in TIME_UNITS:
            return value
        if isinstance(value, Amount):
            return self._units.declared(value, element)
        amount = self._units.declared(value.amount(), element)
        return _Known(value.block, lambda: amount)

    def _amount(self, element: Element, scope: str) -> Amount:
        value = self._value(element, scope)
        return value if isinstance(value, Amount) else value.amount()

    def _value(self, element: Element, scope: str) -> Amount | _Known:
        if element.tag in ("float", "int"):
            text = element.attribute("value")
            if not _NUMBER.fullmatch(text) or math.isinf(number := float(text)):
                raise element.error(f"must be a number such as 1.5e-3, got {text!r}")
            return Amount.of_bare(number)
        if element not in self._known:
            if len(self._open) > _LONGEST_CHAIN:
                raise element.error(f"ends a chain of more than {_LONGEST_CHAIN} expressions")
            value = self._read(element, scope)
            if isinstance(value, Amount) and not math.isfinite(value.value):
                raise element.error("cannot be evaluated: its result is undefined or too large")
            self._known[element] = value
        return self._known[element]

    def _read(self, element: Element, scope: str) -> Amount | _Known:
        tag, count = element.tag, len(element.children)
        if tag == "bool":
            return Amount.of_bare(float(truth(element)))
        if tag == "system-mission-time":
            return self._in_its_unit(self._clock, element)
        if tag == "parameter":
            if (definition := self._names.find(element, scope)) is None:
                raise self._names.undefined(element)
            self._units.require_same(element, definition.element)
            self.remarks.link(element, definition.element)
            value = self.parameter(definition)
            with self._reading(element):
                return self._in_its_unit(value, element)
        if tag in SEQUENCE_TESTS:
            reason = "has a value only in an event tree's sequences, which are not evaluated"
            raise NeedsSequence(*element.error(reason).args)
        with self._reading(element):
            if (tag, count) in LAWS:
                return self._law(LAWS[tag, count], element, scope)
            if tag in _CONDITIONALS:
                return self._conditional(element, scope)
            self.remarks.of_operation(element)
            if tag == "histogram":
                histogram = read_histogram(element, partial(self._amount, scope=scope), self._units)
                self.remarks.add(element, histogram.note, warns=histogram.is_doubtful)
                return histogram.mean
            _check_count(element)
            amounts = [self._amount(x, scope) for x in element.children]
            result = OPERATIONS[tag][0](self._units, amounts, element)
            block = self._recognised(result, element, scope) if result.varying else None
            return result if block is None else _Known(block, lambda: result)

    def _recognised(self, result: Amount, element: Element, scope: str) -> Any:
        """The block for 1 - exp(-rate t), or for a share of a law, which keeps its tests."""
        if result.power:
            return None
        if element.tag in ("mul", "div"):
            values = [self._value(x, scope) for x in element.children]
            laws = [x for x in values if isinstance(x, _Known)]
            if len(laws) == 1 and result.varying is (whole := laws[0].amount()).varying:
                share = result.value / whole.value
                return probability_share(laws[0].block, share) if 0 < share <= 1 else None
        term = result.term
        if term.operation == "sub" and term.arguments[0].line == (0, 1):
            power = term.arguments[1]
            line = power.arguments[0].line if power.operation == "exp" else None
            return exponential(-line[0]) if line and line[0] < 0 and not line[1] else None
        return None

    def _conditional(self, element: Element, scope: str) -> Amount | _Known:
        """A branch that is never taken is not evaluated, so it may divide by zero."""
        if element.tag in ("and", "or"):
            return PLAIN.holding(self._connective(element, scope))
        cases, last = _cases(element)
        conditions, branches = [], []
        for condition, branch in cases:
            if not (term := holds(self._amount(condition, scope))).fixed:
                conditions.append(term)
                branches.append(branch)
            elif term.fixed.base:
                last = branch
                break
        if not conditions:
            return self._value(last, scope)
        branches.append(last)
        unit, terms = self._units.alike([self._amount(x, scope) for x in branches], branches)
        result = terms.pop()
        while terms:
            result = apply("ite", conditions.pop(), terms.pop(), result)
        return unit.holding(result)

    def _connective(self, element: Element, scope: str) -> Term:
        if not element.children:
            raise element.error("has no arguments")
        decided = float(element.tag == "or")
        result = holds(self._amount(element.children[0], scope))
        for child in element.children[1:]:
            if result.line != (0, decided):
                other = holds(self._amount(child, scope))
                result = apply("ite", result, *((1, other) if decided else (other, 0)))
        return result

    def _law(self, law: Law, element: Element, scope: str) -> Amount | _Known:
        units, arguments = self._units, element.children
        written = amounts = [self._amount(x, scope) for x in arguments]
        # Numbers that are all bare give the same probability in any one unit.
        if any(x.power or x.varying for x in amounts) or len(set(units.bare.values())) > 1:
            amounts = list(map(units.converted, amounts, (*law.powers, 1), arguments))
        *given, time = amounts
        numbers = [x.value for x in given]
        formula = cache(lambda: Amount(1.0).holding(law.formula(*(x.term for x in amounts))))
        if not any(x.varying for x in amounts):
            end = checks.non_negative("the time", time.value)
            if law.block is weibull:
                numbers, end = [*numbers[:2], 0.0], max(end - numbers[2], 0.0)
            return Amount.of_bare(float(unavailability(law.block(*numbers), end)))
        line = time.term.line
        if not line or min(line) < 0:
            self.remarks.of_late_start(element)
        if any(x.varying for x in given):
            return formula()
        # A unit that is tested is not expected to fail many times from one test to the next.
        if element.tag == "periodic-test" and numbers[0] * numbers[-2] > 3:
            units.doubt_rate(written[0], arguments[0])
        block = block_of(law, numbers, *(line or (0.0, 0.0)))
        if block is None:
            return formula()
        return _Known(located(block, element, 1 / HOURS[units.result]), formula)


def _check_count(element: Element) -> None:
    tag, count = element.tag, len(element.children)
    counts = OPERATIONS[tag][1] if tag in OPERATIONS else [n for law, n in LAWS if law == tag]
    if not counts and tag not in OPERATIONS:
        raise unsupported(element)
    if count not in counts if counts else not count:
        allowed = " or ".join(map(str, counts or (1, "more")))
        plural = "s" * (allowed != "1")
        raise element.error(f"is supported with {allowed} argument{plural}, not {count}")


def _cases(element: Element) -> tuple[list[list[Element]], Element]:
    """Each condition with its value, and the value where none holds."""
    if element.tag == "ite":
        if len(element.children) != 3:
            raise element.error(f"is supported with 3 arguments, not {len(element.children)}")
        return [element.children[:2]], element.children[2]
    *cases, last = element.children or [element]
    is_case = [x.tag == "case" and len(x.children) == 2 for x in cases]
    if last is element or last.tag == "case" or not all(is_case):
        raise element.error("must hold each <case> with two expressions, and then one expression")
    return [case.children for case in cases], last
