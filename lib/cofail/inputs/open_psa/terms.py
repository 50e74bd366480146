"""A formula of time as a graph of operations. What does not depend on time is folded at once."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cofail.inputs.open_psa.arithmetic import OPERATIONS, Value
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.graphs import post_order

_QUICK = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}


@dataclass(slots=True, eq=False)
class Term:
    """``line`` has the slope and the value at time 0, if it is a straight line or a constant."""

    operation: str
    arguments: tuple["Term", ...] = field(default=(), repr=False)
    line: tuple[float, float] | None = None
    fixed: Value | None = None

    @property
    def value(self) -> float:
        """That of a constant, and nan for any other."""
        return self.fixed.whole if self.fixed else math.nan

    def __add__(self, other: "Term | float") -> "Term":
        return apply("add", self, other)

    def __sub__(self, other: "Term | float") -> "Term":
        return apply("sub", self, other)

    def __rsub__(self, other: float) -> "Term":
        return apply("sub", other, self)

    def __mul__(self, other: "Term | float") -> "Term":
        return self if other == 1 else apply("mul", self, other)

    def __truediv__(self, other: "Term | float") -> "Term":
        return self if other == 1 else apply("div", self, other)

    def __neg__(self) -> "Term":
        return self * -1.0


TIME = Term("time", line=(1.0, 0.0))


def constant(base: float, small: float = 0.0) -> Term:
    return Term("constant", line=(0.0, base + small), fixed=Value(base, small))


@quiet
def apply(operation: str, *given: Term | float) -> Term:
    arguments = tuple(x if isinstance(x, Term) else constant(float(x)) for x in given)
    fixed = [x.fixed for x in arguments if x.fixed]
    if len(fixed) < len(arguments):
        if operation == "ite" and (condition := arguments[0].fixed) and condition.base in (0, 1):
            return arguments[1 if condition.base else 2]
        return Term(operation, arguments, _line(operation, arguments))
    if operation in _QUICK and not any(x.small or abs(x.base) == 1 for x in fixed):
        return constant(_QUICK[operation](fixed[0].base, fixed[1].base))
    value = OPERATIONS[operation](*map(_as_arrays, fixed))
    return constant(float(value.base), float(value.small))


def _as_arrays(value: Value) -> Value:
    """Python's own floats would raise where NumPy's give inf or nan."""
    return Value(*map(np.float64, value))


def _line(operation: str, arguments: Sequence[Term]) -> tuple[float, float] | None:
    lines = [x.line for x in arguments if x.line]
    if not len(lines) == len(arguments) == 2:
        return None
    (slope, start), (other_slope, other) = lines
    if operation in ("add", "sub"):
        return _QUICK[operation](slope, other_slope), _QUICK[operation](start, other)
    if operation == "mul" and not (slope and other_slope):
        return slope * other + other_slope * start, start * other
    if operation == "div" and other and not other_slope:
        return slope / other, start / other
    return None


def in_order(last: Term) -> list[Term]:
    """It and all that it needs, each after its arguments."""
    return post_order(last, lambda term: term.arguments[::-1])


@quiet
def evaluate(ordered: Sequence[Term], t: Array) -> dict[Term, Value]:
    values = {TIME: Value(t, np.float64(0), np.float64(1))}
    for term in ordered:
        if term.fixed:
            values[term] = _as_arrays(term.fixed)
        elif term.arguments:
            values[term] = OPERATIONS[term.operation](*(values[x] for x in term.arguments))
        else:  # the time, or a copy of it
            values[term] = values[TIME]
    return values
