"""Whether the meters and tags of a repair history mean what they were taken to mean."""

import numpy as np
import pandas as pd

from cofail.estimation.causes.outline import outline
from cofail.estimation.verdicts import Assumption
from cofail.inputs.record_checks import other_readings, unread
from cofail.inputs.record_checks.asset_guesses import PLAIN, Guess, at_each_site, may_name_assets
from cofail.inputs.record_checks.histories import OUTAGES, RUNNING, SNAPSHOTS, Log, lives_of
from cofail.inputs.record_checks.recurrence import Ages, Recurrence
from cofail.inputs.records.status import counted
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal, mapping
from cofail.numerics.arrays import Array, quiet

# With more falls than this share of the steps, the rows may merely be in some other order.
_FEW_FALLS = 0.15
_STANDARD_ERRORS, _SHUFFLES, _MOST_ROWS = 4, 40, 5000
# A repair takes less than this share of the time between failures.
_BRIEF = 0.05


def check_history(sheet: Sheet, guess: Guess) -> None:
    if guess.repeats in (RUNNING, SNAPSHOTS) and not guess.log.calendar:
        _doubt_falls(sheet, guess)
    if guess.repeats == RUNNING and not guess.log.calendar and "entry" not in guess.log.rows:
        _doubt_old_meters(sheet, guess.log)
    if guess.repeats in (RUNNING, OUTAGES):
        _doubt_shared_tags(sheet, guess)


def _doubt_falls(sheet: Sheet, guess: Guess) -> None:
    """Rows are put in the order of their ages, which would hide a meter that went back."""
    log, where = guess.log, guess.column or sheet.life_end
    place = np.lexsort((log.rows.time, log.order, log.assets))
    follows = np.diff(log.assets[place]) == 0
    steps = np.sign(np.diff(log.rows.time.to_numpy()[place])) * follows
    against, moves = np.flatnonzero(steps * steps.sum() < 0), np.count_nonzero(steps)
    # Of n shuffled rows, half of the steps fall, with a variance of (n + 1) / 12.
    if_shuffled = moves / 2 - 3 * np.sqrt((moves + 2 * len(log.names)) / 12)
    if 0 < len(against) <= max(_FEW_FALLS * moves, if_shuffled):
        row = place[against[0] + 1]
        doubt = (
            f"the ages of {log.names[log.assets[row]]!r:.60} turn back at row {where.rows[row]} "
            f"({counted(len(against), 'such place')} in all), and were put in order. If a meter "
            "was reset, or two assets share a label, the lives are wrong."
        )
        way = "Give each asset or meter a label of its own, or else sort the rows by age."
        sheet.doubt(where, doubt, way)


def _doubt_old_meters(sheet: Sheet, log: Log) -> None:
    """A few first lives that the others cannot explain. Where most are long, that is a trend."""
    lives = lives_of(log, RUNNING).table
    is_first = ~lives.asset.duplicated()
    is_repaired = lives.groupby("asset").events.transform("sum") > 1
    is_odd = is_first & is_repaired & (lives.time > 2 * lives.time[~is_first].max())
    if not 0 < is_odd.sum() < is_first.sum() / 2:
        return
    law = outline(lives[~is_odd])
    chance = np.exp(-((lives.time[is_odd].min() / law.scale) ** law.shape))
    if not chance * len(lives) < 0.001:
        return
    readings = (
        other_readings.reading("If every meter began at 0", lives),
        other_readings.reading("Without those first lives", lives[~is_odd]),
    )
    remedy = (
        "Add a column `entry` with each meter's reading when its record began, which is 0 for an "
        "asset that was new."
    )
    assumption = Assumption("whether every meter began at 0", readings, remedy)
    if other_readings.changes_the_answer(assumption):
        doubt = (
            f"its first reading of {lives.asset[is_odd].iloc[0]!r:.60} is far beyond any other "
            f"life ({counted(is_odd.sum(), 'such asset')} in all), as if the record began late."
        )
        other_readings.ask(sheet, sheet.life_end, doubt, assumption)


def _doubt_shared_tags(sheet: Sheet, guess: Guess) -> None:
    """Another column may part the rows of one tag into the histories of several assets."""
    log = guess.log
    for site in filter(None, [sheet.used.get("population"), *sheet.unread]):
        if site is guess.column or not may_name_assets(site):
            continue
        apart = at_each_site(log, site)
        if not len(log.names) < len(apart.names) <= len(log.assets) / 2:
            continue
        is_place = headings.bare(site.heading) in headings.SYSTEM.plain
        if not is_place and not _are_steadier(log, apart):
            continue
        ways = {"If they are one asset's": log, f"If each {site.heading} has its own": apart}
        readings = tuple(
            other_readings.reading(words, lives_of(own, guess.repeats).table)
            for words, own in ways.items()
        )
        remedy = (
            "If they are separate assets or parts, join the two labels in one column, and map that "
            f"as `asset`. {dismissal(site)}"
        )
        assumption = Assumption(f"whether {site.heading} tells assets apart", readings, remedy)
        if other_readings.changes_the_answer(assumption):
            doubt = "it differs between rows that were taken to be of one asset."
            other_readings.ask(sheet, site, doubt, assumption)
            return


