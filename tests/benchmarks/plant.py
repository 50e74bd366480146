"""Whole plants beside SCRAM and repyability, answers compared first. Run by `nox -s bench`.

Times are CPU times. `plant.py counts` checks the numbers of cut sets of the large trees instead.
"""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import cofail as cf
from support.plants import grid_links

TREES = Path(__file__).parents[3] / "shared" / "data" / "fault_trees"
MISSION = 8760
NETWORKS = {"2 × 20 ladder": (2, 20), "6 × 6 grid": (6, 6)}
SHAPE, SCALE, TIMES, AGE = 1.5, 1000.0, np.linspace(1, 1000, 1000), 220.0


def timed(work, runs=1):
    """The least CPU time, and the result."""
    seconds = []
    for _ in range(runs):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def aralia():
    table = pd.read_csv(TREES / "values.csv")
    return table[table.file.str.startswith("aralia/") & table.top_probability.notna()]


def top_probability(row):
    seconds, found = timed(lambda: cf.unavailability(cf.read_open_psa(TREES / row.file), MISSION))
    np.testing.assert_allclose(found, row.top_probability, rtol=1e-10, err_msg=row.file)
    return seconds


def scram(row):
    command = ["scram", "--bdd", "--probability", "1", "-l", "1", str(TREES / row.file)]
    before = os.times()
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = os.times()
    found = float(re.search(r'<sum-of-products[^>]*probability="([^"]+)"', report)[1])
    np.testing.assert_allclose(found, row.top_probability, rtol=1e-5, err_msg=row.file)
    return (
        after.children_user + after.children_system - before.children_user - before.children_system
    )


def fault_trees():
    if not TREES.is_dir():
        print("| The Aralia trees are not beside this checkout: skipped | | | | |")
        return
    table = aralia()
    counted = list(table[table.cut_set_count.notna()].itertuples())
    ours = sum(map(top_probability, counted))
    peer = sum(map(scram, counted)) if shutil.which("scram") else None
    yield f"Top probability of {len(counted)} Aralia trees", ours, "scram", peer, 2.5
    for row in table[table.cut_set_count.isna()].itertuples():
        name, seconds = Path(row.file).stem, top_probability(row)
        print(f"| Top probability of {name} | {seconds:.3g} s | | | solved |")


def our_network(rows, columns):
    unit = cf.Weibull(shape=SHAPE, scale=SCALE)
    links = [(a, b, cf.Part(str(i), unit)) for i, (a, b) in enumerate(grid_links(rows, columns))]
    return cf.Network(links, source=(0, 0), sink=(rows - 1, columns - 1))


def peer_network(rows, columns):
    import surpyval
    from repyability.network import Network

    unit = surpyval.Weibull.from_params([SCALE, SHAPE])
    links = {str(i): (a, b, unit) for i, (a, b) in enumerate(grid_links(rows, columns))}
    return Network(links, (0, 0), (rows - 1, columns - 1))


def our_importances(size):
    table = cf.importance(our_network(*size), AGE)
    return table[["birnbaum", "criticality", "raw", "rrw"]].sort_index()


def peer_importances(size):
    """Its Fussell-Vesely has another definition, and is left out of its time; ours is in ours."""
    network = peer_network(*size)
    measures = (
        network.birnbaum_importance,
        network.criticality_importance,
        network.risk_achievement_worth,
        network.risk_reduction_worth,
    )
    return pd.DataFrame([measure(AGE) for measure in measures]).T.sort_index()


def networks():
    works = {
        "Survival at 1000 times": (
            lambda size: our_network(*size).sf(TIMES),
            lambda size: peer_network(*size).sf(TIMES),
            {"2 × 20 ladder": 1, "6 × 6 grid": 2.5},
        ),
        "All importances": (our_importances, peer_importances, dict.fromkeys(NETWORKS, 2)),
    }
    for work, (our_work, peer_work, targets) in works.items():
        for name, size in NETWORKS.items():
            (ours, found), peer = timed(lambda f=our_work, x=size: f(x), runs=7), None
            if importlib.util.find_spec("repyability"):
                peer, expected = timed(lambda f=peer_work, x=size: f(x), runs=7)
                np.testing.assert_allclose(found, expected, rtol=1e-8)
            yield f"{work}, {name}", ours, "repyability", peer, targets[name]


def counts():
    for row in aralia().dropna(subset="cut_set_count").itertuples():
        seconds, found = timed(lambda x=row: cf.count_cut_sets(cf.read_open_psa(TREES / x.file)))
        assert found == row.cut_set_count, row.file
        print(f"{row.file}: {found:,} minimal cut sets, in {seconds:.2f} s", flush=True)


def main():
    missed = False
    print("| Work | cofail | Peer | Ratio | Target |\n|---|---|---|---|---|")
    for suite in (networks(), fault_trees()):
        for label, ours, name, peer, target in suite:
            if peer is None:
                print(
                    f"| {label} | {ours:.3g} s | {name} is not installed: skipped | | {target}× |"
                )
                continue
            missed |= (is_short := peer / ours < target)
            times = f"{ours:.3g} s | {name} {peer:.3g} s | {peer / ours:.1f}×"
            print(f"| {label} | {times} | {target}×{' MISSED' * is_short} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(counts() if sys.argv[1:] == ["counts"] else main())
