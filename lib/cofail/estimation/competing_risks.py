"""Fitting independent competing causes to times and causes of failure."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from cofail.drawing.axes import axes_or_current
from cofail.estimation.cause_fits import Law, fit_laws
from cofail.estimation.cause_likelihood import exposure
from cofail.estimation.choices import Families, IntervalMethod, Shapes
from cofail.estimation.failure_data import (
    MAX_CAUSES,
    ONE_CAUSE,
    FailureData,
    NetData,
    checked_counts,
)
from cofail.estimation.families import FAMILIES
from cofail.estimation.fit import FOUND, NO_FAILURES, Fit, Status
from cofail.estimation.forms import check_table, unpacked_lives
from cofail.estimation.likelihood import Likelihood
from cofail.estimation.predictors import SIGNIFICANT, Expectations
from cofail.estimation.provenance import PooledWarning
from cofail.models.competing_risks import CompetingRisks
from cofail.models.lifetime import Lifetime
from cofail.numerics import checks
from cofail.numerics.arrays import quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "FAMILIES",
    "MAX_CAUSES",
    "CompetingRisksFit",
    "NoFailuresFit",
    "fit_competing_risks",
    "fit_failures",
]


@dataclass(frozen=True, kw_only=True, eq=False)
class CompetingRisksFit(Fit[CompetingRisks]):
    """``causes`` holds the fit of each cause's net lifetime, which may exist when others do not.

    Failures found at inspections tie the causes together. Each then has the joint ``loglik``, and
    intervals that allow for the others.
    """

    causes: Mapping[Any, Fit[Lifetime]]

    def probability_plot(self, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
        """Each cause's net lifetime on Weibull paper, with its band and the data."""
        if not (fitted := {name: fit for name, fit in self.causes.items() if fit.model}):
            return super().probability_plot(ax, level, **style)
        ax = axes_or_current(ax)
        for name, fit in fitted.items():
            fit.probability_plot(ax, level, **{"label": str(name)} | style)
        if len(fitted) > 1:
            for name in ax.legend().get_texts():
                name.set_parse_math(False)  # A cause's name may hold a "$".
        return ax


