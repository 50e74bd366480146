"""The rate of shocks, from the time over which they were recorded."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.fit import Fit
from cofail.estimation.likelihood import Likelihood
from cofail.estimation.shocks.result import ShockFit
from cofail.models.shock_lifetime import ShockLifetime
from cofail.models.shocks import ShockModel
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet

NO_NUMBER = (
    "Too few shocks failed several units to tell how many failed none, so the records give no "
    "life. If you know the number of shocks, harmless ones too, give it as `shocks`."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class ShockRateFit(Fit[ShockLifetime]):
    """A fit of failures per shock with the rate of the shocks, as `fit_shock_rate` returns it.

    It has the methods of a `Fit`, but for those that plot lives, of which the records hold none.

    Attributes
    ----------
    model : ShockLifetime
        The life of the group in time. Its ``rate`` is that of all shocks, recorded or not.
    params : mapping of str to float
        Those of ``counts``, and the ``rate`` of shocks. If their number was estimated, the last is
        the ``recorded_rate``: that of the shocks which failed something.
    counts : ShockFit
        The fit of the failures per shock. This one has its log-likelihood, its AIC and its test of
        fit, so it can be compared with the rivals of that.

    Examples
    --------
    >>> import cofail as cf
    >>> counts = cf.fit_cumulative_shock([0, 1, 0, 2, 0, 0], units=2, model="constant")
    >>> fit = cf.fit_shock_rate(counts, observed_for=3)
    >>> print(f"{fit.params['rate']:.1f} {fit.model.mean():.1f}")
    2.0 8.0
    """

    counts: ShockFit = field(repr=False)

    @property
    def free_parameters(self) -> int:
        """Those of ``counts``. The rate is the same burden on every rival, and is left out."""
        return self.counts.free_parameters

    def observed(self) -> pd.Series:
        """Refuse, since records of shocks hold no lives in time.

        Returns
        -------
        pandas.Series
            Never. That of ``counts`` gives the share that survived each number of shocks.

        Raises
        ------
        ValueError
            Always.
        """
        raise ValueError("records of shocks hold no lives in time; use the fit's counts")


@quiet
def fit_shock_rate(fit: ShockFit, *, observed_for: float, needed: int = 1) -> ShockRateFit:
    """Give a fit of failures per shock a life in time, from how long its records were kept.

    The rate of shocks is their number over that time. Shocks come at random, so the rate has the
    Poisson error of the shocks that were counted. If the number of shocks was estimated, the rate
    moves with it: a lower ``p`` means more shocks that failed nothing. Every limit allows for both.

    If the rate of all shocks is known from elsewhere, this is not needed: give that rate to
    `ShockLifetime`.

    Parameters
    ----------
    fit : ShockFit
        The result of `fit_cumulative_shock`.
    observed_for : float
        The time over which the records were gathered, added up over all their systems.
    needed : int, default 1
        How many of the units must work for the group to work.

    Returns
    -------
    ShockRateFit
        Its ``model`` is a `ShockLifetime`, in the unit of ``observed_for``. `Uncertainty` takes it.

    Raises
    ------
    ValueError
        If the fit has no estimate, is by the paper's estimator, or `ShockFit.is_set_by_search`.

    Examples
    --------
    In 100 years, two shocks failed all four pumps. Nobody counted those that failed none.

    >>> import cofail as cf
    >>> counts = cf.fit_cumulative_shock(
    ...     [1, 2, 3, 4], count=[60, 30, 6, 2], units=4, model="lethal", zeros_recorded=False
    ... )
    >>> pumps = cf.fit_shock_rate(counts, observed_for=100)
    >>> low, high = pumps.interval_of(lambda group: group.mean())
    >>> print(f"{pumps.model.mean():.0f}", low < 20, high > 150)
    50 True True
    """
    if not isinstance(fit, ShockFit):
        raise TypeError(f"fit must be the result of fit_cumulative_shock, got {type(fit).__name__}")
    time = checks.positive("observed_for", observed_for)
    if fit.model is None or fit.likelihood is None:
        raise ValueError(f"a rate needs an estimate by maximum likelihood. {fit.message}")
    if fit.is_set_by_search:
        raise ValueError(NO_NUMBER)
    is_counted = fit.shocks_profile is None
    shocks = float(fit.totals.sum())
    counted = shocks if is_counted else float(fit.data.lengths.sum())
    at_estimate = _shocks_behind_the_records(fit, fit.model)

    def group(parts: dict[str, Any]) -> ShockLifetime:
        # Scaled so that, at the estimate, the rate is exactly the fit's number over the time.
        moved = _shocks_behind_the_records(fit, parts["counts"]) / at_estimate
        rate = parts["rate"] * moved * shocks / counted
        return ShockLifetime(shocks=parts["counts"], rate=rate, needed=needed)

    name = "rate" if is_counted else "recorded_rate"
    parts = {"counts": fit.likelihood, "rate": _poisson(name, counted, time)}
    surface = Likelihood.product(parts, group)
    checks.store(surface, names=(*fit.likelihood.names, name))
    return ShockRateFit(
        model=surface.build(surface.best),
        params={**fit.params, name: counted / time},
        loglik=fit.loglik,
        status=fit.status,
        message=fit.message,
        likelihood=surface,
        data=fit.data,
        counts=fit,
    )


def _poisson(name: str, events: float, time: float) -> Likelihood:
    """Of the rate of these events, counted from 0 at its peak."""
    best = math.log(events / time)

    def loglik(z: Array) -> float:
        return float(events * (z[0] - best - np.expm1(z[0] - best)))

    return Likelihood(
        (name,), loglik, lambda z: float(np.exp(z[0])), np.array([best]), failures=(events,)
    )


@quiet
def _shocks_behind_the_records(fit: ShockFit, model: ShockModel) -> float:
    """After how many shocks ``model`` expects as many records as a system has."""
    if fit.shocks_profile is None:
        return float(fit.totals.mean())
    records = fit.data.lengths.mean()
    last = 1 if model.is_constant else fit.shocks_profile.index[-1]
    k = np.arange(last + 1.0)
    # A shock is recorded if it would fail a group that needs all its units.
    chances = model.unavailability(k[1:], needed=model.units)
    expected = np.append(0.0, np.cumsum(chances))
    if records > expected[-1]:
        return float(last + (records - expected[-1]) / chances[-1])
    return float(np.interp(records, expected, k))
