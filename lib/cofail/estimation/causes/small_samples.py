"""The lower limit of a Weibull shape, widened for few failures.

A few failures lie closer together than the law that they came from, so their shape comes out too
high, and the plain profile interval finds wear where there is none. With r failures among many
survivors, and ν scales fitted beside it, the true shape over the estimate is a gamma variable of
shape r - ν, divided by r. That law gives the likelihood ratio at which the limit is exact.
"""

import math
from typing import Any

from scipy.special import gammaincinv, ndtr

from cofail.estimation.likelihood import Likelihood

# From here on the plain limit finds false wear in under 5% of samples.
ENOUGH_FAILURES = 30


def shape_quantiles(surface: Likelihood, data: Any, quantile: float) -> dict[int, float]:
    """For each Weibull shape with few failures, what stands in for the normal ``quantile``."""
    found = {}
    for shape in {shape for shape, _, power in surface.widths if power > 0}:
        failures = data.failures_behind(surface.names[shape].rpartition(".")[0])
        others = sum(own == shape for own, _, _ in surface.widths) + ("power" in surface.names)
        if failures <= others:
            found[shape] = math.inf
        elif failures < ENOUGH_FAILURES:
            ratio = gammaincinv(failures - others, ndtr(-quantile)) / failures
            found[shape] = math.sqrt(2 * failures * (ratio - 1 - math.log(ratio)))
    return found
