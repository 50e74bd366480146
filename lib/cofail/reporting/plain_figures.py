"""A figure that a notebook's own cell drew with Matplotlib, made ready to be shown and saved."""

import numpy as np
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from cofail.reporting.charts import place_ticks
from cofail.reporting.formats import series, table_csv
from cofail.reporting.style import Picture

_DOTS_PER_INCH = 200


def in_house_style(figure: Figure) -> Picture:
    """Ticks that the cell left alone get our numerals, and every label is plain text."""
    figure.set_dpi(_DOTS_PER_INCH)
    # Not `findobj`, which would first make all the ticks that we are about to replace.
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        is_untouched = axis.isDefault_majloc and axis.isDefault_majfmt
        if is_untouched and axis.get_scale() in ("linear", "log") and not axis.get_inverted():
            place_ticks(axis)
    for label in figure.findobj(Text):
        label.set_parse_math(False)  # A name from a user's file may hold a "$".
    return Picture(figure, _described(figure))


def _described(figure: Figure) -> str:
    labels = [(axes.get_ylabel(), axes.get_xlabel()) for axes in figure.axes]
    drawn = dict.fromkeys(f"{y} against {x}" for y, x in labels if x and y)
    text = f"Chart of {series(drawn)}." if drawn else "The chart that the code above draws."
    legends = filter(None, [*(axes.get_legend() for axes in figure.axes), *figure.legends])
    keys = (key.get_text() for legend in legends for key in legend.get_texts())
    if names := dict.fromkeys(keys):
        text += f" Lines: {'; '.join(names)}."
    return text


def show_points_too(shell: InteractiveShell) -> None:
    """A chart that a cell shows by itself, with no table, carries the points of its lines."""
    assert shell.display_formatter is not None
    shell.display_formatter.mimebundle_formatter.for_type(Figure, _points_as_csv)


def _points_as_csv(figure: Figure) -> dict[str, str]:
    lines = []
    for position, axes in enumerate(figure.axes, start=1):
        panel = _name_of_panel(axes, position)
        # A rule across the axes, as from `axvline`, is not placed by the data's scales.
        drawn = [line for line in axes.lines if line.get_transform() == axes.transData]
        for number, line in enumerate(drawn, start=1):
            label = str(line.get_label())
            if label.startswith("_"):  # Matplotlib's mark of a line with no name
                label = f"line {number}"
            x, y = map(np.ravel, line.get_data())  # as given, so that a date stays a date
            lines.append(pd.DataFrame({"panel": panel, "line": label, "x": x, "y": y}))
    return {"text/csv": table_csv(pd.concat(lines)).decode()} if lines else {}


def _name_of_panel(axes: Axes, position: int) -> str:
    title = axes.get_title("left") or axes.get_title() or f"Panel {position}"
    x, y = axes.get_xlabel(), axes.get_ylabel()
    return f"{title}: {y} against {x}" if x and y else title
