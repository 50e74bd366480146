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


def _plain_power(amounts: Sequence[Amount]) -> float | None:
    return 0 if shared_power(amounts) == 0 else None


def _folded(operation: str, amounts: Sequence[Amount]) -> Term:
    return reduce(partial(apply, operation), (x.term for x in amounts))


def _product(units: Units, amounts: list[Amount], element: Element) -> Amount:
    sign = 1 if element.tag == "mul" else -1
    power = amounts[0].power + sign * sum(x.power for x in amounts[1:])
    return units.joined(_folded(element.tag, amounts), round(power, 12), amounts, element)


def _of_like_terms(units: Units, amounts: list[Amount], element: Element) -> Amount:
    return units.joined(_folded(element.tag, amounts), shared_power(amounts), amounts, element)


def _mean(units: Units, amounts: list[Amount], element: Element) -> Amount:
    term, is_arithmetic = _folded("add", amounts) / len(amounts), element.tag == "mean"
    return units.joined(term, shared_power(amounts), amounts, element, is_arithmetic)


def _comparison(units: Units, amounts: list[Amount], element: Element) -> Amount:
    return _of_like_terms(units, amounts, element)._replace(power=0)


def _function(units: Units, amounts: list[Amount], element: Element) -> Amount:
    term = apply(element.tag, amounts[0].term)
    return units.joined(term, _plain_power(amounts), amounts, element)


def _signed(units: Units, amounts: list[Amount], element: Element) -> Amount:
    (x,) = amounts
    term = -x.term if element.tag == "neg" else apply("abs", x.term)
    return units.joined(term, x.power, amounts, element)


def _power(units: Units, amounts: list[Amount], element: Element) -> Amount:
    base = amounts[0]
    exponent = Amount(constant(0.5)) if element.tag == "sqrt" else amounts[1]
    power = _plain_power(amounts)
    if exponent.term.fixed and not exponent.power:
        power = round(base.power * exponent.term.value, 12)
    return units.joined(apply("pow", base.term, exponent.term), power, amounts, element)


def _lognormal(units: Units, amounts: list[Amount], element: Element) -> Amount:
    """By its mean, error factor and level; or by the mean and deviation of its logarithm."""
    if len(amounts) == 3:
        return amounts[0]
    mu, sigma = (x.term for x in amounts)
    term = apply("exp", mu + sigma * sigma / 2)
    return units.joined(term, _plain_power(amounts), amounts, element, is_arithmetic=False)


def _gamma(units: Units, amounts: list[Amount], element: Element) -> Amount:
    shape, scale = amounts
    power = shape.power + scale.power
    return units.joined(shape.term * scale.term, power, amounts, element, is_arithmetic=False)


def _beta(units: Units, amounts: list[Amount], element: Element) -> Amount:
    alpha, beta = (x.term for x in amounts)
    term = alpha / (alpha + beta)
    return units.joined(term, _plain_power(amounts), amounts, element, is_arithmetic=False)


# Each with the numbers of arguments that it takes, or with none if it takes any from 1 up.
OPERATIONS: dict[str, tuple[_Operation, tuple[int, ...]]] = {
    **dict.fromkeys(("add", "sub", "min", "max"), (_of_like_terms, ())),
    **dict.fromkeys(COMPARISONS, (_comparison, (2,))),
    **dict.fromkeys(("mul", "div"), (_product, ())),
    **dict.fromkeys((*FUNCTIONS, "floor", "ceil"), (_function, (1,))),
    **dict.fromkeys(("neg", "abs"), (_signed, (1,))),
    "mod": (_of_like_terms, (2,)),
    "mean": (_mean, ()),
    "pi": (lambda *_: Amount.of_bare(math.pi), (0,)),
    "not": (lambda _, amounts, __: Amount(1 - holds(amounts[0])), (1,)),
    "pow": (_power, (2,)),
    "sqrt": (_power, (1,)),
    "uniform-deviate": (_mean, (2,)),
    "normal-deviate": (lambda _, amounts, __: amounts[0], (2,)),
    "lognormal-deviate": (_lognormal, (3, 2)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (_beta, (2,)),
}
