from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from cofail.inputs import quantities
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.lifetime_blocks import by_state
from cofail.inputs.descriptions.reading import build_system
from cofail.inputs.numbers import number
from cofail.inputs.parameters import (
    Listed,
    Number,
    Parameters,
    Rate,
    Section,
    UnitDescription,
    Whole,
    as_list,
    in_time_unit,
)
from cofail.inputs.ranges import try_if_extreme
from cofail.inputs.text import InputError, keyword
from cofail.models.analyses.efficiency import Efficiency, repairs_by_state, total_efficiency
from cofail.models.analyses.repair_policy import MAX_BUDGET, MAX_PLAN_UNITS, output_by_state
from cofail.models.structures import KOutOfN

Units = Annotated[Whole, Field(ge=1, le=MAX_PLAN_UNITS)]
PAPER_EFFICIENCY: Any = {"decay": 1, "decay_per_failure": 1}
PAPER_UNITS: Any = [
    {
        "name": "λ(t) = t + 1",
        "hazard": [{"coefficient": 1, "power": 1}, {"coefficient": 1, "power": 0}],
    },
    {"name": "λ(t) = 1", "exponential": {"rate": 1}},
    {"name": "λ(t) = 0.8 t^(−0.2)", "hazard": [{"coefficient": 0.8, "power": -0.2}]},
]


def _one_or_each(value: Any, read: Callable[[Any], float]) -> Any:
    is_each = isinstance(value, list) or (
        isinstance(value, dict) and all(keyword(k).isdigit() for k in value)
    )
    values = by_state(value, read) if is_each else read(value)
    if np.min(list(values.values()) if isinstance(values, dict) else values, initial=0) < 0:
        raise InputError(f"must not be negative, got {value!r}")
    return values


def _levels(value: Any) -> Any:
    return "proportional" if keyword(value) == "proportional" else _one_or_each(value, number)


def _decays(value: Any, time_unit: str) -> Any:
    return _one_or_each(value, lambda item: quantities.rate(item, time_unit))


class EfficiencyLaw(Section):
    """φ_m(t) = level_m exp(-(decay_m + decay_per_failure (n - m)) t)."""

    level: Annotated[Any, BeforeValidator(_levels)] = 1
    decay: Annotated[Any, in_time_unit(_decays)] = 0
    decay_per_failure: Rate = 0

    def terms(self, k: int, n: int) -> dict[int, tuple[float, float]]:
        """Each state's output when new, and the whole rate at which that decays."""
        states = range(n, k - 1, -1)
        level = [m / n for m in states] if self.level == "proportional" else self.level
        levels, decays = (
            _for_states("level", level, states),
            _for_states("decay", self.decay, states),
        )
        return {m: (levels[m], decays[m] + self.decay_per_failure * (n - m)) for m in states}

    def function(self, k: int, n: int) -> Efficiency:
        terms = self.terms(k, n)
        return lambda m, t: terms[m][0] * np.exp(-terms[m][1] * t)


def _for_states(name: str, value: Any, states: range) -> dict[int, float]:
    if isinstance(value, float):
        return dict.fromkeys(states, value)
    if isinstance(value, list) and len(value) == len(states):
        return dict(zip(states, value, strict=True))
    if isinstance(value, dict) and set(states) <= set(value):
        return value
    raise InputError(
        f"efficiency.{name} needs a value for each number of working units from {states[0]} "
        f"down to {states[-1]}, got {value}"
    )


class Schema(Parameters):
    k: Listed[Units] = Field([1, 2], description="units that must work, for each system")
    n: Listed[Units] = Field([4, 5], description="units in all, for each system")
    unit: Listed[UnitDescription] = Field(
        PAPER_UNITS, description="a unit's lifetime or its YAML file; a list to compare several"
    )
    efficiency: EfficiencyLaw = Field(
        PAPER_EFFICIENCY,
        description="output per unit of time in each state: level, decay and decay_per_failure",
    )
    repairs_at: (
        Annotated[
            list[Annotated[Whole, Field(ge=1)]],
            BeforeValidator(as_list),
            Field(max_length=MAX_BUDGET),
        ]
        | None
    ) = Field(None, description="a plan of your own to evaluate: the failures to repair")
    repair_budget: Whole = Field(
        3, ge=1, le=MAX_BUDGET, description="most repairs that a plan may use"
    )
    repair_cost: Number = Field(
        0, ge=0, description="cost of a repair, in units of total efficiency"
    )

    @cached_property
    def sizes(self) -> list[tuple[int, int]]:
        return list(zip(self.k, self.n, strict=True))

    @cached_property
    def unit_blocks(self) -> list[Block]:
        return [build_system(description, self.time_unit) for description in self.unit]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.k) != len(self.n):
            raise InputError(
                f"k and n must have one entry for each system, got {self.k} and {self.n}"
            )
        for k, n in self.sizes:
            if k > n:
                raise InputError(f"k must be at most n = {n}, got {k}")
            self.efficiency.function(k, n)
            repairs_by_state(self.repairs_at or [], n - k + 1)
        for unit in self.unit_blocks:
            try_if_extreme(unit, self._try_unit)
        return self

    def _try_unit(self, unit: Block) -> None:
        for k, n in self.sizes:
            system = KOutOfN(k=k, n=n, unit=unit.lifetime)
            if np.isinf(total_efficiency(system, self.efficiency.function(k, n))):
                raise InputError(
                    f"with units of {unit.name} the {k}-out-of-{n} system's total efficiency is "
                    "infinite, so no plan is better than another; give the efficiency a decay"
                )
        if unit is self.unit_blocks[0]:  # The map is of this one, and starts with no decay.
            output_by_state(system, lambda working, t: 1)
