"""Descriptions of whole plants and protection systems, and their assessments."""

import numpy as np
import pytest
from scipy import stats

import cofail as cf
from cofail.inputs.yaml_text import parse_yaml
from cofail.paths import ROOT
from cofail.reports.assessment.schedules import credit_taken
from support import assessing
from support.browser import assert_sound, chromium
from support.running import succeed

E = "{exponential: {rate: 1}}"
Q = -np.expm1(-0.5)
A, B = "{part: A}", "{part: B}"
TESTED = f"{{tested: {{unit: {E}, interval: 0.4}}}}"
BOTH = f"parallel: [{A}, {B}]"
DOWN_AT_HALF = {
    f"parts: {{A: {E}}}\nparallel: [{{series: [{A}, {E}]}}, {{series: [{A}, {E}]}}]": Q
    + (1 - Q) * Q**2,
    f"parts: {{A: {E}}}\nseries: [{{parallel: [{A}, {E}]}}, {{parallel: [{A}, {E}]}}]": Q
    * (1 - (1 - Q) ** 2),
    f"network: {{source: s, sink: t, links: [[s, 1, {E}], [s, 2, {E}], [1, 2, {E}], [1, t, {E}], [2, t, {E}]]}}": 2
    * Q**2
    + 2 * Q**3
    - 5 * Q**4
    + 2 * Q**5,
    "groups: {g: {members: [A, B], marshall_olkin: {rate1: 1, rate2: 2, rate12: 3}}}\n"
    f"series: [{A}, {B}]": -np.expm1(-3),
    "groups: {g: {members: [A, B], freund: {rate1: 1, rate2: 1, rate1_alone: 2, rate2_alone: 2}}}\n"
    + BOTH: stats.gamma(2, scale=0.5).cdf(0.5),
    f"groups: {{g: {{members: [A, B], common_cause: {{beta: 0.2, unit: {E}}}}}}}\n{BOTH}": 1
    - np.exp(-0.1) * (1 - np.expm1(-0.4) ** 2),
    f"groups: {{g: {{members: [A, B], multinomial: {{shock: 0.1, fractions: [0.5, 0.3, 0.2]}}}}}}\n{BOTH}": 0.02,
    f"groups: {{g: {{members: [A, B], at_shock: {{model: 1-1, p: 0.1, alpha: 1, k: 1}}}}}}\n{BOTH}": 0.01,
    "on_demand: {probability: 0.03}": 0.03,
    f"series: [{TESTED}]": -np.expm1(-0.1),
    "repaired: {rate: 1, repair: 20 min}": -np.expm1(-2) / 4,
    f"standby: {{units: [{E}, {E}], switch: 0.9}}": 1 - np.exp(-0.5) * 1.45,
}


def assessed(system, **values):
    figures, answer = assessing.assessed(system, **values)
    return figures, figures.summary().set_index("quantity"), answer


@pytest.mark.parametrize("text", DOWN_AT_HALF)
def test_each_kind_against_a_closed_form(text):
    figures, summary, answer = assessed(text, mission=0.5)
    assert summary.value.failure_probability == pytest.approx(DOWN_AT_HALF[text], rel=1e-8)
    assert "nan" not in answer.split() and figures.importance.criticality.max() > 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"parts: {{pump: {E}}}\nseries: [{{part: pumps}}]", "the nearest is 'pump'"),
        (f"parts: {{A: {E}, B: {E}}}\nseries: [{A}]", "'B' is defined, but no block uses it"),
        (f"groups: {{g: {{members: [A, B], exponential: {{rate: 1}}}}}}\n{BOTH}", "a group is"),
        (f"groups: {{g: {{common_cause: {{beta: 0.1, unit: {E}}}}}}}\n{BOTH}", "members must list"),
        (
            f"parts: {{A: {E}}}\ngroups: "
            f"{{g: {{members: [A, B], common_cause: {{beta: 0.1, unit: {E}}}}}}}\n{BOTH}",
            "two different blocks have the name 'A'",
        ),
        (f"network: {{source: a, sink: b, links: [[a, {E}]]}}", "link 1 must be"),
        (f"standby: {{units: [{TESTED}, {E}]}}", "Tested"),
    ],
)
def test_bad_plants(text, message):
    with pytest.raises(cf.InputError, match=message):
        cf.build_system(parse_yaml(text, "test"))


