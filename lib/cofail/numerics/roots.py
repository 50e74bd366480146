"""Roots of many monotone equations at once."""

from collections.abc import Callable

import numpy as np

from cofail.numerics.arrays import Array, Curve
from cofail.numerics.errors import ConvergenceError


def bisect(is_past: Curve, low: Array, high: Array, steps: int) -> Array:
    """The point between ``low`` and ``high`` at which ``is_past`` turns true."""
    for _ in range(steps):
        middle = (low + high) / 2
        past = is_past(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2


def turning_points(function: Curve, grid: Array, values: Array) -> Array:
    """Where a function has the dips and peaks that its values on a grid show."""
    rise = np.diff(values)
    is_turn = (np.abs(rise[:-1]) > 1e-9) & (rise[:-1] * rise[1:] <= 0)
    index = np.flatnonzero(is_turn)
    if not len(index):
        return np.empty(0)
    sign, rows = np.sign(rise[index])[:, None], np.arange(len(index))
    low, best, high = grid[index], grid[index + 1], grid[index + 2]
    for _ in range(8):
        points = np.hstack([np.linspace(low, best, 9).T, np.linspace(best, high, 9).T[:, 1:]])
        found = 1 + (sign * function(points.ravel()).reshape(points.shape))[:, 1:-1].argmax(axis=1)
        low, best, high = (points[rows, found + step] for step in (-1, 0, 1))
    return best


def invert_increasing(
    value_and_slope: Callable[[Array], tuple[Array, Array]],
    target: Array,
    grid: Array,
    table: Array,
) -> Array:
    """Solve f(x) = target by Newton's method, kept inside the brackets of a table of f."""
    upper = np.clip(np.searchsorted(table, target), 1, len(grid) - 1)
    low, high = grid[upper - 1], grid[upper]
    share = (target - table[upper - 1]) / (table[upper] - table[upper - 1])
    x = low + (high - low) * np.where((share > 0) & (share <= 1), share, 0.5)
    last_step = high - low
    roots, pending = np.empty_like(x), np.arange(len(x))
    for _ in range(200):
        value, slope = value_and_slope(x)
        miss = value - target[pending]
        low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
        step = -miss / slope
        is_close = (np.abs(miss) < 1e-8) & (np.abs(step) < 1e-8)
        is_sound = (x + step > low) & (x + step < high) & (np.abs(step) < 0.7 * last_step)
        step = np.where(is_close | is_sound, step, (low + high) / 2 - x)
        x, last_step = x + step, np.abs(step)
        done = is_close | (high - low <= 1e-15 * np.maximum(np.abs(x), 1))
        roots[pending[done]] = x[done]
        if done.all():
            return roots
        pending, x, low, high, last_step = (a[~done] for a in (pending, x, low, high, last_step))
    raise ConvergenceError("the search for a quantile did not converge")
