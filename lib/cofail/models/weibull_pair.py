"""Two Weibull units that share a load."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from cofail.blocks.basic import Weibull, log_ratio
from cofail.blocks.composite import Smooth
from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.lifetime import Lifetime
from cofail.drawing.outline import SHARED_LOAD
from cofail.models.pairs import NO_LOAD, Pair
from cofail.models.part_groups import LoadGroup
from cofail.models.parts import PartGroup
from cofail.models.stages import ExponentialStages, Mixture
from cofail.models.structures import Parallel
from cofail.models.survivor import Handover, OneLeft, Survivor, exponential_one_left
from cofail.numerics import checks
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import LOG_HALF, LOG_NEGLIGIBLE, State
from cofail.numerics.quadrature import log_integral_along, log_integral_to

# Past this cumulative hazard the most likely path alone gives the answer to about 1e-10.
_LOG_ASYMPTOTIC = math.log(1e11)


@dataclass(frozen=True, kw_only=True)
class WeibullLoadSharing(Pair, Smooth):
    """Two like Weibull units that share a load, so that the survivor ages faster.

    When one unit fails, the other keeps its age, and from then on ages ``load`` times as fast. As a
    lifetime, it is the pair in parallel. The model is that of Yoon, Kim and Park, who write the
    parameters as λ, β and φ. With f and S the Weibull density and survival function of scale 1 /
    rate,

        sf(t) = S(t)² + 2 × integral from 0 to t of f(u) S(u + load (t - u)) du

    Parameters
    ----------
    rate : float
        The reciprocal of a unit's Weibull scale while both run, per unit of time. It is positive,
        and is the unit's hazard only if the shape is 1.
    shape : float
        The Weibull shape, which is positive and has no unit. The units wear out if it is above 1.
    load : float
        The positive factor on the survivor's speed of ageing. With 1 the units are independent. At
        a given age it multiplies the hazard by the same factor, but the survivor also grows old
        sooner.

    See Also
    --------
    Pair : The methods that every pair has.
    LoadSharing : A group of more than two units.
    fit_weibull_load_sharing : Estimate the parameters from records.

    Examples
    --------
    Each pump has a scale of 10,000 hours, and ages three times as fast when it runs alone. To take
    them as independent would overstate the reliability.

    >>> import cofail as cf
    >>> pumps = cf.WeibullLoadSharing(rate=1e-4, shape=2, load=3)
    >>> print(f"{pumps.sf(10_000):.9f}")
    0.246954718
    >>> print(f"{cf.Parallel(pumps.unit, pumps.unit).sf(10_000):.4f}")
    0.6004
    """

    rate: float
    shape: float
    load: float

    _dependence = SHARED_LOAD

    def __post_init__(self) -> None:
        names = ("rate", "shape", "load")
        checks.store(self, **{name: checks.positive(name, getattr(self, name)) for name in names})

    @cached_property
    def unit(self) -> Weibull:
        """The Weibull lifetime that a unit would have if the other never failed."""
        return Weibull(shape=self.shape, scale=1 / self.rate)

    def _state(self, t: Array) -> State:
        if self.shape == 1:
            return ExponentialStages((2 * self.rate, self.load * self.rate))._state(t)
        log_level = self.shape * log_ratio(t, 1 / self.rate)
        least = _least_exposure(self.shape, self.load)[0]
        state = State.from_cumulative_hazard(
            log_level + math.log(least), np.full_like(t, math.log(least))
        )
        for rule, index in self._rules(log_level, least):
            for field, values in zip(state, _integrate(rule, least, log_level[index]), strict=True):
                field[index] = values
        log_unit_hazard = math.log(self.shape) + log_level - np.log(t)
        return state._replace(loghazard=state.loghazard + log_unit_hazard)

    def _rules(self, log_level: Array, least: float) -> Iterator[tuple[_Rule, Array]]:
        """Each rule with the levels that it serves. The asymptotic levels get none."""
        # The larger the level, the thinner the layers that the rule must resolve.
        depth = np.ceil(np.maximum(log_level + self.shape * max(math.log(self.load), 0), 0) / 4)
        depth[log_level + math.log(least) > _LOG_ASYMPTOTIC] = -1
        for value in np.unique(depth[depth >= 0]):
            rule = _rule(self.shape, self.load, 4 * value)
            index = np.flatnonzero(depth == value)
            for part in blocks(len(index), 50_000 // len(rule.weight)):
                yield rule, index[part]

    def _group(self, names: tuple[str, ...]) -> PartGroup:
        return LoadGroup(names, self)

    def _handover(self) -> Handover:
        survivor = Survivor(self._first_failure, self, self._one_left)
        return Handover(self._first_failure, (1.0, 1.0), (survivor, survivor))

    def _one_left(self, t: Array) -> OneLeft:
        if self.shape == 1:
            return exponential_one_left(2 * self.rate, self.load * self.rate, t)
        log_level = self.shape * log_ratio(t, 1 / self.rate)
        level, least = np.exp(log_level), _least_exposure(self.shape, self.load)[0]
        log_odds, speed = np.full_like(t, np.inf), np.full_like(t, least)
        log_probability = -least * level
        for rule, index in self._rules(log_level, least):
            decay = np.exp(np.multiply.outer(-level[index], rule.excess))
            log_scaled = np.log(2 * (total := decay @ rule.weight)) + log_level[index]
            log_probability[index] += log_scaled
            log_odds[index] = log_scaled + (2 - least) * level[index]
            speed[index] = decay @ (rule.weight * rule.speed) / total
        return OneLeft(
            log_probability, log_odds, np.log(speed * self.shape) + log_level - np.log(t)
        )

    def _landmarks(self) -> Array:
        return np.append(self.unit._knots, self.unit._knots[-5:] / self.load)

    def _limit_at_zero(self) -> Onset:
        # At first the cdf is a multiple of the square of one unit's.
        pairs = _rule(self.shape, self.load, 0.0)
        unit = self.unit._limit_at_zero()
        log_multiple = math.log(2 * pairs.added @ pairs.weight)
        return Onset(2 * unit.power, 2 * unit.log_coefficient + log_multiple)

    def _limit_at_infinity(self) -> Tail:
        return Tail.of_weibull(self.shape, min(self.load, 2) * self.rate)

    def _mean(self) -> float:
        first = self._first_failure._mean()
        return first + 2 * (self.unit._mean() - first) / self.load

    @property
    def _first_failure(self) -> Weibull:
        return Weibull(shape=self.shape, scale=2 ** (-1 / self.shape) / self.rate)

    def _marginal(self, unit: int) -> Lifetime:
        return Mixture((1, 1), (self._first_failure, self))

    def _joint_sf(self, x: Array, y: Array) -> Array:
        early, late = np.minimum(x, y), np.maximum(x, y)
        alone = [self._survives_alone(*times) for times in zip(early, late, strict=True)]
        return self._first_failure.sf(late) + np.array(alone)

    def _survives_alone(self, early: float, late: float) -> float:
        """P(one given unit fails between the two times, and the other outlives the later)."""

        def log_density(u: Array) -> Array:
            age = u + self.load * np.maximum(late - u, 0)
            return self.unit._state(u).logpdf + self.unit._state(age).logsf

        if early == late:
            return 0.0
        knots = self.unit._knots
        if early == 0:
            return np.exp(log_integral_to(log_density, np.array([late]), knots)[0])
        return np.exp(log_integral_along(log_density, early, np.array([late]), knots)[0])

    def _sample_pairs(self, count: int, rng: np.random.Generator) -> Array:
        unloaded = rng.standard_exponential((count, 2)) ** (1 / self.shape) / self.rate
        first = np.minimum(unloaded[:, :1], unloaded[:, 1:])
        return first + (unloaded - first) / self.load

    def _independent(self, apart: Apart) -> Counterpart:
        return Parallel(self.unit, self.unit), NO_LOAD

    def _with_inner(self, changed: Callable[[Any], Any]) -> WeibullLoadSharing:
        return replace(self, rate=1 / changed(self.unit).scale)


class _Rule(NamedTuple):
    """Quadrature over v, the first failure's share of t. Exposures are in units of H(t)."""

    weight: Array  # for the measure d(v^shape)
    first: Array  # the failed unit's exposure, v^shape
    added: Array  # what the survivor adds to that afterwards
    excess: Array  # both units' exposure, less its least value
    speed: Array  # the survivor's hazard, over that of an unloaded unit


