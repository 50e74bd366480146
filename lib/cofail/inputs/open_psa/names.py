"""What Open-PSA files define, and which definition a name refers to."""

from collections.abc import Iterable
from dataclasses import dataclass

from cofail.inputs.open_psa.grammar import (
    CONTAINERS,
    EVENT_KINDS,
    SEQUENCE_PARTS,
    tidy,
    unsupported,
)
from cofail.inputs.open_psa.xml_elements import Element
from cofail.inputs.text import InputError
from cofail.numerics import checks

_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")


@dataclass(slots=True, eq=False)
class Definition:
    kind: str
    name: str  # with its containers in front, if it is private
    scope: str
    element: Element
    group: "Definition | None" = None  # of a member


class Names:
    """A name is looked for in the container that uses it, then among the public names.

    ``passed_over`` are the event trees and what belongs to them.
    """

    def __init__(self, roots: Iterable[Element]) -> None:
        self.definitions: list[Definition] = []
        self.passed_over: list[Element] = []
        self._public: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        for root in roots:
            tidy(root)
            self._collect(root, "", "public")

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self.definitions if definition.kind == kind]

    def lookup(self, kind: str, name: str, scope: str = "") -> Definition | None:
        space = _space(kind)
        found = self._by_path.get((space, f"{scope}.{name}")) or self._public.get((space, name))
        return found or self._by_path.get((space, name))

    def find(self, reference: Element, scope: str) -> Definition | None:
        name, kind = reference.attribute("name"), reference.attributes.get("type", reference.tag)
        if kind != reference.tag and kind not in EVENT_KINDS:
            raise reference.error(f"type must be one of {', '.join(EVENT_KINDS)}, got {kind!r}")
        if (found := self.lookup(kind, name, scope)) and kind not in ("event", found.kind):
            raise reference.error(f"{name!r} is defined as a {found.kind}")
        return found

    def undefined(self, reference: Element) -> InputError:
        name, space = reference.attribute("name"), _space(reference.tag)
        known = [x.name for x in self.definitions if _space(x.kind) == space]
        hint = f" (the nearest is {checks.nearest(name, known)!r})" if known else ""
        return reference.error(f"{name!r} is not defined{hint}; give every file of the model")

    def _collect(self, container: Element, scope: str, inherited: str) -> None:
        for element in container.children:
            if (role := element.attributes.get("role", inherited)) not in ("public", "private"):
                raise element.error(f"role must be public or private, got {role!r}")
            kind = element.tag.removeprefix("define-")
            if element.tag == "model-data":
                self._collect(element, scope, role)
            elif element.tag in CONTAINERS:
                self._collect(element, _joined(scope, element.attribute("name")), role)
            elif element.tag in SEQUENCE_PARTS:
                self.passed_over.append(element)
            elif kind not in _KINDS or kind == element.tag:
                raise unsupported(element)
            else:
                group = self._define(kind, element, scope, role)
                if kind == "CCF-group":
                    for member in members_of(element):
                        self._define("basic-event", member, scope, role).group = group

    def _define(self, kind: str, element: Element, scope: str, role: str) -> Definition:
        name = element.attribute("name")
        path, space = _joined(scope, name), _space(kind)
        definition = Definition(kind, name if role == "public" else path, scope, element)
        for table, key in ((self._by_path, path), (self._public, definition.name)):
            if (first := table.setdefault((space, key), definition)) is not definition:
                raise element.error(
                    f"{name!r} is already defined, in {first.element.where}; remove one of the two"
                )
        self.definitions.append(definition)
        return definition


def members_of(group: Element) -> list[Element]:
    members = [x for child in group.children if child.tag == "members" for x in child.children]
    for member in members:
        if member.tag != "basic-event":
            raise member.error("cannot be a member of a group; only a <basic-event> can")
    return members


def _space(kind: str) -> str:
    return "event" if kind in EVENT_KINDS else kind


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
