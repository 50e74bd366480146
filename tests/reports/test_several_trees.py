"""A model with several fault trees gets a table of them all."""

import pandas as pd
import pytest

import cofail as cf
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.trees import trees_table
from support.assessing import assessed
from support.in_process import run
from support.running import cofail, prose, succeed

MODEL = """<opsa-mef>
<define-event-tree name="fire"><initial-state><sequence name="s"/></initial-state></define-event-tree>
<define-fault-tree name="pumps"><define-gate name="TOP" role="private"><label>no flow</label>
  <and><basic-event name="a"/><basic-event name="b"/><basic-event name="flag"/></and></define-gate></define-fault-tree>
<define-fault-tree name="power"><define-gate name="TOP" role="private">
  <or><basic-event name="a"/><basic-event name="b"/></or></define-gate></define-fault-tree>
<define-fault-tree name="draft"><define-gate name="TOP" role="private">
  <or><basic-event name="a"/><basic-event name="later"/></or></define-gate></define-fault-tree>
<include file="data/events.xml"/>
</opsa-mef>"""
EVENTS = """<opsa-mef><model-data>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="flag"><float value="1"/></define-basic-event>
<define-basic-event name="later"/>
</model-data></opsa-mef>"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "events.xml").write_text(EVENTS)
    (file := tmp_path / "plant.xml").write_text(MODEL)
    return file


def test_the_command_gives_a_row_for_each_tree(model, tmp_path):
    succeed("assess", model, "-p", "target_probability", "5%", "--out", out := tmp_path / "out")
    files = out / "figures" / "assessment"
    table = pd.read_csv(files / "trees.csv", index_col="tree")
    assert table.value.tolist() == pytest.approx([0.02, 0.28, float("nan")], nan_ok=True)
    assert table.verdict.tolist() == ["met", "not met", "depends"]
    assert table.label["pumps.TOP"] == "no flow" and "'later'" in table.note["draft.TOP"]
    assert pd.read_csv(files / "verdict.csv").verdict.tolist() == ["not met"]
    text = prose(out, "assessment")
    assert "sequences were not evaluated" in text and "No value can be given for 1" in text
    (tmp_path / "data" / "events.xml").write_text(EVENTS.replace("0.2", "0.3"))
    again = cofail("assess", files / "record.yaml", "--out", tmp_path / "again")
    assert again.returncode == 2 and "events.xml has changed since" in again.stderr


def test_one_tree_of_several(model):
    figures, answer = assessed(str(model), top="pumps")
    assert figures.table.value.failure_probability == pytest.approx(0.02)
    assert "sequences were not evaluated" in answer and "gives flag a probability of 1" in answer
    with pytest.raises(cf.InputError, match="shock_groups has no effect on a table"):
        Schema.checked({"system": str(model), "shock_groups": {"g": {}}})


SCRAM = {
    "FRI-MCR": {
        62: 1.21e-6,
        83: 0.0049738,
        104: 3.47268e-4,
        106: 7.34e-4,
        149: 0.21,
        169: 1,
        222: 0.087,
    },
    "LSSB-2": {3: 2.66769e-5, 4: 0.0049738, 62: 3.4736e-6, 85: 4.35073e-4, 92: 0.001},
}


@pytest.mark.parametrize("name", SCRAM)
def test_a_whole_reactor_model(name, public_data):
    params = Schema.checked({"system": str(public_data / "fault_trees" / "pwr" / f"{name}.xml")})
    values = trees_table(params).set_index("tree").value
    assert values.notna().all()
    found = {number: values[f"FT{number}.TOP"] for number in SCRAM[name]}
    assert found == pytest.approx(SCRAM[name], rel=1e-5)


def one_tree(tmp_path, top, events):
    (file := tmp_path / "tree.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top">{top}</define-gate>{events}'
        "</define-fault-tree></opsa-mef>"
    )
    return str(file)


EITHER = '<or><basic-event name="a"/><constant value="false"/></or>'
RUNNING = '<define-basic-event name="a"><exponential><float value="1e-5"/>{}</exponential></define-basic-event>'


@pytest.mark.parametrize(("kind", "house", "value"), [("and", "false", 0), ("or", "true", 1)])
def test_a_tree_that_a_house_event_fixes(tmp_path, kind, house, value):
    top = f'<{kind}><basic-event name="a"/><constant value="{house}"/></{kind}>'
    file = one_tree(tmp_path, top, RUNNING.format("<system-mission-time/>"))
    found = run("assessment", tmp_path, system=file, mission=100, target_probability=0.1)
    assert found.table("verdict").iloc[0].tolist()[2:] == [value, "not met" if value else "met"]


def test_the_command_asks_about_units_and_takes_its_own_answer(tmp_path):
    events = """<define-basic-event name="a"><mul><float value="1e-6"/><parameter name="t"/>
    <float value="4380"/></mul></define-basic-event>
    <define-parameter name="t" unit="years"><float value="2"/></define-parameter>"""
    file = one_tree(tmp_path, EITHER, events)
    asked = cofail("assess", file, "--out", out := tmp_path / "out")
    assert asked.returncode == 2 and "-p convert_units false" in asked.stderr
    succeed("assess", file, "-p", "convert_units", "false", "--out", out)
    assert "0.00876" in prose(out, "assessment")


@pytest.mark.parametrize(
    ("gate", "flag", "words"), [("and", "false", "never be down"), ("or", "true", "always down")]
)
def test_a_top_that_is_switched_off_or_on_is_said_to_be(tmp_path, gate, flag, words):
    events = f"""<define-basic-event name="a"><periodic-test><float value="1e-5"/>
    <float value="100"/><float value="100"/><system-mission-time/></periodic-test>
    </define-basic-event>
    <define-house-event name="h"><constant value="{flag}"/></define-house-event>"""
    top = f'<{gate}><house-event name="h"/><basic-event name="a"/></{gate}>'
    answer = assessed(one_tree(tmp_path, top, events), mission=8760, target_unavailability=1e-3)[1]
    assert words in answer.split("\n\n")[1]
    assert "SIL" not in answer and "test" not in answer


def test_a_formula_that_falls_is_not_said_to_fail_the_mission(tmp_path):
    age = '<mod><system-mission-time/><float value="8760"/></mod>'
    answer = assessed(one_tree(tmp_path, EITHER, RUNNING.format(age)), mission=9000)[1]
    assert "fails a mission" not in answer and "with **0.0839** at its worst moment" in answer


def test_a_tested_group_has_a_longest_interval_in_the_long_run(tmp_path):
    members = '<basic-event name="a"/><basic-event name="b"/>'
    group = f"""<define-CCF-group name="g" model="beta-factor"><members>{members}</members>
    <distribution><periodic-test><float value="1e-6"/><float value="1000"/><float value="1000"/>
    <system-mission-time/></periodic-test></distribution><factor><float value="0.1"/></factor>
    </define-CCF-group>"""
    figures = assessed(
        one_tree(tmp_path, f"<and>{members}</and>", group), target_unavailability=1e-4
    )[0]
    assert figures.longest.interval == pytest.approx(2000, rel=0.02)
