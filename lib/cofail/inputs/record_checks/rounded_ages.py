"""Whether the ages of a file are rounded, and whether that changes what they show."""

import numpy as np
import pandas as pd

from cofail.estimation.causes.outline import counts_of
from cofail.estimation.causes.rounding import (
    SPANS,
    as_intervals,
    dated_exactly,
    grid_step,
    usual_step,
)
from cofail.estimation.verdicts import Assumption
from cofail.inputs.record_checks import other_readings
from cofail.inputs.record_checks.asset_guesses import Guess
from cofail.inputs.record_checks.histories import BETWEEN
from cofail.inputs.records.age_units import one_day
from cofail.inputs.tables.sheet import Sheet
from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

WORDS = {"up": "rounded up", "down": "rounded down", "nearest": "rounded to the nearest"}
_FEWEST_AGES, _MOST_CAUSES = 8, 3


def steps_of(sheet: Sheet, lives: pd.DataFrame) -> Array:
    """For each life. Populations, and rows in different units, may have grids of their own."""
    steps = np.full(len(lives), _step_of(sheet, lives))
    keys = [lives.population.to_numpy()] if "population" in lives else []
    keys += [sheet.used["unit"].labels[lives.index]] if "unit" in sheet.used else []
    for rows in lives.groupby(keys).indices.values() if keys else ():
        own = lives.iloc[rows]
        if not steps[rows[0]] or own.time[dated_exactly(own)].nunique() >= 5:
            steps[rows] = _step_of(sheet, own)
    return steps


def steps_of_meter(sheet: Sheet, guess: Guess | None, lives: pd.DataFrame) -> Array:
    """For each life, the step of the running total that ends it; 0 if no meter gave that."""
    if not guess or guess.repeats == BETWEEN or guess.log.calendar or "asset_age" not in lives:
        return np.zeros(len(lives))
    return steps_of(sheet, lives.assign(time=lives.asset_age, after=lives.asset_age))


def _step_of(sheet: Sheet, lives: pd.DataFrame) -> float:
    """Of the grid that the failures lie on, or 0."""
    try:
        day = one_day(sheet.time_unit or "")
        inexact = [day, 7 * day, 365.25 / 12 * day, 30.4 * day]
    except InputError:
        inexact = [1 / 12]
    failures = lives.time.to_numpy()[dated_exactly(lives)]
    count = counts_of(lives)
    own = usual_step(failures, count[dated_exactly(lives)], inexact)
    if len(pd.unique(failures[:1000])) >= 5:
        return own
    # A few failures can share a factor by chance.
    shared = grid_step(lives.time.to_numpy(), inexact)
    return shared if not own or 12 * shared >= own else own


def as_asked(sheet: Sheet, lives: pd.DataFrame, rounded: str, is_difference: bool) -> pd.DataFrame:
    if not dated_exactly(lives).any():
        sheet.notes.append("No failure has an exact age, so `rounded` changes nothing.")
        return lives
    if not (step := steps_of(sheet, lives)).any():
        raise InputError(f"{sheet.table.path}: rounded is {rounded}, but the ages lie on no grid")
    reach = "each failure came somewhere within its step"
    if is_difference:
        reach = "a life between two of them is known only to within a step"
    sheet.remarks.append(
        f"The ages were read as {WORDS[rounded]}, in steps of {_amount(sheet, step)}: {reach}."
    )
    return as_intervals(lives, "nearest" if is_difference else rounded, step)


def ask_if_it_matters(sheet: Sheet, lives: pd.DataFrame, is_difference: bool) -> None:
    if not (step := steps_of(sheet, lives)).any() or not _is_coarse(lives, step):
        return
    causes = lives.cause.value_counts().index
    # Wear is judged for each cause, with the others as suspensions.
    views = [("", lives)] + [
        (f" of {cause}", lives.assign(cause=lives.cause.where(lives.cause == cause, None)))
        for cause in (causes[:_MOST_CAUSES] if len(causes) > 1 else ())
    ]
    for whose, view in views:
        assumption = _assumption(view, step, ["nearest"] if is_difference else list(SPANS))
        if other_readings.changes_the_answer(assumption):
            doubt = (
                f"the failures{whose} lie on steps of {_amount(sheet, step)}, but their ages "
                "were taken as exact."
            )
            other_readings.ask(sheet, sheet.life_end, doubt, assumption)
            return


def _assumption(lives: pd.DataFrame, step: Array, ways: list[str]) -> Assumption:
    readings = [other_readings.reading("If the ages are exact", lives, rounded="no")] + [
        other_readings.reading(
            f"If they are {WORDS[way]}", as_intervals(lives, way, step), rounded=way
        )
        for way in ways
    ]
    remedy = (
        f"Set `rounded` to {', '.join(ways)} or no. If failures were found at uneven inspections, "
        "give the age at the one before in a column `after`."
    )
    return Assumption("whether the ages are rounded", tuple(readings), remedy)


def _is_coarse(lives: pd.DataFrame, step: Array) -> bool:
    """Enough failures show the grid, and half a step could move the B10 life or the shape."""
    failures, step = lives[dated_exactly(lives)], step[dated_exactly(lives)]
    ages = failures.time.to_numpy()
    count = counts_of(failures)
    distinct = len(pd.unique(ages[count > 0]))
    if distinct < _FEWEST_AGES and count.sum() - distinct < 2:
        return False
    shift = count @ np.log1p(step / 2 / ages) / np.sqrt(count.sum())
    return bool(shift > 0.15 or step.max() > 0.04 * np.quantile(ages, 0.1))


def _amount(sheet: Sheet, step: Array) -> str:
    unit, steps = sheet.time_unit or "", np.unique(step[step > 0])
    unit = unit.removesuffix("s") if steps.tolist() == [1] and len(unit) > 1 else unit
    return f"{' or '.join(f'{own:,.4g}' for own in steps[:4])} {unit}".strip()
