"""The likelihood-ratio region of one Weibull law, traced with a likelihood of its own."""

from dataclasses import replace

import numpy as np
from scipy import optimize, special, stats

import cofail as cf

FALL = stats.chi2.ppf(0.95, 1) / 2


def without_allowance(fit):
    """The fit, with the limits of a plain likelihood-ratio test."""
    return replace(fit, likelihood=replace(fit.likelihood, widths=(), failures=()))


def best_tilt(y, count, fewer, more=0):
    """The most that a tilt adds to the likelihood of a count, by a scan of the tilts."""
    added = np.linspace(-fewer, more, 201)
    own = (count + added) * np.log(count + added) - count - added
    plain = (count + added) * np.log(count) - count
    return (np.multiply.outer(y, added) - (own - plain)).max(axis=-1)


def shape_allowance(fit, name, shape, failures, scales=1, power=1):
    """What the limits of a ``fit`` add to the log-likelihood at this value of a shape."""
    estimate = fit.params[name]
    sharpness = (estimate / fit.standard_errors[name]) ** 2
    share = min(np.sqrt(sharpness / failures), 1)
    y = np.log(share * (shape / estimate) ** power + (1 - share))
    return best_tilt(y, max(sharpness, failures), scales + 1 / 3)


def count_limits(failures, fewer=1 / 3, more=1 / 3, fall=FALL):
    """Of a Poisson mean: the plain likelihood-ratio limits of a smaller and a larger count."""
    counts = np.array([failures - fewer, failures + more])
    return -counts * special.lambertw(-np.exp(-1 - fall / counts), [0, -1]).real


def few_failures(seed):
    """Times, whether each is a failure, counts and entry ages, with 2 to 10 failures."""
    rng = np.random.default_rng(seed)
    failures = int(rng.integers(2, 11))
    units = failures + int(rng.choice([0, 1, 5, 50, 2000]))
    lives = np.sort(1000 * rng.weibull(rng.choice([0.6, 1, 2, 5, 15]), units + 1))
    end = rng.uniform(*lives[failures - 1 : failures + 1]) * rng.choice([1, 1, 1.5])
    time, count = np.append(lives[:failures], end), np.append(np.ones(failures), units - failures)
    entry = np.append(np.zeros(failures), lives[0] * rng.choice([0, 0, 0.05, 0.05, 0.3]))
    return time, np.arange(failures + 1) < failures, count, entry


def weibull_edge(time, failed, count, entry, fall=FALL, points=400):
    """Shapes, and the log of the cumulative hazard at time 1, all round the edge.

    For a given shape the likelihood is that of a Poisson count, which Lambert's W inverts.
    """
    r, logs = count[failed].sum(), np.log(time)

    def log_exposure(shape):
        seen = count > 0
        kept = -np.expm1(shape * (np.log(np.maximum(entry, 1e-300)) - logs))
        kept = np.where(entry > 0, kept, 1.0)
        return special.logsumexp(shape * logs[seen], b=(count * kept)[seen])

    def profile(log_shape):
        shape = np.exp(log_shape)
        return r * (log_shape - log_exposure(shape)) + shape * (count * logs)[failed].sum()

    top = optimize.minimize_scalar(lambda x: -profile(x), bounds=(-5, 9), options={"xatol": 1e-10})

    sharpness = -(profile(top.x + 1e-3) + 2 * top.fun + profile(top.x - 1e-3)) / 1e-6
    share = min(np.sqrt(sharpness / r), 1)

    def above(log_shape):
        y = np.log(share * np.exp(log_shape - top.x) + (1 - share))
        return profile(log_shape) + top.fun + fall + best_tilt(y, max(sharpness, r), 4 / 3)

    # With late entry the region can be open towards a shape of 0.
    low = optimize.brentq(above, top.x, -12) if above(-12) < 0 else -12
    high = optimize.brentq(above, top.x, 14)
    log_shapes = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, points))) / 2
    spare = np.maximum([above(x) for x in log_shapes], 1e-13)
    centre = np.log(r) - np.array([log_exposure(x) for x in np.exp(log_shapes)])
    ratios = [-special.lambertw(-np.exp(-1 - spare / r), branch).real for branch in (0, -1)]
    return np.tile(np.exp(log_shapes), 2), np.concatenate([centre + np.log(x) for x in ratios])


def weibull_figures(age):
    """Each as a function of a model, and as its logarithm in the terms of `weibull_edge`."""
    return {
        "B1": (lambda m: m.ppf(0.01), lambda b, h: (np.log(-np.log(0.99)) - h) / b),
        "mean": (lambda m: m.mean(), lambda b, h: special.gammaln(1 + 1 / b) - h / b),
        "cdf": (lambda m: m.cdf(age), lambda b, h: np.log(-np.expm1(-np.exp(h + b * np.log(age))))),
        "sf": (lambda m: m.sf(age), lambda b, h: -np.exp(h + b * np.log(age))),
        "hazard": (lambda m: m.hazard(age), lambda b, h: np.log(b / age) + h + b * np.log(age)),
    }


def errors_of_limits(seed):
    """For each figure, how far the logarithms of cofail's limits are from the exact ones."""
    time, failed, count, entry = few_failures(seed)
    fit = cf.fit_competing_risks(time, np.where(failed, "f", None), count, entry)
    edge = weibull_edge(time, failed, count, entry)
    age = time.max() * np.random.default_rng(seed).choice([0.03, 0.5, 1, 2, 10])
    errors = {}
    with np.errstate(all="ignore"):
        for name, (figure, exact) in weibull_figures(age).items():
            values = exact(*edge)
            limits = np.log(fit.causes["f"].interval_of(figure))
            expected, limits = np.clip([[values.min(), values.max()], limits], -230, 230)
            too_narrow = (limits - expected) * [1, -1]
            # Where the region holds scales beyond a double, a limit may be given as open.
            is_cut_off = np.max(-edge[1] / edge[0]) > 500
            errors[name] = (too_narrow if is_cut_off else np.abs(too_narrow)).max()
    return errors
