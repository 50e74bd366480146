"""Series, parallel and k-out-of-n structures."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from cofail.blocks.composite import shared_landmarks
from cofail.blocks.element import Apart, Counterpart, Steps, all_apart, terms_of
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike, as_block
from cofail.blocks.sharing import gather
from cofail.drawing.outline import Inner, Node
from cofail.models.structure_bases import Structure
from cofail.numerics import checks, counting
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.graphs import post_order
from cofail.numerics.limits import Onset, Tail, combine_tails, onset_of_failures, sum_of_least
from cofail.numerics.logspace import State
from cofail.numerics.tabulated import Tabulated

_T = TypeVar("_T")
_MOST_VALUES_AT_ONCE = 500_000
# Up to here the binomial sum can be taken directly, with no term leaving the range of a double.
_DIRECT_SUM_UNITS = 128
# With more distinct blocks than this, a structure remembers its values in a table.
_MOST_BLOCKS_UNTABULATED = 100
_FEWEST_TIMES_AT_ONCE = 512


@dataclass(frozen=True, init=False, repr=False)
class KOutOfN(Structure):
    """A system that works while at least ``k`` of its units work.

    Give either ``n`` copies of one ``unit``, or a list of ``units``. All of them run from time 0.
    They are independent, but for any `Part` that they share. For n like units that each have the
    reliability R at a time,

        sf = sum over j from k to n of C(n, j) R^j (1 - R)^(n - j)

    A unit can be any block: a lifetime, a continuous SciPy distribution, another structure, the
    result of `read_system`, or a block that has only an unavailability, such as `Tested`. A system
    that holds one of the last kind has no lifetime. Its ``sf`` and ``mean`` raise a TypeError, and
    `unavailability` is the function to use.

    Parameters
    ----------
    k : int
        How many of the units must work, from 1 to their number.
    n : int, optional
        The number of copies of ``unit``, up to 100,000. It is not needed with ``units``.
    unit : block, optional
        The block of which there are ``n`` copies.
    units : sequence of blocks, optional
        The units, which may differ. They must all use the same unit of time.

    Attributes
    ----------
    units : tuple
        All n blocks, however they were given.

    Raises
    ------
    TypeError
        Unless either ``n`` and ``unit``, or ``units``, are given.
    ValueError
        If ``k`` is out of range, or if two different parts have the same name.

    See Also
    --------
    Series : Every unit must work.
    Parallel : One unit is enough.
    LoadSharing : The survivors take over the load of the failed units.
    Standby : The spares wait until they are needed.

    Examples
    --------
    Two of three pumps must run for 2,000 hours. In the second system one of them is of a poorer
    make.

    >>> import cofail as cf
    >>> pump, poorer = cf.Weibull(shape=1.5, scale=10_000), cf.Exponential(rate=2e-4)
    >>> print(f"{cf.KOutOfN(k=2, n=3, unit=pump).sf(2000):.4f}")
    0.9793
    >>> print(f"{cf.KOutOfN(k=2, units=[pump, pump, poorer]).sf(2000):.4f}")
    0.9411
    """

    k: int
    units: tuple[Lifetime, ...]

    def __init__(
        self,
        *,
        k: int,
        n: int | None = None,
        unit: BlockLike | None = None,
        units: Sequence[BlockLike] | None = None,
    ) -> None:
        if (unit is None) == (units is None) or (units is None and n is None):
            raise TypeError("give either n and unit, or units")
        if units is None:
            members = (as_block(unit, "unit"),) * checks.whole("n", n)
        else:
            listed = enumerate(checks.sequence("units", units))
            members = tuple(as_block(block, f"units[{i}]") for i, block in listed)
            checks.whole("the number of units", len(members))
            if n not in (None, len(members)):
                raise ValueError(f"n must equal the {len(members)} units listed, got {n}")
        checks.store(self, k=checks.whole("k", k, 1, len(members)), units=members)
        # At once, so that a clash of names is refused here, and deep nesting needs no recursion.
        checks.store(self, _contents=gather(members))

    def _outline(self, inner: Inner) -> Node:
        are_copies = all(unit is self.units[0] for unit in self.units)
        listed = self.units[:1] if are_copies else self.units
        return Node(parts=tuple(map(inner, listed)), k=self.k, n=self.n)

    def _logic(self, logic: Any) -> Steps:
        # For its probability alone, its own rules are quicker than a diagram.
        if logic.purpose == "probability" and not (self._contents.names or self._is_linked):
            return (yield from super()._logic(logic))
        return logic.formula.at_least(self.n - self.k + 1, (yield from terms_of(self.units)))

    def _independent(self, apart: Apart) -> Counterpart:
        units = all_apart(self.units, apart)
        return self._with_units(units) if units else self, ""

    def _with_units(self, units: list[Any]) -> KOutOfN:
        return KOutOfN(k=self.k, units=units)

    @property
    def n(self) -> int:
        """The number of units."""
        return len(self.units)

    @cached_property
    def unit(self) -> Lifetime | None:
        """The block of which all the units are copies, or None if they differ."""
        first = self.units[0]
        # Comparing nested structures by value would recurse, so those must be one object.
        by_value = not isinstance(first, KOutOfN)
        same = all(other is first or (by_value and other == first) for other in self.units)
        return first if same else None

    def __repr__(self) -> str:
        return self._fold(repr, lambda node, parts: node._describe(parts))

    def _describe(self, parts: list[str]) -> str:
        if self.unit is not None:
            return f"KOutOfN(k={self.k}, n={self.n}, unit={parts[0]})"
        return f"KOutOfN(k={self.k}, units=[{', '.join(parts)}])"

    @property
    def _distinct(self) -> tuple[Lifetime, ...]:
        return self.units if self.unit is None else (self.unit,)

    @cached_property
    def _bottom_up(self) -> list[Lifetime]:
        """Every distinct block, parts first."""
        top: Lifetime = self
        return post_order(top, lambda x: x._distinct[::-1] if isinstance(x, KOutOfN) else ())

    def _fold(
        self, leaf: Callable[[Lifetime], _T], combine: Callable[[KOutOfN, list[_T]], _T]
    ) -> _T:
        results: dict[int, _T] = {}
        for block in self._bottom_up:
            if isinstance(block, KOutOfN):
                results[id(block)] = combine(block, [results[id(p)] for p in block._distinct])
            else:
                results[id(block)] = leaf(block)
        return results[id(self)]

    def _state(self, t: Array) -> State:
        if self._is_linked:
            return self._solved._state(t)
        if len(self._bottom_up) > _MOST_BLOCKS_UNTABULATED and len(self._distinct) <= 2:
            # Copies of a large system, or one more block beside it, share that system's table.
            return self._combine(
                [p._own_state(t) if isinstance(p, KOutOfN) else p._state(t) for p in self._distinct]
            )
        return self._own_state(t)

    @cached_property
    def _own_state(self) -> Callable[[Array], State]:
        if len(self._bottom_up) > _MOST_BLOCKS_UNTABULATED:
            return Tabulated(self._direct_state, self._knots, self._kink_times())
        return self._direct_state

    def _direct_state(self, t: Array) -> State:
        size = max(_MOST_VALUES_AT_ONCE // len(self._bottom_up), _FEWEST_TIMES_AT_ONCE)
        return State.join([self._state_of_block(t[part]) for part in blocks(len(t), size)])

    def _state_of_block(self, t: Array) -> State:
        states = {id(x): x._state(t) for x in self._bottom_up if not isinstance(x, KOutOfN)}
        for alike in self._alike:
            # One call for all of them, end to end, since most of the cost is that of the call.
            places = zip(*(node._distinct for node in alike), strict=True)
            whole = alike[0]._combine([State.join([states[id(x)] for x in own]) for own in places])
            for node, *fields in zip(alike, *(x.reshape(-1, len(t)) for x in whole), strict=True):
                states[id(node)] = State(*fields)
        return states[id(self)]

    @cached_property
    def _alike(self) -> list[list[KOutOfN]]:
        """The structures within, grouped by their rule and their height, the lowest first."""
        heights: dict[int, int] = {}
        groups = defaultdict(list)
        for node in (x for x in self._bottom_up if isinstance(x, KOutOfN)):
            heights[id(node)] = 1 + max(heights.get(id(part), 0) for part in node._distinct)
            groups[heights[id(node)], node.k, node.n, len(node._distinct)].append(node)
        return [groups[key] for key in sorted(groups)]

    def _combine(self, parts: list[State]) -> State:
        if self.unit is not None:
            return counting.at_least_identical(self.k, self.n, parts[0])
        if self.k == self.n:
            return counting.all_of(State.stack(parts))
        if self.k == 1:
            return counting.any_of(State.stack(parts))
        return counting.at_least(self.k, State.stack(parts))

    def _sf(self, t: Array) -> Array:
        if self._is_linked:
            return self._solved._sf(t)
        if self.unit is None or isinstance(self.unit, KOutOfN) or self.n > _DIRECT_SUM_UNITS:
            return super()._sf(t)
        up = self.unit._sf(t)
        down, total, power = 1 - up, np.ones_like(t), np.ones_like(t)
        for failed in range(1, self.n - self.k + 1):
            power *= down
            total *= up
            total += float(math.comb(self.n, failed)) * power
        survival = np.exp(self.k * np.log(up) + np.log(total))
        # Near 1 the sum wobbles in its last digits, and so could rise with t or pass 1.
        return np.where(survival > 1 - 1e-13, 1.0, survival)

    def _landmarks(self) -> Array:
        return self._solved._hints if self._is_linked else shared_landmarks(self._parts())

    def _parts(self) -> Sequence[Lifetime]:
        if self._is_linked:
            return (self._solved,)
        return [block for block in self._bottom_up if not isinstance(block, KOutOfN)]

    @property
    def _copies(self) -> int:
        return self.n // len(self._distinct)

    def _of_survivors(self, table: Array) -> Array:
        return sum_of_least(table, self.k, self._copies)

    def _limit_at_zero(self) -> Onset:
        if self._is_linked:
            return self._solved._limit_at_zero()
        onset = self._fold(
            lambda leaf: leaf._limit_at_zero(),
            lambda node, parts: onset_of_failures(node.n - node.k + 1, parts, node._copies),
        )
        # A part whose own limit is unclear may be outweighed by the others.
        return super()._limit_at_zero() if math.isnan(onset.power) else onset

    def _limit_at_infinity(self) -> Tail:
        if self._is_linked:
            return self._solved._limit_at_infinity()
        return self._fold(
            lambda leaf: leaf._limit_at_infinity(),
            lambda node, parts: combine_tails(parts, node._of_survivors),
        )

    def _moment_limit(self) -> float:
        if self._is_linked:
            return self._solved._moment_limit()
        return self._fold(
            lambda leaf: leaf._moment_limit(),
            lambda node, parts: float(node._of_survivors(np.array(parts))),
        )

    def support(self) -> tuple[float, float]:
        if self._is_linked:
            return self._solved.support()

        def combine(node: KOutOfN, parts: list[Array]) -> Array:
            return parts[0] if len(parts) == 1 else np.sort(parts, axis=0)[node.n - node.k]

        start, end = self._fold(lambda leaf: np.array(leaf.support()), combine)
        return float(start), float(end)

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        if self._is_linked:
            return self._solved._sample(count, rng)
        times = np.empty(count)
        for part in blocks(count, 8 * _MOST_VALUES_AT_ONCE // self.n):
            times[part] = self._sample_block(part.stop - part.start, rng)
        return times

    def _sample_block(self, count: int, rng: np.random.Generator) -> Array:
        stack: list[tuple[KOutOfN, list[Array]]] = [(self, [])]
        while True:
            node, lives = stack[-1]
            if len(lives) == node.n:
                life = np.partition(lives, node.n - node.k, axis=0)[node.n - node.k]
                stack.pop()
                if not stack:
                    return life
                stack[-1][1].append(life)
            elif isinstance(part := node.units[len(lives)], KOutOfN):
                stack.append((part, []))
            else:
                lives.append(part._sample(count, rng))


class Series(KOutOfN):
    """A system that works while every one of its blocks works.

    It is a `KOutOfN` in which k equals n. The blocks are independent, but for any `Part` that they
    share. For independent blocks the hazards add up, and

        sf(t) = sf₁(t) × sf₂(t) × ...

    Parameters
    ----------
    *units : block
        One or more blocks that use the same unit of time. Each is a lifetime, a continuous SciPy
        distribution, another structure, the result of `read_system`, or a block that has only an
        unavailability.

    See Also
    --------
    Parallel : One block is enough.
    CompetingRisks : A series that also tells which block ends the life.

    Examples
    --------
    A controller drives two pumps, of which one is enough. The times are in hours.

    >>> import cofail as cf
    >>> controller, pump = cf.Exponential(rate=1e-5), cf.Weibull(shape=1.5, scale=10_000)
    >>> plant = cf.Series(controller, cf.Parallel(pump, pump))
    >>> print(f"{plant.sf(2000):.4f} {plant.mean():.0f}")
    0.9730 11469
    """

    def __init__(self, *units: BlockLike) -> None:
        super().__init__(k=len(units), units=units)

    def _describe(self, parts: list[str]) -> str:
        return f"Series({', '.join(parts * (self.n // len(parts)))})"

    def _with_units(self, units: list[Any]) -> KOutOfN:
        return type(self)(*units)


class Parallel(KOutOfN):
    """A system that works while any of its blocks works.

    It is a `KOutOfN` in which k is 1. All the blocks run from time 0, which is called active
    redundancy. They are independent, but for any `Part` that they share. For independent blocks,

        cdf(t) = cdf₁(t) × cdf₂(t) × ...

    Parameters
    ----------
    *units : block
        One or more blocks that use the same unit of time. Each is a lifetime, a continuous SciPy
        distribution, another structure, the result of `read_system`, or a block that has only an
        unavailability.

    See Also
    --------
    Standby : The spares wait until they are needed.
    common_cause_parts : Units that can fail together.

    Examples
    --------
    A block with no name is a separate copy each time, so these are two fans. The second adds only
    half to the mean life.

    >>> import cofail as cf
    >>> fan = cf.Exponential(rate=1e-4)
    >>> print(f"{fan.mean():.0f} {cf.Parallel(fan, fan).mean():.0f}")
    10000 15000
    """

    def __init__(self, *units: BlockLike) -> None:
        super().__init__(k=1, units=units)

    def _describe(self, parts: list[str]) -> str:
        return f"Parallel({', '.join(parts * (self.n // len(parts)))})"

    def _with_units(self, units: list[Any]) -> KOutOfN:
        return type(self)(*units)
