"""The paper's example and its six figures, for any system."""

from functools import cached_property

import numpy as np
import pandas as pd

from cofail.blocks.basic import Exponential
from cofail.blocks.lifetime import Lifetime
from cofail.inputs.descriptions.block import Block
from cofail.models.analyses.maintenance import failure_rates
from cofail.models.structures import KOutOfN
from cofail.papers import published
from cofail.papers.failure_rates.parameters import Schema
from cofail.papers.shared import time_grid
from cofail.reporting.charts import Line, Panel, chart, level, tail_note
from cofail.reporting.formats import figure, plain, power_of_ten
from cofail.reporting.style import Picture

RATES = {
    "hazard": "hazard λ(T)",
    "effective": "effective rate 1/MTTF",
    "pre_effective": "pre-effective rate 1/MTBF",
    "equivalent": "equivalent rate",
}
QUANTITIES = {"reliability": "reliability R(T)", "mttf": "MTTF", "mtbf": "MTBF"} | RATES


def _as_block(system: Block | Lifetime) -> Block:
    if isinstance(system, Block):
        return system
    if isinstance(system, KOutOfN) and system.unit is not None:
        name = f"{system.k}-out-of-{system.n} set"
        return Block(name, system, (Block("unit", system.unit),), system.k, system.n)
    return Block("system", system)


class Example:
    """The notebook's ``system``, with its rates ``now``: at the interval of the parameters."""

    def __init__(self, params: Schema, system: Block | Lifetime) -> None:
        self.block = _as_block(system)
        self.system, self.is_set = (
            self.block.lifetime,
            params.system is None and len(self.block.parts) == 1,
        )
        # What is multiplied when redundancy is added: a unit, or else the whole system.
        self.unit = self.block.parts[0].lifetime if self.is_set else self.system
        self.needed = self.block.k if self.is_set else params.needed
        self.now = failure_rates(self.system, params.interval).iloc[0]
        stated = KOutOfN(k=params.needed, n=params.units, unit=Exponential(rate=params.rate))
        self.is_edited = self.system != stated
        self.params = params.model_copy(update={"needed": self.needed})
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
            | {self.block.n if self.is_set else self.needed}
        )

    def system_and_parts(self) -> Picture:
        parts = {p.name: p.lifetime for p in self.block.parts[:6] if p.lifetime is not self.system}
        lifetimes = {"whole system": self.system} | {
            f"{name} alone": p for name, p in parts.items()
        }
        survival = [Line(name, self.t, x.sf(self.t)) for name, x in lifetimes.items()]
        hazards = [
            Line(name, self.t, x.hazard(self.t) * self.params.rate_scale)
            for name, x in lifetimes.items()
        ]
        note = tail_note(hazards)
        return chart(
            Panel(self.age_label, "Reliability R(t)", survival, ylim=(0, 1.02)),
            Panel(self.age_label, f"Hazard ({self.per})", hazards, note, ylim=(0, None)),
        )

    def hazard_by_units(self) -> Picture:
        sets = [self.with_units(n) for n in self.unit_counts]
        lines = [
            Line(f"n = {x.n}", self.t, x.hazard(self.t) * self.params.rate_scale) for x in sets
        ]
        return chart(
            Panel(self.age_label, f"Hazard ({self.per})", lines, tail_note(lines), ylim=(0, None))
        )

    def mtbf_curve(self) -> pd.DataFrame:
        """Without the shortest intervals, whose MTBF would dwarf the rest."""
        return self.curves[self.curves.index >= min(self.t[-1] / 100, self.params.interval)]

    def mtbf_and_mttf(self) -> Picture:
        shown = self.mtbf_curve()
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
        note = tail_note(lines)
        return chart(Panel(self.interval_label, self.rate_label, lines, note, ylim=(0, None)))

    def close_rates(self) -> Picture:
        t = time_grid(self.system, self.params.interval)
        table = self.scaled(failure_rates(self.system, t))
        lines = [Line(RATES[name], t, table[name]) for name in ("pre_effective", "equivalent")]
        gap = [
            Line("difference", t, 100 * (table.equivalent / table.pre_effective - 1)),
            level("", 0, t),
        ]
        return chart(
            Panel(self.interval_label, self.rate_label, lines, tail_note(lines), ylim=(0, None)),
            Panel(self.interval_label, "Equivalent above pre-effective (%)", gap),
        )
