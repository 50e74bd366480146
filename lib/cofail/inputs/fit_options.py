"""The laws to fit to causes, as a parameter file gives them."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, Field

from cofail.estimation.causes.data import ONE_CAUSE
from cofail.estimation.causes.fitting import chosen_laws
from cofail.inputs.parameters import Positive, Text, Word
from cofail.inputs.reading import reading
from cofail.inputs.text import InputError, keyword
from cofail.inputs.values import structured

Family = Annotated[Literal["weibull", "lognormal", "exponential"], Word]
Families = Annotated[Family | dict[Text, Family], BeforeValidator(structured)]
Shapes = Annotated[Positive | dict[Text, Positive] | None, BeforeValidator(structured)]


def _word_or_no(value: Any) -> Any:
    """papermill's YAML reads a bare no as false."""
    return "no" if value is False else keyword(value) if isinstance(value, str) else value


Repeats = Annotated[
    reading.Repeats | None,
    BeforeValidator(_word_or_no),
    Field(description="an asset's rows: running_total, between_failures, snapshots, outages or no"),
]
Rounded = Annotated[
    reading.Rounding | None,
    BeforeValidator(_word_or_no),
    Field(description="how the ages are rounded: up, down, nearest, inspected or no"),
]
AllFailed = Annotated[bool | None, Field(description="true if no column is a status: all failed")]


def check_laws(records: pd.DataFrame | None, family: Any, shape: Any) -> None:
    """Refuse now what the fit would refuse later."""
    causes = []
    if records is not None:
        causes = sorted(set(records.cause[records.get("count", records.time) > 0].dropna()))
    for name, given in (("family", family), ("shape", shape)):
        if isinstance(given, dict) and (unknown := [c for c in given if c not in causes]):
            raise InputError(f"{name} names {unknown[0]!r}, but the causes in data are {causes}")
    chosen_laws(tuple(causes or [ONE_CAUSE]), family, shape)
