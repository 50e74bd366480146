"""Common-cause shocks that fail each unit of a group with a probability that can grow."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, get_args, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from cofail.drawing.axes import plot_by_count
from cofail.models.common_cause import MAX_GROUP_UNITS, MultinomialFailureRate
from cofail.models.sampling import Seed, Size, draw
from cofail.numerics import checks
from cofail.numerics.arrays import Array, FloatOrArray, quiet
from cofail.numerics.counting import at_least_identical
from cofail.numerics.logspace import State, log1mexp

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DamageModel = Literal["1-1", "1-2", "1-3", "2-1", "2-2", "2-3"]
ShockCurve = Literal["failure_probability", "unavailability", "cumulative_hazard"]
SHOCK_MODELS: tuple[DamageModel, ...] = get_args(DamageModel)
MAX_SHOCKS = 10_000_000
_PLOTTED = {
    "failure_probability": "Failure probability g(k)",
    "unavailability": "Unavailability",
    "cumulative_hazard": "Cumulative hazard",
}


class ShockModel(ABC):
    """Each of ``units`` units fails at shock k independently, with probability g(k)."""

    units: int

    @abstractmethod
    def _log_chances(self, k: Array) -> tuple[Array, Array]:
        """log g(k) and log(1 - g(k))."""

    @property
    @abstractmethod
    def is_constant(self) -> bool:
        """Whether g is the same at every shock."""

    @overload
    def failure_probability(self, k: float) -> float: ...
    @overload
    def failure_probability(self, k: ArrayLike) -> Array: ...
    @quiet
    def failure_probability(self, k: ArrayLike) -> FloatOrArray:
        """g(k): the probability that shock ``k``, counted from 1, fails a given unit."""
        return np.exp(self._log_chances(_shock_numbers(k))[0])[()]

    def mean_failure_probability(self, shocks: int) -> float:
        """The mean of g over the first ``shocks`` shocks: what a constant model would estimate."""
        return float(self.failure_probability(_first(shocks)).mean())

    @overload
    def unavailability(self, k: float, needed: int = 1) -> float: ...
    @overload
    def unavailability(self, k: ArrayLike, needed: int = 1) -> Array: ...
    @quiet
    def unavailability(self, k: ArrayLike, needed: int = 1) -> FloatOrArray:
        """The exact probability that shock ``k`` leaves fewer than ``needed`` units working."""
        numbers = _shock_numbers(k)
        return np.exp(self._system(numbers.ravel(), needed).logcdf).reshape(numbers.shape)[()]

    @overload
    def cumulative_hazard(self, shocks: float, needed: int = 1) -> float: ...
    @overload
    def cumulative_hazard(self, shocks: ArrayLike, needed: int = 1) -> Array: ...
    @quiet
    def cumulative_hazard(self, shocks: ArrayLike, needed: int = 1) -> FloatOrArray:
        """-log P(the group survives the first ``shocks`` shocks), if restored after each."""
        numbers = _shock_numbers(shocks, "shocks", lowest=0)
        per_shock = -self._system(_first(int(numbers.max(initial=1))), needed).logsf
        return np.append(0.0, np.cumsum(per_shock))[numbers.astype(int)][()]

    @overload
    def pmf(self, failures: float, k: float = 1) -> float: ...
    @overload
    def pmf(self, failures: ArrayLike, k: ArrayLike = 1) -> Array: ...
    @quiet
    def pmf(self, failures: ArrayLike, k: ArrayLike = 1) -> FloatOrArray:
        """The probability that shock ``k`` fails exactly ``failures`` units."""
        x = checks.floats("failures", failures)
        possible = (x >= 0) & (x <= self.units) & (x == np.floor(x))
        log_g, log_rest = self._log_chances(_shock_numbers(checks.aligned(k, like=failures)))
        logs = log_choose(self.units, x) + binomial_kernel(x, self.units - x, log_g, log_rest)
        return np.where(possible, np.exp(logs), np.where(np.isnan(x), np.nan, 0.0))[()]

    def group(self, k: int, shock: float = 1.0, independent: float = 0.0) -> MultinomialFailureRate:
        """The units at shock ``k``, which is present with probability ``shock``.

        Each unit also fails by itself with probability ``independent``.
        """
        checks.whole("the number of units in a group", self.units, 2, MAX_GROUP_UNITS)
        fractions = self.pmf(np.arange(self.units + 1), checks.whole("k", k, 1, 10**15))
        return MultinomialFailureRate(
            shock=shock, fractions=fractions.tolist(), independent=independent
        )

    def simulate(self, shocks: int, size: Size = None, random_state: Seed = None) -> Array:
        """Random numbers of failed units; the last axis runs over the ``shocks`` shocks."""
        g = self.failure_probability(_first(shocks))

        def sample(count: int, rng: np.random.Generator) -> Array:
            # Shock by shock, so that NumPy sets up each binomial law once.
            return rng.binomial(self.units, g[:, None], (len(g), count)).T

        return np.ascontiguousarray(draw(sample, size, random_state))

    def plot(
        self,
        what: ShockCurve = "failure_probability",
        k: ArrayLike | None = None,
        ax: Axes | None = None,
        *,
        needed: int = 1,
        **style: Any,
    ) -> Axes:
        """Draw ``failure_probability``, ``unavailability`` or ``cumulative_hazard`` by shock.

        ``k`` lists the shock numbers. By default they are the first 100, or as few as 10 if g
        passes 0.99 sooner. ``needed`` is how many units must work, which has no bearing on g. The
        line goes on ``ax``, or on the current axes, and these are returned. ``style`` is that of a
        Matplotlib line, and a ``label`` goes in the legend.

        >>> from matplotlib.figure import Figure
        >>> shocks = CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
        >>> ax = shocks.plot("unavailability", range(1, 51), Figure().subplots(), needed=2)
        >>> ax.get_xlabel(), ax.get_ylabel()
        ('Shock number k', 'Unavailability')
        """
        if not isinstance(what, str) and ax is None and hasattr(what, "plot"):
            what, ax = "failure_probability", what  # as a fit's plot is called
        checks.one_of("what", what, _PLOTTED)
        checks.whole("needed", needed, 1, self.units)
        if k is None:
            rising = int(np.sum(self.failure_probability(_first(99)) < 0.99))
            k = _first(max(rising + 1, 10))
        numbers = _shock_numbers(k).ravel()
        options = {} if what == "failure_probability" else {"needed": needed}
        values = getattr(self, what)(numbers, **options)
        return plot_by_count(ax, numbers, values, ("Shock number k", _PLOTTED[what]), style)

    def _system(self, k: Array, needed: int) -> State:
        """sf and cdf are the chances that the group survives shock k, and that it does not."""
        log_g, log_rest = self._log_chances(k)
        needed = checks.whole("needed", needed, 1, self.units)
        return at_least_identical(needed, self.units, State(log_rest, log_g, np.zeros_like(log_g)))


@dataclass(frozen=True, kw_only=True)
class BinomialFailureRate(ShockModel):
    """Vesely's model: every shock fails each unit with the same probability ``p``."""

    p: float
    units: int

    def __post_init__(self) -> None:
        checks.store(
            self, p=checks.probability("p", self.p), units=checks.whole("units", self.units)
        )

    @property
    def is_constant(self) -> bool:
        return True

    def _log_chances(self, k: Array) -> tuple[Array, Array]:
        return np.full(k.shape, np.log(self.p)), np.full(k.shape, np.log1p(-self.p))


