"""The allowance that confidence limits make for few failures.

The likelihood of a rate from r failures is r (y - exp y), where y is the rate's logarithm less that
of its estimate. That of a shape is nearly the same. Likelihood-ratio limits are all but exact if r
is first cut by a third of a failure, and for a shape by one more for each scale fitted beside it.
Such a cut tilts the log-likelihood by a multiple of y.

How much of the cut is due depends on why observation ended, which records do not say. So a point
is rejected only if it is under every tilt from none to the whole. A count of failures in a fixed
time moves in steps, so a rate is also tilted the other way.
"""

import math
from dataclasses import dataclass

_SKEW, _HALF_AN_EVENT = 1 / 3, 1 / 2
# Beyond this many powers of e nothing is in any region, and exp would overflow.
_FAR = 700.0
# Of the log-likelihood, at the end of a 99.9% interval.
_GREATEST_FALL = 5.4


@dataclass(frozen=True)
class Tilt:
    """Of one coordinate, whose likelihood is as sharp as that of ``count`` failures.

    Its estimate is ``best``. That count is cut by up to ``fewer``, or raised by up to ``more``.
    ``unit`` turns the coordinate into the logarithm of a slope or a rate, and ``share`` is the part
    of that which follows it.
    """

    best: float
    count: float
    fewer: float
    more: float
    unit: float
    share: float = 1.0

    @classmethod
    def of_shape(
        cls, best: float, variance: float, failures: float, scales: int, power: int
    ) -> "Tilt":
        # With no more failures than scales, it is the survivors that fix the scales.
        used = min(scales, max(failures - 1, 0))
        # After late entry or between inspections, the records can suit a slope of 0. They then act
        # as they would on the slope plus a constant, which keeps the allowance finite there.
        count = max(failures, 1 / variance)
        return cls(best, count, used + _SKEW, 0.0, power, 1 / math.sqrt(count * variance))

    @classmethod
    def of_rate(cls, best: float, variance: float, failures: float, power: int) -> "Tilt":
        return cls(best, failures, _SKEW, _SKEW, power / math.sqrt(failures * variance))

    @classmethod
    def of_added_rate(cls, best: float, variance: float, failures: float) -> "Tilt":
        """One whose events something else could explain, so that the records suit a rate of 0.

        It is a share of the rate of those events, and the allowance is for their whole rate.
        """
        return cls(best, failures, _SKEW, _SKEW, 1.0, 1 / math.sqrt(failures * variance))

    @property
    def greatest_pull(self) -> float:
        """The most that a profile gains if this coordinate follows its tilt."""
        return self.fewer**2 / self.count / 2

    def allowance(self, z: float) -> float:
        """What the most favourable tilt adds to the log-likelihood there."""
        y = min(max(self.unit * (z - self.best), -_FAR), _FAR)
        y = math.log(self.share * math.exp(y) + max(1 - self.share, 0.0))
        # Further out no limit of its own lies, and other parameters must not feed on the allowance.
        fall = _GREATEST_FALL / max(self.count - self.fewer, _SKEW)
        reach = math.sqrt(2 * fall) + fall
        y = min(max(y, -reach), reach)
        # The best tilt is the one that moves the peak to y, or as near as it may.
        added = max(self.count * math.expm1(y), -self.fewer, -0.999 * self.count)
        added = min(added, self.more)
        rise = (self.count + added) * math.log1p(added / self.count) - added
        return added * y - rise


@dataclass(frozen=True)
class Unseen:
    """Of the logarithm of a rate with no event in its ``exposure``. Limits allow for half of one.

    Plain limits would reject 1.9 expected events, which give none in 15% of records. These reject
    3.4.
    """

    exposure: float
    greatest_pull = 0.0

    def allowance(self, z: float) -> float:
        expected = self.exposure * math.exp(min(z, _FAR / 2))
        if expected <= _HALF_AN_EVENT:
            return expected
        return _HALF_AN_EVENT * (1 + math.log(expected / _HALF_AN_EVENT))
