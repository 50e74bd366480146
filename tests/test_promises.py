"""What was written against release bb9e553 still runs, and what it stored still opens."""

import ast
import importlib
import inspect
import json
import shutil
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest

import cofail as cf
from cofail import papers
from cofail.inputs.parameters import read_parameter_file
from support.running import succeed

RELEASED = Path(__file__).parent / "released"
NAMES, VALUES = (
    json.loads((RELEASED / f"{name}.json").read_bytes()) for name in ("public_names", "values")
)
NOTEBOOKS = sorted((RELEASED / "notebooks").iterdir())


def test_a_copied_notebook_still_runs_from_a_released_record(tmp_path):
    (tmp_path / "notebooks").mkdir()
    shutil.copy(
        RELEASED / "notebooks/failure_rates.py.txt", tmp_path / "notebooks/failure_rates.py"
    )
    record, out = RELEASED / "records/failure_rates.yaml", tmp_path / "out"
    succeed("run", "failure_rates", "-f", record, "--source", tmp_path, "--out", out)
    table = pd.read_csv(out / "figures/failure_rates/example.csv", index_col=0)
    assert list(table) == ["computed", "printed", "unit"]
    assert table.computed["MTTF"] == pytest.approx(1.5 / 390e-6)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda file: file.name)
def test_all_that_a_copied_notebook_imports_is_there(notebook):
    nodes = ast.walk(ast.parse(notebook.read_bytes()))
    imports = [(n.module, a.name) for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
    assert ("cofail.pipeline.notebook", "start") in imports
    assert [i for i in imports if not hasattr(importlib.import_module(i[0]), i[1])] == []


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda file: file.name)
def test_a_copied_notebook_still_has_the_papers_parameters(notebook):
    lines = [line for line in ast.parse(notebook.read_bytes()).body if isinstance(line, ast.Assign)]
    cell = lines[: next(i for i, n in enumerate(lines) if isinstance(n.targets[0], ast.Tuple))]
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in cell}
    assert "time_unit" in values
    assert papers.schema(notebook.name.split(".")[0]).checked(values).changed() == []


def _assert_accepts(function, released):
    """Every released way of calling it: all arguments by position or by name, and the fewest."""
    signature, words = inspect.signature(function), released.split()
    ordered = [word.rstrip("?") for word in words if word[0] not in "*:"]
    keywords = dict.fromkeys(word.strip(":?") for word in words if word[0] == ":")
    more = [None] * any(word[0] == "*" and word[1] != "*" for word in words)
    bound = signature.bind(*ordered, *more, **keywords).arguments
    assert [name for name in ordered if bound.get(name) != name and name != "self"] == []
    required = [word for word in words if word[0] != "*" and word[-1] != "?"]
    signature.bind(
        *(word for word in required if word[0] != ":"),
        **dict.fromkeys(word[1:] for word in required if word[0] == ":"),
    )


@pytest.mark.parametrize("name", [name for name in NAMES if "." not in name])
def test_public_names_keep_their_members_and_arguments(name):
    assert name in cf.__all__
    for path in (path for path in NAMES if path.split(".")[0] == name):
        found = reduce(getattr, path.split("."), cf)
        if NAMES[path] is not None:
            _assert_accepts(found, NAMES[path])


@pytest.mark.parametrize("file", VALUES)
def test_parameter_files_and_records_open_whole(file):
    released = VALUES[file]
    params = papers.schema(released["notebook"]).checked(read_parameter_file(RELEASED / file))
    values = json.loads(json.dumps(params.model_dump(include=set(released["values"]))))
    if released["rows"]:
        values["data"] = Path(values["data"]).name
        assert len(params.records) == released["rows"]
    assert values == released["values"]


def test_a_system_description_opens_whole():
    system = cf.read_system(RELEASED / "params/systems/cooling_loop.yaml")
    assert list(system.risks().causes) == ["pumps", "fans", "heat exchanger", "controller"]
    assert system.lifetime.sf(10_000) == pytest.approx(0.6995228671428836, rel=1e-9)
