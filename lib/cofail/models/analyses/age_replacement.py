"""When to renew a unit that has not failed, for the least cost in the long run."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from cofail.blocks.scipy_block import LifetimeLike, as_lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.quadrature import log_integral_to
from cofail.numerics.roots import turning_points

# A smaller saving is not worth a planned renewal, and may be no more than rounding.
_LEAST_SAVING = 1e-4


@dataclass(frozen=True)
class AgeReplacement:
    """The age at which to renew a unit: the result of `best_renewal_age`.

    Attributes
    ----------
    age : float
        The best age for a planned renewal, in the unit of time of the lifetime. It is inf where
        running to failure is cheapest.
    cost_rate : float
        The long-run cost per unit of time that results.
    saving : float
        The share of the cost of running to failure that is saved, from 0 to 1.

    Examples
    --------
    A unit that does not wear is not worth renewing before it fails.

    >>> import cofail as cf
    >>> plan = cf.best_renewal_age(cf.Exponential(rate=1e-3), renewal_cost=100, failure_cost=1000)
    >>> print(plan.age, f"{plan.cost_rate:.2f} {plan.saving:.0%}")
    inf 1.00 0%
    """

    age: float
    cost_rate: float
    saving: float


@quiet
def best_renewal_age(
    system: LifetimeLike, *, renewal_cost: float, failure_cost: float
) -> AgeReplacement:
    """Find the age at which to renew a wearing unit, for the least cost in the long run.

    The unit is made as good as new at that age, or at failure if that comes first. A renewal takes
    no time. For an age T, the cost per unit of time is

        (renewal_cost × sf(T) + failure_cost × cdf(T)) / integral of sf from 0 to T

    Parameters
    ----------
    system : Lifetime, SciPy distribution or Block
        The unit or system. It must have a lifetime, so it cannot hold a block that has only an
        unavailability, such as `Tested`.
    renewal_cost : float
        The cost of a planned renewal, in any currency. It must be positive.
    failure_cost : float
        The whole cost of a failure, including the renewal that follows it, in the same currency.

    Returns
    -------
    AgeReplacement
        The best ``age``, its ``cost_rate``, and the ``saving`` against running to failure. The age
        is inf unless a planned renewal saves at least 0.01%.

    See Also
    --------
    longest_interval : Meet a target failure rate instead.

    Examples
    --------
    A failure costs ten times as much as a planned renewal. The times are in hours.

    >>> import cofail as cf
    >>> pump = cf.Weibull(shape=2, scale=1000)
    >>> plan = cf.best_renewal_age(pump, renewal_cost=100, failure_cost=1000)
    >>> print(f"renew at {plan.age:.0f} hours, and save {plan.saving:.0%}")
    renew at 336 hours, and save 46%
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
