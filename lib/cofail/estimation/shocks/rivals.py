"""The rival models of failures per shock, fitted."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from cofail.estimation.fit import Fit
from cofail.estimation.shocks.fitting import (
    ShockCountWarning,
    fit_cumulative_shock,
)
from cofail.estimation.shocks.problem import ORDERLESS
from cofail.models.shocks import SHOCK_MODELS


def rival_shock_fits(
    records: pd.DataFrame, p: float | None = None, alpha: float | None = None, **options: Any
) -> Mapping[str, Fit]:
    """``p`` and ``alpha`` are held in the cumulative models, which a histogram does not get."""
    fit = partial(fit_cumulative_shock, records, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShockCountWarning)  # Each fit's message says it.
        orderless: dict[str, Fit] = {model: fit(model=model) for model in ORDERLESS}
        if orderless["constant"].data.is_histogram:
            return orderless
        cumulative: dict[str, Fit] = {m: fit(model=m, p=p, alpha=alpha) for m in SHOCK_MODELS}
    return cumulative | orderless


def default_model(fits: Mapping[str, Fit]) -> str | None:
    """The best by AIC; None if there is none.

    The lethal model stands in for the constant one, which it holds. Its limits also allow for
    lethal shocks that have not been seen yet.
    """
    aics = {name: fit.aic for name, fit in fits.items() if fit.model and name != "constant"}
    if "lethal" in aics and fits["constant"].model:
        aics["lethal"] = min(aics["lethal"], fits["constant"].aic)
    return min(aics, key=aics.__getitem__, default=None)
