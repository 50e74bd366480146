"""Small things that several papers need."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from cofail.inputs.parameters import StudyParameters
from cofail.models.lifetime import Lifetime
from cofail.numerics.arrays import Array
from cofail.reporting.formats import plain
from cofail.studies.runner import Progress, Runner


def time_grid(lifetime: Lifetime, horizon: float | None = None, remaining: float = 0.01) -> Array:
    """Times just after 0, up to ``horizon`` or until only the share ``remaining`` survives."""
    end = horizon or min(lifetime.isf(remaining), 30 * lifetime.median())
    return np.linspace(end / 2000, end, 240)


def runner(params: StudyParameters, progress: Progress) -> Runner:
    return Runner(workers=params.workers, scheduler=params.scheduler, progress=progress)


def data_source(path: str | None) -> str:
    """Markdown: whose data a section analyses."""
    if path is None:
        return "a **synthetic example** that comes with cofail (set `data` to use your own file)"
    return f"**{plain(Path(path).name)}**"


def gradient(function: Callable[[Array], float], point: Sequence[float]) -> Array:
    """By five-point differences, to hold printed derivatives against."""
    x = np.array(point, dtype=float)
    slopes = [
        np.dot([1, -8, 8, -1], [function(x + i * step) for i in (-2, -1, 1, 2)]) / (12 * step.sum())
        for step in np.diag(1e-3 * x)
    ]
    return np.array(slopes)


def observed_span(last: float) -> Array:
    """Times from 0 to the last record."""
    return np.linspace(0, last or 1.0, 201)
