"""The rival models of failures per shock, fitted."""

import math
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from cofail.estimation.shocks.fitting import (
    ShockCountWarning,
    fit_cumulative_shock,
)
from cofail.estimation.shocks.problem import ORDERLESS
from cofail.estimation.shocks.result import ShockFit
from cofail.models.shocks import SHOCK_MODELS


def rival_shock_fits(
    records: pd.DataFrame, p: float | None = None, alpha: float | None = None, **options: Any
) -> Mapping[str, ShockFit]:
    """``p`` and ``alpha`` are held in the cumulative models, which a histogram does not get."""
    fit = partial(fit_cumulative_shock, records, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ShockCountWarning)  # Each fit's message says it.
        orderless: dict[str, ShockFit] = {model: fit(model=model) for model in ORDERLESS}
        if orderless["constant"].data.is_histogram:
            return orderless
        cumulative: dict[str, ShockFit] = {m: fit(model=m, p=p, alpha=alpha) for m in SHOCK_MODELS}
    return cumulative | orderless


def standing_aics(fits: Mapping[str, ShockFit]) -> dict[str, float]:
    """Of the models with an estimate. The lethal one stands in for the constant one, and its AIC.

    It holds that model, and its limits also allow for lethal shocks that have not been seen yet.
    """
    aics = {name: fit.aic for name, fit in fits.items() if fit.model}
    if "lethal" in aics:
        aics["lethal"] = min(aics["lethal"], aics.pop("constant", math.inf))
    return aics


def default_model(fits: Mapping[str, ShockFit]) -> str | None:
    """The best by AIC; None if there is none. Only a user can rule out every lethal shock."""
    aics = standing_aics(fits)
    aics.pop("constant", None)
    return min(aics, key=aics.__getitem__, default=None)
