"""The options of the readers of records, as types that an editor can check."""

import datetime
from typing import Literal, TypedDict

DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]
Repeats = Literal["running_total", "between_failures", "snapshots", "outages", "no"]
Rounding = Literal["up", "down", "nearest", "no"]
Day = str | datetime.date


class ReaderOptions(TypedDict, total=False):
    """Those of `read_records`. Each reader takes some of them."""

    decimal: DecimalMark | None
    encoding: str | None
    sheet: str | None
    time_unit: str | None
    observed_until: Day | None
    date_order: DateOrder | None
    repeats: Repeats | None
    rounded: Rounding | None
    units: int | None
    zeros_recorded: bool | None
