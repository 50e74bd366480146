"""Accuracy of the estimates of p and alpha from complete cumulative-shock data."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from cofail.estimation.choices import DamageModel
from cofail.estimation.shock_batch import fit_shock_batch
from cofail.models.shocks import CumulativeShock
from cofail.numerics import checks
from cofail.studies.progress import block_sizes
from cofail.studies.runner import Runner, cell_generator, check_cells, check_size
from cofail.studies.summaries import BLOCK_VALUES, Moments, status_counts


def shock_study(
    *,
    alphas: Mapping[DamageModel, Sequence[float]],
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
    check_cells(sum(map(len, alphas.values())) * len(units) * len(probabilities) * len(shocks))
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
    summaries = {name: (Moments(), Moments()) for name in ("p", "alpha")}
    joint, statuses, no_failure = Moments(), Counter[str](), 0
    for size in block_sizes(replicates, BLOCK_VALUES // n):
        counts = truth.simulate(n, size, rng)
        estimates = fit_shock_batch(counts, truth.units, truth.model)
        values = {"p": np.exp(estimates.log_p), "alpha": estimates.alpha}
        for name, (estimate, squared_error) in summaries.items():
            estimate.add(values[name])
            squared_error.add((values[name] - getattr(truth, name)) ** 2)
        joint.add(values["p"], values["alpha"])
        statuses.update(status_counts(estimates.status))
        no_failure += int(np.sum(~counts.any(axis=1)))
    for name, (estimate, squared_error) in summaries.items():
        cell[f"{name}_mean"], cell[f"{name}_se"] = estimate.mean, estimate.error
        cell[f"{name}_rmse"] = np.sqrt(squared_error.mean)
    return cell | {"mean_covariance": joint.spread} | dict(statuses) | {"no_failure": no_failure}
