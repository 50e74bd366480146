"""The rendered site: a front page, a page for each notebook, and one of all differences."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import nbformat
import pandas as pd
from pygments.formatters import HtmlFormatter

from cofail.papers import PAPERS
from cofail.pipeline.publishing import write
from cofail.pipeline.rendering import Page, download
from cofail.reporting.formats import table_html
from cofail.reporting.ledger import COLUMNS, DIFFERS, VERDICTS, rows_to_read

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("cofail.pipeline"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
)


def build_site(homes: Mapping[str, Path], out: Path) -> None:
    """``homes`` maps each notebook to the folder that has its ``notebooks/`` and ``figures/``."""
    ledger_file = out / "figures" / "ledger.csv"
    ledger = (
        pd.read_csv(ledger_file, dtype={"published": str})
        if ledger_file.is_file()
        else pd.DataFrame(columns=COLUMNS)
    )
    ledger = ledger.fillna({"published": "", "note": ""})

    def page(name: str, template: str, **context: Any) -> None:
        shared = {
            "has_ledger": len(ledger) > 0,
            "code_style": HtmlFormatter().get_style_defs(".highlight"),
        }
        write(
            out / "site" / f"{name}.html",
            _TEMPLATES.get_template(template).render(shared | context).encode(),
        )

    entries = []
    for name, home in homes.items():
        files, notebook = (
            home / "figures" / name,
            nbformat.read(home / "notebooks" / f"{name}.ipynb", 4),
        )
        rendered, rows = Page(files), ledger[ledger.notebook == name]
        body = rendered.body(notebook)
        record = (
            download(files / "record.yaml", "record.yaml")
            if (files / "record.yaml").is_file()
            else ""
        )
        page(
            name,
            "notebook.html",
            body=body,
            title=rendered.title,
            headings=rendered.headings,
            record=record,
        )
        own = ["data-fit"] * ('href="#Your-own-data"' in body) + ["system"]
        picture = _picture(notebook, [*own, PAPERS[name].picture])
        entry = {"name": name, "paper": PAPERS[name], "picture": picture, "totals": _totals(rows)}
        differences = table_html(rows_to_read(rows, DIFFERS), digits=8)
        entries.append(entry | {"differences": differences})
    page("index", "index.html", title="cofail", entries=entries, totals=_totals(ledger))
    if len(ledger):
        page(
            "differences",
            "differences.html",
            title="Differences from the printed papers",
            entries=entries,
            ledger=download(ledger_file, "ledger.csv"),
        )


def _totals(rows: pd.DataFrame) -> list[int]:
    return [int((rows.verdict == verdict).sum()) for verdict in VERDICTS] if len(rows) else []


def _picture(notebook: nbformat.NotebookNode, preferred: list[str]) -> dict[str, str] | None:
    figures = {
        name: {
            "name": name,
            "png": output.data["image/png"].strip(),
            "alt": output.metadata["image/png"]["alt"],
        }
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if (name := output.get("metadata", {}).get("cofail", {}).get("figure"))
    }
    return next((figures[name] for name in [*preferred, *figures] if name in figures), None)
