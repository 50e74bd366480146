"""A likelihood around its maximum: curvature, profiles, and the uncertainty of a curve."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq, minimize

from cofail.estimation.tilt import Tilt, Unseen
from cofail.numerics.arrays import Array, quiet
from cofail.numerics.errors import ConvergenceError

# A profile that has not fallen within this many powers of e is taken never to fall.
# A scale goes much further, since its logarithm is divided by a shape that may be small.
_REACH, _SCALE_REACH = 40.0, 600.0
_LEAST_STEP = 0.01
# A gain in log-likelihood that moves no limit by a thousandth of a standard error.
_SLIGHT = 1e-3
STILL_RISING = "a profile likelihood was still rising where its search stopped"


@dataclass(frozen=True, eq=False)
class Likelihood:
    """In working coordinates z, which range over all reals: log θ, or -log(-log p) for ``p``.

    ``best`` is the maximum, infinite where a parameter is on its boundary; ``inner`` is the same
    with a plausible finite value in such places. Parameters in different ``groups`` are
    independent. ``constrained`` may replace the general search with one that knows the model,
    and ``known_covariance`` the numerical one.

    Each of ``widths`` is the position of a shape, that of a scale which it multiplies in the
    likelihood, and the power of the shape that does so. ``at_best_rest`` is ``at`` with any
    parameter that has no coordinate, such as a number of shocks, at its best. ``direct_limit`` is
    a quicker `profile_limit`, which gives None where it does not establish one.

    ``failures`` is the number behind each parameter, from which limits allow for a small sample:
    see `Tilt`. It is nan for a parameter that counts none, and every shape needs one.
    """

    names: tuple[str, ...]
    at: Callable[[Array], float]
    build: Callable[[Array], Any]
    best: Array
    inner: Array | None = None
    groups: tuple[int, ...] | None = None
    constrained: Callable[[int, float], tuple[float, Array]] | None = None
    known_covariance: Array | None = None
    widths: tuple[tuple[int, int, int], ...] = ()
    at_best_rest: Callable[[Array], float] | None = None
    direct_limit: Callable[[int, int, float], float | None] | None = None
    failures: tuple[float, ...] = ()

    @classmethod
    def product(
        cls, parts: Mapping[Any, "Likelihood"], combine: Callable[[dict[Any, Any]], Any]
    ) -> "Likelihood":
        """Of parts that share no parameter. ``combine`` makes one model of theirs, by name."""
        listed = list(parts.values())
        groups = np.array([i for i, part in enumerate(listed) for _ in part.names])
        best = np.concatenate([part.best for part in listed])

        starts = np.cumsum([0, *(len(part.names) for part in listed)]).tolist()
        remembered = [
            (_Remembered(part.at), slice(a, b))
            for part, a, b in zip(listed, starts, starts[1:], strict=False)
        ]

        def at(z: Array) -> float:
            return sum(part(z[own]) for part, own in remembered)

        rests = [p.at_best_rest and _Remembered(p.at_best_rest) for p in listed]

        def at_best_rest(z: Array) -> float:
            paired = zip(rests, remembered, strict=True)
            return sum((rest or part)(z[own]) for rest, (part, own) in paired)

        def build(z: Array) -> Any:
            return combine({k: p.build(z[groups == i]) for i, (k, p) in enumerate(parts.items())})

        def constrained(index: int, z: float) -> tuple[float, Array]:
            part, own, point = listed[groups[index]], groups == groups[index], best.copy()
            value, point[own] = part.profile(index - int(np.argmax(own)), z)
            return at(best) - part.peak + value, point

        names = tuple(f"{key}.{name}" for key, part in parts.items() for name in part.names)
        covariance = block_diag(*(part.covariance for part in listed))
        inner = np.concatenate([part._start for part in listed])
        placed = list(zip(listed, starts, strict=False))
        finest = tuple(start + group for part, start in placed for group in part._groups.tolist())
        widths = tuple((i + a, j + a, power) for part, a in placed for i, j, power in part.widths)
        widest = None if all(part.is_whole for part in listed) else at_best_rest
        whole = cls(names, at, build, best, inner, finest, constrained, covariance, widths, widest)
        # Each part keeps its own tilts, whatever the parts are named.
        vars(whole)["tilts"] = {i + a: tilt for part, a in placed for i, tilt in part.tilts.items()}
        return whole

    def natural(self, index: int, z: Any) -> Any:
        return np.exp(-np.exp(-z)) if self.is_probability(index) else np.exp(z)

    def is_probability(self, index: int) -> bool:
        return self.names[index].rpartition(".")[2] == "p"

    @cached_property
    def peak(self) -> float:
        return self.at(self.best)

    @cached_property
    def _start(self) -> Array:
        return self.best if self.inner is None else self.inner

    @cached_property
    def _groups(self) -> Array:
        return np.array(self.groups or [0] * len(self.names))

    @cached_property
    def covariance(self) -> Array:
        """The inverse observed information; nan for parameters on a boundary, or if singular."""
        if self.known_covariance is not None:
            return self.known_covariance
        covariance = np.full((len(self.names),) * 2, np.nan)
        free = np.isfinite(self.best)
        covariance[np.ix_(free, free)] = 0.0
        for group in np.unique(self._groups[free]):
            members = np.flatnonzero(free & (self._groups == group))
            information = -_hessian(self.at, self.best, members)
            is_peak = np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0
            covariance[np.ix_(members, members)] = np.linalg.inv(information) if is_peak else np.nan
        return covariance

    @property
    def is_whole(self) -> bool:
        """Whether every parameter has a coordinate. The curvature takes any other as known."""
        return self.at_best_rest is None

    def standard_error(self, index: int) -> float:
        return np.sqrt(self.covariance[index, index]) if self.is_whole else np.nan

    @cached_property
    def _owners(self) -> list[str]:
        """The cause or the part that each parameter belongs to."""
        return [name.rpartition(".")[0] for name in self.names]

    @cached_property
    def tilts(self) -> dict[int, Tilt | Unseen]:
        """By position: one for each shape, and one for each rate or scale that goes with none."""
        tilts: dict[int, Tilt | Unseen] = {}
        powers = {shape: power for shape, _, power in self.widths}
        with_a_shape = {scale for _, scale, _ in self.widths}
        if powers and "power" in self.names:
            with_a_shape.add(self.names.index("power"))
        for i, variance in enumerate(np.diag(self.covariance).tolist()):
            best, failures = float(self.best[i]), self.failures[i] if self.failures else np.nan
            if failures == 0 and best == -np.inf:
                tilts[i] = Unseen(self._exposure(i))
            elif not (variance > 0 and np.isfinite(best)):
                continue
            elif i in powers:
                scales = sum(shape == i for shape, _, _ in self.widths) + ("power" in self.names)
                tilts[i] = Tilt.of_shape(best, variance, failures, scales, powers[i])
            elif failures > 0 and i not in with_a_shape and self._can_be_absent(i):
                tilts[i] = Tilt.of_added_rate(best, variance, failures)
            elif failures > 0 and i not in with_a_shape:
                power = -1 if self.names[i].endswith("scale") else 1
                tilts[i] = Tilt.of_rate(best, variance, failures, power)
        return tilts

    @quiet
    def _can_be_absent(self, index: int) -> bool:
        """Whether the log-likelihood levels off as that parameter goes to 0."""
        step = _REACH * np.eye(len(self.best))[index]
        return bool(abs(self.at(self.best - step) - self.at(self.best - 2 * step)) < _SLIGHT)

    def _exposure(self, index: int) -> float:
        """How fast the log-likelihood falls as a rate leaves 0."""
        moved = self.best.copy()
        moved[index] = self._start[index] - 5
        fall = self.peak - (self.at_best_rest or self.at)(moved)
        return max(float(fall / np.exp(moved[index])), 0.0)

    def allowance(self, z: Array, among: Iterable[int] | None = None) -> float:
        """What limits add to the log-likelihood for few failures, by all tilts or those listed."""
        chosen = self.tilts if among is None else among
        return sum(self.tilts[i].allowance(float(z[i])) for i in chosen)

    def profile(self, index: int, z: float) -> tuple[float, Array]:
        """The highest log-likelihood with one parameter held at ``z``, and where it is."""
        if self.constrained:
            return self.constrained(index, z)
        return self._searched_profile(self.at, index, z)

    def tilted_profile(self, index: int, z: float) -> tuple[float, Array]:
        """`profile`, with the `allowance` of that parameter's own law."""
        own = [i for i in self.tilts if self._owners[i] == self._owners[index]]

        def tilted(point: Array) -> float:
            return (self.at_best_rest or self.at)(point) + self.allowance(point, own)

        if not self.constrained:
            return self._searched_profile(tilted, index, z)
        value, point = self.constrained(index, z)
        value += self.allowance(point, own)
        # The tilts pull the other parameters away from where the plain profile has them.
        pulling = [i for i in own if i != index and self.allowance(point, [i]) > 0]
        most = sum(self.tilts[i].greatest_pull for i in pulling)
        if most < _SLIGHT or not np.isfinite(value):
            return value, point
        if not (axes := self._axes_across(index, np.isfinite(point))).size:
            return value, point

        def loss(shift: Array) -> float:
            gain = tilted(point + axes @ shift) - value
            return -gain if np.isfinite(gain) else 1e100

        options = {"gtol": 2e-3, "eps": 1e-5}
        found = minimize(loss, np.zeros(axes.shape[1]), method="BFGS", options=options)
        return value - found.fun, point + axes @ found.x

    def _axes_across(self, index: int, is_finite: Array) -> Array:
        """Independent steps of one standard error, as columns, which leave one parameter held."""
        members = np.flatnonzero(is_finite & (self._groups == self._groups[index]))
        order = [index, *members[members != index]]
        covariance = self.covariance[np.ix_(order, order)]
        is_known = np.diag(covariance) > 0
        covariance = np.where(np.outer(is_known, is_known), covariance, np.eye(len(order)))
        return np.eye(len(self.names))[:, order] @ np.linalg.cholesky(covariance)[:, 1:]

    def _searched_profile(
        self, loglik: Callable[[Array], float], index: int, z: float
    ) -> tuple[float, Array]:
        others = np.flatnonzero(self._groups == self._groups[index])
        start = np.where(self._groups == self._groups[index], self._start, self.best)
        start[index], others = z, others[others != index]
        # The best values of the others are nearly linear in z, which matters where they are sharp.
        slopes = self.covariance[others, index] / self.covariance[index, index]
        if np.isfinite(slopes).all():
            along = start.copy()
            along[others] += slopes * (z - self.best[index])
            start = along if loglik(along) > np.nan_to_num(loglik(start), nan=-np.inf) else start
        value, point = climb(loglik, start, others, tolerance=1e-4)
        if np.isnan(value):
            raise ConvergenceError(STILL_RISING)
        return value, point

    def profile_limit(self, index: int, direction: int, quantile: float) -> float:
        """Where `tilted_profile` has fallen by ``quantile``² / 2; infinite if it never does."""

        @cache
        def excess(z: float) -> float:
            fall = self.peak - self.tilted_profile(index, z)[0]
            return min(np.sqrt(2 * max(fall, 0.0)), 1e3) - quantile

        inside = self.best[index]
        if inside == direction * np.inf:
            return inside
        if self.direct_limit and (z := self.direct_limit(index, direction, quantile)) is not None:
            return z
        step = quantile * np.sqrt(self.covariance[index, index])
        step = min(step, 2.0) if step > 0 else 1.0
        if np.isinf(inside):
            inside, step = self._start[index] - direction * _REACH / 2, _REACH / 4
        origin = inside
        reach = _SCALE_REACH if any(index == scale for _, scale, _ in self.widths) else _REACH
        while abs(inside - origin) < reach and quantile < np.inf:
            try:
                is_rejected = excess(outside := inside + direction * step) > 0
            except ConvergenceError:
                # A long step can pass the limit, and land where the profile is hard to find.
                if (step := step / 4) < _LEAST_STEP:
                    raise
                continue
            if is_rejected:
                return float(brentq(excess, inside, outside, xtol=1e-6 * step))
            inside, step = outside, min(2 * step, max(abs(outside - origin), _REACH) / 4)
        return direction * np.inf

    def spread(self, curve: Callable[[Any], Array]) -> Array:
        """The standard error of a function of the model, by the delta method."""
        free = np.flatnonzero(np.isfinite(self.best))
        covariance = self.covariance[np.ix_(free, free)]
        if not (self.is_whole and np.isfinite(covariance).all()):
            return np.array(np.nan)
        steps = np.minimum(1e-3 * np.sqrt(np.diag(covariance)), 1e-4)
        slopes = np.array(
            [
                (curve(self.build(self.best + shift)) - curve(self.build(self.best - shift))) / step
                for shift, step in zip(
                    np.eye(len(self.best))[free] * steps[:, None], 2 * steps, strict=True
                )
            ]
        )
        return np.sqrt(np.einsum("i...,ij,j...->...", slopes, covariance, slopes))


