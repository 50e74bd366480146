"""Fitting the cumulative-shock models and the constant one."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.estimation.choices import Estimator, FittedModel
from cofail.estimation.fit import (
    FOUND,
    GAVE_UP,
    NO_FAILURES,
    NOT_CONVERGED,
    ONE_RECORD,
    STATUSES,
    Status,
)
from cofail.estimation.forms import not_given, unpacked
from cofail.estimation.joined import rows_in_order
from cofail.estimation.likelihood import STILL_RISING, Likelihood
from cofail.estimation.shocks import count as shock_count
from cofail.estimation.shocks.data import NO_ORDER, ShockData
from cofail.estimation.shocks.em import ESTIMATORS
from cofail.estimation.shocks.result import PaperShockFit, ShockFit
from cofail.models.shocks import BinomialFailureRate, CumulativeShock, ShockModel
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError

FITTED_MODELS: tuple[FittedModel, ...] = get_args(FittedModel)
ShockCounts = ArrayLike | Iterable[ArrayLike]
ShockTotals = ArrayLike | Mapping[Any, int]
_STEP = (
    "The counts are fitted best by a sudden step in the failure probability, which no finite "
    "parameters give, so no estimate exists."
)
_LIMIT_CURVE = (
    "The fit keeps improving as p falls to 0 and alpha grows, towards a curve g = exp(−c / ln k) "
    "that no finite parameters give, so no estimate exists. Holding p gives one."
)
_NOT_LIKELIHOOD = (
    "This is the maximum of Q(θ|θ), which matches the paper's printed fits. It is not maximum "
    "likelihood, and has no standard errors, intervals, bands or AIC."
)


class ShockCountWarning(UserWarning):
    """The data cannot tell how many shocks there were.

    `fit_cumulative_shock` gives this warning when it estimates the number of shocks, and the
    numbers that fit span more than a factor of two or reach the end of the search. The estimates
    are still the likeliest, and the profile intervals show how little they tell. To
    narrow those, give the true number as ``shocks``, or hold ``p`` or ``alpha``.

    Examples
    --------
    >>> import cofail as cf
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", cf.ShockCountWarning)
    ...     fit = cf.fit_cumulative_shock([1, 1], units=4, model="constant", zeros_recorded=False)
    >>> print(caught[0].message)
    The data cannot tell the number of shocks: any from 2 to the search limit of 200 fits.
    """


def fit_cumulative_shock(
    counts: ShockCounts | pd.DataFrame,
    *,
    units: int | None = None,
    model: FittedModel,
    zeros_recorded: bool | None = None,
    shocks: ShockTotals | None = None,
    system: Iterable[Any] | None = None,
    p: float | None = None,
    alpha: float | None = None,
    rule: Estimator | None = None,
    max_shocks: int | None = None,
    estimator: Estimator = "likelihood",
    count: ShockCounts | None = None,
) -> ShockFit:
    """Fit a shock model to the numbers of units that successive shocks failed.

    Shock k fails each unit of a group independently, with probability g(k), and the group is
    restored after each shock. In a `CumulativeShock` model damage accumulates: g starts at ``p``,
    and rises at a pace set by ``alpha``. In the constant model g stays at ``p``. The counts must be
    in the order of the shocks, from the first in the system's life. Pooled systems must be alike.

    Parameters
    ----------
    counts : array_like or pandas.DataFrame
        The number of units that each shock failed. To pool systems, give a list for each, or use
        ``system``. Or give the table that `read_shocks` returns, whose columns may bring
        ``system``, ``count``, ``units`` and ``zeros_recorded``. Its column ``shock`` puts each
        system's rows in order, and must neither repeat a number nor skip one.
    units : int, optional
        The number of units in the group. It is needed unless the table brings it.
    model : {"1-1", "1-2", "1-3", "2-1", "2-2", "2-3", "constant"}
        The form of g. In ``"i-j"``, type i = 1 is g = p^u and type 2 is g = 1 − (1 − p) u. Function
        j = 1 is u = k^(−alpha), 2 is u = exp(−alpha (k − 1)) and 3 is u = 1 / (1 + alpha log k).
        `rival_fits` fits all seven.
    zeros_recorded : bool, optional
        Whether the shocks that failed nothing are listed. By default they are, unless the table was
        read with ``zeros_recorded=False``.
    shocks : int, sequence or mapping, optional
        If zeros went unrecorded, the true number of shocks: one number for all systems, or one for
        each, in a list or by name. If it is left out, one number for all systems is estimated. The
        data can seldom tell it. Profile intervals then range over the number too. Standard errors,
        Wald intervals and the limits of bands would take it as known, and so are nan.
    system : iterable, optional
        The name of the system that each count is of. By default there is one system.
    p : float, optional
        A known g(1), strictly between 0 and 1, to hold and not estimate.
    alpha : float, optional
        A known pace, 0 or more, to hold and not estimate. Only one of ``p`` and ``alpha`` can be
        held, and neither in the constant model.
    rule : {"likelihood", "paper"}, optional
        How an unknown number of shocks is chosen. ``"likelihood"`` takes the one with the highest
        likelihood. ``"paper"`` raises the number until Q stops rising. By default it is the word
        given as ``estimator``.
    max_shocks : int, optional
        The greatest number of shocks to try. By default it is 200, or five times the longest record
        if that is more.
    estimator : {"likelihood", "paper"}, default "likelihood"
        What is maximised if zeros went unrecorded. ``"paper"`` maximises Q(θ|θ), the expected
        log-likelihood of the complete data that the EM algorithm uses. That matches the paper's
        printed fits, but gives no standard errors, intervals, bands or AIC. With zeros recorded the
        two are one.
    count : array_like, optional
        How many shocks each of ``counts`` stands for, which makes the data a histogram. That has no
        order, so only ``"constant"`` has an estimate, the one of the rows written out.

    Returns
    -------
    ShockFit
        Its ``model`` is a `CumulativeShock`, or a `BinomialFailureRate` for ``"constant"``.

    Raises
    ------
    ValueError
        If a value is out of range, or the table is of another kind or has an unknown column.
    TypeError
        If a needed argument is missing, or one is given both in the table and beside it.

    Warns
    -----
    ShockCountWarning
        If the number of shocks is estimated, and the data cannot tell it.

    Examples
    --------
    >>> import cofail as cf
    >>> fit = cf.fit_cumulative_shock([0, 1, 2, 3, 4, 5, 6, 6, 6, 6], units=8, model="1-1")
    >>> print(fit.status, f"{fit.params['alpha']:.4f} {fit.loglik:.6f}")
    converged 1.4193 -10.863683

    The same ten shocks, if only those that failed something were written down:

    >>> fit = cf.fit_cumulative_shock(
    ...     [1, 2, 3, 4, 5, 6, 6, 6, 6], units=8, model="1-1", zeros_recorded=False, shocks=10
    ... )
    >>> print(f"{fit.params['p']:.5f} {fit.params['alpha']:.3f}")
    0.00237 1.401
    """
    given = unpacked(
        "shocks",
        failures=counts,
        units=units,
        zeros_recorded=zeros_recorded,
        system=system,
        count=count,
    )
    if given["units"] is None:
        raise not_given("units", "shocks")
    is_told_by_table = isinstance(counts, pd.DataFrame) and "zeros_recorded" in counts
    zeros_recorded = True if given["zeros_recorded"] is None else given["zeros_recorded"]
    # The order has no bearing on a constant probability, if every shock is listed.
    if "shock" in given and not (model == "constant" and zeros_recorded):
        # Numbers are skipped rightly where the caller has dropped the zeros, and says so.
        given = _in_order(given, may_skip=not zeros_recorded and not is_told_by_table)
    data = ShockData.checked(
        given["failures"], given["units"], zeros_recorded, given["system"], given["count"]
    )
    checks.one_of("estimator", estimator, ESTIMATORS)
    rule = checks.one_of("rule", estimator if rule is None else rule, shock_count.RULES)
    checks.one_of("model", model, FITTED_MODELS)
    estimator = "likelihood" if zeros_recorded else estimator
    problem = _Problem(data, model, _held(model, p, alpha), estimator)
    totals = data.lengths if shocks is None else data.checked_shocks(shocks)
    if obstacle := problem.obstacle():
        return ShockFit.without_estimate(problem.names, obstacle, data=data)
    if zeros_recorded or shocks is not None:
        return problem.fit(totals)

    fewest = checks.whole("the number of counts", totals.max(), 1, data.most_shocks)
    usual = min(int(shock_count.default_limit(fewest)), data.most_shocks)
    most = usual if max_shocks is None else max_shocks
    most = checks.whole("max_shocks", most, fewest, data.most_shocks)
    table = likeliest = problem.profile_shocks(most, "likelihood")
    if estimator == "paper":
        table = problem.profile_shocks(most, estimator)
    chosen = shock_count.choose(table, rule)
    low, high = shock_count.plausible_range(likeliest)
    note = f" The number of shocks is estimated as {chosen}."
    if shock_count.is_open(likeliest):
        upper = f"the search limit of {most}" if high == most else str(high)
        doubt = f"The data cannot tell the number of shocks: any from {low} to {upper} fits."
        warnings.warn(doubt, ShockCountWarning, stacklevel=2)
        note += f" {doubt}"
    return problem.fit(np.full_like(totals, chosen), table, note)


def _in_order(given: dict[str, Any], may_skip: bool) -> dict[str, Any]:
    """The columns of a table, sorted by each system's numbers of its shocks."""
    rows = rows_in_order("system", given["system"], "shock", given["shock"], may_skip)
    names = [name for name in ("failures", "system", "count") if given[name] is not None]
    return given | {name: np.asarray(given[name])[rows] for name in names}


