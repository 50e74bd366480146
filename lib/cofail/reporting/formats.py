"""Numbers and users' text, written for prose, HTML and CSV."""

import html
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def figure(value: float, digits: int = 4) -> str:
    """A number for reading. One just below 1 keeps enough digits not to look like 1."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if 0.99 < value < 1:
        digits = min(digits - 1 + math.floor(-math.log10(1 - value)), 15)
    if value and not 1e-4 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}×{power_of_ten(int(exponent))}".replace("-", "−")
    text = f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"
    return text.replace("-", "−")


def percent(share: float) -> str:
    return f"{figure(100 * share, 3)}%"


def series(items: Iterable[Any]) -> str:
    """a, b and c."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def plain(text: Any) -> str:
    """A user's text, made safe to put in Markdown."""
    return re.sub(
        r"[\\`*_\[\]<>&$|#~!]", lambda mark: f"&#{ord(mark[0])};", " ".join(str(text).split())
    )


def table_html(table: pd.DataFrame, digits: int) -> str:
    """A column called ``note`` is too long to stand beside the others, and goes under each row."""

    def cell(tag: str, value: Any, is_number: bool) -> str:
        if isinstance(value, numbers.Integral) and not isinstance(value, bool):
            value = f"{value:,}"
        elif isinstance(value, float):
            value = figure(value, digits)
        alignment = "right" if is_number else "left"
        return f'<{tag} style="text-align:{alignment}">{html.escape(str(value))}</{tag}>'

    def row(tag: str, values: Iterable[Any], note: str = "") -> str:
        cells = "".join(map(cell, [tag] * len(numeric), values, numeric))
        below = f'<td colspan="{len(numeric)}" style="text-align:left">{html.escape(note)}</td>'
        return f"<tr>{cells}</tr>" + f'<tr class="note">{below}</tr>' * bool(note)

    notes, table = table.get("note", [""] * len(table)), table.drop(columns="note", errors="ignore")
    numeric = [
        pd.api.types.is_numeric_dtype(column) or re.fullmatch(r"printed( \w+)?", name) is not None
        for name, column in table.items()
    ]
    head = row("th", (name.replace("_", " ") for name in table.columns))
    body = "\n".join(map(row, ["td"] * len(table), table.itertuples(index=False), notes))
    # The classes stop Jupyter's MathJax from typesetting a "$" in a user's name.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{head}</thead>\n'
        f"<tbody>{body}</tbody></table>"
    )


def table_csv(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defused(value: Any) -> Any:
        is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if is_formula and not _NUMERAL.fullmatch(value) else value

    safe = table.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(defused))
    text = safe.rename(columns=defused).to_csv(
        index=False, float_format="%.10g", lineterminator="\n"
    )
    return text.encode("utf-8")
