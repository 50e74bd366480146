"""The bases of structures, which turn to a decision diagram where their own rules do not hold."""

import html
import textwrap
from collections.abc import Callable
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from cofail.blocks.composite import Composed
from cofail.blocks.element import Steps
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.sharing import Assembly, no_lifetime
from cofail.drawing.display import diagram_html
from cofail.numerics.arrays import Array
from cofail.solver.lifetime import SystemLifetime


class Structure(Assembly):
    """A block made of others. It is a lifetime if they all are, and otherwise refuses to be one."""

    def _logic_as_part(self, logic: Any, name: str) -> Steps:
        """It is one event, unless it holds named parts, which may stand elsewhere too."""
        return (yield self) if self._contents.names else logic.event(name, self)

    @cached_property
    def _solved(self) -> Lifetime:
        """The lifetime, with no assumption that the blocks are independent."""
        self._require_lifetime()
        return SystemLifetime(self)

    def _require_lifetime(self) -> None:
        if lifeless := self._contents.lifeless:
            raise TypeError(no_lifetime("this system", lifeless))

    def _evaluate(
        self, t: ArrayLike, inner: Callable[[Array], Array], before: float, at_infinity: float
    ) -> Any:
        self._require_lifetime()
        return super()._evaluate(t, inner, before, at_infinity)

    def _quantile(self, level: Array) -> Any:
        self._require_lifetime()
        return super()._quantile(level)

    def _repr_html_(self) -> str:
        if self._contents.lifeless:
            code = html.escape(textwrap.shorten(repr(self), 400, placeholder=" …"))
            return f"<p><code>{code}</code></p>{diagram_html(self)}"
        return super()._repr_html_()


def rebuilt(system: Any, replaced: Callable[[Any], Any]) -> Any:
    """The system with other blocks in it. Copies of a block stay copies.

    ``replaced`` gives the block to put in the place of one, or None to go on into a structure.
    """
    known: dict[int, tuple[Any, Any]] = {}

    def new(block: Any) -> Any:
        if id(block) not in known:
            result = replaced(block)
            if result is None:
                # A structure has no dependence of its own, so this only changes what it holds.
                result = block._independent(new)[0]
            known[id(block)] = block, result  # Holding the block keeps its id from being reused.
        return known[id(block)][1]

    return new(system)


class Solved(Structure, Composed):
    """A structure that has no rules of its own, and always takes a decision diagram."""

    @property
    def _is_linked(self) -> bool:
        return True

    def _compose(self) -> Lifetime:
        return self._solved

    def _sf(self, t: Array) -> Array:
        return self._solved._sf(t)
