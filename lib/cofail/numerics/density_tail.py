"""The upper tail of a distribution that is known by its density."""

import numpy as np

from cofail.numerics.arrays import Array, Curve
from cofail.numerics.quadrature import log_integral_from

# Past this depth, rounding in the log density exceeds the error of Laplace's expansion.
_LAPLACE_DEPTH = -3e5
_STEP = 1e-3
_OFFSETS = np.exp(_STEP * np.arange(-3, 4))
_FIRST_DERIVATIVE = np.array([-1, 9, -45, 0, 45, -9, 1]) / (60 * _STEP)
_SECOND_DERIVATIVE = np.array([0, -1, 16, -30, 16, -1, 0]) / (12 * _STEP**2)


def upper_tail(logpdf: Curve, t: Array, knots: Array) -> tuple[Array, Array]:
    """log sf and log hazard at times in the upper half of the distribution."""
    density = logpdf(t)
    logsf, loghazard = np.empty_like(t), np.empty_like(t)
    deep = (density < _LAPLACE_DEPTH) & (t > knots[-1])
    if not deep.all():
        logsf[~deep] = log_integral_from(logpdf, t[~deep], knots)
        loghazard[~deep] = density[~deep] - logsf[~deep]
    if deep.any():
        stencil = t[deep, None] * _OFFSETS
        heights = logpdf(stencil.ravel()).reshape(stencil.shape) + np.log(stencil)
        slope, bend = heights @ _FIRST_DERIVATIVE, heights @ _SECOND_DERIVATIVE
        loghazard[deep] = np.log(bend / slope - slope) - np.log(t[deep])
        logsf[deep] = np.where(np.isfinite(slope), density[deep] - loghazard[deep], density[deep])
    return logsf, loghazard
