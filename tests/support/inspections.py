"""Records of units that are inspected now and then, each at its own ages."""

import numpy as np
import pandas as pd


def inspected(rows, causes=1, gap=200.0, seed=1, late=0.0, exact=0.0):
    """Weibull causes, with a life of about 1000, and an inspection about every ``gap``.

    The share ``late`` of the units enter late, and the share ``exact`` of the failures are timed.
    """
    rng, shapes = np.random.default_rng(seed), np.linspace(1.5, 2.5, causes)
    entry = np.where(rng.random(rows) < late, rng.uniform(0, 600, rows), 0.0)
    scales = 1000 * causes ** (1 / shapes)
    levels = (entry[:, None] / scales) ** shapes + rng.exponential(size=(rows, causes))
    lives = scales * levels ** (1 / shapes)
    life, period = lives.min(axis=1), gap * rng.uniform(0.5, 1.5, rows)
    after = entry + np.floor((life - entry) / period) * period
    end = entry + np.ceil(rng.uniform(1000, 2000, rows) / period) * period
    failed, is_timed = life < end, rng.random(rows) < exact
    time = np.where(failed, np.where(is_timed, life, after + period), end)
    names = np.array([f"mode {i}" for i in range(causes)], dtype=object)
    return pd.DataFrame(
        {
            "time": time,
            "cause": np.where(failed, names[lives.argmin(axis=1)], None),
            "entry": entry,
            "after": np.where(failed & ~is_timed, after, time),
        }
    )
