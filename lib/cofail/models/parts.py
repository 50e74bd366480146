"""Named parts, alone or as the members of a group that fails dependently."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

from cofail.blocks.composite import Composed
from cofail.blocks.element import Apart, Counterpart, Steps
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.scipy_block import BlockLike, as_block
from cofail.blocks.sharing import Contents, Named, contents
from cofail.drawing.outline import Group, Inner, Node, renamed
from cofail.models.structure_bases import Structure
from cofail.numerics import checks
from cofail.numerics.arrays import Array


@dataclass(frozen=True, init=False, repr=False)
class Part(Structure, Composed):
    """A block with a name, which is one physical thing wherever it appears.

    A block with no name is a separate copy each time that it is used. Make it a part if several
    places in a system depend on the same thing, such as a power supply that two trains share. The
    results allow for that exactly. The name also labels the part in `importance`, in `cut_sets` and
    in diagrams.

    Parameters
    ----------
    name : str
        The name, which must not be empty. Two different blocks in one system cannot have the same
        name.
    block : block
        How the part fails: a lifetime, a continuous SciPy distribution, a structure, the result of
        `read_system`, or a block that has only an unavailability.

    Raises
    ------
    ValueError
        If the name is empty, or is that of a part inside ``block``.

    See Also
    --------
    common_cause_parts : Parts that are separate but can fail together.

    Examples
    --------
    Two trains are much more likely to fail within 1,000 hours if they share one bus than if each
    has its own.

    >>> import cofail as cf
    >>> bus, pump = cf.Exponential(rate=2e-5), cf.Exponential(rate=1e-4)
    >>> for supply in (cf.Part("bus", bus), bus):
    ...     train = cf.Series(supply, pump)
    ...     print(f"{cf.Parallel(train, train).cdf(1000):.4f}")
    0.0287
    0.0128
    """

    name: str
    block: Any

    def __init__(self, name: str, block: BlockLike) -> None:
        checks.store(self, name=checked_name(name), block=as_block(block, "block"))
        if self.name in contents(self.block).names:
            raise ValueError(
                f"two different blocks have the name {self.name!r}: one holds the other"
            )

    def _outline(self, inner: Inner) -> Node:
        return replace(renamed(inner(self.block), self.name), is_part=True)

    def _logic(self, logic: Any) -> Steps:
        return logic.once(self.name, self.block._logic_as_part(logic, self.name))

    def _independent(self, apart: Apart) -> Counterpart:
        block = apart(self.block)
        return self if block is self.block else Part(self.name, block), ""

    def __repr__(self) -> str:
        return f"Part({self.name!r}, {self.block!r})"

    @cached_property
    def _contents(self) -> Contents:
        inner = contents(self.block)
        # Whatever a model hides is the same thing wherever this part stands.
        names = {
            name: Named(self) if named.hidden_in else named for name, named in inner.names.items()
        }
        lifeless = inner.lifeless and f"the part {self.name!r}"
        return Contents(names | {self.name: Named(self)}, inner.shared, lifeless)

    def _compose(self) -> Lifetime:
        self._require_lifetime()
        return self.block

    def _sf(self, t: Array) -> Array:
        return self._equivalent._sf(t)


@dataclass(frozen=True)
class PartGroup(ABC):
    """Named parts whose failures depend on each other, as ``model`` says."""

    names: tuple[str, ...]
    model: Any

    # Whether its failures are independent events with names, each of which can be held or removed.
    has_own_events: ClassVar[bool] = False
    # Whether each member's term depends on those before it, so that they go as they come.
    is_chained: ClassVar[bool] = False

    @abstractmethod
    def marginal(self, position: int) -> Any:
        """A block that is down as often as one member is."""

    def terms(self, logic: Any) -> list[int]:
        """When each member is down. In a cut set it is one event, whatever ties it to others."""
        if logic.purpose != "cut sets":
            return self._tied_terms(logic)
        return [logic.event(x, self.marginal(i), self, (i,)) for i, x in enumerate(self.names)]

    def _tied_terms(self, logic: Any) -> list[int]:
        raise NotImplementedError

    def alone(self, position: int, apart: Apart) -> Counterpart:
        """A member that fails as often as ever, but by itself."""
        return apart(self.whole_unit(position)), (
            "Each member of a common-cause group keeps its total rate or probability, but fails "
            "alone."
        )

    def whole_unit(self, position: int) -> Any:
        return self.marginal(position)

    @property
    def members(self) -> tuple[Member, ...]:
        return tuple(Member(self, position) for position in range(len(self.names)))


@dataclass(frozen=True, init=False, repr=False)
class Member(Part):
    """A `Part` that belongs to a group whose members fail dependently.

    Members are not built by hand. They come from `common_cause_parts`, `Pair.parts` and
    `CommonCauseGroup.parts`. They can stand anywhere in a structure, and the results allow for
    their dependence exactly.

    Attributes
    ----------
    name : str
        The name of the member.
    block : Lifetime or Unavailable
        What the member would be if it were seen alone, with its failures from all causes.
    group : PartGroup
        The group. Its ``names`` are those of all the members, and its ``model`` says how they
        depend on each other.
    position : int
        The place of the member in ``group.names``, counted from 0.

    Examples
    --------
    >>> import cofail as cf
    >>> a, b = cf.MarshallOlkin(rate1=1e-4, rate2=1e-4, rate12=2e-5).parts("A", "B")
    >>> b.name, b.position, b.group.names
    ('B', 1, ('A', 'B'))
    >>> print(f"{b.block.hazard(100):.1e}")
    1.2e-04
    """

    group: PartGroup
    position: int

    def __init__(self, group: PartGroup, position: int) -> None:
        name, block = group.names[position], group.marginal(position)
        checks.store(self, name=name, block=block, group=group, position=position)

    def _outline(self, inner: Inner) -> Node:
        model = self.group.model
        words = getattr(model, "_dependence", "a common cause can fail several at once")
        return Node(self.name, is_part=True, group=Group(words, self.group.names, model))

    def _logic(self, logic: Any) -> Steps:
        return logic.once(self.name, self._steps(logic))

    def _steps(self, logic: Any) -> Steps:
        yield from ()
        return logic.member(self)

    def _independent(self, apart: Apart) -> Counterpart:
        unit, sentence = self.group.alone(self.position, apart)
        return Part(self.name, unit), sentence

    def __repr__(self) -> str:
        return f"<part {self.name!r} of the group {', '.join(self.group.names)}>"

    @cached_property
    def _contents(self) -> Contents:
        lifeless = contents(self.block).lifeless and f"the part {self.name!r}"
        return Contents(dict.fromkeys(self.group.names, Named(self.group)), lifeless=lifeless)


def checked_name(name: Any) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a part's name must be text, got {name!r}")
    if not name.strip():
        raise ValueError("a part's name must not be empty")
    return str(name)


def member_names(names: Iterable[Any], count: int | None = None) -> tuple[str, ...]:
    listed = tuple(map(checked_name, checks.sequence("names", names)))
    if count not in (None, len(listed)):
        raise ValueError(f"give a name for each of the {count} units, got {list(listed)}")
    if len(set(listed)) < len(listed):
        raise ValueError(f"each member of a group needs a name of its own, got {list(listed)}")
    return listed
