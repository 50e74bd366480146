"""Synthetic files of failures, as a maintenance system or a laboratory would write them."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import cofail as cf
from cofail.inputs.questions import OpenReading
from cofail.inputs.yaml_text import parse_yaml


def lives(rng, units, shape=1.5, scale=1000.0, end=1500.0):
    time = scale * rng.weibull(shape, units)
    ages = np.maximum(np.minimum(time, end).round(1), 0.1)
    return pd.DataFrame({"time": ages, "status": np.where(time < end, "F", "S")})


def spare_columns(rng, rows):
    """Ten columns with no bearing on life."""
    return pd.DataFrame(
        {
            "Shift": rng.choice(["early", "late"], rows),
            "Crew": rng.choice(list("ABCDE"), rows),
            "Bay": rng.choice([f"B{i:02}" for i in range(15)], rows),
            "Paint": rng.choice(["red", "grey", "blue"], rows, p=[0.9, 0.07, 0.03]),
            "Sealed": rng.integers(0, 2, rows),
            "Grade": rng.integers(1, 6, rows),
            "Humidity": rng.uniform(20, 80, rows).round(1),
            "Price": rng.lognormal(5, 1, rows).round(2),
            "Offset": rng.normal(0, 1, rows).round(3),
            "Line": rng.choice(["north", "south", "east"], rows),
        }
    )


def history(rng, assets, end=9000.0, mean=1500.0, shape=1.0, trend=1.0, closed=True):
    """Running totals of repairs. Gaps are Weibull on a clock that runs as age to ``trend``."""
    rows = []
    for asset in range(assets):
        clock = np.cumsum(rng.weibull(shape, int(10 * end / mean) + 20)) * mean / end
        ages = np.maximum((end * clock[clock < 1] ** (1 / trend)).round(2), 0.01)
        rows += [(f"K{asset + 1}", age, "F") for age in ages]
        rows += [(f"K{asset + 1}", end, "S")] * closed
    return pd.DataFrame(rows, columns=["label", "time", "status"])


def gaps(table):
    """The lives between the running totals of `history`, by plain subtraction."""
    table = table.sort_values(["label", "time"])
    return table.time - table.groupby("label").time.shift(fill_value=0), table.status == "F"


def weibull(time, failed, start=None):
    """Shape and scale by SciPy. With ``start``, each failure came between that and its time."""
    time, failed = np.asarray(time, float), np.asarray(failed)
    known = {"uncensored": time[failed]}
    if start is not None:
        known = {"interval": np.column_stack([start, time])[failed]}
    data = stats.CensoredData(**known, right=time[~failed])

    def search(function, x0, args=(), disp=0):
        return optimize.fmin(function, x0, args, xtol=1e-9, ftol=1e-11, disp=0, maxiter=5000)

    guess = {"floc": 0, "scale": time.mean(), "optimizer": search}
    return stats.weibull_min.fit(data, 1.0, **guess)[::2]


def question(path, *arguments, **options):
    """What `read_records` asks about this file."""
    with pytest.raises(OpenReading) as raised:
        cf.read_records(path, *arguments, **options)
    return raised.value


def offered(asked):
    """For each point, what the message prints: each answer's sentence and the options below it."""
    points = []
    for line in str(asked).splitlines():
        if re.match(r"\d+\. ", line):
            points.append([])
        elif line.startswith("   If "):
            points[-1].append((line.strip(), {}))
        elif line.startswith(" " * 7):
            points[-1][-1][1].update(parse_yaml(line.strip(), "an answer"))
    return points


def merged(*answers):
    """As a user adds answers: `columns` and `ignore` grow."""
    options = {"columns": {}, "ignore": []}
    for answer in answers:
        columns = options["columns"] | (answer.get("columns") or {})
        options |= answer | {
            "columns": columns,
            "ignore": options["ignore"] + answer.get("ignore", []),
        }
    return options


def answered(path, *choices, **stated):
    """The records, after choosing at each point the first answer that has these words in it."""
    points = offered(question(path, **stated))
    chosen = [
        next(options for sentence, options in point if words in sentence)
        for point, words in zip(points, choices, strict=True)
    ]
    return cf.read_records(path, **merged(stated, *chosen))


def ordinary_export(rng):
    """A row for each unit: a serial number, hours, a status, a site, a remark, and perhaps more."""
    units = int(np.exp(rng.uniform(np.log(10), np.log(600))))
    life = rng.uniform(2000, 40_000) * rng.weibull(rng.uniform(0.7, 4), units)
    seen = (
        np.quantile(life, rng.uniform(0.2, 1)) * rng.uniform(rng.choice([0.2, 1]), 1, units) * 1.2
    )
    failed = life <= seen
    marks = [("Failed", "Running"), ("F", "S"), (1, 0), ("Fail", "Pass"), ("고장", "정상")]
    marks += [("FAILED", "IN SERVICE"), ("Broken", "Operating"), ("failure", "suspension")]
    remarks = ["", "", "replaced", "OK", "noisy", "see report", "in service", "leak at seal"]
    table = {
        rng.choice(["Serial", "S/N", "Asset ID", "Tag", "Equipment", "ID", "Ref"]): [
            f"{rng.choice(['SN', 'P-'])}{number}" for number in rng.permutation(units) + 1000
        ],
        rng.choice(
            ["Hours", "Run Hours", "Operating hours", "Age (h)", "TSN", "가동시간"]
        ): np.ceil(np.minimum(life, seen)),
        rng.choice(["Status", "State", "Event"]): np.where(
            failed, *marks[rng.integers(len(marks))]
        ),
        rng.choice(["Site", "Plant", "Location", "Area"]): rng.choice(
            [f"site {i}" for i in range(rng.integers(2, 13))], units
        ),
        rng.choice(["Remark", "Comment", "Notes"]): rng.choice(remarks, units),
    }
    more = spare_columns(rng, units)
    more["Installed"] = pd.Timestamp("2018-01-01") + pd.to_timedelta(
        rng.integers(0, 900, units), "D"
    )
    more["Repair cost"] = np.where(failed, rng.integers(50, 900, units), 0)
    more["Under warranty"] = np.where(np.minimum(life, seen) < 5000, "Yes", "No")
    table = pd.DataFrame(table).join(more.sample(rng.integers(0, 5), axis=1, random_state=rng))
    order = rng.choice([table.columns[0], table.columns[1], table.columns[3]])
    return table.assign(truth=failed).sort_values(order, ignore_index=True)
