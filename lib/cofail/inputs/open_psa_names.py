"""What Open-PSA files define, and which definition a name refers to."""

from collections.abc import Iterable
from dataclasses import dataclass

from cofail.inputs.xml_elements import Element
from cofail.numerics import checks

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KINDS = ("gate", "basic-event", "house-event", "parameter", "CCF-group")
EVENT_KINDS = _KINDS[:3]
_DESCRIPTIONS = ("label", "attributes")
_NAMED = {"name", "role"}
_ATTRIBUTES = {
    **dict.fromkeys((*_CONTAINERS, *(f"define-{kind}" for kind in _KINDS)), _NAMED),
    **{tag: {"name"} for tag in ("opsa-mef", *EVENT_KINDS)},
    **{tag: {"value"} for tag in ("float", "int", "constant")},
    "define-parameter": {*_NAMED, "unit"},
    "define-CCF-group": {*_NAMED, "model"},
    "parameter": {"name", "unit"},
    "system-mission-time": {"unit"},
    "event": {"name", "type"},
    "atleast": {"min"},
    "factor": {"level"},
}
_CHILDLESS = {*EVENT_KINDS, "event", "parameter", "float", "int", "constant", "system-mission-time"}


@dataclass(slots=True, eq=False)
class Definition:
    kind: str
    name: str  # with its containers in front, if it is private
    scope: str
    element: Element
    group: "Definition | None" = None  # of a member


class Names:
    """A name is looked for in the container that uses it, then among the public names."""

    def __init__(self, roots: Iterable[Element]) -> None:
        self.definitions: list[Definition] = []
        self._public: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}
        for root in roots:
            if root.tag != "opsa-mef":
                raise root.error("is not <opsa-mef>, so this is not an Open-PSA file")
            _tidy(root)
            self._collect(root, "", "public")

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self.definitions if definition.kind == kind]

    def lookup(self, kind: str, name: str, scope: str = "") -> Definition | None:
        space = _space(kind)
        found = self._by_path.get((space, f"{scope}.{name}")) or self._public.get((space, name))
        return found or self._by_path.get((space, name))

    def find(self, reference: Element, scope: str) -> Definition:
        name, kind = reference.attribute("name"), reference.attributes.get("type", reference.tag)
        if (found := self.lookup(kind, name, scope)) is None:
            known = [x.name for x in self.definitions if _space(x.kind) == _space(kind)]
            hint = f" (the nearest is {checks.nearest(name, known)!r})" if known else ""
            raise reference.error(f"{name!r} is not defined{hint}; give every file of the model")
        if kind not in ("event", found.kind):
            raise reference.error(f"{name!r} is defined as a {found.kind}")
        return found

    def _collect(self, container: Element, scope: str, inherited: str) -> None:
        for element in container.children:
            if (role := element.attributes.get("role", inherited)) not in ("public", "private"):
                raise element.error(f"role must be public or private, got {role!r}")
            kind = element.tag.removeprefix("define-")
            if element.tag == "model-data":
                self._collect(element, scope, role)
            elif element.tag in _CONTAINERS:
                self._collect(element, _joined(scope, element.attribute("name")), role)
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
                where = f"{first.element.path.name}, line {first.element.line}"
                raise element.error(f"{name!r} is already defined, in {where}")
        self.definitions.append(definition)
        return definition


def members_of(group: Element) -> list[Element]:
    members = [x for child in group.children if child.tag == "members" for x in child.children]
    for member in members:
        if member.tag != "basic-event":
            raise member.error("cannot be a member of a group; only a <basic-event> can")
    return members


def unsupported(element: Element) -> Exception:
    return element.error("is not supported here, and nothing in a model is skipped")


def _space(kind: str) -> str:
    return "event" if kind in EVENT_KINDS else kind


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name


def _tidy(element: Element) -> None:
    """Drop labels and attributes, which only describe, and refuse what would go unread."""
    for name in element.attributes:
        if name not in _ATTRIBUTES.get(element.tag, ()) and not name.startswith(("xml", "xsi:")):
            if element.tag not in _ATTRIBUTES:
                raise element.error(f"with the attribute {name} is not supported")
            raise element.error(f"has the attribute {name}, which is not supported")
    if element.has_text:
        raise element.error("holds text, which only a <label> can")
    if element.children:
        element.children = [child for child in element.children if child.tag not in _DESCRIPTIONS]
        for child in element.children:
            if element.tag in _CHILDLESS:
                raise unsupported(child)
            _tidy(child)
