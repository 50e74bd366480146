"""Array types, and ways to apply functions to arrays."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# What a vectorised function gives: a float for a number, and an array for an array.
FloatOrArray = float | Array
Numbers = Sequence[float] | Array
Curve = Callable[[Array], Array]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def quiet(function: _Function) -> _Function:
    """Silence floating-point warnings: in log space, log(0) and exp(-800) are routine."""
    return np.errstate(all="ignore")(function)


def blocks(length: int, size: int) -> Iterator[slice]:
    """Slices that cover ``range(length)``, to bound memory and stay in cache."""
    size = max(size, 1)
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def call_on_array(function: Callable[[Any], Any], x: Array) -> Array:
    """Evaluate a user's function, which may accept only scalars or return a constant."""
    try:
        values = np.ma.filled(np.asanyarray(function(x.copy()), dtype=float), np.nan)
        if values.shape == x.shape:
            return values
    except (TypeError, ValueError, AttributeError):
        pass  # Scalar-only code fails on arrays; a real fault is raised again below.
    return np.array([_call_on_scalar(function, value) for value in x], dtype=float)


def _call_on_scalar(function: Callable[[Any], Any], x: float) -> float:
    try:
        return float(function(x))
    except OverflowError:  # math.exp raises where NumPy gives inf
        return np.inf
