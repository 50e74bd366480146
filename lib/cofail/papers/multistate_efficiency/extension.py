"""Ours: budgets of several repairs, and where the first failure stops being the one to repair."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from cofail.models.analyses.efficiency import total_efficiency
from cofail.models.analyses.repair_policy import RepairPlan, best_repairs, outputs_by_state
from cofail.papers.multistate_efficiency.example import Example
from cofail.reporting.charts import category_map
from cofail.reporting.formats import figure, percent, plain
from cofail.reporting.style import Picture

_LOSSES, _DECAYS = np.linspace(0, 0.6, 121), np.linspace(0, 3, 41)


def _fading(rate: float, working: int, t: np.ndarray) -> np.ndarray:
    return np.exp(-rate * t)


class Extension:
    def __init__(self, example: Example) -> None:
        self.example, self.params = example, example.params

    def plans(self) -> pd.DataFrame:
        """Each system's best plan for each budget, and the user's own."""
        rows, cost = [], self.params.repair_cost
        for case in self.example.cases:
            plans = {}
            for budget in range(1, self.params.repair_budget + 1):
                best = best_repairs(case.system, case.efficiency, budget=budget, cost=cost)
                plans[f"best of at most {budget}"] = best
            if (own := self.params.repairs_at) is not None:
                total = total_efficiency(case.system, case.efficiency, own)
                plans["yours"] = RepairPlan(tuple(own), total, total - cost * len(own))
            for name, plan in plans.items():
                listed = ", ".join(map(str, plan.repairs_at)) or "none"
                rows.append((case.size, case.unit.name, name, listed, plan.efficiency, plan.net))
        return pd.DataFrame(
            rows,
            columns=["system", "unit", "plan", "repairs at", "total efficiency", "net of cost"],
        )

    @cached_property
    def best_failure(self) -> np.ndarray:
        """Rows follow the decay with age, columns the loss at each failure."""
        system = self.example.shown.system
        levels = (1 - _LOSSES) ** np.arange(len(self.example.shown.states))[:, None]
        life, rows = system.median(), []
        for outputs in outputs_by_state(system, [partial(_fading, d / life) for d in _DECAYS]):
            totals = outputs @ levels
            rows.append(1 + np.argmax(totals >= totals.max(axis=0) * (1 - 1e-9), axis=0))
        return np.array(rows)

    def best_failure_map(self) -> Picture:
        return category_map(
            100 * _LOSSES,
            _DECAYS,
            self.best_failure,
            xlabel="Output lost at each failure (%)",
            ylabel="Decay of output with age (per median system life)",
            key="Best failure to repair",
            count=len(self.example.shown.states),
        )

    def map_caption(self) -> str:
        case = self.example.shown
        return (
            f"Which one failure to repair, for the {case.size} system with units of "
            f"{plain(case.unit.name)}. Its median life with no repair is "
            f"{figure(case.system.median())} {plain(self.params.time_unit)}. The share $q$ runs "
            f"across, from 0 to {percent(_LOSSES[-1])}, and $d$ runs up, from 0 to "
            f"{figure(_DECAYS[-1])}. The colour at a point is the best failure to repair there."
        )

    def map_text(self) -> str:
        is_first = self.best_failure == 1
        if is_first.all():
            return "For this system the first failure is the one to repair everywhere on the map."
        if not is_first[0, -1]:
            return (
                "If output does not fade with age, a later failure is the better one to repair "
                f"even at a loss of {percent(_LOSSES[-1])}."
            )
        threshold = _LOSSES[np.flatnonzero(~is_first[0]).max(initial=-1) + 1]
        return (
            "If output does not fade with age, the first failure is the one to repair only where "
            f"each failure costs about **{percent(threshold)}** of the output or more. "
            f"With no loss at all, the best is failure {self.best_failure[0, 0]}."
        )
