"""One Weibull through some lives, whatever their causes, to hold readings side by side."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import ONE_CAUSE, FailureData
from cofail.estimation.causes.fitting import fit_data
from cofail.estimation.fit import normal_quantile
from cofail.estimation.goodness import goodness_of_fit
from cofail.numerics.arrays import Array

# From here on a profile adds nothing to the Wald interval but time.
_MANY_FAILURES = 1000
# The figures of an `Outline` that a table shows.
TABULATED = ["lives", "failures", "shape", "low", "high", "scale", "b10", "mttf"]


@dataclass(frozen=True)
class Outline:
    """``low`` and ``high`` are the shape's limits, and the errors are those of the logarithms.

    The figures are nan where the lives give no estimate.
    """

    lives: float
    failures: float
    shape: float = math.nan
    low: float = math.nan
    high: float = math.nan
    scale: float = math.nan
    b10: float = math.nan
    mttf: float = math.nan
    shape_error: float = math.nan
    b10_error: float = math.nan
    scale_error: float = math.nan
    last_seen: float = math.nan

    def reliability(self, age: float) -> tuple[float, float, float]:
        """With 95% limits, by the delta method on the log of the cumulative hazard."""
        at_b10 = math.log(-math.log(0.9)) / self.shape  # log(B10 / scale)
        # The B10 life's error holds the covariance of the log shape and the log scale.
        spare = self.scale_error**2 + (at_b10 * self.shape_error) ** 2 - self.b10_error**2
        logs, covariance = math.log(age / self.scale), spare / (2 * at_b10)
        variance = (logs * self.shape_error) ** 2 + self.scale_error**2 - 2 * logs * covariance
        width = normal_quantile(0.95) * math.sqrt(max(variance, 0))
        exponents = (min(self.shape * (logs + side * width), 700) for side in (0, 1, -1))
        value, low, high = (math.exp(-math.exp(exponent)) for exponent in exponents)
        return value, low, high

    def __str__(self) -> str:
        seen = f"{self.failures:,.0f} of {self.lives:,.0f} lives end in failure"
        if math.isnan(self.shape):
            return f"{seen}, which gives no Weibull"
        shape, scale, b10 = (f"{x:,.6g}" for x in (self.shape, self.scale, self.b10))
        return f"{seen}, with Weibull shape {shape}, scale {scale} and B10 life {b10}"


def counts_of(lives: pd.DataFrame) -> Array:
    """How many units each row of a reader's table stands for."""
    return lives["count"].to_numpy(float) if "count" in lives else np.ones(len(lives))


def pooled_data(lives: pd.DataFrame) -> FailureData:
    """Of a reader's table, which is checked already, with all causes as one."""
    time, failed = lives.time.to_numpy(float), lives.cause.notna().to_numpy()
    count = counts_of(lives)
    entry, after = (
        lives[name].to_numpy(float) if name in lives else default
        for name, default in (("entry", 0 * time), ("after", time))
    )
    after = np.where(failed & (after < time), np.maximum(after, entry), time)
    held = (count > 0) & (time > 0)
    names = (ONE_CAUSE,) * bool(failed[held].any())
    return FailureData(time[held], failed[held] - 1, count[held], entry[held], after[held], names)


def outline(lives: pd.DataFrame, level: float = 0.95) -> Outline:
    data = pooled_data(lives)
    seen = float(data.count.sum()), data.failures_behind(ONE_CAUSE)
    fit = fit_data(data, "weibull").causes[ONE_CAUSE] if data.names else None
    if fit is None or fit.likelihood is None:
        return Outline(*seen)
    limits = fit.intervals(level, "wald" if seen[1] > _MANY_FAILURES else "calibrated").loc["shape"]
    law: Any = fit.model
    with np.errstate(all="ignore"):
        errors = fit.likelihood.spread(
            lambda model: np.log([model.shape, model.ppf(0.1), model.scale])
        )
    figures = law.shape, *limits, law.scale, law.ppf(0.1), law.mean(), *errors, data.time.max()
    return Outline(*seen, *map(float, figures))


def is_misfit(lives: pd.DataFrame) -> bool:
    """Whether the test of fit rejects that Weibull."""
    data = pooled_data(lives)
    if not data.names:
        return False
    fit = fit_data(data, "weibull")
    # Where none of the first samples is as bad as the data, the rest would add only time.
    first = goodness_of_fit(fit, replicates=39)
    return first.is_poor or (first.p_value < 0.25 and goodness_of_fit(fit).is_poor)


def wear_of(shape: float, low: float, high: float) -> str:
    """What a Weibull shape's estimate and limits say."""
    if math.isnan(shape):
        return "unknown"
    if math.isnan(low):
        return "assumed"
    return "wears" if low > 1 else "improves" if high < 1 else "open"
