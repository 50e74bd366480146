"""The operations and deviates of Open-PSA, on amounts that keep their units."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

from cofail.inputs.open_psa.arithmetic import COMPARISONS, FUNCTIONS
from cofail.inputs.open_psa.terms import Term, apply, constant
from cofail.inputs.open_psa.units import Amount, Units
from cofail.inputs.open_psa.xml_elements import Element

PLAIN = Amount.of_bare(1.0)
_Operation = Callable[[Units, list[Amount], Element], Amount]


def plain(units: Units, amount: Amount, element: Element) -> Term:
    return units.converted(amount, 0, element).term


def holds(amount: Amount) -> Term:
    """1 or 0. As a condition, any number but 0 is true."""
    return apply("df", amount.term, 0)


def product(
    units: Units, amounts: Sequence[Amount], signs: Sequence[int], element: Element | None = None
) -> Amount:
    result, pairs = units.product(amounts, signs, element), list(zip(amounts, signs, strict=True))
    # A 1 is neither a time nor a rate, and nor is the result of a function.
    bare = [(x, sign) for x, sign in pairs if x.bare and (x.power or abs(x.bare) != 1)]
    sides = {own * sign for x, sign in bare for own in x.signs}
    result = result._replace(signs=frozenset(sides or [1]))
    if varying := [(x.varying, sign) for x, sign in pairs if x.varying]:
        result = result._replace(varying=_multiplied(varying))
    fixed = [(constant(x.value) if x.varying else x.term, sign) for x, sign in pairs]
    if not any(term.fixed and term.fixed.small for term, _ in fixed):
        return result
    # A factor is near 1, and 1 less the product needs all of its digits.
    exact = _multiplied(fixed)
    if not (exact.fixed and math.isclose(exact.fixed.whole, result.value, rel_tol=1e-12)):
        return result
    if result.varying:
        return result._replace(value=1.0, varying=result.varying * exact)
    return result._replace(value=exact.fixed.whole, exact=exact)


def _multiplied(factors: list[tuple[Term, int]]) -> Term:
    (first, sign), *others = factors
    result = first if sign > 0 else apply("div", 1, first)
    for term, sign in others:
        result = result * term if sign > 0 else result / term
    return result


def _product(units: Units, amounts: list[Amount], element: Element) -> Amount:
    return product(
        units, amounts, [1] + [1 if element.tag == "mul" else -1] * (len(amounts) - 1), element
    )


def _of_like_terms(units: Units, amounts: list[Amount], element: Element) -> Amount:
    unit, terms = units.alike(amounts, element.children)
    if element.tag in ("mean", "uniform-deviate"):
        return unit.holding(reduce(Term.__add__, terms) / len(terms))
    result = reduce(partial(apply, element.tag), terms)
    return (PLAIN if element.tag in COMPARISONS else unit).holding(result)


def _function(units: Units, amounts: list[Amount], element: Element) -> Amount:
    return PLAIN.holding(apply(element.tag, plain(units, amounts[0], element.children[0])))


def _negated(units: Units, amounts: list[Amount], element: Element) -> Amount:
    (x,) = amounts
    return x._replace(value=-x.value) if x.varying else x.holding(-x.term)


def _size(units: Units, amounts: list[Amount], element: Element) -> Amount:
    return amounts[0].holding(apply("abs", amounts[0].term))


def _rounded(units: Units, amounts: list[Amount], element: Element) -> Amount:
    """A time or a rate is rounded in the unit that it declares."""
    (x,) = amounts
    if x.power and x.bare is None:
        return x.holding(apply(element.tag, x.term / x.scale) * x.scale)
    return _function(units, amounts, element)


def _power(units: Units, amounts: list[Amount], element: Element) -> Amount:
    base, is_root = amounts[0], element.tag == "sqrt"
    exponent = constant(0.5) if is_root else plain(units, amounts[1], element.children[1])
    if not (base.power and exponent.fixed):
        return PLAIN.holding(apply("pow", plain(units, base, element.children[0]), exponent))
    n = exponent.fixed.whole
    raised = base.holding(apply("pow", base.term, exponent))
    return raised._replace(
        power=round(base.power * n, 12),
        scale=base.scale**n,
        bare=base.bare and abs(base.bare) ** n,
        signs=frozenset(sign if n > 0 else -sign for sign in base.signs),
    )


def _lognormal(units: Units, amounts: list[Amount], element: Element) -> Amount:
    if len(amounts) == 3:
        return amounts[0]
    mu, sigma = (x.term for x in amounts)
    return amounts[0].holding(apply("exp", mu + sigma * sigma / 2))


def _gamma(units: Units, amounts: list[Amount], element: Element) -> Amount:
    shape, scale = amounts
    return (shape if shape.power else scale).holding(shape.term * scale.term)


def _beta(units: Units, amounts: list[Amount], element: Element) -> Amount:
    alpha, beta = (x.term for x in amounts)
    return amounts[0].holding(alpha / (alpha + beta))


# Each with the numbers of arguments that it takes, or with none if it takes any from 1 up.
OPERATIONS: dict[str, tuple[_Operation, tuple[int, ...]]] = {
    **dict.fromkeys(("add", "sub", "min", "max", "mean"), (_of_like_terms, ())),
    **dict.fromkeys((*COMPARISONS, "mod", "uniform-deviate"), (_of_like_terms, (2,))),
    **dict.fromkeys(("mul", "div"), (_product, ())),
    **dict.fromkeys(FUNCTIONS, (_function, (1,))),
    **dict.fromkeys(("floor", "ceil"), (_rounded, (1,))),
    "pi": (lambda *_: Amount.of_bare(math.pi), (0,)),
    "not": (lambda _, amounts, __: PLAIN.holding(1 - holds(amounts[0])), (1,)),
    "neg": (_negated, (1,)),
    "abs": (_size, (1,)),
    "pow": (_power, (2,)),
    "sqrt": (_power, (1,)),
    "normal-deviate": (lambda _, amounts, __: amounts[0], (2,)),
    "lognormal-deviate": (_lognormal, (3, 2)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (_beta, (2,)),
}
