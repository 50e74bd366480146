"""Histories whose meters or tags mislead. The lives come from subtraction, and fits from SciPy."""

import warnings

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from support.assessing import assessed
from support.fitting import analysed
from support.records import gaps, history, lives, weibull

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")
MAPPED = {"columns": {"asset": "label"}, "repeats": "running_total"}


def other_reading(path, match, **options):
    with pytest.warns(cf.DataWarning) as caught:
        reading = cf.read_failures(path, **options).attrs["reading"]
    assert match in str(caught[0].message)
    other = reading["details"][reading["doubts"][0]]["readings"][1]
    return pytest.approx((other["shape"], other["scale"]), rel=1e-5)


def numbers(table):
    return table.label.str[1:].astype(int) - 1


@pytest.mark.parametrize(("heading", "shape"), [("qq", 3), ("Plant", 1)])
def test_tags_that_recur_at_sites_with_no_closing_rows(written, heading, shape):
    table = history(np.random.default_rng(0), 15, shape=shape, closed=False)
    tagged = table.assign(label=numbers(table) % 5, **{heading: numbers(table) // 5})
    path = written(tagged.sort_values("time"))
    assert weibull(*gaps(table)) == other_reading(path, repr(heading), **MAPPED)


def test_a_label_that_falls_at_random_parts_no_asset(written):
    table = history(rng := np.random.default_rng(1), 15, shape=3)
    records = cf.read_failures(written(table.assign(Crew=rng.choice(list("abc"), len(table)))))
    assert records.asset.nunique() == 15


@pytest.mark.parametrize("direction", [1, -1])
def test_a_tag_that_starts_again_after_its_closing_row(written, direction):
    table = history(np.random.default_rng(2), 12, shape=2)
    records = cf.read_failures(written(table.assign(label=numbers(table) % 4)[::direction]))
    assert sorted(records.time) == pytest.approx(sorted(gaps(table)[0]))


def test_every_meter_was_replaced(written):
    table = history(np.random.default_rng(3), 12, shape=2)
    with pytest.warns(cf.DataWarning) as caught:
        cf.read_failures(written(table.assign(time=(table.time % 5000).round(2))), **MAPPED)
    assert any("turn back at row" in str(warning.message) for warning in caught)


def test_one_meter_that_did_not_begin_at_0(written):
    table = history(np.random.default_rng(4), 12, shape=2.5)
    path = written(table.assign(time=table.time + 20_000 * (table.label == "K1")))
    time, failed = (column.drop(0) for column in gaps(table))
    assert weibull(time, failed) == other_reading(path, "first reading of 'K1'")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        system = {"fitted": {"data": str(path), "family": "weibull"}}
        assert "on whether every meter" in assessed(system, mission=9, target_probability=0.9)[1]


@pytest.mark.parametrize("heading", ["time", "Duration"])
def test_hours_of_work_beside_a_meter_of_any_name(written, heading):
    table = history(rng := np.random.default_rng(5), 12, shape=2.5)
    work = rng.gamma(3, 2, len(table)).round(1) + 0.1
    path = written(table.rename(columns={"time": "zz"}).assign(**{heading: work}))
    assert weibull(*gaps(table)) == other_reading(path, "'zz': it rises for each 'label'")


def test_lives_beside_their_running_total_in_another_unit(written):
    table = history(np.random.default_rng(6), 12, shape=2.5).sort_values(["label", "time"])
    rows = table.assign(time=gaps(table)[0].round(2), zz=(60 * table.time).round())
    assert cf.read_failures(written(rows)).time.tolist() == rows.time.tolist()


@pytest.mark.parametrize("fillers", [["0"], ["-"], ["none", "open", "n.a."]])
def test_a_number_for_each_repair_names_no_asset(written, fillers):
    table = lives(rng := np.random.default_rng(6), 80)
    orders = np.where(table.status == "F", rng.permutation(80) + 7000, rng.choice(fillers, 80))
    table.loc[table.status == "S", "time"] = rng.uniform(100, 1500, 80).round(1)[
        table.status == "S"
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        records = cf.read_failures(written(table.assign(zz=orders)))
    assert records.time.tolist() == table.time.tolist() and "asset" not in records


@pytest.mark.parametrize("rounded", ["up", "down", "nearest"])
def test_a_coarse_meter_makes_no_trend(written, rounded):
    table = history(np.random.default_rng(7), 300, end=6000, mean=900)
    table = table.assign(time=table.time + 500, entry=500)  # No failure is then written at age 0.
    to_grid = {"up": np.ceil, "down": np.floor, "nearest": np.round}[rounded]
    coarse = table.assign(time=500 * to_grid(table.time / 500))
    coarse = coarse.assign(
        entry=np.minimum(500, coarse.groupby("label").time.transform("min") - 0.01)
    )
    exact = cf.trend_test(cf.read_failures(written(table), **MAPPED, rounded="no"))
    trend = cf.trend_test(cf.read_failures(written(coarse), **MAPPED, rounded=rounded))
    assert trend.shape == pytest.approx(exact.shape, abs=0.03)


def test_a_trend_that_rounding_may_have_made_is_not_asserted(written):
    table = history(np.random.default_rng(0), 20, end=6000, mean=100)
    path = written(table.assign(time=200 * np.ceil(table.time / 200)))
    with pytest.warns(cf.DataWarning) as caught:
        said = analysed(path, **MAPPED)[1].said[0]
        cf.read_failures(path, **MAPPED)
    assert any("but not if they are rounded up" in str(x.message) for x in caught)
    assert "trend depends on how the ages are rounded" in said and "**The assets fail" not in said


def two_makers(seed, first, second):
    rng = np.random.default_rng(seed)
    parts = [history(rng, 12, **x).assign(Maker=k) for k, x in (("a", first), ("b", second))]
    return pd.concat(part.assign(label=part.Maker + part.label) for part in parts)


def test_unlike_assets_watched_for_unlike_spans_make_no_trend(written):
    table = two_makers(8, {"end": 4000, "mean": 500}, {"end": 20_000, "mean": 2500})
    trend = cf.trend_test(cf.read_failures(written(table), {"population": "Maker"}))
    shares = (table.time / table.groupby("label").time.transform("max"))[table.status == "F"]
    assert trend.shape == pytest.approx(-1 / np.log(shares).mean()) and not trend.has_trend


def test_opposite_trends_that_an_unread_column_parts(written):
    table = two_makers(9, {"trend": 2.5, "mean": 1000}, {"trend": 0.6, "mean": 1000})
    with pytest.warns(cf.DataWarning) as caught:
        cf.read_failures(path := written(table))
    assert any("'Maker': its assets marked 'a' fail more" in str(x.message) for x in caught)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for options in ({}, {"columns": {"population": "Maker"}, "age": 500}):
            said = analysed(path, **options)[1].said[0]
            assert "**MTTF" not in said and "no difference in the populations" not in said
