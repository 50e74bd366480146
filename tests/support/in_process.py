"""A notebook run in this process, which saves the seconds that a kernel takes to start."""

import contextlib
import io
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import jupytext
import matplotlib
import pandas as pd

from cofail.paths import notebook_source
from cofail.reporting.protocol import OUTPUT_VARIABLE


@dataclass
class Run:
    folder: Path
    shown: list

    @property
    def prose(self):
        return "\n".join(data.get("text/markdown", "") for data in self.shown)

    @property
    def html(self):
        return "\n".join(data.get("text/html", "") for data in self.shown)

    def table(self, name, **options):
        return pd.read_csv(self.folder / f"{name}.csv", **options)


def run(name, folder, **values):
    """Its files go to ``folder``. Whatever its lessons print is dropped."""
    folder.mkdir(parents=True, exist_ok=True)
    found, namespace = Run(folder, []), {}
    with (
        mock.patch.dict(os.environ, {OUTPUT_VARIABLE: str(folder)}),
        mock.patch("cofail.reporting.report.display", lambda data, **_: found.shown.append(data)),
        matplotlib.rc_context(),
        warnings.catch_warnings(),
        contextlib.redirect_stdout(io.StringIO()),
    ):
        for cell in jupytext.read(notebook_source(name)).cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
                namespace |= values if "parameters" in cell.metadata.get("tags", []) else {}
    return found
