"""The life of a block, averaged over places that multiply its units' hazards by a gamma factor."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import poch

from cofail.blocks.composite import Smooth
from cofail.blocks.element import Single
from cofail.blocks.hazard_share import hazard_share
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.lifetime_core import LANDMARK_LEVELS
from cofail.models.environment.each_unit import with_units
from cofail.models.environment.gamma_lattice import GammaLattice
from cofail.numerics.arrays import Array, blocks
from cofail.numerics.limits import Tail
from cofail.numerics.logspace import LOG_FLOOR, State, logsumexp

# Past this cumulative hazard of the block, only the very mildest places have survivors.
_FAR_LEVEL = 1e15
_LOG_TOLERANCE, _LOG_UNDERFLOW = math.log(1e-12), -745.0
# In nodes. All the widenings together span a factor of 1e100 or more at a variance of 1.
_WIDENING, _MOST_WIDENINGS = 64, 16


@dataclass(frozen=True, eq=False)
class _OverPlaces(Single, Smooth):
    """The block's law averaged over the factor, on the nodes that matter at each time."""

    block: Lifetime
    lattice: GammaLattice

    @abstractmethod
    def _offset(self, t: Array) -> Array:
        """What the log factor of node 0 is at each time."""

    @abstractmethod
    def _at_nodes(self, nodes: Array, t: Array) -> State:
        """The block's state in the place of each node, with a row of nodes for each time."""

    def _usual(self, t: Array) -> State:
        """The block's state in an average place. Only its far tail has to be exact."""
        return self.block._state(t)

    def _state(self, t: Array) -> State:
        size = max(200_000 // len(self.lattice.window), 1)
        return State.join([self._state_of_some(t[part]) for part in blocks(len(t), size)])

    def _state_of_some(self, t: Array) -> State:
        usual = self._usual(t)
        if not (is_far := -usual.logsf > self._far_level).any():
            return self._averaged(t, -usual.logsf)
        state = self._averaged(
            np.minimum(t, self._far_time), np.fmin(-usual.logsf, self._far_level)
        )
        # From there on the survivors are a power of the block's own cumulative hazard.
        order, log_level = self.lattice.order, usual.log_cumulative_hazard
        logsf = state.logsf - order * (log_level - math.log(self._far_level))
        loghazard = math.log(order) + usual.loghazard - log_level
        loghazard = np.where(np.isfinite(loghazard), loghazard, state.loghazard)
        far = State.from_tail(logsf, is_far, loghazard)
        return State(*np.where(is_far, far, state))

    @property
    def _far_level(self) -> float:
        return _FAR_LEVEL * max(self.lattice.order, 1)

    @cached_property
    def _far_time(self) -> float:
        return float(self.block._quantile(np.array(self._far_level)))

    def _averaged(self, t: Array, level: Array) -> State:
        """``level`` is the block's cumulative hazard in an average place."""
        lattice, offset = self.lattice, self._offset(t)
        # The higher that level, the milder the places whose blocks still work.
        middle = -np.log1p(level / lattice.order)
        centres = np.round((middle - offset) / lattice.step).astype(int)
        first, last = lattice.window[[0, -1]]
        # That guess takes the level to grow in step with the factor. Where a survivor is relieved
        # it grows far more slowly, so the window is widened until neither end matters.
        for _ in range(_MOST_WIDENINGS):
            nodes = centres[:, None] + np.arange(first, last + 1)
            log_weights = lattice.log_weights(nodes * lattice.step + offset[:, None])
            places = self._at_nodes(nodes, t)
            logsf = logsumexp(log_weights + places.logsf, axis=1)
            slight = np.maximum(logsf, _LOG_UNDERFLOW) + _LOG_TOLERANCE
            needs_milder = (log_weights[:, 0] + places.logcdf[:, 0] > slight).any()
            needs_harsher = (log_weights[:, -1] + places.logsf[:, -1] > slight).any()
            if not (needs_milder or needs_harsher):
                break
            first -= _WIDENING * needs_milder
            last += _WIDENING * needs_harsher
        logcdf = logsumexp(log_weights + places.logcdf, axis=1)
        logpdf = logsumexp(log_weights + places.logpdf, axis=1)
        # Later the nodes leave out harsh places, whose blocks have all failed.
        is_early = level < 0.01 * min(lattice.order, 1)
        loghazard = logpdf - np.maximum(logsf, LOG_FLOOR)
        return State.from_tail(np.where(is_early, logcdf, logsf), ~is_early, loghazard)

    def _parts(self) -> Sequence[Lifetime]:
        return (self.block,)

    def _landmarks(self) -> Array:
        hints, order = self.block._hints, self.lattice.order
        # By this factor the block's cumulative hazard is higher when as few survive.
        levels = np.minimum(LANDMARK_LEVELS[-4:] / order, 40)
        return np.append(hints, hints[-1] * np.expm1(levels) / levels)

    def support(self) -> tuple[float, float]:
        return self.block.support()


@dataclass(frozen=True, eq=False)
class RebuiltForEachPlace(_OverPlaces):
    """Each node is one place, with a copy of the block that is built when it is first needed."""

    def _offset(self, t: Array) -> Array:
        return np.zeros_like(t)

    @cached_property
    def _places(self) -> dict[int, Lifetime]:
        return {}

    def _at_nodes(self, nodes: Array, t: Array) -> State:
        state = np.empty((3, *nodes.shape))
        for node in np.unique(nodes).tolist():
            if node not in self._places:
                harsher = partial(hazard_share, share=math.exp(node * self.lattice.step))
                self._places[node] = with_units(self.block, harsher)
            rows, columns = np.nonzero(nodes == node)
            state[:, rows, columns] = self._places[node]._state(t[rows])
        return State(*state)


@dataclass(frozen=True, eq=False)
class ScaledInTime(_OverPlaces):
    """If all the units have one Weibull ``shape``, a harsher place only runs the clock faster.

    The nodes are then fixed times on the block's own clock, which all the times share.
    """

    shape: float

    def _offset(self, t: Array) -> Array:
        return -self.shape * np.log(t)

    @cached_property
    def _known(self) -> dict[int, Array]:
        """By node: log sf, log cdf and the log hazard per unit of log time."""
        return {}

    def _at_nodes(self, nodes: Array, t: Array) -> State:
        # A row's nodes are consecutive, so its first tells them all, and there is little to sort.
        across = np.arange(nodes.shape[1])
        distinct = np.unique(np.unique(nodes[:, 0])[:, None] + across)
        position = np.searchsorted(distinct, nodes[:, :1]) + across
        if new := [node for node in distinct.tolist() if node not in self._known]:
            log_clock = np.clip(np.array(new) * self.lattice.step / self.shape, -700, 700)
            logsf, logcdf, loghazard = self.block._state(np.exp(log_clock))
            rows = np.column_stack([logsf, logcdf, loghazard + log_clock])
            self._known.update(zip(new, rows, strict=True))
        known = np.array([self._known[node] for node in distinct.tolist()])
        logsf, logcdf, per_log_time = (field[position] for field in known.T)
        return State(logsf, logcdf, per_log_time - np.log(t)[:, None])

    def _usual(self, t: Array) -> State:
        """From the nearest node. Far out, the cumulative hazard is in proportion to the factor."""
        steps = -self._offset(t) / self.lattice.step
        nodes = np.round(steps).astype(int)
        near = State(*(field[:, 0] for field in self._at_nodes(nodes[:, None], t)))
        further = (steps - nodes) * self.lattice.step
        return State.from_cumulative_hazard(
            near.log_cumulative_hazard + further, near.loghazard + further
        )

    def _moment_limit(self) -> float:
        return min(self.shape * self.lattice.order, self.block._moment_limit())

    def _raw_moment(self, order: int) -> float:
        if self._lacks_moment(order):
            return math.inf
        power, gamma_order = order / self.shape, self.lattice.order
        return self.block._raw_moment(order) * poch(gamma_order, -power) * gamma_order**power

    def _limit_at_infinity(self) -> Tail:
        return Tail.exactly(0.0)

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        factors = rng.gamma(self.lattice.order, 1 / self.lattice.order, count)
        return self.block._sample(count, rng) * factors ** (-1 / self.shape)
