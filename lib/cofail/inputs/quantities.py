"""Times and rates as engineers state them, converted to one unit of time."""

import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

from cofail.inputs.numbers import number
from cofail.inputs.text import InputError, keyword, tidy

_HOURS = {
    name: hours
    for names, hours in {
        "s sec second seconds": 1 / 3600,
        "min minute minutes": 1 / 60,
        "h hr hrs hour hours": 1.0,
        "kilohours": 1000.0,
        "d day days": 24.0,
        "week weeks": 168.0,
        "month months": 730.0,
        "y yr year years": 8760.0,
    }.items()
    for name in names.split()
}
_AMOUNT = r"([+-]?[\d.,][\d.,' ]*(?:e[+-]?\d+)?)"
_SHORTHANDS = {"fit": "per 1e9 h", "fits": "per 1e9 h", "fpmh": "per 1e6 h"}
_RATE_FORMS = "a number, or like '2e-4 per hour', '390 per 1e6 h', '500 FIT' or 'MTTF 2500 h'"


class Unit(NamedTuple):
    """A unit of time (``power`` 1) or of rate (-1), and its ``size`` in hours to that power."""

    power: int
    size: float


def named_unit(name: str) -> Unit:
    """By its name alone, such as ``months``, ``years-1``, ``1/h``, ``per day`` or ``FIT``."""
    text = _plain(name)
    if text in _SHORTHANDS:
        return Unit(-1, rate(f"1 {text}", "h"))
    if match := re.fullmatch(r"(?:1?/|per )(.+)", text):
        return Unit(-1, rate(f"1 per {match[1]}", "h"))
    if match := re.fullmatch(r"(.+?)\^?-1", text):
        return Unit(-1, 1 / _length(match[1], "h"))
    return Unit(1, _length(text, "h"))


def duration(value: Any, time_unit: str) -> float:
    """A bare number is in ``time_unit``; ``'18 months'`` is converted to it."""
    match = (
        re.fullmatch(rf"{_AMOUNT} ?([^\W\d].*)?", _plain(value)) if isinstance(value, str) else None
    )
    if not match or not match[2]:
        return number(value)
    return _finite(number(match[1]) * _length(match[2], time_unit), value)


def rate(value: Any, time_unit: str) -> float:
    """A bare number is per ``time_unit``. ``{fit: 500}`` means the same as ``'500 FIT'``."""
    if isinstance(value, Mapping) and len(value) == 1:
        ((unit, amount),) = value.items()
        words = keyword(unit).replace("_", " ")
        value = f"mttf {amount}" if words == "mttf" else f"{amount} {words}"
    if not isinstance(value, str):
        return number(value)
    text = re.sub(r"[a-z]+$", lambda word: _SHORTHANDS.get(word[0], word[0]), _plain(value))
    if match := re.fullmatch(r"mttf[ :=]*(.+)|(.+?) ?mttf", text):
        if (mttf := duration(match[1] or match[2], time_unit)) <= 0:
            raise InputError(f"an MTTF must be positive, got {value!r}")
        return _finite(1 / mttf, value)
    if match := re.fullmatch(
        rf"{_AMOUNT} ?(?:failures? ?)?(?:per |/ ?){_AMOUNT}? ?([^\W\d].*)", text
    ):
        if (span := number(match[2] or 1) * _length(match[3], time_unit)) <= 0:
            raise InputError(f"a rate must be per a positive time, got {value!r}")
        return _finite(number(match[1]) / span, value)
    if not re.fullmatch(_AMOUNT, text):
        raise InputError(f"must be a rate: {_RATE_FORMS}; got {value!r}")
    return number(text)


def _finite(converted: float, given: str) -> float:
    if math.isinf(converted):
        raise InputError(f"{given!r} is beyond the range of a floating-point number")
    return converted


def _plain(text: str) -> str:
    """Lower case, with 10⁶, 10^6 and "million" all as 1e6."""
    text = re.sub("10([⁻⁰¹²³⁴-⁹]+)", r"10^\1", tidy(text))
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    text = re.sub(r"(?<=\d) ?[x×*] ?10\^", "e", text)
    text = re.sub(r"(?<![\d.,])10(?:\^|\*\*)", "1e", text)
    return re.sub(r"(?<=per )million|(?<=/)million", "1e6", text)


def _length(name: str, time_unit: str) -> float:
    unit, own = keyword(name), keyword(time_unit)
    if unit.rstrip("s") == own.rstrip("s"):
        return 1.0
    if unit not in _HOURS:
        raise InputError(
            f"{name!r} is not a unit of time; use s, min, h, days, weeks, months or years"
        )
    if own not in _HOURS:
        raise InputError(f"a value in {unit!r} cannot be converted to time_unit {time_unit!r}")
    return _HOURS[unit] / _HOURS[own]
