"""A system's unavailability and failure frequency over a mission.

The functions that take a compiled system also take the mission inf, for the long run.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cofail.blocks.basic import Exponential
from cofail.blocks.composite import shared_landmarks
from cofail.blocks.scipy_block import BlockLike, as_block
from cofail.blocks.sharing import contents
from cofail.blocks.unavailable import OnDemand
from cofail.numerics import checks
from cofail.numerics.arrays import Array, FloatOrArray
from cofail.numerics.errors import ConvergenceError, Question
from cofail.numerics.piecewise import Panels, Pieces, adapted_panels, singular_panels
from cofail.solver.compiled import CompiledSystem, checked_times, compile_system, unavailability
from cofail.solver.logic import Event
from cofail.systems.hidden_frequency import counting_hidden, counts_all
from cofail.systems.independence import counterparts
from cofail.systems.long_run import Span, span_of
from cofail.systems.proof_tests.tested import Scheduled
from cofail.systems.variants import changed, leaves

_TOLERANCE, _FREQUENCY_TOLERANCE, _RULE_TOLERANCE = 1e-8, 1e-6, 1e-5
# The means below which the bands of SIL 1 to 4 lie, for a function in low demand.
_SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)


def average_unavailability(system: BlockLike, mission: float) -> float:
    """The share of a mission for which a system is expected to be down.

    For a safety function this is the PFDavg, its average probability of failure on demand. It is
    the mean of `unavailability` from 0 to ``mission``, to a relative 1e-8.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.

    Returns
    -------
    float
        The mean, from 0 to 1.

    See Also
    --------
    sil_band : The band of safety integrity in which it falls.
    longest_test_interval : The tests that it takes to meet a target.

    Examples
    --------
    Either of two valves is enough, and both are tested yearly. The mission is ten years, in hours.

    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=valve, beta=0.1))
    >>> print(f"{cf.average_unavailability(pair, mission=87600):.2e}")
    2.69e-03
    """
    mission = checks.positive("mission", mission)
    return mean_down(compile_system(system), mission)


def mean_down(system: CompiledSystem, mission: float) -> float:
    return min(mean_over(system, span_of(system, mission)), 1.0)


def mean_frequency(system: CompiledSystem, mission: float) -> float:
    return mean_over(system, span_of(system, mission), of_frequency=True)


def mean_over(system: CompiledSystem, span: Span, of_frequency: bool = False) -> float:
    return (
        sum(float(part.areas.sum()) for part in panels_over(system, span, of_frequency))
        / span.length
    )


def panels_over(system: CompiledSystem, span: Span, of_frequency: bool = False) -> list[Panels]:
    tolerance = _FREQUENCY_TOLERANCE if of_frequency else _TOLERANCE
    panels = _panels(system, pieces := _pieces(system, span), of_frequency, tolerance)
    if of_frequency and counts_all(system):
        _check_failures(system, pieces, sum(float(part.areas.sum()) for part in panels))
    return panels


def _check_failures(system: CompiledSystem, pieces: Pieces, failures: float) -> None:
    """Between two tests, the unavailability can rise only by failures."""
    times = pieces.at(np.arange(len(pieces.start)), np.array([0.0, 1.0]))[0]
    down = system.unavailability(times.ravel()).reshape(times.shape)
    rises = np.maximum(np.diff(down)[:, 0] - 1e-9 * down[:, 1], 0).sum()
    if failures < rises * (1 - 100 * _FREQUENCY_TOLERANCE):
        raise ConvergenceError(
            f"the mean frequency has missed some failures: it counts {failures:.6g}, where the "
            f"unavailability rises by {rises:.6g}"
        )


def mean_rule(
    system: CompiledSystem, mission: float, of_frequency: bool = False
) -> tuple[Array, Array]:
    """Times, and weights that add up to 1, for the mean of this curve and of those like it."""
    span = span_of(system, mission)
    panels = _panels(system, _pieces(system, span), of_frequency, _RULE_TOLERANCE)
    times, weights = (np.concatenate([part[i].ravel() for part in panels]) for i in (0, 1))
    return times, weights / span.length


def _panels(
    system: CompiledSystem, pieces: Pieces, of_frequency: bool, tolerance: float
) -> list[Panels]:
    if of_frequency:
        return singular_panels(system.frequency, pieces, tolerance)
    return adapted_panels(system.unavailability, pieces, tolerance)


@overload
def failure_frequency(system: BlockLike, t: float, *, hidden_only: bool = False) -> float: ...
@overload
def failure_frequency(system: BlockLike, t: ArrayLike, *, hidden_only: bool = False) -> Array: ...
def failure_frequency(
    system: BlockLike, t: ArrayLike, *, hidden_only: bool = False
) -> FloatOrArray:
    """How often a system goes down, per unit of time, at a given time.

    For a system that is never repaired, this is its density. A block that fails on demand adds no
    failures of its own, since it does not change with time.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    t : float or array_like
        Times since the system was new, in the unit of its rates. Each is finite, and 0 or more.
    hidden_only : bool, default False
        Count only the failures of the system whose last failure is a hidden one. That leaves out
        those completed by a `Repaired` block, or by a detected failure of `Channels`.

    Returns
    -------
    float or ndarray
        The expected failures per unit of time. It is nan, with a warning, at a moment when a part's
        rate is unknown, or is infinite while that part cannot fail the system.

    Raises
    ------
    ValueError
        For a fault tree with gates that negate, where a repair can fail the system.

    Examples
    --------
    >>> import cofail as cf
    >>> pump = cf.Repaired(rate=1e-3, repair=10)
    >>> print(f"{cf.failure_frequency(cf.Parallel(pump, pump), 1000):.2e}")
    1.96e-05
    """
    times = checked_times(t)
    return _counting(system, hidden_only).frequency(times.ravel()).reshape(times.shape)[()]


def average_failure_frequency(
    system: BlockLike, mission: float, *, hidden_only: bool = False
) -> float:
    """The expected number of a system's failures in a mission, divided by its length.

    With ``hidden_only`` this is the PFH of IEC 61508, the average frequency of dangerous failures,
    for a plant that trips when a detected failure disables the system. It is good to a relative
    1e-6.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.
    hidden_only : bool, default False
        Count only the failures of the system whose last failure is a hidden one. That leaves out
        those completed by a `Repaired` block, or by a detected failure of `Channels`.

    Returns
    -------
    float
        Failures per unit of time.

    Raises
    ------
    ConvergenceError
        If that accuracy cannot be reached, as with a tested unit whose Weibull shape is below 0.4.

    Examples
    --------
    Nine tenths of this sensor's failures are detected at once.

    >>> import cofail as cf
    >>> sensor = cf.Channels(k=1, n=1, undetected=5e-8, detected=4.5e-7, interval=8760, repair=8)
    >>> print(f"{cf.average_failure_frequency(sensor, 87600):.1e}")
    5.0e-07
    >>> print(f"{cf.average_failure_frequency(sensor, 87600, hidden_only=True):.1e}")
    5.0e-08
    """
    mission, block = checks.positive("mission", mission), as_block(system, "system")
    if not contents(block).lifeless:  # It fails once at most.
        return float(unavailability(block, mission)) / mission
    return mean_frequency(_counting(block, hidden_only), mission)


def _counting(system: Any, hidden_only: bool) -> CompiledSystem:
    is_hidden = checks.one_of("hidden_only", hidden_only, (False, True))
    return counting_hidden(compile_system(system)) if is_hidden else compile_system(system)


def sawtooth(system: BlockLike, mission: float, points: int = 2000) -> pd.DataFrame:
    """A system's unavailability through a mission, as a table for a figure.

    It has a row just before and just after every test, so that no tooth is cut off.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.
    points : int, default 2000
        About how many rows there are. There are more where it takes more to show every tooth.

    Returns
    -------
    DataFrame
        The columns ``time`` and ``unavailability``.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=valve, beta=0.1))
    >>> print(f"{cf.sawtooth(pair, mission=26280).unavailability.max():.2e}")
    5.86e-03
    """
    mission, compiled = checks.positive("mission", mission), compile_system(system)
    pieces = _pieces(compiled, Span(0.0, mission))
    each = max(checks.whole("points", points, 2, 10**7) // len(pieces.start), 6)
    times = pieces.at(np.arange(len(pieces.start)), np.linspace(0, 1, each))[0].ravel()
    times[0] = 0.0
    return pd.DataFrame({"time": times, "unavailability": compiled.unavailability(times)})


def common_cause_share(system: BlockLike, mission: float) -> float:
    """The share of the mean unavailability that would go if no event failed several members.

    The events are those of groups, such as `common_cause_parts` and `Channels` make. A common cause
    that is written as an ordinary part is not known to be one.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    mission : float
        The time from new that the system must serve, in the unit of its rates, such as hours.

    Returns
    -------
    float
        The share, or nan for a system that is never down.

    Raises
    ------
    ValueError
        If the system has another kind of dependence, such as a shared load. Use `independent` then.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=valve, beta=0.1))
    >>> print(f"{cf.common_cause_share(pair, mission=87600):.0%}")
    81%
    """
    mission = checks.positive("mission", mission)
    return common_share(compile_system(system), mission)


def common_share(compiled: CompiledSystem, mission: float) -> float:
    never = OnDemand(probability=0)

    def without_common(event: Event) -> Any:
        if event.group and not event.group.has_own_events:
            raise _no_share(event.group.model)
        with suppress(Question):  # A user's own block holds no declared group.
            if counterparts(event.block)[1]:
                raise _no_share(event.block)
        return never if event.is_common else event.block

    rest, whole = (
        mean_down(changed(compiled, without_common), mission),
        mean_down(compiled, mission),
    )
    return 1 - rest / whole if whole else math.nan


def _no_share(model: Any) -> ValueError:
    return ValueError(
        f"the dependence in {model!r} is not a common event that could be taken out; compare the "
        "mean with that of independent(system)"
    )


def sil_band(average: float) -> int:
    """The safety integrity level (SIL) in whose low-demand band a mean unavailability falls.

    This figure alone does not establish a SIL, which also depends on the architecture and on
    systematic capability.

    Parameters
    ----------
    average : float
        The mean unavailability, as `average_unavailability` gives it.

    Returns
    -------
    int
        1 below 0.1, 2 below 0.01, 3 below 0.001 and 4, the highest, below 0.0001. From 0.1 up it is
        0.

    Examples
    --------
    >>> import cofail as cf
    >>> cf.sil_band(2.7e-3), cf.sil_band(1e-3), cf.sil_band(0.1)
    (2, 2, 0)
    """
    average = checks.probability("average", average)
    return sum(average < limit for limit in _SIL_LIMITS)


def _pieces(system: CompiledSystem, span: Span) -> Pieces:
    blocks = [leaf.block for leaf in leaves(system)]
    tested = [block.schedule for block in blocks if isinstance(block, Scheduled)]
    # After a test a repair dies away, and the cdf of a wearing unit starts as a power of its age.
    quick = [block.repair for block in tested if block.repair]
    quick += [block.interval / 300 for block in tested if not isinstance(block.unit, Exponential)]
    lives = list({id(x): x for x in blocks if not contents(x).lifeless}.values())
    breaks = np.union1d(system.break_times(span.end), shared_landmarks(lives) if lives else [])
    edges = np.concatenate(
        [[span.start], breaks[(breaks > span.start) & (breaks < span.end)], [span.end]]
    )
    return Pieces.between(edges, min(quick, default=math.inf))
