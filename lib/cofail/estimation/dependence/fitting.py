"""Fitting a shared load, a common shock and a shared environment at once."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from cofail.estimation.dependence.data import Sightings
from cofail.estimation.dependence.likelihood import NAMES
from cofail.estimation.dependence.peak import Peak
from cofail.estimation.dependence.result import DependenceFit
from cofail.estimation.fit import FOUND, NO_FAILURES, Status
from cofail.estimation.groups.fitting import NO_MODEL
from cofail.numerics import checks
from cofail.numerics.arrays import quiet

# The name of this model in a description and in a report.
DEPENDENCE = "dependence"
_NO_PEAK = (
    "These records cannot fix a law of life and three kinds of dependence at once: their "
    "likelihood has no maximum."
)


def fit_dependence(
    records: pd.DataFrame,
    *,
    shape: float | None = None,
    needed: int = 1,
    resolution: float | None = None,
    level: float = 0.95,
) -> DependenceFit:
    """Find out why the units of pairs or groups fail close together.

    Three things can cause that. The survivors may carry a greater *load*, a common *shock* may fail
    all the units at once, or some groups may stand in a harsher *environment* than others. A model
    with only one of them takes the other two for it. This fits like Weibull units with all three,
    and tests each with the other two left free.

    A unit that was censored is taken to have stayed in service. Nothing is repaired.

    Parameters
    ----------
    records : pandas.DataFrame
        The table of `read_pairs` or of `read_groups`, or one made by hand with its columns.
    shape : float, optional
        A known Weibull shape, to hold and not estimate. A shape of 1 makes the units exponential.
    needed : int, default 1
        How many units must work for a group to work. It chooses the result's ``model``, and changes
        no estimate.
    resolution : float, optional
        How long before its recorded time a failure may have come, such as the time between
        inspections. Two units that are then found failed together need not have met a shock, and
        failures less than half of it apart are a tie. With 0 the times are exact, and the last
        units of a group fail together only by a shock. By default the times are exact, unless
        different groups share them, as on a grid. Failures that are far closer together than all
        others are then ties, and no shock is claimed from ties that inspections could have made.
    level : float, default 0.95
        The confidence level of the result's ``evidence``.

    Returns
    -------
    DependenceFit
        Its ``evidence`` has a row for each kind of dependence, and its ``model`` holds all three.

    Raises
    ------
    TypeError
        If ``records`` is no table of pairs or groups.
    ValueError
        If a value is out of range, or the table has an unknown column.

    See Also
    --------
    SharedEnvironment : The environment as a block of your own system.
    fit_weibull_load_sharing : The load alone, as in the paper of Yoon, Kim and Park.

    Examples
    --------
    These synthetic pairs share no load, but some stand in harsher places than others. A fit of the
    load alone blames the survivor's load.

    >>> import cofail as cf
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(1)
    >>> harshness = rng.gamma(2, 0.5, size=(200, 1))
    >>> lives = 10_000 * (rng.exponential(size=(200, 2)) / harshness) ** (1 / 2)
    >>> records = pd.DataFrame(lives, columns=["time1", "time2"])
    >>> cf.load_sharing_test(records).p_value < 0.05
    True
    >>> cf.fit_dependence(records).shown
    ('environment',)
    """
    data = Sightings.checked(records, resolution)
    sizes = np.unique(data.rows.units).tolist()
    needed = checks.whole("needed", needed, 1, max(sizes, default=checks.MAX_UNITS))
    shape = None if shape is None else checks.positive("shape", shape)
    level = checks.probability("level", level, ends=False)
    return _fit(data, shape, level, sizes[0] if len(sizes) == 1 else None, needed)


@quiet
def _fit(
    data: Sightings, shape: float | None, level: float, units: int | None = None, needed: int = 1
) -> DependenceFit:
    obstacle = _obstacle(data)
    if obstacle or (peak := Peak.of(data, shape)) is None:
        return DependenceFit.without_estimate(NAMES, obstacle or _NO_PEAK, data=data, level=level)
    return _result(peak, shape, level, units, needed)


def _obstacle(data: Sightings) -> str:
    rows = data.rows
    if not data.failures:
        return NO_FAILURES
    if data.count.sum() == 1:
        return "One group cannot show how groups differ."
    if not rows.gap[rows.earlier_failures > 0].any():
        return "No unit was seen to outlive another of its group, so the load has no estimate."
    return ""


@quiet
def _result(
    peak: Peak, shape: float | None, level: float, units: int | None, needed: int
) -> DependenceFit:
    surface, message, model = peak.surface(units, needed), FOUND, None
    if peak.on_boundary:
        message = f"The likelihood is highest with {' and '.join(peak.on_boundary)} at 0."
    if peak.data.joined:
        message += f" A group's failures up to {peak.data.joined:.3g} apart are taken as a tie."
    if ties := _on_ties(peak.data):
        message += f" {ties}"
    try:
        model = surface.build(surface.best)
    except ValueError as limit:
        message += f"{NO_MODEL}: {limit}. Its for_group(units, needed) gives another group's."
    return DependenceFit(
        model=model,
        params=peak.parameters,
        loglik=peak.top.value,
        status=Status.BOUNDARY if peak.on_boundary else Status.CONVERGED,
        message=message,
        likelihood=surface,
        data=peak.data,
        refit=partial(_fit, shape=shape, level=level),
        level=level,
        peak=peak,
        regroup=partial(_result, peak, shape, level),
    )


def _on_ties(data: Sightings) -> str:
    if not data.grid.is_exact:
        return "Each failure may have come before its time, so a tie need not be a shock."
    if data.proves_a_shock:
        return "The times are taken as exact, so a tie that ends a group is a shock."
    return ""
