"""Equal blocks that are written under one name in several places: copies, or one part."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cofail.blocks.scipy_block import model_of
from cofail.blocks.sharing import contents
from cofail.inputs.descriptions.block import Block
from cofail.inputs.descriptions.edits import Edit
from cofail.inputs.descriptions.likeness import likeness
from cofail.inputs.descriptions.naming import given_name, has_own_name
from cofail.models.parts import Member
from cofail.systems.proof_tests.tested import Tested

# From the top down: each block that holds another, and the position taken in it.
_Place = tuple[tuple[Block, int], ...]
_Use = tuple[Block, _Place]


class Repeat(NamedTuple):
    """A set of equals. ``name`` is the one that they would have as a part.

    ``groups`` has those that back each other up, for each redundant block that holds several. It
    leaves out a name on the very units of such a block, which must be the name of a type.
    """

    name: str
    blocks: list[Block]
    groups: list[list[Block]]

    @property
    def spans_groups(self) -> bool:
        """Whether some stand in a redundant group, and others outside that group."""
        return any(len(group) < len(self.blocks) for group in self.groups)

    @property
    def sharing(self) -> list[Edit]:
        return [Edit(block, value=self.name) for block in self.blocks]

    @property
    def sharing_by_group(self) -> list[Edit]:
        numbered = enumerate(self.groups, start=1)
        return [Edit(x, value=f"{self.name} of group {i}") for i, group in numbered for x in group]


def repeats(top: Block) -> list[Repeat]:
    """Whatever the letter case of their name."""
    taken, found = set(contents(top.lifetime).names), []
    reused = _reused(top)
    for uses in itertools.chain(*_namesakes(top)):
        written = [block for block, _ in uses if block.kind != "part"]
        defined = [model_of(block).name for block, _ in uses if block.kind == "part"]
        places = [place for _, place in uses]
        if not written or len(uses) < 2 or _are_spares(places):
            continue
        name = defined[0] if defined else _unused(written[0].name, taken)
        taken.add(name)
        found.append(Repeat(name, written, _across_trains(uses, reused)))
    return found


def unlike_namesakes(top: Block) -> list[str]:
    """The names of blocks that differ, and so cannot be one part."""
    return [sets[0][0][0].name for sets in _namesakes(top) if len(sets) > 1]


def _unused(name: str, taken: set[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(x for x in itertools.chain([name], numbered) if x not in taken)


def _namesakes(top: Block) -> Iterator[list[list[_Use]]]:
    """For each name that is used more than once, its uses in sets of equals."""
    uses = [use for use in _reachable(top) if _is_named_thing(*use)]
    by_name = defaultdict(list)
    for block, place in uses:
        by_name[block.name.casefold()].append((block, place))
    for namesakes in (own for own in by_name.values() if len(own) > 1):
        forms = [likeness(_meant(block)) for block, _ in namesakes]
        sets, written = defaultdict(list), set(forms)
        for (block, place), form in zip(namesakes, forms, strict=True):
            # A unit of a tested structure is the same as a tested block with that schedule.
            tested = likeness(_as_tested(_meant(block), place))
            sets[tested if tested in written else form].append((block, place))
        yield list(sets.values())


def _as_tested(block: Block, place: _Place) -> Block:
    for holder, _ in place:
        if holder.kind == "tested":
            return replace(block, lifetime=Tested(block.lifetime, **holder._arguments))
    return block


def _meant(block: Block) -> Block:
    """A part is what its definition says, but a member is not the whole of its group."""
    if block.definition is None or isinstance(block.lifetime, Member):
        return block
    return block.definition


def _holds_copies(block: Block) -> bool:
    """Whether its one ``unit`` stands for several."""
    if block.kind in ("k_out_of_n", "load_sharing"):
        return len(block.inner) < block.n
    return block.kind == "common_cause"


def _is_named_thing(block: Block, place: _Place) -> bool:
    if not place:
        return False
    holder = place[-1][0]
    if holder.kind == "tested" and not has_own_name(holder):
        return block.kind == "part"  # Any other name is the tested block's.
    if _holds_copies(holder):
        return False  # It is the name of a type.
    return block.kind == "part" or bool(given_name(block))


def _reachable(top: Block) -> Iterator[_Use]:
    """Every block in use. Each definition is entered once, where it is first used."""
    stack: list[_Use] = [(top, ())]
    entered = set()
    while stack:
        block, place = stack.pop()
        yield block, place
        while block.definition:  # A part can be defined as another part.
            block = block.definition
        if id(block) not in entered:
            entered.add(id(block))
            inner = [x for x in block.inner if not x.is_definition]
            stack += reversed([(x, (*place, (block, i))) for i, x in enumerate(inner)])


def _reused(top: Block) -> set[int]:
    """The ``id`` of each block whose contents are written once, but stand in several places."""
    blocks = [block for _, block in top.walk()]
    uses = Counter(id(block.definition) for block in blocks if block.definition)
    copied = {id(block) for block in blocks if _holds_copies(block)}
    return copied | {definition for definition, count in uses.items() if count > 1}


def _forks(places: list[_Place]) -> Iterator[tuple[Block, bool]]:
    """Each block in which the ways to two places part, and whether both are directly in it."""
    # In the order of the walk, every fork between two places lies between two neighbours.
    for one, other in itertools.pairwise(places):
        steps = enumerate(zip(one, other, strict=False))
        if (fork := next((i for i, (a, b) in steps if a[1] != b[1]), None)) is not None:
            yield one[fork][0], len(one) == len(other) == fork + 1


def _across_trains(uses: list[_Use], reused: set[int]) -> list[list[Block]]:
    """By the outermost redundant block that they stand in."""
    within = defaultdict(list)
    for block, place in uses:
        outermost = next((holder for holder, _ in place if holder.k < holder.n), None)
        within[id(outermost)].append((block, place))
    groups = []
    for own in within.values():
        forks = [x for x in _forks([place for _, place in own]) if x[0].k < x[0].n]
        is_apart = not all(direct and holder.kind != "network" for holder, direct in forks)
        # The walk shows only one of the places of what is reused. The others may be other trains.
        is_reused = any(id(holder) in reused for _, place in own for holder, _ in place)
        if is_apart or is_reused:
            groups.append([block for block, _ in own if block.kind != "part"])
    return groups


def _are_spares(places: list[_Place]) -> bool:
    """A unit and its own spares are never one thing."""
    return all(direct and block.kind == "standby" for block, direct in _forks(places))
