"""What each exhibit was drawn with and what to see in it, computed from the objects drawn."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cofail.models.competing_risks import Risks
from cofail.models.pairs import Freund, MarshallOlkin, Pair
from cofail.papers.competing_risks.example import Example
from cofail.reporting.causes import likeliest_causes
from cofail.reporting.formats import figure, percent, plain, series, singular
from cofail.reporting.ledger import STANDARD_ERRORS


def _rates(pair: MarshallOlkin | Freund) -> str:
    if isinstance(pair, Freund):
        return f"λ = {figure(pair.rate1)}, λ′ = {figure(pair.rate1_alone)}"
    return f"λ₁ = {figure(pair.rate1)}, λ₂ = {figure(pair.rate2)}, λ₁₂ = {figure(pair.rate12)}"


def _single(example: Example) -> str:
    return f"μ = {figure(example.single.hazard(0))} per {plain(singular(example.unit))}"


def drawn_with(example: Example, *models: str) -> str:
    pairs = (f"the {model} pair ({_rates(example.pairs[model])})" for model in models)
    return f"For {series(pairs)}, and unit 3 with {_single(example)}."


def net_against_crude(risks: Risks, unit: str) -> str:
    cause = max(likeliest_causes(risks), key=risks.probability)
    if len(risks.causes) == 1:
        return "With a single cause nothing is hidden, so its net and crude curves coincide."
    net, crude = risks.net(cause).median(), risks.crude(cause).median()
    return (
        "Compare each solid curve (net) with the dashed one of its colour (crude). Cause "
        f"{plain(cause)} ends {percent(risks.probability(cause))} of the lives, and its median "
        f"life is {figure(net, 3)} {plain(unit)} net against {figure(crude, 3)} crude."
    )


def model(example: Example, name: str) -> str:
    return f"{drawn_with(example, name)} {net_against_crude(example.risks[name], example.unit)}"


def _means(pairs: Sequence[Pair], unit: str) -> str:
    means = series(figure(pair.mean(), 3) for pair in pairs)
    return f"The pair's mean net life is then {means} {plain(unit)}."


def shock_sweep(example: Example) -> str:
    pairs = example.more_shock
    totals = series(figure(pairs[0].marginal(unit).hazard(0)) for unit in (1, 2))
    return (
        f"The units' total rates are held at {totals}, with {_single(example)}, and λ₁₂ is set to "
        f"{series(figure(pair.rate12) for pair in pairs)}. {_means(pairs, example.unit)} In the "
        "left panel, see that the pair's hazard starts at λ₁₂: a second unit is no help against "
        "a shock that fails both."
    )


def load_sweep(example: Example) -> str:
    pairs = example.more_load
    return (
        f"With λ = {figure(pairs[0].rate1)} and {_single(example)}, λ′ is set to "
        f"{series(figure(pair.rate1_alone) for pair in pairs)}. {_means(pairs, example.unit)} In "
        "the left panel, see that the pair's hazard starts at 0 whatever the load, since two "
        "failures must come one after the other."
    )


def marginals(example: Example) -> str:
    pair = example.pairs["Freund"]
    if pair.rate1_alone == pair.rate1:
        change = "is flat too, since λ′ = λ"
    else:
        way = "rises" if pair.rate1_alone > pair.rate1 else "falls"
        change = f"{way} from λ, as it grows more likely that its partner has failed"
    return (
        f"The life of each unit by itself. {drawn_with(example, *example.pairs)} In the right "
        f"panel the hazards of the Marshall-Olkin units are flat. That of a Freund unit {change}."
    )


def two_hazards(example: Example) -> str:
    return (
        f"{drawn_with(example, 'Freund')} The two solid curves (cause-specific) add up to the "
        "dotted one (the system). Each dashed curve (crude) lies above the solid one of its colour."
    )


def simulation(example: Example, table: pd.DataFrame) -> str:
    """``table`` is that of `comparison`."""
    caption = (
        f"Survival at the system's median life, computed and from {example.params.samples:,} "
        f"simulated systems. {drawn_with(example, *example.pairs)}"
    )
    judged = table[table["standard error"] > 0]
    largest = np.max(abs(judged.simulated - judged.survival) / judged["standard error"])
    verdict = "which chance explains" if largest <= STANDARD_ERRORS else "more than chance explains"
    return f"{caption} The largest gap is {figure(largest, 2)} standard errors, {verdict}."
