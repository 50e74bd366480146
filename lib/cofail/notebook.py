"""What a notebook needs beside the models, which are in `cofail`, and its own paper's package.

A notebook calls `start` after its parameters. That gives it a `Report`, which shows each figure and
table and saves its files. A paper's notebook ends with `finish`, and a report's with `close`.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from cofail import papers, paths
from cofail.inputs.parameters import DataParameters, Parameters
from cofail.numerics.errors import AssumptionWarning, DataWarning, PooledWarning
from cofail.papers.shared import example_unit, lead_with_system, runner, time_grid
from cofail.pipeline import catalogue
from cofail.pipeline.cells import Cell
from cofail.pipeline.namespace import given_parameters
from cofail.pipeline.record import keep_record, run_record
from cofail.reporting.diagrams import block_diagram
from cofail.reporting.embedded import read_tables
from cofail.reporting.fonts import undrawable
from cofail.reporting.formats import figure as round_off
from cofail.reporting.formats import percent, plain, series, singular
from cofail.reporting.ledger import Claim, not_checkable
from cofail.reporting.reading import show_cautions, show_reading
from cofail.reporting.report import Report
from cofail.reporting.style import use_house_style

__all__ = [
    "block_diagram",
    "close",
    "example_unit",
    "finish",
    "lead_with_system",
    "percent",
    "plain",
    "read_tables",
    "round_off",
    "runner",
    "series",
    "show_reading",
    "singular",
    "start",
    "time_grid",
]

Claims = Callable[[], Sequence[Claim]]
_TOO_FEW = "A quick run has too few replicates to judge this."


def start(name: str, namespace: dict[str, Any], title: str = "") -> tuple[Any, Report]:
    """Check the notebook's parameters before anything is computed, and open its report.

    A notebook with no title of its own gives one, with ``{}`` for the name of its subject.
    """
    schema = catalogue.schema(name)
    given = given_parameters(schema, namespace)
    warnings.simplefilter("ignore", AssumptionWarning)  # The answer says it in its own words.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # The report says it, without our paths.
        params = schema.checked(given.values)
    keep_record(name, params, given.added)
    use_house_style()
    warnings.filterwarnings("ignore", ".*far tail is not resolved")  # The figure says so.
    report = Report(name, params.changed(), given.added)
    if title:
        report.say(f"# {title.format(plain(getattr(params, 'title', name)))}")
    if isinstance(params, DataParameters) and params.records is not None:
        warnings.simplefilter("ignore", PooledWarning)  # The answer says it.
    for records in params.fitted_records():
        show_cautions(report, records)
    if name in papers.PAPERS and getattr(params, "data", None):
        report.answer("The result for your data appears here once they are fitted.", place="data")
    if given.added:
        names = series(f"`{variable}`" for variable in given.added)
        report.say(f"The parameter cell adds {names}, which only cells of your own can use.")
        _warn_of_reuse(name, report)
    if given.reused:
        names = series(f"`{variable}`" for variable in given.reused)
        report.say(f"Other cells have since set {names}. The parameter cell's values still hold.")
    if lacking := undrawable("".join(params.labels())):
        characters = plain(" ".join(lacking[:10])) + " …" * (len(lacking) > 10)
        report.say(
            f"No font on this machine has {characters}. Figures show such a character by its "
            f"Unicode number, as in [{ord(lacking[0]):04X}]."
        )
    return params, report


def _warn_of_reuse(name: str, report: Report) -> None:
    """A reader's parameter may have the name of one of the notebook's own variables."""
    later = paths.notebook_source(name).read_text(encoding="utf-8").partition('["parameters"]')[2]
    for variable in sorted(Cell.parse(later).stored & report.added.keys()):
        report.warn(
            f"**The notebook's own cells overwrite `{variable}`.** Give yours another name."
        )


def finish(params: Parameters, report: Report, claims: Claims, study_claims: Claims = list) -> None:
    """Show the ledger if this is a run of the paper, and then the record of the run."""
    if report.is_paper:
        simulated, skipped = study_claims(), []
        if getattr(params, "quick", False):
            skipped = [claim.item for claim in simulated]
            simulated = [
                replace(
                    not_checkable(claim.item, _TOO_FEW, claim.published),
                    conclusion=claim.conclusion,
                )
                for claim in simulated
            ]
        report.compare(
            [*claims(), *simulated], papers.published("known_differences")[report.name], skipped
        )
    else:
        report.no_ledger()
    close(params, report)


def close(params: Parameters, report: Report) -> None:
    """Show the record of the run. A report, which has no ledger, ends with this."""
    keep_record(report.name, params, report.added)
    record = run_record(report.name, params)
    versions = ", ".join(f"{package} {version}" for package, version in record["versions"].items())
    data = (
        f" The data file is {plain(record['data_name'])}, with SHA-256 `{record['data_sha256']}`."
        if "data_name" in record
        else ""
    )
    for file in record.get("files", []):
        data += f" {plain(file['name'])} has SHA-256 `{file['sha256']}`."
    if checksum := record.get("source_sha256"):
        data += f" The source of cofail has SHA-256 `{checksum}`."
    report.say(f"Computed with {versions}.{data}")
