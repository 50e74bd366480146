"""The sections of an assessment, below its answer."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cofail.drawing.display import diagram_html
from cofail.inputs.block import Block, Value
from cofail.models.maintenance import failure_rates
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.reading import show_reading
from cofail.reporting.report import Report
from cofail.reports.assessment.figures import RATE_WORDS, WORDS, Figures
from cofail.reports.assessment.importance import show_importance
from cofail.reports.assessment.protection import ProtectionFigures

_MOST_ROWS_OPEN, _MOST_CAUSES = 150, 12
_DOWN = {
    "failure_probability": "probability of being down at the end of the mission",
    "longest_interval": "longest test interval that meets the target",
}


def show_figures(report: Report, figures: Figures) -> None:
    table, p = figures.table, figures.params
    shown = pd.DataFrame(
        {
            "quantity": table.index.map(WORDS | (_DOWN if p.block.lifeless else {})),
            "value": table.value,
        }
    )
    if figures.uncertainty:
        shown[["low", "high"]] = table[["low", "high"]]
    shown["if independent"] = table.independent
    numbers = shown.columns[1:]
    shown[numbers] = shown[numbers].map(figure)
    if figures.longest:
        words = {"–": "none", "0": "none", "∞": "unlimited"}
        known = [
            c
            for c in numbers
            if c in ("value", "if independent") or not math.isnan(table.low.iloc[-1])
        ]
        shown.loc["longest_interval", known] = shown.loc["longest_interval", known].replace(words)
    limits = f", with {percent(p.level)} limits" * bool(figures.uncertainty)
    caption = f"The system{limits}, beside the same system with independent units."
    layout = shown.assign(unit=table.unit)
    if figures.is_static:
        layout = shown.head(1).assign(quantity="probability of being down on a demand")
    report.table("summary", figures.summary(), caption, layout=layout)
    if figures.changes:
        report.say(f"**The independent system.** {' '.join(figures.changes)}")
    if isinstance(figures, ProtectionFigures):
        if not figures.is_static:
            report.figure("sawtooth", figures.sawtooth(), "The unavailability through the mission.")
        return
    caption = (
        "The chance of failing with no overhauls, and the rate against the interval between them."
    )
    report.figure("curves", _curves(figures), caption)


def _curves(figures: Figures) -> Any:
    p, unit = figures.params, figures.params.time_unit
    marked = [p.mission_time, p.interval, figures.longest and figures.longest.interval]
    ages = [age for age in marked if age and math.isfinite(age)]
    t = np.geomspace(min(ages) / 30, max(ages) * 3, 60)
    systems = {"the system": figures.system}
    systems |= (
        {"with independent units": figures.apart} if figures.apart is not figures.system else {}
    )
    failed = [Line(name, t, system.cdf(t)) for name, system in systems.items()]
    rates = [Line(name, t, failure_rates(s, t)[p.target_measure]) for name, s in systems.items()]
    failed.append(Line("mission", [p.mission_time], [figures.table.value.iloc[0]], "points"))
    if p.interval:
        today = failure_rates(figures.system, p.interval)[p.target_measure]
        rates.append(Line("interval", [p.interval], today, "points"))
    rates += [level("target", p.target, t)] if p.target else []
    rate = f"{RATE_WORDS[p.target_measure].capitalize()} (per {unit})"
    return chart(
        Panel(f"Time ({unit})", "Probability of failure", failed, log="xy"),
        Panel(f"Interval between overhauls ({unit})", rate, rates, log="xy"),
    )


def show_causes(report: Report, figures: Figures) -> None:
    p, t = figures.params, figures.worst_time
    if not p.block.lifeless:
        _show_shares(report, figures)
    moment = "the end of the mission" if t == p.mission_time else "the mission's worst moment"
    when = f"at {figure(t)} {plain(p.time_unit)}, {moment}"
    if figures.is_static:
        when = "on a demand"
    show_importance(report, figures.importance, figures.labelled, t, when)


def _show_shares(report: Report, figures: Figures) -> None:
    causes = figures.causes.add_prefix("share ").reset_index()
    if len(causes) == 1:
        return
    caption = "Each block at the top level, and its share of the system's failures."
    caption += f" The first {_MOST_CAUSES} of {len(causes):,}; the CSV file has all." * (
        len(causes) > _MOST_CAUSES
    )
    shown = causes.head(_MOST_CAUSES).set_index("cause").map(percent).reset_index()
    report.table("causes", causes, caption, layout=shown)


def show_blocks(report: Report, top: Block, time_unit: str) -> None:
    report.html(diagram_html(top), f"Block diagram of {top.name}")
    rows = [
        (depth, block.name, block.kind, _typed(block), _understood(block, time_unit))
        for depth, block in top.walk()
    ]
    table = pd.DataFrame(rows, columns=["level", "block", "kind", "as typed", "as understood"])
    shown = table.drop(columns="level").assign(block=table.level.map("· ".__mul__) + table.block)
    caption = f"Every block ({len(table):,}), with its values as typed and as understood."
    report.table(
        "blocks", table, caption, whole=True, layout=shown, folded=len(table) > _MOST_ROWS_OPEN
    )


def _typed(block: Block) -> str:
    def text(value: Value) -> str:
        if value.name == "data":
            return Path(value.typed).name
        is_plain = isinstance(value.typed, str)
        return value.typed if is_plain else json.dumps(value.typed, ensure_ascii=False, default=str)

    return "; ".join(f"{value.name}: {text(value)}" for value in block.values if value.name)


def _understood(block: Block, time_unit: str) -> str:
    units = {"time": f" {time_unit}", "rate": f" per {time_unit}", "": ""}
    if block.kind == "fitted":
        laws = (
            f"{source.law} ({', '.join(f'{k} {figure(v)}' for k, v in source.fit.params.items())})"
            for source in block.sources.values()
        )
        return f"{'; '.join(laws)}; in {time_unit}"
    parts = [f"{block.k} of {block.n} must work"] * (
        block.n > 1 and block.k > 0 and block.kind != "fault tree"
    )
    parts += [block.note] * (block.k == 0 or block.note.startswith("members"))
    for value in (
        value
        for value in block.values
        if value.name not in ("n", "units", "needed", "k" * (block.n > 1) or "n")
    ):
        is_number = isinstance(value.understood, float)
        amount = figure(value.understood, 6) if is_number else value.understood
        parts.append(f"{value.name} {amount}{units[value.measure]}".lstrip())
    return "; ".join(parts)


def show_data(report: Report, figures: Figures) -> None:
    if not figures.uncertainty:
        report.say(
            "No block is fitted to data. All values are taken as exact, so there are no intervals."
        )
        return
    judged = WORDS[figures.judged if figures.limit else "failure_probability"]
    table = figures.data_sets
    caption = (
        f"Each data set's share of the variance of the {judged}. More data help most where it is "
        "large."
    )
    report.table("data-sets", table, caption, layout=table.assign(share=table.share.map(percent)))
    for i, data in enumerate(figures.params.block.data_sets(), start=1):
        synthetic = " These data are synthetic." * data.reading["is_synthetic"]
        report.say(f"**{plain(data.path.name)}.**{synthetic} {plain(data.unit)}")
        show_reading(report, data.records, f"reading-{i}", folded=True)
