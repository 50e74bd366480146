"""An executed notebook as HTML that needs no network and no script."""

import base64
import codecs
import html
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers.python import PythonLexer

_LETTER, _PRIME = "<mi>[^<]*</mi>", "<mi>&#x02032;</mi>"
_TAUGHT = {"opening", "lesson", "solution"}
_PARAMETERS = {"parameters": "Default parameters", "injected-parameters": "Parameters of this run"}
_SOLUTION = re.compile(r"\A\*\*(Solution \d+)\.\*\*\s*")
_TYPES = {"png": "image/png", "svg": "image/svg+xml", "csv": "text/csv", "yaml": "text/yaml"}


def _math(tex: str, options: dict[str, Any]) -> str:
    label = re.search(r"\\tag\{([^}]*)\}", tex)
    mathml = convert(
        tex.replace(label[0], "") if label else tex,
        display="block" if options["display_mode"] else "inline",
    )
    if unknown := re.search(r"\\[A-Za-z]+", mathml):  # latex2mathml passes these through silently
        raise RuntimeError(f"cannot typeset {unknown[0]} in {tex.strip()!r}")
    # Browsers put no space around a function's name.
    mathml = mathml.replace("<mi>ln</mi>", '<mo lspace="0.17em" rspace="0.17em">ln</mo>')
    # A prime is raised already; as a superscript it floats off and is hard to see.
    mathml = re.sub(f"<msup>({_LETTER}{_PRIME})</msup>", r"<mrow>\1</mrow>", mathml)
    mathml = re.sub(
        f"<msubsup>({_LETTER})(<mn>.</mn>)({_PRIME})</msubsup>",
        r"<msub><mrow>\1\3</mrow>\2</msub>",
        mathml,
    )
    if not options["display_mode"]:
        return mathml
    return f'<div class="formula">{mathml}</div>' + (
        f"<span>({html.escape(label[1])})</span>" if label else ""
    )


# Raw HTML is off, so whatever a user's text holds stays text.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, renderer=_math)
)


def _folds(cells: Iterable[NotebookNode]) -> list[tuple[str, list[NotebookNode]]]:
    """The cells of each solution together under its label, and the others alone under none."""
    folds: list[tuple[str, list[NotebookNode]]] = []
    for cell in cells:
        is_solution = "solution" in cell.metadata.get("tags", [])
        named = _SOLUTION.match(cell.source)
        if is_solution and not named and folds and folds[-1][0]:
            folds[-1][1].append(cell)
        else:
            folds.append(((named[1] if named else "Solution") * is_solution, [cell]))
    return folds


def _code(cell: NotebookNode) -> str:
    """What teaches is in view, the parameters are folded, and the rest waits for the switch."""
    tags, code = (
        cell.metadata.get("tags", []),
        highlight(cell.source, PythonLexer(), HtmlFormatter()),
    )
    if _TAUGHT.intersection(tags):
        return code
    if label := next((_PARAMETERS[tag] for tag in tags if tag in _PARAMETERS), ""):
        return f'<details class="parameters"><summary>{label}</summary>{code}</details>'
    return f'<div class="other-code">{code}</div>'


def download(path: Path, label: str = "") -> str:
    """A link that carries the file inside it, so that a page can be sent on by itself."""
    extension, content = path.suffix[1:], path.read_bytes()
    if extension == "csv":  # Excel reads UTF-8 only after this mark, which would trip programs
        content = codecs.BOM_UTF8 + content.removeprefix(codecs.BOM_UTF8)
    target = f"data:{_TYPES[extension]};base64,{base64.b64encode(content).decode()}"
    return (
        f'<a download="{html.escape(path.name)}" href="{target}">{label or extension.upper()}</a>'
    )


@dataclass
class Page:
    """``files`` is the folder with the notebook's figures and tables."""

    files: Path
    headings: list[tuple[str, str]] = field(default_factory=list)
    title: str = ""

    def body(self, notebook: NotebookNode) -> str:
        parts: list[str] = []
        for label, cells in _folds(notebook.cells):
            content = "\n".join(part for cell in cells for part in self._cell(cell))
            fold = f'<details class="solution"><summary>{label}</summary>{content}</details>'
            parts.append(fold if label else content)
        return "\n".join(parts)

    def _cell(self, cell: NotebookNode) -> Iterator[str]:
        if cell.cell_type == "markdown":
            is_solution = "solution" in cell.metadata.get("tags", [])  # Its fold has the label.
            yield self._markdown(_SOLUTION.sub("", cell.source) if is_solution else cell.source)
        elif cell.cell_type == "code":
            yield _code(cell)
            marks = [output.get("metadata", {}).get("cofail", {}) for output in cell.outputs]
            captions = {
                m["caption"]: o.data["text/markdown"]
                for m, o in zip(marks, cell.outputs, strict=True)
                if "caption" in m
            }
            for mark, output in zip(marks, cell.outputs, strict=True):
                if name := mark.get("figure") or mark.get("table"):
                    caption = _MARKDOWN.renderInline(captions[name])
                    yield self._exhibit(name, output, caption, mark.get("folded", False))
                elif style := mark.get("style"):
                    yield f'<div class="{style}">{self._markdown(output.data["text/plain"])}</div>'
                elif not mark:
                    yield self._output(output)

    def _exhibit(self, name: str, output: NotebookNode, caption: str, is_folded: bool) -> str:
        is_figure = "image/png" in output.data
        files = [
            self.files / f"{name}.{extension}"
            for extension in (("png", "svg") if is_figure else ("csv",))
        ]
        links = " ".join(download(file) for file in files if file.is_file())
        links = f'<span class="downloads">{links}</span>'
        text, content = f"<figcaption>{caption} {links}</figcaption>", self._output(output)
        if is_folded:
            inner = f"<summary>{caption}</summary>{links}{content}"
            return f'<details class="evidence" id="{html.escape(name)}">{inner}</details>'
        inner = content + text if is_figure else text + content
        return f'<figure id="{html.escape(name)}">{inner}</figure>'

    def _output(self, output: NotebookNode) -> str:
        data = output.get("data", {})
        if "image/png" in data:
            look = output.metadata.get("image/png", {})
            size = f' width="{int(look["width"])}"' if "width" in look else ""
            alt = html.escape(look.get("alt", "The plot that the code above draws."))
            return (
                f'<img src="data:image/png;base64,{data["image/png"].strip()}"{size} alt="{alt}">'
            )
        if "text/html" in data:
            return f'<div class="scroll" tabindex="0">{data["text/html"]}</div>'
        if "text/markdown" in data:
            return self._markdown(data["text/markdown"])
        return (
            "<pre "
            f"class='printed'>{html.escape(data.get('text/plain', output.get('text', '')))}</pre>"
        )

    def _markdown(self, text: str) -> str:
        tokens = _MARKDOWN.parse(text)
        for token, inline in itertools.pairwise(tokens):
            if token.type == "heading_open" and token.tag == "h1":
                self.title = html.unescape(inline.content)
            elif token.type == "heading_open" and token.tag in ("h2", "h3"):
                token.attrSet("id", anchor := inline.content.replace(" ", "-"))
                self.headings += [(anchor, inline.content)] * (token.tag == "h2")
        return with_scrolling_tables(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def with_scrolling_tables(page: str) -> str:
    opened = page.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    return opened.replace("</table>", "</table></div>")