@quiet
def _are_steadier(log: Log, apart: Log) -> bool:
    """Whether failures come at more even steps ``apart`` than if each tag's were dealt anyhow."""
    ages = log.rows.time.to_numpy() + (log.calendar.start if log.calendar else 0)
    rows = np.lexsort((ages, log.assets))
    rows = rows[log.rows.cause.notna().to_numpy()[rows]][:_MOST_ROWS]
    ages, tags, parts = ages[rows], log.assets[rows], apart.assets[rows]

    def evenness(codes: Array) -> float:
        place = np.argsort(codes, kind="stable")
        steps = np.diff(ages[place])[np.diff(codes[place]) == 0]
        return float(np.sum(np.log(steps + 0.01 * steps.sum() / len(steps))))

    rng = np.random.default_rng(0)
    dealt = [evenness(parts[np.lexsort((rng.random(len(rows)), tags))]) for _ in range(_SHUFFLES)]
    return bool(evenness(parts) > np.mean(dealt) + _STANDARD_ERRORS * np.std(dealt) + 1)


def doubt_rival_meter(sheet: Sheet, rows: pd.DataFrame) -> None:
    """The time may be that of each repair, where an unread column runs as the assets' meter."""
    if "time" not in sheet.used or "time" in sheet.given or set(rows) != {"time", "cause"}:
        return
    time, failed = rows.time.to_numpy(), rows.cause.notna().to_numpy()
    labels = [c for c in [sheet.used.get("asset"), *sheet.unread] if c and may_name_assets(c)]
    for meter in sheet.unread:
        ages = meter.amounts
        if ages is None or len(meter.values) < len(rows) / 2 or not (ages >= 0).all():
            continue
        if np.median(time) > _BRIEF * np.median(ages) or unread.is_serial(meter):
            continue
        asset = next((c for c in labels if _runs_as_a_meter(c, ages, time, failed)), None)
        if asset is not None:
            _ask_about_meter(sheet, rows, meter, asset)
            return
        is_unlike = abs(pd.Series(ages[:_MOST_ROWS]).corr(pd.Series(time), "spearman")) < 0.3
        unit = headings.unit_of(meter.heading)
        if is_unlike and unit and headings.measures_age(meter.heading):
            doubt = f"beside {meter.heading!r} its times are brief, so they may be of repairs."
            ways = (
                f"If the age is {c.heading!r}, {answer('time', c)}."
                for c in (meter, sheet.life_end)
            )
            sheet.doubt(sheet.life_end, doubt, *ways)
            return


def _runs_as_a_meter(asset: Column, ages: Array, time: Array, failed: Array) -> bool:
    """From near 0 for each label, in steps that are long and unlike the times."""
    codes = asset.distinct_labels[0]
    seen = Recurrence(Ages(ages, failed), codes)
    if seen.order() * (seen.ages.runs > 1) + seen.pattern * seen.is_closed < PLAIN:
        return False
    place = np.lexsort((ages, codes))
    follows = np.diff(codes[place]) == 0
    steps, firsts = np.diff(ages[place])[follows], -seen.greatest(-ages)
    is_long = np.median(time) < _BRIEF * np.median(steps)
    likeness = pd.Series(steps).corr(pd.Series(time[place][1:][follows]), "spearman")
    return bool(is_long and np.median(firsts) < 10 * np.median(steps) and not likeness > 0.6)


def _ask_about_meter(sheet: Sheet, rows: pd.DataFrame, meter: Column, asset: Column) -> None:
    log = Log(rows.assign(time=meter.amounts), *asset.distinct_labels, np.arange(len(rows)))
    roles, taken = {"time": meter.heading, "asset": asset.heading}, sheet.life_end
    readings = (
        other_readings.reading(f"If the life is {taken.heading}", rows),
        other_readings.reading(
            f"If {meter.heading} is the meter",
            lives_of(log, RUNNING).table,
            columns=roles,
            repeats=RUNNING,
        ),
    )
    remedy = (
        f"If it is the meter, {mapping(roles)}. If the life is {taken.heading!r}, "
        f"{answer('time', taken)}."
    )
    doubt = f"it rises for each {asset.heading!r} as a meter does, but was not read."
    other_readings.ask(sheet, meter, doubt, Assumption("which column is the age", readings, remedy))
