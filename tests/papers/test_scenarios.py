"""The notebooks under other parameters."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import cofail as cf
from cofail.inputs.parameters import read_parameter_file
from cofail.papers import PAPERS
from cofail.paths import ROOT
from support import browser
from support.in_process import run_quickly
from support.running import cofail, contents, prose, succeed
from support.sampling import assert_mean_near

SCENARIOS = [
    p
    for name in PAPERS
    for p in sorted((ROOT / "params" / name).glob("*.yaml"))
    if p.stem != "paper"
]
SMALL_STUDY = {
    "weibull_load_sharing": (
        "shapes: 2\nloads: 2\nsizes: 3\nreliabilities: 0.9\nreplicates: 50\ngroup_k: 4\n"
    ),
    "cumulative_shocks": "study_alphas: {1-3: 1}\nstudy_units: 1\nstudy_p: 1e-9\nstudy_shocks: 2\nreplicates: 5\n"
    "trend_alphas: {2-3: 1}\ntrend_units: 1\ntrend_shocks: 2\nexamples: {model: 1-1, units: 2, p: 0.001, alpha: 0.1, shocks: 3}\n",
    "competing_risks": "samples: 1000\nrate12: 0\nalone_rate: 0.6\ncommon_shares: [0, 1]\n",
}


def run(name, tmp_path, parameters):
    (file := tmp_path / "p.yaml").write_text(parameters, encoding="utf-8")
    return run_file(name, tmp_path, file)


def run_file(name, tmp_path, file):
    found = run_quickly(name, tmp_path / "out", **read_parameter_file(file))
    assert "no claims about the paper" in found.prose
    assert not re.search(r"\bnan\b", found.prose)
    assert [str(warning.message) for warning in found.warned] == []
    return found


@pytest.mark.parametrize("file", SCENARIOS, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_shipped_scenarios_make_no_claims(file, tmp_path):
    for path, content in contents(run_file(file.parent.name, tmp_path, file).folder).items():
        assert "ledger" not in path
        assert not (path.endswith(".csv") and b"printed" in content.split(b"\n")[0])


def test_every_paper_has_another_scenario():
    assert {file.parent.name for file in SCENARIOS} == set(PAPERS)


def test_parameters_drive_tables_and_prose(tmp_path):
    found = run("failure_rates", tmp_path, "rate: 1e-3\nunits: 3\ninterval: 100\n")
    table = found.table("example", index_col=0).computed
    assert table["reliability R(T)"] == pytest.approx(1 - (1 - np.exp(-0.1)) ** 3)
    assert table["MTTF"] == pytest.approx(11_000 / 6)
    assert "1/MTTF gives 545.5 per" in found.prose


def test_joined_scenario_against_the_process(tmp_path):
    found = run_file("failure_rates", tmp_path, ROOT / "params/failure_rates/power_plant.yaml")
    folder, rng, count = found.folder, np.random.default_rng(19), 200_000
    ages = np.sort(20_000 * rng.weibull(2.2, (count, 2)), axis=1)
    fatal = rng.binomial(4, 0.005 ** np.exp(-0.05 * np.arange(90)), (count, 90)) > 2
    lives = np.array(
        [
            ages[:, 0] + np.ptp(ages, axis=1) / 1.8,
            rng.gamma(fatal.argmax(axis=1) + 1, 730),
            rng.exponential(1e9 / 3000, count),
        ]
    )
    life, interval = lives.min(axis=0), pd.read_csv(folder / "intervals.csv").iloc[0, 2]
    assert_mean_near(np.minimum(life, interval) - 100_000 * (life < interval), 0)
    shares = pd.read_csv(folder / "causes.csv", index_col=0)["share at today's interval"]
    for cause, share in enumerate(shares):
        assert_mean_near(lives.argmin(axis=0)[life < 8760] == cause, share)
    assert f"at today's interval, **{shares.idxmax()}**" in found.prose


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("failure_rates", "units: 1\n"),
        ("failure_rates", "units: 1000\nneeded: 500\nrate: 1e-9\ninterval: 1\n"),
        (
            "failure_rates",
            "system: {parallel: [{scipy: {distribution: pareto, b: 0.8}}]}\ninterval: 0.5\n",
        ),
        (
            "multistate_efficiency",
            "k: [1, 3]\nn: [1, 12]\nunit: {weibull: {shape: 0.4, scale: 1e6}}\nefficiency: {level: proportional}\n",
        ),
    ],
)
def test_extreme_parameters(name, parameters, tmp_path):
    assert (run(name, tmp_path, parameters).folder / "record.yaml").is_file()


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("weibull_load_sharing", "time1,time2\n5,5\n5,5\n", "All times are equal"),
        ("competing_risks", "time,cause\n5,censored\n", "no failures"),
        ("competing_risks", "time,cause\n1,a\n2,a\n3,b\n", "seen once"),
        ("cumulative_shocks", "failures\n0\n0\n", "no failures"),
    ],
)
def test_awkward_data_give_a_report_with_a_plain_sentence(name, data, words, tmp_path):
    (tmp_path / "d.csv").write_text(data)
    assert words in run(name, tmp_path, f"data: d.csv\n{SMALL_STUDY[name]}").prose


def test_names_stay_text_and_the_record_repeats_the_run(tmp_path):
    names = ["=SUM(1)", "<img src=x onerror=alert(1)>", "$5 or $6", "베어링"]
    times = cf.Weibull(shape=2, scale=9).rvs(40, 1).round(2)
    pd.DataFrame({"time": times, "cause": names * 10}).to_csv(
        data := tmp_path / "자료.csv", index=False
    )
    blocks = ", ".join(f'{{name: "{name}", exponential: {{rate: 1}}}}' for name in names)
    text = f"data: 자료.csv\nsamples: 1000\nsystem: {{series: [{blocks}]}}\n"
    (file := tmp_path / "p.yaml").write_text(text, encoding="utf-8")
    succeed("run", "competing_risks", "-f", file, "--out", out := tmp_path / "out")
    first, record = contents(out), out / "figures/competing_risks/record.yaml"
    causes = pd.read_csv(io.BytesIO(first["figures/competing_risks/data-causes.csv"])).cause
    assert set(causes) == {"'=SUM(1)", *names[1:]}

    succeed("run", "competing_risks", "-f", record, "--out", tmp_path / "again")
    assert contents(tmp_path / "again") == first
    data.write_text("time,cause\n1,a\n")
    assert "has changed" in cofail("run", "competing_risks", "-f", record, "--out", out).stderr

    with browser.chromium() as page:
        browser.assert_sound(page, out / "site/competing_risks.html")
        assert all(name in page.inner_text("main") for name in names)


def test_a_changed_cell_changes_what_follows_and_judges_no_paper(tmp_path):
    succeed("copy", copy := tmp_path / "copy")
    file = copy / "notebooks" / "failure_rates.py"
    source = file.read_text(encoding="utf-8").replace("n=params.units", "n=3")
    file.write_text(source, encoding="utf-8")
    succeed("run", "failure_rates", "--source", copy, "--out", out := tmp_path / "out")
    table = pd.read_csv(out / "figures" / "failure_rates" / "example.csv", index_col=0)
    assert table.computed["MTTF"] == pytest.approx((1 + 1 / 2 + 1 / 3) / 390e-6)
    assert "a cell has been changed" in prose(out, "failure_rates")
    assert not (out / "figures" / "ledger.csv").exists()
