"""Accuracy of the estimates of p and alpha from complete cumulative-shock data."""

import itertools
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.shock_batch import fit_shock_batch
from cofail.models.shocks import CumulativeShock
from cofail.numerics import checks
from cofail.numerics.arrays import blocks
from cofail.studies.runner import Runner, cell_generator, check_size
from cofail.studies.summaries import BLOCK_VALUES, mean_and_error, status_counts


def shock_study(
    *,
    alphas: Mapping[Any, Sequence[float]],
    units: Sequence[int],
    probabilities: Sequence[float],
    shocks: Sequence[int],
    replicates: int = 1000,
    seed: int = 0,
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each model in ``alphas``, each of its alphas, and each m, p and n.

    Means, their standard errors and root mean squared errors are over the replicates that have an
    estimate, on a boundary or not. The status columns count all replicates.
    """
    check_size(replicates, seed)
    cells = [
        (
            CumulativeShock(model=model, p=p, alpha=alpha, units=m),
            checks.whole("shocks", n, 2, 10**6),
        )
        for model, values in alphas.items()
        for m, p, alpha, n in itertools.product(units, probabilities, values, shocks)
    ]
    run = partial(_cell, replicates=replicates, seed=seed)
    return pd.DataFrame((runner or Runner()).map(run, cells))


def _cell(truth: CumulativeShock, n: int, replicates: int, seed: int) -> dict:
    cell = {
        "model": truth.model,
        "units": truth.units,
        "p": truth.p,
        "alpha": truth.alpha,
        "shocks": n,
    }
    rng = cell_generator(seed, *cell.values())
    p, alpha = np.empty((2, replicates))
    status, no_failure = np.empty(replicates, dtype=int), 0
    for part in blocks(replicates, BLOCK_VALUES // n):
        counts = truth.simulate(n, part.stop - part.start, rng)
        estimates = fit_shock_batch(counts, truth.units, truth.model)
        p[part], alpha[part], status[part] = (
            np.exp(estimates.log_p),
            estimates.alpha,
            estimates.status,
        )
        no_failure += int(np.sum(~counts.any(axis=1)))
    for name, values, true in (("p", p, truth.p), ("alpha", alpha, truth.alpha)):
        cell[f"{name}_mean"], cell[f"{name}_se"] = mean_and_error(values)
        cell[f"{name}_rmse"] = np.sqrt(mean_and_error((values - true) ** 2)[0])
    both = ~np.isnan(p)
    covariance = np.cov(p[both], alpha[both])[0, 1] / both.sum() if both.sum() > 1 else np.nan
    return (
        cell | {"mean_covariance": covariance} | status_counts(status) | {"no_failure": no_failure}
    )
