"""Sums of independent exponential times. Equal and nearly equal rates need no special case."""

import math

import numpy as np
from scipy.special import exprel

from cofail.numerics.arrays import Array, blocks
from cofail.numerics.logspace import State, log1mexp
from cofail.numerics.roots import bisect

# A hyperbola that leaves the real axis upright and bends left by 22.5 degrees, which is midway
# between the directions in which the integrand stops decaying.
_STEP = 0.06
_U = _STEP * (np.arange(96) + 0.5)
_BEND = math.tan(math.pi / 8)
_CONTOUR = 1j * np.sinh(_U) - _BEND * (np.cosh(_U) - 1)
_CONTOUR_WEIGHTS = (np.cosh(_U) + 1j * _BEND * np.sinh(_U)) * _STEP / math.pi


def stage_sum(rates: Array, t: Array) -> State:
    """The state at ``t`` of a sum of two or more stages with the given sorted rates."""
    if len(rates) == 2:
        return _two_stages(rates[0], rates[1], t)
    size = 65536 // max(len(rates), len(_U))
    return State.join([_by_contour(rates, t[part]) for part in blocks(len(t), size)])


def _two_stages(slow: float, fast: float, t: Array) -> State:
    a, b = slow * t, fast * t
    log_a, log_b = math.log(slow) + np.log(t), math.log(fast) + np.log(t)
    log_odds_second = log_a + np.log(exprel((slow - fast) * t))  # P(second stage) / P(first)
    logsf = np.logaddexp(0, log_odds_second) - a
    loghazard = math.log(fast) - np.logaddexp(0, -log_odds_second)
    # 1 - sf cancels at small times; there the cdf is a series in the symmetric polynomials of a, b.
    series, symmetric, power = np.full_like(t, 0.5), np.ones_like(t), np.ones_like(t)
    for order in range(1, 20):
        power = -power * a
        symmetric = power - symmetric * b
        series += symmetric / math.factorial(order + 2)
    logcdf = np.where(b < 1, log_a + log_b + np.log(series), log1mexp(logsf))
    return State.from_both_tails(logsf, logcdf, loghazard)


def _by_contour(rates: Array, t: Array) -> State:
    """Invert the Laplace transform through its saddle point, where nothing cancels."""
    stages = len(rates)
    is_sf = t > np.sum(1 / rates)
    slowest = rates[0] * t
    # z is s t, measured from the nearest pole on its left: the slowest rate for sf, 0 for cdf.
    poles = np.where(is_sf, rates[:, None] - rates[0], rates[:, None]) * t
    origin = np.where(is_sf, slowest, 0.0)
    z = bisect(
        lambda z: (1 / (z + poles)).sum(axis=0) + 1 / (z - origin) < 1,
        np.zeros_like(t),
        np.where(is_sf, np.minimum(slowest, stages + 1), stages + 1),
        30,
    )
    distance, s = z + poles, z - origin
    width = ((distance**-2.0).sum(axis=0) + s**-2.0) ** -0.5
    offset = width[:, None] * _CONTOUR
    integrand = np.exp(offset) * _CONTOUR_WEIGHTS
    for inverse in 1 / distance:
        integrand /= 1 + offset * inverse[:, None]
    density = integrand.real.sum(axis=1)
    tail = (integrand / (1 + offset / s[:, None])).real.sum(axis=1)
    log_transform = (np.log(rates)[:, None] + np.log(t) - np.log(distance)).sum(axis=0)
    log_tail = s + log_transform + np.log(width * tail / np.abs(s))
    state = State.from_tail(log_tail, is_sf, np.log(density / tail * np.abs(s)) - np.log(t))
    return state._replace(loghazard=state.loghazard + np.where(is_sf, 0, log_tail - state.logsf))
