"""The files that were once misread, with values from independent likelihoods.

They are not part of this repository. The tests beside this one make files of the same kinds.
"""

import pytest

import cofail as cf
from support.fitting import analysed

pytestmark = pytest.mark.filterwarnings("ignore::cofail.DataWarning")


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("repeat_meter.csv", {}, (0.99076, 1496.29)),
        ("repeat_workorders.csv", {}, (0.997753, 216.972)),
        ("snapshots.csv", {}, (1.76903, 31166.4)),
        ("whole_months.csv", {"rounded": "up"}, (1.00272, 56.3002)),
        ("pm_cm.csv", {}, (0.955056, 4991.75)),
        ("retired_date.csv", {"observed_until": "2024-01-01"}, (2.17952, 905.718)),
        ("thousand_hours.csv", {}, (2.70703, 8493.54)),
        ("unit_per_row.csv", {}, (2.84848, 2338.56)),
        ("two_columns.csv", {}, (1.95709, 568.083)),
        ("time1_time2_intervals.csv", {"columns": {"after": "time1", "time": "time2"}}, (1.87802, 978.778)),
    ],
)  # fmt: skip
def test_lives(known_records, file, options, expected):
    records = cf.read_records(known_records / file, **options)
    pooled = cf.fit_failures(records.assign(cause=records.cause.where(records.cause.isna(), "any")))
    assert tuple(pooled.params.values()) == pytest.approx(expected, rel=6e-6)


@pytest.mark.parametrize(
    ("file", "column", "expected"),
    [
        ("two_suppliers.csv", "Supplier", [3.72456, 1565.88, 3.72470, 8786.48]),
        ("subset_id.csv", "Subset ID", [3.40322, 26722.5, 2.22462, 7552.42]),
        ("stress_kelvin.csv", "Temperature (K)", [3.62019, 2405.43, 2.28040, 531.387, 3.51284, 215.562]),
    ],
)  # fmt: skip
def test_populations(known_records, file, column, expected):
    fits = cf.fit_populations(cf.read_failures(known_records / file, {"population": column}))
    found = [value for fit in fits.values() for value in fit.params.values()]
    assert found == pytest.approx(expected, rel=6e-6)
    tables = analysed(known_records / file)[1].tables
    shown = tables["populations"] if "populations" in tables else tables["readings"][1:]
    assert sorted(shown.scale) == pytest.approx(sorted(expected[1::2]), rel=6e-6)


def test_trends(known_records):
    meter, outages = (
        cf.trend_test(cf.read_records(known_records / f"{name}.csv"))
        for name in ("repeat_meter", "outage_log")
    )
    assert (meter.assets, meter.failures, meter.shape) == (8, 48, pytest.approx(0.991983))
    assert (outages.assets, round(outages.mtbf, 1)) == (1, 41.5)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("time1_time2_intervals.csv", "one unit and not a pair"),
        ("time1_time2_status.csv", "one unit and not a pair"),
        ("at_risk.csv", "life table.*rows of their own"),
        ("cumulative_failures.csv", "life table.*rows of their own"),
        ("nevada.csv", "Nevada chart.*Give each cell a row"),
        ("uncalculated.xls", "row 3, column 'cause': the formula has no saved result"),
    ],
)
def test_refusals(known_records, file, message):
    with pytest.raises(cf.InputError, match=message):
        cf.read_records(known_records / file)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("no_heading.csv", "read as a list of lives"),
        ("start_stop_blank.csv", "4 failures and 3 suspensions"),
        ("minus_one_open_end.csv", "15 failures and 30 suspensions"),
        ("cause_error.ods", "error (2)"),
        ("claims_only.csv", "still working are missing, as from a list of returns, the lives here are too short"),
        ("b10_before_records.csv", "That lies before the records"),
        ("whole_months.csv", "It depends on whether the ages are rounded"),
    ],
)  # fmt: skip
def test_first_screens(known_records, file, said):
    assert said in analysed(known_records / file)[1].said[0]
