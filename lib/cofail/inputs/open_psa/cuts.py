"""Where a formula of time jumps, bends and turns."""

import math
from collections.abc import Iterator

import numpy as np

from cofail.inputs.open_psa.arithmetic import COMPARISONS
from cofail.inputs.open_psa.terms import Term, apply, evaluate, in_order
from cofail.numerics.arrays import Array, Curve, blocks, quiet

_MOST_CUTS, _MOST_VALUES_AT_ONCE = 250_000, 1_000_000
_MOST_SAMPLES, _FEWEST_A_PIECE, _MOST_A_PIECE = 60_000, 1, 80
Gauge = tuple[Term, Curve]


def gauges(term: Term) -> list[Gauge]:
    """The terms within it whose steps say where it may not be smooth, innermost first."""
    found = [gauge for inner in in_order(term) for gauge in _gauges_of(inner)]
    return list(dict.fromkeys([*found, (term, np.sign)]))


@quiet
def find_cuts(gauges: list[Gauge], horizon: float) -> Array | None:
    """Sorted times between which the formula is smooth and does not turn; None if too many.

    From the inside out: once a gauge's turns are cuts, none of its steps can be missed.
    """
    cuts = np.empty(0)
    for gauge, step in gauges:
        for state in _states(gauge, step):
            found = _changes(state, _samples(cuts, horizon))
            if found is None or len(cuts := np.union1d(cuts, found)) > _MOST_CUTS:
                return None
    return cuts


def _samples(cuts: Array, horizon: float) -> Array:
    """Sorted times at both ends of each piece between cuts, across it, and crowded to its ends."""
    ends = np.append(cuts, horizon)[:, None]
    starts = np.nextafter(np.append(1e-30 * horizon, cuts), np.inf)[:, None]
    count = int(np.clip(_MOST_SAMPLES // len(ends), _FEWEST_A_PIECE, _MOST_A_PIECE))
    near = np.geomspace(0.05, 1e-12, count)
    shares = np.concatenate([np.linspace(0, 1, count + 1, endpoint=False), near, 1 - near])
    return np.unique(np.minimum(np.hstack([starts + (ends - starts) * shares, ends]), ends))


def values_of(ordered: list[Term], t: Array) -> Array:
    """The base, the small part and the slope of the last term."""
    rows = np.empty((3, len(t)))
    for part in blocks(len(t), min(_MOST_VALUES_AT_ONCE // len(ordered), 20_000)):
        rows[0, part], rows[1, part], rows[2, part] = evaluate(ordered, t[part])[ordered[-1]]
    return rows


def _whole_numbers(x: Array) -> Array:
    return np.floor(x) + np.ceil(x)


def _quarter_turns(x: Array) -> Array:
    return np.floor(x / (math.pi / 2))


def _gauges_of(term: Term) -> Iterator[Gauge]:
    """``term`` is smooth in its arguments for as long as no step of these terms changes."""
    operation, arguments = term.operation, term.arguments
    if operation in (*COMPARISONS, "min", "max"):
        yield apply("sub", *arguments), np.sign
    elif operation == "mod":
        yield apply("div", *arguments), _whole_numbers
    elif operation in ("floor", "ceil"):
        yield arguments[0], _whole_numbers
    elif operation in ("sin", "cos", "tan"):
        yield arguments[0], _quarter_turns
    elif operation == "div":
        yield arguments[1], np.sign
    elif operation not in ("add", "sub", "mul", "ite"):
        yield from ((x, np.sign) for x in arguments)


def _states(gauge: Term, step: Curve) -> Iterator[Curve]:
    """Whether it is rising, and then the step that it is on."""
    if gauge.fixed:
        return
    ordered = in_order(gauge)
    if not gauge.line:
        yield lambda t: values_of(ordered, t)[2] > 0
    # Where it is undefined counts as one more step.
    yield lambda t: np.nan_to_num(step(values_of(ordered, t)[:2].sum(axis=0)), nan=0.5)


def _changes(state: Curve, times: Array) -> Array | None:
    """The last double before each change between ``times``; None if there are too many."""
    states, found = state(times), [np.empty(0)]
    # Positive doubles are in the order of their bits, so 64 halvings reach any of them.
    low, high = times[:-1].view(np.int64), times[1:].view(np.int64)
    before, after = states[:-1], states[1:]
    while (differs := before != after).any():
        found.append(low[differs & (high - low == 1)].view(float))
        is_open = differs & (high - low > 1)
        if is_open.sum() + sum(map(len, found)) > _MOST_CUTS:
            return None
        low, high, before, after = (x[is_open] for x in (low, high, before, after))
        middle = low + (high - low) // 2
        between = state(middle.view(float))
        low, high = np.append(low, middle), np.append(middle, high)
        before, after = np.append(before, between), np.append(between, after)
    return np.concatenate(found)
