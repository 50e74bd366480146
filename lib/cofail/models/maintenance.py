"""Failure rates of a system that is restored to new at a fixed interval."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from cofail.models.lifetime import Lifetime
from cofail.models.scipy_block import as_lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.quadrature import log_integral_to

MEASURES = ("pre_effective", "equivalent", "hazard")


@quiet
def failure_rates(system: Any, interval: ArrayLike) -> pd.DataFrame:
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


def rate_floor(system: Any) -> float:
    """What all three rates tend to as the interval shrinks: the hazard of a new system."""
    return float(as_lifetime(system, "system").hazard(0.0))


@dataclass(frozen=True)
class MaintenanceInterval:
    """The answer of `longest_interval`.

    ``status`` is ``"found"``, ``"unlimited"`` (``interval`` is inf) or ``"unreachable"`` (nan).
    ``lowest_rate`` is the best that any interval achieves.
    """

    interval: float
    status: str
    lowest_rate: float
    shorter_can_miss: bool = False

    @property
    def message(self) -> str:
        outcome = {
            "found": f"The longest interval that meets the target is {self.interval:.6g}.",
            "unlimited": "The target is met with no maintenance at all.",
            "unreachable": (
                f"No interval meets the target: the least rate is {self.lowest_rate:.6g}."
            ),
        }
        return outcome[self.status] + " Some shorter intervals miss it." * self.shorter_can_miss


@quiet
def longest_interval(
    system: Any,
    *,
    rate: float | None = None,
    mtbf: float | None = None,
    measure: str = "pre_effective",
) -> MaintenanceInterval:
    """The longest maintenance interval that meets a target ``rate`` or ``mtbf``.

    ``measure`` names the column of `failure_rates` that a target rate applies to. The rate need
    not rise with the interval: the whole range is scanned, and every dip is examined.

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

    grid = _scan_grid(lifetime)
    values = excess(grid)
    is_dip = (values[1:-1] < values[:-2] - 1e-9) & (values[1:-1] <= values[2:])
    dips = [
        minimize_scalar(excess, bounds=(grid[i], grid[i + 2]), options={"xatol": 1e-9}).x
        for i in np.flatnonzero(is_dip)
    ]
    unmaintained = 1 / lifetime.mean() if measure == MEASURES[0] else lifetime.hazard(np.inf)
    # A slowly rising rate can pass the target long after the system has surely failed.
    farthest = [700.0] if values[-1] <= 0 and unmaintained > target * (1 + 1e-9) else []
    grid = np.union1d(grid, dips + farthest)
    values = excess(grid)
    lowest = float(min(target * np.exp(values.min()), rate_floor(lifetime), unmaintained))
    meets = values <= 0
    if unmaintained <= target * (1 + 1e-12) or meets[-1]:
        return MaintenanceInterval(np.inf, "unlimited", lowest, not meets.all())
    if not meets.any():
        return MaintenanceInterval(np.nan, "unreachable", lowest)
    last = int(np.flatnonzero(meets)[-1])
    interval = float(np.exp(brentq(excess, grid[last], grid[last + 1], xtol=1e-13)))
    return MaintenanceInterval(interval, "found", lowest, not meets[:last].all())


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


def _scan_grid(lifetime: Lifetime) -> Array:
    """Log intervals: eight between neighbouring landmarks, and sparse far beyond them."""
    knots = np.log(lifetime._knots)
    dense = np.interp(np.arange(8 * len(knots) - 7) / 8, np.arange(len(knots)), knots)
    below, above = knots[0] - 2.0 ** np.arange(10), knots[-1] + 2.0 ** np.arange(-2, 5)
    return np.unique(np.clip(np.concatenate([below, dense, above]), -570, 700))
