import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import cofail as cf
from cofail.models.shocks import SHOCK_MODELS
from support.sampling import assert_mean_near, assert_survival_near

SHOCKS = cf.CumulativeShock(model="1-1", p=0.01, alpha=0.6, units=4)
GROUP = cf.ShockLifetime(shocks=SHOCKS, rate=0.5, needed=2)


@given(st.sampled_from(SHOCK_MODELS), st.floats(1e-12, 0.9), st.floats(0, 3))
def test_g_starts_at_p_and_rises(model, p, alpha):
    shocks = cf.CumulativeShock(model=model, p=p, alpha=alpha, units=5)
    k = np.arange(1, 30)
    g = shocks.failure_probability(k)
    assert g[0] == pytest.approx(p, rel=1e-12, abs=0)
    assert np.all(np.diff(g) >= -1e-15)
    np.testing.assert_allclose(
        shocks.unavailability(k, needed=2), stats.binom.sf(3, 5, g), rtol=1e-10
    )
    np.testing.assert_allclose(shocks.pmf(np.arange(6), 1), stats.binom.pmf(np.arange(6), 5, p))


def _fatal_shocks(rng):
    counts = SHOCKS.simulate(150, size=40_000, random_state=rng)
    assert (counts > 2).any(axis=1).all()
    return (counts > 2).argmax(axis=1) + 1


def test_lifetime_against_the_process():
    rng = np.random.default_rng(10)
    assert_survival_near(rng.gamma(_fatal_shocks(rng), 2), GROUP)


def test_renewal_for_cost_against_the_process():
    costs = {"renewal_cost": 1, "failure_cost": 10}
    answer = cf.renewal_for_cost(GROUP, **costs)
    fatal = _fatal_shocks(np.random.default_rng(11))
    spent, lasted = np.where(fatal <= answer.shocks, 10, 1), 2 * np.minimum(fatal, answer.shocks)
    assert_mean_near(spent - answer.value * lasted, 0)
    assert answer.shocks == 1 + np.argmin(cf.renewal_cost_rate(GROUP, np.arange(1, 200), **costs))


def test_never_renewing_can_be_best():
    constant = cf.ShockLifetime(shocks=cf.BinomialFailureRate(p=0.2, units=2), rate=1)
    assert cf.renewal_for_cost(constant, renewal_cost=1, failure_cost=100).shocks == math.inf
    assert cf.renewal_for_cost(GROUP, renewal_cost=1, failure_cost=1.01).status == "never"
    assert cf.renewal_for_cap(constant.shocks, cap=0.05).status == "never"


def test_renewal_for_a_cap():
    last = cf.renewal_for_cap(SHOCKS, cap=1e-2, needed=2).shocks
    assert SHOCKS.unavailability(last, 2) <= 1e-2 < SHOCKS.unavailability(last + 1, 2)
    assert cf.renewal_for_cap(SHOCKS, cap=1e-9).status == "unreachable"


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        (cf.BetaFactor(total=0.1, beta=0.2, units=3), 0.04308037),
        (cf.MultipleGreekLetter(total=0.1, factors=[0.2, 0.1]), 0.01629477),
        (cf.AlphaFactor(total=0.1, factors=[0.7, 0.2, 0.1]), 0.05298141),
    ],
)
def test_three_trains_of_pumps_and_valves(group, expected):
    """The case is from the test suite of SCRAM (rakhimov/scram); the values are exact."""
    assert cf.trains_failure_probability([group, group]) == pytest.approx(expected, abs=5e-9)


@pytest.mark.parametrize("total", [0.3, 1e-12])
def test_basic_events_against_enumeration(total):
    group = cf.AlphaFactor(total=total, factors=[0.9, 0.1, 0], staggered=True)
    chances = [0.9 * total, 0.05 * total, 0]
    events = [set(s) for size in (1, 2, 3) for s in itertools.combinations(range(3), size)]
    pmf = np.zeros(4)
    for happened in itertools.product([0, 1], repeat=len(events)):
        pairs = list(zip(events, happened, strict=True))
        chance = math.prod(chances[len(e) - 1] if h else 1 - chances[len(e) - 1] for e, h in pairs)
        pmf[len(set().union(*(e for e, h in pairs if h)))] += chance
    np.testing.assert_allclose(group.failed_units_pmf(), pmf, rtol=1e-12)
    assert group.failure_probability(needed=2) == pytest.approx(pmf[2:].sum(), rel=1e-12, abs=0)


