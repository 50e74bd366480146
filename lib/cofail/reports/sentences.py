"""Numbers and verdicts as the reports word them."""

import math
from collections.abc import Callable

import pandas as pd

from cofail.reporting.formats import figure


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def between(low: float, high: float, show: Callable[[float], str] = lambda x: figure(x, 3)) -> str:
    if math.isnan(low) or math.isnan(high):
        return "(no interval can be given)"
    if math.isinf(high):
        return f"(at least {show(low)}; the data set no upper limit)"
    return f"({show(low)} to {show(high)})"


def ageing(shape: pd.Series) -> str:
    """What a Weibull shape's estimate and limits say."""
    if math.isnan(shape.estimate):
        return "unknown"
    if math.isnan(shape.low):
        return "assumed"
    return "wears" if shape.low > 1 else "improves" if shape.high < 1 else "open"


def wear_verdict(shape: pd.Series) -> str:
    value = f"Weibull shape {figure(shape.estimate, 3)} {between(shape.low, shape.high)}"
    return {
        "wears": f"**Units wear out:** {value}, above 1.",
        "improves": f"**Units do not wear out,** but fail less as they age: {value}, below 1.",
        "open": f"**The records cannot tell whether units wear out:** {value} may be 1.",
        "assumed": (
            f"**Wear is assumed, not shown:** the shape is held at {figure(shape.estimate, 3)}."
        ),
        "unknown": "**The records cannot tell whether units wear out:** no shape can be fitted.",
    }[ageing(shape)]
