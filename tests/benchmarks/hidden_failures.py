"""The CPU time of a long mission, and how far each common-cause rule is from a Markov chain."""

import time

import numpy as np

import cofail as cf
from support.proof_tests import Chain, system_like

YEAR = 8760.0
INTERVALS = YEAR / np.array([12, 4, 2, 1])


def plant(phases, shape=1.0, repair=8.0, renews=True, extra_tests=True):
    """200 parts of invented values: 40 triples and 40 pairs in series, each with a common cause."""
    rng, groups = np.random.default_rng(1), []
    for i, n in enumerate([3, 2] * 40):
        rate, interval = 10 ** rng.uniform(-7, -5.5), INTERVALS[i // 2 % 4]
        life = cf.Exponential(rate=rate) if shape == 1 else cf.Weibull(shape=shape, scale=1 / rate)
        unit = cf.Tested(life, interval=interval, repair=repair, coverage=0.95, renews=renews)
        names = [f"{i}.{j}" for j in range(n)]
        parts = cf.common_cause_parts(
            names, unit=unit, beta=0.05, first=interval * phases(n, rng), extra_tests=extra_tests
        )
        groups.append(cf.KOutOfN(k=n - 1, units=parts))
    return cf.Series(*groups)


def together(n, rng):
    return np.ones(n)


def in_turn(n, rng):
    return np.arange(1, n + 1) / n


PLANTS = {
    "Redundant parts tested together": lambda: plant(together),
    "Redundant parts tested in turn": lambda: plant(in_turn),
    "Weibull parts, tested together, no repair time": lambda: plant(together, 1.5, 0.0),
    "Weibull parts, tested together": lambda: plant(together, 1.5),
    "Tested in turn, with no extra tests": lambda: plant(in_turn, extra_tests=False),
    "Weibull parts that keep their wear, no repair time": lambda: plant(together, 1.5, 0.0, False),
    "Each part tested at times of its own": lambda: plant(lambda n, rng: rng.random(n)),
}


def speed():
    print("\n| Mean of 200 parts over 20 years, building included | CPU time |\n|---|---|")
    for label, build in PLANTS.items():
        started = time.process_time()
        cf.average_unavailability(build(), 20 * YEAR)
        print(f"| {label} | {time.process_time() - started:.2g} s |", flush=True)


def distance_from_markov():
    print(
        "\n| Group | `extra_tests` | λT = 0.0044 | λT = 0.044 | λT = 0.44 |\n|---|---|---|---|---|"
    )
    for extra_tests in (True, False):
        for k, n in ((1, 2), (1, 3), (2, 3), (3, 4)):
            firsts = tuple(YEAR * in_turn(n, None))
            chains = [Chain(k, firsts, YEAR, rate, 8.0, beta=0.1) for rate in (5e-7, 5e-6, 5e-5)]
            ratios = [
                cf.average_unavailability(system_like(c, extra_tests), 10 * YEAR)
                / c.average(10 * YEAR)
                for c in chains
            ]
            print(f"| {k}oo{n} | `{extra_tests}` | {' | '.join(f'{r - 1:+.2%}' for r in ratios)} |")


if __name__ == "__main__":
    speed()
    distance_from_markov()
