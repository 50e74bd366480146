"""Speed beside peers, in one thread, with the answers compared first. Run by `nox -s bench`."""

import itertools
import math
import sys
import time
import tracemalloc
import warnings
from functools import partial

import large_models
import numpy as np
import repyability
import surpyval
from scipy import integrate
from threadpoolctl import threadpool_limits

import cofail as cf
from cofail.estimation.pairs.load_sharing_batch import fit_pair_batch
from cofail.estimation.shocks.batch import fit_shock_batch
from cofail.estimation.shocks.em import e_step
from cofail.estimation.shocks.stages import fit_two_stage_batch
from cofail.models import weibull_pair
from support import optimisers
from support.inspections import inspected
from support.trains import FREUND, build_often, half_of, shock_group, trains

NQUAD_SECONDS = 30
TIMED_OUT = " (peer timed out: a lower bound)"


def seconds(work, budget=0.7, clock=time.perf_counter):
    """The best of as many runs as fit in the budget, and of three at least."""
    times = []
    while len(times) < 3 or sum(times) < budget:
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def shock_fits():
    for model, alphas in optimisers.PAPER_ALPHAS.items():
        counts = cf.CumulativeShock(model=model, p=1e-3, alpha=alphas[1], units=6).simulate(
            100, 1000, 1
        )
        start = [math.log(-math.log(0.01)) if model[0] == "1" else 0.01, alphas[0]]

        def peer(model=model, counts=counts[:100], start=start):
            return np.array([-optimisers.shock_optimum(model, x, 6, start).fun for x in counts])

        def ours(model=model, counts=counts):
            return fit_shock_batch(counts, 6, model).loglik

        lead = ours()[:100] - peer()
        assert lead.min() > -1e-6 and np.median(lead) < 1e-4
        yield f"Shock fit {model}, per sample", seconds(ours) / 1000, seconds(peer) / 100, 60


def two_stage_fits():
    """Random records of the paper's two examples, with n sought as far as the study seeks it."""
    warnings.simplefilter("ignore", cf.ShockCountWarning)
    for (model, alpha, n), estimator in itertools.product(
        [("1-1", 1.5, 10), ("1-2", 0.5, 20)], ["likelihood", "paper"]
    ):
        counts = cf.CumulativeShock(model=model, p=1e-3, alpha=alpha, units=8).simulate(n, 1000, 1)
        options = {"units": 8, "model": model, "estimator": estimator, "max_shocks": 2 * n}
        single = partial(cf.fit_cumulative_shock, zeros_recorded=False, rule="paper", **options)
        ours = partial(fit_two_stage_batch, counts, **options)

        def peer(single=single, counts=counts[:20]):
            return [single(row[row > 0]).q for row in counts]

        np.testing.assert_allclose(ours().q[:20], peer(), atol=1e-6)
        batch, singly = (seconds(work, clock=time.process_time) for work in (ours, peer))
        label = f"Two-stage fit {model}, estimator `{estimator}`, per sample"
        yield label, batch / 1000, singly / 20, 30


def load_sharing_fits():
    lives = cf.WeibullLoadSharing(rate=1, shape=2, load=3).rvs_pairs((1000, 50), 1)
    first, further = lives.min(axis=2), np.ptp(lives, axis=2)

    def peer():
        return [-optimisers.pair_optimum(first[i], further[i], [0, 0, 0]).fun for i in range(100)]

    np.testing.assert_allclose(fit_pair_batch(first, further).loglik[:100], peer(), atol=1e-5)
    ours = seconds(lambda: fit_pair_batch(first, further))
    yield "Load-sharing fit, per sample", ours / 1000, seconds(peer) / 100, 40


