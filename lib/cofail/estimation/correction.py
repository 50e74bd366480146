"""Lim's regression correction for the bias in the estimate of p."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cofail.numerics import checks
from cofail.numerics.arrays import Array

TERMS = ("intercept", "units", "shocks", "alpha", "p")


@dataclass(frozen=True)
class RegressionCorrection:
    """true p ≈ b0 + b1 units + b2 shocks + b3 (estimated alpha) + b4 (estimated p).

    It is fitted to the cell means of a study, and holds only within that study's range. Being
    linear, it can give a negative value, which is returned as it is.
    """

    coefficients: tuple[float, ...]

    @classmethod
    def fit(
        cls,
        true_p: ArrayLike,
        *,
        units: ArrayLike,
        shocks: ArrayLike,
        alpha: ArrayLike,
        p: ArrayLike,
    ) -> RegressionCorrection:
        """Least squares. A predictor that does not vary is absorbed in the intercept."""
        design = _design(units, shocks, alpha, p)
        checks.every("the predictors", design, np.isfinite(design), "finite")
        used = np.append(True, np.ptp(design[:, 1:], axis=0) > 0)
        solution, _, rank, _ = np.linalg.lstsq(design[:, used], checks.floats("true_p", true_p))
        if rank < used.sum() or len(design) <= rank:
            raise ValueError(f"the {len(design)} cells cannot determine {used.sum()} coefficients")
        coefficients = np.zeros(len(TERMS))
        coefficients[used] = solution
        return cls(tuple(coefficients.tolist()))

    def __call__(
        self, *, units: ArrayLike, shocks: ArrayLike, alpha: ArrayLike, p: ArrayLike
    ) -> float | Array:
        """The corrected p, from the estimates ``alpha`` and ``p``."""
        return _design(units, shocks, alpha, p) @ np.array(self.coefficients)


def _design(*predictors: ArrayLike) -> Array:
    columns = (checks.floats(name, x) for name, x in zip(TERMS[1:], predictors, strict=True))
    return np.stack(np.broadcast_arrays(1.0, *columns), axis=-1)
