"""The likelihood that a cause strikes first within an interval, for a unit working at its start.

The nodes are quantiles of the cause's own law within the interval, so they follow it however steep
it is. Each is a time at which the failure may have come, and the derivatives are means and
covariances over those times (Louis's identity). Arrays go by cause, interval and node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cofail.estimation.causes.families import Family, Terms
from cofail.numerics.arrays import Array
from cofail.numerics.logspace import logsumexp


class _Nodes(NamedTuple):
    """Log times from each cause's centre and its log survival, at the nodes and at the start."""

    x: Array
    terms: Terms
    x_start: Array
    at_start: Terms
    own_z: Array
    log_weights: Array


@dataclass(frozen=True, eq=False)
class FirstFailures:
    """``counts`` units failed of the cause ``own``, between the two rows of log times ``logs``.

    ``theta`` has a row of slope and offset for each cause.
    """

    families: Sequence[Family]
    centres: Array
    logs: Array
    counts: Array
    own: Array
    nodes: Array
    node_weights: Array

    def value(self, theta: Array) -> float:
        return float(self.counts @ logsumexp(self._at_nodes(theta).log_weights, axis=1))

    def local(self, theta: Array) -> tuple[float, Array, Array]:
        """The value, gradient and Hessian."""
        x, (_, first, second), x_start, at_start, z, log_weights = self._at_nodes(theta)
        first, second = first.copy(), second.copy()
        for family, rows in self._own_rows:
            _, own_first, own_second = family.loghazard(z[rows])
            first[self.own[rows], rows] += own_first
            second[self.own[rows], rows] += own_second
        log_chance = logsumexp(log_weights, axis=1)
        shares = np.exp(log_weights - log_chance[:, None])
        units = shares * self.counts[:, None]

        scores = np.stack([first * x, -first], axis=1).reshape(theta.size, *shares.shape)
        means = np.einsum("pin,in->pi", scores, shares)
        scores -= means[..., None]
        scores *= np.sqrt(units)
        scores = scores.reshape(theta.size, -1)
        gradient, hessian = means @ self.counts, scores @ scores.T

        # What is known at the start is divided out, and a density in log time has the slope in it.
        started = -self.counts * np.isfinite(self.logs[0])
        failures, slopes = np.bincount(self.own, self.counts, len(theta)), theta[:, 0]
        gradient[::2] += (at_start[1] * x_start) @ started + failures / slopes
        gradient[1::2] -= at_start[1] @ started
        flat, mixed, steep = _moments(second, x, units) + _moments(at_start[2], x_start, started)
        i = 2 * np.arange(len(theta))
        hessian[i, i] += steep - failures / slopes**2
        hessian[i, i + 1] -= mixed
        hessian[i + 1, i] -= mixed
        hessian[i + 1, i + 1] += flat
        return float(self.counts @ log_chance), gradient, hessian

    def _at_nodes(self, theta: Array) -> _Nodes:
        (slope, offset), centre = theta[self.own].T[..., None], self.centres[self.own, None]
        ends, rule = slope * (self.logs.T - centre) - offset, self.nodes
        z, chance = np.empty((len(ends), len(rule))), np.empty((len(ends), 1))
        for family, rows in self._own_rows:
            start, end = -family.logsf(ends[rows])[0].T[..., None]
            chance[rows] = -np.expm1(start - end)
            z[rows] = family.at_level(start - np.log1p(-chance[rows] * rule))
        has_start = np.isfinite(self.logs[0])
        x = (z + offset) / slope + centre - self.centres[:, None, None]
        x_start = np.where(has_start, self.logs[0] - self.centres[:, None], 0)
        terms = self._logsf(theta[:, :1, None] * x - theta[:, 1:, None])
        at_start = self._logsf(theta[:, :1] * x_start - theta[:, 1:])
        falls = terms[0] - (at_start[0] * has_start)[..., None]
        falls[self.own, np.arange(len(z))] = np.log(chance * self.node_weights)
        return _Nodes(x, terms, x_start, at_start, z, falls.sum(axis=0))

    def _logsf(self, z: Array) -> Terms:
        if len(self._kinds) == 1:
            return self.families[0].logsf(z)
        terms = np.empty((3, *z.shape))
        for family, causes in self._kinds:
            terms[:, causes] = family.logsf(z[causes])
        return terms[0], terms[1], terms[2]

    @cached_property
    def _kinds(self) -> list[tuple[Family, Array]]:
        """Each family, and the causes that have it."""
        kinds = dict.fromkeys(self.families)
        return [(kind, np.flatnonzero([f == kind for f in self.families])) for kind in kinds]

    @cached_property
    def _own_rows(self) -> list[tuple[Family, Array]]:
        return [(family, np.flatnonzero(np.isin(self.own, own))) for family, own in self._kinds]


def _moments(values: Array, x: Array, weights: Array) -> Array:
    """For each cause, the weighted sums of the values times 1, x and x²."""
    values, x = values.reshape(len(x), -1), x.reshape(len(x), -1)
    once, weights = values * x, weights.ravel()
    return np.array([values @ weights, once @ weights, (once * x) @ weights])
