"""How often each kind of dependence is claimed, where it is and where it is not."""

import sys
import time

import numpy as np
import pandas as pd

import cofail as cf
from support.dependence import dated_pairs, groups, inspected_pairs, logged_late, pairs

SAMPLES = int(sys.argv[1]) if sys.argv[1:] else 200
CASES = {
    "independent": {},
    "load 2": {"load": 2},
    "environment 0.3": {"variance": 0.3},
    "environment 0.5": {"variance": 0.5},
    "shock": {"shock": 0.3},
    "load 2, environment 0.5 and shock": {"load": 2, "variance": 0.5, "shock": 0.3},
    "independent, inspected": {"grid": 2500},
    "load 2, inspected": {"load": 2, "grid": 2500},
    "shock, inspected": {"shock": 0.3, "grid": 2500},
    "independent, own inspections": {"shortest": 1000, "longest": 4000},
    "independent, inspected by date": {"every": 30},
    "shock, logged late": {"shock": 0.3, "late": 50},
    "environment 0.5, half censored": {"variance": 0.5, "until": 9100},
    "load 2, 15 pairs": {"load": 2, "count": 15},
    "independent, 15 pairs": {"count": 15},
    "environment 0.5, 30 groups of 4": {"variance": 0.5, "count": 30, "units": 4},
    "load 2, 30 groups of 4": {"load": 2, "count": 30, "units": 4},
}


def claims(records):
    fit = cf.fit_dependence(records)
    alone = (
        cf.fit_load_sharing_groups(records).power_test()
        if "group" in records
        else cf.load_sharing_test(records)
    )
    return {
        "Load": "load" in fit.shown,
        "Shock": "shock" in fit.shown,
        "Environment": "environment" in fit.shown,
        "Cannot tell which": bool(fit.confused) or fit.has_unexplained_ties,
        "No estimate": fit.likelihood is None,
        "Load, fitted alone": alone.p_value < 0.05,
    }


def shares(truth):
    rng = np.random.default_rng(30)
    draws = {
        "units": groups,
        "shortest": inspected_pairs,
        "every": dated_pairs,
        "late": logged_late,
    }
    draw = next((draws[key] for key in truth if key in draws), pairs)
    found = [claims(draw(rng, **{"count": 60} | truth)) for _ in range(SAMPLES)]
    return 100 * pd.DataFrame(found).mean()


def seconds(count):
    records = pairs(np.random.default_rng(count), count, load=1.5, variance=0.3, shock=0.1)
    start = time.process_time()
    cf.fit_dependence(records).intervals()
    return time.process_time() - start


if __name__ == "__main__":
    for i, (label, truth) in enumerate(CASES.items()):
        row = shares(truth)
        if not i:
            print(f"| Truth | {' | '.join(row.index)} |\n{'|---' * (len(row) + 1)}|")
        print(f"| {label} | {' | '.join(f'{x:.1f}' for x in row)} |", flush=True)
    for count in (100, 1000, 10_000, 100_000):
        print(f"{count:,} pairs with all intervals: {seconds(count):.2f} s")
