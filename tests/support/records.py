"""Synthetic files of failures, as a maintenance system or a laboratory would write them."""

import numpy as np
import pandas as pd
from scipy import optimize, stats


def lives(rng, units, shape=1.5, scale=1000.0, end=1500.0):
    time = scale * rng.weibull(shape, units)
    ages = np.maximum(np.minimum(time, end).round(1), 0.1)
    return pd.DataFrame({"time": ages, "status": np.where(time < end, "F", "S")})


def spare_columns(rng, rows):
    """Ten columns with no bearing on life."""
    return pd.DataFrame(
        {
            "Shift": rng.choice(["early", "late"], rows),
            "Crew": rng.choice(list("ABCDE"), rows),
            "Bay": rng.choice([f"B{i:02}" for i in range(15)], rows),
            "Paint": rng.choice(["red", "grey", "blue"], rows, p=[0.9, 0.07, 0.03]),
            "Sealed": rng.integers(0, 2, rows),
            "Grade": rng.integers(1, 6, rows),
            "Humidity": rng.uniform(20, 80, rows).round(1),
            "Price": rng.lognormal(5, 1, rows).round(2),
            "Offset": rng.normal(0, 1, rows).round(3),
            "Line": rng.choice(["north", "south", "east"], rows),
        }
    )


def history(rng, assets, end=9000.0, mean=1500.0, shape=1.0, trend=1.0, closed=True):
    """Running totals of repairs. Gaps are Weibull on a clock that runs as age to ``trend``."""
    rows = []
    for asset in range(assets):
        clock = np.cumsum(rng.weibull(shape, int(10 * end / mean) + 20)) * mean / end
        ages = np.maximum((end * clock[clock < 1] ** (1 / trend)).round(2), 0.01)
        rows += [(f"K{asset + 1}", age, "F") for age in ages]
        rows += [(f"K{asset + 1}", end, "S")] * closed
    return pd.DataFrame(rows, columns=["label", "time", "status"])


def gaps(table):
    """The lives between the running totals of `history`, by plain subtraction."""
    table = table.sort_values(["label", "time"])
    return table.time - table.groupby("label").time.shift(fill_value=0), table.status == "F"


def weibull(time, failed, start=None):
    """Shape and scale by SciPy. With ``start``, each failure came between that and its time."""
    time, failed = np.asarray(time, float), np.asarray(failed)
    known = {"uncensored": time[failed]}
    if start is not None:
        known = {"interval": np.column_stack([start, time])[failed]}
    data = stats.CensoredData(**known, right=time[~failed])

    def search(function, x0, args=(), disp=0):
        return optimize.fmin(function, x0, args, xtol=1e-9, ftol=1e-11, disp=0, maxiter=5000)

    guess = {"floc": 0, "scale": time.mean(), "optimizer": search}
    return stats.weibull_min.fit(data, 1.0, **guess)[::2]
