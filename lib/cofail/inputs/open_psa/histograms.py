"""The mean of an Open-PSA histogram, which has two readings.

A bin has an upper bound and a second number. SCRAM takes that number as the bin's weight, and the
bounds as values. The text of the format takes it as the value, and the bin's width as its weight.
"""

import math
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

from cofail.inputs.open_psa.operations import shared_power
from cofail.inputs.open_psa.questions import Reading
from cofail.inputs.open_psa.terms import Term
from cofail.inputs.open_psa.units import Amount, Units
from cofail.inputs.open_psa.xml_elements import Element

MEANINGS = ("weights", "values")


def histogram_mean(
    element: Element, read: Callable[[Element], Amount], units: Units, reading: Reading
) -> Amount:
    """Second numbers that add up to 1 are weights. What any others are has to be said."""
    bins = element.children[1:]
    if not bins or any(x.tag != "bin" or len(x.children) != 2 for x in bins):
        raise element.error("must hold a lower bound, and then each <bin> with two expressions")
    bounds = [read(element.children[0]), *(read(x.children[0]) for x in bins)]
    bounds = units.alike(bounds, element)
    seconds = units.alike([read(x.children[1]) for x in bins], element)
    if not all(x.term.fixed for x in bounds):
        raise element.error("has a bound that depends on the mission time")
    ends = [x.term.value for x in bounds]
    if any(low >= high for low, high in pairwise(ends)):
        raise element.error("must have bounds that rise from each to the next")
    if any(x.term.value < 0 for x in seconds if x.term.fixed):
        raise element.error("has a <bin> whose second number is below 0")

    def total(factors: list[float]) -> Term:
        return reduce(Term.__add__, map(Term.__mul__, (x.term for x in seconds), factors))

    weight = total([1.0] * len(bins))
    if not (weight.fixed and math.isclose(weight.value, 1)):
        reading.ask(
            "histograms",
            element,
            f"the second numbers of the bins in {element.where} do not add up to 1",
            "SCRAM takes them as the weights of the values between the bounds. The text of the "
            "format takes them as values, each weighted by the width of its bin.",
            *MEANINGS,
        )
    if reading.given["histograms"] == "values":
        widths = [(high - low) / (ends[-1] - ends[0]) for low, high in pairwise(ends)]
        mean, values, weights = total(widths), seconds, bounds
    else:
        middles = [(low + high) / 2 for low, high in pairwise(ends)]
        mean, values, weights = total(middles) / weight, bounds, seconds
    power = None if shared_power(weights) is None else shared_power(values)
    return units.joined(mean, power, values, element)
