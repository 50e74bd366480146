"""Times and causes of failure, checked, with their counts, entry ages and inspections."""

import numbers
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.estimation.causes.product_limit import Rows, incidences, survival
from cofail.estimation.provenance import (
    DataWarning,
    reading_of,
    warn_if_only_failures,
    warn_of_left_out,
)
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
MAX_CAUSES = 100
MAX_COUNT = 10**12
# The columns of a reader's table that say whose life a row is.
LABELS = ("population", "asset", "asset_age", "asset_entry", "events")


@dataclass(frozen=True, eq=False)
class FailureData:
    """Each row stands for ``count`` units, observed from the age ``entry``.

    ``code`` is the position of its cause in ``names``, or -1 for a suspension. A failure came
    between ``after`` and ``time``, which are equal if its time is known.
    """

    time: Array
    code: Array
    count: Array
    entry: Array
    after: Array
    names: tuple[Any, ...]

    @classmethod
    def checked(
        cls,
        time: ArrayLike,
        cause: Iterable[Any],
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        after: ArrayLike | None = None,
    ) -> "FailureData":
        times = np.atleast_1d(checks.floats("time", time))
        same_rows(time=time, cause=cause, count=count, entry=entry, after=after)
        labels = _labels(cause)
        if times.shape != labels.shape:
            raise ValueError(
                f"cause must have one entry for each time, got {len(labels)} for {times.shape}"
            )
        counts = checked_counts(count, len(times))
        if not reading_of(cause):  # The reader has settled what each word means.
            labels = _without_suspension_marks(labels, counts)
        failed = labels.notna().to_numpy()
        valid = ((times > 0) | ((times == 0) & ~failed)) & (times < np.inf)
        checks.every("time", times, valid, "positive and finite")
        entries = _column("entry", entry, len(times), 0.0)
        valid = (entries >= 0) & ((entries < times) | ((entries == times) & ~failed))
        checks.every("entry", entries, valid, "an age from 0 to before the record's time")
        afters = _column("after", after, len(times), np.nan)
        valid = np.isnan(afters) | ((afters >= 0) & (afters <= times))
        checks.every("after", afters, valid, "an age from 0 to the record's time, or nan")
        afters = np.where(failed & (afters < times), np.maximum(afters, entries), times)
        warn_of_left_out(time, count=count, entry=entry, after=after)
        if failed.all():
            warn_if_only_failures(time)
        held = counts > 0
        codes, names = pd.factorize(labels[held], sort=True)
        checks.whole("the number of different causes", len(names), 0, MAX_CAUSES)
        return cls(times[held], codes, counts[held], entries[held], afters[held], tuple(names))

    @cached_property
    def inspected(self) -> Array:
        """The failures whose time is known only to lie in an interval."""
        return self.after < self.time

    @cached_property
    def summary(self) -> tuple[float, ...]:
        """Sums that tell these data from others, however their rows are grouped or ordered."""
        failed = self.code >= 0
        columns = (1, failed, failed * self.time, self.time, self.entry, self.after)
        # Sorted first, so that the order of the rows does not change even the last digit.
        return tuple(float(np.sort(self.count * x).sum()) for x in (*columns, np.sqrt(self.time)))

    def failures_behind(self, cause: str) -> float:
        """By the name of the cause as it stands before a parameter's."""
        codes = [code for code, name in enumerate(self.names) if str(name) == cause]
        return float(self.count[np.isin(self.code, codes)].sum())

    @cached_property
    def incidences(self) -> pd.DataFrame:
        columns = self.time, self.code, self.count, self.entry, self.after, self.inspected
        return incidences(Rows(*columns, self.names))

    def observed(self) -> pd.Series:
        return survival(self.incidences)


@dataclass(frozen=True, eq=False)
class NetData:
    """The records as they bear on one cause."""

    records: FailureData
    cause: Any

    @property
    def entry(self) -> Array:
        return self.records.entry

    @property
    def inspected(self) -> Array:
        return self.records.inspected

    @property
    def summary(self) -> tuple[float, ...]:
        own = self.records.code == self.records.names.index(self.cause)
        count, time = self.records.count[own], self.records.time[own]
        return (*self.records.summary, float(count @ time), float(count @ np.sqrt(time)))

    def failures_behind(self, _: str) -> float:
        return self.records.failures_behind(str(self.cause))

    def observed(self) -> pd.Series:
        """The Kaplan-Meier estimate, with the other causes as suspensions."""
        before = self.records.observed().shift(fill_value=1.0)
        steps = self.records.incidences[self.cause].diff().fillna(0.0)
        return (1 - (steps / before).fillna(0.0).clip(0, 1)).cumprod().rename("survival")


