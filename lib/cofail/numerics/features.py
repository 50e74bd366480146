"""Finding the pulses and jumps of a user's function, which an adaptive rule could step over."""

import math

import numpy as np

from cofail.numerics.arrays import Array

# A feature that lasts this share of the age at which it comes holds a sample.
FINEST_FEATURE = 1e-3
# A fourth difference below this share of the value is rounding, or the bend of a smooth curve.
_SMOOTH = 1e-9


def scan_times(start: float, end: float) -> Array:
    """Times that are `FINEST_FEATURE` apart, from just before ``start`` to just after ``end``."""
    step = math.log1p(FINEST_FEATURE)
    first, last = math.floor(math.log(start) / step), math.ceil(math.log(end) / step)
    return np.exp(step * np.arange(first - 3, last + 4))


def feature_times(times: Array, values: Array) -> Array:
    """The `scan_times` at which the values bend most sharply, each with its two neighbours.

    An integral that is cut at them samples every feature, and then refines it.
    """
    bend = np.abs(np.diff(values, 4))
    is_peak = (bend[1:-1] > bend[:-2]) & (bend[1:-1] >= bend[2:])
    is_sharp = bend[1:-1] > _SMOOTH * np.abs(values[3:-3])
    found = 3 + np.flatnonzero(is_peak & is_sharp)
    return times[np.unique([found - 1, found, found + 1])]
