"""Static common-cause models: failure probabilities of a group of like units on one demand."""

from __future__ import annotations

import decimal
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from cofail.drawing.axes import plot_by_count
from cofail.models.part_groups import MOST_UNITS_BY_SUBSET, CountGroup, EventGroup, subset_events
from cofail.models.parts import Member, PartGroup, member_names
from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_GROUP_UNITS = 64
# Published shares are rounded, and so add up to 1 only this closely.
_ROUNDING = 1e-3


class CommonCauseGroup(ABC):
    """Exchangeable units that can fail together."""

    units: int

    @abstractmethod
    def failed_units_pmf(self) -> Array:
        """The exact probabilities that 0, 1, ..., ``units`` units are failed."""

    def failure_probability(self, needed: int = 1) -> float:
        """The exact probability that fewer than ``needed`` units work."""
        return trains_failure_probability([self], needed)

    def parts(self, *names: str) -> tuple[Member, ...]:
        """The units as named parts that fail on demand, and can stand anywhere in a structure."""
        return self._group(member_names(names, self.units)).members

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw `failed_units_pmf` on ``ax``, or on the current axes, and return them.

        ``style`` is that of a Matplotlib line, and a ``label`` goes in the legend. The failures of
        many units are rare, so ``ax.set_yscale("log")`` often helps.
        """
        failed = np.arange(self.units + 1)
        return plot_by_count(
            ax, failed, self.failed_units_pmf(), ("Units failed", "Probability"), style
        )

    def _group(self, names: tuple[str, ...]) -> PartGroup:
        return CountGroup(names, self)


class BasicEventGroup(CommonCauseGroup):
    """Every subset of the units has an independent basic event that fails just that subset."""

    total: float

    @abstractmethod
    def _shares(self) -> Array:
        """The shares of a unit's ``total`` that come from events of 1, 2, ... units."""

    def basic_event_probabilities(self) -> Array:
        """Q_1, ..., Q_m: the probability of the event that fails one given set of j units."""
        sets_with_a_unit = [float(math.comb(self.units - 1, j)) for j in range(self.units)]
        return self.total * self._shares() / sets_with_a_unit

    def _group(self, names: tuple[str, ...]) -> PartGroup:
        chances = self.basic_event_probabilities()
        if self.units > MOST_UNITS_BY_SUBSET and chances[1:-1].any():
            return super()._group(names)
        events = subset_events(chances.tolist(), lambda chance, _: OnDemand(probability=chance))
        return EventGroup(names, self, events, OnDemand(probability=self.total))

    def failed_units_pmf(self) -> Array:
        return self._pmf.copy()

    @cached_property
    def _pmf(self) -> Array:
        m = self.units
        # Inclusion-exclusion cancels heavily, so carry more digits than a double has range.
        with decimal.localcontext(prec=400):
            misses = [1 - decimal.Decimal(q) for q in self.basic_event_probabilities().tolist()]
            # P(no event reaches outside a given set of this size).
            within = [
                math.prod(
                    miss**outside
                    for j, miss in enumerate(misses, start=1)
                    if (outside := math.comb(m, j) - math.comb(size, j))
                )
                for size in range(m + 1)
            ]
            exactly = [
                sum((-1) ** (x - s) * math.comb(x, s) * within[s] for s in range(x + 1))
                for x in range(m + 1)
            ]
            return np.array([abs(float(math.comb(m, x) * p)) for x, p in enumerate(exactly)])


@dataclass(frozen=True, kw_only=True)
class BetaFactor(BasicEventGroup):
    """The share ``beta`` of a unit's ``total`` failure probability fails all units at once.

    >>> print(f"{BetaFactor(total=1e-3, beta=0.1, units=2).failure_probability():.6e}")
    1.008099e-04
    """

    total: float
    beta: float
    units: int

    def __post_init__(self) -> None:
        checks.probability("total", self.total)
        checks.probability("beta", self.beta)
        checks.store(self, units=checks.whole("units", self.units, 2, MAX_GROUP_UNITS))

    @property
    def _dependence(self) -> str:
        return f"a common cause fails all at once in {100 * self.beta:g}% of each one's failures"

    def _shares(self) -> Array:
        return np.array([1 - self.beta, *[0.0] * (self.units - 2), self.beta])


