"""Textbook formulas in mpmath, and seeded sweeps that hold the package against them.

A reference maps a time to (sf, cdf, pdf). It shares no code with the package.
"""

import mpmath as mp
import numpy as np
from scipy import stats

import cofail as cf

# Enough to take 1 - x for any x that a double can hold.
DIGITS = 400


def weibull(shape, scale):
    def reference(t):
        level = (t / mp.mpf(scale)) ** shape
        return mp.exp(-level), -mp.expm1(-level), shape * level / t * mp.exp(-level)

    return reference


def at_least_identical(k, n, unit):
    def reference(t):
        s, f, density = unit(t)
        with mp.workdps(40):
            terms = [mp.binomial(n, j) * s**j * f ** (n - j) for j in range(n + 1)]
            return sum(terms[k:]), sum(terms[:k]), k * terms[k] / s * density

    return reference


def at_least(k, units):
    def reference(t):
        values = [unit(t) for unit in units]
        with mp.workdps(40):
            counts, flows = [mp.mpf(1)], [mp.mpf(0)]
            for s, f, density in values:
                shifted, padded = [0, *counts], [*counts, 0]
                flows = [
                    a * f + b * s + c * density
                    for a, b, c in zip([*flows, 0], [0, *flows], shifted, strict=True)
                ]
                counts = [a * f + b * s for a, b in zip(padded, shifted, strict=True)]
                if len(counts) > k + 1:  # the last entry holds all counts above k
                    counts, flows = [*counts[: k + 1], sum(counts[k + 1 :])], flows[: k + 2]
            return sum(counts[k:]), sum(counts[:k]), flows[k]

    return reference


def exponential_sum(terms):
    """sf = sum of weight exp(-rate t)."""

    def reference(t):
        sf = sum(weight * mp.exp(-rate * t) for weight, rate in terms)
        return sf, 1 - sf, sum(weight * rate * mp.exp(-rate * t) for weight, rate in terms)

    return reference


def stage_terms(rates):
    """Partial fractions; equal rates are parted by far less than a double can show."""
    rates = [mp.mpf(rate) * (1 + i * mp.mpf("1e-25")) for i, rate in enumerate(rates)]
    return [(mp.fprod(b / (b - a) for b in rates if b != a), a) for a in rates]


def freund_terms(a, b, a_alone, b_alone):
    both = mp.mpf(a) + b
    return [
        (share / both * weight, rate)
        for share, alone in ((a, b_alone), (b, a_alone))
        for weight, rate in stage_terms([both, alone])
    ]


def weibull_pair(rate, shape, load):
    """By quadrature over the logit of the first failure's share of t."""

    def reference(t):
        with mp.workdps(25):
            beta, level = mp.mpf(shape), (rate * t) ** shape

            def parts(x):
                v, rest = 1 / (1 + mp.exp(-x)), 1 / (1 + mp.exp(x))
                age = v + load * rest
                weight = 2 * level * beta * v**beta * rest * mp.exp(-level * v**beta)
                gained = v**beta * mp.expm1(beta * mp.log1p(load * rest / v))
                alive = weight * mp.exp(-level * age**beta)
                dead = weight * mp.exp(-level * v**beta) * -mp.expm1(-level * gained)
                return alive, dead, alive * load * beta * level * age ** (beta - 1) / t

            step = mp.mpf(1) / 16 if shape < 3 else mp.mpf(1) / 40
            low = int(-(50 / min(shape, 1) + max(mp.log(level), 0) / min(shape, 1)) / step)
            rows = [parts(i * step) for i in range(low, int(60 / step))]
            sf, cdf, pdf = (step * mp.fsum(column) for column in zip(*rows, strict=True))
            return sf + mp.exp(-2 * level), cdf, pdf

    return reference


def crude(cause, other):
    """Given that ``cause`` comes first; both are sums of exponentials."""
    terms = [(w * r * v / (r + s), r + s) for w, r in cause for v, s in other]
    total = sum(weight for weight, _ in terms)
    return exponential_sum([(weight / total, rate) for weight, rate in terms])


