"""The independent counterparts of parts, groups, networks and fault trees."""

from dataclasses import replace
from typing import Any

from cofail.models.part_groups import EventGroup, LoadGroup
from cofail.models.parts import Member, Part
from cofail.models.unavailable import Unavailable
from cofail.systems.fault_tree import FaultTree, Gate
from cofail.systems.independence import Inner, counterpart
from cofail.systems.network import Network


@counterpart.register
def _unavailable(block: Unavailable, inner: Inner) -> tuple[Any, str]:
    return block, ""


@counterpart.register
def _part(part: Part, inner: Inner) -> tuple[Any, str]:
    block = inner(part.block)
    return part if block is part.block else Part(part.name, block), ""


@counterpart.register
def _member(member: Member, inner: Inner) -> tuple[Any, str]:
    group = member.group
    if isinstance(group, LoadGroup):
        return Part(member.name, inner(group.model).units[member.position]), ""
    unit = group.whole_unit(member.position) if isinstance(group, EventGroup) else member.block
    return Part(member.name, inner(unit)), (
        "Each member of a common-cause group keeps its total rate or probability, but fails alone."
    )


@counterpart.register
def _network(network: Network, inner: Inner) -> tuple[Any, str]:
    links = [link._replace(block=inner(link.block)) for link in network.links]
    if all(new.block is old.block for new, old in zip(links, network.links, strict=True)):
        return network, ""
    return Network(links, network.source, network.sink), ""


@counterpart.register
def _fault_tree(tree: FaultTree, inner: Inner) -> tuple[Any, str]:
    if all(inner(part) is part for part in tree.events.values()):
        return tree, ""
    gates: dict[Gate, Gate] = {}
    for gate in tree.gates:
        inputs = (inner(x) if isinstance(x, Part) else gates.get(x, x) for x in gate.inputs)
        gates[gate] = replace(gate, inputs=tuple(inputs))
    return replace(tree, top=gates[tree.top], groups={}), ""
