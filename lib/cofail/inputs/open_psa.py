"""Fault trees in the Open-PSA model exchange format."""

import os
import reprlib
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from cofail.inputs.open_psa_groups import read_group
from cofail.inputs.open_psa_names import EVENT_KINDS, Definition, Names, unsupported
from cofail.inputs.open_psa_units import HOURS, Units, bare_units
from cofail.inputs.open_psa_values import Values
from cofail.inputs.text import InputError
from cofail.inputs.xml_elements import Element, read_xml
from cofail.models.common_cause import CommonCauseGroup
from cofail.models.pairs import Pair
from cofail.models.parts import Part, PartGroup
from cofail.models.unavailable import OnDemand
from cofail.numerics import checks
from cofail.numerics.errors import AssumptionWarning
from cofail.systems.fault_tree import FaultTree, Gate

_REFERENCES = ("event", *EVENT_KINDS)
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
File = str | os.PathLike[str]


def read_open_psa(
    path: File | Iterable[File],
    top: str | None = None,
    groups: Mapping[str, Any] | None = None,
    *,
    time_unit: str | None = None,
    bare_unit: str | Mapping[str, str] | None = None,
) -> FaultTree:
    """The fault tree in one file or several. What is not supported is refused by element and line.

    ``top`` names the top gate, if more than one gate is used by no other. ``groups`` replaces
    common-cause groups by name, each with a model such as ``shocks.group(k)``. That model then
    gives all the failures of those members, their independent ones too.

    Declared units are converted to ``time_unit``, which is the unit of the result's times.
    ``bare_unit`` is that of the times and rates that declare none. Each is ``"hours"`` or
    ``"years"``. None means years if the model is in years throughout, its mission time too, and
    otherwise hours; where years could be meant, it gives an `AssumptionWarning`. ``bare_unit``
    can also be a mapping such as ``{"times": "years", "rates": "hours"}``.
    """
    files = [path] if isinstance(path, str | os.PathLike) else checks.sequence("path", path)
    if not files:
        raise InputError("path must name at least one file")
    if not isinstance(groups, Mapping | None):
        raise TypeError(f"groups must map the names of groups to models, got {groups!r}")
    checks.one_of("time_unit", time_unit, (None, *HOURS))
    bare = bare_units(bare_unit)
    names = Names(read_xml(Path(file)) for file in files)
    units = Units((x.element for x in names.definitions), bare, time_unit)
    model = _Model(names, groups or {}, units)
    gate = model.built[model.top(top, ", ".join(map(str, files)))]
    if units.has_years and units.has_clock and time_unit is None:
        warnings.warn(
            f"the times of this system are in {units.result}; say time_unit='hours' or 'years'",
            AssumptionWarning,
            stacklevel=2,
        )
    if guess := units.guess():
        warnings.warn(
            f"{guess.where}: a time or rate with no unit is taken to be in {guess.unit}; give it "
            "a unit, or say bare_unit='hours' or 'years'",
            AssumptionWarning,
            stacklevel=2,
        )
    return FaultTree(gate, model.groups, tuple(model.notes), guess)


