"""Curves, bands, steps and lines over counts, and the axes of Weibull paper."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cofail.numerics.arrays import Array, quiet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS, _MOST_POINTS, _MOST_MARKED = 2000, 300, 30


def axes_or_current(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.gca()


def draw_band(ax: "Axes", x: Any, y: Any, low: Any, high: Any, **style: Any) -> Any:
    """A curve within its limits. The result is its colour."""
    (line,) = ax.plot(x, y, **style)
    ax.fill_between(x, low, high, color=line.get_color(), alpha=0.16, linewidth=0)
    return line.get_color()


def thinned(estimate: pd.Series) -> pd.Series:
    """With no more steps than a figure can show."""
    return estimate.iloc[np.unique(np.linspace(0, len(estimate) - 1, _MOST_STEPS).astype(int))]


def draw_steps(ax: "Axes", estimate: pd.Series, **style: Any) -> None:
    shown = thinned(estimate)
    ax.plot(shown.index, shown, drawstyle="steps-post", linewidth=1.0, **style)


def draw_points(ax: "Axes", points: pd.Series, **style: Any) -> None:
    """Of very many, the first are kept closer together: Weibull paper spreads them out."""
    if len(points) > _MOST_POINTS:
        points = points.iloc[np.unique(np.geomspace(1, len(points), _MOST_POINTS).astype(int)) - 1]
    look: dict[str, Any] = {
        "linestyle": "none",
        "marker": "o",
        "markersize": 3.5,
        "markerfacecolor": "none",
    }
    ax.plot(points.index, points, **look | style)


def weibull_paper(ax: "Axes", low: float, high: float) -> None:
    """Axes on which a Weibull cdf is a straight line, whose slope is its shape."""
    from matplotlib import ticker

    ax.set_xscale("log")
    ax.set_yscale("function", functions=(_straightened, _unstraightened))
    ax.set_ylim(low, high)
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), 0)
    steps = [1, 2, 5] if np.ptp(_straightened(np.array([low, high]))) < 7 else [1]
    ticks = np.union1d(np.outer(decades, steps), [0.5, 0.9, 0.99, 0.999])
    ax.yaxis.set_major_locator(ticker.FixedLocator(ticks.tolist()))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")
    ax.yaxis.set_minor_locator(ticker.NullLocator())
    start, end = ax.get_xlim()
    if end > 12 * start:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1,) if end > 100 * start else (1, 2, 5)))
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(lambda t, _: f"{t:,.0f}" if 1e3 <= t < 1e9 else f"{t:.5g}")
    ax.xaxis.set_minor_locator(ticker.NullLocator())


@quiet
def _straightened(share: Array) -> Array:
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-16)))


@quiet
def _unstraightened(height: Array) -> Array:
    return -np.expm1(-np.exp(height))


def plot_by_count(
    ax: "Axes | None", counts: Array, values: Array, labels: tuple[str, str], style: dict[str, Any]
) -> "Axes":
    """A line over whole numbers, which are marked if they are few. Labels already set are kept."""
    from matplotlib.ticker import AutoLocator

    ax = axes_or_current(ax)
    marks: dict[str, Any] = {"marker": "o"} if len(counts) <= _MOST_MARKED else {}
    ax.plot(counts, values, **marks | style)
    ax.set(xlabel=ax.get_xlabel() or labels[0], ylabel=ax.get_ylabel() or labels[1])
    if isinstance(ticks := ax.xaxis.get_major_locator(), AutoLocator):
        ticks.set_params(integer=True)
    if "label" in style:
        ax.legend()
    return ax
