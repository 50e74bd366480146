"""The law of the sum of two independent lives, at many times at once and in both tails.

The line x + y = t is cut in the middle. Each half is integrated against the density of the life
that is short on it, in the logarithm of that life, so a density may be singular where it starts.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cofail.numerics.arrays import Array, blocks
from cofail.numerics.errors import ConvergenceError
from cofail.numerics.logspace import LOG_FLOOR, State, log1mexp
from cofail.numerics.panels import EPSILON, clenshaw_curtis, log_width

_NODES, _WEIGHTS, _TRAILING = clenshaw_curtis(32)
_AIMED_ERROR, _WORST_ERROR = 1e-11, 1e-8
_MOST_PANELS, _PANELS_AT_ONCE, _TIMES_AT_ONCE = 600, 1024, 256
_FIRST_CUTS = np.exp(-np.array([0.0, 1.5, 6.0, 18.0]))
_SPLIT = np.linspace(0.0, 1.0, 4)
_LOG_NEGLIGIBLE_SHARE = 36.0
_LOG_UNDERFLOW, _DEPTH_IN_UNDERFLOW = -700.0, 2
_SF, _CDF, _PDF = range(3)
# For each panel: which time it belongs to, and its ends.
_Grid = tuple[Array, Array, Array]


class Law(NamedTuple):
    """A lifetime: its state, its support, and the times of its features and kinks."""

    state: Callable[[Array], State]
    start: float
    end: float
    knots: Array


class _Terms(NamedTuple):
    """Pieces of the integrals, as logarithms. ``value`` and ``error`` are of sf, cdf and pdf."""

    owner: Array
    value: Array
    error: Array
    loghazard: Array
    has_step: Array

    def take(self, chosen: Array) -> "_Terms":
        return _Terms(*(field[chosen] for field in self))

    def totals(self, count: int) -> Array:
        totals = np.full((count, 3), -np.inf)
        np.logaddexp.at(totals, self.owner, self.value)
        return totals


def rounding_of_time(t: Array, start: float, end: float) -> Array:
    """The relative error that the last digits of ``t`` cause near the ends of a support."""
    return 8 * EPSILON * t / np.minimum(t - start, end - t)


def _rounding_of_log(logs: Array) -> Array:
    """A life may be tabulated as the logarithm of its log sf, and is then only this good."""
    size = np.abs(np.maximum(logs, LOG_FLOOR))
    return 1e-13 * size * np.log(np.e + size)


def state_of_sum(first: Law, second: Law, t: Array) -> State:
    """At times strictly inside the support of the sum."""
    return State.join([_sum(first, second, t[part]) for part in blocks(len(t), _TIMES_AT_ONCE)])


def _sum(first: Law, second: Law, t: Array) -> State:
    start, count = first.start + second.start, len(t)
    half = np.maximum((t - start) / 2, np.finfo(float).smallest_subnormal)
    blur = rounding_of_time(t, start, first.end + second.end)
    terms = _integrate((first, second), t, half, blur)
    totals, (one, other) = terms.totals(count), (x.state(x.start + half) for x in (first, second))
    # Both halves leave out the case that both lives are long, and count that both are short.
    both_long, both_short = one.logsf + other.logsf, one.logcdf + other.logcdf
    logsf = np.logaddexp(totals[:, _SF], both_long)
    logcdf = totals[:, _CDF] + log1mexp(np.fmin(both_short - totals[:, _CDF], -np.log(2)))

    # Far out, log pdf - log sf is all rounding, so the hazard is taken as a weighted mean.
    logs = np.maximum(terms.value[:, _SF], LOG_FLOOR)
    peak = np.where(both_long > -1e10, both_long, LOG_FLOOR)
    np.maximum.at(peak, terms.owner, logs)
    logs = logs - peak[terms.owner]
    weights, weighted = np.where(peak > -1e10, both_long - peak, -np.inf), np.full(count, -np.inf)
    np.logaddexp.at(weights, terms.owner, logs)
    np.logaddexp.at(weighted, terms.owner, logs + terms.loghazard)
    loghazard = np.where(logsf > -np.inf, weighted - weights, np.inf)
    loghazard[loghazard < LOG_FLOOR / 2] = -np.inf
    return State.from_both_tails(logsf, logcdf, loghazard)


def _integrate(laws: tuple[Law, Law], t: Array, half: Array, blur: Array) -> _Terms:
    count, sides = len(t), (laws, laws[::-1])
    heads, all_grids = zip(*(_first_panels(*side, t, half) for side in sides), strict=True)
    terms, grids = _join(list(heads)), _that_matter(sides, t, all_grids)
    side = np.repeat([-1, 0, 1], [2 * count, len(grids[0][0]), len(grids[1][0])])
    owner, low, high = map(np.concatenate, zip(*grids, strict=True))
    spans = np.column_stack([np.append(np.ones(2 * count), edge) for edge in (low, high)])
    for depth in itertools.count():
        new = np.arange(len(terms.owner), len(side))
        pieces = [terms]
        for index, pair in enumerate(sides):
            chosen = np.flatnonzero(side[new] == index)
            for part in blocks(len(chosen), _PANELS_AT_ONCE):
                panels = chosen[part]
                pieces.append(_panels(*pair, t, owner[panels], *spans[new[panels]].T))
        terms = _join(pieces)
        totals = terms.totals(count)
        noise = blur[:, None] + _rounding_of_log(totals)
        errors = np.nan_to_num(np.exp(terms.error - totals[terms.owner]))
        is_unsure = errors > (_AIMED_ERROR + noise)[terms.owner]
        # Where rounding swamps the logarithms, all that is left is to find the peak.
        is_highest = terms.value >= (totals - noise)[terms.owner]
        is_unsure |= (noise[terms.owner] > 1e-3) & is_highest & (terms.error > -np.inf)
        split = is_unsure.any(axis=1) & (log_width(*spans.T) > 64 * EPSILON)
        split &= (np.bincount(terms.owner) < _MOST_PANELS + 8 * len(laws[0].knots))[terms.owner]
        if depth >= _DEPTH_IN_UNDERFLOW:
            # Out there a life's own values may end in a step to 0, which no splitting resolves.
            split &= (totals[:, _CDF] > _LOG_UNDERFLOW)[terms.owner]
            split &= ~(terms.has_step & (totals[:, _SF] < _LOG_UNDERFLOW)[terms.owner])
        if not split.any():
            break
        low, high = spans[split].T
        cuts = low[:, None] * np.exp(log_width(low, high)[:, None] * _SPLIT)
        cuts[:, -1] = high
        order = np.argsort(np.repeat(side[split], len(_SPLIT) - 1), kind="stable")
        owner, added = (np.repeat(x[split], len(_SPLIT) - 1)[order] for x in (terms.owner, side))
        added_spans = np.column_stack([cuts[:, :-1].ravel(), cuts[:, 1:].ravel()])[order]
        side, spans = np.append(side[~split], added), np.vstack([spans[~split], added_spans])
        terms = terms.take(~split)
    summed = np.zeros((count, 3))
    np.add.at(summed, terms.owner, errors)
    # A result that underflows anyway cannot be wrong in a way that shows.
    is_seen = totals[:, _CDF] > _LOG_UNDERFLOW
    if (
        has_failed := ((summed > _WORST_ERROR + 100 * noise) & (totals > _LOG_UNDERFLOW)).any(
            axis=1
        )
        & is_seen
    ).any():
        raise ConvergenceError(
            f"the sum of two lives did not converge at t = {t[has_failed][0]:.6g}: a density is "
            "singular or too rough"
        )
    return terms


def _join(pieces: list[_Terms]) -> _Terms:
    return _Terms(*map(np.concatenate, zip(*pieces, strict=True)))


def _first_panels(short: Law, long: Law, t: Array, half: Array) -> tuple[_Terms, _Grid]:
    """The head, too short for the other life to change over it, and the panels beyond it."""
    head = np.maximum(4 * EPSILON * half, np.sqrt(EPSILON * short.start) * np.sqrt(half))
    head = np.clip(head, np.finfo(float).smallest_subnormal, half)
    mass = short.state(short.start + head).logcdf
    rest = long.state(np.maximum(t - short.start - head / 2, head))
    value = mass[:, None] + np.column_stack([rest.logsf, rest.logcdf, rest.logpdf])
    loghazard = np.where(rest.logsf > -np.inf, rest.loghazard, -np.inf)
    terms = _Terms(np.arange(len(t)), value, np.full_like(value, -np.inf), loghazard, t < 0)

    own = np.broadcast_to(short.knots - short.start, (len(t), len(short.knots)))
    mirrored = (t - short.start)[:, None] - long.knots
    cuts = np.column_stack([head, half[:, None] * _FIRST_CUTS, own, mirrored])
    cuts = np.sort(np.clip(cuts, head[:, None], half[:, None]), axis=1)
    owner, index = np.nonzero((np.diff(cuts) > 0) & (cuts[:, :-1] < short.end - short.start))
    return terms, (owner, cuts[owner, index], cuts[owner, index + 1])


def _bounds(short: Law, long: Law, t: Array, owner: Array, low: Array, high: Array) -> Array:
    """From each panel's ends: the least that the whole integrals are, and the most that it adds."""
    ends = np.zeros((2, 3, len(owner), 2))
    if len(owner):
        x, y = _ages(short, t[owner], np.column_stack([low, high]), low, high)
        ends = np.array([_logs(short, x), _logs(long, y)])
    (sf, cdf, _), rest = ends
    most, mean_density = _mass(sf, cdf)[1], _mass(*rest[:2, :, ::-1])[0] - np.log(high - low)
    # No knot lies inside a panel, so the density there is nowhere far above both ends and its mean.
    densest = np.fmax(rest[_PDF].max(axis=1), mean_density)
    return np.array(
        [
            [
                (sf + rest[_SF]).max(axis=1),
                (cdf + rest[_CDF]).max(axis=1),
                _mass(sf, cdf)[0] + rest[_PDF].min(axis=1),
            ],
            most + np.array([rest[_SF, :, 1], rest[_CDF, :, 0], densest]),
        ]
    ).swapaxes(1, 2)


