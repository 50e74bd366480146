"""Numbers and verdicts as the reports word them."""

import math
import re
from collections.abc import Callable

import pandas as pd

from cofail.estimation.causes.outline import wear_of
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.reading import with_code

# A life this many times the greatest age in the records is not given beside the answer.
TOO_FAR = 100
NO_VERDICT = (
    "**There is no verdict on wear.** It would rest on a Weibull's shape, and no Weibull fits "
    "these records."
)
WEAR_IN_BRIEF = {
    "wears": "yes",
    "improves": "no, fewer fail with age",
    "open": "cannot tell",
    "assumed": "assumed",
    "unknown": "cannot tell",
    "rejected": "no verdict: it fits badly",
}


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
    return wear_of(shape.estimate, shape.low, shape.high)


def life_in_table(life: float, last_seen: float, limits: str = "") -> str:
    if not life <= TOO_FAR * last_seen:
        return "far beyond the records"
    return figure(life) + limits + ", beyond the records" * bool(life > last_seen)


def survivors(share: float) -> str:
    """A percentage, which is not rounded up to 100."""
    return f"{float(figure(share, 3)) * 100:.14g}%" if 0.99 < share < 1 else percent(share)


def apart(message: str) -> tuple[str, list[str]]:
    """A fit's message as Markdown: its findings, and the clauses that name a parameter."""
    clauses = re.split(r"(?<=[.;]) ", message)
    found = re.sub(r";(?= [A-Z]|$)", ".", " ".join(c for c in clauses if "`" not in c))
    hints = (with_code(c[0].upper() + c[1:]) for c in clauses if "`" in c)
    return plain(found), list(dict.fromkeys(hints))


def wear_verdict(shape: pd.Series) -> str:
    value = f"Weibull shape {figure(shape.estimate, 3)} {between(shape.low, shape.high)}"
    return {
        "wears": f"**Units wear out:** {value}, above 1.",
        "improves": f"**Units do not wear out,** but fail less as they age: {value}, below 1.",
        "open": (
            f"**The records cannot tell whether units wear out:** {value}, where 1 means no wear."
        ),
        "assumed": (
            f"**Wear is assumed, not shown:** the shape is held at {figure(shape.estimate, 3)}."
        ),
        "unknown": "**The records cannot tell whether units wear out:** no shape can be fitted.",
    }[ageing(shape)]
