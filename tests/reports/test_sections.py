"""Every section of an assessment, for each kind of system, against figures worked by hand."""

import math

import pytest

from cofail.inputs.parameters import read_parameter_file
from cofail.inputs.yaml_text import parse_yaml
from cofail.paths import ROOT
from support.in_process import run


@pytest.fixture
def report(tmp_path):
    return lambda text, **values: run("assessment", tmp_path, system=parse_yaml(text, ""), **values)


def headings(found):
    return [line[3:] for line in found.prose.splitlines() if line.startswith("## ")]


def test_a_lifetime_with_overhauls(report):
    text = """series:
      - {name: fan, exponential: {rate: 3e-5}}
      - {name: pumps, marshall_olkin: {rate1: 0, rate2: 0, rate12: 1e-5}}"""
    found = report(text, mission=1000, interval=500, target_mtbf=2e4)
    assert headings(found) == [
        "Figures, and what dependence costs",
        "What to improve first",
        "The system",
        "Assumptions",
    ]
    summary = found.table("summary", index_col=0).value
    assert summary.mtbf == pytest.approx(25_000) and summary.longest_interval == math.inf
    assert found.table("causes").iloc[:, 1].tolist() == pytest.approx([0.75, 0.25])
    assert found.table("improvements").part.tolist() == ["fan", "pumps"]
    assert found.table("cut-sets").probability[0] == pytest.approx(-math.expm1(-3e-5 * 500))
    assert found.table("blocks")["as understood"][1] == "rate 3×10⁻⁵ per h"
    assert "a common shock fails both" in found.html and "no overhauls at all" in found.prose


def test_a_system_on_demand(report):
    text = """parallel:
      - {name: a, on_demand: {probability: 10%}}
      - {name: b, on_demand: {probability: 20%}}"""
    found = report(text, target_probability=0.01)
    assert found.table("verdict").iloc[0].tolist()[2:] == [pytest.approx(0.02), "not met"]
    assert found.table("importance", index_col=0).birnbaum.to_dict() == {"a": 0.2, "b": 0.1}
    assert "Everything is new" not in found.prose and not list(found.folder.glob("sawtooth.*"))


def test_two_kinds_of_test_and_an_open_question(report):
    text = """series:
      - {name: valve, tested: {unit: {exponential: {rate: 1e-7}}, interval: 1000}}
      - {name: pump, tested: {unit: {weibull: {shape: 2, scale: 1e6}}, interval: 2000, renews: true}}
      - parallel: [&train {series: [{name: bus, on_demand: {probability: 1e-4}}]}, *train]"""
    found = report(text, mission=1e5, target_unavailability=8e-5)
    assert {"What was left open", "Tests"} <= set(headings(found))
    assert found.table("verdict").verdict.tolist() == ["depends", "met", "not met"]
    means = found.table("subsystems", index_col=0)["mean"]
    assert means.to_dict() == pytest.approx(
        {"valve": 5e-5, "pump": 4e-6 / 3, "parallel": 1e-4}, rel=1e-4
    )
    assert found.table("test-intervals").parts.tolist() == ["valve", "pump"]
    assert "Set `repeated_names: copies` or `repeated_names: shared`" in found.prose


def test_the_shipped_safety_function(tmp_path):
    values = read_parameter_file(ROOT / "params/assessment/safety_function.yaml")
    found = run("assessment", tmp_path, **values)
    sets = found.table("cut-sets")
    assert len(sets) == (2 + 3 * 4) + 2 + (2 + 4) and sets.parts[0] == "valves A+B (hidden)"
    assert found.table("schedule", index_col=0).first_if_staggered["valves A"] == 4380
    assert "**SIL 2**" in found.prose and "“partial test” are those" in found.prose
    assert "1 of 1 must work" in found.html and "No common cause fails" not in found.prose


def test_a_tree_whose_tests_lie_within_a_formula(tmp_path):
    (file := tmp_path / "tree.xml").write_text(
        """<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
        <define-basic-event name="a"><mul><float value="1e-6"/>
          <mod><system-mission-time/><float value="1000"/></mod></mul></define-basic-event>
        <define-basic-event name="b"><float value="0"/></define-basic-event>
        </define-fault-tree></opsa-mef>"""
    )
    found = run("assessment", tmp_path, system=str(file), mission=10_000)
    summary = found.table("summary", index_col=0).value
    assert summary.average_unavailability == pytest.approx(5e-4)
    assert "failure_frequency" not in summary and "no real part" not in found.prose
    assert "b" in set(found.table("importance").part)
