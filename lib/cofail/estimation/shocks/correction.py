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
    """Lim's linear correction for the bias in the estimate of a shock model's p.

    The true p is taken to be about b0 + b1 units + b2 shocks + b3 (estimated alpha) + b4 (estimated
    p). `RegressionCorrection.fit` finds the coefficients from the cell means of a `shock_study`,
    and they hold only within that study's range.

    Call the correction with the keywords ``units``, ``shocks``, ``alpha`` and ``p`` to get the
    corrected p. Being linear, it can give a negative value, which is returned as it is.

    Parameters
    ----------
    coefficients : tuple of float
        The five coefficients b0 to b4.

    Examples
    --------
    >>> import cofail as cf

    >>> correct = cf.RegressionCorrection.fit(
    ...     [0.02, 0.04, 0.08, 0.16], units=8, shocks=10, alpha=1.0, p=[0.025, 0.05, 0.1, 0.2]
    ... )
    >>> print(f"{correct(units=8, shocks=10, alpha=1.0, p=0.075):.3f}")
    0.060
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
        """Fit the coefficients to the cells of a study, by least squares.

        Each predictor has a value for each cell, or one for all. One that does not vary is absorbed
        in the intercept. From `shock_study`, pass ``p`` as ``true_p``, and ``alpha_mean`` and
        ``p_mean`` as the estimates.

        Parameters
        ----------
        true_p : array_like
            The p with which each cell was simulated.
        units : array_like
            The number of units in the group.
        shocks : array_like
            The number of shocks.
        alpha : array_like
            The estimate of alpha.
        p : array_like
            The estimate of p.

        Returns
        -------
        RegressionCorrection
            The fitted correction.

        Raises
        ------
        ValueError
            If a predictor is not finite, or the cells cannot determine the coefficients.
        """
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
        """Correct an estimate of p.

        Parameters
        ----------
        units : array_like
            The number of units in the group.
        shocks : array_like
            The number of shocks.
        alpha : array_like
            The estimate of alpha.
        p : array_like
            The estimate of p.

        Returns
        -------
        float or numpy.ndarray
            The corrected p, in the shape to which the arguments broadcast.
        """
        return _design(units, shocks, alpha, p) @ np.array(self.coefficients)


def _design(*predictors: ArrayLike) -> Array:
    columns = (checks.floats(name, x) for name, x in zip(TERMS[1:], predictors, strict=True))
    return np.stack(np.broadcast_arrays(1.0, *columns), axis=-1)
