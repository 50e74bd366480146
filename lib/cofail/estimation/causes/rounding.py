"""Ages that lie on a grid, and the intervals that they stand for."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import xlogy

from cofail.numerics.arrays import Array

# Where the true age lies, in steps from the age that was written.
SPANS = {"up": (-1.0, 0.0), "down": (0.0, 1.0), "nearest": (-0.5, 0.5)}
_MOST_DECIMALS = 6
# Five ages fall this close to a given grid by chance once in 3,000 times.
_NEAR, _FEWEST_POINTS = 0.1, 5


def grid_step(ages: Array, inexact: Iterable[float] = ()) -> float:
    """The greatest step of which all ``ages`` are multiples, or 0 if there is none.

    ``inexact`` steps need only be near, as months are when they are written in days.
    """
    distinct = pd.unique(ages[ages > 0])
    if not len(distinct):
        return 0.0
    exact = _exact_step(distinct)
    for step in sorted((step for step in inexact if step > 1.5 * exact), reverse=True):
        points = np.round(distinct / step)
        is_near = np.abs(distinct / step - points).max() < _NEAR
        if is_near and len(np.unique(points)) >= _FEWEST_POINTS:
            return step * int(np.gcd.reduce(points.astype(np.int64)))
    return exact


def usual_step(ages: Array, count: Array, inexact: Iterable[float] = ()) -> float:
    """As `grid_step`, but a few ages that were written exactly do not hide the others' grid."""
    step = grid_step(ages, inexact)
    codes, distinct = pd.factorize(ages)
    failures = np.bincount(codes, count, len(distinct))
    tied = distinct[failures > max(1, 0.01 * count.sum())]
    if len(tied) >= 3 and (wider := grid_step(tied, inexact)) > step:
        return wider if failures @ is_on_grid(distinct, wider) >= 0.9 * count.sum() else step
    return step


def is_on_grid(ages: Array, step: Array | float) -> Array:
    """Or half a step off it, as the middles of steps are."""
    offset = np.abs(ages / step - np.round(ages / step))
    return (offset < _NEAR) if 2 * np.sum(offset < _NEAR) > len(ages) else offset > 0.5 - _NEAR


def _exact_step(distinct: Array) -> float:
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = distinct * 10.0**decimals
        if scaled.max() < 1e15 and np.allclose(scaled, np.round(scaled), rtol=1e-12, atol=0):
            whole = np.round(scaled).astype(np.int64)
            step = np.gcd.reduce(whole)
            # 0.5, 1.5, 2.5 are the middles of whole steps.
            is_middles = len(whole) >= 2 * _FEWEST_POINTS and (whole // step % 2).all()
            return float(step * (1 + is_middles) / 10.0**decimals)
    return 0.0


def dated_exactly(lives: pd.DataFrame) -> Array:
    """The failures that have an age, and not an interval."""
    return (lives.cause.notna() & (lives.get("after", lives.time) == lives.time)).to_numpy()


def as_intervals(lives: pd.DataFrame, rounded: str, step: Array) -> pd.DataFrame:
    """A failure on the grid came within its step. A suspension worked until its age."""
    (before, beyond), is_exact = SPANS[rounded], dated_exactly(lives).copy()
    is_exact &= step > 0
    is_exact[is_exact] = is_on_grid(lives.time.to_numpy()[is_exact], step[is_exact])
    start = np.maximum(lives.time + before * step, 0)
    return lives.assign(
        time=np.where(is_exact, lives.time + beyond * step, lives.time),
        after=np.where(is_exact, start, lives.get("after", lives.time)),
    )


def with_likely_ages(lives: pd.DataFrame, rounded: str, step: Array) -> pd.DataFrame:
    """Each failure's ``asset_age`` within its step, where it adds no trend to a steady rate.

    The test of a trend sums log ages, so that is the step's geometric mean.
    """
    ages, entry = lives.asset_age.to_numpy(float).copy(), np.asarray(lives.get("asset_entry", 0.0))
    is_moved = (lives.events.to_numpy() > 0) & (step > 0)
    is_moved[is_moved] = is_on_grid(ages[is_moved], step[is_moved])
    low, high = (np.maximum(ages + side * step, entry) for side in SPANS[rounded])
    is_moved &= high > low
    low, high = low[is_moved], high[is_moved]
    ages[is_moved] = np.exp((xlogy(high, high) - xlogy(low, low)) / (high - low) - 1)
    # A closing row stays the last.
    return lives.assign(
        asset_age=pd.Series(ages).groupby(lives.asset.to_numpy()).cummax().to_numpy()
    )
