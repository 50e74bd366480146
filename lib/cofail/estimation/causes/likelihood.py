"""The log-likelihood of independent causes, with its gradient and Hessian.

A cause has a slope b and an offset m, and its standard variable is z = b (log t - centre) - m.
Without late entry, one cause's likelihood is concave in these two, however steep its law is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import FailureData
from cofail.estimation.causes.families import Family, Terms
from cofail.estimation.causes.first_failures import FirstFailures
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.logspace import log1mexp
from cofail.numerics.tanh_sinh import tanh_sinh

_CACHE_VALUES = 16_384
# Widths in log time: below the first, a difference of survivals loses digits; below the second,
# an integrand is smooth.
_SLIVER, _NARROW = 1e-4, 0.7


class Local(NamedTuple):
    value: float
    gradient: Array
    hessian: Array


class Ages(NamedTuple):
    """Distinct log times, or pairs of them, and the number of units at each."""

    logs: Array
    weights: Array

    @classmethod
    def merged(cls, weights: Array, *times: Array) -> "Ages":
        # A complex number holds a pair, so that one pass of hashing finds the repeats.
        position, distinct = pd.factorize(times[0] + 1j * times[1] if times[1:] else times[0])
        logs = np.log([distinct.real, distinct.imag] if times[1:] else distinct)
        return cls(logs, np.bincount(position, weights, minlength=len(distinct)))

    def where(self, chosen: Array) -> "Ages":
        return Ages(self.logs[..., chosen], self.weights[chosen])

    def pieces(self, size: int = _CACHE_VALUES) -> Iterator["Ages"]:
        return (Ages(self.logs[..., p], self.weights[p]) for p in blocks(len(self.weights), size))


def exposure(data: FailureData) -> Ages:
    """The ages that units are known to have outlived; an age at entry counts negatively."""
    times, weights = np.append(data.after, data.entry), np.append(data.count, -data.count)
    return Ages.merged(weights[times > 0], times[times > 0])


@dataclass(frozen=True, eq=False)
class Cause:
    """A cause's failures: at ``exact`` times, and ``found`` between two inspections."""

    family: Family
    exact: Ages
    found: Ages

    @classmethod
    def of(cls, data: FailureData, code: int, family: Family) -> "Cause":
        exact, found = ((data.code == code) & rows for rows in (~data.inspected, data.inspected))
        return cls(
            family,
            Ages.merged(data.count[exact], data.time[exact]),
            Ages.merged(data.count[found], data.after[found], data.time[found]),
        )

    @cached_property
    def failures(self) -> float:
        return float(self.exact.weights.sum() + self.found.weights.sum())

    @cached_property
    def centre(self) -> float:
        logs = self.exact.weights @ self.exact.logs + self.found.weights @ self.found.logs[1]
        return float(logs / self.failures) if self.failures else 0.0


