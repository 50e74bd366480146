"""The moment of a mission at which a system is likeliest to be down."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import Odds, OnDemand
from cofail.solver.compiled import CompiledSystem
from cofail.systems.mission import mean_rule
from cofail.systems.variants import leaves

# Like teeth are sampled alike, so the highest one is among the highest samples.
_MOST_REFINED = 16


class Peak(NamedTuple):
    time: float
    unavailability: float


def peak(system: CompiledSystem, mission: float) -> Peak:
    """Of equal peaks, the latest."""
    if _never_falls(system):
        return _at(system, mission)
    # The times of a mean follow every bend of the curve, and have one just before each test.
    times = np.union1d(mean_rule(system, mission)[0], [0.0, mission])
    down = system.unavailability(times)
    around = np.pad(down, 1)
    tops = np.flatnonzero((down >= around[:-2]) & (down >= around[2:]))
    found = [Peak(float(times[i]), float(down[i])) for i in tops]

    highest = tops[np.argsort(down[tops])[-_MOST_REFINED:]]
    for side in (-1, 1):
        neighbours = times[np.clip(highest + side, 0, len(times) - 1)]
        a_step_away = times[highest] + 1e-4 * (neighbours - times[highest])
        still_rises = system.unavailability(a_step_away) > down[highest] * (1 + 1e-12)
        for start, end in zip(times[highest][still_rises], neighbours[still_rises], strict=True):
            found.append(_between(system, *sorted((start, end))))

    most = max(top.unavailability for top in found)
    latest = max(top.time for top in found if top.unavailability >= most * (1 - 1e-9))
    return Peak(latest, most)


def _never_falls(system: CompiledSystem) -> bool:
    blocks = [leaf.block for leaf in leaves(system)]
    changing = [block for block in blocks if not isinstance(block, OnDemand | Odds)]
    if changing and system.negating_gate:
        return False
    return not any(contents(block).lifeless for block in changing)


def _at(system: CompiledSystem, time: float) -> Peak:
    return Peak(time, float(system.unavailability(np.array([time]))[0]))


def _between(system: CompiledSystem, start: float, end: float) -> Peak:
    # By the share of the way, since the search's tolerance is relative to its argument.
    def at(share: float) -> Peak:
        return _at(system, float(start + share * (end - start)))

    return at(minimize_scalar(lambda share: -at(share).unavailability, bounds=(0, 1)).x)
