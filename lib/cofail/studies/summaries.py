"""Summaries of the replicates in a cell."""

import numpy as np

from cofail.estimation.fit import STATUSES
from cofail.numerics.arrays import Array

# Samples are drawn and fitted in blocks of this many values, so memory ignores the replicates.
BLOCK_VALUES = 200_000


def mean_and_error(values: Array) -> tuple[float, float]:
    """The mean and its standard error, over the replicates that have an estimate."""
    known = values[~np.isnan(values)]
    if len(known) < 2:
        return (float(known[0]) if len(known) else np.nan), np.nan
    return float(known.mean()), float(known.std(ddof=1) / np.sqrt(len(known)))


def status_counts(status: Array) -> dict[str, int]:
    """How many replicates ended each way. They add up to all replicates."""
    counts = np.bincount(status, minlength=len(STATUSES))
    return {str(name): int(count) for name, count in zip(STATUSES, counts, strict=True)}
