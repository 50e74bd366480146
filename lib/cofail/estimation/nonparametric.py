"""Estimates that assume no model. Ties are kept; a suspension outlasts a failure at its time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.estimation.competing_risks import failure_records
from cofail.numerics import checks


def aalen_johansen(time: ArrayLike, cause: Iterable[Any]) -> pd.DataFrame:
    """Each cause's cumulative incidence (columns) at 0 and at each time. None is a suspension."""
    times, codes, names = failure_records(time, cause)
    distinct, position = np.unique(np.append(0.0, times), return_inverse=True)
    counts = np.zeros((len(distinct), len(names) + 1))
    np.add.at(counts, (position[1:], codes), 1)
    at_risk = np.cumsum(counts.sum(axis=1)[::-1])[::-1]
    hazards = counts[:, :-1] / np.maximum(at_risk, 1)[:, None]
    before = np.cumprod(np.append(1.0, 1 - hazards.sum(axis=1)[:-1]))
    incidence = np.cumsum(before[:, None] * hazards, axis=0)
    return pd.DataFrame(incidence, pd.Index(distinct, name="time"), names)


def kaplan_meier(time: ArrayLike, failed: ArrayLike) -> pd.Series:
    """The survival function at 0 and just after each time."""
    flags = np.atleast_1d(checks.floats("failed", failed))
    checks.every("failed", flags, (flags == 0) | (flags == 1), "True or False")
    incidence = aalen_johansen(time, np.where(flags == 1, 1.0, np.nan))
    return (1 - incidence.sum(axis=1)).clip(lower=0).rename("survival")
