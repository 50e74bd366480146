"""Block diagrams, time lines and flow charts. Coordinates are in inches."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle

from cofail.inputs.systems import Block
from cofail.reporting.style import COLOURS, GREY, PAGE_WIDTH, PALE, Picture, styled, wrap

_BOX_WIDTH, _BOX_HEIGHT, _GAP, _TITLE = 1.25, 0.5, 0.16, 0.36
_MOST_PARTS, _MOST_BOXES = 6, 60


def _sheet(width: float, height: float) -> tuple[Figure, Axes]:
    canvas = Figure(figsize=(width, height), constrained_layout=False)
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return canvas, axes


def _box(axes: Axes, x: float, y: float, width: float, height: float, text: str) -> None:
    """``x`` is the left edge, ``y`` the middle."""
    corner, shape = (x, y - height / 2), "round,pad=0,rounding_size=0.04"
    axes.add_patch(
        FancyBboxPatch(corner, width, height, boxstyle=shape, fc=PALE, ec=COLOURS[0], zorder=3)
    )
    axes.text(x + width / 2, y, text, ha="center", va="center", fontsize=8.5, zorder=4)


def _wire(axes: Axes, xs: Sequence[float], ys: Sequence[float]) -> None:
    axes.plot(xs, ys, color="black", linewidth=0.9, solid_capstyle="projecting")


@dataclass
class _Shape:
    """A block laid out: ``above`` and ``below`` are its reach from the wire through it."""

    text: str
    width: float = _BOX_WIDTH
    above: float = _BOX_HEIGHT / 2
    below: float = _BOX_HEIGHT / 2
    parts: list["_Shape"] = field(default_factory=list)
    in_series: bool = False
    vote: str = ""


def _shown_parts(block: Block) -> list[Block]:
    shown = block.n if block.n <= _MOST_PARTS else _MOST_PARTS - 1
    parts = list(block.parts[:shown])
    if len(block.parts) < block.n:
        parts = [replace(parts[0], name=f"{parts[0].name} {i + 1}") for i in range(shown)]
    return parts + [Block(f"{block.n - shown:,} more", block.lifetime)] * (shown < block.n)


def _boxes(block: Block, depth: int) -> int:
    return sum(_boxes(p, depth - 1) for p in _shown_parts(block)) if block.parts and depth else 1


def _lay_out(block: Block, depth: int) -> _Shape:
    if not block.parts or not depth:
        return _Shape(wrap(block.name + " …" * bool(block.parts), 17))
    parts = [_lay_out(part, depth - 1) for part in _shown_parts(block)]
    if in_series := block.k == block.n:
        width = sum(part.width + _GAP for part in parts) + _GAP
        above, below = max(part.above for part in parts), max(part.below for part in parts)
    else:
        width = max(part.width for part in parts) + 4 * _GAP + 0.3 * (block.k > 1)
        above = below = (sum(part.above + part.below + _GAP / 2 for part in parts) - _GAP / 2) / 2
    title = wrap(block.name, int(13.5 * width), 1) + f"\n{block.note}" * bool(block.note)
    vote = f"{block.k}/{block.n}" if 1 < block.k < block.n else ""
    headroom = _TITLE + 0.12 * bool(block.note)
    return _Shape(title, width, above + headroom, below + _GAP, parts, in_series, vote)


def _draw(axes: Axes, shape: _Shape, x: float, y: float) -> None:
    if not shape.parts:
        _box(axes, x, y, shape.width, _BOX_HEIGHT, shape.text)
        return
    right, corner = x + shape.width, (x, y - shape.below)
    frame = Rectangle(
        corner, shape.width, shape.above + shape.below, fill=False, ec="#999999", lw=0.7, ls="--"
    )
    axes.add_patch(frame)
    axes.text(x + 0.07, y + shape.above - 0.07, shape.text, va="top", fontsize=8, color=GREY)
    if shape.in_series:
        for part in shape.parts:
            _wire(axes, [x, x + _GAP], [y, y])
            _draw(axes, part, x + _GAP, y)
            x += _GAP + part.width
        _wire(axes, [x, right], [y, y])
        return
    split, join = x + _GAP, right - _GAP - 0.15 * bool(shape.vote)
    bottom = y - shape.below + _GAP
    for part in reversed(shape.parts):
        middle, start = bottom + part.below, split + _GAP
        _wire(axes, [x, split, split, start], [y, y, middle, middle])
        _draw(axes, part, start, middle)
        _wire(axes, [start + part.width, join, join, right], [middle, middle, y, y])
        bottom = middle + part.above + _GAP / 2
    if shape.vote:
        axes.add_patch(Circle((join, y), 0.2, fc="white", ec="black", lw=0.9, zorder=3))
        size = min(8, 34 / len(shape.vote))
        axes.text(join, y, shape.vote, ha="center", va="center", fontsize=size, zorder=4)


def block_diagram(system: Block) -> Picture:
    """Deep levels of a large system are drawn closed, and marked with an ellipsis."""
    depth = 1
    while depth < 8 and _boxes(system, depth + 1) <= _MOST_BOXES:
        depth += 1
    shape = _lay_out(system, depth)
    width = max(shape.width + 0.8, PAGE_WIDTH * 0.6)
    left, y = (width - shape.width) / 2, shape.below + 0.1
    with styled():
        canvas, axes = _sheet(width, shape.above + shape.below + 0.2)
        _draw(axes, shape, left, y)
        for edge, end in ((left, left - 0.25), (left + shape.width, left + shape.width + 0.25)):
            _wire(axes, [edge, end], [y, y])
            axes.plot(end, y, "o", color="black")
    parts = ", ".join(part.name for part in _shown_parts(system)) if system.parts else ""
    needs = f": {system.k} of {system.n} must work among {parts}" if parts else ""
    return Picture(canvas, f"Reliability block diagram of {system.name}{needs}.")


def time_line(states: Sequence[int], repair_at: int | None = None) -> Picture:
    """A system's life as the gaps between its failures, with the state during each."""
    shown = list(enumerate(states, start=1))
    if len(shown) > 7:
        shown = [*shown[:4], (0, 0), *shown[-2:]]
    step, y = (PAGE_WIDTH - 1.7) / len(shown), 0.85
    lowered = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
    with styled():
        canvas, axes = _sheet(PAGE_WIDTH, 1.6)
        axes.annotate(
            "", (PAGE_WIDTH - 0.2, y), (0.4, y), arrowprops={"arrowstyle": "->", "shrinkA": 0}
        )
        axes.text(PAGE_WIDTH - 0.2, y - 0.1, "time", ha="right", va="top")
        axes.text(0.4, y - 0.1, "0", ha="center", va="top")
        axes.text(
            PAGE_WIDTH - 0.8, y + 0.35, "state 0\nfailed", ha="center", va="center", fontsize=8.5
        )
        for position, (failure, state) in enumerate(shown):
            start, index = 0.4 + position * step, str(failure).translate(lowered)
            _box(
                axes,
                start + 0.03,
                y + 0.35,
                step - 0.06,
                0.42,
                f"state {state}\nT{index}" if failure else "…",
            )
            if failure:
                is_repair = failure == repair_at
                axes.plot(
                    start + step, y, "D" if is_repair else "X", color=COLOURS[1 + is_repair], ms=7
                )
                event = "minimal\nrepair" if is_repair else "failure"
                axes.text(
                    start + step, y - 0.1, f"S{index}\n{event}", ha="center", va="top", fontsize=8.5
                )
    repaired = f", with a minimal repair at failure {repair_at}" if repair_at else ""
    return Picture(
        canvas,
        f"Time line from state {states[0]} down to state {states[-1]} and failure{repaired}.",
    )


def flow_chart(stages: Sequence[Sequence[str]]) -> Picture:
    """Rows of boxes, each row leading to the next."""
    pitch, height = 0.9, 0.55
    with styled():
        canvas, axes = _sheet(PAGE_WIDTH, pitch * len(stages) - 0.15)
        previous: list[float] = []
        for row, labels in enumerate(stages):
            y, width = pitch * (len(stages) - row) - 0.52, min(PAGE_WIDTH / len(labels) - 0.2, 4.2)
            centres = [PAGE_WIDTH * (i + 0.5) / len(labels) for i in range(len(labels))]
            for x, label in zip(centres, labels, strict=True):
                _box(axes, x - width / 2, y, width, height, wrap(label, int(14 * width)))
                for source in previous:
                    bend = y + pitch / 2 + 0.04
                    _wire(axes, [source, source, x], [y + pitch - height / 2, bend, bend])
                    arrow = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
                    axes.annotate("", (x, y + height / 2), (x, bend), arrowprops=arrow)
            previous = centres
    return Picture(
        canvas, "Flow chart: " + ", then ".join(" or ".join(row) for row in stages) + "."
    )
