"""The labelled shapes of a diagram: boxes, frames, and the marks on them."""

from collections.abc import Sequence

from cofail.drawing.marks import SHARED, Marks
from cofail.drawing.outline import Node
from cofail.drawing.scene import (
    GREY,
    INK,
    LARGE,
    LEADING,
    PAPER,
    SMALL,
    Box,
    Figure,
    Legend,
    Reference,
    Text,
    shortened,
    text_width,
    wrapped,
)

BLUE, PALE = "#0072b2", "#e8f1f8"
# The fill and the outline of each mark. Their letters tell them apart in grey print.
_SHARED_COLOURS, _GROUP_COLOURS = ("#fde3cf", "#b34700"), ("#d5f0e6", "#00694d")
REFERENCE_WIDTH = text_width("diagram 99", SMALL)
_PAD, _MARK_HEIGHT, _FRAME_PAD, _WIDEST_NAME = 5.0, 13.0, 7.0, 120.0


def mark(letters: str) -> Figure:
    fill, colour = _SHARED_COLOURS if letters == SHARED else _GROUP_COLOURS
    width, half = text_width(letters, SMALL, is_bold=True) + 5, _MARK_HEIGHT / 2
    figure = Figure(width, -half, half)
    figure.add(
        Box(0, -half, width, _MARK_HEIGHT, 3, fill, colour),
        Text(width / 2, 0, letters, SMALL, colour, is_centred=True, is_bold=True),
    )
    return figure


def marks_in_a_row(legends: Sequence[Legend]) -> Figure:
    row = Figure()
    row.add(*legends)
    for legend in legends:
        if legend.mark:
            row.place(mark(legend.mark), row.width + 4, 0)
    return row


def words(
    name: str, note: str, width: float, *, is_centred: bool = False, is_bold: bool = False
) -> Figure:
    """A name above a note, with their middle at y = 0."""
    lines = [(x, LARGE, INK, is_bold) for x in wrapped(name, width, LARGE, is_bold)]
    lines += [(x, SMALL, GREY, False) for x in wrapped(note, width, SMALL)]
    widest = max((text_width(x, size, bold) for x, size, _, bold in lines), default=0.0)
    half = LEADING * sum(size for _, size, _, _ in lines) / 2
    figure, y = Figure(widest, -half, half), -half
    for text, size, colour, bold in lines:
        x = widest / 2 * is_centred
        figure.add(Text(x, y + LEADING * size / 2, text, size, colour, is_centred, bold))
        y += LEADING * size
    return figure


def box(node: Node, marks: Marks, *, is_closed: bool = False, room: float = _WIDEST_NAME) -> Figure:
    """A closed one stands for a subsystem, and says where that is drawn."""
    name = shortened(node.label or "subsystem" * is_closed)
    note = shortened(node.note) if not is_closed or node.kind == "more" else ""
    text = words(name, note, room, is_centred=True)
    row, below = marks_in_a_row(marks.of(node)), LEADING * SMALL * is_closed
    inside = max(text.width, REFERENCE_WIDTH * is_closed, 20.0)
    width, half = inside + row.width + 2 * _PAD, max(text.height + below, _MARK_HEIGHT) / 2 + 3.5
    colour, line = (_SHARED_COLOURS[1], 2.0) if marks.is_shared(node) else (BLUE, 1.0)
    figure = Figure(width, -half, half, is_box=True)
    figure.add(Box(0, -half, width, 2 * half, 3, PAPER if is_closed else PALE, colour, line))
    figure.place(text, _PAD + (inside - text.width) / 2, -below / 2)
    figure.place(row, _PAD + inside, 0)
    if is_closed:
        figure.add(Reference(_PAD + inside / 2, text.height / 2, node))
    return figure


def heading(name: str, note: str, legends: Sequence[Legend], width: float) -> Figure:
    """On one line if it fits there. Its top is at y = 0."""
    row = marks_in_a_row(legends)
    title, remark = (
        words(a, b, width - row.width, is_bold=True) for a, b in ((name, ""), ("", note))
    )
    figure, line = Figure(), LEADING * LARGE
    figure.place(title, 0, -title.top)
    figure.place(row, title.width, line / 2)
    beside = figure.width + 6 * bool(figure.width)
    if max(title.height, remark.height) <= line and beside + remark.width <= width:
        figure.place(remark, beside * bool(note), line / 2 + 0.5)
    else:
        figure.place(remark, 0, figure.bottom - remark.top)
    return figure


def framed(body: Figure, name: str, note: str, legends: Sequence[Legend], room: float) -> Figure:
    """The wire runs through the frame. ``room`` is the most width that it may take."""
    inside = min(max(body.width, 150.0), room - 2 * _FRAME_PAD)
    title = heading(shortened(name), note, legends, max(inside, body.width))
    width = max(body.width, title.width) + 2 * _FRAME_PAD
    top, left = body.top - title.height - 9, (width - body.width) / 2
    figure = Figure(width, top, body.bottom + 6, body.exit)
    figure.add(Box(0, top, width, figure.height, 0, None, "#8a8a8a", 0.8))
    figure.place(title, _FRAME_PAD, top + 4)
    figure.wire((0, 0), (left, 0))
    figure.wire((left + body.width, body.exit), (width, body.exit))
    figure.place(body, left, 0)
    return figure
