"""The diagrams of a system as SVG within HTML, for Jupyter and for the reports."""

import html
from typing import Any

from cofail.drawing.outline import outline
from cofail.drawing.scene import PAPER, Box, Line, Text, printable
from cofail.drawing.sheets import Sheet, sheets

_FONTS = "Arial, Helvetica, 'Liberation Sans', 'DejaVu Sans', sans-serif"
_LOOK = (
    f"display:block;max-width:100%;height:auto;margin:.6em 0;background:{PAPER};break-inside:avoid"
)


def diagram_html(top: Any, most: int = 12) -> str:
    """``top`` is any system, or its outline. A large one takes up to ``most`` diagrams."""
    drawn = "".join(map(_svg, sheets(outline(top), most)))
    return f'<div class="diagram tex2jax_ignore mathjax_ignore">{drawn}</div>'


def _svg(sheet: Sheet) -> str:
    width, height = _numbers(sheet.width), _numbers(sheet.height)
    return (
        f'<svg width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label="{html.escape(printable(sheet.description))}" font-family="{_FONTS}" '
        f'style="{_LOOK}">{"".join(map(_element, sheet.items))}</svg>'
    )


def _element(item: Line | Box | Text) -> str:
    if isinstance(item, Text):
        look = ' text-anchor="middle"' * item.is_centred + ' font-weight="bold"' * item.is_bold
        return (
            f'<text x="{_numbers(item.x)}" y="{_numbers(item.y + 0.35 * item.size)}" '
            f'font-size="{item.size:g}" fill="{item.colour}"{look}>{html.escape(item.text)}</text>'
        )
    paint = f'fill="{item.fill or "none"}" stroke="{item.colour}"'
    if isinstance(item, Line):
        points = " ".join(_numbers(*point) for point in item.points)
        ends = "" if item.fill else ' stroke-linecap="square"'
        return f'<{"polygon" if item.fill else "polyline"} points="{points}" {paint}{ends}/>'
    x, y, width, height, radius = map(_numbers, item[:5])
    dashes = "" if item.fill else ' stroke-dasharray="4 3"'
    return (
        f'<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" {paint} '
        f'stroke-width="{item.line:g}"{dashes}/>'
    )


def _numbers(*values: float) -> str:
    return ",".join(f"{round(value, 1) + 0.0:g}" for value in values)
