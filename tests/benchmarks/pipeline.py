"""Wall time of `cofail reproduce`, and the peak memory of all its processes together."""

import contextlib
import subprocess
import sys
import tempfile
import time

import psutil


def measure(*options):
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "cofail", "reproduce", "--out", out, *options]
        started, peak = time.perf_counter(), 0
        run = psutil.Popen(command, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(
                    peak, sum(p.memory_info().rss for p in [run, *run.children(recursive=True)])
                )
            time.sleep(0.2)
        assert run.returncode == 0
        return f"{time.perf_counter() - started:.0f} s | {peak / 1e9:.2f} GB"


if __name__ == "__main__":
    print("| Command | Time | Peak memory |\n|---|---|---|")
    print(
        f"| `cofail reproduce` | {measure()} |\n"
        f"| `cofail reproduce --quick` | {measure('--quick')} |"
    )
