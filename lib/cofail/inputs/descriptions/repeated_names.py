"""Like blocks that are written under one name in several places: copies, or one part."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

from cofail.blocks.basic import Exponential, Weibull
from cofail.blocks.scipy_block import model_of
from cofail.blocks.sharing import contents
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import Edit
from cofail.inputs.descriptions.naming import given_name

# From the top down: each structure that holds a block, and the position taken in it.
_Place = tuple[tuple[Block, int], ...]
_STRUCTURES = ("series", "parallel", "k_out_of_n")
_MODELS = ("tested", "standby")


class Repeat(NamedTuple):
    """``is_across_trains`` if they back each other up from different trains.

    It is False for a name on the very units of a redundant group, which must be a type's name.
    """

    name: str
    blocks: list[Block]
    is_across_trains: bool

    @property
    def sharing(self) -> list[Edit]:
        return [Edit(block, value=self.name) for block in self.blocks]


def repeats(top: Block) -> list[Repeat]:
    """Whatever their letter case. The ``n`` copies of a ``unit`` are left out.

    So are those inside a model such as `standby`, unless they stand in different trains.
    """
    taken, listed = set(contents(top.lifetime).names), []
    for uses in _uses(top).values():
        written = [block for block, _ in uses if block.kind != "part"]
        defined = [model_of(block).name for block, _ in uses if block.kind == "part"]
        name, places = (defined or [uses[0][0].name])[0], [place for _, place in uses]
        if not written or len(uses) < 2 or (name in taken and not defined):
            continue
        is_across = _is_across_trains(places)
        if is_across or not any(outer.kind in _MODELS for own in places for outer, _ in own):
            taken.add(name)
            listed.append(Repeat(name, written, is_across))
    return listed


def unlike_namesakes(top: Block) -> list[str]:
    """The names of blocks that differ, and so cannot be one part."""
    uses = _uses(top)
    counts = Counter(name for name, _ in uses)
    return [own[0][0].name for (name, _), own in uses.items() if counts[name] > 1]


def likeness(block: Block) -> Any:
    """Equal for blocks of one kind and the same values, however they were written."""
    model = model_of(block)
    if block.kind == "part":
        return block.kind, model.name
    inner = tuple(map(likeness, block.inner))
    if block.kind in _STRUCTURES:
        return block.k, block.n, tuple(sorted(inner, key=repr))
    if isinstance(model, Weibull) and model.shape == 1:
        model = Exponential(rate=1 / model.scale)
    values = {value.name: value.understood for value in block.values}
    if is_dataclass(model) and block.kind != "fitted":
        # The model has the defaults filled in, and one form for `rate` and `mttf`.
        own = {field.name: getattr(model, field.name) for field in fields(model)}
        numbers = {k: v for k, v in own.items() if isinstance(v, int | float | None)}
        if all(isinstance(v, int | float | None) for v in values.values()) and numbers:
            values = numbers
    shown = (
        (k, f"{v:.9g}" if isinstance(v, float) else repr(v)) for k, v in sorted(values.items())
    )
    return type(model).__name__, tuple(shown), inner


def _uses(top: Block) -> dict[tuple[str, Any], list[tuple[Block, _Place]]]:
    found: dict[tuple[str, Any], list[tuple[Block, _Place]]] = defaultdict(list)
    defined = {id(block.lifetime): block for block in top.inner}
    for block, place in _reachable(top, (), defined):
        if block.kind == "part":
            if definition := defined.get(id(model_of(block).block)):
                found[model_of(block).name.casefold(), likeness(definition)].append((block, place))
        elif place and given_name(block):
            found[block.name.casefold(), likeness(block)].append((block, place))
    return found


def _reachable(
    block: Block, place: _Place, defined: dict[int, Block]
) -> Iterator[tuple[Block, _Place]]:
    """Each defined part is entered once, since what it holds is one thing already."""
    stack, entered = [(block, place)], set()
    while stack:
        block, place = stack.pop()
        yield block, place
        if block.kind == "part" and model_of(block).name not in entered:
            entered.add(model_of(block).name)
            block = defined.get(id(model_of(block).block), block)
        if block.kind == "tested":  # Its unit is the same thing as itself, so go on to the parts.
            place, block = (*place, (block, 0)), block.inner[0]
        parts = [link.parts[0] for link in block.parts] if block.kind == "network" else block.parts
        if block.kind in (*_STRUCTURES, "network", "standby") and len(parts) == block.n:
            stack += reversed([(part, (*place, (block, i))) for i, part in enumerate(parts)])


def _is_across_trains(places: list[_Place]) -> bool:
    is_across = False
    # In the order of the walk, every fork between two places lies between two neighbours.
    for one, other in itertools.pairwise(places):
        fork = next(i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a[1] != b[1])
        if (structure := one[fork][0]).k < structure.n:
            if structure.kind != "network" and len(one) == len(other) == fork + 1:
                return False
            is_across = True
    return is_across
