"""Seeded random systems from every kind of block, and identities that each must satisfy."""

import warnings

import numpy as np
from scipy import stats

import cofail as cf
from support.exact import log_uniform
from support.sampling import assert_mean_near, assert_survival_near


def _shape(rng):
    near_one = 1 + rng.choice([-1, 1]) * log_uniform(rng, 1e-4, 0.1)
    return rng.choice([near_one, log_uniform(rng, 0.4, 12)])


def _weibull(rng, scale):
    return cf.Weibull(shape=_shape(rng), scale=scale)


def _rates(rng, scale, *names):
    return {name: log_uniform(rng, 0.2, 5) / scale for name in names}


def _step_hazard(rng, scale):
    change, before, after = scale * rng.uniform(0.1, 1), rng.choice([0, 0.3]), rng.uniform(0.5, 4)
    return cf.FromHazard(lambda t: np.where(t < change, before, after) / scale, [change])


def _shocked(rng, scale):
    shocks = cf.CumulativeShock(
        model=rng.choice(["1-1", "1-2", "2-1", "2-2"]), p=0.02, alpha=rng.uniform(0.1, 1), units=3
    )
    return cf.ShockLifetime(shocks=shocks, rate=10 / scale, needed=int(rng.integers(1, 4)))


PLAIN_BLOCKS = [lambda rng, scale: cf.Exponential(rate=1 / scale), _weibull]
BLOCKS = [
    *PLAIN_BLOCKS,
    _step_hazard,
    _shocked,
    lambda rng, s: stats.weibull_min(rng.uniform(0.4, 2), s * rng.uniform(0.01, 1), s),
    lambda rng, s: stats.gamma(rng.uniform(0.5, 3), s * rng.choice([0, 0.2]), s),
    lambda rng, s: stats.uniform(s * rng.uniform(0, 1), s * log_uniform(rng, 1e-4, 3)),
    lambda rng, s: stats.truncnorm(-2, rng.uniform(1, 4), s, s * rng.uniform(0.01, 0.5)),
    lambda rng, s: stats.beta(*rng.uniform(0.6, 4, 2), s * rng.choice([0, 0.3]), 2 * s),
    lambda rng, s: stats.triang(rng.uniform(0, 1), s / 4, s),
    lambda rng, s: stats.lognorm(log_uniform(rng, 0.002, 1.5), scale=s),
    lambda rng, s: stats.lomax(rng.uniform(3, 6), scale=s),
    lambda rng, s: cf.MarshallOlkin(**_rates(rng, s, "rate1", "rate2", "rate12")),
    lambda rng, s: cf.Freund(**_rates(rng, s, "rate1", "rate2", "rate1_alone", "rate2_alone")),
    lambda rng, s: cf.WeibullLoadSharing(rate=1 / s, shape=_shape(rng), load=rng.uniform(0.5, 4)),
    lambda rng, s: cf.LoadSharing(
        k=2, n=int(rng.choice([4, 40])), unit=cf.Exponential(rate=1 / s), loads=lambda m: 4 / m
    ),
    lambda rng, s: cf.LoadSharing(
        k=1, n=3, unit=cf.Weibull(shape=rng.uniform(0.7, 3), scale=s), loads=[1, 1.5, 3]
    ),
]


def random_risks(rng, parts):
    causes = dict(enumerate(parts))
    kind = rng.choice(["independent", "independent", "shock", "clayton", "gumbel"])
    if kind == "independent":
        return cf.CompetingRisks(causes)
    if kind == "shock":
        return cf.CommonShockRisks(dict(enumerate(parts[1:])), shock=parts[0])
    return cf.CopulaRisks(causes, copula=str(kind), tau=rng.uniform(0, 0.7))


def random_system(rng, scale, depth):
    scale *= log_uniform(rng, 0.3, 3)
    if depth == 0 or rng.random() < 0.25:
        return cf.as_lifetime(rng.choice(BLOCKS)(rng, scale))
    if rng.random() < 0.15:
        count = int(rng.integers(70, 300))
        scales = scale * count * rng.uniform(0.5, 2, count)
        parts = [rng.choice(PLAIN_BLOCKS)(rng, s) for s in scales]
        return cf.KOutOfN(
            k=count + 1 - int(rng.integers(3)), units=[*parts, random_system(rng, scale, 0)]
        )
    parts = [random_system(rng, scale, depth - 1) for _ in range(rng.integers(2, 4))]
    return rng.choice(
        [
            lambda: cf.KOutOfN(k=int(rng.integers(1, len(parts) + 1)), units=parts),
            lambda: cf.KOutOfN(
                k=int(rng.integers(1, 4)), n=int(rng.choice([3, 40])), unit=parts[0]
            ),
            lambda: cf.GeneralMarshallOlkin(shock1=parts[0], shock2=parts[1], shock12=parts[-1]),
            lambda: random_risks(rng, parts),
        ]
    )()


