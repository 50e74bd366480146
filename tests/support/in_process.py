"""A notebook run in this process, which saves the seconds that a kernel takes to start."""

import contextlib
import io
import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import jupytext
import matplotlib
import matplotlib.pyplot as plt
import pandas as pd

from cofail.paths import notebook_source
from cofail.pipeline import catalogue
from cofail.reporting.protocol import OUTPUT_VARIABLE


@dataclass
class Run:
    folder: Path
    shown: list
    warned: list = field(default_factory=list)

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
    found, namespace = Run(folder, []), {"display": lambda *_: None}
    matplotlib.use("agg")
    with (
        mock.patch.dict(os.environ, {OUTPUT_VARIABLE: str(folder)}),
        mock.patch("cofail.reporting.report.display", lambda data, **_: found.shown.append(data)),
        matplotlib.rc_context(),
        warnings.catch_warnings(record=True) as found.warned,
        contextlib.redirect_stdout(io.StringIO()),
    ):
        # As in a kernel, where pytest has not turned on the warnings that are for developers.
        for kind in (DeprecationWarning, PendingDeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", kind)
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        for cell in jupytext.read(notebook_source(name)).cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
                namespace |= values if "parameters" in cell.metadata.get("tags", []) else {}
                plt.close("all")
    return found


def run_quickly(name, folder, **values):
    """A paper's study has few replicates, and starts no processes."""
    is_study = "quick" in catalogue.schema(name).model_fields
    return run(name, folder, **{"quick": True, "workers": 1} | values if is_study else values)
