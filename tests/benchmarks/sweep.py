"""Many more random systems than the tests try. `PYTHONPATH=tests python tests/benchmarks/sweep.py`

Two optional arguments give the first seed and the number of seeds.
"""

import sys
import time
import traceback

from support.random_systems import CHECKS, run_check


def main(first=0, count=225):
    failures = 0
    for seed in range(first, first + count):
        for name in CHECKS:
            depth, started = 1 + seed % 3, time.process_time()
            try:
                run_check(name, seed, depth)
            except (AssertionError, ArithmeticError, ValueError) as error:
                failures += 1
                frames = traceback.extract_tb(error.__traceback__)
                line = [frame.line for frame in frames if "random_systems" in frame.filename][-1]
                print(f"{name}, seed {seed}, depth {depth}: {line}\n    {error!r:.300}", flush=True)
            if (spent := time.process_time() - started) > 10:
                print(f"{name}, seed {seed}, depth {depth}: took {spent:.0f} s", flush=True)
    print(f"{failures} failures in {count * len(CHECKS)} cases")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
