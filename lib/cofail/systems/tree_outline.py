"""A fault tree as the gates and events of a diagram."""

from dataclasses import replace
from typing import Any

from cofail.blocks.unavailable import OnDemand
from cofail.drawing.outline import Inner, Node
from cofail.models.parts import Part


def tree_outline(tree: Any, inner: Inner) -> Node:
    groups = {group.names: name for name, group in tree.groups.items()}
    nodes: dict[Any, Node] = {}
    for name, part in tree.events.items():
        node, chance = inner(part), isinstance(part.block, OnDemand) and part.block.probability
        fixed = f"probability {chance:g}" if chance is not False and chance in (0, 1) else ""
        note = "; ".join(filter(None, [tree.labels.get(name, ""), fixed]))
        group = node.group and replace(node.group, name=groups.get(node.group.members, ""))
        nodes[name] = Node(name, note=note, is_part=True, group=group)
    for gate in tree.gates:
        houses = iter(gate.houses)
        parts = tuple(
            Node(next(houses, ""), note=str(x).lower(), kind="house")
            if isinstance(x, bool)
            else nodes[x.name if isinstance(x, Part) else x]
            for x in gate.inputs
        )
        name = "" if gate.is_nested else gate.name
        nodes[gate] = Node(
            name, parts, note=gate.label, kind="gate", rule=_rule(gate), is_part=bool(name)
        )
    return nodes[tree.top]


def _rule(gate: Any) -> str:
    if gate.kind not in ("atleast", "cardinality"):
        return gate.kind
    return f"{gate.least} to {gate.most}" if gate.negates else f"≥ {gate.least}"