def observed_lives(time: Array, failed: Array, count: Array, entry: Any = 0.0) -> pd.Series:
    """The Kaplan-Meier estimate from columns that are checked already."""
    return FailureData(time, failed - 1, count, entry + 0 * time, time, (ONE_CAUSE,)).observed()


def check_labels(labels: Iterable[str]) -> None:
    """So that ``**records`` can be passed, but a misspelt argument cannot."""
    if unknown := [name for name in labels if name not in LABELS]:
        raise TypeError(f"got an unexpected keyword argument {unknown[0]!r}")


def checked_counts(count: Any, rows: int) -> Array:
    if callable(count):
        raise TypeError("count must be numbers; records.count is a method, so use records['count']")
    counts = _column("count", count, rows, 1.0)
    valid = (counts >= 0) & (counts <= MAX_COUNT) & (counts == np.floor(counts))
    checks.every("count", counts, valid, f"a whole number from 0 to {MAX_COUNT:.0e}")
    return counts


def same_rows(**columns: Any) -> None:
    """Columns go by position, so labelled ones must not hold the same rows in another order."""
    labelled = [(name, c.index) for name, c in columns.items() if isinstance(c, pd.Series)]
    for name, index in labelled[1:]:
        first, rows = labelled[0]
        if not index.equals(rows) and len(index) == len(rows) and index.isin(rows).all():
            warnings.warn(
                f"{name} has the rows of {first} in another order, and is matched by position",
                DataWarning,
                stacklevel=4,
            )


def _column(name: str, values: ArrayLike | None, rows: int, default: float) -> Array:
    column = checks.floats(name, default if values is None else values)
    if column.shape not in ((), (rows,)):
        raise ValueError(f"{name} must have one value for each of {rows} rows, got {column.shape}")
    return np.broadcast_to(column, rows)


def _labels(cause: Any) -> pd.Series:
    if np.ma.is_masked(cause):
        raise ValueError("cause has masked entries; put None for a suspension, or drop the row")
    is_column = isinstance(cause, pd.Series | np.ndarray) and cause.ndim == 1
    values = np.asarray(cause, dtype=object) if is_column else checks.sequence("cause", cause)
    return pd.Series(values, dtype=object)


def _without_suspension_marks(labels: pd.Series, counts: Array) -> pd.Series:
    """None in place of "censored", "", False and the like, as the reader would put it."""
    keys = {label: _key(label) for label in labels.dropna().unique()}
    has_plain_marks = labels.isna().any() or not NEVER_A_CAUSE.isdisjoint(keys.values())
    sure = NEVER_A_CAUSE if has_plain_marks else NO_CAUSE
    marks = [label for label, key in keys.items() if key in sure]
    failures = counts[(labels.notna() & ~labels.isin(marks)).to_numpy()].sum()
    is_marked = bool(marks) or has_plain_marks
    is_status = set(keys.values()) <= FAILED | MAYBE_SUSPENDED
    letters = {key for key in keys.values() if len(key) == 1}
    for label, key in keys.items():
        is_doubtful = key in (MAYBE_SUSPENDED | NO_CAUSE | {"0"}) - sure
        if not is_doubtful or (key in {"s", "c"} and letters - {*"fsc"}):
            continue
        is_mark = not is_marked and (is_status or key in ("0", "s", "suspension", "ok"))
        marks += [label] * is_mark
        if not (is_mark and is_status):
            fewer = failures - counts[labels.isin([label]).to_numpy()].sum()
            warnings.warn(
                f"The cause {label!r} is taken as {'a suspension' if is_mark else 'a failure'}. "
                f"As a suspension it leaves {fewer:,.0f} failures, and as a failure mode "
                f"{failures:,.0f}. Put None for a suspension, and another name for a mode.",
                DataWarning,
                stacklevel=4,
            )
    return labels.where(~labels.isin(marks), None) if marks else labels


def _key(label: Any) -> str:
    is_number = isinstance(label, numbers.Real) and not isinstance(label, bool)
    return "0" if (is_number and label == 0) or label == "0.0" else squeezed(label)
