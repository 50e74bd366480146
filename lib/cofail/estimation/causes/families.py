"""The laws fitted to a cause. In each, the log of the life is a shifted, scaled standard variable.

The standard variable is z = slope (log t - log scale). A family gives its log survival and its
log hazard, each with two derivatives in z.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lognormal import Lognormal, normal_loghazard
from cofail.numerics.arrays import Array

Terms = tuple[Array, Array, Array]


@dataclass(frozen=True)
class Family:
    """``at_level`` gives z at a cumulative hazard. The slope is the shape to the ``power``."""

    names: tuple[str, ...]
    build: Callable[..., Lifetime]
    logsf: Callable[[Array], Terms]
    loghazard: Callable[[Array], Terms]
    at_level: Callable[[Array], Array]
    power: int = 1


def _extreme_logsf(z: Array) -> Terms:
    value = -np.exp(np.minimum(z, 300.0))  # Its square must not overflow.
    return value, value, value


def _extreme_loghazard(z: Array) -> Terms:
    return z, np.ones_like(z), np.zeros_like(z)


def _normal_logsf(z: Array) -> Terms:
    hazard = np.exp(normal_loghazard(z))
    return log_ndtr(-z), -hazard, -hazard * (hazard - z)


def _normal_loghazard(z: Array) -> Terms:
    hazard = np.exp(value := normal_loghazard(z))
    return value, hazard - z, hazard * (hazard - z) - 1


def _normal_at_level(level: Array) -> Array:
    return -ndtri_exp(-level)


FAMILIES = {
    "weibull": Family(("shape", "scale"), Weibull, _extreme_logsf, _extreme_loghazard, np.log),
    "lognormal": Family(
        ("shape", "scale"), Lognormal, _normal_logsf, _normal_loghazard, _normal_at_level, -1
    ),
    "exponential": Family(("rate",), Exponential, _extreme_logsf, _extreme_loghazard, np.log),
}
