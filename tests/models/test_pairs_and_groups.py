import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cofail as cf
from support.sampling import assert_mean_near, assert_survival_near

WEIBULL = cf.Weibull(shape=2, scale=1)


@pytest.mark.parametrize(
    "pair",
    [
        cf.MarshallOlkin(rate1=0.3, rate2=0.5, rate12=0.2),
        cf.MarshallOlkin(rate1=0, rate2=0.5, rate12=0.2),
        cf.Freund(rate1=0.3, rate2=0.5, rate1_alone=0.8, rate2_alone=2),
        cf.WeibullLoadSharing(rate=0.7, shape=0.6, load=3),
        cf.GeneralMarshallOlkin(
            shock1=WEIBULL, shock2=cf.Exponential(rate=1), shock12=cf.Weibull(shape=3, scale=2)
        ),
    ],
    ids=repr,
)
def test_joint_law_marginals_and_sampler_agree(pair):
    lives = pair.rvs_pairs(100_000, random_state=3)
    for x, y in [(0.2, 1.1), (1.3, 0.4), (0.7, 0.7)]:
        assert_mean_near((lives[:, 0] > x) & (lives[:, 1] > y), pair.joint_sf(x, y))
    t = np.array([0.1, 1, 2])
    np.testing.assert_allclose(pair.joint_sf(t, -1), pair.marginal(1).sf(t), rtol=1e-9)
    np.testing.assert_allclose(pair.joint_sf(0, t), pair.marginal(2).sf(t), rtol=1e-9)
    either = pair.marginal(1).sf(t) + pair.marginal(2).sf(t) - pair.joint_sf(t, t)
    np.testing.assert_allclose(pair.sf(t), either, rtol=1e-9)
    np.testing.assert_array_equal(pair.joint_sf([np.inf, np.nan], 1), [0, np.nan])


@pytest.mark.parametrize(
    ("shape", "load", "expected"), [(0.5, 0.3, 0.781659569943), (2, 3, 0.246954717854)]
)
def test_reference_values_of_the_pair(shape, load, expected):
    pair = cf.WeibullLoadSharing(rate=1, shape=shape, load=load)
    assert pair.sf(1) == pytest.approx(expected, abs=1e-12)


@given(st.floats(0.2, 10), st.floats(0.05, 10), st.floats(0.05, 3))
def test_more_load_never_helps(shape, load, t):
    light, heavy = (cf.WeibullLoadSharing(rate=1, shape=shape, load=f) for f in (load, 2 * load))
    assert heavy.cdf(t) >= light.cdf(t) * (1 - 1e-12)


@pytest.mark.parametrize("shape", [0.2, 0.7, 2, 10])
@pytest.mark.parametrize("load", [0.05, 1.5, 20])
def test_group_of_two_is_the_pair(shape, load):
    group = cf.LoadSharing(k=1, n=2, unit=cf.Weibull(shape=shape, scale=5), loads={1: load})
    pair = cf.WeibullLoadSharing(rate=0.2, shape=shape, load=load)
    t = pair.ppf([1e-30, 1e-9, 0.1, 0.5, 0.99, 1 - 1e-6])
    np.testing.assert_allclose(group.cdf(t), pair.cdf(t), rtol=1e-7)
    np.testing.assert_allclose(group.hazard(t), pair.hazard(t), rtol=1e-5)
    assert group.error <= 1e-6


@pytest.mark.parametrize(
    ("k", "n", "shape"), [(1, 6, 2), (2, 6, 0.2), (3, 5, 10), (4, 4, 3), (1, 5, 1)]
)
def test_group_at_load_one_is_independent(k, n, shape):
    unit = cf.Weibull(shape=shape, scale=3)
    group, plain = (
        cf.LoadSharing(k=k, n=n, unit=unit, loads=lambda m: 1),
        cf.KOutOfN(k=k, n=n, unit=unit),
    )
    t = plain.ppf([1e-20, 1e-9, 0.1, 0.5, 0.999])
    np.testing.assert_allclose(group.cdf(t), plain.cdf(t), rtol=1e-7)


@pytest.mark.parametrize(
    ("shape", "loads"),
    [
        (1, [1, 4 / 3, 2, 4]),
        (2, [1, 1.2, 1.5, 2, 3, 6]),
        (0.3, [1, 20, 0.05, 3, 1, 0.5]),
        (6, [1, 3, 0.5, 10]),
    ],
)
def test_group_against_the_process_and_its_exact_mean(shape, loads):
    n, unit = len(loads), cf.Weibull(shape=shape, scale=1)
    group = cf.LoadSharing(k=1, n=n, unit=unit, loads=loads)
    rng = np.random.default_rng(4)
    clock, age = np.zeros(100_000), np.zeros(100_000)
    for failed, load in enumerate(loads):  # draw each survivor's remaining life afresh
        ends = (age[:, None] ** shape + rng.exponential(size=(len(age), n - failed))) ** (1 / shape)
        clock, age = clock + (ends.min(axis=1) - age) / load, ends.min(axis=1)
    assert_survival_near(clock, group)
    order_means = [0, *(cf.KOutOfN(k=k, n=n, unit=unit).mean() for k in range(n, 0, -1))]
    assert group.mean() == pytest.approx(np.diff(order_means) @ (1 / np.array(loads)), rel=1e-6)


def test_group_gives_no_hazard_where_its_tail_is_not_resolved():
    group = cf.LoadSharing(k=1, n=3, unit=WEIBULL, loads=[1, 1.5, 3])
    assert group.sf(group.resolved_until) < 1e-6
    with pytest.warns(cf.AccuracyWarning, match="not resolved"):
        rates = cf.failure_rates(group, [group.median(), 2 * group.resolved_until])
        with pytest.raises(cf.ConvergenceError, match="not resolved"):
            cf.longest_interval(group, rate=1e3 * rates.hazard.iloc[0], measure="hazard")
    assert rates.iloc[0].notna().all()
    assert list(rates.columns[rates.iloc[1].isna()]) == ["hazard", "equivalent"]


@pytest.mark.parametrize("loads", [[1, 2], {1: 2}, {5: 1, 2: 1, 1: 1}, [1, 0, 2]])
def test_loads_must_cover_every_stage(loads):
    with pytest.raises(ValueError, match="loads"):
        cf.LoadSharing(k=1, n=3, unit=WEIBULL, loads=loads)