class _Remembered:
    """The last few values of a part, since a search moves few parts at a time.

    `functools.lru_cache` would keep a fit from being copied.
    """

    def __init__(self, at: Callable[[Array], float]) -> None:
        self._at, self._values = at, dict[bytes, float]()

    def __call__(self, z: Array) -> float:
        key = (z := np.array(z, float)).tobytes()
        self._values[key] = value = self._values.pop(key) if key in self._values else self._at(z)
        if len(self._values) > 8:
            del self._values[next(iter(self._values))]
        return value


def weibull_widths(names: Sequence[str]) -> tuple[tuple[int, int, int], ...]:
    """`Likelihood.widths` for one Weibull law with a rate and perhaps a load."""
    scales = [i for i, name in enumerate(names) if name in ("rate", "load")]
    return tuple((names.index("shape"), i, 1) for i in scales if "shape" in names)


def climb(
    loglik: Callable[[Array], float], start: Array, free: Array, tolerance: float = 1e-7
) -> tuple[float, Array]:
    """The local maximum above ``start``, moving only the coordinates listed in ``free``.

    Each pass measures them in their own standard errors, which may differ a millionfold. The value
    is nan if it is still rising after the last pass.
    """

    def loss(shift: Array, origin: Array, axes: Array) -> float:
        value = loglik(origin + shift @ axes)
        return -value if np.isfinite(value) else 1e100

    point = start
    value = -loss(np.zeros(0), point, np.zeros((0, len(point))))
    for _ in range(20 * bool(len(free))):
        axes = np.eye(len(point))[free]
        axes *= np.minimum(100 * _steps(loglik, point, axes, 0.01), 1)[:, None]
        found = minimize(
            loss, np.zeros(len(free)), (point, axes), jac="3-point", options={"gtol": tolerance}
        )
        point, gain, value = point + found.x @ axes, -found.fun - value, -found.fun
        if gain < 1e-9 or (found.success and gain < 10):
            break
    else:
        if len(free) and gain > 1e-3:
            return np.nan, point
    return value, point


