"""Which units failed, from a column of codes or words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cofail.estimation.status_words import (
    FAILED,
    MAYBE_SUSPENDED,
    NO,
    NO_CAUSE,
    SUSPENDED,
    YES,
    words,
)
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer, dismissal
from cofail.inputs.text import InputError
from cofail.numerics.arrays import Array

FOUND_AT_FIRST = words("left left-censored 좌측중도절단")
FOUND_BETWEEN = words("interval interval-censored 구간중도절단")
FAILURE_WORDS = FAILED | FOUND_AT_FIRST | FOUND_BETWEEN
SUSPENSION_WORDS = SUSPENDED | MAYBE_SUSPENDED | {"right"}
_TRUE, _FALSE = YES | {"1"}, NO | {"0"}
STATUS_WORDS = FAILURE_WORDS | SUSPENSION_WORDS | _TRUE | _FALSE
CAUSE_MARKS = NO_CAUSE | {"0", "s", "suspension"}
MOST_CODES = 12
# The events of a repair history, and the kinds of work order.
_ENDS = words("end eoo end-of-observation end-of-study end-of-test end-of-history 종료 관측종료")
_REPAIRS = words("repair repaired replacement 수리")
_PLANNED = words(
    """pm preventive preventative planned scheduled preventive-maintenance planned-maintenance
    preventive-replacement 예방 예방정비 계획정비 예방교체"""
)
_UNPLANNED = FAILED | words(
    """cm bm em corrective unplanned unscheduled breakdown emergency forced reactive
    corrective-maintenance 사후정비 고장정비 돌발정비 긴급정비"""
)


def stated_status(sheet: Sheet, count: Array, suffix: str = "") -> Array | None:
    """Whether each record is a failure, from the columns that have the roles of a status."""
    roles = [role for role in (f"failed{suffix}", f"censored{suffix}") if role in sheet.used]
    flags = [_of_role(sheet, role, count, suffix) for role in roles]
    if len(roles) == 2:
        first, second = (sheet.used[role] for role in roles)
        second.require(flags[0] == flags[1], f"{{}} contradicts {first.heading!r}")
    return flags[0] if flags else None


def plain_status(column: Column) -> Array | None:
    """The same from a column that was not named, if its heading and codes leave no doubt."""
    if len(column.values) > MOST_CODES:
        return None
    name, own = headings.key(column.heading).rstrip("12"), set(column.words)
    if name in headings.CENSORED.plain:
        return _decoded(column, is_inverted=True)
    if headings.INVERTED.search(name):
        is_plain = own.isdisjoint({"0", "1"}) and name.startswith(("cens", "중도", "절단"))
        return _decoded(column, is_inverted=True) if is_plain else None
    in_words = own <= FAILURE_WORDS | SUSPENSION_WORDS and bool(own & FAILED)
    is_status = name in headings.OUTCOME or headings.STATUS.is_suggested_by(column.heading)
    if name in headings.STATUS.plain or (in_words and is_status):
        return _decoded(column, is_inverted=False)
    return None


def of_work_orders(column: Column) -> Array | None:
    """The failures, if the codes tell corrective work from preventive under whatever heading."""
    own = set(column.words) if len(column.values) <= MOST_CODES else set()
    is_work = own & _PLANNED and own & _UNPLANNED
    return _decoded(column, is_inverted=False) if is_work or own & _ENDS else None


def has_planned_work(column: Column) -> bool:
    return not _PLANNED.isdisjoint(column.words)


def readings(column: Column, count: Array, suffix: str = "") -> list[str]:
    """Each way to read the codes, with what it gives and the line that chooses it."""
    texts = dict(sorted(zip(column.words, column.texts, strict=True)))
    if len(texts) > 4:
        line = answer(f"failed{suffix}", column, ["CODE", "CODE"])
        return [f"If some of its codes mark the failures, {line}, with those codes."]
    found = [
        f"If {_shown(text)} marks a failure, there are {outcome(column.holds({code}), count)}: "
        f"{answer(f'failed{suffix}', column, [text])}."
        for code, text in texts.items()
    ]
    return found + [
        f"If {_shown(text)} marks a suspension, there are {outcome(~column.holds({code}), count)}: "
        f"{answer(f'censored{suffix}', column, [text])}."
        for code, text in texts.items()
        if len(texts) != 2
    ]


def marking(column: Column, failed: Array) -> str:
    sides = [
        sorted({column.texts[c] for c in np.unique(column.codes[rows])})
        for rows in (failed, ~failed)
    ]
    return f"the failures are marked {sides[0]!r:.200} and the suspensions {sides[1]!r:.200}"


def outcome(failed: Array, count: Array) -> str:
    failures, suspensions = count[failed].sum(), count[~failed].sum()
    return f"{counted(failures, 'failure')} and {counted(suspensions, 'suspension')}"


def counted(number: Any, noun: str) -> str:
    return f"{number:,.0f} {noun}{'s' * int(number != 1)}"


def splits_alike(column: Column, failed: Array) -> bool:
    """Whether the column only repeats which records are failures."""
    if len(column.values) > MOST_CODES or len(set(column.words)) != 2:
        return False
    first = column.holds(column.words[:1])
    return bool((first == failed).all() or (first != failed).all())


def only_repeats(column: Column, failed: Array) -> bool:
    """As `splits_alike`, by words or a heading that say so. Two suppliers can split alike too."""
    if not splits_alike(column, failed):
        return False
    is_headed = headings.key(column.heading) in headings.OUTCOME
    is_headed = is_headed or headings.STATUS.is_mentioned_in(column.heading)
    telling = (STATUS_WORDS | _REPAIRS | _ENDS | _PLANNED | _UNPLANNED | {""}) - {*"cfnsty"}
    return is_headed or not telling.isdisjoint(column.words) or set(column.words) <= STATUS_WORDS


def open_status(sheet: Sheet, column: Column, ways: Sequence[str]) -> InputError:
    doubt = "it may say which units failed, but its codes could mean either."
    return sheet.question(column, doubt, *ways, dismissal(column))


def _shown(text: str) -> str:
    return f"{text!r:.40}" if text else "an empty cell"


def _of_role(sheet: Sheet, role: str, count: Array, suffix: str) -> Array:
    column, is_inverted = sheet.used[role], role.startswith("censored")
    if (marks := sheet.marks.get(role)) is not None:
        return _marked(sheet, column, marks, is_inverted)
    column.require(~column.is_blank, "the status is missing")
    is_misleading = not is_inverted and headings.INVERTED.search(headings.key(column.heading))
    if is_misleading and not set(column.words).isdisjoint(_TRUE | _FALSE):
        raise open_status(sheet, column, readings(column, count, suffix))
    if (flags := _decoded(column, is_inverted)) is not None:
        return flags
    if "t" in column.words:
        column.require(column.holds({"t", "f"}), "{} is mixed with T, so F is ambiguous")
    ways = readings(column, count, suffix)
    if "cause" in sheet.layout.roles and "cause" not in sheet.used and len(set(column.words)) > 2:
        marked = column.holds(SUSPENDED | {"0"})
        ways += [
            f"If the others are causes of failure, there are {outcome(~marked, count)}: "
            f"{answer('cause', column)}."
        ] * bool(marked.any())
    known = "1/0, true/false, yes/no, F/S or failed/censored"
    problem = (
        f"{{}} is not a status that is plain, such as {known}. {' '.join(ways)} {dismissal(column)}"
    )
    column.require(column.holds(STATUS_WORDS), problem)
    raise open_status(sheet, column, ways)


def _marked(sheet: Sheet, column: Column, marks: set[str], is_inverted: bool) -> Array:
    if absent := sorted(marks - {*column.words, ""}):
        raise sheet.question(column, f"no row has the code {absent[0]!r}, which `columns` names.")
    if "" not in marks:
        column.require(~column.is_blank, "the status is missing")
    failed = column.holds(marks) != is_inverted
    sheet.notes.append(f"In {column.heading!r}, {marking(column, failed)}.")
    return failed


def _decoded(column: Column, is_inverted: bool) -> Array | None:
    own = set(column.words)
    if "t" in own:  # F beside T is "false", not "failed"
        return column.holds({"t"}) != is_inverted if own <= {"t", "f"} else None
    if own & _ENDS and own <= _ENDS | _REPAIRS | FAILED:
        return ~column.holds(_ENDS)
    if own & _PLANNED and own & _UNPLANNED and own <= _PLANNED | _UNPLANNED | SUSPENSION_WORDS:
        return column.holds(_UNPLANNED)
    if own <= _REPAIRS:
        return column.holds(_REPAIRS)
    if not own <= STATUS_WORDS:
        return None
    return column.holds(FAILURE_WORDS | (_FALSE if is_inverted else _TRUE))
