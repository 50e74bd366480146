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
    """After how many shocks to renew a group: the result of the two searches for that.

    It is returned by `renewal_for_cap` and by `renewal_for_cost`.

    Attributes
    ----------
    shocks : float
        The number of shocks after which to renew. It is a whole number, or else inf or nan as
        ``status`` says.
    status : {"found", "never", "unreachable"}
        With ``"never"`` no renewal is called for, and ``shocks`` is inf. With ``"unreachable"``
        even the first shock passes the cap, and ``shocks`` is nan.
    value : float
        What results. For a cap it is the unavailability at the last shock allowed, or at the first
        shock if the cap is unreachable. For a cost it is the cost per unit of time.
    message : str
        The answer in a sentence.

    Examples
    --------
    >>> import cofail as cf
    >>> shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> renewal = cf.renewal_for_cap(shocks, cap=2e-4)
    >>> print(renewal.status, renewal.shocks, f"{renewal.value:.4f}")
    found 4 0.0001
    >>> renewal.message
    'Renew after shock 4.'
    """

    shocks: float
    status: RenewalStatus
    value: float
    message: str


def renewal_for_cap(shocks: ShockModel, *, cap: float, needed: int = 1) -> Renewal:
    """Find how many shocks can be allowed, if none is to be too likely to fail the group.

    Damage makes each shock at least as dangerous as the last, and a renewal removes the damage.
    This finds the last shock whose ``unavailability`` is no more than the cap.

    Parameters
    ----------
    shocks : CumulativeShock or BinomialFailureRate
        The number of units, and what each shock does to them.
    cap : float
        The highest acceptable probability that one shock fails the group, strictly between 0 and 1.
    needed : int, default 1
        How many of the units must work for the group to work.

    Returns
    -------
    Renewal
        The number of shocks after which to renew, with the unavailability at the last of them as
        its ``value``. Check its ``status``, since the cap may never be passed, or be passed at
        once.

    See Also
    --------
    renewal_for_cost : Renew for the least cost instead.

    Examples
    --------
    >>> import cofail as cf
    >>> shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> cf.renewal_for_cap(shocks, cap=2e-4).shocks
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
    """The long-run cost per unit of time of renewing a group after a number of shocks.

    The group is made as good as new after that many shocks, or when it fails if that is sooner. A
    cycle ends at ``renewal_cost`` if the group survived, and at ``failure_cost`` if not. The result
    is the mean cost of a cycle over its mean length.

    Parameters
    ----------
    group : ShockLifetime
        The group, with the rate of its shocks.
    shocks : int or array_like
        The number of shocks after which it is renewed, from 1 to 10 million.
    renewal_cost : float
        The cost of a planned renewal, in any currency. It must be positive.
    failure_cost : float
        The whole cost of a failure, including the renewal that follows it, in the same currency.

    Returns
    -------
    float or ndarray
        The cost per unit of time, in the unit of time of the group's ``rate``.

    See Also
    --------
    renewal_for_cost : Find the number of shocks with the least cost.

    Examples
    --------
    With two shocks a year, these are costs per year.

    >>> import cofail as cf
    >>> shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> group = cf.ShockLifetime(shocks=shocks, rate=2)
    >>> cf.renewal_cost_rate(group, [5, 10, 40], renewal_cost=1000, failure_cost=50_000).round()
    array([ 408.,  283., 1717.])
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
    """Find the number of shocks after which to renew a group, for the least cost.

    The cost is that of `renewal_cost_rate`. Since each shock is at least as dangerous as the last,
    it has one minimum at most.

    Parameters
    ----------
    group : ShockLifetime
        The group, with the rate of its shocks.
    renewal_cost : float
        The cost of a planned renewal, in any currency. It must be positive.
    failure_cost : float
        The whole cost of a failure, including the renewal that follows it, in the same currency.

    Returns
    -------
    Renewal
        The best number of shocks, with the cost per unit of time as its ``value``. Its ``status``
        is ``"never"`` if running to failure is cheapest.

    Raises
    ------
    ConvergenceError
        If the cost still falls after 10 million shocks.

    See Also
    --------
    best_renewal_age : Renew any lifetime at an age instead.

    Examples
    --------
    >>> import cofail as cf
    >>> shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> group = cf.ShockLifetime(shocks=shocks, rate=2)
    >>> best = cf.renewal_for_cost(group, renewal_cost=1000, failure_cost=50_000)
    >>> print(best.shocks, f"{best.value:.0f}")
    9 282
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
