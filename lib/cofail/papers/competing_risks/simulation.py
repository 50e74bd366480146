"""The system of Figure 1, simulated unit by unit."""

import numpy as np
import pandas as pd

from cofail.blocks.lifetime import Lifetime
from cofail.models.pairs import Pair
from cofail.numerics.arrays import Array
from cofail.papers.competing_risks.example import Example
from cofail.studies.runner import cell_generator


def lifetimes(example: Example, pair: Pair) -> dict[str, Lifetime]:
    risks = example.with_pair(pair)
    return {
        "unit 1": pair.marginal(1),
        "unit 2": pair.marginal(2),
        "net A": pair,
        "net B": example.single,
        "system": risks,
        "crude A": risks.crude("A"),
        "crude B": risks.crude("B"),
    }


def simulate(example: Example, pair: Pair) -> dict[str, tuple[Lifetime, Array]]:
    """Each lifetime in the paper, with a sample of it. The table and the ledger share them."""
    if pair not in example.samples:
        example.samples[pair] = _simulated(example, pair)
    return example.samples[pair]


def _simulated(example: Example, pair: Pair) -> dict[str, tuple[Lifetime, Array]]:
    rng, count = cell_generator(example.params.seed, repr(pair)), example.params.samples
    units, b = pair.rvs_pairs(count, rng), example.single.rvs(count, rng)
    a = units.max(axis=1)
    samples = {
        "unit 1": units[:, 0],
        "unit 2": units[:, 1],
        "net A": a,
        "net B": b,
        "system": np.minimum(a, b),
        "crude A": a[a < b],
        "crude B": b[b < a],
    }
    return {name: (x, samples[name]) for name, x in lifetimes(example, pair).items()}


def share_and_error(events: Array) -> tuple[float, float]:
    share = float(events.mean()) if len(events) else np.nan
    return share, np.sqrt(share * (1 - share) / max(len(events), 1))


def comparison(example: Example) -> pd.DataFrame:
    rows = []
    for model, pair in example.pairs.items():
        t = example.risks[model].median()
        for name, (lifetime, lives) in simulate(example, pair).items():
            rows.append((model, name, t, lifetime.sf(t), *share_and_error(lives > t)))
    return pd.DataFrame(
        rows,
        columns=[
            "model",
            "lifetime",
            f"t ({example.unit})",
            "survival",
            "simulated",
            "standard error",
        ],
    )
