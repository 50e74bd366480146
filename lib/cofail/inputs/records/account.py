"""What a reader has made of a file, in words for people."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass
class Account:
    """``notes`` go with the table of columns, and ``remarks`` beside a report's answer.

    ``tally`` is the few words of ``contents`` by which a question compares its answers.
    """

    tally: str = ""
    contents: str = ""
    time_unit: str | None = None
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def counted(number: Any, noun: str) -> str:
    return f"{number:,.0f} {noun}" if number == 1 else f"{number:,.0f} {noun}s"


def outcome(failures: Any, suspensions: Any) -> str:
    return f"{counted(failures, 'failure')} and {counted(suspensions, 'suspension')}"


def counts_in(records: pd.DataFrame) -> pd.Series:
    return records["count"] if "count" in records else pd.Series(1, records.index)
