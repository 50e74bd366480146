"""After how many shocks to renew a group whose damage accumulates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import MAX_SHOCKS, ShockModel
from cofail.numerics import checks
from cofail.numerics.arrays import Array, FloatOrArray, quiet
from cofail.numerics.errors import ConvergenceError

RenewalStatus = Literal["found", "never", "unreachable"]
_MOST_COUNTABLE = 2**53


@dataclass(frozen=True)
class Renewal:
    """``status`` is ``"found"``, ``"never"`` (``shocks`` is inf) or ``"unreachable"`` (nan).

    ``value`` is the unavailability or the cost rate that results.
    """

    shocks: float
    status: RenewalStatus
    value: float
    message: str


def renewal_for_cap(shocks: ShockModel, *, cap: float, needed: int = 1) -> Renewal:
    """The most shocks that can be allowed if none is to fail the group with probability > cap.

    >>> from cofail import CumulativeShock
    >>> renewal_for_cap(CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4), cap=2e-4).shocks
    4
    """
    cap = checks.probability("cap", cap, ends=False)
    first = float(shocks.unavailability(1, needed))
    if first > cap:
        message = f"No renewal meets the cap: the first shock already gives {first:.3g}."
        return Renewal(math.nan, "unreachable", first, message)
    last = float(shocks.unavailability(_MOST_COUNTABLE, needed))
    if last <= cap:
        reach = "ever" if shocks.is_constant else f"within {_MOST_COUNTABLE:.0e} shocks"
        return Renewal(math.inf, "never", last, f"Never renew: the cap is not passed {reach}.")
    low, high = 1, _MOST_COUNTABLE
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if shocks.unavailability(middle, needed) <= cap else (low, middle)
        )
    value = float(shocks.unavailability(low, needed))
    return Renewal(low, "found", value, f"Renew after shock {low:,}.")


@overload
def renewal_cost_rate(
    group: ShockLifetime, shocks: float, *, renewal_cost: float, failure_cost: float
) -> float: ...
@overload
def renewal_cost_rate(
    group: ShockLifetime, shocks: ArrayLike, *, renewal_cost: float, failure_cost: float
) -> Array: ...
@quiet
def renewal_cost_rate(
    group: ShockLifetime, shocks: ArrayLike, *, renewal_cost: float, failure_cost: float
) -> FloatOrArray:
    """Long-run cost per unit of time, renewing after ``shocks`` shocks or on failure.

    A cycle ends at ``renewal_cost`` if the group survived, and at ``failure_cost`` if not.
    """
    planned = checks.positive("renewal_cost", renewal_cost)
    forced = checks.positive("failure_cost", failure_cost)
    numbers = checks.floats("shocks", shocks)
    checks.every("shocks", numbers, numbers >= 1, "1 or more")
    level = group.shocks.cumulative_hazard(numbers, group.needed)
    survived = np.exp(-group.shocks.cumulative_hazard(np.arange(numbers.max()), group.needed))
    cycle = np.cumsum(survived)[numbers.astype(int) - 1] / group.rate
    return ((planned * np.exp(-level) - forced * np.expm1(-level)) / cycle)[()]


def renewal_for_cost(group: ShockLifetime, *, renewal_cost: float, failure_cost: float) -> Renewal:
    """The number of shocks after which to renew, for the least `renewal_cost_rate`.

    Since each shock is at least as dangerous as the last, the cost rate has one minimum at most.
    """
    costs = {"renewal_cost": renewal_cost, "failure_cost": failure_cost}
    renewal_cost_rate(group, 1, **costs)
    run_to_failure = failure_cost / group.mean()
    never = Renewal(
        math.inf, "never", run_to_failure, "Never renew: running to failure is cheapest."
    )
    if group.shocks.is_constant or failure_cost <= renewal_cost:
        return never
    for most in (10**3, 10**5, MAX_SHOCKS):
        rates = renewal_cost_rate(group, np.arange(1, most + 1), **costs)
        best = int(np.argmin(rates))
        if best < most - 1 or group.shocks.cumulative_hazard(most, group.needed) > 40:
            if rates[best] > run_to_failure * (1 - 1e-9):  # a saving below the error of the mean
                return never
            return Renewal(
                best + 1, "found", float(rates[best]), f"Renew after shock {best + 1:,}."
            )
    raise ConvergenceError(f"the cost rate still falls after {MAX_SHOCKS:,} shocks, the limit")
