"""The best use of a budget of minimal repairs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from cofail.blocks.scipy_block import Described, model_of
from cofail.models.analyses.efficiency import (
    DeathChain,
    Efficiency,
    total_efficiency,
)
from cofail.models.structures import KOutOfN
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.quadrature import adapted_rule

MAX_PLAN_UNITS = 100
MAX_BUDGET = 20
_MAX_BRANCHES = 200_000
# Plans closer than this, relatively, cannot be told apart by the quadrature.
_TIE = 1e-9


@dataclass(frozen=True)
class RepairPlan:
    """The failures that are best to repair: the result of `best_repairs`.

    Attributes
    ----------
    repairs_at : tuple of int
        The numbers of the failures to repair, counted from 1 as in `total_efficiency`. It is empty
        if no repair pays.
    efficiency : float
        The expected total output under this plan, in the unit of the efficiency times the unit of
        time.
    net : float
        The total ``efficiency`` less the cost of the repairs.

    Examples
    --------
    >>> import cofail as cf
    >>> fans = cf.KOutOfN(k=1, n=3, unit=cf.Exponential(rate=1e-3))
    >>> plan = cf.best_repairs(fans, lambda working, t: 1, budget=2, cost=100)
    >>> print(plan.repairs_at, f"{plan.efficiency:.0f} {plan.net:.0f}")
    (3, 4) 3833 3633
    """

    repairs_at: tuple[int, ...]
    efficiency: float
    net: float


@quiet
def best_repairs(
    k_out_of_n: KOutOfN | Described,
    efficiency: Efficiency,
    *,
    budget: int = 1,
    cost: float = 0.0,
    breakpoints: Iterable[float] = (),
) -> RepairPlan:
    """Find the failures to repair, for the most total output net of the cost of repairs.

    The output is that of `total_efficiency`. Each repair is minimal: it puts the unit back to work
    at once, as old as it was. The plan is fixed in advance, so it names failures by their number,
    whenever they come.

    The search is exact. It uses branch and bound, where the bound is a planner who may also watch
    the clock. Among plans that tie, it takes the one with the fewest repairs, and then the
    earliest.

    Parameters
    ----------
    k_out_of_n : KOutOfN or Block
        A k-out-of-n system of up to 100 identical, independent units.
    efficiency : callable
        ``efficiency(working, t)`` gives the output per unit of time with ``working`` units at the
        time ``t``, which is in the unit of time of the system.
    budget : int, default 1
        The most repairs that may be made, from 0 to 20.
    cost : float, default 0.0
        The cost of each repair, in the unit of the total output: that of the efficiency times the
        unit of time.
    breakpoints : iterable of float, optional
        Times at which the efficiency changes suddenly, as in `total_efficiency`.

    Returns
    -------
    RepairPlan
        The failures to repair, with the total output before and after their cost.

    Raises
    ------
    ValueError
        If the units differ, or if the total output is infinite.
    ConvergenceError
        If the search is not settled within 200,000 branches.

    Examples
    --------
    Two of three turbines must run, each gives 5 MW, and the times are in hours. A repair costs as
    much as 15,000 MWh are worth, so not all of the budget is used.

    >>> import cofail as cf
    >>> plant = cf.KOutOfN(k=2, n=3, unit=cf.Weibull(shape=2, scale=10_000))
    >>> plan = cf.best_repairs(plant, lambda working, t: 5 * working, budget=10, cost=15_000)
    >>> print(plan.repairs_at, f"{plan.net:.0f}")
    (1, 2, 3, 4, 5, 6, 7) 150836
    """
    budget = checks.whole("budget", budget, 0, MAX_BUDGET)
    cost = checks.non_negative("cost", cost)
    pulses = checks.positives("breakpoints", breakpoints)
    chain = DeathChain(model_of(k_out_of_n), efficiency, budget, pulses)
    checks.whole("n", chain.system.n, 1, MAX_PLAN_UNITS)
    if np.isinf(total_efficiency(k_out_of_n, efficiency, breakpoints=chain.breakpoints)):
        raise ValueError("the total efficiency is infinite, so no plan is better than another")
    repairs_at = _search(chain, _rewards(chain), cost)
    total = total_efficiency(k_out_of_n, efficiency, repairs_at, breakpoints=chain.breakpoints)
    return RepairPlan(repairs_at, total, total - cost * len(repairs_at))


def output_by_state(k_out_of_n: KOutOfN, efficiency: Efficiency) -> Array:
    """The output earned in each state (columns), for one repair at each failure (rows)."""
    return next(outputs_by_state(k_out_of_n, [efficiency]))


def outputs_by_state(k_out_of_n: KOutOfN, efficiencies: Iterable[Efficiency]) -> Iterator[Array]:
    """`output_by_state` for several efficiencies, which share the chances of the states."""
    occupancies: list[sparse.csc_array] = []
    for efficiency in efficiencies:
        chain = DeathChain(k_out_of_n, efficiency, 1)
        plans = np.eye(len(chain.states), dtype=int).tolist()
        occupancies = occupancies or [chain.occupancy(plan).tocsc() for plan in plans]
        rewards = _rewards(chain)
        yield np.array([_earned_by_state(occupancy, rewards) for occupancy in occupancies])


def _earned_by_state(occupancy: sparse.csc_array, rewards: Array) -> Array:
    state = np.repeat(np.arange(len(rewards)), np.diff(occupancy.indptr))
    return np.bincount(state, occupancy.data * rewards[state, occupancy.indices], len(rewards))


@quiet
def _rewards(chain: DeathChain) -> Array:
    """The output earned by being in each state (rows) after each number of ticks (columns)."""
    spare = [0] * (len(chain.states) - 1)
    extremes = [
        chain.gain_and_loss(plan) for plan in ([chain.repairs, *spare], [*spare, chain.repairs])
    ]

    def log_size(t: Array) -> Array:
        # Unequal weights, so that a jump from a gain to a like loss still shows.
        return np.log(sum(np.array([1, 0.7]) @ rates(t) for rates in extremes))

    # The bound reads single ticks, so each tick's Poisson peak must be resolved too.
    peaks = chain.unit._quantile(np.arange(2, np.sqrt(chain.ticks), 2) ** 2 / chain.system.n)
    knots = np.union1d(chain.knots, peaks[(peaks > 0) & (peaks < chain.horizon)])
    times, weights = adapted_rule(log_size, knots, chain.horizon)
    earned = chain.outputs(times) * weights[:, None]
    rewards = np.zeros((len(chain.states), chain.ticks))
    for index, span, chances in chain.tick_chances(times):
        rewards[:, span] += earned[index].T @ chances
    return rewards


def _bounds(chain: DeathChain, rewards: Array, cost: float) -> Array:
    """The most that can be earned from entering [state, repairs left] at each tick."""
    n = chain.system.n
    bounds = np.zeros((len(chain.states) + 1, chain.repairs + 1, chain.ticks))
    for row, state in reversed(list(enumerate(chain.states))):
        for left in range(chain.repairs + 1):
            onward = bounds[row + 1, left]
            if left:
                onward = np.maximum(onward, bounds[row, left - 1] - cost)
            earned = rewards[row] + np.append(onward[1:], 0.0) * (state / n)
            bounds[row, left] = chain.stay(earned[::-1], state)[::-1]
    return bounds


def _search(chain: DeathChain, rewards: Array, cost: float) -> tuple[int, ...]:
    """Among plans that tie, the one with the fewest repairs, and then the earliest."""
    margin = _TIE * abs(_bounds(chain, rewards, 0.0)[0, -1, 0])
    cost += margin
    bounds = _bounds(chain, rewards, cost)
    best_value: float = -np.inf
    best: tuple[int, ...] = ()
    # Each branch: its bound, the row of its state, repairs so far, value so far, arrivals.
    branches = [(np.inf, 0, best, 0.0, chain.start())]
    for _ in range(_MAX_BRANCHES):
        if not branches:
            return best
        bound, row, plan, value, arrivals = branches.pop()
        if bound <= best_value + margin:
            continue
        if row == len(chain.states):
            best_value, best = value, plan
            continue
        occupied = chain.stay(arrivals, chain.states[row])
        value += occupied @ rewards[row]
        arrivals = chain.leave(occupied, chain.states[row])
        left = chain.repairs - len(plan)
        options = [(value + arrivals @ bounds[row + 1, left], row + 1, plan, value, arrivals)]
        if left:
            repaired, paid = (*plan, row + len(plan) + 1), value - cost
            options.append((paid + arrivals @ bounds[row, left - 1], row, repaired, paid, arrivals))
        branches += sorted(options, key=lambda option: option[0] + len(option[2]) * margin / 2)
    raise ConvergenceError(f"the best plan was not settled within {_MAX_BRANCHES:,} branches")
