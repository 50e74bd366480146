"""The total efficiency of a k-out-of-n system whose output depends on how many units work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import Described, as_lifetime, model_of
from cofail.blocks.sharing import require_independent
from cofail.models.structures import KOutOfN
from cofail.numerics import checks
from cofail.numerics.arrays import Array, Curve, blocks, call_on_array, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.knots import CLOSE, ROUNDING, feature_times, first_lone_pulse, scan_times
from cofail.numerics.logspace import log_poisson
from cofail.numerics.open_ends import LARGEST_TIME, SMALLEST_TIME
from cofail.numerics.quadrature import log_integral

Efficiency = Callable[[int, Any], Any]
MAX_EFFICIENCY_UNITS = 2000
MAX_REPAIRS = 200
_NEGLIGIBLE = 1e-80
# The efficiency is sampled closely over this span of log t, on each side of the bulk of lives.
_SCANNED = np.arange(-24.0, 8.0)


@quiet
def total_efficiency(
    k_out_of_n: KOutOfN | Described,
    efficiency: Efficiency,
    repairs_at: Iterable[int] | None = None,
    *,
    breakpoints: Iterable[float] = (),
) -> float:
    """The expected output, over its whole life, of a system that degrades as its units fail.

    The system has identical, independent units. It delivers ``efficiency(working, t)`` per unit of
    time while at least k of them work, and nothing afterwards. The result is the integral over time
    of the mean of that, so an efficiency of 1 gives the mean time to failure. The model is that of
    Kim, Nam and Cha (2013).

    Chosen failures can get a minimal repair, which puts the unit back to work at once, as old as it
    was.

    Parameters
    ----------
    k_out_of_n : KOutOfN or Block
        A k-out-of-n system of up to 2,000 identical units, each of which can be any lifetime.
    efficiency : callable
        ``efficiency(working, t)`` gives the output per unit of time with ``working`` units at the
        time ``t``, which is in the unit of time of the system. It may take an array of times, which
        is quicker, or only single numbers. It may jump, and may be negative.
    repairs_at : iterable of int, optional
        Up to 200 failures that get a minimal repair. Failures count from 1, and repaired ones count
        too: ``[1, 2]`` repairs the first two, so all units work until the third. By default none is
        repaired.
    breakpoints : iterable of float, optional
        Times at which the efficiency changes suddenly. Jumps are found without help, and so is
        every pulse that lasts at least 0.1% of the age at which it comes. List the start and the
        end of a narrower one. Pulses that recur are followed, or asked for, as in `FromHazard`.

    Returns
    -------
    float
        The expected total output, in the unit of the efficiency times the unit of time.

    Raises
    ------
    ValueError
        If the units differ or share a `Part`, if ``repairs_at`` repeats a failure or names one that
        never comes, or if the efficiency is not finite.

    See Also
    --------
    best_repairs : Find the failures that are best to repair.

    Examples
    --------
    Two of three turbines must run, and each gives 5 MW. With times in hours, the totals are in MWh.

    >>> import cofail as cf
    >>> plant = cf.KOutOfN(k=2, n=3, unit=cf.Weibull(shape=2, scale=10_000))
    >>> def power(working, t):
    ...     return 5 * working
    >>> print(f"{cf.total_efficiency(plant, power):.0f}")
    111248
    >>> print(f"{cf.total_efficiency(plant, power, repairs_at=[1]):.0f}")
    141869
    """
    listed = () if repairs_at is None else checks.sequence("repairs_at", repairs_at)
    failures = [checks.whole("repairs_at", failure) for failure in listed]
    pulses = checks.positives("breakpoints", breakpoints)
    chain = DeathChain(model_of(k_out_of_n), efficiency, len(failures), pulses)
    rates = chain.gain_and_loss(repairs_by_state(failures, len(chain.states)))

    def integral(sign: int) -> float:
        """Of the net rate where it has that sign, since an endless gain may outweigh a loss."""

        def log_rate(t: Array) -> Array:
            gained, lost = rates(t)
            return np.log(np.maximum(sign * (gained - lost), 0))

        return float(np.exp(log_integral(log_rate, chain.knots, chain.horizon)))

    gains, losses = integral(1), integral(-1)
    if gains == losses == math.inf:
        raise ValueError("the total efficiency is undefined: gains and losses are both infinite")
    return gains - losses


def repairs_by_state(failures: Sequence[int], states: int) -> list[int]:
    """How many repairs each state gets, from the numbers of the failures to repair."""
    if len(set(failures)) < len(failures):
        raise ValueError(f"repairs_at must not repeat a failure, got {list(failures)}")
    counts = [0] * states
    for earlier, failure in enumerate(sorted(failures)):
        if failure - earlier > len(counts):
            raise ValueError(
                f"repairs_at has failure {failure}, which never comes: "
                f"the system stops at failure {len(counts) + earlier}"
            )
        counts[failure - earlier - 1] += 1
    return counts


@dataclass(frozen=True)
class DeathChain:
    """The number of working units, on the clock of one unit's cumulative hazard H.

    On that clock state m is left at rate m, and a minimal repair repeats the state. The chain is
    uniformised: ticks come at rate n, and each ends state m with probability m / n. That takes
    only positive terms, whichever rates repeat.
    """

    system: KOutOfN
    efficiency: Efficiency
    repairs: int
    breakpoints: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.system, KOutOfN):
            raise TypeError(f"k_out_of_n must be a KOutOfN, got {self.system!r}")
        as_lifetime(self.system, "k_out_of_n")
        require_independent("the units of k_out_of_n", self.system.units)
        if not callable(self.efficiency):
            raise TypeError(
                f"efficiency must be a function of (working, t), got {self.efficiency!r}"
            )
        checks.whole("n", self.system.n, 1, MAX_EFFICIENCY_UNITS)
        checks.whole("the number of repairs", self.repairs, 0, MAX_REPAIRS)

    @cached_property
    def unit(self) -> Lifetime:
        first = self.system.units[0]
        if any(other != first for other in self.system.units):
            raise ValueError(f"k_out_of_n must have identical units, got {self.system!r}")
        return first

    @property
    def states(self) -> range:
        return range(self.system.n, self.system.k - 1, -1)

    @cached_property
    def _last_level(self) -> float:
        """A cumulative hazard that the system outlives with a probability of about 1e-50."""
        return self._levels_in(self.system.k)[1]

    def _levels_in(self, state: int) -> tuple[float, float]:
        """Cumulative hazards outside which a state has a probability of under about 1e-50."""
        n = self.system.n
        margin = 120 + math.log(math.comb(n, state))
        first = math.exp(-margin / (n - state)) if state < n else 0.0
        return first, (margin + 3 * self.repairs) / state

    @cached_property
    def ticks(self) -> int:
        return _tick_range(self.system.n * self._last_level)[1]

    @cached_property
    def horizon(self) -> float:
        return min(float(self.unit._quantile(np.array(self._last_level))), LARGEST_TIME)

    @cached_property
    def knots(self) -> Array:
        levels = np.geomspace(0.01 / self.system.n, self._last_level / 2, 24)
        quantiles = self.unit._quantile(levels)
        scanned = quantiles[len(levels) // 2] * np.exp(_SCANNED)
        times = np.unique(np.concatenate([quantiles, scanned, self.unit._knots, self.breakpoints]))
        times = times[(times > SMALLEST_TIME) & (times < self.horizon)]
        features = [self._features_of(state, times[0]) for state in self.states]
        return np.union1d(times, np.concatenate(features)[:, 1:-1])

    def _features_of(self, state: int, earliest: float) -> Array:
        """The pulses and jumps of a state's efficiency, while the system can be in it."""
        first, last = self._levels_in(state)
        # A quarter of the way to its last level, a state has a probability of about 1e-13.
        ages = self.unit._quantile(np.array([first, last / 4, last]))
        start, late, end = np.clip(ages, earliest, self.horizon)

        def sampled(times: Array) -> tuple[Array, Array]:
            times = times[times < self.horizon]
            return times, call_on_array(partial(self.efficiency, state), times)

        found = feature_times(*sampled(scan_times(start, end)))
        if not (found < late).any():
            return found
        times, values = sampled(scan_times(max(found.min(), CLOSE * late), late, CLOSE))
        least = ROUNDING * np.abs(values).max(initial=0.0)
        if (lost_at := first_lone_pulse(times, values, self.breakpoints, least)) < math.inf:
            raise ConvergenceError(
                f"the efficiency has too narrow a pulse at t = {lost_at:.6g}. List the start and "
                f"the end of each pulse up to {late:.6g} in breakpoints"
            )
        return np.concatenate([found, feature_times(times, values, least)])

    def stay(self, arrivals: Array, state: int) -> Array:
        """P(in the stage after each tick), from P(entering it at each tick)."""
        keep = 1 - state / self.system.n
        # The recurrence x[i] = arrivals[i] + keep x[i - 1], by repeated doubling.
        occupied, reach = arrivals.copy(), 1
        while reach < len(occupied) and (factor := keep**reach) > _NEGLIGIBLE:
            occupied[reach:] += factor * occupied[:-reach]
            reach *= 2
        return occupied

    def leave(self, occupied: Array, state: int) -> Array:
        """P(entering the next stage at each tick)."""
        leaving = np.where(occupied > _NEGLIGIBLE, occupied * (state / self.system.n), 0.0)
        return np.append(0.0, leaving[:-1])

    def start(self) -> Array:
        return np.append(1.0, np.zeros(self.ticks - 1))

    def outputs(self, t: Array) -> Array:
        """The efficiency of each state (columns) at each time (rows)."""
        table = np.column_stack(
            [call_on_array(partial(self.efficiency, m), t) for m in self.states]
        )
        if not np.isfinite(table).all():
            row, column = np.argwhere(~np.isfinite(table))[0]
            raise ValueError(
                f"efficiency must be finite, got {table[row, column]} for "
                f"{self.states[column]} working units at t = {t[row]:.6g}"
            )
        return table

    def tick_chances(self, t: Array) -> Iterable[tuple[Array, slice, Array]]:
        """In blocks: which times, which numbers of ticks, and the Poisson probabilities."""
        expected = -self.system.n * self.unit._state(t).logsf
        order = np.argsort(expected)
        order = order[expected[order] < self.ticks]
        # Times whose ranges of ticks mostly overlap are taken together, the earliest apart.
        band = np.where(expected[order] < 0.1, -1, np.sqrt(expected[order]) // 4)
        for index in np.split(order, np.flatnonzero(np.diff(band)) + 1) if len(order) else ():
            least, most = expected[index[[0, -1]]]
            span = slice(_tick_range(least)[0], min(_tick_range(most)[1], self.ticks))
            counts = np.arange(float(span.start), span.stop)
            for part in blocks(len(index), 100_000 // len(counts)):
                yield index[part], span, np.exp(log_poisson(counts, expected[index[part], None]))

    def occupancy(self, plan: Sequence[int]) -> sparse.csr_array:
        """P(in each state (columns) after each tick (rows)), given each state's repairs."""
        # Only the ticks from `first` on at which a stage is not negligible are carried.
        first, arrivals, rows, values = 0, np.ones(1), [], []
        for state, repairs in zip(self.states, plan, strict=True):
            entered, in_state = first, np.empty(0)
            longest_stay = math.ceil(-math.log(_NEGLIGIBLE) * self.system.n / state)
            for _ in range(repairs + 1):
                length = min(len(arrivals) + longest_stay, self.ticks - first)
                occupied = self.stay(_padded(arrivals, length), state)
                in_state = _padded(in_state, first - entered + length)
                in_state[first - entered :][:length] += occupied
                leaving = self.leave(occupied, state)
                live = np.flatnonzero(leaving)
                skipped, end = (live[0], live[-1] + 1) if len(live) else (0, 1)
                first, arrivals = first + skipped, leaving[skipped:end]
            live = np.flatnonzero(in_state > _NEGLIGIBLE)
            rows.append(entered + live)
            values.append(in_state[live])
        starts = np.cumsum([0, *map(len, rows)])
        return sparse.csc_array(
            (np.concatenate(values), np.concatenate(rows), starts), (self.ticks, len(rows))
        ).tocsr()

    def gain_and_loss(self, plan: Sequence[int]) -> Curve:
        """The expected positive and negative efficiency in time, given each state's repairs."""
        by_tick = self.occupancy(plan)

        def rates(t: Array) -> Array:
            expected, outputs = np.zeros((2, len(t))), self.outputs(t)
            for index, span, chances in self.tick_chances(t):
                earned = (chances @ by_tick[span]) * outputs[index]
                expected[0, index] = np.maximum(earned, 0).sum(axis=1)
                expected[1, index] = np.maximum(-earned, 0).sum(axis=1)
            return expected

        return rates


def _padded(values: Array, length: int) -> Array:
    return np.append(values, np.zeros(max(length - len(values), 0)))


def _tick_range(mean: float) -> tuple[int, int]:
    """The Poisson counts whose probability is not negligible."""
    spread = 18 * math.sqrt(mean)
    return max(int(mean - spread), 0), int(mean + spread) + 60
