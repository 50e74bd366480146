"""What a diagram is made of. Lengths are CSS pixels, and y runs downwards."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cofail.drawing.outline import Node

INK, GREY, PAPER = "#1c1c1c", "#555555", "#ffffff"
LARGE, SMALL = 11.0, 9.5
LEADING = 1.25
# Room on an A4 page, at a size of type that can be read in print.
PAGE_WIDTH, PAGE_HEIGHT = 660.0, 780.0
_LONGEST_NAME = 160

Point = tuple[float, float]


class Line(NamedTuple):
    """With a ``fill`` it is closed."""

    points: Sequence[Point]
    fill: str | None = None
    colour: str = INK


class Box(NamedTuple):
    """One with no ``fill`` is a dashed frame."""

    x: float
    y: float
    width: float
    height: float
    radius: float
    fill: str | None
    colour: str
    line: float = 1.0


class Text(NamedTuple):
    """It starts at ``x``, or is centred there. ``y`` is its middle."""

    x: float
    y: float
    text: str
    size: float = LARGE
    colour: str = INK
    is_centred: bool = False
    is_bold: bool = False


class Reference(NamedTuple):
    """Will be the text that says in which diagram ``node`` is drawn."""

    x: float
    y: float
    node: Node


class Legend(NamedTuple):
    """Asks for a line in the key. One that ``is_once`` is left out of later diagrams."""

    mark: str
    text: str
    is_once: bool = False


Item = Line | Box | Text | Reference | Legend


@dataclass(eq=False)
class Figure:
    """Its wire comes in at (0, 0), and leaves at (``width``, ``exit``), unless it ``is_loose``."""

    width: float = 0.0
    top: float = 0.0
    bottom: float = 0.0
    exit: float = 0.0
    is_box: bool = False
    is_loose: bool = False
    _placed: list[tuple["Figure | Item", float, float]] = field(default_factory=list)

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def add(self, *items: Item) -> None:
        self._placed += [(item, 0.0, 0.0) for item in items]

    def wire(self, *points: Point) -> None:
        self.add(Line(points))

    def place(self, other: "Figure", x: float, y: float) -> None:
        self._placed.append((other, x, y))
        self.width = max(self.width, x + other.width)
        self.top, self.bottom = min(self.top, y + other.top), max(self.bottom, y + other.bottom)

    def items(self, x: float = 0.0, y: float = 0.0) -> Iterator[Item]:
        for item, right, down in self._placed:
            if isinstance(item, Figure):
                yield from item.items(x + right, y + down)
            elif isinstance(item, Line):
                yield item._replace(points=[(x + a, y + b) for a, b in item.points])
            elif isinstance(item, Legend):
                yield item
            else:
                yield item._replace(x=x + item.x, y=y + item.y)


def disc(x: float, y: float, radius: float, fill: str = PAPER, colour: str = INK) -> Box:
    return Box(x - radius, y - radius, 2 * radius, 2 * radius, radius, fill, colour)


def text_width(text: str, size: float = LARGE, is_bold: bool = False) -> float:
    """No less than in the usual fonts. Asking a font would make the layout differ by machine."""
    return size * sum(map(_ems, text)) * (1.13 if is_bold else 1.0)


def _ems(character: str) -> float:
    if character in " .,:;'|!iljI/()[]-ftr·":
        return 0.38
    if character in "mwMW@%…+<>=&#~^×≥" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.74 if character.isupper() or not character.isascii() else 0.63


def printable(text: str) -> str:
    """On one line, without what would break an SVG file or reorder the text around it."""
    text = " ".join(text.split())
    return "".join("\ufffd" if unicodedata.category(c) in _UNPRINTABLE else c for c in text)


_UNPRINTABLE = ("Cc", "Cf", "Cs", "Cn")


def shortened(name: str) -> str:
    """Long names most often differ at one end, so the middle goes."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


def wrapped(text: str, width: float, size: float = LARGE, is_bold: bool = False) -> list[str]:
    lines, line, used = [], "", 0.0
    for character in printable(text):
        if used + (more := text_width(character, size, is_bold)) > width and character != " ":
            cut = line.rfind(" ") + 1 or max(map(line.rfind, "-_./")) + 1 or len(line)
            lines.append(line[:cut].rstrip())
            used = text_width(line := line[cut:], size, is_bold)
        line, used = line + character, used + more
    return [*filter(None, [*lines, line])]
