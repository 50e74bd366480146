"""The report on a user's records: its sentences without a kernel, and the command with one."""

import math
import textwrap

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.inputs.yaml_text import parse_yaml
from cofail.paths import EXAMPLES
from cofail.reports.field_data.parameters import Schema
from support import groups
from support.fitting import analysed
from support.running import cofail, prose, succeed


@pytest.fixture
def sampled(saved):
    def file(end, **laws):
        rng = np.random.default_rng(0)
        lives = np.column_stack([*(law.rvs(120, rng) for law in laws.values()), [end] * 120])
        cause = np.array([*laws, "censored"])[lives.argmin(axis=1)]
        table = pd.DataFrame({"Time (days)": lives.min(axis=1), "cause": cause})
        return saved(table.to_csv(index=False))

    return file


@pytest.mark.parametrize(
    ("shape", "end", "said", "unsaid"),
    [
        (3, 9999, "Units wear out", "extrapolation"),
        (0.5, 9999, "Units do not wear out", "beyond the records"),
        (1, 60, "cannot tell whether units wear out", "Units wear out"),
        (1, 60, "That lies beyond the records, which end at 60 days", "rests partly"),
    ],
)
def test_the_answer_follows_the_law_that_made_the_records(sampled, shape, end, said, unsaid):
    answer = analysed(sampled(end, a=cf.Weibull(shape=shape, scale=1000)))[1].said[0]
    assert said in answer and unsaid not in answer


@pytest.mark.parametrize(("scale", "said"), [(3000, "**a dominates"), (1000, "cannot tell which")])
def test_which_cause_dominates(sampled, scale, said):
    laws = {"a": cf.Weibull(shape=2, scale=1000), "b": cf.Weibull(shape=2, scale=scale)}
    _, report = analysed(sampled(1500, **laws))
    assert said in report.said[0]
    bounds = report.tables["peterson-bounds"]
    assert (bounds["at least"] < bounds["if independent"]).all()
    assert (bounds["if independent"] < bounds["at most"]).all()


def test_a_model_that_fits_badly_is_called_so(saved):
    lives = np.append(np.linspace(90, 110, 30), np.linspace(900, 1100, 30))
    assert (
        "fits these records badly"
        in analysed(saved(pd.DataFrame({"time": lives}).to_csv(index=False)))[1].warned[0]
    )


@pytest.fixture
def group_file(saved):
    data = groups.simulate([3] * 40, 1e-3, 1, 2, 1500, np.random.default_rng(1))
    return saved(pd.DataFrame(data).to_csv(index=False))


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("failures", {"time_unit": "days"}, "Wear-out"),
        (
            "failures",
            {"family": {"seal": "lognormal", "bearing": "exponential"}},
            "seal: lognormal",
        ),
        ("pairs", {"time_unit": "h"}, "The survivor suffers"),
        ("shocks", {"units": 4, "needed": 2, "shock_rate": "12 per year"}, "Damage accumulates"),
        ("groups", {"needed": 2}, "The survivors suffer"),
    ],
)
def test_each_kind_gives_a_block_with_the_life_that_it_reports(group_file, name, values, said):
    path = group_file if name == "groups" else EXAMPLES / f"synthetic_{name}.csv"
    found, report = analysed(path, **values)
    assert said in report.said[0]
    block = cf.build_system(
        parse_yaml(textwrap.dedent(report.said[-1]), "block"), found.unit or "h"
    )
    lives = report.tables["lives"]
    assert [block.lifetime.ppf(0.1), block.lifetime.mean()] == pytest.approx(lives.estimate, 1e-4)
    assert ((lives.low < lives.estimate) & (lives.estimate < lives.high)).all()


def test_records_that_cannot_tell_give_no_life(saved):
    none = saved("time,status,count\n100,S,5\n300,S,10\n")
    assert "give no estimate" in analysed(none)[1].said[0]
    scale = ((5 * 100**2 + 10 * 300**2) / -np.log(0.05)) ** 0.5
    assert f"at least {scale * (-np.log(0.9)) ** 0.5:.4g}" in analysed(none, shape=2)[1].said[0]
    _, report = analysed(saved("failures\n1\n1\n2\n1\n"), units=4, zeros_recorded=False)
    assert "cannot tell B10 life or MTTF" in report.said[0] and "lives" not in report.tables


@pytest.mark.parametrize(
    ("content", "values", "message"),
    [
        ("x,mode\n1,a\n", {}, "no column 'time'"),
        ("time,failures\n1,2\n", {}, "What does 'failures' count"),
        ("failures\n1\n", {}, "How many units can a shock fail"),
        ("time1,time2\n1,2\n4,3\n", {"family": "lognormal"}, "no effect on records of pairs"),
        ("time,cause\n1,a\n", {"shape": {"b": 2}}, "shape names 'b'"),
    ],
)
def test_what_is_open_is_asked_before_any_computing(saved, content, values, message):
    with pytest.raises(cf.InputError, match=message):
        Schema.checked({"data": str(saved(content)), **values})


def test_the_command(saved, tmp_path):
    rows = ["100,<b>$x$,1,50", "200,<b>$x$,2,150", "300,<b>$x$,1,20", "400,censored,96,310"]
    path, out = saved("\n".join(["y,cause,count,plant", *rows])), tmp_path / "out"
    assert cofail("fit", path, "--out", out).returncode == 2 and not (out / "site").exists()
    succeed("fit", path, "-p", "columns", "{time: y}", "-p", "ignore", "plant", "--out", out)
    estimates = pd.read_csv(out / "figures" / "field_data" / "estimates.csv")
    assert list(estimates) == ["model", "parameter", "estimate", "low", "high"]
    assert estimates.estimate[:2].tolist() == pytest.approx([1.32429, 4465.25], rel=5e-6)
    page = (out / "site" / "index.html").read_text(encoding="utf-8")
    assert "<b>$x$" not in page and "&lt;b&gt;$x$" in page
    assert "<h1>What data.csv shows</h1>" in page
    assert page.index("B10 life") < page.index("For the analyst") < page.index("<h2")
    assert 'href="competing_risks.html"' in page
    assert (out / "site" / "competing_risks.html").is_file()


def test_a_papers_notebook_leads_with_the_users_result(saved, tmp_path):
    path = saved("days,cause,count\n100,wear,1\n200,wear,2\n300,wear,1\n400,censored,96\n")
    options = ["-p", "data", path, "-p", "time_unit", "days", "-p", "samples", "1000"]
    succeed("run", "competing_risks", *options, "--out", tmp_path / "out")
    fitted = pd.read_csv(tmp_path / "out" / "figures" / "competing_risks" / "data-parameters.csv")
    assert fitted.estimate.tolist() == pytest.approx([1.32429, 4465.25], rel=5e-6)
    text = prose(tmp_path / "out", "competing_risks")
    mean = 4465.25 * math.gamma(1 + 1 / 1.32429)
    assert text.index(f"MTTF {mean:,.0f} days") < text.index("The system works while a path")
