"""The search for the test interval at which a mean unavailability first rises above a target.

The mean does not simply rise with the interval. It ripples as the last test leaves the mission,
it peaks where a test meets one that is held or the tests fall into step with a narrow life, and
repairs can turn it up again at short intervals. So a crossing is followed by a scan below it, and
that none exists is said only where a lower bound rules out all that is shorter than the scan.
"""

import itertools
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from cofail.numerics.errors import ConvergenceError
from cofail.systems.long_run import NEAR_ENOUGH
from cofail.systems.proof_tests.meetings import Meetings

# No power of it is a ratio of whole numbers, so steps never fall into a long common period.
_STEP = math.exp(1 / 3)
# With n tests in the mission, ripples stay within this over n of the mean.
_RIPPLE, _MOST_RIPPLES, _FEW_TESTS = 2.0, 300, 12
# Two schedules that take turns lower the mean by less than this share.
_IN_STEP = 0.6
# A life's teeth vanish at intervals below this many of its spreads.
_BLURRED, _CLEAR = 1.5, 0.8
_MOST_MEANS = 2000
_SIMPLE_RATIOS = sorted({a / b for a, b in itertools.product(range(1, 5), repeat=2)})


@dataclass
class IntervalSearch:
    """``floor_below(x)`` is a value that the mean is at least, at ``x`` and every shorter interval.

    ``phases`` are the first tests as shares of the interval, and ``held`` the other intervals.
    ``lives`` are the ages at which units that keep their wear tend to fail, each with its spread.
    ``tried(x)`` is the interval that stands for ``x``, and ``meetings_at(x)`` holds up to ``x``.
    """

    mean_at: Callable[[float], float]
    floor_below: Callable[[float], float]
    meetings_at: Callable[[float], list[Meetings]]
    tried: Callable[[float], float]
    target: float
    mission: float
    phases: Collection[float]
    held: Collection[float]
    most_tests: int
    lives: Collection[tuple[float, float]] = ()
    means: dict[float, float] = field(default_factory=dict)

    def run(self, present: float) -> tuple[float, float]:
        """The interval and its mean; or nan, and a value that no interval gets below."""
        # From here on no test falls within the mission.
        self._untested = self.mission / min(self.phases)
        self._shortest = (self.mission if self.mission < math.inf else present) / self.most_tests
        self._floor = self.floor_below(self._untested)
        if self._floor >= self.target:
            return math.nan, self._floor
        start = max(min(present, self.mission), self._shortest)
        meets, floor = self._some_that_meets(start)
        if math.isnan(meets):
            return math.nan, min(floor, *self.means.values())
        root = self._crossing(meets)
        while (missed := self._miss_below(root)) and (meets := self._descend(missed, 8)[0]) > 0:
            root = self._crossing(meets)
        return root, self.mean(root)

    def mean(self, interval: float) -> float:
        interval = self.tried(interval)
        if interval not in self.means:
            self.means[interval] = self.mean_at(interval)
        return self.means[interval]

    def _excess(self, interval: float) -> float:
        """Nearly straight in the logarithm of the interval, and positive where it misses."""
        mean = self.mean(interval)
        return math.log(max((mean - self._floor) / (self.target - self._floor), 1e-30))

    def _descend(self, interval: float, steps: int) -> tuple[float, float]:
        """Down to an interval that meets the target; or nan, and the bound where it stopped."""
        floor, longer = self._floor, math.inf
        for _ in range(steps):
            if (mean := self.mean(interval)) <= self.target:
                return interval, floor
            # The bound is worth its cost only once shorter intervals have stopped helping much.
            floor = self.floor_below(interval) if mean > 0.9 * longer else floor
            if floor >= self.target or interval <= self._shortest:
                break
            interval, longer = interval / _STEP, mean
        return math.nan, floor

    def _some_that_meets(self, start: float) -> tuple[float, float]:
        meets, floor = self._descend(start, 200)
        if not math.isnan(meets):
            return meets, floor
        shortest = min(self.means)
        longest = self._untested if self.mission < math.inf else 1024 * start
        grid = [
            *self.means,
            *np.geomspace(start, longest, math.ceil(math.log(longest / start, _STEP)) + 1),
        ]
        least = self.mean(meets := self._turn(grid, -1))
        # Between those intervals the mean can dip only as far as it ripples.
        for low, high in itertools.pairwise(sorted(set(grid)) if least > self.target else ()):
            mark = least if self._wobble(high) > 0.1 else self.target
            if min(self.mean(low), self.mean(high)) < mark * (1 + self._wobble(high)):
                grid += self._ripples(low, high) + self._in_step(low, high)
        meets = meets if least <= self.target else self._turn(grid, -1)
        if self.mean(meets) <= self.target:
            return min(x for x, mean in self.means.items() if mean <= self.target), floor
        if floor < self.target:
            raise ConvergenceError(
                f"no test interval down to {shortest:.3g} meets the target, and shorter ones were "
                f"not tried; the mean unavailability there is {self.mean(shortest):.6g}"
            )
        return math.nan, floor

    def _crossing(self, meets: float) -> float:
        """From an interval that meets the target, up to one just short of missing it."""
        known = [x for x, mean in self.means.items() if x > meets and mean > self.target]
        misses = min([*known, meets * _STEP])
        while self.mean(misses) <= self.target:
            meets, misses = misses, misses * _STEP
        # In the long run, only some intervals can be tried beside held tests.
        tolerance = NEAR_ENOUGH if self.held and math.isinf(self.mission) else 1e-9

        def between(share: float) -> float:
            return meets ** (1 - share) * misses**share

        share = brentq(lambda x: self._excess(between(x)), 0, 1, xtol=tolerance)
        root = between(share)
        return max(x for x, mean in self.means.items() if x <= root and mean <= self.target)

    def _ripple(self, interval: float) -> float:
        tests = self.mission / interval
        return min(_RIPPLE / tests, 1.0) if tests < _MOST_RIPPLES else 0.0

    def _wobble(self, interval: float) -> float:
        return self._ripple(interval) + _IN_STEP * bool(self.held)

    def _in_step(self, low: float, high: float) -> list[float]:
        found = (x * ratio for x in self.held for ratio in _SIMPLE_RATIOS)
        return sorted((x for x in found if low < x < high * (1 - 1e-6)), reverse=True)

    def _ripples(self, low: float, high: float) -> list[float]:
        """Intervals that show each ripple between two, the longest first."""
        found = [high]
        while found[-1] > low and self._ripple(found[-1]):
            found.append(found[-1] * (1 - min(0.06, 0.25 * found[-1] / self.mission)))
        counts = range(math.ceil(min(self.mission / low, _FEW_TESTS)))
        found += [self.mission / (phase + k) for phase in sorted(self.phases)[:4] for k in counts]
        return sorted((x for x in found if low < x < high * (1 - 1e-6)), reverse=True)

    def _miss_below(self, root: float) -> float | None:
        """An interval below ``root`` that misses the target, as far down as the mean is near it."""
        seen, last_near = [root], root
        for life, spread in self.lives:
            if missed := self._miss_after_life(root, life, spread):
                return missed
        for interval in self._ripples(root / 64, root):
            seen.append(interval)
            # With few tests, it can matter greatly where each falls among the lives of other parts.
            has_few = interval > self.mission / _FEW_TESTS
            excess = self._excess(interval)
            last_near = interval if has_few or excess >= -self._ripple(interval) else last_near
            # Ripples are deeper where the risk lies late in the mission, so a whole one must clear.
            if excess > 0 or self.mission / interval > self.mission / last_near + 1:
                break
        peak = self._turn(seen, 1)
        if self.mean(peak) > self.target:
            return peak
        return self._miss_at_meeting(root) if self.held else None

    def _miss_at_meeting(self, root: float) -> float | None:
        """Stretch by stretch, until no meeting with a held test can lift the mean to the target."""
        high = root
        while high > self._shortest:
            meetings = self.meetings_at(high)
            if self.mean(high) + sum(x.swing_below(high) for x in meetings) <= self.target:
                break
            known = sorted(x for x in self.means if high / 2 < x < high) or [high / _STEP]
            for low, top in itertools.pairwise([*known, high]):
                if missed := self._miss_between(low, top, meetings):
                    return missed
            high = known[0]
        return None

    def _miss_between(self, low: float, high: float, meetings: list[Meetings]) -> float | None:
        """It is split at a meeting until a bound clears each part."""
        if over := [x for x in (low, high) if self.mean(x) > self.target]:
            return over[0]
        inside = low * (1 + 1e-9), high * (1 - 1e-9)
        if inside[0] >= inside[1]:
            return None
        rooms = [self.target - self.mean(x) for x in (low, high)]
        swings = [x.swing(*inside) for x in meetings]
        # The least bend with which a line from one end to the other can touch the target.
        needed = sum(map(math.sqrt, rooms)) ** 2 / (high - low)
        if sum(swings) <= min(rooms) or sum(x.bend(*inside) for x in meetings) <= needed:
            return None
        if len(self.means) > _MOST_MEANS:
            raise ConvergenceError(
                f"after {_MOST_MEANS:,} test intervals, one near {high:.3g} may still miss the "
                "target where its tests meet those that are held"
            )
        splits = (meetings[i].between(*inside) for i in np.argsort(swings)[::-1])
        # With repairs the peak lies beside its meeting.
        split = next(filter(None, splits), (low + high) / 2)
        return self._miss_between(low, split, meetings) or self._miss_between(split, high, meetings)

    def _miss_after_life(self, root: float, life: float, spread: float) -> float | None:
        """A unit waits longest if it fails just after a test, so the mean has a tooth for each
        number of tests in its life. They are followed down until one stays well clear."""
        missed, count, highest = None, math.floor(life / root), math.inf
        while highest > _CLEAR * self.target and life / max(count, 1) > _BLURRED * spread:
            low, high = life / (count + 1), min(life / count if count else root, root)
            if low < self._shortest:
                break
            peaks = [
                (life - early * spread) / (count + 1 + shift)
                for early in (1, 2.5)
                for shift in {
                    0.0,
                    *(phase % 1 - 1 for phase in sorted(self.phases)[:2] if phase % 1),
                }
            ]
            grid = [*np.geomspace(low, high, 7), *(x for x in peaks if x < root)]
            peak = self._turn(grid, 1) if max(map(self.mean, grid)) <= self.target else None
            over = [x for x in [*grid, peak or low] if self.mean(x) > self.target]
            missed = min(over, default=missed)
            highest = math.inf if high == root else max(map(self.mean, grid))
            count += 1
        return missed

    def _turn(self, grid: list[float], sign: int) -> float:
        """The highest (1) or lowest (-1) of the means, with each turn near it refined."""
        points = sorted(set(grid))
        values = [sign * self.mean(x) for x in points]
        best = max(values)
        for i in range(1, len(points) - 1):
            is_turn = values[i - 1] < values[i] >= values[i + 1]
            if is_turn and values[i] > best - 0.05 * abs(best):
                found = minimize_scalar(
                    lambda x: -sign * self.mean(x),
                    bounds=(points[i - 1], points[i + 1]),
                    options={"xatol": 1e-4 * points[i]},
                )
                grid = [*grid, float(found.x)]
        return max(grid, key=lambda x: sign * self.mean(x))
