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
_FOLDED = {
    "parameters": "The parameter cell",
    "injected-parameters": "Parameters given for this run",
    "setup": "Setup code",
}
_FIXED = {"opening", "lesson"}
_FIXED_LABEL = "Fixed example: it does not use your parameters"
_NUMBERED = re.compile(r"(figure|table)-([\d.]+)")
_CAUTION = "<p><strong>Do not rely on"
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


def _folded(label: str, code: str) -> str:
    return f'<details class="folded-code"><summary>{label}</summary>{code}</details>'


def heading_anchor(heading: str) -> str:
    """As Jupyter makes it, so that one link serves in both places."""
    return html.unescape(heading).replace(" ", "-")


def download(path: Path, label: str = "") -> str:
    """A link that carries the file inside it, so that a page can be sent on by itself."""
    return _link(path.name, path.read_bytes(), label)


def _link(filename: str, content: bytes, label: str = "") -> str:
    extension = filename.rpartition(".")[2]
    if extension == "csv":  # Excel reads UTF-8 only after this mark, which would trip programs
        content = codecs.BOM_UTF8 + content.removeprefix(codecs.BOM_UTF8)
    target = f"data:{_TYPES[extension]};base64,{base64.b64encode(content).decode()}"
    return f'<a download="{html.escape(filename)}" href="{target}">{label or extension.upper()}</a>'


@dataclass
class Page:
    """``files`` is the folder with the notebook's figures and tables.

    A report keeps its code out of sight. A rerun sets the fixed examples apart from its results.
    """

    files: Path
    is_report: bool = False
    is_rerun: bool = False
    numbered: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    headings: list[tuple[str, str]] = field(default_factory=list)
    title: str = ""
    _examples: int = 0

    def body(self, notebook: NotebookNode) -> str:
        parts: list[str] = []
        for label, cells in _folds(notebook.cells):
            content = "\n".join(part for cell in cells for part in self._cell(cell))
            tags = cells[0].metadata.get("tags", [])
            if label:
                content = f'<details class="solution"><summary>{label}</summary>{content}</details>'
            elif self.is_rerun and _FIXED.intersection(tags):
                content = (
                    f'<aside class="fixed"><p class="label">{_FIXED_LABEL}</p>{content}</aside>'
                )
            elif "parameters" in tags:
                content = f'<div id="parameter-cell">{content}</div>'
            parts.append(content)
        return "\n".join(parts).replace(_CAUTION, _CAUTION.replace("<p>", '<p class="caution">'))

    def _code(self, cell: NotebookNode) -> str:
        code = highlight(cell.source, PythonLexer(), HtmlFormatter())
        for tag in cell.metadata.get("tags", []):
            if tag in _FOLDED:
                code = _folded(_FOLDED[tag], code)
        return f'<div class="other-code">{code}</div>' if self.is_report else code

    def _cell(self, cell: NotebookNode) -> Iterator[str]:
        if cell.cell_type == "markdown":
            is_solution = "solution" in cell.metadata.get("tags", [])  # Its fold has the label.
            yield self._markdown(_SOLUTION.sub("", cell.source) if is_solution else cell.source)
        elif cell.cell_type == "code":
            yield self._code(cell)
            captions = captions_of([cell])
            for output in cell.outputs:
                mark = _mark(output)
                if name := mark.get("figure") or mark.get("table"):
                    yield self._exhibit(name, output, captions[name], mark.get("folded", False))
                elif style := mark.get("style"):
                    yield f'<div class="{style}">{self._markdown(output.data["text/plain"])}</div>'
                elif "text/csv" in output.get("data", {}):
                    yield self._example(output)
                elif not mark:
                    yield self._output(output)

    def _exhibit(self, name: str, output: NotebookNode, caption: str, is_folded: bool) -> str:
        is_figure = "image/png" in output.data
        if numbered := _NUMBERED.fullmatch(name):
            kind, number = numbered.groups()
            self.numbered.setdefault(kind.title(), []).append((name, number))
        extensions = ("png", "svg", "csv") if is_figure else ("csv",)
        files = [self.files / f"{name}.{extension}" for extension in extensions]
        links = " ".join(download(file) for file in files if file.is_file())
        links = f'<span class="downloads">{links}</span>'
        text, content = f"<figcaption>{caption} {links}</figcaption>", self._output(output)
        if is_folded:
            inner = f"<summary>{caption}</summary>{links}{content}"
            return f'<details class="evidence" id="{html.escape(name)}">{inner}</details>'
        inner = content + text if is_figure else text + content
        return f'<figure id="{html.escape(name)}">{inner}</figure>'

    def _example(self, output: NotebookNode) -> str:
        """A chart that its cell has shown by itself. It has no name, caption or files."""
        self._examples += 1
        link = _link(f"example-chart-{self._examples}.csv", output.data["text/csv"].encode())
        caption = f'<figcaption><span class="downloads">{link}</span></figcaption>'
        return f"<figure>{self._output(output)}{caption}</figure>"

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
            elif token.type == "heading_open":
                token.attrSet("id", anchor := heading_anchor(inline.content))
                if token.tag == "h2":
                    self.headings.append((anchor, inline.content))
        return with_scrolling_tables(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def captions_of(cells: Iterable[NotebookNode]) -> dict[str, str]:
    """As HTML, by the name of the figure or table."""
    captions = {}
    for cell in cells:
        for output in cell.get("outputs", []):
            if name := _mark(output).get("caption"):
                captions[name] = _MARKDOWN.renderInline(output.data["text/markdown"])
    return captions


def _mark(output: NotebookNode) -> dict[str, Any]:
    """What a `Report` has said that this output is."""
    return output.get("metadata", {}).get("cofail", {})


def with_scrolling_tables(page: str) -> str:
    opened = page.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    return opened.replace("</table>", "</table></div>")
