"""Synthetic pairs and groups with any dependence, drawn unit by unit, with no code of cofail's."""

import numpy as np
import pandas as pd

SCALE = 10_000.0


def lives(rng, count, units=2, shape=2.0, load=1.0, shock=0.0, variance=0.0):
    """A row for each group. The shock's rate is per `SCALE`."""
    place = rng.gamma(1 / variance, variance, (count, 1)) if variance else 1.0
    ages = np.sort(SCALE * (rng.exponential(size=(count, units)) / place) ** (1 / shape), axis=1)
    speeds = load ** np.log2(units / np.arange(units, 0, -1))
    times = np.cumsum(np.diff(ages, axis=1, prepend=0) / speeds, axis=1)
    if shock:
        times = np.minimum(times, rng.exponential(SCALE / shock, (count, 1)))
    return rng.permuted(times, axis=1)


def pairs(rng, count, until=np.inf, grid=0.0, **truth):
    """``until`` is one end of observation, or one for each unit of each pair."""
    times = lives(rng, count, **truth)
    if grid:
        times = np.ceil(times / grid) * grid
    table = pd.DataFrame(np.minimum(times, until), columns=["time1", "time2"])
    table[["failed1", "failed2"]] = times <= until
    return table


def inspected_pairs(rng, count, shortest, longest, **truth):
    """Each pair has inspections of its own, at intervals that are spread evenly."""
    visits = np.cumsum(rng.uniform(shortest, longest, (count, 200)), axis=1)
    times = lives(rng, count, **truth)
    found = [own[np.searchsorted(own, pair)] for own, pair in zip(visits, times, strict=True)]
    return pd.DataFrame(found, columns=["time1", "time2"])


def dated_pairs(rng, count, every, **truth):
    """All are inspected on the same days, but were installed on others. A day is 1/600 `SCALE`."""
    installed = rng.integers(0, 1500, (count, 1))
    failed = installed + lives(rng, count, **truth) * 600 / SCALE
    return pd.DataFrame(np.ceil(failed / every) * every - installed, columns=["time1", "time2"])


def logged_late(rng, count, late, **truth):
    """A shock's second failure is written down up to ``late`` after its first."""
    records = pairs(rng, count, **truth)
    delays = (records.time1 == records.time2) * rng.uniform(0, late, count)
    return records.assign(time2=records.time2 + delays)


def groups(rng, count, units, until=np.inf, grid=0.0, **truth):
    times = lives(rng, count, units, **truth)
    if grid:
        times = np.ceil(times / grid) * grid
    rows = []
    for name, own in enumerate(times):
        rows += [(name, time, True) for time in np.sort(own[own <= until])]
        if own.max() > until:
            rows.append((name, until, False))
    return pd.DataFrame(rows, columns=["group", "time", "failed"]).assign(units=units)
