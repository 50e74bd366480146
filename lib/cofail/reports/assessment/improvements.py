"""The share of the judged figure that each part would remove if it were perfect."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array, quiet
from cofail.reports.assessment.measures import LONG_RUN_RATE, PROBABILITY, UP_TIME, Measure
from cofail.solver.compiled import compile_system, unavailability
from cofail.systems.gains import PerfectParts

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_SURVIVALS = np.array([1 - 1e-6, 0.999, 0.97, 0.8, 0.5, 0.2, 0.03, 1e-3, 1e-6])


def gains(
    system: Any, measure: Measure, mission: float, rule: tuple[Array, Array] | None
) -> pd.Series:
    """Best first. ``rule`` has the times and weights of a measure that is a mean."""
    parts = PerfectParts(measure.counted(compile_system(system, "importance")))
    if rule is not None:
        is_frequency, (t, weights) = measure.is_frequency, rule
        curve = parts.compiled.frequency if is_frequency else parts.compiled.unavailability
        shares = parts.removed(t, weights, is_frequency) / (curve(t) @ weights or math.nan)
        if measure.name == UP_TIME:  # A perfect part also adds to the time that the system is up.
            up = parts.compiled.availability(t) @ weights
            shares = 1 - (1 - shares) * up / (up + parts.removed(t, weights))
    else:
        shares = pd.Series(
            _shares(system, parts, measure, mission), pd.Index(parts.names, name="part")
        )
    # Like parts differ only by rounding, and keep their order.
    ranked = (
        shares.clip(upper=1)
        .rename("gain")
        .sort_values(
            ascending=False, kind="stable", key=lambda x: x.map("{:.7e}".format).map(float)
        )
    )
    events = parts.compiled.events
    certain = [
        events[row].name for row, is_down in parts.compiled.diagrams.fixed.items() if is_down
    ]
    ranked.attrs = {"note": parts.note, "certain": certain}
    return ranked


@quiet
def _shares(system: Any, parts: PerfectParts, measure: Measure, mission: float) -> Array:
    def at(t: float, of_frequency: bool = False) -> Array:
        return parts.at(np.array([t]), of_frequency)[:, 0]

    def level(t: float) -> Array:
        """The cumulative hazard with each part perfect."""
        if not t:
            return np.zeros(len(parts.names))
        down, removed = system.cdf(t), at(t)
        return -np.log1p(removed - down) if down < 0.5 else -np.log(system.sf(t) + removed)

    interval, span = measure.interval, measure.interval or mission
    if measure.name == PROBABILITY and not (interval and interval < mission):
        return at(mission) / unavailability(system, mission)
    if measure.name == PROBABILITY:
        whole, rest = divmod(mission, span)
        return 1 + np.expm1(-whole * level(span) - level(rest)) / measure(system, mission)
    if measure.name == "equivalent":
        return 1 - level(span) / system.cumulative_hazard(span)
    if measure.name == "hazard":
        return 1 - (system.pdf(span) - at(span, True)) * np.exp(level(span)) / system.hazard(span)
    assert measure.name == LONG_RUN_RATE
    t, weights = _log_rule(system, interval or math.inf)
    uptime, gained = system.sf(t) @ weights, parts.removed(t, weights).to_numpy()
    if interval:
        return 1 - (1 - at(interval) / system.cdf(interval)) * uptime / (uptime + gained)
    # A perfect part that keeps the system up by itself does so for ever.
    return np.where(at(t[-1]) > 1e-9, 1.0, gained / (uptime + gained))


def _log_rule(system: Any, end: float) -> tuple[Array, Array]:
    """Over the lives of all the parts, since a system with a perfect one outlives its own."""
    knots = np.log(np.append(system._knots, system.isf(_SURVIVALS)))
    last = math.log(end) if end < math.inf else knots.max()
    first = min(math.log(system.isf(0.5)), last) - 14
    edges = np.union1d(
        np.append(np.arange(first, last, 1.5), last), knots[(knots > first) & (knots < last)]
    )
    half = np.diff(edges)[:, None] / 2
    t = np.exp(edges[:-1, None] + half * (1 + _NODES))
    return np.append(math.exp(first) / 2, t), np.append(math.exp(first), t * half * _WEIGHTS)
