"""Each printed equation against the library and against simulation, and the conclusions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cofail.models.basic import Exponential
from cofail.models.pairs import Freund, MarshallOlkin, Pair
from cofail.models.structures import Parallel
from cofail.numerics.arrays import Array
from cofail.papers.competing_risks import printed
from cofail.papers.competing_risks.example import Example, equal_freund
from cofail.papers.competing_risks.simulation import share_and_error, simulate
from cofail.reporting.ledger import Claim, cases, formula, not_checkable, simulated

_SLIPS = {
    "2": (
        "In our copy, equation 2 has −λ₂ for +λ₂ in the exponent of the common shock's term. Its "
        "result holds."
    ),
    "3": (
        "In our copy, equation 3 repeats that sign, and integrates over unit 2's time where unit "
        "1's belongs. Its result holds."
    ),
    "15": "In our copy, the second branch of equation 15 has λ₁ for λ₁′ in three places.",
    "17": "In our copy, the integrals of equation 17 swap λ₁′λ₂ and λ₁λ₂′. Its result holds.",
    "20": "In our copy, equation 20 has λ₁′λ₂ for λ₁λ₂′. This matters only for unequal units.",
    "22": "In our copy, equation 22 has a bare λ for λ₁. This matters only for unequal units.",
}


def claims(example: Example) -> list[Claim]:
    p = example.params
    # The slips of section 4 show only with unequal units.
    unequal = Freund(
        rate1=p.rate1, rate2=p.rate2, rate1_alone=p.alone_rate, rate2_alone=2 * p.alone_rate
    )
    rates = unequal.rate1, unequal.rate2, unequal.rate1_alone, unequal.rate2_alone
    sections: list[tuple[Pair, Callable[[Array], printed.Equations]]] = [
        (
            example.pairs["Marshall-Olkin"],
            lambda t: printed.marshall_olkin(t, p.rate1, p.rate2, p.rate12, p.series_rate),
        ),
        (unequal, lambda t: printed.freund(t, *rates, p.series_rate)),
        (
            example.pairs["Freund"],
            partial(printed.equal_freund, rate=p.shared_rate, alone=p.alone_rate, mu=p.series_rate),
        ),
    ]
    return [row for section in sections for row in _equations(example, *section)] + _conclusions(
        example
    )


def _equations(
    example: Example, pair: Pair, equations: Callable[[Array], printed.Equations]
) -> list[Claim]:
    t, samples, rows = np.array([1, 0.1, 0.5, 2, 5]), simulate(example, pair), []
    nodes, weights = np.polynomial.legendre.leggauss(20)
    before_one = equations((nodes + 1) / 2)
    for label, (quantity, values) in equations(t).items():
        name, function = quantity.rsplit(" ", 1)
        if name == "joint":
            ours, lives = (
                pair.joint_sf(t, 2 * t),
                np.minimum(samples["unit 1"][1], samples["unit 2"][1] / 2),
            )
        else:
            ours, lives = getattr(samples[name][0], function)(t), samples[name][1]
        # What the formula implies for survival to t = 1, which a simulation can count.
        area = before_one[label][1] @ weights / 2
        implied = {"sf": values[0], "pdf": 1 - area, "hazard": np.exp(-area)}[function]
        number = label.split(",")[0]
        section = "Marshall-Olkin" if isinstance(pair, MarshallOlkin) else "Freund"
        item, reason = f"{section}: equation {label}, against", _SLIPS.get(number, "")
        share, error = share_and_error(lives > 1)
        rows += [
            formula(
                f"{item} the library",
                values,
                ours,
                reason=reason,
                evidence=f"Compared as {quantity}.",
            ),
            simulated(
                f"{item} simulation",
                f"{implied:.6f}",
                share,
                error,
                reason=reason,
                evidence=f"Survival to t = 1 implied by {quantity}.",
            ),
        ]
    return rows


def _conclusions(example: Example) -> list[Claim]:
    p, t = example.params, example.t[20::40]
    shocked = MarshallOlkin(rate1=p.rate1, rate2=p.rate2, rate12=p.rate12)
    samples = simulate(example, shocked)
    batches = zip(
        *(np.array_split(samples[unit][1], 100) for unit in ("unit 1", "unit 2")), strict=True
    )
    correlations = np.array([np.corrcoef(x, y)[0, 1] for x, y in batches])
    apart = Parallel(Exponential(rate=p.rate1), Exponential(rate=p.rate2))
    unit = Exponential(rate=p.shared_rate)
    return [
        simulated(
            "Conclusions: the units' correlation is λ12 / (λ1 + λ2 + λ12)",
            f"{p.rate12 / (p.rate1 + p.rate2 + p.rate12):.6f}",
            correlations.mean(),
            correlations.std(ddof=1) / np.sqrt(len(correlations)),
        ),
        formula(
            "Conclusions: λ12 = 0 gives independent units",
            apart.sf(t),
            replace(shocked, rate12=0).sf(t),
        ),
        formula(
            "Conclusions: λ′ = λ gives independent units",
            Parallel(unit, unit).sf(t),
            equal_freund(p.shared_rate, p.shared_rate).sf(t),
        ),
        cases(
            "Conclusions: net and crude lifetimes differ",
            [
                r.crude(c).hazard(t) > r.net(c).hazard(t)
                for r in example.risks.values()
                for c in r.causes
            ],
            "models, causes and times at which the crude hazard is above the net one",
        ),
        not_checkable(
            "Conclusions: net hazards help design and maintenance",
            "This is a judgement of practice, with no result to compute.",
        ),
    ]
