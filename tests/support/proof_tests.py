"""Tested and repaired units, by a simulation of their events and by a multi-phase Markov chain."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

import cofail as cf

UP, HIDDEN, IN_REPAIR = range(3)


def schedule(interval, firsts, mission):
    return sorted({t for first in firsts for t in np.arange(first, mission, interval).tolist()})


def weibull_life(rng, shape, scale, share=1.0):
    """A life that has this share of a Weibull's hazard."""
    return scale * (rng.exponential() / share) ** (1 / shape) if share else math.inf


def outages_of_tested(rng, shape, scale, tests, repair=0.0, coverage=1.0, share=1.0, renews=True):
    """The spells (from, to) for which one tested Weibull unit is down. They may overlap."""
    spells = [(weibull_life(rng, shape, scale, share * (1 - coverage)), math.inf)]
    new_at, fails_at = 0.0, weibull_life(rng, shape, scale, share * coverage)
    for test in tests:
        if test < new_at or (not renews and test <= fails_at):
            continue
        new_at = test
        if fails_at < test:
            new_at += rng.exponential(repair)
            spells.append((fails_at, new_at))
        fails_at = new_at + weibull_life(rng, shape, scale, share * coverage)
    return [*spells, (fails_at, math.inf)]


def outages_of_repaired(rng, rate, repair, mission):
    spells, now = [], 0.0
    while (now := now + rng.exponential(1 / rate)) < mission:
        spells.append((now, now := now + rng.exponential(repair)))
    return spells


def downtime_and_failures(outages, is_down, mission):
    """Steps through the events in order. ``is_down`` takes how many spells each cause is in."""
    changes = [
        (time, step, cause)
        for cause, spells in outages.items()
        for spell in spells
        for time, step in zip(spell, (1, -1), strict=True)
        if time < mission
    ]
    active, was_down, before, downtime, failures = dict.fromkeys(outages, 0), False, 0.0, 0.0, 0
    for time, step, cause in sorted(changes, key=lambda change: (change[0], -change[1])):
        downtime += was_down * (time - before)
        active[cause] += step
        failures += is_down(active) and not was_down
        was_down, before = bool(is_down(active)), time
    return downtime + was_down * (mission - before), failures


@dataclass(frozen=True)
class Chain:
    """``k`` of like units must work. Each is tested, found and repaired by itself.

    A common cause fails whichever units are up. Failures come at the rates ``hidden`` and
    ``revealed``, of which the shares ``beta`` and ``beta_revealed`` are common. With ``mgl``, a
    hidden common failure can also hit fewer than all.
    """

    k: int
    firsts: tuple[float, ...]
    interval: float
    hidden: float
    repair: float
    beta: float = 0.0
    revealed: float = 0.0
    beta_revealed: float = 0.0
    mgl: tuple[float, ...] = ()

    def average(self, mission):
        n = len(self.firsts)
        states = list(itertools.product(range(3), repeat=n))
        size, position = len(states), {state: i for i, state in enumerate(states)}
        # A last column gathers the time spent down.
        generator = np.zeros((size + 1, size + 1))
        for row, state in enumerate(states):
            for units, old, new, rate in self._moves(n):
                generator[row, position[_moved(state, units, old, new)]] += rate
                generator[row, row] -= rate
            generator[row, size] = state.count(UP) < self.k
        tests = [schedule(self.interval, [first], mission) for first in self.firsts]
        chances, before, steps = np.eye(size + 1)[0], 0.0, {}
        for time in sorted({mission, *itertools.chain(*tests)}):
            if (gap := time - before) not in steps:
                steps[gap] = expm(generator * gap)
            chances, before = chances @ steps[gap], time
            units = [i for i in range(n) if time in tests[i]]
            found = IN_REPAIR if self.repair else UP
            after = [position[_moved(state, units, HIDDEN, found)] for state in states]
            chances = np.bincount([*after, size], chances)
        return chances[size] / mission

    def _moves(self, n):
        kinds = (HIDDEN, self.hidden, self.beta), (IN_REPAIR, self.revealed, self.beta_revealed)
        for size, reach in enumerate(np.cumprod([1, *self.mgl]) if self.mgl else (), start=1):
            share = reach * (1 - (*self.mgl, 0)[size - 1]) / math.comb(n - 1, size - 1)
            for units in itertools.combinations(range(n), size):
                yield units, UP, HIDDEN, share * self.hidden
        for new, rate, beta in kinds[bool(self.mgl) :]:
            yield range(n), UP, new, beta * rate
            yield from (([i], UP, new, (1 - beta) * rate) for i in range(n))
        if self.repair:
            yield from (([i], IN_REPAIR, UP, 1 / self.repair) for i in range(n))


def _moved(state, units, old, new):
    return tuple(new if i in units and now == old else now for i, now in enumerate(state))


def system_like(chain, extra_tests=True):
    """The same group in cofail's blocks."""
    n = len(chain.firsts)
    unit = cf.Tested(
        cf.Exponential(rate=chain.hidden),
        interval=chain.interval,
        first=chain.firsts[0],
        repair=chain.repair,
    )
    shown = cf.Repaired(rate=chain.revealed, repair=chain.repair)
    if n == 1:
        return cf.Series(unit, shown)
    factors = {"mgl": chain.mgl} if chain.mgl else {"beta": chain.beta}
    hidden = cf.common_cause_parts(
        list("ABCDEF"[:n]), unit=unit, first=chain.firsts, extra_tests=extra_tests, **factors
    )
    revealed = cf.common_cause_parts(list("abcdef"[:n]), unit=shown, beta=chain.beta_revealed)
    return cf.KOutOfN(k=chain.k, units=list(map(cf.Series, hidden, revealed)))


def erlang_chain(stages, rate, repair, tests, mission):
    """The mean unavailability and frequency of a unit that keeps its stage of wear at a test."""
    hidden, in_repair, downtime, failures = range(stages, stages + 4)
    generator = np.zeros((stages + 4, stages + 4))
    for stage in range(stages):
        generator[stage, stage : stage + 2] = -rate, rate
    if repair:
        generator[in_repair, [0, in_repair]] = 1 / repair, -1 / repair
    generator[[hidden, in_repair], downtime], generator[stages - 1, failures] = 1, rate
    chances, before = np.eye(stages + 4)[0], 0.0
    for time in [*tests, mission]:
        chances, before = chances @ expm(generator * (time - before)), time
        chances[in_repair if repair else 0] += chances[hidden]
        chances[hidden] = 0
    return chances[[downtime, failures]] / mission


def outages_without_extra_tests(rng, shape, scale, share, tests, repair, renews):
    """Each member's spells from one common cause, which it has until its own test and repair."""
    every = sorted(set().union(*tests))
    shocks = [
        start for start, _ in outages_of_tested(rng, shape, scale, every, 0, 1, share, renews)
    ]
    spells = []
    for own in tests:
        spells.append([])
        for shock in sorted(shocks):
            if not spells[-1] or shock >= spells[-1][-1][1]:
                found = next((test for test in own if test >= shock), math.inf)
                spells[-1].append((shock, found + rng.exponential(repair)))
    return spells
