"""A group under cumulative shocks, in calendar time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from cofail.blocks.basic import Exponential
from cofail.blocks.composite import Smooth
from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.drawing.outline import Inner, Node, like_units
from cofail.models.shocks import CumulativeShock, ShockModel, without_lethal
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Curve, blocks
from cofail.numerics.limits import Onset, Tail
from cofail.numerics.logspace import LOG_HALF, State, log_poisson, logsumexp, poisson_deviance
from cofail.numerics.quadrature import log_integral_to
from cofail.numerics.roots import bisect
from cofail.numerics.tabulated import Tabulated

_TABULATED = 16384
_LOG_MOST_SHOCKS = 160.0
_EXPECTED_AT_KNOTS = np.exp(np.arange(-14.0, _LOG_MOST_SHOCKS))
_WINDOW = np.arange(-56.0, 57.0)
# With this many shocks the Poisson scatter no longer shows in double precision.
_NO_SCATTER = 1e15


@dataclass(frozen=True, kw_only=True)
class ShockLifetime(Smooth):
    """The life in calendar time of a group that meets shocks at a constant rate.

    The shocks come at random, as a Poisson process. The group fails when one leaves fewer than
    ``needed`` units working. Failed units are restored after each shock that the group survives,
    but the damage stays. With P(k) the probability of surviving the first k shocks,

        sf(t) = sum over k of Poisson(k; rate t) P(k)

    Parameters
    ----------
    shocks : CumulativeShock or BinomialFailureRate
        The number of units, and what each shock does to them.
    rate : float
        The mean number of shocks per unit of time. It must be positive.
    needed : int, default 1
        How many of the units must work for the group to work.

    Raises
    ------
    ValueError
        If no shock can ever fail the group.

    See Also
    --------
    Lifetime : The methods that every lifetime has.
    renewal_for_cost : When to renew the group.

    Examples
    --------
    Two shocks come in a year on average, so the times are in years.

    >>> import cofail as cf
    >>> shocks = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> group = cf.ShockLifetime(shocks=shocks, rate=2, needed=2)
    >>> print(f"{group.sf(5):.4f} {group.mean():.2f}")
    0.8374 8.95
    """

    shocks: ShockModel
    rate: float
    needed: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.shocks, ShockModel):
            raise TypeError(
                f"shocks must be a CumulativeShock or a BinomialFailureRate, got {self.shocks!r}"
            )
        checks.store(
            self,
            rate=checks.positive("rate", self.rate),
            needed=checks.whole("needed", self.needed, 1, self.shocks.units),
        )
        if self.shocks.is_constant and self.shocks.unavailability(1, self.needed) == 0:
            raise ValueError(f"shocks must be able to fail the group, but {self.shocks!r} cannot")

    def _outline(self, inner: Inner) -> Node:
        words = "every shock meets all of them, and can fail several at once"
        if self.shocks.lethal:
            words += f"; {100 * self.shocks.lethal:.3g}% of shocks fail all"
        return like_units(Node("unit"), self.needed, self.shocks.units, words, repr(self))

    def _independent(self, apart: Apart) -> Counterpart:
        """Failed units are restored between shocks, so with shocks of their own none would meet."""
        shocks, still = self.shocks, "A shock still meets all units of its group"
        if shocks.lethal:
            return replace(self, shocks=without_lethal(shocks)), (
                f"{still}, and fails each as often, but independently: no shock is lethal."
            )
        if not isinstance(shocks, CumulativeShock) or shocks.is_constant:
            return self, f"{still}, and fails each independently."
        fresh = CumulativeShock(model=shocks.model, log_p=shocks.log_p, alpha=0, units=shocks.units)
        return replace(self, shocks=fresh), (
            f"{still}, and fails each independently, but no shock depends on the earlier ones: "
            "each is as harmful as the first."
        )

    @cached_property
    def _memoryless(self) -> Exponential | None:
        if not self.shocks.is_constant:
            return None
        return Exponential(rate=self.rate * self.shocks.unavailability(1, self.needed))

    def _shock(self, k: Array) -> State:
        return self.shocks._system(k, self.needed)

    @cached_property
    def _first_shocks(self) -> State:
        return self._shock(np.arange(1.0, _TABULATED + 1))

    def _next_shock(self, k: Array) -> State:
        """`_shock` at k + 1, for whole numbers k."""
        index = np.minimum(k, _TABULATED - 1).astype(int)
        state = State(*(field[index] for field in self._first_shocks))
        if (beyond := k >= _TABULATED).any():
            for field, values in zip(state, self._shock(k[beyond] + 1), strict=True):
                field[beyond] = values
        return state

    @cached_property
    def _table(self) -> Array:
        """log(-log P(k)) for k = 0, 1, ..."""
        terms = self._first_shocks.log_cumulative_hazard
        return np.append(-np.inf, np.logaddexp.accumulate(terms))

    @cached_property
    def _beyond_table(self) -> BSpline:
        """The same against log k, by the Euler-Maclaurin formula."""

        def log_term(k: Array) -> Array:
            return self._shock(k).log_cumulative_hazard

        x = np.arange(math.log(_TABULATED), _LOG_MOST_SHOCKS, 0.02)
        k = np.exp(x)
        start = _TABULATED + 0.5
        log_integrals = log_integral_to(
            lambda u: log_term(start + u), k[1:] - _TABULATED, np.array([1.0])
        )
        total = np.append(self._table[-1], np.logaddexp(self._table[-1], log_integrals))
        slope = np.exp(log_term(k + 1) - total) - np.exp(log_term(k) - total)
        correction = (slope[0] * np.exp(total[0] - total) - slope) / 24
        return make_interp_spline(x, total + np.log1p(correction), k=7)

    def _log_level(self, k: Array) -> Array:
        """log(-log P(k)), for whole numbers k."""
        levels = self._table[np.minimum(k, _TABULATED).astype(int)]
        if (beyond := k > _TABULATED).any():
            x = np.log(k[beyond])
            inside = np.minimum(x, _LOG_MOST_SHOCKS - 1)
            spline = self._beyond_table
            levels[beyond] = spline(inside) + (x - inside) * spline(_LOG_MOST_SHOCKS - 1, 1)
        return levels

    def _after(self, k: Array) -> State:
        """sf is P(k), and the hazard is the chance that the next shock is fatal."""
        return State.from_cumulative_hazard(self._log_level(k), self._next_shock(k).logcdf)

    def _state(self, t: Array) -> State:
        return self._memoryless._state(t) if self._memoryless else self._remembered(t)

    @cached_property
    def _remembered(self) -> Tabulated:
        # Not at the landmarks: if damage is slow, the last of those costs more than all the rest.
        return Tabulated(self._direct_state, _EXPECTED_AT_KNOTS / self.rate, self._kink_times())

    def _direct_state(self, t: Array) -> State:
        expected = np.clip(self.rate * t, 1e-305, 1e305)
        return State.join([self._mix(expected[part]) for part in blocks(len(t), 1024)])

    def _mix(self, expected: Array) -> State:
        def log_survival(k: Array) -> Array:
            return -np.exp(self._log_level(k))

        def log_failure(k: Array) -> Array:
            return State.from_cumulative_hazard(self._log_level(k), k).logcdf

        k, log_weight = _window(expected, log_survival, lambda k: self._next_shock(k).logsf)
        after = self._after(k)
        terms = log_weight + after.logsf
        log_tail = logsumexp(terms)
        terms -= terms.max(axis=0)
        loghazard = logsumexp(terms + after.loghazard) - logsumexp(terms)
        is_sf = log_tail < LOG_HALF
        if not is_sf.all():
            k, log_weight = _window(expected[~is_sf], log_failure, _wide_slope(log_failure))
            after = self._after(k)
            loghazard[~is_sf] = logsumexp(log_weight + after.logpdf) - log_tail[~is_sf]
            log_tail[~is_sf] = logsumexp(log_weight + after.logcdf)
        return State.from_tail(log_tail, is_sf, loghazard + math.log(self.rate))

    def _fatal_shock(self, level: Array) -> Array:
        """The first shock at which -log P(k) reaches ``level``."""
        k = np.searchsorted(self._table, np.log(level)).astype(float)
        if (beyond := k > _TABULATED).any():
            target = np.log(level[beyond])
            low, high = np.full_like(target, math.log(_TABULATED)), np.full_like(target, 700)
            x = bisect(lambda x: self._log_level(np.ceil(np.exp(x))) >= target, low, high, 60)
            k[beyond] = np.round(np.exp(x)) + 1
        return np.maximum(k, 1)

    def _landmarks(self) -> Array:
        if self._memoryless:
            return self._memoryless._knots
        fatal = self._fatal_shock(LANDMARK_LEVELS)
        return np.concatenate([fatal, [1e-6, 1e-2, fatal[-1] + 40]]) / self.rate

    def _limit_at_zero(self) -> Onset:
        first, second = self._shock(np.array([1.0, 2.0])).logcdf
        if first > -np.inf:
            return Onset(1.0, math.log(self.rate) + first)
        return Onset(2.0, 2 * math.log(self.rate) + second - math.log(2))

    def _limit_at_infinity(self) -> Tail:
        # Damage that accumulates makes every shock fatal in the end, however slowly.
        return Tail.exactly(self._memoryless.rate if self._memoryless else self.rate)

    def _mean(self) -> float:
        return self._memoryless._mean() if self._memoryless else super()._mean()

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        if self._memoryless:
            return self._memoryless._sample(count, rng)
        return rng.gamma(self._fatal_shock(rng.standard_exponential(count))) / self.rate


def _wide_slope(log_factor: Curve) -> Callable[[Array], Array]:
    def slope(k: Array) -> Array:
        step = np.ceil(1e-4 * (k + 1))
        change = (log_factor(k + step) - log_factor(k)) / step
        return np.where(np.isnan(change), np.inf, change)

    return slope


def _window(expected: Array, log_factor: Curve, slope: Curve) -> tuple[Array, Array]:
    """Numbers of shocks and their log weights, for summing Poisson(k) factor(k).

    The window sits on the largest term. A wide one is sampled with a stride: the terms are then
    so smooth that a sample at 0.4 standard deviations sums them to double precision.
    """

    def is_past_peak(x: Array) -> Array:
        return np.log(expected) - x + slope(np.floor(np.expm1(x))) < 0

    highest = np.log(2 * expected + 1e5)
    # Enough halvings to come within a hundredth of a shock, or to run out of digits.
    steps = min(int(np.log2(highest.max()) + highest.max() / math.log(2)) + 8, 56)
    peak = np.floor(np.expm1(bisect(is_past_peak, np.zeros_like(expected), highest, steps)))
    step = np.ceil(np.sqrt(peak + 1) / 2)
    centre = np.maximum(peak, step)
    bend = log_factor(centre - step) - 2 * log_factor(centre) + log_factor(centre + step)
    curvature = 1 / (peak + 1) + np.where(np.isfinite(bend), np.abs(bend), 0) / step**2
    stride = np.maximum(np.floor(0.4 / np.sqrt(curvature)), 1)
    k = peak + stride * _WINDOW[:, None]
    log_weight = np.where(k >= 0, log_poisson(k, expected) + np.log(stride), -np.inf)
    if (sharp := peak > _NO_SCATTER).any():
        only = np.where(np.abs(peak / expected - 1) < 1e-12, expected, peak)[sharp]
        k[:, sharp] = only
        log_weight[:, sharp] = -poisson_deviance(only, expected[sharp]) - math.log(len(_WINDOW))
    return np.maximum(k, 0), log_weight
