"""What the other readings add to an assessment: each case left open, and with every line settled."""

import tempfile
import time
from pathlib import Path

from benchmarks.pipeline import measure
from cofail.inputs.parameters import read_parameter_file
from cofail.paths import ROOT
from support.assessing import assessed

ASKED = "mission: 10 years\ntarget_unavailability: 1e-3\n"
WEARING = "tested: {unit: {weibull: {shape: 2, scale: 40 years}}, interval: 6 months}"
GROUP = (
    "G%d: {members: [A%d, B%d, C%d], common_cause: {alpha: [0.9, 0.07, 0.03], "
    "unit: {tested: {unit: {exponential: {rate: 300 FIT}}, interval: 1 year, repair: 8 h}} SETTLED}}"
)
VOTE = "{k_out_of_n: {k: 2, units: [{part: A%d}, {part: B%d}, {part: C%d}]}}"
FITTED = f"{{fitted: {{data: {ROOT / 'params/data/synthetic_failures.csv'} SETTLED}}}}"


def listed(template, count):
    return ", ".join(template.replace("%d", str(i)) for i in range(count))


# Each description, and the line that settles it.
CASES = {
    "A wearing pump, with no mission": (
        f"{{target_unavailability: 1e-3, system: {{{WEARING}}} SETTLED}}",
        "mission: 10 years",
    ),
    "7 alpha groups: 128 combinations": (
        f"{ASKED}system: {{groups: {{{listed(GROUP, 7)}}}, series: [{listed(VOTE, 7)}]}}",
        "staggered: false",
    ),
    "Fitted pumps, with rival laws": (
        f"interval: 12 weeks\ntarget_mtbf: 1 year\nsystem: {{k_out_of_n: {{k: 2, n: 3, unit: {FITTED}}}}}",
        "family: weibull",
    ),
}


def answer_time(file):
    started = time.process_time()
    assessed(**read_parameter_file(file))
    return time.process_time() - started


if __name__ == "__main__":
    print(
        "| Case | `cofail assess`, settled | Left open | Ratio | The answer alone |\n|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for label, (text, line) in CASES.items():
            files = [Path(folder, f"{name}.yaml") for name in ("settled", "open")]
            for file, said in zip(files, (f", {line}", ""), strict=True):
                file.write_text(text.replace(" SETTLED", said))
            settled, left = (measure("cofail", "assess", file, "--out", "out")[0] for file in files)
            answer_time(files[0])  # so that both find the same caches
            alone = " → ".join(f"{answer_time(file):.2g}" for file in files)
            print(
                f"| {label} | {settled:.1f} s | {left:.1f} s | {left / settled:.2f} | {alone} s |",
                flush=True,
            )