def _mass(logsf: Array, logcdf: Array) -> tuple[Array, Array]:
    """The chance of lying between two times, and a bound on it in which nothing cancels."""
    is_early = logcdf[:, 1] < logsf[:, 0]
    tail, beyond = np.where(is_early, logcdf.T[::-1], logsf.T)
    return np.fmax(tail + log1mexp(beyond - tail), -np.inf), tail


def _that_matter(
    sides: tuple[tuple[Law, Law], ...], t: Array, grids: Sequence[_Grid]
) -> list[_Grid]:
    """Without the panels that are shown to add nothing, which with narrow lives are most."""
    bounds = [_bounds(*side, t, *grid) for side, grid in zip(sides, grids, strict=True)]
    least = np.full((len(t), 3), -np.inf)
    for (owner, _, _), (below, _) in zip(grids, bounds, strict=True):
        np.fmax.at(least, owner, below)
    least -= _LOG_NEGLIGIBLE_SHARE + 100 * _rounding_of_log(least)
    kept = (
        ~(most < least[grid[0]]).all(axis=1) for grid, (_, most) in zip(grids, bounds, strict=True)
    )
    return [(owner[k], low[k], high[k]) for (owner, low, high), k in zip(grids, kept, strict=True)]


def _logs(law: Law, times: Array) -> Array:
    state = law.state(times.ravel())
    return np.reshape([state.logsf, state.logcdf, state.logpdf], (3, *times.shape))


