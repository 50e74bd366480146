"""The files of an Open-PSA model, with what each includes put in its place."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from cofail.inputs.open_psa.grammar import CONTAINERS, DESCRIPTIONS, ROOTS
from cofail.inputs.open_psa.xml_elements import DEEPEST, Element, descendants, read_xml

_MOST_REPEATED_ELEMENTS = 100_000
# Finding a file takes as long as copying so many elements.
_ELEMENTS_AN_INCLUDE = 20
_SCHEME = re.compile(r"[A-Za-z][\w+.-]+:|//")
# The only part of a file that XInclude is allowed to pick: all that its root holds.
_ALL_OF_THE_ROOT = re.compile(r"xpointer\(/(opsa-mef|open-psa|\*)/\*\)")


class _Place(NamedTuple):
    """``folder`` is that of the file that the user named. ``chain`` has the files that are open."""

    folder: Path
    chain: tuple[Path, ...]
    depth: int = 0
    scope: tuple[str, ...] = ()
    is_private: bool = False


class Documents:
    """``roots`` has an element for each file that was named, and ``files`` all that were read."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.roots: list[Element] = []
        self.files: list[Path] = []
        self._parsed: dict[Path, Element] = {}
        self._scopes: dict[Path, set[tuple[str, ...]]] = {}
        self._private: set[Path] = set()
        self._repeated = 0
        for path in paths:
            if not path.is_file() or path.resolve() not in self._scopes:
                self._add(path)

    def _add(self, path: Path) -> None:
        root, real = read_xml(path), path.resolve()
        if root.tag not in ROOTS:
            raise root.error("is not <opsa-mef> or <open-psa>, so this is not an Open-PSA file")
        self.files.append(path)
        self._parsed[real], self._scopes[real] = root, {()}
        if any(x.tag.endswith("include") for x in descendants(root)):
            root = self._filled(root, _Place(path.parent.resolve(), (real,)), is_repeat=False)
        self.roots.append(root)

    def _filled(self, element: Element, place: _Place, is_repeat: bool) -> Element:
        """A copy, since the same file can stand in several places."""
        if place.depth >= DEEPEST:
            raise element.error(f"is nested more than {DEEPEST} deep, with the includes above it")
        self._repeated += is_repeat
        place = place._replace(depth=place.depth + 1)
        if element.tag in CONTAINERS and "name" in element.attributes:
            place = place._replace(scope=(*place.scope, element.attributes["name"]))
        if element.attributes.get("role") == "private":
            place = place._replace(is_private=True)
            self._private.update(place.chain)
        children = []
        for child in element.children:
            if _is_include(child):
                children += self._included(child, place, is_repeat)
            else:
                children.append(self._filled(child, place, is_repeat))
        return replace(element, children=children)

    def _included(self, include: Element, place: _Place, is_repeat: bool) -> list[Element]:
        path, real = _target(include, place.folder)
        if real in place.chain:
            raise include.error(f"leads back to {path.name}, which then includes itself")
        if self._repeated > _MOST_REPEATED_ELEMENTS:
            raise include.error("repeats files too many times; put what they hold in parameters")
        self._repeated += is_repeat * _ELEMENTS_AN_INCLUDE
        if not (is_known := real in self._parsed):
            self._parsed[real], self._scopes[real] = read_xml(path), set()
            self.files.append(path)
        root, scopes = self._parsed[real], self._scopes[real]
        # Public names are defined once for the whole model, and private ones once a container.
        is_own = (place.is_private or real in self._private) and place.scope not in scopes
        if is_known and not is_own and self._only_defines(root, place, set()):
            return []
        scopes.add(place.scope)
        holder = root if root.tag in ROOTS else Element(ROOTS[0], {}, [root], path, root.line)
        if holder.text:
            raise holder.error("holds text, which only a <label> can")
        filled = self._filled(holder, place._replace(chain=(*place.chain, real)), is_known)
        return [x for x in filled.children if holder is not root or x.tag not in DESCRIPTIONS]

    def _only_defines(self, element: Element, place: _Place, seen: set[Path]) -> bool:
        """Of a file that has been read. A piece of a formula counts wherever it is included."""
        if _is_include(element):
            if (real := _target(element, place.folder)[1]) in seen:
                return True
            seen.add(real)
            return real in self._parsed and self._only_defines(self._parsed[real], place, seen)
        if element.tag not in ROOTS:
            return element.tag.startswith("define-") or element.tag in CONTAINERS
        held = (x for x in element.children if x.tag not in DESCRIPTIONS)
        return all(self._only_defines(x, place, seen) for x in held)


def _is_include(element: Element) -> bool:
    return element.tag.rpartition(":")[2] == "include"


def _target(include: Element, folder: Path) -> tuple[Path, Path]:
    """The file as it is named, and with its links followed."""
    key = "href" if "href" in include.attributes or ":" in include.tag else "file"
    for name, value in include.attributes.items():
        is_usual = (name, value) == ("parse", "xml") or name.startswith("xmlns")
        if not (name == key or is_usual or (name == "xpointer" and _ALL_OF_THE_ROOT.match(value))):
            raise include.error(f"has {name}={value!r}, which is not supported")
    # XInclude's fallback is for a file that is missing, and that is refused below.
    if include.text or any(x.tag.rpartition(":")[2] != "fallback" for x in include.children):
        raise include.error("must be empty")
    name = include.attribute(key).replace("\\", "/")
    if key == "href":  # It is a URI, in which a space is %20.
        name = unquote(name)
    if _SCHEME.match(name):
        raise include.error(f"names the address {name!r}; only files beside the model are read")
    if "\0" in name:
        raise include.error(f"{name!r} is not a file")
    path = include.path.parent / name
    try:
        if not (real := path.resolve()).is_relative_to(folder):
            raise include.error(
                f"{name!r} leads outside the model's folder; move the file into that folder, or "
                "give it as one of the model's files"
            )
        is_file = path.is_file()
    except (OSError, RuntimeError):  # a name that is too long, or a loop of links
        is_file = False
    if not is_file:
        raise include.error(f"{name!r} is not a file")
    return path, real
