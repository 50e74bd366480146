"""A fixed rule for integrals over (0, 1) whose integrand may be singular at the ends."""

import numpy as np
from scipy.special import expit

from cofail.numerics.arrays import Array


def tanh_sinh(step: float, reach: float = 3.0) -> tuple[Array, Array, Array]:
    """Nodes, one minus the nodes, and weights."""
    s = step * np.arange(-round(reach / step), round(reach / step) + 1)
    nodes, rest = expit(np.pi * np.sinh(s)), expit(-np.pi * np.sinh(s))
    return nodes, rest, step * np.pi * np.cosh(s) * nodes * rest
