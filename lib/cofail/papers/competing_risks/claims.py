"""Each printed equation against the library, with a simulation as witness, and the conclusions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cofail.blocks.basic import Exponential
from cofail.models.pairs import Freund, MarshallOlkin, Pair
from cofail.models.structures import Parallel
from cofail.numerics.arrays import Array
from cofail.papers.competing_risks import printed
from cofail.papers.competing_risks.example import Example, equal_freund
from cofail.papers.competing_risks.simulation import lifetimes, share_and_error, simulate
from cofail.reporting.findings import SLIP, found
from cofail.reporting.formats import figure, series
from cofail.reporting.ledger import (
    CONCLUSION,
    REPRODUCED,
    STANDARD_ERRORS,
    Claim,
    LedgerError,
    cases,
    formula,
    gap,
    not_checkable,
)

_TIMES = np.array([1, 0.1, 0.5, 2, 5])
_SLIPS = {
    "2, the sum": (
        "In our copy, the sum that leads to unit 1's density (equation 2) has −λ₂ for +λ₂ in the "
        "exponent of the common shock's term."
    ),
    "3, the sum": (
        "In our copy, the sum that leads to unit 2's density (equation 3) has −λ₂ for +λ₂ in the "
        "common shock's term, and integrates over unit 2's time where unit 1's belongs."
    ),
    "15, unit 2 first": (
        "In our copy, the joint density of the load-sharing pair (equation 15) has λ₁ for λ₁′ "
        "where unit 2 fails first."
    ),
}
_FUNCTIONS = {"sf": "survival", "pdf": "density", "hazard": "hazard"}
_LIVES = {"joint": "both units, to t and 2t", "system": "the system"}


def claims(example: Example) -> list[Claim]:
    p, shared = example.params, example.pairs["Freund"]
    # Section 4 assumes identical units, so its equations are judged on those.
    like = p.shared_rate, p.shared_rate, p.alone_rate, p.alone_rate
    unlike = p.rate1, p.rate2, p.alone_rate, 2 * p.alone_rate
    rows = [
        *_equations(
            example,
            example.pairs["Marshall-Olkin"],
            lambda t: printed.marshall_olkin(t, p.rate1, p.rate2, p.rate12, p.series_rate),
        ),
        *_with_unlike_units(
            _equations(example, shared, lambda t: printed.freund(t, *like, p.series_rate)),
            example,
            unlike,
        ),
        *_equations(
            example,
            shared,
            partial(printed.equal_freund, rate=p.shared_rate, alone=p.alone_rate, mu=p.series_rate),
        ),
    ]
    return found(
        rows, "Some intermediate steps have slips in our copy", SLIP, _slips
    ) + _conclusions(example)


def _slips(rows: list[Claim]) -> str:
    slips = " ".join(claim.reason.replace("In our copy, the", "The") for claim in rows)
    return f"{slips} The results that the paper derives from these steps are reproduced."


def _in_words(quantity: str) -> str:
    name, function = quantity.rsplit(" ", 1)
    if name.startswith(("net", "crude")):
        kind, cause = name.split()
        return f"the {kind} {_FUNCTIONS[function]} of cause {cause}"
    return f"the {_FUNCTIONS[function]} of {_LIVES.get(name, name)}"


def _library(example: Example, pair: Pair, quantity: str, t: Array) -> Array:
    name, function = quantity.rsplit(" ", 1)
    if name == "joint":
        return pair.joint_sf(t, 2 * t)
    return getattr(lifetimes(example, pair)[name], function)(t)


def _equations(
    example: Example, pair: Pair, equations: Callable[[Array], printed.Equations]
) -> list[Claim]:
    samples, rows = simulate(example, pair), []
    lives = {name: sample for name, (_, sample) in samples.items()}
    lives["joint"] = np.minimum(lives["unit 1"], lives["unit 2"] / 2)
    section = "Marshall-Olkin" if isinstance(pair, MarshallOlkin) else "Freund"
    for label, (quantity, values) in equations(_TIMES).items():
        name = quantity.rsplit(" ", 1)[0]
        survival = _library(example, pair, f"{name} sf", np.ones(1))[0]
        share, error = share_and_error(lives[name] > 1)
        if abs(share - survival) > STANDARD_ERRORS * error:
            raise LedgerError(f"the library and the simulation disagree on {section}, {name}")
        evidence = (
            f"Compared as {_in_words(quantity)}, at rates of our choice. Survival to t = 1 is "
            f"{survival:.4f} by the library, and {share:.4f} ± {error:.4f} by simulation."
        )
        rows.append(
            formula(
                f"{section}: equation {label}, against the library",
                values,
                _library(example, pair, quantity, _TIMES),
                reason=_SLIPS.get(label, ""),
                evidence=evidence,
                is_step=label in _SLIPS,
            )
        )
    return rows


def _with_unlike_units(
    rows: list[Claim], example: Example, rates: tuple[float, float, float, float]
) -> list[Claim]:
    """Equations 15 to 22 have a symbol for each unit. Tell a reader who would use them so."""
    pair = Freund(rate1=rates[0], rate2=rates[1], rate1_alone=rates[2], rate2_alone=rates[3])
    equations, noted = printed.freund(_TIMES, *rates, example.params.series_rate), []
    for claim, (quantity, values) in zip(rows, equations.values(), strict=True):
        unlike = formula(claim.item, values, _library(example, pair, quantity, _TIMES))
        remark = " It is judged for identical units, as the paper assumes of a shared load"
        if claim.verdict == REPRODUCED and unlike.verdict != REPRODUCED:
            remark += (
                ", and as it stands in our copy does not extend to others. With λ₁, λ₂, λ₁′ and "
                f"λ₂′ at {series(map(figure, rates))}, its value at the worst point "
                f"{gap(unlike.claimed, unlike.computed)}. The notebook gives the form for unlike "
                "units"
            )
        noted.append(replace(claim, evidence=f"{claim.evidence}{remark}."))
    return noted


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
        Claim(
            "Conclusions: the units' correlation is λ12 / (λ1 + λ2 + λ12)",
            "",
            correlations.mean(),
            STANDARD_ERRORS * correlations.std(ddof=1) / np.sqrt(len(correlations)),
            "Held against a simulation, at rates of our choice.",
            kind=CONCLUSION,
            implied=p.rate12 / (p.rate1 + p.rate2 + p.rate12),
        ),
        formula(
            "Conclusions: λ12 = 0 gives independent units",
            apart.sf(t),
            replace(shocked, rate12=0).sf(t),
            kind=CONCLUSION,
        ),
        formula(
            "Conclusions: λ′ = λ gives independent units",
            Parallel(unit, unit).sf(t),
            equal_freund(p.shared_rate, p.shared_rate).sf(t),
            kind=CONCLUSION,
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
            kind=CONCLUSION,
        ),
    ]