@dataclass(frozen=True, kw_only=True)
class MultipleGreekLetter(BasicEventGroup):
    """``factors`` are β, γ, δ, ...: each the chance that a failure reaches one unit more."""

    total: float
    factors: Numbers

    def __post_init__(self) -> None:
        checks.probability("total", self.total)
        factors = _probabilities("factors", self.factors, extra_units=1)
        checks.store(self, factors=factors, units=len(factors) + 1)

    def _shares(self) -> Array:
        return np.cumprod([1.0, *self.factors]) * (1 - np.array([*self.factors, 0.0]))


@dataclass(frozen=True, kw_only=True)
class AlphaFactor(BasicEventGroup):
    """``factors`` are the shares of failure events that involve 1, 2, ... units.

    They count as shares of a unit's failures under ``staggered`` testing, and of the group's
    events otherwise. Rounded factors that add up to within 0.001 of 1 are normalised.
    """

    total: float
    factors: Numbers
    staggered: bool = False

    def __post_init__(self) -> None:
        checks.probability("total", self.total)
        checks.one_of("staggered", self.staggered, (False, True))
        factors = _distribution("factors", self.factors, extra_units=0)
        checks.store(self, factors=factors, units=len(factors))

    def _shares(self) -> Array:
        weights = np.array(self.factors) * (1 if self.staggered else np.arange(1, self.units + 1))
        return weights / weights.sum()


@dataclass(frozen=True, kw_only=True)
class MultinomialFailureRate(CommonCauseGroup):
    """A shock, present with probability ``shock``, fails x units with probability ``fractions[x]``.

    Each unit also fails by itself with probability ``independent``.
    """

    shock: float
    fractions: Numbers
    independent: float = 0.0

    def __post_init__(self) -> None:
        checks.probability("shock", self.shock)
        checks.probability("independent", self.independent)
        fractions = _distribution("fractions", self.fractions, extra_units=-1)
        checks.store(self, fractions=fractions, units=len(fractions) - 1)

    def failed_units_pmf(self) -> Array:
        shocked = self.shock * np.array(self.fractions)
        shocked[0] += 1 - self.shock
        m, q = self.units, self.independent
        alone = np.array([math.comb(m, x) * q**x * (1 - q) ** (m - x) for x in range(m + 1)])
        return _union(shocked, alone)


def trains_failure_probability(groups: Sequence[CommonCauseGroup], needed: int = 1) -> float:
    """P(fewer than ``needed`` trains work), if a train has one unit of each group in series."""
    members = checks.sequence("groups", groups)
    if not members or not all(isinstance(group, CommonCauseGroup) for group in members):
        raise TypeError(f"groups must be a list of common-cause groups, got {groups!r}")
    sizes = [group.units for group in members]
    if len(set(sizes)) > 1:
        raise ValueError(f"groups must all have one unit for each train, got sizes {sizes}")
    needed = checks.whole("needed", needed, 1, sizes[0])
    failed_trains = reduce(_union, (group.failed_units_pmf() for group in members))
    return min(float(failed_trains[-needed:].sum()), 1.0)


def _union(first: Array, second: Array) -> Array:
    """The law of the size of the union of two independent, exchangeable random subsets."""
    m = len(first) - 1
    union = np.zeros(m + 1)
    for a, b in np.ndindex(m + 1, m + 1):
        for added in range(max(b - a, 0), min(b, m - a) + 1):
            ways = math.comb(m - a, added) * math.comb(a, b - added) / math.comb(m, b)
            union[a + added] += first[a] * second[b] * ways
    return union


def _probabilities(name: str, values: Numbers, extra_units: int) -> tuple[float, ...]:
    listed = checks.in_label_order(name, values, first=1 + extra_units)
    checks.whole(
        f"the length of {name}", len(listed), 2 - extra_units, MAX_GROUP_UNITS - extra_units
    )
    return tuple(checks.probability(f"{name}[{i}]", value) for i, value in enumerate(listed))


def _distribution(name: str, values: Numbers, extra_units: int) -> tuple[float, ...]:
    shares = _probabilities(name, values, extra_units)
    if abs(sum(shares) - 1) > _ROUNDING * (1 + 1e-9):
        raise ValueError(f"{name} must add up to 1, within {_ROUNDING:g}, got {sum(shares):.8g}")
    total = math.fsum(shares)
    return shares if abs(total - 1) < 1e-15 else tuple(share / total for share in shares)
