"""Merging the landmarks of many lifetimes into few, without losing a narrow one."""

from collections.abc import Sequence

import numpy as np

from cofail.numerics.arrays import Array

_FEW = 64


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