@dataclass(frozen=True, eq=False)
class CauseLikelihood:
    """Called with a row of slope and offset for each cause. ``detail`` doubles the nodes."""

    causes: Sequence[Cause]
    outlived: Ages
    detail: int = 0

    @cached_property
    def latest(self) -> float:
        """The log of the greatest age in the data."""
        ends = [self.outlived.logs, *(cause.found.logs[1] for cause in self.causes)]
        return float(np.concatenate(ends).max())

    def __call__(self, theta: Array) -> Local:
        value, gradient, hessian = 0.0, np.zeros(theta.size), np.zeros((theta.size,) * 2)
        for index, cause in enumerate(self.causes):
            own = slice(2 * index, 2 * index + 2)
            for part in self._own_parts(cause, *theta[index]):
                value += part.value
                gradient[own] += part.gradient
                hessian[own, own] += part.hessian
        for piece in self._integrals:
            part = Local(*piece.local(theta))
            value += part.value
            gradient += part.gradient
            hessian += part.hessian
        return Local(value, gradient, hessian)

    def value(self, theta: Array) -> float:
        """The same without derivatives, which in the integrals are most of the work."""
        own = (self._own_parts(cause, *row) for cause, row in zip(self.causes, theta, strict=True))
        closed = sum(part.value for parts in own for part in parts)
        return closed + sum(piece.value(theta) for piece in self._integrals)

    def _own_parts(self, cause: Cause, slope: float, offset: float) -> Iterator[Local]:
        """The terms that hold no other cause's parameters."""
        family, exact = cause.family, cause.exact
        for ages, function in ((self.outlived, family.logsf), (exact, family.loghazard)):
            for logs, weights in ages.pieces():
                x = logs - cause.centre
                yield _summed(function(slope * x - offset), x, weights)
        count = exact.weights.sum()
        yield _slope_factor(count, slope, -float(exact.weights @ exact.logs))
        if len(self.causes) == 1:
            for logs, weights in self._by_rule[0][0].pieces():
                yield _between(family, logs - cause.centre, weights, slope, offset)

    @cached_property
    def _by_rule(self) -> list[list[Ages]]:
        """Each cause's intervals: those with a closed form, the narrow ones, and the wide ones."""
        groups = []
        for cause in self.causes:
            width = cause.found.logs[1] - cause.found.logs[0]
            is_closed = (width > _SLIVER) & (len(self.causes) == 1)
            rules = (is_closed, ~is_closed & (width < _NARROW), ~is_closed & (width >= _NARROW))
            groups.append([cause.found.where(rows) for rows in rules])
        return groups

    @cached_property
    def _integrals(self) -> list[FirstFailures]:
        nodes, weights = np.polynomial.legendre.leggauss(5 * 2**self.detail)
        rules = [((nodes + 1) / 2, weights / 2), tanh_sinh(0.25 / 2**self.detail)[::2]]
        families = [cause.family for cause in self.causes]
        centres, pieces = np.array([cause.centre for cause in self.causes]), []
        for i, rule in enumerate(rules, start=1):
            logs, counts = zip(*(groups[i] for groups in self._by_rule), strict=True)
            own = np.repeat(np.arange(len(counts)), [len(x) for x in counts])
            ages = Ages(np.hstack(logs), np.concatenate(counts))
            rows = max(_CACHE_VALUES // (len(rule[0]) * min(len(families), 16)), 1)
            for part in blocks(len(own), rows) if len(own) else ():
                piece = ages.logs[:, part], ages.weights[part], own[part]
                pieces.append(FirstFailures(families, centres, *piece, *rule))
        return pieces


def _summed(terms: Terms, x: Array, weights: Array) -> Local:
    """The weighted sum of a function of z = slope x - offset."""
    value, first, second = terms
    weighted = weights * x
    mixed = -weighted @ second
    return Local(
        float(weights @ value),
        np.array([weighted @ first, -weights @ first]),
        np.array([[(weighted * x) @ second, mixed], [mixed, weights @ second]]),
    )


def _slope_factor(count: float, slope: float, constant: float) -> Local:
    """A density in log time is the slope times that of z."""
    return Local(
        count * np.log(slope) + constant,
        np.array([count / slope, 0]),
        np.array([[-count / slope**2, 0], [0, 0]]),
    )


def _between(family: Family, x: Array, weights: Array, slope: float, offset: float) -> Local:
    """log(1 - sf(end) / sf(start)), for the rows start and end of ``x``."""
    signs = np.where(np.isfinite(x), [[-1.0], [1.0]], 0.0)
    x = np.where(signs != 0, x, 0.0)
    value, first, second = (signs * term for term in family.logsf(slope * x - offset))
    fall = value.sum(axis=0)
    odds = 1 / np.expm1(-fall)
    linear = _summed(
        (value.ravel(), first.ravel(), second.ravel()), x.ravel(), np.tile(-weights * odds, 2)
    )
    pull = np.array([(first * x).sum(axis=0), -first.sum(axis=0)])
    bend = (pull * odds * weights) @ (pull * (1 + odds)).T
    return Local(float(weights @ log1mexp(fall)), linear.gradient, linear.hessian - bend)
