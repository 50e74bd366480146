"""Bias and mean squared error of the estimated reliability of a load-sharing pair."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Literal, get_args

import numpy as np
import pandas as pd

from cofail.estimation.load_sharing_batch import batch_reliability, fit_pair_batch
from cofail.models.weibull_pair import WeibullLoadSharing
from cofail.numerics import checks
from cofail.studies.progress import block_sizes
from cofail.studies.runner import Runner, cell_generator, check_cells, check_size
from cofail.studies.summaries import BLOCK_VALUES, Moments, status_counts

Survivor = Literal["aged", "new"]


def load_sharing_study(
    *,
    shapes: Sequence[float],
    loads: Sequence[float],
    sizes: Sequence[int],
    reliabilities: Sequence[float],
    replicates: int = 10_000,
    seed: int = 0,
    rate: float = 1.0,
    survivor: Survivor = "aged",
    runner: Runner | None = None,
) -> pd.DataFrame:
    """A row for each shape, load, sample size and true reliability.

    As in the paper, a shape of 1 is taken as known. With ``survivor="new"`` the samples are drawn
    from a different model than the one fitted: the survivor starts life again at age 0.
    """
    check_size(replicates, seed)
    checks.one_of("survivor", survivor, get_args(Survivor))
    targets = [checks.probability("reliabilities", r, ends=False) for r in reliabilities]
    check_cells(len(shapes) * len(loads) * len(sizes))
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
    summaries, statuses = [(Moments(), Moments()) for _ in targets], Counter[str]()
    for size in block_sizes(replicates, BLOCK_VALUES // n):
        lives = pair.rvs_pairs((size, n), rng)
        first, further = (
            np.minimum(lives[..., 0], lives[..., 1]),
            np.abs(lives[..., 0] - lives[..., 1]),
        )
        if survivor == "new":
            further = pair.unit.rvs(first.shape, rng) / pair.load
        estimates = fit_pair_batch(first, further, shape=1.0 if pair.shape == 1 else None)
        for target, t, (bias, mse) in zip(targets, times, summaries, strict=True):
            bias.add(misses := batch_reliability(estimates, t) - target)
            mse.add(misses**2)
        statuses.update(status_counts(estimates.status))
    rows = []
    for target, t, (bias, mse) in zip(targets, times, summaries, strict=True):
        cell = {"shape": pair.shape, "load": pair.load, "n": n, "reliability": target, "t": t}
        errors = {"bias": bias.mean, "bias_se": bias.error, "mse": mse.mean, "mse_se": mse.error}
        rows.append(cell | errors | dict(statuses))
    return rows
