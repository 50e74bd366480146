"""The times at which to cut an integral, so that its adaptive rule steps over nothing narrow."""

import math
from collections.abc import Sequence

import numpy as np

from cofail.numerics.arrays import Array

# A feature that lasts this share of the age at which it comes holds a sample.
FINEST_FEATURE = 1e-3
# What has happened once may recur, and so is followed by samples this share of the age apart.
CLOSE = 1e-5
# A fourth difference below this share of the value is rounding, or the bend of a smooth curve.
_SMOOTH = 1e-7
# What is left of a formula such as 1 - exp(-t) below this share of its range is rounding.
ROUNDING = 1e-14
# Near the end of a double's range a smooth curve moves in steps.
_UNDERFLOW = 1e-300
_FEW = 64


def scan_times(start: float, end: float, share: float = FINEST_FEATURE) -> Array:
    """Times that are a ``share`` apart, from just before ``start`` to just after ``end``."""
    step = math.log1p(share)
    first, last = math.floor(math.log(start) / step), math.ceil(math.log(end) / step)
    return np.exp(step * np.arange(first - 5, last + 6))


def feature_times(times: Array, values: Array, least: float = 0.0) -> Array:
    """The `scan_times` at which the values bend most sharply, each in a row with its neighbours.

    An integral that is cut at them samples every feature, and then refines it.
    """
    bend = np.abs(np.diff(values, 4))
    is_peak = (bend[1:-1] > bend[:-2]) & (bend[1:-1] >= bend[2:])
    is_sharp = bend[1:-1] > max(least, _UNDERFLOW) + _SMOOTH * np.abs(values[3:-3])
    found = 3 + np.flatnonzero(is_peak & is_sharp)
    return times[found[:, None] + np.arange(-2, 3)]


def first_lone_pulse(times: Array, values: Array, named: Sequence[float], least: float) -> float:
    """A pulse that only one sample shows may have fellows that none shows; inf if there is none.

    One that has a ``named`` time beside it is no surprise.
    """
    # By the odd samples and by the even ones apart. A jump, or a wider pulse, bends both.
    bend = np.empty(len(values[8:]))
    bend[::2], bend[1::2] = np.abs(np.diff(values[::2], 4)), np.abs(np.diff(values[1::2], 4))
    rounding = max(least, _UNDERFLOW) + _SMOOTH * np.abs(values[5:-5])
    lone = 5 + np.flatnonzero(bend[1:-1] > 10 * np.maximum(bend[:-2], bend[2:]) + rounding)
    before, after = np.searchsorted(np.sort(named), [times[lone - 5], times[lone + 5]])
    return float(times[lone][before == after].min(initial=np.inf))


def thinned_union(landmarks: Sequence[Array]) -> Array:
    """The fewest of the times that leave one between any two neighbours of any sorted list."""
    if len(landmarks) == 1:
        return landmarks[0]
    times = np.unique(np.concatenate(landmarks))
    if len(times) <= _FEW:
        return times
    starts = np.concatenate([own[:-1] if len(own) > 1 else own for own in landmarks])
    ends = np.concatenate([own[1:] if len(own) > 1 else own for own in landmarks])
    order = np.argsort(ends)
    kept = [times[0]]
    for start, end in zip(starts[order].tolist(), ends[order].tolist(), strict=True):
        if kept[-1] <= start:
            kept.append(end)
    return np.union1d(kept, times[-1:])
