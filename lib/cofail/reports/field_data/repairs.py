"""What a history of repairs shows: the rate of failures, and its trend with age."""

import math

import numpy as np
import pandas as pd

from cofail.drawing.axes import thinned
from cofail.estimation.causes.trend import Trend
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, percent
from cofail.reporting.report import Report
from cofail.reports.sentences import between


def verdict(trend: Trend, mean_time: str) -> str:
    rate = f"An asset failed once in {mean_time} on average." * bool(trend.failures)
    if math.isnan(trend.shape):
        return f"{trend.message} {rate} The lives are fair only if a repair makes an asset new."
    shape = (
        f"The failures expected of an asset grow as its age to the power {figure(trend.shape, 3)} "
        f"{between(trend.low, trend.high)}, where 1 is a steady rate."
    )
    if not trend.has_trend:
        return f"{trend.message} {shape} {rate} A repair is taken to make an asset new."
    return (
        f"**{trend.message}** {shape} So a repair does not make an asset new, and no one MTTF "
        f"holds. {rate} That is of the ages seen, and is too "
        f"{'hopeful' if trend.shape > 1 else 'gloomy'} for older assets."
    ) + " So steep a rise may only mean that the log began when they were old." * (trend.shape > 3)


def show_trend(report: Report, trend: Trend, unit: str, level: float) -> None:
    steps = trend.mean_cumulative
    start, end = steps.index[0], steps.index[-1]
    ages, shown = np.linspace(start, end, 201), thinned(steps)
    lines = [Line("records", shown.index, shown, "steps")]
    if not math.isnan(trend.shape):
        lines.append(Line("power law", ages, trend.expected(ages) - trend.expected(start), dash=1))
    lines.append(Line("a steady rate", ages, (ages - start) / trend.mtbf, "guide"))
    label = f"Age of the asset ({unit})" if unit else "Age of the asset"
    report.figure(
        "mean-cumulative-failures",
        chart(Panel(label, "Failures per asset so far", lines, ylim=(0, None))),
        "The mean cumulative failures. Steps that bend upwards show assets that fail more often "
        "as they age.",
    )
    row = {"assets": trend.assets, "failures": trend.failures, "time per failure": trend.mtbf}
    row |= {"trend shape": trend.shape, "low": trend.low, "high": trend.high}
    caption = f"The rate of failures, and the power law's shape with its {percent(level)} limits."
    report.table("trend", pd.DataFrame([row]), caption)
