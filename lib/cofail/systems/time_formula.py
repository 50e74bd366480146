"""A block whose probability of being down is a formula of time."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, Unavailable
from cofail.drawing.outline import Inner, Node
from cofail.numerics.arrays import Array, quiet

# A formula that is 0 or 1 on paper can miss by this much in floating point.
_ROUNDING = 1e-15


class TimeFormula(Single, Unavailable):
    """A curve does not say how often its event occurs, since repairs can hide behind any rise.

    Only a straight line, such as λt, is taken to have its slope as its failure frequency. That of
    any other formula is given as inf, so that no finite figure can rest on it.
    """

    @property
    @abstractmethod
    def _steady_rise(self) -> float | None:
        """Its slope, if it is a straight line that does not fall."""

    @abstractmethod
    def _curve(self, t: Array) -> tuple[Array, Array]:
        """The formula, and 1 less the formula; nan where it is undefined."""

    @abstractmethod
    def _cuts(self, horizon: float) -> Array | None:
        """Sorted times between which it is smooth and does not turn; None if there are too many."""

    @abstractmethod
    def _error(self, message: str) -> ValueError:
        """One that says where the formula was written."""

    @quiet
    def _down_state(self, t: Array) -> DownState:
        down, up = self._curve(t)
        if (is_wrong := ~_is_probability(down, up)).any():
            raise self._out_of_range(float(t[is_wrong].min()))
        frequency = np.full(t.shape, math.inf if self._steady_rise is None else self._steady_rise)
        return DownState(*np.log([*np.clip([down, up], 0, 1), frequency]))

    def _outline(self, inner: Inner) -> Node:
        return Node(note="formula of time", like=str(id(self)))

    def _require_frequency(self, horizon: float) -> None:
        if self._steady_rise is None:
            raise ValueError(
                f"{self!r} does not say how often its event occurs, since it may hold repairs; "
                "write the event as a law, such as exponential, GLM or periodic-test"
            )

    def _break_times(self, horizon: float) -> Array:
        if (cuts := self._cuts_to(_rounded_up(horizon))) is None:
            raise self._error(
                f"jumps or turns too often to be followed up to t = {horizon:g}; are its times "
                "and the mission in the same unit?"
            )
        return cuts[cuts <= horizon]

    def _out_of_range(self, time: float) -> ValueError:
        value, low, high = float(self._curve(np.array([time]))[0][0]), 0.0, time
        for _ in range(8):
            times = np.linspace(low, high, 100)
            first = int(_is_probability(*self._curve(times)).argmin())
            low, high = times[max(first - 1, 0)], times[first]
        shown = f"{value:.6g}" if f"{value:.6g}" != "1" else repr(value)
        wrong = "undefined" if math.isnan(value) else shown
        reach = f"; it serves for a mission of up to {low:.6g}" if low > 1e-9 * time else ""
        return self._error(
            f"must be a probability from 0 to 1, but is {wrong} at t = {time:.6g}{reach}"
        )

    @cached_property
    def _known_cuts(self) -> dict[float, Array | None]:
        return {}

    def _cuts_to(self, horizon: float) -> Array | None:
        if horizon not in self._known_cuts:
            self._known_cuts[horizon] = self._cuts(horizon)
        return self._known_cuts[horizon]


def _is_probability(down: Array, up: Array) -> Array:
    return (down >= -_ROUNDING) & (up >= -_ROUNDING)


def _rounded_up(horizon: float) -> float:
    """To a power of 2, so that many missions share one search."""
    return max(math.ldexp(1.0, min(math.frexp(horizon)[1], 1023)), horizon)
