"""A fault tree of Open-PSA files as a `Block`, for a report."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from cofail.inputs.descriptions.block import Block, Value
from cofail.inputs.descriptions.plant_blocks import PlantBuilder
from cofail.inputs.open_psa.reading import read_open_psa, read_open_psa_trees
from cofail.inputs.text import InputError
from cofail.models.parts import Member
from cofail.numerics.checks import nearest
from cofail.systems.fault_tree import FaultTree


def fault_tree_block(
    files: Sequence[Path],
    top: str | None,
    shocked: Mapping[str, Any] | None,
    **units: Any,
) -> Block:
    """``shocked`` replaces groups by name, each with the arguments of an ``at_shock`` group.

    ``units`` are the reader's ``bare_unit``, ``convert_units`` and ``histograms``.
    """
    read = partial(read_open_psa, files, top=top, time_unit="hours", **units)
    tree, builder = read(), PlantBuilder("h")
    models, typed = {}, {}
    for name, given in (shocked or {}).items():
        if name not in tree.groups:
            near = f"; the nearest is {nearest(name, tree.groups)!r}" if tree.groups else ""
            raise InputError(f"the tree has no common-cause group {name!r}{near}")
        builder.values = []
        models[name] = builder.shocked_group(given, len(tree.groups[name].names))
        typed[name] = tuple(builder.values)
    return _block(read(groups=models) if models else tree, typed)


def fault_tree_blocks(files: Sequence[Path], **units: Any) -> dict[str, Block | InputError]:
    """Every tree of a model by its top gate, or why it cannot be evaluated."""
    trees = read_open_psa_trees(files, time_unit="hours", keep_errors=True, **units)
    return {k: v if isinstance(v, InputError) else _block(v, {}) for k, v in trees.items()}


def _block(tree: FaultTree, typed: Mapping[str, tuple[Value, ...]]) -> Block:
    groups = [
        Block(
            name,
            None,
            note=f"members {', '.join(group.names)}",
            kind="at_shock" if name in typed else "common_cause",
            values=typed.get(name) or _values(group.model, getattr(group, "unit", None)),
        )
        for name, group in tree.groups.items()
    ]
    events = [
        Block(name, part, kind="basic event", values=_values(part.block))
        for name, part in tree.events.items()
        if not isinstance(part, Member)
    ]
    return Block(tree.top.name, tree, kind="fault tree", inner=(*groups, *events))


def _values(*models: Any) -> tuple[Value, ...]:
    return tuple(Value("", "", repr(model)) for model in models if model is not None)
