"""The populations of a file, and Weibull++'s Subset ID, which holds either those or causes."""

from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import ONE_CAUSE
from cofail.estimation.causes.fitting import fit_failures
from cofail.estimation.causes.populations import MAX_POPULATIONS, difference
from cofail.estimation.causes.predictors import SIGNIFICANT, chance
from cofail.estimation.provenance import READING
from cofail.inputs.records import status
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer
from cofail.numerics.arrays import Array

_MOST_COMPARED = 6


def populations(sheet: Sheet, column: Column) -> Array:
    column.require(~column.is_blank, "the population is missing; give those rows a name")
    if (labels := len(column.distinct_labels[1])) > MAX_POPULATIONS:
        doubt = f"it names {labels:,} populations, and the limit is {MAX_POPULATIONS}; group them."
        raise sheet.question(column, doubt)
    return column.labels


def with_unlike_populations(records: pd.DataFrame) -> dict[str, Any]:
    """The records' reading, with a doubt if their populations differ and yet are to be pooled."""
    reading = records.attrs[READING]
    if (p_value := difference(records)) >= SIGNIFICANT:
        return reading
    heading = next(name for name, role in reading["columns"] if "population" in role.split("; "))
    doubt = f"its populations differ in life ({chance(p_value)}), but were fitted as one."
    text = f"column {heading!r}: {doubt} Choose one with `population`."
    names = records.population.value_counts().index[:_MOST_COMPARED]
    ways = [{"words": name, "options": {"population": name}} for name in names]
    details = {"topic": heading, "kind": "populations", "remedy": "Choose one with `population`."}
    details |= {"column": heading, "doubt": doubt}
    details |= {"readings": [{"words": "All together", "options": {}}, *ways]}
    return reading | {
        "doubts": [text, *reading["doubts"]],
        "details": reading["details"] | {text: details},
    }


def settle_subset_id(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    """It was read as the cause. Suspensions have no cause, so if they have one it is not."""
    column = sheet.used.get("cause")
    if not column or "cause" in sheet.given or headings.key(column.heading) != "subsetid":
        return rows
    failed, labels = rows.cause.notna().to_numpy(), len(column.distinct_labels[1])
    if "population" in sheet.used or labels < 2 or column.holds(status.CAUSE_MARKS | {"-"}).any():
        return rows
    apart = rows.assign(cause=np.array([None, ONE_CAUSE])[failed.astype(int)])
    is_population = True
    if failed.all():
        is_population = _doubt(sheet, column, rows, apart)
    if is_population:
        sheet.used["population"] = sheet.used.pop("cause")
    return apart if is_population else rows


def _doubt(sheet: Sheet, column: Column, rows: pd.DataFrame, apart: pd.DataFrame) -> bool:
    """Show both readings. The result says whether populations explain the rows better."""
    causes = fit_failures(rows[rows.time > 0])
    count = pd.Series(rows.get("count", 1), rows.index)
    own = {k: fit_failures(lives[lives.time > 0]) for k, lives in apart.groupby(column.labels)}
    units = count.groupby(column.labels).sum()
    shares = float(units @ np.log(units.clip(lower=1) / units.sum()))
    is_population = sum(fit.loglik for fit in own.values()) + shares - len(own) + 1 > causes.loglik

    def listed(fits: dict) -> str:
        laws = [(name, *fit.params.values()) for name, fit in fits.items() if fit.model]
        return "; ".join(
            f"{k} {shape:.6g}, {scale:,.6g}" for k, shape, scale in laws[:_MOST_COMPARED]
        )

    doubt = (
        f"it was read as {'populations' if is_population else 'causes'}, which fits the ages "
        f"better, but it may name {'causes' if is_population else 'populations'}."
    )
    sheet.doubt(
        column,
        doubt,
        f"As kinds of unit, their Weibull shapes and scales are {listed(own)}: "
        f"{answer('population', column)}.",
        f"As causes that compete in every unit, they are {listed(dict(causes.causes))}: "
        f"{answer('cause', column)}.",
    )
    return bool(is_population)