def _held(model: str, p: float | None, alpha: float | None) -> dict[str, float]:
    if model == "constant" and (p, alpha) != (None, None):
        raise ValueError(f"the constant model has only p, and fits it; got p={p}, alpha={alpha}")
    if p is not None and alpha is not None:
        raise ValueError(f"hold p or alpha, not both; got p={p}, alpha={alpha}")
    if p is not None:
        return {"log_p": math.log(checks.probability("p", p, ends=False))}
    if alpha is not None or model == "constant":
        return {"alpha": checks.non_negative("alpha", alpha or 0.0)}
    return {}


@dataclass(frozen=True)
class _Problem:
    data: ShockData
    model: FittedModel
    held: dict[str, float]
    estimator: str

    @property
    def names(self) -> tuple[str, ...]:
        return ("p",) if self.model == "constant" else ("p", "alpha")

    @property
    def solved_model(self) -> str:
        return "1-1" if self.model == "constant" else self.model  # with alpha held at 0

    @property
    def free(self) -> list[int]:
        return [i for i, key in enumerate(("log_p", "alpha")) if key not in self.held]

    def obstacle(self) -> str | None:
        if not self.data.tally.failures:
            return NO_FAILURES
        if self.data.lengths.sum() == 1:
            return ONE_RECORD
        return NO_ORDER if self.data.is_histogram and self.model != "constant" else None

    def _refit(self, totals: Array, data: ShockData) -> ShockFit:
        problem = replace(self, data=data)
        if obstacle := problem.obstacle():
            return ShockFit.without_estimate(self.names, obstacle)
        return problem.fit(totals)

    def build(self, z: Array) -> ShockModel:
        values = self._values(dict(zip(self.free, z, strict=True)))
        if self.model == "constant":
            return BinomialFailureRate(p=math.exp(values["log_p"]), units=self.data.units)
        return CumulativeShock(model=self.model, units=self.data.units, **values)

    def _values(self, working: dict[int, float]) -> dict[str, float]:
        values = dict(self.held)
        if 0 in working:
            values["log_p"] = float(-np.exp(-working[0]))
        if 1 in working:
            values["alpha"] = float(np.exp(working[1]))
        return values

    def _working(self, log_p: Any, alpha: Any) -> Array:
        return np.array([-np.log(-log_p), np.log(alpha)])[self.free]

    @quiet
    def profile_shocks(self, most: int, estimator: str) -> pd.DataFrame:
        return shock_count.profile_shocks(
            self.data, self.solved_model, most, estimator, **self.held
        )

    @quiet
    def fit(self, totals: Array, table: pd.DataFrame | None = None, note: str = "") -> ShockFit:
        """With a ``table``, profile intervals also range over the plausible numbers of shocks."""
        if table is None:
            found, qs = self.data.fit(self.solved_model, totals[None], self.estimator, **self.held)
            log_p, alpha, top, code, q = (x[0] for x in (*found, qs))
        else:
            columns = ["log_p", "alpha", "loglik", "status", "q"]
            log_p, alpha, top, code, q = table.loc[totals[0], columns]
        status = STATUSES[int(code)]
        more: dict[str, Any] = {"shocks": int(totals.max()), "shocks_profile": table}
        more |= {"data": self.data, "totals": totals, "refit": partial(self._refit, totals)}
        if np.isnan(log_p):
            reason = GAVE_UP if status == Status.NOT_CONVERGED else self._why_none(totals)
            if status == Status.NO_ESTIMATE and self.estimator == "likelihood":
                more["limiting_aic"] = 2 * len(self.free) - 2 * float(top)
            return ShockFit.without_estimate(self.names, reason + note, status, **more)
        surface = self._likelihood(self._working(log_p, alpha), totals, table)
        model = surface.build(surface.best)
        more |= {
            "model": model,
            "params": {name: getattr(model, name) for name in self.names},
            "loglik": surface.peak,
            "q": float(q),
            "status": status,
            "message": self._describe(surface, log_p) + note,
        }
        if self.estimator == "paper":
            return PaperShockFit(estimated=surface.names, **more)
        return ShockFit(likelihood=surface, **more)

    def _likelihood(self, best: Array, totals: Array, table: pd.DataFrame | None) -> Likelihood:
        """With a ``table``, profiles also range over every number of shocks that it spans."""
        found_at = [{float(z): int(totals[0])} if np.isfinite(z) else {} for z in best]

        def loglik(z: Array) -> float:
            return self.data.loglik(self.build(z), totals)

        latest = [int(totals[0])]

        def at_best_number(z: Array) -> float:
            assert table is not None
            model, systems = self.build(z), np.ones_like(totals)
            latest[0], row = shock_count.climb_shocks(
                lambda shocks: np.array([[self.data.loglik(model, n * systems)] for n in shocks]),
                latest[0] + np.arange(-1, 2),
                int(table.index[0]),
                int(table.index[-1]),
            )
            return float(row[0])

        def constrained(index: int, z: float) -> tuple[float, Array]:
            if table is None:
                row = self._held_fits(index, z, totals[None])[0]
            else:
                row = self._held_fit_over_shocks(index, z, table, found_at[index])
            return float(row[0]), np.where(np.isnan(row[1:]), best, row[1:])

        inner = np.where(np.isinf(best), np.array([0.0, -math.log(totals.max())])[self.free], best)
        names = tuple(("p", "alpha")[i] for i in self.free)
        widest = None if table is None else at_best_number
        return Likelihood(
            names, loglik, self.build, best, inner, constrained=constrained, at_best_rest=widest
        )

    def _held_fits(self, index: int, z: float, shocks: Array) -> Array:
        """The log-likelihood and the best point with one coordinate at ``z``, for each row."""
        if len(self.free) == 1:
            model = self.build(np.array([z]))
            return np.array([(self.data.loglik(model, row), z) for row in shocks])
        held = self._values({index: z})
        found = self.data.fit(self.solved_model, shocks, "likelihood", **held)[0]
        # One that is far behind the best of the rows does not decide the profile.
        is_near = ~(found.loglik < np.nanmax(found.loglik, initial=-np.inf) - 1)
        if (is_near & (found.status == NOT_CONVERGED)).any():
            raise ConvergenceError(STILL_RISING)
        points = self._working(found.log_p, found.alpha)
        points[index] = z
        return np.vstack([found.loglik, points]).T

    def _held_fit_over_shocks(
        self, index: int, z: float, table: pd.DataFrame, found_at: dict[float, int]
    ) -> Array:
        """The best of `_held_fits`. ``found_at`` keeps each z's best number, to start the next."""
        fewest, most = int(table.index[0]), int(table.index[-1])
        if self.held.get("alpha") == 0:
            shocks = self.data.tally.likeliest_shocks(-np.exp(-z), most)
            return self._held_fits(index, z, shocks[None])[0]
        starts = shock_count.landmarks(table)
        if self.data.is_long and found_at:
            seen = sorted(found_at)
            guess = round(np.interp(z, seen, [found_at[x] for x in seen]))
            ends = [] if seen[0] <= z <= seen[-1] else starts[[0, -1]].tolist()
            starts = np.array([guess - 1, guess, guess + 1, *ends])
        systems = np.ones_like(self.data.lengths)
        found_at[z], row = shock_count.climb_shocks(
            lambda shocks: self._held_fits(index, z, np.outer(shocks, systems)),
            starts,
            fewest,
            most,
        )
        return row

    def _describe(self, surface: Likelihood, log_p: float) -> str:
        edges = [name for name, z in zip(surface.names, surface.best, strict=True) if np.isinf(z)]
        if self.estimator == "paper":
            return _NOT_LIKELIHOOD + "".join(f" Q is highest at {name} = 0." for name in edges)
        if edges == ["alpha"]:
            return "The likelihood is highest at alpha = 0: these data show no accumulating damage."
        if edges:
            return "The likelihood is highest at p = 0: use its profile interval, not the estimate."
        if log_p < -700:
            return (
                f"{FOUND} p is too small for a double: log p = {log_p:.6g}, which the model keeps."
            )
        return FOUND

    def _why_none(self, totals: Array) -> str:
        if self.data.tally.failures == self.data.units * self.data.lengths.sum():
            return "Every recorded shock failed every unit, so no estimate exists."
        if self.data.lengths.max() == 1:
            return "Each system has one shock, which cannot show how damage accumulates."
        # Model 1-3 can step only straight after the first shock.
        is_spared_later = (totals > self.data.lengths).any() or any(
            (record[1:] < self.data.units).any() for record in self.data.records.values()
        )
        return _LIMIT_CURVE if self.model == "1-3" and is_spared_later and not self.held else _STEP