def _ages(short: Law, t: Array, ages: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Both lives. They stay just inside, so that a jump on an edge belongs to neither side."""
    left = t - short.start
    return (
        _inside(short.start + ages, short.start + low, short.start + high),
        _inside(left[:, None] - ages, left - high, left - low, margin=2 * EPSILON * t),
    )


def _panels(short: Law, long: Law, t: Array, owner: Array, low: Array, high: Array) -> _Terms:
    width = log_width(low, high)
    ages = low[:, None] * np.exp(width[:, None] * _NODES)
    x, y = _ages(short, t[owner], ages, low, high)
    density = short.state(x.ravel()).logpdf.reshape(x.shape) + np.log(ages)
    rest = long.state(y.ravel())
    heights = np.reshape([rest.logsf, rest.logcdf, rest.logpdf], (3, *x.shape)) + density
    heights[~(heights < np.inf)] = -np.inf
    peak = np.maximum(heights.max(axis=-1), LOG_FLOOR)
    scaled = np.exp(heights - peak[..., None])
    value = peak + np.log(scaled @ _WEIGHTS * width)
    error = peak + np.log(np.abs(scaled @ _TRAILING).sum(axis=-1) * width)
    error[peak - heights.min(axis=-1) < 4 * _rounding_of_log(peak)] = -np.inf

    rates = np.where(scaled[_SF] > 0, rest.loghazard.reshape(x.shape), -np.inf)
    top = np.clip(rates.max(axis=1), LOG_FLOOR, -LOG_FLOOR)
    mean = (scaled[_SF] * np.exp(rates - top[:, None])) @ _WEIGHTS / (scaled[_SF] @ _WEIGHTS)
    loghazard = np.where(value[_SF] > -1e3, value[_PDF] - value[_SF], top + np.log(mean))
    loghazard = np.where(value[_SF] > -np.inf, loghazard, -np.inf)
    return _Terms(owner, value.T, error.T, loghazard, np.isinf(heights[_SF]).any(axis=1))


def _inside(times: Array, low: Array, high: Array, margin: Array | None = None) -> Array:
    step = np.minimum(2 * EPSILON * low if margin is None else margin, (high - low) / 2)
    reach = np.minimum(2 * EPSILON * high if margin is None else margin, (high - low) / 2)
    least = np.finfo(float).smallest_subnormal
    return np.maximum(np.clip(times, (low + step)[:, None], (high - reach)[:, None]), least)
