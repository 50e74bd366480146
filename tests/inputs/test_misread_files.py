"""Files that a guess gets wrong. The values expected come from independent likelihoods."""

import tracemalloc
from pathlib import Path

import pytest

import cofail as cf
from support.records import answered, question

pytestmark = pytest.mark.filterwarnings("ignore::cofail.DataWarning")
FILES = Path(__file__).parent / "misread"
FORTY = (1.80018, 7854.62)


def pooled(records):
    fit = cf.fit_failures(records.assign(cause=records.cause.where(~records.failed, "any")))
    return pytest.approx(tuple(fit.params.values()), rel=6e-6)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("pass_or_fail.csv", FORTY),
        ("hidden_sheet.xlsx", FORTY),
        ("clean_warranty.csv", FORTY),
        ("clean_services.csv", FORTY),
        ("line_break_in_cell.csv", FORTY),
        ("clean_comment.csv", (1.76531, 12985.2)),
        ("clean_complete.csv", (2.26725, 45956.7)),
        ("heading_fail_times.csv", (1.91732, 1574.08)),
        ("dead_true_false.csv", (1.90472, 874.14)),
        ("dictionary_sheet.xlsx", (2.07243, 763.975)),
    ],
)
def test_read_at_once(file, expected):
    assert pooled(cf.read_records(FILES / file)) == expected


@pytest.mark.parametrize(
    ("file", "choices", "expected"),
    [
        ("dates_beside_hours.csv", ["it is 'Run Hours'"], FORTY),
        ("failure_date_or_blank.csv", ["empty cell in 'Failure Date' marks a susp"], FORTY),
        ("removal_reason.csv", ["'Scheduled'"], FORTY),
        ("still_installed.csv", ["'Still installed'"], FORTY),
        ("quantity_of_spares.csv", ["no bearing"], FORTY),
        ("coded_suspensions.csv", ["'0' in 'CNSR' marks a failure"], (3.11359, 1503.96)),
        ("end_rows_as_failures.csv", ["'W210' in 'code' marks a failure"], (1.00583, 367.265)),
        ("cost_zero_closes.csv", ["marks a suspension", "running totals"], (1.51577, 448.696)),
        ("one_asset_log.csv", ["dates each failure"], (1.41908, 82.4941)),
        ("numbered_events.csv", ["only from then on", "'1' in 'CENSOR'"], (1.3855, 81.2805)),
        ("left_right.csv", ["every unit failed"], (2.42253, 17.7953)),
    ],
)
def test_asked_and_then_right(file, choices, expected):
    assert pooled(answered(FILES / file, *choices)) == expected


def test_a_column_that_counts_the_failures():
    records = answered(FILES / "failures_per_inspection.csv", "how many the row stands for")
    assert records["count"].tolist() == [1, 10, 18, 9, 15, 15, 12]


def test_a_history_under_an_unknown_heading():
    records = answered(FILES / "missed_history.csv", "running totals")
    assert cf.fit_failures(records).model.mean() == pytest.approx(846, abs=0.5)


@pytest.mark.parametrize("columns", [None, {"asset": "truck", "count": "count"}])
def test_a_history_with_counts(columns):
    trend = cf.trend_test(cf.read_failures(FILES / "history_with_counts.csv", columns))
    assert (trend.assets, trend.mtbf, trend.shape) == pytest.approx((25, 509.68, 1.40999), rel=1e-5)


def test_pairs_with_a_row_for_each_motor():
    fit = cf.fit_weibull_load_sharing(answered(FILES / "pairs_long_form.csv", "a pair"))
    found = fit.params["shape"], 1 / fit.params["rate"], fit.params["load"]
    assert found == pytest.approx((3.59211, 203.967, 3.02232), rel=6e-6)


def test_a_row_for_each_pump_gives_its_pairs():
    expected = cf.read_pairs(FILES / "pairs_with_load.csv").to_dict("list")
    for records in (
        answered(FILES / "row_for_each_pump.csv", "a pair"),
        cf.read_pairs(FILES / "row_for_each_pump.csv", {"group": "Functional Location"}),
    ):
        assert records.drop(columns="time_unit").to_dict("list") == expected


def test_a_row_for_each_fan_gives_its_groups():
    expected = cf.fit_load_sharing_groups(cf.read_groups(FILES / "row_for_each_failure.csv"))
    for records in (
        answered(FILES / "row_for_each_fan.csv", "a group"),
        cf.read_groups(FILES / "row_for_each_fan.csv", columns={"group": "Tray"}),
        cf.read_records(FILES / "row_for_each_fan.csv", columns={"group": "Tray"}),
    ):
        assert dict(cf.fit_load_sharing_groups(records).params) == pytest.approx(expected.params)


@pytest.mark.parametrize("file", ["row_for_each_pump.csv", "row_for_each_fan.csv"])
def test_the_reader_of_single_lives_asks_about_them_too(file):
    with pytest.raises(cf.InputError, match=r"(?s)repeats: no.*`cofail.read_records`"):
        cf.read_failures(FILES / file)


def test_gaps_in_place_of_ages():
    fit = cf.fit_load_sharing_groups(answered(FILES / "group_gaps.csv", "the failure before"))
    found = fit.params["shape"], 1 / fit.params["rate"], fit.params["power"]
    assert found == pytest.approx((1.72952, 742.653, 0.394425), rel=6e-6)


def test_a_status_for_one_unit_only():
    fit = cf.fit_freund(cf.read_records(FILES / "pairs_one_status.csv"))
    assert list(fit.params.values())[:2] == pytest.approx([0.013655, 0.00455166], rel=6e-6)


def test_a_point_that_may_part_thousands():
    assert "'1.234' (row 5)" in str(question(path := FILES / "german_one_column.csv"))
    assert answered(path, "it is 1234").time[2:4].tolist() == [950, 1234]


def test_time_unit_converts():
    fit = cf.fit_failures(cf.read_failures(FILES / "minutes.csv", time_unit="h"))
    assert fit.model.sf(1000) == pytest.approx(0.778, abs=5e-4)


def test_valid_text_stays_as_it_is():
    assert cf.read_failures(FILES / "replacement_character.csv").cause[1] == "Lüfter"


def test_an_ods_file():
    assert cf.read_failures(FILES / "plain.ods").failed.sum() == 3


def test_a_stray_cell_costs_nothing():
    tracemalloc.start()
    records = cf.read_failures(FILES / "stray_cell.xlsx")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(records) == 8 and peak < 5_000_000


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("formulas_never_run.xlsx", "row 2, column 'censored': the formula has no saved result"),
        ("spaces.txt", "separated by spaces"),
    ],
)
def test_refused_by_its_cause(file, message):
    with pytest.raises(cf.InputError, match=message):
        cf.read_records(FILES / file)