def check_lifetime(rng, depth):
    """Moments and life from an age against simulation; the interval against a table of rates."""
    system = random_system(rng, log_uniform(rng, 1e-3, 1e7), depth)
    lives = system.rvs(3000, rng)
    assert_survival_near(lives, system)
    assert_mean_near(lives, system.mean(), errors=6)
    assert abs(system.var() + system.mean() ** 2 - system.moment(2)) < 1e-7 * system.moment(2)
    age, later = np.quantile(lives, [0.4, 0.8])
    assert_mean_near(lives[lives > age], system.mean(given=age), errors=6)
    assert_mean_near(lives[lives > age] > later, system.sf(later, given=age))

    measure = rng.choice(["pre_effective", "equivalent", "hazard"])
    t = np.quantile(lives, np.linspace(0.01, 0.99, 25))
    rates = cf.failure_rates(system, t)[measure].to_numpy()
    target = np.median(rates) * log_uniform(rng, 0.3, 3)
    answer = cf.longest_interval(system, rate=target, measure=measure)
    assert answer.lowest_rate <= rates.min() * (1 + 1e-7)
    assert (rates[~(t <= answer.interval)] > target).all()
    is_promised = (t <= answer.interval) & ((t >= answer.met_from) | (t < answer.first_missed))
    assert (rates[is_promised] <= target).all()


def check_causes(rng, depth):
    """The identities to 1e-8, and each share against a race between simulated causes."""
    scale = log_uniform(rng, 1e-3, 1e7)
    parts = [random_system(rng, scale, depth - 1) for _ in range(rng.integers(2, 5))]
    risks = random_risks(rng, parts)
    shares = np.array([risks.probability(cause) for cause in risks.causes])
    tolerance = 1e-8 + 10 * risks._grid_accuracy().error
    assert abs(shares.sum() - 1) < tolerance
    t = risks.ppf([1e-3, 0.2, 0.7, 0.999])
    incidences = sum(risks.incidence(cause, t) for cause in risks.causes)
    np.testing.assert_allclose(incidences, risks.cdf(t), rtol=tolerance, atol=1e-13)
    means = [p * risks.crude(c).mean() for c, p in zip(risks.causes, shares, strict=True) if p]
    assert abs(sum(means) / risks.mean() - 1) < tolerance
    likeliest = list(risks.causes)[shares.argmax()]
    crude = risks.crude(likeliest).cdf(t) * shares.max()
    np.testing.assert_allclose(crude, risks.incidence(likeliest, t), rtol=tolerance, atol=1e-13)
    if isinstance(risks, cf.CompetingRisks):
        first = np.argmin([cause.rvs(3000, rng) for cause in risks.causes.values()], axis=0)
        counts = np.bincount(first, minlength=len(shares))
        assert (stats.binom.cdf(counts, 3000, shares) > 1e-6).all()
        assert (stats.binom.sf(counts - 1, 3000, shares) > 1e-6).all()
    else:
        apparent = sum(risks.apparent_net(cause).logsf(t) for cause in risks.causes)
        np.testing.assert_allclose(apparent, risks.logsf(t), rtol=100 * tolerance)


def check_efficiency(rng, depth):
    """An output that changes sign with the state and stops at an age, against order statistics."""
    unit = random_system(rng, log_uniform(rng, 1e-3, 1e7), depth - 1)
    n = int(rng.integers(1, 6))
    k, levels = int(rng.integers(1, n + 1)), dict(enumerate(rng.normal(size=n + 1)))
    stop = unit.median() * rng.choice([log_uniform(rng, 1e-8, 1), rng.uniform(0.5, 2), np.inf])

    def uptime(working):
        if working > n:
            return 0.0
        group = cf.KOutOfN(k=working, n=n, unit=unit)
        if stop >= group.support()[1]:
            return group.mean()
        if group.cdf(stop) < 1e-12:
            return stop
        return cf.failure_rates(group, stop).mtbf.item() * group.cdf(stop)

    uptimes = np.array([uptime(m) for m in range(k, n + 2)])
    expected = -np.diff(uptimes) @ [levels[m] for m in range(k, n + 1)]
    system = cf.KOutOfN(k=k, n=n, unit=unit)
    total = cf.total_efficiency(system, lambda m, t: levels[m] * (t < stop))
    assert abs(total - expected) < 1e-8 * uptimes[0], (total, expected)


CHECKS = {"lifetime": check_lifetime, "causes": check_causes, "efficiency": check_efficiency}


def run_check(name, seed, depth):
    with warnings.catch_warnings(action="ignore", category=cf.AccuracyWarning):
        CHECKS[name](np.random.default_rng([seed, depth]), depth)
