"""Moments of a lifetime, and its survival from a given age, as integrals of positive terms."""

import math
from collections.abc import Callable

import numpy as np

from cofail.numerics.arrays import Array
from cofail.numerics.logspace import State, log1mexp
from cofail.numerics.panels import Weighted
from cofail.numerics.quadrature import (
    log_integral,
    log_integral_along,
    log_integral_from,
    log_integral_to,
)

StateAt = Callable[[Array], State]
# Past this cumulative hazard, a difference of two values of log sf has lost too many digits.
_DEEP = 1e3


def raw_moment(state: StateAt, knots: Array, order: int) -> float:
    def log_f(t: Array) -> Array:
        return state(t).logsf + (order - 1) * np.log(t) if order > 1 else state(t).logsf

    return order * np.exp(log_integral(log_f, knots))


def variance(state: StateAt, knots: Array, mean: float) -> float:
    """From each side of the mean: E[T²] - mean² cancels in a narrow distribution."""
    centre = np.array([mean])
    below = log_integral_to(lambda t: state(t).logcdf + np.log(np.abs(t - mean)), centre, knots)
    above = log_integral_from(lambda t: state(t).logsf + np.log(np.abs(t - mean)), centre, knots)
    return 2 * np.exp(np.logaddexp(below, above)[0])


def log_hazard_gained(state: StateAt, knots: Array, age: float, t: Array) -> Array:
    """log of the integral of the hazard from a positive ``age`` to each later time."""

    def hazard(t: Array) -> tuple[Array, Array, State]:
        now = state(t)
        return now.loghazard, -now.logsf, now

    levels = state(np.append(age, t)).log_cumulative_hazard
    before, after = levels[0], levels[1:]
    if before == -np.inf:
        return after
    gained = after + log1mexp(before - after)
    if (cancels := ~(after - before > 0.01)).any():
        gained[cancels] = log_integral_along(Weighted(hazard), age, t[cancels], knots)
    return gained


def mean_residual(state: StateAt, knots: Array, ages: Array) -> Array:
    """E[T - age | T > age] at positive ages."""
    now, means = state(ages), np.empty_like(ages)
    if (shallow := now.logsf > -_DEEP).any():
        area = log_integral_from(lambda t: state(t).logsf, ages[shallow], knots)
        means[shallow] = np.exp(area - now.logsf[shallow])
    for i in np.flatnonzero(~shallow):
        means[i] = _deep_mean_residual(state, knots, ages[i], np.exp(-now.loghazard[i]))
    return means


def _deep_mean_residual(state: StateAt, knots: Array, age: float, pace: float) -> float:
    """On a clock that starts at ``age``, since what is left can be below that age's last digit."""
    if not 1e-250 < pace < math.inf:
        return pace
    later = knots[(knots > age) & (knots < age + 40 * pace)] - age
    own_knots = np.union1d(pace * np.array([0.1, 1, 10, 40]), later)

    def logsf(further: Array) -> Array:
        return -np.exp(log_integral_to(lambda u: state(age + u).loghazard, further, own_knots))

    return np.exp(log_integral(logsf, own_knots))
