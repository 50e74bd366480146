"""Every search against a dense scan, on more inputs than the tests have time for.

Arguments, both optional: the number of seeds, and a word from the names of the searches to run.
"""

import sys

from support.scans import FAULTS

SEEDS = dict.fromkeys(FAULTS, 500) | {
    "limits of the longest interval": 200,
    "longest test interval": 40,
    "longest test interval beside held tests": 40,
}

if __name__ == "__main__":
    word = "".join(sys.argv[2:])
    print("| Search | Inputs | Faults | Refused |\n|---|---|---|---|")
    for name in (name for name in FAULTS if word in name):
        seeds = int(sys.argv[1]) if sys.argv[1:] else SEEDS[name]
        faults = refused = 0
        for seed in range(seeds):
            try:
                finding = FAULTS[name](seed)
                faults += bool(finding)
            except (ValueError, ArithmeticError) as error:
                finding = repr(error)
                refused += 1
            if finding:
                print(f"{name}, seed {seed}: {finding}", file=sys.stderr)
        print(f"| {name} | {seeds} | {faults} | {refused} |", flush=True)
