"""Load-sharing groups followed unit by unit, with none of the library's code."""

import numpy as np
from scipy import stats


def simulate(sizes, rate, shape, power, end, rng):
    """The columns group, time, failed and units of groups that are watched until ``end``."""
    rows = []
    for group, n in enumerate(sizes):
        clock, life_left = 0.0, rng.weibull(shape, n) / rate
        while len(life_left):
            weakest = life_left.min()
            clock += weakest / (n / len(life_left)) ** power
            rows.append((group, min(clock, end), clock <= end, n))
            if clock > end:
                break
            life_left = np.delete(life_left, life_left.argmin()) - weakest
    columns = (np.array(column) for column in zip(*rows, strict=True))
    return dict(zip(("group", "time", "failed", "units"), columns, strict=True))


def loglik(data, rate, shape, power):
    """The density of each failed unit's time, and the survival of each of the others."""
    failed_at, paces, survived_to = [], [], []
    for group in np.unique(data["group"]):
        time, failed, units = (data[x][data["group"] == group] for x in ("time", "failed", "units"))
        n = alive = units[0]
        clock = age = 0.0
        for t in sorted(time[failed]):
            paces.append((n / alive) ** power)
            age, clock, alive = age + paces[-1] * (t - clock), t, alive - 1
            failed_at.append(age)
        if alive:
            survived_to += [age + (n / alive) ** power * (time.max() - clock)] * alive
    logpdf = stats.weibull_min.logpdf(failed_at, shape, scale=1 / rate) + np.log(paces)
    return logpdf.sum() + stats.weibull_min.logsf(survived_to, shape, scale=1 / rate).sum()
