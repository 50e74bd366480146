"""Estimates that assume no model. Ties are kept; a suspension outlasts a failure at its time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.estimation.competing_risks import warn_if_unlike
from cofail.estimation.failure_data import ONE_CAUSE, FailureData
from cofail.estimation.forms import check_table, given_twice, not_given, unpacked_lives
from cofail.numerics import checks
from cofail.numerics.arrays import Array


def aalen_johansen(
    time: ArrayLike | pd.DataFrame,
    cause: Iterable[Any] | None = None,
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
    columns, labels = unpacked_lives(
        labels, time=time, cause=cause, count=count, entry=entry, after=after
    )
    data = FailureData.checked(**columns)
    warn_if_unlike(data, labels.get("population"), columns["count"])
    return data.incidences


def kaplan_meier(
    time: ArrayLike | pd.DataFrame,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    after: ArrayLike | None = None,
) -> pd.Series:
    """The survival function at 0 and just after each time. The rest is as in `aalen_johansen`."""
    if isinstance(time, pd.DataFrame):
        check_table("causes", time, also=["failed"])
        if failed is not None and ("cause" in time or "failed" in time):
            raise given_twice("failed")
        if "failed" in time and "cause" not in time:
            time, failed = time.drop(columns="failed"), time["failed"]
    elif failed is None:
        raise not_given("failed", "causes")
    cause = None if failed is None else _one_cause(failed)
    columns, labels = unpacked_lives(
        {}, time=time, cause=cause, count=count, entry=entry, after=after
    )
    data = FailureData.checked(**columns)
    warn_if_unlike(data, labels.get("population"), columns["count"])
    return replace(data, code=np.minimum(data.code, 0), names=(ONE_CAUSE,)).observed()


def _one_cause(failed: ArrayLike) -> Array:
    flags = np.atleast_1d(checks.floats("failed", failed))
    checks.every("failed", flags, (flags == 0) | (flags == 1), "True or False")
    return np.array([None, ONE_CAUSE])[flags.astype(int)]
