"""An XML file as elements that know their lines. Entities and outside files are never read."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers import expat

from cofail.inputs.text import InputError, decode, read_bytes

MAX_BYTES = 50_000_000
DEEPEST = 100
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list["Element"]
    path: Path
    line: int
    text: str = ""
    label: str = ""

    @property
    def where(self) -> str:
        return f"{self.path.name}, line {self.line}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: <{self.tag}> {message}")

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.error(f"needs the attribute {name}")
        return value

    def only_child(self, what: str) -> "Element":
        if len(self.children) != 1:
            raise self.error(f"must hold one {what}, but holds {len(self.children)}")
        return self.children[0]


def descendants(element: Element) -> list[Element]:
    """It and all that it holds, level by level."""
    found = [element]
    for each in found:
        found += each.children
    return found


def read_xml(path: Path) -> Element:
    text = _text(path)
    parser = expat.ParserCreate()
    stack = [Element("", {}, [], path, 0)]
    # A declaration is only allowed at the very start, but pasting often leaves a line before it.
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def refuse(message: str) -> InputError:
        return InputError(f"{path}, line {parser.CurrentLineNumber + skipped}: {message}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > DEEPEST:
            raise refuse(f"<{tag}> is nested more than {DEEPEST} deep")
        element = Element(tag, attributes, [], path, parser.CurrentLineNumber + skipped)
        stack[-1].children.append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if not data.isspace() or stack[-1].text:
            stack[-1].text += data

    def entity(*_: Any) -> None:
        raise refuse("entity declarations are not read; write the values in their places")

    def outside() -> int:
        raise refuse("the DOCTYPE refers to entities or a file outside it; remove the DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler, parser.buffer_text = characters, True
    parser.EntityDeclHandler, parser.NotStandaloneHandler = entity, outside
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(
            f"{path}, line {error.lineno + skipped}: not valid XML: {reason}"
        ) from None
    return stack[0].children[0]


def _text(path: Path) -> str:
    try:
        content = read_bytes(path, MAX_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    declared = _DECLARED.match(content)
    encoding = declared[1].decode() if declared else None
    try:
        # A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        if encoding and codecs.lookup(encoding).name.startswith("utf"):
            encoding = None
    except LookupError:
        raise InputError(f"{path}, line 1: encoding {encoding!r} is not known") from None
    try:
        return decode(content, path, encoding)
    except UnicodeError:  # of a codec that is not for files, such as punycode
        raise InputError(f"{path}, line 1: the text is not valid {encoding}") from None
