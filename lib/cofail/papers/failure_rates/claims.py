"""The paper's numbers, formulas as printed, and conclusions."""

import numpy as np
import pandas as pd
from scipy.integrate import quad

from cofail.models.analyses.maintenance import failure_rates
from cofail.papers.failure_rates.example import Example
from cofail.reporting.formats import figure
from cofail.reporting.ledger import CONCLUSION, Claim, cases, close, digits, formula, not_checkable


def claims(example: Example) -> list[Claim]:
    numbers = [
        digits(f"Example: {r.quantity}", r.printed, r.computed)
        for r in example.results(True).itertuples()
    ]
    return numbers + _formulas(example) + _conclusions(example)


def _formulas(example: Example) -> list[Claim]:
    rate, t, n = example.params.rate, example.t[20::40], 3
    ours, pair = failure_rates(example.with_units(n), t), failure_rates(example.with_units(2), t)
    up = np.exp(-rate * t)
    reliability, harmonic = 1 - (1 - up) ** n, sum(1 / k for k in range(1, n + 1))
    uptime = np.array([quad(lambda u: 1 - (1 - np.exp(-rate * u)) ** n, 0, end)[0] for end in t])
    mean_hazard = [quad(example.with_units(n).hazard, 0, end)[0] / end for end in t]
    pair_rate = (1 - up) ** 2 / (2 / rate * (1 - up) - (1 - up**2) / (2 * rate))
    single = failure_rates(example.unit, t)
    checked = {
        "Section 2.1: one unit's hazard is λ": (rate, single.hazard),
        "Section 2.1: λ = -ln R(t) / t": (-np.log(up) / t, single.equivalent),
        "Section 2.1: MTBF = MTTF = 1/λ": (1 / rate, [single.mtbf, single.mttf]),
        "Equations: 1": (reliability, ours.reliability),
        "Equations: 2": (n * rate * up * (1 - up) ** (n - 1) / reliability, ours.hazard),
        "Equations: 3": (harmonic / rate, ours.mttf),
        "Equations: 4": (uptime / (1 - reliability), ours.mtbf),
        "Equations: 5": (rate / harmonic, ours.effective),
        "Equations: 6, the limit": (
            rate / harmonic,
            failure_rates(example.with_units(n), 50 / rate).pre_effective,
        ),
        "Equations: 7": (-np.log(reliability) / t, ours.equivalent),
        "Equations: the equivalent rate is the mean hazard": (mean_hazard, ours.equivalent),
        "Example: formula for R(T)": (2 * up - up**2, pair.reliability),
        "Example: formula for λ(T)": (2 * rate * up * (1 - up) / (2 * up - up**2), pair.hazard),
        "Example: formula for the effective rate": (2 * rate / 3, pair.effective),
        "Example: formula for the pre-effective rate": (pair_rate, pair.pre_effective),
        "Example: formula for the equivalent rate": (
            -np.log(1 - (1 - up) ** 2) / t,
            pair.equivalent,
        ),
    }
    return [formula(item, *sides) for item, sides in checked.items()]


def _conclusions(example: Example) -> list[Claim]:
    curves, rate = example.curves, example.params.rate
    limits = [example.with_units(n).hazard(np.inf) for n in example.unit_counts]
    short = failure_rates(example.system, np.linspace(10, 1000, 100))
    redundant = [example.with_units(n) for n in example.unit_counts if n > 1]
    today = pd.concat([failure_rates(system, example.params.interval) for system in redundant])
    at_mttf = [system.sf(system.mean()) for system in redundant]
    return [
        cases(
            "Conclusions: the hazard rises with age",
            np.diff(curves.hazard) > 0,
            "steps of Figure 3 that rise",
        ),
        formula("Conclusions: the hazard tends to λ for every n", rate, limits, kind=CONCLUSION),
        cases(
            "Conclusions: MTBF falls as T grows",
            np.diff(curves.mtbf) < 0,
            "steps of Figure 4 that fall",
        ),
        cases(
            "Conclusions: 1/MTTF is not the rate of a maintained system",
            curves.pre_effective < curves.effective,
            "intervals at which 1/MTTF is above the long-run rate",
        ),
        cases(
            "Conclusions: even with no repairs, 1/MTTF needs conditions, which are left open",
            [x.hazard(x.mean() / 10) < 1 / x.mean() < x.hazard(10 * x.mean()) for x in redundant],
            "numbers of units whose hazard starts below 1/MTTF and ends above it",
            evidence=(
                f"At the MTTF their reliability is {figure(min(at_mttf), 3)} to "
                f"{figure(max(at_mttf), 3)}, where a constant rate gives {figure(np.exp(-1), 3)}."
            ),
        ),
        close(
            "Conclusions: the pre-effective and equivalent rates are close below 1000 h",
            short.pre_effective,
            short.equivalent,
            "intervals at which they are",
        ),
        close(
            "Conclusions: the pre-effective rate can serve as an approximation of the equivalent",
            today.pre_effective,
            today.equivalent,
            "numbers of units for which, at the example's interval, it is",
        ),
        not_checkable(
            "Conclusions: use the equivalent rate for the block",
            "This is advice. Its premises are reproduced: the equivalent rate gives the right "
            "reliability at T, and is the mean of the hazard up to T.",
            kind=CONCLUSION,
        ),
    ]
