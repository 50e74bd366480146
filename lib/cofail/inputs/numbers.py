"""Numbers written with a decimal point or a decimal comma, and with thousands separators."""

import math
import numbers
import re
import reprlib
import unicodedata
from decimal import Decimal
from typing import Any

from cofail.inputs.text import InputError, tidy


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def spelled(text: str, decimal: str) -> float | None:
    """The number that ``text`` spells with this decimal mark, if it spells one."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    value = float(text.translate(_TO_PYTHON[decimal]))
    return value if math.isfinite(value) else None


def number(value: Any) -> float:
    """A number in a parameter file. A point is always decimal; 1,350 could be either, so fails."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        value = str(value)  # Read as text, inf and nan fail like any other word.
        if (plain := spelled(value, ".")) is not None:
            return plain
    text = tidy(value) if isinstance(value, str) else ""
    with_point, with_comma = spelled(text, "."), spelled(text, ",")
    if "," in text and with_point is not None and with_comma not in (None, with_point):
        raise InputError(f"{text!r} is ambiguous: write {with_point:g} or {with_comma:g}")
    for reading in (with_point, with_comma):
        if reading is not None:
            return reading
    raise InputError(f"must be a finite number, got {reprlib.repr(value)}")


def fraction(value: Any) -> float:
    """A share or a probability: a `number`, or a percentage such as ``10%``."""
    text = unicodedata.normalize("NFKC", tidy(value)) if isinstance(value, str) else ""
    if not text.endswith("%"):
        return number(value)
    # In decimal, so that 7% is 0.07 to the last digit.
    return float(Decimal(repr(number(text[:-1]))) / 100)


def whole_number(value: Any) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    # 10,000 cannot be ten where only whole numbers are written.
    grouped = spelled(tidy(value), ".") if isinstance(value, str) else None
    if not (amount := number(value) if grouped is None else grouped).is_integer():
        raise InputError(f"must be a whole number, got {value!r}")
    return int(amount)
