"""One notebook run for each value of a parameter, and each of its tables joined over the runs."""

import numbers
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from tqdm import tqdm

from cofail.inputs.parameters import read_parameter_values
from cofail.inputs.text import InputError
from cofail.pipeline.execution import Job, NotebookError, execute
from cofail.pipeline.kernels import Kernels
from cofail.pipeline.progress import tell
from cofail.pipeline.publishing import SWEEP, Publication, write
from cofail.pipeline.request import Source
from cofail.pipeline.sweep_page import sweep_page
from cofail.pipeline.sweep_values import Point
from cofail.reporting.formats import table_csv

# With no other type active, Jupyter does not paint the plots that cells show by themselves.
_NO_PAINTING = "get_ipython().display_formatter.active_types = ['text/plain']"
_CHECK = "from cofail.notebook import start\nstart({name!r}, globals());"
_PAGE = f"{SWEEP}/index.html"
# Each takes a quarter of a gigabyte, and as long to start as several runs.
_MOST_KERNELS = 4


def run_sweep(parameter: str, points: Sequence[Point], out: Path, kernels: Kernels | None) -> None:
    """An earlier sweep in ``out`` is replaced, and all other outputs are kept."""
    source = points[0].request.source
    with (
        Publication.open(out, tell) as publication,
        tempfile.TemporaryDirectory() as scratch,
        closing(kernels or Kernels()) as kernels,
        _threads(source, kernels) as threads,
    ):
        publication.refuse_to_overwrite([_PAGE])
        jobs = []
        for number, point in enumerate(points, start=1):
            (folder := Path(scratch, str(number))).mkdir()
            overrides = point.request.overrides
            jobs.append(Job(source, overrides, folder, home=out / SWEEP, is_tables_only=True))

        def each_point(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
            with_cells = [replace(job, cells=cells) for job in jobs]
            return threads.map(partial(_run, parameter, kernels), points, with_cells)

        if any(point.request.params is None for point in points):
            # The parameter cell computes, so only a kernel can tell whether a value is good.
            list(each_point(_cells_to_check(source)))
        label = f"{source.name}, {parameter}"
        finished = each_point(_cells_to_run(source))
        with tqdm(finished, label, total=len(jobs), unit="run", disable=None) as bar:
            first_run, *_ = bar

        records = [read_parameter_values(job.folder / "record.yaml") for job in jobs]
        values = [
            _value(point, record.get(parameter))
            for point, record in zip(points, records, strict=True)
        ]
        home = publication.new / SWEEP
        for number, job in enumerate(jobs, start=1):
            write(home / f"record-{number}.yaml", (job.folder / "record.yaml").read_bytes())
        names = sorted({file.stem for job in jobs for file in job.folder.glob("*.csv")})
        for name in names:
            files = [job.folder / f"{name}.csv" for job in jobs]
            write(home / f"{name}.csv", table_csv(joined(parameter, values, files)))
        runs = pd.DataFrame({"given": [point.label for point in points], "value": values})
        page = sweep_page(source, parameter, runs, records[0].get("time_unit"), home, first_run)
        write(publication.new / _PAGE, page.encode())
        earlier = {file for file in publication.written() if (out / file).is_file()}
        publication.commit(kept={file for file in earlier if not file.startswith(f"{SWEEP}/")})
    tell(f"Open {out / _PAGE}")


@contextmanager
def _threads(source: Source, kernels: Kernels) -> Iterator[ThreadPoolExecutor]:
    """Each has a kernel. On any failure or interrupt, the kernels are stopped first."""
    # A study spreads itself over the cores.
    count = 1 if source.has_study else min(joblib.cpu_count(), _MOST_KERNELS)
    threads = ThreadPoolExecutor(count)
    try:
        yield threads
    finally:
        kernels.stop_all()
        threads.shutdown(cancel_futures=True)


def _run(parameter: str, kernels: Kernels, point: Point, job: Job) -> NotebookNode:
    try:
        return execute(job, kernels, joblib.cpu_count())
    except (InputError, NotebookError) as error:
        raise type(error)(f"with {parameter} = {point.label}: {error}") from error


def _cells_to_run(source: Source) -> list[NotebookNode]:
    """Prose and the exercises' solutions make no tables."""
    cells = [cell for cell in source.notebook.cells if cell.cell_type == "code"]
    wanted = [cell for cell in cells if "solution" not in cell.metadata.get("tags", [])]
    return [new_code_cell(_NO_PAINTING), *wanted]


def _cells_to_check(source: Source) -> list[NotebookNode]:
    first = source.notebook.cells[: source.position + 1]
    return [new_code_cell(_NO_PAINTING), *first, new_code_cell(_CHECK.format(name=source.name))]


def _value(point: Point, recorded: Any) -> Any:
    """A number as it was used, so that "2 years" is in the run's unit. Else the user's words."""
    if isinstance(recorded, list) and len(recorded) == 1:
        (recorded,) = recorded
    is_number = isinstance(recorded, numbers.Real) and not isinstance(recorded, bool)
    return recorded if is_number else point.label


def joined(parameter: str, values: Sequence[Any], files: Sequence[Path]) -> pd.DataFrame:
    """The rows of each run that has the table, after its value. A column it lacks is empty."""
    parts = []
    for value, file in zip(values, files, strict=True):
        if file.is_file() and file.read_bytes().strip():
            # As text, so that the name 007 and each number stay as the run wrote them.
            part = pd.read_csv(file, dtype=str, keep_default_na=False, skip_blank_lines=False)
            part = part.rename(columns={parameter: f"{parameter} (in table)"})
            part.insert(0, parameter, value)
            parts.append(part)
    return pd.concat(parts) if parts else pd.DataFrame(columns=[parameter])
