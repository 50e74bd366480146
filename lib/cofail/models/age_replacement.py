"""When to renew a unit that has not failed, for the least cost in the long run."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from cofail.models.scipy_block import LifetimeLike, as_lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.quadrature import log_integral_to
from cofail.numerics.roots import turning_points

# A smaller saving is not worth a planned renewal, and may be no more than rounding.
_LEAST_SAVING = 1e-4


@dataclass(frozen=True)
class AgeReplacement:
    """``age`` is inf where running to failure is cheapest. ``saving`` is a share of that cost."""

    age: float
    cost_rate: float
    saving: float


@quiet
def best_renewal_age(
    system: LifetimeLike, *, renewal_cost: float, failure_cost: float
) -> AgeReplacement:
    """Renew at this age, or at failure if that comes first. ``failure_cost`` includes the renewal.

    >>> from cofail import Weibull
    >>> plan = best_renewal_age(Weibull(shape=2, scale=1000), renewal_cost=1, failure_cost=10)
    >>> print(f"{plan.age:.0f} {plan.saving:.2f}")
    336 0.46
    """
    lifetime = as_lifetime(system, "system")
    planned = checks.positive("renewal_cost", renewal_cost)
    extra = checks.positive("failure_cost", failure_cost) - planned
    never = AgeReplacement(math.inf, (planned + extra) / lifetime.mean(), 0.0)
    if extra <= 0:
        return never

    def cost_rate(ages: Array) -> Array:
        service = log_integral_to(lambda t: lifetime._state(t).logsf, ages, lifetime._knots)
        rates = (planned + extra * lifetime.cdf(ages)) / np.exp(service)
        if not (rates >= planned / ages * (1 - 1e-8)).all():
            raise ConvergenceError("a cost rate came out below the renewal cost over the age")
        return rates

    def log_cost_rate(ages: Array) -> Array:
        return np.log(cost_rate(ages))

    # No renewal can pay before the age at which its own cost equals that of running to failure.
    earliest, latest = (
        planned / never.cost_rate if never.cost_rate else math.inf,
        lifetime.isf(1e-6),
    )
    if not earliest < latest:
        return never
    knots = np.log(lifetime._knots.clip(earliest, latest))
    dense = np.exp(np.interp(np.arange(0, len(knots), 0.125), np.arange(len(knots)), knots))
    ages = np.unique(
        [*np.geomspace(earliest, latest, 200), *dense, *lifetime._knots.clip(earliest, latest)]
    )
    ages = ages[np.diff(ages, prepend=0) > 1e-12 * ages]
    ages = np.union1d(ages, turning_points(log_cost_rate, ages, log_cost_rate(ages)))
    rates = cost_rate(ages)
    best = int(np.argmin(rates))
    if rates[best] > never.cost_rate * (1 - _LEAST_SAVING):
        return never

    def slope(age: float) -> float:
        return extra * lifetime.hazard(age) - cost_rate(np.array([age]))[0]

    # The cost is flat at its least, so its slope gives the last digits of the age.
    age, (low, high) = ages[best], ages[best] * (1 + np.array([-1e-4, 1e-4]))
    if slope(low) < 0 < slope(high):
        age = brentq(slope, low, high, rtol=1e-9, xtol=1e-300)
    rate = float(cost_rate(np.array([age]))[0])
    return AgeReplacement(float(age), rate, 1 - rate / never.cost_rate)
