"""The operations and deviates of Open-PSA: the term of each, and its power of time."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

from cofail.inputs.open_psa.arithmetic import COMPARISONS, FUNCTIONS
from cofail.inputs.open_psa.terms import Term, apply, constant
from cofail.inputs.open_psa.units import Amount, Units
from cofail.inputs.open_psa.xml_elements import Element

_Operation = Callable[[Units, list[Amount], Element], Amount]


def holds(amount: Amount) -> Term:
    """1 or 0. As a condition, any number but 0 is true."""
    return apply("df", amount.term, 0)


def shared_power(amounts: Sequence[Amount]) -> float | None:
    """Of terms that are added or compared. None if they have several."""
    powers = {x.power for x in amounts if not x.is_zero} or {0}
    return powers.pop() if len(powers) == 1 else None


def _folded(operation: str, amounts: Sequence[Amount]) -> Term:
    return reduce(partial(apply, operation), (x.term for x in amounts))


def _product(units: Units, amounts: list[Amount], element: Element) -> Amount:
    """The mean of a gamma deviate is one too: its shape times its scale."""
    operation, sign = ("div", -1) if element.tag == "div" else ("mul", 1)
    power = amounts[0].power + sign * sum(x.power for x in amounts[1:])
    return units.joined(_folded(operation, amounts), round(power, 12), amounts, element)


def _of_like_terms(units: Units, amounts: list[Amount], element: Element) -> Amount:
    amounts = units.alike(amounts, element)
    if element.tag in ("mean", "uniform-deviate"):
        term = _folded("add", amounts) / len(amounts)
    else:
        term = _folded(element.tag, amounts)
    return units.joined(term, shared_power(amounts), amounts, element)


def _comparison(units: Units, amounts: list[Amount], element: Element) -> Amount:
    """A truth has no unit, whatever was compared."""
    return Amount(_of_like_terms(units, amounts, element).term, is_computed=True)


def _of_plain_numbers(formula: Callable[..., Term]) -> _Operation:
    def operation(units: Units, amounts: list[Amount], element: Element) -> Amount:
        power = 0 if shared_power(amounts) == 0 else None
        return units.joined(formula(*(x.term for x in amounts)), power, amounts, element)

    return operation


def _signed(units: Units, amounts: list[Amount], element: Element) -> Amount:
    (x,) = amounts
    term = -x.term if element.tag == "neg" else apply("abs", x.term)
    return units.joined(term, x.power, amounts, element)


def _power(units: Units, amounts: list[Amount], element: Element) -> Amount:
    base = amounts[0]
    exponent = Amount(constant(0.5)) if element.tag == "sqrt" else amounts[1]
    if exponent.power or not exponent.term.fixed:
        return _of_plain_numbers(partial(apply, "pow"))(units, amounts, element)
    power = round(base.power * exponent.term.value, 12)
    return units.joined(apply("pow", base.term, exponent.term), power, amounts, element)


def _lognormal(units: Units, amounts: list[Amount], element: Element) -> Amount:
    """By its mean, error factor and level; or by the mean and deviation of its logarithm."""
    if len(amounts) == 3:
        return amounts[0]
    mean = _of_plain_numbers(lambda mu, sigma: apply("exp", mu + sigma * sigma / 2))
    return mean(units, amounts, element)


# Each with the numbers of arguments that it takes, or with none if it takes any from 1 up.
OPERATIONS: dict[str, tuple[_Operation, tuple[int, ...]]] = {
    **dict.fromkeys(("add", "sub", "min", "max", "mean"), (_of_like_terms, ())),
    **dict.fromkeys(("mod", "uniform-deviate"), (_of_like_terms, (2,))),
    **dict.fromkeys(COMPARISONS, (_comparison, (2,))),
    **dict.fromkeys(("mul", "div"), (_product, ())),
    **{x: (_of_plain_numbers(partial(apply, x)), (1,)) for x in (*FUNCTIONS, "floor", "ceil")},
    **dict.fromkeys(("neg", "abs"), (_signed, (1,))),
    "pi": (lambda *_: Amount(constant(math.pi), has_bare=True), (0,)),
    "not": (lambda _, amounts, __: Amount(1 - holds(amounts[0])), (1,)),
    "pow": (_power, (2,)),
    "sqrt": (_power, (1,)),
    "normal-deviate": (lambda _, amounts, __: amounts[0], (2,)),
    "lognormal-deviate": (_lognormal, (3, 2)),
    "gamma-deviate": (_product, (2,)),
    "beta-deviate": (_of_plain_numbers(lambda alpha, beta: alpha / (alpha + beta)), (2,)),
}
