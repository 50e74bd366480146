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

from cofail.blocks.unavailable import OnDemand
from cofail.drawing.axes import plot_by_count
from cofail.models.part_groups import MOST_UNITS_BY_SUBSET, CountGroup, EventGroup, subset_events
from cofail.models.parts import Member, PartGroup, member_names
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_GROUP_UNITS = 64
# Published shares are rounded, and so add up to 1 only this closely.
_ROUNDING = 1e-3


class CommonCauseGroup(ABC):
    """The base of the static common-cause models: like units that can fail together.

    A common cause fails several redundant units at once. These models describe one demand on the
    group, so they deal in probabilities and have no time. The units are exchangeable, which means
    that any set of them is as likely to fail as any other of the same size.

    Every group has `failure_probability` for the group as a whole, `failed_units_pmf` and `plot`
    for the number of failed units, and `parts` to put the units in a larger system.

    Attributes
    ----------
    units : int
        The number of units in the group, from 2 to 64.

    See Also
    --------
    BetaFactor : A failure takes one unit or all of them.
    MultipleGreekLetter : A failure spreads from unit to unit.
    AlphaFactor : The shares of the events that fail 1, 2, ... units.
    MultinomialFailureRate : A shock fails a random number of units.
    common_cause_parts : Common causes among units that fail in time.

    Examples
    --------
    >>> import cofail as cf
    >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
    >>> print(isinstance(valves, cf.CommonCauseGroup), f"{valves.failure_probability(2):.3e}")
    True 1.024e-04
    """

    units: int

    @abstractmethod
    def failed_units_pmf(self) -> Array:
        """The exact probability of each number of failed units on a demand.

        Returns
        -------
        ndarray
            The probabilities that 0, 1, ..., ``units`` units are failed. They add up to 1.

        Examples
        --------
        >>> import cofail as cf
        >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
        >>> print(*(f"{chance:.3g}" for chance in valves.failed_units_pmf()))
        0.997 0.00269 2.43e-06 0.0001
        """

    def failure_probability(self, needed: int = 1) -> float:
        """The exact probability that too few units work on a demand.

        Parameters
        ----------
        needed : int, default 1
            How many of the units must work for the group to work.

        Returns
        -------
        float
            The probability that fewer than ``needed`` units work.

        Examples
        --------
        >>> import cofail as cf
        >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
        >>> print(f"{valves.failure_probability():.3e} {valves.failure_probability(needed=2):.3e}")
        1.000e-04 1.024e-04
        """
        return trains_failure_probability([self], needed)

    def parts(self, *names: str) -> tuple[Member, ...]:
        """The units as named parts that fail on demand, and can stand anywhere in a structure.

        Parameters
        ----------
        *names : str
            A different name for each unit.

        Returns
        -------
        tuple of Member
            The parts, in the order of the names. They have no lifetime, so use `unavailability` for
            a system that holds them.

        Examples
        --------
        Each valve has an actuator of its own, and one of the three lines is enough.

        >>> import cofail as cf
        >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
        >>> actuator = cf.OnDemand(probability=0.02)
        >>> lines = [cf.Series(valve, actuator) for valve in valves.parts("A", "B", "C")]
        >>> print(f"{cf.unavailability(cf.Parallel(*lines), 0):.3e}")
        1.091e-04
        """
        return self._group(member_names(names, self.units)).members

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw `failed_units_pmf` against the number of failed units, with Matplotlib.

        The failures of many units are rare, so ``ax.set_yscale("log")`` often helps.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is the current axes.
        **style : Any
            Properties of a Matplotlib line, such as ``color``. A ``label`` goes in the legend.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import cofail as cf
        >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
        >>> from matplotlib.figure import Figure
        >>> valves.plot(Figure().subplots()).get_xlabel()
        'Units failed'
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
        """The probability of the basic event that fails one given set of 1, 2, ... units.

        Every set of units has an independent basic event that fails just that set. These are the
        values to enter in a fault tree.

        Returns
        -------
        ndarray
            Q₁, ..., Qₘ for a group of m units, where Qⱼ belongs to one given set of j units.

        Examples
        --------
        >>> import cofail as cf
        >>> valves = cf.BetaFactor(total=1e-3, beta=0.1, units=3)
        >>> valves.basic_event_probabilities().round(6)
        array([0.0009, 0.    , 0.0001])
        """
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
    """The beta-factor model, in which a failure takes either one unit or all of them.

    The share ``beta`` of a unit's failure probability comes from an event that fails all the units
    at once. So on a demand each unit fails alone with the probability (1 - beta) × total, and all
    fail together with the probability beta × total. These events are independent.

    Parameters
    ----------
    total : float
        The probability that one given unit fails on a demand, from all causes together.
    beta : float
        The share of ``total`` that is common to all the units, from 0 to 1.
    units : int
        The number of units, from 2 to 64.

    See Also
    --------
    CommonCauseGroup : The methods that every group has.
    common_cause_parts : The same split for units that fail in time.

    Examples
    --------
    Two independent valves would both fail once in a million demands. The common cause makes it a
    hundred times as likely.

    >>> import cofail as cf
    >>> print(f"{cf.BetaFactor(total=1e-3, beta=0.1, units=2).failure_probability():.6e}")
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
    """The multiple Greek letter (MGL) model, in which a failure can reach any number of units.

    β is the chance that the cause of a unit's failure reaches at least one unit more, γ is the
    chance that it then reaches a third, δ a fourth, and so on. Every set of units has an
    independent basic event that fails just that set. With m units, and ρ₁ = 1, ρ₂ = β, ρ₃ = γ, ...,
    ρₘ₊₁ = 0, the event of one given set of j units has the probability

        Qⱼ = total × ρ₁ ... ρⱼ (1 - ρⱼ₊₁) / C(m - 1, j - 1)

    Parameters
    ----------
    total : float
        The probability that one given unit fails on a demand, from all causes together.
    factors : sequence of float
        β, γ, δ, ..., each from 0 to 1. The group has one unit more than there are factors, and up
        to 64.

    See Also
    --------
    CommonCauseGroup : The methods that every group has.

    Examples
    --------
    >>> import cofail as cf
    >>> pumps = cf.MultipleGreekLetter(total=1e-3, factors=[0.1, 0.3])
    >>> print(pumps.units, f"{pumps.failure_probability(needed=2):.3e}")
    3 1.374e-04
    """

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
    """The alpha-factor model, given by the shares of failure events of each size.

    αⱼ is the share of failure events that involve exactly j units. Every set of units has an
    independent basic event that fails just that set. With m units, the event of one given set of j
    units has the probability

        not staggered: Qⱼ = total × j αⱼ / (α₁ + 2 α₂ + ... + m αₘ) / C(m - 1, j - 1)

        staggered:     Qⱼ = total × αⱼ / C(m - 1, j - 1)

    Parameters
    ----------
    total : float
        The probability that one given unit fails on a demand, from all causes together.
    factors : sequence of float
        α₁, α₂, ..., with one for each of 2 to 64 units. They must add up to 1. Rounded factors that
        add up to within 0.001 of 1 are normalised.
    staggered : bool, default False
        Whether the units are tested in turn, and not all at once. The factors count as shares of a
        unit's failures under staggered testing, and of the group's events otherwise.

    See Also
    --------
    CommonCauseGroup : The methods that every group has.

    Examples
    --------
    >>> import cofail as cf
    >>> for staggered in (False, True):
    ...     pumps = cf.AlphaFactor(total=1e-3, factors=[0.95, 0.04, 0.01], staggered=staggered)
    ...     print(f"{pumps.failure_probability():.2e}")
    2.84e-05
    1.01e-05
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
    """A group in which a shock, if it is present, fails a random number of units.

    On a demand a shock is present with the probability ``shock``, and then fails exactly x units
    with the probability ``fractions[x]``. Any set of x units is as likely as any other. Each unit
    also fails by itself, independently of the shock and of the other units.

    Parameters
    ----------
    shock : float
        The probability that a shock is present on a demand.
    fractions : sequence of float
        The probabilities that a shock fails 0, 1, 2, ... units, so there is one more than the 2 to
        64 units. They must add up to within 0.001 of 1, and are then normalised.
    independent : float, default 0.0
        The probability that a given unit fails by itself on a demand.

    See Also
    --------
    CommonCauseGroup : The methods that every group has.
    ShockModel.group : Make such a group from a shock model.

    Examples
    --------
    >>> import cofail as cf
    >>> fractions = [0.5, 0.3, 0.15, 0.05]
    >>> relays = cf.MultinomialFailureRate(shock=0.01, fractions=fractions, independent=1e-3)
    >>> print(relays.units, f"{relays.failure_probability():.3e}")
    3 5.015e-04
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
    """The probability that too few of several redundant trains work on a demand.

    A train is a chain of units in series, with one unit from each group, such as a pump and a
    valve. A common cause acts across the trains within each group, and the groups are independent
    of each other. The result is exact.

    Parameters
    ----------
    groups : sequence of CommonCauseGroup
        One group for each kind of unit. Each has as many units as there are trains.
    needed : int, default 1
        How many of the trains must work.

    Returns
    -------
    float
        The probability that fewer than ``needed`` trains work.

    Raises
    ------
    ValueError
        If the groups differ in size, or ``needed`` is not from 1 to that size.

    See Also
    --------
    CommonCauseGroup.parts : Put the units of a group in any other structure.

    Examples
    --------
    >>> import cofail as cf
    >>> pumps = cf.MultipleGreekLetter(total=3e-3, factors=[0.1, 0.3])
    >>> valves = cf.BetaFactor(total=1e-3, beta=0.05, units=3)
    >>> print(f"{cf.trains_failure_probability([pumps, valves], needed=2):.3e}")
    4.947e-04
    """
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
