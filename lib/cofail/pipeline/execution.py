"""Runs notebooks side by side with papermill, each in a kernel of our own Python."""

import copy
import logging
import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
from nbformat import NotebookNode

from cofail import paths
from cofail.inputs.text import InputError
from cofail.pipeline.kernels import Kernels
from cofail.pipeline.progress import Progress, tell
from cofail.pipeline.request import Source
from cofail.reporting.protocol import (
    COMMITTED_VARIABLE,
    HOME_VARIABLE,
    OUTPUT_VARIABLE,
    PROGRESS_MARK,
    TABLES_ONLY_VARIABLE,
)
from cofail.studies.progress import PROGRESS_VARIABLE

# Python prints a warning between the local path that raised it and a line of that file.
_WARNING = re.compile(r"(?m)^\S.*?:\d+: (\w*Warning: .*)\n(?:  \S.*\n)?")


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


@dataclass(frozen=True)
class Job:
    """``overrides`` replace the notebook's defaults.

    Its files are written to ``folder``, and will be published in ``home``. ``cells`` are run in
    place of the notebook's own.
    """

    source: Source
    overrides: dict[str, Any]
    folder: Path
    home: Path | None = None
    is_committed: bool = False
    is_tables_only: bool = False
    cells: Sequence[NotebookNode] = ()

    @property
    def name(self) -> str:
        return self.source.name


def execute_all(
    jobs: Sequence[Job], meanwhile: Callable[[], object] = object, kernels: Kernels | None = None
) -> dict[str, NotebookNode]:
    """The executed notebooks. On any failure or interrupt, every kernel is stopped first."""
    cores, studies = joblib.cpu_count(), sum(job.source.has_study for job in jobs)
    # The studies share whatever cores the other notebooks leave.
    spare, kernels = max((cores - len(jobs) + studies) // max(studies, 1), 1), kernels or Kernels()
    with closing(kernels), ThreadPoolExecutor(min(cores, len(jobs))) as pool:
        try:
            longest_first = sorted(jobs, key=lambda job: (not job.source.has_study, job.name))
            futures = {
                pool.submit(_announced, job, kernels, spare): job.name for job in longest_first
            }
            meanwhile()
            return {futures[future]: future.result() for future in as_completed(futures)}
        finally:
            kernels.stop_all()


def _announced(job: Job, kernels: Kernels, cores: int) -> NotebookNode:
    started = time.monotonic()
    tell(f"{job.name}: running")
    executed = execute(job, kernels, cores)
    tell(f"{job.name}: done in {time.monotonic() - started:.0f} s")
    return executed


def execute(job: Job, kernels: Kernels, cores: int) -> NotebookNode:
    """As in JupyterLab, the notebook runs in the folder that holds it."""
    import papermill  # It is slow to import, which the start of an early kernel hides.

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    notebook = copy.deepcopy(job.source.notebook)
    if job.cells:
        notebook.cells = copy.deepcopy(list(job.cells))
    with Progress.shown(job.name) as progress:
        variables = {
            OUTPUT_VARIABLE: str(job.folder),
            HOME_VARIABLE: str(job.home or job.folder),
            PROGRESS_VARIABLE: str(progress.file),
            COMMITTED_VARIABLE: "1" if job.is_committed else "",
            TABLES_ONLY_VARIABLE: "1" if job.is_tables_only else "",
            "LOKY_MAX_CPU_COUNT": str(cores),
        }
        # A user's copy of a notebook may leave anything behind in its kernel. A sweep has it alone.
        may_reuse = job.is_tables_only or job.source.file == paths.notebook_source(job.name)
        manager = kernels.ready(variables, job.source.file.parent, may_reuse)
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                job.overrides,
                km=manager,
                progress_bar=False,
                request_save_on_cell_execute=False,
                stderr_file=progress,
                on_cell_start=progress.enter_cell,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == InputError.__name__:  # It is about the input, and not about a cell.
                raise InputError(error.evalue) from error
            raise NotebookError(
                f"{job.name} failed in code cell {error.exec_count}: {error.ename}: {error.evalue}"
            ) from error
        except RuntimeError as error:
            raise NotebookError(f"{job.name} stopped: {error}") from error
    return _steady(executed, notebook.metadata)


def _steady(notebook: NotebookNode, metadata: NotebookNode) -> NotebookNode:
    """Remove all that differs between two runs: times, ids, paths and progress."""
    notebook.metadata = NotebookNode(
        jupytext={"formats": "ipynb,py:percent"},
        kernelspec=metadata.kernelspec,
        language_info={"name": "python"},
    )
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        kept = {key: cell.metadata.get(key) for key in ("jupyter", "tags")}  # folds, and roles
        cell.metadata = NotebookNode({key: value for key, value in kept.items() if value})
        if cell.cell_type == "code":
            cell.outputs = _with_streams_joined(cell.outputs)
            for output in (o for o in cell.outputs if o.output_type == "stream"):
                output.text = re.sub(f"{PROGRESS_MARK}.*? cells", "", output.text)
                output.text = _WARNING.sub(r"\1\n", output.text)
            cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    return notebook


def _with_streams_joined(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """A kernel sends what is printed in pieces, whose ends depend on the clock."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined
