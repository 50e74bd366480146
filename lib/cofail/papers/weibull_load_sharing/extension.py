"""Ours: load sharing among more than two units, and the cost of ignoring it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cofail.models.load_sharing import LoadSharing
from cofail.models.structures import KOutOfN
from cofail.papers.shared import example_unit
from cofail.papers.weibull_load_sharing.parameters import Schema
from cofail.reporting.charts import Line, Panel, chart
from cofail.reporting.formats import figure, series
from cofail.reporting.report import Report
from cofail.reporting.style import Picture

_CLAIMED = 1e-3


class Extension:
    """The notebook's groups: one ``sharing`` and one ``independent`` for each shape."""

    def __init__(
        self, params: Schema, sharing: Sequence[LoadSharing], independent: Sequence[KOutOfN]
    ) -> None:
        self.params = params
        self.first = sharing[0]
        self.groups = {
            getattr(group.unit, "shape", 1.0): (group, apart)
            for group, apart in zip(sharing, independent, strict=True)
        }

    def overstatement(self) -> Picture:
        claimed, ratios, curves = np.geomspace(1e-9, 0.9, 120), [], []
        assumed = np.linspace(0.002, 0.998, 120)
        for shape, (sharing, independent) in self.groups.items():
            label = f"β = {shape:g}"
            curves.append(Line(label, assumed, sharing.sf(independent.isf(assumed))))
            ratios.append(Line(label, claimed, sharing.cdf(independent.ppf(claimed)) / claimed))
        return chart(
            Panel(
                "Reliability if independent",
                "True reliability",
                [*curves, Line("no load sharing", [0, 1], [0, 1], "guide")],
            ),
            Panel(
                "Failure probability if independent",
                "True over assumed failure probability",
                ratios,
                log="x",
                ylim=(0, None),
            ),
        )

    def caption(self) -> str:
        group = self.first
        return (
            f"What independence promises, and what a {group.k}-out-of-{group.n} group delivers "
            f"with {self._loads()}, at β = {series(f'{shape:g}' for shape in self.groups)}. On the "
            "left, a curve below the diagonal means that independence promises too much. On the "
            "right, the height is the factor by which the promised chance of failure must be "
            "multiplied."
        )

    def _loads(self) -> str:
        loads = [figure(load, 3) for load in self.first.loads]
        return f"the load factor{'s' * (len(loads) > 1)} {series(loads)}"

    def show_table(self, report: Report) -> None:
        table = self.table()
        errors = [figure(g.error, 1) if g.error else "exact" for g, _ in self.groups.values()]
        caption = (
            "The group with and without load sharing. The numerical error is an estimate of the "
            "largest error in the computed reliability."
        )
        layout = table.assign(**{"numerical error": errors})
        report.table("group", table, caption, layout=layout, alike=list(table.columns[1:3]))

    def table(self) -> pd.DataFrame:
        unit = example_unit(self.params, "rate")
        rows = [
            (
                shape,
                plain.mean(),
                sharing.mean(),
                sharing.cdf(plain.ppf(_CLAIMED)),
                f"{sharing.error:.0e}" if sharing.error else "exact",
            )
            for shape, (sharing, plain) in self.groups.items()
        ]
        headings = [
            "β",
            f"MTTF if independent ({unit})",
            f"true MTTF ({unit})",
            f"true failure probability at an assumed {_CLAIMED:g}",
            "numerical error",
        ]
        return pd.DataFrame(rows, columns=headings)

    def text(self) -> str:
        group, factors = self.first, self.table().iloc[:, 3] / _CLAIMED
        results = (
            f"{figure(factor, 3)} times that at β = {shape:g}"
            for shape, factor in zip(self.groups, factors, strict=True)
        )
        return (
            f"Take a {group.k}-out-of-{group.n} group with {self._loads()}. Where independence "
            f"promises a failure probability of {_CLAIMED:g}, the truth is **{series(results)}**."
        )
