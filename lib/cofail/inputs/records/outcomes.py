"""Which rows of a file are failures, and of what cause."""

import numpy as np

from cofail.estimation.causes.data import ONE_CAUSE
from cofail.inputs.record_checks import unread
from cofail.inputs.records import status
from cofail.inputs.records.causes import check_causes, failed_by_cause
from cofail.inputs.tables import dates, headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.numerics.arrays import Array


def outcomes(sheet: Sheet, count: Array, is_open: Array) -> tuple[Array, Array]:
    """Whether each record is a failure, and its cause. ``is_open`` times have no end."""
    is_named = "cause" in sheet.used
    causes = sheet.take("cause", sheet.plain("cause"))
    failed = status.stated_status(sheet, count)
    candidates = [column for column in sheet.unread if _may_be_status(column)]
    has_marks = causes is not None and not status.CAUSE_MARKS.isdisjoint(causes.words)
    for column in candidates if failed is None else []:
        if (flags := status.plain_status(column)) is not None:
            if has_marks and causes and (causes.holds(status.CAUSE_MARKS) == flags).any():
                continue  # It contradicts the causes, or repeats them inverted.
            failed = flags
            sheet.use("failed", column)
            break
    for column in sheet.unread if failed is None and not has_marks else []:
        if (failed := status.of_work_orders(column)) is not None:
            sheet.use("failed", column)
            sheet.remarks.append(f"By {column.heading!r}, {status.marking(column, failed)}.")
            break
    is_stated = failed is not None
    if failed is None:
        failed = ~is_open & (failed_by_cause(sheet, causes, count, is_open) if causes else True)
    end = sheet.life_end
    first_seen = with_status(sheet, status.FOUND_AT_FIRST)
    end.require(~(failed & is_open & ~first_seen), "{} has no end, but the status is a failure")
    for column in (column for column in candidates if column in sheet.unread):
        _question_status(sheet, column, failed, count, is_stated)
    if not causes:
        if not is_stated and not is_open.any() and "after" not in sheet.used:
            sheet.notes.append("No column says which units failed, so all are taken as failures.")
        return failed, np.array([None, ONE_CAUSE])[failed.astype(int)]
    if "removed" in sheet.used:
        problem = "the date is missing, though the row has a cause of failure"
        end.require(~is_open | causes.holds(status.CAUSE_MARKS) | is_stated, problem)
    check_causes(sheet, causes, failed)
    if is_named and is_stated and not failed.any() and not causes.holds(status.CAUSE_MARKS).any():
        stated = sheet.used.get("failed") or sheet.used["censored"]
        doubt = "by it no unit failed, though every row names a cause of failure."
        sheet.doubt(stated, doubt, dismissal(stated))
    is_subset = headings.key(causes.heading) == "subsetid" and not causes.is_blank.any()
    if not (is_named or is_subset) and (~failed & ~causes.holds(status.CAUSE_MARKS | {"-"})).any():
        doubt = "it was read as the cause, but suspensions have one too, so it may name a subset."
        ways = [f"If it is the {role}, {answer(role, causes)}." for role in ("cause", "population")]
        sheet.doubt(causes, doubt, *ways, dismissal(causes))
    return failed, np.where(failed, causes.labels, np.array(None))


def _may_be_status(column: Column) -> bool:
    name = headings.key(column.heading)
    is_status = name in headings.OUTCOME or name in headings.CENSORED.plain
    return is_status or headings.STATUS.is_suggested_by(column.heading)


def _question_status(
    sheet: Sheet, column: Column, failed: Array, count: Array, is_stated: bool
) -> None:
    """A column headed as a status, which was not read as one."""
    if dates.holds_dates(column) or status.splits_alike(column, failed):
        return
    is_inverted = bool(headings.INVERTED.search(headings.key(column.heading)))
    if len(column.values) > status.MOST_CODES or len(set(column.words)) > 4:
        if is_inverted and column.amounts is not None and not is_stated:
            doubt = "it may hold suspensions. Put them under the time, with a status."
            raise sheet.question(column, doubt, dismissal(column))
        return
    own, plain = set(column.words), status.plain_status(column)
    if plain is not None and (plain == failed).all():
        sheet.accounts[column] = unread.REPEATS_STATUS
    elif headings.key(column.heading) not in headings.OUTCOME:
        is_coded = is_inverted or column.amounts is not None or bool(own & status.STATUS_WORDS)
        is_undecided = not is_stated and (failed.all() or plain is not None)
        if is_undecided and (is_coded or (len(own) == 2 and "state" not in column.heading.lower())):
            raise status.open_status(sheet, column, status.readings(column, count))
        if is_coded and len(own) > 1:
            doubt = "it was not read, but it may say which units failed."
            sheet.doubt(column, doubt, *status.readings(column, count), dismissal(column))


def with_status(sheet: Sheet, words: frozenset[str]) -> Array:
    columns = [sheet.used[role] for role in ("failed", "censored") if role in sheet.used]
    rows = len(sheet.table.columns[0].rows)
    return np.any([np.zeros(rows, dtype=bool), *(c.holds(words) for c in columns)], axis=0)
