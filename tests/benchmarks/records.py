"""How often the reader asks, with cause and without, and how long a large file takes."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import cofail as cf

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.records import history, lives, ordinary_export, spare_columns

FILES = int(sys.argv[1]) if sys.argv[1:] else 1000


def ordinary(rng):
    return ordinary_export(rng).drop(columns="truth")


def whole_months(rng):
    life, seen = rng.exponential(60, 3000), rng.integers(1, 13, 3000)
    rows = {"time": np.minimum(np.ceil(life), seen), "status": np.where(life < seen, "F", "S")}
    return pd.DataFrame(rows).value_counts().reset_index()


CASES = {
    "An ordinary export": ordinary,
    "The same without its serial numbers": lambda rng: ordinary(rng).iloc[:, 1:],
    "A history of 8 assets under an unknown heading": lambda rng: history(rng, 8),
    "The same with no closing rows, shuffled": (
        lambda rng: history(rng, 8, closed=False).sample(frac=1, random_state=rng)
    ),
    "Exponential lives rounded up to whole months": whole_months,
}


def is_asked(path):
    try:
        cf.read_failures(path)
    except cf.InputError:
        return True
    return False


def share_with_a_trend(path, files, **options):
    rng, count = np.random.default_rng(0), 0
    for _ in range(files):
        history(rng, **options).to_csv(path, index=False)
        columns = {"asset": "label"}
        records = cf.read_failures(path, columns, repeats="running_total", rounded="no")
        count += cf.trend_test(records).has_trend
    return count / files


def seconds(path, table):
    table.to_csv(path, index=False)
    best = np.inf
    for _ in range(3):
        start = time.perf_counter()
        cf.fit_failures(cf.read_records(path))
        best = min(best, time.perf_counter() - start)
    return best


def main(path):
    print("| File | Asked about |\n|---|---|")
    for seed, (name, make) in enumerate(CASES.items()):
        rng, count = np.random.default_rng(seed), 0
        for _ in range(FILES):
            make(rng).to_csv(path, index=False)
            count += is_asked(path)
        print(f"| {name} | {count / FILES:.1%} |", flush=True)

    print("\n| History | Shows a trend |\n|---|---|")
    for name, options in {
        "8 assets with a steady rate": {"assets": 8},
        "40 assets renewed twice, with shape 3": {"assets": 40, "mean": 4000, "shape": 3},
        "8 assets with a trend of shape 1.8": {"assets": 8, "trend": 1.8},
    }.items():
        print(f"| {name} | {share_with_a_trend(path, FILES, **options):.1%} |", flush=True)

    rng, rows = np.random.default_rng(0), 1_000_000
    table = lives(rng, rows).join(spare_columns(rng, rows))
    print(
        f"\nA million rows with ten spare columns, read and fitted: {seconds(path, table):.1f} s."
    )
    varied = {name: rng.random(rows).round(8) for name in ("Humidity", "Price", "Offset", "Grade")}
    varied |= {
        "Bay": [f"SN{i}" for i in range(rows)],
        "time": lives(rng, rows, end=1e9).time + rng.random(rows),
    }
    print(
        f"With six columns whose values are all different: {seconds(path, table.assign(**varied)):.1f} s."
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", cf.DataWarning)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "records.csv")
