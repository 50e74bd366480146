"""The manual's pages, and the reference that pdoc makes from the docstrings, for the site."""

import html
import inspect
import itertools
import re
from pathlib import Path
from types import ModuleType
from typing import Any

import pdoc.doc
import pdoc.render
from markdown_it import MarkdownIt
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

import cofail
from cofail import paths
from cofail.pipeline.publishing import write
from cofail.pipeline.rendering import download, with_scrolling_tables
from cofail.pipeline.site import MANUAL, from_template

_DOCS = paths.ROOT / "docs"
_LINK = re.compile(r'<a href="([^"#]*)(#[^"]*)?">(.*?)</a>', re.S)


def build_manual(site: Path) -> None:
    for file in [*sorted(_DOCS.glob("*.md")), paths.ROOT / "CHANGELOG.md"]:
        write(site / MANUAL / _page_name(file), _page(file).encode())
    write(site / MANUAL / "reference.html", reference().encode())


def reference() -> str:
    pdoc.render.configure(
        docformat="numpy",
        search=False,
        show_source=False,
        footer_text=f"cofail {cofail.__version__}",
        template_directory=Path(__file__).with_name("templates") / "reference",
    )
    pdoc.render.env.filters |= {"call_form": _call_form, "public_bases": _public_bases}
    pdoc.render.env.tests["listed"] = _is_listed
    # Given the package itself, pdoc would spend most of its time on types that the page leaves out.
    public = ModuleType("cf", cofail.__doc__)
    vars(public).update({x: getattr(cofail, x) for x in ("__all__", *cofail.__all__)})
    module = pdoc.doc.Module(public)
    page = pdoc.render.html_module(module, {module.modulename: module})
    entries = set(re.findall(r' id="([\w.]+)"', page))
    return re.sub(r'href="#(\w+)\.(\w+)"', lambda x: _link_to(x[1], x[2], entries), page)


def _link_to(owner: str, member: str, entries: set[str]) -> str:
    """An inherited member has its entry under the base, and a field none but its class's."""
    names = (f"{kind.__name__}.{member}" for kind in getattr(cofail, owner).__mro__)
    return f'href="#{next((name for name in names if name in entries), owner)}"'


def _is_listed(doc: pdoc.doc.Doc) -> bool:
    """The fields of a class are described in its docstring, and so get no entries."""
    owner, _, member = doc.qualname.partition(".")
    fields = getattr(getattr(cofail, owner, None), "__dataclass_fields__", ())
    return not doc.name.startswith("_") and bool(doc.docstring) and member not in fields


def _call_form(public: Any) -> str:
    """With no types, since the list of parameters gives those in words."""
    if inspect.isclass(public) and "Parameters\n" not in (public.__doc__ or ""):
        return ""
    given = inspect.signature(getattr(public, "__func__", public)).parameters.values()
    plain = [x.replace(annotation=x.empty) for x in given if x.name not in ("self", "cls")]
    # The address of a default function differs from run to run.
    return re.sub(r"=<[^=]* at 0x\w+>", "=...", str(inspect.Signature(plain)))


def _public_bases(kind: type) -> list[str]:
    bases = (x for x in kind.__mro__[1:] if not issubclass(x, BaseException))
    return [x.__name__ for x in bases if x.__name__ in cofail.__all__]


def _page_name(file: Path) -> str:
    return "index.html" if file.name == "README.md" else f"{file.stem.lower()}.html"


def _page(file: Path) -> str:
    markdown = MarkdownIt("commonmark", {"html": False, "highlight": _code}).enable("table")
    tokens, title, headings = markdown.parse(file.read_text(encoding="utf-8")), "", []
    for token, inline in itertools.pairwise(tokens):
        if token.type == "heading_open":
            # As where the files are hosted, so that one link serves in both places.
            words = inline.content.replace("`", "")
            token.attrSet("id", anchor := re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-"))
            title = title or words
            headings += [(anchor, words)] * (token.tag == "h2")
    body = with_scrolling_tables(markdown.renderer.render(tokens, markdown.options, {}))
    body = _LINK.sub(lambda link: _linked(file, *link.groups("")), body)
    page = {"body": body, "title": title, "headings": headings, "record": ""}
    return from_template("notebook.html", **page, home="../", has_ledger=True, has_manual=True)


def _code(code: str, language: str, _: str) -> str:
    if not language:
        return ""
    marked = highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))
    return f'<pre class="highlight" tabindex="0">{marked}</pre>'


def _linked(page: Path, address: str, anchor: str, text: str) -> str:
    """To the site's own page for a file, or else with the file inside it."""
    target = (page.parent / html.unescape(address)).resolve()
    if target.suffix == ".md" and target.is_file():
        address = _page_name(target)
    elif target.suffix == ".ipynb":
        address = f"../{target.stem}.html"
    elif target.suffix in (".csv", ".yaml") and target.is_file():
        return download(target, text)
    elif address:
        return text
    return f'<a href="{address}{anchor}">{text}</a>'
