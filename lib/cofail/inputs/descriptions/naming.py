"""The names that a description gives its blocks, for its tables and its diagram."""

from collections import Counter
from typing import Any

from cofail.blocks.sharing import contents
from cofail.inputs.text import keyword
from cofail.models.parts import Member, Part
from cofail.models.structure_bases import Structure
from cofail.models.structures import KOutOfN
from cofail.systems.network import Network
from cofail.systems.proof_tests.tested import Tested

_MOST_COPIES = 30


def has_own_name(block: Any) -> bool:
    return any(keyword(key) == "name" and value for key, value in block.written.items())


def given_name(block: Any) -> str:
    """Its own, or for a tested block that of its unit; empty if none was written."""
    if has_own_name(block):
        return block.name
    return given_name(block.inner[0]) if block.kind == "tested" else ""


def names_given(top: Any) -> dict[int, str]:
    """By the ``id`` of each model. A group's is that of the model behind its members."""
    names = {}
    # A network's parts are named for their nodes, which would hide the names of their blocks.
    parts = () if top.kind == "network" else top.parts
    for block in (*(block for _, block in top.walk()), *parts):
        if block.kind == "part":
            continue
        if isinstance(model := block.lifetime, tuple):
            names[id(model[0].group.model)] = block.name
        elif (
            block.kind in ("", "fitted")
            or block.note.startswith("members ")
            or (block.written and given_name(block))
        ):
            names[id(model)] = block.name
    return names


def with_names(top: Any) -> Any:
    taken = Counter(contents(top.lifetime).names.keys())
    definitions = {id(block.lifetime): block for _, block in top.walk() if block.kind != "part"}
    parts: dict[str, Part] = {}

    def defined(part: Part) -> Part:
        """One that holds other parts is listed by what is in it, which then needs its names."""
        block = definitions.get(id(part.block))
        if isinstance(part, Member) or not (block and contents(part.block).names):
            return part
        if part.name not in parts:
            parts[part.name] = Part(part.name, named(block))
        return parts[part.name]

    def named(block: Any) -> Any:
        system = block.lifetime
        if block.kind == "part":
            return defined(system)
        if block.kind == "network":
            links = zip(system.links, block.parts, strict=True)
            joined = [(*link[:2], named(part.parts[0])) for link, part in links]
            return Network(joined, system.source, system.sink)
        if block.kind == "tested" and isinstance(system, Structure):
            return Tested(named(block.inner[0]), **block._arguments)
        copies, holds_parts = block.n // max(len(block.parts), 1), contents(system).names
        is_vote = isinstance(system, KOutOfN) and block.parts
        if is_vote and (copies <= _MOST_COPIES or holds_parts):
            return KOutOfN(k=block.k, units=[named(part) for part in block.parts * copies])
        if holds_parts or block.kind == "fault tree":
            return system
        name = block.name
        while taken[name]:
            taken[block.name] += 1
            name = f"{block.name} ({taken[block.name]})"
        taken[name] += 1
        return Part(name, system)

    return named(top)
