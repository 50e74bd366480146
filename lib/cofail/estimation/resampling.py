"""For each kind of data: a fit's distance from them, and new data drawn from the fit.

New data are observed as the old were: from the same ages, until the same ends.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cofail.blocks.lifetime import Lifetime
from cofail.estimation.causes.data import FailureData, observed_lives
from cofail.estimation.groups.data import GroupData
from cofail.estimation.pairs.data import PairData
from cofail.estimation.shocks.data import ShockData
from cofail.numerics.arrays import Array

# Larger data are thinned at random. At these sizes a test already finds faults too small to matter.
_MOST_FAILURES, _MOST_ROWS, _MOST_PAIRS = 2000, 20_000, 20_000


class Resampler(ABC):
    """``data`` are the fit's, in the form that is tested."""

    def __init__(self, fit: Any, rng: np.random.Generator) -> None:
        self.rng, self.is_thinned = rng, False
        self.data = self._tested(fit)

    def _tested(self, fit: Any) -> Any:
        return fit.data

    @property
    @abstractmethod
    def failures(self) -> float: ...

    @abstractmethod
    def distance(self, fit: Any) -> float: ...

    @abstractmethod
    def draw(self, fit: Any) -> Any: ...

    def _thinned(self, count: Array, share: float) -> Array:
        self.is_thinned = bool(share < 1)
        return self.rng.binomial(count.astype(np.int64), share) if share < 1 else count


class CauseResampler(Resampler):
    def _tested(self, fit: Any) -> FailureData:
        """A failure found at an inspection is given a time within its interval, from the fit."""
        data = fit.data
        shares = (_MOST_FAILURES / data.count[data.code >= 0].sum(), _MOST_ROWS / len(data.time))
        # Thinning rows would lose the failures of heavily censored data, so enough are kept.
        count = self._thinned(data.count, min(shares[0], max(shares[1], shares[0] / 10)))
        copies = np.where(data.code >= 0, count, count > 0).astype(int)
        rows = np.repeat(np.arange(len(count)), copies)
        time, code, entry, after = (x[rows] for x in (data.time, data.code, data.entry, data.after))
        for i, net in enumerate(fit.model.causes.values()):
            if (found := np.flatnonzero((code == i) & (after < time))).size:
                time[found] = self._struck(fit.model, net, after[found], time[found])
        weights = np.where(code >= 0, 1.0, count[rows])
        return FailureData(time, code, weights, entry, time, data.names)

    def _struck(self, system: Lifetime, net: Lifetime, start: Array, end: Array) -> Array:
        """Of several times from the cause's law, one by the chance that no other came sooner."""
        tries = np.array([_between(net, start, end, self.rng) for _ in range(20)])
        others = system.logsf(tries) - net.logsf(tries) + self.rng.gumbel(size=tries.shape)
        return tries[others.argmax(axis=0), np.arange(len(start))]

    @property
    def failures(self) -> float:
        return np.sum(self.data.code >= 0)

    def distance(self, fit: Any) -> float:
        data = fit.data
        return sum(
            _martingale_distance(
                net.cumulative_hazard(data.entry),
                net.cumulative_hazard(data.time),
                data.code == i,
                data.count,
            )
            for i, net in enumerate(fit.model.causes.values())
        )

    def draw(self, fit: Any) -> FailureData:
        data, nets = self.data, list(fit.model.causes.values())
        ends = _ends(data.time, data.code >= 0, data.count, data.entry, self.rng)
        left, rows, times = data.count.astype(np.int64), [], []
        # The units that each cause in turn is the first of the list to strike, before their ends.
        for i, net in enumerate(nets):
            chance = -np.expm1(net.logsf(ends) - net.logsf(data.entry))
            struck = self.rng.binomial(left, chance)
            left, own = left - struck, np.repeat(np.arange(len(left)), struck)
            lives = np.full((len(nets), len(own)), np.inf)
            for j in range(i, len(nets)):
                limit = ends[own] if j == i else np.inf
                lives[j] = _between(nets[j], data.entry[own], limit, self.rng)
            rows.append(own)
            times.append(lives)
        lives, failed, spared = np.hstack(times), np.concatenate(rows), np.flatnonzero(left)
        time = np.append(lives.min(axis=0), ends[spared])
        code = np.append(lives.argmin(axis=0), np.full(len(spared), -1))
        count = np.append(np.ones(len(failed)), left[spared])
        return FailureData(time, code, count, data.entry[[*failed, *spared]], time, data.names)


class PairResampler(Resampler):
    def _tested(self, fit: Any) -> PairData:
        """A pair is followed until its first suspension."""
        data = fit.data
        count = self._thinned(data.count, _MOST_PAIRS / data.count.sum())
        rows = np.repeat(np.arange(len(count)), count.astype(int))
        end = data.followed_until[rows]
        times, failed = data.times[:, rows], data.failed[:, rows]
        return PairData(np.minimum(times, end), failed & (times <= end), np.ones(len(rows)))

    @property
    def failures(self) -> float:
        return self.data.failed.sum()

    def distance(self, fit: Any) -> float:
        data, start = fit.data, np.zeros(len(fit.data.count))
        first = -np.log(fit.model.joint_sf(data.early, data.early))
        both = fit.model.cumulative_hazard(data.late)
        stages = ((first, data.early_failed), (both, data.late_failed))
        return sum(_martingale_distance(start, *stage, data.count) for stage in stages)

    def draw(self, fit: Any) -> PairData:
        data = self.data
        ends = _ends(data.late, data.late_failed, data.count, 0 * data.late, self.rng)
        lives = fit.model.rvs_pairs(len(ends), self.rng).T
        return PairData(np.minimum(lives, ends), lives <= ends, data.count)