def mean_of_tested(rate, interval):
    return 1 + np.expm1(-rate * interval) / (rate * interval)


def test_a_tested_unit_is_ranked_at_its_worst_and_gets_its_longest_interval():
    _, summary, answer = assessed(TESTED, mission=0.8, target_unavailability=0.1)
    assert summary.value.average_unavailability == pytest.approx(mean_of_tested(1, 0.4))
    assert "target is not met" in answer and "does not establish a SIL" in answer
    longest = cf.Tested(cf.Exponential(rate=1), interval=summary.value.longest_interval)
    assert cf.average_unavailability(longest, 0.8) == pytest.approx(0.1, rel=1e-4)
    assert assessed(TESTED, mission=0.81)[0].worst_time == pytest.approx(0.8)


def test_shares_of_the_time_down_are_not_given_for_a_target_of_frequency():
    one = "{name: PT, channels: {k: 1, n: 1, undetected: 1.5e-7, interval: 730}}"
    two = "{name: XV, channels: {k: 1, n: 2, undetected: 3e-7, beta: 5%, interval: 87600}}"
    system, words = f"series: [{one}, {two}]", "the mean unavailability comes from **XV**"
    assert words in assessing.assessed(system, mission=87600, target_unavailability=1e-3)[1]
    assert words not in assessing.assessed(system, mission=87600, target_rate=1e-7)[1]


def test_credit_for_staggered_tests_is_stated():
    group = f"{{members: [A, B], common_cause: {{beta: 0.1, unit: {TESTED}, first: [0.2, 0.4]}}}}"
    figures = assessing.assessed(f"groups: {{g: {group}}}\n{BOTH}", mission=4)[0]
    assert "Their staggering brings it to" in credit_taken(figures.advice)


def test_a_fitted_unit_under_test(saved):
    path = saved("time,count\n100,10\n")
    unit = {"fitted": {"data": str(path), "family": "exponential"}}
    row = assessed({"tested": {"unit": unit, "interval": 5}}, mission=50)[1]
    rates = cf.build_system(unit).uncertainty().interval(lambda life: 1 / life.mean())
    expected = mean_of_tested(np.array([0.01, *rates]), 5)
    shown = row.loc["average_unavailability", ["value", "low", "high"]]
    assert shown.tolist() == pytest.approx(expected, rel=1e-3)


TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
</define-fault-tree>
<define-CCF-group name="pumps" model="beta-factor">
<members><basic-event name="A"/><basic-event name="B"/></members>
<distribution><float value="0.1"/></distribution><factor level="2"><float value="0.2"/></factor>
</define-CCF-group></opsa-mef>"""


def test_a_fault_trees_group_can_be_replaced(tmp_path):
    (file := tmp_path / "tree.xml").write_text(TREE)
    values = assessed(str(file))[1].value
    assert values.failure_probability == pytest.approx(0.02 + 0.98 * 0.08**2)
    assert values.failure_probability_if_independent == pytest.approx(0.01)
    shocked = {"pumps": {"model": "1-2", "p": 0.1, "alpha": 0.1, "k": 5}}
    values = assessed(str(file), shock_groups=shocked)[1].value
    assert values.failure_probability == pytest.approx(0.1 ** (2 * np.exp(-0.4)))


def test_the_shipped_safety_function_in_a_browser(tmp_path):
    succeed("assess", ROOT / "params/assessment/safety_function.yaml", "--out", tmp_path)
    with chromium() as page:
        assert_sound(page, tmp_path / "site" / "index.html")
        assert "SIL 2" in page.inner_text("main")
