"""What a type checker, and so an editor, makes of a user's program."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import cofail as cf
from cofail.estimation import choices
from cofail.estimation.causes import families, rounding
from cofail.estimation.shocks import count as shock_count
from cofail.inputs.cells import dates
from cofail.inputs.reading import reading

OPENING = [
    "import cofail as cf",
    'records = cf.read_failures("lives.csv")',
    "fit = cf.fit_failures(records)",
    "pair = cf.fit_freund([1, 2], [3, 4])",
]
REVEALED = {
    "pair.model": "Freund | Any",
    "pair.model.rate1_alone": "float | Any",
    "cf.fit_marshall_olkin(records).model": "MarshallOlkin | Any",
    "cf.fit_weibull_load_sharing(records).model": "WeibullLoadSharing | Any",
    "cf.fit_load_sharing_groups(records).model": "LoadSharing | Any",
    'cf.fit_cumulative_shock(records, model="1-1").model': "ShockModel | Any",
    "cf.counterparts(cf.Parallel(pair.model, pair.model))[0]": "Lifetime",
    "fit.model": "CompetingRisks | Any",
    "fit.model.sf(100)": "float | Any",
    'fit.model.net("wear")': "Lifetime | Any",
    'fit.causes["wear"].model': "Lifetime | Any",
    'cf.fit_populations(records)["north"].model': "CompetingRisks | Any",
    'cf.Uncertainty(lambda m: cf.Parallel(m["a"], m["a"]), {"a": fit}).system': "Parallel",
}
ACCEPTED = [
    "fit.interval_of(lambda model: model.sf(100))",
    "fit.interval_of(lambda model: model.mean())",
    'cf.fit_failures(records, family={"wear": "lognormal"}, shape={"wear": 0.5})',
    'cf.fit_cumulative_shock([[0, 1], [1, 2, 3]], units=4, model="constant")',
    'cf.rank_by_aic({"one": fit, "other": pair})',
    'cf.rival_fits(records, family="weibull")',
    'cf.read_records("lives.csv", kind="causes", rounded="up")',
]
REJECTED = [
    "fit.model.survival(100)",
    "pair.interval_of(lambda model: model.rate12)",
    'cf.fit_failures(records, family="wiebull")',
    'cf.fit_failures(records, family={"wear": "wiebull"})',
    'cf.rival_fits(records, family="wiebull")',
    'fit.intervals(method="walt")',
    'cf.fit_cumulative_shock(records, model="1-4")',
    'cf.fit_cumulative_shock(records, model="1-1", estimator="em")',
    'cf.read_failures("lives.csv", repeats="running")',
    'cf.read_failures("lives.csv", date_order="dym")',
    'cf.read_records("lives.csv", kind="pair")',
    'cf.read_records("lives.csv", rounded="upward")',
    'cf.shock_study(alphas={"3-1": [1]}, units=[4], probabilities=[0.1], shocks=[5])',
]


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    """mypy's messages on each line of the program."""
    pytest.importorskip("mypy")
    lines = [*OPENING, *(f"reveal_type({x})" for x in REVEALED), *ACCEPTED, *REJECTED]
    folder = tmp_path_factory.mktemp("typing")
    (folder / "user.py").write_text("\n".join(lines))
    options = ["--ignore-missing-imports", "--follow-imports=silent", "--config-file="]
    run = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "user.py"],
        cwd=folder,
        env=os.environ | {"MYPYPATH": str(Path(cf.__file__).parents[1])},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1, run.stdout + run.stderr
    messages = dict.fromkeys(lines, "")
    for number, message in re.findall(r"(?m)^user\.py:(\d+): (.*)", run.stdout):
        messages[lines[int(number) - 1]] += message
    return messages


def test_results_have_their_own_types(said):
    found = {x: re.sub(r"\w+\.", "", said[f"reveal_type({x})"]) for x in REVEALED}
    assert found == {x: f'note: Revealed type is "{name}"' for x, name in REVEALED.items()}


def test_sound_calls_pass_and_misspelt_ones_do_not(said):
    assert [said[line] for line in OPENING + ACCEPTED if said[line]] == []
    assert [line for line in REJECTED if not said[line].startswith("error")] == []


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        (choices.FamilyName, families.FAMILIES),
        (choices.Estimator, shock_count.RULES),
        (reading.DateOrder, dates.ORDERS),
        (reading.Rounding, (*rounding.SPANS, "inspected", "no")),
    ],
)
def test_a_choice_has_the_words_that_are_accepted_at_run_time(choice, words):
    assert set(get_args(choice)) == set(words)
