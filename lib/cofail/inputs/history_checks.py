"""What a repair history says against fitting its lives: a trend, or failures that coincide."""

import numpy as np
import pandas as pd

from cofail.estimation.trend import trend_test
from cofail.inputs.asset_guesses import Guess
from cofail.inputs.columns import Column
from cofail.inputs.histories import BETWEEN, RUNNING, SNAPSHOTS, Lives, lives_of
from cofail.inputs.repeats import MEANINGS
from cofail.inputs.sheet import Sheet, answer
from cofail.inputs.status import counted

_LEVEL = 0.95
# A label that was not read as the asset speaks up only on evidence as strong as other columns'.
_UNASKED_LEVEL = 0.995
# With more falls than this share of the steps, the rows are merely in some other order.
_FEW_FALLS = 0.15


def describe(sheet: Sheet, guess: Guess, lives: Lives, is_rounding_open: bool) -> None:
    """Say how the rows were read, and doubt what the lives cannot bear."""
    where = guess.column or sheet.life_end
    if guess.column:
        sheet.use("asset", guess.column)
    whose = f"Rows with the same {guess.column.heading!r}" if guess.column else "All the rows"
    fitted = (
        "each unit has one life"
        if "asset_age" not in lives.table
        else "the lives are those between failures"
    )
    sheet.remarks.append(
        f"{whose} were read as one asset's: {MEANINGS[guess.repeats]}, so {fitted}."
    )
    if guess.column and len(guess.log.names) > len(guess.column.distinct_labels[1]):
        sheet.remarks.append(
            "A label names another asset at each site, or from each date in service."
        )
    sheet.remarks += lives.notes
    if lives.ties:
        tied = (
            f"{counted(lives.ties, 'failure')} came at the same age as the one before. Each counts "
            "in the rate of failures and the trend, but ends no life of its own."
        )
        way = (
            "If failures at one age were separate, but too close for the records to part, set "
            "`rounded` to nearest. If they were one event, set it to no."
        )
        if is_rounding_open:
            sheet.doubt(where, tied, way, kind="remark")
        else:
            sheet.remarks.append(tied)
    if guess.repeats in (RUNNING, SNAPSHOTS) and not guess.log.calendar:
        _doubt_falls(sheet, guess, where)


def check_trends(sheet: Sheet, guess: Guess, lives: pd.DataFrame) -> None:
    """Of the whole, and of each population: opposite trends can cancel."""
    _doubt_trend(sheet, guess, lives, _LEVEL, "")
    if "population" in lives and lives.population.nunique() > 1:
        for name, own in lives.groupby("population"):
            _doubt_trend(sheet, guess, own, _LEVEL, "", str(name))


def _doubt_falls(sheet: Sheet, guess: Guess, where: Column) -> None:
    """Rows are put in the order of their ages, which would hide a meter that went back."""
    log = guess.log
    place = np.lexsort((log.rows.time, log.order, log.assets))
    follows = np.diff(log.assets[place]) == 0
    steps = np.sign(np.diff(log.rows.time.to_numpy()[place])) * follows
    against = np.flatnonzero(steps * steps.sum() < 0)
    if 0 < len(against) <= _FEW_FALLS * np.count_nonzero(steps):
        row = place[against[0] + 1]
        doubt = (
            f"the ages of {log.names[log.assets[row]]!r:.60} turn back at row {where.rows[row]} "
            f"({counted(len(against), 'such place')} in all), and were put in order. If a meter "
            "was reset, or two assets share a label, the lives are wrong."
        )
        way = "Give each asset or meter a label of its own, or else sort the rows by age."
        sheet.doubt(where, doubt, way)


def check_unread_history(sheet: Sheet, guess: Guess) -> None:
    """Lives between failures were read rightly as they stand, unless they shorten or lengthen."""
    assert guess.column
    way = (
        f"If each label is one asset and its rows are in order, {answer('asset', guess.column)} "
        f"and set `repeats` to {BETWEEN}. If not, set `repeats` to no."
    )
    if len(guess.log.rows) >= 2 * len(guess.log.names):
        _doubt_trend(sheet, guess, lives_of(guess.log, BETWEEN).table, _UNASKED_LEVEL, way)


def _doubt_trend(
    sheet: Sheet,
    guess: Guess,
    lives: pd.DataFrame,
    level: float,
    way: str,
    population: str | None = None,
) -> None:
    if not len(lives) or not (trend := trend_test(lives, level)).has_trend:
        return
    trend = trend if level == _LEVEL else trend_test(lives, _LEVEL)  # The interval that is quoted.
    whose = "the assets" + f" of {population}" * bool(population)
    doubt = (
        f"{'if it names assets, they' if way else whose} fail "
        f"{'more' if trend.shape > 1 else 'less'} often as they age (power-law shape "
        f"{trend.shape:.3g}, {trend.low:.3g} to {trend.high:.3g}). So a repair does not make an "
        "asset new, and no one law of life describes the times between failures."
    )
    may_start_late = trend.shape > 1 and guess.repeats in (RUNNING, SNAPSHOTS) and not way
    late = (
        "If the log began when the assets were already in service, map their ages then as `entry`."
    )
    ways = [way] if way else [late] * (may_start_late and not guess.log.has_no_start)
    column = guess.column or sheet.life_end
    sheet.doubt(
        column, doubt, *ways, kind="unread trend" if way else "trend", population=population
    )
