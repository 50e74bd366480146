"""Ours: failures that stay hidden until a test, and the usual simplified formulas."""

from typing import Any

import pandas as pd

from cofail.blocks.basic import Exponential
from cofail.models.structures import KOutOfN
from cofail.reporting.formats import amount, figure, percent
from cofail.reporting.report import Report
from cofail.reporting.sawtooth import sawtooth_chart
from cofail.reporting.style import Picture
from cofail.systems.common_cause import common_cause_parts
from cofail.systems.mission import average_unavailability, sawtooth
from cofail.systems.proof_tests.tested import Tested

_EXPOSURES = (0.001, 0.01, 0.1, 0.3, 1.0)
_BETA, _TESTS, _CLOSE = 0.1, 10, 0.1
_Cases = dict[str, tuple[int, int, dict[str, float]]]
_PERFECT: _Cases = {"1 of 1": (1, 1, {}), "1 of 2": (1, 2, {}), "2 of 3": (2, 3, {})}
_CASES = _PERFECT | {
    "1 of 2, repairs of 0.01 T": (1, 2, {"repair": 0.01}),
    "1 of 2, tests find 90%": (1, 2, {"coverage": 0.9}),
}


def teeth(system: Any, mission: float, unit: str) -> Picture:
    curve, mean = sawtooth(system, mission), average_unavailability(system, mission)
    return sawtooth_chart(curve, mean, unit)


def teeth_caption(valve: Tested, beta: float, mission: float) -> str:
    """For valves whose times are in years."""

    def years(time: float) -> str:
        return amount(figure(time), "years")

    text = (
        f"The unavailability over {years(mission)}, with β = {percent(beta)}. Each valve has an "
        f"MTTF of {years(valve.unit.mean())}, {years(valve.interval)} between tests, a coverage "
        f"of {percent(valve.coverage)} and a mean repair time of {years(valve.repair)}."
    )
    if valve.coverage and valve.first_tests[0] < mission:
        text += " The curve climbs while failures lie hidden, and drops after a test."
        if valve.coverage < 1:
            text += " The failures that tests miss pile up, so it does not drop all the way."
    return text


def _simplified(k: int, n: int, exposure: float) -> float:
    if n == 1:
        return exposure / 2
    return ((1 - _BETA) * exposure) ** 2 / (3 if k == 1 else 1) + _BETA * exposure / 2


def _exact(k: int, n: int, exposure: float, options: dict[str, Any]) -> float:
    unit: Any = Tested(Exponential(rate=exposure), interval=1, **options)
    if n > 1:
        unit = KOutOfN(k=k, units=common_cause_parts(list("ABC"[:n]), unit=unit, beta=_BETA))
    return average_unavailability(unit, _TESTS)


def simplified_over_exact() -> pd.DataFrame:
    rows = {
        name: [_simplified(k, n, x) / _exact(k, n, x, options) for x in _EXPOSURES]
        for name, (k, n, options) in _CASES.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=_EXPOSURES)


def show_simplified_formulas(report: Report) -> None:
    ratios = simplified_over_exact()
    shown = ratios.rename(columns=lambda x: f"λT = {x:g}")
    report.table(
        "simplified-formulas",
        shown.rename_axis("group").reset_index(),
        f"The simplified formula over the exact mean, for β = {percent(_BETA)} and {_TESTS} tests. "
        "Below 1, the formula is too hopeful. “2 of 3” means that two of three units must work.",
        digits=3,
        alike=list(shown),
    )
    errors = (ratios.loc[list(_PERFECT)] - 1).abs().max()
    report.say(
        f"With perfect tests the formulas are within {percent(_CLOSE)} up to "
        f"λT = {errors.index[errors <= _CLOSE].max():g}. Beyond that they overstate, by up to "
        f"{figure(ratios.max(axis=None), 2)} times here. What they leave out matters more, and "
        "errs on the unsafe side: with tests that find 90% of failures, they give as little as "
        f"{percent(ratios.iloc[-1].min())} of the true mean."
    )
