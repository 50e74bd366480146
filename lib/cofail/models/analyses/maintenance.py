"""Failure rates of a system that is restored to new at a fixed interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import LifetimeLike, as_lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Curve, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.limits import Tail
from cofail.numerics.quadrature import log_integral_to
from cofail.numerics.roots import turning_points

RateMeasure = Literal["pre_effective", "equivalent", "hazard"]
IntervalStatus = Literal["found", "unlimited", "unreachable"]
MEASURES: tuple[RateMeasure, ...] = get_args(RateMeasure)
_LOG_SHORTEST, _LOG_LONGEST = -570.0, 700.0


@quiet
def failure_rates(system: LifetimeLike, interval: ArrayLike) -> pd.DataFrame:
    """Tabulate the failure rates of a system that is restored to new at a fixed interval.

    The hazard of a redundant system changes with its age even if those of its units do not, so
    several different figures are quoted as its failure rate. These are the ones that Cho (2015)
    compares. Maintenance takes no time, and failed units stay failed until it comes. A failure of
    the whole system also restores it to new, and starts a new interval. Below, T is the interval
    and R is the reliability ``sf``.

    Parameters
    ----------
    system : Lifetime, SciPy distribution or Block
        The unit or system. It must have a lifetime, so it cannot hold a block that has only an
        unavailability, such as `Tested`.
    interval : float or array_like
        One or more intervals between maintenances, in the unit of time of the system. They must be
        positive and finite.

    Returns
    -------
    pandas.DataFrame
        A row for each interval, which is the index. Times are in the unit of time of the system,
        and rates are per that unit. The columns are:

        - ``reliability``: R(T), the probability of getting through one interval.
        - ``hazard``: the rate of failure at age T, among the systems that reach it.
        - ``mttf``: the mean time to failure with no maintenance.
        - ``mtbf``: the mean time between failures with maintenance, which is the integral of R from
          0 to T, divided by 1 - R(T).
        - ``effective``: 1 / mttf.
        - ``pre_effective``: 1 / mtbf, the long-run rate of system failures.
        - ``equivalent``: -log R(T) / T, the constant rate that gives the same R(T).

    See Also
    --------
    longest_interval : Find the interval that meets a target.

    Examples
    --------
    One of two generators is enough, and each fails 390 times in a million hours.

    >>> import cofail as cf
    >>> generator = cf.Exponential(rate=390e-6)
    >>> rates = cf.failure_rates(cf.Parallel(generator, generator), [500, 1350])
    >>> rates["mtbf"].round(1).to_dict()
    {500.0: 15755.0, 1350.0: 7546.2}
    >>> print(f"{rates.loc[1350, 'pre_effective']:.3e} {rates.loc[1350, 'effective']:.3e}")
    1.325e-04 2.600e-04
    """
    lifetime = as_lifetime(system, "system")
    intervals = checks.floats("interval", interval)
    checks.every(
        "interval", intervals, (intervals > 0) & (intervals < np.inf), "positive and finite"
    )
    intervals = intervals.ravel()
    mttf = lifetime.mean()
    log_rate = _log_rate(lifetime, intervals, "pre_effective")
    hazard = lifetime.hazard(intervals)
    equivalent = np.exp(_log_rate(lifetime, intervals, "equivalent"))
    columns = {
        "reliability": lifetime.sf(intervals),
        "hazard": hazard,
        "mttf": mttf,
        "mtbf": np.exp(-log_rate),
        "effective": 1 / mttf,
        "pre_effective": np.exp(log_rate),
        "equivalent": np.where(np.isnan(hazard), np.nan, equivalent),
    }
    return pd.DataFrame(columns, index=pd.Index(intervals, name="interval"))


def rate_floor(system: LifetimeLike) -> float:
    """The hazard of a new system, which its failure rates tend to as maintenance gets frequent.

    It is the limit of the ``hazard``, ``pre_effective`` and ``equivalent`` rates of `failure_rates`
    as the interval shrinks. Redundancy does not remove it where a single event, such as a common
    cause, can fail the system. If the hazard rises with age, no maintenance gives a lower rate.

    Parameters
    ----------
    system : Lifetime, SciPy distribution or Block
        The unit or system. It must have a lifetime, so it cannot hold a block that has only an
        unavailability, such as `Tested`.

    Returns
    -------
    float
        The hazard at age 0, in failures per unit of time. It can be 0 or inf.

    Warns
    -----
    AccuracyWarning
        If the limit depends on a user's function that shows no trend. The result is then nan.

    Examples
    --------
    The floor of a pair is the rate of its common shock.

    >>> import cofail as cf
    >>> print(f"{cf.rate_floor(cf.MarshallOlkin(rate1=9e-5, rate2=9e-5, rate12=1e-5)):.1e}")
    1.0e-05
    """
    return float(as_lifetime(system, "system").hazard(0.0))


@dataclass(frozen=True)
class MaintenanceInterval:
    """The longest maintenance interval that meets a target: the result of `longest_interval`.

    Times are in the unit of time of the system, and rates are per that unit. Check ``status``
    first, or print `message`.

    Attributes
    ----------
    interval : float
        The longest interval that meets the target, or else inf or nan as ``status`` says.
    status : {"found", "unlimited", "unreachable"}
        With ``"unlimited"`` the target is met with no maintenance, and ``interval`` is inf. With
        ``"unreachable"`` no interval meets it, and ``interval`` is nan.
    lowest_rate : float
        The best rate that any interval achieves.
    shorter_can_miss : bool
        Whether some intervals shorter than ``interval`` miss the target, as they can if the rate
        falls with age.
    first_missed : float
        If so, the interval at which the target is first missed, or 0 if the shortest intervals miss
        it. Otherwise it is nan.
    met_from : float
        From here up to ``interval`` the target is met throughout. It is 0 if no shorter interval
        misses it, and inf if it is met only in the limit.
    checked_until : float
        The answer speaks only of intervals up to here. It is inf, unless the limit of the rate is
        unknown, as for a user's function, or is beyond the reach of a float.

    Examples
    --------
    Maintenance cannot help a unit whose rate is constant.

    >>> import cofail as cf
    >>> answer = cf.longest_interval(cf.Exponential(rate=1e-3), mtbf=2000)
    >>> print(answer.status, answer.interval)
    unreachable nan
    >>> answer.message
    'No interval meets the target: the least rate is 0.001.'
    """

    interval: float
    status: IntervalStatus
    lowest_rate: float
    shorter_can_miss: bool = False
    first_missed: float = math.nan
    met_from: float = 0.0
    checked_until: float = math.inf

    @property
    def message(self) -> str:
        """The answer in a sentence, followed by any `caveats`."""
        outcome = {
            "found": f"The longest interval that meets the target is {self.interval:.6g}.",
            "unlimited": "The target is met with no maintenance at all.",
            "unreachable": (
                f"No interval meets the target: the least rate is {self.lowest_rate:.6g}."
            ),
        }[self.status]
        if self.status == "unlimited" and self.checked_until < math.inf:
            outcome = "The target is met at the longest intervals that could be checked."
        return outcome + self.caveats()

    def caveats(self, show_time: Callable[[float], str] = "{:.6g}".format) -> str:
        """Say in words whether shorter intervals miss the target, or longer ones are unchecked.

        Parameters
        ----------
        show_time : callable, optional
            Turns a time into text, for instance to add its unit. The default shows six significant
            digits.

        Returns
        -------
        str
            Sentences to follow the verdict, each after a space. It is empty if there are none.

        Examples
        --------
        A unit with early failures is made worse by frequent renewal.

        >>> import cofail as cf
        >>> answer = cf.longest_interval(cf.Weibull(shape=0.5, scale=100), mtbf=100)
        >>> print(answer.caveats(lambda t: f"{t:.0f} h").strip())
        Some shorter intervals miss it: it is first missed at the very shortest, and met from 158 h.
        """
        text = ""
        if self.shorter_can_miss:
            first = show_time(self.first_missed) if self.first_missed > 0 else "the very shortest"
            again = f"from {show_time(self.met_from)}"
            text += (
                f" Some shorter intervals miss it: it is first missed at {first}, and met "
                f"{again if self.met_from < math.inf else 'only in the limit of great age'}."
            )
        if self.checked_until < math.inf:
            text += f" Nothing is known of intervals past {show_time(self.checked_until)}."
        return text


@quiet
def longest_interval(
    system: LifetimeLike,
    *,
    rate: float | None = None,
    mtbf: float | None = None,
    measure: RateMeasure = "pre_effective",
) -> MaintenanceInterval:
    """Find the longest maintenance interval that meets a target failure rate or MTBF.

    Each maintenance restores the whole system to new, as in `failure_rates`. The rate need not rise
    with the interval: the whole range is scanned, and every dip and peak is examined.

    Parameters
    ----------
    system : Lifetime, SciPy distribution or Block
        The unit or system. It must have a lifetime, so it cannot hold a block that has only an
        unavailability, such as `Tested`.
    rate : float, optional
        The highest acceptable rate, in failures per unit of time. Give either this or ``mtbf``.
    mtbf : float, optional
        The lowest acceptable mean time between failures, in the unit of time of the system.
    measure : {"pre_effective", "equivalent", "hazard"}, default "pre_effective"
        The column of `failure_rates` that a target ``rate`` applies to. ``"pre_effective"`` is the
        long-run rate of failures, 1 / MTBF, and is the only choice with ``mtbf``. ``"equivalent"``
        is the constant rate that gives the same reliability over an interval. ``"hazard"`` is the
        rate at the end of an interval.

    Returns
    -------
    MaintenanceInterval
        The ``interval``, in the unit of time of the system. Check its ``status``, since the target
        may need no maintenance, or be out of reach.

    Raises
    ------
    TypeError
        Unless exactly one of ``rate`` and ``mtbf`` is given.
    ConvergenceError
        If the answer lies past the ``resolved_until`` of a Weibull `LoadSharing` group.

    See Also
    --------
    rate_floor : What the rates tend to as the interval shrinks.
    longest_test_interval : The interval between proof tests, for failures that are hidden.

    Examples
    --------
    Two generators in parallel are to have an MTBF of 20,000 hours.

    >>> import cofail as cf
    >>> generator = cf.Exponential(rate=390e-6)
    >>> answer = cf.longest_interval(cf.Parallel(generator, generator), mtbf=20_000)
    >>> print(answer.status, f"{answer.interval:.0f}")
    found 378
    """
    lifetime = as_lifetime(system, "system")
    if (rate is None) == (mtbf is None):
        raise TypeError("give one target: rate or mtbf")
    checks.one_of("measure", measure, MEASURES if mtbf is None else MEASURES[:1])
    target = checks.positive("rate", rate) if mtbf is None else 1 / checks.positive("mtbf", mtbf)

    def excess(x: ArrayLike) -> Any:
        """log(rate / target) at log intervals, less the rounding that a constant rate shows."""
        log_rates = _log_rate(lifetime, np.exp(np.atleast_1d(x)), measure)
        return (np.clip(log_rates - np.log(target), -1e4, 1e4) - 1e-12).reshape(np.shape(x))

    def crossing(before: int) -> float:
        time = np.exp(brentq(excess, grid[before], grid[before + 1], xtol=1e-13))
        if not is_long_run and np.isnan(lifetime._resolved(time)):
            raise ConvergenceError(
                "the rate crosses the target only where the system has all but surely failed, in "
                "the far tail of a Weibull load-sharing group, which is not resolved"
            )
        return float(time)

    is_long_run = measure == MEASURES[0]
    limit = Tail.exactly(1 / lifetime.mean()) if is_long_run else lifetime._limit_at_infinity()
    grid, values = _scan(lifetime, excess, np.log(limit.hazard / target))
    meets = values <= 0
    # A limit that equals the target, or that is not known, leaves the verdict to the scan.
    surely_meets, surely_misses = (
        limit.high < target * (1 - 1e-12),
        limit.low > target * (1 + 1e-12),
    )
    is_settled = surely_meets or (not meets[-1] if surely_misses else limit.is_known)
    checked_until = math.inf if is_settled else float(np.exp(grid[-1]))
    scanned = float(np.exp(_log_rate(lifetime, np.exp(grid[[values.argmin()]]), measure)[0]))
    ends = [lifetime._limit_at_zero().hazard, limit.high]

    status: IntervalStatus
    if surely_meets or meets[-1]:
        status, interval, last = "unlimited", math.inf, len(grid)
    elif meets.any():
        last = int(np.flatnonzero(meets)[-1])
        status, interval = "found", crossing(last)
    else:
        # A floor under the target that no interval comes near is not the least rate to be had.
        lowest = min([scanned, *(end for end in ends if end >= target * (1 - 1e-12))])
        return MaintenanceInterval(math.nan, "unreachable", lowest, checked_until=checked_until)
    lowest = float(np.nanmin([scanned, *ends]))
    misses = np.flatnonzero(~meets[:last])
    if not len(misses):
        return MaintenanceInterval(interval, status, lowest, checked_until=checked_until)
    first_missed = crossing(misses[0] - 1) if misses[0] else 0.0
    met_from = crossing(misses[-1]) if misses[-1] < len(grid) - 1 else math.inf
    return MaintenanceInterval(
        interval, status, lowest, True, first_missed, met_from, checked_until
    )


def _scan(lifetime: Lifetime, excess: Curve, final_excess: float) -> tuple[Array, Array]:
    """Log intervals, and the excess at each: dense among the landmarks, and sparse beyond them."""
    knots, kinks = np.log(lifetime._knots), np.log(lifetime._kink_times())
    kinks = kinks[np.isfinite(kinks)]
    dense = np.interp(np.arange(8 * len(knots) - 7) / 8, np.arange(len(knots)), knots)
    grid = np.concatenate([knots[0] - 2.0 ** np.arange(10), dense, kinks - 1e-12, kinks + 1e-12])
    grid = np.unique(np.clip(grid, _LOG_SHORTEST, _LOG_LONGEST))
    values = excess(grid)
    turns = turning_points(excess, grid, values)
    for reach in np.split(2.0 ** np.arange(-2, 11), [3, 7]):
        # A slow rate can cross the target long after the system has surely failed.
        if reach[0] > 16 and not final_excess * values[-1] < 0:
            break
        further = np.setdiff1d(np.minimum(knots[-1] + reach, _LOG_LONGEST), grid)
        before = len(grid)
        # A user's function need not be defined, or integrable, so far out.
        with suppress(ArithmeticError, ValueError):
            if not np.isnan(added := excess(further)).any():
                grid, values = np.append(grid, further), np.append(values, added)
                turns = np.append(
                    turns, turning_points(excess, grid[before - 2 :], values[before - 2 :])
                )
        if len(grid) == before:
            break
    grid, first = np.unique(np.append(grid, turns), return_index=True)
    return grid, np.append(values, excess(turns))[first]


@quiet
def one_rate(system: LifetimeLike, interval: float, measure: str) -> float:
    """One cell of `failure_rates`, without the cost of the MTTF."""
    return float(np.exp(_log_rate(as_lifetime(system, "system"), np.array([interval]), measure)[0]))


def _log_rate(lifetime: Lifetime, intervals: Array, measure: str) -> Array:
    if not len(intervals):
        return intervals
    state = lifetime._state(intervals)
    if measure == "hazard":
        return state.loghazard
    if measure == "equivalent":
        return state.log_cumulative_hazard - np.log(intervals)
    uptime = log_integral_to(lambda t: lifetime._state(t).logsf, intervals, lifetime._knots)
    return state.logcdf - uptime
