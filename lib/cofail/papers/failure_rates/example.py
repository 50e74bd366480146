"""The paper's example and its six figures, for any system."""

from functools import cached_property

import numpy as np
import pandas as pd

from cofail.inputs.systems import Block, build_system
from cofail.models.basic import Exponential
from cofail.models.maintenance import failure_rates
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.extrapolation import extrapolation
from cofail.papers.failure_rates.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart, level
from cofail.reporting.formats import figure, plain, power_of_ten
from cofail.reporting.style import Picture

RATES = {
    "hazard": "hazard λ(T)",
    "effective": "effective rate 1/MTTF",
    "pre_effective": "pre-effective rate 1/MTBF",
    "equivalent": "equivalent rate",
}
QUANTITIES = {"reliability": "reliability R(T)", "mttf": "MTTF", "mtbf": "MTBF"} | RATES


class Example:
    def __init__(self, params: Schema) -> None:
        self.params = params
        if params.system is None:
            unit = Block("unit", Exponential(rate=params.rate))
            k, n = params.needed, params.units
            self.block = Block(
                f"{k}-out-of-{n} set", KOutOfN(k=k, n=n, unit=unit.lifetime), (unit,), k, n
            )
        else:
            self.block = build_system(params.system, params.time_unit)
        self.system = self.block.lifetime
        # What is multiplied when redundancy is added: a unit, or else the user's whole system.
        self.unit = self.block.parts[0].lifetime if params.system is None else self.system
        with extrapolation() as self.note_on_now:
            self.now = failure_rates(self.system, params.interval).iloc[0]
        self.t = time_grid(self.system, params.horizon, remaining=1e-3)
        if params.horizon is None and params.interval > self.t[-1]:
            self.t = time_grid(self.system, 1.1 * params.interval)
        exponent = np.log10(params.rate_scale)
        scale = (
            power_of_ten(int(exponent))
            if exponent >= 3 and exponent % 1 == 0
            else f"{params.rate_scale:g}"
        )
        self.per = f"per {scale} {params.time_unit}".replace("per 1 ", "per ")
        self.age_label = f"Age t ({params.time_unit})"
        self.interval_label = f"Maintenance interval T ({params.time_unit})"
        self.rate_label = f"Failure rate ({self.per})"

    def rate_text(self, rate: float) -> str:
        return f"{figure(rate * self.params.rate_scale)} {plain(self.per)}"

    def time_text(self, time: float) -> str:
        return f"{figure(time)} {plain(self.params.time_unit)}"

    @cached_property
    def curves(self) -> pd.DataFrame:
        with extrapolation() as self._note_on_curves:
            return self.scaled(failure_rates(self.system, self.t))

    def scaled(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{name: table[name] * self.params.rate_scale for name in RATES})

    def results(self, with_printed: bool) -> pd.DataFrame:
        values = self.scaled(self.now.to_frame().T).iloc[0]
        units = dict.fromkeys(RATES, self.per) | dict.fromkeys(
            ["mttf", "mtbf"], self.params.time_unit
        )
        rows = [(label, values[name], units.get(name, "")) for name, label in QUANTITIES.items()]
        table = pd.DataFrame(rows, columns=["quantity", "computed", "unit"])
        if with_printed:
            table.insert(2, "printed", [published("failure_rates")[name] for name in QUANTITIES])
        return table

    def with_units(self, n: int) -> KOutOfN:
        return KOutOfN(k=self.params.needed, n=n, unit=self.unit)

    @property
    def unit_counts(self) -> list[int]:
        return sorted(
            {n for n in self.params.unit_counts if n >= self.params.needed}
            | {self.block.n if self.params.system is None else 1}
        )

    def system_and_parts(self) -> Picture:
        parts = {p.name: p.lifetime for p in self.block.parts[:6] if p.lifetime is not self.system}
        lifetimes = {"whole system": self.system} | {
            f"{name} alone": p for name, p in parts.items()
        }
        survival = [Line(name, self.t, x.sf(self.t)) for name, x in lifetimes.items()]
        with extrapolation() as note:
            hazards = [
                Line(name, self.t, x.hazard(self.t) * self.params.rate_scale)
                for name, x in lifetimes.items()
            ]
        return chart(
            Panel(self.age_label, "Reliability R(t)", survival, ylim=(0, 1.02)),
            Panel(self.age_label, f"Hazard ({self.per})", hazards, note.text, ylim=(0, None)),
        )

    def hazard_by_units(self) -> Picture:
        scale = self.params.rate_scale
        with extrapolation() as note:
            lines = [
                Line(f"n = {n}", self.t, self.with_units(n).hazard(self.t) * scale)
                for n in self.unit_counts
            ]
        return chart(
            Panel(self.age_label, f"Hazard ({self.per})", lines, note.text, ylim=(0, None))
        )

    def mtbf_and_mttf(self) -> Picture:
        shown = self.curves[self.curves.index >= min(self.t[-1] / 100, self.params.interval)]
        lines = [
            Line("MTBF with maintenance", shown.index, shown.mtbf),
            Line("MTTF", shown.index, shown.mttf),
            Line("today's interval", [self.params.interval], [self.now.mtbf], "points"),
        ]
        return chart(
            Panel(self.interval_label, f"Mean time ({self.params.time_unit})", lines, log="y")
        )

    def four_rates(self) -> Picture:
        lines = [Line(label, self.t, self.curves[name]) for name, label in RATES.items()]
        note = self._note_on_curves.text
        return chart(Panel(self.interval_label, self.rate_label, lines, note, ylim=(0, None)))

    def close_rates(self) -> Picture:
        t = time_grid(self.system, self.params.interval)
        with extrapolation() as note:
            table = self.scaled(failure_rates(self.system, t))
        lines = [Line(RATES[name], t, table[name]) for name in ("pre_effective", "equivalent")]
        gap = [
            Line("difference", t, 100 * (table.equivalent / table.pre_effective - 1)),
            level("", 0, t),
        ]
        return chart(
            Panel(self.interval_label, self.rate_label, lines, note.text, ylim=(0, None)),
            Panel(self.interval_label, "Equivalent above pre-effective (%)", gap),
        )
