"""Proposes the column of causes."""

from cofail.estimation.causes.data import MAX_CAUSES
from cofail.estimation.status_words import NEVER_A_CAUSE
from cofail.inputs.reading import headings, marks
from cofail.inputs.reading.points import Answer, Open, ignoring, roles, the_one
from cofail.inputs.reading.reading import Options
from cofail.inputs.reading.sheet import Sheet


def cause(sheet: Sheet) -> Options:
    """Taken if its heading is plain, and only the failures have one."""
    if "cause" in sheet.used:
        return {}
    # The column of causes may be the one that marks the suspensions.
    marking = [sheet.used[role] for role in sheet.status_roles()]
    columns = [c for c in [*marking, *sheet.spare] if headings.is_plain(c.heading, "cause")]
    columns = [c for c in columns if marks.failure_words(c) is None and c.values != [""]]
    if not (options := the_one(sheet, "cause", columns, "the cause of failure")):
        return {}
    column, failed = columns[0], sheet.failed()
    is_unnamed = column.holds(NEVER_A_CAUSE | marks.PLACEHOLDERS | {"0"})
    if column in marking:
        return options
    pooled = Answer("all failures are to be fitted as of one cause", ignoring(column))
    if (failed & is_unnamed).any() or len(set(column.labels[failed])) > MAX_CAUSES:
        answers = [pooled, Answer("it is the cause", options)]
        raise Open("cause", f"Can {column.heading!r} be fitted as the cause?", answers)
    is_of_all = not (is_unnamed | column.holds(marks.NOT_CAUSES))[~failed].all()
    is_subset = headings.bare(column.heading) == "subsetid" and "population" not in sheet.used
    if is_subset and is_of_all:
        return roles(population=column)
    is_open = is_of_all or (is_subset and failed.all())
    if is_open and len(column.values) > 1 and headings.bare(column.heading) != "cause":
        answers = [
            Answer("they are ways in which any unit could fail", options),
            Answer("they are kinds of unit, to be compared", roles(population=column)),
            pooled,
        ]
        raise Open("cause", f"What are the values of {column.heading!r}?", answers)
    return options
