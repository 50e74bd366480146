"""What a system description becomes: a tree of named lifetimes."""

from __future__ import annotations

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
    """A system as a description gives it, from `read_system` or `build_system`.

    Every analysis takes it as it is, and uses its names. In Jupyter it shows as a diagram.

    Attributes
    ----------
    name : str
        Its name, or else its kind.
    lifetime : Lifetime
        The model itself. With tests, repairs or demands it has only an unavailability.
    parts : tuple of Block
        The blocks of a structure. Copies of one are listed once.
    k, n : int
        ``k`` of its ``n`` parts must work.
    note : str
        How those depend on each other.
    kind : str
        Its kind in the description, such as "series".
    written : dict
        Its entry there.
    values : tuple
        Its arguments, each as typed and as understood.
    inner : tuple of Block
        All the blocks that are written directly within it.
    sources : mapping
        The fits that it rests on.
    rebuild : callable or None
        Gives the system with other models in place of those fits.
    is_definition : bool
        Whether it stands under ``parts`` or ``groups``.
    definition : Block or None
        For a ``part``, the block there that defines it or its group.

    Examples
    --------
    >>> import cofail as cf
    >>> pump = {"name": "pump", "exponential": {"rate": "500 FIT"}}
    >>> station = cf.build_system({"name": "station", "parallel": [pump, pump]})
    >>> print(station.name, f"{station.lifetime.mean():.0f}")
    station 3000000
    """

    name: str
    lifetime: Lifetime | Any
    parts: tuple[Block, ...] = ()
    k: int = 1
    n: int = 1
    note: str = ""
    kind: str = field(default="", compare=False)
    values: tuple[Value, ...] = field(default=(), compare=False, repr=False)
    inner: tuple[Block, ...] = field(default=(), compare=False, repr=False)
    sources: Mapping[Any, Source] = field(default_factory=dict, compare=False, repr=False)
    rebuild: Callable[[Mapping[Any, Any]], Lifetime] | None = field(
        default=None, compare=False, repr=False
    )
    written: Any = field(default=None, compare=False, repr=False)
    is_definition: bool = field(default=False, compare=False, repr=False)
    definition: Block | None = field(default=None, compare=False, repr=False)

    def risks(self) -> Risks:
        """The system's competing causes: the blocks in series at its top level, or else itself.

        Returns
        -------
        Risks
            With a cause for each of those blocks, under its name.
        """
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

    def value(self, name: str) -> float | Any:
        """An argument of this block, as it was understood.

        Parameters
        ----------
        name : str
            The argument, such as "interval".

        Returns
        -------
        object
            Its value in the system's unit of time, or None if it was not given.
        """
        return next((value.understood for value in self.values if value.name == name), None)

    @property
    def _arguments(self) -> dict[str, Any]:
        return {value.name: value.understood for value in self.values}

    def walk(self, depth: int = 0) -> Iterator[tuple[int, Block]]:
        """Every block of the description, this one first.

        Parameters
        ----------
        depth : int, default 0
            The depth to give this block.

        Yields
        ------
        tuple of (int, Block)
            Each block after its depth.
        """
        yield depth, self
        for block in self.inner:
            yield from block.walk(depth + 1)

    def data_sets(self) -> list[DataSet]:
        """The data files that its fitted blocks rest on.

        Returns
        -------
        list
            For each file, its ``path``, ``records`` and ``reading``.
        """
        return list(
            {source.data.identity: source.data for source in self.sources.values()}.values()
        )

    def uncertainty(self, level: float = 0.95) -> Uncertainty:
        """The uncertainty of the system's figures, from the sampling error of its fitted blocks.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level of intervals.

        Returns
        -------
        Uncertainty
            Its ``interval`` gives the limits of any figure.

        Raises
        ------
        ValueError
            If this is not the top block of a description with a ``fitted`` block.
        """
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
