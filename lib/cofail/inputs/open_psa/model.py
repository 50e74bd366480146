"""All that the files of an Open-PSA model define, and the tree under any of its gates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cofail.blocks.unavailable import OnDemand
from cofail.inputs.open_psa.gates import Gates
from cofail.inputs.open_psa.grammar import truth, unsupported
from cofail.inputs.open_psa.groups import read_group, replaced_group
from cofail.inputs.open_psa.names import Definition, Names
from cofail.inputs.open_psa.notes import (
    DEVIATES,
    FREQUENCIES,
    event_tree_names,
    listed,
    sequence_notes,
    worded,
)
from cofail.inputs.open_psa.questions import Reading
from cofail.inputs.open_psa.units import Units
from cofail.inputs.open_psa.values import NeedsSequence, Values
from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.quantities import duration
from cofail.inputs.text import InputError
from cofail.models.parts import Part, PartGroup
from cofail.solver.compiled import unavailability
from cofail.systems.fault_tree import FaultTree


class Model:
    """Every definition is built, so that a fault is reported whether a tree uses it or not.

    An event that only lacks a value is refused by the trees that use it.
    """

    def __init__(
        self,
        names: Names,
        files: Sequence[Path],
        replacements: Mapping[str, Any],
        time_unit: str | None,
        reading: Reading,
    ) -> None:
        self.names, self.named = names, listed([str(file) for file in files])
        valued = (x.element for x in names.definitions if x.kind != "gate")
        self._units = Units(valued, reading, time_unit)
        self.values = Values(names, self._units, reading)
        self.groups: dict[str, PartGroup] = {}
        self._files = tuple(files)
        self._built: dict[Definition, Any] = {}
        self._lacking: dict[Definition, InputError] = {}
        for parameter in names.of_kind("parameter"):
            with suppress(NeedsSequence):
                self.values.parameter(parameter)
        self._read_groups(replacements)
        for event in names.of_kind("basic-event"):
            if event.group is None:
                self._read_event(event)
        for house in names.of_kind("house-event"):
            self._read_house(house)
        self._inputs = Gates(names, self._built, self.values.remarks).inputs
        self._event_trees = event_tree_names(names.passed_over)
        self._sequence_notes = sequence_notes(names.passed_over)

    def event_after(self, place: Element, span: str) -> str:
        """The value of the first event that rests on an element, in words."""
        time = duration(span, "h") * self._units.hour
        for event in self.names.of_kind("basic-event"):
            elements = self.values.remarks.reached([(event.group or event).element])
            if event in self._built and place in elements:
                try:
                    value = unavailability(self._built[event], time)
                except ValueError:
                    return f"{event.name!r} has no valid value after {span}"
                return f"{event.name!r} is {value:.4g} after {span}"
        return ""

    def tops(self, container: str | None = None) -> list[Definition]:
        """The gates that no other uses, in the whole model or within one fault tree."""
        gates = self.names.of_kind("gate")
        if container is not None:
            gates = [x for x in gates if f"{x.scope}.".startswith(f"{container}.")]
        used = {x for gate in gates for x in self._inputs[gate]}
        return [gate for gate in gates if gate not in used]

    def tree(self, top: Definition) -> FaultTree:
        reached = self._reached(top)
        groups = dict.fromkeys(x.group for x in reached if x.group)
        remarks = self.values.remarks.on(x.element for x in (*groups, *reached))
        used = {x.name for x in groups}
        return FaultTree(
            self._built[top],
            {name: group for name, group in self.groups.items() if name in used},
            (*worded(remarks), *self._units.notes, *self._sequence_notes),
            self._files,
            self._event_trees,
            {
                x.name: x.element.label
                for x in reached
                if x.element.label and x.kind == "basic-event"
            },
            is_point_value=DEVIATES in remarks,
            is_frequency=FREQUENCIES in remarks,
        )

    def _reached(self, top: Definition) -> list[Definition]:
        reached, seen = [top], {top}
        for definition in reached:
            if definition in self._lacking:
                raise self._lacking[definition]
            for x in self._inputs.get(definition, ()):
                if isinstance(x, Element):
                    raise self.names.undefined(x)
                if x not in seen:
                    seen.add(x)
                    reached.append(x)
        return reached

    def _read_event(self, event: Definition) -> None:
        element = event.element
        if not element.children:
            self._lacking[event] = element.error(f"{event.name!r} is used, but has no probability")
            return
        try:
            block = self.values.block(element.only_child("probability"), event.scope)
        except NeedsSequence as error:
            self._lacking[event] = error
        else:
            self._built[event] = Part(event.name, block)

    def _read_house(self, house: Definition) -> None:
        if not house.element.children:
            self._built[house] = False
            note = f"The house event {house.name} has no value, so it is false."
            self.values.remarks.add(house.element, note)
        elif (value := house.element.only_child("<constant>")).tag in ("constant", "bool"):
            self._built[house] = truth(value)
        else:
            raise unsupported(value)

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
                group = replaced_group(name, names, replacements[name])
                self.values.remarks.add(
                    definition.element,
                    f"The group {name} is replaced: neither its probability nor its factors in the "
                    "file are used.",
                )
            elif not isinstance(stated.unit, OnDemand):
                self.values.remarks.add(
                    definition.element,
                    f"The factors of the group {name} split its probability at each time, as the "
                    "format defines, and not its rate.",
                )
            self.groups[name] = group
            self._built.update(zip(events, group.members, strict=True))