def shock_lifetime(model, p, alpha, units, needed, rate):
    def g(k):
        u = {"1": k**-alpha, "2": mp.exp(-alpha * (k - 1)), "3": 1 / (1 + alpha * mp.log(k))}
        return p ** u[model[2]] if model[0] == "1" else 1 - (1 - mp.mpf(p)) * u[model[2]]

    def reference(t):
        with mp.workdps(40):
            mean = rate * t
            sf = cdf = pdf = dead = mp.mpf(0)
            alive, chance = mp.mpf(1), mp.exp(-mean)
            for k in range(int(mean + 15 * mp.sqrt(mean) + 200)):
                fail = g(mp.mpf(k + 1))
                terms = [
                    mp.binomial(units, j) * (1 - fail) ** j * fail ** (units - j)
                    for j in range(units + 1)
                ]
                fatal = sum(terms[:needed])
                sf, cdf, pdf = (
                    sf + chance * alive,
                    cdf + chance * dead,
                    pdf + chance * alive * fatal,
                )
                dead, alive = dead + alive * fatal, alive * sum(terms[needed:])
                chance *= mean / (k + 1)
            return sf, cdf, rate * pdf

    return reference


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _unit(rng, scale):
    shape, scale = log_uniform(rng, 0.2, 10), scale * log_uniform(rng, 0.3, 3)
    return cf.Weibull(shape=shape, scale=scale), weibull(shape, scale)


def _identical(rng, scale):
    unit, reference = _unit(rng, scale)
    n = int(rng.choice([2, 5, 30, 100, 128, 1000]))
    k = int(rng.choice([1, n, rng.integers(1, n + 1)]))
    return cf.KOutOfN(k=k, n=n, unit=unit), at_least_identical(k, n, reference)


def _unequal(rng, scale, depth=0):
    n = int(rng.integers(2, 5)) if depth else int(rng.choice([3, 8, 60]))
    parts = [
        _unequal(rng, scale, depth + 1)
        if depth < 3 and rng.random() < 1.5 / n
        else _unit(rng, scale)
        for _ in range(n)
    ]
    k = int(rng.integers(1, n + 1))
    return cf.KOutOfN(k=k, units=[p[0] for p in parts]), at_least(k, [p[1] for p in parts])


def _freund_rates(rng, scale):
    a, b = (log_uniform(rng, 0.1, 10) / scale for _ in range(2))
    near = (a + b) * (1 + rng.choice([0, 1e-14, -1e-9, 1e-5]))
    return a, b, a * log_uniform(rng, 0.05, 20), near


def _freund_pair(a, b, c, d):
    return cf.Freund(rate1=a, rate2=b, rate1_alone=c, rate2_alone=d)


def _freund(rng, scale):
    rates = _freund_rates(rng, scale)
    return _freund_pair(*rates), exponential_sum(freund_terms(*rates))


def _marshall_olkin(rng, scale):
    a, b, c = (log_uniform(rng, 1e-4, 10) / scale for _ in range(3))
    terms = [(1, mp.mpf(a) + c), (1, mp.mpf(b) + c), (-1, mp.mpf(a) + b + c)]
    return cf.MarshallOlkin(rate1=a, rate2=b, rate12=c), exponential_sum(terms)


def _exponential_sharing(rng, scale):
    n = int(rng.choice([3, 4, 8, 40]))
    loads = [n / m if rng.random() < 4 / n else log_uniform(rng, 0.05, 20) for m in range(n, 0, -1)]
    group = cf.LoadSharing(k=1, n=n, unit=cf.Exponential(rate=1 / scale), loads=loads)
    rates = [mp.mpf(n - i) * load / scale for i, load in enumerate(loads)]
    return group, exponential_sum(stage_terms(rates))


def _pair(rng, scale):
    shape, load = log_uniform(rng, 0.2, 10), log_uniform(rng, 0.05, 20)
    if rng.random() < 0.3:
        load = rng.uniform(1, 2)
    pair = cf.WeibullLoadSharing(rate=1 / scale, shape=shape, load=load)
    return pair, weibull_pair(pair.rate, shape, load)


