"""Ours: what a constant common-cause model misses in a whole plant."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.report import Report
from cofail.solver.compiled import unavailability
from cofail.systems.importance import importance


def show_ageing(report: Report, plants: Mapping[int, Any]) -> None:
    """``plants`` holds the plant at each shock. A constant model keeps the first one's risk."""
    risk = pd.Series({k: unavailability(plant, 0) for k, plant in plants.items()})
    shares = pd.DataFrame({k: importance(plant, 0).criticality for k, plant in plants.items()}).T
    ratio, leader = risk / risk.iloc[0], shares.round(12).idxmax(axis=1)
    table = pd.DataFrame({"probability of failure": risk, "times the constant model's": ratio})
    report.table(
        "ageing-plant",
        table.join(shares).rename_axis("shock").reset_index(),
        "The invented plant's risk at each shock, and the criticality of each part. Here the "
        f"constant model keeps the risk of shock {risk.index[0]}.",
        digits=3,
        alike=list(shares.columns),
    )
    first, last = risk.index[[0, -1]]
    text = (
        f"By shock {last} the plant is **{figure(ratio[last], 3)} times** as likely to fail as a "
        f"constant model that was right at shock {first} says. That model would improve "
        f"**{plain(leader[first])}** first, with {percent(shares.loc[first].max())} of the risk. "
    )
    if leader[first] == leader[last]:
        report.say(f"{text}That part stays first.")
        return
    change = leader.index[leader != leader[first]][0]
    report.say(
        f"{text}The ranking has changed by shock {change}. At shock {last} that part has "
        f"{percent(shares.loc[last, leader[first]])}, and **{plain(leader[last])}** has "
        f"{percent(shares.loc[last].max())}."
    )