def _integrate(rule: _Rule, least: float, log_level: Array) -> State:
    """The state, with the hazard as a multiple of one unloaded unit's."""
    # Far enough down all is a pure power of the level, which could underflow. One sum serves there.
    floor = LOG_NEGLIGIBLE - math.log(2 + rule.added.max())
    below = np.minimum(log_level - floor, 0)
    log_level, position = np.unique(np.maximum(log_level, floor), return_inverse=True)
    level = np.exp(log_level)
    decay = np.exp(np.multiply.outer(-level, rule.excess))
    log_one_left = math.log(2) + log_level + np.log(decay @ rule.weight)
    survival = np.logaddexp(-level * (2 - least), log_one_left)
    loghazard = math.log(2) + log_level + np.log(decay @ (rule.weight * rule.speed)) - survival
    log_tail = survival - level * least
    is_sf = log_tail < LOG_HALF
    if not is_sf.all():
        early = level[~is_sf, None]
        failed = (np.exp(-2 * early * rule.first) * -np.expm1(-early * rule.added)) @ rule.weight
        log_tail[~is_sf] = np.log(2 * failed) + log_level[~is_sf]
    log_tail, loghazard = log_tail[position] + 2 * below, loghazard[position] + below
    return State.from_tail(log_tail, is_sf[position], loghazard)


