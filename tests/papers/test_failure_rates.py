"""The sentences that Cho's notebook computes, held against closed forms."""

import re

import jupytext
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gamma

import cofail as cf
from cofail.papers.failure_rates import captions
from cofail.papers.failure_rates.example import Example
from cofail.papers.failure_rates.extension import Extension, error_of_mttf
from cofail.papers.failure_rates.hidden import teeth_caption
from cofail.papers.failure_rates.parameters import Schema
from cofail.paths import notebook_source

# λT at which a pair's R(T) equals exp(-T / MTTF), from y³ + y² + y = 1 with y = exp(-λT / 3).
PAIR_CROSSING = -3 * np.log(brentq(lambda y: y**3 + y**2 + y - 1, 0, 1))


def plant_of(params):
    if params.system:
        return cf.build_system(params.system, params.time_unit)
    return cf.KOutOfN(k=params.needed, n=params.units, unit=cf.Exponential(rate=params.rate))


def example(edited=None, **parameters):
    params = Schema(**parameters)
    return Example(params, edited or plant_of(params))


def bold_numbers(text):
    (bold,) = re.findall(r"\*\*(.+?)\*\*", text)
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,.]*", bold)]


@pytest.mark.parametrize("rate", [390e-6, 0.02])
def test_the_crossing_of_a_pair_follows_its_rate(rate):
    text = captions.safe_side(example(rate=rate))
    assert "only up to" in text
    assert bold_numbers(text) == pytest.approx([PAIR_CROSSING / rate], rel=5e-4)


@pytest.mark.parametrize(("shape", "words"), [(3, "only up to"), (0.5, "h on**")])
def test_the_safe_side_turns_with_the_hazard(shape, words):
    text = captions.safe_side(example(cf.Weibull(shape=shape, scale=1000)))
    crossing = 1000 * gamma(1 + 1 / shape) ** (1 / (1 - shape))
    assert words in text
    assert bold_numbers(text) == pytest.approx([crossing], rel=5e-4)


def test_a_bathtub_hazard_is_safe_only_between_two_crossings():
    def cumulative(t):
        return (t / 1e5) ** 0.5 + (t / 1000) ** 4

    mttf = quad(lambda t: np.exp(-cumulative(t)), 0, 5000)[0]
    ends = [brentq(lambda t: cumulative(t) - t / mttf, *span) for span in [(1, 300), (300, 5000)]]
    system = cf.Series(cf.Weibull(shape=0.5, scale=1e5), cf.Weibull(shape=4, scale=1000))
    text = captions.safe_side(example(system))
    assert bold_numbers(text) == pytest.approx(ends, rel=5e-4)
    assert "and at longer ones" in text


@pytest.mark.parametrize("units", [1, 3])
def test_with_no_redundancy_nothing_is_said_of_it(units):
    case = example(units=units, needed=units)
    assert "hazard is constant" in captions.safe_side(case)
    assert "hazard is constant" in captions.system_and_parts(case)
    assert "Redundancy" not in captions.system_and_parts(case)
    assert "MTBF is constant" in captions.mtbf_and_mttf(case)
    assert "they agree" in captions.close_rates(case)


def test_an_infinite_mttf_has_no_safe_side():
    case = example(system={"scipy": {"distribution": "pareto", "b": 0.8}}, interval=2)
    assert "never on the safe side" in captions.safe_side(case)


def test_captions_follow_an_edited_system():
    falling = example(cf.Weibull(shape=0.5, scale=1000), needed=2)
    assert "hazard falls" in captions.system_and_parts(falling)
    assert "MTBF rises" in captions.mtbf_and_mttf(falling)
    assert "below the other" in captions.close_rates(falling)
    assert "every curve tends" not in captions.hazard_by_units(falling)
    voted = example(cf.KOutOfN(k=2, n=4, unit=cf.Exponential(rate=1e-3)))
    assert (
        captions.subject(voted) == "4 units, each failing at 1,000 per 10⁶ h, of which 2 must work"
    )
    assert "Redundancy helps most" in captions.system_and_parts(voted)
    assert "every curve tends to 2,000 per" in captions.hazard_by_units(voted)
    assert (
        "shock at 92.3 per" in Extension(example(voted.system, shock_shares=[0.1])).floors_caption()
    )


def test_the_figure_shows_both_sides_of_one_over_mttf():
    long_run, equivalent = (axes.lines[0] for axes in error_of_mttf(1, [2]).figure.axes)
    assert (long_run.get_ydata() > 1).all()
    assert np.array_equal(equivalent.get_ydata() > 1, equivalent.get_xdata() < PAIR_CROSSING)


@pytest.mark.parametrize(("coverage", "drops", "piles"), [(1, 1, 0), (0.9, 1, 1), (0, 0, 0)])
def test_the_valves_caption_follows_their_tests(coverage, drops, piles):
    valve = cf.Tested(cf.Exponential(rate=0.05), interval=2, coverage=coverage)
    text = teeth_caption(valve, 0.1, 10)
    assert "MTTF of 20 years, 2 years between tests" in text
    assert ("drops after" in text, "pile up" in text) == (drops, piles)


def test_the_opening_gets_the_same_rates_by_hand_from_the_library_and_by_simulation():
    cells = jupytext.read(notebook_source("failure_rates")).cells
    by_hand, library, _ = (c.source for c in cells if "opening" in c.metadata.get("tags", []))
    exec(f"{by_hand}\n{library}", names := {})
    rates = names["by_hand"]
    assert len(rates) == 4
    assert rates == pytest.approx(names["from_cofail"][list(rates)].to_dict(), rel=1e-6)
    failures = (names["lives"] < names["T"]).sum()
    assert names["simulated"] == pytest.approx(rates["pre_effective"], rel=4 / np.sqrt(failures))
