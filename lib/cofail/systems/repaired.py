"""A unit whose failures show at once."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cofail.blocks.element import Single
from cofail.blocks.unavailable import DownState, Unavailable, refuse_options
from cofail.drawing.outline import Inner, Node
from cofail.numerics import checks
from cofail.numerics.arrays import Array, quiet


def repair_times(failed: int, tolerated: int) -> float:
    """How many mean repair times pass until only ``tolerated`` of the ``failed`` units are down.

    Each unit has a repair of its own. IEC 61508 gives a common failure one repair time, so the
    result is never less than that.
    """
    waits = (1 / in_repair for in_repair in range(failed, tolerated, -1))
    return max(sum(waits), 1.0)


@dataclass(frozen=True, kw_only=True)
class Repaired(Single, Unavailable):
    """A unit whose failures show at once, and are then repaired.

    It fails at a constant rate, and a repair takes an exponential time. It has an unavailability
    and no lifetime. Open-PSA's ``GLM(γ, λ, μ, t)`` is
    ``Repaired(rate=λ, repair=1/μ, down_at_start=γ)``.

    Parameters
    ----------
    rate : float
        Failures per unit of time while it works.
    repair : float
        The mean time to repair, or inf if it is never repaired.
    down_at_start : float, default 0
        The probability that it is down at time 0. It is then repaired like any other failure.

    Examples
    --------
    >>> import cofail as cf
    >>> pump = cf.Repaired(rate=1e-3, repair=10)
    >>> print(f"{cf.unavailability(pump, 1000):.6f}")
    0.009901
    """

    rate: float
    repair: float
    down_at_start: float = 0.0

    def __post_init__(self) -> None:
        allowed = "a mean time, 0 or more, or inf for no repair"
        if not checks.real("repair", self.repair, allowed) >= 0:
            raise ValueError(f"repair must be {allowed}, got {self.repair}")
        checks.store(
            self,
            rate=checks.non_negative("rate", self.rate),
            repair=float(self.repair),
            down_at_start=checks.probability("down_at_start", self.down_at_start),
        )

    def _outline(self, inner: Inner) -> Node:
        return Node(note="repaired", like=repr(self))

    def __repr__(self) -> str:
        start = f", down_at_start={self.down_at_start}" if self.down_at_start else ""
        return f"Repaired(rate={self.rate}, repair={self.repair}{start})"

    @quiet
    def _down_state(self, t: Array) -> DownState:
        if self.repair == 0:
            speed, final_down, final_up = math.inf, 0.0, 1.0
        else:
            speed = self.rate + 1 / self.repair
            final_down, final_up = np.array([self.rate, 1 / self.repair]) / (speed or 1.0)
        exposure = np.where(t > 0, speed * t, 0.0)
        unsettled, settled = np.exp(-exposure), -np.expm1(-exposure)
        logup = np.log((1 - self.down_at_start) * unsettled + final_up * settled)
        logdown = np.log(self.down_at_start * unsettled + final_down * settled)
        return DownState(logdown, logup, logup + np.log(self.rate))

    def _break_times(self, horizon: float) -> Array:
        """Its start dies away over these times, which may be a sliver of the mission."""
        speed = self.rate + 1 / self.repair if self.repair else 0.0
        return np.array([1.0, 6.0, 36.0]) / speed if speed else np.empty(0)

    def _common_event(
        self, share: float, members: tuple[int, ...], names: tuple[str, ...], **options: Any
    ) -> Repaired:
        refuse_options(self, options)
        return replace(self, rate=share * self.rate, down_at_start=share * self.down_at_start)
