"""A system as an analyst who ignored dependence would model it."""

from __future__ import annotations

from typing import Any, overload

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike, LifetimeLike, as_system
from cofail.blocks.unavailable import Unavailable
from cofail.numerics.errors import Question


@overload
def independent(system: LifetimeLike) -> Lifetime: ...
@overload
def independent(system: Unavailable) -> Unavailable: ...
def independent(system: BlockLike) -> Lifetime | Unavailable:
    """A system as an analyst who ignored dependence would model it.

    Each unit keeps its total rate, but no event fails two at once, and every survivor keeps the
    load that it had while its whole group ran. Shared parts stay shared, and spares still wait.
    Compare its figures with the system's own to see what dependence costs.

    Parameters
    ----------
    system : block
        Any lifetime, structure or other block, or what `read_system` or `read_open_psa` returns.

    Returns
    -------
    block
        The independent system. One with no dependence to take out is returned as it is.

    Raises
    ------
    ValueError
        If a block of your own class states no counterpart, since it may hold a dependence that
        nothing else shows. `Lifetime` tells how to state one.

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
    return counterparts(system)[0]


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
        The sentences.

    Examples
    --------
    >>> import cofail as cf
    >>> apart, changes = cf.counterparts(cf.MarshallOlkin(rate1=1, rate2=2, rate12=0.5))
    >>> [unit.rate for unit in apart.units]
    [1.5, 2.5]
    >>> changes
    ['Each unit keeps its total rate, but no shock fails two at once.']
    """
    known: dict[int, tuple[Any, Any]] = {}
    sentences: dict[str, None] = {}

    def apart(block: Any) -> Any:
        if id(block) not in known:
            if (stated := block._independent(apart)) is None:
                raise Question(
                    f"no independent counterpart is stated by {type(block).__name__}. If it is one "
                    'unit, give it the method `def _independent(self, apart): return self, ""`'
                )
            result, sentence = stated
            known[id(block)] = block, result  # Holding the block keeps its id from being reused.
            sentences.update(dict.fromkeys(filter(None, [sentence])))
        return known[id(block)][1]

    return apart(as_system(system)), list(sentences)
