"""Wall time and peak memory of the commands, beside papermill on a notebook that only imports."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import psutil

from cofail.paths import ROOT

IMPORTS = "import numpy, scipy, pandas, matplotlib"
REPEATS = 3


def measure(module, *arguments):
    """The least time of several runs, each in a new folder, and the peak of all its processes."""
    times, peak = [], 0
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            command, started = [sys.executable, "-m", module, *arguments], time.perf_counter()
            run = psutil.Popen(command, stderr=subprocess.DEVNULL, cwd=folder)
            while True:
                with contextlib.suppress(psutil.Error):
                    family = [run, *run.children(recursive=True)]
                    peak = max(peak, sum(process.memory_info().rss for process in family))
                with contextlib.suppress(psutil.TimeoutExpired):
                    assert run.wait(0.25) == 0, command
                    break
            times.append(time.perf_counter() - started)
    return min(times), peak


def inputs(folder):
    empty = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(IMPORTS)])
    empty.metadata.kernelspec = {"name": "python3", "display_name": "Python", "language": "python"}
    nbformat.write(empty, folder / "empty.ipynb")
    rng = np.random.default_rng(0)
    lives = np.column_stack([90 * rng.weibull(3, 300), 200 * rng.weibull(0.8, 300), [110] * 300])
    cause = np.array(["wear", "surge", "censored"])[lives.argmin(axis=1)]
    pd.DataFrame({"time": lives.min(axis=1), "cause": cause}).to_csv(folder / "records.csv")
    unit = "{{weibull: {{shape: {:.2f}, scale: {:.0f}}}}}"
    pairs = [[unit.format(*rng.uniform([1, 1e5], [3, 1e6])) for _ in "ab"] for _ in range(500)]
    lines = "".join(f"  - parallel: [{', '.join(pair)}]\n" for pair in pairs)
    (folder / "parts.yaml").write_text(f"series:\n{lines}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        inputs(folder := Path(name))
        floor, memory = measure("papermill", folder / "empty.ipynb", "out.ipynb")
        print("| Command | Time | Times the floor | Aim | Peak memory |\n|---|---|---|---|---|")
        print(f"| the floor | {floor:.1f} s | 1 | | {memory / 1e9:.2f} GB |")
        target = ["-p", "mission", "1 year", "-p", "interval", "1 year", "-p", "target_mtbf", "1e5"]
        for label, aim, arguments in [
            ("`reproduce`", 10, ["reproduce"]),
            ("`reproduce --quick`", 7, ["reproduce", "--quick"]),
            ("`fit`, 300 records", 2.5, ["fit", folder / "records.csv"]),
            (
                "`assess`, the power plant",
                3,
                ["assess", ROOT / "params/failure_rates/power_plant.yaml"],
            ),
            ("`assess`, 1,000 parts", 6, ["assess", folder / "parts.yaml", *target]),
        ]:
            seconds, memory = measure("cofail", *arguments, "--out", "out")
            times = f"{seconds:.1f} s | {seconds / floor:.1f}"
            print(f"| {label} | {times} | {aim} | {memory / 1e9:.2f} GB |")
