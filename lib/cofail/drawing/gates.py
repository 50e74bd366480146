"""A fault tree as gates and events. It grows from left to right, so that names have room."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from cofail.drawing.boxes import BLUE, PALE, REFERENCE_WIDTH, box, marks_in_a_row, words
from cofail.drawing.marks import Marks
from cofail.drawing.outline import Node
from cofail.drawing.scene import (
    INK,
    PAGE_HEIGHT,
    PAPER,
    SMALL,
    Figure,
    Legend,
    Line,
    Point,
    Reference,
    Text,
    disc,
    shortened,
    text_width,
)

_STEM, _BETWEEN, _HALF, _WIDEST_EVENT, _MOST_PIECES = 8.0, 4.0, 11.0, 190.0, 12
_KEY = Legend(
    "",
    "A box is an event that the gate to its right brings about, from the inputs to the right of "
    "that. A circle is a basic event. A triangle is a gate whose inputs are drawn elsewhere.",
    True,
)
_HOUSE_KEY = Legend("", "A house is always true, or always false.", True)
_RULES = {
    "and": "AND occurs if all of its inputs do.",
    "or": "OR occurs if any of its inputs does.",
    "not": "NOT occurs if its input does not.",
    "nand": "NAND occurs unless all of its inputs do.",
    "nor": "NOR occurs if none of its inputs does.",
    "xor": "XOR occurs if an odd number of its inputs do.",
    "iff": "IFF occurs if an even number of its inputs do not: with two, if both or neither do.",
    "imply": "IMPLY occurs unless its upper input does and its lower one does not.",
}
_COUNT_KEY = "A gate with numbers occurs if that many of its inputs do."


class GateLayout:
    """Each gate is opened once: where it is first met if there is room, or in its own diagram."""

    def __init__(self, marks: Marks) -> None:
        self._marks, self._claimed = marks, set[Node]()
        self._heads: dict[Node, Figure] = {}
        self._ends: dict[Node, Figure] = {}

    def page(self, top: Node, width: float) -> tuple[Figure, list[Node]]:
        """The figure, and the gates that are opened in it."""
        self._claimed.add(top)
        shown = self._in_pieces(top)
        opened, height = {shown: shown}, self._height_of_inputs(shown)
        places: set[tuple[Node, int]] = set()
        waiting = deque([(shown, 0.0)])
        while waiting:
            gate, x = waiting.popleft()
            x += self._head(gate).width + 2 * _STEM
            for i, part in enumerate(gate.parts):
                if not part.parts or part in self._claimed:
                    continue
                self._claimed.add(part)
                reach = self._head(part).width + max(self._end(p).width for p in part.parts)
                own = max(self._height_of_inputs(part), self._head(part).height)
                more = own + 2 * _BETWEEN - self._end(part).height
                if x + reach + 2 * _STEM <= width and height + more <= PAGE_HEIGHT:
                    opened[part], height = part, height + more
                    places.add((gate, i))
                    waiting.append((part, x))
        figure = self._opened(shown, places)
        figure.is_loose = True
        return figure, list(opened)

    def _height_of_inputs(self, gate: Node) -> float:
        return sum(self._end(part).height + _BETWEEN for part in gate.parts)

    def _in_pieces(self, gate: Node) -> Node:
        if (height := self._height_of_inputs(gate)) <= PAGE_HEIGHT:
            return gate
        size = math.ceil(len(gate.parts) / min(math.ceil(1.1 * height / PAGE_HEIGHT), _MOST_PIECES))
        pieces = []
        for start in range(0, len(gate.parts), size):
            parts = gate.parts[start : start + size]
            name = f"inputs {start + 1:,} to {start + len(parts):,} of {gate.label or 'the gate'}"
            pieces.append(Node(name, parts, kind="gate", note="each counts as an input"))
        self._claimed.update(pieces)
        return replace(gate, parts=tuple(pieces))

    def _opened(self, gate: Node, places: set[tuple[Node, int]]) -> Figure:
        inputs = [
            self._opened(part, places) if (gate, i) in places else self._end(part)
            for i, part in enumerate(gate.parts)
        ]
        levels, y = [], 0.0
        for own in inputs:
            levels.append(y - own.top)
            y += own.height + _BETWEEN
        middle, head, figure = (levels[0] + levels[-1]) / 2, self._head(gate), Figure()
        bus = head.width + _STEM
        figure.wire((head.width - _STEM, 0), (bus, 0))
        figure.wire((bus, levels[0] - middle), (bus, levels[-1] - middle))
        figure.place(head, 0, 0)
        for own, level in zip(inputs, levels, strict=True):
            figure.wire((bus, level - middle), (bus + _STEM, level - middle))
            figure.place(own, bus + _STEM, level - middle)
        # Or the lines of two gates, one above the other, would seem to be one.
        figure.top, figure.bottom = figure.top - _BETWEEN, figure.bottom + _BETWEEN
        return figure

    def _head(self, gate: Node) -> Figure:
        """The gate's name, if it has one, and its symbol."""
        if gate not in self._heads:
            head = self._heads[gate] = Figure()
            head.add(_KEY)
            if gate.name:
                head.place(box(gate, self._marks), 0, 0)
                head.wire((head.width, 0), (head.width + _STEM, 0))
                head.width += _STEM
            if gate.rule:
                head.place(_symbol(gate.rule), head.width, 0)
        return self._heads[gate]

    def _end(self, node: Node) -> Figure:
        """An input that is not opened: an event, or a gate that is drawn in another place."""
        if node not in self._ends:
            end = self._ends[node] = Figure(14, -7, 7)
            if node.parts:
                end.add(Line([(0, 0), (14, -7), (14, 7)], PAPER))
            elif node.kind == "house":
                roof = [(0, 6), (0, -1), (7, -7), (14, -1), (14, 6)]
                end.add(Line(roof, PALE, BLUE), _HOUSE_KEY)
            else:
                end.add(disc(7, 0, 7, PALE, BLUE))
            is_piece = node.kind == "gate" and not node.rule
            note = shortened(node.note) if is_piece or not node.parts else ""
            end.place(words(shortened(node.label), note, _WIDEST_EVENT), 18, 0)
            end.place(marks_in_a_row(self._marks.of(node)), end.width, 0)
            if node.parts:
                end.add(Reference(end.width + 4 + REFERENCE_WIDTH / 2, 0.5, node))
                end.width += 4 + REFERENCE_WIDTH
        return self._ends[node]


def _symbol(rule: str) -> Figure:
    """The usual shapes of "and" and "or", pointing left. Every gate also carries its word."""
    word = rule.upper() if rule in _RULES else rule
    width = max(text_width(word, SMALL, is_bold=True) + 14, 36.0)
    turn = np.linspace(0, np.pi / 2, 7)
    upper: list[Point] = [(0, 0), (0, -_HALF), (width, -_HALF)]
    if rule in ("and", "nand"):
        upper = [*zip(_HALF * (1 - np.cos(turn)), -_HALF * np.sin(turn), strict=True), upper[-1]]
    elif rule in ("or", "nor", "xor"):
        nose = zip(0.6 * width * (turn / turn[-1]), -_HALF * np.sin(turn), strict=True)
        back = zip(width - 5 * np.sin(turn), -_HALF * np.cos(turn), strict=True)
        upper = [*nose, *back]
    figure = Figure(width, -_HALF, _HALF)
    figure.add(
        Line([*upper, *((x, -y) for x, y in reversed(upper))], PAPER, INK),
        Text(width / 2, 0, word, SMALL, is_centred=True, is_bold=True),
        Legend("", _RULES.get(rule, _COUNT_KEY), True),
    )
    return figure