class _Model:
    """Every definition is built, so that a fault is reported whether the top uses it or not."""

    def __init__(self, names: Names, replacements: Mapping[str, Any], units: Units) -> None:
        self.names, self.values = names, Values(names, units)
        self.built: dict[Definition, Any] = {}
        self.groups: dict[str, PartGroup] = {}
        self.notes: list[str] = []
        self._used: set[Definition] = set()
        for parameter in names.of_kind("parameter"):
            self.values.parameter(parameter)
        self._read_groups(replacements)
        for event in names.of_kind("basic-event"):
            if event.group is None:
                block = self.values.block(event.element.only_child("probability"), event.scope)
                self.built[event] = Part(event.name, block)
        for house in names.of_kind("house-event"):
            self.built[house] = _constant(house.element.only_child("<constant>"))
        for gate in names.of_kind("gate"):
            self._read_gate(gate)
        if deviates := self.values.deviates:
            self.notes.append(
                f"Each random deviate counts as its mean ({len(deviates)} in all), so the results "
                "carry none of their uncertainty."
            )

    def top(self, name: str | None, files: str) -> Definition:
        gates = self.names.of_kind("gate")
        if not gates:
            raise InputError(f"{files}: no gate is defined")
        if name is None:
            tops = [gate for gate in gates if gate not in self._used]
            if len(tops) > 1:
                listed = reprlib.repr([gate.name for gate in tops])
                raise InputError(f"{files}: there are {len(tops)} top gates, {listed}; give top")
            return tops[0]
        if (found := self.names.lookup("gate", name)) is None or found.kind != "gate":
            nearest = checks.nearest(str(name), (gate.name for gate in gates))
            raise InputError(
                f"{files}: top must be a gate, got {name!r}; the nearest is {nearest!r}"
            )
        return found

    def _read_groups(self, replacements: Mapping[str, Any]) -> None:
        members: dict[Definition, list[Definition]] = {
            x: [] for x in self.names.of_kind("CCF-group")
        }
        for event in self.names.definitions:
            if event.group:
                members[event.group].append(event)
        known = [group.name for group in members]
        if unknown := [name for name in replacements if name not in known]:
            raise InputError(
                f"no common-cause group is named {unknown[0]!r}; the model has {known}"
            )
        for definition, events in members.items():
            name, names = definition.name, tuple(event.name for event in events)
            stated = read_group(definition, names, self.values)
            group: PartGroup = stated
            if name in replacements:
                group = _replaced(name, names, replacements[name])
                self.notes.append(
                    f"The group {name} is replaced: neither its probability nor its factors in the "
                    "file are used."
                )
            elif not isinstance(stated.unit, OnDemand):
                self.notes.append(
                    f"The factors of the group {name} split its probability at each time, as the "
                    "format defines, and not its rate."
                )
            self.groups[name] = group
            self.built.update(zip(events, group.members, strict=True))

    def _read_gate(self, first: Definition) -> None:
        """With a stack of its own, since a chain of gates can outgrow Python's."""
        stack, opened = [(first, False)], set()
        while stack:
            gate, is_opened = stack.pop()
            if gate in self.built:
                continue
            formula = gate.element.only_child("formula")
            if is_opened:
                made = self._formula(formula, gate)
                is_own = formula.tag not in (*_REFERENCES, "constant")
                self.built[gate] = made if is_own else Gate(gate.name, "or", (made,))
            elif gate in opened:
                raise gate.element.error(f"{gate.name!r} is among its own inputs")
            else:
                opened.add(gate)
                inputs = [self.names.find(x, gate.scope) for x in _references(formula)]
                self._used.update(inputs)
                stack += [(gate, True), *((x, False) for x in inputs if x not in self.built)]

    def _formula(self, element: Element, gate: Definition) -> Any:
        kind = element.tag
        if kind in _REFERENCES:
            return self.built[self.names.find(element, gate.scope)]
        if kind == "constant":
            return _constant(element)
        if kind not in ("and", "or", "atleast", "not", "xor"):
            raise unsupported(element)
        children = [element.only_child("input")] if kind == "not" else element.children
        if not children:
            raise element.error("has no inputs")
        inputs = tuple(self._formula(child, gate) for child in children)
        events = [id(x) for x in inputs if not isinstance(x, bool)]
        if len(set(events)) < len(events):
            if kind in ("atleast", "xor"):
                raise element.error("lists an input twice, which could count once or twice")
            self.notes.append(f"The gate {gate.name} lists an input twice, which changes nothing.")
        if kind != "atleast":
            return Gate(gate.name, kind, inputs)
        if (least := element.attribute("min")) not in map(str, range(1, len(inputs) + 1)):
            raise element.error(
                f"min must be a whole number from 1 to {len(inputs)}, got {least!r}"
            )
        return Gate(gate.name, kind, inputs, int(least))


def _references(formula: Element) -> Iterator[Element]:
    if formula.tag in _REFERENCES:
        yield formula
    for child in formula.children:
        yield from _references(child)


def _constant(element: Element) -> bool:
    if element.tag != "constant":
        raise unsupported(element)
    if (text := element.attribute("value")) not in _TRUTH:
        raise element.error(f"must be true or false, got {text!r}")
    return _TRUTH[text]


def _replaced(name: str, members: tuple[str, ...], model: Any) -> PartGroup:
    if not isinstance(model, CommonCauseGroup | Pair):
        raise TypeError(f"groups[{name!r}] must be a model such as shocks.group(k), got {model!r}")
    if (units := 2 if isinstance(model, Pair) else model.units) != len(members):
        raise InputError(
            f"the group {name!r} has {len(members)} members, but its model has {units}"
        )
    return model.parts(*members)[0].group
