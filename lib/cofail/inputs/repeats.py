"""Whether rows repeat an asset: read where that is plain, and otherwise shown both ways."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cofail.estimation.verdicts import Assumption, Reading
from cofail.inputs import dates, headings, other_readings, unread
from cofail.inputs.ages import Calendar
from cofail.inputs.columns import Column
from cofail.inputs.histories import BETWEEN, OUTAGES, RUNNING, SNAPSHOTS, Log, lives_of
from cofail.inputs.recurrence import Ages, Recurrence
from cofail.inputs.sheet import Sheet, answer
from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

MEANINGS = {
    "no": "each row is a separate unit",
    RUNNING: "the ages are running totals of repaired assets",
    BETWEEN: "each row is the time since an asset's last repair",
    SNAPSHOTS: "the rows are repeated readings of the same units",
    OUTAGES: "each row is the start and end of an outage",
}
# Log odds against chance. With them a label is read unasked, or else worth a question.
_PLAIN, _TELLING, _SOME = math.log(1e4), math.log(500), math.log(8)
# Assets are down for less than this share of the time, and lives fill more of it.
_MOST_DOWN = 0.25
_INSTALLATION = re.compile("install|service|commission|설치|장착|가동|사용")


@dataclass(frozen=True)
class Guess:
    """``column`` is None where all the rows would be of one asset."""

    column: Column | None
    log: Log
    repeats: str
    is_plain: bool
    weight: float = 0.0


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
        if repeats or has_no_start:
            raise InputError(f"{sheet.table.path}: rows that repeat an asset cannot {obstacle}")
        return Repeats()
    base = Log(rows, np.zeros(len(rows), int), np.array(["all"]), np.arange(len(rows)), calendar)
    judge = _Judge(sheet, replace(base, has_no_start=has_no_start))
    columns = [asset] if asset else [column for column in sheet.unread if _may_name_assets(column)]
    guesses = [guess for column in columns if (guess := judge.of(column, len(columns)))]
    best = max(guesses, key=lambda x: (x.is_plain, x.weight), default=None)
    if is_asked:
        return Repeats(_as_asked(judge, columns, best, repeats))
    if (best := best or judge.of(None, 1)) is None:
        return Repeats()
    if best.repeats == BETWEEN:
        return Repeats(quiet=best)
    return Repeats(read=best) if best.is_plain else Repeats(doubted=best)


def _obstacle(rows: pd.DataFrame) -> str:
    if "after" in rows and (rows.after < rows.time).any():
        return "have failures that were found at inspections"
    if "count" in rows and ((rows["count"] != 1) & rows.cause.isna()).any():
        return "stand for several units"
    return ""


def _may_name_assets(column: Column) -> bool:
    if len(column.values) > 0.95 * len(column.codes) or dates.holds_dates(column):
        return False
    if column.is_blank.any() or unread.is_named(column, headings.REMARK):
        return False
    sample = column.with_values(column.values[:50]).spelled(".")
    return not (sample[~np.isnan(sample)] % 1).any()


def _is_named_as_asset(column: Column) -> bool:
    is_other = unread.is_named(column, headings.NOT_AN_ASSET)
    return unread.is_named(column, headings.ASSET) and not is_other


class _Judge:
    def __init__(self, sheet: Sheet, base: Log) -> None:
        self.sheet, self.base = sheet, base
        self.ages = Ages(base.rows.time.to_numpy(), base.rows.cause.notna().to_numpy())

    def log_of(self, column: Column | None) -> Log:
        if column is None:
            return self.base
        codes, names = column.distinct_labels
        return replace(self.base, assets=codes, names=names)

    def of(self, column: Column | None, rivals: int) -> Guess | None:
        """``rivals`` columns are being tried, and chance has as many tries."""
        log = self.log_of(column)
        is_mapped = column is not None and column is self.sheet.used.get("asset")
        is_named = is_mapped or (column is not None and _is_named_as_asset(column))
        seen = Recurrence(self.ages, log.assets)
        if seen.sizes.max() < 2 or (len(seen.sizes) == 1 and column and not is_named):
            return None
        if log.has_no_start:
            return Guess(column, log, RUNNING, is_named, len(seen.sizes))
        if log.calendar and not _shares_one_start(seen, log.calendar.start):
            return self._of_spans(column, log, seen, is_named)
        if "entry" in log.rows and not _is_unbroken(log):
            return None
        order = seen.order()
        if not order and is_named and (days := self._days()) is not None:
            order, log = seen.order(days), replace(log, order=days)
        if column is None:
            return self._of_one(seen, order)
        found = self._of_ages(seen, order, is_named, math.log(rivals), log.calendar)
        if found is None:
            return Guess(column, log, BETWEEN, False) if is_named else None
        repeats, is_plain = found
        is_plain = is_plain and ("count" not in log.rows or seen.pattern > _PLAIN)
        return Guess(column, log, repeats, is_plain, seen.pattern + order + 100 * is_named)

    def _of_ages(
        self,
        seen: Recurrence,
        order: float,
        is_named: bool,
        tries: float,
        calendar: Calendar | None,
    ) -> tuple[str, bool] | None:
        """The meaning of the rows, and whether it is plain."""
        labels, kind = len(seen.sizes), SNAPSHOTS if seen.is_snapshots else RUNNING
        is_orderly = seen.is_history or seen.is_snapshots
        is_sorted, is_unsortable = self.ages.runs == 1, self.ages.runs > labels
        # Sorting a file by age, or by the label and then by age, gives rising ages for nothing.
        evidence = seen.pattern + order * is_unsortable - tries
        is_batched = seen.is_history and seen.ends_with_its_last_failure
        if evidence > (_SOME if is_named else _PLAIN) and not is_batched:
            return kind, is_orderly and (evidence > _PLAIN or order > 0)
        is_closed = seen.is_history and np.sum(~self.ages.failed) >= 0.9 * labels
        if is_closed and order > _SOME and not is_batched:
            together = evidence + max(seen.likelihood_ratio, 0 if labels > 5 else -math.inf)
            if together > (_TELLING if is_sorted else _SOME):
                return kind, not is_sorted or together > _PLAIN
        if evidence > _TELLING:
            return kind, False
        if not is_orderly:
            return (kind, False) if is_named and not is_sorted and order > _SOME else None
        if seen.is_snapshots:
            return (kind, False) if order > _SOME and (is_named or not is_sorted) else None
        is_own_start = bool(calendar and labels > 2 and np.ptp(calendar.start) > 0)
        if not (order or is_named or is_own_start):
            return None
        if is_named and order > _SOME:
            return kind, seen.likelihood_ratio > (0 if is_sorted else -2) and not is_batched
        is_grouped = order - tries > _TELLING and not is_sorted
        if is_grouped and labels > 4:
            return kind, False
        is_in_runs = np.count_nonzero(np.diff(seen.codes)) < labels
        needed = -3 if is_grouped or is_own_start else 2 if is_named else 2.5
        is_likely = not (is_sorted and is_in_runs) and seen.likelihood_ratio > needed
        return (kind, False) if is_likely or (is_named and order > 0 and not is_sorted) else None

    def _of_one(self, seen: Recurrence, order: float) -> Guess | None:
        """A file with no labels, whose ages rise."""
        if not seen.is_history or order < _TELLING:
            return None
        heading = (self.sheet.used.get("time") or self.sheet.used["removed"]).heading
        is_total = re.search("cum|running total|meter|누적", heading.casefold())
        is_likely = seen.likelihood_ratio > (0 if is_total else 3.5)
        return Guess(None, self.base, RUNNING, False) if is_likely else None

    def _of_spans(
        self, column: Column | None, log: Log, seen: Recurrence, is_named: bool
    ) -> Guess | None:
        """Dated rows that follow each other: end to end they are lives, and far apart outages."""
        assert log.calendar
        place = np.lexsort((log.calendar.start, log.assets))
        start, span = log.calendar.start[place], self.ages.time[place]
        follows = np.diff(log.assets[place]) == 0
        gaps = (start[1:] - (start + span)[:-1])[follows]
        is_apart = bool(np.mean(gaps >= 0) >= 0.9)
        busy = span[:-1][follows].sum() / max(np.diff(start)[follows].sum(), 1e-300)
        is_installed = _INSTALLATION.search(self.sheet.used["installed"].heading.casefold())
        if len(gaps) >= 3 and is_apart and busy < _MOST_DOWN:
            is_plain = is_named and not is_installed and bool(np.mean(self.ages.failed) > 0.5)
            is_likely = is_named or (column is None and not is_installed)
            return Guess(column, log, OUTAGES, is_plain, 100 * is_named) if is_likely else None
        if column is None:
            is_brief = bool(np.median(span) < 0.01 * np.ptp(start) and self.ages.failed.all())
            is_likely = is_brief and not is_installed and len(span) > 3
            return Guess(None, log, OUTAGES, False) if is_likely else None
        is_chained = len(gaps) >= 5 and is_apart and np.median(gaps) < 0.1 * np.median(span)
        return Guess(column, log, BETWEEN, False) if is_chained or (is_named and is_apart) else None

    def _days(self) -> Array | None:
        """The dates of the rows, if a column has them."""
        dated = (days for column in self.sheet.unread for days in dates.possible_days(column))
        return next((days for days in dated if not np.isnan(days).any()), None)


def _shares_one_start(seen: Recurrence, start: Array) -> bool:
    return bool((seen.greatest(start)[seen.codes] == start).all())


def _is_unbroken(log: Log) -> bool:
    """Each asset has one age at entry, or each of its rows enters where the one before ended."""
    rows = log.rows.iloc[np.lexsort((log.rows.time, log.assets))]
    follows, entry = np.diff(np.sort(log.assets)) == 0, rows.entry.to_numpy()
    is_joined = (entry[1:] == entry[:-1]) | (entry[1:] == rows.time.to_numpy()[:-1])
    return bool(is_joined[follows].all())


def _as_asked(
    judge: _Judge, columns: list[Column], best: Guess | None, repeats: str | None
) -> Guess | None:
    """The user has named the asset or the meaning, or the dates can only be those of a log."""
    sheet, column = judge.sheet, judge.sheet.used.get("asset")
    if column is None:
        named = [c for c in columns if _is_named_as_asset(c)]
        several = [c for c in columns if len(c.values) > 1]
        is_found = best and best.column and (best.is_plain or not judge.base.has_no_start)
        if best and is_found and len(named) < 2:
            column = best.column
        elif len(named) == 1:
            column = named[0]
        elif best and best.is_plain and best.weight > 100 + _PLAIN:
            column = best.column
        elif several or repeats in (None, "no"):
            raise _which_asset(sheet, named or several, judge.base.has_no_start)
    log = best.log if best and best.column is column else judge.log_of(column)
    if "entry" in log.rows and (repeats == BETWEEN or not _is_unbroken(log)):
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
    return Guess(column, log, repeats or RUNNING, True)


def _cannot_be_totals(judge: _Judge, best: Guess) -> bool:
    """Ages that go up and down with the dates."""
    return best.repeats == BETWEEN and best.log.order is not judge.base.order


def _which_asset(sheet: Sheet, columns: list[Column], has_no_start: bool) -> InputError:
    ways = [f"If {c.heading!r} names it, {answer('asset', c)}." for c in columns[:4]]
    problem = "`repeats` needs to know which asset each row is of."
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
    remedy += f". Set it to no if {MEANINGS['no']}."
    topic = (
        f"whether {column.heading} names assets that recur"
        if column
        else "whether all rows are of one asset"
    )
    return Assumption(topic, tuple(map(one, ["no", *kinds])), remedy)


def ask_about(sheet: Sheet, guess: Guess) -> None:
    assumption = both_ways(guess)
    doubt = "its labels recur as those of an asset's history do, but each row was taken as a life."
    if guess.column is None:
        doubt = "its ages rise as one repaired asset's do, but each row was taken as a life."
    if guess.repeats == OUTAGES:
        doubt = "the rows are brief and far apart, as outages are, but each was taken as a life."
    if other_readings.changes_the_answer(assumption) or guess.repeats == SNAPSHOTS:
        column = guess.column or sheet.used.get("time") or sheet.used["removed"]
        other_readings.ask(sheet, column, doubt, assumption)
