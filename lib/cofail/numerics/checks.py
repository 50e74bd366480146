"""Argument checks whose messages name the argument, its value and what is allowed."""

import difflib
import math
import numbers
import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array

MAX_UNITS = 100_000
_NESTED = list | tuple | np.ndarray
_GREEK = ("beta", "β", "gamma", "γ", "delta", "δ", "epsilon", "ε")


def real(name: str, value: Any, allowed: str = "a number") -> float:
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {allowed}, got {reprlib.repr(value)}")
    return float(value)


def positive(name: str, value: Any) -> float:
    allowed = "a positive, finite number"
    if not 0 < real(name, value, allowed) < math.inf:
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return float(value)


def non_negative(name: str, value: Any) -> float:
    allowed = "a finite number, 0 or more"
    if not 0 <= real(name, value, allowed) < math.inf:
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return float(value)


def probability(name: str, value: Any, *, ends: bool = True) -> float:
    allowed = "a number from 0 to 1" if ends else "a number strictly between 0 and 1"
    number = real(name, value, allowed)
    if not (0 <= number <= 1 if ends else 0 < number < 1):
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return number


def whole(name: str, value: Any, low: int = 1, high: int = MAX_UNITS) -> int:
    allowed = f"a whole number from {low} to {high:,}"
    number = real(name, value, allowed)
    if not (low <= number <= high and number.is_integer()):
        raise ValueError(f"{name} must be {allowed}, got {value}")
    return int(value)


def one_of(name: str, value: Any, options: Iterable[Any]) -> Any:
    options = list(options)
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")
    return value


def choice(name: str, value: Any) -> bool | None:
    """True, False, or None for a choice that is left open."""
    if not isinstance(value, bool | np.bool_ | None):
        raise TypeError(f"{name} must be true or false, got {reprlib.repr(value)}")
    return None if value is None else bool(value)


def sequence(name: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list, got {reprlib.repr(values)}")
    unmasked(name, values)
    return tuple(values)


def positives(name: str, values: Any) -> tuple[float, ...]:
    return tuple(positive(name, value) for value in sequence(name, values))


def by_label(name: str, values: Any, labels: Iterable[Any]) -> Any:
    """A pandas Series as a dict, if its index says what each entry is for; else ``values``.

    The index 0, 1, 2, ... that pandas gives by default says nothing, unless it is ``labels``.
    """
    if not isinstance(values, pd.Series):
        return values
    index = values.index.tolist()
    if index == list(range(len(index))) and set(index) != set(labels):
        return values.tolist()
    if values.index.has_duplicates:
        raise ValueError(f"{name} must not repeat a label, got {reprlib.repr(index)}")
    return dict(zip(index, values.tolist(), strict=True))


def in_label_order(name: str, values: Any, first: int) -> tuple[Any, ...]:
    """`sequence`, for entries that are numbered from ``first``. A Series is read by its labels."""
    if not isinstance(values, pd.Series):
        return sequence(name, values)
    labels = range(first, first + len(values))
    entries = by_label(name, values, labels)
    if not isinstance(entries, dict):
        return tuple(entries)
    if set(entries) == set(labels):
        return tuple(entries[label] for label in labels)
    # Names such as "beta" and "gamma" can only be taken in their order, unless that is upset.
    if all(isinstance(label, str) for label in entries) and _names_are_in_order(list(entries)):
        return tuple(entries.values())
    raise ValueError(
        f"{name} is a Series, so its labels must be {first} to {labels[-1]}, got "
        f"{reprlib.repr(list(entries))}; pass a list to have it read by position"
    )


def _names_are_in_order(names: list[str]) -> bool:
    numbers = [re.findall(r"\d+", name) for name in names]
    if all(numbers):
        ranks = [[int(number) for number in found] for found in numbers]
        return ranks == sorted(ranks)
    letters = [_GREEK.index(name.lower()) // 2 for name in names if name.lower() in _GREEK]
    return letters == sorted(letters)


def aligned(values: Any, like: Any) -> Any:
    """``values`` in the order of ``like``, if both are Series that have the same labels."""
    if not (isinstance(values, pd.Series) and isinstance(like, pd.Series)):
        return values
    if values.index.equals(like.index) or set(values.index) != set(like.index):
        return values
    if values.index.has_duplicates:
        raise ValueError("two Series that repeat a label cannot be matched; sort both alike")
    return values.reindex(like.index)


def unmasked(name: str, values: Any) -> None:
    """Refuse masked entries, which NumPy would silently read as the values behind the mask."""
    if isinstance(values, list | tuple) and values and isinstance(values[0], _NESTED):
        for row in values:
            unmasked(name, row)
    elif np.ma.is_masked(values):
        raise ValueError(
            f"{name} has {np.ma.count_masked(values)} masked entries; leave those out, or fill "
            "them in"
        )


def floats(name: str, values: Any) -> Array:
    """``values`` as a float array of any shape."""
    unmasked(name, values)
    try:
        array = np.asarray(values)
        if values is None or array.dtype.kind not in "biufO":
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numbers, got {reprlib.repr(values)}") from None


def every(name: str, values: Array, valid: Array, allowed: str) -> None:
    """Refuse the first entry of ``values`` that is not ``valid``."""
    if not np.all(valid):
        index = int(np.argmin(np.ravel(valid)))
        where = f"{name}[{index}]" if np.ndim(values) else name
        raise ValueError(f"{where} must be {allowed}, got {np.ravel(values)[index]}")


def nearest(word: str, options: Iterable[str]) -> str:
    """The option that ``word`` most resembles."""
    return difflib.get_close_matches(word, list(options), n=1, cutoff=0)[0]


def store(instance: object, **fields: Any) -> None:
    """Set checked fields on a frozen dataclass while it is being built."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
