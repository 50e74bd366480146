"""What a system description becomes: a tree of named lifetimes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import Described
from cofail.blocks.sharing import contents
from cofail.drawing.display import diagram_html
from cofail.drawing.outline import Inner, Node, outline
from cofail.estimation.uncertainty import Uncertainty
from cofail.inputs.descriptions.fitted import DataSet, Source
from cofail.inputs.descriptions.naming import names_given, with_names
from cofail.models.competing_risks import CompetingRisks, Risks

# Past this many blocks, a system is so slow to build that it is searched in full only at need.
_MOST_SEARCHED = 100


class Value(NamedTuple):
    """``measure`` is "time", "rate" or empty."""

    name: str
    typed: Any
    understood: Any
    measure: str = ""


@dataclass(frozen=True)
class Block(Described):
    """A system as a description gives it. Every analysis takes it, and uses its names.

    ``lifetime`` is its model, in which ``k`` of ``n`` ``parts`` must work. Identical parts are
    listed once. ``note`` says how the parts depend on each other. ``kind`` and ``values`` are the
    description's own, and ``written`` is its entry there. ``sources`` are the fits that the block
    rests on.
    """

    name: str
    lifetime: Any
    parts: tuple["Block", ...] = ()
    k: int = 1
    n: int = 1
    note: str = ""
    kind: str = field(default="", compare=False)
    written: Any = field(default=None, compare=False, repr=False)
    values: tuple[Value, ...] = field(default=(), compare=False, repr=False)
    inner: tuple["Block", ...] = field(default=(), compare=False, repr=False)
    sources: Mapping[Any, Source] = field(default_factory=dict, compare=False, repr=False)
    rebuild: Callable[[Mapping[Any, Any]], Lifetime] | None = field(
        default=None, compare=False, repr=False
    )

    def risks(self) -> Risks:
        """The system's competing causes: the blocks in series at its top level, or else itself."""
        if isinstance(self.lifetime, Risks):
            return self.lifetime
        if self.kind == "fault tree":
            return CompetingRisks({self.name: self.lifetime})
        if len(self.parts) == 1 == self.n and not self.note:
            return self.parts[0].risks()
        is_series = self.k == self.n == len(self.parts) and not self.note
        # Blocks that have a part in common are no independent causes.
        names = [name for part in self.parts for name in contents(part.lifetime).names]
        is_apart = is_series and len(set(names)) == len(names)
        return CompetingRisks(by_name(self.parts if is_apart else (self,)))

    @property
    def lifeless(self) -> str | None:
        """In words, a block within that has an unavailability but no lifetime."""
        return contents(self.lifetime).lifeless

    def value(self, name: str) -> Any:
        """An argument as it was understood, or None if it was not given."""
        return next((value.understood for value in self.values if value.name == name), None)

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Block"]]:
        """Every block of the description, with its depth."""
        yield depth, self
        for block in self.inner:
            yield from block.walk(depth + 1)

    def data_sets(self) -> list[DataSet]:
        return list(
            {source.data.identity: source.data for source in self.sources.values()}.values()
        )

    def uncertainty(self, level: float = 0.95) -> Uncertainty:
        """Of a whole description's figures, from the sampling error of its fitted blocks."""
        if not self.sources or self.rebuild is None:
            raise ValueError("this needs the top block of a description with a `fitted` block")
        fits = {key: source.fit for key, source in self.sources.items()}
        has_grids = any(hasattr(fit, "for_group") for fit in fits.values())
        is_small = sum(1 for _ in self.walk()) <= _MOST_SEARCHED and not has_grids
        return Uncertainty(self.rebuild, fits, level, search=True if is_small else None)

    @cached_property
    def named(self) -> Any:
        """The model with each block as a `Part` of its own name, numbered if that is repeated."""
        return with_names(self)

    @cached_property
    def outline(self) -> Node:
        """What its diagram shows."""
        return outline(self.lifetime, names=names_given(self))

    def _outline(self, inner: Inner) -> Node:
        return self.outline

    def _repr_html_(self) -> str:
        return diagram_html(self)


def by_name(parts: tuple[Block, ...]) -> dict[str, Lifetime]:
    named: dict[str, Lifetime] = {}
    for position, part in enumerate(parts, start=1):
        name = part.name
        while name in named:
            name = f"{name} ({position})"
        named[name] = part.lifetime
    return named
