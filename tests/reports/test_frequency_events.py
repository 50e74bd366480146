"""A fault tree that rests on a rate is never judged as a probability. All are invented."""

import math
import re

import pytest

import cofail as cf
from cofail.reports.assessment.parameters import Schema
from cofail.reports.assessment.trees import trees_table
from support.assessing import assessed
from support.open_psa import A, B, event, floats, gate, model, parameter, written

RATE = '<parameter name="rate"/>'
DECADE = 87600


def file_with(folder, initiator, unit="hours-1", rate=1e-4, more=""):
    """The top occurs if the initiator meets a barrier that fails on one demand in ten."""
    events = event("a", initiator) + event("b", floats(0.1))
    parameters = parameter("rate", unit, rate) + parameter("recovery", "hours-1", 1)
    return str(written(folder, model(gate(f"<and>{A}{B}</and>") + events + parameters + more)))


@pytest.mark.parametrize("target", ["target_probability", "target_unavailability", "target_rate"])
def test_no_target_is_held_against_a_frequency_as_written(tmp_path, target):
    with pytest.raises(cf.InputError, match=r"(?s)how long that event lasts.*tree.xml, line 3"):
        assessed(file_with(tmp_path, RATE), mission=DECADE, **{target: 1e-3})


@pytest.mark.parametrize(("unit", "rate"), [("hours-1", 1e-4), ("years-1", 0.876)])
def test_each_law_that_is_offered_works(tmp_path, unit, rate):
    with pytest.raises(cf.InputError) as asked:
        assessed(file_with(tmp_path, RATE, unit, rate))
    ending, lasting = re.findall(r"^  (<.*)", str(asked.value).replace("RATE", RATE), re.M)

    def worst(law, **target):
        file = file_with(tmp_path, law, unit, rate)
        row = assessed(file, mission=DECADE, **target)[0].judgement.table().iloc[0]
        return row.verdict, pytest.approx(row.value, rel=1e-3)

    assert worst(ending, target_rate=1e-6) == ("not met", 0.1 * 1e-4)
    assert worst(lasting, target_probability=1e-3) == ("not met", 0.1 * -math.expm1(-8.76))


def test_a_table_of_trees_has_no_value_for_a_frequency(tmp_path):
    file = file_with(tmp_path, RATE, more=gate(f"<or>{B}</or>", "barrier"))
    table = trees_table(Schema.checked({"system": file, "target_probability": 0.5}))
    assert list(table.verdict) == ["depends", "met"]
    assert math.isnan(table.value[0]) and "is a rate" in table.note[0]


@pytest.mark.parametrize(
    "fixed", [floats(1e-3), f"<exponential>{floats(1e-5, 8760)}</exponential>"]
)
def test_a_fixed_probability_that_causes_the_top_is_asked_about(tmp_path, fixed):
    repaired = f"<GLM>{floats(0, 1e-7, 0.1)}<system-mission-time/></GLM>"
    events = event("a", fixed) + event("b", repaired)
    file = str(written(tmp_path, model(gate(f"<or>{A}{B}</or>") + events)))
    with pytest.raises(cf.InputError, match="how often they occur"):
        assessed(file, mission=DECADE, target_rate=1e-6)
    figures = assessed(file, mission=DECADE, target_rate=1e-6, target_measure="up_time")[0]
    assert figures.judgement.table().value[0] == pytest.approx(1e-7, rel=1e-6)
