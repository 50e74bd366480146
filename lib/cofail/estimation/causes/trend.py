"""Whether repaired assets fail more often, or less, as they age."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc, stdtr, xlogy

from cofail.estimation.causes.outline import outline
from cofail.estimation.fit import normal_quantile
from cofail.estimation.forms import checked_lives
from cofail.estimation.joined import rows_in_order
from cofail.numerics.arrays import Array, quiet

_LOG_SHAPES = (-6.0, 6.0)
_FEWEST_FAILURES = 3
_SIMULATED_LIVES, _REPLICATES = 5_000_000, (10, 400)


@dataclass(frozen=True, eq=False)
class Trend:
    """Whether repaired assets fail more often as they age, as `trend_test` returns it.

    The failures expected of one asset by an age are (age / ``scale``) to the power ``shape``. A
    shape of 1 is a steady rate, and one above 1 is a rising rate. With too few failures, the shape,
    its limits, the scale and the p-values are nan.

    Attributes
    ----------
    shape : float
        The estimated power.
    low, high : float
        The profile-likelihood limits of the shape.
    p_value : float
        That of a likelihood-ratio test of a shape of 1.
    p_value_if_renewed : float
        How often assets that each repair makes new would fail as late, or as early, as these. Lives
        that wear out bend the curve too, even if every repair renews. It is simulated only where
        the limits leave out 1 and the lives are shown not to be exponential, and is otherwise nan.
    has_trend : bool
        Whether the limits leave out 1 and, where there is a ``p_value_if_renewed``, it is below 1 −
        ``level``.
    assets : int
        The number of assets.
    failures : int
        The number of failures of them all.
    mtbf : float
        The mean time between failures: the time observed for each failure, in the unit of the
        records. It is inf with no failures.
    scale : float
        The age by which one failure is expected, in the unit of the records.
    message : str
        The verdict, in words.
    mean_cumulative : pandas.Series
        The failures per asset by each ``age``, with no model.

    Examples
    --------
    >>> import cofail as cf
    >>> import pandas as pd
    >>> ages = pd.Series([400, 650, 790, 870, 920, 960, 985, 1000])
    >>> records = pd.DataFrame({
    ...     "time": ages.diff().fillna(ages),
    ...     "cause": ["failure"] * 7 + [None],
    ...     "asset": "pump 1",
    ...     "asset_age": ages,
    ... })
    >>> trend = cf.trend_test(records)
    >>> print(trend.failures, f"{trend.mtbf:.0f} {trend.expected(1200):.1f}")
    7 143 13.9
    """

    shape: float
    low: float
    high: float
    p_value: float
    p_value_if_renewed: float
    has_trend: bool
    assets: int
    failures: int
    mtbf: float
    scale: float
    message: str
    mean_cumulative: pd.Series = field(repr=False)

    @property
    def interval(self) -> tuple[float, float]:
        """The confidence limits of the shape, as the pair (``low``, ``high``)."""
        return self.low, self.high

    def expected(self, age: ArrayLike) -> Array:
        """Give the failures expected of one asset by an age, under the fitted power law.

        Parameters
        ----------
        age : array_like
            The asset's age, in the unit of the records.

        Returns
        -------
        numpy.ndarray
            The expected number of failures from new to each age.
        """
        return (np.asarray(age, dtype=float) / self.scale) ** self.shape


@dataclass(frozen=True)
class _Histories:
    """Assets watched from ``start`` to ``end``, with ``events`` failures at each of ``ages``.

    ``owners`` is the asset of each age. They have one rate, unless each ``has_own_rate``.
    """

    start: Array
    end: Array
    ages: Array
    events: Array
    owners: Array
    has_own_rate: bool = False

    @cached_property
    def _failures(self) -> Array:
        return self._by_rate(np.bincount(self.owners, self.events, len(self.end)))

    def _by_rate(self, by_asset: Array) -> Array:
        return by_asset if self.has_own_rate else by_asset.sum(keepdims=True)

    def loglik(self, log_shape: float) -> float:
        """With the rates at their best."""
        shape, top = math.exp(log_shape), self.end if self.has_own_rate else self.end.max()
        top = np.broadcast_to(top, self.end.shape)
        exposure = self._by_rate((self.end / top) ** shape - (self.start / top) ** shape)
        logs, has_failed = self.events @ np.log(self.ages / top[self.owners]), self._failures > 0
        rates = self._failures[has_failed] @ (log_shape - np.log(exposure[has_failed]))
        return float(rates + shape * logs)

    def lateness(self) -> float:
        """The mean log age at failure, above that of a steady rate."""
        integral = self._by_rate(xlogy(self.end, self.end) - xlogy(self.start, self.start))
        steady = np.nansum(self._failures * (integral / self._by_rate(self.end - self.start) - 1))
        return float((self.events @ np.log(self.ages) - steady) / self.events.sum())

    def mean_cumulative(self) -> pd.Series:
        ages, position = np.unique(self.ages, return_inverse=True)
        begun, ended = (np.searchsorted(np.sort(x), ages) for x in (self.start, self.end))
        steps = np.bincount(position, self.events, len(ages)) / np.maximum(begun - ended, 1)
        index = pd.Index([self.start.min(), *ages, self.end.max()], name="age")
        return pd.Series(np.cumsum([0, *steps, 0]), index, name="failures per asset")


@quiet
def trend_test(records: pd.DataFrame, level: float = 0.95, *, seed: int = 0) -> Trend:
    """Test whether repaired assets fail more often, or less, as they age.

    A law of life for the times between failures is fair only if a repair makes the asset new. This
    checks that, by fitting a power-law process in the assets' age, whose shape is 1 if there is no
    trend. It needs three failures, and takes all causes and populations together. For one
    population, pass only its rows.

    An asset whose rows end with a failure is taken as watched until just before it, since a file
    that stops at each asset's last failure would otherwise show a rise. Assets that differ in rate
    and were watched for unlike spans can pass for a trend too. So the shape is also fitted with a
    rate for each asset, and that fit is reported if its interval leaves out the first.

    Parameters
    ----------
    records : pandas.DataFrame
        The table that `read_failures` gives for a repair history, which has the columns ``asset``
        and ``asset_age``. Read the file with ``columns={"asset": "HEADING"}`` and
        ``repeats="running_total"`` or ``"between_failures"``. Ages may be in any one unit.
    level : float, default 0.95
        The confidence level of the shape's limits, and so of the verdict.
    seed : int, default 0
        The seed of the simulated renewals, against which a trend is held if the lives are not
        exponential.

    Returns
    -------
    Trend
        The shape with its limits, the verdict, and the mean cumulative failures.

    Raises
    ------
    ValueError
        If the records are no repair history, or have an unknown column. Also if an asset's
        ``order`` repeats or skips a number, as after joining or filtering tables.

    Examples
    --------
    >>> import cofail as cf

    >>> import pandas as pd
    >>> ages = pd.Series([400, 650, 790, 870, 920, 960, 985, 1000])
    >>> records = pd.DataFrame({
    ...     "time": ages.diff().fillna(ages),
    ...     "cause": ["failure"] * 7 + [None],
    ...     "asset": "pump 1",
    ...     "asset_age": ages,
    ... })
    >>> trend = cf.trend_test(records)
    >>> print(f"{trend.shape:.2f} ({trend.low:.2f} to {trend.high:.2f})")
    3.76 (1.62 to 7.27)
    >>> trend.message
    'The assets fail more often as they age.'
    """
    if isinstance(records, pd.DataFrame):
        records = checked_lives(records)
    if not isinstance(records, pd.DataFrame) or not {"asset", "asset_age"} <= {*records}:
        raise ValueError(
            "a trend needs the histories of repaired assets; read the file with "
            'columns={"asset": "HEADING"} and repeats="running_total" or "between_failures"'
        )
    _check_whole(records)
    quantile, (whole, tested) = normal_quantile(level), _histories(records)
    shape, low, high, p_value = _power_law(tested, quantile)
    # Kinds of asset that are watched for unlike spans would bend the curve, or straighten it.
    apart = replace(tested, has_own_rate=True)
    if np.ptp(tested.start) or np.ptp(tested.end):
        within = _power_law(apart, quantile)
        if shape < within[1] or shape > within[2]:
            tested, (shape, low, high, p_value) = apart, within
    is_bent = bool(low > 1 or high < 1)
    if_renewed = _if_renewed(tested, records, np.random.default_rng(seed)) if is_bent else math.nan
    has_trend = is_bent and not if_renewed >= 1 - level
    message = "There is no sign of a trend with the assets' age."
    if math.isnan(shape):
        message = "There are too few failures to test for a trend."
    elif has_trend:
        message = f"The assets fail {'more' if shape > 1 else 'less'} often as they age."
    elif is_bent:
        message = "The rate changes with the assets' age, but no more than if repairs renewed."
    if tested.has_own_rate:
        message += " They differ in rate, so each is held against its own."
    failures = int(whole.events.sum())
    mtbf = float((whole.end - whole.start).sum() / failures) if failures else math.inf
    top = whole.end.max()
    exposure = np.sum((tested.end / top) ** shape - (tested.start / top) ** shape)
    scale = float(top * (exposure / tested.events.sum()) ** (1 / shape))
    totals = len(whole.end), failures, mtbf, scale, message, whole.mean_cumulative()
    return Trend(shape, low, high, p_value, if_renewed, has_trend, *totals)


def _check_whole(records: pd.DataFrame) -> None:
    if records.empty:
        raise ValueError("a trend needs the history of at least one asset, but there are no rows")
    for name in ("asset", "asset_age", "events"):
        if name in records and records[name].hasnans:
            raise ValueError(
                f"some rows have no {name}, and so are of no history; leave them out with "
                f"records.dropna(subset={name!r})"
            )
    if "order" in records:
        rows_in_order("asset", records.asset, "order", records.order)


def _histories(records: pd.DataFrame) -> tuple[_Histories, _Histories]:
    """All of them, and the same without the failures that end them."""
    codes, ages = pd.factorize(records.asset)[0], records.asset_age.to_numpy(float)
    events = np.where(records.failed, records.get("events", 1), 0).astype(float)
    by_asset = records.assign(asset_entry=records.get("asset_entry", 0.0)).groupby(codes)
    start, end = by_asset.asset_entry.min().to_numpy(), by_asset.asset_age.max().to_numpy()
    is_closed = np.bincount(codes, (events == 0) & (ages == end[codes])) > 0
    within = (events > 0) & (is_closed[codes] | (ages < end[codes]))
    whole, tested = (
        _Histories(start, end, ages[x], events[x], codes[x]) for x in (events > 0, within)
    )
    return whole, tested


def _power_law(histories: _Histories, quantile: float) -> tuple[float, float, float, float]:
    if histories.events.sum() < _FEWEST_FAILURES:
        return (math.nan,) * 4
    options = {"xatol": 1e-10}
    found = minimize_scalar(lambda z: -histories.loglik(z), bounds=_LOG_SHAPES, options=options)

    def fall(z: float) -> float:
        return -found.fun - histories.loglik(z)

    low, high = (_limit(lambda z: fall(z) - quantile**2 / 2, found.x, end) for end in _LOG_SHAPES)
    return math.exp(found.x), low, high, float(chdtrc(1, max(2 * fall(0.0), 0)))


def _limit(excess: Callable[[float], float], best: float, end: float) -> float:
    return math.exp(brentq(excess, best, end) if excess(end) > 0 else end * math.inf)


def _if_renewed(histories: _Histories, lives: pd.DataFrame, rng: np.random.Generator) -> float:
    """How often assets that each repair makes new would fail as late, or as early, as these."""
    law = outline(lives)
    if not (law.low > 1 or law.high < 1):  # Exponential lives are the steady rate itself.
        return math.nan
    # With a shape below 1 the mean is in the tail, and the median tells the number of lives.
    typical = min(law.mttf, law.scale * math.log(2) ** (1 / law.shape))
    slots = np.ceil(2 * histories.end / typical + 8)
    if slots.sum() > 4 * _SIMULATED_LIVES:
        return math.nan
    asset = np.repeat(np.arange(len(slots)), slots.astype(int))
    first = (np.cumsum(slots) - slots).astype(int)
    start, end, simulated = histories.start[asset], histories.end[asset], []
    for _ in range(int(np.clip(_SIMULATED_LIVES / len(asset), *_REPLICATES))):
        gaps = np.minimum(law.scale * rng.weibull(law.shape, len(asset)), 2 * end)
        totals = np.cumsum(gaps)
        ages = totals - (totals - gaps)[first][asset]
        if (seen := (ages > start) & (ages <= end)).any():
            drawn = replace(histories, ages=ages[seen], events=1.0 * seen[seen], owners=asset[seen])
            simulated.append(drawn.lateness())
    if (count := len(simulated)) < _REPLICATES[0]:
        return math.nan
    spread = np.std(simulated, ddof=1) * math.sqrt(1 + 1 / count)
    return float(2 * stdtr(count - 1, -abs(histories.lateness() - np.mean(simulated)) / spread))
