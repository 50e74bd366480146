"""How often the checks on a file's rows speak up, rightly and wrongly, and what they cost."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import cofail as cf

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.records import history, lives, spare_columns

FILES = int(sys.argv[1]) if sys.argv[1:] else 1000


def spared(rng, table):
    return pd.concat([table, spare_columns(rng, len(table))], axis=1)


def two_kinds(rng, ratio):
    kinds = [lives(rng, 20, 2, 1000 * x, 4000).assign(Maker=k) for k, x in (("a", 1), ("b", ratio))]
    return spared(rng, pd.concat(kinds).sample(frac=1, random_state=rng).reset_index(drop=True))


def whole_months(rng):
    life, seen = rng.exponential(60, 3000), rng.integers(1, 13, 3000)
    rows = {"time": np.minimum(np.ceil(life), seen), "status": np.where(life < seen, "F", "S")}
    return pd.DataFrame(rows).value_counts().reset_index()


def speaks(records):
    return bool(records.attrs["reading"]["doubts"]) or "asset" in records


def has_trend(records):
    return "asset_age" in records and cf.trend_test(records).has_trend


CASES = {
    "Ten idle columns, 12 units": (lambda r: spared(r, lives(r, 12)), speaks),
    "The same, 40 units": (lambda r: spared(r, lives(r, 40)), speaks),
    "The same, 300 units of which 3% fail": (lambda r: spared(r, lives(r, 300, end=100)), speaks),
    "The same, 2,000 units": (lambda r: spared(r, lives(r, 2000)), speaks),
    "An idle column of 500 labels, 2,000 units": (
        lambda r: lives(r, 2000).assign(Client=[f"c{i}" for i in r.integers(0, 500, 2000)]),
        speaks,
    ),
    "Ten idle columns, 40 units that all fail, sorted by age": (
        lambda r: spared(r, lives(r, 40, end=1e9).sort_values("time", ignore_index=True)),
        speaks,
    ),
    "A trend in 8 assets with a steady rate": (lambda r: history(r, 8), has_trend),
    "A trend in 40 assets renewed twice, with shape 3": (
        lambda r: history(r, 40, mean=4000, shape=3),
        has_trend,
    ),
    "**Found:** a maker with 2.5 times the life, of 20 + 20 units, beside ten idle columns": (
        lambda r: two_kinds(r, 2.5),
        speaks,
    ),
    "**Found:** a history of 8 assets under an unknown heading": (lambda r: history(r, 8), speaks),
    "**Found:** the same with no closing rows, sorted by age": (
        lambda r: history(r, 8, closed=False).sort_values("time"),
        speaks,
    ),
    "**Found:** a trend of shape 1.8 in those assets": (
        lambda r: history(r, 8, trend=1.8),
        has_trend,
    ),
    "**Found:** exponential lives rounded up to whole months": (whole_months, speaks),
    "Ten idle columns beside the histories of 12 assets": (
        lambda r: spared(r, history(r, 12, shape=2)),
        lambda records: any(
            x.get("kind") != "trend" for x in records.attrs["reading"]["details"].values()
        ),
    ),
}


def main(path):
    print("| File | Share of files |\n|---|---|")
    for seed, (name, (make, outcome)) in enumerate(CASES.items()):
        rng, count = np.random.default_rng(seed), 0
        files = FILES // 10 if name.startswith("**") else FILES
        for _ in range(files):
            make(rng).to_csv(path, index=False)
            count += outcome(cf.read_failures(path))
        print(f"| {name} | {count / files:.1%} |", flush=True)
    rng = np.random.default_rng(0)
    spared(rng, lives(rng, 1_000_000)).to_csv(path, index=False)
    start = time.perf_counter()
    records = cf.read_records(path)
    read = time.perf_counter()
    cf.fit_failures(records)
    fit = time.perf_counter() - read
    print(
        f"\nA million rows with ten idle columns: {read - start:.1f} s to read, {fit:.1f} s to fit."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", cf.DataWarning)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "records.csv")
