"""The operations of Open-PSA on arrays, with their slopes by time. What is undefined is nan."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# Terms of a slope that cancel to this share have left only their rounding.
_CANCELLED = 1e-13


class Value(NamedTuple):
    """``base + small``. Keeping them apart lets 1 - exp(-x) keep its digits where x is tiny."""

    base: Any
    small: Any = 0.0
    slope: Any = 0.0

    @property
    def whole(self) -> Any:
        return self.base + self.small


def _tidied(base: Any, small: Any, slope: Any) -> Value:
    small = np.where(np.isfinite(small), small, 0.0)
    is_large = np.abs(small) > np.abs(base) / 2
    return Value(np.where(is_large, base + small, base), np.where(is_large, 0.0, small), slope)


def _near_one(is_near: Any, excess: Any, elsewhere: Any, slope: Any) -> Value:
    return Value(np.where(is_near, 1.0, elsewhere), np.where(is_near, excess, 0.0), slope)


def _chained(outer: Any, inner: Any) -> Any:
    return np.where(inner == 0, 0.0, outer * inner)


def _total(one: Any, other: Any) -> Any:
    return np.where(np.abs(one + other) < _CANCELLED * np.abs(one), 0.0, one + other)


def _add(a: Value, b: Value) -> Value:
    tiny_a, tiny_b = (
        np.where((np.abs(y.base) == 1) & (np.abs(x.base) < 1e-3), x.base, 0.0)
        for x, y in ((a, b), (b, a))
    )
    base = (a.base - tiny_a) + (b.base - tiny_b)
    return _tidied(base, a.small + b.small + tiny_a + tiny_b, _total(a.slope, b.slope))


def subtract(a: Value, b: Value) -> Value:
    return _add(a, Value(-b.base, -b.small, -b.slope))


def _multiply(a: Value, b: Value) -> Value:
    slope = _total(_chained(b.whole, a.slope), _chained(a.whole, b.slope))
    return _tidied(a.base * b.base, a.base * b.small + a.small * b.whole, slope)


def divide(a: Value, b: Value) -> Value:
    base = np.divide(a.base, b.base)
    slope = _total(a.slope, -_chained(np.divide(a.whole, b.whole), b.slope)) / b.whole
    return _tidied(base, (a.small - base * b.small) / b.whole, slope)


def _exp(a: Value) -> Value:
    value = np.exp(a.whole)
    return _near_one(np.abs(a.whole) < 0.4, np.expm1(a.whole), value, _chained(value, a.slope))


def _log(a: Value) -> Value:
    value = np.log(a.base) + np.where(a.small == 0, 0.0, np.log1p(np.divide(a.small, a.base)))
    return Value(value, 0.0, _chained(np.divide(1, a.whole), a.slope))


def _power(a: Value, b: Value) -> Value:
    x, n, log = a.whole, b.whole, _log(a).base
    value = np.where((a.small != 0) & (x > 0), np.exp(n * log), np.power(x, n))
    value = np.where(np.isnan(x) | np.isnan(n), np.nan, value)  # NumPy has nan ** 0 = 1
    by_base = _chained(_chained(np.power(x, n - 1), n), a.slope)
    slope = _total(by_base, _chained(_chained(log, value), b.slope))
    return _near_one(np.abs(n * log) < 1e-3, np.expm1(n * log), value, slope)


def _mod(a: Value, b: Value) -> Value:
    times = np.trunc(np.divide(a.whole, b.whole))
    return Value(np.fmod(a.whole, b.whole), 0.0, _total(a.slope, -_chained(times, b.slope)))


def _cosine(function: Any, sine: Any, sign: int) -> Callable[[Value], Value]:
    def cosine(a: Value) -> Value:
        x, slope = a.whole, _chained(sign * sine(a.whole), a.slope)
        return _near_one(np.abs(x) < 0.4, 2 * sign * sine(x / 2) ** 2, function(x), slope)

    return cosine


def _fade(a: Value) -> Value:
    """(1 - exp(-x)) / x, which the laws with repairs need at x = 0 too."""
    x = a.whole
    value = np.where(x == 0, 1.0, -np.expm1(-x) / x)
    slope = np.where(np.abs(x) < 1e-5, x / 3 - 0.5, (np.exp(-x) - value) / x)
    return Value(value, 0.0, _chained(slope, a.slope))


def _smooth(function: Any, derivative: Any) -> Callable[[Value], Value]:
    return lambda a: Value(function(a.whole), 0.0, _chained(derivative(a.whole), a.slope))


def _compared(holds: Any) -> Callable[[Value, Value], Value]:
    def compare(a: Value, b: Value) -> Value:
        is_undefined = np.isnan(a.whole) | np.isnan(b.whole)
        return Value(np.where(is_undefined, np.nan, holds(a.whole, b.whole)))

    return compare


def _chosen(condition: Value, a: Value, b: Value) -> Value:
    base, small, slope = (np.where(condition.base != 0, x, y) for x, y in zip(a, b, strict=True))
    return Value(np.where(np.isnan(condition.base), np.nan, base), small, slope)


COMPARISONS = {
    "eq": _compared(np.equal),
    "df": _compared(np.not_equal),
    "lt": _compared(np.less),
    "gt": _compared(np.greater),
    "leq": _compared(np.less_equal),
    "geq": _compared(np.greater_equal),
}
# Of one plain number.
FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    "exp": _exp,
    "log": _log,
    "log10": lambda a: Value(
        np.where(a.small == 0, np.log10(a.base), _log(a).base / np.log(10)),
        slope=_log(a).slope / np.log(10),
    ),
    "sin": _smooth(np.sin, np.cos),
    "cos": _cosine(np.cos, np.sin, -1),
    "tan": _smooth(np.tan, lambda x: 1 / np.cos(x) ** 2),
    "sinh": _smooth(np.sinh, np.cosh),
    "cosh": _cosine(np.cosh, np.sinh, 1),
    "tanh": _smooth(np.tanh, lambda x: 1 / np.cosh(x) ** 2),
    "asin": _smooth(np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "acos": _smooth(np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "atan": _smooth(np.arctan, lambda x: 1 / (1 + np.square(x))),
}
OPERATIONS: dict[str, Callable[..., Value]] = {
    **COMPARISONS,
    **FUNCTIONS,
    "add": _add,
    "sub": subtract,
    "mul": _multiply,
    "div": divide,
    "pow": _power,
    "mod": _mod,
    "fade": _fade,
    "ite": _chosen,
    "abs": _smooth(np.abs, np.sign),
    "floor": lambda a: Value(np.floor(a.whole)),
    "ceil": lambda a: Value(np.ceil(a.whole)),
    "min": lambda a, b: _chosen(COMPARISONS["leq"](a, b), a, b),
    "max": lambda a, b: _chosen(COMPARISONS["geq"](a, b), a, b),
}
