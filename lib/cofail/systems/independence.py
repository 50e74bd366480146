"""A system as an analyst who ignored dependence would model it."""

import warnings
from functools import singledispatch
from typing import Any, NamedTuple

from cofail.blocks.element import Apart, Counterpart
from cofail.blocks.scipy_block import as_system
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


def independent(system: Any) -> Any:
    """Each unit keeps its total rate, and every load factor is 1. See `counterparts`.

    >>> from cofail import MarshallOlkin
    >>> pair = MarshallOlkin(rate1=1, rate2=2, rate12=0.5)
    >>> [unit.rate for unit in independent(pair).units]
    [1.5, 2.5]
    """
    found = independence(system)
    for gap in found.gaps:
        warnings.warn(gap, AssumptionWarning, stacklevel=2)
    return found.system


def counterparts(system: Any) -> tuple[Any, list[str]]:
    """The independent system, and a sentence on each kind of change. Unchanged, it is itself."""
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
