"""A block diagram as HTML. It wraps to its page, so a hundred blocks stay legible."""

import html
from dataclasses import dataclass
from typing import Any

_MOST_BOXES, _MOST_COPIES = 200, 4
_INK, _PAPER = "#1c1c1c", "#ffffff"
_WIRE = f'<span style="flex:1 0 .5em;height:0;border-top:1px solid {_INK}"></span>'
_ROW = "display:flex;align-items:center;"
_BOX = "padding:.25em .45em;max-width:11em;border:1px solid #0072b2;border-radius:3px;"
_GROUP = "display:flex;flex-direction:column;min-width:0;margin:.15em 0;"


@dataclass(frozen=True)
class Node:
    """``k`` of ``n`` ``parts`` must work; 0 means that ``note`` says. Like parts stand once."""

    name: str
    parts: tuple["Node", ...] = ()
    k: int = 1
    n: int = 1
    note: str = ""


def diagram_html(top: Any) -> str:
    """``top`` is a `Node`, or has its fields. Levels too deep to show are drawn closed."""
    depth = 1
    while depth < 12 and _boxes(top, depth + 1) <= _MOST_BOXES:
        depth += 1
    look = f"font-size:12px;line-height:1.2;padding:.3em;color:{_INK};background:{_PAPER};"
    return (
        f'<div class="diagram tex2jax_ignore mathjax_ignore" style="{_ROW}{look}width:fit-content;'
        f'max-width:100%">●{_WIRE}{_drawn(top, depth)}{_WIRE}●</div>'
    )


def outline(system: Any, name: str = "", depth: int = 12) -> Node:
    """A model built in Python, by the attributes that its kind of structure has."""
    kind = type(system).__name__
    if not depth:
        return Node(name or kind)
    if hasattr(system, "links"):
        links = tuple(Node(f"{a} – {b}", (outline(x, "", depth - 1),)) for a, b, x in system.links)
        return Node(name, links, 0, len(links), f"links from {system.source} to {system.sink}")
    if hasattr(system, "causes"):
        causes = tuple(outline(net, str(k), depth - 1) for k, net in system.causes.items())
        note = "dependent causes" * (kind != "CompetingRisks")
        return Node(name, causes, len(causes), len(causes), note)
    if isinstance(units := getattr(system, "units", None), tuple) and hasattr(system, "k"):
        listed = units[:1] if getattr(system, "unit", None) else units[: _MOST_BOXES + 1]
        return Node(name, tuple(outline(u, "", depth - 1) for u in listed), system.k, system.n)
    if hasattr(system, "spares"):
        spares = tuple(outline(u, "", depth - 1) for u in (system.first, *system.spares))
        return Node(name, spares, 1, len(spares), "cold spares")
    if hasattr(system, "loads"):
        return Node(name, (outline(system.unit),), system.k, system.n, "shared load")
    if hasattr(system, "shocks") and hasattr(system, "needed"):
        return Node(name, (Node("unit"),), system.needed, system.shocks.units, "common shocks")
    if hasattr(system, "rvs_pairs"):
        return Node(
            name, (Node("unit"),), 1, 2, "common shock" if "Olkin" in kind else "shared load"
        )
    return Node(name or str(getattr(system, "name", kind)))


def _shown(node: Any) -> list[Any]:
    if len(node.parts) == 1 < node.n:
        shown = node.n if node.n <= _MOST_COPIES else _MOST_COPIES - 1
        parts = [node.parts[0]] * shown
    else:
        parts = list(node.parts[:_MOST_BOXES])
    return parts + [Node(f"{node.n - len(parts):,} more")] * (len(parts) < node.n)


def _boxes(node: Any, depth: int) -> int:
    if not (node.parts and depth):
        return 1
    total = 0
    for part in _shown(node):
        if (total := total + _boxes(part, depth - 1)) > _MOST_BOXES:
            break
    return total


def _drawn(node: Any, depth: int) -> str:
    name = html.escape(node.name[:80] + "…" * (len(node.name) > 80))
    if not (node.parts and depth):
        text = name or f"{node.k} of {node.n}"
        closed = " …" * bool(node.parts)
        return f'<div style="{_BOX}background:#e8f1f8;overflow-wrap:anywhere">{text}{closed}</div>'
    parts = [_drawn(part, depth - 1) for part in _shown(node)]
    if not node.k:  # The links of a network, which no wires could join legibly.
        body, rule = f'<div style="{_ROW}flex-wrap:wrap;gap:.3em">{"".join(parts)}</div>', ""
    elif node.k == node.n:
        items = "".join(f'<div style="{_ROW}min-width:0">{_WIRE}{p}{_WIRE}</div>' for p in parts)
        body = f'<div style="{_ROW}flex-wrap:wrap;row-gap:.4em">{items}</div>'
        rule = "all in series" * (len(parts) > 4)
    else:
        bus = f"border:solid {_INK};border-width:0 1px;row-gap:.25em;"
        items = "".join(f'<div style="{_ROW}">{_WIRE}{part}{_WIRE}</div>' for part in parts)
        branches = f'<div style="{_GROUP}{bus}">{items}</div>'
        body, rule = f'<div style="{_ROW}">{_WIRE}{branches}{_WIRE}</div>', f"{node.k} of {node.n}"
    title = " · ".join(filter(None, [name and f"<b>{name}</b>", rule, html.escape(node.note)]))
    # The title stands twice, once unseen, so that the wire still meets the middle of the body.
    label = '<div style="padding:.15em .4em;color:#484848;contain:inline-size;{}">{}</div>'
    above, below = (label.format(style, title) for style in ("", "visibility:hidden"))
    frame = "outline:1px dashed #aaa;outline-offset:-1px;min-width:12em;"
    return f'<div style="{_GROUP}{frame}">{above}{body}{below}</div>'
