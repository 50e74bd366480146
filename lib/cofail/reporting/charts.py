"""Charts from a short description: panels of labelled lines, with one legend below them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from cofail.reporting.formats import figure, power_of_ten, series
from cofail.reporting.style import COLOURS, DASHES, GREY, MARKERS, PAGE_WIDTH, Picture, styled, wrap


@dataclass(frozen=True)
class Line:
    """``kind`` is "curve", "steps", "points", "joined" (points on a line) or "guide" (thin grey).

    Lines with the same ``colour`` key share a colour; by default the key is the label. ``dash``
    picks a dash pattern, where the colour's own would not tell two lines apart.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    kind: str = "curve"
    colour: Any = None
    dash: int | None = None
    band: tuple[ArrayLike, ArrayLike] | None = None


@dataclass(frozen=True)
class Panel:
    xlabel: str
    ylabel: str
    lines: Sequence[Line]
    title: str = ""
    log: str = ""  # the logarithmic axes: "x", "y" or "xy"
    ylim: tuple[float | None, float | None] = (None, None)
    has_x_ticks: bool = True


def level(label: str, value: float, x: ArrayLike, dash: int | None = None) -> Line:
    """A horizontal line across ``x``."""
    return Line(label, [np.min(x), np.max(x)], [value, value], "guide", dash=dash)


