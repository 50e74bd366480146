"""Every search against a dense scan, on more inputs than the tests have time for.

Arguments, both optional: the number of seeds, and a word from the names of the searches to run.
"""

import sys
import warnings

from support.scans import FAULTS

SEEDS = dict.fromkeys(FAULTS, 500) | {"limits of the longest interval": 200}

if __name__ == "__main__":
    word = "".join(sys.argv[2:])
    print("| Search | Inputs | Faults | Warnings |\n|---|---|---|---|")
    for name in (name for name in FAULTS if word in name):
        seeds = int(sys.argv[1]) if sys.argv[1:] else SEEDS[name]
        faults, warned = {}, 0
        for seed in range(seeds):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    faults[seed] = FAULTS[name](seed)
                except (ValueError, ArithmeticError) as error:
                    faults[seed] = repr(error)
            warned += bool(caught)
            if faults[seed] or caught:
                print(f"{name}, seed {seed}: {faults[seed] or caught[0].message}", file=sys.stderr)
        print(f"| {name} | {seeds} | {sum(map(bool, faults.values()))} | {warned} |", flush=True)
