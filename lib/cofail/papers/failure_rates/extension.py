"""Ours: the error of 1/MTTF, the interval for a target, and the floor under the rate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cofail.blocks.basic import Exponential
from cofail.models.analyses.maintenance import (
    failure_rates,
    longest_interval,
    rate_floor,
)
from cofail.models.structures import KOutOfN, Series
from cofail.papers.failure_rates.captions import subject
from cofail.papers.failure_rates.example import RATES, Example
from cofail.reporting.charts import Line, Panel, chart, level, tail_note
from cofail.reporting.formats import figure, percent, plain, series
from cofail.reporting.style import Picture


def error_of_mttf(needed: int, unit_counts: Sequence[int]) -> Picture:
    ages, long_run, equivalent = np.geomspace(0.01, 10, 120), [], []
    for n in unit_counts:
        table = failure_rates(KOutOfN(k=needed, n=n, unit=Exponential(rate=1)), ages)
        long_run.append(Line(f"n = {n}", ages, table.effective / table.pre_effective))
        equivalent.append(Line(f"n = {n}", ages, table.effective / table.equivalent))
    axis = "λT (interval over a unit's mean life)"
    return chart(
        Panel(axis, "1/MTTF over the long-run rate", long_run, log="xy"),
        Panel(axis, "1/MTTF over the equivalent rate", equivalent, log="x", ylim=(0, 3)),
    )


class Extension:
    def __init__(self, example: Example) -> None:
        self.example, self.params = example, example.params
        self.measure = self.params.target_measure
        self.typical_rate = example.now.effective or 1 / example.system.median()
        self.target = self._target()
        self.answer = longest_interval(example.system, rate=self.target, measure=self.measure)
        self.risks = example.block.risks()

    def _target(self) -> float:
        """The user's, or half of today's rate. One that cannot fail so soon gets a typical rate."""
        if self.params.target_mtbf:
            return 1 / self.params.target_mtbf
        if self.params.target_rate:
            return self.params.target_rate
        today = self.example.now[self.measure]
        return (today if today > 0 else self.typical_rate) / 2

    def interval_text(self) -> str:
        example, answer = self.example, self.answer
        article = "an" if self.measure == "equivalent" else "a"
        goal = (
            f"The target is {article} {RATES[self.measure]} of **{example.rate_text(self.target)}**"
        )
        if self.params.target_mtbf:
            goal += f", that is, an MTBF of {example.time_text(self.params.target_mtbf)}"
        elif not self.params.target_rate and example.now[self.measure] > 0:
            goal += ", half of today's"
        outcome = {
            "found": (
                f"The longest interval that meets it is **{example.time_text(answer.interval)}**, "
                f"against {example.time_text(self.params.interval)} today."
            ),
            "unlimited": "It is met with **no maintenance at all**.",
            "unreachable": (
                "**No interval meets it**: the rate never falls below "
                f"{example.rate_text(answer.lowest_rate)}."
            ),
        }[answer.status]
        return f"{goal}. {outcome}{answer.caveats(example.time_text)}"

    def _with_shocks(self) -> dict[str, Series]:
        system = self.example.system
        cases = {"the system as it is": Series(system)}
        for share in self.params.shock_shares:
            rate = self.typical_rate * share
            name = f"with a common shock at {figure(rate * self.params.rate_scale, 3)}"
            cases[name] = Series(system, Exponential(rate=rate))
        return cases

    def floors(self) -> Picture:
        scale, interval = self.params.rate_scale, self.params.interval
        shortest = np.nanmin([interval, self.answer.interval]) / 3000
        t = np.geomspace(shortest, max(self.example.t[-1], interval), 120)
        lines = [
            Line(name, t, failure_rates(x, t)[self.measure] * scale)
            for name, x in self._with_shocks().items()
        ]
        lowest = min(min(np.nanmin(line.y) for line in lines[1:]), self.target * scale)
        lines.append(level("target", self.target * scale, t))
        label = f"{RATES[self.measure][0].upper()}{RATES[self.measure][1:]} ({self.example.per})"
        return chart(
            Panel(
                self.example.interval_label,
                label,
                lines,
                tail_note(lines),
                log="xy",
                ylim=(lowest / 5, None),
            )
        )

    def floors_caption(self) -> str:
        example = self.example
        shocks = self.typical_rate * np.array(self.params.shock_shares) * self.params.rate_scale
        return (
            f"The {RATES[self.measure]} against the interval, for {subject(example)}, and with a "
            f"common shock at {series(figure(rate, 3) for rate in shocks)} {plain(example.per)}. "
            "No curve can fall below the rate of its shock. An interval meets the target of "
            f"{example.rate_text(self.target)} where its curve is at or under the grey line."
        )

    def intervals(self) -> pd.DataFrame:
        rows = []
        for name, system in self._with_shocks().items():
            answer = longest_interval(system, rate=self.target, measure=self.measure)
            rows.append(
                (name, rate_floor(system) * self.params.rate_scale, answer.interval, answer.status)
            )
        headings = [
            "case",
            f"rate as T → 0 ({self.example.per})",
            f"longest interval ({self.params.time_unit})",
            "status",
        ]
        return pd.DataFrame(rows, columns=headings)

    def causes(self) -> pd.DataFrame:
        """Each cause's share of the system's failures, under each maintenance regime."""
        regimes = {"at today's interval": self.params.interval, "with no maintenance": np.inf}
        if self.answer.status == "found":
            regimes["at the target interval"] = self.answer.interval
        t = np.array(list(regimes.values()))
        incidence = pd.DataFrame(
            [self.risks.incidence(cause, t) for cause in self.risks.causes], columns=list(regimes)
        )
        shares = (incidence / incidence.sum()).add_prefix("share ")
        return pd.concat([pd.DataFrame({"cause": list(self.risks.causes)}), shares], axis=1)

    def causes_text(self) -> str:
        if len(self.risks.causes) == 1:
            return (
                "This system has one block at its top level, and so one cause. Give a `system` "
                "of blocks in series to see which dominates."
            )
        shares = self.causes().set_index("cause").dropna(axis=1)
        return "The dominant cause is:\n\n" + "\n".join(
            f"- {regime.removeprefix('share ')}, **{plain(column.idxmax())}**, with "
            f"{percent(column.max())} of the failures"
            for regime, column in shares.items()
        )
