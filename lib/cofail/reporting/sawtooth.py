"""The chart of an unavailability through a mission."""

import pandas as pd

from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.style import Picture


def sawtooth_chart(
    teeth: pd.DataFrame, mean: float, unit: str, target: float | None = None
) -> Picture:
    """``teeth`` is the table that `sawtooth` gives."""
    lines = [
        Line("unavailability", teeth.time, teeth.unavailability),
        level("its mean", mean, teeth.time, dash=1),
    ]
    lines += [level("target", target, teeth.time)] if target else []
    return chart(Panel(f"Time ({unit})", "Unavailability", lines, ylim=(0, None)))
