"""Whether rows repeat an asset: read where that is plain, and otherwise shown both ways."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs.record_checks import other_readings
from cofail.inputs.record_checks.asset_guesses import (
    NAMED,
    PLAIN,
    Guess,
    Judge,
    is_named_as_asset,
    is_unbroken,
    may_name_assets,
    shares_one_start,
)
from cofail.inputs.record_checks.histories import (
    BETWEEN,
    OUTAGES,
    RUNNING,
    SNAPSHOTS,
    Log,
    lives_of,
)
from cofail.inputs.record_checks.recurrence import Ages, Recurrence
from cofail.inputs.records.ages import Calendar
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer
from cofail.inputs.text import InputError

MEANINGS = {
    "no": "each row is a separate unit",
    RUNNING: "the ages are running totals of repaired assets",
    BETWEEN: "each row is the time since an asset's last repair",
    SNAPSHOTS: "the rows are repeated readings of the same units",
    OUTAGES: "each row is the start and end of an outage",
}


@dataclass(frozen=True)
class Repeats:
    """What was read, and what may be so instead. ``quiet`` would change no life."""

    read: Guess | None = None
    doubted: Guess | None = None
    quiet: Guess | None = None


def find_repeats(
    sheet: Sheet, rows: pd.DataFrame, calendar: Calendar | None, repeats: str | None
) -> Repeats:
    asset, has_no_start = sheet.used.get("asset"), bool(calendar and "installed" not in sheet.used)
    if repeats == "no" and not has_no_start:
        return Repeats()
    if repeats == OUTAGES and (not calendar or has_no_start):
        raise InputError(
            f"{sheet.table.path}: outages need dates, with the start mapped as `installed` and the "
            "end as `removed`"
        )
    if asset:
        asset.require(~asset.is_blank, "the asset is missing")
    is_asked = bool(asset or repeats or has_no_start)
    if obstacle := _obstacle(rows):
        if repeats or has_no_start or (asset and len(asset.values) < len(rows)):
            raise InputError(
                f"{sheet.table.path}: rows that repeat an asset cannot {obstacle}. If each row is "
                "a life of its own, set `repeats` to no"
            )
        return Repeats()
    base = Log(rows, np.zeros(len(rows), int), np.array(["all"]), np.arange(len(rows)), calendar)
    judge = Judge(sheet, replace(base, has_no_start=has_no_start))
    columns = [asset] if asset else [column for column in sheet.unread if may_name_assets(column)]
    guesses = [guess for column in columns if (guess := judge.of(column, len(columns)))]
    best = max(guesses, key=lambda x: (x.is_plain, x.weight), default=None)
    if is_asked:
        return Repeats(_as_asked(judge, columns, best, repeats))
    if best is None or best.repeats == BETWEEN:
        best = judge.of(None, 1) or best
    if best is None:
        return Repeats()
    if best.repeats == BETWEEN:
        return Repeats(quiet=best)
    _refuse_measurements(sheet, best)
    return Repeats(read=best) if best.is_plain else Repeats(doubted=best)


def _refuse_measurements(sheet: Sheet, guess: Guess) -> None:
    """Units do not all fail at the same ages, but they are all measured at them."""
    rows, units = guess.log.rows, len(guess.log.names)
    is_shared = len(rows) == units * rows.time.nunique() >= 4 * units and rows.cause.notna().all()
    if (
        guess.column
        and units > 2
        and is_shared
        and sheet.used.keys().isdisjoint({"failed", "cause"})
    ):
        raise sheet.question(
            guess.column,
            "each of its labels has the same ages, so these seem to be repeated measurements, as "
            "of degradation, which cofail does not fit. Add a `status` that says whether the unit "
            "had failed by each. If every row is a failure, set `repeats`.",
        )


def _obstacle(rows: pd.DataFrame) -> str:
    if "after" in rows and (rows.after < rows.time).any():
        return "have failures that were found at inspections"
    if "count" in rows and ((rows["count"] != 1) & rows.cause.isna()).any():
        return "stand for several units"
    return ""


def _as_asked(
    judge: Judge, columns: list[Column], best: Guess | None, repeats: str | None
) -> Guess | None:
    """The user has named the asset or the meaning, or the dates can only be those of a log."""
    sheet, column = judge.sheet, judge.sheet.used.get("asset")
    if column is None:
        named = [c for c in columns if is_named_as_asset(c)]
        several = [c for c in columns if len(c.values) > 1]
        is_found = best and best.column and (best.is_plain or not judge.base.has_no_start)
        if best and is_found and len(named) < 2:
            column = best.column
        elif len(named) == 1:
            column = named[0]
        elif best and best.is_plain and best.weight > NAMED + PLAIN:
            column = best.column
        elif several or repeats in (None, "no"):
            raise _which_asset(sheet, named or several, judge.base.has_no_start)
    log = best.log if best and best.column is column else judge.log_of(column)
    if "entry" in log.rows and (repeats == BETWEEN or not is_unbroken(log)):
        raise sheet.question(
            sheet.used["entry"],
            "in a history it must be the asset's age when its record began, or its age at the "
            "row before; set `repeats` to no if the rows are separate lives.",
        )
    if log.has_no_start and repeats not in (None, RUNNING):
        raise _which_asset(sheet, [], True)
    if repeats is None and len(log.names) == len(log.rows) and not log.has_no_start:
        return None
    if repeats is None and not log.has_no_start:
        is_dated_apart = best and log.calendar and best.repeats == BETWEEN
        if not best or not (best.is_plain or is_dated_apart or _cannot_be_totals(judge, best)):
            assert column
            assumption = both_ways(
                Guess(column, log, best.repeats if best else BETWEEN, False), True
            )
            doubt = "its labels recur, and the rows do not show what that means."
            raise sheet.question(column, doubt, other_readings.shown(assumption), assumption.remedy)
        repeats = best.repeats
    if log.calendar and repeats in (RUNNING, BETWEEN):  # The dates themselves tell which.
        repeats = RUNNING if shares_one_start(log) else BETWEEN
    return Guess(column, log, repeats or RUNNING, True)


def _cannot_be_totals(judge: Judge, best: Guess) -> bool:
    """Ages that go up and down with the dates."""
    return best.repeats == BETWEEN and best.log.order is not judge.base.order


def _which_asset(sheet: Sheet, columns: list[Column], has_no_start: bool) -> InputError:
    ways = [f"If {c.heading!r} names it, {answer('asset', c)}." for c in columns[:4]]
    problem = (
        "`repeats` needs to know which asset each row is of. If all are of one, add the "
        "columns of labels to `ignore`."
    )
    if has_no_start:
        problem = (
            "no column 'time', and no column 'installed' with dates. If each row is a separate "
            "unit, map its age as `time`, or its date in service as `installed`. If this is a log "
            "of failures, map the equipment as `asset`, or for one asset set `repeats` to "
            f"{RUNNING}."
        )
    return InputError(" ".join([f"{sheet.table.path}: {problem}", *ways]))


def both_ways(guess: Guess, is_mapped: bool = False) -> Assumption:
    """The rows as separate units, and as the lives of the assets that they may repeat."""
    log, column = guess.log, guess.column
    kinds = [guess.repeats]
    if guess.repeats in (RUNNING, BETWEEN) and not log.calendar:
        seen = Recurrence(
            Ages(log.rows.time.to_numpy(), log.rows.cause.notna().to_numpy()), log.assets
        )
        kinds = [RUNNING, *[SNAPSHOTS] * (not seen.is_history)]
    mapped = {"columns": {"asset": column.heading}} if column else {}

    def one(repeats: str) -> Reading:
        lives = log.rows if repeats == "no" else lives_of(log, repeats).table
        options = {"repeats": repeats} | (mapped if repeats != "no" else {})
        return other_readings.reading(f"If {MEANINGS[repeats]}", lives, **options)

    settings = [
        f"{kind} if {MEANINGS[kind]}" for kind in dict.fromkeys([*kinds, *[BETWEEN] * is_mapped])
    ]
    remedy = f"Set `repeats` to {', or to '.join(settings)}"
    remedy += f", and {answer('asset', column)}" if column and not is_mapped else ""
    remedy += ", and map the `asset` if there are several" * (column is None)
    remedy += f". Set it to no if {MEANINGS['no']}."
    topic = (
        f"whether {column.heading} names assets that recur"
        if column
        else "whether all rows are of one asset"
    )
    topic = "whether the rows are outages" if guess.repeats == OUTAGES else topic
    return Assumption(topic, tuple(map(one, ["no", *kinds])), remedy)


def ask_about(sheet: Sheet, guess: Guess) -> None:
    assumption = both_ways(guess)
    doubt = "its labels recur as those of an asset's history do, but each row was taken as a life."
    if guess.column is None:
        doubt = "its ages rise as one repaired asset's do, but each row was taken as a life."
    if guess.repeats == OUTAGES:
        doubt = (
            "the rows follow each other at a distance, as outages do, but each was taken as a life."
        )
    if other_readings.changes_the_answer(assumption) or guess.repeats == SNAPSHOTS:
        column = guess.column or sheet.life_end
        other_readings.ask(sheet, column, doubt, assumption)
