"""Whether a column that was not read predicts life."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cofail.estimation.causes.data import ONE_CAUSE
from cofail.estimation.causes.outline import pooled_data
from cofail.estimation.causes.predictors import Expectations, chance
from cofail.estimation.verdicts import Assumption
from cofail.inputs.record_checks import other_readings, unread
from cofail.inputs.records.age_units import one_day
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

# The chance that any of a file's columns is named, if none has a bearing on life.
FALSE_ALARMS = 0.01
_MOST_SHOWN, _MOST_LEVELS, _MOST_DATES, _MOST_ASKED = 6, 12, 50_000, 3
_SAME_RANKS = 0.98
_NO_SIGN = "Tested, with no sign that it predicts life"
_OF_FAILURES = "Not tested, since only failures have it"
_TOO_VARIED = "Not tested, since its labels seldom recur"
_AN_END = "Not tested, since it may date the end of each life"
_MEASURED = re.compile(r"[$€£₩]? ?([+-]?\d[\d.,]*) ?(\D{0,8})")
_ANOTHER_AGE = "Not tested, since it is another measure of age"


@dataclass(frozen=True)
class _Tested:
    """``codes`` put each life in one of the groups ``names``."""

    column: Column
    p_value: float
    codes: Array
    names: list[str]
    is_grouped: bool
    is_number: bool


def screen_first_failures(sheet: Sheet, time: pd.Series, failed: Array, count: Array) -> None:
    """For pairs and groups. ``time`` is indexed by a row of the file for each."""
    lives = pd.DataFrame(
        {"time": time, "cause": np.where(failed, ONE_CAUSE, np.array(None)), "count": count}
    )
    Screen(sheet, lives).run(sheet.unread, count, time.to_numpy())


class Screen:
    """``lives`` are indexed by the row of the file that each comes from."""

    def __init__(self, sheet: Sheet, lives: pd.DataFrame) -> None:
        self.sheet, self._has_populations = sheet, "population" in sheet.layout.roles
        self.lives = lives[(lives.time > 0) & (lives.get("count", 1) > 0)]
        self.rows, self.failed = self.lives.index.to_numpy(), self.lives.cause.notna().to_numpy()

    @cached_property
    def expected(self) -> Expectations:
        strata = pd.factorize(self.lives.population)[0] if "population" in self.lives else None
        return Expectations(pooled_data(self.lives), strata)

    @cached_property
    def age_ranks(self) -> Array:
        return self.expected.ranks(self.lives.time.to_numpy())

    def run(self, columns: list[Column], count: Array, time: Array) -> None:
        """Doubt those that predict life. ``count`` and ``time`` are those of the file's rows."""
        if not self.failed.any():
            return
        outcomes = {column: self._test(column) for column in columns}
        tested = [found for found in outcomes.values() if isinstance(found, _Tested)]
        limit = FALSE_ALARMS / max(len(tested), 1)
        telling = sorted((x for x in tested if x.p_value < limit), key=lambda x: x.p_value)
        splits: list[Array] = []
        for found in telling:
            split = pd.factorize(found.codes)[0]
            is_new = len(splits) < _MOST_ASKED and not any((split == x).all() for x in splits)
            splits += [split] * is_new
            self._doubt(found, len(tested), count, time, is_shown=is_new and self._has_populations)
        outcomes |= {found.column: _NO_SIGN * (found.p_value >= limit) for found in tested}
        for outcome in (_NO_SIGN, _OF_FAILURES, _ANOTHER_AGE, _TOO_VARIED, _AN_END):
            if names := [repr(c.heading) for c, own in outcomes.items() if own == outcome]:
                self.sheet.notes.append(f"{outcome}: {', '.join(names)}.")

    def _test(self, column: Column) -> "_Tested | str":
        """The test, or else an account of why there is none."""
        if len(column.values) == 1:
            return ""
        if dates.holds_dates(column):
            return self._of_dates(column)
        is_name = column is self.sheet.used.get("asset") or unread.is_named(column, headings.SERIAL)
        if is_name and len(column.values) == len(column.codes):
            return ""
        if unread.describes_failures(column, self.rows, self.failed):
            return _OF_FAILURES
        if not is_name and (amounts := _amounts(column)) is not None:
            return self._of_numbers(column, amounts[self.rows])
        if not unread.has_few_labels(column):
            return "" if is_name else _TOO_VARIED
        codes, names = column.distinct_labels
        own = codes[self.rows]
        shown = [name or "blank" for name in names]
        return _Tested(column, self.expected.of_labels(own), own, shown, False, False)

    def _of_numbers(self, column: Column, values: Array) -> "_Tested | str":
        codes, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
        is_numbering = (
            unread.is_serial(column) and (np.diff(self.rows) * np.diff(values) >= 0).all()
        )
        if len(distinct) == 1 or is_numbering:
            return ""
        ranks = self.expected.ranks(values)
        likeness = self._likeness(ranks)
        if likeness > (
            0.3
            if headings.measures_age(column.heading) and len(distinct) > _MOST_LEVELS
            else _SAME_RANKS
        ):
            return _ANOTHER_AGE
        p_value = self.expected.of_numbers(values)
        if len(distinct) <= _MOST_LEVELS and 2 * len(distinct) <= len(values):
            as_labels = self.expected.of_labels(codes)
            p_value = as_labels if len(distinct) == 2 else 2 * min(p_value, as_labels)
            firsts = self.rows[np.unique(codes, return_index=True)[1]]
            names = [column.texts[code] or "blank" for code in column.codes[firsts]]
            return _Tested(column, p_value, codes, names, False, True)
        return self._in_thirds(column, p_value, values, ranks, lambda x: f"{x:,.6g}")

    def _in_thirds(
        self,
        column: Column,
        p_value: float,
        values: Array,
        ranks: Array,
        show: Callable[[float], str],
    ) -> _Tested:
        codes = self.expected.thirds(ranks)
        spans = [values[codes == third] for third in range(3)]
        names = [f"{show(x.min())} to {show(x.max())}" if len(x) else "" for x in spans]
        return _Tested(column, p_value, codes, [*names, "blank"], True, True)

    def _of_dates(self, column: Column) -> "_Tested | str":
        """A late date of failure goes with a long life of itself, so that is no evidence."""
        if "removed" in self.sheet.used or "asset" in self.lives:
            return ""
        orders = dates.possible_days(column) if len(column.values) <= _MOST_DATES else []
        if not orders or np.isnan(days := orders[0][self.rows]).any():
            return _AN_END
        ranks, p_value = self.expected.ranks(days), self.expected.of_numbers(days)
        if headings.bare(column.heading) not in headings.INSTALLED.plain:
            is_end = headings.bare(column.heading) in headings.REMOVED.plain
            is_end |= np.sum(~self.failed) > 2 and np.ptp(days[~self.failed]) <= 1
            if is_end or (self._likeness(ranks) > 0 and self._is_an_end(days, p_value)):
                return _AN_END
        return self._in_thirds(column, p_value, days, ranks, dates.as_date)

    def _is_an_end(self, days: Array, p_value: float) -> bool:
        """Whether the dates, less the ages, are starts with no bearing on life."""
        try:
            day = one_day(self.sheet.time_unit or "")
        except InputError:
            return self._likeness(self.expected.ranks(days)) > _SAME_RANKS
        starts = days - self.lives.time.to_numpy() / day
        return np.ptp(starts) < 2 or self.expected.of_numbers(starts) > max(p_value, FALSE_ALARMS)

    def _likeness(self, ranks: Array) -> float:
        """The rank correlation with the age."""
        known = ~np.isnan(ranks)
        with np.errstate(all="ignore"):
            return (
                float(np.corrcoef(ranks[known], self.age_ranks[known])[0, 1])
                if known.sum() > 2
                else 0.0
            )

    def _doubt(self, found: _Tested, tests: int, count: Array, time: Array, is_shown: bool) -> None:
        sheet, column = self.sheet, found.column
        is_asset = column is sheet.used.get("asset")
        odds = chance(found.p_value * tests) + f", with {tests} columns tested" * (tests > 1)
        doubt = (
            f"it predicts life ({odds}). So the {'assets' if is_asset else 'units'} are not "
            "all alike, and one fit of them all can mislead."
        )
        ways = self._ways(found, is_asset, count, time)
        if not is_shown:
            sheet.doubt(column, doubt, *ways)
            return
        readings = [other_readings.reading("All together", self.lives)]
        for code in self._most_telling(found.codes):
            name, lives = found.names[code], self.lives[found.codes == code]
            options = {"columns": {"population": column.heading}, "population": name}
            readings.append(
                other_readings.reading(name, lives, **({} if found.is_grouped else options))
            )
        assumption = Assumption(column.heading, tuple(readings), " ".join(ways))
        others = len(np.unique(found.codes)) - len(readings) + 1
        other_readings.ask(sheet, column, doubt, assumption, kind="populations", others=others)

    def _most_telling(self, codes: Array) -> list[int]:
        """The groups whose failures are furthest from those expected, in their own order."""
        seen, expected = (x.sum(axis=0) for x in self.expected.totals(codes))
        present = np.flatnonzero(np.bincount(codes))
        distance = np.abs(np.sqrt(seen) - np.sqrt(expected))[present]
        return sorted(present[np.argsort(-distance, kind="stable")[:_MOST_SHOWN]].tolist())

    def _ways(self, found: _Tested, is_asset: bool, count: Array, time: Array) -> list[str]:
        sheet, column = self.sheet, found.column
        if not self._has_populations:
            return ["Fit each kind from a file of its own.", dismissal(column)]
        ways = [f"To compare them, {answer('population', column)}."]
        if found.is_grouped or "population" in sheet.used:
            ways = ["To compare them, name the groups in a column, and map that as `population`."]
        if found.is_number:
            ways.append("cofail has no accelerated-life or regression model for other values.")
        if is_asset:
            return ways
        is_beside = sheet.table.columns[sheet.table.columns.index(column) - 1] is sheet.used.get(
            "time"
        )
        if is_beside and not found.is_number and not headings.unit_of(sheet.used["time"].heading):
            ways.append("If it gives the unit of each time, convert the times to one unit.")
        ways += unread.other_roles(sheet, column, count, time, self.failed.all())
        if self.failed.all() and "cause" not in sheet.used and not found.is_number:
            ways.append(
                "Only if every unit could have failed in each of these ways are they causes: "
                f"then {answer('cause', column)}."
            )
        return [*ways, dismissal(column, "is only known once a life has ended")]


def _amounts(column: Column) -> Array | None:
    """Also of numbers that all have one unit written after them, as "118.3 C" has."""
    if column.amounts is not None or not _MEASURED.fullmatch(max(column.texts[:2])):
        return column.amounts
    found = [_MEASURED.fullmatch(text) for text in column.texts]
    units = {
        match[2] if match else text for match, text in zip(found, column.texts, strict=True) if text
    }
    is_measured = len(units) == 1 and len(column.values) > _MOST_LEVELS
    return column.with_values([m[1] if m else "" for m in found]).amounts if is_measured else None
