"""How often the 95% intervals of a system with fitted blocks hold the truth."""

import numpy as np

import cofail as cf
from cofail.studies.runner import cell_generator

LAWS = {"pump": cf.Weibull(shape=2.5, scale=1), "valve": cf.Weibull(shape=1.3, scale=30)}
FAILURES, UNITS, INTERVAL, TARGET = 30, 50, 0.3, 15


def station(models):
    return cf.Series(cf.KOutOfN(k=2, n=3, unit=models["pump"]), models["valve"])


FIGURES = {
    "failure probability": lambda system: system.cdf(INTERVAL),
    "MTTF": lambda system: system.mean(),
    "MTBF": lambda system: cf.failure_rates(system, INTERVAL).mtbf.item(),
}


def holds(replicate):
    rng, fits, truth = cell_generator(0, "system", replicate), {}, station(LAWS)
    for name, law in LAWS.items():
        lives = np.sort(law.rvs(UNITS, rng))
        cause = np.where(np.arange(UNITS) < FAILURES, name, None)
        fits[name] = cf.fit_competing_risks(np.minimum(lives, lives[FAILURES - 1]), cause).causes[
            name
        ]
    uncertainty = cf.Uncertainty(station, fits)
    cases = [(uncertainty.interval(figure), figure(truth)) for figure in FIGURES.values()]
    longest = cf.longest_interval(truth, mtbf=TARGET).interval
    cases.append((uncertainty.longest_interval(mtbf=TARGET), longest))
    return [low <= true <= high for (low, high), true in cases]


def measure_system(replicates=200):
    hits = np.mean(cf.Runner().map(holds, [(i,) for i in range(replicates)]), axis=0)
    names = [*FIGURES, "longest interval"]
    return "\n".join(f"| {name} | {100 * x:.0f} |" for name, x in zip(names, hits, strict=True))


if __name__ == "__main__":
    print(f"| Figure | Coverage (%) |\n|---|---|\n{measure_system()}")
