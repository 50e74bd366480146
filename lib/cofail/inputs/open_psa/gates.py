"""The gates of an Open-PSA model."""

import re
from typing import Any, cast

from cofail.inputs.open_psa.grammar import CONNECTIVES, REFERENCES, truth, unsupported
from cofail.inputs.open_psa.names import Definition, Names
from cofail.inputs.open_psa.notes import Remarks
from cofail.inputs.open_psa.xml_elements import Element, descendants
from cofail.systems.fault_tree import Connective, Gate

_COUNTING = ("atleast", "cardinality", "xor", "iff")
_COUNT = re.compile(r"\+?[0-9]{1,9}")


class Gates:
    """Adds every gate to ``built``, which has the other events. One that has no value is left out.

    ``inputs`` has what each gate refers to: a definition, or the reference itself if there is none.
    """

    def __init__(self, names: Names, built: dict[Definition, Any], remarks: Remarks) -> None:
        self._names, self._built, self._remarks = names, built, remarks
        self._found: dict[Element, Definition | Element] = {}
        self.inputs: dict[Definition, list[Definition | Element]] = {}
        for gate in names.of_kind("gate"):
            self._read(gate)

    def _read(self, first: Definition) -> None:
        """With a stack of its own, since a chain of gates can outgrow Python's."""
        stack = [(first, False)]
        while stack:
            gate, is_opened = stack.pop()
            if is_opened:
                self._built[gate] = self._gate(gate.element.children[0], gate, is_nested=False)
            elif gate not in self.inputs:
                inputs = self.inputs[gate] = self._inputs(gate)
                stack.append((gate, True))
                stack += [(x, False) for x in inputs if type(x) is Definition and x.kind == "gate"]
            elif gate not in self._built:
                raise gate.element.error(f"{gate.name!r} is among its own inputs")

    def _inputs(self, gate: Definition) -> list[Definition | Element]:
        find, scope = self._names.find, gate.scope
        held = descendants(gate.element.only_child("formula"))
        found = {x: find(x, scope) or x for x in held if x.tag in REFERENCES}
        self._found.update(found)
        return list(found.values())

    def _gate(self, formula: Element, gate: Definition, is_nested: bool) -> Gate:
        kind, children = formula.tag, formula.children
        if kind in REFERENCES or kind == "constant":
            kind, children = "or", [formula]
        elif kind not in CONNECTIVES:
            raise unsupported(formula)
        elif kind == "not":
            formula.only_child("input")
        elif not children:
            raise formula.error("has no inputs")
        elif kind == "imply" and len(children) != 2:
            raise formula.error(f"must hold two inputs, but holds {len(children)}")
        inputs, houses = [], []
        for child in children:
            if (found := self._found.get(child)) is None:
                is_constant = child.tag == "constant"
                made = truth(child) if is_constant else self._gate(child, gate, is_nested=True)
            else:
                # What has no value stands in for itself. A tree that holds it is never handed out.
                made = self._built.get(found, found)  # type: ignore[arg-type]
            if type(made) is bool:
                houses.append(found.name if isinstance(found, Definition) else "")
            inputs.append(made)
        events = [id(x) for x in inputs if type(x) is not bool]
        if len(set(events)) < len(events) and kind != "imply":
            if kind in _COUNTING:
                raise formula.error("lists an input twice, which could count once or twice")
            note = f"The gate {gate.name} lists an input twice, which changes nothing."
            self._remarks.add(formula, note)
        least, most = _limits(formula) if kind in ("atleast", "cardinality") else (None, None)
        label = "" if is_nested else gate.element.label
        marks = label, tuple(houses), is_nested
        return Gate(gate.name, cast(Connective, kind), tuple(inputs), least, most, *marks)


def _limits(formula: Element) -> tuple[int, int | None]:
    count = len(formula.children)
    if formula.tag == "atleast":
        return _count(formula, "min", 1, count), None
    least = _count(formula, "min", 0, count)
    return least, min(_count(formula, "max", least), count)


def _count(formula: Element, name: str, low: int, high: int | None = None) -> int:
    text = formula.attribute(name)
    if not _COUNT.fullmatch(text) or int(text) < low or int(text) > (high or int(text)):
        allowed = f"from {low} to {high}" if high else f"from {low} up"
        raise formula.error(f"{name} must be a whole number {allowed}, got {text!r}")
    return int(text)