def is_peak(loglik: Callable[[Array], float], z: Array) -> bool:
    """Whether ``z`` is a proper local maximum, and not a point on a slope or an endless ridge."""
    information = -_hessian(loglik, z, np.arange(len(z)))
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < 1e-3:
        return False
    steps = np.minimum(1e-3 / np.sqrt(np.diag(information)), 1e-6)
    slope = np.array([loglik(z + step) - loglik(z - step) for step in np.diag(steps)]) / (2 * steps)
    return bool(slope @ np.linalg.solve(information, slope) < 1e-6)


def _hessian(function: Callable[[Array], float], z: Array, members: Array) -> Array:
    """By central differences, with steps of about a hundredth of a standard error."""
    centre, axes = function(z), np.eye(len(z))[members]

    def bend(shift: Array) -> float:
        return function(z + shift) - 2 * centre + function(z - shift)

    steps = _steps(function, z, axes, 3e-3)
    shifts = axes * steps[:, None]
    hessian = np.empty((len(members),) * 2)
    for i, j in zip(*np.triu_indices(len(members)), strict=True):
        change = bend(shifts[i] + shifts[j]) - bend(shifts[i] - shifts[j])
        hessian[i, j] = hessian[j, i] = change / (4 * steps[i] * steps[j])
    return hessian


def _steps(function: Callable[[Array], float], z: Array, axes: Array, most: float) -> Array:
    """A hundredth of the standard error along each axis, up to ``most``."""
    centre, steps = function(z), np.full(len(axes), most)
    for i, axis in enumerate(axes if np.isfinite(centre) else []):
        for probe in (1e-3, 1e-5, 1e-7, 1e-9):
            bend = abs(function(z + probe * axis) - 2 * centre + function(z - probe * axis))
            if bend < 1 + 1e-3 * abs(centre):  # A longer probe has left the quadratic part.
                steps[i] = min(0.01 * probe / np.sqrt(bend + 1e-30), most)
                break
    return steps