class GroupResampler(Resampler):
    @property
    def failures(self) -> float:
        return self.data.failed.sum()

    def distance(self, fit: Any) -> float:
        gaps = fit.residuals()
        levels, failed = gaps.residual.to_numpy(), gaps.failed.to_numpy()
        return _martingale_distance(0 * levels, levels, failed, np.ones_like(levels))

    def draw(self, fit: Any) -> GroupData:
        """A group is watched for as long as it was, or else for as many failures."""
        data, (rate, shape, power) = self.data, fit.params.values()
        last = np.flatnonzero(data.is_last)
        is_timed, seen, units = (
            ~data.failed[last],
            data.earlier_failures[last] + 1,
            data.units[last],
        )
        most = np.minimum(np.where(is_timed, 4 * seen.max() + 20, seen), units)
        group = np.repeat(np.arange(len(last)), most)
        first = np.repeat(np.cumsum(most) - most, most)
        survivors = units[group] - (np.arange(len(group)) - first)

        def running(values: Array) -> Array:
            return pd.Series(values).groupby(group).cumsum().to_numpy()

        age = running(self.rng.standard_exponential(len(group)) / survivors) ** (1 / shape) / rate
        gap = np.where(survivors < units[group], np.diff(age, prepend=0), age)
        time = running(gap * (survivors / units[group]) ** power)
        kept, ended = ~is_timed[group] | (time < data.time[last][group]), np.flatnonzero(is_timed)
        rows = np.append(group[kept], ended)
        times = np.append(time[kept], data.time[last][ended])
        return GroupData.checked(rows, times, np.arange(len(rows)) < kept.sum(), units[rows])


class ShockResampler(Resampler):
    @property
    def failures(self) -> float:
        return self.data.count[self.data.counts > 0].sum()

    def distance(self, fit: Any) -> float:
        """In how often units fail together, and in when they fail if that is recorded."""
        data, units = fit.data, fit.data.units
        numbers, shocks = fit.shocks_by_number
        g = fit.model.failure_probability(numbers)
        expected = units * (units - 1) * shocks @ g**2
        together = (data.count @ (data.counts * (data.counts - 1)) - expected) ** 2 / (
            2 * expected + 1
        )
        if data.is_histogram or not data.zeros_recorded:
            return float(together)
        variances = units * shocks * g * (1 - g)
        surplus = np.cumsum(data.totals[0] - units * shocks * g)
        return float(together + 6 * variances @ surplus**2 / (variances.sum() ** 2 + 1e-300))

    def draw(self, fit: Any) -> ShockData:
        data, lowest = self.data, int(not self.data.zeros_recorded)
        totals = dict(zip(data.records, fit.totals.tolist(), strict=True))
        if data.is_histogram:
            sizes = np.arange(data.units + 1.0)
            chances = fit.model.pmf(sizes)
            drawn = {k: self.rng.multinomial(n, chances / chances.sum()) for k, n in totals.items()}
            frequencies = {k: row[lowest:] for k, row in drawn.items()}
            return replace(
                data, records=dict.fromkeys(totals, sizes[lowest:]), frequencies=frequencies
            )
        histories = {k: fit.model.simulate(n, random_state=self.rng) for k, n in totals.items()}
        return replace(data, records={k: 1.0 * row[row >= lowest] for k, row in histories.items()})


RESAMPLERS: dict[type, type[Resampler]] = {
    FailureData: CauseResampler,
    PairData: PairResampler,
    GroupData: GroupResampler,
    ShockData: ShockResampler,
}


def _between(law: Lifetime, start: Array, end: Any, rng: np.random.Generator) -> Array:
    """Lives that end after ``start`` and by ``end``."""
    before = law.cumulative_hazard(start)
    chance = -np.expm1(before - law.cumulative_hazard(end))
    return np.clip(law._quantile(before - np.log1p(-chance * rng.random(len(start)))), start, end)


def _ends(
    time: Array, failed: Array, count: Array, entry: Array, rng: np.random.Generator
) -> Array:
    """When observation ended, or for a failed unit when it would have: as for those that ran on."""
    watched = observed_lives(time, ~failed, count, entry)
    curve, times = watched.to_numpy(), np.append(watched.index, np.inf)
    share = curve[np.searchsorted(times, time) - 1] * rng.random(len(time))
    return np.where(failed, np.maximum(times[np.searchsorted(-curve, -share)], time), time)


def _martingale_distance(start: Array, end: Array, failed: Array, count: Array) -> float:
    """Cramér and von Mises's measure of the failures seen so far, less those expected so far.

    Units are at risk from ``start`` to ``end``, on the scale of the fitted cumulative hazard.
    """
    levels, position = np.unique(np.append(start, end), return_inverse=True)
    at_risk = np.cumsum(np.bincount(position, np.append(count, -count)))
    expected = np.cumsum(np.append(0.0, at_risk[:-1] * np.diff(levels)))
    seen = np.bincount(position[len(start) :], count * failed, len(levels))
    surplus = np.where(seen > 0, np.cumsum(seen) - seen / 2 - expected, 0)
    return float(seen @ surplus**2 / max(seen.sum(), 1) ** 2)
