"""The first and last calls of a notebook, however it is run."""

import ast
import itertools
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import psutil

from cofail import papers
from cofail.inputs.parameters import Parameters, read_parameter_file, resolve_paths
from cofail.inputs.text import keyword
from cofail.inputs.yaml_text import parse_yaml
from cofail.pipeline.record import run_record
from cofail.reporting.formats import plain
from cofail.reporting.ledger import Claim, not_checkable
from cofail.reporting.report import Report

Claims = Callable[[], Sequence[Claim]]
_PAPERMILL_CELL = "# Parameters\n"
_TOO_FEW = "A quick run has too few replicates to judge this."


def start(name: str, namespace: Mapping[str, Any]) -> tuple[Any, Report]:
    """Check the notebook's parameters before anything is computed, and open its report."""
    schema = papers.schema(name)
    values = {key: namespace[key] for key in schema.model_fields if key in namespace}
    assigned = _assigned_names(namespace.get("In", []), set(schema.meanings()))
    values |= resolve_paths(
        {key: namespace[key] for key in assigned if key in namespace}, Path.cwd()
    )
    params = schema.checked(values | _from_papermill_files())
    return params, Report(name, params.changed())


def finish(params: Parameters, report: Report, claims: Claims, study_claims: Claims = list) -> None:
    """Show the ledger if this is a run of the paper, and then the record of the run."""
    if report.is_paper:
        simulated, skipped = study_claims(), []
        if getattr(params, "quick", False):
            skipped = [claim.item for claim in simulated]
            simulated = [
                not_checkable(claim.item, _TOO_FEW, claim.published) for claim in simulated
            ]
        report.compare(
            [*claims(), *simulated], papers.published("known_differences")[report.name], skipped
        )
    else:
        report.say("There is no ledger, since the parameters are not the paper's.")
    record = run_record(report.name, params)
    versions = ", ".join(f"{package} {version}" for package, version in record["versions"].items())
    data = (
        f" The data file is {plain(record['data_name'])}, with SHA-256 `{record['data_sha256']}`."
        if "data_name" in record
        else ""
    )
    report.say(f"Computed with {versions}.{data}")


def _assigned_names(history: Sequence[str], parameters: set[str]) -> list[str]:
    """The names set in the parameter cell and in papermill's cell after it, misspelt ones too."""
    names: list[str] = []
    for source in reversed(history[:-1]):
        try:
            statements = ast.parse(source).body
        except SyntaxError:
            continue
        assignments = [statement for statement in statements if isinstance(statement, ast.Assign)]
        found = [
            t.id
            for assignment in assignments
            for t in assignment.targets
            if isinstance(t, ast.Name)
        ]
        if source.startswith(_PAPERMILL_CELL):
            names = found + names
        elif 2 * len(parameters.intersection(found)) > len(parameters):
            return found + names
    return names


def _from_papermill_files() -> dict[str, Any]:
    """Under plain ``papermill -f``, read the files again ourselves.

    papermill does not pass on where a file lies, which relative paths need, and its YAML reader
    takes 010 as 8 and lets a repeated key pass.
    """
    try:
        parent = psutil.Process().parent()
        words, folder = (parent.cmdline(), Path(parent.cwd())) if parent else ([], Path())
    except psutil.Error:
        return {}
    if not any(Path(word).stem == "papermill" for word in words[:3]):
        return {}
    words = [
        part for word in words for part in (word.split("=", 1) if word.startswith("--") else [word])
    ]
    values: dict[str, Any] = {}
    overridden = set()
    for flag, value in itertools.pairwise(words):
        if flag in ("-f", "--parameters_file") and (folder / value).is_file():
            values |= read_parameter_file(folder / value)
        elif flag in ("-p", "--parameters", "-r", "--parameters_raw"):
            overridden.add(keyword(value))
        elif flag in ("-y", "--parameters_yaml"):
            overridden |= set(map(keyword, parse_yaml(value, flag)))
    return {key: value for key, value in values.items() if key not in overridden}
