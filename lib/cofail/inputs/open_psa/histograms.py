"""The mean of an Open-PSA histogram, which has two readings.

A bin has an upper bound and a second number. SCRAM takes that number as the bin's weight, and the
bounds as values. The text of the format takes it as the value, and the bin's width as its weight.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from cofail.inputs.open_psa.terms import Term
from cofail.inputs.open_psa.units import Amount, Units
from cofail.inputs.open_psa.xml_elements import Element

# Weights are counts or shares. Numbers that add up to less than this are more like values.
_LEAST_WEIGHT = 0.1


class Histogram(NamedTuple):
    mean: Amount
    note: str
    is_doubtful: bool


def read_histogram(element: Element, read: Callable[[Element], Amount], units: Units) -> Histogram:
    bins = element.children[1:]
    if not bins or any(x.tag != "bin" or len(x.children) != 2 for x in bins):
        raise element.error("must hold a lower bound, and then each <bin> with two expressions")
    edges = [element.children[0], *(x.children[0] for x in bins)]
    seconds = [x.children[1] for x in bins]
    bounds, numbers = [read(x) for x in edges], [read(x) for x in seconds]
    if any(x.varying for x in bounds):
        raise element.error("has a bound that depends on the mission time")
    bound_unit, bound_terms = units.alike(bounds, edges)
    number_unit, number_terms = units.alike(numbers, seconds)
    ends = [bound_unit.holding(x).value for x in bound_terms]
    if any(low >= high for low, high in pairwise(ends)):
        raise element.error("must have bounds that rise from each to the next")
    if any(x.value < 0 for x in numbers if not x.varying):
        raise element.error("has a <bin> whose second number is below 0")

    def total(factors: list[float]) -> Term:
        return reduce(Term.__add__, map(Term.__mul__, number_terms, factors))

    widths = [(high - low) / (ends[-1] - ends[0]) for low, high in pairwise(ends)]
    by_width = number_unit.holding(total(widths))
    middles, weight = [(low + high) / 2 for low, high in pairwise(ends)], total([1.0] * len(bins))
    by_weight = bound_unit.holding(total(middles) / weight)
    sizes = [number_unit.holding(x).value for x in number_terms]
    are_values = bool(by_width.varying or by_width.power)
    is_clear = are_values or max(sizes) >= 1 or math.isclose(sum(sizes), 1, rel_tol=0.02)
    are_values |= sum(sizes) < _LEAST_WEIGHT and ends[-1] >= 1 and not by_weight.power
    readings = [("its weight, as in SCRAM", by_weight), ("its value, weighted by width", by_width)]
    (taken, mean), (other, other_mean) = readings[::-1] if are_values else readings
    note = f"In the histogram in {element.where}, the second number of each bin is {taken}."
    if not mean.varying:
        note += f" The mean is {mean.value:.6g}; as {other}, it would be {other_mean.value:.6g}."
    return Histogram(mean, note, not is_clear)
