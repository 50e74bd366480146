"""A system as numbered diagrams, each of which fits an A4 page with its title and its key."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from cofail.drawing.blocks import BlockLayout, remark
from cofail.drawing.boxes import heading, mark, words
from cofail.drawing.gates import GateLayout
from cofail.drawing.marks import Marks
from cofail.drawing.outline import Node
from cofail.drawing.scene import (
    GREY,
    INK,
    PAGE_WIDTH,
    SMALL,
    Box,
    Figure,
    Legend,
    Line,
    Reference,
    Text,
    disc,
    shortened,
)

_MARGIN, _LEAD, _KEY_INDENT, _NARROWEST_KEY = 4.0, 14.0, 26.0, 540.0
_INSIDE = PAGE_WIDTH - 2 * _MARGIN


class Sheet(NamedTuple):
    """``description`` is for a reader who cannot see it."""

    width: float
    height: float
    items: list[Line | Box | Text]
    description: str


class _Page(NamedTuple):
    node: Node
    figure: Figure
    stretch: str


def sheets(top: Node, most: int) -> list[Sheet]:
    """The whole first, and then each subsystem that had no room, as far as ``most`` allows."""
    marks, pages = Marks(top), list[_Page]()
    blocks, gates = BlockLayout(top, marks), GateLayout(marks)
    numbers: dict[Node, int] = {}
    waiting = deque([top])
    while waiting and len(pages) < most:
        if (node := waiting.popleft()) in numbers:
            continue
        if node.kind == "gate":
            figure, opened = gates.page(node, _INSIDE)
            figures = [figure]
        else:
            figures, opened = blocks.pages(node, _INSIDE - 2 * _LEAD), []
        numbers |= dict.fromkeys([node, *opened], len(pages) + 1)
        for i, figure in enumerate(figures, start=1):
            pages.append(_Page(node, figure, f", part {i} of {len(figures)}" * (len(figures) > 1)))
            waiting += [item.node for item in figure.items() if isinstance(item, Reference)]
    told: set[Legend] = set()
    return [
        _sheet(page, number if pages[1:] or waiting else 0, marks, numbers, told)
        for number, page in enumerate(pages, start=1)
    ]


def _sheet(
    page: _Page, number: int, marks: Marks, numbers: dict[Node, int], told: set[Legend]
) -> Sheet:
    node, body = page.node, _with_ends(page.figure)
    is_titled = bool(node.parts) and node.kind != "gate"
    name = shortened(node.label) if node.parts else ""
    title = ": ".join(filter(None, [f"Diagram {number}" * bool(number), name])) + page.stretch
    whole = Figure()
    if is_titled or number:
        legends = marks.of(node) if is_titled else []
        whole.place(heading(title, remark(node) * is_titled, legends, _INSIDE), 0, 0)
    whole.place(body, 0, whole.bottom + 8 * bool(whole.bottom) - body.top)
    asked = [item for item in whole.items() if isinstance(item, Legend) and item not in told]
    if any(x.node not in numbers for x in whole.items() if isinstance(x, Reference)):
        asked.append(Legend("", "“Not drawn”: the system has more diagrams than are shown here."))
    told.update(legend for legend in asked if legend.is_once)
    if asked:
        whole.place(_key(asked, max(whole.width, _NARROWEST_KEY)), 0, whole.bottom + 8)
    items = [
        _resolved(item, numbers, number or 1) if isinstance(item, Reference) else item
        for item in whole.items(_MARGIN, _MARGIN)
        if not isinstance(item, Legend)
    ]
    size = whole.width + 2 * _MARGIN, whole.bottom + 2 * _MARGIN
    return Sheet(*size, items, _described(node))


def _with_ends(body: Figure) -> Figure:
    if body.is_loose:
        return body
    figure, right = Figure(body.width + 2 * _LEAD), body.width + 2 * _LEAD - 3
    figure.wire((3, 0), (_LEAD, 0))
    figure.wire((_LEAD + body.width, body.exit), (right, body.exit))
    figure.add(disc(3, 0, 2.5, INK), disc(right, body.exit, 2.5, INK))
    figure.place(body, _LEAD, 0)
    return figure


def _key(legends: Iterable[Legend], width: float) -> Figure:
    distinct, key = list(dict.fromkeys(legends)), Figure()
    marked = sorted((x for x in distinct if x.mark), key=lambda x: (len(x.mark), x.mark))
    for legend in marked:
        text, y = words("", legend.text, width - _KEY_INDENT), key.bottom + 3
        key.place(mark(legend.mark), 0, y + 6)
        key.place(text, _KEY_INDENT, y - text.top)
    text = words("", " ".join(x.text for x in distinct if not x.mark), width)
    key.place(text, 0, key.bottom + 3 - text.top)
    return key


def _resolved(reference: Reference, numbers: dict[Node, int], here: int) -> Text:
    number = numbers.get(reference.node)
    text = (
        "not drawn" if number is None else "drawn here" if number == here else f"diagram {number}"
    )
    return Text(reference.x, reference.y, text, SMALL, GREY, is_centred=True)


def _described(node: Node) -> str:
    kind = "Fault tree" if node.kind == "gate" else "Reliability block diagram"
    names = [part.label or remark(part) or "a gate" for part in node.parts[:6]]
    rule = f"{node.rule} gate" if node.kind == "gate" else remark(node)
    held = f": {rule}, with {', '.join(names)}{' and more' * (node.n > len(names))}" * bool(names)
    return f"{kind} of {shortened(node.label) or 'the system'}{held}."
