"""A fit over its data."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cofail.drawing.axes import draw_band, draw_points, draw_steps, weibull_paper
from cofail.numerics.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From times to the columns reliability, low and high.
Band = Callable[[Array], pd.DataFrame]


def reliability_plot(ax: "Axes", band: Band, observed: pd.Series, **style: Any) -> "Axes":
    t = np.linspace(0, observed.index[-1], 201)
    colour = draw_band(ax, t, *band(t).to_numpy().T, **style)
    draw_steps(ax, observed, color=colour)
    ax.set(xlabel="Time", ylabel="Reliability")
    return ax


def probability_plot(
    ax: "Axes", band: Band, observed: pd.Series, *, is_inspected: bool = False, **style: Any
) -> "Axes":
    """Each point stands halfway up a step of the observed curve, or on top after an inspection."""
    failed = 1 - observed
    points = (failed if is_inspected else (failed + failed.shift()) / 2)[failed.diff() > 1e-9]
    if points.empty:
        raise ValueError("a probability plot needs a failure of what the fit describes")
    t = np.geomspace(points.index[0] / 1.3, observed.index[-1] * 1.1, 80)
    fitted, high, low = 1 - band(t).to_numpy().T
    # Several fits may share the axes, which must then show them all.
    shown = ax.get_ylim() if ax.get_yscale() == "function" else (1.0, 0.0)
    colour = draw_band(ax, t, fitted, low, high, **style)
    draw_points(ax, points, color=colour)
    top = min(1 - (1 - max(points.max(), fitted.max())) ** 1.5, 0.9995)
    weibull_paper(ax, min(points.min() / 2, shown[0]), max(top, shown[1]))
    ax.set(xlabel="Time", ylabel="Failed by then")
    return ax
