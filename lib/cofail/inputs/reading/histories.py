"""Proposes what a history needs: its asset, the order of its rows, and what renews it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cofail.inputs.cells import dates
from cofail.inputs.cells.columns import Column
from cofail.inputs.reading import headings
from cofail.inputs.reading.labels import Labels, ends_of, holds_names, recurring_labels
from cofail.inputs.reading.points import MOST_OFFERED, Answer, Open, ignoring, roles, the_one
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet
from cofail.numerics.arrays import Array


def log(sheet: Sheet) -> Options:
    """Dates with no start are a history. What is open is whether its other jobs renew an asset."""
    if sheet.reading.repeats in ("running_total", "snapshots"):
        return {}
    if sheet.reading.repeats:
        raise sheet.error("no column 'time', and no column 'installed' with dates; name one")
    own = Labels(sheet.used.get("asset") or sheet.end(), ends_of(sheet), sheet.failed())
    if own.failed.all() or ("asset" in sheet.used and own.is_history):
        return {"repeats": "running_total"}
    answers = [
        Answer("the other rows only show that it was working", {"repeats": "snapshots"}),
        Answer("each row makes it as good as new", {"repeats": "running_total"}),
    ]
    raise Open("rows", "What do the rows that are no failures do to an asset?", answers)


def asset(sheet: Sheet) -> Options:
    """The rows are a history. Its heading names the asset, or else there is one, or we ask."""
    if "asset" in sheet.used:
        return {}
    columns = [own.column for own in recurring_labels(sheet)]
    named = [column for column in sheet.spare if headings.names_units(column.heading)]
    named = [column for column in named if column in columns] or named
    if len(named) == 1 and named[0] in columns:
        return roles(asset=named[0])
    if not (columns := list(dict.fromkeys([*named, *columns]))):
        return {}
    answers = [Answer(f"{c.heading!r} names it", roles(asset=c)) for c in columns[:MOST_OFFERED]]
    answers.append(Answer("all the rows are of one asset", ignoring(*columns)))
    raise Open("asset", "Which column names the asset?", answers)


def row_dates(sheet: Sheet) -> Options:
    """In a history of ages, the one date that changes from row to row gives their order."""
    if sheet.reading.repeats == "no" or "order" in sheet.used:
        return {}
    assets = sheet.used["asset"].codes if "asset" in sheet.used else np.zeros(sheet.size)
    return the_one(sheet, "date", dates_of_rows(sheet, assets)[:1], "the date of each row")


def dates_of_rows(sheet: Sheet, assets: Array) -> list[Column]:
    return [
        column
        for column in ([] if sheet.is_dated else sheet.spare)
        if dates.possible_days(column)
        and not column.is_gap[sheet.failed()].any()
        and pd.Series(column.codes).groupby(assets).nunique().max() > 1
    ]


def reused_tags(sheet: Sheet) -> Options:
    """Running totals are sorted by age. That would merge two assets, or two meters, of one tag."""
    is_open = sheet.used.keys().isdisjoint({"site", "order", "removed"})
    if sheet.reading.repeats != "running_total" or "asset" not in sheet.used or not is_open:
        return {}
    own = Labels(sheet.used["asset"], ends_of(sheet), sheet.failed())
    turns_back = own.turns_back and "date" not in sheet.used
    answers = []
    for column in filter(holds_names, sheet.spare if turns_back or not own.is_history else []):
        codes, pairs = pd.factorize(own.column.codes * len(column.values) + column.codes)
        apart = replace(own, column=replace(own.column, codes=codes))
        is_closed = apart.suspensions.all() or (turns_back and not apart.suspensions.any())
        if len(own.sizes) < len(pairs) < sheet.size and apart.is_history and is_closed:
            words = f"a tag names another asset at each {column.heading!r}"
            answers.append(Answer(words, roles(site=column)))
    if not answers and not turns_back:
        return {}
    ages = sheet.end()
    answers.append(Answer("each tag has one asset and one meter", roles(time=ages, order=ages)))
    question = (
        f"The ages of some {own.column.heading!r} start again. Is the tag used twice? If a meter "
        "was replaced, give the new one a tag of its own."
    )
    raise Open("tags", question, answers[-MOST_OFFERED:])
