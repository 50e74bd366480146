"""Which rows are failures, and from what, by the columns ``cause`` and ``failed``."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.status_words import (
    FAILED,
    MAYBE_SUSPENDED,
    NEVER_A_CAUSE,
    NO_CAUSE,
    squeezed,
)
from cofail.numerics import checks
from cofail.numerics.arrays import Array

ONE_CAUSE = "failure"
_STATUS_LETTERS = {"f", "s", "c"}


def causes_of(cause: Any, failed: Any) -> Array:
    """The cause of each failure, and None for each suspension. One of the two may be None."""
    if cause is None:
        return np.array([None, ONE_CAUSE])[_flags(failed).astype(int)]
    labels = _labels(cause)
    is_failure = _unmarked(labels) if failed is None else _flagged(labels, _flags(failed))
    return np.where(is_failure, labels, np.array(None))


def _flags(failed: Any) -> Array:
    if isinstance(failed, pd.Series) and failed.hasnans:
        raise ValueError(
            "failed is missing in some rows; give each table that column before you join them, "
            "as in table.assign(failed=table.cause.notna())"
        )
    flags = np.atleast_1d(checks.floats("failed", failed))
    checks.every("failed", flags, (flags == 0) | (flags == 1), "True or False")
    return flags == 1


def _labels(cause: Any) -> pd.Series:
    if np.ma.is_masked(cause):
        raise ValueError("cause has masked entries; put None for a suspension, or drop the row")
    is_column = isinstance(cause, pd.Series | np.ndarray) and cause.ndim == 1
    values = np.asarray(cause, dtype=object) if is_column else checks.sequence("cause", cause)
    return pd.Series(values, dtype=object)


def _flagged(labels: pd.Series, failed: Array) -> Array:
    """The two columns must agree. Only "censored", written over a cause, outranks the flag."""
    if failed.shape != labels.shape:
        raise ValueError(f"failed must have one value for each cause, got shape {failed.shape}")
    if labels[failed].hasnans:
        raise ValueError(
            "a row has failed True, but no cause. Name its cause, or if it is a suspension use "
            "records.assign(failed=records.cause.notna())"
        )
    named = labels[failed].unique()
    causes = [label for label in named if squeezed(label) not in ("censored", "")]
    has_cause = labels.isin(causes).to_numpy()
    if (has_cause & ~failed).any():
        raise ValueError(
            f"a row has the cause {labels[has_cause & ~failed].iloc[0]!r}, but failed is False. "
            "Set failed to True where it is a failure, or else use "
            "records.assign(cause=records.cause.where(records.failed))"
        )
    return has_cause


def _unmarked(labels: pd.Series) -> Array:
    """The rows whose cause is no mark of a suspension, such as None, "censored" or 0."""
    keys = {label: _key(label) for label in labels.dropna().unique()}
    present = set(keys.values())
    marks = present & (NO_CAUSE | {"0"})
    unclear = present & MAYBE_SUSPENDED
    if labels.hasnans or marks & NEVER_A_CAUSE:
        # The suspensions are marked already, and a pump can also fail while "running".
        unclear |= marks - NEVER_A_CAUSE
    elif present & FAILED and present <= FAILED | unclear:  # A status, such as F and S.
        marks, unclear = unclear, set()
    letters = {key for key in present if len(key) == 1 and key.isalpha()}
    if letters - _STATUS_LETTERS:  # Causes A, B and C.
        unclear -= _STATUS_LETTERS
    if asked := [label for label, key in keys.items() if key in unclear]:
        raise ValueError(
            f"the cause {asked[0]!r} may mark a suspension or name a failure mode. Put None for "
            "each suspension, and if it is a mode also give failed=pd.notna(cause), as an "
            "argument or a column"
        )
    return labels.isin([label for label, key in keys.items() if key not in marks]).to_numpy()


def _key(label: Any) -> str:
    is_number = isinstance(label, numbers.Real) and not isinstance(label, bool)
    return "0" if (is_number and label == 0) or label == "0.0" else squeezed(label)
