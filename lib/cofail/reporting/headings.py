"""Headings in words for the pages. The CSV files keep the short names that programs read."""

from collections.abc import Mapping

import pandas as pd

_WORDS = {
    "t": "time t",
    "β": "shape β",
    "low": "lower limit",
    "high": "upper limit",
    "wald_low": "lower Wald limit",
    "wald_high": "upper Wald limit",
    "profile_low": "lower profile limit",
    "profile_high": "upper profile limit",
    "loglik": "log-likelihood",
    "aic": "AIC",
    "b10": "B10 life",
    "mttf": "MTTF",
    "delta_aic": "AIC above the best",
}


def with_headings(table: pd.DataFrame, words: Mapping[str, str]) -> pd.DataFrame:
    """The table, with words for columns whose names mean something only in their own paper."""
    named = table.copy()
    named.attrs["headings"] = dict(words)
    return named


def heading(table: pd.DataFrame, name: str) -> str:
    if name.startswith("t ("):
        return f"time {name}"
    return (_WORDS | table.attrs.get("headings", {})).get(name, name.replace("_", " "))