def k_out_of_n(k, n, survival_target, mean_target):
    def ours():
        return cf.KOutOfN(k=k, n=n, unit=cf.Weibull(shape=1.5, scale=1000))

    def peer():
        unit = surpyval.Weibull.from_params([1000, 1.5])
        edges = [edge for i in range(n) for edge in (("in", i), (i, "out"))]
        return repyability.NonRepairableRBD(edges, dict.fromkeys(range(n), unit), k={"out": k})

    t, system, diagram = np.linspace(1, 3000, 10_000), ours(), peer()
    np.testing.assert_allclose(system.sf(t), diagram.sf(t), atol=1e-12)
    np.testing.assert_allclose(system.mean(), diagram.mean(), rtol=1e-8)
    times = seconds(lambda: system.sf(t)), seconds(lambda: diagram.sf(t))
    yield f"{k}-of-{n} survival at 10,000 times", *times, survival_target
    yield (
        f"{k}-of-{n} MTTF",
        seconds(lambda: ours().mean()),
        seconds(lambda: peer().mean()),
        mean_target,
    )


def load_sharing_pair():
    unit = surpyval.WeibullAFT.fit(
        [50, 100, 150, 25, 50, 75], Z=np.repeat([[1.0], [2.0]], 3, axis=0)
    )
    shared, alone = (float(np.ravel(unit.phi(np.array([load])))[0]) for load in (1.0, 2.0))
    scale, shape = unit.params[:2]
    t = np.linspace(1, 250, 200)

    def ours():
        weibull_pair._rule.cache_clear()
        return cf.WeibullLoadSharing(rate=shared / scale, shape=shape, load=alone / shared).sf(t)

    def peer():
        return repyability.LoadSharingModel([unit, unit], load=2.0).sf(t)

    np.testing.assert_allclose(ours(), peer(), atol=1e-3)
    yield "Load-sharing pair, built and at 200 times", seconds(ours), seconds(peer), 10


def efficiency():
    """Theorem 3.1 for 2-of-5, hazard t + 1, repair at the first failure."""
    states, started = [5, 5, 4, 3, 2], time.perf_counter()

    def integrand(*gaps):
        if time.perf_counter() - started > NQUAD_SECONDS:
            raise TimeoutError
        density, now = 1.0, 0.0
        for state, gap in zip(states, gaps, strict=False):
            before, now = now, now + gap
            density *= state * (now + 1) * math.exp(-state * (gap + (now**2 - before**2) / 2))
        decay = 6 - states[len(gaps) - 1]
        return density * (math.exp(-decay * before) - math.exp(-decay * now)) / decay

    def term(depth):
        return integrate.nquad(
            integrand, [(0, np.inf)] * depth, opts={"epsabs": 1e-6, "epsrel": 1e-6}
        )[0]

    def ours(output=lambda m, t: np.exp((m - 6) * t)):
        return cf.total_efficiency(
            cf.KOutOfN(k=2, n=5, unit=cf.FromHazard(lambda t: t + 1)), output, [1]
        )

    # The terms that nquad can finish are those of the top two states.
    assert abs(ours(lambda m, t: (m >= 4) * np.exp((m - 6) * t)) - sum(map(term, (1, 2, 3)))) < 1e-5
    started, label = time.perf_counter(), "Total efficiency, 2-of-5, one repair"
    try:
        assert abs(sum(map(term, range(1, 6))) - ours()) < 1e-5
    except TimeoutError:
        label += TIMED_OUT
    peer = time.perf_counter() - started
    yield label, seconds(ours), peer, 1000


