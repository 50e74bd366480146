"""Both reports name the dependence that the records show, and trust no model that they reject."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.inputs.yaml_text import parse_yaml
from cofail.reports.assessment.readings.fitted_laws import fitted_laws
from cofail.reports.dependence import confusion
from support.assessing import assessed
from support.dependence import dated_pairs, groups, inspected_pairs, lives, logged_late, pairs
from support.in_process import run

FILES = Path(__file__).with_name("dependent")
REMEDIES = {"load": "Derate", "shock": "Separate the units", "environment": "mend the conditions"}


def fitted(file, **options):
    return {"name": "pumps", "fitted": {"data": str(FILES / file), **options}}


def saved(tmp_path, records):
    records.to_csv(file := tmp_path / "records.csv", index=False)
    return file


def judged(system, **values):
    figures, answer = assessed(system, **values)
    return figures.judgement.verdict, str(answer), figures


def first_screen(found):
    return next(text for text in found.prose.split("\n> **For") if "> From" in text)


@pytest.mark.parametrize(
    ("file", "kind", "estimate", "p_value"),
    [
        ("pairs_with_shocks.csv", "shock", 1.338e-5, 0),
        ("pairs_with_shocks.csv", "load", 1.400, 0.227),
        ("worn_pairs_with_shocks.csv", "shock", 9.293e-6, 0),
        ("worn_pairs_with_shocks.csv", "load", 0.959, 0.825),
        ("pairs_in_unlike_places.csv", "environment", 0.5969, 0.0004),
        ("pairs_in_unlike_places.csv", "load", 1.437, 0.129),
        ("unlike_trays.csv", "load", 2**0.165, 0.790),
        ("pairs_with_load.csv", "load", 1.564, 0.017),
        ("pairs_with_load.csv", "environment", 0, 1),
        ("row_for_each_failure.csv", "load", 2**1.0422, 0.016),
        ("row_for_each_failure.csv", "environment", 0, 1),
    ],
)
def test_the_evidence_is_that_of_an_independent_likelihood(file, kind, estimate, p_value):
    row = cf.fit_dependence(cf.read_records(FILES / file)).evidence.loc[kind]
    assert row.estimate == pytest.approx(estimate, rel=5e-4)
    assert row.p_value == pytest.approx(p_value, abs=5e-4)
    assert row.low <= row.estimate < row.high


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("pairs_with_load.csv", "load"),
        ("pairs_with_shocks.csv", "shock"),
        ("pairs_in_unlike_places.csv", "environment"),
    ],
)
def test_the_first_screen_gives_the_one_right_remedy_and_its_block(file, kind, tmp_path):
    found = run("field_data", tmp_path, data=str(FILES / file))
    assert [k for k, remedy in REMEDIES.items() if remedy in first_screen(found)] == [kind]
    assert list(found.table("evidence").dependence) == list(REMEDIES)
    written = next(
        text for x in found.shown if (text := x.get("text/plain", "")).startswith("    n")
    )
    block = cf.build_system(parse_yaml(written, "the report"))
    early = found.table("lives", index_col=0).estimate["B10 life"]
    assert block.lifetime.ppf(0.1) == pytest.approx(early, rel=1e-4)


def test_it_says_what_cannot_be_told_apart_and_what_would(tmp_path):
    text = first_screen(run("field_data", tmp_path, data=str(FILES / "unlike_trays.csv"), needed=3))
    assert "cannot tell a shared load from a shared environment" in text
    assert "one site at a time" in text and not any(x in text for x in REMEDIES.values())


def test_ties_at_inspections_are_shocks_only_if_the_user_says_so(tmp_path):
    file = str(saved(tmp_path, pairs(np.random.default_rng(5), 80, grid=2190)))
    assert REMEDIES["shock"] not in first_screen(run("field_data", tmp_path / "a", data=file))
    said = run("field_data", tmp_path / "b", data=file, resolution=0)
    assert REMEDIES["shock"] in first_screen(said)
    shocks = [
        cf.build_system(fitted(file, **said)).lifetime.shock
        for said in ({}, {"resolution": 0}, {"rounded": "no"})
    ]
    assert 3 * shocks[0] < shocks[1] == shocks[2]


def test_ties_that_inspections_could_have_made_give_no_firm_miss(tmp_path):
    file = saved(tmp_path, inspected_pairs(np.random.default_rng(0), 60, 1000, 4000))
    target = {"mission": 1000, "target_probability": 0.005}
    verdict, answer, _ = judged(fitted(file), **target)
    assert verdict == "depends" and "`resolution: 0`" in answer
    assert judged(fitted(file, resolution=0, accept_misfit=True), **target)[0] == "not met"


def test_failures_that_were_joined_give_no_firm_miss_either(tmp_path):
    records = pairs(np.random.default_rng(0), 60, shock=0.5)
    late = (records.time1 == records.time2) * np.linspace(0.1, 0.5, 60)
    file = saved(tmp_path, records.assign(time2=records.time2 + late))
    target = {"mission": 200, "target_probability": 0.003}
    verdict, answer, _ = judged(fitted(file), **target)
    assert verdict == "depends" and "were separate events" in answer
    assert judged(fitted(file, resolution="1 h"), **target)[0] == "not met"


def test_counts_take_the_best_model_and_only_rivals_near_it():
    system = fitted("ageing_shocks.csv", units=4, rate="1 per year")
    assert cf.build_system(system).lifetime.shocks.model == "1-2"
    verdict, _, _ = judged(system, mission="60 years", target_probability=0.01)
    assert verdict == "not met"


def test_no_block_is_offered_whose_survivor_never_fails(tmp_path):
    records = pairs(np.random.default_rng(3), 30, 3000)
    assert not (records.failed1 & records.failed2).any()
    found = run("field_data", tmp_path, data=str(saved(tmp_path, records)))
    assert "Use a `fitted:` block" in found.prose and "weibull_load_sharing:" not in found.prose


def test_counts_with_no_total_failure_prove_no_long_life(tmp_path):
    (file := tmp_path / "counts.csv").write_text("failures,count\n1,60\n2,2\n")
    system = fitted(file, units=4, zeros_recorded=False, observed_for="20 years")
    verdict, _, figures = judged(system, target_mtbf="1000 years")
    # Poisson's exact limit for no event in 20 years is 20 / 3.69.
    assert verdict == "depends"
    assert figures.table.low["mttf"] / 8760 == pytest.approx(20 / 3.69, rel=0.1)


def test_damage_that_barely_wins_does_not_rule_out_lethal_shocks(tmp_path):
    history = np.bincount([6, 17, 29, 35, 39, 39, 40, 41, 44, 45, 58], minlength=60)
    file = saved(tmp_path, pd.DataFrame({"failures": history}))
    fits = cf.rival_fits(cf.read_shocks(file, units=4))
    best = min(fit.aic for fit in fits.values() if fit.model)
    assert best < fits["constant"].aic < best + 2 < fits["lethal"].aic
    block = cf.build_system(fitted(file, units=4, observed_for="30 years"))
    (law,) = fitted_laws(block)
    assert "`model: lethal`" in law.remedy and "`model: constant`" not in law.remedy


def test_inspections_by_date_give_no_firm_miss(tmp_path):
    rng = np.random.default_rng(0)
    samples = (dated_pairs(rng, 60, 30) for _ in range(20))
    records = next(x for x in samples if cf.fit_dependence(x).has_unexplained_ties)
    # These independent pairs fail in 30 days with a chance of (1 - exp(-(30 / 600)²))² = 6e-6.
    system = fitted(saved(tmp_path, records))
    verdict, answer, _ = judged(system, time_unit="days", mission=30, target_probability=2e-5)
    assert verdict == "depends" and "if inspections made the ties" in answer


def test_nor_a_firm_pass_from_failures_that_were_found_late(tmp_path):
    records = dated_pairs(np.random.default_rng(1), 150, 182)
    as_recorded, inspected = (cf.fit_dependence(records, resolution=x) for x in (None, 182))
    assert as_recorded.data.grid.unseen_step == 182
    # The true mean life is 600 Γ(1.5) (2 - 1 / √2) days, and each life is recorded as longer.
    assert inspected.model.mean() == pytest.approx(687, rel=0.06)
    target = 0.99 * as_recorded.interval_of(lambda pair: pair.mean())[0]
    system = fitted(saved(tmp_path, records), accept_misfit=True)
    verdict, answer, _ = judged(system, time_unit="days", target_mtbf=target)
    assert verdict == "depends" and "(resolution: 182)" in answer


def test_the_resolution_that_is_offered_for_exact_times_keeps_the_shock():
    samples = (logged_late(np.random.default_rng(seed), 60, 1, shock=0.3) for seed in range(60))
    records = next(x for x in samples if cf.fit_dependence(x).has_unexplained_ties)
    offered = re.search(r"`resolution` to (\S+) if", confusion(cf.fit_dependence(records)))
    assert "shock" in cf.fit_dependence(records, resolution=float(offered[1])).shown


def test_pairs_with_shocks_miss_their_target():
    verdict, answer, figures = judged(
        fitted("pairs_with_shocks.csv"), target_mtbf="10 years", interval="1 week"
    )
    mtbf = figures.table.loc["mtbf", ["low", "value", "high"]] / 8760
    # Eleven shocks cannot prove the miss, but the interval holds the truth.
    assert verdict == "depends" and mtbf.low < 7.48 < mtbf.value < 10
    assert "By the estimates it is **not met**" in answer

    verdict, _, figures = judged(
        fitted("worn_pairs_with_shocks.csv"), mission=168, target_probability=0.001
    )
    assert verdict != "met"
    assert figures.table.value["failure_probability"] == pytest.approx(168 * 9.293e-6, rel=2e-3)


@pytest.mark.parametrize("model", ["weibull_load_sharing", "freund"])
def test_a_named_model_with_no_shock_does_not_pass_records_that_have_one(model):
    system = fitted("pairs_with_shocks.csv", model=model)
    verdict, answer, _ = judged(system, mission=168, target_probability=0.001)
    assert verdict == "depends" and "`model: dependence`" in answer


def test_groups_take_all_three_unless_another_model_is_named(tmp_path):
    records = groups(np.random.default_rng(1), 40, 3, shock=0.3)
    file = saved(tmp_path, records)
    whole = cf.build_system(fitted(file, needed=2)).lifetime
    assert whole == cf.fit_dependence(cf.read_groups(file), needed=2).model and whole.shock > 0
    alone = cf.build_system(fitted(file, needed=2, model="weibull_load_sharing")).lifetime
    assert isinstance(alone, cf.LoadSharing)


def test_a_fitted_pair_still_stands_across_two_trains():
    pair = {"members": ["A", "B"]} | {"fitted": fitted("pairs_with_shocks.csv")["fitted"]}
    plant = {"groups": {"pumps": pair}, "parallel": [{"part": "A"}, {"part": "B"}]}
    whole = cf.build_system(fitted("pairs_with_shocks.csv")).lifetime
    figures = judged(plant, mission=500)[2]
    assert figures.table.value["failure_probability"] == pytest.approx(whole.cdf(500))


def test_records_too_poor_for_three_kinds_ask_for_a_model(tmp_path):
    file = saved(tmp_path, pd.DataFrame({"time1": [5, 6, 9], "time2": [5, 6, 9]}))
    with pytest.raises(cf.InputError, match="`model: marshall_olkin`"):
        cf.build_system(fitted(file, kind="pairs", gaps=False))
    named = fitted(file, kind="pairs", gaps=False, model="marshall_olkin")
    assert cf.build_system(named).lifetime.rate12 == pytest.approx(3 / 20)


def test_counts_with_total_failures_get_no_pass_from_the_constant_model():
    options = {"units": 4, "zeros_recorded": False, "shocks": 247, "rate": "2.47 per year"}
    system = fitted("common_cause_counts.csv", model="constant", **options)
    verdict, answer, figures = judged(system, target_mtbf="200 years")
    mttf = figures.table.loc["mttf", ["low", "value", "high"]] / 8760
    assert verdict == "depends" and "lethal" in answer
    # Two in a hundred years, with Garwood's limits.
    assert list(mttf) == pytest.approx([14, 50, 413], rel=0.3)


def test_a_rival_that_is_clearly_better_is_a_reading_beside_the_named_model():
    def under(model):
        system = fitted("ageing_shocks.csv", units=4, model=model, rate="2 per year")
        return judged(system, mission="30 years", target_probability=0.05)

    verdict, answer, figures = under("1-3")
    assert verdict == "depends" and "`model: 1-2`" in answer
    assert figures.table.value["failure_probability"] == pytest.approx(0.514, rel=0.05)
    assert under("1-2")[0] == "not met"


@pytest.mark.parametrize("named", [{"family": "exponential"}, {"shape": 1}])
@pytest.mark.parametrize("causes", [1, 2])
def test_so_is_one_beside_a_named_family_or_shape(named, causes, tmp_path):
    times = lives(np.random.default_rng(0), 100, 1, shape=3).ravel()
    records = pd.DataFrame({"time": times, "cause": np.resize(["a", "b"][:causes], 100)})
    system = fitted(saved(tmp_path, records), all_failed=True, **named)
    verdict, answer, figures = judged(system, mission=20_000, target_probability=0.97)
    assert verdict == "depends" and "clearly prefer Weibull" in answer
    assert figures.table.value["failure_probability"] > 0.99


def test_a_law_that_its_records_reject_gives_no_firm_verdict_until_that_is_accepted(tmp_path):
    rng = np.random.default_rng(0)
    times = lives(rng, 150, 1, shape=5).ravel() * rng.choice([0.1, 1], 150)
    file = saved(tmp_path, pd.DataFrame({"time": times, "failed": 1}))
    verdict, answer, figures = judged(fitted(file), mission=10, target_probability=0.5)
    assert figures.judgement.is_worst_known
    assert verdict == "depends" and "accept_misfit: true" in answer
    assert judged(fitted(file, accept_misfit=True), mission=10, target_probability=0.5)[0] == "met"


def test_a_rival_that_cannot_be_computed_doubts_a_pass_but_excuses_no_miss():
    group = {"k": 2, "n": 3, "unit": fitted("one_unit.csv"), "loads": {2: 1.5}}
    verdict, _, figures = judged({"load_sharing": group}, target_mtbf="20 years")
    assert verdict == "not met" and figures.judgement.is_worst_known
    assert 20 * 8760 / figures.table.value["mttf"] == pytest.approx(9, abs=0.1)
    verdict, answer, _ = judged({"load_sharing": group}, target_mtbf="1 year")
    assert verdict == "depends" and "got a Lognormal" in answer and "shape=" not in answer
