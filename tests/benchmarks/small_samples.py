"""How often each 95% limit misses the truth, with few failures. Run by `nox -s coverage`.

The arguments are the number of samples, and any words that the rows to run must hold.
"""

import sys
from functools import partial

import numpy as np
from scipy.optimize import brentq

import cofail as cf
from cofail.estimation.fit import normal_quantile
from cofail.studies.runner import cell_generator
from support import dependence, groups

UNITS = 30
WEIBULL, LOGNORMAL = cf.Weibull(shape=2, scale=1), cf.Lognormal(shape=0.6, scale=1)
STEADY = cf.Exponential(rate=1)


def lives(law, ending, failures, rng, **options):
    """Where a time ends the records, ``failures`` is about the number expected."""
    times = np.sort(law.rvs(failures if ending == "all failed" else UNITS, rng))
    ends = {
        "all failed": np.inf,
        "stopped at a failure": times[failures - 1],
        "ended at one time": law.ppf(failures / UNITS),
        "ended at random": law.ppf(rng.uniform(0, 2 * failures / UNITS, len(times))),
    }[ending]
    causes = np.where(times <= ends, "f", None)
    return cf.fit_competing_risks(np.minimum(times, ends), causes, **options)


def one_law(law, ending, **options):
    true = {f"f.{name}": value for name, value in vars(law).items() if name[0] != "_"}
    return partial(lives, law, ending, **options), true


def two_causes(failures, rng):
    times = np.array([WEIBULL.rvs(2 * failures, rng), STEADY.rvs(2 * failures, rng) * 1.15])
    return cf.fit_competing_risks(times.min(axis=0), np.array(["a", "b"])[times.argmin(axis=0)])


def masked_causes(failures, rng):
    """The cause of one failure in four is not known."""
    times = np.array([WEIBULL.rvs(2 * failures, rng), STEADY.rvs(2 * failures, rng) * 1.15])
    causes = np.array(["a", "b"], dtype=object)[times.argmin(axis=0)]
    causes[rng.random(len(causes)) < 1 / 4] = "unknown"
    return cf.fit_competing_risks(times.min(axis=0), causes)


def pairs(truth, fit, **options):
    def draw(count, rng):
        return fit(*truth.rvs_pairs(count, rng).T, **options)

    return draw, vars(truth)


def trios(count, rng):
    return cf.fit_load_sharing_groups(**groups.simulate([3] * count, 1, 2, 1, 1e3, rng), needed=3)


def dependent_pairs(count, rng):
    truth = {"load": 2, "shock": 0.1, "variance": 0.3}
    return cf.fit_dependence(dependence.pairs(rng, count, **truth), resolution=0)


ENDINGS = ("all failed", "stopped at a failure", "ended at one time", "ended at random")
SHARING = cf.WeibullLoadSharing(rate=1, shape=2, load=2)
BOTH = {"a.shape": 2, "a.scale": 1, "b.shape": 1, "b.scale": 1.15}
SHOCKS = 40
PACES = {"Shocks 1-1": 0.3, "Shocks 1-2": 0.01}
CASES = {
    **{f"Weibull, {x}": one_law(WEIBULL, x) for x in ENDINGS},
    **{f"Lognormal, {x}": one_law(LOGNORMAL, x, family="lognormal") for x in ENDINGS},
    "Exponential, all failed": one_law(STEADY, ENDINGS[0], family="exponential"),
    "Known shape, ended at one time": one_law(WEIBULL, ENDINGS[2], shape=2),
    "Two causes": (two_causes, BOTH),
    "Two causes, a quarter unknown": (masked_causes, BOTH),
    "Load-sharing pairs": pairs(SHARING, cf.fit_weibull_load_sharing),
    "Load-sharing groups of 3": (trios, {"rate": 1, "shape": 2, "power": 1}),
    "Pairs with all three kinds": (
        dependent_pairs,
        {"rate": 1e-4, "shape": 2, "load": 2, "shock": 1e-5, "environment": 0.3},
    ),
    "Freund pairs": pairs(
        cf.Freund(rate1=1, rate2=1.5, rate1_alone=2, rate2_alone=3), cf.fit_freund
    ),
    "Marshall-Olkin pairs": pairs(
        cf.MarshallOlkin(rate1=1, rate2=1.5, rate12=0.5), cf.fit_marshall_olkin
    ),
}


