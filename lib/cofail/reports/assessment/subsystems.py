"""The blocks that stand in series at the top of a system."""

from typing import Any

from cofail.inputs.descriptions.block import Block, by_name
from cofail.models.parts import Part
from cofail.solver.compiled import compile_system
from cofail.systems.fault_tree import FaultTree, Gate

# Each gate has to be solved anew, which a large tree cannot afford.
_MOST_NODES, _MOST_INPUTS = 20_000, 50


def top_level_blocks(top: Block) -> list[tuple[str, Any]]:
    """By name; none if the top is not a series, or the "or" gate of a modest tree."""
    if isinstance(tree := top.lifetime, FaultTree):
        gate = tree.top
        while gate.kind in ("and", "or") and [type(x) for x in gate.inputs] == [Gate]:
            gate = gate.inputs[0]
        is_small = (
            compile_system(tree).diagrams.folded.size <= _MOST_NODES
            and len(gate.inputs) <= _MOST_INPUTS
        )
        inputs = {id(x): x for x in gate.inputs}.values() if gate.kind == "or" and is_small else ()
        return [
            (x.name, x) if isinstance(x, Part) else (_name(x, i), FaultTree(x, tree.groups))
            for i, x in enumerate(inputs, start=1)
            if not isinstance(x, bool)
        ]
    while len(top.parts) == 1 == top.n and not top.note:
        top = top.parts[0]
    is_series = top.k == top.n == len(top.parts) and not top.note
    return list(by_name(top.parts).items()) if is_series else []


def _name(gate: Gate, position: int) -> str:
    return f"input {position} of {gate.name} ({gate.kind})" if gate.is_nested else gate.name
