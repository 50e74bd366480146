"""Summaries of the replicates in a cell."""

import numpy as np

from cofail.estimation.fit import STATUSES
from cofail.numerics.arrays import Array

# Samples are drawn and fitted in blocks of this many values, so memory ignores the replicates.
BLOCK_VALUES = 200_000


class Moments:
    """Of values that come in blocks. A replicate with no estimate is NaN, and is left out."""

    def __init__(self) -> None:
        self._count, self._means, self._products = 0, np.zeros(2), 0.0

    def add(self, values: Array, others: Array | None = None) -> None:
        """With ``others``, the spread is their covariance with ``values``."""
        known = ~np.isnan(values)
        if not (count := int(known.sum())):
            return
        x, y = values[known], (values if others is None else others)[known]
        means, total = np.array([x.mean(), y.mean()]), self._count + count
        # Chan's update, which loses no digits as a sum of squares would.
        shift = means - self._means
        self._products += np.sum((x - means[0]) * (y - means[1]))
        self._products += self._count * count / total * shift[0] * shift[1]
        self._count, self._means = total, self._means + shift * (count / total)

    @property
    def mean(self) -> float:
        return float(self._means[0]) if self._count else np.nan

    @property
    def spread(self) -> float:
        """The variance of the mean."""
        return (
            float(self._products / (self._count - 1) / self._count) if self._count > 1 else np.nan
        )

    @property
    def error(self) -> float:
        return float(np.sqrt(self.spread))


def status_counts(status: Array) -> dict[str, int]:
    """How many replicates ended each way. They add up to all replicates."""
    counts = np.bincount(status, minlength=len(STATUSES))
    return {str(name): int(count) for name, count in zip(STATUSES, counts, strict=True)}
