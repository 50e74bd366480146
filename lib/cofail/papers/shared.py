"""Small things that several papers need."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cofail.blocks.lifetime import Lifetime
from cofail.inputs.parameters import StudyParameters
from cofail.numerics.arrays import Array
from cofail.reporting.report import Report
from cofail.studies.runner import Progress, Runner


def time_grid(lifetime: Lifetime, horizon: float | None = None, remaining: float = 0.01) -> Array:
    """Times just after 0, up to ``horizon`` or until only the share ``remaining`` survives."""
    end = horizon or min(lifetime.isf(remaining), 30 * lifetime.median())
    return np.linspace(end / 2000, end, 240)


def runner(params: StudyParameters, progress: Progress | None = None) -> Runner:
    return Runner(workers=params.workers, scheduler=params.scheduler, progress=progress)


def example_unit(params: Any, own_rates: str) -> str:
    """Our invented example keeps its hours beside a user's case, unless they changed it."""
    is_beside = {"data", "system"} & set(params.changed())
    return (
        "h"
        if is_beside and not set(own_rates.split()) & set(params.changed())
        else params.time_unit
    )


def lead_with_system(params: Any, report: Report, text: str | None = None) -> None:
    """Keep the top of the page for the result of a user's system; with ``text``, fill it."""
    if params.system is not None:
        more = "`cofail assess` gives a report on this system alone."
        shown = f"**Your system.** {text} {more}" if text else "Your system's result appears here."
        report.answer(shown, place="system", update=text is not None)


def gradient(function: Callable[[Array], float], point: Sequence[float]) -> Array:
    """By five-point differences, to hold printed derivatives against."""
    x = np.array(point, dtype=float)
    slopes = [
        np.dot([1, -8, 8, -1], [function(x + i * step) for i in (-2, -1, 1, 2)]) / (12 * step.sum())
        for step in np.diag(1e-3 * x)
    ]
    return np.array(slopes)
