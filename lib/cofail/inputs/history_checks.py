"""What a repair history says against fitting its lives: a trend, or failures that coincide."""

import pandas as pd

from cofail.estimation.trend import trend_test
from cofail.inputs.asset_guesses import Guess
from cofail.inputs.histories import BETWEEN, RUNNING, SNAPSHOTS, Lives, lives_of
from cofail.inputs.repeats import MEANINGS
from cofail.inputs.sheet import Sheet, answer
from cofail.inputs.status import counted

# A label that was not read as the asset speaks up only on evidence as strong as other columns'.
_UNASKED_LEVEL = 0.995


def describe(sheet: Sheet, guess: Guess, lives: Lives, is_rounding_open: bool) -> None:
    """Say how the rows were read, and doubt what the lives cannot bear."""
    where = guess.column or sheet.used.get("time") or sheet.used["removed"]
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
    if "asset_age" in lives.table:
        _doubt_trend(sheet, guess, lives.table, 0.95, "")


def check_unread_history(sheet: Sheet, guess: Guess) -> None:
    """Lives between failures were read rightly as they stand, unless they shorten or lengthen."""
    assert guess.column
    way = (
        f"If each label is one asset and its rows are in order, {answer('asset', guess.column)} "
        f"and set `repeats` to {BETWEEN}. If not, set `repeats` to no."
    )
    if len(guess.log.rows) >= 2 * len(guess.log.names):
        _doubt_trend(sheet, guess, lives_of(guess.log, BETWEEN).table, _UNASKED_LEVEL, way)


def _doubt_trend(sheet: Sheet, guess: Guess, lives: pd.DataFrame, level: float, way: str) -> None:
    if not len(lives) or not trend_test(lives, level).has_trend:
        return
    trend = trend_test(lives)
    doubt = (
        f"{'if it names assets, they' if way else 'the assets'} fail "
        f"{'more' if trend.shape > 1 else 'less'} often as they age (power-law shape "
        f"{trend.shape:.3g}, {trend.low:.3g} to {trend.high:.3g}). So a repair does not make an "
        "asset new, and no one law of life describes the times between failures."
    )
    may_start_late = trend.shape > 1 and guess.repeats in (RUNNING, SNAPSHOTS) and not way
    late = (
        "If the log began when the assets were already in service, map their ages then as `entry`."
    )
    ways = [way] if way else [late] * (may_start_late and not guess.log.has_no_start)
    column = guess.column or sheet.used.get("time") or sheet.used["removed"]
    sheet.doubt(column, doubt, *ways, kind="unread trend" if way else "trend")
