"""The law of a weighted sum of the gaps between the first failures of n Weibull units.

With unit scale, the sum T satisfies T^shape = G exp(Y). G, the exposure of all units together,
has a gamma law and is independent of Y, which is bounded. Y is carried from failure to failure
on a grid of two ratios: one unit's exposure over G, and elapsed time over a unit's age. Because
G smooths everything, high-order interpolation on that grid converges fast.
"""

import math

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.special import expit, log_expit

from cofail.numerics.arrays import Array

_ORDER = 10
_STENCIL = np.arange(_ORDER)
_DENOMINATORS = np.array([np.prod(np.delete(i - _STENCIL, i)) for i in _STENCIL], dtype=float)


def log_scale_law(n: int, shape: float, loads: Array, fineness: float) -> tuple[Array, Array]:
    """A uniform grid of Y and (signed) weights on it. ``loads`` has one entry for each stage."""
    step = 0.25 / (fineness * max(len(loads), 4) ** 0.75)
    paces = -shape * np.log(loads)
    pace_grid = _uniform(paces.min(), paces.max(), step)
    # Particles: rows are values of the exposure ratio, columns of the pace, shape log(time / age).
    ratios, pace, weights = np.array([1 / n]), paces[:1], np.ones((1, 1))
    final_grid = _uniform(pace_grid[0] - math.log(n), pace_grid[-1], step)
    law = _deposit(final_grid, pace - math.log(n), np.ones(1))
    for failed in range(1, len(loads)):
        is_last = failed == len(loads) - 1
        log_share, share_weights = _earlier_share(failed, shape, np.ptp(np.log(loads)), fineness)
        count = math.ceil(fineness * (10 + 4 * math.log(n / (n - failed)) * len(loads) ** 0.5))
        new_ratios = _log_chebyshev(1 / n, 1 / (n - failed), count)
        to_ratios = BarycentricInterpolator(np.log(new_ratios), np.eye(count), wi=_signs(count))
        law, moved = np.zeros(len(final_grid)), np.zeros((count, len(pace_grid)))
        for ratio, row in zip(ratios, weights, strict=True):
            ratio_after = ratio * np.exp(log_share) - np.expm1(log_share) / (n - failed)
            log_kept = np.minimum(log_share + np.log(ratio / ratio_after), 0)[:, None] / shape
            pace_after = shape * np.log(
                np.exp(log_kept + pace / shape) - np.expm1(log_kept) / loads[failed]
            )
            mass = share_weights[:, None] * row
            if is_last:
                y = pace_after + np.log(ratio_after)[:, None]
                law += _deposit(final_grid, y.ravel(), mass.ravel())
            else:
                moved += to_ratios(np.log(ratio_after)).T @ _deposit(pace_grid, pace_after, mass)
        ratios, pace, weights = new_ratios, pace_grid, moved
    return final_grid, law


def _earlier_share(
    failed: int, shape: float, spread: float, fineness: float
) -> tuple[Array, Array]:
    """A rule for log(G before / G after), whose exponential has a Beta(failed, 1) law."""
    sharpness = max(1, shape * min(spread, 1.0)) ** 0.75
    step = 0.5 / (fineness * max(sharpness, (0.5 / shape) ** 0.75))
    # A high shape makes the pace change sharply only at large shares: small ones need fewer nodes.
    left, right = max(shape, 1) * spread / sharpness + 3, spread + 3
    s = np.arange(-left - 3.5, right + 3.5, step)
    logit = s + np.exp(s - right) - np.exp(-s - left) + (sharpness - 1) * log_expit(s + 3)
    slope = 1 + np.exp(s - right) + np.exp(-s - left) + (sharpness - 1) * expit(-s - 3)
    density = failed * np.exp(failed * log_expit(logit)) * expit(-logit)
    return log_expit(logit), density * slope * step


def _uniform(low: float, high: float, step: float) -> Array:
    margin = _ORDER // 2
    return low + step * np.arange(-margin, math.ceil((high - low) / step) + margin + 1)


def _log_chebyshev(low: float, high: float, count: int) -> Array:
    return low * (high / low) ** ((1 - np.cos(np.pi * np.arange(count) / (count - 1))) / 2)


def _signs(count: int) -> Array:
    """The barycentric weights of Chebyshev points."""
    return (-1.0) ** np.arange(count) * np.array([0.5, *[1.0] * (count - 2), 0.5])


def _deposit(grid: Array, positions: Array, mass: Array) -> Array:
    """Spread masses onto a uniform grid by Lagrange's weights, row by row."""
    x = np.atleast_2d((positions - grid[0]) / (grid[1] - grid[0]))
    first = np.clip(np.floor(x).astype(int) - (_ORDER // 2 - 1), 0, len(grid) - _ORDER)
    gaps = (x - first) - _STENCIL[:, None, None]
    before, after = np.ones_like(gaps), np.ones_like(gaps)
    for i in range(1, _ORDER):
        before[i], after[-i - 1] = before[i - 1] * gaps[i - 1], after[-i] * gaps[-i]
    shares = before * after * mass / _DENOMINATORS[:, None, None]
    index = first + len(grid) * np.arange(len(x))[:, None] + _STENCIL[:, None, None]
    totals = np.bincount(index.ravel(), shares.ravel(), len(x) * len(grid))
    return totals.reshape(*positions.shape[:-1], len(grid))
