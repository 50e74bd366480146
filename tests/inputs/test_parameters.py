import ast

import jupytext
import pytest

from cofail import InputError, papers, paths
from cofail.inputs.parameters import read_parameter_file


def load(name, path):
    return papers.schema(name).checked(read_parameter_file(path))


@pytest.mark.parametrize("name", papers.PAPERS)
def test_notebook_schema_and_paper_file_have_the_same_defaults(name):
    (cell,) = (
        c for c in jupytext.read(paths.notebook_source(name)).cells if c.metadata.get("tags")
    )
    defaults = {
        line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cell.source).body
    }
    schema = papers.schema(name)
    assert set(defaults) == set(schema.meanings())
    assert (
        schema.checked(defaults).model_dump()
        == load(name, paths.paper_parameters(name)).model_dump()
    )
    assert schema.checked(defaults).changed() == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
def test_yaml_as_people_save_it(tmp_path, encoding):
    text = (
        "# 발전기\r\nRate :  1e-4  \r\n\r\nUNITS:\t010\r\ninterval: 1.350,5\r\nTime unit: 시간\r\n"
    )
    (tmp_path / "p.yaml").write_bytes(text.encode(encoding))
    params = load("failure_rates", tmp_path / "p.yaml")
    assert (params.rate, params.units, params.interval, params.time_unit) == (
        1e-4,
        10,
        1350.5,
        "시간",
    )


def test_the_order_of_the_models_counts_as_a_change():
    schema = papers.schema("cumulative_shocks")
    backwards = dict(reversed(schema.checked({}).study_alphas.items()))
    assert schema.checked({"study_alphas": backwards}).changed() == ["study_alphas"]


def test_paths_resolve_from_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        len(load("competing_risks", paths.ROOT / "params/competing_risks/own_data.yaml").records)
        == 60
    )


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        (
            "failure_rates",
            {"intervall": 5},
            "unknown parameter 'intervall'; the nearest valid name is 'interval'",
        ),
        ("failure_rates", {"rate": -1}, "rate: must be greater than"),
        ("failure_rates", {"rate": float("inf")}, "rate: must be a finite number"),
        ("failure_rates", {"units": 2.5}, "units: must be a whole number, got 2.5"),
        ("failure_rates", {"units": True}, "units: must be a finite number, got True"),
        ("failure_rates", {"needed": 3}, "needed must be at most units = 2"),
        ("failure_rates", {"unit_counts": [1, 1]}, "listed twice"),
        ("failure_rates", {"format": 2}, "format: must be 1"),
        ("failure_rates", {"system": "absent.yaml"}, "no such file"),
        (
            "failure_rates",
            {"system": {"exponential": {"rate": 1}}, "units": 3},
            "units has no effect",
        ),
        ("multistate_efficiency", {"k": 1}, "one entry for each system"),
        (
            "multistate_efficiency",
            {"efficiency": {"level": [1, 0.5]}},
            "each number of working units",
        ),
        ("multistate_efficiency", {"efficiency": {"decy": 1}}, "nearest valid name is 'decay'"),
        ("multistate_efficiency", {"repairs_at": [9]}, "never comes"),
        ("weibull_load_sharing", {"replicates": 10**9}, "replicates: must be less than"),
        ("weibull_load_sharing", {"columns": {"time1": "a"}}, "columns has no effect without data"),
        ("cumulative_shocks", {"model": "1-4"}, "model: must be '1-1'"),
        (
            "cumulative_shocks",
            {"data": str(paths.EXAMPLES / "synthetic_shocks.csv"), "units": 2},
            "only 2 units",
        ),
    ],
)
def test_bad_parameters_are_refused_by_name(name, values, message):
    with pytest.raises(InputError, match=message):
        papers.schema(name).checked(values)
