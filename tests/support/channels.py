"""Voting channels as a Markov chain in phases, written apart from the library's events."""

import itertools
from collections import defaultdict

import numpy as np
from scipy.linalg import expm

# A channel is up, failed unseen until a partial test, a proof test or for ever, or in repair.
UP, PARTIAL, PROOF, NEVER, REPAIR = range(5)


def chain(
    mission, *, k, n, undetected, interval, repair, detected=0, beta=0, beta_detected=0, **of
):
    """The mean unavailability, the failure frequency, and its part that ends in a hidden failure.

    A channel that is down can still fail in a way that lasts longer.
    """
    coverage, stroked = of.get("coverage", 1), of.get("partial_coverage", 0)
    shares = {PARTIAL: stroked, PROOF: coverage - stroked, NEVER: 1 - coverage}
    ways = [(to, undetected * share, beta) for to, share in shares.items()]
    ways.append((REPAIR, detected, beta_detected))
    states = list(itertools.product(range(5), repeat=n))
    index = {state: i for i, state in enumerate(states)}
    down = np.array([state.count(UP) < k for state in states], dtype=float)
    rates, failing = np.zeros((len(states),) * 2), np.zeros((2, len(states)))

    def hit(state, channels, to):
        return tuple(
            to if i in channels and (x in (UP, REPAIR) or x < to < REPAIR) else x
            for i, x in enumerate(state)
        )

    for state, i in index.items():
        for to, rate, share in ways:
            own = [((channel,), rate * (1 - share)) for channel in range(n)]
            for channels, speed in [*own, (range(n), rate * share)]:
                rates[i, j := index[hit(state, channels, to)]] += speed
                failing[:, i] += speed * (down[j] > down[i]) * np.array([1, to != REPAIR])
        for channel in (c for c, x in enumerate(state) if x == REPAIR):
            rates[i, index[(*state[:channel], UP, *state[channel + 1 :])]] += 1 / repair
    np.fill_diagonal(rates, 0)
    rates -= np.diag(rates.sum(axis=1))

    # At each time, the channels and states that a test finds. It finds only its own channel.
    finds, stroke = defaultdict(set, {mission: set()}), of.get("partial_interval") or mission
    for channel, first in enumerate(of.get("first", [interval] * n)):
        for time in np.arange(stroke, mission, stroke):
            finds[time].add((channel, PARTIAL))
        for time in np.arange(first, mission, interval):
            finds[time] |= {(channel, PARTIAL), (channel, PROOF)}
    size, steps = len(states), {}
    now, time, spent = np.eye(size)[0], 0, np.zeros(size)
    for end in sorted(finds):
        if end - time not in steps:
            both = np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]])
            steps[end - time] = expm(both * (end - time))[:size]
        before, within = np.split(now @ steps[end - time], 2)
        now, time, spent = np.zeros(size), end, spent + within
        for state, i in index.items():
            now[index[tuple(REPAIR if x in finds[end] else x[1] for x in enumerate(state))]] += (
                before[i]
            )
    return spent @ down / mission, *(failing @ spent / mission)
