"""Life may differ by an unread column, unless that column follows from the age or the outcome."""

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.inputs.asking import read_file
from cofail.inputs.unread_columns import differences
from support.fleets import consequences, fleet, named, two_kinds
from support.records import lives, spare_columns, weibull


def found_in(path, **options):
    read = read_file(path, **options)
    return differences(read.records, read.unread())


@pytest.mark.parametrize("levels", [("Acme", "Borg"), (448, 398), (1, 2)])
def test_a_column_that_predicts_life_is_named_among_ten_that_do_not(written, levels):
    rng = np.random.default_rng(0)
    parts = {k: lives(rng, 25, 3, x, 4000) for k, x in zip(levels, (1000, 3500), strict=True)}
    table = pd.concat([part.assign(zz=k) for k, part in parts.items()], ignore_index=True)
    (found,) = found_in(path := written(table.join(spare_columns(rng, 50))))
    assert '{"population": "zz"}' in found.remedy
    fits = cf.fit_populations(cf.read_failures(path, {"population": "zz"}))
    for level, part in parts.items():
        assert found.lives.time[found.lives.population == str(level)].tolist() == [*part.time]
        expected = weibull(part.time, part.status == "F")
        assert tuple(fits[level].params.values()) == pytest.approx(expected, rel=1e-5)
    assert found_in(path, columns={"population": "zz"}) == found_in(path, ignore=["zz"]) == []


@pytest.mark.parametrize("names", [("Acme", "Borg"), (448, 398), (1, 30)])
@pytest.mark.parametrize("end", [1e6, 50_000])
def test_kinds_are_found_though_their_lives_do_not_overlap(names, end):
    records, kind = two_kinds(np.random.default_rng(1), 15, 30, names, shape=3, end=end)
    assert records.time[kind == names[0]].max() < records.time[kind == names[1]].min()
    assert named(records, {"kind": kind}) == ["kind"]


def test_a_maker_with_no_failures_is_found_beside_one_with_some():
    records, kind = two_kinds(np.random.default_rng(2), 200, 100, end=600)
    assert not records.failed[kind == "Borg"].any()
    assert named(records, {"kind": kind}) == ["kind"]


def test_a_number_that_predicts_life_is_cut_in_thirds(written):
    rng = np.random.default_rng(1)
    load = rng.uniform(2000, 9000, 90)
    (found,) = found_in(written(lives(rng, 90, 2, 5e6 / load, 3000).assign(zz=load.round(2))))
    assert found.lives.population.value_counts().tolist()[:3] == [30, 30, 30]
    assert not found.can_be_mapped


def test_idle_columns_seldom_raise_an_alarm():
    rng, alarms = np.random.default_rng(2), 0
    for units in [15, 40, 100] * 40:
        alarms += bool(named(fleet(rng, np.full(units, 1000)), spare_columns(rng, units)))
    assert alarms <= 4


@pytest.mark.parametrize("units", [40, 400])
def test_what_follows_from_a_life_does_not_predict_it(units):
    rng = np.random.default_rng(3)
    records = fleet(rng, np.full(units, 1000)).sort_values("time", ignore_index=True)
    assert named(records, consequences(rng, records) | {"row": records.index + 1}) == []


@pytest.mark.parametrize("heading", ["Under warranty", "Services done", "Comment"])
def test_an_ordinary_export_raises_no_alarm(written, heading):
    rng = np.random.default_rng(4)
    records = fleet(rng, np.full(80, 1000))
    name = {"Under warranty": "warranty", "Services done": "services", "Comment": "remark"}[heading]
    table = {
        "Serial": [f"SN{number}" for number in rng.permutation(80)],
        "Run Hours": np.ceil(records.time),
        "Status": np.where(records.failed, "Failed", "Running"),
        heading: consequences(rng, records)[name],
    }
    assert found_in(written(pd.DataFrame(table))) == []


def test_a_complete_test_by_two_crews_raises_no_alarm(written):
    rng = np.random.default_rng(5)
    table = {
        "Sample": np.arange(1, 31),
        "Cycles to failure": np.ceil(46000 * rng.weibull(2.3, 30)),
        "Crew": rng.choice(["east", "west"], 30),
    }
    assert found_in(written(pd.DataFrame(table))) == []


def test_a_column_is_tested_within_each_population():
    records, maker = two_kinds(np.random.default_rng(6), 60, 3, end=8000)
    country = {"country": np.where(maker == "Acme", "Chile", "Ghana")}
    assert named(records, country) == ["country"]
    assert named(records.assign(population=maker), country) == []


@pytest.mark.parametrize("kind", ["pairs", "groups"])
def test_dependent_units_are_tested_by_their_first_failures(written, kind):
    rng = np.random.default_rng(11)
    is_hot = rng.random(80) < 0.5
    times = rng.weibull(2, (80, 2)) * np.where(is_hot, 1e3, 4e3)[:, None]
    table = pd.DataFrame(times, columns=["time1", "time2"]).join(spare_columns(rng, 80))
    table = table.assign(zz=np.where(is_hot, "hot", "cool"), failed1=1, failed2=1)
    if kind == "groups":
        rows = [
            table.assign(time=x, group=table.index, failed=1, units=2) for x in np.sort(times).T
        ]
        table = pd.concat(rows).drop(columns=["time1", "time2", "failed1", "failed2"])
    (found,) = found_in(written(table), kind=kind)
    assert (found.heading, found.can_be_mapped) == ("zz", False)
    assert sorted(found.lives.time) == pytest.approx(sorted(times.min(axis=1)))
