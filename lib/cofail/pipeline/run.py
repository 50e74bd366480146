"""A run from end to end: checked parameters in, figures, notebooks and site out."""

from collections.abc import Mapping
from pathlib import Path

import nbformat

from cofail import paths
from cofail.inputs.parameters import Parameters, StudyParameters
from cofail.papers import PAPERS
from cofail.pipeline.execution import Job, execute_all, tell
from cofail.pipeline.publishing import Publication, write
from cofail.pipeline.record import record_file
from cofail.pipeline.site import build_site


def run_notebooks(runs: Mapping[str, Parameters], out: Path, source: Path = paths.ROOT) -> None:
    """Earlier outputs of other notebooks in ``out`` are kept, and stay on its site."""
    with Publication.open(out) as publication:
        new = publication.new
        publication.refuse_to_overwrite(
            ["site/index.html", *(f"notebooks/{name}.ipynb" for name in runs)]
        )
        jobs = []
        for name, params in runs.items():
            folder = new / "figures" / name
            write(folder / "record.yaml", record_file(name, params, out / "figures" / name))
            # An edited copy of a notebook may have other defaults, so it is given every value.
            overrides = params.non_defaults() if source == paths.ROOT else params.model_dump()
            jobs.append(
                Job(
                    name,
                    paths.notebook_source(name, source),
                    overrides,
                    folder,
                    isinstance(params, StudyParameters),
                )
            )
        for name, notebook in execute_all(jobs).items():
            write(new / "notebooks" / f"{name}.ipynb", f"{nbformat.writes(notebook)}\n".encode())

        earlier = {file for file in publication.written() if (out / file).is_file()}
        others = [
            name for name in PAPERS if name not in runs and f"notebooks/{name}.ipynb" in earlier
        ]
        homes = {
            name: new if name in runs else out for name in PAPERS if name in runs or name in others
        }
        _join_ledgers(homes, new)
        build_site(homes, new)
        owned = tuple(
            prefix
            for name in PAPERS
            if name not in runs
            for prefix in (f"figures/{name}/", f"notebooks/{name}.")
        )
        publication.commit(kept={file for file in earlier if file.startswith(owned)})
    tell(f"Open {out / 'site' / 'index.html'}")


def _join_ledgers(homes: Mapping[str, Path], new: Path) -> None:
    files = [home / "figures" / name / "ledger.csv" for name, home in homes.items()]
    if parts := [file.read_bytes().split(b"\n", 1) for file in files if file.is_file()]:
        write(
            new / "figures" / "ledger.csv",
            parts[0][0] + b"\n" + b"".join(rows for _, rows in parts),
        )
