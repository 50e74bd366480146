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

from cofail.models.lifetime import Lifetime
from cofail.models.scipy_block import LifetimeLike, as_lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Curve, quiet
from cofail.numerics.limits import Tail
from cofail.numerics.quadrature import log_integral_to
from cofail.numerics.roots import turning_points

RateMeasure = Literal["pre_effective", "equivalent", "hazard"]
IntervalStatus = Literal["found", "unlimited", "unreachable"]
MEASURES: tuple[RateMeasure, ...] = get_args(RateMeasure)
_LOG_SHORTEST, _LOG_LONGEST = -570.0, 700.0


@quiet
def failure_rates(system: LifetimeLike, interval: ArrayLike) -> pd.DataFrame:
    """A row for each maintenance interval T. Rates are per unit of time.

    ================= ==========================================================
    ``reliability``   R(T)
    ``hazard``        the hazard at age T
    ``mttf``          mean life with no maintenance
    ``mtbf``          integral of R over (0, T), divided by 1 - R(T)
    ``effective``     1 / mttf
    ``pre_effective`` 1 / mtbf: the long-run rate of system failures
    ``equivalent``    -log R(T) / T: the constant rate that gives the same R(T)
    ================= ==========================================================

    >>> from cofail import Exponential, Parallel
    >>> generator = Exponential(rate=390e-6)
    >>> print(f"{failure_rates(Parallel(generator, generator), 1350).mtbf.item():.1f}")
    7546.2
    """
    lifetime = as_lifetime(system, "system")
    intervals = checks.floats("interval", interval)
    checks.every(
        "interval", intervals, (intervals > 0) & (intervals < np.inf), "positive and finite"
    )
    intervals = intervals.ravel()
    mttf = lifetime.mean()
    log_rate = _log_rate(lifetime, intervals, "pre_effective")
    columns = {
        "reliability": lifetime.sf(intervals),
        "hazard": lifetime.hazard(intervals),
        "mttf": mttf,
        "mtbf": np.exp(-log_rate),
        "effective": 1 / mttf,
        "pre_effective": np.exp(log_rate),
        "equivalent": np.exp(_log_rate(lifetime, intervals, "equivalent")),
    }
    return pd.DataFrame(columns, index=pd.Index(intervals, name="interval"))


def rate_floor(system: LifetimeLike) -> float:
    """What all three rates tend to as the interval shrinks: the hazard of a new system.

    It is nan, with an `AccuracyWarning`, if it hangs on a user's function that shows no trend.
    """
    return float(as_lifetime(system, "system").hazard(0.0))


@dataclass(frozen=True)
class MaintenanceInterval:
    """The answer of `longest_interval`.

    ``status`` is ``"found"``, ``"unlimited"`` (``interval`` is inf) or ``"unreachable"`` (nan).
    ``lowest_rate`` is the best that any interval achieves.

    A rate that falls with age can miss the target at intervals shorter than ``interval``. Then
    ``first_missed`` is where it first does, or 0 if the shortest intervals do. From ``met_from``
    up to ``interval`` the target is met throughout; that is inf if it is met only in the limit.

    ``checked_until`` is finite where the rate's limit is unknown, as for a user's function, or is
    out of a double's reach. The answer then speaks only of intervals up to there.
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
        """Sentences to follow the verdict, each after a space."""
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
    """The longest maintenance interval that meets a target ``rate`` or ``mtbf``.

    ``measure`` names the column of `failure_rates` that a target rate applies to. The rate need
    not rise with the interval: the whole range is scanned, and every dip and peak is examined.

    >>> from cofail import Exponential
    >>> longest_interval(Exponential(rate=1e-3), mtbf=2000).status
    'unreachable'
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
        return float(time if is_long_run else lifetime._warn_if_unresolved(time))

    is_long_run = measure == MEASURES[0]
    limit = Tail.exactly(1 / lifetime.mean()) if is_long_run else lifetime._limit_at_infinity()
    grid, values = _scan(lifetime, excess, np.log(limit.hazard / target))
    meets = values <= 0
    # A limit that equals the target, or that is only an estimate, leaves the verdict to the scan.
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