def chart(*panels: Panel, columns: int | None = None) -> Picture:
    columns = min(columns or (2 if len(panels) == 4 else 3), len(panels))
    rows = math.ceil(len(panels) / columns)
    lines = [line for panel in panels for line in panel.lines]
    keys = list(dict.fromkeys(_key(line) for line in lines if line.kind != "guide"))
    names = {line.label: wrap(line.label, 44, 2) for line in lines if line.label}
    widest = max((len(part) for name in names.values() for part in name.split("\n")), default=1)
    legend_rows = math.ceil(len(names) / max(min(100 // (widest + 9), 6), 1))
    panel_height = (3.2, 2.7, 2.3)[min(columns, 3) - 1]
    height = rows * panel_height + 0.22 * legend_rows + 0.1
    with styled():
        canvas, handles = Figure(figsize=(PAGE_WIDTH, height)), dict[str, Any]()
        for position, panel in enumerate(panels, start=1):
            axes = canvas.add_subplot(rows, columns, position)
            for line in panel.lines:
                index = keys.index(_key(line)) if line.kind != "guide" else 0
                handles.setdefault(line.label, _draw(axes, line, index, "y" in panel.log))
            _label(axes, panel, 100 // columns - 3, int(13 * panel_height))
        if names:
            shown, ncols = [handles[label] for label in names], math.ceil(len(names) / legend_rows)
            legend = canvas.legend(
                shown, ["x"] * len(shown), loc="outside lower center", ncols=ncols
            )
            # Set afterwards, as Matplotlib would drop a name that starts with an underscore.
            for text, name in zip(legend.get_texts(), names.values(), strict=True):
                text.set_text(name)
    axes_text = dict.fromkeys(f"{panel.ylabel} against {panel.xlabel}" for panel in panels)
    return Picture(
        canvas,
        f"Chart of {series(axes_text)}" + (f". Lines: {'; '.join(names)}." if names else "."),
        _points(panels),
    )


def _key(line: Line) -> Any:
    return line.label if line.colour is None else line.colour


def _points(panels: Sequence[Panel]) -> pd.DataFrame:
    """A row for each point of each line, with the limits of its band if it has one."""
    parts = []
    for panel in panels:
        drawn = f"{panel.ylabel} against {panel.xlabel}"
        if panel.title:
            drawn = f"{panel.title}: {drawn}"
        for line in panel.lines:
            numbers = {"x": line.x, "y": line.y}
            if line.band is not None:
                numbers["low"], numbers["high"] = line.band
            columns = {name: np.asarray(values, dtype=float) for name, values in numbers.items()}
            parts.append(pd.DataFrame({"panel": drawn, "line": _name(line), **columns}))
    if not parts:
        return pd.DataFrame(columns=["panel", "line", "x", "y"])
    return pd.concat(parts, ignore_index=True)


def _name(line: Line) -> str:
    """A line with no label of its own is known by the one whose colour it has."""
    if line.label:
        return line.label
    return f"{line.colour} ({line.kind})" if isinstance(line.colour, str) else line.kind


def _draw(axes: Axes, line: Line, index: int, is_log: bool) -> Any:
    x, y = np.asarray(line.x, dtype=float), np.asarray(line.y, dtype=float)
    # A logarithmic axis overflows near the ends of a double's range.
    y = np.where((np.abs(y) < 1e200) & ((y > 1e-200) | (not is_log)), y, np.nan)
    colour = COLOURS[index % len(COLOURS)]
    look: dict[str, Any] = {
        "color": colour,
        "linestyle": DASHES[(index if line.dash is None else line.dash) % len(DASHES)],
    }
    marker = MARKERS[index % len(MARKERS)]
    kinds: dict[str, dict[str, Any]] = {
        "curve": {},
        "steps": {"drawstyle": "steps-post", "linewidth": 1.0, "linestyle": "-"},
        "points": {"linestyle": "none", "marker": marker, "markerfacecolor": "none"},
        "joined": {"marker": marker, "linewidth": 1.2, "markersize": 3.5},
        "guide": {
            "color": GREY,
            "linewidth": 0.9,
            "linestyle": DASHES[3 if line.dash is None else line.dash],
        },
    }
    look |= kinds[line.kind]
    if line.band is not None:
        axes.fill_between(x, *line.band, color=look["color"], alpha=0.16, linewidth=0)
    return axes.plot(x, y, **look)[0]


def _label(axes: Axes, panel: Panel, width: int, height: int) -> None:
    """``width`` and ``height`` are the panel's size in characters."""
    ylabel = panel.ylabel
    if len(ylabel) > height:  # break before the unit, if there is one
        ylabel = "\n".join(wrap(part, height) for part in re.split(r" (?=\()", ylabel, maxsplit=1))
    axes.set(xlabel=wrap(panel.xlabel, width), ylabel=ylabel)
    # A given y spares Matplotlib a slow search for a free place.
    axes.set_title(wrap(panel.title, width - 4), y=1.0)
    # Matplotlib widens the axis of a flat line, unless rounding has left it a little uneven.
    if math.isclose(axes.dataLim.y0, axes.dataLim.y1):
        axes.dataLim.y0 = axes.dataLim.y1 = float(f"{axes.dataLim.y1:.12g}")
    has_values = any(np.isfinite(line.get_ydata()).any() for line in axes.lines)
    axes.set(**{f"{name}scale": "log" for name in panel.log if has_values})
    axes.set_ylim(*panel.ylim)
    place_ticks(axes.xaxis)
    place_ticks(axes.yaxis)
    if not panel.has_x_ticks:
        axes.set_xticks([])


def place_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    is_log = axis.get_scale() == "log"
    axis.set_minor_locator(ticker.NullLocator())
    if is_log and high > 100 * low:
        axis.set_major_locator(ticker.LogLocator(numticks=7))
        axis.set_major_formatter(lambda value, _: power_of_ten(round(math.log10(value))))
        return
    is_wide = is_log and high > 4 * low
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if is_wide else _RoomyTicks())
    axis.set_major_formatter(lambda value, _: _tick_label(value, high - low))


@lru_cache(maxsize=1024)
def _tick_label(value: float, span: float) -> str:
    return figure(round(value, 12 - int(math.log10(span))), 6)


class _RoomyTicks(ticker.Locator):
    """As many round ticks as the axis has room to label."""

    def __call__(self) -> Any:
        assert isinstance(self.axis, Axis)
        low, high = self.axis.get_view_interval()
        characters = 5 * self.axis.get_tick_space()  # Matplotlib allows five for each tick.
        return _round_ticks(
            low, high, math.inf if self.axis is self.axis.axes.yaxis else characters
        )


@lru_cache(maxsize=256)  # Matplotlib asks an axis for its ticks a dozen times.
def _round_ticks(low: float, high: float, characters: float) -> Any:
    for most in range(7, 0, -1):
        ticks = ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
        longest = max(len(_tick_label(tick, high - low)) for tick in ticks if tick <= high)
        if characters * np.diff(ticks)[0] / (high - low) > longest + 1:
            break
    # Matplotlib would make a tick and its label for those outside the axis too.
    slack = 1e-9 * (high - low)
    return [tick for tick in ticks if low - slack <= tick <= high + slack]
