"""The two-stage estimate for many records at once, none of which lists its zeros."""

from typing import Any, NamedTuple

import numpy as np

from cofail.estimation.fit import NO_ESTIMATE, NOT_CONVERGED
from cofail.estimation.shocks.count import default_limit, rises_of
from cofail.estimation.shocks.em import Samples, fit_histories
from cofail.models.shocks import log_choose
from cofail.numerics.arrays import Array, quiet


class TwoStageEstimates(NamedTuple):
    """As `ShockEstimates`, at the number of ``shocks`` chosen; that is 0 if none could be tried.

    A search ``is_at_limit`` if Q was still rising at the most shocks allowed. It has not converged
    if any fit that it compared has not.
    """

    shocks: Array
    log_p: Array
    alpha: Array
    loglik: Array
    q: Array
    status: Array
    is_at_limit: Array


@quiet
def fit_two_stage_batch(
    counts: Array,
    units: Any,
    model: str,
    estimator: str = "likelihood",
    *,
    shocks: Any = None,
    max_shocks: int | None = None,
    **held: float | None,
) -> TwoStageEstimates:
    """Fit each row of ``counts`` without its zeros, raising the number of shocks while Q rises.

    ``units``, and ``shocks`` if they are known, are one number or one for each row. Each round
    fits the next few numbers of shocks to all the rows whose Q still rises.
    """
    counts = np.take_along_axis(counts, np.argsort(counts == 0, axis=1, kind="stable"), axis=1)
    samples = Samples(counts.astype(float), np.broadcast_to(units, len(counts))[:, None])
    lengths = samples.lengths
    if shocks is None:
        first, most = lengths, default_limit(lengths) if max_shocks is None else max_shocks
    else:
        first = most = shocks
    following, most = np.maximum(lengths, first), np.maximum(lengths, most)
    # As in a single fit, one record supports no estimate.
    rows, chosen = np.flatnonzero(lengths > 1), np.zeros_like(lengths)
    values, status = np.full((4, len(counts)), np.nan), np.full(len(counts), NO_ESTIMATE)
    has_failed, tried = np.zeros(len(counts), dtype=bool), 0
    while len(rows):
        # Most searches end at once. The few that go on can afford to look further ahead.
        ahead = min(max(2, tried // 2), int((most - following)[rows].max()) + 1)
        totals = np.minimum(following[rows, None] + np.arange(ahead), most[rows, None])
        found, q = fit_histories(
            samples.of(rows.repeat(ahead)), totals.reshape(-1, 1), model, estimator, **held
        )
        so_far = np.where(tried, values[3, rows], -np.inf)
        rises = rises_of(np.column_stack([so_far, q.reshape(-1, ahead)]))
        rises = np.minimum(rises, (most - following)[rows] + 1)
        is_compared = np.arange(ahead) <= rises[:, None]
        has_failed[rows] |= (is_compared & (found.status == NOT_CONVERGED).reshape(-1, ahead)).any(
            1
        )
        best = (np.arange(len(rows)) * ahead + rises - 1)[rises > 0]
        risen = rows[rises > 0]
        values[:, risen] = np.array([*found[:3], q])[:, best]
        chosen[risen], status[risen] = totals.ravel()[best], found.status[best]
        following[rows] += ahead
        rows, tried = rows[(rises == ahead) & (following <= most)[rows]], tried + ahead
    values[:2, has_failed], status[has_failed] = np.nan, NOT_CONVERGED
    values[2:] += log_choose(samples.units, counts).sum(axis=1)
    log_p, alpha, loglik, q = values
    is_at_limit = (chosen == most) & (shocks is None)
    return TwoStageEstimates(chosen, log_p, alpha, loglik, q, status, is_at_limit)
