"""The lifetime of a system of lifetimes that are not independent blocks."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import log_expit

from cofail.blocks.composite import Smooth, shared_landmarks
from cofail.blocks.element import Single
from cofail.blocks.lifetime import Lifetime
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.limits import SAME_POWER, Onset, Tail, combine_tails
from cofail.numerics.logspace import LOG_HALF, State, log1mexp
from cofail.numerics.tabulated import Tabulated
from cofail.solver.compiled import compile_system

_MOST_NODES_UNTABULATED = 300


class SystemLifetime(Single, Smooth):
    """Its events are lifetimes, but for the fixed odds of which unit of a pair fails first."""

    def __init__(self, system: Any) -> None:
        self._compiled = compile_system(system)
        self._diagram = self._compiled.diagram
        if not self._diagram.levels:
            fate = "is always down" if self._diagram.root else "can never fail"
            raise ValueError(f"{system!r} {fate}, and so has no lifetime")

    def _parts(self) -> Sequence[Lifetime]:
        return [block for block in self._compiled.blocks if isinstance(block, Lifetime)]

    def _landmarks(self) -> Array:
        return shared_landmarks(self._parts())

    def _by_event(self, of_lifetime: Callable[[Any], Any], of_odds: Callable[[Any], Any]) -> Array:
        values = [
            of_lifetime(block) if isinstance(block, Lifetime) else of_odds(block)
            for block in self._compiled.blocks
        ]
        return np.array(values, dtype=float)[self._compiled.rows]

    def _sf(self, t: Array) -> Array:
        survival = self._compiled.availability(t)
        # Near 1 the sum wobbles in its last digits, and so could rise with t.
        return np.where(survival > 1 - 1e-13, 1.0, survival)

    def _state(self, t: Array) -> State:
        return self._state_at(t)

    @cached_property
    def _state_at(self) -> Callable[[Array], State]:
        if self._diagram.size > _MOST_NODES_UNTABULATED:
            return Tabulated(self._direct_state, self._knots, self._kink_times())
        return self._direct_state

    def _direct_state(self, t: Array) -> State:
        return State.join([self._state_of_block(t[part]) for part in self._diagram.columns(len(t))])

    @quiet
    def _state_of_block(self, t: Array) -> State:
        def of_odds(odds: Any) -> State:
            logdown, logup, never = odds._down_state(t)
            return State(logup, logdown, never)

        events = self._by_event(lambda block: block._state(t), of_odds)

        def step(event: int, if_up: Array, if_down: Array) -> Array:
            states = State(*if_up.swapaxes(0, 1)), State(*if_down.swapaxes(0, 1))
            return np.stack(_branch(State(*events[event]), *states), axis=1)

        ends = np.array([[0, -np.inf, -np.inf], [-np.inf, 0, -np.inf]])[:, :, None]
        values = self._diagram.fold(ends.repeat(len(t), axis=2), step)
        state = State.from_both_tails(*values[self._diagram.root])
        return state._replace(loghazard=np.where(state.logsf == -np.inf, np.inf, state.loghazard))

    @quiet
    def _limit_at_zero(self) -> Onset:
        # For each event: the power and the log coefficient of P(down), and log P(up), as t → 0.
        events = self._by_event(
            lambda block: (*block._limit_at_zero(), 0.0),
            lambda odds: (0.0, *np.ravel(odds._down_state(np.zeros(1))[:2])),
        )

        def step(event: int, if_up: Array, if_down: Array) -> Array:
            routes = np.array(
                [if_up + np.array([0, events[event, 2]]), if_down + events[event, :2]]
            )
            power = routes[:, :, 0].min(axis=0)
            logs = np.where(routes[:, :, 0] <= power + SAME_POWER, routes[:, :, 1], -np.inf)
            return np.column_stack([power, np.logaddexp(*logs)])

        power, log = self._diagram.fold([(np.inf, 0.0), (0.0, 0.0)], step)[self._diagram.root]
        if math.isnan(power):  # a part whose own limit is unclear may be outweighed by the others
            return super()._limit_at_zero()
        return Onset(float(power), float(log) if power < math.inf else 0.0)

    def _of_survivors(self, table: Array) -> Array:
        """The least sum of the events' entries over the sets that keep the system working."""
        ends = [np.zeros(table.shape[1:]), np.full(table.shape[1:], np.inf)]
        sums = self._diagram.fold(ends, lambda event, up, down: np.minimum(up + table[event], down))
        return sums[self._diagram.root]

    @quiet
    def _limit_at_infinity(self) -> Tail:
        tails = self._by_event(lambda block: block._limit_at_infinity(), lambda _: Tail.exactly(0))
        return combine_tails([Tail(*tail) for tail in tails], self._of_survivors)

    def _moment_limit(self) -> float:
        limits = self._by_event(lambda block: block._moment_limit(), lambda _: 0.0)
        return float(self._of_survivors(limits))

    def support(self) -> tuple[float, float]:
        return self._support

    @cached_property
    def _support(self) -> tuple[float, float]:
        spans = self._by_event(lambda block: block.support(), lambda _: (0.0, np.inf))

        def step(event: int, if_up: Array, if_down: Array) -> Array:
            start = np.minimum(if_up[:, 0], np.maximum(if_down[:, 0], spans[event, 0]))
            end = np.maximum(if_down[:, 1], np.minimum(if_up[:, 1], spans[event, 1]))
            return np.column_stack([start, end])

        start, end = self._diagram.fold([(np.inf, np.inf), (0.0, 0.0)], step)[self._diagram.root]
        return float(start), float(end)


def _branch(event: State, if_up: State, if_down: State) -> State:
    """The state of a node. Its hazard is a mean over the survivors, so it holds in the far tail."""
    with_up, with_down = event.logsf + if_up.logsf, event.logcdf + if_down.logsf
    logcdf = np.logaddexp(event.logsf + if_up.logcdf, event.logcdf + if_down.logcdf)
    # The chance that the event's coming would fail a working system, from the smaller tail.
    critical = np.where(
        if_down.logcdf < LOG_HALF,
        if_down.logcdf + log1mexp(if_up.logcdf - if_down.logcdf) - if_up.logsf,
        log1mexp(if_down.logsf - if_up.logsf),
    )
    odds = with_up - with_down
    share_up = log_expit(odds)
    rates = (
        share_up + event.loghazard + critical,
        share_up + if_up.loghazard,
        log_expit(-odds) + if_down.loghazard,
    )
    # What cannot happen adds nothing, even at an infinite rate.
    own, later_up, later_down = (np.fmax(rate, -np.inf) for rate in rates)
    loghazard = np.logaddexp(own, np.logaddexp(later_up, later_down))
    return State(np.logaddexp(with_up, with_down), logcdf, loghazard)
