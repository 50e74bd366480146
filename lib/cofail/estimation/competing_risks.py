"""Fitting independent competing causes to times and causes of failure."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from cofail.estimation.fit import FOUND, NO_FAILURES, ONE_RECORD, Fit, Status
from cofail.estimation.likelihood import Likelihood
from cofail.models.basic import Exponential, Weibull
from cofail.models.competing_risks import CompetingRisks
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet

FAMILIES = {"weibull": ("shape", "scale"), "exponential": ("rate",)}
MAX_CAUSES = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class CompetingRisksFit(Fit):
    """``causes`` holds the fit of each cause's net lifetime, which may exist when others do not."""

    causes: Mapping[Any, Fit]


def failure_records(time: ArrayLike, cause: Iterable[Any]) -> tuple[Array, Array, list[Any]]:
    """Checked times, each record's position among the causes (-1 if censored), and the causes."""
    times = np.atleast_1d(checks.floats("time", time))
    codes, names = pd.factorize(pd.Series(checks.sequence("cause", cause), dtype=object), sort=True)
    if times.shape != codes.shape:
        raise ValueError(
            f"cause must have one entry for each time, got {len(codes)} for {times.shape}"
        )
    valid = ((times > 0) | ((times == 0) & (codes < 0))) & (times < np.inf)
    checks.every("time", times, valid, "positive and finite")
    checks.whole("the number of different causes", len(names), 0, MAX_CAUSES)
    return times, codes, list(names)


@quiet
def fit_competing_risks(
    time: ArrayLike, cause: Iterable[Any], *, family: str | Mapping[Any, str] = "weibull"
) -> CompetingRisksFit:
    """Fit each cause's net lifetime, taking the causes to be independent. None is a suspension.

    ``family`` is ``"weibull"`` or ``"exponential"``, or a mapping from causes to these.

    >>> fit = fit_competing_risks([1, 2, 3, 4], ["a", "b", "a", None], family="exponential")
    >>> print(f"{fit.params['a.rate']:.3f}")
    0.200
    """
    times, codes, names = failure_records(time, cause)
    families = dict(family) if isinstance(family, Mapping) else dict.fromkeys(names, family)
    for name, kind in families.items():
        checks.one_of("a cause in family", name, names)
        checks.one_of("family", kind, FAMILIES)
    if not names:
        return CompetingRisksFit.without_estimate((), NO_FAILURES, causes={})
    log_times, codes = np.log(times[times > 0]), codes[times > 0]
    fits = {
        name: _fit_net(log_times, codes == code, families.get(name, "weibull"))
        for code, name in enumerate(names)
    }
    lacking = [f"Cause {name}: {fit.message}" for name, fit in fits.items() if fit.model is None]
    return CompetingRisksFit(
        model=None if lacking else CompetingRisks({name: fit.model for name, fit in fits.items()}),
        params={f"{name}.{k}": v for name, fit in fits.items() for k, v in fit.params.items()},
        loglik=sum(fit.loglik for fit in fits.values()),
        status=Status.NO_ESTIMATE if lacking else Status.CONVERGED,
        message=" ".join(lacking) or FOUND,
        likelihood=_joined({name: fit.likelihood for name, fit in fits.items() if fit.likelihood}),
        causes=MappingProxyType(fits),
    )


def _fit_net(log_times: Array, failed: Array, family: str) -> Fit:
    names, count = FAMILIES[family], int(failed.sum())
    relative, failure_logs = log_times - log_times.max(), log_times[failed].sum()
    if len(log_times) == 1:
        return Fit.without_estimate(names, ONE_RECORD)
    if family == "weibull" and np.ptp(log_times[failed]) == 0:
        seen = "It was seen once" if count == 1 else "Its failures all came at the same time"
        return Fit.without_estimate(
            names,
            f"{seen}, which cannot fix both a shape and a scale; an exponential fit is possible.",
        )

    def loglik(z: Array) -> float:
        log_shape, log_scale = z if family == "weibull" else (0.0, -z[0])
        shape = np.exp(log_shape)
        hazards = count * (log_shape - shape * log_scale) + (shape - 1) * failure_logs
        return float(hazards - np.exp(shape * (log_times - log_scale)).sum())

    def slope(log_shape: float) -> float:
        weights = np.exp(math.exp(log_shape) * relative)
        return math.exp(-log_shape) + relative[failed].mean() - weights @ relative / weights.sum()

    def build(z: Array) -> Weibull | Exponential:
        values = dict(zip(names, np.exp(z), strict=True))
        return Weibull(**values) if family == "weibull" else Exponential(**values)

    shape = math.exp(brentq(slope, -20, 60, xtol=1e-14)) if family == "weibull" else 1.0
    log_scale = log_times.max() + math.log(np.exp(shape * relative).sum() / count) / shape
    best = np.array([math.log(shape), log_scale] if family == "weibull" else [-log_scale])
    return Fit(
        model=build(best),
        params=dict(zip(names, np.exp(best), strict=True)),
        loglik=loglik(best),
        status=Status.CONVERGED,
        message=FOUND,
        likelihood=Likelihood(names, loglik, build, best),
    )


def _joined(parts: dict[Any, Likelihood]) -> Likelihood | None:
    """The product of the causes' likelihoods, which share no parameter."""
    if not parts:
        return None
    groups = np.array([i for i, part in enumerate(parts.values()) for _ in part.names])

    def loglik(z: Array) -> float:
        pieces = ((part, z[groups == i]) for i, part in enumerate(parts.values()))
        return sum(part.peak if (own == part.best).all() else part.at(own) for part, own in pieces)

    def build(z: Array) -> CompetingRisks:
        return CompetingRisks(
            {k: part.build(z[groups == i]) for i, (k, part) in enumerate(parts.items())}
        )

    names = tuple(f"{cause}.{name}" for cause, part in parts.items() for name in part.names)
    best = np.concatenate([part.best for part in parts.values()])
    return Likelihood(names, loglik, build, best, groups=tuple(groups))