@dataclass(frozen=True, kw_only=True, eq=False)
class NoFailuresFit(CompetingRisksFit):
    """No estimate, but with a known shape the lives survived put a one-sided bound on life."""

    law: Law = field(repr=False)

    @quiet
    def lower_bound(self, level: float = 0.95) -> Lifetime:
        """The shortest life under which all units survive with probability 1 - ``level``."""
        return self.law.build(self._bound(level))

    @quiet
    def intervals(self, level: float = 0.95, method: IntervalMethod = "profile") -> pd.DataFrame:
        limits = super().intervals(level, method)
        if method != "wald":
            (bound,) = np.exp(self._bound(level))
            is_rate = self.law.free == ("rate",)
            limits.loc[f"{ONE_CAUSE}.{self.law.free[0]}"] = (
                (0, bound) if is_rate else (bound, np.inf)
            )
        return limits

    def reliability_band(self, t: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        times = checks.floats("t", t).ravel()
        band = {"reliability": np.nan, "low": self.lower_bound(level).sf(times), "high": 1.0}
        return pd.DataFrame(band, pd.Index(times, name="t"))

    def _bound(self, level: float) -> np.ndarray:
        assert self.data is not None
        target = math.log1p(-checks.probability("level", level, ends=False))
        (logs, weights), log_slope = exposure(self.data), self.law.log_slope
        spread = math.exp(log_slope) * (logs - logs.max())

        def excess(offset: float) -> float:
            return weights @ self.law.family.logsf(spread - offset)[0] - target

        low = -1.0
        while excess(low) > 0:
            low *= 2
        log_scale = logs.max() + brentq(excess, low, 100, xtol=1e-14) / math.exp(log_slope)
        return self.law.working(np.array([log_slope, log_scale]))


def fit_failures(
    records: pd.DataFrame, family: Families = "weibull", shape: Shapes = None
) -> CompetingRisksFit:
    """`fit_competing_risks` on the table that `read_failures` gives, whose rows are lives.

    Those of a repair history are the lives between failures. Populations are pooled, with a
    `DataWarning` if they differ: see `fit_populations`.
    """
    check_table("causes", records)
    columns = {"cause": [ONE_CAUSE] * len(records["time"])} | {k: records[k] for k in records}
    return fit_competing_risks(**columns, family=family, shape=shape)


@quiet
def fit_competing_risks(
    time: ArrayLike | pd.DataFrame,
    cause: Iterable[Any] | None = None,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    after: ArrayLike | None = None,
    *,
    family: Families = "weibull",
    shape: Shapes = None,
    **labels: ArrayLike,
) -> CompetingRisksFit:
    """Fit each cause's net lifetime, taking the causes to be independent.

    A suspension has the cause None, or a mark such as "censored". A row stands for ``count``
    units that came under observation at the age ``entry``. A failure found at an inspection came
    between ``after`` and ``time``.

    ``family`` is ``"weibull"``, ``"lognormal"`` or ``"exponential"``, and ``shape`` holds a known
    shape; either may be a mapping by cause. As in SciPy, a lognormal's shape is the standard
    deviation of the log life, and its scale is the median. ``labels`` are the other columns that
    `read_failures` may give, such as ``asset``, and change no estimate.

    >>> fit = fit_competing_risks([1, 2, 3, 4], ["a", "b", "a", None], family="exponential")
    >>> print(f"{fit.params['a.rate']:.3f}")
    0.200
    """
    columns, labels = unpacked_lives(
        labels, time=time, cause=cause, count=count, entry=entry, after=after
    )
    data = FailureData.checked(**columns)
    warn_if_unlike(data, labels.get("population"), columns["count"])
    return fit_data(data, family, shape)


def warn_if_unlike(data: FailureData, population: Any, count: Any) -> None:
    """``population`` and ``count`` still have the rows of no units, which ``data`` lacks."""
    if population is None:
        return
    held = np.asarray(population)[checked_counts(count, len(population)) > 0]
    codes = pd.factorize(held, use_na_sentinel=False)[0]
    if data.names and (p_value := Expectations(data).of_labels(codes)) < SIGNIFICANT:
        warnings.warn(
            f"The lives differ by the column 'population' (p = {p_value:.2g}), and this fit pools "
            "them. Use fit_populations for a fit of each.",
            PooledWarning,
            stacklevel=4,
        )


@quiet
def fit_data(data: FailureData, family: Families, shape: Shapes = None) -> CompetingRisksFit:
    laws = chosen_laws(data.names or (ONE_CAUSE,), family, shape)
    if not data.names:
        return _without_failures(data, laws[ONE_CAUSE])
    fits, joint = fit_laws(data, laws)
    lacking = [f"Cause {name}: {fit.message}" for name, fit in fits.items() if fit.model is None]
    gave_up = any(fit.status == Status.NOT_CONVERGED for fit in fits.values())
    failure = Status.NOT_CONVERGED if gave_up else Status.NO_ESTIMATE
    parts = {name: fit.likelihood for name, fit in fits.items() if fit.likelihood}
    return CompetingRisksFit(
        model=None if lacking else CompetingRisks({name: fit.model for name, fit in fits.items()}),
        params={f"{name}.{k}": v for name, fit in fits.items() for k, v in fit.params.items()},
        loglik=joint.peak if joint else sum(fit.loglik for fit in fits.values()),
        status=failure if lacking else Status.CONVERGED,
        message=" ".join(lacking) or FOUND,
        likelihood=joint or (Likelihood.product(parts, CompetingRisks) if parts else None),
        refit=partial(fit_data, family=family, shape=shape),
        causes=MappingProxyType(
            {name: replace(fit, data=NetData(data, name)) for name, fit in fits.items()}
        ),
        data=data,
    )


def chosen_laws(names: tuple[Any, ...], family: Families, shape: Shapes) -> dict[Any, Law]:
    def by_cause(what: str, given: Any) -> dict[Any, Any]:
        if not isinstance(given, Mapping | pd.Series):
            return dict.fromkeys(names, given)
        return {checks.one_of(f"a cause in {what}", k, names): v for k, v in given.items()}

    families, shapes, laws = by_cause("family", family), by_cause("shape", shape), {}
    for name in names:
        chosen = FAMILIES[checks.one_of("family", families.get(name, "weibull"), FAMILIES)]
        held = None if shapes.get(name) is None else checks.positive("shape", shapes[name])
        laws[name] = Law(chosen, held if "shape" in chosen.names else None)
    unused = [name for name in names if shapes.get(name) is not None and not laws[name].shape]
    if unused and (isinstance(shape, Mapping) or len(unused) == len(names)):
        raise ValueError(f"shape cannot be held for {unused[0]!r}, whose family is exponential")
    return laws


def _without_failures(data: FailureData, law: Law) -> CompetingRisksFit:
    if not (data.time > data.entry).any():
        return CompetingRisksFit.without_estimate((), NO_FAILURES, causes={}, data=data)
    if "shape" in law.free:
        hint = " With a known `shape`, the lives survived give a lower bound on life."
        return CompetingRisksFit.without_estimate((), NO_FAILURES + hint, causes={}, data=data)
    names = [f"{ONE_CAUSE}.{name}" for name in law.family.names]
    more: dict[str, Any] = {"causes": {}, "data": data, "law": law}
    bound = NoFailuresFit.without_estimate(names, "", **more).lower_bound(0.95)
    message = (
        f"{NO_FAILURES} If the shape is as assumed, then with 95% confidence the B10 life is at "
        f"least {bound.ppf(0.1):.4g} and the mean life at least {bound.mean():.4g}."
    )
    return NoFailuresFit.without_estimate(names, message, **more)
