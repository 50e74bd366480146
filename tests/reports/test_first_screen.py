"""The sentences of the report on records agree with each other, and with the reported law."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cofail as cf
from cofail.paths import EXAMPLES
from support.assessing import assessed
from support.fitting import analysed
from support.records import history, lives, weibull

pytestmark = pytest.mark.filterwarnings("ignore::cofail.DataWarning")
HISTORY = {"columns": {"asset": "label"}, "repeats": "running_total"}
BOLD_MEAN = re.compile(r"\*\*MTTF")


@pytest.fixture
def makers(written):
    rng = np.random.default_rng(0)
    parts = {"Acme": lives(rng, 20, 4, 1000, 5000), "<Bo|rg>": lives(rng, 20, 4, 4500, 5000)}
    table = pd.concat(part.assign(Maker=k) for k, part in parts.items())
    return written(table.sample(frac=1, random_state=0)), parts


def test_the_law_and_the_reliability_at_an_age(written):
    table = lives(np.random.default_rng(1), 80).rename(columns={"time": "Days"})
    _, report = analysed(written(table), age="2 years")
    shape, scale = weibull(table.Days, table.status == "F")
    assert f"Weibull, shape {shape:.3g} and scale {scale:,.4g} days" in report.said[0]
    row = report.tables["reliability"].iloc[0]
    assert row.low < row.reliability == pytest.approx(np.exp(-((730 / scale) ** shape)), rel=1e-5)
    assert f"**Reliability at 730 days: {row.reliability:.1%}** ({row.low:.1%} to" in report.said[0]
    with pytest.raises(cf.InputError, match=r"age: .*set `time_unit`"):
        analysed(written(table.rename(columns={"Days": "time"})), age="2 years")


@pytest.mark.parametrize("trend", [1, 2.5])
def test_a_trend_leaves_no_mean_in_bold_and_no_renewal(written, trend):
    _, report = analysed(written(history(np.random.default_rng(2), 12, trend=trend)), **HISTORY)
    is_steady = trend == 1
    assert ("fail more often as they age" in report.said[0]) != is_steady
    assert bool(BOLD_MEAN.search(report.said[0])) == is_steady
    assert any("When to renew" in text for text in report.said) == is_steady
    assert "mean-cumulative-failures" in report.figures


def test_a_predictor_is_said_first_and_its_line_stands_apart(makers):
    path, parts = makers
    _, report = analysed(path, age=900)
    assert report.said[0].split("\n\n")[1].startswith("**It depends on Maker.**")
    assert not BOLD_MEAN.search(report.said[0]) and "`" not in report.said[0]
    assert '{"population": "Maker"}' in report.hints[0]
    shape, scale = weibull(parts["Acme"].time, [True] * 20)
    (row,) = (line for line in report.said[0].splitlines() if line.startswith("| Acme"))
    assert f"| 20 of 20 | {shape:.3g} (" in row
    assert f"{stats.weibull_min(shape, scale=scale).mean():.4g} |" in row


def test_populations_are_compared_and_each_gets_a_block(makers):
    _, report = analysed(makers[0], columns={"population": "Maker"}, age=900)
    assert "populations differ" in report.said[0] and not BOLD_MEAN.search(report.said[0])
    assert report.said[0].count("| yes |") == 2
    assert sum("weibull: {" in text for text in report.said) == 2


def test_a_fitted_block_takes_one_population(makers):
    path, parts = makers
    options = {"data": str(path), "columns": {"population": "Maker"}}
    net = cf.build_system({"fitted": options | {"population": "acme"}}).lifetime
    assert (net.shape, net.scale) == pytest.approx(weibull(parts["Acme"].time, [True] * 20), 1e-5)
    with pytest.warns(cf.DataWarning, match="Choose one with `population`"):
        cf.build_system({"fitted": options})
    with pytest.raises(cf.InputError, match="population must be one of"):
        cf.build_system({"fitted": options | {"population": "Zed"}})


def test_a_fitted_block_warns_of_an_unread_column_and_of_a_trend(makers, written):
    options = {"data": str(makers[0])}
    with pytest.warns(cf.DataWarning, match="Life differs by the unread column 'Maker'"):
        cf.build_system({"fitted": options})
    with warnings.catch_warnings(action="error"):
        cf.build_system({"fitted": options | {"ignore": ["Maker"]}})
    options = {"data": str(written(history(np.random.default_rng(2), 12, trend=2.5)))} | HISTORY
    with pytest.warns(cf.DataWarning, match="fail more often as they age.*`renews`"):
        cf.build_system({"fitted": options})
    with warnings.catch_warnings(action="error"):
        cf.build_system({"fitted": options | {"renews": True}})


def test_a_fitted_block_passes_on_the_readers_question(written):
    path = written(history(np.random.default_rng(2), 12))
    with pytest.raises(cf.InputError, match="repeats"):
        cf.build_system({"fitted": {"data": str(path)}})


def test_a_fitted_block_converts_its_times_once(saved):
    options = {"data": str(saved("Minutes,Status\n90,F\n210,F\n60,S\n")), "family": "exponential"}
    for told in ({}, {"time_unit": "h"}, {"time_unit": "days"}):
        assert cf.build_system({"fitted": options | told}).lifetime.mean() == pytest.approx(3)
    saved("Cycles,Status\n90,F\n210,F\n60,S\n")
    with pytest.raises(cf.InputError, match="cycles"):
        cf.build_system({"fitted": options | {"time_unit": "h"}})


def test_a_rejected_weibull_gives_no_verdict_on_wear(written):
    time = stats.lognorm(0.4, scale=1000).ppf(np.linspace(0.001, 0.999, 400))
    path = written(pd.DataFrame({"time": np.random.default_rng(0).permutation(time)}))
    for family in (None, "weibull"):
        answer = analysed(path, family=family)[1].said[0]
        assert "no verdict on wear" in answer and "Units wear out" not in answer


def test_an_exponential_that_was_asked_for_owns_up_to_the_wear(written):
    path = written(lives(np.random.default_rng(3), 60, 3))
    assert "constant rate, against this" in analysed(path, family="exponential")[1].said[0]


@pytest.mark.parametrize(
    ("scale", "said"), [(1000, "cannot tell which"), (400, "Removing b would")]
)
def test_a_gain_must_beat_the_next_by_more_than_its_error(written, scale, said):
    times = np.random.default_rng(4).weibull(2, (150, 2)) * [1000, scale]
    table = pd.DataFrame(
        {"time": times.min(axis=1), "cause": np.array(["a", "b"])[times.argmin(axis=1)]}
    )
    (sentence,) = (text for text in analysed(written(table))[1].said if "fitted tails" in text)
    assert said in sentence


def test_a_mean_far_beyond_the_records_is_no_headline(saved):
    _, report = analysed(saved("time,status,count\n2.1,F,1\n33,F,1\n410,F,1\n1000,S,5000\n"))
    assert report.tables["lives"].estimate.min() > 1e8
    assert "no mean life" in report.said[0] and "×10" not in report.said[0].split("63% fail")[1]


def test_a_b10_life_before_the_first_entry_is_marked(written):
    table = lives(np.random.default_rng(5), 300, 3).query("time > 800").assign(entry=800)
    assert "lies before the records, which begin at 800" in analysed(written(table))[1].said[0]


def test_a_list_of_failures_says_what_may_be_missing(saved):
    answer = analysed(saved("1210\n1405\n980\n2290\n1650\n"))[1].said[0]
    assert "Every unit in the file failed" in answer and "the lives here are too short" in answer


def test_the_shock_model_is_said_in_words():
    answer = analysed(EXAMPLES / "synthetic_shocks.csv", units=4, age=10)[1].said[0]
    assert "model 1-2, in which the chance that a shock" in answer and "more harmful, α," in answer
    assert "Reliability at 10 shocks" in answer


def test_a_verdict_on_a_system_depends_on_what_its_records_do(makers):
    system = {"fitted": {"data": str(makers[0]), "family": "weibull"}}
    answer = assessed(system, mission=1000, target_probability=0.45)[1]
    assert "depends" in answer and "for Acme" in answer and "`population`" in answer


def test_the_worst_of_many_populations_is_weighed_though_it_is_small(written):
    rng = np.random.default_rng(7)
    parts = [lives(rng, 30, 4, 4500, 9000).assign(Lot=f"L{i}") for i in range(8)]
    path = written(pd.concat([*parts, lives(rng, 10, 4, 600).assign(Lot="bad")]))
    for mapping in ({}, {"columns": {"population": "Lot"}}):
        system = {"fitted": {"data": str(path), "family": "weibull"} | mapping}
        answer = assessed(system, mission=1000, target_probability=0.45)[1]
        assert "depends" in answer and "for bad" in answer


def test_a_trend_bars_the_verdict_on_a_system_until_it_is_accepted(written):
    options = {"data": str(written(history(np.random.default_rng(2), 12, trend=2.5)))} | HISTORY
    for more, said in (({}, "depends on the trend"), ({"renews": True}, "is met")):
        system = {"fitted": options | {"family": "weibull"} | more}
        assert said in assessed(system, mission=100, target_probability=0.9)[1]


def test_opposite_trends_of_two_populations_do_not_cancel(written):
    rng = np.random.default_rng(6)
    parts = {k: history(rng, 10, mean=900, trend=x) for k, x in (("A", 2.5), ("B", 0.62))}
    path = written(pd.concat(x.assign(label=k + x.label, Maker=k) for k, x in parts.items()))
    options = {"columns": {"asset": "label", "population": "Maker"}, "repeats": "running_total"}
    answer = analysed(path, **options)[1].said[0]
    assert "**A:** **The assets fail more" in answer and "**B:** **The assets fail less" in answer
    assert not BOLD_MEAN.search(answer)
    system = {"fitted": {"data": str(path), "population": "A", "family": "weibull"} | options}
    assert "depends on the trend" in assessed(system, mission=10, target_probability=0.9)[1]


def test_a_population_with_no_failures_gets_a_bound_under_a_held_shape(saved):
    path = saved("time,status,zz\n110,F,a\n270,F,a\n350,F,a\n300,S,b\n400,S,b\n")
    answer = analysed(path, columns={"population": "zz"}, shape=2, age=100)[1].said[0]
    assert f"at least {((300**2 + 400**2) * np.log(0.9) / np.log(0.05)) ** 0.5:.4g}" in answer
