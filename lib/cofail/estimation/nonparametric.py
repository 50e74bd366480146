"""Estimates that assume no model. Ties are kept; a suspension outlasts a failure at its time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.estimation.failure_data import ONE_CAUSE, FailureData, check_labels
from cofail.estimation.product_limit import incidences
from cofail.numerics import checks


def aalen_johansen(
    time: ArrayLike,
    cause: Iterable[Any],
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    after: ArrayLike | None = None,
    **labels: ArrayLike,
) -> pd.DataFrame:
    """Each cause's cumulative incidence (columns) at 0 and at each time.

    The arguments are those of `fit_competing_risks`. With late entry, the curves are for a unit
    that has reached the earliest age of entry. With ``after`` they are Turnbull's estimate, with
    each step at the end of the interval within which the data place it, to about 1e-4.
    """
    check_labels(labels)
    return incidences(FailureData.checked(time, cause, count, entry, after))


def kaplan_meier(
    time: ArrayLike,
    failed: ArrayLike,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    after: ArrayLike | None = None,
) -> pd.Series:
    """The survival function at 0 and just after each time. The rest is as in `aalen_johansen`."""
    flags = np.atleast_1d(checks.floats("failed", failed))
    checks.every("failed", flags, (flags == 0) | (flags == 1), "True or False")
    cause = np.array([None, ONE_CAUSE])[flags.astype(int)]
    return FailureData.checked(time, cause, count, entry, after).observed()
