"""Lifetimes that pass through stages, or take one of several routes."""

from dataclasses import dataclass

import numpy as np

from cofail.models.lifetime import LANDMARK_LEVELS, Lifetime, shared_landmarks
from cofail.numerics.arrays import Array
from cofail.numerics.hypoexponential import stage_sum
from cofail.numerics.logspace import LOG_FLOOR, State, logsumexp


@dataclass(frozen=True)
class ExponentialStages(Lifetime):
    """The sum of two or more independent exponential stages."""

    rates: tuple[float, ...]

    def _state(self, t: Array) -> State:
        return stage_sum(np.sort(self.rates), t)

    def _landmarks(self) -> Array:
        return np.append(LANDMARK_LEVELS * self._mean(), 1 / max(self.rates))

    def _mean(self) -> float:
        return sum(1 / rate for rate in self.rates)

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return sum((rng.exponential(1 / rate, count) for rate in self.rates), np.zeros(count))


@dataclass(frozen=True)
class Mixture(Lifetime):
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

    def _mean(self) -> float:
        return float(self._shares @ [route._mean() for route in self.routes])

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        taken = rng.choice(len(self.routes), size=count, p=self._shares)
        return np.choose(taken, [route._sample(count, rng) for route in self.routes])