def _from_hazard(rng, scale):
    unit, reference = _unit(rng, scale)
    shape, scale = unit.shape, unit.scale
    return cf.FromHazard(lambda t: shape / scale * (t / scale) ** (shape - 1)), reference


def _crude(rng, scale):
    rates, rate = _freund_rates(rng, scale), log_uniform(rng, 1e-6, 1e3) / scale
    risks = cf.CompetingRisks({"A": _freund_pair(*rates), "B": cf.Exponential(rate=rate)})
    pair, single = freund_terms(*rates), [(1, mp.mpf(rate))]
    if rng.random() < 0.5:
        return risks.crude("A"), crude(pair, single)
    return risks.crude("B"), crude(single, pair)


def _scipy(rng, scale):
    shape = log_uniform(rng, 0.3, 6)

    def gamma(t):
        x = t / scale
        with mp.workdps(40):
            tails = (
                mp.gammainc(shape, x, regularized=True),
                mp.gammainc(shape, 0, x, regularized=True),
            )
            return *tails, x**shape * mp.exp(-x) / mp.gamma(shape) / t

    def lognormal(t):
        z = mp.log(t / scale) / shape
        return mp.ncdf(-z), mp.ncdf(z), mp.npdf(z) / shape / t

    family, reference = [(stats.gamma, gamma), (stats.lognorm, lognormal)][rng.integers(2)]
    return cf.as_lifetime(family(shape, scale=scale)), reference


def _shocks(rng, scale):
    model = str(rng.choice(["1-1", "1-2", "1-3", "2-1", "2-2", "2-3"]))
    p, alpha = (
        log_uniform(rng, 1e-4, 0.1),
        log_uniform(rng, 0.5, 3) * (0.02 if model[2] == "2" else 1),
    )
    if model == "1-3":
        alpha += 3
    units = int(rng.integers(2, 7))
    needed = int(rng.integers(1, units + 1))
    shocks = cf.CumulativeShock(model=model, p=p, alpha=alpha, units=units)
    group = cf.ShockLifetime(shocks=shocks, rate=1 / scale, needed=needed)
    return group, shock_lifetime(model, p, alpha, units, needed, group.rate)


# Each family: how to draw a case, and the relative error that it must stay within.
FAMILIES = {
    "Weibull": (_unit, 1e-10),
    "k-out-of-n, identical units": (_identical, 1e-10),
    "nested, unequal units": (_unequal, 1e-10),
    "Marshall-Olkin": (_marshall_olkin, 1e-10),
    "Freund": (_freund, 1e-10),
    "exponential load sharing": (_exponential_sharing, 1e-10),
    "Weibull load-sharing pair": (_pair, 1e-8),
    "FromHazard": (_from_hazard, 1e-8),
    "crude lifetime": (_crude, 1e-8),
    "SciPy gamma and lognormal": (_scipy, 1e-8),
    "shock lifetime": (_shocks, 1e-8),
}


def relative_error(value, exact):
    """0 where the exact value is outside the range of a double."""
    if not mp.mpf("1e-300") < exact < mp.mpf("1e300"):
        return 0.0
    return float(abs(mp.mpf(float(value)) / exact - 1)) if np.isfinite(value) else np.inf


def worst_error(lifetime, reference, times):
    functions = (lifetime.sf, lifetime.cdf, lifetime.pdf, lifetime.hazard)
    computed = np.column_stack([function(times) for function in functions])
    errors = []
    with mp.workdps(DIGITS):
        for t, values in zip(times, computed, strict=True):
            sf, cdf, pdf = reference(mp.mpf(float(t)))
            errors += map(relative_error, values, (sf, cdf, pdf, pdf / sf))
    return max(errors)


def sweep_case(family, seed):
    """The worst error of one random case, from cdf = 1e-40 to beyond where sf underflows."""
    rng = np.random.default_rng(seed)
    with mp.workdps(DIGITS):
        lifetime, reference = FAMILIES[family][0](rng, log_uniform(rng, 1e-9, 1e9))
    times = np.concatenate([lifetime.ppf([1e-40, 1e-9, 0.3]), lifetime.isf([0.3, 1e-9, 1e-250])])
    return worst_error(lifetime, reference, np.append(times, 1.1 * times[-1]))
