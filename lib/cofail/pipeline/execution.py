"""Runs notebooks side by side with papermill, each in a kernel of our own Python."""

import logging
import os
import re
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
import jupytext
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_client.provisioning import LocalProvisioner
from nbformat import NotebookNode

from cofail.inputs.text import InputError
from cofail.pipeline.progress import Progress, tell
from cofail.reporting.protocol import HOME_VARIABLE, OUTPUT_VARIABLE, PROGRESS_MARK
from cofail.studies.progress import PROGRESS_VARIABLE

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_LONGEST_SOCKET_PATH = 80
# Python prints a warning between the local path that raised it and a line of that file.
_WARNING = re.compile(r"(?m)^\S.*?:\d+: (\w*Warning: .*)\n(?:  \S.*\n)?")


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


@dataclass(frozen=True)
class Job:
    """``overrides`` replace the notebook's defaults.

    Its files are written to ``folder``, and will be published in ``home``.
    """

    name: str
    source: Path
    overrides: dict[str, Any]
    folder: Path
    has_study: bool = False
    home: Path | None = None


def execute_all(jobs: Sequence[Job]) -> dict[str, NotebookNode]:
    """The executed notebooks. On any failure or interrupt, every kernel is stopped first."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    cores, studies = joblib.cpu_count(), sum(job.has_study for job in jobs)
    # The studies share whatever cores the other notebooks leave.
    kernels = _Kernels(max((cores - len(jobs) + studies) // max(studies, 1), 1))
    with ThreadPoolExecutor(min(cores, len(jobs))) as pool:
        try:
            longest_first = sorted(jobs, key=lambda job: (not job.has_study, job.name))
            futures = {pool.submit(_execute, job, kernels): job.name for job in longest_first}
            return {futures[future]: future.result() for future in as_completed(futures)}
        finally:
            kernels.stop_all()


class _Kernels:
    def __init__(self, cores: int) -> None:
        self._environment = dict.fromkeys(_THREAD_VARIABLES, "1") | {
            "LOKY_MAX_CPU_COUNT": str(cores)
        }
        self._lock, self._running, self._is_stopped = threading.Lock(), set[psutil.Process](), False

    @contextmanager
    def start(self, job: Job, progress: Progress) -> Iterator[KernelManager]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            # With no kernel directories, "python3" can only mean the Python that runs this.
            manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
            # A blocking client would wait for ever on a kernel that has died.
            manager.client_class = "jupyter_client.asynchronous.AsyncKernelClient"
            manager.connection_file = str(Path(scratch) / "kernel.json")
            if os.name == "posix" and scratch.isascii() and len(scratch) < _LONGEST_SOCKET_PATH:
                manager.transport, manager.ip = (
                    "ipc",
                    str(Path(scratch) / "kernel"),
                )  # no port to race for
            own = {
                OUTPUT_VARIABLE: str(job.folder),
                HOME_VARIABLE: str(job.home or job.folder),
                PROGRESS_VARIABLE: str(progress.file),
                "IPYTHONDIR": scratch,
            }
            with self._lock:
                if self._is_stopped:
                    raise NotebookError(f"{job.name} was not started")
                manager.start_kernel(env={**os.environ, **self._environment, **own}, cwd=scratch)
                assert isinstance(manager.provisioner, LocalProvisioner)
                self._running.add(process := psutil.Process(manager.provisioner.pid))
            try:
                yield manager
            finally:
                _kill(process)
                manager.shutdown_kernel(now=True)

    def stop_all(self) -> None:
        with self._lock:
            self._is_stopped = True
            for process in self._running:
                _kill(process)


def _kill(kernel: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for process in [*kernel.children(recursive=True), kernel]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def _execute(job: Job, kernels: _Kernels) -> NotebookNode:
    started, notebook = time.monotonic(), jupytext.read(job.source)
    try:
        with Progress.shown(job.name) as progress, kernels.start(job, progress) as manager:
            tell(f"{job.name}: running")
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
        kind = InputError if error.ename == InputError.__name__ else NotebookError
        raise kind(
            f"{job.name} failed in code cell {error.exec_count}: {error.ename}: {error.evalue}"
        ) from error
    except RuntimeError as error:
        raise NotebookError(f"{job.name} stopped: {error}") from error
    tell(f"{job.name}: done in {time.monotonic() - started:.0f} s")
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
        cell.metadata = NotebookNode({"tags": tags} if (tags := cell.metadata.get("tags")) else {})
        if cell.cell_type == "code":
            for output in (o for o in cell.outputs if o.output_type == "stream"):
                output.text = re.sub(f"{PROGRESS_MARK}.*? cells", "", output.text)
                output.text = _WARNING.sub(r"\1\n", output.text)
            cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    return notebook
