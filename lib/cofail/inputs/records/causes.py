"""A column of causes, in which some words may mean that the unit had not failed."""

from collections.abc import Collection

import numpy as np

from cofail.estimation.causes.data import MAX_CAUSES
from cofail.estimation.status_words import (
    FAILED,
    MAYBE_SUSPENDED,
    NEVER_A_CAUSE,
    NO_CAUSE,
    SAYS_SUSPENDED,
    WITHDRAWN,
    words,
)
from cofail.inputs.records.status import FOUND_AT_FIRST, FOUND_BETWEEN, outcome, readings
from cofail.inputs.tables import headings
from cofail.inputs.tables.columns import Column
from cofail.inputs.tables.sheet import Sheet, answer
from cofail.inputs.tables.table import is_summary
from cofail.numerics.arrays import Array

_PLACEHOLDERS = words("na n/a #n/a nan null _ - – — ? . *")
_OF_A_VEHICLE = words(
    "engine brake brakes steering transmission gearbox clutch tyre tyres tire tires"
)
_INSPECTION_WORDS = (FOUND_AT_FIRST | FOUND_BETWEEN) - {"left", "interval"}


def check_causes(sheet: Sheet, column: Column, failed: Array) -> None:
    is_chosen = any(sheet.used[role] is column for role in sheet.marks)
    lacking = column.holds({""} if is_chosen else NEVER_A_CAUSE | _PLACEHOLDERS | {"0"})
    column.require(~(failed & lacking), "a failure needs a cause, got {}")
    if (
        is_summary(column.values[column.codes[-1]])
        and np.sum(column.codes == column.codes[-1]) == 1
    ):
        raise column.error(-1, "this is a summary, not a record; delete its row")
    if (causes := len(set(column.labels[failed]))) > MAX_CAUSES:
        raise sheet.question(
            column,
            f"it names {causes:,} causes, and the limit is {MAX_CAUSES}; group the rare ones.",
        )


def failed_by_cause(sheet: Sheet, column: Column, count: Array, known_suspended: Array) -> Array:
    """Which records are failures, where no status says so."""
    column.require(
        known_suspended | ~column.holds(_PLACEHOLDERS),
        "{} could be a suspension or an unknown cause; write 'censored', or name a cause",
    )
    column.require(
        ~column.holds(_INSPECTION_WORDS | ({"interval"} if "right" in column.words else set())),
        "{} is a status, not a cause; keep it in a column of its own, mapped as `failed`",
    )
    own = set(column.words)
    sure, likely = own & (NEVER_A_CAUSE | {"0"}), own & (NO_CAUSE - NEVER_A_CAUSE)
    maybe, letters = own & MAYBE_SUSPENDED, {w for w in own if len(w) == 1 and w.isalpha()}
    is_status = bool(own & FAILED) and own <= FAILED | sure | likely | maybe

    def both_readings(doubted: Collection[str], marks: Collection[str]) -> list[str]:
        """For ``doubted`` as suspensions and as causes, beside the ``marks`` of suspension."""
        found = []
        for meaning, codes in (("suspensions", {*marks, *doubted}), ("failures", {*marks})):
            texts = sorted(
                {t for t, w in zip(column.texts, column.words, strict=True) if w in codes}
            )
            found.append(
                f"If those rows are {meaning}, there are "
                f"{outcome(~column.holds(codes) & ~known_suspended, count)}: "
                f"{answer('censored', column, texts)}."
            )
        return found

    def named(doubted: Collection[str]) -> str:
        pairs = zip(column.texts, column.words, strict=True)
        return ", ".join(repr(text) for text, word in pairs if word in doubted)

    # A letter among other letters is more likely one of a list of modes.
    lettered = {"s", "c"} if letters - {"s", "f", "c"} else set()
    if is_status:
        likely, maybe = likely | maybe, set()
    elif "s" in maybe and not lettered and "c" not in maybe:
        sure, maybe = sure | {"s"}, maybe - {"s"}
    elif maybe == {"suspension"} and not (sure or likely or own & _OF_A_VEHICLE):
        likely, maybe = maybe, set()
    is_marked = bool(sure or likely)
    asked = maybe & {"s", "suspension"} if is_marked else maybe - (lettered - {"s"})
    asked = asked or (likely if sure and not is_status else set())
    if asked:
        row = column.rows[np.argmax(column.holds(asked))]
        doubt = f"{named(asked)} (row {row}) could be a cause or a suspension."
        raise sheet.question(column, doubt, *both_readings(asked, (sure | likely) - asked))
    marks = sure | likely
    if marks - {""}:
        problem = "the cause is missing, while suspensions are marked by a word"
        column.require(known_suspended | ~column.is_blank, problem)
    if (
        doubted := (maybe - lettered)
        | (own & WITHDRAWN)
        | set(filter(SAYS_SUSPENDED.search, own - marks))
    ):
        doubt = f"{named(doubted)} was read as a cause, but may mean that the unit still worked."
        sheet.doubt(column, doubt, *both_readings(doubted, marks))
    elif _is_coded_status(column, marks):
        doubt = "it was read as causes, but may say which units failed."
        sheet.doubt(column, doubt, *readings(column, count))
    return ~column.holds(marks)


def _is_coded_status(column: Column, marks: Collection[str]) -> bool:
    own = set(column.words)
    if headings.INVERTED.search(headings.key(column.heading)):
        return len(own) <= 2 and not own & FAILED
    is_status = headings.STATUS.is_suggested_by(column.heading) or bool(own & FAILED - {"f"})
    return is_status and len(own) == 2 and not marks