def growth():
    def expectation(n):
        g = np.linspace(0.01, 0.3, n)[None]
        return lambda: e_step(np.ones(n // 2), 4, np.array([n]), np.log(g), np.log1p(-g))

    def survival(n, unequal):
        scales = np.linspace(1, 2 if unequal else 1, n)
        units = [cf.Weibull(shape=2, scale=s) for s in scales]
        # Built each time, as a large system remembers its values.
        return lambda: cf.KOutOfN(k=n // 2, units=units).sf(np.linspace(0.1, 2, 1000))

    def pair_fit(n):
        lives = cf.WeibullLoadSharing(rate=1, shape=2, load=3).rvs_pairs(n, 1)
        return lambda: cf.fit_weibull_load_sharing(*lives.T)

    def cause_fit(n):
        lives = np.random.default_rng(1).weibull(2, (n, 2))
        time, cause = lives.min(axis=1), np.array(["a", "b"], dtype=object)[lives.argmin(axis=1)]
        return lambda: cf.fit_competing_risks(time, cause)

    def spares(n, unlike=0.0, switch=1.0):
        units = [cf.Weibull(shape=1.5 + unlike * i, scale=1000) for i in range(n + 1)]
        return lambda: cf.Standby(*units, switch=switch).sf(900 * n)

    def across_trains(group, width):
        return lambda n: lambda: cf.unavailability(trains(group, n, width), 100)

    def cut_set(groups, units):
        return lambda: cf.cut_sets(
            cf.Series(*(half_of(units, i) for i in range(groups))), 0, most=1
        )

    def summary(n):
        records = inspected(n, causes=10)
        return lambda: cf.fit_failures(records).summary()

    def turnbull(n, causes):
        records = inspected(n, causes)
        return lambda: cf.aalen_johansen(**records)

    jobs = {
        "E-step, shocks (half are zeros)": (expectation, 200),
        "Survival at 1000 times, identical units": (lambda n: survival(n, False), 100),
        "Survival at 1000 times, unequal units": (lambda n: survival(n, True), 100),
        "Load-sharing fit, records": (pair_fit, 10**5),
        "Competing-risks fit, records": (cause_fit, 10**5),
        "Standby survival, like Weibull spares": (spares, 3),
        "Standby survival, unlike spares with a switch": (lambda n: spares(n, 0.05, 0.95), 3),
        "Two trains, Freund pairs across them": (across_trains(FREUND, 2), 30),
        "Three trains, shock groups across them": (across_trains(shock_group(3), 3), 30),
        "Likeliest cut set, 12-of-24 shock groups in series": (lambda n: cut_set(n, 24), 1),
        "Likeliest cut set, members of a shock group": (lambda n: cut_set(1, n), 6),
        "Fit and summary of 10 causes, inspected records": (summary, 1000),
        "Turnbull's curve, inspected records": (lambda n: turnbull(n, 1), 3000),
        "Turnbull's curves of 10 causes, inspected records": (lambda n: turnbull(n, 10), 3000),
        "Builds of a small system with a shared part": (lambda n: lambda: build_often(n), 400),
    }
    print("\n| Work | Size | Time | Peak memory |\n|---|---|---|---|")
    for label, (prepare, size) in jobs.items():
        times, peaks = [], []
        for work in map(prepare, (size, 10 * size)):
            times.append(f"{float(f'{seconds(work) * 1e3:.3g}'):,g}")
            tracemalloc.start()
            work()
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / 1e6:.3g}")
            tracemalloc.stop()
        print(
            f"| {label} | {size:,} → {10 * size:,} | {' → '.join(times)} ms | {' → '.join(peaks)} "
            "MB |"
        )


def main():
    suites = [
        shock_fits(),
        two_stage_fits(),
        load_sharing_fits(),
        k_out_of_n(2, 5, 2, 3),
        k_out_of_n(50, 100, 20, 20),
    ]
    missed = False
    print("| Work | cofail | Peer | Ratio | Target |\n|---|---|---|---|---|")
    for suite in [*suites, load_sharing_pair(), efficiency()]:
        for label, ours, peer, target in suite:
            # A lower bound that is short of the target says nothing either way.
            is_bound, is_short = label.endswith(TIMED_OUT), peer / ours < target
            missed |= is_short and not is_bound
            verdict = (" not shown" if is_bound else " MISSED") * is_short
            ratio = f"{'≥ ' * is_bound}{peer / ours:.1f}×"
            times = f"{ours * 1e3:.3g} ms | {peer * 1e3:.4g} ms"
            print(f"| {label} | {times} | {ratio} | {target}×{verdict} |", flush=True)
    growth()
    large_models.main()
    return missed


if __name__ == "__main__":
    with threadpool_limits(1), np.errstate(all="ignore"):
        sys.exit(main())
