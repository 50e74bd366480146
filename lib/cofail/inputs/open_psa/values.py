"""The expressions of an Open-PSA model, as numbers and blocks."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial, reduce
from typing import Any, NamedTuple

from cofail.blocks.unavailable import OnDemand
from cofail.inputs.open_psa.formula import Expression
from cofail.inputs.open_psa.grammar import SEQUENCE_TESTS, truth, unsupported
from cofail.inputs.open_psa.histograms import histogram_mean
from cofail.inputs.open_psa.laws import LAWS, Law, block_of, exponential, located, weibull
from cofail.inputs.open_psa.names import Definition, Names
from cofail.inputs.open_psa.notes import (
    DEVIATES,
    FORMULAS,
    FREQUENCIES,
    LATE_STARTS,
    REMAINDERS,
    Remarks,
)
from cofail.inputs.open_psa.operations import OPERATIONS, holds, shared_power
from cofail.inputs.open_psa.questions import Reading
from cofail.inputs.open_psa.terms import Term, apply, constant
from cofail.inputs.open_psa.units import CLOCKS, Amount, Units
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
    def __init__(self, names: Names, units: Units, reading: Reading) -> None:
        self._names, self._units, self._choices = names, units, reading
        self._known: dict[Element, Amount | _Known] = {}
        self._open: list[Element] = []
        self.remarks = Remarks()

    def block(self, element: Element, scope: str) -> Any:
        """What has the expression as its probability of being down."""
        if isinstance(value := self._value(element, scope), _Known):
            return value.block
        if value.power == -1:
            if not value.has_bare:
                self.remarks.add(element, FREQUENCIES)
            term = self._units.rate_as_event(value, element)
        else:
            self._units.require(value, 0, element)
            term = value.term
        if term.fixed:
            if not 0 <= term.value <= 1:
                raise element.error(f"must be a probability from 0 to 1, got {term.value:g}")
            return OnDemand(probability=term.value)
        if (life := _written_out_exponential(term)) is not None:
            return life
        self.remarks.add(element, FORMULAS)
        return Expression(term, element)

    def number(self, element: Element, scope: str) -> float:
        if not (amount := self._amount(element, scope)).term.fixed:
            raise element.error("depends on the mission time, which a group's factor cannot")
        self._units.require(amount, 0, element)
        return amount.term.value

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
        if isinstance(value, Amount):
            return self._units.declared(value, element)
        return value  # A law is a probability, whatever its parameter declares.

    def _amount(self, element: Element, scope: str) -> Amount:
        value = self._value(element, scope)
        return value if isinstance(value, Amount) else value.amount()

    def _value(self, element: Element, scope: str) -> Amount | _Known:
        if element.tag in ("float", "int"):
            text = element.attribute("value")
            if not _NUMBER.fullmatch(text) or math.isinf(number := float(text)):
                raise element.error(f"must be a number such as 1.5e-3, got {text!r}")
            return Amount(constant(number), has_bare=True)
        if element not in self._known:
            if len(self._open) > _LONGEST_CHAIN:
                raise element.error(f"ends a chain of more than {_LONGEST_CHAIN} expressions")
            value = self._read(element, scope)
            if isinstance(value, Amount) and not all(map(math.isfinite, value.term.line or ())):
                raise element.error("cannot be evaluated: its result is undefined or too large")
            self._known[element] = value
        return self._known[element]

    def _read(self, element: Element, scope: str) -> Amount | _Known:
        tag, count = element.tag, len(element.children)
        if tag == "bool":
            return Amount(constant(float(truth(element))))
        if tag in CLOCKS:
            return self._units.clock(element)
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
            if tag.endswith(("-deviate", "histogram")):
                self.remarks.add(element, DEVIATES)
            if tag == "mod":
                self.remarks.add(element, REMAINDERS)
            if tag == "histogram":
                read = partial(self._amount, scope=scope)
                return histogram_mean(element, read, self._units, self._choices)
            _check_count(element)
            amounts = [self._amount(x, scope) for x in element.children]
            result = OPERATIONS[tag][0](self._units, amounts, element)
            block = self._share_of_a_law(result, element, scope)
            return result if block is None else _Known(block, lambda: result)

    def _share_of_a_law(self, result: Amount, element: Element, scope: str) -> Any:
        """The block for a law times a number up to 1, which keeps the law's tests and repairs."""
        if element.tag not in ("mul", "div") or result.power or result.term.fixed:
            return None
        values = [self._value(x, scope) for x in element.children]
        laws = [x for x in values if isinstance(x, _Known)]
        if len(laws) != 1 or (element.tag == "div" and values[0] is not laws[0]):
            return None
        factors = [x.term for x in values if isinstance(x, Amount)]
        share = reduce(partial(apply, element.tag), factors, constant(1.0))
        if share.fixed and 0 < share.value <= 1:
            return probability_share(laws[0].block, share.value)
        return None

    def _conditional(self, element: Element, scope: str) -> Amount | _Known:
        """A branch that is never taken is not evaluated, so it may divide by zero."""
        if element.tag in ("and", "or"):
            return Amount(self._connective(element, scope))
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
        amounts = self._units.alike([self._amount(x, scope) for x in branches], element)
        terms = [x.term for x in amounts]
        result = terms.pop()
        while terms:
            result = apply("ite", conditions.pop(), terms.pop(), result)
        return self._units.joined(result, shared_power(amounts), amounts, element)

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
        amounts = [self._amount(x, scope) for x in element.children]
        *given, time = self._units.arguments(amounts, (*law.powers, 1), element)
        numbers, is_steady = [x.value for x in given], all(x.fixed for x in given)
        if is_steady and time.fixed:
            end = checks.non_negative("the time", time.value)
            if law.block is weibull:
                numbers, end = [*numbers[:2], 0.0], max(end - numbers[2], 0.0)
            return Amount(constant(float(unavailability(law.block(*numbers), end))))
        if not time.line or min(time.line) < 0:
            self.remarks.add(element, LATE_STARTS)
        formula = cache(lambda: Amount(law.formula(*given, time)))
        block = block_of(law, numbers, *(time.line or (0.0, 0.0))) if is_steady else None
        if block is None:
            return formula()
        return _Known(located(block, element, self._units.hour), formula)


def _written_out_exponential(term: Term) -> Any:
    """The lifetime whose distribution is ``term``, if that is 1 - exp(-rate t)."""
    if term.operation != "sub" or term.arguments[0].line != (0, 1):
        return None
    power = term.arguments[1]
    line = power.arguments[0].line if power.operation == "exp" else None
    return exponential(-line[0]) if line and line[0] < 0 and not line[1] else None


def _check_count(element: Element) -> None:
    tag, count = element.tag, len(element.children)
    counts = OPERATIONS[tag][1] if tag in OPERATIONS else [n for law, n in LAWS if law == tag]
    if not counts and tag not in OPERATIONS:
        raise unsupported(element)
    if count not in counts if counts else not count:
        allowed = " or ".join(map(str, counts or (1, "more")))
        noun = "argument" if allowed == "1" else "arguments"
        raise element.error(f"is supported with {allowed} {noun}, not {count}")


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
