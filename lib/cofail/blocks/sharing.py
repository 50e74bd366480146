"""What lets one named part stand in several places of a structure."""

import dataclasses
import reprlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from cofail.blocks.composite import Smooth
from cofail.blocks.lifetime import Lifetime
from cofail.blocks.unavailable import Unavailable


class Named(NamedTuple):
    """What a name stands for, and the model, if any, that hides it from the structure around."""

    owner: Any
    hidden_in: str | None = None


class Contents(NamedTuple):
    """What a block holds, at any depth."""

    names: dict[str, Named]
    shared: str | None = None  # a part that it holds twice, or whose group it does
    lifeless: str | None = None  # a block that has no lifetime, in words


_NOTHING = Contents({})


class Assembly(Smooth):
    """A block whose inner blocks are open to the system around it, and so can be shared with it."""

    @cached_property
    def _contents(self) -> Contents:
        return gather(self._parts())

    @property
    def _has_one_diagram(self) -> bool:
        """Whether the diagram for its probability also serves its importance and its cut sets."""
        return False

    @property
    def _is_linked(self) -> bool:
        """Whether the rules for independent lifetimes do not apply."""
        return bool(self._contents.shared or self._contents.lifeless)


def no_lifetime(name: str, lifeless: str) -> str:
    return (
        f"{name} has no lifetime, because {lifeless} has only an unavailability; "
        "use unavailability(system, t)"
    )


def contents(block: Any) -> Contents:
    if isinstance(block, Assembly):
        return block._contents
    kind = type(block).__name__
    hidden = {
        name: Named(named.owner, kind)
        for inner in held_by(block)
        for name, named in contents(inner).names.items()
    }
    if isinstance(block, Unavailable):
        return Contents(hidden, lifeless=repr(block))
    return Contents(hidden) if hidden else _NOTHING


def gather(blocks: Iterable[Any]) -> Contents:
    """The contents of blocks that stand side by side. Refuses what cannot be evaluated."""
    names: dict[str, Named] = {}
    shared = lifeless = previous = None
    inner = _NOTHING
    for block in blocks:
        if block is not previous:
            previous, inner = block, contents(block)
        shared, lifeless = shared or inner.shared, lifeless or inner.lifeless
        for name, named in inner.names.items():
            if name in names:
                check_same(name, names[name], named)
                shared = shared or name
            names[name] = named
    return Contents(names, shared, lifeless)


def check_same(name: str, first: Named, second: Named) -> None:
    if first.owner is not second.owner and first.owner != second.owner:
        raise ValueError(
            f"two different blocks have the name {name!r}: {_brief(first.owner)} and "
            f"{_brief(second.owner)}; rename one, or use the same part in both places"
        )
    if model := first.hidden_in or second.hidden_in:
        raise ValueError(
            f"the part {name!r} is inside a {model}, and so cannot be shared with anything outside "
            f"it; give the {model} a name with Part, or take {name!r} out of it"
        )


def require_independent(what: str, blocks: Iterable[Any]) -> None:
    """Refuse blocks that have a part, or a group of parts, in common."""
    seen: set[str] = set()
    for block in blocks:
        names = contents(block).names
        if common := [name for name in names if name in seen]:
            raise ValueError(
                f"{what} must be independent, but they share the part {common[0]!r} or its group"
            )
        seen.update(names)


def held_by(block: Any) -> Iterator[Any]:
    """The blocks among a model's fields, so that no model can hide a named part unnoticed."""
    fields = dataclasses.fields(block) if dataclasses.is_dataclass(block) else None
    if fields is None:
        values = list(getattr(block, "__dict__", {}).values())
    else:
        values = [getattr(block, field.name, None) for field in fields]
    while values:
        if type(value := values.pop()) is float:
            continue
        if isinstance(value, tuple | list):
            values.extend(value)
        elif isinstance(value, Lifetime | Unavailable) and value is not block:
            yield value


def _brief(owner: Any) -> str:
    shortened = reprlib.Repr()
    shortened.maxother = 160
    return shortened.repr(owner)
