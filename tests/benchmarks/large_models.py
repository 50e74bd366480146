"""CPU time of the models at their stated limits, each built anew. Run by `nox -s bench`."""

import time

import numpy as np
from scipy import stats

import cofail as cf


def weibulls(n):
    return [cf.Weibull(shape=0.8 + 2 * i / n, scale=1e5 * (1 + i / n)) for i in range(n)]


def shares(causes):
    risks = cf.CompetingRisks(dict(enumerate(causes)))
    assert abs(sum(map(risks.probability, risks.causes)) - 1) < 1e-8


def shock_survival(times):
    shocks = cf.CumulativeShock(model="1-2", p=0.005, alpha=0.05, units=4)
    cf.ShockLifetime(shocks=shocks, needed=2, rate=1).sf(np.linspace(0.1, 100, times))


def interval(system):
    cf.longest_interval(system, mtbf=2 * system.mean())


def efficiency(repairs_at):
    system = cf.KOutOfN(k=1, n=2000, unit=cf.Exponential(rate=1))
    assert abs(cf.total_efficiency(system, lambda m, t: m, repairs_at) / 2200 - 1) < 1e-9


JOBS = {
    "Shares of 200 Weibull causes": lambda: shares(weibulls(200)),
    "Shares of 1,000": lambda: shares(weibulls(1000)),
    "Shares of 5,000": lambda: shares(weibulls(5000)),
    "Shares of 100 three-parameter Weibulls, each with its own start": lambda: shares(
        stats.weibull_min(0.6 + i / 100, 10 + i, 1e5) for i in range(100)
    ),
    "Shock lifetime, survival at 10,000 times": lambda: shock_survival(10_000),
    "Shock lifetime, at 1,000,000 times": lambda: shock_survival(1_000_000),
    "Longest interval, 5,000 unequal parts in series": lambda: interval(cf.Series(*weibulls(5000))),
    "Longest interval, 2,500 of 5,000 unequal parts": lambda: interval(
        cf.KOutOfN(k=2500, units=weibulls(5000))
    ),
    "Longest interval, load-sharing group of 2,000": lambda: interval(
        cf.LoadSharing(k=1, n=2000, unit=cf.Exponential(rate=1), loads=lambda m: 2000 / m)
    ),
    "Total efficiency, 2,000 units, the first 200 failures repaired": lambda: efficiency(
        range(1, 201)
    ),
    "Total efficiency, the last unit repaired 200 times": lambda: efficiency(range(2000, 2200)),
    "Best 20 repairs of 100 units": lambda: cf.best_repairs(
        cf.KOutOfN(k=1, n=100, unit=cf.Weibull(shape=2, scale=1)),
        lambda m, t: m**0.5 * np.exp(-t),
        budget=20,
    ),
}


def main():
    print("\n| Work | CPU time |\n|---|---|")
    for label, work in JOBS.items():
        started = time.process_time()
        work()
        print(f"| {label} | {time.process_time() - started:.2g} s |", flush=True)


if __name__ == "__main__":
    main()
