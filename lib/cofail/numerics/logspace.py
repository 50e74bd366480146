"""Probabilities held as logarithms, so that both tails keep their relative accuracy."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from cofail.numerics.arrays import Array

LOG_HALF = -np.log(2.0)
# Below this, log(1 - exp(-x)) equals log(x) to double precision.
LOG_NEGLIGIBLE = -40.0
# Stands in for log(0) where differences of logarithms are taken.
LOG_FLOOR = -1e300


def log1mexp(x: Array) -> Array:
    """log(1 - exp(x)) for x <= 0."""
    x = np.minimum(x, 0.0)
    return np.where(x > LOG_HALF, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def logsumexp(x: Array, axis: int = 0) -> Array:
    """As SciPy's, without the overhead that dominates on the small arrays used here."""
    peak = np.max(x, axis=axis, keepdims=True)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    return np.log(np.sum(np.exp(x - peak), axis=axis)) + np.squeeze(peak, axis)


def log_poisson(k: Array, mean: Array) -> Array:
    """log P(K = k). A large mean uses the deviance form, in which nothing cancels."""
    direct = np.where(k == 0, 0.0, k * np.log(mean)) - mean - gammaln(k + 1)
    if np.max(mean) < 50:
        return direct
    large = np.maximum(k, 1.0)
    stirling = (1 / 12 - (1 / 360 - 1 / (1260 * large**2)) / large**2) / large
    deviance_form = -poisson_deviance(large, mean) - 0.5 * np.log(2 * np.pi * large) - stirling
    return np.where(k < 50, direct, deviance_form)


def poisson_deviance(k: Array, mean: Array) -> Array:
    """mean - k - k log(mean / k)."""
    excess = (mean - k) / k
    return k * (excess - np.where(excess > -0.5, np.log1p(excess), np.log(mean) - np.log(k)))


class State(NamedTuple):
    """A lifetime at some times. The hazard is kept apart: pdf / sf is 0/0 in the far tail."""

    logsf: Array
    logcdf: Array
    loghazard: Array

    @classmethod
    def from_cumulative_hazard(cls, log_cumulative: Array, loghazard: Array) -> "State":
        logsf = -np.exp(log_cumulative)
        logcdf = np.where(log_cumulative < LOG_NEGLIGIBLE, log_cumulative, log1mexp(logsf))
        return cls(logsf, logcdf, loghazard)

    @classmethod
    def from_tail(cls, log_tail: Array, is_sf: Array, loghazard: Array) -> "State":
        """From the smaller of sf and cdf; the larger is its complement."""
        log_tail = np.minimum(log_tail, 0.0)
        rest = log1mexp(log_tail)
        return cls(np.where(is_sf, log_tail, rest), np.where(is_sf, rest, log_tail), loghazard)

    @classmethod
    def from_both_tails(cls, logsf: Array, logcdf: Array, loghazard: Array) -> "State":
        is_sf = logsf < logcdf
        return cls.from_tail(np.where(is_sf, logsf, logcdf), is_sf, loghazard)

    @classmethod
    def stack(cls, states: list["State"]) -> "State":
        return cls(*(np.array(field) for field in zip(*states, strict=True)))

    @classmethod
    def join(cls, states: list["State"]) -> "State":
        if len(states) == 1:
            return states[0]
        return cls(*(np.concatenate(field) for field in zip(*states, strict=True)))

    @property
    def logpdf(self) -> Array:
        return np.where(self.logsf == -np.inf, -np.inf, self.logsf + self.loghazard)

    @property
    def log_cumulative_hazard(self) -> Array:
        return np.where(self.logcdf < LOG_NEGLIGIBLE, self.logcdf, np.log(-self.logsf))
