"""An Open-PSA expression of the mission time as a block."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, Unavailable
from cofail.drawing.outline import Inner, Node
from cofail.inputs.open_psa.cuts import find_cuts, gauges, values_of
from cofail.inputs.open_psa.terms import Term, in_order
from cofail.inputs.open_psa.xml_elements import Element
from cofail.numerics.arrays import Array, quiet

# A formula that is 0 or 1 on paper can miss by this much in floating point.
_ROUNDING = 1e-15
# The search for cuts evaluates each gauge with all the terms inside it.
_MOST_TERMS, _MOST_TERMS_IN_GAUGES = 2000, 30_000


@dataclass(frozen=True, eq=False, repr=False)
class Expression(Single, Unavailable):
    """A curve does not say how often its event occurs, since repairs can hide behind any rise.

    Only a straight line, such as λt, is taken to have its slope as its failure frequency. That of
    any other formula is given as inf, so that no finite figure can rest on it.
    """

    term: Term
    element: Element
    _cuts: dict[float, Array | None] = field(default_factory=dict, init=False)  # by horizon

    def __post_init__(self) -> None:
        if len(self._ordered) > _MOST_TERMS:
            raise self.element.error(f"is a formula of time with more than {_MOST_TERMS:,} terms")
        sizes = accumulate(len(in_order(gauge)) for gauge, _ in gauges(self.term))
        if any(size > _MOST_TERMS_IN_GAUGES for size in sizes):
            raise self.element.error("nests too many functions of time for its jumps to be found")

    def __repr__(self) -> str:
        return f"the formula of time in {self.element.where}"

    @cached_property
    def _ordered(self) -> list[Term]:
        return in_order(self.term)

    @property
    def _frequency(self) -> float:
        line = self.term.line
        return line[0] if line and line[0] >= 0 else math.inf

    @quiet
    def _curve(self, t: Array) -> tuple[Array, Array]:
        """The formula, and 1 less the formula; nan where it is undefined."""
        base, small, _ = values_of(self._ordered, t)
        return base + small, (1 - base) - small

    @quiet
    def _down_state(self, t: Array) -> DownState:
        down, up = self._curve(t)
        if (is_wrong := ~_is_probability(down, up)).any():
            raise self._out_of_range(float(t[is_wrong].min()))
        frequency = np.full(t.shape, self._frequency)
        return DownState(*np.log([*np.clip([down, up], 0, 1), frequency]))

    def _outline(self, inner: Inner) -> Node:
        return Node(note="formula of time", like=str(id(self)))

    def _require_frequency(self) -> None:
        if math.isinf(self._frequency):
            raise ValueError(
                f"{self!r} does not say how often its event occurs, since it may hold repairs; "
                "write the event as a law, such as exponential, GLM or periodic-test"
            )

    def _break_times(self, horizon: float) -> Array:
        if (reach := _rounded_up(horizon)) not in self._cuts:
            self._cuts[reach] = find_cuts(gauges(self.term), reach)
        if (cuts := self._cuts[reach]) is None:
            raise self.element.error(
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
        return self.element.error(
            f"must be a probability from 0 to 1, but is {wrong} at t = {time:.6g}{reach}"
        )


def _is_probability(down: Array, up: Array) -> Array:
    return (down >= -_ROUNDING) & (up >= -_ROUNDING)


def _rounded_up(horizon: float) -> float:
    """To a power of 2, so that many missions share one search."""
    return max(math.ldexp(1.0, min(math.frexp(horizon)[1], 1023)), horizon)
