"""What a repair history says against fitting its lives: a trend, or failures that coincide."""

import numpy as np
import pandas as pd

from cofail.estimation.causes.rounding import SPANS, with_likely_ages
from cofail.estimation.causes.trend import Trend, trend_test
from cofail.inputs.record_checks import rounded_ages
from cofail.inputs.record_checks.asset_guesses import Guess
from cofail.inputs.record_checks.histories import BETWEEN, RUNNING, SNAPSHOTS, Lives, lives_of
from cofail.inputs.record_checks.repeats import MEANINGS
from cofail.inputs.records.status import counted
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.numerics.arrays import Array

_LEVEL = 0.95
# A label that was not read as the asset speaks up only on evidence as strong as other columns'.
_UNASKED_LEVEL = 0.995
_MOST_KINDS = 6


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
            "A label names another asset at each site, or each time that its record starts again."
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


def check_trends(sheet: Sheet, guess: Guess, lives: pd.DataFrame, is_rounding_open: bool) -> None:
    """Of the whole, and of each population: opposite trends can cancel."""
    steps = rounded_ages.steps_of_meter(sheet, guess, lives) * is_rounding_open
    parts = [(None, np.ones(len(lives), bool))]
    if "population" in lives and lives.population.nunique() > 1:
        parts += [(name, lives.population.to_numpy() == name) for name in lives.population.unique()]
    earlier = len(sheet.doubts)
    for name, rows in parts:
        if trend := _trend(lives[rows], _LEVEL):
            if way := _rounding_that_ends_it(lives[rows], steps[rows]):
                _doubt_rounded_trend(sheet, way, name)
            else:
                _doubt_trend(sheet, guess, trend, "", name)
    if len(sheet.doubts) == earlier:
        _doubt_hidden_trends(sheet, lives)


def _trend(lives: pd.DataFrame, level: float) -> Trend | None:
    """If there is one at this level. Its interval is the usual one."""
    if not len(lives) or not (trend := trend_test(lives, level)).has_trend:
        return None
    return trend if level == _LEVEL else trend_test(lives, _LEVEL)


def _rounding_that_ends_it(lives: pd.DataFrame, steps: Array) -> str | None:
    is_coarse = steps.max() > 0.001 * lives.asset_age.max()
    ways = SPANS if is_coarse else ()
    return next((x for x in ways if not _trend(with_likely_ages(lives, x, steps), _LEVEL)), None)


def _doubt_rounded_trend(sheet: Sheet, way: str, population: str | None) -> None:
    doubt = (
        f"its readings{f' for {population}' * bool(population)} lie on a grid. Taken as exact they "
        f"show a trend with the assets' age, but not if they are {rounded_ages.WORDS[way]}."
    )
    remedy = f"Set `rounded` to {', '.join(SPANS)} or no."
    sheet.doubt(sheet.life_end, doubt, remedy, kind="rounded trend", population=population)


def _doubt_hidden_trends(sheet: Sheet, lives: pd.DataFrame) -> None:
    """An unread column may name kinds of asset, whose trends the whole does not show."""
    assets, kinds = pd.factorize(lives.asset)[0], []
    for column in sheet.unread:
        if 1 < len(column.values) <= _MOST_KINDS:
            codes, names = column.distinct_labels
            own = codes[lives.index]
            if len(pd.unique(assets * len(names) + own)) == assets.max() + 1:
                kinds += [(column, name, own == code) for code, name in enumerate(names)]
    for column, name, rows in kinds:
        trend = _trend(lives[rows], 1 - (1 - _UNASKED_LEVEL) / len(kinds))
        if trend and column in sheet.unread:
            doubt = f"its assets marked {name!r:.60} {_ageing(trend)}, though the whole hides it."
            way = f"To test each kind, {answer('population', column)}."
            sheet.doubt(column, doubt, way, dismissal(column), kind="hidden trend")


def check_unread_history(sheet: Sheet, guess: Guess) -> None:
    """Lives between failures were read rightly as they stand, unless they shorten or lengthen."""
    assert guess.column
    way = (
        f"If each label is one asset and its rows are in order, {answer('asset', guess.column)} "
        f"and set `repeats` to {BETWEEN}. If not, set `repeats` to no."
    )
    has_repeats = len(guess.log.rows) >= 2 * len(guess.log.names)
    if has_repeats and (trend := _trend(lives_of(guess.log, BETWEEN).table, _UNASKED_LEVEL)):
        _doubt_trend(sheet, guess, trend, way)


def _ageing(trend: Trend) -> str:
    return (
        f"fail {'more' if trend.shape > 1 else 'less'} often as they age (power-law shape "
        f"{trend.shape:.3g}, {trend.low:.3g} to {trend.high:.3g})"
    )


def _doubt_trend(
    sheet: Sheet, guess: Guess, trend: Trend, way: str, population: str | None = None
) -> None:
    whose = "the assets" + f" of {population}" * bool(population)
    doubt = (
        f"{'if it names assets, they' if way else whose} {_ageing(trend)}. So a repair does not "
        "make an asset new, and no one law of life describes the times between failures."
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
