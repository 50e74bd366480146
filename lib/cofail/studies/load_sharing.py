"""Bias and mean squared error of the estimated reliability of a load-sharing pair."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from cofail.estimation.load_sharing_batch import batch_reliability, fit_pair_batch
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.numerics import checks
from cofail.numerics.arrays import blocks
from cofail.studies.runner import Runner, cell_generator, check_size
from cofail.studies.summaries import BLOCK_VALUES, mean_and_error, status_counts


def load_sharing_study(
    *,
    shapes: Sequence[float],
    loads: Sequence[float],
    sizes: Sequence[int],
    reliabilities: Sequence[float],
    replicates: int = 10_000,
    seed: int = 0,
    rate: float = 1.0,
    survivor: str = "aged",
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each shape, load, sample size and true reliability.

    As in the paper, a shape of 1 is taken as known. With ``survivor="new"`` the samples are drawn
    from a different model than the one fitted: the survivor starts life again at age 0.
    """
    check_size(replicates, seed)
    checks.one_of("survivor", survivor, ("aged", "new"))
    targets = [checks.probability("reliabilities", r, ends=False) for r in reliabilities]
    cells = [
        (WeibullLoadSharing(rate=rate, shape=shape, load=load), checks.whole("sizes", n, 2, 10**6))
        for shape, load, n in itertools.product(shapes, loads, sizes)
    ]
    run = partial(_cell, targets=targets, replicates=replicates, seed=seed, survivor=survivor)
    return pd.DataFrame([row for rows in (runner or Runner()).map(run, cells) for row in rows])


def _cell(
    pair: WeibullLoadSharing,
    n: int,
    targets: list[float],
    replicates: int,
    seed: int,
    survivor: str,
) -> list[dict]:
    rng, times = cell_generator(seed, pair.shape, pair.load, n, survivor), pair.isf(targets)
    estimated, status = np.empty((len(targets), replicates)), np.empty(replicates, dtype=int)
    for part in blocks(replicates, BLOCK_VALUES // n):
        lives = pair.rvs_pairs((part.stop - part.start, n), rng)
        first, further = (
            np.minimum(lives[..., 0], lives[..., 1]),
            np.abs(lives[..., 0] - lives[..., 1]),
        )
        if survivor == "new":
            further = pair.unit.rvs(first.shape, rng) / pair.load
        estimates = fit_pair_batch(first, further, shape=1.0 if pair.shape == 1 else None)
        estimated[:, part] = [batch_reliability(estimates, t) for t in times]
        status[part] = estimates.status
    rows = []
    for target, t, values in zip(targets, times, estimated, strict=True):
        bias, bias_se = mean_and_error(values - target)
        mse, mse_se = mean_and_error((values - target) ** 2)
        cell = {"shape": pair.shape, "load": pair.load, "n": n, "reliability": target, "t": t}
        errors = {"bias": bias, "bias_se": bias_se, "mse": mse, "mse_se": mse_se}
        rows.append(cell | errors | status_counts(status))
    return rows
