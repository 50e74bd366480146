import ast
import datetime
import hashlib

import jupytext
import numpy as np
import pandas as pd
import pytest

from cofail import InputError, papers, paths
from cofail.inputs.asking import read_file
from cofail.inputs.parameters import DataParameters, read_parameter_file
from cofail.inputs.values import plain_data, typed_value
from cofail.inputs.yaml_text import parse_yaml
from cofail.pipeline import catalogue


def load(name, path):
    return papers.schema(name).checked(read_parameter_file(path))


@pytest.mark.parametrize("name", catalogue.NOTEBOOKS)
def test_notebook_schema_and_paper_file_have_the_same_defaults(name):
    (cell,) = (
        c
        for c in jupytext.read(paths.notebook_source(name)).cells
        if "parameters" in c.metadata.get("tags", [])
    )
    defaults = {
        line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cell.source).body
    }
    schema = catalogue.schema(name)
    assert set(defaults) == set(schema.meanings())
    if name in papers.PAPERS:
        paper = load(name, paths.paper_parameters(name))
        assert schema.checked(defaults).model_dump() == paper.model_dump()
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


def test_the_checksum_is_of_the_bytes_that_were_read(tmp_path, monkeypatch):
    (file := tmp_path / "d.csv").write_bytes(first := b"time,cause\n1,a\n")

    def read_while_it_is_saved(path, **options):
        file.write_bytes(b"time,cause\n2,a\n")
        return read_file(path, **options)

    monkeypatch.setattr("cofail.inputs.parameters.read_file", read_while_it_is_saved)
    params = DataParameters.checked({"data": file})
    assert params.records.time.tolist() == [1]
    assert params.checksum == hashlib.sha256(first).hexdigest()


def test_a_fault_in_the_data_names_the_users_file(tmp_path):
    (file := tmp_path / "d.csv").write_text("time,cause\nsoon,a\n")
    with pytest.raises(InputError) as refusal:
        papers.schema("competing_risks").checked({"data": file})
    assert str(file) in str(refusal.value)


def test_the_names_of_sheets_columns_causes_and_systems_stay_as_typed():
    text = "Sheet: 1.10\ncolumns: {time: 01}\nignore: [1e3]\nshape: {007: 1.10}\nshocks: {01: 020}"
    assert parse_yaml(f"{text}\ndata: null\nseed: 007", "test") == {
        "Sheet": "1.10",
        "columns": {"time": "01"},
        "ignore": ["1e3"],
        "shape": {"007": 1.1},
        "shocks": {"01": 20},
        "data": None,
        "seed": 7,
    }


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("sheet", "[old] Q #1", "[old] Q #1"),
        ("sheet", "'007'", "007"),
        ("sheet", "null", None),
        ("ignore", "part #", "part #"),
        ("ignore", "[a, 007]", ["a", "007"]),
        ("system", "[absent] pump #1.yaml", "[absent] pump #1.yaml"),
        ("system", "exponential: {rate: 1}", {"exponential": {"rate": 1}}),
        ("unit", "[a.yaml, b.yaml]", ["a.yaml", "b.yaml"]),
        ("decimal", ",", ","),
        ("rate", "1e-3", 0.001),
    ],
)
def test_values_on_the_command_line(key, text, value):
    assert typed_value(key, text) == value


def test_values_of_a_notebook_become_plain_data():
    given = {
        np.int64(1): (np.float32(0.1), np.array(2)),
        "day": datetime.date(2023, 6, 30),
        "loads": pd.Series({2: 1.5, 1: 3.0}),
        "grid": pd.Series([4, 5]),
    }
    plain = {1: [0.1, 2], "day": "2023-06-30", "loads": {2: 1.5, 1: 3.0}, "grid": [4, 5]}
    assert repr(plain_data(given)) == repr(plain)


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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("failure_rates", "system: {hazard: [{coefficient: 1e-6, power: -0.99}]}"),
        ("failure_rates", "system: {hazard: [{coefficient: 1e6, power: -0.99}]}"),
        ("failure_rates", "system: {hazard: [{coefficient: 1e-6, power: -0.98}]}"),
        ("failure_rates", "system: {weibull: {shape: 2, scale: 1e308}}"),
        ("failure_rates", "interval: 1e307 years"),
        ("failure_rates", "rate: 1e-320"),
        ("failure_rates", "rate: 1e308"),
        (
            "competing_risks",
            "system: {series: [{weibull: {shape: 0.001, scale: 1}}, {exponential: {rate: 1}}]}",
        ),
        ("multistate_efficiency", "unit: {hazard: [{coefficient: 1e-3, power: -0.99}]}"),
        ("weibull_load_sharing", "rate: 1e305"),
        ("cumulative_shocks", "shock_rate: 1e-305"),
    ],
)
def test_lives_out_of_range_are_refused_before_the_notebook_starts(name, text):
    with pytest.raises(InputError, match="beyond the range of a floating-point number"):
        papers.schema(name).checked(parse_yaml(text, "test"))


def test_extreme_lives_are_refused_only_where_they_cannot_be_used():
    heavy = {"scipy": {"distribution": "pareto", "b": 0.5}}
    for system in (heavy, {"weibull": {"shape": 0.04, "scale": 1}}):
        assert papers.schema("failure_rates").checked({"system": system}).system == system
    with pytest.raises(InputError, match="total efficiency is infinite"):
        papers.schema("multistate_efficiency").checked({"unit": heavy, "efficiency": {"level": 1}})
