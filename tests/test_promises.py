"""What was written against a release still runs, and what it stored still opens."""

import ast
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
from cofail.pipeline import catalogue
from support.running import succeed

RELEASED = Path(__file__).parent / "released"
NAMES, VALUES = (
    json.loads((RELEASED / f"{name}.json").read_bytes()) for name in ("public_names", "values")
)
SECOND = RELEASED / "35f534c"
RELEASES = {"bb9e553": NAMES, "35f534c": json.loads((SECOND / "public_names.json").read_bytes())}
NOTEBOOKS = sorted(RELEASED.rglob("*.py.txt"))


@pytest.mark.parametrize("release", [RELEASED, SECOND], ids=["bb9e553", "35f534c"])
def test_every_copied_notebook_still_runs(release, tmp_path):
    """Both releases have the first's parameter files. The second's reports are run below."""
    shutil.copytree(RELEASED / "params", tmp_path / "params")
    (tmp_path / "notebooks").mkdir()
    for name in papers.PAPERS:
        shutil.copy(release / f"notebooks/{name}.py.txt", tmp_path / f"notebooks/{name}.py")
    succeed("reproduce", "--quick", "--source", tmp_path, "--out", out := tmp_path / "out")
    assert set(pd.read_csv(out / "figures/ledger.csv").notebook) == set(papers.PAPERS)
    table = pd.read_csv(out / "figures/failure_rates/example.csv", index_col=0)
    assert list(table) == ["computed", "printed", "unit"]
    assert table.computed["MTTF"] == pytest.approx(1.5 / 390e-6)


@pytest.mark.parametrize(
    "notebook", NOTEBOOKS, ids=lambda file: f"{file.parents[1].name}-{file.name}"
)
def test_all_that_a_copied_notebook_imports_is_there(notebook):
    nodes = ast.walk(ast.parse(notebook.read_bytes()))
    imports = [(n.module, a.name) for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
    assert ("cofail.pipeline.notebook", "start") in imports
    assert [i for i in imports if not hasattr(__import__(i[0], fromlist=i[1:]), i[1])] == []


@pytest.mark.parametrize(
    "notebook", NOTEBOOKS, ids=lambda file: f"{file.parents[1].name}-{file.name}"
)
def test_a_copied_notebook_still_has_the_papers_parameters(notebook):
    lines = [line for line in ast.parse(notebook.read_bytes()).body if isinstance(line, ast.Assign)]
    cell = lines[: next(i for i, n in enumerate(lines) if isinstance(n.targets[0], ast.Tuple))]
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in cell}
    assert "time_unit" in values
    name = notebook.name.split(".")[0]
    changed = catalogue.schema(name).checked(values).changed()
    assert changed == ["target_measure"] * (name == "assessment")  # Its copy states the default.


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


@pytest.mark.parametrize(
    ("release", "name"),
    [(k, name) for k, names in RELEASES.items() for name in names if "." not in name],
)
def test_public_names_keep_their_members_and_arguments(release, name):
    assert name in cf.__all__
    for path, arguments in RELEASES[release].items():
        if path.split(".")[0] == name:
            found = reduce(getattr, path.split("."), cf)
            if arguments is not None:
                _assert_accepts(found, arguments)


@pytest.mark.parametrize(
    "record", sorted((SECOND / "records").glob("*.yaml")), ids=lambda x: x.stem
)
def test_a_copied_report_runs_from_its_record_and_writes_the_same_files(record, tmp_path):
    name, out = record.name.split(".")[0], tmp_path / "out"
    (folder := tmp_path / "notebooks" / "reports").mkdir(parents=True)
    shutil.copy(SECOND / "notebooks" / f"{name}.py.txt", folder / f"{name}.py")
    succeed("run", name, "-f", record, "--source", tmp_path, "--out", out)
    for line in record.with_suffix(".files.txt").read_text(encoding="utf-8").splitlines():
        file, _, columns = line.partition(":")
        assert (out / "figures" / name / file).read_bytes().startswith(columns.strip().encode())
    if name == "assessment":
        files = record.with_suffix(".summary.csv"), out / "figures" / name / "summary.csv"
        then, now = (pd.read_csv(file, index_col=0).value for file in files)
        assert now.head(len(then)).to_dict() == pytest.approx(then.to_dict(), rel=1e-6, nan_ok=True)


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
