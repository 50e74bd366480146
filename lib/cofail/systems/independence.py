"""A system as an analyst who ignored dependence would model it."""

from __future__ import annotations

import warnings
from functools import singledispatch
from typing import Any, NamedTuple, overload

from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike, LifetimeLike, as_system
from cofail.blocks.unavailable import Unavailable
from cofail.numerics.errors import AssumptionWarning

Inner = Apart
NOT_KNOWN = "states no independent counterpart, so any dependence within it is still there."


class Independence(NamedTuple):
    """``unstated`` names the kinds of block that were left as they are, for want of a rule."""

    system: Any
    changes: list[str]
    unstated: list[str]

    @property
    def gaps(self) -> list[str]:
        return [f"The block {kind} {NOT_KNOWN}" for kind in self.unstated]


@overload
def independent(system: LifetimeLike) -> Lifetime: ...
@overload
def independent(system: Unavailable) -> Unavailable: ...
def independent(system: BlockLike) -> Lifetime | Unavailable:
    """A system as an analyst who ignored dependence would model it.

    Each unit keeps its total rate, but no event fails two at once, and no survivor takes over a
    load. Shared parts stay shared, and spares still wait. Compare its figures with the system's own
    to see what dependence costs.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.

    Returns
    -------
    block
        The independent system. One with no dependence to take out is returned as it is.

    Warns
    -----
    AssumptionWarning
        If a block of your own class states no counterpart, and so was left as it is. `Lifetime`
        shows how to state one.

    See Also
    --------
    counterparts : The same, with a sentence on each change.

    Examples
    --------
    >>> import cofail as cf
    >>> valve = cf.Tested(cf.Exponential(rate=5e-6), interval=8760)
    >>> pair = cf.Parallel(*cf.common_cause_parts(["A", "B"], unit=valve, beta=0.1))
    >>> apart = cf.independent(pair)
    >>> true, assumed = (cf.average_unavailability(x, 87600) for x in (pair, apart))
    >>> print(f"{true / assumed:.1f}")
    4.3
    """
    found = independence(system)
    for gap in found.gaps:
        warnings.warn(
            f"{gap} help(cf.Lifetime) shows how to state one.", AssumptionWarning, stacklevel=2
        )
    return found.system


@overload
def counterparts(system: LifetimeLike) -> tuple[Lifetime, list[str]]: ...
@overload
def counterparts(system: Unavailable) -> tuple[Unavailable, list[str]]: ...
def counterparts(system: BlockLike) -> tuple[Lifetime | Unavailable, list[str]]:
    """What `independent` makes of a system, with a sentence on each kind of change.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.

    Returns
    -------
    independent : block
        The independent system. One with no dependence to take out is returned as it is.
    changes : list of str
        The sentences. They also name any block of your own class that was left as it is.

    Examples
    --------
    >>> import cofail as cf
    >>> apart, changes = cf.counterparts(cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5))
    >>> [unit.rate for unit in apart.units]
    [1.5, 2.5]
    >>> changes
    ['Each unit keeps its total rate, but no shock fails two at once.']
    """
    found = independence(system)
    return found.system, found.changes + found.gaps


def independence(system: Any) -> Independence:
    known: dict[int, tuple[Any, Any]] = {}
    sentences: dict[str, None] = {}
    unstated: dict[str, None] = {}

    def apart(block: Any) -> Any:
        if id(block) not in known:
            if (stated := counterpart(block, apart)) is None:
                unstated[type(block).__name__] = None
            result, sentence = stated or (block, "")
            known[id(block)] = block, result  # Holding the block keeps its id from being reused.
            sentences.update(dict.fromkeys(filter(None, [sentence])))
        return known[id(block)][1]

    return Independence(apart(as_system(system)), list(sentences), list(unstated))


@singledispatch
def counterpart(block: Any, inner: Apart) -> Counterpart | None:
    """What the block states. A kind that cannot be given a method can be registered here."""
    return block._independent(inner)
