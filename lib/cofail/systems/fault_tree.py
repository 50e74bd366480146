"""A system given as gates over named parts, as analysts' files give it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from cofail.blocks.element import Apart, Counterpart, Steps, all_apart
from cofail.blocks.sharing import Contents, gather
from cofail.drawing.outline import Inner, Node
from cofail.models.parts import Member, Part, PartGroup
from cofail.models.structure_bases import Solved
from cofail.numerics.graphs import post_order
from cofail.solver.formula import DOWN, UP, Formula
from cofail.systems.tree_outline import tree_outline

Connective = Literal[
    "and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality"
]


@dataclass(frozen=True, eq=False)
class Gate:
    """A gate of a `FaultTree`. It is one event wherever it appears.

    Attributes
    ----------
    name : str
        As the file gave it. A private gate has the names of its containers in front.
    kind : str
        "and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast" or "cardinality". With
        more than two inputs, xor occurs when an odd number do, and iff when an even number do not.
    inputs : tuple
        Gates, parts, and True or False for house events.
    least : int or None
        For the last two kinds, how many inputs must occur.
    most : int or None
        For cardinality, how many may occur.
    label : str
        Its description in the file.
    houses : tuple of str
        The name of the house event behind each True or False, in order; "" for a constant.
    is_nested : bool
        Whether it is a formula inside another gate, whose name it then has.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "cooling.xml")
    >>> _ = file.write_text(
    ...     '<opsa-mef><define-fault-tree name="cooling">'
    ...     '<define-gate name="no-flow"><or><event name="a"/><event name="b"/></or></define-gate>'
    ...     '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    ...     '<define-basic-event name="b"><float value="0.2"/></define-basic-event>'
    ...     '</define-fault-tree></opsa-mef>'
    ... )
    >>> top = cf.read_open_psa(file).top
    >>> top.name, top.kind, [event.name for event in top.inputs]
    ('no-flow', 'or', ['a', 'b'])
    >>> folder.cleanup()
    """

    name: str
    kind: Connective
    inputs: tuple[Any, ...] = field(repr=False)
    least: int | None = None
    most: int | None = None
    label: str = ""
    houses: tuple[str, ...] = ()
    is_nested: bool = False

    @property
    def negates(self) -> bool:
        """Whether the failure of an input can end it."""
        if self.kind == "cardinality":
            return (self.most or 0) < len(self.inputs)
        return self.kind not in ("and", "or", "atleast")

    def _logic(self, logic: Any) -> Steps:
        return logic.once(self, self._steps(logic))

    def _steps(self, logic: Any) -> Steps:
        inputs = []
        for inner in self.inputs:
            inputs.append((DOWN if inner else UP) if isinstance(inner, bool) else (yield inner))
        if self.negates:
            logic.negating_gate = self.name
        return self._term(logic.formula, inputs)

    def _term(self, formula: Formula, inputs: list[int]) -> int:
        """Its term in ``formula``, from those of its inputs."""
        if self.kind == "imply":
            return formula.any_of(formula.negated(inputs[0]), inputs[1])
        if self.kind in ("xor", "iff"):
            odd = formula.add("xor", inputs)
            return formula.negated(odd) if self.kind == "iff" and len(inputs) % 2 == 0 else odd
        needed = {"and": len(inputs), "nand": len(inputs), "or": 1, "nor": 1, "not": 1}
        enough = formula.at_least(needed.get(self.kind, self.least or 0), inputs)
        if self.kind == "cardinality" and self.negates:
            too_many = formula.at_least((self.most or 0) + 1, inputs)
            return formula.all_of(enough, formula.negated(too_many))
        return formula.negated(enough) if self.negates else enough


@dataclass(frozen=True, eq=False, repr=False)
class FaultTree(Solved):
    """A system that is down while its top gate occurs, as `read_open_psa` returns it.

    It goes into `unavailability`, `importance` and `cut_sets` like any other system. It is a
    lifetime if all its events are, and no gate negates.

    Attributes
    ----------
    top : Gate
        The top gate.
    groups : mapping
        The common-cause groups, by name.
    notes : tuple of str
        The rules that bore on reading it, and what in its files was not evaluated.
    files : tuple of Path
        Every file that was read.
    event_trees : tuple of str
        The event trees in those files, whose sequences were not evaluated.
    labels : mapping
        The description of each basic event that has one.
    is_point_value : bool
        Whether it holds random deviates, each of which counts as its mean. Every result is then a
        point value, and the mean over the deviates can be many times higher.
    is_frequency : bool
        Whether one of its events is a rate, so that what rests on it is a frequency.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import cofail as cf
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name, "cooling.xml")
    >>> _ = file.write_text(
    ...     '<opsa-mef><define-fault-tree name="cooling">'
    ...     '<define-gate name="no-flow"><or><event name="a"/><event name="b"/></or></define-gate>'
    ...     '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
    ...     '<define-basic-event name="b"><float value="0.2"/></define-basic-event>'
    ...     '</define-fault-tree></opsa-mef>'
    ... )
    >>> cf.read_open_psa(file)
    <fault tree 'no-flow': 1 gates, 2 events>
    >>> folder.cleanup()
    """

    top: Gate
    groups: Mapping[str, PartGroup] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    event_trees: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    is_point_value: bool = False
    is_frequency: bool = False

    def __repr__(self) -> str:
        size = f"{len(self.gates)} gates, {len(self.events)} events"
        point = ", at point values" if self.is_point_value else ""
        return f"<fault tree {self.top.name!r}: {size}{point}>"

    @cached_property
    def gates(self) -> tuple[Gate, ...]:
        """The top gate and all below it, each after its inputs."""
        return tuple(
            post_order(self.top, lambda gate: [x for x in gate.inputs[::-1] if isinstance(x, Gate)])
        )

    @cached_property
    def events(self) -> dict[str, Part]:
        """The basic events by name. The ``block`` of each has its value."""
        return {x.name: x for gate in self.gates for x in gate.inputs if isinstance(x, Part)}

    def _outline(self, inner: Inner) -> Node:
        return tree_outline(self, inner)

    def _logic(self, logic: Any) -> Steps:
        return (yield self.top)

    @property
    def _has_one_diagram(self) -> bool:
        members = (part for part in self.events.values() if isinstance(part, Member))
        return all(member.group.has_own_events for member in members)

    def _independent(self, apart: Apart) -> Counterpart:
        if not all_apart(self.events.values(), apart):
            return self, ""
        gates: dict[Gate, Gate] = {}
        for gate in self.gates:
            inputs = (apart(x) if isinstance(x, Part) else gates.get(x, x) for x in gate.inputs)
            gates[gate] = replace(gate, inputs=tuple(inputs))
        return replace(self, top=gates[self.top], groups={}), ""

    @cached_property
    def _contents(self) -> Contents:
        held = gather(self.events.values())
        negating = (f"the {g.kind} gate {g.name!r}" for g in self.gates if g.negates)
        return held._replace(lifeless=held.lifeless or next(negating, None) or self._fixed_top())

    def _fixed_top(self) -> str | None:
        """In a tree that negates nothing, house events alone can keep the top up or down."""
        if not any(isinstance(x, bool) for gate in self.gates for x in gate.inputs):
            return None
        outcomes = set()
        for every_event in (False, True):
            occurs: dict[Gate, bool] = {}
            for gate in self.gates:
                inputs = [
                    every_event if isinstance(x, Part) else occurs.get(x, x) for x in gate.inputs
                ]
                needed = {"and": len(inputs), "or": 1}.get(gate.kind, gate.least or 0)
                occurs[gate] = sum(inputs) >= needed
            outcomes.add(occurs[self.top])
        return (
            f"the gate {self.top.name!r}, which house events fix," if len(outcomes) == 1 else None
        )
