"""How often an unread column is named, in simulated files."""

import time
from functools import partial

import numpy as np

from support.fleets import consequences, fleet, named, two_kinds
from support.records import spare_columns


def idle(rng, units, scale=1000):
    return bool(named(fleet(rng, np.full(units, scale)), spare_columns(rng, units)))


def following(rng, units):
    records = fleet(rng, np.full(units, 1000))
    return bool(named(records, consequences(rng, records)))


def found(rng, units, ratio, **options):
    records, kind = two_kinds(rng, units, ratio, **options)
    return "kind" in named(records, spare_columns(rng, 2 * units).assign(kind=kind))


CASES = {
    "Ten idle columns, 12 units": (1000, partial(idle, units=12)),
    "The same, 40 units": (1000, partial(idle, units=40)),
    "The same, 300 units of which 3% fail": (1000, partial(idle, units=300, scale=9700)),
    "The same, 2,000 units": (1000, partial(idle, units=2000)),
    "Nine columns that follow from the age or outcome, 40 units": (
        300,
        partial(following, units=40),
    ),
    "The same, 300 units": (300, partial(following, units=300)),
    "Found: a maker with 2.5 times the life, 20 + 20 units": (
        300,
        partial(found, units=20, ratio=2.5, end=8000),
    ),
    "Found: the same with 4.5 times the life and shape 4": (
        300,
        partial(found, units=20, ratio=4.5, shape=4, end=20000),
    ),
    "Found: a stress level with 30 times the life, 10 + 10 units": (
        300,
        partial(found, units=10, ratio=30, names=(448, 398), end=200000),
    ),
    "Found: twice the life, 500 + 500 units of which 6% fail": (
        300,
        partial(found, units=500, ratio=2, end=450),
    ),
}


def main():
    print("| File | Files | Share named |\n|---|---|---|")
    for name, (files, case) in CASES.items():
        rng = np.random.default_rng(0)
        share = np.mean([case(rng) for _ in range(files)])
        print(f"| {name} | {files:,} | {share:.1%} |", flush=True)

    rng = np.random.default_rng(0)
    records, columns = fleet(rng, np.full(10**6, 1000)), spare_columns(rng, 10**6)
    columns = columns.astype(dict.fromkeys(columns.select_dtypes(object), "category"))
    start = time.process_time()
    named(records, columns)
    print(f"\nA million rows with ten idle columns take {time.process_time() - start:.1f} s.")


if __name__ == "__main__":
    main()