@dataclass(frozen=True, init=False)
class CumulativeShock(ShockModel):
    """Damage accumulates: g(1) = ``p``, and g rises towards 1 at a pace set by ``alpha``.

    In ``model="i-j"``, type i = 1 is g = p^u and type 2 is g = 1 - (1 - p) u. Function j = 1 is
    u = k^-alpha, 2 is u = exp(-alpha (k - 1)) and 3 is u = 1 / (1 + alpha log k).
    A ``p`` too small for a double, as a type 1 fit can give, is passed as ``log_p`` instead.

    >>> shocks = CumulativeShock(model="1-1", p=0.01, alpha=0.5, units=4)
    >>> print(f"{shocks.failure_probability(4):.3f} {shocks.unavailability(4):.4f}")
    0.100 0.0001
    """

    model: DamageModel
    p: float
    alpha: float
    units: int
    log_p: float = field(repr=False)

    @quiet
    def __init__(
        self,
        *,
        model: DamageModel,
        p: float | None = None,
        alpha: float,
        units: int,
        log_p: float | None = None,
    ) -> None:
        if log_p is None:
            p = checks.probability("p", p)
            log_p = float(np.log(p))
        elif not checks.real("log_p", log_p) <= 0:
            raise ValueError(f"log_p must be 0 or less, got {log_p}")
        elif p is None:
            p = float(np.exp(log_p))
        elif not np.isclose(p, np.exp(log_p), rtol=1e-12, atol=0):
            raise ValueError(f"give p or log_p, not both; got p={p} and log_p={log_p}")
        checks.store(
            self,
            model=checks.one_of("model", model, SHOCK_MODELS),
            p=p,
            alpha=checks.non_negative("alpha", alpha),
            units=checks.whole("units", units),
            log_p=log_p,
        )

    @property
    def is_constant(self) -> bool:
        return (
            self.alpha == 0 or self.log_p == 0 or (self.log_p == -np.inf and self.model[0] == "1")
        )

    def _log_chances(self, k: Array) -> tuple[Array, Array]:
        growth = self.alpha * shock_clock(self.model, k)
        log_u = -np.log1p(growth) if self.model[2] == "3" else -growth
        if self.model[0] == "1":
            unit = State.from_cumulative_hazard(np.log(-self.log_p) + log_u, log_u)
            return unit.logsf, unit.logcdf
        log_rest = log1mexp(np.array(self.log_p)) + log_u
        return log1mexp(log_rest), log_rest


def shock_clock(model: str, k: Array) -> Array:
    """What ``alpha`` multiplies in the model's generating function."""
    return k - 1.0 if model[2] == "2" else np.log(k)


def log_choose(n: Any, x: Any) -> Array:
    return gammaln(n + 1) - gammaln(x + 1) - gammaln(n - x + 1)


def binomial_kernel(failed: Array, spared: Array, log_g: Array, log_rest: Array) -> Array:
    """failed log g + spared log(1 - g), where 0 log 0 is 0."""
    return np.where(failed > 0, failed * log_g, 0.0) + np.where(spared > 0, spared * log_rest, 0.0)


def _first(shocks: int) -> Array:
    return np.arange(1.0, checks.whole("shocks", shocks, 1, MAX_SHOCKS) + 1)


def _shock_numbers(k: ArrayLike, name: str = "k", lowest: int = 1) -> Array:
    numbers = checks.floats(name, k)
    valid = (numbers >= lowest) & (numbers < np.inf) & (numbers == np.floor(numbers))
    checks.every(name, numbers, valid, f"a whole number of shocks, {lowest} or more")
    return numbers
