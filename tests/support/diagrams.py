"""A diagram read back from its SVG alone, as someone who saw only the picture would."""

import itertools
import re
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
from scipy.sparse.csgraph import connected_components

NEAR = 0.25
BLOCK_OUTLINES, NODE_FILL = ("#0072b2", "#b34700"), "#e4e4e4"


class Shape(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    element: ElementTree.Element

    def holds(self, x, y):
        return (
            self.left - NEAR <= x <= self.right + NEAR
            and self.top - NEAR <= y <= self.bottom + NEAR
        )


def _points(element):
    return np.array([point.split(",") for point in element.get("points").split()], dtype=float)


def _shape(element):
    if element.tag == "polygon":
        return Shape(*_points(element).min(axis=0), *_points(element).max(axis=0), element)
    x, y, width, height = (float(element.get(name)) for name in ("x", "y", "width", "height"))
    return Shape(x, y, x + width, y + height, element)


def _touches(point, wire):
    start, along = wire[:-1], np.diff(wire, axis=0)
    share = ((point - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    return np.hypot(*(start + share.clip(0, 1)[:, None] * along - point).T).min() <= NEAR


class Sheet:
    def __init__(self, svg):
        self.width, self.height = float(svg.get("width")), float(svg.get("height"))
        self.texts = [(float(x.get("x")), float(x.get("y")), x) for x in svg.iter("text")]
        self.words = [x.text for *_, x in self.texts]
        self.wires = [_points(x) for x in svg.iter("polyline")]
        solid = [x for x in svg if x.tag == "polygon" or x.get("fill") not in ("none", None)]
        self.shapes = [_shape(x) for x in solid if x.tag != "text"]
        touching = [
            [any(_touches(p, b) for p in a[[0, -1]]) for b in self.wires] for a in self.wires
        ]
        self.nets = connected_components(np.array(touching), directed=False)[1]

    def within(self, shape):
        return [x.text for a, b, x in self.texts if shape.holds(a, b)]

    def ends_at(self, shape):
        """The x and the net of each end of a wire on a shape."""
        ends = ((p, net) for w, net in zip(self.wires, self.nets, strict=True) for p in w[[0, -1]])
        return [(point[0], net) for point, net in ends if shape.holds(*point)]

    def loose_ends(self):
        return [
            tuple(point)
            for wire in self.wires
            for point in wire[[0, -1]]
            if not any(shape.holds(*point) for shape in self.shapes)
            and not any(_touches(point, other) for other in self.wires if other is not wire)
        ]

    def of(self, **attributes):
        return [
            shape
            for shape in self.shapes
            if all(shape.element.get(k) in v for k, v in attributes.items())
        ]

    def blocks(self):
        """Each box, with the text in it. A mark is a smaller box within one."""
        boxes = [x for x in self.of(stroke=BLOCK_OUTLINES) if x.bottom - x.top > 14.5]
        return [(shape, self.within(shape)) for shape in boxes]


def sheets_of(html):
    return [Sheet(svg) for svg in ElementTree.fromstring(html).iter("svg")]


def works(sheets, is_up, number=1):
    """Whether a path of working blocks joins the two ends of a diagram that has no vote."""
    pieces = re.search(r"part 1 of (\d+)", " ".join(sheets[number - 1].words))
    joins, ends = [], []
    for page in range(number, number + (int(pieces[1]) if pieces else 1)):
        sheet = sheets[page - 1]
        for shape, words in sheet.blocks():
            elsewhere = [int(x[8:]) for x in words if re.fullmatch(r"diagram \d+", x)]
            if works(sheets, is_up, *elsewhere) if elsewhere else is_up[words[0]]:
                joins.append([(page, "wire", x) for x in _wires_at(sheet, shape)])
        for shape in sheet.of(fill=[NODE_FILL]):
            name, *role = sheet.within(shape)
            node = name if pieces else (name, shape)
            joins.append([node, *((page, "wire", x) for x in _wires_at(sheet, shape))])
            ends += [node] * bool(role)
        dots = sheet.of(rx=["2.5"])
        ends += [(page, "wire", *_wires_at(sheet, shape)) for shape in dots]
        joins += _soldered(sheet, page)
    reached, size = {ends[0]}, 0
    while len(reached) > size:
        size = len(reached)
        reached.update(*(join for join in joins if reached.intersection(join)))
    return ends[1] in reached


def _wires_at(sheet, shape):
    return [i for i, w in enumerate(sheet.wires) if any(shape.holds(*p) for p in w[[0, -1]])]


def _soldered(sheet, page):
    """Wires that meet under a block are joined only by that block."""
    if not hasattr(sheet, "soldered"):
        blocks = [shape for shape, _ in sheet.blocks()]
        sheet.soldered = [
            (i, j)
            for (i, wire), (j, other) in itertools.permutations(enumerate(sheet.wires), 2)
            for point in wire[[0, -1]]
            if _touches(point, other) and not any(shape.holds(*point) for shape in blocks)
        ]
    return [[(page, "wire", i), (page, "wire", j)] for i, j in sheet.soldered]


def gates_of(sheets):
    """By name, each gate's word and the names of its inputs from the top. None may be nested."""
    gates = {}
    for sheet in sheets:
        names = {}  # by the net on the left of each input, or the top gate
        for shape in sheet.shapes:
            is_box = shape.right - shape.left > 14.5
            # The name is the large text to its right, level with it or above its note.
            beside = [
                x.text
                for a, b, x in sorted(sheet.texts, key=lambda text: -text[1])
                if abs(a - shape.right - 4) < NEAR
                and b < shape.bottom
                and x.get("font-size") == "11"
            ]
            names[shape] = (sheet.within(shape) if is_box else beside) or [""]
        for symbol in (
            x for x in sheet.shapes if x.element.tag == "polygon" and x.right - x.left > 20
        ):
            (_, left), (_, right) = sorted(sheet.ends_at(symbol))
            on = {
                net: [x for x in names if x != symbol and net in (n for _, n in sheet.ends_at(x))]
                for net in (left, right)
            }
            inputs = [names[x][0] for x in sorted(on[right], key=lambda x: x.top)]
            name = names[on[left][0]][0]
            assert name not in gates
            gates[name] = names[symbol][0], inputs
    return gates
