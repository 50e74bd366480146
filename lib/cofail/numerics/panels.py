"""The integral over one panel in log t, and a bound on its error, both as logarithms.

The rule is Clenshaw-Curtis: it samples the ends of a panel, and so cannot step over a jump there
as a Gauss rule can. An integrand may have several rows, which then share their panels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, Curve, blocks
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.logspace import LOG_HALF, State, log1mexp

EPSILON = np.finfo(float).eps
_MOST_VALUES_AT_ONCE = 35_000
_FEWEST_PANELS_AT_ONCE = 16
_LOG_ROUGH = np.log(1e-12)
# In a narrower panel the nodes round to so few times that a singularity can look smooth.
_NARROW = 1e-9
_TAIL_ERROR, _LOG_UNDERFLOW = 1e-12, -700.0


def clenshaw_curtis(degree: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the map from values to the last Chebyshev coefficients."""
    x = -np.cos(np.pi * np.arange(degree + 1) / degree)
    to_coefficients = np.linalg.inv(np.polynomial.chebyshev.chebvander(x, degree))
    moments = np.zeros(degree + 1)
    moments[::2] = 1 / (1 - np.arange(0, degree + 1, 2) ** 2)
    return (x + 1) / 2, moments @ to_coefficients, to_coefficients[-3:].T


_NODES, WEIGHTS, _TRAILING = clenshaw_curtis(32)


@dataclass(frozen=True)
class Weighted:
    """An integrand that is a continuous weight times the density of a known distribution.

    ``factors`` gives the log integrand, the log weight and the distribution's state. Where the
    density is too singular to sample, a panel's mass is taken from the cdf instead.
    """

    factors: Callable[[Array], tuple[Array, Array, State]]

    def __call__(self, t: Array) -> Array:
        return self.factors(t)[0]

    def times(self, log_factor: Curve) -> "Weighted":
        def factors(t: Array) -> tuple[Array, Array, State]:
            log_f, log_weight, law = self.factors(t)
            extra = log_factor(t)
            return log_f + extra, log_weight + extra, law

        return Weighted(factors)


class Estimate(NamedTuple):
    """Arrays of rows by panels. An error within ``noise`` comes from rounding the times."""

    value: Array
    error: Array
    noise: Array


def log_width(start: Array, end: Array) -> Array:
    return np.log1p(np.minimum((end - start) / start, 1e308))


def panel_nodes(start: Array, end: Array) -> tuple[Array, Array]:
    width = log_width(start, end)
    times = start[:, None] * np.exp(width[:, None] * _NODES)
    # Stay just inside, so that a jump that sits on an edge belongs to neither side.
    inside = np.nextafter(start, np.inf)[:, None], np.nextafter(end, 0)[:, None]
    return np.minimum(np.maximum(times, inside[0]), inside[1]), width


def estimate(log_f: Curve, start: Array, end: Array, rows: int) -> Estimate:
    size = max(_MOST_VALUES_AT_ONCE // (rows * len(_NODES)), _FEWEST_PANELS_AT_ONCE)
    result = Estimate(*np.empty((3, rows, len(start))))
    for part in blocks(len(start), size):
        if isinstance(log_f, Weighted):
            piece = _estimate_weighted(log_f, start[part], end[part])
        else:
            times, width = panel_nodes(start[part], end[part])
            piece = _from_samples(log_f(times.ravel()).reshape(-1, *times.shape), times, width)
        for whole, values in zip(result, piece, strict=True):
            whole[:, part] = values
    return result


def _from_samples(log_f: Array, times: Array, width: Array) -> Estimate:
    heights = log_f + np.log(times)
    peak = heights.max(axis=-1)
    if np.isnan(peak).any():
        where = times[np.isnan(heights).any(axis=0)][0]
        raise ConvergenceError(f"the integrand is nan at t = {where:.6g}")
    shift = np.where(np.isfinite(peak), peak, 0.0)
    scaled = np.exp(heights - shift[..., None])
    area = scaled @ WEIGHTS
    roughness = np.abs(scaled @ _TRAILING).sum(axis=-1)
    is_rounding = ~(roughness > 64 * EPSILON * np.abs(shift) * area)
    return Estimate(
        shift + np.log(area * width),
        np.where(is_rounding, -np.inf, shift + np.log(roughness * width)),
        shift + np.log(4 * EPSILON * (1 - scaled.min(axis=-1))),
    )


def _estimate_weighted(integrand: Weighted, start: Array, end: Array) -> Estimate:
    times, width = panel_nodes(start, end)
    sampled = np.column_stack([start, times, end])
    log_f, log_weight, law = integrand.factors(sampled.ravel())
    log_f, log_weight, *fields = (x.reshape(-1, *sampled.shape) for x in (log_f, log_weight, *law))
    plain = _from_samples(log_f[..., 1:-1], times, width)
    doubted = (plain.error > plain.value + _LOG_ROUGH) | (plain.value == np.inf) | (width < _NARROW)
    if doubted.any():
        panel = np.nonzero(doubted)[1]
        law = State(*(field[doubted] for field in fields))
        exact = _from_mass(log_weight[doubted][:, 1:-1], law, times[panel], width[panel])
        value = plain.value[doubted]
        gap = np.maximum(value, exact.value) + log1mexp(-np.abs(value - exact.value))
        is_better = exact.error < np.fmax(plain.error[doubted], gap)
        for field, better in zip(plain, exact, strict=True):
            field[doubted] = np.where(is_better, better, field[doubted])
    return plain


def _from_mass(log_weight: Array, law: State, times: Array, width: Array) -> Estimate:
    """The panel's mass times the mean of the weight. ``law`` has the two edges as well."""
    is_early = law.logcdf[:, -1] < LOG_HALF
    larger = np.where(is_early, law.logcdf[:, -1], law.logsf[:, 0])
    smaller = np.where(is_early, law.logcdf[:, 0], law.logsf[:, -1])
    log_mass = np.where(larger > -np.inf, larger + log1mexp(smaller - larger), -np.inf)

    weight, weight_scale = _scaled(log_weight)
    heights = law.logpdf[:, 1:-1] + np.log(times)
    density, density_scale = _scaled(np.where(heights < np.inf, heights, -np.inf))
    missed = np.abs(np.expm1(density_scale + np.log(density @ WEIGHTS * width) - log_mass))
    density[~density.any(axis=1)] = 1.0
    density /= (density @ WEIGHTS)[:, None]
    mean, spread = (weight * density) @ WEIGHTS, np.ptp(weight, axis=1)
    roughness = np.abs(((weight - mean[:, None]) * density) @ _TRAILING).sum(axis=1)
    unsure = log_mass + np.log(np.fmin(spread, roughness + spread * missed))
    # The mass is a difference, and deep in a tail its terms have few digits left.
    cancelled = larger + np.log(_TAIL_ERROR * mean)
    cancelled[(larger < _LOG_UNDERFLOW) & (larger > -np.inf)] = np.inf
    return Estimate(
        weight_scale + log_mass + np.log(mean),
        weight_scale + np.logaddexp(unsure, cancelled),
        weight_scale + log_mass + np.log(4 * EPSILON * spread / width),
    )


def _scaled(logs: Array) -> tuple[Array, Array]:
    peak = logs.max(axis=1)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    return np.exp(logs - peak[:, None]), peak
