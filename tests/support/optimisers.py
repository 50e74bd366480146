"""Likelihoods written straight from the papers, maximised one sample at a time by SciPy."""

import itertools

import numpy as np
from scipy import optimize, special

PAPER_ALPHAS = {
    "1-1": [0.5, 1.0, 1.5],
    "1-2": [0.05, 0.1, 0.15],
    "1-3": [1, 3, 5],
    "2-1": [0.2, 0.5, 1.0],
    "2-2": [0.01, 0.05, 0.1],
    "2-3": [0.5, 1.0, 2.0],
}
SHOCK_CELLS = {
    model: list(itertools.product([4, 6, 8], [1e-4, 1e-3, 1e-2], alphas, [20, 50, 100, 200]))
    for model, alphas in PAPER_ALPHAS.items()
}
PAIR_CELLS = list(itertools.product([0.5, 1, 2], [0.3, 0.5, 1, 3], [20, 50]))


def shock_loss(model, counts, units):
    """Minus equation 9 or 10 and its gradient, in (log(-log p), alpha) or (-log(1 - p), alpha).

    Model 1-3 takes log(1 + alpha) instead, or the optimiser crawls along its ridge towards p = 0.
    """
    k = np.arange(1.0, len(counts) + 1)
    clock, spared = (k - 1 if model[2] == "2" else np.log(k)), units - counts
    constant = np.log(special.comb(units, counts)).sum()

    def loss(z):
        if model == "1-3":
            growth = np.expm1(min(z[1], 300)) * clock
            log_u, slope = -np.log1p(growth), -(growth + clock) / (1 + growth)
        elif model[2] == "3":
            log_u, slope = -np.log1p(z[1] * clock), -clock / (1 + z[1] * clock)
        else:
            log_u, slope = -z[1] * clock, -clock
        if model[0] == "1":
            level = np.exp(np.clip(z[0] + log_u, -600, 600))
            rest = -np.expm1(-level)
            score = level * (spared * (1 - rest) / rest - counts)
            value = spared @ np.log(rest) - counts @ level
            return -value - constant, -np.array([score.sum(), score @ slope])
        level = z[0] - log_u
        g = -np.expm1(-level)
        score = counts * (1 - g) / g - spared
        value = counts @ np.log(g) - spared @ level
        return -value - constant, -np.array([score.sum(), -score @ slope])

    return loss


def shock_optimum(model, counts, units, start, options=None):
    bounds = [(None, None) if model[0] == "1" else (1e-12, None), (0, None)]
    loss = shock_loss(model, counts, units)
    return optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )


def careful_shock_loglik(model, counts, units):
    firsts = [0.0, 2.5] if model[0] == "1" else [1e-3, 0.3]
    starts = itertools.product(firsts, [0.003, 0.1, 2.0])
    options = {"ftol": 1e-15, "gtol": 1e-10}
    with np.errstate(all="ignore"):
        return -np.nanmin([shock_optimum(model, counts, units, z, options).fun for z in starts])


def placements(recorded, shocks):
    """A row for each way of putting the missing zeros among the recorded counts."""
    positions = np.array(list(itertools.combinations(range(shocks), len(recorded))), dtype=int)
    counts = np.zeros((len(positions), shocks))
    np.put_along_axis(counts, positions, np.array(recorded), axis=1)
    return counts


def enumerated(complete, units, g):
    """The observed log-likelihood and Q(θ|θ), from the rows of `placements`."""
    logs = np.log(special.comb(units, complete)) + special.xlogy(complete, g)
    logs = (logs + special.xlog1py(units - complete, -g)).sum(axis=1)
    loglik = np.logaddexp.reduce(logs)
    return loglik, np.exp(logs - loglik) @ np.maximum(logs, -1e300)


def pair_loss(first, further):
    """Minus the log of equation 1, halved for labelled units, in the logs of λ, β and φ."""
    n, log_first = len(first), np.log(first)

    def loss(z):
        shape, load = np.exp(z[1:])
        age = first + load * further
        a, b, share = log_first + z[0], np.log(age) + z[0], load * further / age
        ea, eb, logs = np.exp(shape * a), np.exp(shape * b), a.sum() + b.sum()
        exposure = ea.sum() + eb.sum()
        value = n * (2 * z[0] + 2 * z[1] + z[2]) + (shape - 1) * logs - exposure
        by_shape = 2 * n + shape * (logs - ea @ a - eb @ b)
        by_load = n + (shape - 1) * share.sum() - shape * (eb @ share)
        return -value, -np.array([shape * (2 * n - exposure), by_shape, by_load])

    return loss


def pair_optimum(first, further, start, options=None):
    return optimize.minimize(
        pair_loss(first, further), start, jac=True, method="L-BFGS-B", options=options
    )


def careful_pair_loglik(first, further):
    starts = itertools.product([-np.log(first.mean())], [-1, 0.7], [-2, 0, 2])
    options = {"ftol": 1e-15, "gtol": 1e-10}
    with np.errstate(all="ignore"):
        return -np.nanmin([pair_optimum(first, further, z, options).fun for z in starts])
