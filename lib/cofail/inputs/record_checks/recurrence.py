"""The evidence that a label which recurs names one asset, and not a group of separate units.

Each measure is in natural logarithms: of the odds against chance, or of a likelihood ratio.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import gammaln

from cofail.numerics.arrays import Array, quiet
from cofail.numerics.logspace import log1mexp

_FIRST_LOOK, _MOST_COMPARED = 2000, 20_000
# Pairs of separate lives can look slightly regular.
_FEWEST_STEPS, _LEAST_REGULAR = 12, 1.5


@dataclass(frozen=True, eq=False)
class Ages:
    """The rows of a file, which every label is held against."""

    time: Array
    failed: Array

    @cached_property
    def oldest_first(self) -> Array:
        return np.argsort(-self.time, kind="stable")

    @cached_property
    def runs(self) -> int:
        """Of rising ages, or of falling ones if that gives fewer."""
        steps = np.diff(self.time)
        return 1 + int(min(np.sum(steps < 0), np.sum(steps > 0)))


@dataclass(frozen=True, eq=False)
class Recurrence:
    """``codes`` label the rows, from 0."""

    ages: Ages
    codes: Array

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes)

    def greatest(self, values: Array) -> Array:
        """By label; -inf where a label has none but nan."""
        found = np.full(len(self.sizes), -np.inf)
        np.fmax.at(found, self.codes, values)
        return found

    @cached_property
    def _last(self) -> tuple[Array, Array]:
        """The age of each label's last suspension, and of its last failure."""
        time, failed = self.ages.time, self.ages.failed
        return self.greatest(np.where(failed, np.nan, time)), self.greatest(
            np.where(failed, time, np.nan)
        )

    @cached_property
    def is_history(self) -> bool:
        """Failures, and then at most one row of a unit still working."""
        suspended, failed = self._last
        is_single = np.bincount(self.codes[~self.ages.failed], minlength=1).max() <= 1
        return bool(is_single and ((suspended >= failed) | np.isinf(suspended)).all())

    @cached_property
    def is_closed(self) -> bool:
        """Nearly every label has that row."""
        return self.is_history and bool(np.sum(~self.ages.failed) >= 0.9 * len(self.sizes))

    @property
    def is_history_in_file(self) -> bool:
        """For labels in runs: only the last row of each may be of a unit still working."""
        return bool(self.ages.failed[:-1][np.diff(self.codes) == 0].all())

    @cached_property
    def is_snapshots(self) -> bool:
        """Rows of a working unit at different ages, and then perhaps its failure."""
        time, failed = self.ages.time, self.ages.failed
        if self.is_history or (time[failed] < self._last[0][self.codes[failed]]).any():
            return False
        return not self.has_twins

    @cached_property
    def parts_the_outcomes(self) -> bool:
        """Hardly any label has both failures and working rows, as with a number for each repair."""
        suspended, failed = map(np.isfinite, self._last)
        return bool(np.sum(suspended & failed) < 0.1 * min(suspended.sum(), failed.sum()))

    @cached_property
    def has_twins(self) -> bool:
        """One asset is not twice found working at one age, but the survivors of a lot are."""
        working = ~self.ages.failed
        seen = self.codes[working] + 1j * self.ages.time[working]
        return any(len(pd.unique(x)) < 0.95 * len(x) for x in (seen[:_FIRST_LOOK], seen))

    @cached_property
    def ends_with_its_last_failure(self) -> bool:
        """As where each batch of a test is stopped at, or soon after, a set number of failures."""
        suspended, failed = self._last
        has_both = np.isfinite(suspended) & np.isfinite(failed) & (failed > 0)
        steps = (suspended[has_both] / failed[has_both] - 1) * (self.sizes[has_both] - 1)
        return bool(np.sum(np.abs(steps) < 0.1) > max(0.6 * len(steps), 1))

    @cached_property
    def pattern(self) -> float:
        """How seldom labels dealt at random would make histories, or snapshots, of these rows."""
        if not (self.is_history or self.is_snapshots):
            return 0.0
        order = self.ages.oldest_first
        codes, failed = self.codes[order], self.ages.failed[order]
        is_new = np.zeros(len(codes), dtype=bool)
        is_new[np.unique(codes, return_index=True)[1]] = True
        taken = np.cumsum(is_new * self.sizes[codes]) - is_new * self.sizes[codes]
        chance = (len(codes) - taken) / (len(codes) - np.arange(len(codes)))
        odds = -np.log(chance[is_new & (failed == self.is_snapshots)]).sum()
        if self.is_snapshots:  # Each age of a shared schedule comes once for each label.
            shared = np.unique(self.ages.time[~self.ages.failed], return_counts=True)[1]
            pairs, rows = self.sizes @ (self.sizes - 1.0), len(codes)
            odds += shared @ (shared - 1.0) / 2 * pairs / (rows * (rows - 1))
        return float(odds)

    def order(self, key: Array | None = None) -> float:
        """How seldom ages would rise in every label by chance, down the file or with ``key``.

        It is 0 if they do not. Falling ages count too, since some logs have the newest first.
        """
        for rows in (slice(_FIRST_LOOK), slice(None)):
            codes, time = self.codes[rows], self.ages.time[rows]
            place = (
                np.argsort(codes, kind="stable")
                if key is None
                else np.lexsort((time, key[rows], codes))
            )
            steps = np.diff(time[place])[np.diff(codes[place]) == 0]
            rising, falling = np.sum(steps > 0), np.sum(steps < 0)
            if min(rising, falling) > 0.02 * len(steps):  # A few slips of the pen are allowed.
                return 0.0
        slips, moves = min(rising, falling), max(rising, falling)
        chance = gammaln(self.sizes + 1.0).sum() * moves / max(len(steps), 1)
        return max(float(chance - slips * np.log(len(steps) + 1) - np.log(2)), 0.0)

    @cached_property
    @quiet
    def regularity(self) -> float:
        """Of each label's ages lying at even steps, against at random.

        Parts that wear, and planned work, space an asset's events. Separate units know nothing of
        each other, whatever their law. The steps' shares of the span are taken as Dirichlet.
        """
        time, labels = self.ages.time, np.searchsorted(np.cumsum(self.sizes), _MOST_COMPARED)
        is_closing = ~self.ages.failed & (time >= self._last[0][self.codes]) & self.is_history
        rows = np.flatnonzero((self.codes < labels) & (time > 0) & ~is_closing)
        rows = rows[np.lexsort((time[rows], self.codes[rows]))]
        rows = rows[np.bincount(self.codes[rows], minlength=len(self.sizes))[self.codes[rows]] > 1]
        if len(rows) < _FEWEST_STEPS:
            return 0.0
        is_first = np.diff(self.codes[rows], prepend=-1) != 0
        label = np.cumsum(is_first) - 1
        steps = np.bincount(label)
        logs = np.log(time[rows] / time[rows][np.cumsum(steps) - 1][label])
        shares = np.exp(logs * (len(rows) - len(steps)) / max(-logs.sum(), 1e-300))  # less a trend
        spacings = np.where(is_first, shares, np.diff(shares, prepend=0))
        total = np.log(np.maximum(spacings, 0.01 / steps[label])).sum()

        def loglik(shape: float) -> float:
            return gammaln(steps * shape).sum() - len(rows) * gammaln(shape) + (shape - 1) * total

        best = minimize_scalar(lambda shape: -loglik(shape), bounds=(1, 30))
        return max(-best.fun - loglik(1) - 1, 0.0) if best.x > _LEAST_REGULAR else 0.0

    @cached_property
    @quiet
    def likelihood_ratio(self) -> float:
        """Of the failures before each label's greatest age: as repairs, against separate lives.

        Repairs fill the ages up to there as a power law. Lives thin out, as a Weibull does.
        """
        rows = np.random.default_rng(0).permutation(len(self.codes))[:_MOST_COMPARED]
        rows = rows[self.ages.time[rows] > 0]
        codes, failed = self.codes[rows], self.ages.failed[rows]
        unit = self.ages.time.max()
        time, top = self.ages.time[rows] / unit, self.greatest(self.ages.time)[codes] / unit
        if (early := failed & (time < top)).sum() < 3:
            return 0.0
        logs = np.log(time[early] / top[early])
        repairs = len(logs) * (np.log(-1 / logs.mean()) - 1)
        pooled = _as_lives(time, failed, 0 * codes, early, top)
        apart = _as_lives(time, failed, codes, early, top) - (len(np.unique(codes)) - 1)
        ratio = float(repairs - np.fmax(pooled, apart))
        # Ages that no Weibull fits are no evidence of repairs, unless the power law fits them.
        shares = np.sort(np.exp(-logs / logs.mean()))
        gap = np.abs(shares - (np.arange(len(logs)) + 0.5) / len(logs)).max()
        return ratio if gap < max(1.5 / np.sqrt(len(logs)), 0.1) else min(ratio, -1.0)


def _as_lives(time: Array, failed: Array, groups: Array, early: Array, top: Array) -> float:
    """The log-likelihood of the ``early`` log ages, given that they lie below ``top``, under
    Weibull lives with one shape and a scale for each group."""
    failures = np.bincount(groups, failed)

    def rates(shape: float) -> Array:
        return (failures / np.bincount(groups, time**shape))[groups]

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        return -np.sum(np.log(shape * rates(shape)[failed]) + shape * np.log(time[failed]))

    shape = np.exp(minimize_scalar(misfit, bounds=(-3, 3.5)).x)
    hazard, limit = ((rates(shape) * ages**shape)[early] for ages in (time, top))
    return float(np.sum(np.log(shape * hazard) - hazard - log1mexp(-limit)))
