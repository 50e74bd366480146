"""How a data file was read, for the reader of a report."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from cofail.estimation.provenance import READING
from cofail.reporting.formats import plain
from cofail.reporting.report import Report

Details = Mapping[str, Any]
_PARAMETERS = (
    "columns ignore sheet kind repeats rounded observed_until shape shocks needed population asset "
    "entry after status renews"
)


def doubts_of(reading: Mapping[str, Any]) -> list[Details]:
    """Each in its parts, or as one ``text`` if it has none."""
    return [reading["details"].get(text, {"text": text}) for text in reading["doubts"]]


def sentence(doubt: Details) -> str:
    if "text" in doubt:
        return f"In {with_code(doubt['text'])}"
    column, text = f"column {plain(repr(doubt['column']))}", with_code(doubt["doubt"])
    if text.startswith("it "):
        return f"The {column} {text[3:]}"
    if text.startswith("its "):
        return f"In the {column}, the {text[4:]}"
    if doubt.get("kind") == "survivors" or text.startswith("the failures") or text[0].isdigit():
        return text[0].upper() + text[1:]
    return f"In the {column}: {text}"


def hint(doubt: Details) -> str:
    """The line that settles it, if that can stand apart."""
    ways = [doubt["remedy"]] if "remedy" in doubt else doubt.get("ways", ())
    return f"{plain(doubt['column'])}: {with_code(' '.join(ways))}" if ways else ""


def show_hints(report: Report, hints: Iterable[str]) -> None:
    if points := [f"- {text}" for text in hints if text]:
        report.hint("\n".join(["**For the analyst**\n", *points]))


def show_doubts(report: Report, records: pd.DataFrame) -> None:
    doubts = doubts_of(reading := records.attrs[READING])
    for doubt in doubts:
        report.warn(f"**Check how {plain(reading['file'])} was read.** {sentence(doubt)}")
    show_hints(report, map(hint, doubts))


def show_reading(
    report: Report, records: pd.DataFrame, name: str = "data-reading", folded: bool = False
) -> None:
    reading = records.attrs[READING]
    report.say(with_code(" ".join([reading["contents"], *reading["notes"]])))
    columns = pd.DataFrame(reading["columns"], columns=["column", "read as"])
    report.table(
        name,
        columns,
        f"How each column of {plain(reading['file'])} was read.",
        whole=True,
        folded=folded,
    )


def with_code(message: str) -> str:
    """As text, except for the names of our own parameters."""
    text = plain(message)
    for name in _PARAMETERS.split():
        text = text.replace(plain(f"`{name}`"), f"`{name}`")
    return text