def test_multinomial_model_with_binomial_fractions_is_the_binomial_model():
    fractions = cf.BinomialFailureRate(p=0.3, units=4).pmf(np.arange(5))
    group = cf.MultinomialFailureRate(shock=0.1, fractions=fractions, independent=0.05)
    expected = 0.1 * stats.binom.sf(2, 4, 1 - 0.7 * 0.95) + 0.9 * stats.binom.sf(2, 4, 0.05)
    assert group.failure_probability(needed=2) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cf.CumulativeShock(model="3-1", p=0.1, alpha=1, units=2), "model must be one of"),
        (lambda: cf.CumulativeShock(model="1-1", p=2, alpha=1, units=2), "p must be"),
        (lambda: SHOCKS.failure_probability([1, 0]), r"k\[1\]"),
        (lambda: SHOCKS.unavailability(1, needed=5), "needed"),
        (lambda: cf.AlphaFactor(total=0.1, factors=[0.5, 0.4]), "add up to 1"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_plot_draws_each_function_of_the_shock_number():
    k = np.arange(1, 41)
    g = 0.01 ** (k**-0.6)
    lost = stats.binom.sf(2, 4, g)
    curves = {
        "failure_probability": g,
        "unavailability": lost,
        "cumulative_hazard": -np.cumsum(np.log1p(-lost)),
    }
    for what, expected in curves.items():
        ax = Figure().subplots()
        assert SHOCKS.plot(what, k, ax=ax, needed=2) is ax
        np.testing.assert_allclose(ax.lines[0].get_xydata(), np.c_[k, expected], rtol=1e-9)
        assert ax.get_ylabel().lower().startswith(what.replace("_", " "))
        assert ax.get_legend() is None


def test_plots_share_axes_and_keep_the_users_labels_and_style():
    ax = Figure().add_subplot(xlabel="Surges", xscale="log")
    SHOCKS.plot(ax, label="growing", color="red")
    cf.BinomialFailureRate(p=0.2, units=4).plot(k=[1, 5], ax=ax, label="constant", marker="s")
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["growing", "constant"]
    assert (ax.get_xlabel(), ax.lines[0].get_color()) == ("Surges", "red")
    assert ax.lines[1].get_marker() == "s"
    np.testing.assert_allclose(ax.lines[1].get_ydata(), 0.2)


@pytest.mark.parametrize(("alpha", "last"), [(0, 100), (0.1, 47), (5, 10)])
def test_plot_stops_by_default_where_g_has_all_but_reached_one(alpha, last):
    # 1 - g = 0.99 exp(-0.1 (k - 1)) is first below 0.01 at k = 47.
    shocks = cf.CumulativeShock(model="2-2", p=0.01, alpha=alpha, units=4)
    ax = shocks.plot(ax=Figure().subplots())
    assert list(ax.lines[0].get_xdata()) == list(range(1, last + 1))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"what": "sf"}, "what"), ({"k": [0, 1]}, "whole number"), ({"needed": 5}, "needed")],
)
def test_plot_refuses_bad_arguments_before_it_draws(options, words):
    ax = Figure().subplots()
    with pytest.raises(ValueError, match=words):
        SHOCKS.plot(ax=ax, **options)
    assert not ax.lines


def test_a_static_group_plots_its_numbers_of_failed_units():
    ax = SHOCKS.group(9).plot(Figure().subplots(), label="shock 9")
    cf.BetaFactor(total=0.1, beta=1, units=4).plot(ax=ax)
    binomial, all_or_none = (line.get_ydata() for line in ax.lines)
    np.testing.assert_allclose(binomial, stats.binom.pmf(range(5), 4, 0.01 ** (9**-0.6)))
    np.testing.assert_allclose(all_or_none, [0.9, 0, 0, 0, 0.1], atol=1e-15)
    assert all(tick.is_integer() for tick in ax.get_xticks())
