"""The report on a target that lies below a system's constant rate."""

import pytest

import cofail as cf
from cofail.papers.failure_rates.example import Example
from cofail.papers.failure_rates.extension import Extension
from cofail.papers.failure_rates.parameters import Schema


def test_the_report_says_that_no_interval_meets_it():
    pump = {"weibull": {"shape": 0.8, "scale": "10000 h"}}
    electronics = {"name": "electronics", "exponential": {"rate": "10000 FIT"}}
    system = {"series": [electronics, {"k_out_of_n": {"k": 1, "n": 2, "unit": pump}}]}
    params = Schema(
        system=system, interval="6 months", target_rate="5000 FIT", target_measure="equivalent"
    )
    ours = Extension(Example(params, cf.build_system(system)))
    assert "**No interval meets it**: the rate never falls below 10 per" in ours.interval_text()
    table = ours.intervals()
    assert set(table.status) == {"unreachable"}
    assert table.iloc[0, 1] == pytest.approx(10)


@pytest.mark.filterwarnings("error::cofail.AccuracyWarning")
def test_a_system_that_outlives_its_group_is_reported_in_silence():
    unit = {"weibull": {"shape": 2, "scale": 1000}}
    group = {"load_sharing": {"k": 2, "n": 3, "unit": unit, "loads": [1, 1.5]}}
    system = {"parallel": [group, {"exponential": {"rate": 1e-4}}]}
    params = Schema(system=system, interval=8000, target_measure="hazard")
    ours = Extension(Example(params, cf.build_system(system)))
    # The group has surely failed by then, so the hazard is that of the other unit.
    assert ours.example.now.hazard == pytest.approx(1e-4)
    assert ours.example.system.hazard(ours.answer.interval) == pytest.approx(5e-5)