def is_in_region(surface, z):
    """No limit of any figure can miss while the region holds the true parameters."""
    return surface.peak - surface.at(z) - surface.allowance(z) < normal_quantile(0.95) ** 2 / 2


def misses(fit, true):
    """For each quantity, whether its lower limit is above the truth, and its upper one below."""
    surface = fit.likelihood
    true = np.array([true[name] for name in surface.names], float)
    z = np.log(true)
    if "power" in surface.names:
        z[-1] = true[-1] / surface.natural(len(z) - 1, 1.0)
    if is_in_region(surface, z):
        return np.zeros((len(z) + 4, 2), bool)
    limits = fit.intervals().loc[list(surface.names)]
    found = list(zip(limits.low > true, limits.high < true, strict=True))
    truth = surface.build(z)
    age = truth.ppf(0.1)
    alone = cf.Uncertainty(lambda models: models[0], {0: fit}, search=False)
    voted = cf.Uncertainty(lambda models: two_of_three(models[0]), {0: fit}, search=False)
    # The limit of B10 passes an age just when that of the chance of failing by then passes 10%.
    found.append(missed(alone, lambda model: model.sf(age), truth))
    found.append(missed(alone, lambda model: model.mean(), truth))
    band = fit.reliability_band([truth.ppf(0.5)]).iloc[0]
    found.append((band.low > 0.5, band.high < 0.5))
    found.append(missed(voted, lambda model: model.sf(age / 2), two_of_three(truth)))
    return np.array(found)


def two_of_three(unit):
    return cf.KOutOfN(k=2, n=3, unit=unit)


def missed(uncertainty, figure, truth):
    """Only the limit that faces the truth is sought. One that is not established is a miss."""
    true = figure(truth)
    if figure(uncertainty.system) > true:
        return not uncertainty.limit(figure, 0) <= true, False
    return False, not uncertainty.limit(figure, 1) >= true


def shock_misses(fit, truth):
    """Of p, α, and the chance that the last shock fails all four units."""
    surface, z = fit.likelihood, np.array([-np.log(-truth.log_p), np.log(truth.alpha)])
    if is_in_region(surface, z):
        return np.zeros((3, 2), bool)
    limits = [*fit.intervals().to_numpy(), fit.interval_of(lambda x: x.unavailability(SHOCKS))]
    true = truth.p, truth.alpha, truth.unavailability(SHOCKS)
    return [(low > x, high < x) for (low, high), x in zip(limits, true, strict=True)]


def measure_shocks(name, size, samples):
    """The true p is that at which ``size`` units are expected to fail."""
    model, rng = name.split()[-1], cell_generator(0, name, size)

    def group(log_p):
        return cf.CumulativeShock(model=model, log_p=log_p, alpha=PACES[name], units=4)

    truth = group(
        brentq(lambda x: group(x).mean_failure_probability(SHOCKS) * 4 * SHOCKS - size, -200, -1)
    )
    histories = (truth.simulate(SHOCKS, random_state=rng) for _ in range(samples))
    fits = (cf.fit_cumulative_shock(history, units=4, model=model) for history in histories)
    found = [shock_misses(fit, truth) for fit in fits if fit.model]
    p, alpha, system = percentages(found)
    return f"| {name} | {size} | {len(found)} | {p}, {alpha} | – | – | – | {system} |"


def percentages(found):
    return [f"{low:.1f} / {high:.1f}" for low, high in 100 * np.mean(found, axis=0)]


def measure(name, size, samples):
    if name in PACES:
        return measure_shocks(name, size, samples)
    (draw, true), rng = CASES[name], cell_generator(0, name, size)
    fits = (draw(size, rng) for _ in range(samples))
    whole = (fit for fit in fits if fit.model and set(true) <= set(fit.params))
    found = [misses(fit, true) for fit in whole]
    sides = percentages(found)
    cells = [name, size, len(found), ", ".join(sides[:-4]), *sides[-4:]]
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    samples, *words = sys.argv[1:] or [1000]
    print("| Records | Size | Fits | Parameters | B10 | MTTF | Band | System |")
    print("|---|---|---|---|---|---|---|---|")
    for name in [*CASES, *PACES]:
        for size in (3, 5, 10) if all(word in name for word in words) else ():
            print(measure(name, size, int(samples)), flush=True)
