"""The likeliest step functions for times and causes: Aalen and Johansen's, or Turnbull's."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import xlogy

from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import AccuracyWarning

if TYPE_CHECKING:
    from cofail.estimation.failure_data import FailureData

_TOLERANCE = 1e-9
_MOST_ROUNDS, _MOST_WORK = 20_000, 3e7


def survival(incidence: pd.DataFrame) -> pd.Series:
    return (1 - incidence.sum(axis=1)).clip(lower=0).rename("survival")


@quiet
def incidences(data: "FailureData") -> pd.DataFrame:
    steps = _Steps(data)
    hazards = steps.most_likely() if data.inspected.any() else steps.hazards(steps.exact)
    incidence = np.cumsum(_masses(hazards), axis=0)
    return pd.DataFrame(incidence, pd.Index(steps.times, name="time"), list(data.names))


def _masses(hazards: Array) -> Array:
    return np.cumprod(np.append(1.0, 1 - hazards.sum(axis=1)[:-1]))[:, None] * hazards


class _Steps:
    """The data on the times at which a curve can step; arrays have a column for each cause."""

    def __init__(self, data: "FailureData") -> None:
        found = data.inspected
        # A failure that was found later may have come just before another unit entered.
        edges = [data.after, data.entry] if found.any() else []
        self.times = np.unique(np.concatenate([[0.0], data.time, *edges]))
        size, ends = len(self.times), np.searchsorted(self.times, data.time)
        outcomes = np.zeros((size, len(data.names) + 1))
        np.add.at(outcomes, (ends[~found], data.code[~found]), data.count[~found])
        self.exact, self.suspended = outcomes[:, :-1], outcomes[:, -1]
        entries = np.searchsorted(self.times, data.entry, side="right")
        self.entered = np.bincount(entries, data.count, size + 1)
        self.yet_to_enter = _from_end(self.entered)[1:]
        starts = np.searchsorted(self.times, data.after[found])
        keys, position = np.unique(
            (data.code[found] * size + starts) * size + ends[found], return_inverse=True
        )
        self.cause, self.start, self.end = keys // size**2, keys // size % size, keys % size
        self.count = np.bincount(position, data.count[found])

    def hazards(self, failures: Array) -> Array:
        at_risk = _from_end(failures.sum(axis=1) + self.suspended) - self.yet_to_enter
        return failures / np.maximum(at_risk, failures.sum(axis=1) + 1e-300)[:, None]

    def most_likely(self) -> Array:
        """The hazards, by EM with Varadhan and Roland's squared extrapolation."""
        hazards = self.hazards(self.exact + self._possible_steps())
        for _ in range(min(_MOST_ROUNDS, int(_MOST_WORK / (hazards.size + len(self.count))) + 2)):
            first, _ = self._improved(hazards)
            second, reached = self._improved(first)
            change, bend = first - hazards, second - 2 * first + hazards
            if np.abs(np.cumsum(_masses(first) - _masses(hazards), axis=0)).max() < _TOLERANCE:
                return second
            stride = max(np.sqrt(np.sum(change**2) / (np.sum(bend**2) + 1e-300)), 1.0)
            leap = np.maximum(hazards + 2 * stride * change + stride**2 * bend, second / 10)
            leap /= np.maximum(leap.sum(axis=1, keepdims=True), 1)
            third, leapt = self._improved(leap)
            hazards = third if leapt >= reached else second
        warnings.warn(
            "Turnbull's estimate has not settled, and is only approximate; fewer distinct "
            "inspection times would help",
            AccuracyWarning,
            stacklevel=5,
        )
        return hazards

    def _possible_steps(self) -> Array:
        """Where an interval ends or a unit enters, if a unit was seen working since the last."""
        seen = (
            self.suspended + self.exact.sum(axis=1) + np.bincount(self.start, None, len(self.times))
        )
        seen_before = np.cumsum(seen) - seen
        possible = np.zeros_like(self.exact)
        for cause in np.unique(self.cause):
            own = self.cause == cause
            places = np.union1d(self.end[own], np.flatnonzero(self.entered[2:]) + 1)
            possible[places[np.diff(seen_before[places], prepend=0) > 0], cause] = 1
        return possible

    def _improved(self, hazards: Array) -> tuple[Array, float]:
        """One round of EM, and the log-likelihood before it."""
        # A curve that has reached 0 must go on for the units that enter later.
        hazards = hazards * (1 - 1e-12)
        masses = _masses(hazards)
        later = np.vstack([_from_end(masses)[1:], np.zeros(masses.shape[1])])
        chances = later[self.start, self.cause] - later[self.end, self.cause]
        shares, opened = self.count / chances, np.zeros((len(masses) + 1, masses.shape[1]))
        np.add.at(opened, (self.start + 1, self.cause), shares)
        np.add.at(opened, (self.end + 1, self.cause), -shares)
        expected = masses * np.maximum(np.cumsum(opened, axis=0)[:-1], 0)
        logsf = np.cumsum(np.log1p(-hazards.sum(axis=1)))
        loglik = self.count @ np.log(chances) + xlogy(self.exact, masses).sum()
        return self.hazards(self.exact + expected), loglik + logsf @ (
            self.suspended - self.entered[1:]
        )


def _from_end(values: Array) -> Array:
    return np.cumsum(values[::-1], axis=0)[::-1]
