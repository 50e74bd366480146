"""A network as named nodes, and blocks on the links between them. Graphviz places both."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from cofail.drawing.boxes import words
from cofail.drawing.outline import Node
from cofail.drawing.scene import INK, PAGE_HEIGHT, Box, Figure, Legend, Point, shortened
from cofail.numerics.graphs import distances

_MOST_LINKS, _POINTS_AN_INCH = 70, 72
_KEY = Legend(
    "",
    "A network works while working blocks join its two ends. Links work both ways, and meet only "
    "at the grey nodes, which never fail.",
    True,
)
_GOES_ON_KEY = Legend("", "A node with a heavy outline also has links in another diagram.")
_STYLES: dict[str, dict[str, Any]] = {
    "across": {"rankdir": "LR", "ranksep": 0.25, "nodesep": 0.2},
    "sideways": {"rankdir": "LR", "ranksep": 0.6, "nodesep": 0.2},
    "downwards": {"rankdir": "TB", "ranksep": 0.22, "nodesep": 0.25},
}
_STEPS = np.linspace(0, 1, 9)[1:, None]
_BEZIER = np.array([1, 3, 3, 1]) * _STEPS ** np.arange(4) * (1 - _STEPS) ** np.arange(3, -1, -1)


def across(node: Node, figures: Sequence[Figure], width: float) -> Figure | None:
    """From left to right, with a wire in and a wire out; None if it does not fit."""
    if len(figures) > _MOST_LINKS:
        return None
    figure = _Graph(node, figures, range(len(figures)), (), "across").figure()
    return figure if figure.width <= width and figure.height <= PAGE_HEIGHT else None


def pages(
    node: Node, opened: Sequence[Figure], closed: Sequence[Figure], width: float
) -> list[Figure]:
    """Whole if it fits in some style, and otherwise in stretches that are as long as fit."""
    if whole := across(node, opened, width) or across(node, closed, width):
        return [whole]
    depths, degrees = _depths(node), Counter(end for link in node.links for end in link)
    left = sorted(range(len(closed)), key=lambda i: sorted(depths[x] for x in node.links[i]))

    def fitting(count: int) -> Figure | None:
        here = Counter(end for i in left[:count] for end in node.links[i])
        going_on = {end for end, count in here.items() if count < degrees[end]}
        for style in ("downwards", "sideways"):
            figure = _Graph(node, closed, left[:count], going_on, style).figure()
            if count == 1 or (figure.width <= width and figure.height <= PAGE_HEIGHT):
                return figure
        return None

    found = []
    while left:
        count = min(len(left), _MOST_LINKS)
        while (figure := fitting(count)) is None:
            count = max(int(0.8 * count), 1)
        found.append(figure)
        del left[:count]
    return found


def _depths(node: Node) -> dict[Any, int]:
    """The fewest links from the source. The sink comes after all others."""
    depths = distances(node.links, node.ends[0])
    return depths | {node.ends[1]: len(depths)}


class _Graph:
    """Graphviz is given only numbers and sizes, so neither names nor fonts can move anything."""

    def __init__(
        self,
        node: Node,
        figures: Sequence[Figure],
        links: Sequence[int],
        going_on: Collection[Any],
        style: str,
    ) -> None:
        from pygraphviz import AGraph  # It is large, and only networks need it.

        is_across = style == "across"
        self._graph = AGraph(directed=True, strict=False, **_STYLES[style])
        self._graph.node_attr.update(shape="box", fixedsize="true", label="")
        self._graph.edge_attr.update(dir="none")
        self._shapes: list[Figure] = []
        self._is_across, self._legends = is_across, [_KEY, *[_GOES_ON_KEY] * bool(going_on)]
        roles = {} if is_across else dict(zip(node.ends, ("start", "end"), strict=True))
        places = {
            end: self._added(_junction(end, roles.get(end, ""), end in going_on))
            for end in dict.fromkeys(end for i in links for end in node.links[i])
        }
        self._ends, depths = [places.get(end) for end in node.ends], _depths(node)
        for i in links:
            start, end = sorted(node.links[i], key=depths.__getitem__)
            row = places[start], self._added(figures[i]), places[end]
            # Only a plain box can take its wires on any side.
            is_box = figures[i].is_box
            self._graph.add_edge(row[0], row[1], **({} if is_box else {"headport": "w"}))
            self._graph.add_edge(row[1], row[2], **({} if is_box else {"tailport": "e"}))
            if is_box and depths[start] == depths[end]:
                self._graph.add_subgraph(row, name=f"tie{i}", rank="same")
        for place, rank in zip(self._ends, ("source", "sink"), strict=True):
            if place is not None:
                self._graph.add_subgraph([place], name=rank, rank=rank)

    def _added(self, figure: Figure) -> int:
        height = 2 * max(-figure.top, figure.bottom)
        size = {"width": figure.width / _POINTS_AN_INCH, "height": height / _POINTS_AN_INCH}
        self._graph.add_node(len(self._shapes), **size)
        self._shapes.append(figure)
        return len(self._shapes) - 1

    def figure(self) -> Figure:
        self._graph.layout("dot")
        left, bottom, right, top = map(float, self._graph.graph_attr["bb"].split(","))
        middles = [_point(self._graph.get_node(i).attr["pos"]) for i in range(len(self._shapes))]
        source, sink = self._ends
        level = middles[source][1] if self._is_across and source is not None else top

        def moved(x: float, y: float) -> Point:
            return float(x - left), float(level - y)

        figure = Figure(right - left, level - top, level - bottom)
        figure.add(*self._legends)
        centres = [moved(*middle) for middle in middles]
        for edge in self._graph.edges():
            start, end = (
                self._terminal(int(x), centres, side) for x, side in zip(edge, (1, -1), strict=True)
            )
            bends = [moved(*point) for point in _curve(edge.attr["pos"])]
            figure.wire(start, *bends, end)
        if self._is_across and source is not None and sink is not None:
            figure.exit = centres[sink][1]
            figure.wire((0, 0), centres[source])
            figure.wire(centres[sink], (figure.width, figure.exit))
        else:
            figure.is_loose = True
        for shape, (x, y) in zip(self._shapes, centres, strict=True):
            figure.place(shape, x - shape.width / 2, y)
        return figure

    def _terminal(self, place: int, centres: list[Point], side: int) -> Point:
        """A wire ends under a box, or at the side of a figure that has wires of its own."""
        (x, y), shape = centres[place], self._shapes[place]
        return (x, y) if shape.is_box else (x + side * shape.width / 2, y)


def _junction(name: Any, role: str, goes_on: bool) -> Figure:
    text = words(shortened(str(name)), role, 70.0, is_centred=True)
    width, half = text.width + 10, max(text.height, 12) / 2 + 2
    figure = Figure(width, -half, half, is_box=True)
    figure.add(Box(0, -half, width, 2 * half, 8, "#e4e4e4", INK, 2.2 if goes_on else 0.8))
    figure.place(text, 5, 0)
    return figure


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), float(y)


def _curve(spline: str) -> list[Point]:
    """Points along a chain of cubic Bézier curves."""
    controls = np.array([_point(x) for x in spline.replace("\\\n", "").split()])
    pieces = (_BEZIER @ controls[i : i + 4] for i in range(0, len(controls) - 1, 3))
    return [(x, y) for x, y in np.vstack([controls[:1], *pieces])]
