"""The result of a fit."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, get_args

import cloudpickle
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from cofail.drawing.axes import axes_or_current
from cofail.drawing.fits import probability_plot, reliability_plot
from cofail.estimation.choices import IntervalMethod
from cofail.estimation.derived import Extremes, Region
from cofail.estimation.likelihood import Likelihood
from cofail.estimation.small_samples import shape_quantiles
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Model = TypeVar("Model", covariant=True)


class Status(StrEnum):
    CONVERGED = "converged"
    BOUNDARY = "boundary"
    NO_ESTIMATE = "no_estimate"
    NOT_CONVERGED = "not_converged"


STATUSES = tuple(Status)
# Batches hold a status as its position in STATUSES.
CONVERGED, BOUNDARY, NO_ESTIMATE, NOT_CONVERGED = range(4)
# Times this close, relative to their size, differ by no more than rounding.
TIE = 1e-7
FOUND = "The maximum of the likelihood was found."
NO_FAILURES = "There are no failures, so no estimate exists."
ONE_RECORD = "One record cannot support an estimate."
GAVE_UP = "The search for the maximum did not converge, so no estimate is given."


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(Generic[Model]):
    """A maximum-likelihood fit. Without an estimate, ``model`` is None and ``params`` are nan.

    ``params`` go by the names of the model's arguments. ``loglik`` is that of the observed data,
    with all constants. ``message`` says in a sentence what ``status`` means for these data.
    ``data`` are the checked records, and ``refit`` fits the same model to others like them.
    """

    # Any stands for None, as in typeshed: fit.model.sf is checked, and needs no test for None.
    model: Model | Any
    params: Mapping[str, float]
    loglik: float
    status: Status
    message: str
    likelihood: Likelihood | None = field(default=None, repr=False)
    data: Any = field(default=None, repr=False)
    refit: Callable[[Any], Fit] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        params = MappingProxyType({name: float(value) for name, value in self.params.items()})
        checks.store(self, params=params, loglik=float(self.loglik))

    def __getstate__(self) -> bytes:
        return cloudpickle.dumps(vars(self))  # A likelihood is made of closures.

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))

    @classmethod
    def without_estimate(
        cls, names: Iterable[str], message: str, status: Status = Status.NO_ESTIMATE, **more: Any
    ) -> Self:
        params = dict.fromkeys(names, math.nan)
        return cls(
            model=None, params=params, loglik=math.nan, status=status, message=message, **more
        )

    @property
    def free_parameters(self) -> int:
        return len(self.likelihood.names) if self.likelihood else 0

    @property
    def aic(self) -> float:
        return 2 * self.free_parameters - 2 * self.loglik

    @property
    @quiet
    def standard_errors(self) -> Mapping[str, float]:
        """From the observed information; nan for a parameter that is held or on a boundary."""
        errors = dict.fromkeys(self.params, math.nan)
        if surface := self.likelihood:
            for i, (name, z) in enumerate(zip(surface.names, surface.best, strict=True)):
                slope = surface.natural(i, z) * (np.exp(-z) if name == "p" else 1)
                errors[name] = float(slope * np.sqrt(surface.covariance[i, i]))
        return MappingProxyType(errors)

    @quiet
    def intervals(self, level: float = 0.95, method: IntervalMethod = "profile") -> pd.DataFrame:
        """Confidence limits ``low`` and ``high`` of each parameter.

        ``"wald"`` is symmetric in the parameter's logarithm (for p, in log(-log p)), and is nan on
        a boundary. ``"profile"`` holds the values that a likelihood-ratio test does not reject.
        ``"calibrated"`` is that, with a lower limit of a Weibull shape that allows for its bias
        under 30 failures. Use it to judge whether units wear out.
        """
        quantile = normal_quantile(level)
        checks.one_of("method", method, get_args(IntervalMethod))
        limits = pd.DataFrame(np.nan, pd.Index(self.params, name="parameter"), ["low", "high"])
        if surface := self.likelihood:
            lower = shape_quantiles(surface, self.data, quantile) if method == "calibrated" else {}
            for i, name in enumerate(surface.names):
                if method == "wald":
                    half_width = quantile * np.sqrt(surface.covariance[i, i])
                    z = [surface.best[i] - half_width, surface.best[i] + half_width]
                else:
                    z = [
                        surface.profile_limit(i, -1, lower.get(i, quantile)),
                        surface.profile_limit(i, 1, quantile),
                    ]
                limits.loc[name] = surface.natural(i, np.array(z))
        return limits

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each parameter: estimate, standard error, Wald and profile limits."""
        limits = [self.intervals(level, m).add_prefix(f"{m}_") for m in ("wald", "profile")]
        return self._estimates().join(limits).rename_axis("parameter")

    def _estimates(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"estimate": dict(self.params), "standard_error": dict(self.standard_errors)}
        )

    def reliability_band(self, t: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """The fitted reliability at each time, with pointwise limits ``low`` and ``high``."""
        times = checks.floats("t", t).ravel()
        band = self._band("reliability", lambda model: model.cumulative_hazard(times), level)
        return band.set_axis(pd.Index(times, name="t"))

    @quiet
    def interval_of(
        self, figure: Callable[[Model], float], level: float = 0.95, *, search: bool | None = True
    ) -> tuple[float, float]:
        """Profile-likelihood limits of a ``figure`` of the model, 0 or more, such as its mean.

        With ``search=False`` they need few models, and come with an `AccuracyWarning` unless that
        is shown to be close. With None, the full search is made only in that case.
        """
        if self.model is None or self.likelihood is None:
            raise ValueError(f"there is no interval without an estimate. {self.message}")
        return Extremes(Region(self.likelihood, normal_quantile(level)), figure, search).limits()

    def observed(self) -> pd.Series:
        """The reliability that the data show with no model, to hold against the fitted one."""
        if self.data is None:
            raise ValueError(f"this fit keeps no data. {self.message}")
        return self.data.observed()

    def plot(self, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
        """The fitted reliability and its band, over the observed steps. ``style`` is the line's."""
        return self._drawn(reliability_plot, ax, level, style)

    def probability_plot(self, ax: Axes | None = None, level: float = 0.95, **style: Any) -> Axes:
        """The same on Weibull paper, where a Weibull life is a straight line."""
        is_inspected = bool(np.any(getattr(self.data, "inspected", False)))
        return self._drawn(partial(probability_plot, is_inspected=is_inspected), ax, level, style)

    def _drawn(self, draw: Any, ax: Axes | None, level: float, style: dict[str, Any]) -> Axes:
        if self.model is None:
            raise ValueError(f"there is no plot without an estimate. {self.message}")
        band = partial(self.reliability_band, level=level)
        return draw(axes_or_current(ax), band, self.observed_from_new(), **style)

    def observed_from_new(self: Fit[Any]) -> pd.Series:
        """Records that all enter late say nothing of earlier ages, so the fit stands in there."""
        observed = self.observed()
        if not (start := np.min(getattr(self.data, "entry", 0))) or self.model is None:
            return observed
        later = observed[observed.index > start]
        return pd.concat([pd.Series([1.0], [start]), later]) * self.model.sf(start)

    @quiet
    def _band(
        self, name: str, cumulative_hazard: Callable[[Any], Array], level: float
    ) -> pd.DataFrame:
        """exp(-H) and its limits, by the delta method on the log of the cumulative hazard H."""
        quantile, surface = normal_quantile(level), self.likelihood
        if self.model is None or surface is None:
            raise ValueError(f"there is no band without an estimate. {self.message}")
        centre = cumulative_hazard(self.model)
        spread = surface.spread(lambda model: np.log(cumulative_hazard(model)))
        factor = np.where((centre == 0) | (centre == np.inf), 1.0, np.exp(quantile * spread))
        low, high = centre / factor, centre * factor
        # The delta method cannot see a parameter on its boundary: take in its profile interval.
        for i in np.flatnonzero(np.isinf(surface.best)).tolist():
            limit = surface.profile_limit(i, -int(np.sign(surface.best[i])), quantile)
            other = cumulative_hazard(surface.build(surface.profile(i, np.clip(limit, -30, 30))[1]))
            low, high = np.minimum(low, other), np.maximum(high, other)
        return pd.DataFrame({name: np.exp(-centre), "low": np.exp(-high), "high": np.exp(-low)})

    def _repr_html_(self) -> str:
        table = self._estimates().rename(columns={"standard_error": "standard error"})
        likelihood = f" Log-likelihood {self.loglik:.6g}." if self.model is not None else ""
        heading = f"<p><strong>{self.status}</strong>: {html.escape(self.message)}{likelihood}</p>"
        return heading + table.to_html(float_format="{:.6g}".format, na_rep="–", border=0)


def rank_by_aic(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Fits of the same data, best first. Those with no estimate come last, unranked."""
    require_same_data(fits)
    rows = [(fit.free_parameters, fit.loglik, fit.aic, str(fit.status)) for fit in fits.values()]
    table = pd.DataFrame(
        rows, pd.Index(fits, name="model"), ["parameters", "loglik", "aic", "status"]
    )
    table.insert(3, "delta_aic", table.aic - table.aic.min())
    return table.sort_values("aic", kind="stable")


def require_same_data(fits: Mapping[str, Fit]) -> None:
    known = [(name, fit.data.summary) for name, fit in fits.items() if fit.data is not None]
    for name, summary in known[1:]:
        first, usual = known[0]
        if len(summary) != len(usual) or not np.allclose(summary, usual, rtol=1e-11, atol=0):
            raise ValueError(
                f"{first} and {name} are fits of different data, so they cannot be compared"
            )


def normal_quantile(level: float) -> float:
    return float(ndtri((1 + checks.probability("level", level, ends=False)) / 2))
