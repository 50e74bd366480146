"""A reliability block diagram that fits a page. What has no room is closed, and drawn apart."""

import itertools
import math
from dataclasses import replace

from cofail.drawing import networks
from cofail.drawing.boxes import box, framed
from cofail.drawing.marks import Marks
from cofail.drawing.outline import Node
from cofail.drawing.scene import PAGE_HEIGHT, Figure, Legend, shortened
from cofail.drawing.wiring import BUS, TURN, in_series, side_by_side, voter_width

_DEEPEST, _NARROWEST, _FRAME = 6, 200.0, 14.0
_MOST_BOXES_WITHIN, _MOST_CLOSED, _MOST_PIECES, _LONGEST_LIST = 100, 24, 12, 150
_VOTE_KEY = Legend("", "k/n in a circle: works while at least k of its n branches do.", True)
_SPARES_KEY = Legend(
    "", "A switch uses its branches in turn, from the top. A spare waits until it is needed.", True
)

Run = tuple[tuple[Node, ...], int]


def rule(node: Node) -> str:
    """What a structure needs, in words."""
    if node.kind == "network":
        return f"network from {shortened(str(node.ends[0]))} to {shortened(str(node.ends[1]))}"
    if node.kind == "spares":
        return "cold spares"
    if node.kind == "gate" or node.n < 2:
        return ""
    if node.is_series:
        return "in series"
    return (
        "each counts as a branch of the whole" if node.kind == "more" else f"{node.k} of {node.n}"
    )


def remark(node: Node) -> str:
    return "; ".join(filter(None, [rule(node), node.note * (node.kind != "more")]))


class BlockLayout:
    def __init__(self, top: Node, marks: Marks) -> None:
        self._marks, self._sizes = marks, dict[Node, int]()
        for node in top.bottom_up():
            runs = marks.runs(node) if node.kind != "network" else [((x,), 1) for x in node.parts]
            self._sizes[node] = sum(self._sizes[parts[0]] for parts, _ in runs) or 1

    def pages(self, node: Node, width: float) -> list[Figure]:
        """A node as the subject of a diagram. Only a large network takes more than one."""
        if not node.parts:
            return [box(node, self._marks)]
        if node.kind == "network":
            opened = [self._link(part, 1) for part in node.parts]
            narrow = [box(x, self._marks, is_closed=bool(x.parts), room=66.0) for x in node.parts]
            return networks.pages(node, opened, narrow, width)
        runs = self._marks.runs(node)
        figures = [self._run(node, run, width, 1) for run in runs]
        while (whole := self._joined(node, figures, width)).height > PAGE_HEIGHT:
            shut = [self._run(node, run, width, _DEEPEST) for run in runs[: _MOST_CLOSED + 1]]
            gains = [a.height - b.height for a, b in zip(figures, shut, strict=False)]
            if len(runs) > _MOST_CLOSED or max(gains) <= 0:
                return self.pages(_in_pieces(node, runs, whole.height), width)
            largest = gains.index(max(gains))
            figures[largest] = shut[largest]
        return [whole]

    def _closed(self, node: Node) -> Figure:
        return box(node, self._marks, is_closed=bool(node.parts))

    def _inline(self, node: Node, width: float, depth: int) -> Figure:
        is_apart = node.kind in ("gate", "more") or self._sizes.get(node, 0) > _MOST_BOXES_WITHIN
        if not node.parts or is_apart or depth >= _DEEPEST or width < _NARROWEST:
            return self._closed(node)
        legends = self._marks.of(node)
        has_frame = bool(node.name or node.note or legends or node.kind == "network")
        inside = width - _FRAME * has_frame
        if node.kind == "network":
            figure = networks.across(node, [self._link(x, depth + 1) for x in node.parts], inside)
        else:
            figures = [self._run(node, run, inside, depth + 1) for run in self._marks.runs(node)]
            figure = self._joined(node, figures, inside)
        if figure and has_frame:
            figure = framed(figure, node.name, remark(node), legends, width)
        if figure is None or figure.width > width or figure.height > 0.75 * PAGE_HEIGHT:
            return self._closed(node)
        return figure

    def _link(self, node: Node, depth: int) -> Figure:
        figure = self._inline(node, 330.0, depth)
        return self._closed(node) if figure.exit else figure

    def _run(self, node: Node, run: Run, width: float, depth: int) -> Figure:
        parts, count = run
        width -= 2 * TURN if node.is_series else 3 * BUS + voter_width(_vote(node))
        figure = self._inline(parts[0], width - _FRAME * (count > 1), depth)
        if count == 1:
            return figure
        names = [shortened(name) for name in dict.fromkeys(part.label for part in parts)]
        if len(", ".join(names)) > _LONGEST_LIST:
            names[2:-1] = ["…"]
        how = "in series" if node.is_series else "branches" if _vote(node) else "in parallel"
        title = f"× {count:,} {'branches' if node.kind == 'more' and not node.k else how}"
        note = f"{', '.join(names)}; the first is drawn" if names[1:] else "all alike"
        return framed(figure, title, note, (), width)

    def _joined(self, node: Node, figures: list[Figure], width: float) -> Figure:
        if node.is_series or node.n == 1:
            return in_series(figures, width)
        figure = side_by_side(figures, vote := _vote(node))
        figure.add(*[_SPARES_KEY if node.kind == "spares" else _VOTE_KEY] * bool(vote))
        return figure


def _vote(node: Node) -> str:
    if node.kind == "spares":
        return "switch"
    return f"{node.k}/{node.n}" * (node.kind == "vote" and 1 < node.k < node.n)


def _in_pieces(node: Node, runs: list[Run], height: float) -> Node:
    """With its parts in a few closed pieces. It keeps its own ``k`` and ``n`` for its vote."""
    size = math.ceil(len(runs) / min(math.ceil(1.1 * height / PAGE_HEIGHT), _MOST_PIECES))
    pieces, before = [], 0
    for start in range(0, len(runs), size):
        parts = tuple(itertools.chain(*(own for own, _ in runs[start : start + size])))
        what = "blocks" if node.is_series else "branches"
        name = f"{what} {before + 1:,} to {before + len(parts):,} of {node.label or 'the whole'}"
        note = f"{len(parts):,} {what}" + " in series" * node.is_series
        pieces.append(Node(name, parts, len(parts) * node.is_series, note=note, kind="more"))
        before += len(parts)
    return replace(node, parts=tuple(pieces))
