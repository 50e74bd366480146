"""Ages that lie on a grid: the intervals that they stand for, and whether that matters."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cofail.estimation.causes.outline import one_weibull, pooled_data
from cofail.estimation.causes.rounding import (
    SPANS,
    as_intervals,
    dated_exactly,
    grid_step,
    usual_step,
    with_likely_ages,
)
from cofail.inputs.reading import units
from cofail.inputs.reading.sheet import Sheet
from cofail.inputs.records.account import Account, counts_in
from cofail.numerics.arrays import Array

WORDS = {"up": "rounded up", "down": "rounded down", "nearest": "rounded to the nearest"}
# The answer has changed if it moves by this share, and by more than its standard error.
_CHANGE = 0.05
# Fewer failures, or fewer different ages, can share a factor by chance.
_FEWEST_FAILURES, _FEWEST_AGES = 8, 5


def as_stated(sheet: Sheet, lives: pd.DataFrame, account: Account) -> pd.DataFrame:
    rounded = str(sheet.reading.rounded)
    if not dated_exactly(lives).any():
        account.notes.append("No failure has an exact age, so `rounded` changes nothing.")
        return lives
    if rounded == "inspected":
        return _inspected_once(sheet, lives, account)
    if not (steps := _steps(sheet, lives, account)).any():
        raise sheet.error(f"rounded is {rounded}, but the ages lie on no grid")
    account.remarks.append(
        f"The ages were read as {WORDS[rounded]}, in steps of {_amount(steps, account)}, so each "
        "life is known only to within a step."
    )
    found = as_intervals(lives, "nearest" if _are_differences(sheet, lives) else rounded, steps)
    if _are_differences(sheet, lives) and not sheet.is_dated:
        meter = lives.assign(time=lives.asset_age, after=lives.asset_age)
        found = with_likely_ages(found, rounded, _steps(sheet, meter, account))
    return found


def _inspected_once(sheet: Sheet, lives: pd.DataFrame, account: Account) -> pd.DataFrame:
    if sheet.reading.repeats != "no":
        raise sheet.error("rounded is inspected, but that is for units with one row each")
    account.remarks.append("Each unit was inspected once, so a failure came at some earlier age.")
    last_working = np.where(
        dated_exactly(lives), lives.get("entry", 0.0), lives.get("after", lives.time)
    )
    return lives.assign(after=last_working)


def ways_that_matter(sheet: Sheet, lives: pd.DataFrame, account: Account) -> tuple[str, list[str]]:
    """The step, and the ways of rounding if any would change the B10 life or the Weibull shape."""
    is_exact = dated_exactly(lives)
    if counts_in(lives)[is_exact].sum() < _FEWEST_FAILURES:
        return "", []
    steps = _steps(sheet, lives, account)
    if steps.max() / 2 <= _CHANGE * np.quantile(lives.time[is_exact], 0.1):
        return "", []  # Half a step is too little to change even the B10 life.
    ways = ["nearest"] if _are_differences(sheet, lives) else list(SPANS)
    columns = [name for name in ("time", "cause", "entry", "after") if name in lives]
    # Like rows are fitted as one, and on a coarse grid there are few.
    alike = lives[columns].assign(step=steps, count=counts_in(lives))
    alike = alike.groupby([*columns, "step"], dropna=False, as_index=False).sum()
    if (exact := one_weibull(pooled_data(alike))).likelihood is None:
        return "", []
    limits = np.fmax(math.log1p(_CHANGE), exact.likelihood.spread(_log_figures))
    for way in ways:
        model = one_weibull(pooled_data(as_intervals(alike, way, alike.step.to_numpy()))).model
        if model is None or (abs(_log_figures(model) - _log_figures(exact.model)) > limits).any():
            return _amount(steps, account), ways
    return "", []


def _log_figures(model: Any) -> Array:
    return np.log([model.ppf(0.1), model.shape])


def _are_differences(sheet: Sheet, lives: pd.DataFrame) -> bool:
    """The difference of two dates, or of two readings of a meter, can be off either way."""
    return sheet.is_dated or ("asset_age" in lives and sheet.reading.repeats != "between_failures")


def _steps(sheet: Sheet, lives: pd.DataFrame, account: Account) -> Array:
    """For each life. Populations, and rows in different units, may have grids of their own."""
    steps = np.full(len(lives), _step(lives, account))
    keys = [
        sheet.used[role].labels[lives.index]
        for role in ("population", "unit")
        if role in sheet.used
    ]
    for rows in lives.groupby(keys).indices.values() if keys else ():
        own = lives.iloc[rows]
        if not steps[rows[0]] or own.time[dated_exactly(own)].nunique() >= _FEWEST_AGES:
            steps[rows] = _step(own, account)
    return steps


def _step(lives: pd.DataFrame, account: Account) -> float:
    """Of the grid that the failures lie on, or 0."""
    inexact = [1 / 12]  # months in years
    if day := units.factor("days", account.time_unit or ""):
        inexact = [day, 7 * day, 365.25 / 12 * day, 30.4 * day]
    is_exact = dated_exactly(lives)
    failures = lives.time.to_numpy()[is_exact]
    own = usual_step(failures, counts_in(lives).to_numpy(float)[is_exact], inexact)
    if len(pd.unique(failures)) >= _FEWEST_AGES:
        return own
    shared = grid_step(lives.time.to_numpy(), inexact)  # The suspensions can show it too.
    return shared if not own or 12 * shared >= own else own


def _amount(steps: Array, account: Account) -> str:
    sizes = " or ".join(f"{step:,.4g}" for step in np.unique(steps[steps > 0])[:4])
    unit = account.time_unit or ""
    return f"{sizes} {unit.removesuffix('s') if sizes == '1' and unit != 's' else unit}".strip()
