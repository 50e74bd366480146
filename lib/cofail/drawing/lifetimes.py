"""One function of a lifetime, against time."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cofail.drawing.axes import axes_or_current
from cofail.numerics import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "sf": "Reliability",
    "cdf": "Probability of failure",
    "pdf": "Density",
    "hazard": "Hazard",
    "cumulative_hazard": "Cumulative hazard",
}


def plot_lifetime(
    lifetime: Any, what: str, t: ArrayLike | None, ax: "Axes | None", style: dict[str, Any]
) -> "Axes":
    checks.one_of("what", what, _LABELS)
    if t is None:
        # A heavy tail would squeeze all the rest against the axis.
        end = min(lifetime.isf(0.01), 30 * lifetime.median())
        t = np.linspace(end / 2000, end, 240)
    times, ax = checks.floats("t", t).ravel(), axes_or_current(ax)
    ax.plot(times, getattr(lifetime, what)(times), **style)
    ax.set(xlabel=ax.get_xlabel() or "Time", ylabel=ax.get_ylabel() or _LABELS[what])
    if "label" in style:
        ax.legend()
    return ax
