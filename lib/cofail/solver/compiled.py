"""The probability that a system is down, and how often it goes down."""

from __future__ import annotations

import warnings
from contextlib import suppress
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from cofail.blocks.scipy_block import BlockLike, as_block, as_system
from cofail.blocks.sharing import Assembly, contents
from cofail.blocks.unavailable import DownState, Unavailable
from cofail.numerics import checks
from cofail.numerics.arrays import Array, FloatOrArray, blocks, quiet
from cofail.numerics.errors import AccuracyWarning
from cofail.solver.diagram import Diagram, TooLargeError
from cofail.solver.fixed_events import Diagrams, fixed_events, listed
from cofail.solver.logic import Logic, Purpose
from cofail.solver.set_family import SetFamily

_MOST_VALUES_AT_ONCE = 2_000_000


class CompiledSystem:
    """A system as a decision ``diagram`` over independent ``events``, with its ``groups``.

    Times are flat arrays of finite numbers, 0 or more.
    """

    def __init__(self, system: Any, purpose: Purpose) -> None:
        logic = Logic(system, purpose)
        self.events, self.groups, self.switches = logic.events, logic.groups, logic.switches
        switches = frozenset(event for switch in self.switches for event in switch[1:])
        self.diagrams = Diagrams(logic.formula, logic.top, fixed_events(self.events), switches)
        self.negating_gate = logic.negating_gate
        # Copies of a block are evaluated once.
        self.blocks = list({id(event.block): event.block for event in self.events}.values())
        rows = {id(block): row for row, block in enumerate(self.blocks)}
        self.rows = np.array([rows[id(event.block)] for event in self.events], dtype=int)

    @property
    def diagram(self) -> Diagram:
        """Over all the events but those that are `left_out`."""
        return self.diagrams.whole or self.diagrams.folded

    @property
    def left_out(self) -> dict[int, bool]:
        """The events of probability 0 or 1, if they make the diagram too large; True if down."""
        return {} if self.diagrams.whole else self.diagrams.fixed

    @property
    def minimal_sets(self) -> SetFamily:
        return self._sets_and_note[0]

    @property
    def cut_set_note(self) -> str | None:
        """Why `minimal_sets` leaves events out, if it does."""
        return self._sets_and_note[1]

    @cached_property
    def _sets_and_note(self) -> tuple[SetFamily, str | None]:
        diagrams, is_coherent = self.diagrams, not self.negating_gate
        if diagrams.fixed and diagrams.whole:
            with suppress(TooLargeError):
                return SetFamily(diagrams.whole, is_coherent), None
        names = [self.events[event].name for event in diagrams.fixed]
        note = (
            f"The cut sets are too many to find with the {listed(names)}, so these are the sets of "
            "the system in which certain events have occurred and impossible ones cannot."
        )
        return SetFamily(diagrams.folded, is_coherent), note if names else None

    def event_states(self, t: Array) -> DownState:
        """The probabilities and frequencies of the events, in logarithms, with a row for each."""
        return DownState(*self._block_states(t)[self.rows].swapaxes(0, 1))

    @quiet
    def _block_states(self, t: Array) -> Array:
        return np.array([down_state(block, t) for block in self.blocks]).reshape(-1, 3, len(t))

    def unavailability(self, t: Array) -> Array:
        return self._probability(t, of_down=True)

    def availability(self, t: Array) -> Array:
        return self._probability(t, of_down=False)

    def _probability(self, t: Array, of_down: bool) -> Array:
        result = np.empty(len(t))
        for part in blocks(len(t), _MOST_VALUES_AT_ONCE // (len(self.events) + 1)):
            down, up = np.exp(self._block_states(t[part])[:, :2])[self.rows].swapaxes(0, 1)
            result[part] = self.diagrams.folded.probability(down, up, of_down)
        return result

    @quiet
    def frequency(self, t: Array) -> Array:
        """System failures per unit of time: each event's, times the chance that it is critical."""
        if self.negating_gate:
            raise ValueError(
                f"with the gate {self.negating_gate!r} a repair can fail the system, so its "
                "failure frequency does not follow from those of its parts"
            )
        for block in self.blocks:
            block._require_frequency()
        result = np.empty(len(t))
        for part in blocks(len(t), _MOST_VALUES_AT_ONCE // (len(self.events) + 1)):
            down, up, rates = np.exp(self.event_states(t[part]))
            critical = self.diagrams.folded.sensitivity(down, up, weights=rates).birnbaum
            result[part] = np.where(rates == 0, 0.0, rates * critical).sum(axis=0)
        if np.isnan(result).any():
            warnings.warn(
                f"at t = {t[np.isnan(result)][0]:g} a part's failure rate is infinite or unknown, "
                "so the system's is given as nan; ask for it a moment later",
                AccuracyWarning,
                stacklevel=1,
            )
        return result

    def break_times(self, horizon: float) -> Array:
        """The sorted times between 0 and ``horizon`` at which some event jumps or bends."""
        found = [break_times(block, horizon) for block in self.blocks]
        times = np.unique(np.concatenate([np.empty(0), *found]))
        return times[(times > 0) & (times < horizon)]


def compile_system(system: Any, purpose: Purpose = "probability") -> CompiledSystem:
    """A structure keeps the result, so that it is compiled once for each purpose."""
    if isinstance(system, CompiledSystem):
        return system
    block = as_system(system)
    if not isinstance(block, Assembly):
        return CompiledSystem(block, purpose)
    purpose = "probability" if block._has_one_diagram else purpose
    known = vars(block).setdefault("_compiled", {})
    if purpose not in known:
        known[purpose] = CompiledSystem(block, purpose)
    return known[purpose]


@overload
def unavailability(system: BlockLike, t: float) -> float: ...
@overload
def unavailability(system: BlockLike, t: ArrayLike) -> Array: ...
def unavailability(system: BlockLike, t: ArrayLike) -> FloatOrArray:
    """The exact probability that a system is down at a given time.

    For a system that is never repaired, this is its ``cdf``. At the very time of a test, it is the
    value just before that test.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.
    t : float or array_like
        Times since the system was new, in the unit of its rates. Each is finite, and 0 or more.

    Returns
    -------
    float or ndarray
        The probability at each time.

    Raises
    ------
    TooLargeError
        If the system cannot be evaluated exactly. Nothing is approximated.

    See Also
    --------
    average_unavailability : Its mean over a mission.

    Examples
    --------
    Two trains share one bus, so the bus alone can fail both.

    >>> import cofail as cf
    >>> bus = cf.Part("bus", cf.OnDemand(probability=0.001))
    >>> a, b = (cf.Part(name, cf.OnDemand(probability=0.02)) for name in ("pump A", "pump B"))
    >>> plant = cf.Parallel(cf.Series(bus, a), cf.Series(bus, b))
    >>> print(f"{cf.unavailability(plant, 0):.5f}")
    0.00140
    """
    block, times = as_block(system, "system"), checks.floats("t", t)
    held = contents(block)
    # A large diagram is quicker without the logarithms and the hazard that a cdf brings along.
    has_diagram = isinstance(block, Assembly) and block._is_linked
    if not held.lifeless and not (has_diagram and ((times >= 0) & (times < np.inf)).all()):
        return block.cdf(times)
    flat = checked_times(times).ravel()
    return compile_system(block).unavailability(flat).reshape(times.shape)[()]


def checked_times(t: ArrayLike) -> Array:
    times = checks.floats("t", t)
    checks.every("t", times, (times >= 0) & (times < np.inf), "a finite time, 0 or more")
    return times


@quiet
def down_state(block: Any, t: Array) -> DownState:
    """Of any block, lifetime or not."""
    if isinstance(block, Unavailable):
        return block._down_state(t)
    if contents(block).lifeless:
        inner = compile_system(block)
        return DownState(
            *np.log([inner.unavailability(t), inner.availability(t), inner.frequency(t)])
        )
    logs = np.zeros((3, len(t)))
    if (started := t > 0).any():
        state = block._state(t[started])
        logs[:, started] = state.logcdf, state.logsf, state.logpdf
    if not started.all():
        logs[:, ~started] = [[-np.inf], [0.0], [np.log(block._limit_at_zero().hazard)]]
    return DownState(*logs)


def break_times(block: Any, horizon: float) -> Array:
    """Of any block, lifetime or not."""
    if isinstance(block, Unavailable):
        return block._break_times(horizon)
    if contents(block).lifeless:
        return compile_system(block).break_times(horizon)
    return block._kink_times()
