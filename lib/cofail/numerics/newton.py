"""Newton's method for many two-parameter maximisations at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array

# From points (2, rows) and their row numbers to six rows: the value, the gradient (2), and the
# entries 00, 01 and 11 of minus the Hessian.
Objective = Callable[[Array, Array], Array]


class Maxima(NamedTuple):
    point: Array
    value: Array
    converged: Array


def maximize(
    objective: Objective,
    start: Array,
    lower: Array | float = -np.inf,
    held: int | None = None,
    longest_step: float = np.inf,
    tolerance: float = 1e-9,
) -> Maxima:
    """Maximise each row above its ``lower`` bounds. Coordinate ``held`` keeps its start value.

    A row stops once a step promises to gain less than ``tolerance``, and takes that step.
    """
    count = start.shape[1]
    result = Maxima(start.copy(), np.full(count, -np.inf), np.zeros(count, dtype=bool))
    rows, lower = np.arange(count), np.broadcast_to(lower, start.shape)
    point, step, value = np.maximum(start, lower), np.zeros_like(start), result.value.copy()
    for _ in range(200):
        if not len(rows):
            break
        trial = np.maximum(point + step, lower)
        local = objective(trial, rows)
        better = (local[0] >= value - 1e-13 * np.abs(value)) & np.isfinite(local.sum(axis=0))
        proposed, gain = _bounded_step(local[1:], lower - trial, held)
        proposed /= np.maximum(np.abs(proposed).max(axis=0) / longest_step, 1)
        point, value = np.where(better, trial, point), np.where(better, local[0], value)
        step = np.where(better, proposed, step / 3)
        done = better & (gain < tolerance)
        if done.any():
            result.point[:, rows[done]] = np.maximum(point + step, lower)[:, done]
            result.value[rows[done]] = (value + gain)[done]
            result.converged[rows[done]] = True
            rows, point, step, value, lower = (
                array[..., ~done] for array in (rows, point, step, value, lower)
            )
    result.point[:, rows], result.value[rows] = point, value
    return result


def _bounded_step(local: Array, room: Array, held: int | None) -> tuple[Array, Array]:
    """The best step, no lower than ``room``, on a concave quadratic model; and its gain."""
    g0, g1, a, b, c = local
    is_saddle = (a < 0) | (c < 0) | (b * b > a * c * (1 + 1e-9))
    a, c = np.abs(a) + 1e-100, np.abs(c) + 1e-100
    most = np.sqrt(a * c) * np.where(is_saddle, 0.95, 1 - 1e-11)
    b = np.clip(b, -most, most)

    def gain(s0: Array, s1: Array) -> Array:
        return s0 * (g0 - a * s0 / 2 - b * s1) + s1 * (g1 - c * s1 / 2)

    def given_first(s0: Array) -> Array:
        return np.array([s0, np.maximum((g1 - b * s0) / c, room[1])])

    def given_second(s1: Array) -> Array:
        return np.array([np.maximum((g0 - b * s1) / a, room[0]), s1])

    if held is not None:
        step = (given_first, given_second)[held](np.zeros_like(a))
        return step, gain(*step)
    step = np.array([c * g0 - b * g1, a * g1 - b * g0]) / (a * c - b * b)
    if (outside := (step < room).any(axis=0)).any():
        first, second = given_first(room[0]), given_second(room[1])
        step = np.where(outside, np.where(gain(*first) > gain(*second), first, second), step)
    return step, gain(*step)
