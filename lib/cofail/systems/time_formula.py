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
# A jump is looked for across this share of its time, and counts from this share of the value.
_ACROSS, _LEAST_JUMP = 1e-12, 1e-9
_MOST_SAMPLES, _FEWEST_A_PIECE, _MOST_A_PIECE = 60_000, 1, 80


class TimeFormula(Single, Unavailable):
    """Its failure frequency is its slope, for as long as it has neither jumped nor fallen.

    After that the formula does not say how often it fails. The frequency is then given as inf,
    so that no finite figure can rest on it.
    """

    @property
    @abstractmethod
    def holds_repairs(self) -> bool:
        """Repairs hide failures, even from a curve that only rises."""

    @abstractmethod
    def _curve(self, t: Array) -> tuple[Array, Array, Array]:
        """The formula, 1 less the formula, and its slope; nan where it is undefined."""

    @abstractmethod
    def _cuts(self, horizon: float) -> Array | None:
        """Sorted times between which it is smooth and does not turn; None if there are too many."""

    @abstractmethod
    def _error(self, message: str) -> ValueError:
        """One that says where the formula was written."""

    @quiet
    def _down_state(self, t: Array) -> DownState:
        down, up, slope = self._curve(t)
        if (is_wrong := ~_is_probability(down, up)).any():
            raise self._out_of_range(float(t[is_wrong].min()))
        is_known = (t <= self._rises_until(float(t.max()))) & (slope >= 0)
        return DownState(*np.log([*np.clip([down, up], 0, 1), np.where(is_known, slope, np.inf)]))

    def _outline(self, inner: Inner) -> Node:
        return Node(note="formula of time", like=str(id(self)))

    def _require_frequency(self, horizon: float) -> None:
        """Says why, if the frequency is not known at some time up to ``horizon``."""
        if self._rises_until(horizon) < horizon:
            why = "holds repairs" if self.holds_repairs else f"jumps or falls by t = {horizon:.6g}"
            raise ValueError(f"{self!r} {why}, so it does not say how often its event occurs")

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
            first = int(_is_probability(*self._curve(times)[:2]).argmin())
            low, high = times[max(first - 1, 0)], times[first]
        shown = f"{value:.6g}" if f"{value:.6g}" != "1" else repr(value)
        wrong = "undefined" if math.isnan(value) else shown
        reach = f"; it serves for a mission of up to {low:.6g}" * bool(low > 1e-9 * time)
        return self._error(
            f"must be a probability from 0 to 1, but is {wrong} at t = {time:.6g}{reach}"
        )

    @cached_property
    def _known_cuts(self) -> dict[float, Array | None]:
        return {}

    @cached_property
    def _known_rises(self) -> dict[float, float]:
        return {}

    def _cuts_to(self, horizon: float) -> Array | None:
        if horizon not in self._known_cuts:
            self._known_cuts[horizon] = self._cuts(horizon)
        return self._known_cuts[horizon]

    def _rises_until(self, horizon: float) -> float:
        """The time of its first jump or fall, or inf if it has none by ``horizon``."""
        if self.holds_repairs:
            return -math.inf
        horizon = _rounded_up(horizon)
        for reach, until in self._known_rises.items():
            if reach >= horizon or until < math.inf:
                return until
        if (cuts := self._cuts_to(horizon)) is None:
            return -math.inf
        until = min(self._first_jump(cuts), self._first_fall(samples(cuts, horizon)))
        return self._known_rises.setdefault(horizon, until)

    @quiet
    def _first_jump(self, cuts: Array) -> float:
        (before, _, slope), (after, _, next_slope) = (
            self._curve(cuts * (1 + side * _ACROSS)) for side in (-1, 1)
        )
        # A root of the time since a cut is continuous, but rises far more than its slope says.
        by_slope = 100 * _ACROSS * cuts * np.fmax(np.abs(slope), np.abs(next_slope))
        is_jump = np.abs(after - before) > by_slope + _LEAST_JUMP * np.abs(after)
        return float(cuts[is_jump].min(initial=math.inf)) * (1 - _ACROSS)

    @quiet
    def _first_fall(self, times: Array) -> float:
        down, up, slope = self._curve(times)
        falls = (slope < 0) | ~_is_probability(down, up)
        return float(np.append(0.0, times)[falls.argmax()]) if falls.any() else math.inf


def samples(cuts: Array, horizon: float) -> Array:
    """Sorted times at both ends of each piece between cuts, across it, and crowded to its ends."""
    ends = np.append(cuts, horizon)[:, None]
    starts = np.nextafter(np.append(1e-30 * horizon, cuts), np.inf)[:, None]
    count = int(np.clip(_MOST_SAMPLES // len(ends), _FEWEST_A_PIECE, _MOST_A_PIECE))
    near = np.geomspace(0.05, 1e-12, count)
    shares = np.concatenate([np.linspace(0, 1, count + 1, endpoint=False), near, 1 - near])
    return np.unique(np.minimum(np.hstack([starts + (ends - starts) * shares, ends]), ends))


def _is_probability(down: Array, up: Array) -> Array:
    return (down >= -_ROUNDING) & (up >= -_ROUNDING)


def _rounded_up(horizon: float) -> float:
    """To a power of 2, so that many missions share one search."""
    return max(math.ldexp(1.0, min(math.frexp(horizon)[1], 1023)), horizon)
