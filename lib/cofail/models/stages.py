"""Lifetimes that pass through stages, or take one of several routes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cofail.blocks.composite import Smooth, shared_landmarks
from cofail.blocks.element import Single
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.numerics.arrays import Array
from cofail.numerics.hypoexponential import stage_sum
from cofail.numerics.limits import Onset, Tail, combine_tails, onset_of_failures
from cofail.numerics.logspace import LOG_FLOOR, State, logsumexp
from cofail.numerics.tabulated import Tabulated

_MOST_STAGES_UNTABULATED = 20


@dataclass(frozen=True)
class ExponentialStages(Single, Smooth):
    """The sum of two or more independent exponential stages."""

    rates: tuple[float, ...]

    def _state(self, t: Array) -> State:
        return self._state_at(t)

    @cached_property
    def _state_at(self) -> Callable[[Array], State]:
        direct = partial(stage_sum, np.sort(self.rates))
        is_costly = len(self.rates) > _MOST_STAGES_UNTABULATED
        return Tabulated(direct, self._knots, self._kink_times()) if is_costly else direct

    def _landmarks(self) -> Array:
        return np.append(LANDMARK_LEVELS * self._mean(), 1 / max(self.rates))

    def _mean(self) -> float:
        return sum(1 / rate for rate in self.rates)

    def _variance(self) -> float:
        return np.square(1 / np.array(self.rates)).sum()

    def _limit_at_zero(self) -> Onset:
        stages = len(self.rates)
        return Onset(stages, np.log(self.rates).sum() - math.lgamma(stages + 1))

    def _limit_at_infinity(self) -> Tail:
        return Tail.exactly(min(self.rates))

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return sum((rng.exponential(1 / rate, count) for rate in self.rates), np.zeros(count))


@dataclass(frozen=True)
class Mixture(Single, Smooth):
    """One of ``routes``, with odds in proportion to ``weights``."""

    weights: tuple[float, ...]
    routes: tuple[Lifetime, ...]

    def _state(self, t: Array) -> State:
        routes = State.stack([route._state(t) for route in self.routes])
        log_share = np.log(self._shares)[:, None]
        logsf = np.maximum(routes.logsf, LOG_FLOOR)
        surviving = logsf - logsf.max(axis=0) + log_share
        return State.from_both_tails(
            logsumexp(routes.logsf + log_share),
            logsumexp(routes.logcdf + log_share),
            logsumexp(surviving + routes.loghazard) - logsumexp(surviving),
        )

    @property
    def _shares(self) -> Array:
        return np.array(self.weights) / sum(self.weights)

    def _landmarks(self) -> Array:
        return shared_landmarks(self.routes)

    def _parts(self) -> Sequence[Lifetime]:
        return self.routes

    def _limit_at_zero(self) -> Onset:
        routes = zip(self.routes, np.log(self._shares), strict=True)
        return onset_of_failures(1, [route._limit_at_zero().times(log) for route, log in routes])

    def _limit_at_infinity(self) -> Tail:
        tails = [route._limit_at_infinity() for route in self.routes]
        return combine_tails(tails, partial(np.min, axis=0))

    def _mean(self) -> float:
        return float(self._shares @ [route._mean() for route in self.routes])

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        taken = rng.choice(len(self.routes), size=count, p=self._shares)
        return np.choose(taken, [route._sample(count, rng) for route in self.routes])
