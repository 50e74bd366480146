"""Advice against the same systems with one part made perfect by hand. All are invented."""

import math

import numpy as np
import pytest

import cofail as cf
from support.assessing import assessed

NEVER = {"exponential": {"rate": 1e-30}}
LIVES = {
    "seal": {"weibull": {"shape": 4, "scale": 5000}},
    "A": {"lognormal": {"shape": 0.8, "scale": 3000}},
    "B": {"exponential": {"rate": 3e-4}},
    "bus": {"weibull": {"shape": 0.8, "scale": 1e5}},
}
PROTECTED = {
    "seal": {"repaired": {"rate": 1e-5, "repair": 20}},
    "A": {"tested": {"unit": LIVES["A"], "interval": 700, "repair": 5, "renews": False}},
    "B": {"tested": {"unit": LIVES["B"], "interval": 300, "coverage": 0.9}},
    "bus": {"on_demand": {"probability": 2e-3}},
}


def plant(parts):
    trains = [{"series": [{"part": "bus"}, {"part": name}]} for name in "AB"]
    return {"parts": parts, "series": [{"part": "seal"}, {"parallel": trains}]}


@pytest.mark.parametrize(
    ("parts", "asked"),
    [
        (LIVES, {"mission": 2000}),
        (LIVES, {"interval": 900}),
        (LIVES, {"target_mtbf": 100}),
        (LIVES, {"interval": 900, "target_rate": 1, "target_measure": "equivalent"}),
        (LIVES, {"mission": 9000, "target_rate": 1, "target_measure": "hazard"}),
        (LIVES, {"interval": 900, "mission": 2000, "target_probability": 0.5}),
        (PROTECTED, {"mission": 4000}),
        (PROTECTED, {"mission": 4000, "target_rate": 1}),
        (PROTECTED, {"mission": 4000, "target_probability": 0.5}),
    ],
)
def test_a_gain_is_the_share_that_a_perfect_part_removes(parts, asked):
    figures = assessed(plant(parts), **asked)[0]

    def judged(parts):
        return figures.measure(cf.build_system(plant(parts)).lifetime, figures.mission)

    expected = {name: 1 - judged(parts | {name: NEVER}) / judged(parts) for name in parts}
    assert figures.gains.to_dict() == pytest.approx(expected, abs=2e-6)
    assert figures.gains.is_monotonic_decreasing or np.diff(figures.gains).max() < 1e-7


def test_a_perfect_part_in_parallel_removes_every_failure():
    gains = assessed({"parallel": [LIVES["A"], LIVES["B"]]}, target_mtbf=1)[0].gains
    assert gains.tolist() == [1, 1]


def test_with_overhauls_the_board_comes_first():
    system = "series: [{name: seal, weibull: {shape: 4, scale: 6 years}}, {name: board, exponential: {rate: 2e-6}}]"
    figures, answer = assessed(system, mission="10 years", interval="1 year")
    assert figures.gains.index[0] == "board" and figures.gains.board == pytest.approx(
        0.96, abs=0.005
    )
    assert answer.index("board") < answer.index("seal")
    assert figures.cut_sets().probability.tolist() == pytest.approx(
        -np.expm1([-0.01752, -(6.0**-4)])
    )


def test_the_mean_and_not_the_peak_ranks_the_bypass_first():
    system = "series: [{name: bypass, on_demand: {probability: 1e-3}}, {name: valve, tested: {unit: {exponential: {rate: 150 FIT}}, interval: 1 year}}]"
    figures = assessed(system, mission="10 years", target_unavailability=1e-3)[0]
    assert figures.gains.index[0] == "bypass" and figures.gains.bypass == pytest.approx(
        0.6, abs=0.005
    )
    valve = 1 + math.expm1(-1.314e-3) / 1.314e-3
    assert figures.cut_sets().probability.tolist() == pytest.approx([1e-3, valve])


@pytest.mark.parametrize("asked", [{}, {"target_rate": 1}])
def test_cut_sets_have_the_means_of_their_parts_in_parallel(asked):
    figures = assessed(plant(PROTECTED), mission=4000, **asked)[0]
    sets = figures.cut_sets()
    blocks = [
        cf.build_system({"parallel": [PROTECTED[x] for x in parts]}).lifetime
        for parts in sets.parts
    ]
    assert sets.probability.tolist() == pytest.approx(
        [cf.average_unavailability(x, 4000) for x in blocks], 1e-4
    )
    if asked:
        assert sets.frequency.tolist() == pytest.approx(
            [cf.average_failure_frequency(x, 4000) for x in blocks], 1e-4
        )
    assert len(sets) == 3 and sets.iloc[:, -1].is_monotonic_decreasing


def test_the_highest_of_many_cut_sets_are_found():
    rng = np.random.default_rng(0)
    units = [
        {
            "name": f"u{i}",
            "tested": {
                "unit": {"exponential": {"rate": rate}},
                "interval": 90,
                "first": 30 * (i % 3),
            },
        }
        for i, rate in enumerate(rng.uniform(1e-5, 3e-5, 11).tolist())
    ]
    figures = assessed({"k_out_of_n": {"k": 9, "units": units}}, mission=270)[0]
    sets = figures.cut_sets()
    every = cf.cut_sets(figures.block.named, 1, most=165).parts
    parts = {block.name: block.lifetime for block in figures.params.block.parts}
    means = [cf.average_unavailability(cf.Parallel(*map(parts.get, names)), 270) for names in every]
    assert sets.probability.tolist() == pytest.approx(sorted(means)[:-101:-1])


def test_a_common_cause_is_one_row_without_extra_tests_too():
    unit = {"tested": {"unit": {"exponential": {"rate": 1e-4}}, "interval": 90, "repair": 1}}
    group = {
        "members": list("ABC"),
        "common_cause": {"beta": 0.1, "unit": unit, "first": [30, 60, 90], "extra_tests": False},
    }
    system = {"groups": {"g": group}, "k_out_of_n": {"k": 2, "units": [{"part": x} for x in "ABC"]}}
    figures = assessed(system, mission=900)[0]
    assert set(figures.gains.index) == {"A+B+C", *"ABC"}
    assert figures.gains["A+B+C"] == pytest.approx(cf.common_cause_share(figures.system, 900))


def test_the_schedule_for_unequal_intervals():
    valves = [
        {
            "name": f"valve {x}",
            "tested": {"unit": {"exponential": {"rate": 3e-6}}, "interval": f"{years} years"},
        }
        for x, years in (("A", 2), ("B", 1))
    ]
    figures, answer = assessed({"parallel": valves}, mission="15 years")
    assert "0.000295" in answer and "gain nothing" not in answer
    for valve, first in zip(valves, figures.advice.schedule().first_if_staggered, strict=True):
        valve["tested"]["first"] = first
    moved = assessed({"parallel": valves}, mission="15 years")[0]
    assert moved.table.value.average_unavailability == pytest.approx(
        figures.advice.staggering.staggered
    )
