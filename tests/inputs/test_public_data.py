"""From file to estimate, on public data sets that are not part of this repository."""

import numpy as np
import pytest

import cofail as cf


@pytest.mark.parametrize(
    ("file", "time", "expected"),
    [
        ("shock_absorber.csv", "distance_km", [3.38395, 31205.8, 2.82221, 40865.9]),
        ("device_g.csv", "kilocycles", [0.67099, 449.469, 4.33728, 340.384]),
    ],
)
def test_causes(public_data, file, time, expected):
    records = cf.read_failures(public_data / file, {"time": time, "cause": "mode"})
    fit = cf.fit_competing_risks(records.time, records.cause)
    assert list(fit.params.values()) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("file", "columns", "expected"),
    [
        ("appliance_b.csv", {"time": "days"}, [1.81682, 3692.41, 1.78111, 1647.35]),
        ("bearing_cage.csv", {"time": "hours"}, [2.03532, 11792.2]),
        ("heat_exchanger.csv", {"time": "upper", "after": "lower"}, [1.34552, 23.6199]),
        ("circuit_breakers.csv", None, [3.72675, 81.1473]),
    ],
)
def test_grouped_inspected_and_late_records(public_data, file, columns, expected):
    fit = cf.fit_failures(cf.read_failures(public_data / file, columns))
    assert list(fit.params.values()) == pytest.approx(expected, rel=1e-5)


def test_pooled_shock_absorbers_as_weibulltools_reports_them(public_data):
    records = cf.read_failures(
        public_data / "shock_absorber.csv", {"time": "distance_km", "cause": "mode"}
    )
    fit = cf.fit_competing_risks(records.time, records.cause.where(records.cause.isna(), "any"))
    assert np.log(fit.params["any.scale"]) == pytest.approx(10.2298631, abs=1e-6)
    assert 1 / fit.params["any.shape"] == pytest.approx(0.3164092, abs=1e-6)
    assert fit.loglik == pytest.approx(-123.9954, abs=1e-4)
    limits = np.log(fit.intervals(0.9, "wald").loc["any.scale"])
    assert limits.tolist() == pytest.approx([10.04911, 10.41062], abs=2e-5)


def test_retinopathy_pairs(public_data):
    columns = {
        "time1": "treated_months",
        "time2": "untreated_months",
        "failed1": "treated_event",
        "failed2": "untreated_event",
    }
    pairs = cf.read_pairs(public_data / "diabetic_retinopathy_pairs.csv", columns)
    fit = cf.fit_marshall_olkin(**pairs)
    assert [*fit.params.values(), fit.loglik] == pytest.approx(
        [0.00580445, 0.01478806, 0.00125355, -831.68564], rel=5e-6
    )
    assert "6 tied pairs" in cf.fit_weibull_load_sharing(**pairs).message


@pytest.mark.parametrize(
    ("file", "assets", "mtbf", "shape", "has_trend"),
    [("valve_seats.csv", 41, 528.396, 1.39958, True), ("grampus.csv", 1, 0.285714, 1.13507, False)],
)
def test_repair_histories(public_data, file, assets, mtbf, shape, has_trend):
    records = cf.read_records(public_data / file)
    assert any("at the same age" in remark for remark in records.attrs["reading"]["remarks"])
    trend = cf.trend_test(records)
    assert (trend.mtbf, trend.shape) == pytest.approx((mtbf, shape), rel=5e-6)
    assert (trend.assets, trend.has_trend) == (assets, has_trend)


def test_bleed_systems(public_data):
    path = public_data / "bleed_systems.csv"
    assert cf.read_records(path)["count"].sum() == 2256
    fits = cf.fit_populations(cf.read_failures(path, {"population": "base"}))
    found = [value for fit in (*fits.values(), fits.pooled) for value in fit.params.values()]
    expected = [2.95806, 3510.27, 0.881107, 412757, 1.31661, 37790.0]
    assert found == pytest.approx(expected, rel=5e-6) and fits.differ


def test_wire_breaks(public_data):
    columns = {"group": "beam", "time": "cycles", "units": "n_wires"}
    records = cf.read_groups(public_data / "concrete_beam_wire_breaks.csv", columns)
    assert (records.group.nunique(), records.failed.sum()) == (12, 154)
