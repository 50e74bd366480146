"""Accuracy of the estimates of p and alpha from complete cumulative-shock data."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from cofail.estimation.shocks.batch import fit_shock_batch
from cofail.models.shocks import CumulativeShock, DamageModel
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
    """Simulate how well a shock model's p and alpha are estimated from one complete record.

    For each combination of the settings, this draws many records from `CumulativeShock`, with every
    shock listed, and fits the true model to each.

    Parameters
    ----------
    alphas : mapping of str to sequence of float
        The true values of alpha to try for each model. The keys are those of `CumulativeShock`:
        ``"1-1"``, ``"1-2"``, ``"1-3"``, ``"2-1"``, ``"2-2"`` or ``"2-3"``.
    units : sequence of int
        The numbers of units in the group.
    probabilities : sequence of float
        The true values of p, the probability that the first shock fails a unit.
    shocks : sequence of int
        The numbers of shocks in a record, each 2 or more.
    replicates : int, default 1000
        The number of records for each combination.
    seed : int, default 0
        The seed of the samples. Each cell has a stream of its own, so adding cells changes no
        other.
    runner : Runner, optional
        Where the study runs. By default it uses all local cores.

    Returns
    -------
    pandas.DataFrame
        A row for each model, each of its alphas, and each number of units, p and number of shocks.
        Means and errors are over the records that have an estimate, on a boundary or not.

        - ``model``, ``units``, ``p``, ``alpha``, ``shocks``: the settings.
        - ``p_mean``, ``alpha_mean``: the means of the estimates.
        - ``p_se``, ``alpha_se``: the standard errors of those means.
        - ``p_rmse``, ``alpha_rmse``: the root mean squared errors of the estimates.
        - ``mean_covariance``: the covariance of the two means.
        - ``converged``, ``boundary``, ``no_estimate``, ``not_converged``: how many of all the fits
          ended with each `Status`.
        - ``no_failure``: how many records had no failure at all.

    See Also
    --------
    two_stage_study : The same for records that lack their zeros.
    RegressionCorrection : A correction for the bias that this shows.

    Examples
    --------
    >>> import cofail as cf
    >>> cells = cf.shock_study(
    ...     alphas={"1-1": [1.0]}, units=[8], probabilities=[0.05], shocks=[10, 40], replicates=200,
    ...     runner=cf.Runner(workers=1),
    ... )
    >>> print(cells[["shocks", "p_mean", "alpha_mean"]].round(3))
       shocks  p_mean  alpha_mean
    0      10   0.064       1.035
    1      40   0.059       1.011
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