def _least_exposure(shape: float, load: float) -> tuple[float, float]:
    """The least total exposure of the two units, and the share v at which it is reached."""
    candidates = [(2.0, 1.0), (math.exp(min(shape * math.log(load), 1)), 0.0)]
    if shape > 1 and 1 < load < 2:
        ratio = (load - 1) ** (1 / (shape - 1))
        age = load / (1 + ratio * (load - 1))
        candidates.append(((ratio * age) ** shape + age**shape, ratio * age))
    return min(candidates)


@lru_cache(maxsize=256)
def _rule(shape: float, load: float, depth: float) -> _Rule:
    """The trapezoid rule in logit(v), thinned double-exponentially past the thinnest layer."""
    least, peak = _least_exposure(shape, load)
    right = depth + abs(math.log(load)) + math.log(max(shape, 1)) + 2
    left, step = right / min(shape, 1), 0.3 / max(2, shape)
    s = np.arange(-left - 4 - math.log(max(1 / shape, 1)), right + 4, step)
    logit = s + np.exp(s - right) - np.exp(-s - left)
    log_step = np.log(step * (1 + np.exp(s - right) + np.exp(-s - left)))
    log_step += log_expit(logit) + log_expit(-logit)

    pieces = []
    for start, end in [(0, peak), (peak, 1)] if 1e-30 < peak < 1 else [(0, 1)]:
        log_span = math.log(end - start)
        rest = (1 - end) + (end - start) * expit(-logit)
        log_v = np.logaddexp(np.log(start), log_span + log_expit(logit))
        pieces.append((np.where(rest < 0.5, np.log1p(-rest), log_v), rest, log_span + log_step))
    log_v, rest, log_dv = (np.concatenate(column) for column in zip(*pieces, strict=True))

    log_age = np.where(rest < 0.5, np.log1p((load - 1) * rest), np.log(np.exp(log_v) + load * rest))
    first, second = np.exp(shape * log_v), np.exp(shape * log_age)
    if peak == 1:
        excess = np.expm1(shape * log_v) + np.expm1(shape * log_age)
    else:
        excess = first + second - least
    return _Rule(
        weight=shape * np.exp(log_dv + (shape - 1) * log_v),
        first=first,
        added=-second * np.expm1(-shape * np.log1p(load * rest * np.exp(-log_v))),
        excess=excess,
        speed=load * np.exp((shape - 1) * log_age),
    )
