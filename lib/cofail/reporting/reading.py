"""How a data file was read, for the reader of a report."""

import pandas as pd

from cofail.estimation.provenance import READING
from cofail.reporting.formats import plain
from cofail.reporting.report import Report

_PARAMETERS = (
    "columns ignore sheet kind repeats rounded observed_until shape shocks needed population asset "
    "entry after status"
)


def show_doubts(report: Report, records: pd.DataFrame) -> None:
    reading = records.attrs[READING]
    for doubt in reading["doubts"]:
        report.warn(f"**Check how {plain(reading['file'])} was read.** In {with_code(doubt)}")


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
