"""Unread columns, rounded ages, and what a file lacks."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from support.records import lives, spare_columns, weibull

pytestmark = pytest.mark.filterwarnings("error::cofail.DataWarning")


def shown(records):
    (doubt,) = records.attrs["reading"]["details"].values()
    return {
        x["words"]: pytest.approx((x["shape"], x["scale"]), rel=1e-5) for x in doubt["readings"]
    }


@pytest.mark.parametrize("levels", [("Acme", "Borg"), (448, 398)])
def test_a_column_that_predicts_life_is_named_among_ten_that_do_not(written, levels):
    rng = np.random.default_rng(0)
    parts = [lives(rng, 25, 3, scale, 4000) for scale in (1000, 3500)]
    table = pd.concat(
        [part.assign(zz=k) for part, k in zip(parts, levels, strict=True)], ignore_index=True
    )
    path = written(table.join(spare_columns(rng, 50)))
    with pytest.warns(cf.DataWarning, match='\'zz\': it predicts life.*{"population": "zz"}'):
        found = shown(cf.read_failures(path))
    fits = cf.fit_populations(cf.read_failures(path, {"population": "zz"}))
    for level, part in zip(levels, parts, strict=True):
        assert weibull(part.time, part.status == "F") == found[str(level)]
        assert tuple(fits[level].params.values()) == found[str(level)]


def test_a_number_that_predicts_life_is_shown_in_thirds(written):
    rng = np.random.default_rng(1)
    load = rng.uniform(2000, 9000, 90).round()
    table = lives(rng, 90, 2, 5e6 / load, 3000).assign(zz=load)
    with pytest.warns(cf.DataWarning, match="'zz': it predicts life.*no accelerated-life"):
        assert len(shown(cf.read_failures(written(table)))) == 4


@pytest.mark.parametrize(
    "write", ["{:.1f} C".format, lambda x: pd.Timestamp(int(x) * 86400, unit="s").date()]
)
def test_numbers_with_a_unit_and_dates_of_making_are_tested_too(written, write):
    rng = np.random.default_rng(7)
    value = rng.uniform(100, 700, 120)
    table = lives(rng, 120, 2, 5 * value, 5000).rename(columns={"time": "Hours"})
    with pytest.warns(cf.DataWarning, match="'zz': it predicts life"):
        cf.read_failures(written(table.assign(zz=list(map(write, value)))))


def test_a_maker_whose_units_all_survive_is_no_second_status(written):
    table = lives(np.random.default_rng(8), 50, end=1000)
    with pytest.warns(cf.DataWarning, match="'zz': it predicts life"):
        cf.read_failures(written(table.assign(zz=table.status.map({"F": "Acme", "S": "Borg"}))))
    cf.read_failures(written(table.assign(zz=table.status.map({"F": "defekt", "S": "ok"}))))


def test_idle_columns_seldom_raise_an_alarm(written):
    rng, alarms = np.random.default_rng(2), 0
    for units in [15, 40, 100] * 40:
        path = written(lives(rng, units).join(spare_columns(rng, units)))
        with warnings.catch_warnings(action="ignore"):
            alarms += bool(cf.read_failures(path).attrs["reading"]["doubts"])
    assert alarms <= 4


def test_what_follows_from_a_life_does_not_predict_it(written):
    rng = np.random.default_rng(3)
    table = lives(rng, 80).sort_values("time", ignore_index=True)
    failed = table.status == "F"
    table = table.assign(
        row=table.index + 1,
        km=(table.time * rng.uniform(30, 60, 80)).round(),
        bill=np.where(failed, rng.uniform(2000, 9000, 80).round(), np.nan),
        closed=pd.Timestamp("2020-01-01") + pd.to_timedelta(table.time.round(), "D"),
    )
    assert cf.read_failures(written(table)).attrs["reading"]["doubts"] == []


def test_cause_is_never_advised_without_the_other_reading(written):
    rng = np.random.default_rng(4)
    parts = [lives(rng, 15, 3, scale, 1e9).assign(zz=k) for k, scale in (("p", 1e3), ("q", 5e3))]
    table = pd.concat(parts).sample(frac=1, random_state=0)
    for heading in ("zz", "Subset ID"):
        with pytest.warns(cf.DataWarning, match='"population".*"cause"'):
            records = cf.read_failures(written(table.rename(columns={"zz": heading})))
        assert set(records.cause) == {"failure"}
    assert set(cf.fit_populations(records)) == {"p", "q"}


def test_a_subset_id_that_suspensions_lack_holds_causes(saved):
    path = saved("Time to F or S,F or S,Subset ID\n10,F,a\n25,F,b\n31,F,a\n47,S,\n")
    assert cf.read_failures(path).cause.tolist() == ["a", "b", "a", None]


@pytest.fixture
def months():
    rng = np.random.default_rng(5)
    life, seen = rng.exponential(60, 3000), rng.integers(1, 13, 3000)
    return life, seen, life < seen


@pytest.mark.parametrize(
    ("rounded", "write", "start"),
    [("up", np.ceil, -1), ("down", np.floor, 0), ("nearest", np.round, -0.5)],
)
def test_rounded_ages_are_intervals(written, months, rounded, write, start):
    life, seen, failed = months
    time = np.where(failed, write(life), seen)
    path = written(pd.DataFrame({"Months": time, "failed": failed}).value_counts().reset_index())
    expected = weibull(
        np.where(failed, time + start + 1, time), failed, np.maximum(time + start, 0)
    )
    fit = cf.fit_failures(cf.read_failures(path, rounded=rounded))
    assert tuple(fit.params.values()) == pytest.approx(expected, rel=1e-5)
    assert fit.intervals().low.iloc[0] < 1 < fit.intervals().high.iloc[0]
    if rounded != "up":
        with pytest.raises(cf.InputError, match=r"failure at age 0.*`rounded`"):
            cf.read_failures(path)


@pytest.mark.parametrize(("heading", "step"), [("Months", 1), ("Hours", 730), ("Days", 30.4375)])
def test_a_grid_that_makes_false_wear_is_doubted(written, months, heading, step):
    life, seen, failed = months
    path = written(
        pd.DataFrame({heading: (step * np.minimum(np.ceil(life), seen)).round(), "failed": failed})
    )
    with pytest.warns(cf.DataWarning, match=f"'{heading}'.*steps of {step:.4g}.*`rounded`"):
        cf.read_failures(path)
    assert "after" not in cf.read_failures(path, rounded="no")


def test_one_exact_age_does_not_hide_the_grid(written):
    time = np.append(500 * np.ceil(np.random.default_rng(9).exponential(2, 300)), 733.5)
    with pytest.warns(cf.DataWarning, match="steps of 500"):
        cf.read_failures(path := written(pd.DataFrame({"time": time})))
    assert cf.read_failures(path, rounded="up").after.tolist() == [*(time[:-1] - 500), 733.5]


def test_a_fine_grid_is_not(written):
    table = lives(np.random.default_rng(6), 400)
    assert "after" not in cf.read_failures(written(table.assign(time=np.ceil(table.time))))


RETIRED = """Installed,Failure date,{}
2020-01-01,2021-02-04,
2020-01-01,,2020-04-10
2020-01-01,2021-08-23,
2020-01-01,,2020-07-19
2020-01-01,2021-05-15,
2020-01-01,,2020-02-20
"""


def test_a_second_date_is_read_or_shown_both_ways(saved):
    expected = [400, 100, 600, 200, 500, 50]
    read = cf.read_failures(saved(RETIRED.format("Scrapped on")), observed_until="2024-01-01")
    assert read.time.tolist() == expected
    path = saved(RETIRED.format("zz"))
    with pytest.warns(cf.DataWarning, match='\'zz\'.*ran on.*left service.*{"retired": "zz"}'):
        found = shown(cf.read_failures(path, observed_until="2024-01-01"))
    assert weibull(expected, [True, False] * 3) == found["If they left service then"]
    assert cf.read_failures(path, {"retired": "zz"}).time.tolist() == expected


def test_returns_alone_warn_of_their_missing_survivors(saved):
    rows = [f"2023-01-0{i},2023-0{i + 2}-2{i}" for i in range(1, 7)]
    with pytest.warns(cf.DataWarning, match=re.escape("still working are missing")):
        cf.read_failures(saved("\n".join(["In-service date,Return date", *rows])))


def test_each_population_has_its_own_grid(written):
    life = np.random.default_rng(10).exponential(9, 400)
    step = np.repeat([1, 3], 200)
    path = written(pd.DataFrame({"Months": step * np.ceil(life / step), "Plant": step}))
    records = cf.read_failures(path, {"population": "Plant"}, rounded="up")
    assert (records.time - records.after).tolist() == step.tolist()


def test_pairs_are_tested_by_their_first_failures(written):
    rng = np.random.default_rng(11)
    hot = rng.random(80) < 0.5
    table = pd.DataFrame(
        rng.weibull(2, (80, 2)) * np.where(hot, 1e3, 4e3)[:, None], columns=["time1", "time2"]
    )
    table = table.assign(failed1=1, failed2=1).join(spare_columns(rng, 80))
    assert cf.read_pairs(written(table)).attrs["reading"]["doubts"] == []
    with pytest.warns(cf.DataWarning, match="'zz': it predicts life"):
        cf.read_pairs(written(table.assign(zz=np.where(hot, "hot", "cool"))))
