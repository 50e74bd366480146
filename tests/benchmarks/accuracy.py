"""The worst errors on wide seeded sweeps; the tests run a few cases of each. `nox -s accuracy`."""

import sys

import mpmath as mp
import numpy as np
from scipy import stats

import cofail as cf
from cofail.estimation.pairs.load_sharing_batch import fit_pair_batch
from cofail.estimation.shocks.batch import fit_shock_batch
from support import exact, optimisers

CASES, SAMPLES = 60, 10


def shock_shortfall(model):
    rng, worst = np.random.default_rng(0), 0.0
    for m, p, alpha, n in optimisers.SHOCK_CELLS[model]:
        counts = cf.CumulativeShock(model=model, p=p, alpha=alpha, units=m).simulate(
            n, SAMPLES, rng
        )
        careful = [optimisers.careful_shock_loglik(model, row, m) for row in counts]
        worst = np.max([worst, *(careful - fit_shock_batch(counts, m, model).loglik)])
    return worst


def pair_shortfall(shape, load, n):
    lives = cf.WeibullLoadSharing(rate=1, shape=shape, load=load).rvs_pairs((5 * SAMPLES, n), 0)
    first, further = lives.min(axis=2), np.ptp(lives, axis=2)
    careful = list(map(optimisers.careful_pair_loglik, first, further))
    return np.max(careful - fit_pair_batch(first, further).loglik)


def group_error(seed):
    """Of the mean of a Weibull load-sharing group, against the means of the order statistics."""
    rng = np.random.default_rng(seed)
    n, unit = int(rng.integers(2, 7)), cf.Weibull(shape=exact.log_uniform(rng, 0.2, 10), scale=1)
    loads = np.array([exact.log_uniform(rng, 0.05, 20) for _ in range(n)])
    means = [0, *(cf.KOutOfN(k=k, n=n, unit=unit).mean() for k in range(n, 0, -1))]
    group = cf.LoadSharing(k=1, n=n, unit=unit, loads=loads)
    return max(abs(group.mean() / (np.diff(means) @ (1 / loads)) - 1), group.error)


def cause_error(seed):
    """Of a shifted or bounded cause's incidence beside a constant rate, against closed forms."""
    rng = np.random.default_rng(seed)
    scale = exact.log_uniform(rng, 1e-9, 1e9)
    start, rate = scale * exact.log_uniform(rng, 0.01, 3), rng.uniform(0.1, 3) / scale
    a, b = (exact.log_uniform(rng, 0.2, 5) for _ in range(2))
    law = [stats.gamma(a, start, scale), stats.beta(a, b, start, scale)][seed % 2]
    risks = cf.CompetingRisks({"law": law, "other": cf.Exponential(rate=rate)})
    errors = []
    with mp.workdps(40):
        for t in law.ppf([0.2, 0.5, 0.8]):
            x, s = (mp.mpf(t) - start) / scale, mp.mpf(rate) * scale
            if seed % 2:
                terms = (
                    (-s) ** j / mp.factorial(j) * mp.betainc(a + j, b, 0, x) for j in range(40)
                )
                after_start = mp.fsum(terms) / mp.beta(a, b)
            else:
                after_start = mp.gammainc(a, 0, (1 + s) * x, regularized=True) / (1 + s) ** a
            expected = after_start * mp.exp(-mp.mpf(rate) * start)
            errors.append(exact.relative_error(risks.incidence("law", t), expected))
    return max(errors)


def main():
    run, seeds = cf.Runner().map, [(seed,) for seed in range(CASES)]
    rows = [
        (family, run(exact.sweep_case, [(family, *seed) for seed in seeds]), bound)
        for family, (_, bound) in exact.FAMILIES.items()
    ]
    rows += [
        ("incidence of a shifted or bounded cause", run(cause_error, seeds), 1e-8),
        ("Weibull load-sharing group, up to 6 units", run(group_error, seeds), 1e-6),
        (
            "Shock fits: log-likelihood short by",
            run(shock_shortfall, [(m,) for m in optimisers.SHOCK_CELLS]),
            1e-6,
        ),
        (
            "Load-sharing fits: log-likelihood short by",
            run(pair_shortfall, optimisers.PAIR_CELLS),
            1e-6,
        ),
    ]
    print("| Case | Worst error | Bound |\n|---|---|---|")
    for name, errors, bound in rows:
        print(f"| {name} | {np.max(errors):.0e} | {bound:.0e} |")
    return not all(np.max(errors) <= bound for _, errors, bound in rows)


if __name__ == "__main__":
    sys.exit(main())
